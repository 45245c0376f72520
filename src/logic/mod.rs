//! Formulas of CTL, of LTL, and of the modal mu-calculus in mCRL2's syntax or in CADP's, on any LTS.
//!
//! ```
//! use yardnet::Context;
//! use yardnet::logic::{Formula, verify};
//! use yardnet::lts::{AutOptions, Lts};
//!
//! let (aut, context) = ("des (0,2,3)\n(0,\"put(1)\",1)\n(1,\"get(2)\",2)\n", Context::default());
//! let lts = Lts::read_aut(aut.as_bytes(), &AutOptions::default(), &context)?;
//! let formula = Formula::parse("forall m, n: Nat. [true*.put(m).get(n)] val(m == n)", "same.mcf")?;
//! let answer = verify(&lts, &formula, &context)?;
//! assert!(!answer.holds);
//! assert!(answer.run.unwrap().labels().eq(["put(1)", "get(2)"]));
//! # Ok::<(), yardnet::Error>(())
//! ```

// A text is parsed into terms (`syntax`). With the labels (`alphabet`) and the `data`, these `expand`
// into `equations`, which are solved as a `game` on an LTS, or on symbolic `sets` of states. CTL
// and LTL go from the same terms to `temporal`. All logics share the state predicates of `atoms`.
mod actions;
mod alphabet;
mod atoms;
mod data;
mod equations;
mod expand;
mod fault;
mod folding;
mod game;
mod gates;
mod matching;
mod memory;
mod names;
mod offers;
mod patterns;
mod reading;
mod sets;
mod slips;
mod sources;
mod spelling;
mod syntax;
pub(crate) mod temporal;
mod unmatched;

use std::path::Path;
use std::sync::Arc;

use bitvec::vec::BitVec;

use crate::base::input::without_lone_returns;
use crate::base::{Context, Error, Result, on_deep_stack};
use crate::graph;
use crate::lts::{Labels, Lts, Transition};
use crate::verify::Verifier;
pub(crate) use alphabet::LabelSet;
pub(crate) use atoms::{Atom, Meaning, Meanings, Sum, Unknown, Vocabulary, opposite, value_of};
pub(crate) use expand::Expansion;
pub(crate) use fault::is_limit;
use game::Game;
#[cfg(feature = "cli")]
pub(crate) use memory::{EXPANDING, blame};
pub(crate) use sets::{Counterexamples, StateSets};
use sources::{Sources, read_text};
pub(crate) use spelling::action_formula;
use syntax::{Language, Logic, Operator, Specification, TermId, Terms};
pub use temporal::Fairness;

/// A parsed formula. It is closed and monotonic.
#[derive(Clone, Debug)]
pub struct Formula {
    sources: Sources,
    language: Language,
    logic: Logic,
    /// This is the formula's id, if it comes from a property file.
    id: Option<String>,
    fairness: Option<Fairness>,
    terms: Terms,
    root: TermId,
    /// The sorts and equations that the formula's file declares around `form ...;`.
    own_data: Specification,
    data: Option<Data>,
}

/// The sorts, constants and equations of an mCRL2 specification.
#[derive(Clone, Debug)]
pub struct Data(Arc<Specification>);

/// Whether a formula holds in the initial state, and why not.
#[derive(Debug)]
#[non_exhaustive]
pub struct Answer {
    /// Whether the formula holds.
    pub holds: bool,
    /// A run that shows why the formula fails, where one run can. For CTL it may also show why the
    /// formula holds, as for `EF f`.
    pub run: Option<Run>,
    /// Why there is no run, although the formula fails.
    pub no_run: Option<NoRun>,
    /// If the LTS has several initial states, the name of one in which the formula fails. A run starts there.
    pub start: Option<String>,
    /// The first few actions of the formula that match no label, each with its place.
    pub warnings: Vec<Error>,
}

/// Why a formula that fails has no run. `Display` gives the reason as a clause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NoRun {
    /// No single run refutes the formula. For example, `<true*.a>true` fails only if every run lacks `a`.
    NeedsSeveralRuns,
    /// No finite run refutes the formula, and the symbolic engine does not look for endless ones.
    NeedsLasso,
    /// The search for a run did not fit in the memory limit.
    MemoryLimit,
    /// The time limit came before a run was found.
    TimeLimit,
    /// The automaton that would find a run passes a limit.
    AutomatonLimit,
    /// No run was asked for.
    NotAsked,
}

impl std::fmt::Display for NoRun {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::NeedsSeveralRuns => "no single run can show that the formula fails",
            Self::NeedsLasso => {
                "no finite run shows that the formula fails, and the symbolic engine does not look for endless ones"
            }
            Self::MemoryLimit => "the search for a run passed the memory limit",
            Self::TimeLimit => "the time limit came before one was found",
            Self::AutomatonLimit => "the automaton that would find one is too large",
            Self::NotAsked => "none was asked for",
        })
    }
}

impl Answer {
    /// `refutation` is `None` if the formula holds. Otherwise it is the run that shows the failure, or
    /// the reason why there is none.
    pub(crate) fn new(refutation: Option<Result<Run, NoRun>>, warnings: Vec<Error>) -> Self {
        Self {
            holds: refutation.is_none(),
            no_run: refutation
                .as_ref()
                .and_then(|it| it.as_ref().err().copied()),
            run: refutation.and_then(Result::ok),
            start: None,
            warnings,
        }
    }
}

/// A run from the initial state: a trace, or a lasso.
#[derive(Clone, Debug)]
pub struct Run {
    /// This has the text of each label of the LTS.
    texts: Vec<String>,
    /// The symbolic engine does not number states, so in its runs only the label of each transition
    /// means anything.
    pub(crate) transitions: graph::Run<Transition>,
    pub(crate) start: Option<String>,
    pub(crate) ends_in_deadlock: bool,
    pub(crate) settled_after: Option<usize>,
}

impl Formula {
    /// Lists the data that gives the formula its meaning, the formula's own first.
    fn specifications(&self) -> Vec<&Specification> {
        let given = self.data.as_ref().map(|data| &*data.0);
        [&self.own_data].into_iter().chain(given).collect()
    }

    /// Takes the meaning of sorts, constants and functions from `data`.
    #[must_use]
    pub fn with_data(mut self, data: &Data) -> Self {
        self.data = Some(data.clone());
        self
    }

    /// Lets only the fair runs count. That is an error for the mu-calculus, which has no quantifier over runs.
    pub fn with_fairness(mut self, fairness: Fairness) -> Result<Self> {
        if !self.is_temporal() {
            let cause = "fairness applies to CTL and LTL, and this formula is of the mu-calculus";
            return Err(Error::input(cause).in_file(self.name()));
        }
        self.fairness = Some(fairness);
        Ok(self)
    }

    /// Returns the name by which messages call the formula, or its id in a property file.
    pub fn name(&self) -> &str {
        self.id.as_deref().unwrap_or(self.sources.name())
    }

    /// Returns the formula as it was written. In a property file, that is its `<formula>` element.
    pub(crate) fn text(&self) -> &str {
        let text = self.sources.own_text();
        let element = |id: &String| {
            let (_, rest) = text.split_once(&format!(">{id}<"))?;
            Some(rest.split_once("<formula>")?.1.split_once("</formula>")?.0)
        };
        (self.id.as_ref()).map_or(text, |id| element(id).unwrap_or_default())
    }

    #[cfg(feature = "cli")]
    pub(crate) fn id(&self) -> Option<&str> {
        self.id.as_deref()
    }

    /// Says whether this is a formula of CTL or LTL, or the question for a bound.
    pub(crate) fn is_temporal(&self) -> bool {
        self.logic.is_temporal()
    }

    /// Says whether the formula speaks of one state alone, and so is in all three logics.
    fn is_predicate(&self) -> bool {
        !self.terms.iter().any(|it| {
            matches!(
                it.operator,
                Operator::Temporal(_) | Operator::Modality { .. }
            )
        })
    }

    /// Says whether a formula of CTL or LTL asks for an action, and not just for any step.
    pub(crate) fn has_actions(&self) -> bool {
        let steps = self
            .terms
            .iter()
            .filter(|it| matches!(it.operator, Operator::Modality { .. }));
        let mut actions = steps.map(|it| &self.terms[it.operands[0]].operator);
        actions.any(|it| *it != Operator::Literal(data::Value::Bool(true)))
    }

    pub(crate) fn is_bound(&self) -> bool {
        self.logic == Logic::Bound
    }

    /// Returns the number of the formula's operators and operands.
    pub(crate) fn size(&self) -> usize {
        self.terms.len()
    }

    /// Fails if the formula is not of the mu-calculus, whose proofs alone are an LTS.
    pub(crate) fn require_evidence(&self) -> Result<()> {
        let error = Error::input("only the mu-calculus gives evidence")
            .with_help("CTL and LTL give a run instead");
        (!self.is_temporal() || self.is_predicate() && !self.is_bound())
            .then_some(())
            .ok_or(error.in_file(self.name()))
    }
}

impl Data {
    /// Parses an mCRL2 specification, and skips its actions and processes. Messages call it `name`.
    pub fn parse(text: &str, name: &str) -> Result<Self> {
        let text = &*without_lone_returns(text);
        let parse = || {
            syntax::parse_specification(text)
                .map_err(|fault| fault.into_error(&Sources::new(text, name)))
        };
        Ok(Self(Arc::new(on_deep_stack(text.len(), parse)?)))
    }

    /// Reads an mCRL2 specification. `-` is standard input.
    pub fn read(path: impl AsRef<Path>, context: &Context) -> Result<Self> {
        let (text, name) = read_text(path.as_ref(), context)?;
        Self::parse(&text, &name)
    }
}

impl Run {
    pub(crate) fn new(labels: &Labels, transitions: graph::Run<Transition>) -> Self {
        let texts = labels
            .ids()
            .map(|label| labels.display(label).into_owned())
            .collect();
        Self {
            texts,
            transitions,
            start: None,
            ends_in_deadlock: false,
            settled_after: None,
        }
    }

    /// Lists the labels of the steps.
    pub fn labels(&self) -> impl ExactSizeIterator<Item = &str> {
        (self.transitions.steps)
            .iter()
            .map(|step| self.texts[step.label.index()].as_str())
    }

    /// Names the state in which the run starts, if the LTS has several initial states.
    pub fn start(&self) -> Option<&str> {
        self.start.as_deref()
    }

    /// In a lasso, the steps from this index on repeat for ever.
    pub fn cycle_start(&self) -> Option<usize> {
        self.transitions.cycle_start
    }

    /// Says whether the verdict of a formula of CTL or LTL rests on the run's ending in a deadlock, where
    /// it stays for ever.
    pub fn ends_in_deadlock(&self) -> bool {
        self.ends_in_deadlock
    }

    /// Returns how many steps of a lasso already refute a formula of LTL, whatever follows them.
    pub fn settled_after(&self) -> Option<usize> {
        self.settled_after
    }

    /// Says whether this is a trace, and no shorter one would do.
    pub fn is_shortest(&self) -> bool {
        self.transitions.is_shortest
    }
}

/// Says whether `formula` holds in the initial state of `lts`.
///
/// A formula whose data cannot be decided exactly is an error. A sort that has no definition is taken
/// to be the values in the labels, and the context's observer gets a note of them.
pub fn verify(lts: &Lts, formula: &Formula, context: &Context) -> Result<Answer> {
    Ok(Verifier::of_lts(lts).verify(formula, context)?.answer)
}

/// Like [`verify`], and also returns the part of `lts` that proves the answer.
pub fn verify_with_evidence(
    lts: &Lts,
    formula: &Formula,
    context: &Context,
) -> Result<(Answer, Lts)> {
    let (found, evidence) = Verifier::of_lts(lts).verify_with_evidence(formula, context)?;
    Ok((found.answer, evidence))
}

/// Evaluates a formula of the mu-calculus. `predicates` has the states in which each of its
/// [atoms](Formula::atoms) holds.
pub(crate) fn solve(
    lts: &Lts,
    formula: &Formula,
    predicates: &[BitVec],
    wants_evidence: bool,
    context: &Context,
) -> Result<(Answer, Option<Lts>)> {
    let expansion = Expansion::new(formula, &lts.labels, Some(lts), context)?;
    expansion.note(context);
    let game = Game::solve(&expansion.equations, lts, predicates, context)
        .map_err(|error| memory::blaming(error, formula, &expansion.equations))?;
    let evidence = wants_evidence.then(|| game.evidence(context)).transpose()?;
    let refutation = (!game.holds()).then(|| game.counterexample(context));
    let mut answer = Answer::new(refutation, expansion.warnings);
    let run_start = answer.run.as_ref().and_then(|run| run.start.clone());
    answer.start = run_start.or_else(|| game.failing_start());
    Ok((answer, evidence))
}
