//! Runs the hashed engine on a coloured net, and presents the markings as an LTS.

use std::sync::Arc;

use super::CpnNet;
use super::firing::{Firing, Stop};
use super::growth::Watch;
use super::ml::Quotes;
use crate::base::words::{counted, shortened};
use crate::base::{Context, EngineKind, Error, ErrorKind, Result};
use crate::explore::hashed::{EventId, Exploration, Labelled, Outcome, Space};
use crate::explore::{StepLabels, declined};
use crate::lts::{Dialect, LabelId, Labels, Lts, Parameter, Relabelling, Source, StateLabels};
use crate::petri::Unbounded;
use crate::petri::source::shown;

/// The first pause comes after this many steps, and each later one after a quarter more.
const FIRST_PAUSE: u64 = 1 << 16;

/// A search that has ended, and why.
pub(super) struct Search<'n> {
    pub(super) space: Space<Firing<'n>>,
    /// This is the proof that the net is unbounded, if the search has ended with one.
    pub(super) unbounded: Option<Unbounded>,
}

impl CpnNet {
    /// Lists the markings, until there are no more or the net is proved unbounded. With
    /// `stops_at_deadlock`, it also ends soon after it has met a deadlock.
    pub(super) fn search(&self, stops_at_deadlock: bool, context: &Context) -> Result<Search<'_>> {
        self.explore(stops_at_deadlock, context)
            .map_err(|error| error.in_file(&self.file))
    }

    fn start(&self, context: &Context) -> Result<Space<Firing<'_>>> {
        if let Some(engine) = context.engine().filter(|&it| it != EngineKind::Hashed) {
            return Err(declined(
                engine,
                "only the hashed engine explores a net of CPN Tools",
            ));
        }
        let firing = Firing::new(self)?;
        let mut packed = vec![0; firing.packing.words];
        firing
            .packing
            .pack(firing.initial.iter().copied(), &mut packed);
        Ok(Exploration::new(&packed, context).finish(firing))
    }

    /// Lists about the `most` markings that are nearest to the start, whether or not the net is bounded.
    pub(super) fn first_markings(&self, most: u64, context: &Context) -> Result<Space<Firing<'_>>> {
        let mut space = self.start(context)?;
        while !space.is_complete() && space.state_count() <= most {
            if let Outcome::Fault(Stop::Failed(error)) = advance(&mut space, most, context)? {
                return Err(error);
            }
        }
        space.rules.tables().next_pause = u64::MAX;
        Ok(space)
    }

    fn explore(&self, stops_at_deadlock: bool, context: &Context) -> Result<Search<'_>> {
        let (mut space, mut watch) = (self.start(context)?, Watch::default());
        let unbounded = loop {
            match advance(&mut space, u64::MAX, context)
                .map_err(|error| watch.explain(error, &space))?
            {
                Outcome::Complete => break None,
                Outcome::Fault(Stop::Failed(error)) => return Err(with_run(error, &space)),
                _ if stops_at_deadlock && space.deadlock_count() > 0 => break None,
                _ => {}
            }
            if let Some(proof) = watch.look(&space, context)? {
                break Some(proof);
            }
        };
        space.rules.tables().next_pause = u64::MAX;
        Ok(Search { space, unbounded })
    }

    /// Returns the state space as an LTS, whose transitions are worked out when they are visited.
    pub(crate) fn listing(
        &self,
        relabelling: &Relabelling,
        context: &Context,
    ) -> Result<Box<dyn Source + '_>> {
        Ok(Box::new(self.labelled(
            self.markings(false, context)?,
            relabelling,
            context,
        )?))
    }

    /// Returns the state space as a stored LTS. With `has_markings`, each state is labelled with its own.
    pub(crate) fn unfold(
        &self,
        relabelling: &Relabelling,
        has_markings: bool,
        context: &Context,
    ) -> Result<Lts> {
        let space = self.markings(false, context)?;
        let markings = has_markings
            .then(|| state_labels(&space, context))
            .transpose()?;
        let lts = self
            .labelled(space, relabelling, context)?
            .into_lts(context)?;
        Ok(markings.into_iter().fold(lts, Lts::with_state_labels))
    }

    /// Does what [`search`](Self::search) does, and fails on a net that is proved unbounded.
    pub(super) fn markings(
        &self,
        stops_at_deadlock: bool,
        context: &Context,
    ) -> Result<Space<Firing<'_>>> {
        let Search { space, unbounded } = self.search(stops_at_deadlock, context)?;
        unbounded.map_or(Ok(space), |proof| Err(proof.error().in_file(&self.file)))
    }

    fn labelled<'n>(
        &self,
        space: Space<Firing<'n>>,
        relabelling: &Relabelling,
        context: &Context,
    ) -> Result<Labelled<Firing<'n>>> {
        let labels = self.labels(&space, relabelling, context)?;
        Ok(Labelled::new(
            space,
            Arc::new(labels.table),
            labels.of_steps,
        ))
    }

    /// Gives each event that has fired its label.
    pub(super) fn labels(
        &self,
        space: &Space<Firing<'_>>,
        relabelling: &Relabelling,
        context: &Context,
    ) -> Result<StepLabels> {
        let has_fired = Vec::from_iter(
            space
                .rules
                .tables()
                .events
                .iter()
                .map(|it| it.changes.is_some()),
        );
        let (mut table, mut of_steps) = (Labels::new(Dialect::Mcrl2), Vec::new());
        for (event, has_fired) in has_fired.into_iter().enumerate() {
            let text = has_fired.then(|| space.rules.event_text(EventId::new(event), true));
            of_steps.push(text.map_or(LabelId::HIDDEN, |it| table.intern(it.as_bytes())));
            context.require(space.bytes() + table.bytes(), || {
                "labelling the transitions".to_owned()
            })?;
        }
        if self
            .transitions
            .iter()
            .any(|it| it.name == "tau" && it.variables.is_empty())
        {
            context.note("a transition named tau is taken for the hidden action");
        }
        StepLabels { table, of_steps }.relabel(relabelling, context)
    }
}

fn state_labels(space: &Space<Firing<'_>>, context: &Context) -> Result<StateLabels> {
    let (firing, net) = (&space.rules, space.rules.net);
    StateLabels::require(space.state_count() as usize, net.places.len(), context)?;
    let parameters = net.places.iter().map(|place| Parameter {
        name: place.name.clone(),
        sort: net.program.colour_set(place.colours).name.clone(),
        omits_zero: true,
    });
    let numbers = space
        .states()
        .flat_map(|it| firing.packing.unpack(space.marking(it)));
    let text = |place, number| Ok(firing.tokens(place, number, Quotes::Single).1);
    StateLabels::new(parameters.collect(), &Vec::from_iter(numbers), text)
}

/// Goes on until the next pause, or past the `most` markings, and widens them on the way where that is needed.
fn advance(space: &mut Space<Firing<'_>>, most: u64, context: &Context) -> Result<Outcome<Stop>> {
    let (steps, bytes) = {
        let tables = space.rules.tables();
        (tables.steps(), tables.bytes())
    };
    // A step adds at most a few bytes to the tables, so near the memory limit the pauses come sooner.
    let room = context.max_memory().saturating_sub(bytes + space.bytes());
    space.rules.tables().next_pause = steps + (steps / 4).min(room / 8).max(FIRST_PAUSE);
    let states = space.state_count();
    context.require(bytes + bytes / 2 + space.bytes(), || {
        format!("exploring past {}", counted(states, "state"))
    })?;
    let context = &context.reserving(bytes);
    loop {
        let outcome = space.exploration.run(&space.rules, most, context)?;
        if !matches!(outcome, Outcome::Fault(Stop::Narrow)) {
            return Ok(outcome);
        }
        let (narrow, wide) = (&space.rules.packing, space.rules.tables().packing());
        let convert = |old: &[u64], new: &mut [u64]| wide.pack(narrow.unpack(old), new);
        space.exploration.repack(wide.words, convert, context)?;
        space.rules.packing = wide;
    }
}

/// Adds to the error of an inscription how the net gets to the marking in which it fails.
fn with_run(error: Error, space: &Space<Firing<'_>>) -> Error {
    let state = space.states().find(|&it| !space.is_expanded(it));
    let run = state
        .map(|it| space.exploration.trace(it))
        .unwrap_or_default();
    let run = shortened(
        run.into_iter()
            .map(|it| shown(&space.rules.event_text(it, false))),
    );
    match error.kind() {
        _ if run.is_empty() => error.with_help("this happens in the initial marking"),
        ErrorKind::Input => error.with_help(format!("this happens after {}", run.join(", "))),
        _ => error,
    }
}
