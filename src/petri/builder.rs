//! Builds a place/transition net in code.

use std::collections::BTreeMap;

use hashbrown::HashSet;

use super::PetriNet;
use super::model::{
    Arc, ArcKind, LONGEST_NAME, Link, OriginId, Place, PlaceId, PlaceOriginId, PtNet, Transition,
    TransitionId, priority_ranks,
};
use super::source::{Source, shown};
use crate::base::words::one_line;
use crate::base::{Error, Result};

/// Builds a [`PetriNet`]. Any mistake is reported by [`build`](Self::build).
///
/// ```
/// use yardnet::petri::{ArcKind, PetriNetBuilder};
///
/// let mut builder = PetriNetBuilder::new("burner");
/// let fuel = builder.place("fuel", 2);
/// let burn = builder.transition("burn");
/// builder.arc(burn, ArcKind::Input, fuel, 1);
/// let net = builder.build()?;
///
/// let mut marking = net.initial_marking();
/// while let Some(&transition) = net.enabled(&marking)?.first() {
///     marking = net.fire(&marking, transition)?;
/// }
/// assert_eq!(marking.tokens()[fuel.index()], 0);
/// assert_eq!(net.check(&yardnet::Context::default())?.trace, ["burn", "burn"]);
/// # Ok::<(), yardnet::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct PetriNetBuilder {
    model: PtNet,
    arcs: Vec<(TransitionId, ArcKind, PlaceId, u32)>,
    /// Whether some call has had an id that this builder did not hand out.
    has_unknown_id: bool,
}

impl PetriNetBuilder {
    /// Starts an empty net. Errors and exports call it `name`.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            model: PtNet {
                name: name.into(),
                ..PtNet::default()
            },
            arcs: Vec::new(),
            has_unknown_id: false,
        }
    }

    /// Adds a place that starts with `tokens` tokens. No two places may have the same name.
    pub fn place(&mut self, name: impl Into<String>, tokens: u32) -> PlaceId {
        let index = self.model.places.len();
        self.model.places.push(Place {
            name: name.into(),
            initial: tokens,
            origin: PlaceOriginId::new(index),
            ..Place::default()
        });
        PlaceId::new(index)
    }

    /// Adds a transition, whose name is its label in the LTS. Transitions may share a name.
    pub fn transition(&mut self, name: impl Into<String>) -> TransitionId {
        let index = self.model.transitions.len();
        self.model.transitions.push(Transition {
            name: name.into(),
            origin: OriginId::new(index),
            ..Transition::default()
        });
        TransitionId::new(index)
    }

    /// Adds an arc, whose weight is at least 1. Parallel input arcs add up, and so do output arcs.
    pub fn arc(&mut self, transition: TransitionId, kind: ArcKind, place: PlaceId, weight: u32) {
        self.edit_transition(transition, |_| {});
        self.edit_place(place, |_| {});
        self.arcs.push((transition, kind, place, weight));
    }

    /// Disables each firing that would leave more than `capacity` tokens in the place.
    pub fn capacity(&mut self, place: PlaceId, capacity: u32) {
        self.edit_place(place, |it| it.capacity = Some(capacity));
    }

    /// Lets the transition fire only while none of a higher priority is enabled. The default is 0.
    pub fn priority(&mut self, transition: TransitionId, priority: u32) {
        self.edit_transition(transition, |it| it.priority = priority);
    }

    /// Makes the transition a hidden step in the LTS.
    pub fn hide(&mut self, transition: TransitionId) {
        self.edit_transition(transition, |it| it.invisible = true);
    }

    /// Declares a marking final, for [soundness](super::Questions::workflow). The places that are
    /// not listed are empty in it.
    pub fn final_marking(&mut self, tokens: impl IntoIterator<Item = (PlaceId, u32)>) {
        let mut marking: BTreeMap<PlaceId, u64> = BTreeMap::new();
        for (place, tokens) in tokens.into_iter().filter(|entry| entry.1 > 0) {
            self.edit_place(place, |_| {});
            *marking.entry(place).or_default() += u64::from(tokens);
        }
        let marking = Vec::from_iter(marking);
        if !self.model.final_markings.contains(&marking) {
            self.model.final_markings.push(marking);
        }
    }

    /// Returns the net, or an [`Input`](crate::ErrorKind::Input) error that names the first
    /// mistake.
    pub fn build(self) -> Result<PetriNet> {
        let file = self.model.name.clone();
        let model = self.into_model().map_err(|error| error.in_file(&file))?;
        Ok(PetriNet {
            file,
            model,
            original: None,
        })
    }

    fn edit_place(&mut self, place: PlaceId, edit: impl FnOnce(&mut Place)) {
        let found = self.model.places.get_mut(place.index());
        self.has_unknown_id |= found.map(edit).is_none();
    }

    fn edit_transition(&mut self, transition: TransitionId, edit: impl FnOnce(&mut Transition)) {
        let found = self.model.transitions.get_mut(transition.index());
        self.has_unknown_id |= found.map(edit).is_none();
    }

    fn into_model(self) -> Result<PtNet> {
        if self.has_unknown_id {
            return Err(Error::input(
                "a place or a transition belongs to another net",
            ));
        }
        let mut model = self.model;
        check_places(&model.places)?;
        if model.final_markings.iter().any(Vec::is_empty) {
            return Err(Error::input("a final marking needs at least one token"));
        }
        let mut arcs = vec![Vec::new(); model.transitions.len()];
        for (transition, kind, place, weight) in self.arcs {
            if weight == 0 && kind != ArcKind::Reset {
                let (from, to) = (&model.place(place).name, &model.transition(transition).name);
                return Err(Error::input(format!(
                    "the arc between {} and {} has weight 0",
                    shown(from),
                    shown(to)
                )));
            }
            let source = Source::default();
            arcs[transition.index()].push(Arc {
                place,
                kind,
                weight,
                source,
            });
        }
        let priorities: Vec<u32> = model.transitions.iter().map(|it| it.priority).collect();
        let ranks = priority_ranks(&priorities);
        for ((transition, arcs), rank) in model.transitions.iter_mut().zip(arcs).zip(ranks) {
            check_name("transition", &transition.name)?;
            transition.priority = rank;
            transition.links = Link::all(arcs).map_err(|error| {
                Error::input(format!(
                    "at transition {}, {}",
                    shown(&transition.name),
                    error.message()
                ))
            })?;
        }
        model.origins = model.transitions.iter().map(|it| it.name.clone()).collect();
        model.place_origins = model.places.iter().map(|it| it.name.clone()).collect();
        model.origin_ids = model.origins.clone();
        model.place_origin_ids = model.place_origins.clone();
        Ok(model)
    }
}

fn check_places(places: &[Place]) -> Result<()> {
    let mut names = HashSet::new();
    for place in places {
        check_name("place", &place.name)?;
        let fault = match (place.initial, place.capacity) {
            _ if !names.insert(&place.name) => "is declared twice".to_owned(),
            // PNML editors write 0 for no capacity, so an export could not say this.
            (_, Some(0)) => "has a capacity of 0, and the least is 1".to_owned(),
            (tokens, Some(most)) if tokens > most => {
                format!("starts with {tokens} tokens, over its capacity of {most}")
            }
            _ => continue,
        };
        return Err(Error::input(format!(
            "place {} {fault}",
            shown(&place.name)
        )));
    }
    Ok(())
}

/// Holds a name to the rules that the names from a file keep, on which the exports rely.
fn check_name(noun: &str, name: &str) -> Result<()> {
    if name.trim().is_empty() || name.len() > LONGEST_NAME || one_line(name) != name {
        return Err(Error::input(format!(
            "the name of {noun} {:?} must be one line of 1 to {LONGEST_NAME} bytes",
            shown(name)
        )));
    }
    Ok(())
}
