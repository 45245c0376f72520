//! A race among orders that takes in new orders as it goes, and favours those that are ahead.
//!
//! An order is ahead of another if it had found more states after as many steps. That is only a
//! hint, so the leader gets the most steps, and the others get ever smaller shares but go on.
//! As in any [`race`](super::race), steps decide and time does not.

use std::cmp::Reverse;
use std::sync::Arc;

use rayon::prelude::*;

use super::race::{Runner, run_round, take_winner};
use super::{Halt, Halting, Orders, Reachability, System};
use crate::base::Context;

/// The leader takes this many steps in the first round, and twice as many in all by each next one.
const FIRST_ROUND: u64 = 1 << 13;

/// When the field is larger than this, the last runners drop out.
const LARGEST_FIELD: usize = 12;

/// A runner that has just entered gets the leader's steps divided by this.
const NEWCOMER_HANDICAP: u64 = 4;

pub(crate) struct Tournament {
    system: Arc<System>,
    orders: Orders,
    /// The runners are sorted, the leader first.
    runners: Vec<Runner>,
    /// For each runner that has ever entered, this lists its steps and its states after each round.
    records: Vec<Vec<(u64, f64)>>,
    proposed: u64,
    allowed: u64,
    /// Once the memory has been short, no new runner enters.
    is_closed: bool,
}

impl Tournament {
    /// Each of the `groupings` parts the numbers of the variables into groups that belong together.
    pub(crate) fn new(system: Arc<System>, groupings: Vec<Vec<Vec<u32>>>) -> Self {
        Self {
            orders: Orders::new(Arc::clone(&system), groupings),
            system,
            runners: Vec::new(),
            records: Vec::new(),
            proposed: 0,
            allowed: FIRST_ROUND / 2,
            is_closed: false,
        }
    }

    /// Returns the steps that all runners together have taken.
    pub(crate) fn steps(&self) -> u64 {
        self.records
            .iter()
            .filter_map(|record| record.last())
            .map(|last| last.0)
            .sum()
    }

    /// Returns about how many states the system has at least.
    pub(crate) fn states_at_least(&self) -> f64 {
        self.records
            .iter()
            .flatten()
            .map(|entry| entry.1)
            .fold(0.0, f64::max)
    }

    /// Says whether some variable has grown far past every initial value, as in an unbounded system.
    pub(crate) fn has_seen_growth(&self) -> bool {
        let initial = self.system.initial.iter().copied().max().unwrap_or(0);
        let mut forests = self
            .runners
            .iter()
            .map(|runner| &runner.reachability.forest);
        forests.any(|forest| forest.largest_value / 4 > initial.saturating_add(2))
    }

    /// Runs one round. It returns the winner if there is one, and fails if none can finish. The
    /// runners share the memory of `context`, and the winner goes on in `afterwards`.
    pub(crate) fn round(
        &mut self,
        context: &Context,
        afterwards: &Context,
    ) -> Halting<Option<Reachability>> {
        context.phase("exploring symbolically", "steps");
        self.allowed = self.allowed.saturating_mul(2);
        self.admit(context);
        let outcomes = run_round(&mut self.runners, self.allowed, context);
        if let Some(winner) = take_winner(&mut self.runners, &outcomes)? {
            return Ok(Some(winner.into_winner(afterwards)));
        }
        let entry = |runner: &Runner| {
            (
                runner.reachability.steps(),
                runner.reachability.states_at_least(),
            )
        };
        let entries: Vec<(u64, f64)> = self.runners.par_iter().map(entry).collect();
        for (runner, entry) in self.runners.iter().zip(entries) {
            self.records[runner.index].push(entry);
        }
        let failure = outcomes
            .into_iter()
            .filter_map(Result::err)
            .find(|&halt| halt != Halt::Budget);
        let field = match failure {
            Some(halt) if self.runners.len() == 1 => return Err(halt),
            Some(_) => {
                // The round is run again, by half the runners, each with twice the memory.
                (self.is_closed, self.allowed) = (true, self.allowed / 2);
                self.runners.len() / 2
            }
            None => LARGEST_FIELD,
        };
        self.rank();
        self.runners.truncate(field);
        Ok(None)
    }

    /// Lets new orders enter, each in both directions, while making them costs little beside the race.
    fn admit(&mut self, context: &Context) {
        let (most, least) = match self.proposed {
            0 => (3, 3),
            1..8 => (2, 0),
            _ => (1, 0),
        };
        for count in 0..most {
            if self.is_closed
                || count >= least && (self.proposed - 2) * self.orders.cost() > self.steps() / 2
            {
                break;
            }
            self.proposed += 1;
            for order in self
                .orders
                .propose()
                .into_iter()
                .flat_map(|order| [order.reversed(), order])
            {
                let mut reachability = Reachability::new(Arc::clone(&self.system), order, context);
                reachability.forest.has_counters = true;
                let handicap = if self.proposed == 1 {
                    1
                } else {
                    NEWCOMER_HANDICAP
                };
                self.runners
                    .push(Runner::new(self.records.len(), handicap, reachability));
                self.records.push(Vec::new());
            }
        }
    }

    /// Sorts the runners by the number of others that each is ahead of, and sets their handicaps.
    fn rank(&mut self) {
        let is_ahead = |one: usize, other: usize| {
            let records = [&self.records[one], &self.records[other]];
            let steps = records
                .iter()
                .map(|record| record[record.len() - 1].0)
                .min()
                .unwrap_or(0);
            let [one, other] = records.map(|record| states_after(record, steps));
            one > other
        };
        let field: Vec<usize> = self.runners.iter().map(|runner| runner.index).collect();
        let wins = |runner: &Runner| {
            field
                .iter()
                .filter(|&&other| is_ahead(runner.index, other))
                .count()
        };
        self.runners
            .sort_by_cached_key(|runner| Reverse(wins(runner)));
        for (place, runner) in (1..).zip(&mut self.runners) {
            runner.handicap = if place <= 2 { 1 } else { place };
        }
    }
}

/// Estimates the logarithm of the states that a runner had found after `steps`, from its record.
fn states_after(record: &[(u64, f64)], steps: u64) -> f64 {
    let later = record.partition_point(|entry| entry.0 < steps);
    let (before, after) = (
        later.checked_sub(1).map_or((1, 1.0), |it| record[it]),
        record[later],
    );
    let log = |number: f64| number.clamp(1.0, f64::MAX).ln();
    let width = log(after.0 as f64) - log(before.0 as f64);
    let share = if width > 0.0 {
        (log(steps as f64) - log(before.0 as f64)) / width
    } else {
        1.0
    };
    log(before.1) + share * (log(after.1) - log(before.1))
}
