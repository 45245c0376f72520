//! Turns parsed formulas into questions about one model.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use super::{Kind, Literal, Node, StepSet, SubformulaId, Subformulas, Tableau};
use crate::base::{Context, Error, Result, on_deep_stack};
use crate::explore::StepId;
use crate::graph::Run;
use crate::logic::alphabet::Alphabet;
use crate::logic::data::{Evaluator, Value};
use crate::logic::fault::{DEEPEST, Fallible, Fault};
use crate::logic::syntax::{Logic, Operator, Temporal, TermId};
use crate::logic::{Atom, Formula, NoRun, Sum, Vocabulary};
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
        /// These are the runs that show the formula to be false, and those that show it to be true.
        witnesses: [Result<Witnesses, NoRun>; 2],
        /// If set, a finite run that refutes the formula goes on as a run that this accepts.
        continuation: Option<Tableau>,
    },
    /// What is the largest value of this sum?
    Bound(Sum),
    /// The formula has passed a limit, which leaves the others of the call as they are.
    Refused(Error),
}

pub(crate) struct Witnesses {
    tableau: Tableau,
    /// Whether a run of no steps shows nothing.
    pub(crate) needs_steps: bool,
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
        for (formula, atoms) in formulas
            .iter()
            .zip(Formula::atoms_of(formulas, vocabulary, context)?)
        {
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
        let alphabet = formula
            .has_actions()
            .then(|| Alphabet::new(labels, formula));
        let evaluator = || {
            alphabet
                .as_ref()
                .map(|it| Evaluator::new(terms, it, formula.specifications()))
        };
        let data = evaluator();
        let steps = |action: TermId| {
            let matching = data.as_ref().map(|it| it.labels(action, &[])).transpose()?;
            let matches = |label: &LabelId| matching.as_ref().is_none_or(|it| it.contains(*label));
            Ok(of_steps.iter().map(matches).collect())
        };
        let predicates = terms
            .ids()
            .filter(|&id| matches!(terms[id].operator, Operator::Predicate(_)));
        let table = &mut self.subformulas;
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

        let root = !self.subformulas.exists(!path?, fairness);
        let query = self.query(formula, root, context).unwrap_or_else(|cause| {
            Query::Refused(Fault::limit(terms[formula.root].at, cause).into_error(&formula.sources))
        });
        self.all.push(query);
        Ok(())
    }

    /// Makes the automata of a formula. It fails with the cause if one that the verdict needs is too large.
    fn query(
        &mut self,
        formula: &Formula,
        root: Literal,
        context: &Context,
    ) -> Result<Query, String> {
        let (table, fairness) = (&mut self.subformulas, formula.fairness);
        for id in table.parts_of([root]) {
            if let (&Node::Exists(path, fairness), Entry::Vacant(entry)) =
                (&table[id], self.tableaux.entry(id))
            {
                entry.insert(Tableau::new(table, path, fairness, context)?);
            }
        }
        let paths = [!root, root].map(|it| table.along_one_run(it));
        let is_invariant = match table.as_finally(paths[0]) {
            Some(goal) => table.kind(goal) == Kind::Predicate,
            None => {
                root == !Literal::TRUE
                    && formula.terms[formula.root].operator
                        == Operator::Temporal(Temporal::Globally)
            }
        };
        let is_endless = formula.logic == Logic::Ltl && !is_invariant && !formula.is_predicate();
        // A formula that simplifies to `false` may have asked for some run, and then no run refutes it.
        let is_refutable = root != !Literal::TRUE
            || formula.logic == Logic::Ltl
            || formula.is_predicate()
            || speaks_of_all_runs(formula, formula.root, true);
        let witnesses = [false, true].map(|holds| {
            let path = paths[usize::from(holds)];
            let is_shown = match table.kind(path) {
                Kind::Predicate => !holds && is_refutable,
                kind => kind == Kind::Path,
            };
            is_shown.then_some(()).ok_or(NoRun::NeedsSeveralRuns)?;
            let tableau = Tableau::new(table, path, fairness, context).map_err(|_| NoRun::AutomatonLimit)?;
            // Of a disjunction, only some parts may have a run. The others would give an empty one.
            let is_mixed = matches!(&table[path.id], Node::And(parts) if path.is_negated && parts.iter().any(|&it| table.kind(it) == Kind::State));
            Ok(Witnesses { tableau, needs_steps: is_mixed })
        });
        Ok(Query::Truth {
            root,
            witnesses,
            continuation: is_endless.then(|| Tableau::of_all_runs(fairness)),
        })
    }

    /// Returns the formula of a query, if it asks for a verdict.
    pub(crate) fn root(&self, query: usize) -> Option<Literal> {
        match self.all[query] {
            Query::Truth { root, .. } => Some(root),
            _ => None,
        }
    }

    /// Returns the automaton for the runs that show the verdict `holds` of a query, if one run can.
    pub(crate) fn witnesses(&self, query: usize, holds: bool) -> Option<&Tableau> {
        match &self.all[query] {
            Query::Truth { witnesses, .. } => witnesses[usize::from(holds)]
                .as_ref()
                .ok()
                .map(|it| &it.tableau),
            _ => None,
        }
    }

    pub(crate) fn continuation(&self, query: usize) -> Option<&Tableau> {
        match &self.all[query] {
            Query::Truth { continuation, .. } => continuation.as_ref(),
            _ => None,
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

/// Says whether one of the outermost quantifiers of a term speaks of all runs, once the negations are
/// pushed in. `is_positive` says that the term lies under an even number of them.
fn speaks_of_all_runs(formula: &Formula, id: TermId, is_positive: bool) -> bool {
    let term = &formula.terms[id];
    let is_flipping = matches!(term.operator, Operator::Not | Operator::Implies);
    match term.operator {
        Operator::Temporal(quantifier) => (quantifier == Temporal::Forall) == is_positive,
        _ => (term.operands.iter().enumerate()).any(|(index, &it)| {
            speaks_of_all_runs(formula, it, is_positive != (is_flipping && index == 0))
        }),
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
