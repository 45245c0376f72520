//! Spreads the nodes of a connected graph, so that their distances in the plane follow those in the graph.
//!
//! This is stress minimisation by stochastic gradient descent: each pair of nodes in turn is moved
//! towards its proper distance, by steps that shrink from round to round.

use super::geometry::{Point, Rect, point};
use super::random::Random;
use crate::graph::{Adjacency, BreadthFirst};

const ROUNDS: usize = 40;
/// The steps shrink to this share in each round.
const COOLING: f64 = 0.8;

/// Returns a point for each node. Neighbours are about 1 apart, and the picture lies on its long side.
pub(super) fn spread(graph: &Adjacency<u32>, random: &mut Random) -> Vec<Point> {
    let mut pairs = distances(graph);
    let anywhere = |_| point(random.fraction(), random.fraction());
    let mut points: Vec<Point> = graph.nodes().map(anywhere).collect();
    let mut step = pairs.iter().map(|it| it.1 * it.1).fold(200.0, f64::max);
    for _ in 0..ROUNDS {
        for index in 1..pairs.len() {
            pairs.swap(index, random.below(index + 1));
        }
        for &([one, other], wanted) in &pairs {
            let apart = points[other] - points[one];
            let share = (step / (wanted * wanted)).min(1.0) / 2.0;
            let shift = apart.unit() * ((apart.length() - wanted) * share);
            (points[one], points[other]) = (points[one] + shift, points[other] - shift);
        }
        step *= COOLING;
    }
    laid_flat(points)
}

/// Lists each pair of nodes with the number of edges between them.
fn distances(graph: &Adjacency<u32>) -> Vec<([usize; 2], f64)> {
    let (count, mut pairs) = (graph.node_count(), Vec::new());
    for start in 0..count {
        let search = BreadthFirst::search(count, [start as u32], |node| graph.successors(node));
        let mut row = vec![0.0; count];
        for (distance, level) in search.levels().enumerate() {
            for &node in level {
                row[node as usize] = distance as f64;
            }
        }
        pairs.extend((0..start).map(|node| ([start, node], row[node])));
    }
    pairs
}

/// Turns the picture in steps of 15 degrees, and keeps the turn in which it is least high.
fn laid_flat(points: Vec<Point>) -> Vec<Point> {
    let turned = |points: &Vec<Point>| {
        let turn = |&at: &Point| at * 0.9659 + at.normal() * 0.2588;
        Some(points.iter().map(turn).collect())
    };
    let height = |points: &Vec<Point>| Rect::holding(points.iter().copied()).size().y;
    let turns = std::iter::successors(Some(points), turned).take(12);
    (turns.min_by(|one, other| height(one).total_cmp(&height(other)))).unwrap_or_default()
}
