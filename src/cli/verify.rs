//! `yardnet verify`.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde_json::json;

use super::console::{BAD, Console, GOOD, Merged};
use super::load::{ANY_KIND, InputOptions};
use super::options::parse_seconds;
use super::{Outcome, verdict};
use crate::base::words::{counted, one_line};
use crate::base::{Error, Result, output};
use crate::check::{Move, Standing};
use crate::logic::{Data, Fairness, Formula};
use crate::lts::{FileFormat, Stream};
use crate::model::Model;
use crate::report::{self, title};
use crate::verify::{Decision, Verification, VerifyOptions};

/// The text shows this many steps at each end of a longer run. The JSON has them all.
const STEPS_PER_END: usize = 500;

/// Say whether formulas of CTL, LTL or the mu-calculus hold of a yard, a Petri net or an LTS, and why
#[derive(clap::Args)]
#[command(after_help = "\
The mu-calculus is written as for mCRL2, or as for CADP in a file whose name ends in .mcl.

Examples:
  yardnet verify oneway8.toml 'AG EF arrived'
  yardnet verify yard.toml --ltl 'G F at(3, \"Platform 1\")' --fair weak
  yardnet verify net.pnml --ctl 'AG tokens(cs1, cs2) <= 1' --ctl 'AG EF enabled(enter1)'
  yardnet verify net.pnml -f CTLCardinality.xml --time-limit 10 --json
  yardnet verify abp.aut -f no_loss.mcf -f fair.mcf --data abp.mcrl2
  yardnet verify oneway8.toml --limit A=8 '[true*]<true>true' --report why.html")]
pub(super) struct Command {
    /// A yard (.toml), a Petri net (.pnml, .cpn) or an LTS (.aut, .dot, .fsm, .lts); - is standard input
    input: PathBuf,

    /// A formula in any of the three logics, in quotes that keep it from the shell
    #[arg(required_unless_present_any = ["files", "ctl", "ltl"])]
    formula: Option<String>,

    /// A formula of CTL; repeatable
    #[arg(long, value_name = "FORMULA")]
    ctl: Vec<String>,

    /// A formula of LTL; repeatable
    #[arg(long, value_name = "FORMULA")]
    ltl: Vec<String>,

    /// Read a formula from an .mcf, .mcl, .ctl or .ltl file, or all those of an .xml file of the Model Checking Contest; repeatable
    #[arg(long = "file", short = 'f', value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Count only the runs that are fair to each train, transition or label
    #[arg(long, value_enum, value_name = "KIND")]
    fair: Option<Fair>,

    /// Print what is decided after this time, and exit with 3 if that is not all
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    time_limit: Option<Duration>,

    /// Give formulas of CTL and LTL only their verdicts, which can be far quicker
    #[arg(long, conflicts_with = "report")]
    no_runs: bool,

    /// Take sorts, constants and equations from an mCRL2 specification
    #[arg(long, value_name = "FILE")]
    data: Option<PathBuf>,

    /// Write the part of the LTS that proves the verdict, as .aut, .aut.gz, .dot or .fsm; needs one formula
    #[arg(long, value_name = "FILE")]
    evidence: Option<PathBuf>,

    /// Write a web page of the yard or the Petri net that replays the run of the first formula that fails, or else of one that holds; .svg gives the diagram alone
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,

    /// Write a .dot file even if it is too large to draw
    #[arg(long, requires = "evidence")]
    force: bool,

    #[command(flatten)]
    options: InputOptions,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Fair {
    /// Whoever can move from some point on does move again and again
    Weak,
    /// Whoever can move again and again does move again and again
    Strong,
}

impl Command {
    pub(super) fn run(self, console: &Console) -> Result<Outcome> {
        let (began, context) = (Instant::now(), &console.context);
        let (formulas, names) = self.formulas(console)?;
        let time_left = || self.time_limit.map(|it| it.saturating_sub(began.elapsed()));
        let model = context.in_time(time_left(), |context| {
            let console = Console {
                context: context.clone(),
                ..*console
            };
            self.options.model(&self.input, ANY_KIND, &console)
        });
        let model = model.transpose()?;
        let page = self.report.as_ref().zip(model.as_ref());
        let help = "--report draws a yard or a Petri net; --evidence takes any input";
        (page
            .iter()
            .try_for_each(|it| report::require_drawable(it.1)))
        .map_err(|error| error.with_help(help))?;
        let (mut results, mut evidence) = (
            Vec::from_iter(formulas.iter().map(Decision::out_of_time)),
            None,
        );
        let mut verifier = model.as_ref().map(Model::verifier);
        if let Some(verifier) = verifier.as_mut().filter(|_| page.is_some()) {
            verifier.keep_steps();
        }
        match verifier {
            Some(mut verifier) if self.evidence.is_some() => {
                let verify = |context: &_| verifier.verify_with_evidence(&formulas[0], context);
                if let Some((found, lts)) = context.in_time(time_left(), verify).transpose()? {
                    (results[0], evidence) =
                        (Decision::Verdict(found.into()), Some(Stream::from(lts)));
                }
            }
            Some(mut verifier) => {
                let (time_limit, skips_runs) = (time_left(), self.no_runs);
                results = verifier.verify_all(
                    &formulas,
                    &VerifyOptions {
                        time_limit,
                        skips_runs,
                    },
                    context,
                )?;
            }
            None => {}
        }
        let (mut text, mut is_complete) = (String::new(), true);
        for (decision, name) in results.iter_mut().zip(names) {
            let _ = match decision {
                Decision::Verdict(found) => {
                    console.warn(found.answer.warnings.iter(), "formula")?;
                    found.formula = name;
                    write!(text, "{}", describe(found))
                }
                Decision::Bound { bound, .. } => writeln!(text, "bound {bound}: {name}"),
                Decision::Undecided {
                    formula, reason, ..
                } => {
                    (*formula, is_complete) = (name, false);
                    let (cause, help) = reason.messages();
                    let help = help.map_or(String::new(), |it| {
                        format!("  help: {}\n", context.spelt(it))
                    });
                    write!(
                        text,
                        "undecided: {formula}\nThere is no answer: {}.\n{help}",
                        context.spelt(cause)
                    )
                }
            };
        }
        let verdicts = Vec::from_iter(formulas.iter().zip(&results).filter_map(|it| match it {
            (formula, Decision::Verdict(found)) => Some((formula, &**found)),
            _ => None,
        }));
        let holds = Some(verdicts.iter().all(|it| it.1.answer.holds))
            .filter(|&holds| is_complete || !holds);
        if let Some((path, evidence)) = self.evidence.as_ref().zip(evidence) {
            evidence.save_forcing(path, self.force, context)?;
            let size =
                crate::lts::size_in_words(evidence.state_count(), evidence.transition_count());
            let _ = writeln!(text, "Wrote {}: {size}.", path.display());
        }
        if let Some((path, model)) = page.filter(|_| !verdicts.is_empty()) {
            let content = match output::format_extension(path).as_deref() {
                Some("svg") => report::drawing(model, context)?,
                _ => report::page_of_formulas(model, &verdicts, context)?,
            };
            output::write(path, |out| Ok(out.write_all(content.as_bytes())?))?;
            let _ = writeln!(text, "Wrote {}.", path.display());
        }
        let json = Merged(
            json!({ "holds": holds }),
            BTreeMap::from([("results", &results)]),
        );
        match self
            .evidence
            .iter()
            .chain(&self.report)
            .find(|path| output::is_stdout(path))
        {
            Some(path) => console.wrote(path, &text, &json)?,
            None => console.result(&text, &json)?,
        }
        Ok(holds
            .filter(|_| is_complete)
            .map_or(Outcome::Incomplete, Outcome::from))
    }

    /// Reads the formulas, and checks the other arguments, before any long work begins. Each formula comes
    /// with the name that the output gives it.
    fn formulas(&self, console: &Console) -> Result<(Vec<Formula>, Vec<String>)> {
        let inputs = self.files.iter().chain(&self.data).chain([&self.input]);
        if inputs.filter(|path| *path == Path::new("-")).count() > 1 {
            return Err(Error::input("only one of the inputs can be standard input"));
        }
        self.evidence
            .iter()
            .try_for_each(|path| FileFormat::of(path).map(drop))?;
        let mut all = Vec::new();
        let parsers = [Formula::parse, Formula::parse_ctl, Formula::parse_ltl];
        for (texts, parse) in [self.formula.as_slice(), &self.ctl, &self.ltl]
            .into_iter()
            .zip(parsers)
        {
            for text in texts {
                let is_path = [".mcf", ".mcl", ".ctl", ".ltl", ".xml", ".xml.gz"]
                    .iter()
                    .any(|it| text.ends_with(it));
                let help =
                    is_path.then(|| format!("to read the formula from a file, write -f {text}"));
                let formula = parse(text, "formula")
                    .map_err(|error| help.into_iter().fold(error, Error::with_help));
                all.push((formula?, one_line(text)));
            }
        }
        for path in &self.files {
            for formula in Formula::read_all(path, &console.context)? {
                let name = formula
                    .id()
                    .map_or_else(|| path.display().to_string(), one_line);
                all.push((formula, name));
            }
        }
        if self.evidence.is_some() {
            all[0].0.require_evidence()?;
            if all.len() > 1 {
                return Err(Error::input("--evidence needs exactly one formula"));
            }
        }
        let data = self
            .data
            .as_ref()
            .map(|path| Data::read(path, &console.context))
            .transpose()?;
        let completed = |(formula, name): (Formula, String)| {
            let formula = data.iter().fold(formula, Formula::with_data);
            match self.fair {
                Some(Fair::Weak) => formula.with_fairness(Fairness::Weak),
                Some(Fair::Strong) => formula.with_fairness(Fairness::Strong),
                None => Ok(formula),
            }
            .map(|formula| (formula, name))
        };
        all.into_iter().map(completed).collect()
    }
}

fn describe(found: &Verification) -> String {
    let (name, holds) = (&found.formula, found.answer.holds);
    let mut text = match holds {
        true => format!("{GOOD}holds{GOOD:#}: {name}\n"),
        false => format!("{BAD}does not hold{BAD:#}: {name}\n"),
    };
    let Some(run) = &found.answer.run else {
        if let Some(start) = &found.answer.start {
            let _ = writeln!(text, "It fails in the initial state {}.", one_line(start));
        }
        let reason = found
            .answer
            .no_run
            .map(|why| format!("There is no run: {why}.\n"));
        return text + &reason.unwrap_or_default();
    };
    if let Some(start) = run.start() {
        let _ = writeln!(text, "Start from the initial state {}.", one_line(start));
    }
    if run.labels().len() == 0 {
        return text
            + match holds {
                _ if run.ends_in_deadlock() => "The initial state is a deadlock.\n",
                true => "The initial state shows it.\n",
                false => "It fails in the initial state.\n",
            };
    }
    let _ = match run.settled_after() {
        Some(0) => writeln!(text, "It fails in the initial state, whatever follows."),
        Some(steps) => writeln!(
            text,
            "It fails after {}, whatever follows.",
            counted(steps, "step")
        ),
        None => Ok(()),
    };
    let steps = steps(run.labels(), run.cycle_start(), &found.moves, &found.end);
    text + &format!("{}:\n{steps}", title(run, holds))
}

/// Returns a line for each step of a run. On a yard those are the `moves`, and then the text says where
/// the trains stand at the `end`.
pub(super) fn steps(
    labels: impl ExactSizeIterator<Item = impl AsRef<str>>,
    cycle_start: Option<usize>,
    moves: &[Move],
    end: &[Standing],
) -> String {
    let (length, width, mut text) = (labels.len(), verdict::name_width(end), String::new());
    let moves = verdict::moves(moves, width);
    let mut moves = moves.lines();
    for (index, label) in labels.enumerate() {
        let line = moves.next();
        if cycle_start == Some(index) {
            text += "  and then, for ever:\n";
        }
        let _ = match line {
            _ if index >= STEPS_PER_END && index + STEPS_PER_END < length => match index {
                STEPS_PER_END => writeln!(text, "  ... (--json lists every step)"),
                _ => Ok(()),
            },
            Some(line) => writeln!(text, "{line}"),
            None => writeln!(text, "{:>4}. {}", index + 1, one_line(label.as_ref())),
        };
    }
    if !end.is_empty() && cycle_start.is_none() {
        let _ = write!(text, "\nThen:\n{}", verdict::standings(end, width));
    }
    text
}
