//! What the drawing of a Petri net shows, and where, in pixels.

use serde::Serialize;

use super::Game;
use super::part::Part;
use crate::base::words::{one_line, short_line};
use crate::export::{self, Drawing, Flow, Inscription, LINE, Label, Picture, text_size};
use crate::layout::text::caption;
use crate::layout::{Point, Rect, point, segments};
use crate::petri::PlaceId;
use crate::report::pixels::{ARROW, Pixel, arrowhead, pixel};

const MARGIN: f64 = 14.0;
/// The colours on a place get at most this many letters. The page's list has them all.
const LONGEST_MARKING: usize = 20;
/// The ring of an inhibitor arc has this radius.
const RING: f64 = 4.0;

#[derive(Serialize)]
pub(super) struct Diagram<'a> {
    name: &'a str,
    corner: Pixel,
    size: Pixel,
    /// This size includes the `note`, which stands below the net.
    size_with_note: Pixel,
    note: Vec<&'a str>,
    only_replays: Option<&'static str>,
    places: Vec<Node>,
    transitions: Vec<Node>,
    arcs: Vec<Arc>,
}

#[derive(Serialize)]
struct Node {
    name: String,
    at: Pixel,
    label: Text,
    is_invisible: bool,
    tokens: u64,
    /// A coloured place has a line of so many letters for its colours, which start as this text.
    colours: Option<(usize, String)>,
}

#[derive(Serialize)]
struct Text {
    /// The first line has this baseline, and each line is anchored at its `x`.
    at: Pixel,
    anchor: &'static str,
    lines: Vec<String>,
    is_above: bool,
    /// A label that had to move away is tied to its node or arc by this line.
    leader: Option<[Pixel; 2]>,
}

#[derive(Serialize)]
struct Arc {
    place: usize,
    transition: usize,
    kind: &'static str,
    path: Vec<Pixel>,
    heads: Vec<[String; 3]>,
    ring: Option<Pixel>,
    label: Option<Text>,
}

/// What lies on a drawn place at the start, and how many letters its colours may ever need.
#[derive(Clone, Default)]
struct Start {
    tokens: u64,
    colours: Vec<String>,
    letters: usize,
}

impl<'a> Diagram<'a> {
    pub(super) fn of(game: &'a Game<'_>, part: &'a Part) -> Self {
        let (net, starts) = (part.net(&game.outline.net), starts(game, part));
        let mut picture = Picture::new(&net);
        picture.join_inscribed(|transition, place, kind| {
            let arc = (
                part.transitions[transition.index()],
                part.places[place.index()],
                kind,
            );
            game.outline
                .inscriptions
                .get(&arc)
                .map(|text| wrapped(text, 24))
        });
        let of_places = net.places.iter().zip(&starts).map(|(place, start)| {
            let capacity = place.capacity.map(|it| format!("capacity {it}"));
            // Digits keep room for the colours, which change as the game goes on.
            let room = (start.letters > 0).then(|| "0".repeat(start.letters));
            (&place.name, [capacity, room])
        });
        let of_transitions = net
            .transitions
            .iter()
            .zip(&part.transitions)
            .map(|(it, id)| {
                let priority = (it.priority > 0).then(|| format!("priority {}", it.priority));
                (
                    &it.name,
                    [
                        game.outline.guards.get(id).map(|it| wrapped(it, 24)),
                        priority,
                    ],
                )
            });
        let mut names = Vec::new();
        for (node, (name, remarks)) in picture.drawing.ids().zip(of_places.chain(of_transitions)) {
            let lines = [wrapped(name, 16)]
                .into_iter()
                .chain(remarks.into_iter().flatten());
            (picture.drawing).inscribe(node, Inscription::Name, Vec::from_iter(lines).join("\n"));
            names.push(name);
        }
        let bounds = picture.letter().grown(MARGIN);
        let drawing = &picture.drawing;
        let mut places = Vec::from_iter(drawing.nodes.iter().zip(names).map(node));
        let mut transitions = places.split_off(net.places.len());
        for (place, start) in places.iter_mut().zip(starts) {
            place.tokens = start.tokens;
            if start.letters > 0 {
                place.label.lines.pop();
                let text = short_line(&start.colours.join(", "), start.letters - 1);
                place.colours = Some((start.letters, text));
            }
        }
        for (node, transition) in transitions.iter_mut().zip(&net.transitions) {
            node.is_invisible = transition.invisible;
        }
        let note = part.note.as_deref().unwrap_or_default();
        let below = bounds.min + point(2.0 * MARGIN, bounds.size().y) + text_size(note);
        Self {
            name: &game.name,
            corner: pixel(bounds.min),
            size: pixel(bounds.size()),
            size_with_note: pixel(bounds.union(Rect::holding([below])).size()),
            note: note.lines().collect(),
            only_replays: game.only_replays,
            arcs: (drawing.arcs.iter())
                .map(|it| arc(drawing, it, places.len()))
                .collect(),
            places,
            transitions,
        }
    }
}

fn starts(game: &Game<'_>, part: &Part) -> Vec<Start> {
    let mut starts = vec![Start::default(); part.places.len()];
    for place in &game.net.places {
        let Some(&index) = part.place_indices.get(&PlaceId(place.origin.0)) else {
            continue;
        };
        let start = &mut starts[index];
        start.tokens += u64::from(place.initial);
        if let Some(colour) = game.colour(place) {
            start.letters = (start.letters + colour.chars().count() + 3).min(LONGEST_MARKING);
            start.colours.extend(match place.initial {
                0 => None,
                1 => Some(colour.to_owned()),
                count => Some(format!("{count}`{colour}")),
            });
        }
    }
    starts
}

/// Breaks `text` at blanks and underscores into a few lines of about `width` letters.
fn wrapped(text: &str, width: usize) -> String {
    const MOST_LINES: usize = 4;
    let mut lines: Vec<String> = Vec::new();
    for word in one_line(text).split_inclusive([' ', '_']).map(caption) {
        match lines.last_mut() {
            Some(line) if word == " " && line.ends_with(' ') => {}
            Some(line) if line.chars().count() + word.trim_end().chars().count() <= width => {
                *line += &word;
            }
            _ => lines.push(word),
        }
    }
    if lines.len() > MOST_LINES {
        lines.truncate(MOST_LINES);
        lines[MOST_LINES - 1] += " …";
    }
    Vec::from_iter(lines.iter().map(|line| line.trim())).join("\n")
}

fn node((node, name): (&export::Node, &String)) -> Node {
    let (_, label) = &node.labels[0];
    Node {
        name: one_line(name),
        at: pixel(node.at),
        label: text(label, node.border(label.at)),
        is_invisible: false,
        tokens: 0,
        colours: None,
    }
}

/// Returns the point of a label's box that is nearest to `at`.
fn nearest(label: &Label, at: Point) -> Point {
    let Rect { min, max } = Rect::around(label.at, text_size(&label.text));
    point(at.x.clamp(min.x, max.x), at.y.clamp(min.y, max.y))
}

fn distance(label: &Label, at: Point) -> f64 {
    (nearest(label, at) - at).length()
}

/// A text is narrower than its box, so it keeps to the side of the box that faces its `owner`.
fn text(label: &Label, owner: Point) -> Text {
    /// A label that is farther than this from its owner could be taken for another's.
    const FAR: f64 = 20.0;
    let Rect { min, max } = Rect::around(label.at, text_size(&label.text));
    let (anchor, x) = match (label.at.x - owner.x) / (max.x - min.x).max(1.0) {
        share if share > 0.2 => ("start", min.x),
        share if share < -0.2 => ("end", max.x),
        _ => ("middle", label.at.x),
    };
    Text {
        at: pixel(point(x, min.y + 0.75 * LINE)),
        anchor,
        lines: label.text.lines().map(str::to_owned).collect(),
        is_above: max.y < owner.y,
        leader: (distance(label, owner) > FAR).then(|| [owner, nearest(label, owner)].map(pixel)),
    }
}

fn arc(drawing: &Drawing, arc: &export::Arc, places: usize) -> Arc {
    let ([source, target], mut path) = drawing.directed(arc, arc.flow);
    let last = path.len() - 1;
    let ahead = (path[last] - path[last - 1]).unit();
    let back = (path[0] - path[1]).unit();
    (path[0], path[last]) = (source.border(path[1]), target.border(path[last - 1]));
    let head = |tip: Point, ahead: Point| arrowhead(tip - ahead * ARROW, ahead);
    let (tail, tip) = (path[0], path[last]);
    let (kind, heads) = match arc.flow {
        Flow::Take => ("take", vec![head(tip, ahead)]),
        Flow::Give => ("give", vec![head(tip, ahead)]),
        Flow::Both => ("read", vec![head(tip, ahead), head(tail, back)]),
        Flow::Inhibit => ("inhibit", Vec::new()),
        Flow::Reset => (
            "reset",
            vec![head(tip, ahead), head(tip - ahead * (ARROW - 2.0), ahead)],
        ),
    };
    let inscription = |label: &Label| {
        let along =
            |[from, to]: [Point; 2]| (1..16).map(move |it| from.towards(to, f64::from(it) / 16.0));
        let closer = |a: &Point, b: &Point| distance(label, *a).total_cmp(&distance(label, *b));
        text(
            label,
            segments(&path)
                .flat_map(along)
                .min_by(closer)
                .unwrap_or(tip),
        )
    };
    Arc {
        place: arc.place.index(),
        transition: arc.transition.index() - places,
        kind,
        heads,
        ring: (arc.flow == Flow::Inhibit).then(|| pixel(tip - ahead * (RING + 1.0))),
        label: arc.label.as_ref().map(inscription),
        path: path.into_iter().map(pixel).collect(),
    }
}
