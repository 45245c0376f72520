//! The part of the page that is a yard's own: its track diagram, and the moves of its trains.

mod appearance;
mod data;
mod diagram;
mod outside;
mod stops;
mod verdict;

use minijinja::value::Serde;

use super::findings::Findings;
use super::page::{self, Subject};
use crate::base::words::one_line;
use crate::base::{Context, Result};
use crate::explore::StepId;
use crate::layout::text::caption;
use crate::net::{MoveId, Net};
use data::position_name;
use diagram::Diagram;
pub(super) use verdict::findings;

/// Each module of the script comes after those that it imports.
const MODULES: [&str; 7] = [
    include_str!("../script/yard/rules.js"),
    include_str!("../script/yard/words.js"),
    include_str!("../script/yard/tracks.js"),
    include_str!("../script/yard/waits.js"),
    include_str!("../script/yard/view.js"),
    include_str!("../script/yard/routes.js"),
    include_str!("../script/yard/game.js"),
];

pub(super) fn page(net: &Net, findings: &Findings, context: &Context) -> Result<String> {
    context.phase("drawing", "pictures");
    let diagram = Diagram::of(net);
    let describe = |id: StepId| {
        let step = net.step(MoveId(id.0));
        let from = position_name(net, step.source(), net.location(step.source()));
        let to = position_name(net, step.target(), net.destination(step));
        let text = format!("{} → {}", caption(&from), caption(&to));
        (id.index(), Some(step.train.index()), text)
    };
    let subject = Subject {
        kind: "yard",
        diagram: Serde(&diagram).into(),
        modules: &MODULES,
        data: serde_json::to_string(&data::of(net, &diagram, findings.replay.as_ref())),
        sections: net.sections.iter().map(|it| one_line(&it.name)).collect(),
        describe: &describe,
    };
    page::html(subject, findings)
}

pub(super) fn svg(net: &Net, context: &Context) -> Result<String> {
    context.phase("drawing", "pictures");
    page::svg("yard", &Diagram::of(net))
}
