//! A run of any system: of a yard, of a Petri net or of an LTS.

/// A sequence of steps from the initial state. It is either finite, or a lasso, whose last steps
/// form a cycle that repeats for ever.
#[derive(Clone, Debug)]
pub(crate) struct Run<Step> {
    pub(crate) steps: Vec<Step>,
    /// In a lasso, the cycle consists of the steps from this index on.
    pub(crate) cycle_start: Option<usize>,
    /// Whether the run is finite and known to be a shortest one with the property that was searched
    /// for.
    pub(crate) is_shortest: bool,
}

impl<Step> Run<Step> {
    pub(crate) fn finite(steps: Vec<Step>, is_shortest: bool) -> Self {
        Self {
            steps,
            cycle_start: None,
            is_shortest,
        }
    }

    /// Appends a run that starts where this finite one ends.
    pub(crate) fn followed_by(mut self, rest: Self) -> Self {
        self.cycle_start = rest.cycle_start.map(|start| start + self.steps.len());
        self.steps.extend(rest.steps);
        self.is_shortest = false;
        self
    }

    /// Converts each step, for example from the id of a label to its text.
    pub(crate) fn map<Other>(self, convert: impl FnMut(Step) -> Other) -> Run<Other> {
        Run {
            steps: self.steps.into_iter().map(convert).collect(),
            cycle_start: self.cycle_start,
            is_shortest: self.is_shortest,
        }
    }
}
