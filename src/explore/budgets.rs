//! Every number by which the scheduler shares out the work, each with its reason.
//!
//! The unit of work is a *step*: one result that the symbolic engine has to compute, which costs
//! about one look-up in a large hash table. Work is counted and never timed, so every run makes the
//! same choices.

use crate::base::Context;
use crate::lts::Size;

/// A number of steps that some work may take.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Budget(pub(crate) u64);

impl Budget {
    /// Only the memory limit ends the work.
    pub(crate) const UNLIMITED: Self = Self(u64::MAX);
}

// The grid engine. Its work is known in advance, from the number of its cells.

/// A grid of this many cells is filled in milliseconds, so no other engine is tried before it.
pub(super) const SMALL_GRID: u64 = 1 << 24;

/// Listing one state costs the hashed engine what this many cells cost the grid.
pub(super) const CELLS_PER_STATE: u64 = 200;

/// Before a larger grid is filled, the hashed engine may list one state per this many cells. If that
/// does not finish, a fortieth of the grid's time has been wasted.
pub(super) const CELLS_PER_TRIAL_STATE: u64 = 8192;

/// The symbolic engine may likewise take one step per this many cells. A step costs about 800
/// cells, so a failed trial wastes an eighth of the grid's time.
pub(super) const CELLS_PER_TRIAL_STEP: u64 = 6400;

/// Synthesis scans its sets hundreds of times, and a diagram is far smaller than a grid. So the
/// symbolic engine's trial is this many times as long there.
pub(super) const SYNTHESIS_FACTOR: u64 = 3;

/// The result of a synthesis is explored again only if that takes at most this many steps.
pub(crate) const SECOND_CHECK: Budget = Budget(1 << 22);

// The hashed and the symbolic engine. Nobody can tell their work in advance, so they take turns.

/// The hashed engine lists this many states before it estimates what each of them costs.
pub(super) const FIRST_LOOK: u64 = 4096;

/// The hashed engine first works alone for this many steps, a few hundredths of a second, so that a
/// small system does not pay for the search for a variable order.
pub(super) const HEAD_START: u64 = 1 << 18;

/// The head start is only this long where many things happen side by side, which suits diagrams.
pub(super) const SHORT_HEAD_START: u64 = 1 << 15;

/// A system is large if listing its states is known to take more steps than this, about a second.
pub(super) const LARGE: u64 = 1 << 23;

/// The symbolic engine first explores a yard without its sections, where it may see far more states
/// than there are. Such a count makes the yard large only for this many steps, so that the hashed
/// engine gets its turn where the sections leave few states.
pub(super) const TRUST_WITHOUT_BOUNDS: u64 = 1 << 22;

/// Until a system is known to be large, the hashed engine gets this many steps for each step of the
/// symbolic one, since it is the likelier to finish.
pub(super) const HASHED_LEAD: u64 = 2;

/// In a large system it gets one step per this many. It never stops altogether, since it alone can
/// prove that a Petri net is unbounded.
pub(super) const SYMBOLIC_LEAD: u64 = 32;

/// In the symbolic engine's first turn, each variable order gets this many steps. Each later turn
/// doubles its total, so that all the pauses together cost little.
pub(super) const FIRST_TURN: u64 = 1 << 13;

/// Once the diagrams hold all states, another engine would seldom be quicker with the counts. So
/// each turn for those is this many times as long as all the work before it.
pub(super) const COUNTING_FACTOR: u64 = 16;

/// In a Petri net that grows without a proof of that being found, saturation would go on for ever in
/// little memory. So it stops after this many steps per byte of the memory limit.
pub(super) const STEPS_PER_BYTE: u64 = 1;

/// A system that falls into parts is first tried whole, with this many steps for each variable order.
/// Diagrams cope well with a few parts, and then give a run in which those take turns.
pub(super) const TRIAL_OF_THE_WHOLE: u64 = 1 << 16;

/// A yard with more parts than this is never tried whole. Steps are no measure of that work, since
/// the states and their counts grow longer with each part.
pub(super) const FEW_PARTS: usize = 32;

/// An engine that meets the memory limit gets another try on its own, if its rival held more than
/// the limit divided by this. The parts of a system keep their states only within that share too.
pub(super) const CROWDING: u64 = 8;

/// Says whether an LTS of this many states is listed in a few seconds, and a formula evaluated on it
/// within the memory limit. If so, `verify` lists it where the diagrams are slow or cannot show a lasso.
pub(crate) fn is_listable(states: u64, context: &Context) -> bool {
    const BYTES_PER_STATE: u64 = 128;
    states <= 1 << 22 && context.allows(states * BYTES_PER_STATE)
}

// The search for a shortest run on diagrams, which can cost far more than finding the states did.

/// Each way to search gets this many steps at first, and four times as many in each later try.
pub(super) const FIRST_TRY: u64 = 1 << 15;

/// Returns the budget of a search that a potential guides. Such a search mostly succeeds, so it may
/// take some times the `steps` of all the work before it.
pub(crate) fn guided_search(steps: u64) -> Budget {
    Budget((1 << 22) + 4 * steps)
}

/// Returns the budget of a plain breadth-first search. That often fails, so it may cost only half of
/// the `steps` before it, or a small part of what listing `transitions` would cost instead.
pub(super) fn plain_search(steps: u64, transitions: u64) -> Budget {
    Budget((1 << 17).max(steps / 2).max(transitions / 32))
}

/// Returns how many states the grid's search for a shortest run may visit. A state costs it what
/// some hundreds of the grid's `states` have cost the flood fill.
pub(super) fn grid_search(states: u64) -> Budget {
    Budget((1 << 16) + states / 256)
}

/// The run of a test case need not be a shortest one, and there may be hundreds. So that search ends
/// after this many steps.
pub(super) const TEST_CASE: Budget = Budget(1 << 17);

// Random walks. Their work is counted in looks at a train, a place, a transition or an arc.

/// A step of the symbolic engine takes as long as this many such looks.
pub(crate) const LOOKS_PER_STEP: u64 = 16;

/// Returns the work of a quick look for trouble, in a system of this
/// [`size`](super::TransitionSystem::size). It ends within some tenths of a second.
pub(crate) fn quick_walks(size: u64) -> u64 {
    size.saturating_mul(200).min(20_000_000)
}

/// When no engine can finish, the walks may take some seconds.
pub(crate) const LAST_WALKS: u64 = 200_000_000;

/// Says whether the hashed engine may be able to hold this many states. Its ids have 32 bits, and
/// a state takes at least a word, a link to its parent, and a slot in the hash table.
pub(super) fn fits_hashed(states: u64, context: &Context) -> bool {
    const LEAST_BYTES_PER_STATE: u64 = 20;
    states <= u32::MAX.into() && context.allows(states * LEAST_BYTES_PER_STATE)
}

// Quotients and comparisons, which `view` finds without a listing of every state.

/// Says whether an LTS of this size is listed and minimised in a second or two, so that no other
/// method is worth a try.
pub(crate) fn is_quick_to_list(size: Size) -> bool {
    size.transitions <= 1 << 23
}

/// Says whether an LTS of this size can be held, whatever it then takes to minimise it.
pub(crate) fn may_be_listed(size: Size, context: &Context) -> bool {
    size.states.max(size.transitions) < (u32::MAX - 2).into()
        && context.allows(4 * size.states + 8 * size.transitions)
}

/// Says whether there is room to minimise it too.
pub(crate) fn is_reducible(size: Size, context: &Context) -> bool {
    may_be_listed(size, context) && context.allows(28 * size.states + 12 * size.transitions)
}

/// Where a listing of this many `transitions` would do, this returns the steps that the other methods
/// may take first, which waste a tenth of its time if they fail. It also returns how few transitions
/// confluence must leave, since it lists each of them more slowly than the grid does.
pub(crate) fn before_listing(transitions: u64) -> (Budget, u64) {
    (Budget(transitions / 16), transitions / 2)
}

/// Where no listing would do, a method gives up after this many steps, which is a few minutes.
pub(crate) const PATIENCE: Budget = Budget(1 << 29);

/// If the labels tell all steps of a state apart, the quotient is nearly always about as large as the
/// system. Finding the states, and each method, then get only this many steps, a few seconds.
pub(crate) const NOTHING_HIDDEN: Budget = Budget(1 << 22);

/// Finding the states again, with the trains that the labels tell apart, may take this many steps.
/// All the methods then cost many times that.
pub(crate) const LABELLED_STATES: Budget = Budget(1 << 27);

/// Several processes look for confluent steps only if the states are found in this many steps.
pub(crate) const BEFORE_SHARING: Budget = Budget(1 << 24);

/// Two systems are run side by side only if the states of each are found in this many steps.
pub(crate) const BEFORE_LOCKSTEP: Budget = Budget(1 << 26);

/// Returns the budget for that. Two versions of one system have about as many pairs of states as
/// either has states. Unrelated ones can have far more, and are better compared by their quotients.
pub(crate) fn lockstep(explored_steps: u64) -> Budget {
    Budget((1 << 23) + 4 * explored_steps)
}

/// Once confluence knows how many transitions it leaves, its rivals may go on for one step per this
/// many of those. A transition costs about as much time as a step, so if no rival finishes, the wait
/// has added an eighth to the whole time.
pub(crate) const TRANSITIONS_PER_STEP: u64 = 8;

/// A method that seldom wins the race runs at this fraction of the pace of the others.
pub(crate) const LONG_SHOT: u64 = 8;

/// Making a listed LTS deterministic costs at least this many times what listing it does.
pub(crate) const DETERMINISATION_FACTOR: u64 = 16;

/// Returns the budget of a round of signature refinement. A regular partition costs about what finding
/// the states did, and some more for each of its `blocks`. One that costs far more than that gets worse
/// with every round.
pub(crate) fn round(blocks: u64, explored_steps: u64) -> Budget {
    Budget((1 << 22) + 4 * explored_steps + 256 * blocks)
}

/// The subset construction expands this many sets before it judges from their sizes whether it can end.
pub(crate) const FIRST_SUBSETS: usize = 1 << 12;

/// A refusal suggests a coarser view only if that is found in this many steps, a second or two.
pub(crate) const ADVICE: Budget = Budget(1 << 22);

/// The coarsest view that it tries nearly always works, so that one may take longer.
pub(crate) const LAST_ADVICE: Budget = Budget(1 << 25);

/// Where `info` cannot list a system, each figure that may be costly gets this many steps.
pub(crate) const FIGURE: Budget = Budget(1 << 22);

// Formulas of CTL and LTL, on which a search for witnesses works beside the engines.

/// The search first works alone for this many steps, which settles what the first few states decide.
pub(crate) const FIRST_SEARCH: u64 = 1 << 12;

/// The engines settle every formula in the end, and the search only some. So it gets one step per this
/// many of theirs.
pub(crate) const ENGINES_LEAD: u64 = 2;

/// On diagrams, each formula first gets this many steps, and twice as many in each later round. So the
/// easy ones never wait for a hard one.
pub(crate) const FIRST_EVALUATION: u64 = 1 << 16;

/// Where no engine can finish and there is no time limit, the search gives up after this many steps,
/// which is some seconds.
pub(crate) const LAST_SEARCH: u64 = 1 << 26;

/// Once the verdicts are known, the engines get this many steps in all to find the states, for the sake
/// of better runs. They nearly always succeed on a yard, so they get longer there.
pub(crate) fn before_explaining(is_yard: bool) -> u64 {
    if is_yard { 1 << 28 } else { 1 << 25 }
}

/// A long lasso of the search is worth only this many steps, some tenths of a second, to find a shorter one.
pub(crate) const SHORTER_LASSO: Budget = Budget(1 << 21);

/// A net of CPN Tools has no such search, so formulas are first tried on this many of its markings. Each
/// try starts anew, which wastes little at this rate of growth.
pub(crate) const FIRST_MARKINGS: [u64; 3] = [1 << 9, 1 << 13, 1 << 17];

/// Each stretch of a lasso is a shortest one if that is found in this many steps.
pub(crate) const STRETCH: Budget = Budget(1 << 18);

/// Returns the work that the diagrams may put into a better run than the search has found. It leaves room
/// for a [`guided_search`].
pub(crate) fn better_run(explored_steps: u64) -> Budget {
    Budget(2 * guided_search(explored_steps).0)
}
