//! Places the labels of a Petri net's picture, so that no arc runs across one.
//!
//! The picture is first enlarged until most names find a clear side of their node. Arcs are then led
//! around the other names. A name for which that fails too moves outwards until it is clear.

use super::picture::Picture;
use crate::export::nets::drawing::{Drawing, Flow, Label, Node, text_size};
use crate::export::nets::labels::beside_path;
use crate::layout::{Canvas, Point, Rect, point, segments};

/// A label keeps one of these distances from its node or arc, if it can.
const NEAR: [f64; 2] = [1.5, 8.0];
/// The picture is enlarged at most this often.
const ENLARGEMENTS: usize = 10;
/// One enlargement is worth it if it clears this share of the labels.
const WORTH: f64 = 0.07;

/// An arrowhead has this length and width.
const HEAD: Point = point(9.0, 8.0);

/// The positions and the bends that the picture came with.
struct Original(Vec<Point>, Vec<Vec<Point>>);

impl Picture<'_> {
    /// Moves nodes, bends and labels, and returns the box that holds them all.
    pub(crate) fn letter(&mut self) -> Rect {
        let drawing = &mut self.drawing;
        let original = Original(
            drawing.nodes.iter().map(|node| node.at).collect(),
            drawing.arcs.iter().map(|arc| arc.bends.clone()).collect(),
        );
        // An editor's picture keeps its shape. Any other grows mostly in width, as names need.
        let (first, growth) = match self.is_drawn {
            true => (least_scale(&original.0), point(1.15, 1.15)),
            false => (0.58, point(1.15, 1.11)),
        };
        let grown = |scale: &Point| Some(point(scale.x * growth.x, scale.y * growth.y));
        let scales = std::iter::successors(Some(point(first, first)), grown);
        let mut best = (f64::MAX, Point::default());
        for (times, scale) in scales.take(ENLARGEMENTS).enumerate() {
            let price = WORTH * times as f64;
            if price < best.0 {
                let cost = price + trouble_at(scale, drawing, &original);
                best = if cost < best.0 { (cost, scale) } else { best };
            }
        }
        trouble_at(best.1, drawing, &original);
        let mut canvas = with_nodes(drawing);
        for (_, label) in drawing.nodes.iter().flat_map(|node| &node.labels) {
            canvas.add_box(room(label));
        }
        route(drawing, &mut canvas);
        clear_labels(drawing)
    }
}

/// Returns the scale at which most nodes have room for an arrow between them.
fn least_scale(points: &[Point]) -> f64 {
    let nearest = |&at: &Point| {
        let distances = points.iter().map(|&other| (other - at).length());
        distances.filter(|&it| it > 0.0).fold(f64::MAX, f64::min)
    };
    let mut distances: Vec<f64> = points.iter().map(nearest).collect();
    distances.sort_by(f64::total_cmp);
    // A few close nodes must not blow a wide picture up beyond any use.
    let most = 10_000.0 / Rect::holding(points.iter().copied()).size().length();
    (distances.get(points.len() / 2)).map_or(1.0, |median| (50.0 / median).min(most).max(1.0))
}

/// Draws the picture at one scale. Returns the share of the labels that find no clear spot nearby, by weight.
fn trouble_at(scale: Point, drawing: &mut Drawing, original: &Original) -> f64 {
    let scaled = |at: &Point| point(at.x * scale.x, at.y * scale.y).rounded();
    for (node, at) in drawing.nodes.iter_mut().zip(&original.0) {
        node.at = scaled(at);
    }
    for (arc, bends) in drawing.arcs.iter_mut().zip(&original.1) {
        arc.bends = bends.iter().map(scaled).collect();
    }
    let mut canvas = with_nodes(drawing);
    route(drawing, &mut canvas);
    let nodes = &drawing.nodes;
    let touches = |index: &usize| {
        let own = body(&nodes[*index]).grown(3.0);
        nodes[..*index].iter().any(|it| body(it).overlaps(own))
    };
    // Nodes that touch are far worse than an arc that must go round a name.
    let mut troubled = 5.0 * (0..nodes.len()).filter(touches).count() as f64;
    let mut count = 0;
    for (owner, label) in labels(drawing) {
        let size = room(label).size();
        let near = NEAR.iter().flat_map(|&gap| owner.beside(size, gap));
        let near: Vec<Point> = near.collect();
        let is_clear = |&at: &Point| canvas.is_clear(Rect::around(at, size));
        if !near.iter().any(is_clear) {
            // A large label that has to move ends up far away, and nothing goes round that of an arc.
            let weight = if let Owner::Arc(_) = owner { 2.0 } else { 1.0 };
            troubled += weight * (size.x * size.y / 1000.0).sqrt().max(1.0);
        }
        label.at = canvas.place(size, &near).1;
        count += 1;
    }
    troubled / f64::from(count.max(1))
}

/// Leads each arc around the boxes on `canvas`, and adds it there.
fn route(drawing: &mut Drawing, canvas: &mut Canvas) {
    for arc in &mut drawing.arcs {
        let ends = [arc.transition, arc.place].map(|end| &drawing.nodes[end.index()]);
        let spot = |at: Point| Rect::around(at, point(2.0, 2.0));
        arc.bends.retain(|&bend| canvas.is_free(spot(bend)));
        let stops = [&[ends[0].at], &arc.bends[..], &[ends[1].at]].concat();
        // Two arcs between the same nodes must not take the very same way.
        let margin = if arc.flow == Flow::Give { 9.0 } else { 4.0 };
        let ways = segments(&stops).flat_map(|[from, to]| canvas.route(from, to, margin));
        arc.bends = ways.map(Point::rounded).collect();
        arc.bends.dedup();
        let is_outside = |&at: &Point| !ends.iter().any(|it| body(it).overlaps(spot(at)));
        arc.bends.retain(is_outside);
    }
    add_arcs(drawing, canvas);
}

/// Adds each arc to `canvas`, with a line across the base of each of its heads.
fn add_arcs(drawing: &Drawing, canvas: &mut Canvas) {
    for arc in &drawing.arcs {
        let ([source, target], path) = drawing.directed(arc, arc.flow);
        let heads = [(target, path[path.len() - 2]), (source, path[1])];
        for &(node, from) in &heads[..1 + usize::from(arc.flow == Flow::Both)] {
            let out = (from - node.at).unit();
            let base = node.border(from) + out * HEAD.x;
            canvas.add_path(&[-0.5, 0.5].map(|side| base + out.normal() * (side * HEAD.y)));
        }
        canvas.add_path(&path);
    }
}

/// Moves each label that is still in the way to the nearest clear spot. Returns the box around all.
fn clear_labels(drawing: &mut Drawing) -> Rect {
    let mut canvas = with_nodes(drawing);
    add_arcs(drawing, &mut canvas);
    let mut homeless = labels(drawing);
    // An arc may have moved, so its label is always placed anew.
    homeless.retain(|(owner, label)| {
        let stays = matches!(owner, Owner::Node(_)) && canvas.is_clear(room(label));
        if stays {
            canvas.add_box(room(label));
        }
        !stays
    });
    for (owner, label) in homeless {
        let size = room(label).size();
        let gaps = std::iter::successors(Some(NEAR[0]), |gap| Some(gap * 1.1 + 5.0));
        let mut spots = gaps.flat_map(|gap| owner.beside(size, gap));
        let clear = spots.find(|&at| canvas.is_clear(Rect::around(at, size)));
        label.at = clear.expect("there is room outside the picture");
        canvas.add_box(room(label));
    }
    canvas.bounds()
}

fn with_nodes(drawing: &Drawing) -> Canvas {
    let bends = drawing.arcs.iter().flat_map(|arc| arc.bends.clone());
    let nodes = drawing.nodes.iter().map(|node| node.at);
    let mut canvas = Canvas::exact(Rect::holding(nodes.chain(bends)));
    (drawing.nodes.iter()).for_each(|node| canvas.add_box(body(node)));
    canvas
}

fn body(node: &Node) -> Rect {
    Rect::around(node.at, node.size)
}

/// Returns the box of a label, with a margin.
fn room(label: &Label) -> Rect {
    Rect::around(label.at, text_size(&label.text) + point(4.0, 2.0))
}

/// What a label belongs to.
enum Owner {
    Node(Rect),
    Arc(Vec<Point>),
}

/// Lists the labels, with those of the nodes first.
fn labels(drawing: &mut Drawing) -> Vec<(Owner, &mut Label)> {
    let paths = (drawing.arcs.iter()).map(|arc| drawing.directed(arc, Flow::Give).1);
    let (paths, mut all) = (Vec::from_iter(paths), Vec::new());
    for node in &mut drawing.nodes {
        let body = body(node);
        all.extend((node.labels.iter_mut()).map(|(_, label)| (Owner::Node(body), label)));
    }
    for (arc, path) in drawing.arcs.iter_mut().zip(paths) {
        all.extend(arc.label.as_mut().map(|label| (Owner::Arc(path), label)));
    }
    all
}

impl Owner {
    /// Returns the points where a label of `size` stands `gap` away, with the best first.
    fn beside(&self, size: Point, gap: f64) -> Vec<Point> {
        let body = match self {
            Self::Node(body) => body,
            // An arc of no length has no sides.
            Self::Arc(path) if Rect::holding(path.clone()).size().length() == 0.0 => {
                &Rect::holding([path[0]])
            }
            Self::Arc(path) => return beside_path(path, size, gap),
        };
        let reach = (body.size() + size) * 0.5 + point(gap, gap);
        let sides = [
            (0.0, 1.0),
            (1.0, 0.0),
            (0.35, 1.0),
            (1.0, 0.5),
            (0.7, 1.0),
            (1.0, 0.85),
        ];
        let mirrored = |(x, y): (f64, f64)| [(x, y), (x, -y), (-x, y), (-x, -y)];
        let spot = |(x, y): (f64, f64)| body.centre() + point(x * reach.x, y * reach.y);
        sides.into_iter().flat_map(mirrored).map(spot).collect()
    }
}
