//! Finds the trains that can finish while all others stand still, and are then in nobody's way.
//!
//! Letting such a train go first never spoils a run, so the search does it without branching. Nor does a
//! move spoil a run if it is its train's only one, and takes nothing that another train could get to first.

use bitvec::vec::BitVec;
use foldhash::HashMap;

use crate::graph::{Adjacency, BreadthFirst};
use crate::net::{Move, MoveId, Net, Place, Simulation, Token, TrainId};

pub(super) struct Alone<'n> {
    net: &'n Net,
    /// For each place, these are the trains that may have to wait for room in it.
    users: Vec<Vec<TrainId>>,
    /// This caches the positions from which a train can still come to need room in a place.
    ahead: HashMap<(TrainId, Place), BitVec>,
    /// This caches the positions from which a train can get to a place before a move takes it.
    rivals: HashMap<(TrainId, MoveId), BitVec>,
}

impl<'n> Alone<'n> {
    pub(super) fn new(net: &'n Net) -> Self {
        // A place with room for all trains at once keeps nobody waiting, unless a guard watches it.
        let demand = net.heaviest_loads();
        let mut users = vec![Vec::new(); demand.len()];
        for step in net.moves() {
            for &(place, _) in &step.needs {
                let index = net.place_index(place);
                let can_bind = step.guarded || demand[index] > net.capacity(place).into();
                if can_bind && users[index].last() != Some(&step.train) {
                    users[index].push(step.train);
                }
            }
        }
        let (ahead, rivals) = (HashMap::default(), HashMap::default());
        Self {
            net,
            users,
            ahead,
            rivals,
        }
    }

    /// Says whether the move `id`, which is allowed in `state`, may as well be the first of any run that
    /// gets `group` through. Its train must make it some time, and until then no other can get past
    /// that train to a place that the move takes.
    pub(super) fn costs_nothing(
        &mut self,
        id: MoveId,
        state: &Simulation<'n>,
        group: &[TrainId],
    ) -> bool {
        let (net, step) = (self.net, self.net.step(id));
        let standing = net.position(step.source());
        let room = |place| i64::from(net.capacity(place)) - i64::from(standing.tokens(place));
        let gets_past = |other: &Move| other.needs.iter().all(|&(place, need)| need <= room(place));
        let competes = |other: &Move| other.needs.iter().any(|need| step.change(need.0) > 0);
        let mut others = group.iter().filter(|&&other| other != step.train);
        net.moves_from(step.source()).len() == 1
            && others.all(|&other| {
                let rivals = (self.rivals.entry((other, id)))
                    .or_insert_with(|| leading_to(net, other, competes, gets_past));
                !rivals[state.marking().token(other).position]
            })
    }

    /// Returns roughly the memory that the cache of rivals takes.
    pub(super) fn bytes(&self) -> u64 {
        self.rivals.capacity() as u64 * 80
    }

    /// Lets each train finish that can do so alone, until there is none left, and appends their
    /// moves to `run`. Only the trains in `present` are in the yard. Returns the number of
    /// positions that were looked at.
    pub(super) fn run_out(
        &mut self,
        state: &mut Simulation<'n>,
        present: &BitVec,
        run: &mut Vec<MoveId>,
    ) -> u64 {
        let net = self.net;
        let is_under_way = |&train: &TrainId| {
            !net.train(train).cyclic && !net.has_finished(state.marking().token(train))
        };
        let mut trains: Vec<TrainId> = present
            .iter_ones()
            .map(TrainId::new)
            .filter(is_under_way)
            .collect();
        let mut work = 0;
        loop {
            let before = trains.len();
            trains.retain(|&train| {
                let Some(moves) = self.way_out(state, present, train, &mut work) else {
                    return true;
                };
                moves.iter().for_each(|&id| state.fire(id));
                run.extend(moves);
                false
            });
            if trains.len() == before {
                return work;
            }
            // Trains in a queue can only leave front first. They may be listed in either order, so
            // the next pass goes the other way.
            trains.reverse();
        }
    }

    /// Returns the moves by which `train` can finish while the others stand still, at a position
    /// where it is in nobody's way.
    fn way_out(
        &mut self,
        state: &Simulation<'n>,
        present: &BitVec,
        train: TrainId,
        work: &mut u64,
    ) -> Option<Vec<MoveId>> {
        let net = self.net;
        let token = |position: u32| Token {
            train,
            position: position as usize,
        };
        let reach = reach(net, state, train);
        *work += reach.order().len() as u64;
        let path = reach.path_to(|at| {
            net.has_finished(token(at)) && self.is_harmless(token(at), state, present)
        })?;
        let step = |pair: &[u32]| {
            net.moves_from(token(pair[0]))
                .find(|&id| net.step(id).to == pair[1] as usize)
        };
        path.windows(2).map(step).collect()
    }

    /// Says whether no other train can ever be kept waiting by what `end` claims.
    fn is_harmless(&mut self, end: Token, state: &Simulation<'n>, present: &BitVec) -> bool {
        let net = self.net;
        net.position(end).claims.iter().all(|claim| {
            let users = self.users[net.place_index(claim.place)].iter();
            let mut others = users.filter(|&&other| other != end.train && present[other.index()]);
            let needs = |step: &Move| step.needs.iter().any(|need| need.0 == claim.place);
            others.all(|&other| {
                let ahead = (self.ahead.entry((other, claim.place)))
                    .or_insert_with(|| leading_to(net, other, needs, |_| true));
                !ahead[state.marking().token(other).position]
            })
        })
    }
}

/// Returns the positions that `train` can reach while all others stand still.
fn reach(net: &Net, state: &Simulation<'_>, train: TrainId) -> BreadthFirst<u32> {
    let start = state.marking().token(train).position as u32;
    BreadthFirst::search(net.train(train).position_count(), [start], |position| {
        let offered = net.moves_from(Token {
            train,
            position: position as usize,
        });
        (offered.filter(|&id| state.would_have_room(id))).map(|id| net.step(id).to as u32)
    })
}

/// Marks the positions from which `train` can come to make a move that `is_goal`, by moves that are all
/// open.
fn leading_to(
    net: &Net,
    train: TrainId,
    is_goal: impl Fn(&Move) -> bool,
    is_open: impl Fn(&Move) -> bool,
) -> BitVec {
    let mission = &net.train(train).mission;
    let open = net
        .moves_of(train)
        .map(|id| net.step(id))
        .filter(|step| is_open(step));
    let backwards = Vec::from_iter(open.clone().map(|step| (step.to as u32, step.from as u32)));
    let backwards = Adjacency::from_pairs(mission.node_count(), backwards.iter().copied());
    let search = BreadthFirst::search(
        mission.node_count(),
        open.filter(|step| is_goal(step))
            .map(|step| step.from as u32),
        |position| backwards.successors(position),
    );
    (0..mission.node_count() as u32)
        .map(|position| search.has_reached(position))
        .collect()
}
