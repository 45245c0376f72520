//! A parsed DOT graph, with only the attributes that bear on its meaning as an LTS.

use std::borrow::Cow;

use super::tokens::Id;
use crate::base::typed_id;
use crate::graph::{Table, impl_id};

typed_id! {
    /// A node, numbered in the order of first mention.
    pub(super) NodeId
}

typed_id! {
    /// One of the different sets of attributes that edges have.
    pub(super) AttributesId
}

impl_id!(NodeId, AttributesId);

/// The name of an attribute.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Key {
    Label,
    ExternalLabel,
    Style,
    Shape,
    Direction,
    Peripheries,
    Initial,
    ArrowSize,
    CrossingLimit,
    /// This is yardnet's own attribute for the bytes of a label that is not shown exactly.
    Exact,
    /// This is yardnet's own attribute for the dialect of the labels.
    Dialect,
}

impl Key {
    pub(super) fn named(name: &str) -> Option<Self> {
        Some(match name {
            "label" => Self::Label,
            "xlabel" => Self::ExternalLabel,
            "style" => Self::Style,
            "shape" => Self::Shape,
            "dir" => Self::Direction,
            "peripheries" => Self::Peripheries,
            "initial" => Self::Initial,
            "arrowsize" => Self::ArrowSize,
            "mclimit" => Self::CrossingLimit,
            "exact" => Self::Exact,
            "dialect" => Self::Dialect,
            _ => return None,
        })
    }
}

/// Attributes, with at most one value for each key.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Attributes<'t>(Vec<(Key, Id<'t>)>);

impl<'t> Attributes<'t> {
    pub(super) fn set(&mut self, key: Key, value: Id<'t>) {
        self.0.retain(|own| own.0 != key);
        self.0.push((key, value));
    }

    pub(super) fn set_all(&mut self, other: &Self) {
        for (key, value) in &other.0 {
            self.set(*key, value.clone());
        }
    }

    pub(super) fn get(&self, key: Key) -> Option<&Id<'t>> {
        self.0.iter().find(|own| own.0 == key).map(|own| &own.1)
    }

    /// Returns the value as text, which is empty if the attribute is not set.
    pub(super) fn text(&self, key: Key) -> &str {
        self.get(key).map_or("", |value| &value.text)
    }

    pub(super) fn has_style(&self, style: &str) -> bool {
        let mut styles = self.text(Key::Style).split(',');
        styles.any(|own| own.trim().starts_with(style))
    }

    /// Returns the label of an edge, unless it has none or an empty one.
    pub(super) fn edge_label(&self) -> Option<&Id<'t>> {
        let labels = [Key::Label, Key::ExternalLabel].map(|key| self.get(key));
        (labels.into_iter().flatten()).find(|label| !label.text.trim().is_empty())
    }
}

pub(super) struct Node<'t> {
    pub(super) name: Cow<'t, str>,
    pub(super) attributes: Attributes<'t>,
    /// The node is first mentioned at this byte of the file.
    pub(super) at: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub(super) source: NodeId,
    pub(super) target: NodeId,
    pub(super) attributes: AttributesId,
}

/// The tool that wrote a file, where its conventions matter.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Writer {
    Yardnet,
    Mcrl2,
    Other,
}

#[derive(Default)]
pub(super) struct Graph<'t> {
    pub(super) name: Cow<'t, str>,
    pub(super) is_strict: bool,
    pub(super) attributes: Attributes<'t>,
    /// These are the attributes that the outermost `edge [...]` statements set.
    pub(super) edge_defaults: Attributes<'t>,
    pub(super) nodes: Table<NodeId, Node<'t>>,
    pub(super) edges: Vec<Edge>,
    pub(super) edge_attributes: Table<AttributesId, Attributes<'t>>,
}

impl Graph<'_> {
    /// Neither tool signs its files, so each is known by the fixed lines that it starts with.
    pub(super) fn writer(&self) -> Writer {
        match &*self.name {
            "lts" if self.edge_defaults.text(Key::ArrowSize) == "0.7" => Writer::Yardnet,
            "G" if self.attributes.text(Key::CrossingLimit) == "10.0" => Writer::Mcrl2,
            _ => Writer::Other,
        }
    }
}
