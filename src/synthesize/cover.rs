//! Finds a few constraints that together forbid the whole boundary, and no safe point.
//!
//! It is like colouring a graph by first fit. Each point of the boundary becomes the *duty* of one rule.
//! A point that no rule forbids yet is offered to the rules that come nearest to doing so, and a linear
//! program says whether one can take it on. If none can, the point gets a rule of its own. Afterwards
//! each rule tries to hand all its duty over to the others, and goes if it can.
//!
//! A large boundary is taken in samples. But that no safe point is forbidden, and that no point of the
//! boundary is left allowed, is always settled on all of them.

use std::cmp::Reverse;
use std::collections::HashSet;

use oorandom::Rand32;

use super::constraint::{Constraint, Point};
use super::points::{PointSet, Points};
use super::separator::{Program, Separator};
use crate::base::{Context, Result};

/// A sample has the first of these sizes at which most of its points are nothing new.
const SAMPLES: [usize; 3] = [1 << 11, 1 << 15, 1 << 19];

/// A point is offered to this many rules. On a branch line of twelve trains, a quarter as many offers
/// gave a fifth more rules.
const OFFERS: usize = 48;

/// From this many rules on, saving more of them is worth larger weights.
const MANY_RULES: usize = 80;

/// A rule stops handing its duty over after this many points that nobody takes.
const REFUSALS: usize = 2;

/// The search for fewer rules may solve this many linear programs, which takes some seconds.
const PATIENCE: u64 = 50_000;

/// It also ends after this many programs, or this many rounds, with no rule saved.
const IDLE_WORK: u64 = 2_500;
const IDLE_ROUNDS: u32 = 24;

/// Lists ways to make a constraint read better. Each has some variables, with the least weight that they are
/// to get.
type Variants<'a> = &'a dyn Fn(&Constraint) -> Vec<Vec<(u32, u32)>>;

/// A constraint that forbids no safe point.
pub(super) struct Rule {
    pub(super) constraint: Constraint,
    /// This is a smallest point of the rule's duty.
    pub(super) example: Point,
    /// These are indices of [`Cover::cores`].
    duty: Vec<usize>,
    /// Its rows are about those of the duty, and make the next offer quick.
    program: Option<Program>,
}

/// What is to be separated, and how.
pub(super) struct Task<'a, 's> {
    pub(super) safe: &'a dyn Points<'s>,
    pub(super) boundary: &'a dyn Points<'s>,
    /// There is an entry for each variable. Those with the same entry get the same weight where they can.
    pub(super) ties: Vec<u32>,
    /// No weight may be larger than the first of these, or than the second once there are [`MANY_RULES`].
    pub(super) heaviest: [u32; 2],
    /// Whether each point is cut down to a *core*, which is a minimal part of it that no safe point has.
    /// In a yard that is the few trains which cause the trouble, and one core stands for many points.
    pub(super) has_cores: bool,
}

pub(super) struct Cover<'a, 's> {
    task: &'a Task<'a, 's>,
    /// The rules belong to the caller, who still has them if the work is cancelled.
    rules: &'a mut Vec<Rule>,
    separator: Separator<'a>,
    /// The rules must forbid these points. Each comes with the point of the boundary that it was cut from.
    /// The examples of the rules that were given have none.
    cores: Vec<(Point, Option<Point>)>,
    /// Whether every point of the boundary lies above one of the cores.
    is_exhaustive: bool,
    /// These programs have no rows. The first keeps to the ties, and the second does not.
    blanks: Vec<Program>,
    context: &'a Context,
}

impl Rule {
    /// `constraint` must forbid `example`, and no safe point.
    pub(super) fn new(constraint: Constraint, example: Point) -> Self {
        Self {
            constraint,
            example,
            duty: Vec::new(),
            program: None,
        }
    }
}

/// Returns the points that no constraint can forbid by itself, if it meets any. Otherwise it makes
/// `rules` forbid the whole boundary, with none redundant.
pub(super) fn cover<'s>(
    task: &Task<'_, 's>,
    rules: &mut Vec<Rule>,
    variants: Variants<'_>,
    context: &Context,
) -> Result<Vec<Point>> {
    let oracle = |constraint: &Constraint| task.safe.find_forbidden(constraint);
    let mut cores = Vec::new();
    for rule in rules.iter_mut() {
        rule.duty = vec![cores.len()];
        cores.push((rule.example.clone(), None));
    }
    let mut cover = Cover {
        task,
        rules,
        separator: Separator::new(&oracle, context),
        cores,
        is_exhaustive: false,
        blanks: Vec::new(),
        context,
    };
    context.phase("finding rules", "linear programs");
    let mut inseparable = cover.learn(task.boundary, true);
    if inseparable.is_empty() {
        inseparable = cover.complete()?;
    }
    if inseparable.is_empty() {
        context.phase("merging rules", "linear programs");
        inseparable = cover.improve()?;
    }
    if inseparable.is_empty() {
        cover.widen(variants);
        cover.prune()?;
    }
    Ok(inseparable)
}

impl<'s> Cover<'_, 's> {
    /// Makes the rules forbid a sample of `open`, which `is_whole` if it is the whole boundary. Returns the
    /// points for which that fails.
    fn learn(&mut self, open: &dyn Points<'s>, is_whole: bool) -> Vec<Point> {
        let mut new = Vec::new();
        for most in SAMPLES {
            let sample = open.sample(most);
            self.is_exhaustive = is_whole && 2 * sample.len() < most;
            new = self.cores_of(sample);
            if 4 * new.len() < most {
                break;
            }
        }
        // With like points in a row, a rule takes on their whole family before it is bent to suit others.
        // A random order within each size gave three quarters more rules.
        new.sort_by(|one, other| (one.0.size(), &one.0).cmp(&(other.0.size(), &other.0)));
        let first = self.cores.len();
        self.cores.extend(new);
        self.reset_programs();
        let mut inseparable = Vec::new();
        for core in first..self.cores.len() {
            if !self.assign(core) && !self.offer(core) && !self.add_rule(core) {
                inseparable.push(self.cores[core].0.clone());
            }
        }
        inseparable
    }

    /// Starts the linear programs afresh, for the variables of all cores and for the weights that are now
    /// allowed.
    fn reset_programs(&mut self) {
        let (ties, untied) = (
            &self.task.ties,
            Vec::from_iter(0..self.task.ties.len() as u32),
        );
        let heaviest = self.task.heaviest[usize::from(self.rules.len() >= MANY_RULES)];
        let blank = |ties| Program::new(self.cores.iter().map(|it| &it.0), ties, heaviest);
        self.blanks = vec![blank(ties)];
        self.blanks
            .extend((*ties != untied).then(|| blank(&untied)));
        self.rules.iter_mut().for_each(|rule| rule.program = None);
    }

    /// Returns the distinct cores of `points`, each with a point that has it.
    fn cores_of(&mut self, points: Vec<Point>) -> Vec<(Point, Option<Point>)> {
        let (mut cores, mut seen, mut parts) = (Vec::new(), HashSet::new(), Vec::<Point>::new());
        for point in points {
            self.context.stop_if_cancelled();
            if parts.iter().rev().any(|part| part.is_below(&point)) {
                continue;
            }
            let mut core = point.clone();
            for index in (0..core.0.len()).rev().filter(|_| self.task.has_cores) {
                let entry = core.0.remove(index);
                if self.is_part_of_safe(&core) {
                    core.0.insert(index, entry);
                }
            }
            parts.extend((core != point).then(|| core.clone()));
            if seen.insert(core.clone()) {
                cores.push((core, Some(point)));
            }
        }
        cores
    }

    /// Says whether a safe point may be at least `point` in every variable.
    fn is_part_of_safe(&mut self, point: &Point) -> bool {
        self.task.safe.has_above(point).unwrap_or_else(|| {
            let constraint = Constraint::counting(self.task.ties.len(), &[point]);
            constraint.is_none_or(|it| !self.separator.admits(&it))
        })
    }

    /// Learns from the points of the boundary that are still allowed, until there are none.
    fn complete(&mut self) -> Result<Vec<Point>> {
        let (mut open, mut applied): (Option<PointSet<'s>>, HashSet<Constraint>) =
            Default::default();
        while !self.is_exhaustive {
            let all = self.rules.iter().map(|rule| &rule.constraint);
            let new = Vec::from_iter(all.clone().filter(|it| !applied.contains(it)));
            let before = open.as_deref().unwrap_or(self.task.boundary);
            let left = before.allowed_by(&new, self.context)?;
            applied.extend(new.into_iter().cloned());
            if !left.sample(1).is_empty() {
                let inseparable = self.learn(&**open.insert(left), false);
                if !inseparable.is_empty() {
                    return Ok(inseparable);
                }
            } else if applied.len() <= all.count() {
                break;
            } else {
                // A rule that has changed may allow points that it used to forbid.
                (open, applied) = Default::default();
            }
        }
        Ok(Vec::new())
    }

    /// Makes a core the duty of the first rule that forbids it, if any does.
    fn assign(&mut self, core: usize) -> bool {
        let point = &self.cores[core].0;
        let found = self
            .rules
            .iter_mut()
            .find(|it| it.constraint.forbids(point));
        found.map(|rule| rule.duty.push(core)).is_some()
    }

    /// Looks for a rule that can take on a core. Those go first that count all its variables already, and
    /// that it brings nearest to their limit.
    ///
    /// Two trains that must not meet are what a reviewer looks for first. So their rules stay plain, as "at
    /// most 1 of", although weights could fold most of them into other rules.
    fn offer(&mut self, core: usize) -> bool {
        let point = &self.cores[core].0;
        let is_pair = self.task.has_cores && point.size() <= 2;
        let distance = |(index, rule): (usize, &Rule)| {
            let Constraint { weights, limit } = &rule.constraint;
            let uncounted = point.0.iter().filter(|it| weights[it.0 as usize] == 0);
            let (weight, uncounted) = (rule.constraint.weigh(point), uncounted.count() as u64);
            let gap = 1000 - (1000 * u128::from(weight) / u128::from(limit + 1)) as u64;
            let suits = !self.task.has_cores || weight > 0 && is_pair == (*limit <= 1);
            suits.then_some((200 * uncounted + gap, index))
        };
        let mut nearest = Vec::from_iter(self.rules.iter().enumerate().filter_map(distance));
        nearest.sort_unstable();
        for &(_, index) in nearest.iter().take(OFFERS) {
            let rule = &mut self.rules[index];
            let mut duty = Vec::from_iter(rule.duty.iter().map(|&it| &self.cores[it].0));
            if is_pair {
                duty.push(point);
                let wider = Constraint::counting(self.task.ties.len(), &duty);
                if let Some(wider) = wider.filter(|it| self.separator.admits(it)) {
                    rule.constraint = wider;
                    rule.duty.push(core);
                    return true;
                }
                continue;
            }
            let program = rule.program.get_or_insert_with(|| {
                let solved = self
                    .blanks
                    .iter()
                    .find_map(|it| self.separator.separate(it, &duty));
                solved.map_or_else(|| self.blanks[self.blanks.len() - 1].clone(), |it| it.0)
            });
            duty.push(point);
            if let Some(found) = self.separator.separate(program, &duty) {
                (*program, rule.constraint) = found;
                rule.duty.push(core);
                return true;
            }
        }
        false
    }

    fn add_rule(&mut self, core: usize) -> bool {
        let Some(constraint) = self.simplest(&[core]) else {
            return false;
        };
        let rule = Rule::new(constraint, self.cores[core].0.clone());
        self.rules.push_mut(rule).duty.push(core);
        if self.rules.len() == MANY_RULES {
            self.reset_programs();
        }
        true
    }

    /// Returns a constraint that forbids the cores in `duty`, with weights of 1 if it finds such a one.
    fn simplest(&mut self, duty: &[usize]) -> Option<Constraint> {
        let duty = Vec::from_iter(duty.iter().map(|&it| &self.cores[it].0));
        let solved = self
            .blanks
            .iter()
            .find_map(|it| self.separator.separate(it, &duty));
        let solved = solved.map(|it| it.1);
        let counting = Constraint::counting(self.task.ties.len(), &duty);
        let is_simpler = |it: &Constraint| solved.as_ref().is_none_or(|old| it.size() < old.size());
        counting
            .filter(|it| is_simpler(it) && self.separator.admits(it))
            .or(solved)
    }

    /// Saves rules for as long as that pays, and then gives each the smallest weights that do its duty.
    fn improve(&mut self) -> Result<Vec<Point>> {
        let deadline = self.separator.work + PATIENCE;
        let (mut random, mut fewest) = (Rand32::new(0), self.rules.len());
        let (mut idle_rounds, mut idle_since) = (0, self.separator.work);
        for round in 0.. {
            let work = self.separator.work;
            if fewest < 2
                || work > deadline.min(idle_since + IDLE_WORK)
                || idle_rounds == IDLE_ROUNDS
            {
                break;
            }
            match round % 2 {
                0 => self.rules.sort_by_key(|rule| Reverse(rule.duty.len())),
                _ => self.rules.sort_by_cached_key(|_| random.rand_u32()),
            }
            self.reassign();
            self.hand_over(deadline, &mut random);
            idle_rounds += 1;
            if self.rules.len() < fewest {
                (fewest, idle_rounds, idle_since) = (self.rules.len(), 0, self.separator.work);
            }
        }
        // The simplest rules take all the duty that they can, which leaves less for the others.
        self.rules.sort_by_key(|rule| rule.constraint.size());
        self.reassign();
        for index in 0..self.rules.len() {
            let (duty, old) = (
                self.rules[index].duty.clone(),
                self.rules[index].constraint.size(),
            );
            if let Some(simpler) = self.simplest(&duty).filter(|it| it.size() < old) {
                self.rules[index].constraint = simpler;
            }
        }
        self.complete()
    }

    /// Makes each core of the boundary the duty of the first rule that forbids it, and drops the rules that
    /// are left with none.
    fn reassign(&mut self) {
        for rule in self.rules.iter_mut() {
            (rule.duty, rule.program) = (Vec::new(), None);
        }
        for core in 0..self.cores.len() {
            let is_needless = self.cores[core].1.is_none();
            assert!(is_needless || self.assign(core), "each core has a rule");
        }
        self.rules.retain(|rule| !rule.duty.is_empty());
        for rule in self.rules.iter_mut() {
            rule.choose_example(&self.cores);
        }
    }

    /// Lets each rule offer its duty to the others, starting with the rule that has the least.
    fn hand_over(&mut self, deadline: u64, random: &mut Rand32) {
        self.rules.sort_by_key(|rule| rule.duty.len());
        let mut index = 0;
        while index < self.rules.len() && self.separator.work < deadline {
            let (mut rule, mut refusals) = (self.rules.remove(index), 0);
            let count = rule.duty.len();
            // Another point goes first each time, in case the others are easier to hand over.
            rule.duty
                .rotate_left(random.rand_range(0..count as u32) as usize);
            rule.duty.retain(|&core| {
                let is_taken = self.assign(core) || refusals < REFUSALS && self.offer(core);
                refusals += usize::from(!is_taken);
                !is_taken
            });
            if !rule.duty.is_empty() {
                rule.program.take_if(|_| rule.duty.len() < count);
                rule.choose_example(&self.cores);
                self.rules.insert(index, rule);
                index += 1;
            }
        }
    }

    /// Raises weights as each variant asks, where that forbids no safe point.
    fn widen(&mut self, variants: Variants<'_>) {
        for rule in self.rules.iter_mut() {
            for variant in variants(&rule.constraint) {
                let mut wider = rule.constraint.clone();
                for (variable, weight) in variant {
                    let old = &mut wider.weights[variable as usize];
                    *old = weight.max(*old);
                }
                if wider != rule.constraint && self.separator.admits(&wider) {
                    rule.constraint = wider;
                }
            }
        }
    }

    /// Drops each rule that the others make redundant, the least simple first. Each that is left gets an
    /// example that no other forbids, if one is known.
    fn prune(&mut self) -> Result<()> {
        let known = Vec::from_iter(
            self.cores
                .iter()
                .filter_map(|it| Some((&it.0, it.1.as_ref()?))),
        );
        let rules_against = |point| {
            self.rules
                .iter()
                .filter(|it| it.constraint.forbids(point))
                .count()
        };
        let mut counts = Vec::from_iter(known.iter().map(|it| rules_against(it.1)));
        for index in (0..self.rules.len()).rev() {
            let mut rule = self.rules.remove(index);
            let forbidden = (0..known.len()).filter(|&it| rule.constraint.forbids(known[it].1));
            let own = forbidden.clone().filter(|&it| counts[it] == 1);
            let example = own.map(|it| known[it].0).min_by_key(|core| core.size());
            let others = Vec::from_iter(self.rules.iter().map(|it| &it.constraint));
            let let_in = || self.task.boundary.allowed_by(&others, self.context);
            if example.is_none() && let_in()?.sample(1).is_empty() {
                Vec::from_iter(forbidden)
                    .into_iter()
                    .for_each(|it| counts[it] -= 1);
                continue;
            }
            rule.example = example.cloned().unwrap_or(rule.example);
            self.rules.insert(index, rule);
        }
        Ok(())
    }
}

impl Rule {
    fn choose_example(&mut self, cores: &[(Point, Option<Point>)]) {
        let duty = self.duty.iter().map(|&core| &cores[core].0);
        if let Some(smallest) = duty.min_by_key(|point| point.size()) {
            self.example = smallest.clone();
        }
    }
}
