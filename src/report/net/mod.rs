//! The part of the page that is a Petri net's own: its drawing, and the token game.

mod data;
mod diagram;
mod part;
mod verdict;

use std::borrow::Cow;

use minijinja::value::Serde;

use super::findings::Findings;
use super::page::{self, Subject};
use crate::base::words::one_line;
use crate::base::{Context, Result};
use crate::explore::StepId;
use crate::model::{Content, Model};
use crate::petri::model::{Place, PtNet, TransitionId};
use crate::petri::outline::Outline;
use data::Rules;
use diagram::Diagram;
use part::Part;
pub(super) use verdict::findings;

/// Each module of the script comes after those that it imports.
const MODULES: [&str; 3] = [
    include_str!("../script/net/rules.js"),
    include_str!("../script/net/view.js"),
    include_str!("../script/net/game.js"),
];

/// A page has the whole firing rule of a net with at most this many places, transitions and links
/// together. That takes about a megabyte.
const LARGEST_PLAYED: usize = 50_000;

/// A net that is drawn in one form, and fires in another.
pub(super) struct Game<'m> {
    name: String,
    outline: Cow<'m, Outline>,
    /// The origins of these nodes are the nodes of the outline.
    net: Cow<'m, PtNet>,
    /// If the user cannot fire transitions, this says why not.
    only_replays: Option<&'static str>,
}

impl<'m> Game<'m> {
    /// For a net of CPN Tools, `unrolled` has the steps of the run to replay.
    pub(super) fn of(model: &'m Model, unrolled: Option<&'m PtNet>) -> Result<Self> {
        let name = one_line(&super::name(model));
        if let Content::Cpn(net) = &model.content {
            let at_start = || net.at_start().map(Cow::Owned);
            return Ok(Self {
                name,
                outline: Cow::Borrowed(net.outline()),
                net: unrolled.map_or_else(at_start, |it| Ok(Cow::Borrowed(it)))?,
                only_replays: Some(
                    "The page replays runs of a CPN Tools net, but cannot fire other transitions.",
                ),
            });
        }
        let net = model.petri_net()?.model();
        let sizes = net.transitions.iter().map(|it| 1 + it.links.len());
        let is_huge = net.places.len() + sizes.sum::<usize>() > LARGEST_PLAYED;
        Ok(Self {
            name,
            outline: Cow::Owned(Outline::of(net)),
            net: Cow::Borrowed(net),
            only_replays: is_huge
                .then_some("The net is too large for its transitions to be fired by hand."),
        })
    }

    pub(super) fn page(&self, findings: &Findings, context: &Context) -> Result<String> {
        context.phase("drawing", "pictures");
        let steps = findings.replay.iter().flat_map(|it| &it.steps);
        let run = Vec::from_iter(steps.map(|step| TransitionId(step.0)));
        let part = Part::of(self, &run);
        let rules = Rules::of(self, &part, &run);
        let describe = |step: StepId| {
            let id = TransitionId(step.0);
            (
                rules.index(id),
                None,
                one_line(&self.net.transition(id).name),
            )
        };
        let subject = Subject {
            kind: "net",
            diagram: Serde(&Diagram::of(self, &part)).into(),
            modules: &MODULES,
            data: serde_json::to_string(&rules),
            sections: Vec::new(),
            describe: &describe,
        };
        page::html(subject, findings)
    }

    pub(super) fn svg(&self, context: &Context) -> Result<String> {
        context.phase("drawing", "pictures");
        page::svg("net", &Diagram::of(self, &Part::of(self, &[])))
    }

    /// Returns the colour of a place of the net that fires: `3` for `forks(3)`, and `(1, 2)` for a pair.
    fn colour<'p>(&self, place: &'p Place) -> Option<&'p str> {
        let origin = &self.outline.net.places[place.origin.index()];
        let bracketed = place.name.strip_prefix(&origin.name)?;
        let colour = bracketed.strip_prefix('(')?.strip_suffix(')')?;
        Some(if colour.contains(", ") {
            bracketed
        } else {
            colour
        })
    }
}
