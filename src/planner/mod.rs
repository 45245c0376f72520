//! Decides whether some run gets every train through, without exploring the whole state space.
//!
//! Everything here rests on one fact: other trains can only be in the way. Call a group of trains
//! *lost* if they cannot all get through even with no other train in the yard. They then cannot get
//! through with other trains there either. And a train that can finish while the others stand still
//! may as well do so at once.
//!
//! [`search`] looks for a run, and learns [`lost`] groups from its failures. Where a first short search
//! does not settle it, the [`straight`] run is tried.
//!
//! A depth-first search can spend very long below one bad early move. The planner therefore starts
//! again from time to time, with the trains in another order. It keeps what it has learnt, and gives
//! each new search more work than the last, so some search runs to its end. Between two searches it
//! tries the small groups that were lost somewhere, since one of them may be lost from the start.

mod alone;
mod components;
mod ends;
mod knowledge;
mod lost;
mod outcome;
mod search;
mod straight;
mod together;

use oorandom::Rand32;

use crate::base::{Context, Result};
use crate::net::{Marking, Net, Simulation, Token, TrainId};
use knowledge::Planner;
pub(crate) use outcome::Plan;
use search::{RunSearch, only, shrink};
use straight::straight_run;
pub(crate) use together::kept_together;

/// This is the work that the first search may do.
const FIRST_ALLOWANCE: u64 = 20_000;

/// Returns a run that gets every train through. If there is none, it returns a lost group, sorted
/// by train, that would not be lost without any one of its members.
pub(crate) fn plan(net: &Net, context: &Context) -> Result<Plan> {
    let mut planner = Planner::new(net, context);
    match planner.decide(u64::MAX)?.expect("the work has no limit") {
        Plan::Lost(group) => {
            let all: Vec<TrainId> = net.train_ids().collect();
            let mut group = shrink(&mut planner, &Simulation::new(net), &all, group, u64::MAX)?;
            group.sort_unstable();
            Ok(Plan::Lost(group))
        }
        run => Ok(run),
    }
}

/// Says whether some run gets every train through, if that is settled within `budget` units of work
/// for each part of the yard. A million units take some tenths of a second.
pub(crate) fn is_possible(net: &Net, budget: u64, context: &Context) -> Result<Option<bool>> {
    let mut is_settled = true;
    for part in net.split() {
        match Planner::new(&part.net, context).decide(budget)? {
            Some(Plan::Lost(_)) => return Ok(Some(false)),
            plan => is_settled &= plan.is_some(),
        }
    }
    Ok(is_settled.then_some(true))
}

/// Returns a few trains, in order, that are enough to doom a `marking` which is known to be doomed.
/// It starts with all trains, and spends at most `allowance` units of work on trying to leave out
/// each.
pub(crate) fn lost_group(
    net: &Net,
    marking: &Marking,
    allowance: u64,
    context: &Context,
) -> Result<Vec<TrainId>> {
    let (state, all) = (
        Simulation::at(net, marking.clone()),
        Vec::from_iter(net.train_ids()),
    );
    let mut group = shrink(
        &mut Planner::new(net, context),
        &state,
        &all,
        all.clone(),
        allowance,
    )?;
    group.sort_unstable();
    Ok(group)
}

/// Says whether some trains are shown to be lost where `group` has them, within `allowance` units of work.
pub(crate) fn is_lost(
    net: &Net,
    group: &[Token],
    allowance: u64,
    context: &Context,
) -> Result<bool> {
    let (mut state, trains) = (
        Simulation::new(net),
        Vec::from_iter(group.iter().map(|it| it.train)),
    );
    group.iter().for_each(|&token| state.put(token));
    let state = only(&state, &Vec::from_iter(net.train_ids()), &trains);
    let plan = RunSearch::new(&mut Planner::new(net, context), state, &trains).run(allowance)?;
    Ok(matches!(plan, Some(Plan::Lost(_))))
}

impl<'n> Planner<'n> {
    /// Searches again and again, each time with more work and another order of the trains. Returns
    /// no plan if `budget` is used up first.
    fn decide(&mut self, budget: u64) -> Result<Option<Plan>> {
        let (net, start) = (self.net, Simulation::new(self.net));
        if let Some(group) = ends::without_room(net) {
            return Ok(Some(Plan::Lost(group)));
        }
        let mut trains: Vec<TrainId> = net.train_ids().collect();
        let (mut random, mut allowance) = (Rand32::new(0), FIRST_ALLOWANCE);
        while self.work < budget {
            // A train that holds nothing is in nobody's way, so it can wait until the yard has emptied.
            trains
                .sort_by_key(|&train| net.position(start.marking().token(train)).claims.is_empty());
            let deadline = budget.min(self.work.saturating_add(allowance));
            if let Some(plan) = RunSearch::new(self, start.clone(), &trains)
                .shrinking()
                .run(deadline)?
            {
                return Ok(Some(plan));
            }
            if allowance == FIRST_ALLOWANCE
                && let Some(run) = straight_run(net, start.clone(), &trains)
            {
                return Ok(Some(Plan::Run(run)));
            }
            let deadline = budget.min(self.work.saturating_add(allowance / 2));
            if let Some(group) = self.lost_suspect(&start, &trains, deadline)? {
                return Ok(Some(Plan::Lost(group)));
            }
            // A restart loses all progress towards a cycle, so with cyclic trains the allowance
            // grows faster, and there are fewer restarts.
            allowance += if net.is_one_way() {
                allowance / 4
            } else {
                allowance
            };
            for index in 1..trains.len() {
                trains.swap(index, random.rand_range(0..index as u32 + 1) as usize);
            }
        }
        Ok(None)
    }

    /// Returns a group that was lost in some state and proves to be lost from the `start` too. Each
    /// such group is searched with no other train in the yard. `start` has `all` trains.
    fn lost_suspect(
        &mut self,
        start: &Simulation<'n>,
        all: &[TrainId],
        deadline: u64,
    ) -> Result<Option<Vec<TrainId>>> {
        let open = self
            .suspects
            .iter()
            .filter(|(key, is_cleared)| !**is_cleared && key.0 < all.len());
        for key in open.map(|(key, _)| key.clone()).collect::<Vec<_>>() {
            match RunSearch::new(self, only(start, all, &key.1), &key.1).run(deadline)? {
                Some(Plan::Lost(group)) => return Ok(Some(group)),
                Some(Plan::Run(_)) => self.suspects.insert(key, true),
                None => break,
            };
        }
        Ok(None)
    }
}
