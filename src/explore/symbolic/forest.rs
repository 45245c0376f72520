//! The nodes of decision diagrams, their garbage collection, and the limits on work and memory.
//!
//! Diagrams are quasi-reduced: every path passes every level, and no two nodes have the same edges.
//! So two sets are equal exactly when they are the same node. Level 0 is the top.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use bitvec::bitvec;
use hashbrown::{HashMap, HashTable};

use super::cache::{Cache, FIRST_RELATION_CODE};
use super::node::{EMPTY, EVERYTHING, NodeId};
use crate::base::words::counted;
use crate::base::{Context, Error, memory_advice};
use crate::explore::Budget;

/// The limits are checked, and progress is reported, after this many steps at most.
const CHECK_EVERY: u64 = 1 << 12;

/// Collecting garbage also empties much of the cache, so it waits until nodes take this much.
const FIRST_COLLECTION: u64 = 1 << 30;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Edge {
    pub(super) value: u32,
    pub(super) child: NodeId,
}

/// A set of states in a forest. Its nodes are safe from garbage collection while it lives.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Set(Arc<NodeId>);

/// Why work on a forest stopped. The forest stays valid, and a repeated call finds most of its
/// earlier work in the cache.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    Budget,
    /// This many nodes were in use when the memory ran out.
    Memory(u32),
    /// A variable's value does not fit in 32 bits.
    Overflow,
}

/// The result of work that a limit can stop.
pub(crate) type Halting<T> = Result<T, Halt>;

/// Stores the nodes of many decision diagrams, which share them.
pub(super) struct Forest {
    pub(super) levels: usize,
    /// A node is a header, whose `value` is its number of edges, and then its edges by rising value.
    cells: Vec<Edge>,
    /// Every node, with its hash, so that growing the table reads no node.
    unique: HashTable<(NodeId, u32)>,
    /// The collected nodes whose cells can be used again, by number of edges.
    free: HashMap<usize, Vec<NodeId>>,
    cells_in_use: usize,
    pub(super) cache: Cache,
    /// The *drafts* are the edges of the nodes under construction. They form a stack: a recursive
    /// call notes its height as `base`, pushes its edges, and turns them into a node with
    /// [`finish`](Self::finish).
    pub(super) drafts: Vec<Edge>,
    /// This is saturation's work list, as a stack like `drafts`. It has the values whose child has
    /// grown, so that events must be fired from them again.
    pub(super) grown: Vec<u32>,
    /// These are the children of the drafts that were left when the last operation halted. They
    /// stay valid only until the next operation starts.
    pub(super) abandoned: Vec<NodeId>,
    roots: Vec<Arc<NodeId>>,
    /// Each relation takes a range of operation codes for its keys in the cache. This is the first
    /// code that is still free.
    pub(super) next_code: u32,
    /// This measures the work done so far. A step is one result that was not in the cache, and had
    /// to be computed.
    pub(super) steps: u64,
    /// Whether variables may count many tokens. Saturation then uses [sweeps](super::sweeps), and a
    /// node with many edges counts as several steps, since its edges are most of the work.
    pub(super) has_counters: bool,
    /// Saturation by sweeps has met no larger value than this.
    pub(super) largest_value: u32,
    /// Garbage has been collected this many times. Each time, the ids of dead nodes become free.
    pub(super) collections: u64,
    /// This much memory is set aside for the [memos](super::Memo) that are in use.
    pub(super) memo_bytes: u64,
    reported: u64,
    next_check: u64,
    /// Work halts once `steps` passes this limit. When variable orders compete on several threads,
    /// another thread may lower it at any time.
    pub(super) step_limit: Arc<AtomicU64>,
    /// Work halts once `steps` passes this limit too, which [`allow`](Self::allow) leaves as it is.
    /// In a race among methods, a rival that has finished lowers it.
    pub(super) race_limit: Arc<AtomicU64>,
    /// Garbage is collected when the nodes take more bytes than this.
    pub(super) collection_threshold: u64,
    pub(super) context: Context,
}

impl Set {
    pub(super) fn node(&self) -> NodeId {
        *self.0
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.node() == EMPTY
    }
}

impl From<Halt> for Error {
    fn from(halt: Halt) -> Self {
        match halt {
            Halt::Budget => Self::limit("the decision diagrams passed their limit on work"),
            Halt::Overflow => Self::limit("a count in a state does not fit in 32 bits"),
            Halt::Memory(nodes) => {
                let nodes = counted(nodes, "node");
                Self::limit(format!(
                    "the decision diagrams passed the memory limit, at {nodes}"
                ))
                .with_help(memory_advice())
            }
        }
    }
}

/// Widens a stored hash to 64 bits. Both halves must vary, because hashbrown takes a tag from the
/// high bits and a slot from the low ones.
#[inline(always)]
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash.rotate_left(7))
}

impl Forest {
    pub(super) fn new(levels: usize, context: &Context) -> Self {
        Self {
            levels,
            cells: vec![Edge::default(); EVERYTHING.index() + 1],
            unique: HashTable::new(),
            free: HashMap::new(),
            cells_in_use: 0,
            cache: Cache::new(),
            drafts: Vec::new(),
            grown: Vec::new(),
            abandoned: Vec::new(),
            roots: Vec::new(),
            next_code: FIRST_RELATION_CODE,
            steps: 0,
            has_counters: false,
            largest_value: 0,
            collections: 0,
            memo_bytes: 0,
            reported: 0,
            next_check: 0,
            step_limit: Arc::new(u64::MAX.into()),
            race_limit: Arc::new(u64::MAX.into()),
            collection_threshold: FIRST_COLLECTION.min(context.max_memory() / 4),
            context: context.clone(),
        }
    }

    /// Allows `budget` more steps from now on.
    pub(super) fn allow(&mut self, budget: Budget) {
        self.step_limit = Arc::new(self.steps.saturating_add(budget.0).into());
        self.next_check = self.steps;
    }

    /// Runs a top-level operation on the forest. The operations recurse once for each level, so
    /// with many levels the work runs on a thread with a larger stack.
    pub(super) fn run<T: Send>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Halting<T> + Send,
    ) -> Halting<T> {
        const SHALLOW: usize = 300;
        const STACK_PER_LEVEL: usize = 4096;
        self.abandoned.clear();
        self.collect_if_due()?;
        let result = if self.levels <= SHALLOW {
            work(self)
        } else {
            let thread =
                std::thread::Builder::new().stack_size((self.levels + SHALLOW) * STACK_PER_LEVEL);
            let no_stack = self.out_of_memory();
            std::thread::scope(|scope| {
                let running = thread
                    .spawn_scoped(scope, || work(self))
                    .map_err(|_| no_stack)?;
                running
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            })
        };
        self.abandoned
            .extend(self.drafts.drain(..).map(|edge| edge.child));
        self.grown.clear();
        result
    }

    /// Like [`run`](Self::run), for an operation that gives a set.
    pub(super) fn compute(
        &mut self,
        work: impl FnOnce(&mut Self) -> Halting<NodeId> + Send,
    ) -> Halting<Set> {
        self.run(work).map(|node| self.hold(node))
    }

    pub(super) fn hold(&mut self, node: NodeId) -> Set {
        if self.roots.len() == self.roots.capacity() {
            self.roots.retain(|root| Arc::strong_count(root) > 1);
            self.roots.reserve(self.roots.len());
        }
        Set(Arc::clone(self.roots.push_mut(Arc::new(node))))
    }

    #[inline(always)]
    pub(super) fn edges(&self, node: NodeId) -> &[Edge] {
        &self.cells[self.span(node)]
    }

    /// Returns the indices of the cells that hold a node's edges. A recursive operation loops over
    /// these and not over a slice, because adding a node may reallocate the cells.
    #[inline(always)]
    pub(super) fn span(&self, node: NodeId) -> std::ops::Range<usize> {
        let first = node.index() + 1;
        first..first + self.cells[node.index()].value as usize
    }

    #[inline(always)]
    pub(super) fn cell(&self, index: usize) -> Edge {
        self.cells[index]
    }

    /// The child of `node` under `value`.
    #[inline(always)]
    pub(super) fn child(&self, node: NodeId, value: u32) -> NodeId {
        if node == EVERYTHING {
            return EVERYTHING;
        }
        let edges = self.edges(node);
        let found = edges.binary_search_by_key(&value, |edge| edge.value);
        found.map_or(EMPTY, |index| edges[index].child)
    }

    /// Adds an edge to the node under construction, unless it leads to the empty set.
    #[inline(always)]
    pub(super) fn push(&mut self, value: u32, child: NodeId) {
        if child != EMPTY {
            self.drafts.push(Edge { value, child });
        }
    }

    /// Pops the drafts from `base` on, and returns the node that has them as its edges. An existing
    /// node is reused, and no edges give [`EMPTY`].
    #[inline]
    pub(super) fn finish(&mut self, base: usize) -> Halting<NodeId> {
        self.count_edges(self.drafts.len() - base);
        let drafts = &self.drafts[base..];
        if drafts.is_empty() {
            return Ok(EMPTY);
        }
        let mix = |hash: u64, edge: &Edge| {
            let word = u64::from(edge.value) << 32 | u64::from(edge.child.0);
            (hash.rotate_left(23) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        let hash = drafts.iter().fold(0, mix);
        let hash = ((hash ^ hash >> 32).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 32) as u32;
        let is_same = |&(node, other): &(NodeId, u32)| other == hash && self.edges(node) == drafts;
        let node = match self.unique.find(spread(hash), is_same) {
            Some(&(node, _)) => node,
            None => self.insert(base, hash)?,
        };
        self.drafts.truncate(base);
        Ok(node)
    }

    fn insert(&mut self, base: usize, hash: u32) -> Halting<NodeId> {
        let count = self.drafts.len() - base;
        if self.unique.len() == self.unique.capacity() {
            self.require(2 * self.unique.allocation_size() as u64)?;
        }
        let reused = self.free.get_mut(&count).and_then(Vec::pop);
        let node = reused.map_or_else(|| self.append(count + 1), Ok)?;
        self.cells[node.index()].value = count as u32;
        self.cells[node.index() + 1..][..count].copy_from_slice(&self.drafts[base..]);
        self.cells_in_use += count + 1;
        self.unique
            .insert_unique(spread(hash), (node, hash), |entry| spread(entry.1));
        Ok(node)
    }

    /// Adds `count` cells, and returns the first.
    fn append(&mut self, count: usize) -> Halting<NodeId> {
        let first = self.cells.len();
        if first + count > self.cells.capacity() {
            let more = count.max(first / 4).max(1 << 10);
            self.require((more * size_of::<Edge>()) as u64)?;
            if first + more > u32::MAX as usize {
                return Err(self.out_of_memory());
            }
            self.cells.reserve_exact(more);
        }
        self.cells.resize(first + count, Edge::default());
        Ok(NodeId::new(first))
    }

    pub(super) fn bytes(&self) -> u64 {
        let cells = self.cells.capacity() * size_of::<Edge>();
        let drafts = self.drafts.capacity() * size_of::<Edge>();
        (cells + 2 * drafts + self.unique.allocation_size()) as u64
            + self.cache.bytes()
            + self.memo_bytes
    }

    /// Fails unless `more` bytes fit. An eighth of the limit stays free for the collector's marks
    /// and for the caller's small tables.
    pub(super) fn require(&self, more: u64) -> Halting<()> {
        let bytes = self.bytes() + more;
        (self.context.allows(bytes + bytes / 7))
            .then_some(())
            .ok_or(self.out_of_memory())
    }

    /// Stores a result in an operation's own table, unless the table cannot grow within the memory limit.
    pub(super) fn remember<Key: Eq + std::hash::Hash>(
        &mut self,
        known: &mut hashbrown::HashMap<Key, NodeId>,
        key: Key,
        result: NodeId,
    ) -> Halting<()> {
        if known.len() == known.capacity() {
            self.require(3 * known.allocation_size() as u64)?;
        }
        known.insert(key, result);
        Ok(())
    }

    fn out_of_memory(&self) -> Halt {
        Halt::Memory(self.unique.len() as u32)
    }

    /// Counts one step of work.
    #[inline(always)]
    pub(super) fn step(&mut self) -> Halting<()> {
        self.steps += 1;
        if self.steps > self.next_check {
            self.check()
        } else {
            Ok(())
        }
    }

    /// Counts the work of handling this many `edges`, if variables may count many tokens. The
    /// limits are not checked until the next [`step`](Self::step).
    #[inline(always)]
    pub(super) fn count_edges(&mut self, edges: usize) {
        const EDGES_PER_STEP: u64 = 6;
        self.steps += u64::from(self.has_counters) * edges as u64 / EDGES_PER_STEP;
    }

    /// Counts work that was done outside the forest.
    pub(super) fn charge(&mut self, steps: u64) -> Halting<()> {
        self.steps += steps;
        self.step()
    }

    /// Reports progress, grows the cache if that is due, and checks the limits. When it is called
    /// depends only on this forest's own steps, and not on other threads, so the cache grows in the
    /// same way on every run.
    #[cold]
    fn check(&mut self) -> Halting<()> {
        /// A cache with more entries than this for each node gains little.
        const ENTRIES_PER_NODE: usize = 4;
        /// With too small a cache, results are computed again and again. So if the memory limit
        /// keeps the cache from growing, the work halts once it has taken this many steps per cache
        /// entry.
        const MOST_REFILLS: u64 = 128;
        self.context.advance(self.steps - self.reported);
        self.reported = self.steps;
        self.next_check = self.steps + CHECK_EVERY.min(self.cache.capacity() as u64 / 4);
        let larger = 2 * self.cache.bytes();
        if self.cache.is_crowded()
            && self.cache.capacity()
                < (ENTRIES_PER_NODE * self.unique.len())
                    .max(self.steps as usize / 16)
                    .max(1 << 16)
        {
            if self.context.allows(3 * larger) && self.require(larger).is_ok() {
                self.cache.double();
            } else if self.steps > MOST_REFILLS * self.cache.capacity() as u64 {
                return Err(self.out_of_memory());
            }
        }
        self.require(0)?;
        let limits = [&self.step_limit, &self.race_limit].map(|it| it.load(Ordering::Relaxed));
        (self.steps <= limits[0].min(limits[1]))
            .then_some(())
            .ok_or(Halt::Budget)
    }

    /// Collects garbage if the nodes take too much memory. Call it only where every node that is
    /// still needed can be reached from a [`Set`] or a draft.
    #[inline(always)]
    pub(super) fn collect_if_due(&mut self) -> Halting<()> {
        if self.node_bytes() > self.collection_threshold {
            self.collect()
        } else {
            Ok(())
        }
    }

    fn node_bytes(&self) -> u64 {
        (self.cells_in_use * size_of::<Edge>() + self.unique.len() * 16) as u64
    }

    /// Collects garbage by mark and sweep. Nodes are not moved, because the recursive calls that
    /// are under way hold their ids.
    #[cold]
    fn collect(&mut self) -> Halting<()> {
        self.roots.retain(|root| Arc::strong_count(root) > 1);
        let mut alive = bitvec![0; self.cells.len()];
        alive[..=EVERYTHING.index()].fill(true);
        let drafted = self.drafts.iter().map(|edge| edge.child);
        let mut stack: Vec<NodeId> = self
            .roots
            .iter()
            .map(|root| **root)
            .chain(drafted)
            .collect();
        while let Some(node) = stack.pop() {
            if !alive.replace(node.index(), true) {
                stack.extend(self.edges(node).iter().map(|edge| edge.child));
            }
        }
        self.cache.retain(|node| alive[node.index()]);
        let swept = self.unique.len() as u64;
        let mut survivors = HashTable::with_capacity(alive.count_ones());
        for entry @ (node, hash) in std::mem::take(&mut self.unique) {
            if alive[node.index()] {
                survivors.insert_unique(spread(hash), entry, |entry| spread(entry.1));
            } else {
                let count = self.cells[node.index()].value as usize;
                self.free.entry(count).or_default().push(node);
                self.cells_in_use -= count + 1;
            }
        }
        (self.unique, self.collections) = (survivors, self.collections + 1);
        self.collection_threshold = self.collection_threshold.max(self.node_bytes() / 2 * 3);
        self.charge(swept / 8)
    }
}
