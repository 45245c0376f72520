//! A Petri net as it is drawn: nodes, arcs and their inscriptions, whatever the file format.

use std::collections::HashMap;

use super::xml::Element;
use crate::base::typed_id;
use crate::base::words::ascii_words;
use crate::base::words::one_line;
use crate::layout::{Point, point, text};

/// The font has this size, and a line of it has the height `LINE`.
pub(in crate::export) const FONT: f64 = 12.0;
pub(crate) const LINE: f64 = 16.0;
/// Any two nodes or inscriptions are at least this far apart.
pub(in crate::export) const GAP: f64 = 4.0;

typed_id! {
    /// A place or a transition of a drawing.
    pub(crate) NodeId
}

#[derive(Default)]
pub(crate) struct Drawing {
    pub(crate) nodes: Vec<Node>,
    pub(crate) arcs: Vec<Arc>,
}

pub(crate) struct Node {
    pub(in crate::export) role: Role,
    /// The name is an identifier once [`Drawing::make_names_unique`] has run.
    pub(in crate::export) name: String,
    /// The caption is what people call the node, in the words of the yard file.
    pub(in crate::export) caption: String,
    pub(crate) labels: Vec<(Inscription, Label)>,
    /// These are the labels that the firings of a transition have in the LTS.
    pub(in crate::export) actions: Vec<Action>,
    pub(crate) size: Point,
    pub(crate) at: Point,
}

/// The label that some firings of a transition have in the LTS.
pub(in crate::export) struct Action {
    pub(crate) label: String,
    /// In a symmetric net, the label may apply to one binding only, such as `t=t_east`.
    pub(in crate::export) binding: Option<String>,
}

/// What a node stands for, which decides where it goes. The numbers are nodes of the layout's plan,
/// such as the endpoints of a yard.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::export) enum Role {
    /// The place that stands right on an endpoint.
    On(usize),
    /// A further place of an endpoint, which stands above or below it.
    Stacked(usize),
    /// A place that belongs to no one endpoint, such as that of a section.
    Counter,
    /// The same place as `original`, drawn again next to the transition `near`.
    Copy { original: NodeId, near: NodeId },
    /// A transition that moves a train.
    Step { from: usize, to: usize },
    /// A transition that follows no track, such as the entry of a train. It stands near its
    /// endpoint, if it has one.
    OffTrack(Option<usize>),
    /// The transition that loops once all trains have arrived.
    Arrived,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Inscription {
    Name,
    Type,
    Marking,
    Guard,
    Priority,
    /// The name of the fusion set that joins a place and its copies.
    Fusion,
}

#[derive(Clone)]
pub(crate) struct Label {
    pub(crate) text: String,
    /// A symmetric net also gives the syntax tree of `text`.
    pub(in crate::export) structure: Option<Element>,
    pub(crate) at: Point,
}

pub(crate) struct Arc {
    pub(crate) place: NodeId,
    pub(crate) transition: NodeId,
    pub(crate) flow: Flow,
    pub(crate) label: Option<Label>,
    /// Whether the arc curves aside, so that another arc between the same nodes can run straight.
    pub(in crate::export) minor: bool,
    /// The bends are in order from the transition to the place.
    pub(in crate::export) bends: Vec<Point>,
}

/// What a transition does with a place.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Flow {
    Take,
    Give,
    /// The transition takes tokens, and gives the same tokens back.
    Both,
    /// Tokens in the place disable the transition.
    Inhibit,
    /// The transition empties the place.
    Reset,
}

impl From<String> for Label {
    fn from(text: String) -> Self {
        Self {
            text,
            structure: None,
            at: Point::default(),
        }
    }
}

/// Returns the size of the box that `text` needs.
pub(crate) fn text_size(text: &str) -> Point {
    let width = text.lines().map(text::width).fold(0.0, f64::max);
    point(width * FONT, text.lines().count() as f64 * LINE).rounded()
}

impl Node {
    /// Returns the point where a line from the node's centre to `other` leaves the node.
    pub(crate) fn border(&self, other: Point) -> Point {
        let out = (other - self.at).unit();
        let across = point(
            2.0 * out.x.abs() / self.size.x,
            2.0 * out.y.abs() / self.size.y,
        );
        let inverse = if self.is_place() {
            across.length()
        } else {
            across.x.max(across.y)
        };
        self.at + out * (1.0 / inverse.max(f64::MIN_POSITIVE))
    }

    pub(crate) fn is_place(&self) -> bool {
        !matches!(
            self.role,
            Role::Step { .. } | Role::OffTrack(_) | Role::Arrived
        )
    }

    pub(in crate::export) fn label(&self, wanted: Inscription) -> Option<&Label> {
        let found = self.labels.iter().find(|(kind, _)| *kind == wanted);
        found.map(|(_, label)| label)
    }
}

impl Drawing {
    /// Adds a node, whose `name` must start with a letter.
    pub(in crate::export) fn add(&mut self, role: Role, name: String, caption: &str) -> NodeId {
        self.nodes.push(Node {
            role,
            name,
            caption: one_line(caption),
            labels: Vec::new(),
            actions: Vec::new(),
            size: Point::default(),
            at: Point::default(),
        });
        NodeId::new(self.nodes.len() - 1)
    }

    pub(in crate::export) fn node(&self, node: NodeId) -> &Node {
        &self.nodes[node.index()]
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.nodes.len()).map(NodeId::new)
    }

    pub(crate) fn inscribe(&mut self, node: NodeId, kind: Inscription, label: impl Into<Label>) {
        self.nodes[node.index()].labels.push((kind, label.into()));
    }

    pub(in crate::export) fn join(
        &mut self,
        transition: NodeId,
        flow: Flow,
        place: NodeId,
        label: Option<Label>,
    ) -> &mut Arc {
        self.arcs.push_mut(Arc {
            place,
            transition,
            flow,
            label,
            minor: false,
            bends: Vec::new(),
        })
    }

    /// Returns the ends and the path of an arranged arc, in the direction of `flow`.
    pub(crate) fn directed(&self, arc: &Arc, flow: Flow) -> ([&Node; 2], Vec<Point>) {
        let mut ends = [arc.transition, arc.place].map(|end| self.node(end));
        let mut path = [&[ends[0].at], &arc.bends[..], &[ends[1].at]].concat();
        if flow != Flow::Give {
            ends.reverse();
            path.reverse();
        }
        (ends, path)
    }

    /// Ends each arc that would cross the drawing on a copy of its place, next to its transition. A
    /// place and its copies form a *fusion set*, which CPN Tools treats as one place. The set is
    /// named after the place.
    pub(in crate::export) fn fuse_far_places(&mut self) {
        self.make_names_unique();
        let mut copies: HashMap<(NodeId, NodeId), NodeId> = HashMap::new();
        let mut counts = vec![0; self.nodes.len()];
        for index in 0..self.arcs.len() {
            let (original, near) = (self.arcs[index].place, self.arcs[index].transition);
            let is_far = match (self.node(original).role, self.node(near).role) {
                (Role::Counter, _) | (_, Role::Arrived) => true,
                (Role::On(at), Role::Step { from, to }) => at != from && at != to,
                (Role::On(at), Role::OffTrack(endpoint)) => Some(at) != endpoint,
                _ => false,
            };
            if !is_far {
                continue;
            }
            let copy = copies.entry((original, near)).or_insert_with(|| {
                let Node { name, labels, .. } = &mut self.nodes[original.index()];
                let count = &mut counts[original.index()];
                if *count == 0 {
                    labels.push((Inscription::Fusion, name.clone().into()));
                }
                *count += 1;
                let (name, labels) = (format!("{name}_{count}"), labels.clone());
                let copy = self.add(Role::Copy { original, near }, name, "");
                self.nodes[copy.index()].labels = labels;
                copy
            });
            self.arcs[index].place = *copy;
        }
    }

    /// Makes the names distinct identifiers that every format takes.
    pub(in crate::export) fn make_names_unique(&mut self) {
        let names = ascii_words(self.nodes.iter().map(|node| node.name.as_str()));
        for (node, name) in self.nodes.iter_mut().zip(names) {
            node.name = name;
        }
    }
}
