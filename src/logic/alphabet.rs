//! The labels of an LTS as data values, with indexes that find them by their actions or their text.

use std::collections::{BTreeSet, HashMap, HashSet};

use bitvec::vec::BitVec;

use super::Formula;
use super::data::{Spelling, Value};
use super::gates::Gates;
use super::matching::Matching;
use super::names::{MOVE, Names};
use super::offers::{FieldIndex, normalised};
use super::syntax::{Language, Name, Operator, Term};
use crate::lts::{Action, Dialect, LabelId, Labels, Notation};

/// A set of labels, with one bit for each `LabelId`.
pub(crate) type LabelSet = BitVec;

pub(super) struct Alphabet<'l> {
    pub(super) labels: &'l Labels,
    pub(super) language: Language,
    pub(super) fields: FieldIndex,
    pub(super) names: Names,
    /// Finds the labels that consist of exactly these actions, in sorted order. An action is stored as
    /// a value: `put(1)` is the construction `put` with the field 1.
    by_actions: HashMap<Vec<Value>, Vec<LabelId>>,
    /// The sorted actions of each label, filed under the name of the first one. `b|a(1)` is under `a`.
    pub(super) by_first_name: HashMap<Name, Vec<Vec<Value>>>,
    by_name: HashMap<Name, Vec<Value>>,
    /// For each name of an action, this has one of its arguments that is a set but is kept as text.
    pub(super) unread_sets: HashMap<Name, Value>,
    /// Whether the labels are CADP's gates. If not, a text that matches nothing is also tried on the
    /// labels in capitals.
    has_gates: bool,
    /// These names occur in the labels' arguments.
    pub(super) constructors: HashSet<Name>,
}

pub(super) fn name_of(action: &Value) -> Option<&Name> {
    match action {
        Value::Construction(name, _) => Some(name),
        _ => None,
    }
}

fn value_of(action: Action<'_>, has_booleans: bool) -> Value {
    let name = if action.notation() == Notation::Free {
        action.text()
    } else {
        action.name()
    };
    let spelling = match action.notation() {
        Notation::Offers => Spelling::Cadp { has_booleans },
        _ => Spelling::Mcrl2,
    };
    let texts = action.arguments().map(String::from_utf8_lossy);
    let arguments = texts.map(|text| Value::spelt(&text, spelling));
    Value::Construction(String::from_utf8_lossy(name).into(), arguments.collect())
}

/// Says whether the formula's data has a constructor of its own that CADP would spell as a Boolean.
fn has_own_booleans(formula: &Formula) -> bool {
    let is_boolean = |name: &Name| name.to_ascii_lowercase().parse::<bool>().is_ok();
    let mut constructors = formula
        .specifications()
        .into_iter()
        .flat_map(|it| it.constructors());
    constructors.any(|it| is_boolean(&it.name))
}

impl<'l> Alphabet<'l> {
    pub(super) fn new(labels: &'l Labels, formula: &Formula) -> Self {
        let has_booleans = !has_own_booleans(formula);
        let value_of = |action| value_of(action, has_booleans);
        let mut alphabet = Self {
            names: Names::new(labels, &formula.terms, value_of),
            labels,
            language: formula.language,
            fields: FieldIndex::new(labels, &formula.terms),
            unread_sets: HashMap::new(),
            has_gates: labels.has_gates(),
            by_actions: HashMap::from([(Vec::new(), vec![LabelId::HIDDEN])]),
            by_first_name: HashMap::new(),
            by_name: HashMap::new(),
            constructors: HashSet::new(),
        };
        for label in labels.ids().filter(|&label| has_text(labels, label)) {
            alphabet.add(
                label,
                labels.parsed(label).actions().map(value_of).collect(),
            );
        }
        let is_in_a_label = |name: &Name| alphabet.by_name.contains_key(name);
        let gates = Gates::new(&formula.terms, &formula.specifications(), is_in_a_label);
        for (label, gate) in labels.gates() {
            for action in gates.actions_for(&value_of(gate)) {
                alphabet.add(label, vec![action]);
            }
        }
        // The models that people write of a yard for CADP and UMC spell `arrived` in capitals.
        for label in labels
            .visible_ids()
            .filter(|_| formula.language == Language::Mcrl2)
        {
            if let Some(Value::Construction(name, fields)) =
                labels.parsed(label).single().map(value_of)
                && alphabet.names.is_yard()
                && name.contains(char::is_lowercase)
            {
                let gate = Value::Construction(name.to_ascii_uppercase().into(), fields);
                let in_capitals = gates.actions_for(&gate).into_iter();
                for action in in_capitals.filter(|it| name_of(it) == name_of(&gate)) {
                    alphabet.add(label, vec![action]);
                }
            }
        }
        alphabet.add_short_moves(formula);
        alphabet
    }

    /// On a yard, lets `move` stand for every move and `move(0)` for those of train 0, where all labels
    /// say more than that.
    fn add_short_moves(&mut self, formula: &Formula) {
        let short_move = |term: &Term| match &term.operator {
            Operator::Action(name)
                if name.eq_ignore_ascii_case(MOVE) && term.operands.len() <= 1 =>
            {
                Some((name.clone(), term.operands.len()))
            }
            _ => None,
        };
        let terms = formula.terms.iter().filter(|_| self.names.is_yard());
        // `move(0)` is added before `move`. Otherwise the bare `move` would look like a label with too
        // few arguments, and `move(0)` would be skipped.
        for (name, count) in BTreeSet::from_iter(terms.filter_map(short_move))
            .into_iter()
            .rev()
        {
            let moves = self.arguments_of(&name).to_vec();
            if moves.iter().any(|action| action.fields().len() <= count) {
                continue;
            }
            for action in BTreeSet::from_iter(moves) {
                let short = Value::Construction(name.clone(), action.fields()[..count].into());
                for label in self
                    .by_actions
                    .get(&vec![action])
                    .cloned()
                    .unwrap_or_default()
                {
                    self.add(label, vec![short.clone()]);
                }
            }
        }
    }

    /// Adds `label` to the indexes, so that a formula with these actions matches it.
    fn add(&mut self, label: LabelId, mut actions: Vec<Value>) {
        actions.sort_unstable();
        for (index, action) in actions.iter().enumerate() {
            let Some(name) = name_of(action) else {
                continue;
            };
            self.by_name
                .entry(name.clone())
                .or_default()
                .push(action.clone());
            if index == 0 {
                self.by_first_name
                    .entry(name.clone())
                    .or_default()
                    .push(actions.clone());
            }
            if let Some(set) = action.fields().iter().find(|it| it.has_unread_set()) {
                self.unread_sets.insert(name.clone(), set.clone());
            }
            let mut parts: Vec<&Value> = action.fields().iter().collect();
            while let Some(part) = parts.pop() {
                self.constructors.extend(name_of(part).cloned());
                parts.extend(part.fields());
            }
        }
        self.by_actions.entry(actions).or_default().push(label);
    }

    /// Lists the actions with this name in all labels.
    pub(super) fn arguments_of(&self, name: &Name) -> &[Value] {
        self.by_name.get(name).map_or(&[], Vec::as_slice)
    }

    pub(super) fn filled(&self, is_full: bool) -> Matching {
        let none = self.set_of([]);
        if is_full { !none } else { none }
    }

    pub(super) fn set_of(&self, labels: impl IntoIterator<Item = LabelId>) -> Matching {
        Matching::new(labels, self.labels.len())
    }

    /// Returns the labels whose text satisfies `is_match`. In MCL, a label also has the text that CADP
    /// gives it on reading, and the hidden action is `i`.
    pub(super) fn by_text(&self, text: &str, is_match: impl Fn(&str) -> bool) -> Matching {
        let (labels, is_mcl) = (self.labels, self.language == Language::Mcl);
        let has_offers = |action: &Action<'_>| is_mcl && action.notation() == Notation::Offers;
        let own = |label| {
            let gate = labels.parsed(label).single().filter(has_offers);
            has_text(labels, label) && is_match(&labels.display(label))
                || gate.is_some_and(|gate| is_match(&normalised(gate)))
        };
        let mut set: LabelSet = labels.ids().map(own).collect();
        let is_for_cadp = is_mcl || text.contains(" !");
        if set.not_any() && is_for_cadp && !self.has_gates {
            set = self.by_text_in_capitals(&is_match);
        }
        if is_mcl && labels.find_visible(b"i").is_none() {
            set.set(LabelId::HIDDEN.index(), is_match("i"));
        }
        self.set_of(set.iter_ones().map(LabelId::new))
    }

    /// Returns the labels of another tool that satisfy `is_match` when they are spelt for CADP.
    fn by_text_in_capitals(&self, is_match: impl Fn(&str) -> bool) -> LabelSet {
        let labels = self.labels;
        let as_gate = |label| match labels.parsed(label).single() {
            _ if label == LabelId::HIDDEN => false,
            Some(action) if matches!(action.notation(), Notation::Bare | Notation::Parentheses) => {
                let gate = Dialect::Cadp.print(action.name(), action.arguments());
                is_match(&String::from_utf8_lossy(&gate.to_ascii_uppercase()))
            }
            _ => false,
        };
        labels.ids().map(as_gate).collect()
    }

    /// Returns the labels that consist of `actions`. An argument may be a stand-in for many values,
    /// such as all numbers from 5 on. The result is `None` if only some of those values match a label.
    pub(super) fn by_multi_action(&self, mut actions: Vec<Value>) -> Option<Matching> {
        actions.sort_unstable();
        if actions.iter().all(Value::is_definite) {
            let labels = self.by_actions.get(&actions);
            return Some(self.set_of(labels.into_iter().flatten().copied()));
        }
        let may_match = |label: &Vec<Value>| {
            let has = |action: &Value| {
                label
                    .iter()
                    .any(|other| action.equals(other) != Some(false))
            };
            label.len() == actions.len() && actions.iter().all(has)
        };
        let candidates = self.by_first_name.get(name_of(&actions[0])?);
        (!candidates.into_iter().flatten().any(may_match)).then(|| self.filled(false))
    }
}

/// Says whether a formula can find `label` by its text. The hidden action is normally written `tau`,
/// and has a text only where the LTS spells it `i`.
fn has_text(labels: &Labels, label: LabelId) -> bool {
    label != LabelId::HIDDEN
        || labels.dialect() == Dialect::Cadp && labels.find_visible(b"i").is_none()
}
