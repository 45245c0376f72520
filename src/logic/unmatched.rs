//! Finds the actions of a formula that match no label, and says what would match.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::data::{Evaluator, Value};
use super::fault::{Fallible, Fault};
use super::offers::Field;
use super::slips::{OPEN, advice_on_hidden_train};
use super::sources::Sources;
use super::spelling::{action_formula, in_quotes};
use super::syntax::{Language, Operator, Sort, Term, TermId, Terms};
use crate::base::Message;
use crate::base::words::{counted, listed, near_match, one_line, shortened};
use crate::lts::LabelId;

/// A formula gets at most this many warnings.
const MOST_WARNINGS: usize = 10;

impl Evaluator<'_> {
    /// Lists the first few actions of the formula that match no label. One that can only be a typing
    /// mistake is an error.
    ///
    /// `used` is the evaluator that has expanded the formula. It knows which actions matched with the
    /// values that their variables really took. Any other action is tried with its variables left open.
    pub(super) fn unmatched(
        &self,
        root: TermId,
        sources: &Sources,
        used: Option<&Evaluator<'_>>,
    ) -> Fallible<Vec<Fault>> {
        let (mut seen, mut found, mut sorts) = (HashSet::new(), Vec::new(), HashMap::new());
        if self.alphabet.language == Language::Mcrl2 {
            find_sorts(self.formula, root, &mut Vec::new(), &mut sorts);
        }
        let has_matched = |id| used.and_then(|used| used.has_matched[id].get());
        // These terms contain `true`, `false` or an action with a warning, so they need no warning.
        let mut explained = HashSet::new();
        for id in self.formula.ids() {
            let (term, source) = (&self.formula[id], &sources.text()[self.formula[id].at..]);
            if matches!(term.operator, Operator::Literal(_)) && has_matched(id).is_some()
                || term.operands.iter().any(|it| explained.contains(it))
            {
                explained.insert(id);
            }
            let (spelling, may_match) = match &term.operator {
                _ if has_matched(id) == Some(true) => continue,
                Operator::Quoted(text) | Operator::Pattern(text) => {
                    (&**text, !self.labels(id, &[]).is_ok_and(|set| !set.any()))
                }
                Operator::ActionPattern { spelling, .. } => {
                    let candidates = self.candidates(term, &[], false);
                    (&**spelling, !candidates.is_ok_and(|it| it.is_empty()))
                }
                Operator::MultiAction => (spelling_at(source), self.may_match(id, &sorts)),
                operator
                    if operator.is_regular() || matches!(operator, Operator::Modality { .. }) =>
                {
                    // Each action of a step such as `a && b` may match, although the step does not.
                    // A library's macro may rightly build such a step, as in `[ not A and not B ] false`.
                    let steps = term.operands.iter().filter(|&&step| {
                        has_matched(step) == Some(false)
                            && !explained.contains(&step)
                            && !sources.is_in_library(self.formula[step].at)
                    });
                    found.extend(steps.map(|&step| {
                        Fault::new(
                            self.formula[step].at,
                            "this action formula matches no label",
                        )
                        .with_help("no label satisfies all of its parts at once")
                    }));
                    continue;
                }
                _ => continue,
            };
            if may_match && has_matched(id).is_none() {
                continue;
            }
            explained.insert(id);
            if seen.insert(spelling) {
                let cause = format!("`{}` matches no label", one_line(spelling));
                let fault = Fault::new(term.at, cause);
                let advice = match may_match {
                    true => Some(self.advice_on_values(term).into()),
                    false => self.advice_on_yard(id, &fault)?,
                };
                if found.len() < MOST_WARNINGS {
                    let advice = advice.or_else(|| self.advice(id, spelling, source));
                    found.push(advice.into_iter().fold(fault, Fault::with_help));
                }
            }
            // On a yard the search goes on, since a later action may be an error.
            if found.len() >= MOST_WARNINGS && !self.alphabet.names.is_yard() {
                break;
            }
        }
        found.truncate(MOST_WARNINGS);
        Ok(found)
    }

    /// Lists the labels that an action would match, were it not for a guard or the values of its variables.
    fn advice_on_values(&self, action: &Term) -> String {
        let candidates = self.candidates(action, &[], false).unwrap_or_default();
        let labels = candidates
            .iter()
            .map(|it| self.alphabet.labels.display(it.0).into_owned());
        let namesakes = self
            .actions_of(action)
            .flat_map(|it| self.alphabet.arguments_of(it.0));
        let texts = BTreeSet::from_iter(labels.chain(namesakes.map(Value::to_string)));
        let texts = listed(shortened(
            texts.iter().map(|text| format!("`{}`", one_line(text))),
        ));
        format!("a guard, or the values that were tried for its variables, rule out {texts}")
    }

    /// Says which label `spelling` is most likely a slip for, as the formula must write it, and how
    /// the two differ. `source` is the formula's text from there on.
    fn advice(&self, id: TermId, spelling: &str, source: &str) -> Option<Message> {
        let (labels, term) = (self.alphabet.labels, &self.formula[id]);
        let is_known = |&action: &TermId| matches!(&self.formula[action].operator, Operator::Action(name) if !self.alphabet.arguments_of(name).is_empty());
        let is_single = |label| labels.parsed(label).single().is_some();
        if term.operands.len() > 1
            && term.operands.iter().all(is_known)
            && labels.ids().all(is_single)
        {
            return Some(
                "`a|b` is both actions in one step; for either of them, write `a || b`".into(),
            );
        }
        let is_pattern = matches!(term.operator, Operator::ActionPattern { .. });
        let spelling = spelling.trim_start_matches(['{', ' ', '!', '"']);
        if spelling
            .trim_end_matches(['}', ' ', '"'])
            .eq_ignore_ascii_case("tau")
        {
            return Some("for the hidden action, write `tau` without quotes".into());
        }
        let is_regex = matches!(term.operator, Operator::Pattern(_));
        let (mut ids, train) = (
            Vec::from_iter(labels.visible_ids()),
            self.train_in(spelling),
        );
        if let Some(train) = train {
            ids.retain(|&label| self.train_of(label) == Some(train));
            if ids.is_empty() {
                return Some(advice_on_hidden_train(train));
            }
        }
        let typed = self.as_typed(id).filter(|_| is_pattern);
        let (gate, offers) = typed.unwrap_or_default();
        let differs_in_case = |&label: &LabelId| {
            let fields = &self.alphabet.fields.fields[label];
            let agrees = |(typed, field): (&String, &Field)| {
                typed == OPEN || typed.eq_ignore_ascii_case(&field.value.to_string())
            };
            fields.len() == offers.len() + 1
                && agrees((&format!("\"{gate}\""), &fields[0]))
                && offers.iter().zip(&fields[1..]).all(agrees)
        };
        let texts = Vec::from_iter(ids.iter().map(|&label| labels.display(label)));
        let nearest_by = |part: fn(&str) -> &str| {
            let parts = || texts.iter().map(|text| part(text));
            let near = near_match(part(spelling), parts())?;
            parts().position(|it| it == near)
        };
        // Without its quotes, the label `a.b` is read as two actions.
        let unquoted = (texts.iter()).position(|text| {
            let rest = source
                .strip_prefix(&**text)
                .map(|_| text.get(spelling.len()..));
            rest.flatten()
                .is_some_and(|rest| rest.starts_with(['.', '+', '*', '|', '&', '?']))
        });
        let index = (unquoted.or_else(|| nearest_by(|text| text).filter(|_| !is_pattern)))
            .or_else(|| ids.iter().position(|it| is_pattern && differs_in_case(it)))
            .or_else(|| nearest_by(name_in))
            .or(train.map(|_| 0))?;
        let (label, text) = (ids[index], &*texts[index]);
        // The nearest label is a move of some train, which need not be the one that was meant.
        if train.is_none() && !is_pattern && self.train_of(label).is_some() {
            let trains = labels.trains().map(|(number, name)| match number == name {
                true => number.to_owned(),
                false => format!("{number} ({})", one_line(name)),
            });
            let (name, trains) = (name_in(text), listed(shortened(trains)));
            return Some(
                format!("the labels have `{name}` with a train's number: {trains}").into(),
            );
        }
        let near = one_line(&match self.alphabet.language {
            Language::Mcrl2 => action_formula(label, labels),
            Language::Mcl if is_pattern => self.pattern_for(label, &offers),
            Language::Mcl => in_quotes(text, Language::Mcl),
        });
        let (name, own_name) = (name_in(text), name_in(spelling));
        let count = labels
            .parsed(label)
            .single()
            .map_or(0, |it| it.arguments().len());
        let has_other_count = match term.operands[..] {
            [action] if !is_pattern => self.formula[action].operands.len() != count,
            _ => !is_pattern && spelling == name && count > 0,
        };
        let reason = if unquoted.is_some() {
            " Such a label needs its quotes.".to_owned()
        } else if is_regex && train.is_some_and(|(number, _)| !spelling.contains(number)) {
            " A regular expression sees no names, only the numbers of trains.".to_owned()
        } else if is_pattern {
            format!(" It matches `{}`.", one_line(text))
        } else if text.eq_ignore_ascii_case(spelling)
            || name != own_name && name.eq_ignore_ascii_case(own_name) && !has_other_count
        {
            " Case matters.".to_owned()
        } else if has_other_count && count > 0 && name.eq_ignore_ascii_case(own_name) {
            let count = counted(count, "argument");
            format!(" It has {count}, and `'{name}.*'` matches every label that starts so.")
        } else {
            String::new()
        };
        Some(format!("did you mean `{near}`?{reason}").into())
    }

    /// Returns an action pattern that matches `label`. It keeps those of the `typed` offers that are
    /// right apart from their case, and binds a variable to each other offer.
    fn pattern_for(&self, label: LabelId, typed: &[String]) -> String {
        let fields = &self.alphabet.fields.fields[label];
        let gate = fields[0].value.to_string();
        let name = gate.trim_matches('"');
        let is_plain = name.starts_with(char::is_alphabetic)
            && name.chars().all(|it| it.is_alphanumeric() || it == '_');
        let gate = if is_plain { name } else { &format!("!{gate}") };
        let offers = fields.iter().enumerate().skip(1);
        let offers = offers.map(|(place, field)| {
            let value = field.value.to_string();
            match typed
                .get(place - 1)
                .is_some_and(|it| it.eq_ignore_ascii_case(&value))
            {
                true => format!(" !{value}"),
                false => format!(" ?x{place}:{}", field.data_type),
            }
        });
        format!("{{ {gate}{} }}", String::from_iter(offers))
    }
}

/// Finds the sort of each use of a variable. `scope` has the sorts of the variables around the term.
fn find_sorts<'t>(
    terms: &'t Terms,
    id: TermId,
    scope: &mut Vec<&'t Sort>,
    found: &mut HashMap<TermId, &'t Sort>,
) {
    let (term, outer) = (&terms[id], scope.len());
    if let Operator::Variable(place) = term.operator {
        found.insert(id, scope[place]);
    }
    for (index, &operand) in term.operands.iter().enumerate() {
        if index + 1 == term.operands.len() {
            scope.extend(term.operator.declared().iter().map(|it| &it.sort));
        }
        find_sorts(terms, operand, scope, found);
    }
    scope.truncate(outer);
}

/// Returns what precedes the arguments of a label or an action.
fn name_in(text: &str) -> &str {
    text.split(['(', ' ', '"']).next().unwrap_or_default()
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
