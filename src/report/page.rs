//! The page that yards and Petri nets share, as its template reads it.

use minijinja::syntax::SyntaxConfig;
use minijinja::value::Serde;
use minijinja::{AutoEscape, Environment, UndefinedBehavior, Value, context};
use serde::Serialize;

use super::findings::{Findings, Quotation, Replay};
use crate::base::words::grouped;
use crate::base::{Count, Error, Result};
use crate::check::Role;
use crate::explore::StepId;

/// These modules of the script come first. Each comes after those that it imports.
const MODULES: [&str; 4] = [
    include_str!("script/page.js"),
    include_str!("script/viewport.js"),
    include_str!("script/choices.js"),
    include_str!("script/controls.js"),
];

/// What a yard or a Petri net brings to the page.
pub(super) struct Subject<'a> {
    /// This is `yard` or `net`, which is also the name of the template that draws the `diagram`.
    pub(super) kind: &'static str,
    pub(super) diagram: Value,
    /// These modules of the script play with the `data`.
    pub(super) modules: &'a [&'static str],
    pub(super) data: serde_json::Result<String>,
    /// The list of a yard's sections has these names.
    pub(super) sections: Vec<String>,
    /// This gives a step's index in the data, the index of its train if it has one, and its words.
    pub(super) describe: &'a dyn Fn(StepId) -> (usize, Option<usize>, String),
}

#[derive(Serialize)]
struct Page<'a> {
    kind: &'static str,
    holds: Option<bool>,
    headline: &'a str,
    explanation: &'a str,
    formulas: &'a [Quotation],
    counts: Vec<Number>,
    sections: Vec<String>,
    has_culprits: bool,
    title: &'a str,
    trace: Vec<Step>,
    data: String,
    style: &'static str,
    script: String,
}

#[derive(Serialize)]
struct Number {
    exact: String,
    /// A number that is too long to read at a glance also has a mantissa and an exponent.
    rounded: Option<(String, usize)>,
}

#[derive(Serialize)]
struct Step {
    #[serde(skip)]
    index: usize,
    train: Option<usize>,
    text: String,
    /// This is `clearing` or `unneeded` for a move that only makes room, or that has no part in
    /// getting the trains stuck. It is empty for any other move.
    role: &'static str,
    repeats: bool,
}

pub(super) fn html(subject: Subject<'_>, findings: &Findings) -> Result<String> {
    // One inline script holds all the modules, so their imports have nothing left to do.
    let lines = (MODULES.iter().chain(subject.modules)).flat_map(|module| module.lines());
    let script: Vec<&str> = lines.filter(|line| !line.starts_with("import ")).collect();
    let replay = findings.replay.as_ref();
    let trace = replay.map_or(Vec::new(), |it| steps(&subject, it));
    let run = serde_json::json!({
        "trace": Vec::from_iter(trace.iter().map(|step| step.index)),
        "ending": replay.map(|it| &it.ending),
        "holds": findings.holds,
    });
    let data = subject.data.map_err(|error| failure("page", error))?;
    let page = Page {
        kind: subject.kind,
        holds: findings.holds,
        headline: &findings.headline,
        explanation: &findings.explanation,
        formulas: &findings.formulas,
        counts: findings.counts.iter().map(number).collect(),
        sections: subject.sections,
        has_culprits: replay.is_some_and(|it| !it.culprits.is_empty()),
        title: replay.map_or("", |it| &it.title),
        trace,
        // Each `<` is escaped, so that no name can end the page's `<script>`.
        data: format!(r#"{{"run":{run},"subject":{data}}}"#).replace('<', "\\u003c"),
        style: include_str!("page.css"),
        script: script.join("\n"),
    };
    let diagram = subject.diagram;
    render(
        "page",
        context! { diagram, page => Serde(&page), alone => false },
    )
}

/// Returns a diagram alone. `kind` is that of a [`Subject`].
pub(super) fn svg(kind: &str, diagram: &impl Serialize) -> Result<String> {
    render(kind, context! { diagram => Serde(diagram), alone => true })
}

fn render(template: &str, values: Value) -> Result<String> {
    let attempt = || {
        let mut environment = Environment::new();
        let mut syntax = SyntaxConfig::builder();
        syntax
            .trim_blocks(true)
            .lstrip_blocks(true)
            .keep_trailing_newline(true);
        environment.set_syntax(syntax.build()?);
        environment.set_undefined_behavior(UndefinedBehavior::Strict);
        environment.set_auto_escape_callback(|_| AutoEscape::Html);
        environment.add_template("page", include_str!("page.html.jinja"))?;
        environment.add_template("yard", include_str!("yard/diagram.svg.jinja"))?;
        environment.add_template("net", include_str!("net/diagram.svg.jinja"))?;
        environment.get_template(template)?.render(values)
    };
    attempt().map_err(|error| failure(template, error))
}

fn failure(what: &str, error: impl std::fmt::Display) -> Error {
    Error::input(format!("cannot draw the {what}: {error}"))
}

fn number(count: &Count) -> Number {
    const MOST_DIGITS: usize = 15;
    let digits = count.to_string();
    // The mantissa is cut off rather than rounded, so that its digits begin the exact number.
    let rounded = || {
        (
            format!("{}.{}", &digits[..1], &digits[1..3]),
            digits.len() - 1,
        )
    };
    Number {
        exact: grouped(count),
        rounded: (digits.len() > MOST_DIGITS).then(rounded),
    }
}

fn steps(subject: &Subject<'_>, replay: &Replay) -> Vec<Step> {
    let step = |(number, &id): (usize, &StepId)| {
        let (index, train, text) = (subject.describe)(id);
        Step {
            index,
            train,
            text,
            role: match replay.roles.get(number) {
                Some(Role::ClearsTheWay) => "clearing",
                Some(Role::Unneeded) => "unneeded",
                Some(Role::Needed) | None => "",
            },
            repeats: replay.cycle_start.is_some_and(|start| number >= start),
        }
    };
    replay.steps.iter().enumerate().map(step).collect()
}
