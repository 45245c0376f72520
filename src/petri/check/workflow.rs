//! Classical soundness of a workflow net (van der Aalst, ICATPN 1997).

use std::borrow::Cow;
use std::fmt;

use super::{FiringSequence, no_run, properties, unbounded};
use crate::base::words::{listed, shortened};
use crate::base::{Context, Error, Result};
use crate::explore::{Explorer, Goal, Question, StepId};
use crate::graph::BreadthFirst;
use crate::graph::Run;
use crate::petri::explore::Growth;
use crate::petri::finals::{final_markings, sinks, sources};
use crate::petri::model::{Marking, PlaceId, PtNet};

/// A rule that every sound workflow net keeps. `Display` gives its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SoundnessRule {
    /// When all the tokens of the final marking are there, no other token is left.
    ProperCompletion,
    /// The final marking can be reached after any run.
    OptionToComplete,
    /// Every transition can fire in some run.
    NoDeadTransitions,
    /// No place grows without limit. This follows from the first two rules, and is named only when
    /// no run was found that breaks one of them.
    Boundedness,
    /// Every place and transition lies on a path of arcs from the source to the sink. A net that
    /// breaks this is no workflow net, however well it behaves.
    WorkflowNet,
}

/// Whether a workflow net is sound, and if not, why.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Soundness {
    /// The first rule that fails, in the order of [`SoundnessRule`].
    pub broken: Option<SoundnessRule>,
    /// A run that shows the failure. A dead transition has none, and nor has a fault of structure.
    pub run: Option<FiringSequence>,
    /// The names of the transitions that can never fire. It is empty for an unbounded net.
    pub dead_transitions: Vec<String>,
    /// The names of the places and transitions that lie on no path from the source to the sink.
    pub off_path: Vec<String>,
    /// The final markings, each with the name and the tokens of its marked places.
    pub final_markings: Vec<Vec<(String, u64)>>,
}

impl Soundness {
    /// Whether the net keeps every rule.
    pub fn is_sound(&self) -> bool {
        self.broken.is_none()
    }
}

impl fmt::Display for SoundnessRule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::ProperCompletion => "proper completion",
            Self::OptionToComplete => "option to complete",
            Self::NoDeadTransitions => "no dead transitions",
            Self::Boundedness => "boundedness",
            Self::WorkflowNet => "workflow net",
        })
    }
}

/// A net with the initial and the final markings of its workflow.
pub(super) struct Workflow<'m> {
    model: Cow<'m, PtNet>,
    finals: Vec<Marking>,
    /// See [`Soundness::off_path`].
    off_path: Vec<String>,
}

/// Says whether the net starts with one token on a source, and must end with one token on a sink.
/// A file that declares its final marking may ask for anything else.
fn runs_from_source_to_sink(model: &PtNet, finals: &[Marking]) -> bool {
    let is_one_token_on = |marking: &Marking, places: &[PlaceId]| {
        marking.iter().sum::<u64>() == 1 && places.iter().any(|place| marking[place.index()] == 1)
    };
    is_one_token_on(&model.initial(), &sources(model))
        && matches!(finals, [only] if is_one_token_on(only, &sinks(model)))
}

/// Names the nodes that lie on no path from a place of the initial marking to one of a final
/// marking. A read arc leads both ways. Inhibitor and reset arcs carry no token, so they are no
/// part of a path.
fn off_path(model: &PtNet, finals: &[Marking]) -> Vec<String> {
    // The nodes are the places, followed by the transitions.
    let places = model.places.len();
    let count = places + model.transitions.len();
    let [mut forwards, mut backwards] = [(); 2].map(|()| vec![Vec::new(); count]);
    let mut join = |from: usize, to: usize| {
        forwards[from].push(to as u32);
        backwards[to].push(from as u32);
    };
    for (transition, node) in model.transitions.iter().zip(places..) {
        for link in &transition.links {
            if link.needs() > 0 {
                join(link.place.index(), node);
            }
            if link.gives.max(link.reads) > 0 {
                join(node, link.place.index());
            }
        }
    }
    let reach = |arcs: &[Vec<u32>], markings: &[Marking]| {
        let is_marked = |&place: &u32| markings.iter().any(|it| it[place as usize] > 0);
        let roots = (0..places as u32).filter(is_marked);
        BreadthFirst::search(count, roots, |node| arcs[node as usize].iter().copied())
    };
    let (after_start, before_end) = (
        reach(&forwards, &[model.initial()]),
        reach(&backwards, finals),
    );
    let names = (model.places.iter().map(|place| &place.name))
        .chain(model.transitions.iter().map(|transition| &transition.name));
    (names.zip(0..))
        .filter(|&(_, node)| !(after_start.has_reached(node) && before_end.has_reached(node)))
        .map(|(name, _)| name.clone())
        .collect()
}

impl<'m> Workflow<'m> {
    pub(super) fn new(model: &'m PtNet, context: &Context) -> Result<Self> {
        let finals = final_markings(model);
        if finals.is_empty() {
            let describe = |places: Vec<PlaceId>, noun: &str| {
                let names = listed(shortened(
                    places.iter().map(|&place| &model.place(place).name),
                ));
                match places.len() {
                    0 => format!("no {noun}"),
                    1 => format!("the {noun} {names}"),
                    _ => format!("the {noun}s {names}"),
                }
            };
            let (sources, sinks) = (
                describe(sources(model), "source"),
                describe(sinks(model), "sink"),
            );
            return Err(Error::input(format!("this is no workflow net: it declares no final marking, and has {sources}, and {sinks}"))
                .with_help("a workflow net has one place with no arc in, and one with no arc out"));
        }
        let is_marked = model.places.iter().any(|place| place.initial > 0);
        let mut model = Cow::Borrowed(model);
        if let [source] = sources(&model)[..]
            && (model.final_markings.is_empty() || !is_marked)
            && (model.places.iter().enumerate())
                .any(|(index, place)| place.initial != u32::from(index == source.index()))
        {
            let instead = if is_marked {
                ", in place of the marking that is given"
            } else {
                ""
            };
            context.note(format!(
                "the workflow starts with one token on its source {}{instead}",
                model.place(source).name
            ));
            for (index, place) in model.to_mut().places.iter_mut().enumerate() {
                place.initial = (index == source.index()).into();
            }
        }
        let mut off_path = off_path(&model, &finals);
        if !off_path.is_empty() && !runs_from_source_to_sink(&model, &finals) {
            context.note(format!(
                "only the net's behaviour is judged, since its markings are not those of a workflow net; \
                 no path from the initial to the final marking passes {}",
                listed(shortened(off_path.drain(..)))
            ));
        }
        Ok(Self {
            model,
            finals,
            off_path,
        })
    }

    pub(super) fn model(&self) -> &PtNet {
        &self.model
    }

    pub(super) fn soundness(
        &self,
        explorer: &mut Explorer<'_, PtNet>,
        context: &Context,
    ) -> Result<Soundness> {
        let dead_transitions = properties::dead_transitions(explorer, context)?;
        // A deadlock is the plainest way to be unable to finish, so it is shown where there is one.
        for (rule, goal) in [
            (SoundnessRule::ProperCompletion, Goal::BeyondFinal),
            (SoundnessRule::OptionToComplete, Goal::Deadlock),
            (SoundnessRule::OptionToComplete, Goal::Doomed),
        ] {
            if explorer.reaches(goal, Question::Counts, context)? {
                let run = explorer.run_to(goal, context)?.ok_or_else(no_run)?;
                return Ok(self.answer(Some(rule), Some(run), dead_transitions));
            }
        }
        let rule = (!dead_transitions.is_empty()).then_some(SoundnessRule::NoDeadTransitions);
        Ok(self.answer(rule.or(self.structural_fault()), None, dead_transitions))
    }

    /// Shows that an unbounded net is not sound, where that is certain.
    ///
    /// A run that finishes before some rounds of growth also finishes after them, and then leaves
    /// tokens behind. That argument needs extra tokens in the growing places to disable nothing.
    pub(super) fn refute(
        &self,
        growth: &Growth,
        explorer: &mut Explorer<'_, PtNet>,
        context: &Context,
    ) -> Option<Soundness> {
        let model = self.model();
        let beyond = explorer.listed_run(Goal::BeyondFinal, context).ok()?;
        let beyond = beyond.map(|run| (SoundnessRule::ProperCompletion, run));
        let stuck = || {
            let run = unbounded::find_deadlock(explorer, Goal::Deadlock, context)?;
            Some((SoundnessRule::OptionToComplete, run))
        };
        let grows = || {
            let mut links = model.transitions.iter().flat_map(|each| &each.links);
            let is_monotone = !model.has_priorities()
                && links
                    .all(|link| model.is_monotone(link) || !growth.places.contains(&link.place));
            let run = Run::finite([&growth.prefix[..], &growth.round].concat(), false);
            let run = run.map(|id| StepId(id.0));
            is_monotone.then_some((SoundnessRule::Boundedness, run))
        };
        let (rule, run) = beyond.or_else(stuck).or_else(grows).unzip();
        let rule = rule.or(self.structural_fault())?;
        Some(self.answer(Some(rule), run, Vec::new()))
    }

    fn structural_fault(&self) -> Option<SoundnessRule> {
        (!self.off_path.is_empty()).then_some(SoundnessRule::WorkflowNet)
    }

    fn answer(
        &self,
        broken: Option<SoundnessRule>,
        run: Option<Run<StepId>>,
        dead_transitions: Vec<String>,
    ) -> Soundness {
        Soundness {
            broken,
            run: run.map(|run| FiringSequence::new(&self.model, run)),
            dead_transitions,
            off_path: self.off_path.clone(),
            final_markings: self
                .finals
                .iter()
                .map(|marking| self.model.marked_places(marking))
                .collect(),
        }
    }
}
