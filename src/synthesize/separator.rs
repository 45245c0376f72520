//! Finds one constraint that forbids some given points and no safe one, by linear programming.
//!
//! The unknowns are the weights and the limit. A safe point must weigh at most the limit, and a
//! forbidden one at least 1 more. There are far too many of either for a row each, so a row is added
//! only once a solution breaks it. The solver works in floating point and only proposes: its weights
//! are scaled to whole numbers, and those are checked exactly, against all safe points.

use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

use microlp::{ComparisonOp, OptimizationDirection, Problem, Solution, Variable};

use super::constraint::{Constraint, Point};
use crate::base::Context;

/// A row counts as broken only by more than this.
const TOLERANCE: f64 = 1e-5;

/// A unit of weight costs this much of a unit of the limit. So the limit is the least, and no variable is
/// counted without need.
const COST_OF_WEIGHT: f64 = 0.01;

/// A scan of more witnesses than this costs more than the searches that it spares.
const MOST_WITNESSES: usize = 1000;

/// Returns a safe point that a constraint forbids, if there is any.
pub(super) type Oracle<'a> = &'a dyn Fn(&Constraint) -> Option<Point>;

pub(super) struct Separator<'a> {
    oracle: Oracle<'a>,
    /// These are the latest safe points that the oracle has given, the newest first. Most bad proposals
    /// forbid one of them too, which spares a search of all safe points.
    witnesses: VecDeque<Point>,
    /// This counts the linear programs that have been solved.
    pub(super) work: u64,
    context: &'a Context,
}

/// A linear program with its solution. A copy can take more rows, and starts from that solution.
#[derive(Clone)]
pub(super) struct Program {
    solution: Solution,
    /// This has the unknown weight of each variable, unless that must be 0.
    weights: Rc<[Option<Variable>]>,
    limit: Variable,
    heaviest: u32,
}

impl<'a> Separator<'a> {
    pub(super) fn new(oracle: Oracle<'a>, context: &'a Context) -> Self {
        Self {
            oracle,
            witnesses: VecDeque::new(),
            work: 0,
            context,
        }
    }

    /// Says whether `constraint` allows every safe point.
    pub(super) fn admits(&mut self, constraint: &Constraint) -> bool {
        if self.witnesses.iter().any(|it| constraint.forbids(it)) {
            return false;
        }
        self.context.stop_if_cancelled();
        let Some(witness) = (self.oracle)(constraint) else {
            return true;
        };
        self.witnesses.push_front(witness);
        false
    }

    /// Returns a constraint that forbids all of `duty`, and `program` with the rows that this took.
    /// Returns `None` if the program has no solution, or none that rounds to weights within its bound.
    pub(super) fn separate(
        &mut self,
        program: &Program,
        duty: &[&Point],
    ) -> Option<(Program, Constraint)> {
        let mut program = program.clone();
        // Witnesses are forgotten only here, so the loop meets none of them twice, and ends.
        self.witnesses.truncate(MOST_WITNESSES);
        loop {
            self.work += 1;
            self.context.advance(1);
            let value = |it: &Option<Variable>| it.map_or(0.0, |it| program.solution.var_value(it));
            let weights = Vec::from_iter(program.weights.iter().map(value));
            let limit = program.solution.var_value(program.limit);
            let excess = |point: &Point| {
                let term = |it: &(u32, u32)| weights[it.0 as usize] * f64::from(it.1);
                point.0.iter().map(term).sum::<f64>() - limit
            };
            if let Some(point) = worst(duty.iter().map(|&it| (1.0 - excess(it), it))) {
                program = program.with_row(point, ComparisonOp::Ge, 1.0)?;
            } else if let Some(point) = worst(self.witnesses.iter().map(|it| (excess(it), it))) {
                program = program.with_row(point, ComparisonOp::Le, 0.0)?;
            } else {
                let constraint = self.rounded(&weights, duty, program.heaviest)?;
                if self.admits(&constraint) {
                    return Some((program, constraint));
                }
            }
        }
    }

    /// Scales `weights` up until their nearest whole numbers tell `duty` from the witnesses.
    fn rounded(&self, weights: &[f64], duty: &[&Point], heaviest: u32) -> Option<Constraint> {
        let largest = weights.iter().copied().fold(TOLERANCE, f64::max);
        let next = |factor: &f64| Some(factor + (factor / 16.0).floor().max(1.0));
        let scaled = |factor: f64| {
            let weights = weights.iter().map(|it| (it * factor).round() as u32);
            let constraint = Constraint::forbidding(weights.collect(), duty)?;
            (!self.witnesses.iter().any(|it| constraint.forbids(it))).then_some(constraint)
        };
        std::iter::successors(Some(1.0), next)
            .take_while(|factor| (largest * factor).round() <= heaviest.into())
            .find_map(scaled)
    }
}

/// Returns the point whose row is broken by the most, if any is.
fn worst<'p>(rows: impl Iterator<Item = (f64, &'p Point)>) -> Option<&'p Point> {
    let broken = rows.filter(|row| row.0 > TOLERANCE);
    Some(broken.max_by(|one, other| one.0.total_cmp(&other.0))?.1)
}

impl Program {
    /// Starts a program with no rows. Variables with the same entry in `ties` get one weight, of at most
    /// `heaviest`. It is 0 unless one of them is in `points`.
    pub(super) fn new<'p>(
        points: impl IntoIterator<Item = &'p Point>,
        ties: &[u32],
        heaviest: u32,
    ) -> Self {
        let mut problem = Problem::new(OptimizationDirection::Minimize);
        let limit = problem.add_var(1.0, (0.0, f64::INFINITY));
        let mut columns = vec![None; ties.len()];
        for &(variable, _) in points.into_iter().flat_map(|point| &point.0) {
            columns[ties[variable as usize] as usize]
                .get_or_insert_with(|| problem.add_var(COST_OF_WEIGHT, (0.0, heaviest.into())));
        }
        let solution = problem.solve().ok().and_then(|it| it.into_solution().ok());
        Self {
            solution: solution.expect("with no rows, all weights are 0"),
            weights: ties.iter().map(|&tie| columns[tie as usize]).collect(),
            limit,
            heaviest,
        }
    }

    /// Adds a row for the weight of `point` less the limit, and solves the program again.
    fn with_row(self, point: &Point, comparison: ComparisonOp, bound: f64) -> Option<Self> {
        let mut row = BTreeMap::from([(self.limit, -1.0)]);
        for &(variable, value) in &point.0 {
            if let Some(column) = self.weights[variable as usize] {
                *row.entry(column).or_default() += f64::from(value);
            }
        }
        let added = self.solution.add_constraint(row.clone(), comparison, bound);
        let solution = added.ok()?.0.into_solution().ok()?;
        // With very large numbers, the solver may take a row for met that still looks broken here. It
        // would then be added for ever.
        let sum: f64 = row.iter().map(|it| solution.var_value(*it.0) * it.1).sum();
        let error = if bound > 0.0 { bound - sum } else { sum };
        (error <= TOLERANCE / 2.0).then_some(Self { solution, ..self })
    }
}
