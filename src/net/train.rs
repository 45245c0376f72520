//! A train as an automaton: its positions, what it claims at each, and the steps between them.

use std::collections::BTreeMap;
use std::sync::Arc;

use petgraph::graph::{DiGraph, Edge, NodeIndex};

use super::place::{Endpoint, EndpointId, Place, SectionId};
use crate::base::typed_id;

typed_id! {
    /// A train of a net, counted from 0 with no gaps. Users see [`Train::number`] instead.
    pub(crate) TrainId
}

/// A train at one of its positions: a coloured token of the net.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Token {
    pub(crate) train: TrainId,
    pub(crate) position: usize,
}

/// Node `k` is position `k`. No step leads from a position to itself, and no two join the same pair.
pub(crate) type Mission = DiGraph<Position, Step>;

#[derive(Clone, Debug)]
pub(crate) struct Train {
    /// What labels and selections call the train. It stays the same when others are left out.
    pub(crate) number: u32,
    /// The name is unique. It is `train3` where the file gives none.
    pub(crate) name: String,
    /// A cyclic train must go on moving for ever. Any other must reach a position with no step.
    pub(crate) cyclic: bool,
    /// The position where the train starts. It is 0 in a net that was read from a file.
    pub(crate) start: usize,
    pub(crate) mission: Mission,
}

/// One way in which a train can stand.
#[derive(Clone, Debug, Default)]
pub(crate) struct Position {
    /// What the yard file calls the position. No two positions of a train have the same name.
    pub(crate) name: Arc<str>,
    /// What users are told in place of the front, such as the number of a DISPLIB operation.
    pub(crate) label: Option<Arc<Endpoint>>,
    /// The endpoint that the train's front is on, unless the train is outside.
    pub(crate) front: Option<EndpointId>,
    /// The claims are in order of place, with at most one for each.
    pub(crate) claims: Vec<Claim>,
}

/// Some tokens of a place, which a train holds while it stands at a position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Claim {
    pub(crate) place: Place,
    /// There is at least one token.
    pub(crate) tokens: u32,
}

/// An edge of a mission.
#[derive(Clone, Debug, Default)]
pub(crate) struct Step {
    /// The step waits while another train claims any of these places.
    pub(crate) clear: Vec<Place>,
    /// What users are told in place of the position reached, such as the exit that a train takes.
    pub(crate) label: Option<Arc<Endpoint>>,
}

impl Position {
    /// Returns a position that holds nothing yet.
    pub(crate) fn named(name: &str) -> Self {
        Self {
            name: name.into(),
            ..Self::default()
        }
    }

    /// Returns a position that holds `endpoint` and nothing else.
    pub(crate) fn on(endpoint: EndpointId) -> Self {
        let place = Place::Endpoint(endpoint);
        Self {
            front: Some(endpoint),
            claims: vec![Claim { place, tokens: 1 }],
            ..Self::default()
        }
    }

    /// Claims `tokens` more of `place`.
    pub(crate) fn claim(&mut self, place: Place, tokens: u32) {
        match self
            .claims
            .binary_search_by_key(&place, |claim| claim.place)
        {
            Ok(index) => self.claims[index].tokens += tokens,
            Err(index) if tokens > 0 => self.claims.insert(index, Claim { place, tokens }),
            Err(_) => {}
        }
    }

    /// Says how many tokens of `place` the position claims.
    pub(crate) fn tokens(&self, place: Place) -> u32 {
        let found = self
            .claims
            .binary_search_by_key(&place, |claim| claim.place);
        found.map_or(0, |index| self.claims[index].tokens)
    }

    /// Returns the endpoints that the position holds.
    pub(crate) fn endpoints(&self) -> impl Iterator<Item = EndpointId> + Clone {
        self.claims.iter().map_while(|claim| match claim.place {
            Place::Endpoint(endpoint) => Some(endpoint),
            Place::Section(_) => None,
        })
    }
}

impl Train {
    /// Returns a train that passes `positions` in order. If it is cyclic, it then starts again.
    pub(crate) fn along(number: u32, name: String, cyclic: bool, positions: Vec<Position>) -> Self {
        let count = positions.len();
        let mut mission = Mission::with_capacity(count, count);
        for position in positions {
            mission.add_node(position);
        }
        for from in 0..count - usize::from(!cyclic) {
            let [from, to] = [from, (from + 1) % count].map(NodeIndex::new);
            mission.add_edge(from, to, Step::default());
        }
        Self {
            number,
            name,
            cyclic,
            start: 0,
            mission,
        }
    }

    pub(crate) fn position_count(&self) -> usize {
        self.mission.node_count()
    }

    pub(crate) fn position(&self, position: usize) -> &Position {
        &self.mission[NodeIndex::new(position)]
    }

    /// Returns the positions, in order.
    pub(crate) fn positions(&self) -> impl Iterator<Item = &Position> + Clone {
        self.mission.raw_nodes().iter().map(|node| &node.weight)
    }

    /// Returns what the train counts in `section` at each position.
    pub(crate) fn weights(&self, section: SectionId) -> Vec<u32> {
        let place = Place::Section(section);
        self.positions().map(|at| at.tokens(place)).collect()
    }

    /// Returns the most that the train claims of each place, at any position.
    pub(crate) fn heaviest_claims(&self) -> BTreeMap<Place, u32> {
        let mut heaviest = BTreeMap::new();
        for claim in self.positions().flat_map(|position| &position.claims) {
            let most = heaviest.entry(claim.place).or_default();
            *most = claim.tokens.max(*most);
        }
        heaviest
    }

    /// Says whether the mission passes its positions in order, in a line or a ring, with no guard.
    pub(crate) fn is_linear(&self) -> bool {
        self.lead_in() == Some(0)
    }

    /// If the mission passes its positions in order with no guard, this returns how many of them come
    /// before its ring. A long train has such a *lead-in*, since it starts on one endpoint and draws out
    /// to its length. The answer for a one-way train is 0.
    pub(crate) fn lead_in(&self) -> Option<usize> {
        let (last, steps) = (self.position_count() - 1, self.mission.raw_edges());
        let is_onward = |step: &&Edge<Step>| step.target().index() == step.source().index() + 1;
        let is_open = steps.iter().all(|step| step.weight.clear.is_empty());
        let is_in_order = is_open && steps.iter().filter(is_onward).count() == last;
        let back = steps.iter().find(|step| step.source().index() == last);
        let lead_in = back.map_or(0, |step| step.target().index());
        let has_no_other = steps.len() == last + usize::from(self.cyclic);
        (is_in_order && has_no_other && back.is_some() == self.cyclic).then_some(lead_in)
    }

    /// Says whether the mission has no cycle, so that the train cannot move for ever.
    pub(crate) fn is_acyclic(&self) -> bool {
        petgraph::algo::toposort(&self.mission, None).is_ok()
    }

    /// Returns the endpoint at each position, if the mission is linear from position 0 and holds
    /// one endpoint at a time.
    pub(crate) fn route(&self) -> Option<Vec<EndpointId>> {
        let stop = |at: &Position| at.front.filter(|&front| at.endpoints().eq([front]));
        let stops = (self.start == 0 && self.is_linear()).then(|| self.positions().map(stop))?;
        stops.collect()
    }

    /// Gives each place a new id. Claims and guards on a place that gets none are dropped.
    pub(super) fn renumber(&mut self, new: impl Fn(Place) -> Option<Place>) {
        for position in self.mission.node_weights_mut() {
            position.front = match position.front.and_then(|front| new(Place::Endpoint(front))) {
                Some(Place::Endpoint(front)) => Some(front),
                _ => None,
            };
            let claims = &mut position.claims;
            claims.retain_mut(|claim| new(claim.place).map(|place| claim.place = place).is_some());
            claims.sort_unstable();
        }
        for step in self.mission.edge_weights_mut() {
            step.clear = step.clear.iter().copied().filter_map(&new).collect();
        }
    }
}
