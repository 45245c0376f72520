//! Chooses the part of a net that is drawn.

use hashbrown::{HashMap, HashSet};

use super::Game;
use crate::base::words::{counted, grouped};
use crate::petri::model::{PlaceId, PtNet, TransitionId};

/// At most this many nodes are drawn, with at most this many links between them.
const MOST_NODES: usize = 200;
const MOST_LINKS: usize = 400;

/// Some nodes of an outline. Their indices here are those that the diagram and the script use.
#[derive(Default)]
pub(super) struct Part {
    pub(super) places: Vec<PlaceId>,
    pub(super) transitions: Vec<TransitionId>,
    pub(super) place_indices: HashMap<PlaceId, usize>,
    /// Unless the part is the whole net, this says what was left out.
    pub(super) note: Option<String>,
}

impl Part {
    /// Returns the whole net if it is small enough, and otherwise what `run` touches.
    pub(super) fn of(game: &Game<'_>, run: &[TransitionId]) -> Self {
        let (outline, net, mut part) = (&game.outline.net, &game.net, Self::default());
        let (places, transitions) = (outline.places.len(), outline.transitions.len());
        let links: usize = outline.transitions.iter().map(|it| it.links.len()).sum();
        if places + transitions <= MOST_NODES && links <= MOST_LINKS {
            (0..places).for_each(|place| part.add_place(PlaceId::new(place)));
            part.transitions.extend(outline.transition_ids());
            return part;
        }
        let initial = net.initial();
        let enabled =
            (net.transition_ids()).filter(|&id| net.enables(&initial, net.transition(id)));
        let origin = |id: TransitionId| TransitionId(net.transition(id).origin.0);
        let (mut wanted, which): (Vec<_>, _) = match (run, Vec::from_iter(enabled.map(origin))) {
            ([], enabled) if enabled.is_empty() => {
                (outline.transition_ids().collect(), "of the net")
            }
            ([], enabled) => (enabled, "whose tokens are there at the start"),
            _ => (
                run.iter().copied().map(origin).collect(),
                "that the run fires",
            ),
        };
        let mut seen = HashSet::new();
        wanted.retain(|&id| seen.insert(id));
        part.fill(outline, &wanted);
        let share = match part.transitions.len() {
            drawn if drawn == wanted.len() => String::new(),
            drawn => format!("{} of ", grouped(drawn)),
        };
        let shown = match part.transitions.len() {
            0 => format!("No transition {which} can be drawn with all its places."),
            _ => format!(
                "This shows only {share}the {} {which}, with their places.",
                counted(wanted.len(), "transition")
            ),
        };
        part.note = Some(format!(
            "With {}, {} and {}, the net is past the {MOST_NODES} nodes or {MOST_LINKS} arcs that are drawn whole.\n{shown}",
            counted(places, "place"),
            counted(transitions, "transition"),
            counted(links, "arc"),
        ));
        part
    }

    /// Adds each of the `wanted` transitions that still fits, with its places.
    fn fill(&mut self, outline: &PtNet, wanted: &[TransitionId]) {
        let mut links = 0;
        for &id in wanted {
            let own = &outline.transition(id).links;
            let new = own
                .iter()
                .filter(|it| !self.place_indices.contains_key(&it.place));
            let nodes = self.places.len() + self.transitions.len() + 1 + new.count();
            if nodes <= MOST_NODES && links + own.len() <= MOST_LINKS {
                links += own.len();
                own.iter().for_each(|link| self.add_place(link.place));
                self.transitions.push(id);
            }
        }
    }

    fn add_place(&mut self, place: PlaceId) {
        self.place_indices.entry(place).or_insert_with(|| {
            self.places.push(place);
            self.places.len() - 1
        });
    }

    /// Returns the part as a net of its own. Only the whole net keeps the editor's layout, in which
    /// a few nodes would be lost in empty space.
    pub(super) fn net(&self, outline: &PtNet) -> PtNet {
        if self.note.is_none() {
            return outline.clone();
        }
        let mut net = PtNet::default();
        for &id in &self.places {
            net.places.push_mut(outline.place(id).clone()).position = None;
        }
        for &id in &self.transitions {
            let transition = net.transitions.push_mut(outline.transition(id).clone());
            transition.position = None;
            for link in &mut transition.links {
                link.place = PlaceId::new(self.place_indices[&link.place]);
            }
        }
        net
    }
}
