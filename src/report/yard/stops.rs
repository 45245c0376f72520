//! The stops of the track diagram. A *stop* is the box that is drawn for an endpoint, or for
//! several that are one piece of track. It has a *berth*, a spot for one badge, for each train that
//! fits on it.

use hashbrown::HashSet;
use serde::Serialize;

use crate::base::words::one_line;
use crate::layout::text::{caption, width};
use crate::layout::{Canvas, Overlay, Point, point};
use crate::net::{Marking, Net, Token};
use crate::report::pixels::{BADGE, FONT, Pixel, pixel};

/// Berths stand this far apart.
const GAP: f64 = 2.0;

/// A stop that has its size, but no position yet.
pub(super) struct Shape {
    name: String,
    /// There is a caption for each endpoint. The first shows while no train is on the stop.
    captions: Vec<String>,
    /// These are the offsets of the berths from the centre.
    berths: Vec<Point>,
    pub(super) size: Point,
}

#[derive(Serialize)]
pub(super) struct Stop {
    name: String,
    pub(super) captions: Vec<String>,
    caption_at: Pixel,
    pub(super) at: Pixel,
    size: Pixel,
    pub(super) berths: Vec<Pixel>,
}

/// Arranges `count` badges in columns of at most `rows`. Returns their offsets from the centre, and
/// the size of them all.
pub(super) fn grid(count: usize, rows: usize, badge: Point) -> (Vec<Point>, Point) {
    let columns = count.div_ceil(rows);
    let (rows, cell) = (count.div_ceil(columns), badge + point(GAP, GAP));
    let offset = |index: usize| {
        let column = (index / rows) as f64 - (columns - 1) as f64 / 2.0;
        let row = (index % rows) as f64 - (rows - 1) as f64 / 2.0;
        point(column * cell.x, row * cell.y)
    };
    let size = point(columns as f64 * cell.x - GAP, rows as f64 * cell.y - GAP);
    ((0..count).map(offset).collect(), size)
}

/// Returns the shape of each stop of `overlay`.
pub(super) fn shapes(net: &Net, overlay: &Overlay, badge: Point) -> Vec<Shape> {
    /// Further trains are drawn on top of the others, because the whole diagram must make room for
    /// its largest stop.
    const MOST_BERTHS: usize = 12;
    const MOST_ROWS: usize = 4;
    let count_trains = |tokens: &mut dyn Iterator<Item = Token>| {
        let mut holds = HashSet::new();
        for token in tokens {
            let stops = net
                .position(token)
                .endpoints()
                .filter_map(|it| overlay.stops[it.index()]);
            holds.extend(stops.map(|stop| (stop, token.train)));
        }
        let mut counts = vec![0; overlay.members.len()];
        holds.into_iter().for_each(|(stop, _)| counts[stop] += 1);
        counts
    };
    let visitors: Vec<usize> = count_trains(&mut net.tokens());
    let at_start: Vec<usize> = count_trains(&mut Marking::start(net).tokens());
    let shape = |(stop, members): (usize, &Vec<usize>)| {
        let capacity = net.endpoints[members[0]].capacity as usize;
        let count = capacity.min(visitors[stop]).max(at_start[stop]);
        let (berths, size) = grid(count.clamp(1, MOST_BERTHS), MOST_ROWS, badge);
        let names: Vec<&str> = members
            .iter()
            .map(|&it| net.endpoints[it].name.as_str())
            .collect();
        let suffix = match (capacity, names.len() - 1) {
            (1, 0) => String::new(),
            (1, others) => format!(" +{others}"),
            _ => format!(" ×{capacity}"),
        };
        let captions = names.iter().map(|name| caption(name) + &suffix).collect();
        let name = one_line(&names.join(" / "));
        Shape {
            name,
            captions,
            berths,
            size,
        }
    };
    overlay.members.iter().enumerate().map(shape).collect()
}

impl Shape {
    pub(super) fn caption_size(&self) -> Point {
        let widths = self.captions.iter().map(|caption| width(caption));
        point(widths.fold(0.0, f64::max) * FONT + 2.0, FONT)
    }

    /// Returns the room that the caption needs beside it. Where routes lie over each other, tracks
    /// are dense, and the caption needs more room to stay clear of them.
    pub(super) fn caption_gap(&self) -> f64 {
        if self.captions.len() > 1 { 28.0 } else { 10.0 }
    }

    /// Puts the stop `at` a point, with its name on a side that no track or train takes up. At the
    /// end of a line, a short name goes on the `open` side, where it is not taken for the name of
    /// the next platform.
    pub(super) fn placed(self, at: Point, open: f64, canvas: &mut Canvas) -> Stop {
        let size = self.caption_size();
        let reach = (self.size + size) * 0.5 + point(2.0, 2.0);
        let sides = [(0.0, -1.0), (0.0, 1.0), (-1.0, 0.0), (1.0, 0.0)];
        let corners = |x: f64| [(-x, -1.0), (x, -1.0), (-x, 1.0), (x, 1.0)];
        let at_line_end = (open != 0.0 && size.x <= BADGE.x).then_some((open, 0.0));
        let candidates = [
            at_line_end.as_slice(),
            &sides,
            &corners(0.35),
            &corners(0.7),
        ]
        .concat();
        let candidates = candidates
            .iter()
            .map(|(x, y)| at + point(x * reach.x, y * reach.y));
        let (_, centre) = canvas.place(size, &candidates.collect::<Vec<Point>>());
        Stop {
            name: self.name,
            captions: self.captions,
            caption_at: pixel(centre),
            at: pixel(at),
            size: pixel(self.size),
            berths: self
                .berths
                .iter()
                .map(|&offset| pixel(at + offset))
                .collect(),
        }
    }
}
