//! Tells which trains and moves of a trace are needed for the trouble at its end.

use crate::base::Context;
use crate::net::{MoveId, Net, Part, Place, Simulation, TrainId, hold_each_other, stuck_for_good};
use crate::planner::{is_lost, lost_group};

/// The planner may do this much work to tell whether a part is lost, and as much again for all its
/// tries to leave out a train.
const WORK: u64 = 400_000;

/// What a move of a trace has to do with the trouble at its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// The move brings one of the trains that cause the trouble to where it does so.
    Needed,
    /// The move only gets another train out of their way.
    ClearsTheWay,
    /// The trouble comes about without the move, which only advances another train until that one
    /// has to stop too.
    Unneeded,
}

/// Returns a few trains that are enough to cause the trouble in `end`, which is a doomed state.
/// From where they stand, they would be doomed even if all other trains were taken out of the yard.
pub(super) fn needed_trains(net: &Net, end: &Simulation<'_>, context: &Context) -> Vec<TrainId> {
    let (parts, stuck) = (net.split(), stuck_for_good(net, end));
    let is_to_blame = |part: &&Part<'_>| match stuck.first() {
        Some(train) => part.trains.binary_search(train).is_ok(),
        None => {
            let group = Vec::from_iter(part.marking(end.marking()).tokens());
            parts.len() > 1 && is_lost(&part.net, &group, WORK, &context.silent()).unwrap_or(false)
        }
    };
    let Some(part) = parts.iter().find(is_to_blame) else {
        return fewest_trains(net, end, context);
    };
    let end = Simulation::at(&part.net, part.marking(end.marking()));
    let needed = fewest_trains(&part.net, &end, context).into_iter();
    needed.map(|train| part.trains[train.index()]).collect()
}

/// Does what [`needed_trains`] does, by trying to leave out one train after another.
fn fewest_trains(net: &Net, end: &Simulation<'_>, context: &Context) -> Vec<TrainId> {
    /// That takes cubic time. So in a part with more trains than this, the group is not made smaller.
    const MOST_TRAINS: usize = 400;
    let is_stuck = |trains: &[TrainId]| {
        trains
            .iter()
            .any(|&train| !net.has_finished(end.marking().token(train)))
    };
    let mut held = hold_each_other(end.clone(), net.train_ids().collect());
    if !is_stuck(&held) {
        let group = lost_group(
            net,
            end.marking(),
            WORK / net.trains.len().max(1) as u64,
            &context.silent(),
        );
        return group.unwrap_or_else(|_| net.train_ids().collect());
    }
    for train in held
        .clone()
        .into_iter()
        .rev()
        .filter(|_| net.trains.len() <= MOST_TRAINS)
    {
        let others: Vec<TrainId> = held
            .iter()
            .copied()
            .filter(|&other| other != train)
            .collect();
        let mut alone = end.clone();
        net.train_ids()
            .filter(|it| !others.contains(it))
            .for_each(|it| alone.lift_off(it));
        let fewer = hold_each_other(alone, others);
        if is_stuck(&fewer) {
            held = fewer;
        }
    }
    held
}

/// Returns the role of each move of `run`, given the `needed` trains. Leaving out the
/// [`Role::Unneeded`] moves gives a run that is still possible.
pub(super) fn roles(net: &Net, run: &[MoveId], needed: &[TrainId]) -> Vec<Role> {
    let mut of_trains = vec![Role::Unneeded; net.trains.len()];
    (needed.iter()).for_each(|train| of_trains[train.index()] = Role::Needed);
    let role = |&id: &MoveId| of_trains[net.step(id).train.index()];
    let mut roles: Vec<Role> = run.iter().map(role).collect();
    while keep_what_clears_the_way(net, run, &mut roles) {}
    roles
}

/// Returns `run` without the moves that the `needed` trains can do without.
pub(crate) fn shortened_run(net: &Net, run: &[MoveId], needed: &[TrainId]) -> Vec<MoveId> {
    let moves = run.iter().zip(roles(net, run, needed));
    let kept = moves.filter(|it| it.1 != Role::Unneeded);
    kept.map(|it| *it.0).collect()
}

/// Replays `run` without its unneeded moves. If a move is then blocked, some train is in its way
/// that had already moved on in the full run. That train's skipped moves are marked
/// [`Role::ClearsTheWay`], one by one, until the way is free. Returns whether any role has changed.
fn keep_what_clears_the_way(net: &Net, run: &[MoveId], roles: &mut [Role]) -> bool {
    let (mut part, mut whole) = (Simulation::new(net), Simulation::new(net));
    // For each train, the indices of its moves that have been left out, the latest first.
    let mut skipped = vec![std::collections::VecDeque::new(); net.trains.len()];
    let mut has_grown = false;
    for (index, &id) in run.iter().enumerate() {
        if roles[index] == Role::Unneeded {
            skipped[net.step(id).train.index()].push_front(index);
        } else {
            while let Some(place) = lacking(&part, id) {
                let claim = |of: &Simulation<'_>, train| {
                    net.position(of.marking().token(train)).tokens(place)
                };
                let laggard = net
                    .train_ids()
                    .find(|&train| claim(&part, train) > claim(&whole, train));
                let next = laggard.and_then(|train| skipped[train.index()].pop_back());
                let next = next.expect("the whole run had room for the move");
                part.fire(run[next]);
                (roles[next], has_grown) = (Role::ClearsTheWay, true);
            }
            part.fire(id);
        }
        whole.fire(id);
    }
    has_grown
}

fn lacking(simulation: &Simulation<'_>, id: MoveId) -> Option<Place> {
    simulation.lacking(id).next()
}
