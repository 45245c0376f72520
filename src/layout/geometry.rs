//! Points, boxes and lines, with x to the right and y down.
//!
//! Only operations that IEEE 754 defines exactly are used, so pictures are the same on any machine.

use std::ops::{Add, Mul, Sub};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Point {
    pub(crate) x: f64,
    pub(crate) y: f64,
}

pub(crate) const fn point(x: f64, y: f64) -> Point {
    Point { x, y }
}

impl Point {
    pub(crate) fn length(self) -> f64 {
        self.dot(self).sqrt()
    }

    fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y
    }

    /// Returns the vector of length 1 that has the same direction.
    pub(crate) fn unit(self) -> Self {
        self * (1.0 / self.length().max(f64::MIN_POSITIVE))
    }

    /// Returns the vector turned by a right angle.
    pub(crate) fn normal(self) -> Self {
        point(-self.y, self.x)
    }

    /// Returns the point that lies `share` of the way to `other`.
    pub(crate) fn towards(self, other: Self, share: f64) -> Self {
        self + (other - self) * share
    }

    pub(crate) fn rounded(self) -> Self {
        // Adding zero turns -0 into 0, which prints better.
        point(self.x.round() + 0.0, self.y.round() + 0.0)
    }
}

impl Add for Point {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        point(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Point {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        point(self.x - other.x, self.y - other.y)
    }
}

impl Mul<f64> for Point {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        point(self.x * factor, self.y * factor)
    }
}

/// An upright box.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Rect {
    pub(crate) min: Point,
    pub(crate) max: Point,
}

impl Rect {
    pub(crate) fn around(centre: Point, size: Point) -> Self {
        Self {
            min: centre - size * 0.5,
            max: centre + size * 0.5,
        }
    }

    /// Returns the smallest box that holds `points`, or an empty box at the origin if there are
    /// none.
    pub(crate) fn holding(points: impl IntoIterator<Item = Point>) -> Self {
        let boxes = points.into_iter().map(|at| Self { min: at, max: at });
        boxes.reduce(Self::union).unwrap_or_default()
    }

    /// Returns the smallest box that holds a line.
    pub(super) fn between([from, to]: [Point; 2]) -> Self {
        let ordered = |a: f64, b: f64| if a < b { (a, b) } else { (b, a) };
        let (x, y) = (ordered(from.x, to.x), ordered(from.y, to.y));
        Self {
            min: point(x.0, y.0),
            max: point(x.1, y.1),
        }
    }

    pub(crate) fn union(self, other: Self) -> Self {
        Self {
            min: point(self.min.x.min(other.min.x), self.min.y.min(other.min.y)),
            max: point(self.max.x.max(other.max.x), self.max.y.max(other.max.y)),
        }
    }

    pub(crate) fn centre(self) -> Point {
        self.min.towards(self.max, 0.5)
    }

    pub(crate) fn size(self) -> Point {
        self.max - self.min
    }

    pub(crate) fn grown(self, margin: f64) -> Self {
        Self::around(self.centre(), self.size() + point(margin, margin) * 2.0)
    }

    pub(super) fn corners(self) -> [Point; 4] {
        let Self { min, max } = self;
        [min, point(max.x, min.y), max, point(min.x, max.y)]
    }

    pub(crate) fn overlaps(self, other: Self) -> bool {
        self.min.x < other.max.x
            && other.min.x < self.max.x
            && self.min.y < other.max.y
            && other.min.y < self.max.y
    }

    /// Whether the line from `from` to `to` passes through the inside.
    pub(super) fn is_cut_by(self, [from, to]: [Point; 2]) -> bool {
        let across = (to - from).normal();
        let (offset, half) = (self.centre() - from, self.size() * 0.5);
        self.overlaps(Self::between([from, to]))
            && offset.dot(across).abs() < half.x * across.x.abs() + half.y * across.y.abs()
    }
}

/// Whether two lines cross, rather than touch or miss each other.
pub(super) fn cross(one: [Point; 2], other: [Point; 2]) -> bool {
    let splits = |[from, to]: [Point; 2], ends: [Point; 2]| {
        let [a, b] = ends.map(|end| (end - from).dot((to - from).normal()));
        a * b < 0.0
    };
    splits(one, other) && splits(other, one)
}

/// Lists the straight pieces of a path.
pub(crate) fn segments(path: &[Point]) -> impl Iterator<Item = [Point; 2]> {
    path.windows(2).map(|pair| [pair[0], pair[1]])
}

/// A place on a path where something may be drawn.
#[derive(Clone, Copy)]
pub(crate) struct Spot {
    pub(crate) at: Point,
    /// This vector of length 1 gives the direction of the path there.
    pub(crate) heading: Point,
    /// The spot lies on the segment with this index.
    pub(crate) segment: usize,
}

/// Returns some spots on the longest segments of `path`, with the best first.
pub(crate) fn spots(path: &[Point]) -> Vec<Spot> {
    const SEGMENTS: usize = 3;
    let mut longest: Vec<(usize, [Point; 2])> = segments(path).enumerate().collect();
    longest.sort_by(|(_, [a, b]), (_, [c, d])| (*d - *c).length().total_cmp(&(*b - *a).length()));
    longest.truncate(SEGMENTS);
    let along = |(segment, [from, to]): (usize, [Point; 2])| {
        [0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74].map(|share| Spot {
            at: from.towards(to, share),
            heading: (to - from).unit(),
            segment,
        })
    };
    longest.into_iter().flat_map(along).collect()
}
