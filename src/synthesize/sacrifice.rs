//! The markings that a supervised net is to keep, and which of them to give up where it cannot keep all.
//!
//! A monitor keeps the markings on one side of a plane. So if an unsafe marking lies between safe ones, some
//! of those must go with it, and so must all that then cannot be reached, or cannot get home. Few are
//! lost, though not always the fewest.

use super::constraint::{Constraint, Point};
use super::petri::HEAVIEST;
use super::points::Meaning;
use super::separator::{Program, Separator};
use crate::base::{Context, Count, Error, Result};
use crate::explore::Budget;
use crate::explore::symbolic::{Diagram, Diagrams, Halting, Set};

/// A plane is chosen to suit a sample of this many markings.
const SAMPLE: usize = 2000;

pub(super) struct Markings<'d> {
    diagrams: &'d mut Diagrams,
    /// A marking is safe if it can reach one of these.
    homes: Set,
    /// A run from the start can reach each of these markings, and go on home, without leaving them.
    kept: Set,
}

impl<'d> Markings<'d> {
    pub(super) fn new(diagrams: &'d mut Diagrams, homes: Set) -> Halting<Self> {
        let kept = diagrams.sets.leading_to(&homes, &diagrams.sets.states())?;
        Ok(Self {
            diagrams,
            homes,
            kept,
        })
    }

    /// Returns the numbers of all reachable markings, and of those that are kept.
    pub(super) fn counts(&mut self) -> Halting<[Count; 2]> {
        let sets = &mut self.diagrams.sets;
        Ok([sets.count(&sets.states())?, sets.count(&self.kept)?])
    }

    /// Returns the largest value that each variable ever has.
    pub(super) fn largest_values(&mut self) -> Halting<Vec<u32>> {
        let sets = &mut self.diagrams.sets;
        Ok(sets.diagram(&sets.states())?.largest_values())
    }

    /// Returns the kept markings, and the others that one firing leads to from there.
    pub(super) fn kept_and_boundary(&mut self) -> Halting<[Diagram; 2]> {
        let sets = &mut self.diagrams.sets;
        let others = sets.difference(&sets.states(), &self.kept)?;
        let boundary = sets.successors(&self.kept, &others)?;
        Ok([sets.diagram(&self.kept)?, sets.diagram(&boundary)?])
    }

    /// Gives up markings until each of `points` can be told from the rest, or at least some markings on the way
    /// to them. Points have this many `variables`.
    pub(super) fn sacrifice(
        &mut self,
        points: &[Point],
        meaning: &Meaning,
        variables: usize,
        context: &Context,
    ) -> Result<()> {
        context.phase("giving up markings", "linear programs");
        let (way_home, mut planes) = (self.way_home(meaning)?, Vec::<Constraint>::new());
        let (before, mut inseparable) = (self.kept.clone(), None);
        for point in points {
            if !planes.iter().any(|plane| plane.forbids(point)) {
                match self.cut_off(point, &way_home, meaning, variables, context)? {
                    Some(plane) => planes.push(plane),
                    None => inseparable = Some(point),
                }
            }
        }
        if self.kept != before {
            return Ok(());
        }
        // Only the solver's rounding can have made points look inseparable that are not.
        let stuck = || Error::limit("the weights that monitors need are too large for the solver");
        // No plane tells this point from the way home, so runs must be stopped before they get there.
        let inseparable = inseparable.ok_or_else(stuck)?;
        let sets = &mut self.diagrams.sets;
        let ends = sets.difference(&sets.states(), &self.kept)?;
        let ends = sets.within(&ends, &[meaning.at_most(inseparable)])?;
        let events = sets.backwards(&Vec::from_iter(sets.system().event_ids()));
        let last = sets.step(&events, &ends, &self.kept)?;
        let near = [self.sample(&last, meaning)?, self.sample(&before, meaning)?];
        for point in near.iter().flatten() {
            if (self.cut_off(point, &way_home, meaning, variables, context)?).is_some() {
                return Ok(());
            }
        }
        Err(Error::input("no monitors were found that keep the net safe").with_help(
            "one step off the shortest way to the final marking, an unsafe marking lies between those on that way, \
             or differs from one only in places with reset arcs, which no monitor can follow",
        ))
    }

    /// Gives up the markings beyond a plane that lies between `point` and the way home, if there is one.
    fn cut_off(
        &mut self,
        point: &Point,
        way_home: &[Point],
        meaning: &Meaning,
        variables: usize,
        context: &Context,
    ) -> Halting<Option<Constraint>> {
        let (mut sample, mut choices) = (self.sample(&self.kept.clone(), meaning)?, Vec::new());
        // Markings near the start lead to many others. Those far from the point are the easiest to keep.
        for (centre, sign) in [(&way_home[0], 1), (point, -1)] {
            sample.sort_by_cached_key(|it| sign * i128::from(it.distance(centre)));
            let Some(plane) = plane(point, way_home, &sample, variables, context) else {
                return Ok(None);
            };
            let kept = self.kept_by(&plane, meaning)?;
            choices.push((self.diagrams.sets.count(&kept)?, kept, plane));
        }
        let best = choices.into_iter().max_by(|one, other| one.0.cmp(&other.0));
        Ok(best.map(|(_, kept, plane)| {
            self.kept = kept;
            plane
        }))
    }

    fn sample(&mut self, set: &Set, meaning: &Meaning) -> Halting<Vec<Point>> {
        let states = self.diagrams.sets.diagram(set)?.sample(SAMPLE);
        Ok(states.iter().map(|state| meaning.point(state)).collect())
    }

    /// Returns the markings on a shortest run from the start to a home. It is the same run every time, and
    /// its markings are never given up.
    fn way_home(&mut self, meaning: &Meaning) -> Halting<Vec<Point>> {
        let wanted = self.diagrams.sets.runs_to(&self.homes)?;
        let run = self.diagrams.shortest_run(&wanted, Budget::UNLIMITED)?;
        let mut state = wanted.system.initial.clone();
        let mut points = vec![meaning.point(&state)];
        for event in run.into_iter().flatten() {
            wanted.system.events[event.index()].fire(&mut state);
            points.push(meaning.point(&state));
        }
        Ok(points)
    }

    fn kept_by(&mut self, plane: &Constraint, meaning: &Meaning) -> Halting<Set> {
        let sets = &mut self.diagrams.sets;
        let allowed = sets.within(&self.kept, &[meaning.bound(plane)])?;
        let homes = sets.intersection(&self.homes, &allowed)?;
        let (safe, start) = (sets.leading_to(&homes, &allowed)?, sets.start()?);
        sets.reachable_from(&start, &safe)
    }
}

/// Returns a constraint that forbids `point` and allows all that is `needed`. It also allows each of the
/// `wanted` points that it can, in their order.
fn plane(
    point: &Point,
    needed: &[Point],
    wanted: &[Point],
    variables: usize,
    context: &Context,
) -> Option<Constraint> {
    let blank = Program::new([point], &Vec::from_iter(0..variables as u32), HEAVIEST);
    let separate = |program: &Program, kept: &[&Point]| {
        let oracle = |it: &Constraint| {
            kept.iter()
                .rev()
                .find(|kept| it.forbids(kept))
                .map(|&it| it.clone())
        };
        Separator::new(&oracle, context).separate(program, &[point])
    };
    let mut kept = Vec::from_iter(needed);
    let (mut program, mut plane) = separate(&blank, &kept)?;
    for marking in wanted {
        kept.push(marking);
        if plane.forbids(marking) {
            match separate(&program, &kept) {
                Some(found) => (program, plane) = found,
                None => drop(kept.pop()),
            }
        }
    }
    Some(plane)
}
