//! Evaluates formulas on a yard or a Petri net, on decision diagrams or on the listed LTS.

use std::collections::HashMap;

use bitvec::vec::BitVec;

use super::diagrams::LabelledDiagrams;
use super::findings::{Findings, Outcome};
use super::symbolic::Predicates;
use super::{Checker, VerifyOptions, listed, rounds};
use crate::base::{Context, EngineKind, Error, Result};
use crate::explore::budgets::{self, Budget};
use crate::explore::symbolic::{Halt, Halting};
use crate::explore::{
    Explorer, LabelDetail, ListedStates, Listing, Question, StateSpace, StepId, StepLabels,
    SymbolicStates, TransitionSystem, declined,
};
use crate::graph::Run;
use crate::logic::temporal::{Node, Queries};
use crate::logic::{self, Answer, Atom, Expansion, Formula, NoRun, is_limit};
use crate::lts::{Lts, Relabelling, StateId, Transition};
use crate::petri::model::PtNet;

/// A system with a label for each step, and all that has been found out about its states.
pub(super) struct LabelledSystem<'s, S: TransitionSystem> {
    explorer: Explorer<'s, S>,
    detail: LabelDetail,
    relabelling: Relabelling,
    /// The labels are made only once, so that the notes of the relabelling are not repeated.
    labels: Option<StepLabels>,
    /// Once a formula has needed the LTS, all later ones use it too. The states are kept as well if
    /// `needs_steps`.
    listed: Option<(Lts, Option<Box<dyn Listing + 's>>)>,
    /// A yard's run is told by its moves, but that of a Petri net mostly by its labels alone.
    needs_steps: bool,
    /// An error from exploring a Petri net names this file.
    pub(super) file: Option<&'s str>,
}

/// An answer, with the steps of the system that its run takes.
pub(super) struct Evaluation {
    pub(super) answer: Answer,
    pub(super) steps: Vec<StepId>,
    pub(super) is_symbolic: bool,
    /// This is the part of the LTS that proves the answer, if that was asked for.
    pub(super) evidence: Option<Lts>,
    /// The steps of a net of CPN Tools mean nothing outside its search, so this net has them in full.
    pub(super) unrolled: Option<PtNet>,
}

impl Evaluation {
    /// Evaluates `formula` on `lts`, where its `atoms` hold in these states. The steps are left empty.
    pub(super) fn on_lts(
        lts: &Lts,
        formula: &Formula,
        atoms: &[BitVec],
        wants_evidence: bool,
        context: &Context,
    ) -> Result<Self> {
        let (answer, evidence) = logic::solve(lts, formula, atoms, wants_evidence, context)?;
        Ok(Self {
            answer,
            steps: Vec::new(),
            is_symbolic: false,
            evidence,
            unrolled: None,
        })
    }

    /// Fills in the steps of a run from state 0. `step` gives that of a transition from a state.
    pub(super) fn with_steps(mut self, step: impl Fn(StateId, Transition) -> StepId) -> Self {
        let mut state = StateId(0);
        for &transition in self
            .answer
            .run
            .iter()
            .flat_map(|run| &run.transitions.steps)
        {
            self.steps.push(step(
                std::mem::replace(&mut state, transition.target),
                transition,
            ));
        }
        self
    }
}

/// Returns a run of `system` that shows `formula` to be false, if there is one.
pub(crate) fn refuting_run<S: TransitionSystem>(
    system: &S,
    labels: &StepLabels,
    formula: &Formula,
    context: &Context,
) -> Result<Option<Run<StepId>>> {
    let mut labelled = LabelledSystem::new(system, LabelDetail::default(), &Relabelling::default());
    labelled.needs_steps = true;
    let Evaluation { answer, steps, .. } =
        labelled.evaluate_with(labels, formula, false, context)?;
    let mut steps = steps.into_iter();
    let step = |_| steps.next().expect("each transition has its step");
    Ok(answer.run.map(|run| run.transitions.map(step)))
}

impl<'s, S: TransitionSystem> LabelledSystem<'s, S> {
    pub(super) fn new(system: &'s S, detail: LabelDetail, relabelling: &Relabelling) -> Self {
        let (explorer, relabelling) = (Explorer::new(system), relabelling.clone());
        Self {
            explorer,
            detail,
            relabelling,
            labels: None,
            listed: None,
            needs_steps: system.as_yard().is_some(),
            file: None,
        }
    }

    /// Takes the labels out for a call. So they are also missing after a call that was stopped, which may
    /// have left the engines in mid-step, and the explorer is then made anew.
    fn take_labels(&mut self, context: &Context) -> Result<StepLabels> {
        self.labels.take().map_or_else(
            || {
                self.explorer = Explorer::new(self.explorer.system);
                (self.explorer.system.labels(self.detail, context))
                    .relabel(&self.relabelling, context)
            },
            Ok,
        )
    }

    fn blame(&self, error: Error) -> Error {
        self.file.into_iter().fold(error, Error::in_file)
    }

    /// Makes the diagrams tell apart the steps that differ in their `class`, and all that `atoms` and
    /// fairness tell apart.
    fn tell_apart<Class: Eq + std::hash::Hash>(
        &mut self,
        class: impl Fn(StepId) -> Class,
        atoms: &[&Atom],
        is_fair: bool,
    ) {
        let Some(yard) = self.explorer.system.as_yard() else {
            return self.explorer.tell_apart(&|_| 0);
        };
        let net: &PtNet = &yard.as_pt_net();
        let mut numbers = HashMap::new();
        let number = |step: StepId| {
            let links = &net.transitions[step.index()].links;
            let in_atom = |atom: &&Atom| match atom {
                // The sums count only positions, and a move leaves one for another.
                Atom::AtMost(sum, _) => [true, false].map(|is_left| {
                    let ends = links
                        .iter()
                        .filter(|it| if is_left { it.takes > 0 } else { it.gives > 0 });
                    ends.filter_map(|link| sum.binary_search_by_key(&link.place, |it| it.0).ok())
                        .map(|it| sum[it].1)
                        .sum()
                }),
                Atom::Enabled(steps) | Atom::Disabled(steps) => {
                    [steps.binary_search(&step).is_ok().into(), 0_i64]
                }
            };
            // Of one-way trains that can circle, one may starve while its twin moves.
            let train = yard.moves().get(step.index()).map(|it| it.train);
            let may_starve = |&train: &_| {
                is_fair && !yard.train(train).cyclic && !yard.train(train).is_acyclic()
            };
            let key = (
                class(step),
                Vec::from_iter(atoms.iter().map(in_atom)),
                train.filter(may_starve),
            );
            let next = numbers.len() as u32;
            *numbers.entry(key).or_insert(next)
        };
        let classes = Vec::from_iter((0..net.transitions.len()).map(StepId::new).map(number));
        self.explorer.tell_apart(&|step| classes[step.index()]);
    }

    fn evaluate_with(
        &mut self,
        labels: &StepLabels,
        formula: &Formula,
        wants_evidence: bool,
        context: &Context,
    ) -> Result<Evaluation> {
        let atoms = formula.atoms(self.explorer.system, context)?;
        if !atoms.is_empty() {
            require_no_grid(context)?;
        }
        let tries_diagrams = match context.engine() {
            _ if wants_evidence || self.listed.is_some() && atoms.is_empty() => false,
            None => !self.explorer.is_small(Question::Formula, context)?,
            Some(engine) => engine == EngineKind::Symbolic,
        };
        if tries_diagrams
            && let Some(evaluation) = self.on_diagrams(labels, formula, &atoms, context)?
        {
            return Ok(evaluation);
        }
        if !atoms.is_empty() {
            let context = &context
                .clone()
                .with_engine(context.engine().unwrap_or(EngineKind::Hashed));
            let StateSpace::Hashed(listed) = self.explorer.explore(Question::Listing, context)?
            else {
                unreachable!("no other engine may list the states");
            };
            let (graph, tokens, lts) =
                (&listed.space().event_graph(context)?, listed.tokens(), None);
            let context = &context.reserving(listed.space().bytes());
            return (listed::Listing { graph, tokens, lts }).evaluate(
                formula,
                (&atoms, labels),
                wants_evidence,
                context,
            );
        }
        let (lts, listing) = match &mut self.listed {
            Some(listed) => listed,
            none => {
                let listing = self.explorer.listing(labels.clone(), context)?;
                let lts = Lts::from_source(&*listing, context)?;
                none.insert((lts, self.needs_steps.then_some(listing)))
            }
        };
        let evaluation = Evaluation::on_lts(lts, formula, &[], wants_evidence, context)?;
        Ok(match listing {
            Some(listing) => {
                evaluation.with_steps(|source, transition| listing.step(source, transition))
            }
            None => evaluation,
        })
    }

    /// Returns `None` where the LTS should be listed instead, because the formula needs that, or
    /// because listing is affordable and is quicker or explains more.
    fn on_diagrams(
        &mut self,
        labels: &StepLabels,
        formula: &Formula,
        atoms: &[Atom],
        context: &Context,
    ) -> Result<Option<Evaluation>> {
        let is_forced = context.engine().is_some();
        let expansion = match Expansion::new(formula, &labels.table, None, context) {
            Ok(expansion) if expansion.equations.is_alternation_free() => expansion,
            Ok(_) if is_forced => {
                return Err(declined(
                    EngineKind::Symbolic,
                    "the formula's fixpoints alternate",
                ));
            }
            Err(error) if is_forced || !is_limit(&error) => return Err(error),
            _ => return Ok(None),
        };
        // Trains need not be told apart if the formula cannot tell their moves apart.
        let label = |step: StepId| labels.of_steps[step.index()];
        self.tell_apart(
            |step| expansion.equations.signature(label(step)),
            &Vec::from_iter(atoms),
            false,
        );
        let StateSpace::Symbolic(space) = self.explorer.explore(Question::Formula, context)? else {
            return Ok(None);
        };

        context.phase("evaluating the formula", "steps");
        let sets = &mut space.diagrams().sets;
        let count = sets.count(&sets.states())?.saturated();
        let may_list = !is_forced && budgets::is_listable(count, context);
        let (all, mut satisfying) = (sets.states(), Vec::new());
        if !atoms.is_empty() {
            let mut predicates = Predicates::new(space.diagrams())?;
            let each = atoms
                .iter()
                .map(|atom| predicates.select(space, atom, true, &all));
            satisfying = each.collect::<Halting<_>>()?;
        }
        space.diagrams().sets.allow(if may_list {
            Budget(count)
        } else {
            Budget::UNLIMITED
        });
        let mut labelled = LabelledDiagrams::new(space.diagrams(), &labels.of_steps, satisfying);
        let outcome = expansion.equations.refute_on(&mut labelled);
        labelled.diagrams.sets.allow(Budget::UNLIMITED);
        let counterexamples = match outcome {
            Ok(Some(_)) | Err(_) if may_list => return Ok(None),
            outcome => outcome?,
        };

        context.phase("looking for a shortest trace", "steps");
        let found = counterexamples.map(|counterexamples| labelled.find_run(&counterexamples));
        let mut steps = Vec::new();
        let refutation = match found {
            None => None,
            Some(Err(Halt::Memory(_))) => Some(Err(NoRun::MemoryLimit)),
            Some(Err(halt)) => return Err(halt.into()),
            Some(Ok(None)) => Some(Err(NoRun::NeedsLasso)),
            Some(Ok(Some(run)))
                if run.steps.is_empty() && !expansion.equations.can_fail_without_steps() =>
            {
                Some(Err(NoRun::NeedsSeveralRuns))
            }
            Some(Ok(Some(run))) => {
                steps = space.steps_of(&run.steps);
                let transition = |step| Transition {
                    label: label(step),
                    target: StateId::default(),
                };
                let run = Run::finite(steps.clone(), run.is_shortest).map(transition);
                Some(Ok(logic::Run::new(&labels.table, run)))
            }
        };
        expansion.note(context);
        let answer = Answer::new(refutation, expansion.warnings);
        Ok(Some(Evaluation {
            answer,
            steps,
            is_symbolic: true,
            evidence: None,
            unrolled: None,
        }))
    }
}

fn require_no_grid(context: &Context) -> Result<()> {
    match context.engine() {
        Some(EngineKind::Grid) => Err(declined(
            EngineKind::Grid,
            "it takes no state predicates, CTL or LTL",
        )),
        _ => Ok(()),
    }
}

impl<S: TransitionSystem> Checker for LabelledSystem<'_, S> {
    fn keep_steps(&mut self) {
        self.needs_steps = true;
    }

    fn check_names(&self, formulas: &[&Formula], context: &Context) -> Result<()> {
        Formula::atoms_of(formulas, self.explorer.system, context).map(drop)
    }

    fn evaluate(
        &mut self,
        formula: &Formula,
        wants_evidence: bool,
        context: &Context,
    ) -> Result<Evaluation> {
        let labels = self
            .take_labels(context)
            .map_err(|error| self.blame(error))?;
        let evaluation = self.evaluate_with(&labels, formula, wants_evidence, context);
        self.labels = Some(labels);
        evaluation.map_err(|error| self.blame(error))
    }

    fn decide(
        &mut self,
        formulas: &[&Formula],
        options: &VerifyOptions,
        context: &Context,
    ) -> Result<Vec<Outcome>> {
        require_no_grid(context)?;
        let labels = self
            .take_labels(context)
            .map_err(|error| self.blame(error))?;
        let of_steps = (&labels.table, &labels.of_steps[..]);
        let queries = Queries::new(formulas, self.explorer.system, of_steps, context)?;
        let table = &queries.subformulas;
        let actions = Vec::from_iter(table.ids().filter_map(|id| match &table[id] {
            Node::Step(steps) => Some(steps),
            _ => None,
        }));
        let atoms = Vec::from_iter(queries.atoms(0..formulas.len()).into_iter().map(|it| it.1));
        let is_fair = queries.tableaux.values().any(|it| it.fairness.is_some());
        self.tell_apart(
            |step| Vec::from_iter(actions.iter().map(|it| it[step.index()])),
            &atoms,
            is_fair,
        );

        let (mut findings, mut obstacle) = ([(); 2].map(|()| Findings::new(&queries)), None);
        let decide = |context: &Context| {
            rounds::decide(
                &mut self.explorer,
                &queries,
                &mut findings,
                &mut obstacle,
                !options.skips_runs,
                context,
            )
        };
        let ending = context.in_time(None, decide);
        let (no_run, [mut own, searched]) = (options.reason_for_no_run(ending.is_none()), findings);
        own.merge(&searched, &queries);
        let is_sound = ending.is_some() && obstacle.is_none();
        let obstacle = obstacle.map(|error| self.blame(error));
        let outcomes = own.into_outcomes(queries, of_steps, obstacle, no_run);
        self.labels = is_sound.then_some(labels);
        Ok(outcomes)
    }
}
