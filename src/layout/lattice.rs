//! Lays out a graph that has no direction of travel, such as a Petri net, on the points of a lattice.
//!
//! [`stress`] gives the picture its shape. Annealing then moves single nodes, for short and level
//! edges that cross little and pass through no node.

use std::cmp::Reverse;

use petgraph::unionfind::UnionFind;

use super::geometry::{Point, Rect, cross, point};
use super::random::Random;
use super::stress;
use crate::graph::Adjacency;

/// All the annealing of one picture may make about this many comparisons.
const WORK: usize = 6_000_000;
/// Annealing has this many rounds, if there is time. Time that is left goes to fresh starts.
const ROUNDS: usize = 30;
/// In a round, each node is tried in this many positions.
const TRIES: usize = 8;
/// At first, a move may raise the cost by this much.
const HEAT: f64 = 4.0;
const MOST_STARTS: usize = 8;
/// These costs are on a scale where a level edge of length 1 costs about 1.
const CROSSING: f64 = 5.0;
const THROUGH_NODE: f64 = 18.0;
/// An edge passes through a node if it comes into a box of this size around it.
const CLEARANCE: Point = point(0.6, 0.6);

struct Lattice<'g> {
    graph: &'g Adjacency<u32>,
    edges: &'g [[usize; 2]],
    points: Vec<Point>,
}

/// Returns distinct points with whole coordinates for `count` nodes. The node `first` is towards
/// the top left of its part. The work grows with the square of the graph's size.
///
/// Nothing in the annealing would hold together the parts that no edge joins. So each is laid out alone,
/// and they are set in rows, the largest first.
pub(crate) fn on_lattice(count: usize, edges: &[[usize; 2]], first: usize) -> Vec<Point> {
    let mut joined = UnionFind::new(count);
    edges
        .iter()
        .for_each(|&[one, other]| _ = joined.union(one, other));
    let mut nodes = Vec::from_iter(0..count);
    nodes.sort_by_key(|&node| joined.find(node));
    let laid_out = |part: &[usize]| {
        let own = |node: usize| part.binary_search(&node).ok();
        let edges = edges
            .iter()
            .filter_map(|&[one, other]| Some([own(one)?, own(other)?]));
        let points = connected(part.len(), edges.collect(), own(first).unwrap_or(0));
        let size = Rect::holding(points.iter().copied()).size() + point(1.0, 1.0);
        (part.to_vec(), points, size)
    };
    let mut parts = Vec::from_iter(
        nodes
            .chunk_by(|&one, &other| joined.equiv(one, other))
            .map(laid_out),
    );
    parts.sort_by_key(|part| Reverse(part.0.len()));
    let area: f64 = parts.iter().map(|part| part.2.x * part.2.y).sum();
    let width = (parts.iter().map(|part| part.2.x)).fold((2.0 * area).sqrt(), f64::max);
    let (mut all, mut corner, mut bottom) = (vec![Point::default(); count], Point::default(), 0.0);
    for (nodes, points, size) in parts {
        if corner.x + size.x > width {
            corner = point(0.0, bottom);
        }
        (nodes.into_iter().zip(points)).for_each(|(node, at)| all[node] = corner + at);
        (corner.x, bottom) = (corner.x + size.x, f64::max(bottom, corner.y + size.y));
    }
    all
}

/// Lays out a connected graph, with its top left corner at the origin.
fn connected(count: usize, mut edges: Vec<[usize; 2]>, first: usize) -> Vec<Point> {
    edges.iter_mut().for_each(|edge| edge.sort_unstable());
    edges.sort_unstable();
    edges.dedup();
    let (graph, mut random) = (super::plan::neighbours(count, &edges), Random::default());
    let affordable = WORK / (TRIES * count * (edges.len() + count)).max(1);
    let attempt = |_| {
        let mut lattice = Lattice {
            graph: &graph,
            edges: &edges,
            points: snapped(&stress::spread(&graph, &mut random)),
        };
        lattice.anneal(affordable.clamp(3, ROUNDS), &mut random);
        let cost: f64 = (0..count).map(|node| lattice.cost(node, f64::MAX)).sum();
        (cost, lattice.points)
    };
    // A small graph has few layouts to choose from.
    let starts = (affordable / ROUNDS).min(count / 3).clamp(1, MOST_STARTS);
    let attempts = (0..starts).map(attempt);
    let (_, points) = (attempts.min_by(|one, other| one.0.total_cmp(&other.0))).unwrap_or_default();
    let Rect { min, max } = Rect::holding(points.iter().copied());
    let (near, far) = (points[first] - min, max - points[first]);
    let mirrored = |&at: &Point| {
        let pick = |near: f64, far: f64, kept, mirrored| if near <= far { kept } else { mirrored };
        point(
            pick(near.x, far.x, at.x - min.x, max.x - at.x),
            pick(near.y, far.y, at.y - min.y, max.y - at.y),
        )
    };
    points.iter().map(mirrored).collect()
}

/// Moves each point to a free point of the lattice, along a spiral.
fn snapped(points: &[Point]) -> Vec<Point> {
    const ROOMINESS: f64 = 1.7;
    let mut taken: Vec<Point> = Vec::new();
    for &wanted in points {
        let (mut offset, mut at) = (point(0.3, 0.0), (wanted * ROOMINESS).rounded());
        while taken.contains(&at) {
            offset = offset * 0.8 + offset.normal() * 0.65;
            at = (wanted * ROOMINESS + offset).rounded();
        }
        taken.push(at);
    }
    taken
}

impl Lattice<'_> {
    fn anneal(&mut self, rounds: usize, random: &mut Random) {
        // A short annealing starts cooler, since it has no time to mend what heat would break.
        let heat = HEAT * (rounds as f64 / ROUNDS as f64).sqrt();
        for round in (0..rounds).rev() {
            for node in 0..self.points.len() {
                let mut own = self.cost(node, f64::MAX);
                for _ in 0..TRIES {
                    let mut offset = || random.below(5) as f64 - 2.0;
                    let to = self.points[node] + point(offset(), offset());
                    let slack = heat * round as f64 / rounds as f64 * random.fraction();
                    own = self.attempt(node, to, own + slack).unwrap_or(own);
                }
            }
        }
    }

    /// Moves `node`, in exchange for any node that is there, unless its cost would pass `bound` by
    /// more than the other's falls. Returns its new cost.
    fn attempt(&mut self, node: usize, to: Point, bound: f64) -> Option<f64> {
        let (from, other) = (
            self.points[node],
            self.points.iter().position(|&at| at == to),
        );
        if other == Some(node) {
            return None;
        }
        let bound = bound + other.map_or(0.0, |other| self.cost(other, f64::MAX));
        self.put(node, to, other, from);
        let own = self.cost(node, bound);
        if own + other.map_or(0.0, |other| self.cost(other, bound - own)) <= bound {
            return Some(own);
        }
        self.put(node, from, other, to);
        None
    }

    fn put(&mut self, node: usize, at: Point, other: Option<usize>, other_at: Point) {
        self.points[node] = at;
        if let Some(other) = other {
            self.points[other] = other_at;
        }
    }

    /// Returns the part of the cost that depends on where `node` is. It stops once that passes `bound`.
    fn cost(&self, node: usize, bound: f64) -> f64 {
        let (points, own) = (&self.points[..], self.graph.row(node as u32));
        let at = points[node];
        let mut cost: f64 = own
            .iter()
            .map(|&other| length_cost(points[other as usize] - at))
            .sum();
        if cost > bound {
            return cost;
        }
        // Only what comes into the box around the node's edges can meet them.
        let ends = own.iter().map(|&other| points[other as usize]);
        let near = Rect::holding(ends.clone().chain([at])).grown(CLEARANCE.x / 2.0);
        let passes = |line: [Point; 2], at: Point| {
            at != line[0] && at != line[1] && Rect::around(at, CLEARANCE).is_cut_by(line)
        };
        for &[from, to] in self.edges {
            let line = [points[from], points[to]];
            if from != node && to != node && near.overlaps(Rect::between(line)) {
                cost +=
                    CROSSING * ends.clone().filter(|&end| cross([at, end], line)).count() as f64;
                cost += THROUGH_NODE * f64::from(passes(line, at));
                if cost > bound {
                    return cost;
                }
            }
        }
        for &other in points
            .iter()
            .filter(|&&it| near.overlaps(Rect::between([it, it])))
        {
            cost +=
                THROUGH_NODE * ends.clone().filter(|&end| passes([at, end], other)).count() as f64;
        }
        cost
    }
}

fn length_cost(edge: Point) -> f64 {
    let slant = match (edge.x.abs(), edge.y.abs()) {
        (0.0, _) => 0.15,
        (_, 0.0) => 0.0,
        (x, y) if x == y => 0.5,
        _ => 1.0,
    };
    edge.length() * (0.8 + 0.15 * edge.length()) + slant
}
