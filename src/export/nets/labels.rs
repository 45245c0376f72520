//! Puts each inscription next to its node or arc, clear of everything else.

use std::cmp::Reverse;

use super::drawing::{Drawing, GAP, Inscription, Label, Node, text_size};
use crate::layout::{Canvas, Point, point, spots};

/// Places every label, given the `paths` of the arcs. The widest labels go first, since they are
/// the hardest to fit.
pub(super) fn place_labels(drawing: &mut Drawing, paths: &[Vec<Point>], canvas: &mut Canvas) {
    let mut labels: Vec<(Owner<'_>, &mut Label)> = Vec::new();
    for Node {
        labels: own,
        at,
        size,
        ..
    } in &mut drawing.nodes
    {
        labels.extend(
            own.iter_mut()
                .map(|(kind, label)| (Owner::Node(*at, *size, *kind), label)),
        );
    }
    for (arc, path) in drawing.arcs.iter_mut().zip(paths) {
        labels.extend(arc.label.as_mut().map(|label| (Owner::Arc(path), label)));
    }
    labels.sort_by_cached_key(|(_, label)| Reverse(text_size(&label.text).x as u64));
    for (owner, label) in labels {
        let size = text_size(&label.text) + point(GAP, GAP / 2.0);
        label.at = canvas.place(size, &owner.candidates(size)).1.rounded();
    }
}

/// What a label belongs to.
enum Owner<'a> {
    /// A node, with its centre and its size.
    Node(Point, Point, Inscription),
    Arc(&'a [Point]),
}

impl Owner<'_> {
    /// Returns the points where a label of `size` may stand, with the best first.
    fn candidates(&self, size: Point) -> Vec<Point> {
        let mut candidates = Vec::new();
        for gap in [GAP / 2.0 + 0.5, 10.0, 20.0] {
            match *self {
                Self::Node(at, node, kind) => {
                    let reach = (node + size) * 0.5 + point(gap, gap);
                    candidates
                        .extend(sides(kind).map(|(x, y)| at + point(x * reach.x, y * reach.y)));
                }
                Self::Arc(path) => candidates.extend(beside_path(path, size, gap)),
            }
        }
        candidates
    }
}

/// Returns the points where a label of `size` stands `gap` away from `path`, with the best first.
pub(in crate::export) fn beside_path(path: &[Point], size: Point, gap: f64) -> Vec<Point> {
    let both_sides = spots(path).into_iter().flat_map(|spot| {
        let normal = spot.heading.normal();
        let up = if normal.y > 0.0 {
            normal * -1.0
        } else {
            normal
        };
        let reach = (up.x.abs() * size.x + up.y.abs() * size.y) / 2.0 + gap;
        [spot.at + up * reach, spot.at - up * reach]
    });
    both_sides.collect()
}

/// Lists the sides of a node. The first is where editors put this kind of inscription.
fn sides(kind: Inscription) -> impl Iterator<Item = (f64, f64)> {
    let (x, y) = match kind {
        Inscription::Type => (0.7, 1.0),
        Inscription::Marking => (0.7, -1.0),
        Inscription::Fusion | Inscription::Priority => (-0.7, 1.0),
        Inscription::Name | Inscription::Guard => (0.0, 1.0),
    };
    let mirrored = move |x: f64| [(x, y), (-x, y), (x, -y), (-x, -y)];
    let rows = [x, 0.0, 0.5, 1.0].into_iter().flat_map(mirrored);
    rows.chain([(1.0, 0.0), (-1.0, 0.0)])
}
