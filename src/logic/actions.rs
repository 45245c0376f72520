//! Evaluates an action formula, such as `put(n) || tau`, to the set of labels that it matches.

use std::cell::OnceCell;
use std::collections::HashMap;

use super::alphabet::name_of;
use super::data::{Evaluator, Value};
use super::fault::{Fallible, Fault, settle};
use super::matching::Matching;
use super::syntax::{Name, Operator, Sort, Term, TermId};
use crate::lts::Regex;

impl Evaluator<'_> {
    /// Returns the labels that an action formula matches.
    pub(super) fn labels(&self, id: TermId, environment: &[Value]) -> Fallible<Matching> {
        let labels = self.matching_labels(id, environment)?;
        self.spend(self.formula[id].at, 1 + labels.word_count() / 8)?;
        self.record_match(id, labels.any());
        Ok(labels)
    }

    fn matching_labels(&self, id: TermId, environment: &[Value]) -> Fallible<Matching> {
        let (terms, alphabet) = (self.formula, self.alphabet);
        let (term, count) = (&terms[id], alphabet.labels.len());
        match &term.operator {
            Operator::Literal(value) => Ok(alphabet.filled(*value == Value::Bool(true))),
            Operator::Val => {
                Ok(alphabet.filled(self.truth(terms, term.operands[0], environment)?))
            }
            Operator::Quoted(text) => {
                self.spend(term.at, count / 8)?;
                let by_text = |text: &str| alphabet.by_text(text, |label| label == text);
                let translated = alphabet.labels.translations(text);
                let or_else =
                    |set: Matching, text: String| if set.any() { set } else { by_text(&text) };
                Ok(translated.fold(by_text(text), or_else))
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
            Operator::ActionPattern { .. } => {
                let matches = self.matches(term, environment)?;
                Ok(alphabet.set_of(matches.into_iter().map(|found| found.0)))
            }
            Operator::Equivalent => {
                let [one, other] = [0, 1].map(|it| self.labels(term.operands[it], environment));
                let (one, other) = (one?, other?);
                Ok((one.clone() & other.clone()) | (!one & !other))
            }
            Operator::MultiAction => {
                let mut actions = Vec::new();
                for (name, action) in self.actions_of(term) {
                    if alphabet.arguments_of(name).is_empty() {
                        return Ok(alphabet.filled(false));
                    }
                    let argument = |(position, &id): (usize, &TermId)| {
                        let value = self.argument(action, position, environment)?;
                        match alphabet.unread_sets.get(name) {
                            Some(set) if value.has_set() && self.spelt_out(id).is_none() => {
                                Err(Self::unread_set(action.at, set))
                            }
                            _ => Ok(value),
                        }
                    };
                    let arguments = action.operands.iter().enumerate().map(argument);
                    let arguments = arguments.collect::<Fallible<_>>()?;
                    actions.push(Value::Construction(name.clone(), arguments));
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
                let settles = |whole: &Matching| if is_all { !whole.any() } else { whole.all() };
                settle(sets, alphabet.filled(is_all), combine, settles)
            }
        }
    }

    pub(super) fn actions_of<'t>(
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

    /// Says whether a multi-action matches a label for some values of its variables, whose sorts are given.
    pub(super) fn may_match(&self, id: TermId, sorts: &HashMap<TermId, &Sort>) -> bool {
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
                .all(|(name, action)| self.may_occur(name, action, sorts))
    }
}
