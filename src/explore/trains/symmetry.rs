//! Finds the trains that are interchangeable, so that an engine need not tell them apart.

use std::collections::HashMap;

use crate::net::{Claim, EndpointId, MoveId, Net, Place, Position, Token, TrainId};

/// The trains of a net, grouped into [lines](Line). Swapping two trains of a line in a state
/// changes neither what can happen next nor whether the state is doomed.
#[derive(Clone, Debug)]
pub(crate) struct Symmetry {
    /// The lines are in the order of their first trains.
    pub(crate) lines: Vec<Line>,
    members: Vec<Member>,
    /// For each endpoint, whether it can hold a train back, or is held by more than one train.
    shared: Vec<bool>,
    /// For each endpoint, whether it always holds one train at most.
    exclusive: Vec<bool>,
}

/// A group of interchangeable trains. They have the same mission, apart from endpoints that no
/// other train uses, such as a depot of their own, and apart from their
/// [lead-ins](crate::net::Train::lead_in) to a ring.
#[derive(Clone, Debug)]
pub(crate) struct Line {
    pub(crate) trains: Vec<TrainId>,
    /// Whether the trains are cyclic, and follow each other from different starts without being
    /// able to overtake. Otherwise they are one-way trains with the same start, or the line has
    /// only one train.
    pub(crate) is_ring: bool,
    /// These stand for the positions of the line. They are all tokens of the first train, and then
    /// those of each other train's lead-in.
    pub(crate) tokens: Vec<Token>,
    /// Each train has this many positions of its own, before the `length` that all have in common.
    pub(super) lead_in: usize,
    pub(super) length: usize,
}

/// How one train's positions lie on its line.
#[derive(Clone, Copy, Debug)]
struct Member {
    line: usize,
    /// The first position after the lead-in has this [phase](Symmetry::phase), which differs from 0
    /// only on a ring.
    offset: usize,
    /// The train's lead-in begins at this index of the line's tokens.
    first: usize,
}

/// All that other trains can notice of a train at one position.
#[derive(PartialEq, Eq, Hash)]
struct Behaviour {
    /// This is given only on a ring with lead-ins, where the fronts keep the trains in order.
    front: Option<EndpointId>,
    claims: Vec<Claim>,
    moves: Vec<MoveBehaviour>,
}

/// What matters about a move: how many positions ahead it leads, what it needs of shared places,
/// and its colour.
type MoveBehaviour = (usize, Vec<(Place, i64)>, u32);

/// A train's behaviour at each position after its lead-in, with the same number for equal behaviours.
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
        let mut lines: HashMap<_, Vec<(usize, Row)>> = HashMap::new();
        for id in net.train_ids() {
            let (train, to_ring) = (net.train(id), symmetry.lead_in_to_ring(net, id));
            let (is_ring, lead_in) = (to_ring.is_some(), to_ring.unwrap_or(0));
            let number = |token: Token| {
                let next = behaviours.len() as u32;
                *behaviours
                    .entry(symmetry.behaviour(net, token, lead_in, &colour))
                    .or_insert(next)
            };
            let row: Row = net.tokens_of(id).skip(lead_in).map(number).collect();
            let mut sorted = row.clone();
            sorted.sort_unstable();
            let candidates = lines.entry((to_ring, sorted)).or_default();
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
            let mut own = lead_in;
            if line == symmetry.lines.len() {
                own += row.len();
                symmetry.lines.push(Line {
                    trains: Vec::new(),
                    is_ring,
                    tokens: Vec::new(),
                    lead_in,
                    length: row.len(),
                });
                candidates.push((line, row));
            }
            let Line { trains, tokens, .. } = &mut symmetry.lines[line];
            let first = tokens.len();
            trains.push(id);
            tokens.extend(net.tokens_of(id).take(own));
            symmetry.members.push(Member {
                line,
                offset,
                first,
            });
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

    /// Returns the length of the train's lead-in, if it circles on a ring where no train like it could
    /// overtake. For that, each position of the lead-in must keep the others off the same front as the
    /// position of the ring whose place it takes.
    fn lead_in_to_ring(&self, net: &Net, train: TrainId) -> Option<usize> {
        let train = net.train(train);
        let lead_in = train.lead_in().filter(|_| train.cyclic)?;
        let length = train.position_count() - lead_in;
        let held_front = |position: usize| {
            let at = train.position(position);
            let is_held = |&front: &EndpointId| at.tokens(Place::Endpoint(front)) > 0;
            (at.front.filter(is_held)).filter(|&it| self.keeps_others_out(&Position::on(it)))
        };
        let stands_in = |position: usize| {
            let on_ring = position + (lead_in - position).next_multiple_of(length);
            held_front(position).is_some() && held_front(position) == held_front(on_ring)
        };
        let keeps_order = train.positions().all(|at| self.keeps_others_out(at));
        (keeps_order && (0..lead_in).all(stands_in)).then_some(lead_in)
    }

    fn behaviour(
        &self,
        net: &Net,
        token: Token,
        lead_in: usize,
        colour: impl Fn(MoveId) -> u32,
    ) -> Behaviour {
        let length = net.train(token.train).position_count() - lead_in;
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
        let is_noticed = |&it: &EndpointId| lead_in > 0 && self.is_shared(Place::Endpoint(it));
        Behaviour {
            front: net.position(token).front.filter(is_noticed),
            claims: claims.filter(|claim| self.is_shared(claim.place)).collect(),
            moves: net.moves_from(token).map(describe).collect(),
        }
    }

    pub(super) fn line(&self, train: TrainId) -> &Line {
        &self.lines[self.members[train.index()].line]
    }

    /// Says how far along the common positions of its line a token is, counted from the first of them
    /// in the line's first train. A lead-in counts as the stretch of the ring whose place it takes.
    pub(super) fn phase(&self, token: Token) -> usize {
        let (line, offset) = (
            self.line(token.train),
            self.members[token.train.index()].offset,
        );
        (token.position + offset + line.length - line.lead_in % line.length) % line.length
    }

    /// Returns the index of the token's line, and the index there of the token that stands for it.
    pub(super) fn on_line(&self, token: Token) -> (usize, usize) {
        let Member { line, first, .. } = self.members[token.train.index()];
        match self.lines[line].lead_in {
            lead_in if token.position < lead_in => (line, first + token.position),
            lead_in => (line, lead_in + self.phase(token)),
        }
    }

    /// Returns `train` where `token` has another train of its line. Only its own train can be where a
    /// token of a lead-in is.
    pub(super) fn token(&self, train: TrainId, token: Token) -> Option<Token> {
        let (line, offset) = (self.line(train), self.members[train.index()].offset);
        if token.position < line.lead_in {
            return (train == token.train).then_some(token);
        }
        let position = line.lead_in + (self.phase(token) + line.length - offset) % line.length;
        Some(Token { train, position })
    }

    /// Returns each train of the token's line that can be at the same position of that line.
    pub(crate) fn alike(&self, token: Token) -> impl Iterator<Item = Token> {
        (self.line(token.train).trains.iter()).filter_map(move |&train| self.token(train, token))
    }
}
