//! Adds places and their arcs to a PNML file, and leaves every other byte as it is.

use std::fmt::Write;

use super::document::choose_net;
use super::omissions::{Omissions, remove_ignored};
use super::pages::{DeclaredNet, flatten};
use super::xml::{self, Element};
use crate::base::Context;
use crate::petri::model::{PlaceId, Position, PtNet};
use crate::petri::options::ReadOptions;

/// New places stand in a row, this far below the drawing and this far apart.
const GAP: f32 = 80.0;

/// Returns `text` with those places of `model` that it lacks, which are the last ones. Their names must be
/// plain words. Returns `None` if the file is in a dialect that spells places in its own way, has several
/// pages, may use one of the new ids already, or would not then be read as `model`.
pub(in crate::petri) fn amended(
    text: &str,
    options: &ReadOptions,
    model: &PtNet,
    context: &Context,
) -> Option<String> {
    let text = text.trim_start_matches('\u{feff}');
    let mut root = xml::parse(text, context).ok()?;
    remove_ignored(&mut root, &options.ignored_elements, context);
    let omissions = Omissions::new(options.ignore_time);
    let chosen = choose_net(&root, options.net.as_deref(), &omissions, context).ok()?;
    let declared = flatten(chosen.net, &omissions, context).ok()?;
    let new = Vec::from_iter((declared.places.len()..model.places.len()).map(PlaceId::new));
    let mut edits = match new.is_empty() {
        true => Vec::new(),
        false => additions(text, &declared, chosen.parent, model, &new)?,
    };
    // The text has been decoded, and is written as UTF-8.
    let is_other = |it: &str| it.contains("encoding") && !it.to_lowercase().contains("utf-8");
    let declaration = text
        .find("?>")
        .filter(|&end| text.starts_with("<?xml ") && is_other(&text[..end]));
    let (mut amended, mut done) = match declaration {
        Some(end) => (r#"<?xml version="1.0" encoding="UTF-8""#.to_owned(), end),
        None => (String::new(), 0),
    };
    edits.sort_by_key(|edit| edit.0);
    for (at, addition) in edits {
        amended = amended + &text[std::mem::replace(&mut done, at)..at] + &addition;
    }
    amended += &text[done..];
    let read = super::parse(&amended, &options.without_marks(), context).ok()?;
    let is_same = read.initial() == model.initial()
        && read.final_markings == model.final_markings
        && (read.transitions.iter().map(|it| &it.links))
            .eq(model.transitions.iter().map(|it| &it.links));
    is_same.then_some(amended)
}

/// Returns the text that is to be inserted, in pieces that each come with their place in the file.
fn additions(
    text: &str,
    declared: &DeclaredNet<'_>,
    parent: &Element<'_>,
    model: &PtNet,
    new: &[PlaceId],
) -> Option<Vec<(usize, String)>> {
    let start = |element: &Element<'_>| element.source.start();
    let is_standard = |place: &Element<'_>| {
        text[start(place)..].starts_with("<place")
            && place.attribute("initialMarking").is_none()
            && place
                .children
                .iter()
                .all(|label| label.child("value").is_none())
    };
    let places = declared.places.iter().map(|it| it.element);
    // A list of nested units would have to name the new places too.
    let has_units = !model.groupings.is_empty();
    // Arcs, pages and tools' own elements have ids too. That of a new arc is its place's, `_` and a number.
    let is_taken = |&id: &PlaceId| {
        let name = &model.place(id).name;
        text.match_indices(name).any(|(at, _)| {
            text[..at].ends_with(['"', '\''])
                && text[at + name.len()..].starts_with(['"', '\'', '_'])
        })
    };
    if declared.pages.len() > 2
        || has_units
        || new.iter().any(is_taken)
        || !places.clone().all(is_standard)
    {
        return None;
    }
    let arcs = declared.arcs.iter().map(|it| start(it.element));
    let transitions = declared.transitions.iter().map(|it| start(it.element));
    let last_place = places.map(start).max()?;
    let after_places = arcs
        .clone()
        .chain(transitions)
        .filter(|&at| at > last_place)
        .min()?;
    let (last_arc, line_end) = (
        arcs.max()?,
        if text.contains("\r\n") { "\r\n" } else { "\n" },
    );
    let line = |at: usize, element: String| {
        let indent = &text[text[..at].trim_end_matches([' ', '\t']).len()..at];
        (at, format!("{element}{line_end}{indent}"))
    };
    let mut edits = Vec::new();
    for (index, &id) in new.iter().enumerate() {
        let (name, tokens) = (&model.place(id).name, model.place(id).initial);
        let mut place = format!(r#"<place id="{name}"><name><text>{name}</text></name>"#);
        if let Some(Position { x, y }) = corner(declared) {
            let (x, y) = ((x + GAP * index as f32).round(), (y + GAP).round());
            let _ = write!(place, r#"<graphics><position x="{x}" y="{y}"/></graphics>"#);
        }
        let _ = write!(
            place,
            "<initialMarking><text>{tokens}</text></initialMarking></place>"
        );
        edits.push(line(after_places, place));
    }
    for &id in new {
        let name = &model.place(id).name;
        for (number, transition) in model.transitions.iter().enumerate() {
            let Some(link) = transition.links.iter().find(|link| link.place == id) else {
                continue;
            };
            let other = &quick_xml::escape::escape(&model.origin_ids[transition.origin.index()])
                .into_owned();
            let (source, target) = if link.takes > 0 {
                (name, other)
            } else {
                (other, name)
            };
            let weight = link.takes + link.gives;
            edits.push(line(last_arc, format!(
                r#"<arc id="{name}_{number}" source="{source}" target="{target}"><inscription><text>{weight}</text></inscription></arc>"#
            )));
        }
    }
    let lists = declared
        .pages
        .iter()
        .copied()
        .chain([parent])
        .flat_map(|it| it.all("finalmarkings"));
    let listed = lists
        .flat_map(|list| list.all("marking"))
        .filter_map(|it| it.child("place"));
    for (first, marking) in listed.zip(&model.final_markings) {
        for (id, tokens) in marking.iter().filter(|entry| new.contains(&entry.0)) {
            let name = &model.place(*id).name;
            edits.push(line(
                start(first),
                format!(r#"<place idref="{name}"><text>{tokens}</text></place>"#),
            ));
        }
    }
    Some(edits)
}

/// Returns the lower left corner of the drawing, if there is one.
fn corner(declared: &DeclaredNet<'_>) -> Option<Position> {
    let places = declared.places.iter().map(|it| it.place.position);
    let nodes = places.chain(declared.transitions.iter().map(|it| it.transition.position));
    nodes.flatten().reduce(|one, other| Position {
        x: one.x.min(other.x),
        y: one.y.max(other.y),
    })
}
