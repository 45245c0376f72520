//! The labels of an LTS as data, and the set of them that an action formula matches.

use std::cell::OnceCell;
use std::collections::{HashMap, HashSet};

use bitvec::vec::BitVec;

use super::Formula;
use super::data::{Evaluator, Value};
use super::fault::{Fallible, Fault, settle};
use super::gates::Gates;
use super::spelling::{action_formula, in_quotes};
use super::syntax::{Language, Name, Operator, Term, TermId};
use crate::base::words::{near_match, one_line};
use crate::lts::{Action, Dialect, LabelId, Labels, Notation, Regex};

/// This has a bit for each label.
pub(crate) type LabelSet = BitVec;

pub(super) struct Alphabet<'l> {
    labels: &'l Labels,
    language: Language,
    /// The labels under their sorted actions. An action is a construction of its name and arguments.
    by_actions: HashMap<Vec<Value>, Vec<LabelId>>,
    /// The labels' sorted actions, under the name of the first.
    by_first_name: HashMap<Name, Vec<Vec<Value>>>,
    by_name: HashMap<Name, Vec<Value>>,
    /// These names occur in the labels' arguments.
    pub(super) constructors: HashSet<Name>,
}

fn name_of(action: &Value) -> Option<&Name> {
    match action {
        Value::Construction(name, _) => Some(name),
        _ => None,
    }
}

fn value_of(action: Action<'_>) -> Value {
    let name = if action.notation() == Notation::Free {
        action.text()
    } else {
        action.name()
    };
    let argument = |text| Value::of_argument(&String::from_utf8_lossy(text));
    Value::Construction(
        String::from_utf8_lossy(name).into(),
        action.arguments().map(argument).collect(),
    )
}

impl<'l> Alphabet<'l> {
    pub(super) fn new(labels: &'l Labels, formula: &Formula) -> Self {
        let mut alphabet = Self {
            labels,
            language: formula.language,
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
        alphabet
    }

    /// Makes `label` answer to this multi-action.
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
            let mut parts: Vec<&Value> = action.fields().iter().collect();
            while let Some(part) = parts.pop() {
                self.constructors.extend(name_of(part).cloned());
                parts.extend(part.fields());
            }
        }
        self.by_actions.entry(actions).or_default().push(label);
    }

    /// Returns the label that `spelling` is most likely a slip for, as the formula must write it.
    fn nearest(&self, spelling: &str) -> Option<String> {
        let labels = self.labels;
        let texts = Vec::from_iter(labels.visible_ids().map(|label| labels.display(label)));
        let nearest_by = |part: fn(&str) -> &str| {
            let parts = || texts.iter().map(|text| part(text));
            let near = near_match(part(spelling), parts())?;
            labels.visible_ids().nth(parts().position(|it| it == near)?)
        };
        let label = nearest_by(|text| text)
            .or_else(|| nearest_by(|text| text.split(['(', ' ']).next().unwrap_or_default()))?;
        Some(one_line(&match self.language {
            Language::Mcrl2 => action_formula(label, labels),
            Language::Mcl => in_quotes(&labels.display(label)),
        }))
    }

    /// Lists the actions with this name in all labels.
    pub(super) fn arguments_of(&self, name: &Name) -> &[Value] {
        self.by_name.get(name).map_or(&[], Vec::as_slice)
    }

    pub(super) fn filled(&self, is_full: bool) -> LabelSet {
        LabelSet::repeat(is_full, self.labels.len())
    }

    /// Returns the labels whose text satisfies `is_match`. If none does, a text that is meant for CADP
    /// is tried on the labels as CADP would spell them.
    fn by_text(&self, text: &str, is_match: impl Fn(&str) -> bool) -> LabelSet {
        let labels = self.labels;
        let own = |label| has_text(labels, label) && is_match(&labels.display(label));
        let exact: LabelSet = labels.ids().map(own).collect();
        if exact.any() || self.language != Language::Mcl && !text.contains(" !") {
            return exact;
        }
        let as_gate = |label| match labels.parsed(label).single() {
            _ if label == LabelId::HIDDEN => is_match("i"),
            Some(action) if matches!(action.notation(), Notation::Bare | Notation::Parentheses) => {
                let gate = Dialect::Cadp.print(action.name(), action.arguments());
                is_match(&String::from_utf8_lossy(&gate.to_ascii_uppercase()))
            }
            _ => false,
        };
        labels.ids().map(as_gate).collect()
    }

    /// Returns `None` if a stand-in value matches a label for only some of its values.
    fn by_multi_action(&self, mut actions: Vec<Value>) -> Option<LabelSet> {
        let mut set = self.filled(false);
        actions.sort_unstable();
        if actions.iter().all(Value::is_definite) {
            for label in self.by_actions.get(&actions).into_iter().flatten() {
                set.set(label.index(), true);
            }
            return Some(set);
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
        (!candidates.into_iter().flatten().any(may_match)).then_some(set)
    }
}

/// The hidden action is `tau` in a formula. It also answers to `i` where the LTS spells it so.
fn has_text(labels: &Labels, label: LabelId) -> bool {
    label != LabelId::HIDDEN
        || labels.dialect() == Dialect::Cadp && labels.find_visible(b"i").is_none()
}

impl Evaluator<'_> {
    /// Returns the labels that an action formula matches.
    pub(super) fn labels(&self, id: TermId, environment: &[Value]) -> Fallible<LabelSet> {
        let (terms, alphabet) = (self.formula, self.alphabet);
        let (term, count) = (&terms[id], alphabet.labels.len());
        self.spend(term.at, 1 + count / 512)?;
        match &term.operator {
            Operator::Literal(value) => Ok(alphabet.filled(*value == Value::Bool(true))),
            Operator::Val => {
                Ok(alphabet.filled(self.truth(terms, term.operands[0], environment)?))
            }
            Operator::Quoted(text) => {
                self.spend(term.at, count / 8)?;
                Ok(alphabet.by_text(text, |label| *label == **text))
            }
            Operator::Pattern(text) => {
                self.spend(term.at, count + 16 * text.len())?;
                let pattern = Regex::basic(text).map_err(|cause| Fault::new(term.at, cause))?;
                let failure = OnceCell::new();
                let set = alphabet.by_text(text, |label| {
                    let answer = || pattern.is_match(label).map_err(|cause| failure.set(cause));
                    failure.get().is_none() && answer() == Ok(true)
                });
                (failure.into_inner()).map_or(Ok(set), |cause| Err(Fault::new(term.at, cause)))
            }
            Operator::MultiAction => {
                let mut actions = Vec::new();
                for (name, action) in self.actions_of(term) {
                    if alphabet.arguments_of(name).is_empty() {
                        return Ok(alphabet.filled(false));
                    }
                    let arguments = action
                        .operands
                        .iter()
                        .map(|&id| self.argument(id, environment));
                    actions.push(Value::Construction(
                        name.clone(),
                        arguments.collect::<Fallible<_>>()?,
                    ));
                }
                alphabet
                    .by_multi_action(actions)
                    .ok_or_else(|| Self::unbounded(term.at))
            }
            _ => {
                let (is_all, operands) = self.junction(terms, term, environment)?;
                let sets = operands.map(|(operand, environment, is_negated)| {
                    let set = self.labels(operand, &environment)?;
                    Ok(if is_negated { !set } else { set })
                });
                let combine = |whole, part| if is_all { whole & part } else { whole | part };
                let settles = |whole: &LabelSet| if is_all { whole.not_any() } else { whole.all() };
                settle(sets, alphabet.filled(is_all), combine, settles)
            }
        }
    }

    fn actions_of<'t>(
        &'t self,
        multi_action: &'t Term,
    ) -> impl Iterator<Item = (&'t Name, &'t Term)> {
        multi_action
            .operands
            .iter()
            .filter_map(|&id| match &self.formula[id].operator {
                Operator::Action(name) => Some((name, &self.formula[id])),
                _ => None,
            })
    }

    /// Lists the first few actions of the formula that match no label, each with a near match.
    pub(super) fn unmatched(&self, source: &str) -> Vec<(Fault, Option<String>)> {
        const MOST: usize = 10;
        let (mut seen, mut found) = (HashSet::new(), Vec::new());
        for id in self.formula.ids() {
            let term = &self.formula[id];
            let spelling = match &term.operator {
                Operator::Quoted(text) | Operator::Pattern(text)
                    if self.labels(id, &[]).is_ok_and(|set| set.not_any()) =>
                {
                    text.to_string()
                }
                Operator::MultiAction if !self.may_match(id) => {
                    spelling_at(&source[term.at..]).to_owned()
                }
                _ => continue,
            };
            if seen.insert(spelling.clone()) {
                let cause = format!("`{}` matches no label", one_line(&spelling));
                found.push((Fault::new(term.at, cause), self.alphabet.nearest(&spelling)));
            }
            if found.len() == MOST {
                break;
            }
        }
        found
    }

    fn may_match(&self, id: TermId) -> bool {
        let term = &self.formula[id];
        if let Ok(labels) = self.labels(id, &[]) {
            return labels.any();
        }
        let mut names: Vec<&Name> = self.actions_of(term).map(|action| action.0).collect();
        names.sort_unstable();
        let candidates = names
            .first()
            .and_then(|&name| self.alphabet.by_first_name.get(name));
        let has_names =
            |label: &Vec<Value>| label.iter().filter_map(name_of).eq(names.iter().copied());
        candidates.into_iter().flatten().any(has_names)
            && self
                .actions_of(term)
                .all(|(name, action)| self.may_occur(name, action))
    }
}

/// Returns the multi-action at the start of `text`.
fn spelling_at(text: &str) -> &str {
    let mut depth = 0;
    let end = text.char_indices().find(|&(index, character)| {
        depth += i32::from(character == '(') - i32::from(character == ')');
        let is_inside = character.is_alphanumeric() || "_') |".contains(character);
        depth < 0 || depth == 0 && (!is_inside || text[index..].starts_with("||"))
    });
    text[..end.map_or(text.len(), |end| end.0)].trim_end()
}
