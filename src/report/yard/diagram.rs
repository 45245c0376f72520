//! What the track diagram shows, and where, in pixels.

use hashbrown::HashSet;
use serde::Serialize;

use super::appearance::{Appearance, appearances};
use super::outside::{Gate, Outside};
use super::stops::{self, Stop};
use crate::base::words::one_line;
use crate::layout::text::{caption, width};
use crate::layout::{Canvas, Layout, Overlay, Point, ROOM, Rect, point, spots};
use crate::net::{Marking, Net, Token, TrainId};
use crate::report::pixels::{ARROW, BADGE, FONT, Pixel, arrowhead, pixel};

/// Columns are at least this far apart.
const PITCH: f64 = 72.0;
const MARGIN: f64 = 18.0;
const KEY_ROW: f64 = 30.0;

#[derive(Serialize)]
pub(super) struct Diagram {
    name: String,
    /// The yard has this top left corner, and the size `size`.
    corner: Pixel,
    pub(super) size: Pixel,
    /// This size includes the key to the trains, which stands below the yard.
    size_with_key: Pixel,
    badge: Pixel,
    pub(super) stops: Vec<Stop>,
    pub(super) links: Vec<Line>,
    pub(super) gates: Vec<Gate>,
    pub(super) trains: Vec<Badge>,
    /// Each endpoint is drawn on this stop, if on any.
    #[serde(skip)]
    pub(super) stop_of: Vec<Option<usize>>,
}

#[derive(Serialize)]
pub(super) struct Line {
    /// The `path` runs from the first of these stops to the second.
    ends: [usize; 2],
    path: Vec<Pixel>,
    /// There is a triangle for each direction that trains take, given by its corners.
    arrows: Vec<[String; 3]>,
}

#[derive(Serialize)]
pub(super) struct Badge {
    name: String,
    /// Formulas may call the train by this number.
    number: u32,
    caption: String,
    tag: String,
    pub(super) colour: String,
    ink: &'static str,
    /// The front stands here at the start.
    at: Pixel,
    /// The train stands here whenever it waits outside.
    pub(super) outside: Option<Pixel>,
    /// At the start, the rest of a long train stands on these points and covers these links.
    cars: Vec<Pixel>,
    links: Vec<usize>,
    key_at: Pixel,
}

/// The part of the diagram that a train covers at one position.
pub(super) struct Footprint {
    /// The front is on this stop, unless the train is outside.
    pub(super) front: Option<usize>,
    /// The rest of the train is on these stops.
    pub(super) body: Vec<usize>,
    pub(super) links: Vec<usize>,
}

impl Diagram {
    pub(super) fn of(net: &Net) -> Self {
        let appearances = appearances(net);
        let tags = appearances.iter().map(|it| width(&it.tag) * FONT + 12.0);
        let badge = point((tags.fold(BADGE.x, f64::max) / 2.0).ceil() * 2.0, BADGE.y);
        let overlay = Overlay::of(net);
        let shapes = stops::shapes(net, &overlay, badge);
        let pitch = shapes
            .iter()
            .fold(PITCH.max((badge.x + 8.0) / ROOM.x), |pitch, shape| {
                let room = shape.size + point(8.0, 8.0);
                let caption = shape.caption_size().x + shape.caption_gap();
                pitch.max(caption).max(room.x / ROOM.x).max(room.y / ROOM.y)
            });
        let layout = Layout::of(&overlay.plan).scaled(pitch);

        let mut canvas = Canvas::new(2.0 * pitch);
        for (stop, shape) in shapes.iter().enumerate() {
            canvas.add_box(Rect::around(layout.position(stop), shape.size));
        }
        for [from, to] in layout.links() {
            canvas.add_path(&layout.path(from, to));
        }
        let stop_of = overlay.stops;
        let tracks: HashSet<[Option<usize>; 2]> = (net.tracks())
            .map(|track| [track.from, track.to].map(|end| stop_of[end.index()]))
            .collect();
        let line = |ends| line(&tracks, &layout, ends, &mut canvas);
        let links = layout.links().map(line).collect();
        let mut open = open_sides(shapes.len(), &layout);
        let outside = Outside::of(net, &stop_of, &layout, &shapes, &open, badge, &mut canvas);
        // The open side of a stop with a gate is no longer free for its name.
        for stop in outside.gates.iter().filter_map(|gate| gate.stop) {
            open[stop] = 0.0;
        }
        let stops = (shapes.into_iter().enumerate())
            .map(|(stop, shape)| shape.placed(layout.position(stop), open[stop], &mut canvas))
            .collect();

        let bounds = canvas.bounds().grown(MARGIN);
        let (key, whole) = key(net, bounds, badge);
        let mut diagram = Self {
            name: one_line(net.name()),
            corner: pixel(bounds.min),
            size: pixel(bounds.size()),
            size_with_key: pixel(whole.size()),
            badge: pixel(badge),
            stops,
            links,
            gates: outside.gates,
            trains: Vec::new(),
            stop_of,
        };
        diagram.add_trains(net, appearances, &outside.berths, &key);
        diagram
    }

    /// Puts the trains at their starts. Those that share a stop take its berths in turn.
    fn add_trains(
        &mut self,
        net: &Net,
        appearances: Vec<Appearance>,
        outside: &[Option<Pixel>],
        key: &[Point],
    ) {
        let mut taken = vec![0; self.stops.len()];
        for (token, Appearance { tag, colour, ink }) in
            Marking::start(net).tokens().zip(appearances)
        {
            let (index, name) = (token.train.index(), &net.train(token.train).name);
            let Footprint { front, body, links } = self.footprints(net, token.train)(token);
            let mut berth = |stop: usize| {
                let berths = &self.stops[stop].berths;
                taken[stop] += 1;
                berths[(taken[stop] - 1) % berths.len()]
            };
            let at = front.map(&mut berth).or(outside[index]);
            self.trains.push(Badge {
                name: one_line(name),
                number: net.train(token.train).number,
                caption: caption(name),
                tag,
                colour,
                ink,
                at: at.unwrap_or_default(),
                outside: outside[index],
                cars: body.into_iter().map(berth).collect(),
                links,
                key_at: pixel(key[index]),
            });
        }
    }

    /// Returns a function that says what `train` covers at one of its positions.
    pub(super) fn footprints(&self, net: &Net, train: TrainId) -> impl Fn(Token) -> Footprint {
        let front = move |token: Token| self.stop_of[net.position(token).front?.index()];
        let mut own: HashSet<[usize; 2]> = HashSet::new();
        for step in net.moves_of(train).map(|id| net.step(id)) {
            if let (Some(from), Some(to)) = (front(step.source()), front(step.target())) {
                own.insert([from.min(to), from.max(to)]);
            }
        }
        move |token: Token| {
            let held = net.position(token).endpoints();
            let mut stops: Vec<usize> = held.filter_map(|it| self.stop_of[it.index()]).collect();
            stops.sort_unstable();
            stops.dedup();
            // Links are sorted by their ends, so those that start at one stop lie together.
            let starting_at = |&stop: &usize| {
                let first = self.links.partition_point(|it| it.ends[0] < stop);
                (first..self.links.len()).take_while(move |&link| self.links[link].ends[0] == stop)
            };
            let ends = |link: &usize| self.links[*link].ends;
            let mut links: Vec<usize> = stops.iter().flat_map(starting_at).collect();
            links.retain(|link| stops.binary_search(&ends(link)[1]).is_ok());
            // A train covers the links between its stops that its own moves run over. At its start
            // it may hold a stop that none of its moves reaches, and then any link to that stop is
            // taken.
            let mut joined: Vec<usize> = (links.iter().map(ends))
                .filter(|it| own.contains(it))
                .flatten()
                .collect();
            joined.sort_unstable();
            let is_loose = |stop: &usize| joined.binary_search(stop).is_err();
            links.retain(|link| own.contains(&ends(link)) || ends(link).iter().any(is_loose));
            stops.retain(|&stop| Some(stop) != front(token));
            Footprint {
                front: front(token),
                body: stops,
                links,
            }
        }
    }
}

/// Returns the side of each stop that has no track. That is -1 if all its tracks lie to the right,
/// 1 if all lie to the left, and otherwise 0.
fn open_sides(count: usize, layout: &Layout) -> Vec<f64> {
    let mut taken = vec![(false, false); count];
    for [from, to] in layout.links().flat_map(|[a, b]| [[a, b], [b, a]]) {
        let (path, (left, right)) = (layout.path(from, to), &mut taken[from]);
        *left |= path[1].x < path[0].x;
        *right |= path[1].x > path[0].x;
    }
    taken
        .into_iter()
        .map(|(left, right)| f64::from(left) - f64::from(right))
        .collect()
}

/// Draws a link. Its arrows show which of the directed `tracks` it has, and go where no other track
/// crosses it.
fn line(
    tracks: &HashSet<[Option<usize>; 2]>,
    layout: &Layout,
    [from, to]: [usize; 2],
    canvas: &mut Canvas,
) -> Line {
    let path = layout.path(from, to);
    let ways = [([from, to], 1.0), ([to, from], -1.0)].into_iter();
    let taken = ways.filter(|way| tracks.contains(&way.0.map(Some)));
    let signs: Vec<f64> = taken.map(|way| way.1).collect();
    let spots = spots(&path);
    let candidates: Vec<Point> = spots.iter().map(|spot| spot.at).collect();
    let spot = spots[canvas.place(point(ARROW, ARROW), &candidates).0];
    let arrow = |sign: &f64| {
        let ahead = spot.heading * *sign;
        // Two arrows stand back to back.
        let offset = if signs.len() == 1 { -ARROW / 2.0 } else { 1.5 };
        arrowhead(spot.at + ahead * offset, ahead)
    };
    Line {
        ends: [from, to],
        arrows: signs.iter().map(arrow).collect(),
        path: path.into_iter().map(pixel).collect(),
    }
}

/// Returns where the key has each train, in even rows below `yard`, and the box around both.
fn key(net: &Net, yard: Rect, badge: Point) -> (Vec<Point>, Rect) {
    let names = net
        .trains
        .iter()
        .map(|train| width(&caption(&train.name)) * FONT);
    let entry = badge.x + names.fold(0.0, f64::max) + MARGIN;
    let (count, inside) = (net.trains.len(), yard.size().x - 2.0 * MARGIN);
    let rows = count.div_ceil(((inside / entry) as usize).max(1));
    let columns = count.div_ceil(rows.max(1));
    let left = yard.min.x + MARGIN + (inside - columns as f64 * entry).max(0.0) / 2.0;
    let first = point(left + badge.x / 2.0, yard.max.y + KEY_ROW / 2.0);
    let at = |index: usize| {
        first
            + point(
                (index % columns) as f64 * entry,
                (index / columns) as f64 * KEY_ROW,
            )
    };
    let end = point(
        left + columns as f64 * entry,
        yard.max.y + rows as f64 * KEY_ROW + MARGIN / 2.0,
    );
    (
        (0..count).map(at).collect(),
        yard.union(Rect::holding([end])),
    )
}
