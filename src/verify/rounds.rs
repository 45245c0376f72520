//! Shares the work on formulas of CTL and LTL between the engines and the search for witnesses.
//!
//! The engines find all the states, and then decide everything. Meanwhile the [`Search`] decides what it
//! can without them. The two work side by side in rounds of growing length, and pool their findings
//! after each. A round is measured in steps, so only a time limit lets the clock change a result.

use super::findings::Findings;
use super::listed::Listing;
use super::search::Search;
use super::symbolic::Solver;
use crate::base::{Context, Error, Result};
use crate::explore::{Explorer, ListedStates, Question, StateSpace, TransitionSystem, budgets};
use crate::logic::temporal::Queries;
use crate::petri::model::PtNet;

struct Engines<'e, 's, S: TransitionSystem> {
    explorer: &'e mut Explorer<'s, S>,
    net: &'e PtNet,
    queries: &'e Queries,
    wants_runs: bool,
    /// This is there once the diagrams have all the states.
    solver: Option<Solver>,
}

/// Works until all is known, or until nothing can go on. `obstacle` then has what has stopped the engines.
/// The engines and the search each fill their own `findings`.
pub(super) fn decide<S: TransitionSystem>(
    explorer: &mut Explorer<'_, S>,
    queries: &Queries,
    [own, searched]: &mut [Findings; 2],
    obstacle: &mut Option<Error>,
    wants_runs: bool,
    context: &Context,
) {
    let (system, side) = (
        explorer.system,
        &context.silent().within(context.max_memory() / 4),
    );
    let net = &*system.as_pt_net();
    let mut search = (context.engine().is_none()).then(|| Search::new(net, queries, wants_runs));
    let mut engines = Engines {
        explorer,
        net,
        queries,
        wants_runs,
        solver: None,
    };
    let (mut budget, mut spent) = (budgets::FIRST_SEARCH, 0);
    search
        .iter_mut()
        .for_each(|it| it.turn(searched, budget, side));
    loop {
        own.merge(searched, queries);
        searched.merge(own, queries);
        let is_decided = own.facts.undecided(queries).is_empty();
        let unexplained = if wants_runs {
            own.unexplained(queries)
        } else {
            Vec::new()
        };
        // Once the verdicts are known, the states are worth only so much work for the sake of better runs.
        let patience = unexplained
            .iter()
            .map(|it| match &own.entries[it.0].witness {
                None if obstacle.is_none() => u64::MAX,
                Some(known) if known.run.cycle_start.is_some() => budgets::SHORTER_LASSO.0,
                _ if obstacle.is_some() => budgets::LAST_SEARCH / 16,
                _ => budgets::before_explaining(system.as_yard().is_some()),
            });
        let is_over = match patience.max() {
            _ if obstacle.is_some() && search.is_none() => true,
            _ if !is_decided => {
                obstacle.is_some() && spent > budgets::LAST_SEARCH && context.time_left().is_none()
            }
            Some(patience) => spent > patience && (engines.solver.is_none() || obstacle.is_some()),
            None => true,
        };
        if is_over {
            return;
        }
        // The search grows meanwhile, and its evaluation takes more memory than its sample.
        let room = search
            .as_ref()
            .map_or(0, |it| (4 * it.bytes() + (16 << 20)).min(side.max_memory()));
        let context = &context.reserving(room);
        let is_needless = is_decided && engines.solver.is_some() && obstacle.is_none();
        let mut search = || {
            search
                .iter_mut()
                .filter(|_| !is_needless)
                .for_each(|it| it.turn(searched, budget, side))
        };
        let mut turn = || {
            let steps = obstacle.is_none().then(|| engines.turn(own, context))?;
            steps.map_err(|error| *obstacle = Some(error)).ok()
        };
        let steps = match rayon::current_num_threads() {
            1 => (turn(), search()).0,
            _ => rayon::in_place_scope(|scope| {
                scope.spawn(|_| search());
                turn()
            }),
        };
        spent += steps.unwrap_or(budget);
        budget = steps.map_or(budget + budget / 2, |steps| {
            budget.max(steps / budgets::ENGINES_LEAD)
        });
    }
}

impl<S: TransitionSystem> Engines<'_, '_, S> {
    /// Explores for one round, or evaluates once the states are known. Returns the steps that this took.
    fn turn(&mut self, findings: &mut Findings, context: &Context) -> Result<u64> {
        if let Some(steps) = self.explorer.advance(context)? {
            return Ok(steps);
        }
        match self.explorer.explore(Question::Formula, context)? {
            StateSpace::Symbolic(space) => {
                let solver = match &mut self.solver {
                    Some(solver) => solver,
                    none => none.insert(Solver::new(space)?),
                };
                solver.turn(
                    space,
                    (self.queries, self.net),
                    findings,
                    self.wants_runs,
                    context,
                )
            }
            StateSpace::Hashed(listed) => {
                let (graph, tokens, lts) =
                    (&listed.space().event_graph(context)?, listed.tokens(), None);
                let context = &context.reserving(listed.space().bytes());
                (Listing { graph, tokens, lts }).decide(
                    self.queries,
                    findings,
                    self.wants_runs,
                    context,
                )?;
                Ok(0)
            }
            StateSpace::Grid(_) => unreachable!("the grid has declined"),
        }
    }
}
