//! Finds the initial state of a DOT graph. DOT has no notion of one, so each tool has its own mark.

use super::graph::{Graph, Key, Node, NodeId, Writer};
use crate::base::words::{listed, near_match, one_line, shortened};
use crate::base::{Context, Error, Hint, Location, Result, message};
use crate::graph::Table;

/// What a graph says about where it starts.
pub(super) struct Marks {
    /// A marker is a node that is only the tail of the arrow to an initial state, and so is no state.
    pub(super) is_marker: Table<NodeId, bool>,
    /// These are the states that are marked as initial, in order.
    states: Vec<NodeId>,
    /// Whether the mark is a double outline, which other tools give to accepting states.
    is_outline: bool,
}

impl Marks {
    pub(super) fn of(graph: &Graph<'_>) -> Self {
        let is_marker = markers(graph);
        let arrows = graph.edges.iter().filter(|edge| is_marker[edge.source]);
        let mut states: Vec<NodeId> = arrows.map(|edge| edge.target).collect();
        let having = |key: Key, value: &'static str| {
            let has = move |node: &Node<'_>| node.attributes.text(key).eq_ignore_ascii_case(value);
            let is_marker = &is_marker;
            (graph.nodes.ids()).filter(move |&node| !is_marker[node] && has(&graph.nodes[node]))
        };
        states.extend(having(Key::Initial, "true"));
        let is_outline = states.is_empty();
        if is_outline {
            states.extend(having(Key::Peripheries, "2"));
        }
        states.sort_unstable();
        states.dedup();
        Self {
            is_marker,
            states,
            is_outline,
        }
    }

    /// Says whether the graph marks exactly one state.
    pub(super) fn is_clear(&self) -> bool {
        self.states.len() == 1
    }

    /// Returns the one marked state of the graph that the file `name`, with this `text`, holds.
    pub(super) fn initial(
        &self,
        graph: &Graph<'_>,
        (name, text): (&str, &str),
        context: &Context,
    ) -> Result<NodeId> {
        let shown = |node: &NodeId| format!("`{}`", one_line(&graph.nodes[*node].name));
        if let [only] = self.states[..] {
            if self.is_outline && graph.writer() == Writer::Other {
                context.note(message![
                    format!(
                        "{name}: {} is taken for the initial state, because it alone has a double \
                         outline; ",
                        shown(&only)
                    ),
                    Hint::Initial,
                    " names another"
                ]);
            }
            return Ok(only);
        }
        let Some(first) = self.states(graph).next() else {
            return Err(Error::input(
                "the graph has no node, and an LTS needs a state",
            ));
        };
        let (cause, example, place) = match self.states[..] {
            [example, second, ..] if !self.is_outline => {
                let names = listed(shortened(self.states.iter().map(shown)));
                let cause = format!("an LTS has one initial state, but {names} are marked");
                (cause, example, second)
            }
            _ => ("no initial state is marked".to_owned(), first, first),
        };
        let at = graph.nodes[place].at;
        Err(Error::input(cause)
            .at(Location::in_text(text, at..at + 1))
            .with_help(message![
                "name one with ",
                Hint::Initial,
                format!(
                    ", such as {}, or mark just one with an edge from a node `__start0`",
                    shown(&example)
                )
            ]))
    }

    /// Lists the nodes that are states.
    pub(super) fn states(&self, graph: &Graph<'_>) -> impl Iterator<Item = NodeId> + Clone {
        (0..graph.nodes.len())
            .map(NodeId::new)
            .filter(|&node| !self.is_marker[node])
    }

    /// Finds the state that has this name, or else the only one that is shown with this label.
    pub(super) fn state_named(&self, graph: &Graph<'_>, wanted: &str) -> Result<NodeId> {
        let name = |node: NodeId| &*graph.nodes[node].name;
        if let Some(node) = self.states(graph).find(|&node| name(node) == wanted) {
            return Ok(node);
        }
        let has_label = |node: &NodeId| graph.nodes[*node].attributes.text(Key::Label) == wanted;
        if let [only] = self.states(graph).filter(has_label).collect::<Vec<_>>()[..] {
            return Ok(only);
        }
        let names = || self.states(graph).map(name);
        let help = match near_match(wanted, names()) {
            Some(near) => format!("did you mean `{}`?", one_line(near)),
            None => format!(
                "the states are {}",
                listed(shortened(names().map(one_line)))
            ),
        };
        let cause = format!("there is no state `{}` to start from", one_line(wanted));
        Err(Error::input(cause).with_help(help))
    }
}

/// A marker has no edge into it. LearnLib and AALpy call it `__start0`. Under any other name, it
/// must have only unlabelled edges, to nodes that show more of a text and an outline than it does.
fn markers(graph: &Graph<'_>) -> Table<NodeId, bool> {
    let is_named = |node: &Node<'_>| node.name.contains("__start");
    let parts_shown = |node: &Node<'_>| {
        let shape = node.attributes.text(Key::Shape);
        if shape == "point" || node.attributes.has_style("invis") {
            return 0;
        }
        let label = node
            .attributes
            .get(Key::Label)
            .map_or(&node.name, |label| &label.text);
        let has_outline = !["none", "plain", "plaintext"].contains(&shape);
        u8::from(!label.trim().is_empty()) + u8::from(has_outline)
    };
    let mut has_edge = Table::filled(false, graph.nodes.len());
    let mut is_state = has_edge.clone();
    for edge in &graph.edges {
        let (source, target) = (&graph.nodes[edge.source], &graph.nodes[edge.target]);
        let is_arrow = || {
            let label = graph.edge_attributes[edge.attributes].edge_label();
            parts_shown(source) < parts_shown(target) && label.is_none()
        };
        has_edge[edge.source] = true;
        is_state[edge.source] |= !is_named(source) && !is_arrow();
        is_state[edge.target] = true;
    }
    let is_marker =
        |node: NodeId| !is_state[node] && (has_edge[node] || is_named(&graph.nodes[node]));
    graph.nodes.ids().map(is_marker).collect()
}
