//! Lays out a graph that has no direction of travel, such as a Petri net, on the points of a lattice.
//!
//! [`stress`] gives the picture its shape. Annealing then moves single nodes, for short and level
//! edges that cross little and pass through no node.

use super::geometry::{Point, Rect, cross, point};
use super::random::Random;
use super::stress;
use crate::graph::Adjacency;

/// All the annealing of one picture may make about this many comparisons.
const WORK: usize = 60_000_000;
/// Each node is moved this often, if there is time. Time that is left goes to fresh starts.
const MOVES: usize = 400;
const MOST_STARTS: usize = 4;
/// These costs are on a scale where a level edge of length 1 costs about 1.
const CROSSING: f64 = 3.0;
const THROUGH_NODE: f64 = 7.0;
/// An edge passes through a node if it comes into a box of this size around it.
const CLEARANCE: Point = point(0.6, 0.6);

struct Lattice<'g> {
    graph: &'g Adjacency<u32>,
    edges: &'g [[usize; 2]],
    points: Vec<Point>,
}

/// Returns distinct points with whole coordinates for `count` nodes. The node `first` is towards
/// the top left. The work grows with the square of the graph's size.
pub(crate) fn on_lattice(count: usize, mut edges: Vec<[usize; 2]>, first: usize) -> Vec<Point> {
    edges.iter_mut().for_each(|edge| edge.sort_unstable());
    edges.sort_unstable();
    edges.dedup();
    let (graph, mut random) = (super::plan::neighbours(count, &edges), Random::default());
    let affordable = WORK / (4 * edges.len() * (edges.len() + count)).max(1);
    let attempt = |_| {
        let mut lattice = Lattice {
            graph: &graph,
            edges: &edges,
            points: snapped(&stress::spread(&graph, &mut random)),
        };
        lattice.anneal(affordable.clamp(4, MOVES), &mut random);
        let cost: f64 = (0..count).map(|node| lattice.cost(node, f64::MAX)).sum();
        (cost, lattice.points)
    };
    let attempts = (0..(affordable / MOVES).clamp(1, MOST_STARTS)).map(attempt);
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
    const ROOMINESS: f64 = 1.4;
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
        let heat = 6.0 * (rounds as f64 / MOVES as f64).sqrt();
        for round in (0..rounds).rev() {
            for node in 0..self.points.len() {
                let mut offset = || random.below(5) as f64 - 2.0;
                let (from, shift) = (self.points[node], point(offset(), offset()));
                let other = self.points.iter().position(|&at| at == from + shift);
                let cost = |this: &Self, bound: f64| {
                    let own = this.cost(node, bound);
                    own + other.map_or(0.0, |other| this.cost(other, bound - own))
                };
                let slack = heat * round as f64 / rounds as f64 * random.fraction();
                let bound = cost(self, f64::MAX) + slack;
                self.put(node, from + shift, other, from);
                if cost(self, bound) > bound {
                    self.put(node, from, other, from + shift);
                }
            }
        }
    }

    fn put(&mut self, node: usize, at: Point, other: Option<usize>, other_at: Point) {
        self.points[node] = at;
        if let Some(other) = other {
            self.points[other] = other_at;
        }
    }

    /// Returns the part of the cost that depends on where `node` is. It stops once that passes `bound`.
    fn cost(&self, node: usize, bound: f64) -> f64 {
        let at = self.points[node];
        let line = |[from, to]: [usize; 2]| [self.points[from], self.points[to]];
        let own = || (self.graph.successors(node as u32)).map(|other| [node, other as usize]);
        let passes = |edge: [usize; 2], node: usize| {
            Rect::around(self.points[node], CLEARANCE).is_cut_by(line(edge)) && !edge.contains(&node)
        };
        let mut cost: f64 = own().map(|edge| length_cost(line(edge)[1] - at)).sum();
        for edge in own() {
            if cost > bound {
                return cost;
            }
            let crossed = self.edges.iter().filter(|&&it| cross(line(edge), line(it)));
            let passed = (0..self.points.len()).filter(|&other| passes(edge, other));
            cost += CROSSING * crossed.count() as f64 + THROUGH_NODE * passed.count() as f64;
        }
        cost + THROUGH_NODE * self.edges.iter().filter(|&&it| passes(it, node)).count() as f64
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
