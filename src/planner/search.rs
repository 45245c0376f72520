//! Searches depth first for a run, and moves only the trains that have a reason to move.
//!
//! Each state has a *group* of trains, and only their moves are tried. The group starts with one
//! train that has yet to get through. A train joins if it blocks a member's move. If a member's
//! move leads to a state in which some trains are lost, those join too.
//!
//! When all moves of all members have failed, the group would fail without the other trains too, so
//! it is lost. If a lost group does not have the train that has just moved, then it was lost before
//! that move, and the search backs up further at once.
//!
//! Trains can return to a position, so the unit of this reasoning is a strongly connected component
//! of states. The search succeeds in one where all one-way trains have finished and all others move.

use std::rc::Rc;

use bitvec::vec::BitVec;

use super::components::{Component, OpenStates, State};
use super::knowledge::Planner;
use super::outcome::Plan;
use super::straight::straight_run;
use crate::base::Result;
use crate::net::{MoveId, Net, Place, Simulation, Token, TrainId};

/// A smaller lost group rules out more states. So when a lost group of up to this many trains is
/// found, the search tries to leave out each of them.
const LARGEST_SHRUNK: usize = 24;

/// This is the work that may go into showing that one train is not needed in a new lost group.
const SHRINK_ALLOWANCE: u64 = 300;

/// A move, with the number of the open state that it leaves.
type Departure = (u32, MoveId);

pub(super) struct RunSearch<'p, 'n> {
    planner: &'p mut Planner<'n>,
    net: &'n Net,
    /// The search acts as if the net had only these trains, which are marked in `present` too.
    trains: &'p [TrainId],
    present: BitVec,
    simulation: Simulation<'n>,
    open: OpenStates,
    /// Whether each new lost group is [shrunk](shrink), and noted as one that may be lost from the
    /// start. Shrinking runs further searches, in which this is off.
    shrinks: bool,
    /// The search skips [`run_out`](Self::run_out) in this many more new states.
    states_to_skip: u64,
}

impl<'p, 'n> RunSearch<'p, 'n> {
    /// Only `trains` are in `simulation`. The search tries to get them through in that order.
    pub(super) fn new(
        planner: &'p mut Planner<'n>,
        simulation: Simulation<'n>,
        trains: &'p [TrainId],
    ) -> Self {
        let net = planner.net;
        let mut present = BitVec::repeat(false, net.trains.len());
        trains
            .iter()
            .for_each(|train| present.set(train.index(), true));
        Self {
            planner,
            net,
            trains,
            present,
            simulation,
            open: OpenStates::default(),
            shrinks: false,
            states_to_skip: 0,
        }
    }

    pub(super) fn shrinking(self) -> Self {
        Self {
            shrinks: true,
            ..self
        }
    }

    /// Gives up, with no plan, once the planner's work has reached `deadline`.
    pub(super) fn run(mut self, deadline: u64) -> Result<Option<Plan>> {
        let mut found = self.enter(0, Vec::new());
        while found.is_none() && self.planner.work < deadline {
            // Most of the cost of a step is in handling the positions of all trains.
            self.planner.work += 1 + self.trains.len() as u64 / 16;
            self.planner.report(self.bytes())?;
            found = match self.next_move() {
                Some((from, id)) => self.try_move(from, id),
                None => {
                    let group = self.open.top().group.clone();
                    self.close(group)?
                }
            };
        }
        Ok(found)
    }

    fn bytes(&self) -> u64 {
        let state = size_of::<State>() + size_of::<Component>() + 200 + 8 * self.trains.len();
        (self.open.states.capacity() * state) as u64
    }

    fn token(&self, train: TrainId) -> Token {
        self.simulation.marking().token(train)
    }

    fn positions(&self) -> Rc<[u32]> {
        self.trains
            .iter()
            .map(|&train| self.token(train).position as u32)
            .collect()
    }

    fn go_to(&mut self, state: u32) {
        for (&train, &position) in self
            .trains
            .iter()
            .zip(&*self.open.states[state as usize].positions)
        {
            self.simulation.put(Token {
                train,
                position: position as usize,
            });
        }
    }

    /// Returns an allowed move of the top component's group that has not been tried, and the state
    /// that it starts from. The simulation is then in that state.
    fn next_move(&mut self) -> Option<Departure> {
        let mut current = None;
        while let Some(&from) = self.open.top().pending.last() {
            if current.replace(from) != Some(from) {
                self.go_to(from);
            }
            let (net, state) = (self.net, &mut self.open.states[from as usize]);
            if let Some(id) = state.untried.pop() {
                if self.simulation.has_room(id) {
                    return Some((from, id));
                }
                self.planner.work += self.trains.len() as u64 / 32;
                let blockers = self.blockers(id);
                self.open.widen(&blockers);
                continue;
            }
            let top = self.open.components.last_mut()?;
            match top.group.iter().find(|train| !state.listed[train.index()]) {
                Some(&train) => {
                    state.listed.set(train.index(), true);
                    state
                        .untried
                        .extend(net.moves_from(self.simulation.marking().token(train)));
                    state.untried.reverse();
                    // Allowed moves are tried first, so that blockers join the group only if they must.
                    state
                        .untried
                        .sort_by_key(|&id| self.simulation.has_room(id));
                }
                None => drop(top.pending.pop()),
            }
        }
        None
    }

    /// Returns the trains to blame for a move that is not allowed. They are the fewest found which,
    /// together with the top component's group, leave it too little room in one place.
    fn blockers(&self, id: MoveId) -> Vec<TrainId> {
        let group = &self.open.components[self.open.components.len() - 1].group;
        let needs = self.net.step(id).needs.iter();
        let unmet = needs.filter(|&&(place, need)| self.simulation.room(place) < need);
        let holders = |&(place, need): &(Place, i64)| {
            let tokens =
                |train: TrainId| i64::from(self.net.position(self.token(train)).tokens(place));
            let mut holders: Vec<TrainId> = (self.trains.iter().copied())
                .filter(|&train| tokens(train) > 0 && !group.contains(&train))
                .collect();
            // A holder is not to blame if the place would still lack room without it.
            let mut room = self.simulation.room(place);
            holders.retain(|&train| {
                let is_needed = room + tokens(train) >= need;
                room += if is_needed { 0 } else { tokens(train) };
                is_needed
            });
            holders
        };
        unmet.map(holders).min_by_key(Vec::len).unwrap_or_default()
    }

    fn try_move(&mut self, from: u32, id: MoveId) -> Option<Plan> {
        self.simulation.fire(id);
        match self.open.ids.get(&self.positions()) {
            Some(&to) => self.close_cycle(from, id, to),
            None => self.enter(from, vec![id]),
        }
    }

    /// Opens the simulation's state, which the moves of `arrival` have reached from `parent`.
    fn enter(&mut self, parent: u32, mut arrival: Vec<MoveId>) -> Option<Plan> {
        let last = arrival.first().map(|&id| (parent, id));
        let position =
            |train: TrainId| self.present[train.index()].then(|| self.token(train).position);
        if let Some(group) = self.planner.lost.find(position) {
            return self.back_up(last, group);
        }
        self.run_out(&mut arrival);

        let (id, positions) = (self.open.states.len() as u32, self.positions());
        let nobody = BitVec::repeat(false, self.net.trains.len());
        self.open.ids.insert(positions.clone(), id);
        self.open.states.push(State {
            positions,
            parent,
            arrival,
            listed: nobody.clone(),
            untried: Vec::new(),
            edges: Vec::new(),
        });
        let driven = self.open.components.last().map(|top| top.driven);
        let Some(driven) = self.with_work_left(driven, &nobody) else {
            return Some(self.success(id));
        };
        self.open.components.push(Component {
            first: id,
            driven,
            group: vec![driven],
            moving: nobody,
            pending: vec![id],
        });
        None
    }

    /// Lets the trains finish that can do so alone. This only saves work, and is not needed for the
    /// right answer. So if it has looked at many positions and moved no train, it is skipped for a
    /// while.
    fn run_out(&mut self, run: &mut Vec<MoveId>) {
        const POSITIONS_PER_TRAIN: u64 = 8;
        if self.states_to_skip > 0 {
            self.states_to_skip -= 1;
            return;
        }
        let before = run.len();
        let work = self
            .planner
            .alone
            .run_out(&mut self.simulation, &self.present, run);
        self.planner.work += work;
        if run.len() == before {
            self.states_to_skip = work / (1 + POSITIONS_PER_TRAIN * self.trains.len() as u64);
        }
    }

    /// Returns a one-way train that has not finished, or else a cyclic train that is not `moving`.
    /// The train that has been `driven` so far is preferred.
    fn with_work_left(&self, driven: Option<TrainId>, moving: &BitVec) -> Option<TrainId> {
        let trains = || driven.into_iter().chain(self.trains.iter().copied());
        let is_cyclic = |train: &TrainId| self.net.train(*train).cyclic;
        let one_way =
            trains().find(|train| !is_cyclic(train) && !self.net.has_finished(self.token(*train)));
        one_way.or_else(|| trains().find(|train| is_cyclic(train) && !moving[train.index()]))
    }

    /// Handles a move that has led back to the open state `to`.
    fn close_cycle(&mut self, from: u32, id: MoveId, to: u32) -> Option<Plan> {
        self.planner.work += self.open.merge(self.net, from, id, to);
        let top = self.open.components.last()?;
        let Some(driven) = self.with_work_left(Some(top.driven), &top.moving) else {
            return Some(self.success(top.first));
        };
        let top = self.open.top();
        if top.driven != driven {
            top.driven = driven;
            self.open.widen(&[driven]);
            self.open.top().group.sort_by_key(|&train| train != driven);
        }
        None
    }

    fn success(&self, first: u32) -> Plan {
        Plan::Run(self.open.run_through(self.net, first))
    }

    /// Records that `group` is lost in all states of the top component, and leaves the component.
    fn close(&mut self, mut group: Vec<TrainId>) -> Result<Option<Plan>> {
        let first = self.open.top().first;
        if self.shrinks && (3..=LARGEST_SHRUNK).contains(&group.len()) {
            self.go_to(first);
            group = shrink(
                self.planner,
                &self.simulation,
                self.trains,
                group,
                SHRINK_ALLOWANCE,
            )?;
        }
        if self.shrinks && group.len() <= LARGEST_SHRUNK {
            self.planner.suspect(&group);
        }
        let last = self.drop_top(&group, true);
        Ok(self.back_up(last, group))
    }

    /// Removes the top component. Returns the move that led into it, unless it is the start's.
    /// The trains in `lost` are lost in all its states, and that is recorded if it `is_new`.
    fn drop_top(&mut self, lost: &[TrainId], is_new: bool) -> Option<Departure> {
        let first = self.open.components.pop()?.first;
        let entry = &self.open.states[first as usize];
        let last = entry.arrival.first().map(|&id| (entry.parent, id));
        while self.open.states.len() > first as usize {
            if is_new {
                self.go_to(self.open.states.len() as u32 - 1);
                self.planner
                    .lost
                    .insert(lost.iter().map(|&train| self.token(train)).collect());
            }
            self.open.ids.remove(&self.open.states.pop()?.positions);
        }
        last.filter(|_| first > 0)
    }

    /// Backtracks after the `last` move from the top component has led to a state in which `group` is
    /// lost. If the mover is not in the group, or the move cost nothing, the group was lost before that
    /// move too. The component is then dropped, and so on downwards. There is no move if the lost state
    /// is the start.
    fn back_up(&mut self, mut last: Option<Departure>, group: Vec<TrainId>) -> Option<Plan> {
        while let Some((from, id)) = last {
            let train = self.net.step(id).train;
            let is_member = group.contains(&train);
            // The trains of a full ring would otherwise close up in every order. One-way trains are
            // spared the test, since `run_out` takes those that only follow each other.
            let cost_nothing = is_member && self.net.train(train).cyclic && {
                self.go_to(from);
                self.planner
                    .alone
                    .costs_nothing(id, &self.simulation, &group)
            };
            if is_member && !cost_nothing {
                self.open.widen(&group);
                return None;
            }
            // A group that is lost in one state of a component is lost in all, since it can reach them.
            let is_new = is_member || self.open.top().first as usize + 1 < self.open.states.len();
            last = self.drop_top(&group, is_new);
        }
        Some(Plan::Lost(group))
    }
}

/// Makes a lost `group` smaller. Each train is left out if a search of at most `allowance` units of
/// work shows the others to be lost without it. The group is lost in `state`, which has the trains
/// in `present`.
pub(super) fn shrink<'n>(
    planner: &mut Planner<'n>,
    state: &Simulation<'n>,
    present: &[TrainId],
    mut group: Vec<TrainId>,
    allowance: u64,
) -> Result<Vec<TrainId>> {
    let mut state = only(state, present, &group);
    for train in group.clone() {
        let Some(index) = group.iter().position(|&member| member == train) else {
            continue;
        };
        let others = [&group[..index], &group[index + 1..]].concat();
        let without = only(&state, &group, &others);
        // A search that no allowance ends would be slow to get many trains through.
        let is_costly = allowance == u64::MAX && others.len() > LARGEST_SHRUNK;
        if is_costly && straight_run(planner.net, without.clone(), &others).is_some() {
            continue;
        }
        let deadline = planner.work.saturating_add(allowance);
        let search = RunSearch::new(planner, without, &others);
        if let Some(Plan::Lost(fewer)) = search.run(deadline)? {
            state = only(&state, &group, &fewer);
            group = fewer;
        }
    }
    Ok(group)
}

/// Takes the trains that are not `kept` out of `state`, which has the trains in `all`.
pub(super) fn only<'n>(
    state: &Simulation<'n>,
    all: &[TrainId],
    kept: &[TrainId],
) -> Simulation<'n> {
    let (mut state, mut kept) = (state.clone(), kept.to_vec());
    kept.sort_unstable();
    let others = all
        .iter()
        .filter(|train| kept.binary_search(train).is_err());
    others.for_each(|&train| state.lift_off(train));
    state
}
