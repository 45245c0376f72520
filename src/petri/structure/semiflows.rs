//! The minimal semiflows of a matrix, by the Farkas algorithm.
//!
//! A semiflow gives the rows weights, none negative, with which they add up to zero. The search starts
//! from the single rows, and clears one column at a time, by adding each candidate that is positive there
//! to each that is negative. It keeps only the sums that are minimal, which they are unless a third
//! candidate uses only rows of the two. So a candidate with no entry left is a minimal semiflow, even if
//! the search stops early.

use std::collections::BTreeMap;

use super::Invariants;
use crate::base::Context;

/// The search gives up after looking at this many entries, which takes some seconds.
const MOST_WORK: u64 = 1 << 30;

/// A sparse vector lists its indices in order, each with a value that is not 0.
pub(super) type Vector = Vec<(u32, i64)>;

pub(super) struct Semiflows {
    pub(super) minimal: Vec<Vector>,
    pub(super) complete: bool,
}

struct Candidate {
    weights: Vector,
    /// This is the weighted sum of the rows.
    sum: Vector,
}

struct Search<'c> {
    candidates: Vec<Candidate>,
    /// For each column that is left, this counts the candidates that are negative and positive there.
    signs: BTreeMap<u32, [i64; 2]>,
    rows: usize,
    work: u64,
    context: &'c Context,
}

/// A row that is `None` takes no part.
pub(super) fn semiflows(rows: Vec<Option<Vector>>, context: &Context) -> Semiflows {
    let mut search = Search {
        candidates: Vec::new(),
        signs: BTreeMap::new(),
        rows: rows.len(),
        work: 0,
        context,
    };
    for (sum, row) in (rows.into_iter().zip(0..)).filter_map(|(sum, row)| Some((sum?, row))) {
        let weights = vec![(row, 1)];
        search.add(Candidate { weights, sum });
    }
    let complete = search.run().is_some();
    let finished = search.candidates.into_iter().filter(|it| it.sum.is_empty());
    let mut minimal = Vec::from_iter(finished.map(|it| it.weights));
    minimal.sort_unstable();
    Semiflows { minimal, complete }
}

impl Search<'_> {
    fn add(&mut self, candidate: Candidate) {
        self.tally(&candidate, 1);
        self.candidates.push(candidate);
    }

    fn tally(&mut self, candidate: &Candidate, change: i64) {
        for &(column, value) in &candidate.sum {
            self.signs.entry(column).or_default()[usize::from(value > 0)] += change;
        }
    }

    /// Clears the columns, each time the one that may add the fewest candidates. Returns `None` at a limit.
    fn run(&mut self) -> Option<()> {
        let growth = |[negative, positive]: [i64; 2]| negative * positive - negative - positive;
        while let Some((&column, _)) = self.signs.iter().min_by_key(|it| growth(*it.1)) {
            self.work += (self.signs.len() + self.candidates.len()) as u64;
            let sums = self.sums(column)?;
            let all = std::mem::take(&mut self.candidates).into_iter();
            let (kept, used): (Vec<_>, Vec<_>) = all.partition(|it| entry(&it.sum, column) == 0);
            self.candidates = kept;
            used.iter().for_each(|it| self.tally(it, -1));
            self.signs.remove(&column);
            sums.into_iter().for_each(|it| self.add(it));
        }
        Some(())
    }

    /// Returns the minimal sums of two candidates that cancel in `column`.
    fn sums(&mut self, column: u32) -> Option<Vec<Candidate>> {
        let (all, mut sums) = (&self.candidates, Vec::new());
        let with_sign = |sign: i64| {
            let values = all.iter().map(|it| entry(&it.sum, column)).enumerate();
            Vec::from_iter(values.filter(|it| it.1.signum() == sign))
        };
        let (positive, negative) = (with_sign(1), with_sign(-1));
        let kept = all.len() - positive.len() - negative.len();
        let mut is_used = vec![false; self.rows];
        for &(one, surplus) in &positive {
            for &(other, deficit) in &negative {
                let rows = || all[one].weights.iter().chain(&all[other].weights);
                rows().for_each(|row| is_used[row.0 as usize] = true);
                let is_inside = |index: usize| {
                    let mut rows = all[index].weights.iter().inspect(|_| self.work += 1);
                    rows.all(|row| is_used[row.0 as usize])
                };
                let mut thirds = (0..all.len()).filter(|&it| it != one && it != other);
                if !thirds.by_ref().any(is_inside) {
                    sums.push(all[one].plus(deficit.checked_neg()?, &all[other], surplus)?);
                }
                rows().for_each(|row| is_used[row.0 as usize] = false);
                self.context.advance(1);
                if self.work > MOST_WORK || kept + sums.len() > self.rows + Invariants::MOST {
                    return None;
                }
            }
        }
        (self.work <= MOST_WORK).then_some(sums)
    }
}

impl Candidate {
    /// Returns `own` times this one plus `theirs` times `other`, in lowest terms, unless that overflows.
    fn plus(&self, own: i64, other: &Self, theirs: i64) -> Option<Self> {
        let add = |one: &Vector, other: &Vector| {
            let mut sum: BTreeMap<u32, i128> = BTreeMap::new();
            for (vector, factor) in [(one, own), (other, theirs)] {
                for &(index, value) in vector {
                    *sum.entry(index).or_default() += i128::from(value) * i128::from(factor);
                }
            }
            sum
        };
        let (weights, sum) = (
            add(&self.weights, &other.weights),
            add(&self.sum, &other.sum),
        );
        let divisor = weights.values().copied().fold(0, gcd);
        let reduced = |vector: BTreeMap<u32, i128>| {
            let entries = vector.into_iter().filter(|entry| entry.1 != 0);
            let entry =
                |(index, value): (u32, i128)| Some((index, (value / divisor).try_into().ok()?));
            entries.map(entry).collect::<Option<Vector>>()
        };
        Some(Self {
            weights: reduced(weights)?,
            sum: reduced(sum)?,
        })
    }
}

fn entry(vector: &Vector, index: u32) -> i64 {
    let found = vector.binary_search_by_key(&index, |entry| entry.0);
    found.map_or(0, |at| vector[at].1)
}

fn gcd(one: i128, other: i128) -> i128 {
    if other == 0 {
        one
    } else {
        gcd(other, one % other)
    }
}
