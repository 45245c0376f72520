//! Gives every node of a Petri net a position: the editor's where there is one.

use std::collections::HashSet;

use crate::graph::{Adjacency, BreadthFirst};
use crate::layout::{Point, Rect, on_lattice, point};
use crate::petri::model::{Position, PtNet};

/// The columns and the rows of an automatic layout are this far apart.
const PITCH: f64 = 130.0;
const ROW: f64 = 120.0;

/// Says whether a net is too large for any layout to make it readable. It then gets the quickest.
pub(super) fn is_tangle(model: &PtNet) -> bool {
    let links: usize = model.transitions.iter().map(|it| it.links.len()).sum();
    model.places.len() + model.transitions.len() > 400 || links > 1000
}

pub(super) fn as_point(position: Position) -> Point {
    point(position.x.into(), position.y.into())
}

/// Returns the positions of the places and then the transitions, and whether the editor gave any.
pub(super) fn positions(model: &PtNet) -> (Vec<Point>, bool) {
    let places = model.places.iter().map(|place| place.position);
    let given: Vec<Option<Point>> = (places.chain(model.transitions.iter().map(|it| it.position)))
        .map(|it| it.map(as_point))
        .collect();
    let drawn = Rect::holding(given.iter().flatten().copied());
    // Some tools save every node at one point.
    let is_drawn = given.iter().flatten().count() > 1 && drawn.size().length() > 0.0;
    if !is_drawn {
        return (automatic(model), false);
    }
    let fallback = if given.contains(&None) {
        automatic(model)
    } else {
        Vec::new()
    };
    let below = point(drawn.min.x, drawn.max.y + PITCH);
    let (mut taken, mut last) = (HashSet::new(), (None, Point::default()));
    let place = |(node, given): (usize, &Option<Point>)| {
        // An XOR transition has become several transitions with one position. Each goes below the
        // last.
        let key = |at: Point| (at.x as i64, at.y as i64);
        let wanted = given.unwrap_or_else(|| below + fallback[node]).rounded();
        let mut at = if last.0 == Some(key(wanted)) {
            last.1
        } else {
            wanted
        };
        while !taken.insert(key(at)) {
            at.y += PITCH / 3.0;
        }
        last = (Some(key(wanted)), at);
        at
    };
    (given.iter().enumerate().map(place).collect(), true)
}

fn automatic(model: &PtNet) -> Vec<Point> {
    let (places, count) = (
        model.places.len(),
        model.places.len() + model.transitions.len(),
    );
    let mut arcs: Vec<(u32, u32)> = Vec::new();
    for (index, transition) in model.transitions.iter().enumerate() {
        let node = (places + index) as u32;
        for link in &transition.links {
            arcs.extend((link.gives == 0 || link.takes > 0).then_some((link.place.0, node)));
            arcs.extend((link.gives > 0).then_some((node, link.place.0)));
        }
    }
    let graph: Adjacency<u32> = Adjacency::from_pairs(count, arcs.iter().copied());
    let marked = (0..places as u32).filter(|&place| model.places[place as usize].initial > 0);
    let search = BreadthFirst::search(count, marked, |node| graph.successors(node));
    let unreached: Vec<u32> = graph
        .nodes()
        .filter(|&node| !search.has_reached(node))
        .collect();
    if arcs.is_empty() || is_tangle(model) {
        // Each column has the nodes at one distance from the marked places.
        let mut positions = vec![Point::default(); count];
        let columns = search
            .levels()
            .chain([&unreached[..]])
            .flat_map(|level| level.chunks(2 * count.isqrt().max(1)));
        for (column, nodes) in columns.enumerate() {
            for (row, &node) in nodes.iter().enumerate() {
                positions[node as usize] = point(column as f64, row as f64 * 0.6) * PITCH;
            }
        }
        return positions;
    }
    let edges = arcs.iter().map(|&(from, to)| [from as usize, to as usize]);
    let first = search.order().first().map_or(0, |&node| node as usize);
    let points = on_lattice(count, &Vec::from_iter(edges), first).into_iter();
    points.map(|at| point(at.x * PITCH, at.y * ROW)).collect()
}
