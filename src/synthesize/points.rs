//! Sets of states as sets of points, on a decision diagram or in the form of any other engine.

use std::rc::Rc;

use super::classes::Classes;
use super::constraint::{Constraint, Point};
use crate::base::{Context, Result};
use crate::explore::States;
use crate::explore::symbolic::{Bound, Diagram, VariableId, WeightedSum};

pub(super) type PointSet<'s> = Box<dyn Points<'s> + 's>;

/// Where a method picks points, its pick is the same on every run.
pub(super) trait Points<'s> {
    /// Returns one of the points that `constraint` forbids, if there is any.
    fn find_forbidden(&self, constraint: &Constraint) -> Option<Point>;

    /// Returns the points that none of `constraints` forbids.
    fn allowed_by(&self, constraints: &[&Constraint], context: &Context) -> Result<PointSet<'s>>;

    /// Returns up to `most` points, evenly spread. Fewer than half of that are all there are.
    fn sample(&self, most: usize) -> Vec<Point>;

    /// Says whether some point is at least `point` in every variable, if that is quick to tell.
    fn has_above(&self, _point: &Point) -> Option<bool> {
        None
    }
}

/// A yard's states, in the form of the grid or the hashed engine.
pub(super) struct Listed<'s, 'e> {
    pub(super) states: States<'e>,
    pub(super) classes: &'s Classes,
}

impl<'s, 'e: 's> Points<'s> for Listed<'s, 'e> {
    fn find_forbidden(&self, constraint: &Constraint) -> Option<Point> {
        let marking = (self.states).find_forbidden(&self.classes.monitor(constraint))?;
        Some(self.classes.point(marking.tokens()))
    }

    fn allowed_by(&self, constraints: &[&Constraint], context: &Context) -> Result<PointSet<'s>> {
        let monitors = Vec::from_iter(constraints.iter().map(|it| self.classes.monitor(it)));
        let states = self.states.allowed_by(&monitors, context)?;
        Ok(Box::new(Self { states, ..*self }))
    }

    fn sample(&self, most: usize) -> Vec<Point> {
        let markings = self.states.sample(most).into_iter();
        markings.map(|it| self.classes.point(it.tokens())).collect()
    }
}

/// Says what the states of a diagram are as points.
pub(super) struct Meaning {
    /// Each value of each of the diagram's variables adds this to a state's point. A value past the end
    /// adds nothing, and nor does the value 0 of such a variable.
    parts: Vec<Vec<Point>>,
    /// For each variable of the points, these are the diagram's variables that add to it.
    sources: Vec<Vec<VariableId>>,
}

impl Meaning {
    pub(super) fn new(parts: Vec<Vec<Point>>, variables: usize) -> Rc<Self> {
        let mut sources = vec![Vec::new(); variables];
        for (index, values) in parts.iter().enumerate() {
            for &(variable, _) in values.iter().flat_map(|part| &part.0) {
                let sources: &mut Vec<_> = &mut sources[variable as usize];
                sources.push(VariableId::new(index));
                sources.dedup();
            }
        }
        Rc::new(Self { parts, sources })
    }

    fn part(&self, variable: VariableId, value: u32) -> &Point {
        static NOTHING: Point = Point(Vec::new());
        let values = &self.parts[variable.index()];
        values.get(value as usize).unwrap_or(&NOTHING)
    }

    pub(super) fn point(&self, state: &[u32]) -> Point {
        let part = |(index, &value)| &self.part(VariableId::new(index), value).0;
        Point::new(state.iter().enumerate().flat_map(part).copied())
    }

    fn sum(&self, weight: impl Fn(&Point) -> u64) -> WeightedSum {
        let row = |values: &Vec<Point>| values.iter().map(&weight).collect();
        let terms = self.parts.iter().map(row).collect();
        WeightedSum { terms }
    }

    /// Returns the bound that allows a state if none of its values adds more to a variable than `point` has.
    pub(super) fn at_most(&self, point: &Point) -> Bound {
        let sum = self.sum(|part| (!part.is_below(point)).into());
        Bound { sum, limit: 0 }
    }

    pub(super) fn bound(&self, constraint: &Constraint) -> Bound {
        Bound {
            sum: self.sum(|part| constraint.weigh(part)),
            limit: constraint.limit,
        }
    }
}

/// States on a diagram, in which the values that mean the same are merged.
pub(super) struct Projected {
    diagram: Diagram,
    meaning: Rc<Meaning>,
}

impl Projected {
    pub(super) fn new(diagram: &Diagram, meaning: &Rc<Meaning>, context: &Context) -> Result<Self> {
        let firsts = |values: &Vec<Point>| {
            let mut firsts = std::collections::HashMap::new();
            let first = |(part, value)| *firsts.entry(part).or_insert(value);
            Vec::from_iter(values.iter().zip(0u32..).map(first))
        };
        let firsts = Vec::from_iter(meaning.parts.iter().map(firsts));
        let rename =
            |it: VariableId, value: u32| *firsts[it.index()].get(value as usize).unwrap_or(&0);
        Ok(Self {
            diagram: diagram.renamed(&rename, context)?,
            meaning: Rc::clone(meaning),
        })
    }

    /// Keeps only the minimal points. No weight is negative, so a constraint that forbids one of those
    /// forbids all that lie above it.
    pub(super) fn minimal(self, context: &Context) -> Result<Self> {
        let meaning = &*self.meaning;
        let is_less = |it, one, other| meaning.part(it, one).is_below(meaning.part(it, other));
        let diagram = self.diagram.undominated(&is_less, context)?;
        Ok(Self { diagram, ..self })
    }
}

impl<'s> Points<'s> for Projected {
    /// Of the heaviest points, this returns a maximal one, which refutes the most other constraints too.
    fn find_forbidden(&self, constraint: &Constraint) -> Option<Point> {
        let sizes = (self.meaning.parts.iter()).filter_map(|it| it.iter().map(Point::size).max());
        let scale = sizes.sum::<u64>() + 1;
        let sum = (self.meaning).sum(|part| constraint.weigh(part) * scale + part.size());
        let (state, heaviest) = self.diagram.optimum(&sum, u64::max)?;
        (heaviest / scale > constraint.limit).then(|| self.meaning.point(&state))
    }

    fn allowed_by(&self, constraints: &[&Constraint], context: &Context) -> Result<PointSet<'s>> {
        let (mut diagram, meaning) = (self.diagram.clone(), Rc::clone(&self.meaning));
        for constraint in constraints {
            diagram = diagram.within(&meaning.bound(constraint), context)?;
        }
        Ok(Box::new(Self { diagram, meaning }))
    }

    fn sample(&self, most: usize) -> Vec<Point> {
        let states = self.diagram.sample(most).into_iter();
        states.map(|state| self.meaning.point(&state)).collect()
    }

    fn has_above(&self, point: &Point) -> Option<bool> {
        let mut wanted = vec![None; self.meaning.parts.len()];
        for &entry in &point.0 {
            let [source] = self.meaning.sources[entry.0 as usize][..] else {
                return None;
            };
            if wanted[source.index()].replace(entry).is_some() {
                return None;
            }
        }
        Some(self.diagram.has_state(|source, value| {
            let part = self.meaning.part(source, value);
            wanted[source.index()].is_none_or(|(variable, least)| part.value(variable) >= least)
        }))
    }
}
