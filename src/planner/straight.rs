//! Tries the simplest plan: each train keeps to its first choice, and runs whenever it can.
//!
//! That is enough wherever trains only follow each other, as on a ring. It keeps no states, so a move
//! costs the same however many trains there are, which is not so in the search. A failure proves nothing.

use crate::graph::Run;
use crate::net::{MoveId, Net, Simulation, Token, TrainId};

/// The moves that a train makes by its first choices.
struct Way {
    /// After this many, it has finished or has reached its cycle.
    prefix: usize,
    /// The cycle has this many. A one-way train has none.
    cycle: usize,
}

/// Returns a run that gets `trains` through, if the simplest plan does. Only they are in `state`.
pub(super) fn straight_run(
    net: &Net,
    mut state: Simulation<'_>,
    trains: &[TrainId],
) -> Option<Run<MoveId>> {
    let ways = trains.iter().map(|&it| way(net, state.marking().token(it)));
    let ways: Vec<Way> = ways.collect::<Option<_>>()?;
    let longest = ways.iter().map(|way| way.cycle).max().unwrap_or(0);
    let mut left = Vec::from_iter(ways.iter().map(|way| way.prefix));
    // A cyclic train may have to go further than its prefix, to let the others finish theirs.
    let (mut steps, mut further) = (Vec::new(), 0);
    loop {
        drive(net, &mut state, trains, &mut left, &mut steps);
        let is_ready = |(&left, way): (&usize, &Way)| left == 0 || way.cycle > 0 && left <= further;
        if left.iter().zip(&ways).all(is_ready) {
            break;
        } else if further >= 2 * longest {
            return None;
        }
        let cyclic = left.iter_mut().zip(&ways).filter(|it| it.1.cycle > 0);
        cyclic.for_each(|(left, _)| *left += further + 1);
        further = 2 * further + 1;
    }
    let cycle_start = Some(steps.len());
    let mut left = Vec::from_iter(ways.iter().map(|way| way.cycle));
    drive(net, &mut state, trains, &mut left, &mut steps);
    left.iter().all(|&left| left == 0).then_some(Run {
        steps,
        cycle_start,
        is_shortest: false,
    })
}

/// Follows a train's first choices from `token`, unless they cannot get it through.
fn way(net: &Net, mut token: Token) -> Option<Way> {
    let train = net.train(token.train);
    let (mut reached_after, mut moves) = (vec![None; train.position_count()], 0);
    while let Some(id) = net.moves_from(token).next() {
        if let Some(prefix) = reached_after[token.position].replace(moves) {
            let cycle = moves - prefix;
            return train.cyclic.then_some(Way { prefix, cycle });
        }
        (token, moves) = (net.step(id).target(), moves + 1);
    }
    let (prefix, cycle) = (moves, 0);
    (!train.cyclic).then_some(Way { prefix, cycle })
}

/// Lets each of `trains` make as many as it can of the moves that it has `left`, and adds those to `run`.
fn drive(
    net: &Net,
    state: &mut Simulation<'_>,
    trains: &[TrainId],
    left: &mut [usize],
    run: &mut Vec<MoveId>,
) {
    let mut waiting = vec![Vec::new(); net.places().count()];
    // The train that was let go last runs next. A queue then moves front first, in long legs.
    let (mut untried, mut let_go) = (0..trains.len(), Vec::new());
    while let Some(index) = untried.next().or_else(|| let_go.pop()) {
        while left[index] > 0
            && let Some(id) = net.moves_from(state.marking().token(trains[index])).next()
        {
            if let Some(place) = state.lacking(id).next() {
                waiting[net.place_index(place)].push(index);
                break;
            }
            state.fire(id);
            run.push(id);
            left[index] -= 1;
            for &(place, _) in net.step(id).changes.iter().filter(|change| change.1 < 0) {
                let_go.append(&mut waiting[net.place_index(place)]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::check::Move;
    use crate::support::general_yard::{general_yards, long_rings};

    #[test]
    fn a_straight_run_gets_every_train_through_under_the_naive_rules() {
        let (mut runs, mut cycles) = (0, 0);
        for yard in general_yards(600, 4).chain(long_rings(300)) {
            let net = yard.net();
            let trains = Vec::from_iter(net.train_ids());
            let Some(run) = straight_run(&net, Simulation::new(&net), &trains) else {
                continue;
            };
            let moves = Vec::from_iter(run.steps.iter().map(|&id| Move::new(&net, id)));
            let (prefix, cycle) = moves.split_at(run.cycle_start.unwrap());
            let mut ends = yard.replay(yard.start(), prefix).into_iter();
            assert!(
                ends.any(
                    |it| yard.has_finished(&it) && yard.replay(it.clone(), cycle).contains(&it)
                ),
                "{}",
                yard.toml()
            );
            let moving = BTreeSet::from_iter(cycle.iter().map(|step| step.train));
            let cyclic = net.trains.iter().filter(|it| it.cyclic).count();
            assert_eq!(moving.len(), cyclic, "{}", yard.toml());
            (runs, cycles) = (runs + 1, cycles + usize::from(cyclic > 1));
        }
        assert!(runs > 200 && cycles > 100, "{runs} runs, {cycles} cycles");
    }

    #[test]
    fn trains_that_only_follow_each_other_have_a_straight_run_if_they_have_any() {
        for mut yard in long_rings(300) {
            yard.trains.truncate(2);
            yard.sections.clear();
            let net = yard.net();
            let run = straight_run(
                &net,
                Simulation::new(&net),
                &Vec::from_iter(net.train_ids()),
            );
            assert_eq!(run.is_none(), yard.space().doomed[0], "{}", yard.toml());
        }
    }
}
