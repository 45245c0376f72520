//! The whole simulation preorder, as a row of bits for each state.
//!
//! The row of a state holds the states that may simulate it. If the state has a step `a` to some target,
//! its row keeps only the states with a step `a` into the row of that target. Rows are narrowed in this
//! way, targets before their sources, until none changes.

use petgraph::visit::DfsPostOrder;

use super::{Pair, Rules};
use crate::graph::{Adjacency, Table};
use crate::lts::{LabelId, StateId};
use crate::reduce::graph::Graph;
use crate::reduce::steps::StepCounter;

type Word = u64;

const BITS: usize = Word::BITS as usize;

pub(in crate::reduce) struct Matrix {
    /// Each row has this many words.
    width: usize,
    words: Vec<Word>,
}

/// A transition as its label, source and target. A sorted list of these is grouped by label.
type Step = (LabelId, StateId, StateId);

impl Matrix {
    /// Returns the memory that [`new`](Self::new) needs.
    pub(in crate::reduce) fn bytes_for(graph: &Graph) -> u64 {
        let states = graph.state_count() as u64;
        states * states.div_ceil(BITS as u64) * size_of::<Word>() as u64 + 24 * graph.size()
    }

    pub(in crate::reduce) fn bytes(&self) -> u64 {
        size_of_val(self.words.as_slice()) as u64
    }

    /// Works out the preorder. The roots must reach every state.
    pub(in crate::reduce) fn new(rules: &Rules<'_>, counter: &mut StepCounter<'_>) -> Self {
        let graph = rules.graph;
        let steps_from = |source| {
            (graph.outgoing(source).iter()).map(move |step| (step.label, source, step.target))
        };
        let mut steps: Vec<Step> = graph.states().flat_map(steps_from).collect();
        steps.sort_unstable();
        let mut matrix = Self::by_initials(rules, &steps);
        let mut incoming = graph.incoming();
        incoming.change_rows(|row| {
            row.sort_unstable();
            true
        });
        let order = post_order(graph);
        let mut has_changed: Table<StateId, bool> = Table::filled(true, graph.state_count());
        let mut answering = vec![0; matrix.width];
        while has_changed.contains(&true) {
            for &target in &order {
                if !std::mem::take(&mut has_changed[target]) {
                    continue;
                }
                for sources in incoming.row(target).chunk_by(|a, b| a.0 == b.0) {
                    let (row, label) = (matrix.row(target), sources[0].0);
                    counter.add(predecessors(row, label, &steps, &incoming, &mut answering));
                    for &(_, source) in sources {
                        counter.add(matrix.width);
                        has_changed[source] |= matrix.narrow(source, &answering);
                    }
                }
            }
        }
        matrix
    }

    /// Makes the matrix of the pairs whose initials fit.
    fn by_initials(rules: &Rules<'_>, steps: &[Step]) -> Self {
        let graph = rules.graph;
        let width = graph.state_count().div_ceil(BITS);
        let mut row = vec![0; width];
        graph.states().for_each(|state| insert(&mut row, state));
        let words = row.repeat(graph.state_count());
        let mut matrix = Self { width, words };
        // Only a member of a group can simulate a member of that group.
        let mut confine = |group: &[StateId]| {
            row.fill(0);
            group.iter().for_each(|&state| insert(&mut row, state));
            group
                .iter()
                .for_each(|&state| _ = matrix.narrow(state, &row));
        };
        if rules.is_ready {
            let initials = &rules.initials.of;
            let mut states: Vec<StateId> = graph.states().collect();
            states.sort_unstable_by_key(|&state| initials[state]);
            (states.chunk_by(|&a, &b| initials[a] == initials[b])).for_each(confine);
        } else {
            for same in steps.chunk_by(|a, b| a.0 == b.0) {
                confine(&same.iter().map(|step| step.1).collect::<Vec<_>>());
            }
        }
        matrix
    }

    #[inline]
    pub(in crate::reduce) fn holds(&self, [state, other]: Pair) -> bool {
        contains(self.row(state), other)
    }

    #[inline]
    fn row(&self, state: StateId) -> &[Word] {
        &self.words[state.index() * self.width..][..self.width]
    }

    /// Keeps only the `allowed` states in the row of `state`, and says whether that removed any.
    fn narrow(&mut self, state: StateId, allowed: &[Word]) -> bool {
        let row = &mut self.words[state.index() * self.width..][..self.width];
        let mut removed = 0;
        for (word, allowed) in row.iter_mut().zip(allowed) {
            removed |= *word & !allowed;
            *word &= allowed;
        }
        removed != 0
    }
}

/// Sets `result` to the states that have a step with `label` into `targets`. It starts from the targets
/// or from the steps with the label, whichever are fewer, and returns the steps of work.
fn predecessors(
    targets: &[Word],
    label: LabelId,
    steps: &[Step],
    incoming: &Adjacency<StateId, (LabelId, StateId)>,
    result: &mut [Word],
) -> usize {
    result.fill(0);
    let steps = &steps[steps.partition_point(|step| step.0 < label)..];
    let steps = &steps[..steps.partition_point(|step| step.0 == label)];
    let target_count: u32 = targets.iter().map(|word| word.count_ones()).sum();
    // A look at the steps into one target costs about as much as four looks at the list.
    if steps.len() <= 4 * target_count as usize {
        for &(_, source, target) in steps {
            result[source.index() / BITS] |=
                Word::from(contains(targets, target)) << (source.index() % BITS);
        }
        return steps.len();
    }
    for (index, mut word) in targets.iter().copied().enumerate() {
        while word != 0 {
            let row = incoming.row(StateId::new(index * BITS + word.trailing_zeros() as usize));
            let row = row[row.partition_point(|step| step.0 < label)..].iter();
            (row.take_while(|step| step.0 == label)).for_each(|step| insert(result, step.1));
            word &= word - 1;
        }
    }
    target_count as usize
}

/// Lists the states so that each comes after its successors, except along a cycle.
fn post_order(graph: &Graph) -> Vec<StateId> {
    let (mut search, mut order) = (DfsPostOrder::empty(&graph.adjacency), Vec::new());
    for &root in &graph.roots {
        search.move_to(root);
        order.extend(std::iter::from_fn(|| search.next(&graph.adjacency)));
    }
    order
}

#[inline]
fn contains(row: &[Word], state: StateId) -> bool {
    row[state.index() / BITS] >> (state.index() % BITS) & 1 == 1
}

#[inline]
fn insert(row: &mut [Word], state: StateId) {
    row[state.index() / BITS] |= 1 << (state.index() % BITS);
}
