//! A Petri net as a Graphviz drawing, with every node pinned.

use std::fmt::Write;

use super::picture::{NODE_SIZE, Picture};
use super::positions::is_tangle;
use crate::base::words::dot_string;
use crate::export::nets::dot::{POINTS_PER_INCH, coordinates, spline};
use crate::export::nets::drawing::{Flow, Inscription, Node};
use crate::petri::model::PtNet;

pub(super) fn text(model: &PtNet, title: &str) -> String {
    let mut picture = Picture::new(model);
    picture.join_all();
    let capacities =
        (model.places.iter()).map(|it| it.capacity.map(|it| format!("\ncapacity {it}")));
    let priorities = (model.transitions.iter())
        .map(|it| (it.priority > 0).then(|| format!("\npriority {}", it.priority)));
    for (node, remark) in picture.drawing.ids().zip(capacities.chain(priorities)) {
        let caption = picture.drawing.node(node).caption.clone() + &remark.unwrap_or_default();
        picture.inscribe(node, Inscription::Name, caption);
    }
    if !is_tangle(model) {
        picture.letter();
    }
    let drawing = &picture.drawing;
    let bottom = drawing
        .nodes
        .iter()
        .map(|node| node.at.y)
        .fold(0.0, f64::max);
    let size = NODE_SIZE.x / POINTS_PER_INCH;
    let mut text = format!(
        "// The Petri net {title}, written by yardnet. Draw it with:
//   dot -Tsvg FILE.dot -o FILE.svg
// A circle is a place, with its tokens. A box is a transition, and a black box is an invisible one.
// An inhibitor arc ends in a ring, a reset arc in two heads, and a read arc has a head at each end.
digraph net_{title} {{
  graph [layout=nop2, splines=line, outputorder=edgesfirst, pad=0.2];
  node [fontname=Helvetica, fontsize=12, fixedsize=shape, width={size:.2}, height={size:.2}, style=filled, fillcolor=white];
  edge [fontname=Helvetica, fontsize=12, arrowsize=0.7];
"
    );
    let mut add_node = |node: &Node, look: String| {
        let (_, name) = &node.labels[0];
        let (at, beside, caption) = (
            coordinates(node.at, bottom),
            coordinates(name.at, bottom),
            dot_string(&name.text),
        );
        let _ = writeln!(
            text,
            "  {} [pos=\"{at}\", xlabel={caption}, xlp=\"{beside}\", {look}];",
            node.name
        );
    };
    let (places, transitions) = drawing.nodes.split_at(model.places.len());
    for (node, place) in places.iter().zip(&model.places) {
        let tokens = match place.initial {
            few @ 0..=2 => "●".repeat(few as usize),
            many => many.to_string(),
        };
        add_node(node, format!("shape=circle, label=\"{tokens}\""));
    }
    for (node, transition) in transitions.iter().zip(&model.transitions) {
        let fill = if transition.invisible {
            "black"
        } else {
            "#eef0f3"
        };
        add_node(node, format!("shape=box, label=\"\", fillcolor=\"{fill}\""));
    }
    for arc in &drawing.arcs {
        let (ends, path) = drawing.directed(arc, arc.flow);
        let mut look: Vec<String> = Vec::new();
        match arc.flow {
            Flow::Take | Flow::Give => {}
            Flow::Both => look.push("dir=both".into()),
            Flow::Inhibit => look.push("arrowhead=odot".into()),
            Flow::Reset => look.push("arrowhead=normalnormal, style=dashed".into()),
        }
        if let Some(label) = &arc.label {
            look.push(format!(
                "label=\"{}\", lp=\"{}\"",
                label.text,
                coordinates(label.at, bottom)
            ));
        }
        if !arc.bends.is_empty() {
            look.push(format!(
                "pos=\"{}\"",
                spline(ends, path, arc.flow == Flow::Both, bottom)
            ));
        }
        let _ = writeln!(
            text,
            "  {} -> {} [{}];",
            ends[0].name,
            ends[1].name,
            look.join(", ")
        );
    }
    text + "}\n"
}
