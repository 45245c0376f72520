//! `yardnet check`, for a Petri net.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::console::{BAD, Console, GOOD, Merged};
use super::{Outcome, structure, verdict};
use crate::base::words::{counted, grouped, listed, one_line};
use crate::base::{ErrorKind, Result};
use crate::model::Model;
use crate::petri::{
    Analysis, FiringSequence, PetriVerdict, Properties, Questions, Soundness, SoundnessRule,
};

/// A list in the text has at most this many names.
const MOST_LISTED: usize = 200;

#[derive(clap::Args)]
#[command(next_help_heading = "Questions about a Petri net")]
pub(super) struct PetriQuestions {
    /// Also give the bound of each place, the dead transitions, liveness and reversibility
    #[arg(long)]
    properties: bool,

    /// Ask whether a workflow net is sound, rather than whether it can deadlock
    #[arg(long)]
    workflow: bool,

    /// Also give the net's class, its minimal invariants, and the siphon that a deadlock has emptied
    #[arg(long)]
    structure: bool,
}

impl PetriQuestions {
    pub(super) fn any(&self) -> bool {
        self.properties || self.workflow || self.structure
    }

    fn questions(&self) -> Questions {
        let mut questions = Questions::default();
        if self.properties {
            questions = questions.properties();
        }
        if self.workflow {
            questions = questions.workflow();
        }
        questions
    }
}

/// Prints what is found about a Petri net. A net has no missions to finish, so it holds if it has
/// no deadlock. Under `--workflow`, it holds if it is sound.
pub(super) fn run(model: &Model, asked: &PetriQuestions, console: &Console) -> Result<Outcome> {
    let net = asked.structure.then(|| model.petri_net()).transpose()?;
    let found = net.map(|net| net.structure(&console.context));
    let of_structure = found.as_ref().map(structure::text).unwrap_or_default();
    let found = found.map(|it| BTreeMap::from([("structure", it)]));
    let analysis = match model.analyse(asked.questions(), &console.context) {
        // The structure is of most use where the markings are too many.
        Err(error) if error.kind() == ErrorKind::Limit && found.is_some() => {
            console.result(of_structure.trim_start(), &found)?;
            return Err(error);
        }
        outcome => outcome?,
    };
    let (mut text, mut counts) = (String::new(), String::new());
    if let Some(verdict) = &analysis.verdict {
        let exact = &verdict.counts;
        counts = verdict::counts(&[
            ("states", &exact.states),
            ("transitions", &exact.transitions),
            ("deadlocks", &exact.deadlocks),
        ]);
        text = headline(&analysis) + &counts + &verdict_text(verdict);
    }
    if let Some(unbounded) = &analysis.unbounded {
        counts = format!("It is unbounded in {}.\n", names(&unbounded.places));
        let run = unbounded
            .deadlock
            .iter()
            .map(|run| sequence(run, "to a deadlock"));
        text = headline(&analysis) + &String::from_iter(run);
    }
    if let Some(soundness) = &analysis.soundness {
        text = soundness_text(soundness, &counts);
    }
    let siphon = net.map(|net| net.emptied_siphon(&analysis));
    if let Some(siphon) = siphon
        .as_ref()
        .filter(|_| !asked.workflow && analysis.run().is_some())
    {
        text += &structure::siphon(siphon.as_deref());
    }
    if let Some(properties) = &analysis.properties {
        text += &properties_text(properties);
    }
    let siphon = siphon.map(|it| BTreeMap::from([("siphon", it)]));
    console.result(
        &(text + &of_structure),
        &Merged(&analysis, Merged(found, siphon)),
    )?;
    match (&analysis.unbounded, &analysis.soundness) {
        (Some(unbounded), None) => Err(unbounded.error().in_file(&model.file)),
        _ => Ok((analysis.holds() == Some(true)).into()),
    }
}

/// Returns the line that says whether the net can deadlock.
pub(super) fn headline(analysis: &Analysis) -> String {
    match (analysis.unbounded.is_some(), analysis.run().is_some()) {
        (false, false) => format!("The net {GOOD}holds{GOOD:#}: it has no deadlock.\n"),
        (false, true) => format!("The net {BAD}does not hold{BAD:#}: it can deadlock.\n"),
        (true, false) => "The net is unbounded. A limited search found no deadlock.\n".to_owned(),
        (true, true) => {
            format!("The net {BAD}does not hold{BAD:#}: it is unbounded, and it can deadlock.\n")
        }
    }
}

fn verdict_text(verdict: &PetriVerdict) -> String {
    let Some(run) = verdict.run() else {
        return String::new();
    };
    let text = sequence(&run, "to a deadlock");
    let which = if verdict.declares_final {
        "the declared final marking"
    } else {
        "the final marking, with one token on the sink"
    };
    let subject = match (verdict.final_deadlocks, verdict.deadlocks) {
        (0, _) => return text,
        (_, 1) => format!("The one dead marking is {which}"),
        (1, _) => format!("One of the dead markings is {which}"),
        (finals, _) => format!(
            "{} of the dead markings are declared final",
            grouped(finals)
        ),
    };
    text + &format!(
        "\n{subject}.\nTo ask whether the net always finishes properly, use --workflow.\n"
    )
}

fn soundness_text(soundness: &Soundness, counts: &str) -> String {
    let Some(rule) = soundness.broken else {
        return format!(
            "The net is {GOOD}sound{GOOD:#}: it can always finish, leaves no token behind, and has no dead transition.\n{counts}"
        );
    };
    let (failure, goal) = match rule {
        SoundnessRule::ProperCompletion => (
            "it can finish with tokens left behind",
            "that finishes with tokens left",
        ),
        SoundnessRule::OptionToComplete => (
            "it can get to where it cannot finish",
            "after which it cannot finish",
        ),
        SoundnessRule::NoDeadTransitions => ("a transition can never fire", ""),
        SoundnessRule::WorkflowNet => ("part of it lies on no path from source to sink", ""),
        SoundnessRule::Boundedness => (
            "tokens can pile up without limit",
            "whose last steps can be repeated for ever",
        ),
    };
    let mut text = format!(
        "The net is {BAD}not sound{BAD:#}: {failure}, which breaks the rule \"{rule}\".\n{counts}"
    );
    if let Some(run) = &soundness.run {
        text += &sequence(run, goal);
        for marking in &soundness.final_markings {
            let places = marking
                .iter()
                .map(|(place, tokens)| format!("{} on {place}", counted(tokens, "token")));
            let _ = writeln!(text, "\nThe final marking has {}.", listed(places));
        }
    }
    if !soundness.off_path.is_empty() {
        let nodes = names(&soundness.off_path);
        let _ = writeln!(
            text,
            "\nIt is no workflow net: no path from source to sink passes {nodes}."
        );
    }
    if !soundness.dead_transitions.is_empty() {
        let _ = writeln!(
            text,
            "\nDead transitions: {}.",
            names(&soundness.dead_transitions)
        );
    }
    text
}

fn properties_text(properties: &Properties) -> String {
    let word = |holds: bool| if holds { "yes" } else { "no" }.to_owned();
    let dead = &properties.dead_transitions;
    let mut text = "\nProperties:\n".to_owned();
    for (name, value) in [
        ("most tokens in a place", grouped(properties.max_in_place)),
        (
            "most tokens in a marking",
            grouped(properties.max_in_marking),
        ),
        (
            "dead transitions",
            if dead.is_empty() {
                "none".to_owned()
            } else {
                names(dead)
            },
        ),
        ("quasi-live", word(properties.quasi_live)),
        ("live", word(properties.live)),
        ("reversible", word(properties.reversible)),
    ] {
        let _ = writeln!(text, "  {name:<24}  {value}");
    }
    text += "\nBounds:\n";
    let mut bounds: Vec<&(String, u64)> = properties.bounds.iter().collect();
    bounds.sort_by_key(|bound| std::cmp::Reverse(bound.1));
    let width = grouped(properties.max_in_place).len();
    for alike in bounds.chunk_by(|one, other| one.1 == other.1) {
        let places: Vec<String> = alike.iter().map(|bound| bound.0.clone()).collect();
        let _ = writeln!(
            text,
            "  {:>width$}  {}",
            grouped(alike[0].1),
            names(&places)
        );
    }
    text
}

/// Joins at most [`MOST_LISTED`] names with commas. The JSON always has them all.
fn names(names: &[String]) -> String {
    let rest = names.len().saturating_sub(MOST_LISTED);
    let more = (rest > 0).then(|| format!("and {} more", grouped(rest)));
    names
        .iter()
        .take(MOST_LISTED)
        .cloned()
        .chain(more)
        .collect::<Vec<String>>()
        .join(", ")
}

fn sequence(run: &FiringSequence, goal: &str) -> String {
    let FiringSequence { trace, end, .. } = run;
    let kind = if run.shortest { "A shortest" } else { "A" };
    let steps = counted(trace.len(), "step");
    let mut text = format!("\n{kind} firing sequence {goal}, {steps}:\n");
    for (index, name) in trace.iter().enumerate() {
        let _ = writeln!(text, "{:>4}. {}", index + 1, one_line(name));
    }
    text += if end.is_empty() {
        "\nThen no place has a token.\n"
    } else {
        "\nThen:\n"
    };
    for (index, (place, tokens)) in end.iter().enumerate() {
        let tokens = (run.colours.get(index).cloned()).unwrap_or_else(|| counted(tokens, "token"));
        let _ = writeln!(text, "  {} has {}", one_line(place), one_line(&tokens));
    }
    text
}
