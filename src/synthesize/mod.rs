//! Finds the supervisor of a yard or a Petri net: linear rules that remove every doomed state, and no safe
//! one. A yard gets them as sections, and a net as monitor places.
//!
//! A run reaches a doomed state only over the *boundary*: the doomed states one move from a safe one.
//! So the rules must forbid the whole boundary, and allow every safe state. `cover` and `separator` find
//! such rules for any `points`, and know nothing of trains or places. `yard` and `petri` present their
//! states to them, and write the result.

mod classes;
mod constraint;
mod cover;
mod describe;
mod edit;
mod local;
mod petri;
mod points;
mod sacrifice;
mod separator;
mod terms;
mod yard;

use crate::base::{Cancellation, Context, Count, ErrorKind, Result};
use crate::check::{DoomedGroup, Standing, doomed_group};
use crate::explore::{Counts, Explorer, Question, TransitionSystem, budgets};
use crate::net::{Endpoint, Net};
use crate::petri::PetriNet;
use crate::yard::{Selection, Yard};

pub use petri::{MonitorPlace, MonitoredNet};

/// What [`Model::supervise`](crate::Model::supervise) found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Supervision {
    /// The yard with its new sections.
    Yard(Synthesis),
    /// The Petri net with its monitor places.
    PetriNet(MonitoredNet),
    /// No section can help, since these trains are doomed from the start.
    DoomedYard(Box<DoomedGroup>),
    /// No monitor can help, since the net cannot reach its final marking at all.
    DoomedNet,
    /// The work was stopped. These sections forbid no safe state, but may not be enough.
    SomeSections(Vec<NewSection>),
    /// The work was stopped. These monitors may not be enough.
    SomeMonitors(Vec<MonitorPlace>),
}

/// A yard that holds, made by [`synthesize`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Synthesis {
    /// The yard file with the selection applied and the sections added, its comments kept.
    pub text: String,
    /// The sections that were added. None is redundant, and those of one place stand together.
    pub sections: Vec<NewSection>,
    /// The number of reachable states of the input, or `u64::MAX` if there are more.
    pub states_before: u64,
    /// The number of reachable states now, which are those of the input that were not doomed, or
    /// `u64::MAX` if there are more.
    pub states_after: u64,
    /// [`states_before`](Self::states_before), exactly.
    pub exact_states_before: Count,
    /// [`states_after`](Self::states_after), exactly.
    pub exact_states_after: Count,
}

/// A section that [`synthesize`] added.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NewSection {
    /// Its name in the yard file.
    pub name: String,
    /// The most that its terms may add up to.
    pub limit: u32,
    /// Its limit, its terms and what it prevents, in several lines.
    pub description: String,
    /// The stretch of track that it guards, such as `between west and east`.
    pub place: String,
    /// What it counts. A train is in at most one term at a time.
    pub terms: Vec<Term>,
    /// A few trains, standing as they do in no safe state, and as the section forbids.
    pub prevents: Vec<Standing>,
}

/// Some positions of some trains, which count alike in a [`NewSection`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Term {
    /// What a train at one of the positions counts.
    pub weight: u32,
    /// The positions in words, such as `trains on nm1 towards tunnel`.
    pub description: String,
    /// Where the front of such a train is.
    pub endpoints: Vec<Endpoint>,
    /// Where it can go next, or `None` if trains count in any direction.
    pub towards: Option<Vec<Endpoint>>,
    /// The number of each train, with the name that the yard file has for its position.
    pub positions: Vec<(u32, String)>,
}

/// Adds sections so that the selected part of `yard` holds, and holds no train back without need.
/// The result is `None` where the start is doomed, which no section can mend.
pub fn synthesize(
    yard: &Yard,
    selection: &Selection,
    context: &Context,
) -> Result<Option<Synthesis>> {
    let net = Net::new(yard, selection)?;
    yard::Draft::new(&net, &net.split()).finish(yard, selection, context)
}

/// Returns the trains to blame in a yard for which [`synthesize`] has no result.
pub(crate) fn culprits(net: &Net, context: &Context) -> Result<DoomedGroup> {
    Ok(doomed_group(net, context)?.expect("synthesis fails only where the start is doomed"))
}

/// `net` is the `selection` of `yard`.
pub(crate) fn supervise_yard(
    yard: &Yard,
    selection: &Selection,
    net: &Net,
    stop: &Cancellation,
    context: &Context,
) -> Result<Supervision> {
    let parts = net.split();
    let mut draft = yard::Draft::new(net, &parts);
    let outcome = stop.run(context, |context| {
        Ok(match draft.finish(yard, selection, context)? {
            Some(synthesis) => Supervision::Yard(synthesis),
            None => Supervision::DoomedYard(culprits(net, context)?.into()),
        })
    });
    let sections = || draft.sections().into_iter().map(|it| it.section).collect();
    or_if_stopped(outcome, || Supervision::SomeSections(sections()))
}

pub(crate) fn supervise_net(
    net: &PetriNet,
    stop: &Cancellation,
    context: &Context,
) -> Result<Supervision> {
    let mut draft = petri::Draft::new(net);
    let outcome = stop.run(context, |context| {
        let found = draft.finish(context).map_err(|it| it.in_file(net.file()))?;
        Ok(found.map_or(Supervision::DoomedNet, Supervision::PetriNet))
    });
    or_if_stopped(outcome, || Supervision::SomeMonitors(draft.monitors()))
}

fn or_if_stopped(
    outcome: Result<Supervision>,
    so_far: impl FnOnce() -> Supervision,
) -> Result<Supervision> {
    match outcome {
        Err(error) if error.kind() == ErrorKind::Cancelled => Ok(so_far()),
        outcome => outcome,
    }
}

/// Counts the states of a result as `check` would, unless that takes more than a few seconds. Hundreds of
/// rules make it far dearer than finding them was, and they have been checked on all states already.
fn quick_counts<S: TransitionSystem>(system: &S, context: &Context) -> Result<Option<Counts>> {
    let (mut explorer, context) = (Explorer::new(system), &context.silent());
    let is_quick = explorer.is_small(Question::Counts, context)?
        || explorer.diagrams(budgets::SECOND_CHECK, context)?.is_some();
    is_quick.then(|| explorer.counts(context)).transpose()
}
