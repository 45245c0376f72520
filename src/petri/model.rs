//! The place/transition net that the reader and the builder make, and that the engines and the
//! exports read.

use std::ops::RangeInclusive;

use hashbrown::HashMap;

use super::outline::Outline;
use super::source::Source;
use crate::base::words::grouped;
use crate::base::{Result, typed_id};

/// A name may have this many bytes, since CADP promises to read labels of that length.
pub(super) const LONGEST_NAME: usize = 5000;

typed_id! {
    /// A place of a place/transition net.
    pub PlaceId
}

typed_id! {
    /// A transition of a place/transition net.
    pub TransitionId
}

typed_id! {
    /// A transition as the file declares it. A coloured transition, or an XOR transition, expands
    /// into any number of plain transitions.
    pub(crate) OriginId
}

typed_id! {
    /// A place as the file declares it. A coloured place expands into a plain place for each colour
    /// that is marked or used, which may be none.
    pub(crate) PlaceOriginId
}

/// A marking gives the number of tokens in each place.
pub(crate) type Marking = Vec<u64>;

#[derive(Clone, Debug, Default)]
pub(crate) struct PtNet {
    pub(crate) name: String,
    pub(crate) places: Vec<Place>,
    pub(crate) transitions: Vec<Transition>,
    /// These are the names of the transitions that the file declares, and their ids in the file.
    /// Both lists are indexed by [`Transition::origin`].
    pub(crate) origins: Vec<String>,
    pub(crate) origin_ids: Vec<String>,
    /// These are the same for the places that the file declares, indexed by [`Place::origin`].
    pub(crate) place_origins: Vec<String>,
    pub(crate) place_origin_ids: Vec<String>,
    /// The file declares these markings final. Each lists its marked places, in order.
    pub(crate) final_markings: Vec<Vec<(PlaceId, u64)>>,
    /// Each grouping is one way to sort the places into groups that belong together, such as the
    /// states of one process in a nested-unit net (NUPN), or the places of one colour. The groups
    /// only suggest an order of variables, so wrong ones cannot change a result.
    pub(crate) groupings: Vec<Vec<Vec<PlaceId>>>,
    /// An arc bends at these points, which run from one of its ends to the other.
    pub(crate) bends: HashMap<(TransitionId, PlaceId, ArcKind), Vec<Position>>,
    /// This is how a coloured net was drawn, which its expansion no longer tells.
    pub(crate) outline: Option<Box<Outline>>,
}

/// A point of the editor's drawing, in which `y` grows downwards.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Position {
    pub(crate) x: f32,
    pub(crate) y: f32,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Place {
    pub(crate) name: String,
    /// The initial tokens never exceed the capacity.
    pub(crate) initial: u32,
    pub(crate) capacity: Option<u32>,
    pub(crate) origin: PlaceOriginId,
    pub(crate) position: Option<Position>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Transition {
    pub(crate) name: String,
    /// This is the transition's label in the LTS, where that differs from its name.
    pub(crate) label: Option<String>,
    pub(crate) invisible: bool,
    /// A transition may fire only while no transition of a higher priority is enabled. The lowest
    /// priority of a net is 0.
    pub(crate) priority: u32,
    pub(crate) origin: OriginId,
    pub(crate) position: Option<Position>,
    /// There is at most one link for each place, and the links are sorted by place.
    pub(crate) links: Vec<Link>,
}

/// What an arc between a transition and a place does. Firing first takes, then resets, then gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ArcKind {
    /// The transition needs as many tokens as the arc's weight, and takes them.
    Input,
    /// The transition gives that many tokens.
    Output,
    /// The transition needs that many tokens, and leaves them there.
    Read,
    /// The transition needs the place to have fewer tokens than that.
    Inhibitor,
    /// The transition empties the place. The weight does not matter.
    Reset,
}

/// One arc of a transition, before it is added to the [`Link`] of its place.
#[derive(Clone, Copy)]
pub(super) struct Arc<'t> {
    pub(super) place: PlaceId,
    pub(super) kind: ArcKind,
    pub(super) weight: u32,
    pub(super) source: Source<'t>,
}

/// A link sums up all the arcs between one transition and one place. Firing first takes tokens, then
/// resets the place, and then gives tokens.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Link {
    pub(crate) place: PlaceId,
    pub(crate) takes: u32,
    pub(crate) gives: u32,
    /// The place must have this many tokens, which firing does not take.
    pub(crate) reads: u32,
    /// This many tokens, or more, disable the transition.
    pub(crate) inhibits: Option<u32>,
    pub(crate) resets: bool,
}

impl PtNet {
    pub(crate) fn place(&self, place: PlaceId) -> &Place {
        &self.places[place.index()]
    }

    pub(crate) fn transition(&self, transition: TransitionId) -> &Transition {
        &self.transitions[transition.index()]
    }

    pub(crate) fn transition_ids(&self) -> impl Iterator<Item = TransitionId> + Clone + use<> {
        (0..self.transitions.len()).map(TransitionId::new)
    }

    pub(crate) fn has_priorities(&self) -> bool {
        self.transitions.iter().any(|each| each.priority > 0)
    }

    pub(crate) fn initial(&self) -> Marking {
        self.places
            .iter()
            .map(|place| place.initial.into())
            .collect()
    }

    /// Returns the name and the tokens of each place that has any.
    pub(crate) fn marked_places(&self, marking: &[u64]) -> Vec<(String, u64)> {
        let marked = self
            .places
            .iter()
            .zip(marking)
            .filter(|(_, tokens)| **tokens > 0);
        marked
            .map(|(place, &tokens)| (place.name.clone(), tokens))
            .collect()
    }

    /// Says whether the arcs of `transition` let it fire. Priorities are not considered.
    pub(crate) fn enables(&self, marking: &[u64], transition: &Transition) -> bool {
        let mut links = transition.links.iter();
        links.all(|link| self.enabling(link).contains(&marking[link.place.index()]))
    }

    /// Returns the token counts at which the link's place lets the transition fire. The range may
    /// be empty, and it ends at `u64::MAX` if no count is too high.
    pub(crate) fn enabling(&self, link: &Link) -> RangeInclusive<u64> {
        let mut too_many = link.inhibits.map(u64::from);
        if let Some(capacity) = self.place(link.place).capacity {
            // This is the least count from which firing would pass the capacity.
            let overfilling = match link.resets {
                true => (link.gives > capacity).then_some(0),
                false => {
                    (link.gain() > 0).then(|| (u64::from(capacity) + 1).saturating_sub(link.gain()))
                }
            };
            too_many = too_many.into_iter().chain(overfilling).min();
        }
        let least = link.needs();
        match too_many {
            None => least..=u64::MAX,
            Some(0) => RangeInclusive::new(1, 0),
            Some(too_many) => least..=too_many - 1,
        }
    }

    /// Says whether extra tokens in the link's place never disable the transition and are never lost.
    pub(crate) fn is_monotone(&self, link: &Link) -> bool {
        !link.resets && *self.enabling(link).end() == u64::MAX
    }
}

/// Replaces each priority by its rank among the distinct ones, so that `[5, 9, 5]` gives
/// `[0, 1, 0]`.
pub(super) fn priority_ranks<T: Ord + Copy>(priorities: &[T]) -> Vec<u32> {
    let mut distinct = priorities.to_vec();
    distinct.sort_unstable();
    distinct.dedup();
    let rank = |priority: &T| distinct.partition_point(|other| other < priority) as u32;
    priorities.iter().map(rank).collect()
}

impl Transition {
    pub(crate) fn label(&self) -> &str {
        self.label.as_deref().unwrap_or(&self.name)
    }

    /// Fires the transition, which `marking` must enable.
    pub(crate) fn fire(&self, marking: &mut [u64]) {
        for link in &self.links {
            let tokens = &mut marking[link.place.index()];
            *tokens = link.after(*tokens);
        }
    }
}

impl Link {
    /// Sums up the arcs of one transition, with one link for each place, in order of place.
    pub(super) fn all(mut arcs: Vec<Arc<'_>>) -> Result<Vec<Self>> {
        arcs.sort_by_key(|arc| arc.place);
        let mut links = Vec::with_capacity(arcs.len());
        for parallel in arcs.chunk_by(|one, other| one.place == other.place) {
            let place = parallel[0].place;
            let mut link = Self {
                place,
                ..Self::default()
            };
            for arc in parallel {
                link.add(arc.kind, arc.weight).ok_or_else(|| {
                    let most = grouped(u32::MAX);
                    (arc.source).too_large(format!(
                        "this arc and its parallel ones weigh more than the limit of {most}"
                    ))
                })?;
            }
            links.push(link);
        }
        Ok(links)
    }

    /// Adds an arc. It returns `None` if parallel arcs come to more than 32 bits.
    pub(super) fn add(&mut self, kind: ArcKind, weight: u32) -> Option<()> {
        match kind {
            ArcKind::Input => self.takes = self.takes.checked_add(weight)?,
            ArcKind::Output => self.gives = self.gives.checked_add(weight)?,
            ArcKind::Read => self.reads = self.reads.max(weight),
            ArcKind::Inhibitor => self.inhibits = Some(self.inhibits.unwrap_or(weight).min(weight)),
            ArcKind::Reset => self.resets = true,
        }
        Some(())
    }

    /// Returns the tokens in the place after firing, given those before.
    pub(crate) fn after(&self, tokens: u64) -> u64 {
        self.gain() + if self.resets { 0 } else { tokens - self.loss() }
    }

    /// Returns the tokens that the place must have for the transition to fire.
    pub(crate) fn needs(&self) -> u64 {
        self.takes.max(self.reads).into()
    }

    /// Returns what firing adds to a place that it does not reset, which is negative for a loss.
    pub(crate) fn change(&self) -> i64 {
        i64::from(self.gives) - i64::from(self.takes)
    }

    /// Returns the number of tokens that firing adds to the place, after any reset.
    pub(crate) fn gain(&self) -> u64 {
        let takes = if self.resets { 0 } else { self.takes };
        self.gives.saturating_sub(takes).into()
    }

    /// Returns the number of tokens that firing removes from a place that it does not reset.
    pub(crate) fn loss(&self) -> u64 {
        let takes = if self.resets { 0 } else { self.takes };
        takes.saturating_sub(self.gives).into()
    }
}
