//! Records what has been drawn so far, so that the next box or line can keep clear of it.

use std::collections::HashMap;

use petgraph::algo::astar;
use petgraph::graph::{NodeIndex, UnGraph};

use super::geometry::{Point, Rect, cross, point, segments};
use super::random::Random;

/// Lines that span more cells are neither recorded nor rerouted, which keeps huge yards quick.
const LONGEST_LINE: f64 = 100.0;
/// A cell records no more lines than this, because such a tangle is unreadable wherever a box goes.
const MOST_LINES_IN_CELL: usize = 24;
/// One line is led around at most this many boxes.
const MOST_OBSTACLES: usize = 10;
/// At most this many lines of one picture are led around boxes.
const MOST_DETOURS: usize = 2000;

type Cell = (i64, i64);

/// A spatial index of boxes and lines. Boxes never overlap. Lines keep clear of boxes, and boxes of
/// lines, where there is room.
pub(crate) struct Canvas {
    cell_size: f64,
    most_lines_in_cell: usize,
    boxes: HashMap<Cell, Vec<Rect>, foldhash::fast::FixedState>,
    lines: HashMap<Cell, Vec<[Point; 2]>, foldhash::fast::FixedState>,
    bounds: Option<Rect>,
    detours: usize,
    random: Random,
}

impl Canvas {
    /// Makes an empty canvas. `cell_size` should be a few times the size of a box.
    pub(crate) fn new(cell_size: f64) -> Self {
        Self {
            cell_size,
            most_lines_in_cell: MOST_LINES_IN_CELL,
            boxes: HashMap::default(),
            lines: HashMap::default(),
            bounds: None,
            detours: 0,
            random: Random::default(),
        }
    }

    /// Makes an empty canvas that records every line within `extent`, however long or crowded.
    pub(crate) fn exact(extent: Rect) -> Self {
        Self {
            most_lines_in_cell: usize::MAX,
            ..Self::new((2.0 * extent.size().length() / LONGEST_LINE).max(100.0))
        }
    }

    /// Returns the smallest box around all that is drawn.
    pub(crate) fn bounds(&self) -> Rect {
        self.bounds.unwrap_or_default()
    }

    pub(crate) fn add_box(&mut self, rect: Rect) {
        self.include(rect);
        for cell in cells(rect, self.cell_size) {
            self.boxes.entry(cell).or_default().push(rect);
        }
    }

    pub(crate) fn add_path(&mut self, path: &[Point]) {
        for line in segments(path) {
            self.include(Rect::holding(line));
            for cell in self.cells_along(line) {
                let lines = self.lines.entry(cell).or_default();
                if lines.len() < self.most_lines_in_cell && lines.last() != Some(&line) {
                    lines.push(line);
                }
            }
        }
    }

    pub(crate) fn is_free(&self, rect: Rect) -> bool {
        let mut near = cells(rect, self.cell_size).filter_map(|cell| self.boxes.get(&cell));
        !near.any(|boxes| boxes.iter().any(|other| other.overlaps(rect)))
    }

    /// Whether `rect` meets neither a box nor a line.
    pub(crate) fn is_clear(&self, rect: Rect) -> bool {
        let near = cells(rect, self.cell_size).filter_map(|cell| self.lines.get(&cell));
        self.is_free(rect) && !near.flatten().any(|&line| rect.is_cut_by(line))
    }

    /// Whether a new line would cross one that is drawn.
    pub(crate) fn is_crossing(&self, line: [Point; 2]) -> bool {
        let near = self
            .cells_along(line)
            .filter_map(|cell| self.lines.get(&cell));
        near.flatten().any(|&other| cross(line, other))
    }

    /// Draws a box of `size` around one of the `candidates`. Of those where it overlaps no other
    /// box, it takes the one where the fewest lines cross it, and the earliest in a tie. Returns
    /// the index of that candidate and the centre of the box. If no candidate is free, the box goes
    /// near the first one.
    pub(crate) fn place(&mut self, size: Point, candidates: &[Point]) -> (usize, Point) {
        let mut best: Option<(usize, usize)> = None;
        for (index, candidate) in candidates.iter().enumerate() {
            let rect = Rect::around(*candidate, size);
            if self.is_free(rect) {
                let cuts = self.cuts(rect);
                best = Some(best.unwrap_or((cuts, index)).min((cuts, index)));
                if cuts == 0 {
                    break;
                }
            }
        }
        let (index, centre) = match best {
            Some((_, index)) => (index, candidates[index]),
            None => (0, self.free_near(candidates[0], size)),
        };
        self.add_box(Rect::around(centre, size));
        (index, centre)
    }

    /// Returns a path from `from` to `to` that passes boxes at a distance of `margin`, or the
    /// straight line if none is found. The boxes that hold `from` and `to` are no obstacles.
    pub(crate) fn route(&mut self, from: Point, to: Point, margin: f64) -> Vec<Point> {
        let mut obstacles: Vec<Rect> = Vec::new();
        let mut path = vec![from, to];
        loop {
            let hit = segments(&path).find_map(|line| self.obstacle(line, [from, to]));
            let Some(hit) = hit else {
                return path;
            };
            self.detours += usize::from(obstacles.is_empty());
            obstacles.push(hit);
            let affordable = obstacles.len() <= MOST_OBSTACLES && self.detours <= MOST_DETOURS;
            match affordable.then(|| shortest_way(from, to, &obstacles, margin)) {
                Some(Some(way)) => path = way,
                _ => return vec![from, to],
            }
        }
    }

    fn include(&mut self, rect: Rect) {
        self.bounds = Some(self.bounds.unwrap_or(rect).union(rect));
    }

    fn cuts(&self, rect: Rect) -> usize {
        let mut found: Vec<[Point; 2]> = Vec::new();
        let near = cells(rect, self.cell_size).filter_map(|cell| self.lines.get(&cell));
        for line in near.flatten() {
            if rect.is_cut_by(*line) && !found.contains(line) {
                found.push(*line);
            }
        }
        found.len()
    }

    fn obstacle(&self, line: [Point; 2], ends: [Point; 2]) -> Option<Rect> {
        let holds_end = |rect: &Rect| ends.iter().any(|&end| rect.overlaps(Rect::holding([end])));
        let near = self
            .cells_along(line)
            .filter_map(|cell| self.boxes.get(&cell));
        near.flatten()
            .find(|rect| rect.is_cut_by(line) && !holds_end(rect))
            .copied()
    }

    /// Finds a free point near `wanted`. Each try reaches farther, so that even among thousands of
    /// boxes a few tries are enough.
    fn free_near(&mut self, wanted: Point, size: Point) -> Point {
        let mut reach = size.x.min(size.y) / 2.0;
        loop {
            let offset = point(self.random.fraction() - 0.5, self.random.fraction() - 0.5);
            let centre = wanted + offset * reach;
            if self.is_free(Rect::around(centre, size)) {
                return centre;
            }
            reach *= 1.05;
        }
    }

    fn cells_along(&self, [from, to]: [Point; 2]) -> impl Iterator<Item = Cell> + use<> {
        let size = self.cell_size;
        let pieces = ((to - from).length() / size).ceil();
        let count = if pieces > LONGEST_LINE {
            0
        } else {
            pieces as u32
        };
        (0..count).flat_map(move |piece| {
            let ends = [piece, piece + 1].map(|end| from.towards(to, f64::from(end) / pieces));
            cells(Rect::holding(ends), size)
        })
    }
}

fn cells(rect: Rect, cell_size: f64) -> impl Iterator<Item = Cell> {
    let index = move |coordinate: f64| (coordinate / cell_size).floor() as i64;
    (index(rect.min.x)..=index(rect.max.x))
        .flat_map(move |x| (index(rect.min.y)..=index(rect.max.y)).map(move |y| (x, y)))
}

/// Returns the shortest path that bends only at the corners of `obstacles`.
fn shortest_way(from: Point, to: Point, obstacles: &[Rect], margin: f64) -> Option<Vec<Point>> {
    let corners = obstacles
        .iter()
        .flat_map(|rect| rect.grown(margin).corners());
    let mut sight: UnGraph<Point, f64> = UnGraph::default();
    for at in [from, to].into_iter().chain(corners) {
        let node = sight.add_node(at);
        for other in (0..node.index()).map(NodeIndex::new) {
            let line = [at, sight[other]];
            if !obstacles.iter().any(|rect| rect.is_cut_by(line)) {
                // Each further edge costs a little, so that the path has few bends.
                sight.add_edge(node, other, (line[1] - at).length() + margin);
            }
        }
    }
    let goal = |node: NodeIndex| node.index() == 1;
    let (_, way) = astar(
        &sight,
        NodeIndex::new(0),
        goal,
        |edge| *edge.weight(),
        |_| 0.0,
    )?;
    Some(way.into_iter().map(|node| sight[node]).collect())
}
