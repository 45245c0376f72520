//! One table for the labels of any number of LTSs, and the choice of labels from it by patterns.

use hashbrown::HashSet;

use super::parse::in_sorted_order;
use super::patterns::Patterns;
use super::vocabulary::Vocabulary;
use super::{Dialect, Labels};
use crate::base::{Context, Result};
use crate::graph::Table;
use crate::lts::LabelId;

/// Several tables of labels, merged into one.
struct Union {
    labels: Labels,
    /// For each merged table, this has its index among the inputs, and the id in `labels` of each
    /// of its labels.
    ids: Vec<(usize, Vec<LabelId>)>,
}

impl Union {
    /// Merges each half recursively and then the two results, so that a label takes part in only
    /// logarithmically many merges.
    fn of(mut parts: Vec<Self>, context: &Context) -> Option<Self> {
        if parts.len() < 2 {
            return parts.pop();
        }
        let second = Self::of(parts.split_off(parts.len().div_ceil(2)), context)?;
        let first = Self::of(parts, context)?;
        let (labels, merged) = first.labels.merge(&second.labels, context);
        let mut ids = first.ids;
        for (place, own) in second.ids {
            ids.push((place, own.iter().map(|id| merged[id.index()]).collect()));
        }
        Some(Self { labels, ids })
    }
}

/// The spellings that labels have in the inputs, where those differ from the joint table's. One
/// input may have `PUT !1` where the joint table has `put(1)`. A pattern that matches any spelling
/// matches the label, so the order of the inputs does not matter.
pub(crate) struct Spellings(Vec<(Labels, Vec<LabelId>)>);

impl Spellings {
    /// `joint` and `ids` are what [`Labels::joint`] has made of `tables`.
    pub(crate) fn new(joint: &Labels, tables: &[&Labels], ids: &[Table<LabelId, LabelId>]) -> Self {
        let (mut layers, mut seen) = (Vec::new(), HashSet::new());
        // If the joint table has generated labels, no spellings are kept, since `Vocabulary`
        // derives those of both dialects itself.
        let tables = tables.iter().filter(|_| joint.generated_names.is_empty());
        for (table, ids) in tables.zip(ids) {
            let (mut layer, mut shared) = (Labels::new(joint.dialect()), vec![LabelId::HIDDEN]);
            layer.multi_actions = joint.multi_actions;
            layer.generated_names.clone_from(&table.generated_names);
            let is_generated = !layer.generated_names.is_empty();
            for own in table.visible_ids() {
                let text = table.spelt_in(joint.dialect(), own);
                let is_other = is_generated || *text != *joint.text(ids[own]);
                if is_other && seen.insert((ids[own], is_generated, text.clone())) {
                    layer.push_visible(&text);
                    shared.push(ids[own]);
                }
            }
            if shared.len() > 1 {
                layers.push((layer, shared));
            }
        }
        Self(layers)
    }

    /// Lists `joint` and then the other spellings, each with the ids of its labels in `joint`.
    pub(super) fn after<'a>(&'a self, joint: &'a Labels) -> Vec<(&'a Labels, Vec<LabelId>)> {
        let others = self.0.iter().map(|(layer, ids)| (layer, ids.clone()));
        std::iter::once((joint, joint.ids().collect()))
            .chain(others)
            .collect()
    }

    /// If some input spells an action or its name as `typed`, returns how `joint` spells it.
    pub(crate) fn in_joint<'a>(&self, typed: &[u8], joint: &'a Labels) -> Option<&'a [u8]> {
        let mut labels = (self.0.iter()).flat_map(|(layer, ids)| {
            layer
                .visible_ids()
                .map(|own| (layer.parsed(own), ids[own.index()]))
        });
        labels.find_map(|(own, shared)| {
            let (own, shared) = (own.single()?, joint.parsed(shared).single()?);
            let whole = (own.text() == typed).then(|| shared.text());
            (own.name() == typed).then(|| shared.name()).or(whole)
        })
    }
}

impl Labels {
    /// Returns a table in `dialect` with the labels of all `tables`, and the id there of each label
    /// of each. Labels become one where a comparison would pair them.
    pub(crate) fn joint(
        tables: &[&Self],
        dialect: Dialect,
        context: &Context,
    ) -> (Self, Vec<Table<LabelId, LabelId>>) {
        // There are three kinds of table: a file with mCRL2's actions, a file with CADP's gates,
        // and generated labels. How labels are paired depends on the kinds, so tables of the same
        // kind are merged first. A label gets its spelling from the first of these kinds that has
        // it, because a pattern in mCRL2's spelling also matches gates.
        let mut kinds: [Vec<Union>; 3] = Default::default();
        for (place, &table) in tables.iter().enumerate() {
            let kind = match table.generated_names.is_empty() {
                true => usize::from(table.has_gates()),
                false => 2,
            };
            kinds[kind].push(Union {
                labels: table.clone(),
                ids: vec![(place, table.ids().collect())],
            });
        }
        let silent = context.silent();
        let kinds = kinds
            .into_iter()
            .filter_map(|kind| Union::of(kind, &silent));
        let Some(Union {
            labels: united,
            mut ids,
        }) = Union::of(kinds.collect(), &silent)
        else {
            return (Self::new(dialect), Vec::new());
        };
        ids.sort_unstable_by_key(|own| own.0);
        let mut labels = Self::new(dialect);
        labels.multi_actions = united.multi_actions;
        (tables.iter()).for_each(|table| labels.add_aliases(&table.aliases));
        for label in united.visible_ids() {
            labels.push_visible(&united.spelt_in(dialect, label));
        }
        if !united.generated_names.is_empty() {
            let names = tables.iter().flat_map(|table| &table.generated_names);
            labels.generated_names = names.copied().collect();
        }
        let ids: Vec<Table<LabelId, LabelId>> = ids.into_iter().map(|own| own.1.into()).collect();
        labels.note_other_spelling(tables, &ids, context);
        (labels, ids)
    }

    /// Makes one note if a label of a file has become a label that is spelt differently.
    fn note_other_spelling(
        &self,
        tables: &[&Self],
        ids: &[Table<LabelId, LabelId>],
        context: &Context,
    ) {
        let files = tables
            .iter()
            .zip(ids)
            .filter(|(table, _)| table.generated_names.is_empty());
        let mut labels =
            files.flat_map(|(table, ids)| table.visible_ids().map(move |id| (table, id, ids[id])));
        let differs = |&(table, own, joint): &(&&Self, LabelId, LabelId)| {
            in_sorted_order(table.text(own)) != in_sorted_order(self.text(joint))
        };
        if let Some((table, own, joint)) = labels.find(differs) {
            context.note(format!(
                "`{}` and `{}` are taken for the same label, and so is any other pair that differs \
                 only in dialect or in blanks",
                self.abridged(joint),
                table.abridged(own)
            ));
        }
    }

    /// Says of each label whether it matches a pattern, as a label to hide would. A multi-action
    /// matches if any of its actions does. `purpose` is a verb for the note on an unused pattern.
    pub(crate) fn select(
        &self,
        spellings: &Spellings,
        patterns: &[String],
        purpose: &str,
        context: &Context,
    ) -> Result<Table<LabelId, bool>> {
        let mut selected = Table::filled(false, self.len());
        if patterns.is_empty() {
            return Ok(selected);
        }
        let tables = spellings.after(self);
        let vocabulary = Vocabulary::new(&tables, self.dialect());
        let patterns = Patterns::lists(patterns, &vocabulary)?;
        for label in self.visible_ids() {
            selected[label] = patterns.selecting(label, &vocabulary, |_| true) > 0;
        }
        for pattern in &patterns.all {
            pattern.note_if_suspect(purpose, &vocabulary, context);
        }
        Ok(selected)
    }
}
