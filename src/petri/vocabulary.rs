//! What `tokens` and `enabled` mean in a net.

use super::model::{PlaceId, PtNet};
use crate::explore::StepId;
use crate::logic::{Meaning, Unknown, Vocabulary};

/// The places or the transitions of a net.
pub(super) struct Nodes<'n> {
    /// These are the names and the ids of the nodes that the file declares.
    pub(super) names: Vec<&'n str>,
    pub(super) ids: &'n [String],
    /// Each node after the expansion of colours has its name, and the index of its declared node.
    pub(super) expanded: Vec<(&'n str, usize)>,
}

impl Nodes<'_> {
    /// Returns the indices of the expanded nodes that `name`, the argument with this `index`, stands for.
    fn find(
        &self,
        kind: &str,
        index: usize,
        name: &str,
        prefers_ids: bool,
    ) -> Result<Vec<usize>, Unknown> {
        let by_id = Vec::from_iter((0..self.ids.len()).filter(|&it| self.ids[it] == name));
        let by_name = Vec::from_iter((0..self.names.len()).filter(|&it| self.names[it] == name));
        let is_by_id = by_name.len() != 1 || prefers_ids;
        let declared = if is_by_id && !by_id.is_empty() {
            by_id
        } else {
            by_name
        };
        let is_meant = |&node: &usize| match declared[..] {
            [] => self.expanded[node].0 == name,
            _ => self.expanded[node].1 == declared[0],
        };
        let found = Vec::from_iter((0..self.expanded.len()).filter(is_meant));
        if let [first, _, ..] = declared[..] {
            return Err(Unknown {
                argument: Some(index),
                cause: format!("more than one {kind} has this name"),
                help: (self.ids.get(first)).map(|id| format!("give the id of one, such as `{id}`")),
            });
        } else if found.is_empty() && declared.is_empty() {
            let known = self
                .names
                .iter()
                .copied()
                .chain(self.expanded.iter().map(|it| it.0));
            return Err(Unknown::name(index, kind, name, known));
        }
        Ok(found)
    }

    /// Gives `tokens` or `enabled` its meaning. `nodes` lists the places if its flag is set, and else
    /// the transitions.
    pub(super) fn meaning(
        function: &str,
        names: &[&str],
        prefers_ids: bool,
        nodes: impl FnOnce(bool) -> Self,
    ) -> Result<Meaning, Unknown> {
        let (kind, is_number) = match function {
            "tokens" => ("place", true),
            "enabled" => ("transition", false),
            _ => {
                return Err(Unknown::function(
                    function,
                    "a Petri net",
                    "`tokens`, `enabled`",
                ));
            }
        };
        let (nodes, mut found) = (nodes(is_number), Vec::new());
        for (index, name) in names.iter().enumerate() {
            found.extend(nodes.find(kind, index, name, prefers_ids)?);
        }
        Ok(match is_number {
            true => Meaning::Number(
                found.into_iter().map(|it| (PlaceId::new(it), 1)).collect(),
                0,
            ),
            false => Meaning::Enabled(found.into_iter().map(StepId::new).collect()),
        })
    }
}

impl Vocabulary for PtNet {
    fn actors(&self) -> Vec<Option<u32>> {
        self.transitions
            .iter()
            .map(|it| Some(it.origin.0))
            .collect()
    }

    fn meaning(
        &self,
        function: &str,
        names: &[&str],
        prefers_ids: bool,
    ) -> Result<Meaning, Unknown> {
        Nodes::meaning(function, names, prefers_ids, |is_place| match is_place {
            true => Nodes {
                names: self.place_origins.iter().map(String::as_str).collect(),
                ids: &self.place_origin_ids,
                expanded: self
                    .places
                    .iter()
                    .map(|it| (&*it.name, it.origin.index()))
                    .collect(),
            },
            false => Nodes {
                names: self.origins.iter().map(String::as_str).collect(),
                ids: &self.origin_ids,
                expanded: self
                    .transitions
                    .iter()
                    .map(|it| (&*it.name, it.origin.index()))
                    .collect(),
            },
        })
    }
}
