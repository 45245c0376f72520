//! `yardnet minimize`.

use std::path::PathBuf;

use clap::ValueEnum;
use serde::Serialize;

use super::Outcome;
use super::console::Console;
use super::label_options::LabelOptions;
use super::load::{Kind, Opened};
use super::options::YardOptions;
use super::petri_options::PetriOptions;
use crate::base::Result;
use crate::base::words::counted;
use crate::lts::{FileFormat, Lts, Stream};
use crate::reduce::{self, Equivalence, Quotient};

/// Reduce an LTS to the smallest one that is equivalent
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  yardnet minimize protocol.aut -e branching -o small.aut
  yardnet minimize oneway8.toml -e branching --observe 'move(0)' --observe arrived")]
pub(super) struct Command {
    /// A yard (.toml), a Petri net (.pnml) or an LTS (.aut, .dot, .fsm); - is standard input
    input: PathBuf,

    /// When two states count as the same
    #[arg(long, short, default_value = "strong")]
    equivalence: EquivalenceName,

    /// Write the quotient to this .aut, .aut.gz, .dot or .fsm file; - is standard output [default: print
    /// only its size]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Write a .dot file even if it is too large to draw
    #[arg(long, requires = "output")]
    force: bool,

    #[command(flatten)]
    yard: YardOptions,

    #[command(flatten)]
    petri: PetriOptions,

    #[command(flatten)]
    labels: LabelOptions,
}

#[derive(Clone, Copy, ValueEnum, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum EquivalenceName {
    /// Strong bisimilarity: a hidden step counts like any other
    #[value(alias = "bisim")]
    Strong,
    /// Branching bisimilarity: ignores hidden steps that lose no choice
    #[value(alias = "branching-bisim")]
    Branching,
    /// As branching, but endless hidden steps can be seen
    #[value(aliases = ["dpbranching-bisim", "divbranching"])]
    DivergenceBranching,
    /// Weak bisimilarity: hidden steps may come before and after any step
    #[value(aliases = ["weak-bisim", "observational"])]
    Weak,
    /// As weak, but endless hidden steps can be seen
    #[value(alias = "dpweak-bisim")]
    DivergenceWeak,
    /// Each can follow every step of the other, hidden or not
    #[value(alias = "sim")]
    Simulation,
    /// As simulation, through states that can take the same labels
    #[value(alias = "ready-sim")]
    ReadySimulation,
    /// The same traces, hidden steps included
    #[value(alias = "trace-ac")]
    Trace,
    /// The same traces, hidden steps left out
    #[value(alias = "weak-trace-ac")]
    WeakTrace,
    /// CSP's stable failures: the same weak traces and refusals; has no quotient
    #[value(aliases = ["weak-failures", "stable-failures"])]
    Failures,
    /// CSP's failures-divergences: also the same traces to endless hidden steps; has no quotient
    #[value(alias = "failures-divergences")]
    FailuresDivergence,
}

impl From<EquivalenceName> for Equivalence {
    fn from(name: EquivalenceName) -> Self {
        match name {
            EquivalenceName::Strong => Self::Strong,
            EquivalenceName::Branching => Self::Branching,
            EquivalenceName::DivergenceBranching => Self::DivergenceBranching,
            EquivalenceName::Weak => Self::Weak,
            EquivalenceName::Trace => Self::Trace,
            EquivalenceName::WeakTrace => Self::WeakTrace,
            EquivalenceName::DivergenceWeak => Self::DivergenceWeak,
            EquivalenceName::Simulation => Self::Simulation,
            EquivalenceName::ReadySimulation => Self::ReadySimulation,
            EquivalenceName::Failures => Self::Failures,
            EquivalenceName::FailuresDivergence => Self::FailuresDivergence,
        }
    }
}

#[derive(Clone, Copy, Serialize)]
struct Size {
    states: u64,
    transitions: u64,
}

#[derive(Serialize)]
struct Summary {
    equivalence: EquivalenceName,
    #[serde(flatten)]
    quotient: Size,
    input: Size,
    already_minimal: bool,
}

impl Size {
    fn of(lts: &Lts) -> Self {
        Self {
            states: lts.state_count() as u64,
            transitions: lts.transition_count() as u64,
        }
    }

    fn in_words(self) -> String {
        format!(
            "{}, {}",
            counted(self.states, "state"),
            counted(self.transitions, "transition")
        )
    }
}

impl Command {
    pub(super) fn run(self, console: &Console) -> Result<Outcome> {
        self.output.as_deref().map(FileFormat::of).transpose()?;
        let (equivalence, context) = (Equivalence::from(self.equivalence), &console.context);
        equivalence.require_quotient()?;
        let opened = Opened::new(&self.input)?.reading(&self.petri)?;
        let is_yard = opened.kind == Kind::Yard;
        let lts = opened.lts(&self.yard, &self.labels, console)?;
        let input = Size::of(&lts);
        let Quotient {
            lts: quotient,
            already_minimal,
        } = reduce::quotient(lts, equivalence, context)?;
        let summary = Summary {
            equivalence: self.equivalence,
            quotient: Size::of(&quotient),
            input,
            already_minimal,
        };
        let mut text = if summary.already_minimal {
            let advice = self.advice(&quotient, is_yard);
            format!(
                "already minimal under {equivalence}: {}\n{advice}\n",
                input.in_words()
            )
        } else {
            let (before, after) = (input.in_words(), summary.quotient.in_words());
            format!("input:    {before}\nquotient: {after}, under {equivalence}\n")
        };
        match &self.output {
            Some(path) => {
                Stream::from(quotient).save_forcing(path, self.force, context)?;
                text += &format!("Wrote {}.", path.display());
                console.wrote(path, &text, &summary)?;
            }
            None => console.result(&text, &summary)?,
        }
        Ok(Outcome::Yes)
    }

    /// The options that would tell fewer states apart.
    fn advice(&self, lts: &Lts, is_yard: bool) -> String {
        let counts_hidden = Equivalence::from(self.equivalence).counts_hidden_steps();
        let hiding = if counts_hidden {
            "-e branching with --hide or --observe"
        } else {
            "--hide or --observe"
        };
        let options = if counts_hidden && lts.has_hidden() {
            "-e branching, which abstracts from hidden steps".to_owned()
        } else if is_yard && !self.labels.has_detail() {
            format!("--labels plain, which drops the train from each move, or {hiding}")
        } else {
            format!("--rename to merge labels, or {hiding}")
        };
        format!("for a smaller LTS, try {options}")
    }
}
