//! Models in the nine textual languages, as templates that are filled from a view of the net. A
//! plain yard gets models that read like those of Mazzanti and Ferrari's paper, with a row of
//! endpoints for each train. Any other yard gets the templates in the `general` folders, which
//! spell out the net's table of moves.
//!
//! In a template, a line that starts with `%%` is a statement.

mod commands;
mod general;
mod kernel;
mod names;
mod plain;

use minijinja::syntax::SyntaxConfig;
use minijinja::value::Serde;
use minijinja::{AutoEscape, Environment, UndefinedBehavior, Value, context};

use super::options::{File, Format, Style};
use crate::base::{Error, Hint, Result, message};
use crate::net::Net;
use commands::Recorder;
use general::GeneralView;
use plain::PlainView;

pub(crate) use commands::{Answer, Command, Question};
pub(super) use kernel::kernel;
pub(super) use names::module_name;

/// SPIN numbers its processes in a byte, and the LTL claim is one of them.
const MOST_PROMELA_PROCESSES: usize = 254;

macro_rules! templates {
    ($($folder:literal: $($name:literal)*;)*) => {
        [$($((
            concat!($folder, "/", $name),
            include_str!(concat!("templates/", $folder, "/", $name, ".j2")),
        ),)*)*]
    };
}

const TEMPLATES: &[(&str, &str)] = &templates! {
    "shared": "header" "moves";
    "kernel": "c" "rust";
    "mcrl2": "header" "tables" "sequential" "parallel" "deadlock" "holds";
    "mcrl2/general": "sequential" "parallel" "holds";
    "lnt": "header" "tables" "sequential" "parallel" "deadlock" "holds";
    "lnt/general": "opening" "sequential" "parallel" "holds";
    "csp": "header" "assertions" "tables" "sequential" "parallel";
    "csp/general": "tables" "sequential" "parallel";
    "promela": "header" "tables" "sequential" "parallel";
    "promela/general": "model" "sequential" "parallel";
    "smv": "header" "sequential";
    "smv/general": "sequential";
    "tla": "header" "sequential" "config";
    "tla/general": "sequential";
    "b": "sequential";
    "b/general": "sequential";
    "umc": "header" "sequential" "holds";
    "umc/general": "sequential" "holds";
    "uppaal": "header" "tables" "automaton" "sequential" "parallel" "queries";
    "uppaal/general": "tables" "sequential" "parallel";
};

/// Lists the files that go beside a model. Each has a template, and a suffix that follows the stem
/// of its name.
fn companions(format: Format) -> &'static [(&'static str, &'static str)] {
    match format {
        Format::Mcrl2 => &[("deadlock", "_no_deadlock.mcf"), ("holds", "_holds.mcf")],
        Format::Lnt => &[("deadlock", "_no_deadlock.mcl"), ("holds", "_holds.mcl")],
        Format::Tla => &[("config", ".cfg")],
        Format::Umc => &[("holds", ".uctl")],
        Format::Uppaal => &[("queries", ".q")],
        _ => &[],
    }
}

/// Returns the model and its companions, and the commands that its header gives.
pub(super) fn files(
    net: &Net,
    format: Format,
    style: Style,
    name: &str,
) -> Result<(Vec<File>, Vec<Command>)> {
    if (format, style) == (Format::Promela, Style::Parallel)
        && net.trains.len() > MOST_PROMELA_PROCESSES
    {
        let message = format!("SPIN runs at most {MOST_PROMELA_PROCESSES} trains as processes");
        return Err(Error::limit(message).with_help(message!["use ", Hint::SequentialStyle]));
    }
    let (stem, extension) = name
        .rsplit_once('.')
        .filter(|(stem, _)| !stem.is_empty())
        .unwrap_or((name, ""));
    names::check_module(format, stem, extension).map_err(|error| error.in_file(name))?;

    let mut parts = vec![(style.name(), name.to_owned())];
    for (template, suffix) in companions(format) {
        let companion = format!("{stem}{suffix}");
        if companion.eq_ignore_ascii_case(name) {
            return Err(
                Error::input("a file that goes beside the model has this name")
                    .in_file(name)
                    .with_help(format!("end the model's name in .{}", format.extension())),
            );
        }
        parts.push((template, companion));
    }

    let mut environment = environment().map_err(template_error)?;
    let recorder = Recorder::new(&mut environment);
    let is_general = net.routes().is_none();
    let view = if is_general {
        Value::from(Serde(&GeneralView::of(net)))
    } else {
        let view = PlainView::of(net);
        add_table_filters(&mut environment, &view);
        Value::from(Serde(&view))
    };
    // A name that not every shell can take stands in the commands as `NAME`.
    let spelt = |part: &(&str, String)| names::shell_word(&part.1);
    let words: Option<Vec<String>> = parts.iter().map(spelt).collect();
    let placeholder = words.is_none();
    let words = words.unwrap_or_else(|| {
        let suffixes = companions(format)
            .iter()
            .map(|companion| format!("NAME{}", companion.1));
        [format!("NAME.{}", names::comment(extension))]
            .into_iter()
            .chain(suffixes)
            .collect()
    });
    let values = context! {
        style => style.name(),
        module => match format {
            Format::Lnt | Format::Tla => stem.to_owned(),
            _ => module_name(stem),
        },
        xml => extension.eq_ignore_ascii_case("xml"),
        files => words,
        placeholder => placeholder,
        general => is_general,
        ..view
    };
    let fill = |(template, name): (&str, String)| {
        let general = format!("{format}/general/{template}");
        let path = match is_general && source(&general).is_some() {
            true => general,
            false => format!("{format}/{template}"),
        };
        let template = environment.get_template(&path)?;
        let text = template.render(values.clone())?;
        Ok(File { name, text })
    };
    let files: Result<_, minijinja::Error> = parts.into_iter().map(fill).collect();
    let commands = std::mem::take(&mut *recorder.commands());
    Ok((files.map_err(template_error)?, commands))
}

fn source(template: &str) -> Option<&'static str> {
    let found = TEMPLATES.iter().find(|it| it.0 == template);
    found.map(|it| it.1)
}

fn environment() -> Result<Environment<'static>, minijinja::Error> {
    let mut environment = Environment::new();
    environment.set_syntax(
        SyntaxConfig::builder()
            .line_statement_prefix("%%")
            .keep_trailing_newline(true)
            .build()?,
    );
    environment.set_undefined_behavior(UndefinedBehavior::SemiStrict);
    environment.set_auto_escape_callback(|_| AutoEscape::None);
    environment.set_loader(|name| Ok(source(name).map(str::to_owned)));
    Ok(environment)
}

/// Adds the filters `row`, which lines up the cells of a table, and `padded`, which makes its rows
/// equally long.
fn add_table_filters(environment: &mut Environment<'_>, view: &PlainView) {
    let (width, longest) = (view.cell_width(), view.longest);
    environment.add_filter("row", move |cells: Vec<i64>| {
        let cells: Vec<String> = cells.iter().map(|cell| format!("{cell:width$}")).collect();
        cells.join(", ")
    });
    environment.add_filter("padded", move |mut cells: Vec<i64>| {
        cells.resize(longest, 0);
        cells
    });
}

fn template_error(error: minijinja::Error) -> Error {
    Error::input(format!("cannot fill the template: {error}"))
}
