//! Tries several orders, or several encodings, side by side, and keeps the first to finish.
//!
//! No measure tells in advance which order is best, and a bad one is worse by orders of magnitude.
//! The race goes by steps and not by time, so the winner is the same on any number of threads.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use rayon::prelude::*;

use super::{Halt, Halting, Order, Reachability, System};
use crate::base::Context;
use crate::explore::Budget;

/// The steps of the first round. Each round allows twice as many in all as the one before.
const FIRST_ROUND: u64 = 1 << 14;

/// One way to explore a net.
#[derive(Clone)]
pub(crate) struct Entrant {
    pub(crate) system: Arc<System>,
    pub(crate) order: Order,
    /// Each step of this entrant counts as this many, so that an unlikely one costs little.
    pub(crate) handicap: u64,
}

pub(super) struct Runner {
    pub(super) index: usize,
    pub(super) handicap: u64,
    pub(super) reachability: Reachability,
    step_limit: Arc<AtomicU64>,
}

/// The reachable states by the entrant that needs the fewest steps, and that entrant's index. Each
/// may take `budget` steps. There is at least one entrant.
pub(crate) fn race(
    entrants: &[Entrant],
    budget: Budget,
    context: &Context,
) -> Halting<(usize, Reachability)> {
    context.phase("exploring symbolically", "steps");
    let runner = |(index, entrant): (usize, &Entrant)| {
        let (system, order) = (Arc::clone(&entrant.system), entrant.order.clone());
        Runner::new(
            index,
            entrant.handicap,
            Reachability::new(system, order, context),
        )
    };
    let mut runners: Vec<Runner> = entrants.iter().enumerate().map(runner).collect();
    let mut allowed = FIRST_ROUND.min(budget.0);
    loop {
        let outcomes = run_round(&mut runners, allowed, context);
        if let Some(winner) = take_winner(&mut runners, &outcomes)? {
            return Ok((winner.index, winner.into_winner(context)));
        }
        // Of those that filled their share of the memory, the one that did the least in it drops
        // out, and leaves more to the rest.
        let full = (0..runners.len()).filter(|&runner| outcomes[runner] != Err(Halt::Budget));
        match full.min_by_key(|&runner| runners[runner].reachability.steps()) {
            Some(last) if runners.len() == 1 => outcomes[last]?,
            Some(loser) => drop(runners.remove(loser)),
            None if allowed == budget.0 => return Err(Halt::Budget),
            None => allowed = allowed.saturating_mul(2).min(budget.0),
        }
    }
}

pub(super) fn run_round(
    runners: &mut [Runner],
    allowed: u64,
    context: &Context,
) -> Vec<Halting<()>> {
    let share = context.within(context.max_memory() / runners.len() as u64);
    for runner in runners.iter_mut() {
        runner
            .step_limit
            .store(allowed / runner.handicap, Ordering::Relaxed);
        runner.reachability.forest.step_limit = Arc::clone(&runner.step_limit);
        runner.reachability.forest.context = share.clone();
    }
    let limits: Vec<(Arc<AtomicU64>, u64)> = (runners.iter())
        .map(|runner| (Arc::clone(&runner.step_limit), runner.handicap))
        .collect();
    let run = |runner: &mut Runner| {
        runner.reachability.explore()?;
        // Only a rival that can no longer win is stopped, so timing never decides.
        for (limit, handicap) in &limits {
            limit.fetch_min(runner.score() / handicap, Ordering::Relaxed);
        }
        Ok(())
    };
    runners.par_iter_mut().with_max_len(1).map(run).collect()
}

/// Removes the finisher with the fewest steps. If there is none, any overflow is an error.
pub(super) fn take_winner(
    runners: &mut Vec<Runner>,
    outcomes: &[Halting<()>],
) -> Halting<Option<Runner>> {
    let finishers = (0..runners.len()).filter(|&runner| outcomes[runner].is_ok());
    match finishers.min_by_key(|&runner| runners[runner].score()) {
        Some(winner) => Ok(Some(runners.swap_remove(winner))),
        None if outcomes.contains(&Err(Halt::Overflow)) => Err(Halt::Overflow),
        None => Ok(None),
    }
}

impl Runner {
    pub(super) fn new(index: usize, handicap: u64, reachability: Reachability) -> Self {
        let step_limit = Arc::default();
        Self {
            index,
            handicap,
            reachability,
            step_limit,
        }
    }

    /// Frees the runner from the limits of the race.
    pub(super) fn into_winner(mut self, context: &Context) -> Reachability {
        self.reachability.forest.context = context.clone();
        self.reachability.allow(Budget::UNLIMITED);
        self.reachability
    }

    fn score(&self) -> u64 {
        self.reachability.steps().saturating_mul(self.handicap)
    }
}
