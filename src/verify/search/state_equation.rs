//! Proves that no reachable marking satisfies a condition, by the state equation.
//!
//! Each reachable marking is the initial one plus the effects of some firings. Those numbers are relaxed
//! to fractions, which gives a linear program, and a disjunction is split when a solution breaks it. The
//! solver rounds, so a proof counts only once its dual solution has been checked in whole numbers. That
//! is an inequality which holds at the start and which no firing can break: an invariant of the net.

use std::rc::Rc;

use microlp::{ComparisonOp, OptimizationDirection, Problem, Solution, Variable};

use super::condition::Condition;
use crate::base::Context;
use crate::logic::Sum;
use crate::petri::model::PtNet;

/// A smaller error than this is taken for rounding.
const TOLERANCE: f64 = 1e-6;

pub(super) struct StateEquation<'n> {
    net: &'n PtNet,
    tokens: Vec<Variable>,
    firings: Vec<Variable>,
    /// Each inequality may be broken by this much, and the solver makes that least.
    slack: Variable,
    /// These places have a row, in this order. One that is reset has none.
    rows: Vec<usize>,
    /// This solves the equation alone. Each proof starts from a copy.
    base: Solution,
    /// This counts the steps of work so far.
    pub(super) steps: u64,
}

pub(super) enum Attempt {
    Refuted,
    /// The equation allows the condition after this many firings of each transition.
    Allowed(Vec<u32>),
    OutOfSteps,
}

/// One branch of the search for a solution.
#[derive(Clone)]
struct Branch<'c> {
    solution: Solution,
    inequalities: Vec<(&'c Sum, i128)>,
    disjunctions: Vec<&'c [Condition]>,
}

impl<'n> StateEquation<'n> {
    /// Estimates the steps that it takes to solve one linear program for `net`.
    pub(super) fn cost(net: &PtNet) -> u64 {
        let arcs: usize = net.transitions.iter().map(|it| it.links.len()).sum();
        (1 + net.places.len() as u64 / 64) * (arcs + net.places.len() + 64) as u64
    }

    pub(super) fn new(net: &'n PtNet, context: &Context) -> Option<Self> {
        let mut problem = Problem::new(OptimizationDirection::Minimize);
        context
            .time_left()
            .into_iter()
            .for_each(|left| problem.set_time_limit(left));
        let mut variable = |cost: f64| problem.add_var(cost, (0.0, f64::INFINITY));
        let tokens = Vec::from_iter(net.places.iter().map(|_| variable(0.0)));
        let firings = Vec::from_iter(net.transitions.iter().map(|_| variable(0.0)));
        let slack = variable(1.0);
        let mut terms = Vec::from_iter(tokens.iter().map(|&it| Some(vec![(it, 1.0)])));
        for (transition, &firing) in net.transitions.iter().zip(&firings) {
            for link in &transition.links {
                let (row, loss) = (&mut terms[link.place.index()], -link.change() as f64);
                row.take_if(|_| link.resets);
                row.iter_mut()
                    .filter(|_| loss != 0.0)
                    .for_each(|row| row.push((firing, loss)));
            }
        }
        let rows = Vec::from_iter((0..terms.len()).filter(|&place| terms[place].is_some()));
        for (row, place) in terms.into_iter().zip(&net.places) {
            row.into_iter().for_each(|row| {
                _ = problem.add_constraint(row, ComparisonOp::Eq, place.initial.into())
            });
        }
        Some(Self {
            net,
            tokens,
            firings,
            slack,
            rows,
            base: problem.solve().ok()?.into_solution().ok()?,
            steps: Self::cost(net),
        })
    }

    /// Tries to refute `condition`, for about `budget` steps.
    pub(super) fn refute(
        &mut self,
        condition: &Condition,
        budget: u64,
        context: &Context,
    ) -> Attempt {
        let (mut open, limit) = (vec![(Rc::new(self.root()), condition)], self.steps + budget);
        while let Some((parent, condition)) = open.pop() {
            context.stop_if_cancelled();
            let size = (self.tokens.len() + self.firings.len() + 64) as u64;
            if self.steps > limit || !context.allows(256 * size * open.len() as u64) {
                return Attempt::OutOfSteps;
            }
            let before = parent.solution.stats().lp_iterations;
            let Some(mut branch) = self.add(Rc::unwrap_or_clone(parent), condition) else {
                return Attempt::Allowed(Vec::new());
            };
            self.steps +=
                size * (16 + branch.solution.stats().lp_iterations.saturating_sub(before)) / 16;
            let firings = self.firings_of(&branch.solution);
            if branch.solution.objective() > TOLERANCE {
                match self.is_proof(&branch) {
                    Some(true) => continue,
                    _ => return Attempt::Allowed(firings),
                }
            }
            let broken = (0..branch.disjunctions.len()).filter(|&index| {
                !branch.disjunctions[index]
                    .iter()
                    .any(|it| self.satisfies(&branch.solution, it))
            });
            let Some(narrowest) = broken.min_by_key(|&index| branch.disjunctions[index].len())
            else {
                return Attempt::Allowed(firings);
            };
            let (choices, branch) = (branch.disjunctions.swap_remove(narrowest), Rc::new(branch));
            open.extend(choices.iter().map(|choice| (Rc::clone(&branch), choice)));
        }
        Attempt::Refuted
    }

    /// Returns the firings after which the equation comes nearest to `opposite`.
    pub(super) fn firings_for_most(&mut self, opposite: &Condition) -> Option<Vec<u32>> {
        let branch = self.add(self.root(), opposite)?;
        Some(self.firings_of(&branch.solution))
    }

    /// Returns the branch that has the equation alone.
    fn root<'c>(&self) -> Branch<'c> {
        Branch {
            solution: self.base.clone(),
            inequalities: Vec::new(),
            disjunctions: Vec::new(),
        }
    }

    /// Rounds the firings of `solution` up to whole numbers.
    fn firings_of(&self, solution: &Solution) -> Vec<u32> {
        let rounded = |&it: &Variable| (solution.var_value(it) - TOLERANCE).ceil() as u32;
        self.firings.iter().map(rounded).collect()
    }

    /// Returns `None` if the solver fails.
    fn add<'c>(&mut self, mut branch: Branch<'c>, condition: &'c Condition) -> Option<Branch<'c>> {
        match condition {
            Condition::All(parts) => {
                return parts
                    .iter()
                    .try_fold(branch, |branch, it| self.add(branch, it));
            }
            Condition::Any(parts) => branch.disjunctions.push(parts),
            Condition::AtMost(sum, limit) => {
                let terms = sum
                    .iter()
                    .map(|it| (self.tokens[it.0.index()], it.1 as f64));
                let terms = Vec::from_iter(terms.chain([(self.slack, -1.0)]));
                let outcome =
                    branch
                        .solution
                        .add_constraint(terms, ComparisonOp::Le, *limit as f64);
                branch.solution = outcome.ok()?.0.into_solution().ok()?;
                branch.inequalities.push((sum, *limit));
                self.steps += (self.tokens.len() + self.firings.len()) as u64;
            }
        }
        Some(branch)
    }

    fn satisfies(&self, solution: &Solution, condition: &Condition) -> bool {
        match condition {
            Condition::All(parts) => parts.iter().all(|it| self.satisfies(solution, it)),
            Condition::Any(parts) => parts.iter().any(|it| self.satisfies(solution, it)),
            Condition::AtMost(sum, limit) => {
                let terms = sum
                    .iter()
                    .map(|it| solution.var_value(self.tokens[it.0.index()]) * it.1 as f64);
                terms.sum::<f64>() <= *limit as f64 + TOLERANCE
            }
        }
    }

    /// Checks in whole numbers that the dual solution refutes the inequalities of `branch`. It has a
    /// weight for each place, such that no firing lowers the weighted tokens. And it has a multiple of
    /// each inequality, whose sum keeps the weighted tokens below those of the start.
    fn is_proof(&self, branch: &Branch<'_>) -> Option<bool> {
        let duals = whole_multiple(branch.solution.duals()?)?;
        let (of_rows, multiples) = duals.split_at_checked(self.rows.len())?;
        let (mut weights, mut summed) = (vec![0; self.tokens.len()], vec![0; self.tokens.len()]);
        (self.rows.iter().zip(of_rows)).for_each(|(&place, &weight)| weights[place] = weight);
        let mut limit = 0;
        for (&(sum, own), multiple) in branch.inequalities.iter().zip(multiples) {
            sum.iter()
                .for_each(|it| summed[it.0.index()] += multiple.abs() * i128::from(it.1));
            limit += multiple.abs() * own;
        }
        let is_kept = self.net.transitions.iter().all(|transition| {
            let changes = transition
                .links
                .iter()
                .map(|it| weights[it.place.index()] * i128::from(it.change()));
            changes.sum::<i128>() >= 0
        });
        let start: i128 = self
            .net
            .places
            .iter()
            .zip(&weights)
            .map(|(place, weight)| i128::from(place.initial) * weight)
            .sum();
        Some(
            is_kept
                && weights
                    .iter()
                    .zip(&summed)
                    .all(|(weight, summed)| weight <= summed)
                && start > limit,
        )
    }
}

/// Scales fractions with small denominators up to whole numbers, each below 2^40.
fn whole_multiple(fractions: &[f64]) -> Option<Vec<i128>> {
    const LARGEST_DENOMINATOR: u32 = 1 << 14;
    let is_whole = |number: f64| (number - number.round()).abs() < TOLERANCE;
    let scale = fractions.iter().try_fold(1.0, |scale: f64, fraction| {
        (1..LARGEST_DENOMINATOR)
            .map(|times| scale * f64::from(times))
            .find(|scale| is_whole(fraction * scale))
    })?;
    let whole = |fraction: &f64| {
        Some((fraction * scale).round())
            .filter(|it| it.abs() < 1e12)
            .map(|it| it as i128)
    };
    fractions.iter().map(whole).collect()
}
