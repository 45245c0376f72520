//! Turns parsed formulas into questions about one model.

use std::collections::HashMap;

use super::{Fairness, Kind, Literal, Node, StepSet, SubformulaId, Subformulas, Tableau};
use crate::base::{Context, Error, Result, on_deep_stack};
use crate::explore::StepId;
use crate::graph::Run;
use crate::logic::alphabet::Alphabet;
use crate::logic::data::{Evaluator, Value};
use crate::logic::fault::{DEEPEST, Fallible, Fault};
use crate::logic::syntax::{Logic, Operator, Temporal, TermId};
use crate::logic::{Atom, Formula, Sum, Vocabulary};
use crate::lts::{LabelId, Labels};

/// The formulas of one call.
pub(crate) struct Queries {
    pub(crate) subformulas: Subformulas,
    pub(crate) all: Vec<Query>,
    /// This has the automaton of each subformula `E f`.
    pub(crate) tableaux: HashMap<SubformulaId, Tableau>,
    /// These are the model's [actors](Vocabulary::actors).
    pub(crate) actors: Vec<Option<u32>>,
    /// These are the warnings of each formula.
    pub(crate) warnings: Vec<Vec<Error>>,
}

pub(crate) enum Query {
    Truth {
        root: Literal,
        /// These accept the runs that show the formula to be false, and those that show it to be true.
        /// There is none where no single run can.
        witnesses: [Option<Tableau>; 2],
        /// If set, a finite run that refutes the formula goes on as a run that this accepts.
        continuation: Option<Tableau>,
    },
    /// What is the largest value of this sum?
    Bound(Sum),
}

/// A run that explains a verdict. One that ends in a deadlock, and stays there, has an empty cycle.
#[derive(Clone)]
pub(crate) struct Witness {
    pub(crate) run: Run<StepId>,
    /// The first this many steps already settle the verdict, whatever follows.
    pub(crate) settled_after: Option<usize>,
}

impl Queries {
    /// `labels` has the label of each step.
    pub(crate) fn new(
        formulas: &[&Formula],
        vocabulary: &dyn Vocabulary,
        labels: (&Labels, &[LabelId]),
        context: &Context,
    ) -> Result<Self> {
        let mut queries = Self {
            subformulas: Subformulas::new(),
            all: Vec::new(),
            tableaux: HashMap::new(),
            actors: vocabulary.actors(),
            warnings: Vec::new(),
        };
        for formula in formulas {
            let atoms = formula.atoms(vocabulary)?;
            let depth = formula
                .data
                .as_ref()
                .map_or(formula.terms.len(), |_| DEEPEST);
            on_deep_stack(depth, || {
                let added = queries.add(formula, atoms, labels, context);
                added.map_err(|fault| fault.into_error(&formula.sources))
            })?;
        }
        Ok(queries)
    }

    fn add(
        &mut self,
        formula: &Formula,
        mut atoms: Vec<Atom>,
        (labels, of_steps): (&Labels, &[LabelId]),
        context: &Context,
    ) -> Fallible<()> {
        let (terms, fairness) = (&formula.terms, formula.fairness);
        if let (Logic::Bound, Some(Atom::AtMost(sum, _))) = (formula.logic, atoms.first_mut()) {
            self.all.push(Query::Bound(std::mem::take(sum)));
            self.warnings.push(Vec::new());
            return Ok(());
        }
        // Indexing the labels of a large net takes time, and most formulas name no action.
        let is_step = |id: TermId| matches!(terms[id].operator, Operator::Modality { .. });
        let is_any = |id: TermId| terms[id].operator == Operator::Literal(Value::Bool(true));
        let has_actions = terms
            .ids()
            .any(|id| is_step(id) && !is_any(terms[id].operands[0]));
        let alphabet = has_actions.then(|| Alphabet::new(labels, formula));
        let evaluator = || {
            alphabet
                .as_ref()
                .map(|it| Evaluator::new(terms, it, formula.specifications()))
        };
        let data = evaluator();
        let steps = |action: TermId| {
            let matching = data.as_ref().map(|it| it.labels(action, &[])).transpose()?;
            let matches = |label: &LabelId| matching.as_ref().is_none_or(|it| it[label.index()]);
            Ok(of_steps.iter().map(matches).collect())
        };
        let predicates = terms
            .ids()
            .filter(|&id| matches!(terms[id].operator, Operator::Predicate(_)));
        let (first, table) = (self.subformulas.ids().count(), &mut self.subformulas);
        let atoms = predicates
            .zip(atoms)
            .map(|(id, atom)| (id, table.atom(atom)))
            .collect();
        let mut translation = Translation {
            formula,
            atoms,
            steps: &steps,
            table,
        };
        let path = translation.literal(formula.root);
        let unmatched =
            evaluator().map(|it| it.unmatched(formula.root, &formula.sources, data.as_ref()));
        let warnings = unmatched.transpose()?.into_iter().flatten();
        (self.warnings).push(warnings.map(|it| it.into_error(&formula.sources)).collect());

        let table = &mut self.subformulas;
        let root = !table.exists(!path?, fairness);
        let tableau = |table: &Subformulas, path: Literal, fairness: Option<Fairness>| {
            let tableau = Tableau::new(table, path, fairness, context);
            tableau.map_err(|cause| Fault::limit(terms[formula.root].at, cause))
        };
        for id in table.ids().skip(first) {
            if let Node::Exists(path, fairness) = table[id] {
                self.tableaux.insert(id, tableau(table, path, fairness)?);
            }
        }
        let paths = [!root, root].map(|it| table.along_one_run(it));
        let is_invariant =
            (table.as_finally(paths[0])).is_some_and(|it| table.kind(it) == Kind::Predicate);
        let is_plain = terms.iter().all(|it| {
            !matches!(
                it.operator,
                Operator::Temporal(_) | Operator::Modality { .. }
            )
        });
        let is_endless = formula.logic == Logic::Ltl && !is_invariant && !is_plain;
        let witness = |holds: bool| match table.kind(paths[usize::from(holds)]) {
            Kind::Predicate if holds => Ok(None),
            Kind::State => Ok(None),
            _ => tableau(table, paths[usize::from(holds)], fairness).map(Some),
        };
        self.all.push(Query::Truth {
            root,
            witnesses: [witness(false)?, witness(true)?],
            continuation: is_endless.then(|| Tableau::of_all_runs(fairness)),
        });
        Ok(())
    }

    /// Returns the formula of a query, unless that asks for a bound.
    pub(crate) fn root(&self, query: usize) -> Option<Literal> {
        match self.all[query] {
            Query::Truth { root, .. } => Some(root),
            Query::Bound(_) => None,
        }
    }

    /// Returns the automaton for the runs that show the verdict `holds` of a query, if one run can.
    pub(crate) fn witnesses(&self, query: usize, holds: bool) -> Option<&Tableau> {
        match &self.all[query] {
            Query::Truth { witnesses, .. } => witnesses[usize::from(holds)].as_ref(),
            Query::Bound(_) => None,
        }
    }

    pub(crate) fn continuation(&self, query: usize) -> Option<&Tableau> {
        match &self.all[query] {
            Query::Truth { continuation, .. } => continuation.as_ref(),
            Query::Bound(_) => None,
        }
    }

    /// Lists the atoms of some queries.
    pub(crate) fn atoms(
        &self,
        queries: impl IntoIterator<Item = usize>,
    ) -> Vec<(SubformulaId, &Atom)> {
        let parts = self
            .subformulas
            .parts_of(queries.into_iter().filter_map(|it| self.root(it)));
        let atom = |id: SubformulaId| match &self.subformulas[id] {
            Node::Atom(atom) => Some((id, atom)),
            _ => None,
        };
        parts.into_iter().filter_map(atom).collect()
    }
}

struct Translation<'t> {
    formula: &'t Formula,
    atoms: HashMap<TermId, Literal>,
    /// This returns the steps that an action formula matches.
    steps: &'t dyn Fn(TermId) -> Fallible<StepSet>,
    table: &'t mut Subformulas,
}

impl Translation<'_> {
    fn literal(&mut self, id: TermId) -> Fallible<Literal> {
        let (term, fairness) = (&self.formula.terms[id], self.formula.fairness);
        if let Operator::Modality { .. } = term.operator {
            let (steps, body) = (
                (self.steps)(term.operands[0])?,
                self.literal(term.operands[1])?,
            );
            let parts = [self.table.step(steps), self.table.next(body)];
            return Ok(self.table.and(parts));
        }
        let operands = term.operands.iter().map(|&it| self.literal(it));
        let (operands, table) = (operands.collect::<Fallible<Vec<_>>>()?, &mut *self.table);
        Ok(match (&term.operator, &operands[..]) {
            (Operator::Literal(value), _) => Literal::TRUE.negated_if(*value != Value::Bool(true)),
            (Operator::Not, &[body]) => !body,
            (Operator::And, _) => table.and(operands),
            (Operator::Or, _) => table.or(operands),
            (Operator::Implies, &[premise, conclusion]) => table.or([!premise, conclusion]),
            (Operator::Temporal(Temporal::Next), &[body]) => table.next(body),
            (Operator::Temporal(Temporal::Finally), &[goal]) => table.until(Literal::TRUE, goal),
            (Operator::Temporal(Temporal::Globally), &[body]) => !table.until(Literal::TRUE, !body),
            (Operator::Temporal(Temporal::Until), &[before, goal]) => table.until(before, goal),
            (Operator::Temporal(Temporal::Release), &[end, body]) => !table.until(!end, !body),
            (Operator::Temporal(Temporal::WeakUntil), &[before, goal]) => {
                let neither = table.and([!before, !goal]);
                !table.until(!goal, neither)
            }
            (Operator::Temporal(Temporal::Exists), &[path]) => table.exists(path, fairness),
            (Operator::Temporal(Temporal::Forall), &[path]) => !table.exists(!path, fairness),
            _ => self.atoms[&id],
        })
    }
}
