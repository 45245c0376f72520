//! Applies a [`Relabelling`] to the label tables of one LTS, or of several that are used together.

use hashbrown::HashMap;

use super::pairing::Pairing;
use super::relabelling::{Relabelling, Renaming};
use super::rules::Rules;
use super::vocabulary::Vocabulary;
use super::{Dialect, Labels, Spellings, text};
use crate::base::{Context, Error, Hint, Result, message};
use crate::lts::{LabelId, Lts};

impl Relabelling {
    /// Returns the new table, and the id there of each old label.
    pub(crate) fn apply(&self, old: &Labels, context: &Context) -> Result<(Labels, Vec<LabelId>)> {
        self.apply_to_tables(&[(old, old.ids().collect())], context)
    }

    /// Relabels the joint table of several LTSs. Patterns also match the `spellings` that the
    /// labels have in the single LTSs.
    pub(crate) fn apply_to_joint(
        &self,
        joint: &Labels,
        spellings: &Spellings,
        context: &Context,
    ) -> Result<(Labels, Vec<LabelId>)> {
        self.apply_to_tables(&spellings.after(joint), context)
    }

    /// Relabels two tables as one, so that a label which both have is changed in the same way.
    /// Returns the one new table, and the ids there of the labels of each old table.
    pub(in crate::lts) fn apply_to_pair(
        &self,
        [first, second]: [&Labels; 2],
        context: &Context,
    ) -> Result<(Labels, [Vec<LabelId>; 2])> {
        let joint_ids = Pairing::new([first, second], context).joint_ids();
        let tables = [(first, first.ids().collect()), (second, joint_ids)];
        let (labels, new_ids) = self.apply_to_tables(&tables, context)?;
        let ids = tables.map(|(_, joint)| joint.iter().map(|id| new_ids[id.index()]).collect());
        Ok((labels, ids))
    }

    /// Relabels several tables as one. Each comes with a map from its own ids to a numbering that
    /// the tables share. Returns the new table, and the id there of each label of the shared
    /// numbering.
    fn apply_to_tables(
        &self,
        tables: &[(&Labels, Vec<LabelId>)],
        context: &Context,
    ) -> Result<(Labels, Vec<LabelId>)> {
        self.validate()?;
        let first = tables[0].0;
        let dialect = self.dialect.unwrap_or(first.dialect());
        let mut new = Labels::new(dialect);
        if self.dialect.is_none() {
            new.multi_actions = tables.iter().any(|(labels, _)| labels.multi_actions);
        }
        if let [(only, _)] = tables {
            new.generated_names.clone_from(&only.generated_names);
        }
        let vocabulary = Vocabulary::new(tables, dialect);
        let is_cadp = |labels: &Labels| self.dialect.unwrap_or(labels.dialect()) == Dialect::Cadp;
        let rules = Rules::new(
            self,
            &vocabulary,
            tables.iter().any(|table| is_cadp(table.0)),
        )?;
        let mut ids = Vec::with_capacity(vocabulary.len());
        for text in rules.new_texts()? {
            ids.push(match text {
                None => LabelId::HIDDEN,
                Some(text) if self.dialect.is_some() && *text == *dialect.hidden() => {
                    return Err(would_be_hidden(dialect));
                }
                Some(text) => new.intern_visible(&text),
            });
        }
        rules.note_unused(context);
        for (old, shared) in tables {
            if self.renamed.is_empty() && self.files.is_empty() {
                new.add_aliases(&old.aliases);
                continue;
            }
            let pair = |label: LabelId| {
                let renamed = new.parsed(ids[shared[label.index()].index()]);
                Some([old.parsed(label).single()?, renamed.single()?])
            };
            let yards = old.aliases.iter();
            let yards = yards.map(|yard| yard.renamed(old.visible_ids().filter_map(pair)));
            let yards = Vec::from_iter(yards);
            new.add_aliases(&yards);
        }
        Ok((new, ids))
    }

    fn validate(&self) -> Result<()> {
        let mut earlier = HashMap::new();
        for Renaming { old, new, .. } in &self.renamed {
            if new.trim().is_empty() || new.contains(['\n', '\r']) {
                let message = format!("the new name for `{old}` is empty or has a line break");
                return Err(
                    Error::input(message).with_help(message!["to hide a label, use ", Hint::Hide])
                );
            }
            if let Some(other) = earlier.insert(old, new).filter(|&other| other != new) {
                let message = format!("`{old}` is renamed both to `{other}` and to `{new}`");
                return Err(Error::input(message));
            }
        }
        Ok(())
    }
}

impl Lts {
    /// Hides and renames labels. All states and transitions are kept, even transitions that become
    /// equal.
    ///
    /// Fails if a visible label would be spelt like the hidden action, as `i` would be in CADP's
    /// dialect. The context's observer hears of each pattern that matches nothing.
    pub fn relabel(mut self, relabelling: &Relabelling, context: &Context) -> Result<Self> {
        if *relabelling != Relabelling::default() {
            let (labels, ids) = relabelling.apply(&self.labels, context)?;
            self.replace_labels(labels, &ids);
        }
        Ok(self)
    }
}

/// Makes the error for a visible label that `dialect` would take for its hidden action.
pub(in crate::lts) fn would_be_hidden(dialect: Dialect) -> Error {
    let (label, tool) = (text::decoded(dialect.hidden()), dialect.tool());
    Error::input(format!(
        "`{label}` is a visible label here, but it is the hidden action of {tool}"
    ))
    .with_help(message![
        "keep it visible with ",
        Hint::Rename,
        format!(" {label}=NAME, or hide it with "),
        Hint::Hide,
        format!(" {label}")
    ])
}
