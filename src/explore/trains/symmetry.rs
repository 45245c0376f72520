//! Finds the trains that are interchangeable, so that an engine need not tell them apart.

use std::collections::HashMap;

use crate::net::{Claim, MoveId, Net, Place, Position, Token, TrainId};

/// The trains of a net, grouped into [lines](Line). Swapping two trains of a line in a state
/// changes neither what can happen next nor whether the state is doomed.
#[derive(Clone, Debug)]
pub(crate) struct Symmetry {
    /// The lines are in the order of their first trains.
    pub(crate) lines: Vec<Line>,
    /// For each train, this has the index of its line and an offset. The train's position 0 is
    /// position `offset` of the line, which differs from 0 only on a ring.
    members: Vec<(usize, usize)>,
    /// For each endpoint, whether it can hold a train back, or is held by more than one train.
    shared: Vec<bool>,
    /// For each endpoint, whether it always holds one train at most.
    exclusive: Vec<bool>,
}

/// A group of interchangeable trains. They have the same mission, apart from endpoints that no
/// other train uses, such as a depot of their own. The positions of a line are numbered as those of
/// its first train.
#[derive(Clone, Debug)]
pub(crate) struct Line {
    pub(crate) trains: Vec<TrainId>,
    /// Whether the trains are cyclic, and follow each other from different starts without being
    /// able to overtake. Otherwise they are one-way trains with the same start, or the line has
    /// only one train.
    pub(crate) is_ring: bool,
    length: usize,
}

/// All that other trains can notice of a train at one position.
#[derive(PartialEq, Eq, Hash)]
struct Behaviour {
    claims: Vec<Claim>,
    moves: Vec<MoveBehaviour>,
}

/// What matters about a move: how many positions ahead it leads, what it needs of shared places,
/// and its colour.
type MoveBehaviour = (usize, Vec<(Place, i64)>, u32);

/// A train's behaviour at each of its positions, with the same number for equal behaviours.
type Row = Vec<u32>;

impl Symmetry {
    /// Makes each train a line of its own.
    #[cfg(test)]
    pub(crate) fn none(net: &Net) -> Self {
        Self::of_colours(net, |id| net.step(id).train.0)
    }

    pub(crate) fn of(net: &Net) -> Self {
        Self::of_colours(net, |_| 0)
    }

    /// Lets only the trains of a ring form lines.
    pub(crate) fn of_rings(net: &Net) -> Self {
        let colour = |train: TrainId| if net.train(train).cyclic { 0 } else { train.0 };
        Self::of_colours(net, |id| colour(net.step(id).train))
    }

    /// Finds the lines, where two trains are interchangeable only if their corresponding moves have
    /// the same `colour`. Callers use colours to keep apart trains that they must distinguish.
    pub(crate) fn of_colours(net: &Net, colour: impl Fn(MoveId) -> u32) -> Self {
        let mut symmetry = Self::without_lines(net);
        let mut behaviours: HashMap<Behaviour, u32> = HashMap::new();
        // The rows of two trains on one ring are rotations of each other. So the key of a line is
        // its sorted row, which is the same for every rotation.
        let mut lines: HashMap<(bool, Row), Vec<(usize, Row)>> = HashMap::new();
        for id in net.train_ids() {
            let (train, is_ring) = (net.train(id), symmetry.is_on_ring(net, id));
            let number = |token: Token| {
                let next = behaviours.len() as u32;
                *behaviours
                    .entry(symmetry.behaviour(net, token, &colour))
                    .or_insert(next)
            };
            let row: Row = net.tokens_of(id).map(number).collect();
            let mut sorted = row.clone();
            sorted.sort_unstable();
            let candidates = lines.entry((is_ring, sorted)).or_default();
            let join = |(line, other): &(usize, Row)| {
                let first = net.train(symmetry.lines[*line].trains[0]);
                let is_twin = !train.cyclic && !first.cyclic && train.start == first.start;
                let mut offsets = 0..if is_ring {
                    row.len()
                } else {
                    usize::from(is_twin)
                };
                let fits =
                    |&offset: &usize| other[offset..].iter().chain(&other[..offset]).eq(&row);
                offsets.find(fits).map(|offset| (*line, offset))
            };
            let (line, offset) = candidates
                .iter()
                .find_map(join)
                .unwrap_or((symmetry.lines.len(), 0));
            if line == symmetry.lines.len() {
                let (trains, length) = (Vec::new(), row.len());
                symmetry.lines.push(Line {
                    trains,
                    is_ring,
                    length,
                });
                candidates.push((line, row));
            }
            symmetry.lines[line].trains.push(id);
            symmetry.members.push((line, offset));
        }
        for line in &mut symmetry.lines {
            line.is_ring &= line.trains.len() > 1;
        }
        symmetry
    }

    fn without_lines(net: &Net) -> Self {
        let mut users: Vec<Option<TrainId>> = vec![None; net.endpoints.len()];
        let mut shared = vec![false; net.endpoints.len()];
        let mut exclusive: Vec<bool> = net.endpoints.iter().map(|it| it.capacity == 1).collect();
        for token in net.tokens() {
            let claims = net
                .position(token)
                .claims
                .iter()
                .map(|claim| (claim.place, claim.tokens));
            let needs = net.moves_from(token).flat_map(|id| &net.step(id).needs);
            for (place, tokens) in claims.chain(needs.map(|need| (need.0, 0))) {
                if let Place::Endpoint(endpoint) = place {
                    let user = *users[endpoint.index()].get_or_insert(token.train);
                    shared[endpoint.index()] |= user != token.train || tokens > net.capacity(place);
                    exclusive[endpoint.index()] &= tokens <= 1;
                }
            }
        }
        for place in net.overfull_places() {
            if let Place::Endpoint(endpoint) = place {
                exclusive[endpoint.index()] = false;
            }
        }
        Self {
            lines: Vec::new(),
            members: Vec::new(),
            shared,
            exclusive,
        }
    }

    /// Says whether `place` can matter to any train but the one that claims it.
    pub(crate) fn is_shared(&self, place: Place) -> bool {
        !matches!(place, Place::Endpoint(endpoint) if !self.shared[endpoint.index()])
    }

    /// Says whether `place` is an endpoint that always holds one train at most.
    pub(super) fn is_exclusive(&self, place: Place) -> bool {
        matches!(place, Place::Endpoint(endpoint) if self.exclusive[endpoint.index()])
    }

    /// Says whether a train at `position` holds an endpoint that others use, and that is then full.
    pub(crate) fn keeps_others_out(&self, position: &Position) -> bool {
        let mut places = position.claims.iter().map(|claim| claim.place);
        places.any(|place| self.is_shared(place) && self.is_exclusive(place))
    }

    /// Says whether the train circles on a ring where no train like it could overtake.
    fn is_on_ring(&self, net: &Net, train: TrainId) -> bool {
        let train = net.train(train);
        train.cyclic && train.is_linear() && train.positions().all(|at| self.keeps_others_out(at))
    }

    fn behaviour(&self, net: &Net, token: Token, colour: impl Fn(MoveId) -> u32) -> Behaviour {
        let length = net.train(token.train).position_count();
        let describe = |id: MoveId| {
            let step = net.step(id);
            let needs = step
                .needs
                .iter()
                .copied()
                .filter(|need| self.is_shared(need.0));
            (
                (step.to + length - step.from) % length,
                needs.collect(),
                colour(id),
            )
        };
        let claims = net.position(token).claims.iter().copied();
        Behaviour {
            claims: claims.filter(|claim| self.is_shared(claim.place)).collect(),
            moves: net.moves_from(token).map(describe).collect(),
        }
    }

    /// Returns the index of the token's line, and the token's position on that line.
    pub(crate) fn on_line(&self, token: Token) -> (usize, usize) {
        let (line, offset) = self.members[token.train.index()];
        (line, (token.position + offset) % self.lines[line].length)
    }

    /// Returns the token of `train` at the position `on_line` of its line. This is the inverse of
    /// [`on_line`](Self::on_line).
    pub(crate) fn token(&self, train: TrainId, on_line: usize) -> Token {
        let (line, offset) = self.members[train.index()];
        let length = self.lines[line].length;
        let position = (on_line + length - offset) % length;
        Token { train, position }
    }

    /// Returns each train of the token's line, at the same position of that line.
    pub(crate) fn alike(&self, token: Token) -> impl Iterator<Item = Token> {
        let (line, position) = self.on_line(token);
        (self.lines[line].trains.iter()).map(move |&train| self.token(train, position))
    }
}
