//! The scheduler, which shares the work on a question among the engines.
//!
//! The grid's work is known in advance, so a small grid is filled at once. The work of the other two
//! engines is not, so they take turns of growing length, and the first to finish answers. Before a
//! large grid they do so only for a small part of the grid's time. The numbers are in [`budgets`].

use super::budgets::{self, Budget, fits_hashed};
use super::grid::{self, FilledGrid};
use super::hashed::Labelled;
use super::symbolic::{Halt, Halting, Tournament};
use super::{
    Counts, ListedStates, Listing, Question, StepId, StepLabels, SymbolicStates, TransitionSystem,
};
use crate::base::{Context, EngineKind, Error, ErrorKind, Hint, Result, message};
use crate::lts::ExactSize;

/// Explores one system, and keeps what the engines have found for the next question.
pub(crate) struct Explorer<'s, S: TransitionSystem> {
    pub(crate) system: &'s S,
    /// The diagrams do not tell apart what this swaps. By default it swaps all that runs alike.
    symmetry: Option<S::Symmetry>,
    pub(super) grid: Option<FilledGrid<'s>>,
    /// The hashed engine keeps its states, however far it has come.
    pub(crate) hashed: Option<S::Listed<'s>>,
    /// This is the symbolic engine while it looks for the reachable states.
    tournament: Option<Tournament<S::Encoding<'s>>>,
    /// This is the symbolic engine once it has found them.
    pub(super) symbolic: Option<S::Symbolic<'s>>,
    /// The symbolic engine has seen about this many states. It is only a hint, since that engine may
    /// leave out the sections of a yard at first, and count the trains of a line as one.
    seen_states: u64,
    /// These engines have met the memory limit during the current question, while the other engines
    /// held little memory. Another try on their own would not help them.
    failures: Vec<(EngineKind, Error)>,
    /// If this is set, the engines stop taking turns after one round, which leaves its steps here.
    round: Option<u64>,
}

/// The reachable states, in the form of the engine that has found them.
pub(crate) enum StateSpace<'e, 's, S: TransitionSystem + 's> {
    Grid(&'e mut FilledGrid<'s>),
    Hashed(&'e mut S::Listed<'s>),
    Symbolic(&'e mut S::Symbolic<'s>),
}

/// How far the hashed and the symbolic engine may go. A limit of 0 leaves an engine out.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    /// The hashed engine may list this many states.
    pub(super) states: u64,
    /// Each variable order of the symbolic engine may take this many steps.
    pub(super) steps: u64,
}

/// Returns the error for an engine that was asked for by name, and cannot do the job.
pub(crate) fn declined(engine: EngineKind, why: &str) -> Error {
    Error::input(format!("the {engine} engine declines: {why}")).with_help(message![
        "leave out ",
        Hint::Engine,
        ", and an engine that can do it is chosen"
    ])
}

impl<'s, S: TransitionSystem> Explorer<'s, S> {
    pub(crate) fn new(system: &'s S) -> Self {
        Self {
            system,
            symmetry: None,
            grid: None,
            hashed: None,
            tournament: None,
            symbolic: None,
            seen_states: 0,
            failures: Vec::new(),
            round: None,
        }
    }

    /// Lets the diagrams take as alike only what `symmetry` swaps.
    pub(crate) fn set_symmetry(&mut self, symmetry: S::Symmetry) {
        (self.symmetry, self.tournament, self.symbolic) = (Some(symmetry), None, None);
    }

    /// Makes the diagrams tell steps of different classes apart. Those that do so already are kept.
    pub(crate) fn tell_apart(&mut self, class: &dyn Fn(StepId) -> u32) {
        let known = self.symmetry.as_ref();
        if !known.is_some_and(|symmetry| self.system.respects(symmetry, class)) {
            self.set_symmetry(self.system.symmetry(class));
        }
    }

    /// Returns a state space that can answer `question`. It explores only if none is known yet.
    pub(crate) fn explore(
        &mut self,
        question: Question,
        context: &Context,
    ) -> Result<StateSpace<'_, 's, S>> {
        let engine = self.engine_for(question, context)?;
        let space = match engine {
            EngineKind::Grid => self.grid.as_mut().map(StateSpace::Grid),
            EngineKind::Hashed => self.hashed.as_mut().map(StateSpace::Hashed),
            EngineKind::Symbolic => self.symbolic.as_mut().map(StateSpace::Symbolic),
        };
        Ok(space.expect("the engine that answers keeps its states"))
    }

    /// Lets the engines work for one round on the states that a formula needs, so that the caller can do
    /// other work in between. Returns the steps of that round, or `None` once the states are known.
    pub(crate) fn advance(&mut self, context: &Context) -> Result<Option<u64>> {
        let question = Question::Formula;
        if context.engine().is_none() && self.symbolic.is_none() && !self.listing_answers(question)
        {
            self.round = Some(0);
            let found = self.take_turns(question, Limits::BOTH, context);
            if let (Some(steps @ 1..), None) = (self.round.take(), found?) {
                return Ok(Some(steps));
            }
        }
        self.engine_for(question, context).map(|_| None)
    }

    pub(crate) fn counts(&mut self, context: &Context) -> Result<Counts> {
        match self.explore(Question::Counts, context)? {
            StateSpace::Grid(grid) => Ok(grid.counts(context)),
            StateSpace::Hashed(listed) => listed.counts(context),
            StateSpace::Symbolic(space) => Ok(space.counts(context)?),
        }
    }

    pub(crate) fn size(&mut self, context: &Context) -> Result<ExactSize> {
        Ok(match self.explore(Question::Size, context)? {
            StateSpace::Grid(grid) => grid.counts(context).size(),
            StateSpace::Hashed(listed) => ExactSize {
                states: listed.space().state_count().into(),
                transitions: listed.space().transition_count().into(),
            },
            StateSpace::Symbolic(space) => space.size(context)?,
        })
    }

    /// Returns the states as decision diagrams, unless finding them passes `budget` or the memory limit.
    pub(crate) fn diagrams(
        &mut self,
        budget: Budget,
        context: &Context,
    ) -> Result<Option<&mut S::Symbolic<'s>>> {
        if self.symbolic.is_none() {
            let (states, steps) = (0, budget.0);
            self.take_turns(Question::Formula, Limits { states, steps }, context)?;
        }
        Ok(self.symbolic.as_mut())
    }

    /// Hands the states over as an LTS.
    pub(crate) fn listing(
        &mut self,
        labels: StepLabels,
        context: &Context,
    ) -> Result<Box<dyn Listing + 's>> {
        let engine = self.engine_for(Question::Listing, context)?;
        (self.tournament, self.symbolic) = (None, None);
        match (engine, self.grid.take(), self.hashed.take()) {
            (EngineKind::Grid, Some(grid), _) => grid.into_listing(labels, context),
            (_, _, listed) => {
                let space = listed.expect("only two engines list states").into_space();
                Ok(Box::new(Labelled::new(
                    space,
                    labels.table.into(),
                    labels.of_steps,
                )))
            }
        }
    }

    /// Says whether the system is so small that an engine answers `question` at once. That is not
    /// tried where an engine is asked for by name.
    pub(crate) fn is_small(&mut self, question: Question, context: &Context) -> Result<bool> {
        if context.engine().is_some() {
            return Ok(false);
        }
        if self
            .cells(question)
            .is_some_and(|cells| cells <= budgets::SMALL_GRID)
        {
            return Ok(true);
        }
        let states = self.trial(question).states;
        let found = self.head_start(question, states, context);
        self.unless_at_limit(EngineKind::Hashed, found, context)
    }

    /// Says whether the symbolic engine soon answers `question`, although the system could be split.
    pub(super) fn answers_whole(&mut self, question: Question, context: &Context) -> Result<bool> {
        let limits = Limits {
            states: 0,
            steps: budgets::TRIAL_OF_THE_WHOLE,
        };
        let is_answered = self.take_turns(question, limits, context)?.is_some();
        if !is_answered {
            (self.tournament, self.symbolic) = (None, None);
        }
        Ok(is_answered)
    }

    /// Returns the memory that the engines hold.
    pub(super) fn bytes(&mut self) -> u64 {
        let grid = self.grid.as_ref().map_or(0, FilledGrid::bytes);
        grid + self.hashed_bytes() + self.symbolic_bytes()
    }

    /// Returns the engine that answers `question`, after as much exploring as that needs.
    pub(crate) fn engine_for(
        &mut self,
        question: Question,
        context: &Context,
    ) -> Result<EngineKind> {
        use EngineKind::{Grid, Hashed, Symbolic};
        (self.symbolic.iter_mut()).for_each(|it| it.diagrams().sets.stop_with(context));
        let known = [
            (Grid, self.grid.is_some() && question != Question::Formula),
            (
                Symbolic,
                self.symbolic.is_some() && question != Question::Listing,
            ),
            (Hashed, self.listing_answers(question)),
        ];
        let is_allowed = |engine| context.engine().is_none_or(|forced| forced == engine);
        if let Some((engine, _)) = known.into_iter().find(|it| it.1 && is_allowed(it.0)) {
            return Ok(engine);
        }
        self.failures.clear();
        let found = match context.engine() {
            Some(Grid) => return self.fill_grid(question, context).map(|()| Grid),
            Some(Symbolic) if question == Question::Listing => {
                let why = "it counts states, but cannot list them as an LTS";
                return Err(declined(Symbolic, why));
            }
            Some(Hashed) => self.take_turns(question, Limits::HASHED, context)?,
            _ => self.schedule(question, context)?,
        };
        // The engine that failed first is the likeliest to do with more memory. But where the system
        // may be unbounded, the hashed engine's error is of more use, since it names what grows.
        let preferred = context.engine().or(S::MAY_BE_UNBOUNDED.then_some(Hashed));
        let best = self.failures.iter().position(|it| Some(it.0) == preferred);
        found.ok_or_else(|| self.failures.swap_remove(best.unwrap_or(0)).1)
    }

    /// Tries one way after another. Returns `None` if every engine has met a limit.
    fn schedule(&mut self, question: Question, context: &Context) -> Result<Option<EngineKind>> {
        if let Some(cells) = self.cells(question).filter(|_| context.engine().is_none()) {
            if cells > budgets::SMALL_GRID
                && let Some(engine) = self.take_turns(question, self.trial(question), context)?
            {
                return Ok(Some(engine));
            }
            (self.hashed, self.tournament, self.symbolic) = (None, None, None);
            let filled = self.fill_grid(question, context).map(|()| true);
            if self.unless_at_limit(EngineKind::Grid, filled, context)? {
                return Ok(Some(EngineKind::Grid));
            }
        }
        if let Some(engine) = self.take_turns(question, Limits::BOTH, context)? {
            return Ok(Some(engine));
        }
        // One engine has met the memory limit, so each now gets all the memory in turn.
        let mut alone = vec![Limits::SYMBOLIC];
        if context.engine().is_none() {
            let is_first = fits_hashed(self.seen_states, context);
            alone.insert(usize::from(!is_first), Limits::HASHED);
        }
        for limits in alone {
            if let Some(engine) = self.take_turns(question, limits, context)? {
                return Ok(Some(engine));
            }
        }
        Ok(None)
    }

    /// Returns the number of cells of the system's grid, if it has one that suits `question`.
    pub(super) fn cells(&self, question: Question) -> Option<u64> {
        // A formula would need the grid's states as an LTS, which takes far more memory.
        let yard = self
            .system
            .as_yard()
            .filter(|_| question != Question::Formula);
        yard.and_then(grid::cell_count)
    }

    /// Returns how far the other engines may go before the grid is filled.
    fn trial(&self, question: Question) -> Limits {
        let factor = match question {
            Question::Classification { copies: 2.. } => budgets::SYNTHESIS_FACTOR,
            _ => 1,
        };
        self.cells(question).map_or(Limits::BOTH, |cells| Limits {
            states: cells / budgets::CELLS_PER_TRIAL_STATE,
            steps: cells / budgets::CELLS_PER_TRIAL_STEP * factor,
        })
    }

    pub(super) fn fill_grid(&mut self, question: Question, context: &Context) -> Result<()> {
        let yard = self.system.as_yard().ok_or("it takes only yards");
        let grid = yard.and_then(|yard| FilledGrid::new(yard, question, context));
        self.grid = Some(grid.map_err(|why| declined(EngineKind::Grid, why))??);
        Ok(())
    }

    /// Lets the hashed and the symbolic engine take turns. Returns the first to finish, or `None`
    /// once one of them has met the memory limit, or both have come to the end of their `limits`.
    pub(super) fn take_turns(
        &mut self,
        question: Question,
        mut limits: Limits,
        context: &Context,
    ) -> Result<Option<EngineKind>> {
        use EngineKind::{Hashed, Symbolic};
        // Where the symbolic engine is asked for, a listing serves only to prove unboundedness.
        let is_forced = context.engine() == Some(Symbolic);
        let has_failed = |engine| self.failures.iter().any(|failure| failure.0 == engine);
        if has_failed(Hashed) || is_forced && !S::MAY_BE_UNBOUNDED {
            limits.states = 0;
        }
        if has_failed(Symbolic) || question == Question::Listing {
            limits.steps = 0;
        }
        if limits.steps == 0 && limits.states == 0 {
            return Ok(None);
        } else if limits.steps == 0 {
            (self.tournament, self.symbolic) = (None, None);
            let listed = self.list(question, u64::MAX, limits.states, context);
            return Ok(self
                .unless_at_limit(Hashed, listed, context)?
                .then_some(Hashed));
        }
        if limits.states == 0 {
            self.hashed = None;
        }
        let mut listed = self.head_start(question, limits.states, context);
        let mut allowed = self.hashed.as_ref().map_or(0, ListedStates::steps);
        let mut last_steps = 0;
        loop {
            let has_failed = listed.is_err();
            if self.unless_at_limit(Hashed, listed, context)? && !is_forced {
                (self.tournament, self.symbolic) = (None, None);
                return Ok(Some(Hashed));
            } else if has_failed {
                return Ok(None);
            } else if last_steps > 0 && self.round.is_some() {
                self.round = Some(last_steps);
                return Ok(None);
            }
            let steps = match self.saturate(question, limits.steps, context) {
                Ok(None) => return Ok(Some(Symbolic)),
                Ok(Some(steps)) => steps,
                Err(Halt::Budget) if limits.steps < u64::MAX => {
                    return self.take_turns(question, Limits { steps: 0, ..limits }, context);
                }
                Err(halt) => {
                    self.unless_at_limit(Symbolic, Err(halt.into()), context)?;
                    return Ok(None);
                }
            };
            let cost = self
                .hashed
                .as_ref()
                .map_or(1, ListedStates::steps_per_state);
            // Before a grid, the symbolic engine leads as in a large system. If its trial fails, the
            // hashed engine then lists all the states that its own trial allows. It also leads for a
            // formula on a yard, where a listing would still have to be turned into an LTS.
            let is_large = is_forced
                || limits.steps < u64::MAX
                || question == Question::Formula && self.system.as_yard().is_some()
                || self.seen_states.saturating_mul(cost) > budgets::LARGE;
            let tournament = self.tournament.as_ref();
            allowed += match is_large && !tournament.is_some_and(Tournament::has_seen_growth) {
                true => steps / budgets::SYMBOLIC_LEAD,
                false => steps * budgets::HASHED_LEAD,
            };
            (listed, last_steps) = (self.list(question, allowed, limits.states, context), steps);
        }
    }

    /// Gives the hashed engine its first turn, and says whether it has the answer.
    fn head_start(&mut self, question: Question, states: u64, context: &Context) -> Result<bool> {
        if context.engine().is_some() {
            return self.list(question, 1, states, context);
        }
        let is_done = self.list(question, budgets::SHORT_HEAD_START, states, context)?;
        match self.hashed.as_ref().is_none_or(ListedStates::is_concurrent) {
            true => Ok(is_done),
            false => self.list(question, budgets::HEAD_START, states, context),
        }
    }

    /// Lets the hashed engine go on until it has taken `steps` in all, or has listed `most_states`.
    /// Says whether it has the answer.
    fn list(
        &mut self,
        question: Question,
        steps: u64,
        most_states: u64,
        context: &Context,
    ) -> Result<bool> {
        if self.system.least_states() > most_states.min(steps) {
            return Ok(false);
        }
        let context = &context.reserving(self.symbolic_bytes());
        while !self.listing_answers(question) {
            let listed = match &mut self.hashed {
                Some(listed) => listed,
                none => none.insert(self.system.start_listing(context)?),
            };
            let count = listed.space().state_count();
            let more = match steps.saturating_sub(listed.steps()) / listed.steps_per_state() {
                _ if count > most_states => return Ok(false),
                _ if count < budgets::FIRST_LOOK => budgets::FIRST_LOOK - count,
                0 => return Ok(false),
                // Each pause costs a little, and the cost of a state may change as the search goes on.
                more => more.clamp(count / 8, count),
            };
            listed.explore(most_states.min(count + more), context)?;
        }
        Ok(true)
    }

    fn listing_answers(&self, question: Question) -> bool {
        let space = self.hashed.as_ref().map(ListedStates::space);
        space.is_some_and(|space| {
            space.is_complete() || question == Question::Verdict && space.deadlock_count() > 0
        })
    }

    /// Gives the symbolic engine one turn. Returns the steps of that turn, or `None` if the engine
    /// has the answer. It halts once a variable order has taken `most_steps`.
    fn saturate(
        &mut self,
        question: Question,
        most_steps: u64,
        context: &Context,
    ) -> Halting<Option<u64>> {
        let (system, context) = (self.system, &context.reserving(self.hashed_bytes()));
        let space = match &mut self.symbolic {
            Some(space) => {
                let has_steps_left = space.diagrams().sets.steps() < most_steps;
                has_steps_left.then_some(space).ok_or(Halt::Budget)?
            }
            None => {
                let symmetry = self.symmetry.get_or_insert_with(|| system.symmetry(&|_| 0));
                let start = || system.start_saturation(symmetry, context);
                let tournament = self.tournament.get_or_insert_with(start);
                let before = tournament.steps();
                if S::MAY_BE_UNBOUNDED && before / budgets::STEPS_PER_BYTE > context.max_memory() {
                    return Err(Halt::Budget);
                }
                let winner = tournament.round(Budget(most_steps), context);
                self.seen_states = tournament.seen_states();
                let Some((encoding, sets)) = winner? else {
                    return Ok(Some(tournament.steps() - before));
                };
                self.tournament = None;
                self.symbolic.insert(system.symbolic(encoding, sets)?)
            }
        };
        let turn = (budgets::FIRST_TURN + space.diagrams().sets.steps()) * budgets::COUNTING_FACTOR;
        space.diagrams().sets.allow(Budget(turn));
        let outcome = match question {
            Question::Verdict => space.states(S::TROUBLE, context).map(drop),
            Question::Size => space.size(context).map(drop),
            Question::Counts | Question::Classification { .. } => space.counts(context).map(drop),
            Question::Formula | Question::Listing => Ok(()),
        };
        space.diagrams().sets.allow(Budget::UNLIMITED);
        match outcome {
            Err(Halt::Budget) => Ok(Some(turn)),
            outcome => outcome.map(|()| None),
        }
    }

    /// Passes on the `outcome` of an engine's turn. If the engine has met a limit, it loses its
    /// states, and the outcome is false. It may try again later only if others held much of the memory.
    fn unless_at_limit(
        &mut self,
        engine: EngineKind,
        outcome: Result<bool>,
        context: &Context,
    ) -> Result<bool> {
        let error = match outcome {
            Err(error) if error.kind() == ErrorKind::Limit => error,
            outcome => return outcome,
        };
        match engine {
            EngineKind::Grid => {}
            EngineKind::Hashed => self.hashed = None,
            EngineKind::Symbolic => (self.tournament, self.symbolic) = (None, None),
        }
        if self.bytes() <= context.max_memory() / budgets::CROWDING {
            self.failures.push((engine, error));
        }
        Ok(false)
    }

    fn hashed_bytes(&self) -> u64 {
        self.hashed.as_ref().map_or(0, |it| it.space().bytes())
    }

    pub(super) fn symbolic_bytes(&mut self) -> u64 {
        let found = self.symbolic.as_mut().map(|it| it.diagrams().sets.bytes());
        found.unwrap_or(0) + self.tournament.as_ref().map_or(0, Tournament::bytes)
    }
}

impl Limits {
    const BOTH: Self = Self {
        states: u64::MAX,
        steps: u64::MAX,
    };
    const HASHED: Self = Self {
        steps: 0,
        ..Self::BOTH
    };
    const SYMBOLIC: Self = Self {
        states: 0,
        ..Self::BOTH
    };
}
