//! `yardnet synthesize`.

use std::fmt::Write;
use std::path::PathBuf;
use std::time::Duration;

use super::console::{BAD, Console, GOOD};
use super::load::InputOptions;
use super::options::{YardOptions, parse_seconds};
use super::petri_options::PetriOptions;
use super::schedule::remedies;
use super::{Outcome, signals, verdict};
use crate::base::words::{counted, listed, one_line};
use crate::base::{Cancellation, Error, Result, output};
use crate::check::DoomedGroup;
use crate::model::ModelKind;
use crate::synthesize::{MonitorPlace, MonitoredNet, NewSection, Supervision, Synthesis};

/// Add the sections or monitor places that remove every doomed state, and no safe one
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  yardnet synthesize oneway8.toml --no-sections -o fixed.toml
  yardnet synthesize cell.pnml -o supervised.pnml")]
pub(super) struct Command {
    /// A yard (.toml) or a Petri net (.pnml); - is standard input
    yard: PathBuf,

    /// Where to write the new yard or net, which may be the input; - is standard output [default: only
    /// print the rules]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Stop after this long, as Ctrl-C does: print the rules so far, and write no file
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    time_limit: Option<Duration>,

    #[command(flatten)]
    options: YardOptions,

    #[command(flatten)]
    petri: PetriOptions,
}

impl Command {
    pub(super) fn run(self, console: &Console) -> Result<Outcome> {
        let kinds = [ModelKind::Yard, ModelKind::PetriNet];
        let model =
            InputOptions::of(&self.options, &self.petri).model(&self.yard, &kinds, console)?;
        let stop = Cancellation::default();
        if let Some(limit) = self.time_limit {
            let stop = stop.clone();
            std::thread::Builder::new().spawn(move || {
                std::thread::sleep(limit);
                stop.cancel();
            })?;
        }
        let found = signals::cancelling(&stop, || model.supervise(&stop, &console.context))?;
        let (mut text, file) = match &found {
            Supervision::Yard(it) => (of_yard(model.yard()?.name(), it), Some(&it.text)),
            Supervision::PetriNet(it) => (of_net(it), Some(&it.text)),
            Supervision::DoomedYard(group) => (explanation(group), None),
            Supervision::DoomedNet => (
                format!(
                    "{BAD}No monitor can help{BAD:#}: the net cannot reach its final marking, and a monitor can only forbid firings."
                ),
                None,
            ),
            Supervision::SomeSections(some) => {
                (incomplete(some.len(), "section") + &sections(some), None)
            }
            Supervision::SomeMonitors(some) => {
                (incomplete(some.len(), "monitor") + &monitors(some), None)
            }
        };
        match (&self.output, file) {
            (Some(path), Some(file)) => {
                output::write(path, |out| Ok(out.write_all(file.as_bytes())?))?;
                let _ = writeln!(text, "\nWrote {}.", path.display());
                console.wrote(path, &text, &found)?;
            }
            (Some(path), None) if output::is_stdout(path) => console.aside(&text, &found)?,
            _ => console.result(&text, &found)?,
        }
        match &found {
            Supervision::SomeSections(_) | Supervision::SomeMonitors(_) => {
                super::json_error::send_to(None);
                Err(Error::limit(
                    "the time limit has passed, so the rules are incomplete, and no file is written",
                ))
            }
            Supervision::PetriNet(it)
                if !it.lost.is_zero() && self.output.as_deref().is_some_and(output::is_stdout) =>
            {
                console.context.note(format!(
                    "no monitors can be exact, and these lose {}",
                    counted(&it.lost, "safe marking")
                ));
                Ok(Outcome::Yes)
            }
            _ => Ok(file.is_some().into()),
        }
    }
}

fn of_yard(name: &str, synthesis: &Synthesis) -> String {
    let name = one_line(name);
    let heading = match synthesis.sections.len() {
        0 => format!("{name} already {GOOD}holds{GOOD:#}, and needs no new section.\n"),
        count => format!(
            "{name} {GOOD}holds{GOOD:#} with {}:\n",
            counted(count, "new section")
        ),
    };
    let counts = verdict::counts(&[
        ("states before", &synthesis.exact_states_before),
        ("states after", &synthesis.exact_states_after),
    ]);
    format!("{heading}{}\n{counts}", sections(&synthesis.sections))
}

fn of_net(net: &MonitoredNet) -> String {
    let added = counted(net.monitors.len(), "monitor");
    let heading = match net.monitors.len() {
        0 => format!(
            "Every marking of the net is {GOOD}safe{GOOD:#} already, so it needs no monitor.\n"
        ),
        _ if net.lost.is_zero() => {
            format!("The net keeps exactly its {GOOD}safe{GOOD:#} markings with {added}:\n")
        }
        _ => format!(
            "{BAD}No monitors can be exact{BAD:#}: no weighted sum tells some unsafe marking from the safe ones.\n\
             The net is {GOOD}safe{GOOD:#} with {added}, and loses {}:\n",
            counted(&net.lost, "safe marking")
        ),
    };
    let counts = verdict::counts(&[
        ("markings before", &net.states_before),
        ("markings after", &net.states_after),
        ("safe ones lost", &net.lost),
    ]);
    format!("{heading}{}\n{counts}", monitors(&net.monitors))
}

fn incomplete(count: usize, noun: &str) -> String {
    let found = counted(count, noun);
    format!(
        "{BAD}Incomplete{BAD:#}: the search was stopped with {found}, which may not prevent every deadlock.\n"
    )
}

/// Lists the sections, with a heading for each place.
fn sections(sections: &[NewSection]) -> String {
    let mut text = String::new();
    for group in sections.chunk_by(|one, other| one.place == other.place) {
        let (first, rest) = group[0].place.split_at(1);
        let _ = writeln!(text, "\n{}{}:", first.to_uppercase(), one_line(rest));
        let rules = group.iter().map(|it| rule(&it.name, &it.description));
        text += &Vec::from_iter(rules).join("\n");
    }
    text
}

fn monitors(monitors: &[MonitorPlace]) -> String {
    (monitors.iter()).fold(String::new(), |text, it| {
        text + "\n" + &rule(&it.name, &it.description)
    })
}

fn rule(name: &str, description: &str) -> String {
    let indent = format!("\n{}", " ".repeat(name.len() + 4));
    format!("  {name}: {}\n", description.replace('\n', &indent))
}

fn explanation(group: &DoomedGroup) -> String {
    let trains = one_line(&listed(group.net.trains.iter().map(|train| &train.name)));
    format!(
        "{BAD}No section can help{BAD:#}: the start is already doomed, and a section can only forbid moves.\n\
         Even with no other train in the yard, no order of moves works for {trains}.\n\
         {}{}",
        remedies(&group.verdict.end),
        verdict::counterexample(&group.verdict)
    )
}
