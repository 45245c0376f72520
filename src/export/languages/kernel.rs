//! A yard's scheduling kernel, in C or in Rust: the net's table of moves, and the firing rule.
//!
//! The state keeps the room that is left in each place, as a [`Simulation`] does. So a decision costs
//! only the places that the move touches.

use std::collections::BTreeMap;
use std::fmt::Write;

use minijinja::value::Serde;
use minijinja::{Value, context};
use serde::Serialize;

use super::{environment, names, template_error};
use crate::base::Result;
use crate::base::words::ascii_words;
use crate::export::Format;
use crate::net::{Move, Net, Place, Simulation, Train};

#[derive(Default, Serialize)]
struct Effect {
    place: usize,
    /// A move that only gives room back needs none, not even in a place that starts overfull.
    needs: Option<i64>,
    takes: i64,
}

/// Returns the kernel in `language`, which is C or Rust.
pub(in crate::export) fn kernel(net: &Net, language: Format) -> Result<String> {
    let literal = |text: &str| match language {
        Format::C => c_string(text),
        _ => format!("\"{}\"", text.escape_default()),
    };
    let train =
        |it: &Train| context! { name => literal(&it.name), number => it.number, start => it.start };
    let start = Simulation::new(net);
    let place = |place: Place| {
        let name = match place {
            Place::Endpoint(endpoint) => &net.endpoint(endpoint).name,
            Place::Section(section) => &net.section(section).name,
        };
        context! {
            name => literal(name),
            is_section => matches!(place, Place::Section(_)),
            limit => net.capacity(place),
            room => start.room(place),
        }
    };
    let mut end = 0;
    let step = |step: &Move| {
        let (effects, first) = (effects(net, step), end);
        end += effects.len();
        context! {
            train => step.train.index(),
            from => literal(&net.location(step.source()).to_string()),
            to => literal(&net.destination(step).to_string()),
            source_name => literal(&net.position(step.source()).name),
            target_name => literal(&net.position(step.target()).name),
            source => step.from,
            target => step.to,
            first => first,
            end => end,
            effects => Value::from(Serde(&effects)),
        }
    };
    let values = context! {
        name => identifier(net.name()),
        title => names::comment(net.name()),
        text => literal(net.name()),
        trains => Vec::from_iter(net.trains.iter().map(train)),
        places => Vec::from_iter(net.places().map(place)),
        moves => Vec::from_iter(net.moves().iter().map(step)),
    };
    let environment = environment().map_err(template_error)?;
    let template = environment.get_template(&format!("kernel/{language}"));
    (template.and_then(|it| it.render(values))).map_err(template_error)
}

fn effects(net: &Net, step: &Move) -> Vec<Effect> {
    let mut needs = BTreeMap::from_iter(step.changes.iter().map(|change| (change.0, None)));
    needs.extend(step.needs.iter().map(|&(place, need)| (place, Some(need))));
    let effect = |(place, needs)| Effect {
        place: net.place_index(place),
        needs,
        takes: step.change(place),
    };
    needs.into_iter().map(effect).collect()
}

/// Returns the prefix of the C names. It is never a name by itself, so it may be a keyword.
fn identifier(name: &str) -> String {
    let word = ascii_words([name]).remove(0);
    match word.starts_with(|c: char| c.is_ascii_digit()) {
        true => format!("yard_{word}"),
        false => word,
    }
}

/// Spells a string in plain ASCII. A question mark could start a trigraph, and a hexadecimal escape
/// would swallow the digits after it, so all that is unusual is written in octal.
fn c_string(text: &str) -> String {
    /// C99 promises no longer string literals than this.
    const LONGEST: usize = 4095;
    if text.len() > LONGEST {
        let bytes = String::from_iter(text.bytes().map(|byte| format!("'\\{byte:o}', ")));
        return format!("(const char[]){{ {bytes}0 }}");
    }
    let mut literal = String::from('"');
    for byte in text.bytes() {
        match (b' '..=b'~').contains(&byte) && !b"\"\\?".contains(&byte) {
            true => literal.push(byte.into()),
            false => _ = write!(literal, "\\{byte:03o}"),
        }
    }
    literal + "\""
}
