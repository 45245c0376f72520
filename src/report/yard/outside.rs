//! The edge of the yard: where trains wait to enter, and where they leave.

use std::collections::BTreeMap;

use petgraph::Incoming;
use serde::Serialize;

use super::stops::{Shape, grid};
use crate::graph::BreadthFirst;
use crate::layout::{Canvas, Layout, Point, anchors, point};
use crate::net::{Net, Token, Train, TrainId};
use crate::report::pixels::{ARROW, Pixel, arrowhead, pixel};

/// The line from a stop to the outside is about this long.
const REACH: f64 = 34.0;
/// The frame of a queue keeps this distance from the trains in it.
const PADDING: f64 = 4.0;

/// The short line between one stop and the outside, by which trains enter or leave there.
#[derive(Serialize)]
pub(super) struct Gate {
    /// Trains that never enter the yard have a gate with no stop.
    pub(super) stop: Option<usize>,
    /// The line runs from the stop to the outside.
    path: [Pixel; 2],
    /// There is an arrowhead if trains enter here, and one if they leave.
    arrows: Vec<[String; 3]>,
    /// If trains wait here, these are the top left corner and the size of the frame around them, and
    /// the centre of its caption.
    queue: Option<[Pixel; 3]>,
}

pub(super) struct Outside {
    pub(super) gates: Vec<Gate>,
    /// Each train that ever waits outside has a berth of its own in some queue.
    pub(super) berths: Vec<Option<Pixel>>,
}

/// What happens at one gate.
#[derive(Default)]
struct Traffic {
    enters: bool,
    leaves: bool,
    waiting: Vec<TrainId>,
}

impl Outside {
    /// Draws the gates on `canvas`, each on the `open` side of its stop if there is one.
    pub(super) fn of(
        net: &Net,
        stop_of: &[Option<usize>],
        layout: &Layout,
        shapes: &[Shape],
        open: &[f64],
        badge: Point,
        canvas: &mut Canvas,
    ) -> Self {
        let mut outside = Self {
            gates: Vec::new(),
            berths: vec![None; net.trains.len()],
        };
        let yard = canvas.bounds();
        for (stop, traffic) in traffic(net, stop_of) {
            let count = traffic.waiting.len();
            let (berths, size) = match count {
                0 => (Vec::new(), point(ARROW, ARROW)),
                _ => grid(count, count.isqrt().max(4), badge),
            };
            let size = size + point(PADDING, PADDING) * 2.0;
            let (at, own, side) = stop.map_or((yard.min, badge, -1.0), |stop| {
                (layout.position(stop), shapes[stop].size, open[stop])
            });
            let outward = if at.y > yard.centre().y { 1.0 } else { -1.0 };
            let centre = canvas
                .place(size, &candidates(at, own + size, side, outward))
                .1;
            let ahead = (centre - at).unit();
            let border = |size: Point| 0.5 / (ahead.x.abs() / size.x).max(ahead.y.abs() / size.y);
            let end = if count == 0 {
                centre
            } else {
                centre - ahead * border(size)
            };
            canvas.add_path(&[at, end]);
            let ways = [
                traffic
                    .enters
                    .then(|| arrowhead(at + ahead * (border(own) + ARROW + 4.0), ahead * -1.0)),
                traffic
                    .leaves
                    .then(|| arrowhead(end - ahead * ARROW, ahead)),
            ];
            outside.gates.push(Gate {
                stop,
                path: [stop.map_or(end, |_| at), end].map(pixel),
                arrows: ways.into_iter().flatten().collect(),
                queue: (count > 0).then(|| frame(centre, size, canvas)),
            });
            for (train, offset) in traffic.waiting.into_iter().zip(berths) {
                outside.berths[train.index()] = Some(pixel(centre + offset));
            }
        }
        outside
    }
}

/// Returns the `queue` of a gate, and finds room for its caption.
fn frame(centre: Point, size: Point, canvas: &mut Canvas) -> [Pixel; 3] {
    const CAPTION: Point = point(42.0, 12.0);
    let above = point(0.0, -(size.y + CAPTION.y) / 2.0 - 1.0);
    let caption_at = canvas.place(CAPTION, &[centre + above, centre - above]).1;
    [centre - size * 0.5, size, caption_at].map(pixel)
}

/// Says for each position of `train` whether the train is outside there and waiting to enter,
/// rather than inside or gone for good.
pub(super) fn waits(net: &Net, train: TrainId) -> Vec<bool> {
    let Train { mission, start, .. } = net.train(train);
    let is_inside = |position: usize| net.position(Token { train, position }).front.is_some();
    let count = mission.node_count();
    let inside = (0..count).filter(|&position| is_inside(position));
    let before = |position: u32| {
        mission
            .neighbors_directed(position.into(), Incoming)
            .map(|it| it.index() as u32)
    };
    let search = BreadthFirst::search(count, inside.map(|position| position as u32), before);
    let is_early = |position: usize| position == *start || search.has_reached(position as u32);
    (0..count)
        .map(|position| !is_inside(position) && is_early(position))
        .collect()
}

/// Returns the points where the outer end of a gate may go, with the best first. `sizes` is the size
/// of the stop plus that of the end. `outward` is the vertical direction away from the yard.
fn candidates(at: Point, sizes: Point, open: f64, outward: f64) -> Vec<Point> {
    let mut candidates = Vec::new();
    for reach in [1.0, 2.0, 3.5].map(|times| sizes * 0.5 + point(REACH, REACH * 0.8) * times) {
        let level = [open, -1.0, 1.0]
            .into_iter()
            .filter(|&x| x != 0.0)
            .map(|x| (x, 0.0));
        let steep = [outward, -outward]
            .into_iter()
            .flat_map(|y| [-0.6, 0.6, 0.0].map(|x| (x, y)));
        candidates.extend(
            level
                .chain(steep)
                .map(|(x, y)| at + point(x * reach.x, y * reach.y)),
        );
    }
    candidates
}

fn traffic(net: &Net, stop_of: &[Option<usize>]) -> BTreeMap<Option<usize>, Traffic> {
    let mut gates: BTreeMap<Option<usize>, Traffic> = BTreeMap::new();
    let stop = |token: Token| stop_of[net.position(token).front?.index()];
    for step in net.moves() {
        match [step.source(), step.target()].map(stop) {
            [None, to @ Some(_)] => gates.entry(to).or_default().enters = true,
            [from @ Some(_), None] => gates.entry(from).or_default().leaves = true,
            _ => {}
        }
    }
    for train in net.train_ids() {
        let (anchors, waits) = (anchors(net, train), waits(net, train));
        if waits.contains(&true) {
            let mut entries = anchors.iter().zip(waits).filter(|(_, waits)| *waits);
            let gate = entries.find_map(|(anchor, _)| stop_of[(*anchor)?.index()]);
            gates.entry(gate).or_default().waiting.push(train);
        }
    }
    gates
}
