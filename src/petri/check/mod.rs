//! The questions that can be asked of a Petri net.

mod properties;
mod unbounded;
mod verdict;
mod workflow;

use super::PetriNet;
use super::model::{Marking, PtNet, TransitionId};
use crate::base::{Context, Error, Hint, Result, memory_advice, message};
use crate::explore::{Explorer, Goal, StepId};
use crate::graph::Run;

pub use properties::Properties;
pub use unbounded::Unbounded;
pub use verdict::{PetriCounts, PetriVerdict};
pub use workflow::{Soundness, SoundnessRule};

/// A firing sequence from the initial marking.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FiringSequence {
    /// The names of the transitions, invisible ones included.
    pub trace: Vec<String>,
    /// The name and the tokens of each place that is marked at the end.
    pub end: Vec<(String, u64)>,
    /// In a net of CPN Tools, the tokens of each of those places, such as ``1`(1,"a")++2`(2,"b")``.
    /// For any other net the list is empty.
    pub colours: Vec<String>,
    /// Whether no shorter sequence shows the same.
    pub shortest: bool,
}

/// What [`PetriNet::analyse`] is to find out. The default asks only for the counts and a deadlock.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Questions {
    pub(super) properties: bool,
    pub(super) workflow: bool,
}

impl Questions {
    /// Asks also for the [`Properties`].
    #[must_use]
    pub fn properties(self) -> Self {
        Self {
            properties: true,
            ..self
        }
    }

    /// Asks also for [`Soundness`]. All answers then speak of the workflow's initial marking.
    #[must_use]
    pub fn workflow(self) -> Self {
        Self {
            workflow: true,
            ..self
        }
    }
}

/// The answers to some [`Questions`]. Exactly one of `verdict` and `unbounded` is there.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Analysis {
    /// The counts and a run to a deadlock, if the net is bounded.
    pub verdict: Option<PetriVerdict>,
    /// The proof that the net is unbounded, if it is.
    pub unbounded: Option<Unbounded>,
    /// The properties, if they were asked for and the net is bounded.
    pub properties: Option<Properties>,
    /// Soundness, if it was asked for. It can stay undecided only in an unbounded net with
    /// inhibitor arcs, reset arcs or priorities.
    pub soundness: Option<Soundness>,
    /// The tokens of each place in the deadlock that was found. Names would not do, since places may
    /// share one.
    pub(crate) dead_marking: Option<Marking>,
    /// These steps lead to that deadlock. If there is none, they are the prefix and the round of the
    /// proof that the net is unbounded.
    pub(crate) steps: Vec<StepId>,
}

impl Analysis {
    /// Says whether the net is sound, if that was decided, or else whether it has no deadlock. It is
    /// `None` for an unbounded net of which neither is known.
    pub fn holds(&self) -> Option<bool> {
        let sound = self.soundness.as_ref().map(Soundness::is_sound);
        let has_no_deadlock = self.verdict.as_ref().map(|it| it.deadlocks == 0);
        sound.or(has_no_deadlock).or(self.run().map(|_| false))
    }

    /// Returns the firing sequence that shows why the net does not hold, if there is one.
    pub(crate) fn run(&self) -> Option<FiringSequence> {
        match (&self.soundness, &self.verdict) {
            (Some(soundness), _) => soundness.run.clone(),
            (None, Some(it)) => it.run(),
            (None, None) => self.unbounded.as_ref()?.deadlock.clone(),
        }
    }
}

impl PetriNet {
    /// Explores every reachable marking, and looks for deadlocks.
    ///
    /// A net that is proved unbounded is an [`Input`](crate::ErrorKind::Input) error, which names
    /// a place that grows. [`analyse`](Self::analyse) gives that proof as a value.
    pub fn check(&self, context: &Context) -> Result<PetriVerdict> {
        let analysis = self.analyse(Questions::default(), context)?;
        analysis.verdict.ok_or_else(|| {
            let unbounded = analysis
                .unbounded
                .expect("a net with no verdict is unbounded");
            unbounded.error().in_file(&self.file)
        })
    }

    /// Answers several questions from one exploration.
    ///
    /// ```
    /// use yardnet::Context;
    /// use yardnet::petri::{PetriNet, Questions};
    ///
    /// let pnml = r#"<pnml><net id="n">
    ///     <place id="open"/> <transition id="pay"/> <place id="paid"/>
    ///     <arc source="open" target="pay"/> <arc source="pay" target="paid"/>
    /// </net></pnml>"#;
    /// let context = Context::default();
    /// let net = PetriNet::from_reader("bill.pnml", pnml.as_bytes(), &context)?;
    ///
    /// let analysis = net.analyse(Questions::default().workflow().properties(), &context)?;
    /// assert!(analysis.soundness.is_some_and(|soundness| soundness.is_sound()));
    /// assert!(analysis.properties.is_some_and(|properties| !properties.reversible));
    /// # Ok::<(), yardnet::Error>(())
    /// ```
    pub fn analyse(&self, questions: Questions, context: &Context) -> Result<Analysis> {
        analyse(&self.model, questions, context).map_err(|error| error.in_file(&self.file))
    }
}

fn analyse(model: &PtNet, questions: Questions, context: &Context) -> Result<Analysis> {
    let workflow = questions
        .workflow
        .then(|| workflow::Workflow::new(model, context))
        .transpose()?;
    let model = workflow.as_ref().map_or(model, workflow::Workflow::model);
    note_if_unmarked(model, context);
    let (explorer, mut analysis) = (&mut Explorer::new(model), Analysis::default());
    match verdict::verdict(explorer, questions == Questions::default(), context) {
        Ok((verdict, deadlock)) => {
            analysis.verdict = Some(verdict);
            analysis.dead_marking = deadlock.as_ref().map(|run| marking_after(model, run));
            analysis.steps = deadlock.map_or(Vec::new(), |run| run.steps);
            let properties = questions
                .properties
                .then(|| properties::properties(explorer, context));
            analysis.properties = properties.transpose()?;
            let soundness = workflow.as_ref().map(|it| it.soundness(explorer, context));
            analysis.soundness = soundness.transpose()?;
        }
        Err(error) => {
            let growth = unbounded::take_growth(explorer, context).ok_or(error)?;
            let deadlock = unbounded::find_deadlock(explorer, Goal::Stopped, context);
            analysis.dead_marking = deadlock.as_ref().map(|run| marking_after(model, run));
            let proof = growth.prefix.iter().chain(&growth.round);
            analysis.steps = match &deadlock {
                Some(run) => run.steps.clone(),
                None => proof.map(|id| StepId(id.0)).collect(),
            };
            analysis.unbounded = Some(Unbounded {
                deadlock: deadlock.map(|run| FiringSequence::new(model, run)),
                ..Unbounded::new(model, &growth)
            });
            analysis.soundness = workflow
                .as_ref()
                .and_then(|it| it.refute(&growth, explorer, context));
        }
    }
    Ok(analysis)
}

/// Returns the error for a run that exists, but that no search could find within the memory limit.
fn no_run() -> Error {
    Error::limit("the search for a firing sequence passed the memory limit")
        .with_help(memory_advice())
}

pub(super) fn note_if_unmarked(model: &PtNet, context: &Context) {
    let is_fed = |place: usize| {
        model
            .transitions
            .iter()
            .flat_map(|it| &it.links)
            .any(|link| link.place.index() == place && link.gives > 0)
    };
    if !model.places.is_empty() && model.places.iter().all(|place| place.initial == 0) {
        // A place that nothing feeds is the likely start. A short look for one is enough.
        let example = (0..model.places.len().min(100))
            .find(|&place| !is_fed(place))
            .unwrap_or(0);
        context.note(message![
            "no place is marked at the start; to mark one, use ",
            Hint::Mark,
            format!(" {}=1", model.places[example].name),
        ]);
    }
}

impl FiringSequence {
    fn new(model: &PtNet, run: Run<StepId>) -> Self {
        let marking = marking_after(model, &run);
        let run = run.map(|step| TransitionId(step.0));
        Self {
            trace: names(model, &run.steps),
            end: model.marked_places(&marking),
            colours: Vec::new(),
            shortest: run.is_shortest,
        }
    }
}

fn marking_after(model: &PtNet, run: &Run<StepId>) -> Marking {
    let mut marking = model.initial();
    for step in &run.steps {
        model.transitions[step.index()].fire(&mut marking);
    }
    marking
}

fn names(model: &PtNet, transitions: &[TransitionId]) -> Vec<String> {
    transitions
        .iter()
        .map(|&id| model.transition(id).name.clone())
        .collect()
}
