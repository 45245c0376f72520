//! The command line. It is here only for the binary, and is no part of the library's API.

mod audit;
mod build;
mod check;
mod check_petri;
mod compare;
mod compose;
mod console;
mod crosscheck;
mod example;
mod export;
mod flags;
mod info;
mod json_error;
mod label_options;
mod load;
mod manual;
mod memory;
mod minimize;
mod options;
mod petri_options;
mod progress;
mod report;
mod schedule;
mod signals;
mod structure;
mod synthesize;
mod unfold;
mod verdict;
mod verify;

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::base::{Context, Error, ErrorKind, Result, output};
use console::Console;
use json_error::Channel;
pub use memory::Allocator;
use options::GeneralOptions;

const EXIT_NO: u8 = 1;
const EXIT_BAD_INPUT: u8 = 2;
const EXIT_LIMIT: u8 = 3;

/// Finds and removes deadlocks in railway yards, minimises and compares LTSs, and writes models
/// for ten verification tools
#[derive(Parser)]
#[command(
    name = "yardnet",
    version,
    after_help = "\
Example:
  yardnet example oneway8 > oneway8.toml
  yardnet check oneway8.toml --limit A=8

Exit codes:
  0 success, holds or equivalent    2 bad input or usage
  1 does not hold, not equivalent   3 a resource limit"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,

    #[command(flatten)]
    general: GeneralOptions,
}

#[derive(Subcommand)]
enum Command {
    Build(build::Command),
    Check(check::Command),
    Verify(verify::Command),
    Schedule(schedule::Command),
    Synthesize(synthesize::Command),
    Report(report::Command),
    #[command(visible_alias = "convert")]
    Unfold(unfold::Command),
    Minimize(minimize::Command),
    Compare(compare::Command),
    Compose(compose::Command),
    Info(info::Command),
    Export(export::Command),
    Crosscheck(crosscheck::Command),
    Example(example::Command),
    Completions(manual::Completions),
    Man(manual::Man),
}

/// The answer of a command that ran to its end.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    /// Done, holds or equivalent.
    Yes,
    /// Does not hold, or not equivalent.
    No,
    /// A limit has left a part of the answer open.
    Incomplete,
}

impl From<bool> for Outcome {
    fn from(yes: bool) -> Self {
        if yes { Self::Yes } else { Self::No }
    }
}

/// Runs the command that the process's arguments give.
pub fn main() -> ExitCode {
    if crate::crosscheck::clean_up_if_asked() {
        return ExitCode::SUCCESS;
    }
    let outcome = on_usual_stack(|| run(parse()));
    signals::obey();
    progress::end_phase();
    match outcome {
        Ok(Outcome::Yes) => ExitCode::SUCCESS,
        Ok(Outcome::No) => EXIT_NO.into(),
        Ok(Outcome::Incomplete) => EXIT_LIMIT.into(),
        Err(error) => {
            console::print_error(&error);
            match error.kind() {
                ErrorKind::Limit => EXIT_LIMIT.into(),
                _ => EXIT_BAD_INPUT.into(),
            }
        }
    }
}

/// Reads the arguments, or ends the process with help or with an error.
fn parse() -> Cli {
    let parsed = Cli::command().try_get_matches().and_then(|matches| {
        let cli = Cli::from_arg_matches(&matches)?;
        let options = matches.subcommand().map_or(&matches, |command| command.1);
        let outputs = ["output", "classes", "evidence", "report"].into_iter();
        let mut paths = outputs.filter_map(|name| options.try_get_one::<PathBuf>(name).ok()?);
        let is_taken = paths.any(|path| output::is_stdout(path));
        let channel = if is_taken {
            Channel::Stderr
        } else {
            Channel::Stdout
        };
        json_error::send_to(cli.general.json.then_some(channel));
        Ok(cli)
    });
    parsed.unwrap_or_else(|error| {
        if error.use_stderr() && std::env::args_os().any(|argument| argument == "--json") {
            json_error::send_to(Some(Channel::Stdout));
            let text = error.to_string();
            let cause = text.split("\n\n").next().unwrap_or_default();
            json_error::print_as_json(&Error::input(cause.trim_start_matches("error: ")));
        }
        error.exit()
    })
}

/// Runs `work` with a stack of 8 MiB, which the limits on nesting in inputs assume. Windows gives
/// the main thread only 1 MiB, so there the work gets a thread of its own.
fn on_usual_stack(work: impl FnOnce() -> Result<Outcome> + Send + 'static) -> Result<Outcome> {
    if !cfg!(windows) {
        return work();
    }
    let worker = std::thread::Builder::new().stack_size(8 << 20);
    let ended = worker.spawn(work)?.join();
    ended.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

fn run(cli: Cli) -> Result<Outcome> {
    let console = &set_up(&cli.general)?;
    match cli.command {
        Command::Build(command) => command.run(console),
        Command::Check(command) => command.run(console),
        Command::Verify(command) => command.run(console),
        Command::Schedule(command) => command.run(console),
        Command::Synthesize(command) => command.run(console),
        Command::Report(command) => command.run(console),
        Command::Unfold(command) => command.run(console),
        Command::Minimize(command) => command.run(&cli.general, console),
        Command::Compare(command) => command.run(console),
        Command::Compose(command) => command.run(console),
        Command::Info(command) => command.run(console),
        Command::Export(command) => command.run(console),
        Command::Crosscheck(command) => command.run(console),
        Command::Example(command) => command.run(console),
        Command::Completions(command) => command.run(Cli::command()),
        Command::Man(command) => command.run(Cli::command()),
    }
}

fn set_up(options: &GeneralOptions) -> Result<Console> {
    signals::watch();
    let threads = options.threads.map_or(0, |threads| threads.get().into());
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .build_global()
        .map_err(|error| {
            Error::limit(format!("cannot start the threads: {error}")).with_help("try --threads 1")
        })?;
    let max_memory = options.max_memory.unwrap_or_else(memory::available);
    memory::set_limit(max_memory);
    let observer = Arc::new(progress::Progress::start(options.quiet));
    let context = Context::default()
        .with_max_memory(max_memory)
        .enforced()
        .with_spelling(flags::flag)
        .with_observer(observer);
    let context = options
        .engine()
        .into_iter()
        .fold(context, Context::with_engine);
    Ok(Console {
        context,
        json: options.json,
        quiet: options.quiet,
        deny_warnings: options.deny_warnings,
    })
}
