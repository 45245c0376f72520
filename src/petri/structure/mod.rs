//! What the arcs of a net tell by themselves, with no search of its markings.

mod class;
mod semiflows;
mod siphon;

use super::model::{Link, PtNet};
use super::{Analysis, PetriNet};
use crate::base::Context;

pub use class::NetClass;
use semiflows::{Semiflows, Vector, semiflows};

/// The invariants and the class of a net, as [`PetriNet::structure`] finds them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Structure {
    /// Every class that the net belongs to, the narrowest first.
    pub classes: Vec<NetClass>,
    /// Weights of places, whose weighted sum of tokens no transition changes.
    pub place_invariants: Invariants,
    /// Numbers of firings, which together change no place.
    pub transition_invariants: Invariants,
}

/// The minimal invariants of one kind. Every invariant with no negative weight is a sum of multiples
/// of these.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Invariants {
    /// The invariants, in order of their nodes.
    pub minimal: Vec<Invariant>,
    /// Whether these are all. If not, the search has met one of the [limits](Self::MOST).
    pub complete: bool,
    /// Whether every place, or every transition, is in one of them.
    pub cover_the_net: bool,
}

/// An invariant whose weights have no common factor, and no part of whose nodes has an invariant.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Invariant {
    /// The name and the weight of each of its places or transitions.
    pub terms: Vec<(String, u64)>,
    /// For places, the weighted sum of their tokens in every reachable marking.
    pub tokens: Option<u128>,
}

impl Invariants {
    /// The search stops once it holds this many candidates more than the net has nodes of the kind. It
    /// also stops at a weight of over 63 bits, and after some seconds' worth of steps.
    pub const MOST: usize = 10_000;

    fn new(found: Semiflows, names: &[&str], tokens: impl Fn(&Vector) -> Option<u128>) -> Self {
        let mut is_covered = vec![false; names.len()];
        let invariant = |flow: &Vector| {
            let term = |&(node, weight): &(u32, i64)| {
                is_covered[node as usize] = true;
                (names[node as usize].to_owned(), weight.unsigned_abs())
            };
            Invariant {
                terms: flow.iter().map(term).collect(),
                tokens: tokens(flow),
            }
        };
        Self {
            minimal: found.minimal.iter().map(invariant).collect(),
            complete: found.complete,
            cover_the_net: !is_covered.contains(&false),
        }
    }
}

impl PetriNet {
    /// Finds the minimal invariants and the class of the net. It explores no marking, so the net may be
    /// huge or unbounded. No invariant has a place or a transition with a reset arc.
    pub fn structure(&self, context: &Context) -> Structure {
        context.phase("finding invariants", "steps");
        let model = &self.model;
        let (of_places, of_transitions) = incidence(model);
        let places = Vec::from_iter(model.places.iter().map(|it| it.name.as_str()));
        let transitions = Vec::from_iter(model.transitions.iter().map(|it| it.name.as_str()));
        let term = |&(place, weight): &(u32, i64)| {
            u128::from(model.places[place as usize].initial) * u128::from(weight.unsigned_abs())
        };
        let tokens = |flow: &Vector| Some(flow.iter().map(term).sum());
        let [of_places, of_transitions] =
            [of_places, of_transitions].map(|it| semiflows(it, context));
        Structure {
            classes: class::classes(model),
            place_invariants: Invariants::new(of_places, &places, tokens),
            transition_invariants: Invariants::new(of_transitions, &transitions, |_| None),
        }
    }

    /// Names the places of a siphon that has tokens at the start, and none in the deadlock of `analysis`.
    /// A siphon is a set of places that no transition fills unless it needs one of them, so it stays
    /// empty for ever. No smaller siphon inside this one has tokens at the start.
    ///
    /// There is none if the analysis has no deadlock of this net. There may also be none if the net is dead
    /// from the start, or is not [ordinary](NetClass::Ordinary).
    pub fn emptied_siphon(&self, analysis: &Analysis) -> Option<Vec<String>> {
        let (model, marking) = (&self.model, analysis.dead_marking.as_ref()?);
        let siphon =
            (marking.len() == model.places.len()).then(|| siphon::emptied(model, marking))?;
        Some(
            siphon?
                .map(|place| model.place(place).name.clone())
                .collect(),
        )
    }
}

/// Returns the incidence matrix by place, and by transition. A node with a reset arc has no row, since
/// the change that it sees or makes depends on the marking.
fn incidence(model: &PtNet) -> (Vec<Option<Vector>>, Vec<Option<Vector>>) {
    let mut places = vec![Some(Vector::new()); model.places.len()];
    let mut transitions = vec![Some(Vector::new()); model.transitions.len()];
    for id in model.transition_ids() {
        for link @ Link { place, .. } in &model.transition(id).links {
            for (row, column) in [
                (&mut places[place.index()], id.0),
                (&mut transitions[id.index()], place.0),
            ] {
                row.take_if(|_| link.resets);
                if let Some(row) = row.as_mut().filter(|_| link.change() != 0) {
                    row.push((column, link.change()));
                }
            }
        }
    }
    (places, transitions)
}
