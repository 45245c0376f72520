//! What `tokens` and `enabled` mean in a net.

use std::cell::OnceCell;

use super::model::{PlaceId, PtNet};
use crate::explore::StepId;
use crate::graph::Adjacency;
use crate::logic::{Meaning, Meanings, Unknown, Vocabulary};

/// Texts with their indices, sorted for a binary search.
struct Index<'n>(Vec<(&'n str, u32)>);

/// The places or the transitions of a net.
pub(super) struct Nodes<'n> {
    /// These are the names and the ids of the nodes that the file declares.
    names: Index<'n>,
    ids: Index<'n>,
    /// The row of a declared node has the nodes that it expands to, one for each colour or binding.
    expansions: Adjacency<u32>,
    expanded_names: Index<'n>,
}

impl<'n> Index<'n> {
    fn new(texts: impl Iterator<Item = &'n str>) -> Self {
        let mut entries = Vec::from_iter(texts.zip(0..));
        entries.sort_unstable();
        Self(entries)
    }

    fn find(&self, text: &str) -> Vec<u32> {
        let later = &self.0[self.0.partition_point(|it| it.0 < text)..];
        later
            .iter()
            .take_while(|it| it.0 == text)
            .map(|it| it.1)
            .collect()
    }
}

impl<'n> Nodes<'n> {
    /// Each of the `expanded` nodes has its name, and the index of its declared node.
    pub(super) fn new(
        names: impl ExactSizeIterator<Item = &'n String>,
        ids: &'n [String],
        expanded: impl Iterator<Item = (&'n String, u32)> + Clone,
    ) -> Self {
        Self {
            expansions: Adjacency::from_pairs(
                names.len(),
                expanded.clone().map(|it| it.1).zip(0..),
            ),
            names: Index::new(names.map(String::as_str)),
            ids: Index::new(ids.iter().map(String::as_str)),
            expanded_names: Index::new(expanded.map(|it| it.0.as_str())),
        }
    }

    /// Returns the expanded nodes that `name`, the argument with this `index`, stands for.
    fn find(
        &self,
        kind: &str,
        index: usize,
        name: &str,
        prefers_ids: bool,
    ) -> Result<Vec<u32>, Unknown> {
        let (by_id, by_name) = (self.ids.find(name), self.names.find(name));
        let is_by_id = !by_id.is_empty() && (by_name.len() != 1 || prefers_ids);
        match (if is_by_id { by_id } else { by_name }).as_slice() {
            &[declared] => Ok(self.expansions.row(declared).to_vec()),
            [] => Some(self.expanded_names.find(name))
                .filter(|it| !it.is_empty())
                .ok_or_else(|| {
                    Unknown::name(
                        index,
                        kind,
                        name,
                        self.names
                            .0
                            .iter()
                            .chain(&self.expanded_names.0)
                            .map(|it| it.0),
                    )
                }),
            &[first, ..] => Err(Unknown {
                argument: Some(index),
                cause: format!("more than one {kind} has this name"),
                help: (self.ids.0.iter().find(|it| it.1 == first))
                    .map(|id| format!("give the id of one, such as `{}`", id.0)),
            }),
        }
    }

    /// Gives `tokens` and `enabled` their meanings. `nodes` lists the places if its flag is set, and else
    /// the transitions.
    pub(super) fn meanings(nodes: impl Fn(bool) -> Self + 'n) -> Meanings<'n> {
        let known = [OnceCell::new(), OnceCell::new()];
        Box::new(move |function, names, prefers_ids| {
            let (kind, is_place) = match function {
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
            let (nodes, mut found) = (
                known[usize::from(is_place)].get_or_init(|| nodes(is_place)),
                Vec::new(),
            );
            for (index, name) in names.iter().enumerate() {
                found.extend(nodes.find(kind, index, name, prefers_ids)?);
            }
            Ok(match is_place {
                true => Meaning::Number(found.into_iter().map(|it| (PlaceId(it), 1)).collect(), 0),
                false => Meaning::Enabled(found.into_iter().map(StepId).collect()),
            })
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

    fn meanings(&self) -> Meanings<'_> {
        let places = self.places.iter().map(|it| (&it.name, it.origin.0));
        let transitions = self.transitions.iter().map(|it| (&it.name, it.origin.0));
        Nodes::meanings(move |is_place| match is_place {
            true => Nodes::new(
                self.place_origins.iter(),
                &self.place_origin_ids,
                places.clone(),
            ),
            false => Nodes::new(self.origins.iter(), &self.origin_ids, transitions.clone()),
        })
    }
}
