//! Chooses the pairs of components to compose next.
//!
//! The measure follows the idea of CADP's smart reduction. A good pair hides many of its steps, which
//! minimisation can then remove, and synchronises on many, which keeps its product small. Both shares
//! are estimated from the counts of labels, as if every pair of states were reachable.

use std::collections::{BTreeMap, BTreeSet};

use super::vectors::{ComponentId, Part, System};
use crate::lts::LabelId;

/// If a vector has more parts than this, only its neighbouring parts are rated as pairs, since all
/// pairs would be too many.
const MOST_PAIRED_PARTS: usize = 8;

/// Rating the pairs takes a pass over the whole system. With more components than this, one pass may pick
/// many pairs, or the passes would take far longer than the products.
const FEW_COMPONENTS: usize = 64;

/// A product that can have no more states than this does little harm, even if its pair is not the best.
const FEW_STATES: f64 = 256.0;

/// The estimated effect on the product of two components of the vectors that they share.
#[derive(Default)]
struct Tie {
    /// The product has this many fewer transitions than it would have if the two interleaved.
    saved: f64,
    /// This many transitions of the product are hidden, because no third component needs them.
    hidden: f64,
}

/// Returns the best pair of a system that has at least two components. Where it has many, the next best pairs
/// follow, up to `most_pairs` in all, unless their products are far larger. No two share a component, and
/// each has the lower id first.
pub(super) fn next_pairs(system: &System, most_pairs: usize) -> Vec<[ComponentId; 2]> {
    let mut pairs = tied_pairs(system);
    if pairs.is_empty() {
        pairs = pairs_by_size(system);
    }
    let count = match system.components.len() {
        ..=FEW_COMPONENTS => 1,
        _ => pairs.len().div_ceil(4).min(most_pairs),
    };
    let states = |id: ComponentId| system.components[&id].lts.state_count() as f64;
    let size = |[first, second]: [ComponentId; 2]| states(first) * states(second);
    let (most, mut taken) = (size(pairs[0]).max(FEW_STATES), BTreeSet::new());
    pairs.truncate(count);
    pairs.retain(|&pair| {
        let fits = size(pair) <= most && !pair.iter().any(|id| taken.contains(id));
        taken.extend(pair.into_iter().filter(|_| fits));
        fits
    });
    pairs
}

/// Lists the pairs that share a vector, the best first.
fn tied_pairs(system: &System) -> Vec<[ComponentId; 2]> {
    let states = |id: ComponentId| system.components[&id].lts.state_count() as f64;
    let count = |part: &Part| f64::from(system.components[&part.component].counts[part.label]);
    let mut steps: BTreeMap<ComponentId, f64> = BTreeMap::new();
    let mut ties: BTreeMap<[ComponentId; 2], Tie> = BTreeMap::new();
    for vector in &system.vectors {
        let parts = &vector.parts;
        let reach = if parts.len() <= MOST_PAIRED_PARTS {
            parts.len()
        } else {
            1
        };
        for (place, first) in parts.iter().enumerate() {
            *steps.entry(first.component).or_default() += count(first);
            for second in parts[place + 1..].iter().take(reach) {
                let tie = ties.entry([first.component, second.component]).or_default();
                let together = count(first) * count(second);
                let apart = count(first) * states(second.component)
                    + count(second) * states(first.component);
                tie.saved += apart - together;
                if parts.len() == 2 && vector.result == LabelId::HIDDEN {
                    tie.hidden += together;
                }
            }
        }
    }
    let rated = ties.iter().map(|(&[first, second], tie)| {
        let interleaved = steps[&first] * states(second) + steps[&second] * states(first);
        let merit = tie.hidden / (1.0 + interleaved - tie.saved) + tie.saved / (1.0 + interleaved);
        (merit, states(first) * states(second), [first, second])
    });
    let mut rated = Vec::from_iter(rated);
    rated.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.total_cmp(&b.1)));
    rated.into_iter().map(|rated| rated.2).collect()
}

/// Pairs the components off, from those with the fewest states on. This is the choice when no two share
/// a vector, so that any pair would only interleave.
fn pairs_by_size(system: &System) -> Vec<[ComponentId; 2]> {
    let mut ids = Vec::from_iter(system.components.keys().copied());
    ids.sort_by_key(|id| system.components[id].lts.state_count());
    let pairs = ids.as_chunks().0.iter();
    pairs.map(|&[a, b]| [a.min(b), a.max(b)]).collect()
}
