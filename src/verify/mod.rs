//! Evaluates formulas on a yard, a Petri net or an LTS, by listing its states or symbolically.

// The mu-calculus goes from `states` to the game of `logic` or to `diagrams`. CTL and LTL go through
// `rounds`, in which `listed` or `symbolic` evaluates them on all states, and `search` on some.
mod diagrams;
mod findings;
mod listed;
mod rounds;
mod search;
mod states;
mod symbolic;

use std::collections::VecDeque;
use std::time::Duration;

use crate::base::{Context, Error, Result};
use crate::check::{Move, Standing, standings};
use crate::explore::{LabelDetail, StepId};
use crate::logic::{Answer, Formula, NoRun};
use crate::lts::{Lts, Relabelling};
use crate::net::{MoveId, Net, Simulation};
use crate::petri::PetriNet;
use crate::petri::cpn::CpnNet;
use crate::petri::model::PtNet;
use findings::Outcome;
use listed::CpnChecker;
pub(crate) use listed::Listed;
pub(crate) use states::refuting_run;
use states::{Evaluation, LabelledSystem};

/// Answers formulas about one model, and keeps its states from one formula to the next.
///
/// ```
/// use yardnet::logic::Formula;
/// use yardnet::lts::Relabelling;
/// use yardnet::{Context, LabelDetail, Net, Selection, Verifier, Yard};
///
/// let yard = Yard::parse("train = [{ mission = [1, 2, 3] }, { mission = [3, 2, 1] }]", "line.toml")?;
/// let (net, context) = (Net::new(&yard, &Selection::default())?, Context::default());
/// let mut verifier = Verifier::of_yard(&net, LabelDetail::Train, &Relabelling::default());
/// let found = verifier.verify(&Formula::parse("[true*]<true>true", "no_deadlock")?, &context)?;
/// assert_eq!((found.answer.holds, found.moves.len()), (false, 1));
/// # Ok::<(), yardnet::Error>(())
/// ```
pub struct Verifier<'m> {
    checker: Box<dyn Checker + Sync + 'm>,
    /// Runs are described in the words of this yard, if the model is one.
    yard: Option<&'m Net>,
}

/// One kind of model, with what is known of its states.
trait Checker {
    /// Asks for later runs to come with the steps that a page replays. Most checkers give those anyway.
    fn keep_steps(&mut self) {}

    /// Fails if a state predicate of one of `formulas` has no meaning in the model. It explores nothing.
    fn check_names(&self, formulas: &[&Formula], context: &Context) -> Result<()>;

    /// Evaluates a formula of the mu-calculus.
    fn evaluate(
        &mut self,
        formula: &Formula,
        wants_evidence: bool,
        context: &Context,
    ) -> Result<Evaluation>;

    /// Evaluates formulas of CTL and LTL together. At the deadline of `context`, it returns what it has.
    fn decide(
        &mut self,
        formulas: &[&Formula],
        options: &VerifyOptions,
        context: &Context,
    ) -> Result<Vec<Outcome>>;
}

/// How [`Verifier::verify_all`] works.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct VerifyOptions {
    /// What is not decided after this time stays [undecided](Decision::Undecided).
    pub time_limit: Option<Duration>,
    /// Whether formulas of CTL and LTL get only their verdicts, which can be far quicker.
    pub skips_runs: bool,
}

impl VerifyOptions {
    fn reason_for_no_run(&self, is_out_of_time: bool) -> NoRun {
        match () {
            () if self.skips_runs => NoRun::NotAsked,
            () if is_out_of_time => NoRun::TimeLimit,
            () => NoRun::MemoryLimit,
        }
    }
}

/// What [`Verifier::verify_all`] has found for one formula.
#[derive(Debug)]
#[non_exhaustive]
pub enum Decision {
    /// The formula holds, or it does not.
    Verdict(Box<Verification>),
    /// The answer to a question of a property file: the most tokens that some places hold together.
    #[non_exhaustive]
    Bound {
        /// The [name](Formula::name) of the question.
        formula: String,
        /// That number.
        bound: u64,
    },
    /// No answer was found.
    #[non_exhaustive]
    Undecided {
        /// The [name](Formula::name) of the formula.
        formula: String,
        /// Whether the question was for a bound.
        is_bound: bool,
        /// What has stopped the work, such as the time limit, or that the net is unbounded.
        reason: Error,
    },
}

impl Decision {
    /// Returns the decision for a formula that the time limit has cut off.
    pub(crate) fn out_of_time(formula: &Formula) -> Self {
        Self::undecided(formula, Error::limit("the time limit has passed"))
    }

    fn undecided(formula: &Formula, reason: Error) -> Self {
        Self::Undecided {
            formula: formula.name().to_owned(),
            is_bound: formula.is_bound(),
            reason,
        }
    }
}

/// What a [`Verifier`] has found.
#[derive(Debug)]
#[non_exhaustive]
pub struct Verification {
    /// The [name](Formula::name) of the formula.
    pub formula: String,
    /// Whether the formula holds, and why not.
    pub answer: Answer,
    /// On a yard, the moves of the answer's run. Any further steps of the run are `arrived` loops.
    pub moves: Vec<Move>,
    /// On a yard, where the trains stand after those moves, if the answer has a run.
    pub end: Vec<Standing>,
    /// Whether the formula was evaluated on decision diagrams, without listing the states.
    pub is_symbolic: bool,
    pub(crate) is_of_yard: bool,
    /// These are the steps of the answer's run, after [`Verifier::keep_steps`].
    pub(crate) steps: Vec<StepId>,
    /// For a net of CPN Tools, this net has a transition for each of those steps.
    pub(crate) unrolled: Option<PtNet>,
}

impl<'m> Verifier<'m> {
    /// Takes the LTS that [`unfold`](crate::unfold) gives for these arguments.
    pub fn of_yard(net: &'m Net, detail: LabelDetail, relabelling: &Relabelling) -> Self {
        Self {
            checker: Box::new(LabelledSystem::new(net, detail, relabelling)),
            yard: Some(net),
        }
    }

    /// Takes the reachability graph of `net`.
    pub fn of_petri_net(net: &'m PetriNet, relabelling: &Relabelling) -> Self {
        let mut system = LabelledSystem::new(net.model(), LabelDetail::default(), relabelling);
        system.file = Some(net.file());
        Self::of(system)
    }

    /// Takes `lts` as it is.
    pub fn of_lts(lts: &'m Lts) -> Self {
        Self::of(lts)
    }

    pub(crate) fn of_cpn(net: &'m CpnNet, relabelling: &'m Relabelling) -> Self {
        let listed = None;
        Self::of(CpnChecker {
            net,
            relabelling,
            listed,
        })
    }

    fn of(checker: impl Checker + Sync + 'm) -> Self {
        Self {
            checker: Box::new(checker),
            yard: None,
        }
    }

    /// Makes the runs of a Petri net fit for a page to replay. Call it before the first formula.
    pub(crate) fn keep_steps(&mut self) {
        self.checker.keep_steps();
    }

    /// Says whether `formula` holds in the initial state. On a large yard or net it is evaluated
    /// symbolically, unless its fixpoints alternate or the context asks for another engine.
    pub fn verify(&mut self, formula: &Formula, context: &Context) -> Result<Verification> {
        let mut all = self.verify_all(
            std::slice::from_ref(formula),
            &VerifyOptions::default(),
            context,
        )?;
        match all.remove(0) {
            Decision::Verdict(found) => Ok(*found),
            Decision::Undecided { reason, .. } => Err(reason),
            Decision::Bound { .. } => {
                Err(Error::input("this asks for a bound, and has no verdict")
                    .in_file(formula.name()))
            }
        }
    }

    /// Answers all `formulas` from one exploration, the easy ones first. The decisions are in their order.
    pub fn verify_all(
        &mut self,
        formulas: &[Formula],
        options: &VerifyOptions,
        context: &Context,
    ) -> Result<Vec<Decision>> {
        let mut decisions = Vec::from_iter(formulas.iter().map(Decision::out_of_time));
        let (temporal, mut others): (Vec<usize>, Vec<usize>) =
            (0..formulas.len()).partition(|&it| formulas[it].is_temporal());
        others.sort_by_key(|&it| options.time_limit.map(|_| formulas[it].size()));
        let mut others = VecDeque::from(others);
        let mut evaluate_others = |this: &mut Self,
                                   decisions: &mut [Decision],
                                   context: &Context| {
            while let Some(&index) = others.front() {
                decisions[index] = match this.checker.evaluate(&formulas[index], false, context) {
                    Ok(found) => Decision::Verdict(this.describe(&formulas[index], found).into()),
                    // An error with no place lies in the model, which may still answer other formulas.
                    Err(error) if error.location().is_none() && !temporal.is_empty() => {
                        Decision::undecided(&formulas[index], error)
                    }
                    Err(error) => return Err(error),
                };
                others.pop_front();
            }
            Ok(())
        };
        let ending = context.in_time(options.time_limit, |context| {
            self.checker
                .check_names(&Vec::from_iter(formulas), context)?;
            // The mu-calculus cannot take turns with the other logics, so it first gets half the time.
            if let Some(limit) = options.time_limit.filter(|_| !temporal.is_empty()) {
                context
                    .in_time(Some(limit / 2), |context| {
                        evaluate_others(self, &mut decisions, context)
                    })
                    .transpose()?;
            }
            let batch = Vec::from_iter(temporal.iter().map(|&it| &formulas[it]));
            let outcomes =
                (!batch.is_empty()).then(|| self.checker.decide(&batch, options, context));
            for (&index, outcome) in temporal
                .iter()
                .zip(outcomes.transpose()?.into_iter().flatten())
            {
                let formula = &formulas[index];
                decisions[index] = match outcome {
                    Outcome::Evaluated(found) => {
                        Decision::Verdict(self.describe(formula, *found).into())
                    }
                    Outcome::Bound(bound) => Decision::Bound {
                        formula: formula.name().to_owned(),
                        bound,
                    },
                    Outcome::Undecided(Some(reason)) => Decision::undecided(formula, reason),
                    Outcome::Undecided(None) => continue,
                };
            }
            evaluate_others(self, &mut decisions, context)
        });
        ending.unwrap_or(Ok(())).map(|()| decisions)
    }

    /// Like [`verify`](Self::verify), and also returns the part of the LTS that proves the answer. It
    /// always lists the states, and takes only the mu-calculus.
    pub fn verify_with_evidence(
        &mut self,
        formula: &Formula,
        context: &Context,
    ) -> Result<(Verification, Lts)> {
        formula.require_evidence()?;
        let mut found = self.checker.evaluate(formula, true, context)?;
        let evidence = found.evidence.take().expect("the evidence was asked for");
        Ok((self.describe(formula, found), evidence))
    }

    fn describe(&self, formula: &Formula, found: Evaluation) -> Verification {
        let yard = self.yard.filter(|_| found.answer.run.is_some());
        let (moves, end) = yard
            .map(|net| moves_of(net, &found.steps))
            .unwrap_or_default();
        Verification {
            formula: formula.name().to_owned(),
            answer: found.answer,
            moves,
            end,
            is_symbolic: found.is_symbolic,
            is_of_yard: self.yard.is_some(),
            steps: found.steps,
            unrolled: found.unrolled,
        }
    }
}

/// Describes a run of a yard: its moves, without the `arrived` loops, and where the trains then stand.
pub(crate) fn moves_of(net: &Net, steps: &[StepId]) -> (Vec<Move>, Vec<Standing>) {
    let ids = steps.iter().map(|step| MoveId(step.0));
    let ids = ids.take_while(|id| id.index() < net.moves().len());
    let last = Simulation::after(net, ids.clone()).expect("the run is one of the yard");
    let moves = ids.map(|id| Move::new(net, id)).collect();
    (moves, standings(net, last.marking(), net.train_ids()))
}
