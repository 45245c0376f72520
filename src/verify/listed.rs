//! Evaluates formulas that ask about states on a full listing: of an LTS, of a net of CPN Tools, or from
//! the hashed engine.

use bitvec::vec::BitVec;
use rayon::prelude::*;

use super::findings::{Findings, Outcome};
use super::states::Evaluation;
use super::{Checker, VerifyOptions};
use crate::base::{Context, Result};
use crate::explore::{StepId, StepLabels, budgets};
use crate::graph::{Adjacency, Id};
use crate::logic::temporal::{Evaluator, Kripke, Queries, Query};
use crate::logic::{Atom, Formula, Vocabulary, value_of};
use crate::lts::{LabelId, Labels, Lts, Relabelling, StateId, Transition};
use crate::petri::PlaceId;
use crate::petri::cpn::CpnNet;
use crate::petri::model::PtNet;

/// The states of a net of CPN Tools.
pub(crate) struct Listed<'n> {
    /// The label of a transition is the number of its step.
    pub(crate) graph: Adjacency<StateId, Transition>,
    pub(crate) labels: StepLabels,
    pub(crate) vocabulary: Box<dyn Vocabulary + Sync + 'n>,
    pub(crate) tokens: Box<dyn Fn(StateId, PlaceId) -> u64 + Sync + 'n>,
    pub(crate) unrolled: Box<Unroller<'n>>,
}

/// Returns the place/transition net that has just the steps of a run.
type Unroller<'n> = dyn Fn(&[StepId]) -> PtNet + Sync + 'n;

/// The states of a model, in the form that formulas need. Only CTL and LTL can do with some of them.
pub(super) struct Listing<'l, Tokens> {
    /// The label of a transition is the number of its step.
    pub(super) graph: &'l Adjacency<StateId, Transition>,
    pub(super) tokens: Tokens,
    /// This is the model, if it is an LTS. Any other model starts in state 0.
    pub(super) lts: Option<&'l Lts>,
}

impl<Tokens: Fn(StateId, PlaceId) -> u64 + Sync> Listing<'_, Tokens> {
    fn truths(&self, atoms: &[&Atom], context: &Context) -> Result<Vec<BitVec>> {
        let bytes = self.graph.bytes() + (atoms.len() * self.graph.node_count() / 8) as u64;
        context.require(bytes, || "evaluating the state predicates".to_owned())?;
        let truths = |atom: &&Atom| {
            let mut truths = BitVec::new();
            context.stop_if_cancelled();
            atom.evaluate(&mut truths, self.graph, &self.tokens);
            truths
        };
        Ok(atoms.par_iter().map(truths).collect())
    }

    /// Decides the queries, the smallest first, and then finds their runs.
    pub(super) fn decide(
        &self,
        queries: &Queries,
        findings: &mut Findings,
        wants_runs: bool,
        context: &Context,
    ) -> Result<()> {
        context.phase("evaluating the formula", "states");
        let mut open = findings.facts.undecided(queries);
        open.sort_by_cached_key(|&query| queries.subformulas.parts_of(queries.root(query)).len());
        let unexplained = findings.unexplained(queries).into_iter().map(|it| it.0);
        let (ids, atoms): (Vec<_>, Vec<_>) = queries
            .atoms(unexplained.chain(open.clone()))
            .into_iter()
            .unzip();
        let atoms = ids.into_iter().zip(self.truths(&atoms, context)?).collect();
        let starts = self
            .lts
            .map_or(vec![StateId(0)], |lts| lts.initial_states().collect());
        let is_complete = self
            .graph
            .all_edges()
            .iter()
            .all(|it| it.target != StateId::NONE);
        let kripke = Kripke {
            graph: self.graph,
            is_complete,
            starts: starts.clone(),
            atoms: &atoms,
        };
        let Findings { facts, entries } = findings;
        let (mut evaluator, mut failing) = (
            Evaluator::new(kripke, queries, facts, context),
            vec![None; entries.len()],
        );
        for query in open {
            match &queries.all[query] {
                Query::Bound(sum) => {
                    let value = |state| value_of(sum, |place| (self.tokens)(state, place)) as u64;
                    let most = self.graph.nodes().map(value).max().unwrap_or(0);
                    evaluator
                        .facts
                        .narrow(query, &(most..=if is_complete { most } else { u64::MAX }));
                }
                Query::Refused(_) => {}
                Query::Truth { root, .. } => {
                    failing[query] = evaluator.decide(*root)?;
                    entries[query].holds = is_complete.then_some(failing[query].is_none());
                    let named = failing[query].zip(self.lts).filter(|_| starts.len() > 1);
                    entries[query].start =
                        named.map(|(state, lts)| lts.state_names().name(state).into_owned());
                }
            }
        }
        for (query, entry) in entries
            .iter_mut()
            .enumerate()
            .filter(|it| wants_runs && !it.1.is_explained)
        {
            let holds = entry
                .holds
                .or_else(|| evaluator.facts.get(queries.root(query)?, true));
            // One run cannot show that a formula holds in several initial states.
            if let Some(holds) = holds.filter(|&holds| !holds || starts.len() == 1) {
                let found = evaluator.witness(query, holds, failing[query].unwrap_or(starts[0]));
                entry.offer(found.ok().flatten().map(|it| it.0), true);
            }
        }
        Ok(())
    }

    /// Evaluates a formula of the mu-calculus, with these `labels` for the steps.
    pub(super) fn evaluate(
        &self,
        formula: &Formula,
        (atoms, labels): (&[Atom], &StepLabels),
        wants_evidence: bool,
        context: &Context,
    ) -> Result<Evaluation> {
        context.require(2 * self.graph.bytes(), || {
            "evaluating the formula".to_owned()
        })?;
        let (truths, mut graph) = (
            self.truths(&Vec::from_iter(atoms), context)?,
            self.graph.clone(),
        );
        for transition in graph.all_edges_mut() {
            transition.label = labels.of_steps[transition.label.index()];
        }
        let (lts, context) = (
            Lts::new(StateId(0), graph, labels.table.clone()),
            &context.reserving(self.graph.bytes()),
        );
        let evaluation = Evaluation::on_lts(&lts, formula, &truths, wants_evidence, context)?;
        Ok(evaluation.with_steps(|source, transition| {
            let index = lts.outgoing(source).iter().position(|it| *it == transition);
            StepId(
                self.graph.row(source)[index.expect("the run is one of the LTS")]
                    .label
                    .0,
            )
        }))
    }

    /// Decides formulas of CTL and LTL on a model that has no other engine.
    fn outcomes(
        &self,
        formulas: &[&Formula],
        vocabulary: &dyn Vocabulary,
        labels: (&Labels, &[LabelId]),
        options: &VerifyOptions,
        context: &Context,
    ) -> Result<Vec<Outcome>> {
        let queries = Queries::new(formulas, vocabulary, labels, context)?;
        let mut findings = Findings::new(&queries);
        let decide =
            |context: &Context| self.decide(&queries, &mut findings, !options.skips_runs, context);
        let ending = context.in_time(None, decide);
        let no_run = options.reason_for_no_run(ending.is_none());
        Ok(findings.into_outcomes(queries, labels, ending.and_then(Result::err), no_run))
    }
}

impl Lts {
    fn listing(&self) -> Listing<'_, impl Fn(StateId, PlaceId) -> u64 + Sync> {
        Listing {
            graph: &self.graph,
            tokens: |_, _| unreachable!("an LTS has no places"),
            lts: Some(self),
        }
    }
}

impl Checker for &Lts {
    fn check_names(&self, formulas: &[&Formula], context: &Context) -> Result<()> {
        Formula::atoms_of(formulas, *self, context).map(drop)
    }

    fn evaluate(
        &mut self,
        formula: &Formula,
        wants_evidence: bool,
        context: &Context,
    ) -> Result<Evaluation> {
        let atoms = formula.atoms(*self, context)?;
        let truths = self.listing().truths(&Vec::from_iter(&atoms), context)?;
        Evaluation::on_lts(self, formula, &truths, wants_evidence, context)
    }

    fn decide(
        &mut self,
        formulas: &[&Formula],
        options: &VerifyOptions,
        context: &Context,
    ) -> Result<Vec<Outcome>> {
        let labels = (&self.labels, &Vec::from_iter(self.labels.ids())[..]);
        self.listing()
            .outcomes(formulas, *self, labels, options, context)
    }
}

/// A net of CPN Tools, which is listed when the first formula comes.
pub(super) struct CpnChecker<'n> {
    pub(super) net: &'n CpnNet,
    pub(super) relabelling: &'n Relabelling,
    pub(super) listed: Option<Listed<'n>>,
}

impl<'n> CpnChecker<'n> {
    fn listed(&mut self, context: &Context) -> Result<&Listed<'n>> {
        Ok(match &mut self.listed {
            Some(listed) => listed,
            none => none.insert(self.net.listed(None, self.relabelling, context)?),
        })
    }
}

impl Listed<'_> {
    fn listing(&self) -> Listing<'_, impl Fn(StateId, PlaceId) -> u64 + Sync> {
        let (graph, tokens, lts) = (&self.graph, &self.tokens, None);
        Listing { graph, tokens, lts }
    }
}

impl Checker for CpnChecker<'_> {
    fn check_names(&self, formulas: &[&Formula], context: &Context) -> Result<()> {
        Formula::atoms_of(formulas, &self.net.names(), context).map(drop)
    }

    fn evaluate(
        &mut self,
        formula: &Formula,
        wants_evidence: bool,
        context: &Context,
    ) -> Result<Evaluation> {
        let listed = self.listed(context)?;
        let atoms = formula.atoms(&*listed.vocabulary, context)?;
        let labelled = (&atoms[..], &listed.labels);
        let mut found = (listed.listing()).evaluate(formula, labelled, wants_evidence, context)?;
        found.unrolled = Some((listed.unrolled)(&found.steps));
        Ok(found)
    }

    fn decide(
        &mut self,
        formulas: &[&Formula],
        options: &VerifyOptions,
        context: &Context,
    ) -> Result<Vec<Outcome>> {
        let mut outcomes = Vec::from_iter(formulas.iter().map(|_| Outcome::Undecided(None)));
        // The first markings may be enough. Their labels are not all, so an action must wait for the rest.
        let sizes = budgets::FIRST_MARKINGS.map(Some).into_iter();
        for most in sizes
            .filter(|_| self.listed.is_none())
            .chain([None])
            .collect::<Vec<_>>()
        {
            let is_open = |&index: &usize| {
                matches!(outcomes[index], Outcome::Undecided(_))
                    && (most.is_none() || !formulas[index].has_actions())
            };
            let open = Vec::from_iter((0..formulas.len()).filter(is_open));
            let some = Vec::from_iter(open.iter().map(|&index| formulas[index]));
            let decide = |listed: &Listed<'_>| -> Result<Vec<Outcome>> {
                let labels = (&listed.labels.table, &listed.labels.of_steps[..]);
                let mut outcomes = (listed.listing()).outcomes(
                    &some,
                    &*listed.vocabulary,
                    labels,
                    options,
                    context,
                )?;
                for outcome in &mut outcomes {
                    if let Outcome::Evaluated(found) = outcome {
                        found.unrolled = Some((listed.unrolled)(&found.steps));
                    }
                }
                Ok(outcomes)
            };
            let attempt = |context: &Context| match most {
                _ if open.is_empty() => Ok(Vec::new()),
                Some(_) => self
                    .net
                    .listed(most, self.relabelling, &context.silent())
                    .map_or(Ok(Vec::new()), |it| decide(&it)),
                None => match self.listed(context) {
                    // An inscription that fails has its place, and is a fault of the net.
                    Err(error) if error.location().is_none() => Ok(open
                        .iter()
                        .map(|_| Outcome::Undecided(Some(error.duplicate())))
                        .collect()),
                    listed => decide(listed?),
                },
            };
            let found = context.in_time(None, attempt).transpose()?;
            for (&index, outcome) in open.iter().zip(found.into_iter().flatten()) {
                outcomes[index] = outcome;
            }
        }
        Ok(outcomes)
    }
}
