//! The coloured net as a Graphviz drawing, with every node pinned to the yard's layout.

use std::collections::{BTreeMap, HashSet};

use super::arrange::arrange;
use super::drawing::{Arc, Drawing, FONT, Flow, Node, NodeId, Role, text_size};
use super::uncoloured::add_arrived;
use super::yard::{self, Front, Identifiers};
use crate::base::Result;
use crate::base::words::dot_string;
use crate::layout::text::caption;
use crate::layout::{Plan, Point, point, segments};
use crate::net::{Marking, Move, Net, Place, SectionId, Token};

/// The counters and their arcs get these colours in turn.
const COUNTER_COLOURS: [&str; 4] = ["#1f6fd0", "#d1600f", "#8a4fc7", "#0b8f96"];
const ARRIVED_COLOUR: &str = "#2a8a45";
const ARROWHEAD: f64 = 8.0;
pub(in crate::export) const POINTS_PER_INCH: f64 = 72.0;

/// Returns a Graphviz drawing of the coloured net.
pub(in crate::export) fn dot(net: &Net) -> Result<String> {
    let words = Identifiers::of(net);
    let mut drawing = drawing(net, &words);
    drawing.make_names_unique();
    for node in &mut drawing.nodes {
        let text = text_size(&node.caption);
        node.size = match node.is_place() {
            true => point((text.x * 1.25).max(text.y * 1.4) + 8.0, text.y * 1.4 + 8.0),
            false => text * 0.85 + point(8.0, 6.0),
        };
        node.size = point(node.size.x.max(32.0), node.size.y.max(20.0)).rounded();
    }
    let bottom = arrange(&mut drawing, &Plan::of(net)).max.y.round();

    let yard = &words.yard;
    let legend = if net.routes().is_some() {
        "// Ellipses are endpoints, each holding one train or none, and the counters of sections.
// A box is a step along the track. It lists the trains that take it, and what they count."
    } else {
        "// Ellipses are endpoints, with the trains whose front is there, and the counters of sections.
// A box is a step along the track. It lists the trains that take it, what else they claim or
// release, and what must be clear."
    };
    let mut text = format!(
        "// The coloured net of the yard {yard}, written by yardnet. Draw it with:
//   dot -Tsvg FILE.dot -o FILE.svg
{legend}
// A drawing states no property and has no states: yardnet check gives those.
digraph yard_{yard} {{
  graph [layout=nop2, splines=line, outputorder=edgesfirst, pad=0.2];
  node [fontname=Helvetica, fontsize={FONT}, fixedsize=true, style=filled, fillcolor=white];
  edge [arrowsize=0.7];
"
    );
    let colours = colours(&drawing);
    text.extend(
        drawing
            .nodes
            .iter()
            .zip(&colours)
            .map(|(node, colour)| node_line(node, *colour, bottom)),
    );
    text.extend(
        drawing
            .arcs
            .iter()
            .map(|arc| arc_line(&drawing, arc, &colours, bottom)),
    );
    Ok(text + "}\n")
}

fn drawing(net: &Net, words: &Identifiers) -> Drawing {
    let mut drawing = Drawing::default();
    let mut places: BTreeMap<Front, NodeId> = BTreeMap::new();
    for (front, start) in yard::fronts(net) {
        let title = match front.map(|at| net.endpoint(at)) {
            Some(at) if at.capacity > 1 => format!("{} ×{}", caption(&at.name), at.capacity),
            Some(at) => caption(&at.name),
            None => "outside".to_owned(),
        };
        let train = |token: Token| format!("• {}", caption(&net.train(token.train).name));
        let lines = [title]
            .into_iter()
            .chain(shortened(start.into_iter().map(train)));
        let place = add(
            &mut drawing,
            yard::place_role(front),
            words.place(front),
            lines,
        );
        places.insert(front, place);
    }
    let mut counters = Vec::new();
    for (id, word) in net.section_ids().zip(&words.sections) {
        let (section, count) = (
            net.section(id),
            Marking::start(net).load(net, Place::Section(id)),
        );
        let lines = [
            caption(&section.name),
            format!("{count} of {}", section.limit),
        ];
        counters.push(add(
            &mut drawing,
            Role::Counter,
            format!("Count_{word}"),
            lines,
        ));
    }
    for (ends @ [from, to], moves) in yard::moves_by_ends(net) {
        let lines = shortened(moves.iter().map(|step| line(net, step, ends)));
        let step = add(
            &mut drawing,
            yard::transition_role(ends),
            words.step(ends),
            lines,
        );
        drawing.join(step, Flow::Take, places[&from], None);
        drawing.join(step, Flow::Give, places[&to], None);
        let mut flows: BTreeMap<SectionId, Flow> = BTreeMap::new();
        for (section, change) in moves.iter().flat_map(|step| step.section_changes()) {
            let flow = if change > 0 { Flow::Give } else { Flow::Take };
            let known = flows.entry(section).or_insert(flow);
            *known = if *known == flow { flow } else { Flow::Both };
        }
        for (section, flow) in flows {
            drawing.join(step, flow, counters[section.index()], None);
        }
    }
    let last = net.tokens().filter(|&token| net.has_finished(token));
    let mut reads: Vec<NodeId> = last.map(|token| places[&yard::front(net, token)]).collect();
    let mut seen = HashSet::new();
    reads.retain(|&place| seen.insert(place));
    add_arrived(
        &mut drawing,
        net,
        reads.into_iter().map(|place| (place, None)),
    );
    drawing
}

fn add(
    drawing: &mut Drawing,
    role: Role,
    name: String,
    lines: impl IntoIterator<Item = String>,
) -> NodeId {
    let node = drawing.add(role, name, "");
    drawing.nodes[node.index()].caption = lines.into_iter().collect::<Vec<_>>().join("\n");
    node
}

/// Describes one move, as in `green1 A+1 B+1`. The arcs already show that it takes the endpoint
/// ahead and releases the one behind, so only its other changes and its guards are listed.
fn line(net: &Net, step: &Move, [from, to]: [Front; 2]) -> String {
    const MOST_WORDS: usize = 4;
    let name = |place: Place| match place {
        Place::Endpoint(id) => caption(&net.endpoint(id).name),
        Place::Section(id) => caption(&net.section(id).name),
    };
    let is_end = |place: Place| {
        [from, to]
            .into_iter()
            .flatten()
            .any(|end| place == Place::Endpoint(end))
    };
    let changes = step.changes.iter().filter(|(place, _)| !is_end(*place));
    let guards = step
        .needs
        .iter()
        .filter(|&&(place, need)| need > step.change(place).max(0));
    let mut words = (changes.map(|&(place, change)| format!(" {}{change:+}", name(place))))
        .chain(guards.map(|&(place, _)| format!(" [{} clear]", name(place))));
    let shown: String = words.by_ref().take(MOST_WORDS).collect();
    caption(&net.train(step.train).name) + &shown + words.next().map_or("", |_| " …")
}

/// Drops repeated lines, and sums up those for which a node has no room.
fn shortened(lines: impl Iterator<Item = String>) -> Vec<String> {
    const MOST_LINES: usize = 8;
    let mut lines: Vec<String> = lines.collect();
    lines.dedup();
    if lines.len() > MOST_LINES {
        let rest = lines.drain(MOST_LINES - 1..).count();
        lines.push(format!("and {rest} more"));
    }
    lines
}

/// Returns the colour of each node. Only the nodes that lie off the track have one.
fn colours(drawing: &Drawing) -> Vec<Option<&'static str>> {
    let mut counters = COUNTER_COLOURS.into_iter().cycle();
    let colour = |node: &Node| match node.role {
        Role::Counter => counters.next(),
        Role::Arrived => Some(ARRIVED_COLOUR),
        _ => None,
    };
    drawing.nodes.iter().map(colour).collect()
}

/// Spells a point for Graphviz, where y grows upwards from `bottom`.
pub(in crate::export) fn coordinates(at: Point, bottom: f64) -> String {
    format!("{:.0},{:.0}", at.x, bottom - at.y)
}

fn node_line(node: &Node, colour: Option<&str>, bottom: f64) -> String {
    let label = dot_string(&node.caption);
    let look = match (node.is_place(), colour) {
        (true, _) => "shape=ellipse, penwidth=1.5",
        (false, None) => "shape=box, fontsize=10, fillcolor=\"#eef0f3\", color=\"#59636e\"",
        (false, Some(_)) => "shape=box, fontsize=10",
    };
    let colour = colour.map_or(String::new(), |colour| format!(", color=\"{colour}\""));
    let (at, size) = (
        coordinates(node.at, bottom),
        node.size * (1.0 / POINTS_PER_INCH),
    );
    format!(
        "  {} [label={label}, pos=\"{at}\", width={:.2}, height={:.2}, {look}{colour}];\n",
        node.name, size.x, size.y
    )
}

fn arc_line(drawing: &Drawing, arc: &Arc, colours: &[Option<&str>], bottom: f64) -> String {
    let ([from, to], path) = drawing.directed(arc, arc.flow);
    let mut look = match colours[arc.place.index()].or(colours[arc.transition.index()]) {
        Some(colour) => format!("color=\"{colour}90\", style=dashed"),
        None => "penwidth=1.6".to_owned(),
    };
    let both = arc.flow == Flow::Both;
    if both {
        look += ", dir=both";
    }
    if !arc.bends.is_empty() {
        look += &format!(", pos=\"{}\"", spline([from, to], path, both, bottom));
    }
    format!("  {} -> {} [{look}];\n", from.name, to.name)
}

/// Spells a path with bends for Graphviz, which takes the tips of its arrows and then Bezier
/// curves.
pub(in crate::export) fn spline(
    [from, to]: [&Node; 2],
    mut path: Vec<Point>,
    both: bool,
    bottom: f64,
) -> String {
    let last = path.len() - 1;
    let mut words = Vec::new();
    for (node, end, next, arrow) in [
        (from, 0, 1, both.then_some('s')),
        (to, last, last - 1, Some('e')),
    ] {
        let out = (path[next] - node.at).unit();
        path[end] = node.border(path[next]);
        if let Some(arrow) = arrow {
            words.push(format!("{arrow},{}", coordinates(path[end], bottom)));
            path[end] = path[end] + out * ARROWHEAD;
        }
    }
    let controls = segments(&path).flat_map(|[start, end]| [start, end, end]);
    words.extend(
        [path[0]]
            .into_iter()
            .chain(controls)
            .map(|at| coordinates(at, bottom)),
    );
    words.join(" ")
}
