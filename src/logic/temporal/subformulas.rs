//! A table of formulas of CTL*, which are simplified as they are added, and stored only once.

use std::collections::{BTreeSet, HashMap};
use std::ops::{Index, Not};

use bitvec::vec::BitVec;

use super::Fairness;
use crate::base::typed_id;
use crate::graph::{Table, impl_id};
use crate::logic::{Atom, opposite};

typed_id! {
    /// A formula in a table of [`Subformulas`]. Its operands have lower ids.
    pub(crate) SubformulaId
}
impl_id!(SubformulaId);

/// A bit for each step of a model.
pub(crate) type StepSet = BitVec;

/// A subformula or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Literal {
    pub(crate) id: SubformulaId,
    pub(crate) is_negated: bool,
}

/// A run that ends in a deadlock is taken to stay there for ever, by steps that have no action.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Atom(Atom),
    /// The run starts with one of these steps.
    Step(StepSet),
    And(Vec<Literal>),
    Next(Literal),
    Until(Literal, Literal),
    Exists(Literal, Option<Fairness>),
}

/// What the truth of a subformula depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    /// It depends on the state alone.
    Predicate,
    /// It depends on all the runs from the state.
    State,
    /// It depends on one run.
    Path,
}

pub(crate) struct Subformulas {
    nodes: Table<SubformulaId, Node>,
    kinds: Table<SubformulaId, Kind>,
    /// This says of each subformula `f`, and then of its negation, whether `F f` implies `f`.
    eventual: Table<SubformulaId, [bool; 2]>,
    ids: HashMap<Node, SubformulaId>,
}

impl Literal {
    /// The first subformula of each table is the empty conjunction.
    pub(crate) const TRUE: Self = Self::of(SubformulaId(0));

    pub(crate) const fn of(id: SubformulaId) -> Self {
        let is_negated = false;
        Self { id, is_negated }
    }

    pub(crate) fn negated_if(self, condition: bool) -> Self {
        let is_negated = self.is_negated != condition;
        Self { is_negated, ..self }
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

impl Node {
    pub(crate) fn operands(&self) -> Vec<Literal> {
        match *self {
            Self::Atom(_) | Self::Step(_) => Vec::new(),
            Self::And(ref operands) => operands.clone(),
            Self::Next(operand) | Self::Exists(operand, _) => vec![operand],
            Self::Until(before, goal) => vec![goal, before],
        }
    }
}

impl Index<SubformulaId> for Subformulas {
    type Output = Node;

    fn index(&self, id: SubformulaId) -> &Node {
        &self.nodes[id]
    }
}

impl Subformulas {
    pub(crate) fn new() -> Self {
        let mut table = Self {
            nodes: Table::default(),
            kinds: Table::default(),
            eventual: Table::default(),
            ids: HashMap::new(),
        };
        table.add(Node::And(Vec::new()));
        table
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = SubformulaId> + use<> {
        self.nodes.ids()
    }

    pub(crate) fn kind(&self, literal: Literal) -> Kind {
        self.kinds[literal.id]
    }

    /// Lists the subformulas of `roots`, each before its operands.
    pub(crate) fn parts_of(&self, roots: impl IntoIterator<Item = Literal>) -> Vec<SubformulaId> {
        let (mut waiting, mut parts) = (
            BTreeSet::from_iter(roots.into_iter().map(|it| it.id)),
            Vec::new(),
        );
        while let Some(id) = waiting.pop_last() {
            waiting.extend(self[id].operands().iter().map(|it| it.id));
            parts.push(id);
        }
        parts
    }

    /// Returns `f` if `literal` is `F f`.
    pub(crate) fn as_finally(&self, literal: Literal) -> Option<Literal> {
        match self[literal.id] {
            Node::Until(Literal::TRUE, goal) if !literal.is_negated => Some(goal),
            _ => None,
        }
    }

    fn is_eventual(&self, literal: Literal) -> bool {
        self.eventual[literal.id][usize::from(literal.is_negated)]
    }

    fn add(&mut self, node: Node) -> Literal {
        if let Some(&id) = self.ids.get(&node) {
            return Literal::of(id);
        }
        let operands = node.operands();
        let kind = match node {
            Node::Atom(_) => Kind::Predicate,
            Node::And(_) => {
                (operands.iter().map(|&it| self.kind(it)).max()).unwrap_or(Kind::Predicate)
            }
            Node::Exists(..) => Kind::State,
            _ => Kind::Path,
        };
        let is_eventual = |is_negated: bool| match node {
            Node::Atom(_) | Node::Step(_) => false,
            Node::Exists(path, _) => !is_negated && self.is_eventual(path),
            Node::Until(before, goal) => {
                before == Literal::TRUE && (!is_negated || self.is_eventual(!goal))
            }
            _ => (operands.iter()).all(|it| self.is_eventual(it.negated_if(is_negated))),
        };
        let eventual = [false, true].map(is_eventual);
        self.eventual.push(eventual);
        self.kinds.push(kind);
        let id = self.nodes.add(node.clone());
        self.ids.insert(node, id);
        Literal::of(id)
    }

    pub(crate) fn atom(&mut self, atom: Atom) -> Literal {
        match atom {
            Atom::Disabled(steps) => !self.atom(Atom::Enabled(steps)),
            Atom::Enabled(steps) if steps.is_empty() => !Literal::TRUE,
            Atom::AtMost(sum, limit) if sum.is_empty() => Literal::TRUE.negated_if(limit < 0),
            // A comparison and its opposite share one atom.
            Atom::AtMost(sum, limit) if sum[0].1 < 0 => {
                let (sum, limit) = opposite(&sum, limit);
                !self.atom(Atom::AtMost(sum, limit))
            }
            Atom::AtMost(sum, ..0) if sum.iter().all(|it| it.1 > 0) => !Literal::TRUE,
            atom => self.add(Node::Atom(atom)),
        }
    }

    pub(super) fn step(&mut self, steps: StepSet) -> Literal {
        match steps.any() {
            true => self.add(Node::Step(steps)),
            false => !Literal::TRUE,
        }
    }

    pub(super) fn and(&mut self, parts: impl IntoIterator<Item = Literal>) -> Literal {
        let mut operands = Vec::new();
        for part in parts {
            match &self[part.id] {
                Node::And(inner) if !part.is_negated => operands.extend(inner),
                _ => operands.push(part),
            }
        }
        // `G a && G b` is `G (a && b)`, whose negation needs one eventuality however many parts it has.
        let goals = Vec::from_iter(operands.iter().filter_map(|&it| self.as_finally(!it)));
        if goals.len() > 1 {
            operands.retain(|&it| self.as_finally(!it).is_none());
            let any = self.or(goals);
            let never = !self.until(Literal::TRUE, any);
            operands.push(never);
        }
        operands.sort_unstable();
        operands.dedup();
        if operands.contains(&!Literal::TRUE) || operands.windows(2).any(|it| it[0].id == it[1].id)
        {
            return !Literal::TRUE;
        }
        // The operands of each simpler kind form one subformula, which is evaluated as a whole. In a
        // tableau, a disjunction of predicates is then one guard and not many edges.
        let highest = operands.iter().map(|&it| self.kind(it)).max();
        let (mut kept, simpler): (Vec<_>, Vec<_>) = operands
            .into_iter()
            .partition(|&it| Some(self.kind(it)) == highest);
        if !simpler.is_empty() {
            kept.insert(0, self.and(simpler));
        }
        match kept[..] {
            [only] => only,
            _ => self.add(Node::And(kept)),
        }
    }

    pub(super) fn or(&mut self, parts: impl IntoIterator<Item = Literal>) -> Literal {
        !self.and(parts.into_iter().map(Not::not))
    }

    pub(super) fn next(&mut self, body: Literal) -> Literal {
        match body.id == Literal::TRUE.id {
            true => body,
            false => (self.add(Node::Next(Literal::of(body.id)))).negated_if(body.is_negated),
        }
    }

    pub(super) fn until(&mut self, before: Literal, goal: Literal) -> Literal {
        match self[goal.id] {
            _ if self.is_eventual(goal) || before == goal || before == !Literal::TRUE => goal,
            Node::Until(_, inner) if before == Literal::TRUE && !goal.is_negated => {
                self.until(before, inner)
            }
            _ if before == !goal => self.until(Literal::TRUE, goal),
            _ => self.add(Node::Until(before, goal)),
        }
    }

    pub(super) fn exists(&mut self, path: Literal, fairness: Option<Fairness>) -> Literal {
        // Every state has a fair run.
        if self.kind(path) != Kind::Path {
            return path;
        }
        // `EF E[f U g]` and `EF A[f U g]` are both `EF g`.
        if let Some(goal) = self.as_finally(path)
            && let Node::Exists(inner, _) = self[goal.id]
            && let Node::Until(_, last) = self[inner.id]
            && inner.is_negated == goal.is_negated
            && self.kind(last) != Kind::Path
        {
            let path = self.until(Literal::TRUE, last);
            return self.exists(path, fairness);
        }
        self.add(Node::Exists(path, fairness))
    }

    /// Returns a formula `f` such that `E f` means `E literal`, and that leaves out each inner `E` whose
    /// run can go on from the outer one. So `EF (p && EG q)` gives `F (p && G q)`.
    pub(super) fn along_one_run(&mut self, literal: Literal) -> Literal {
        let signed = |it: &Literal| it.negated_if(literal.is_negated);
        match self[literal.id].clone() {
            _ if self.kind(literal) == Kind::Predicate => literal,
            Node::Exists(path, _) if !literal.is_negated => self.along_one_run(path),
            Node::Next(body) => {
                let body = self.along_one_run(signed(&body));
                self.next(body)
            }
            Node::Until(before, goal) if !literal.is_negated && self.kind(before) != Kind::Path => {
                let goal = self.along_one_run(goal);
                self.until(before, goal)
            }
            Node::And(operands) => {
                let is_temporal = |it: &&Literal| {
                    self.kind(**it) != Kind::Predicate && !matches!(self[it.id], Node::Step(_))
                };
                let has_step = operands
                    .iter()
                    .any(|it| matches!(self[it.id], Node::Step(_)));
                // An inner run that starts here need not take the step that the outer one does.
                let is_bound = has_step
                    && operands
                        .iter()
                        .filter(is_temporal)
                        .any(|it| !matches!(self[it.id], Node::Next(_)));
                if !literal.is_negated
                    && (is_bound || operands.iter().filter(is_temporal).count() > 1)
                {
                    return literal;
                }
                let parts =
                    Vec::from_iter(operands.iter().map(|it| self.along_one_run(signed(it))));
                if literal.is_negated {
                    self.or(parts)
                } else {
                    self.and(parts)
                }
            }
            _ => literal,
        }
    }
}
