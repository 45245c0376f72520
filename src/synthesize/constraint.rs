//! States as points, and the linear constraints that keep some of them out.

/// A state, as the value of each variable that is not 0, in order of variable. In a yard a variable
/// counts the trains at some positions, and in a Petri net the tokens of a place.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Point(pub(super) Vec<(u32, u32)>);

/// It forbids each point whose weighted sum is over the limit.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Constraint {
    pub(super) weights: Vec<u32>,
    pub(super) limit: u64,
}

impl Point {
    /// Adds up the values that are given for each variable.
    pub(super) fn new(values: impl IntoIterator<Item = (u32, u32)>) -> Self {
        let mut values = Vec::from_iter(values.into_iter().filter(|entry| entry.1 > 0));
        values.sort_unstable();
        let sum = |same: &[(u32, u32)]| (same[0].0, same.iter().map(|entry| entry.1).sum());
        let same_variable = values.chunk_by(|one, other| one.0 == other.0);
        Self(same_variable.map(sum).collect())
    }

    /// Returns the sum of the values.
    pub(super) fn size(&self) -> u64 {
        self.0.iter().map(|entry| u64::from(entry.1)).sum()
    }

    pub(super) fn value(&self, variable: u32) -> u32 {
        let found = self.0.binary_search_by_key(&variable, |entry| entry.0);
        found.map_or(0, |index| self.0[index].1)
    }

    /// Says whether no variable is larger here than in `other`.
    pub(super) fn is_below(&self, other: &Self) -> bool {
        self.0
            .iter()
            .all(|&(variable, value)| value <= other.value(variable))
    }

    /// Returns the sum of the differences in all variables.
    pub(super) fn distance(&self, other: &Self) -> u64 {
        let common = self
            .0
            .iter()
            .map(|it| u64::from(it.1.min(other.value(it.0))));
        self.size() + other.size() - 2 * common.sum::<u64>()
    }
}

impl Constraint {
    /// Returns the constraint with these weights and the highest limit that forbids all `points`, unless
    /// one of them weighs nothing.
    pub(super) fn forbidding(weights: Vec<u32>, points: &[&Point]) -> Option<Self> {
        let unlimited = Self { weights, limit: 0 };
        let limit = points
            .iter()
            .map(|it| unlimited.weigh(it))
            .min()?
            .checked_sub(1)?;
        Some(Self { limit, ..unlimited })
    }

    /// Does the same with a weight of 1 for those of the `variables` that the points have.
    pub(super) fn counting(variables: usize, points: &[&Point]) -> Option<Self> {
        let mut weights = vec![0; variables];
        (points.iter().flat_map(|it| &it.0)).for_each(|entry| weights[entry.0 as usize] = 1);
        Self::forbidding(weights, points)
    }

    /// Returns a key by which a constraint that is easier to read sorts first.
    pub(super) fn size(&self) -> (u32, u64, usize) {
        let counted = self.weights.iter().filter(|&&weight| weight > 0);
        (
            *counted.clone().max().unwrap_or(&0),
            self.limit,
            counted.count(),
        )
    }

    pub(super) fn weigh(&self, point: &Point) -> u64 {
        let term = |&(variable, value): &(u32, u32)| {
            u64::from(self.weights[variable as usize]) * u64::from(value)
        };
        point.0.iter().map(term).sum()
    }

    pub(super) fn forbids(&self, point: &Point) -> bool {
        self.weigh(point) > self.limit
    }
}
