//! `yardnet export`.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use clap::ValueEnum;
use clap::builder::PossibleValue;
use serde::Serialize;

use super::Outcome;
use super::console::Console;
use super::load::InputOptions;
use super::options::YardOptions;
use super::petri_options::PetriOptions;
use crate::base::output::{self, Batch};
use crate::base::words::listed;
use crate::base::{Error, Result};
use crate::export::{self, File, Format, Options, Style};
use crate::model::ModelKind;

/// Write a yard or a Petri net as a model for another tool, with its formulas beside it
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  yardnet export oneway8.toml --to mcrl2 --style parallel -o oneway8.mcrl2
  yardnet export oneway8.toml --first 5 --to cpn -o five.cpn")]
pub(super) struct Command {
    /// A yard, or a Petri net for dot, pnml, cpn and mcrl2; - is standard input
    yard: PathBuf,

    /// The language to write
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    to: Format,

    /// How the model is built from processes [default: sequential]
    #[arg(long, ignore_case = true)]
    style: Option<Style>,

    /// Write the coloured net: the default for cpn, and a symmetric net for pnml
    #[arg(long, alias = "colored")]
    coloured: bool,

    /// Write the place/transition net: the default for pnml
    #[arg(long, alias = "uncolored", conflicts_with = "coloured")]
    uncoloured: bool,

    /// The model's file, or - for standard output [default: named after the yard]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    selection: YardOptions,

    #[command(flatten)]
    petri: PetriOptions,
}

#[derive(Serialize)]
struct Written {
    format: &'static str,
    /// The model's file comes first.
    files: Vec<String>,
}

impl Command {
    pub(super) fn run(self, console: &Console) -> Result<Outcome> {
        let kinds = [ModelKind::Yard, ModelKind::PetriNet];
        let model =
            InputOptions::of(&self.selection, &self.petri).model(&self.yard, &kinds, console)?;
        let options = self.options();
        let usual = match model.yard() {
            Ok(net) => export::usual_name(net, options),
            Err(_) => export::usual_petri_name(model.petri_net()?, self.to),
        };
        let path = self.output.unwrap_or_else(|| PathBuf::from(&usual));
        // If the model goes to a pipe or a device, there is no folder for the files that come with
        // it, such as its formulas.
        let streamed = output::is_stream(&path);
        let name = if streamed {
            &usual
        } else {
            file_name(&path, self.to)?
        };
        let mut files = model.export(options, name, &console.context)?;
        if streamed {
            note_left_out(&files.split_off(1), console);
        }

        let mut paths = vec![path.clone()];
        paths.extend(
            files[1..]
                .iter()
                .map(|file| path.with_file_name(&file.name)),
        );
        let mut batch = Batch::default();
        for (path, file) in paths.iter().zip(&files) {
            batch.add(path, |out| Ok(out.write_all(file.text.as_bytes())?))?;
        }
        batch.commit()?;

        let written = Written {
            format: self.to.name(),
            files: paths
                .iter()
                .map(|path| path.display().to_string())
                .collect(),
        };
        let text = format!("Wrote {}.", listed(&written.files));
        console.wrote(&path, &text, &written)?;
        Ok(Outcome::Yes)
    }

    fn options(&self) -> Options {
        let mut options = Options::new(self.to);
        if let Some(style) = self.style {
            options = options.style(style);
        }
        if self.coloured || self.uncoloured {
            options = options.coloured(self.coloured);
        }
        options
    }
}

/// Returns the file name of `path` without any `.gz`. A model may refer to its own name, and a tool
/// reads it only after it has been unzipped.
fn file_name(path: &Path, format: Format) -> Result<&str> {
    let name = path.file_name().filter(|_| !path.is_dir()).ok_or_else(|| {
        Error::input("this is a folder, and -o takes the model's file")
            .in_file(path.display())
            .with_help("add a file name, or use `yardnet build` to fill a folder")
    })?;
    let name = name.to_str().ok_or_else(|| {
        Error::input("the file name is not UTF-8, so the model cannot refer to it")
            .in_file(path.display())
    })?;
    let is_toml = output::format_extension(path).is_some_and(|extension| extension == "toml");
    if is_toml && format != Format::Yard {
        return Err(
            Error::input("a model cannot be written as a .toml file, which is for yards")
                .in_file(path.display())
                .with_help("leave out -o to get the usual name"),
        );
    }
    Ok(output::without_gz(name))
}

fn note_left_out(companions: &[File], console: &Console) {
    if !companions.is_empty() {
        let names = listed(companions.iter().map(|file| &file.name));
        let note = format!("only the model is written; -o with a file also gives {names}");
        console.context.note(&note);
    }
}

impl ValueEnum for Format {
    fn value_variants<'a>() -> &'a [Self] {
        static ALL: LazyLock<Vec<Format>> = LazyLock::new(|| {
            let own = [Format::Yard, Format::C, Format::Rust, Format::Tests];
            [&Format::ALL[..], &own].concat()
        });
        &ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        let tool = match self {
            Self::Cpn => "CPN Tools",
            Self::Pnml => "Petri net tools",
            Self::Mcrl2 => "mCRL2, with .mcf formulas",
            Self::Lnt => "CADP, with .mcl formulas",
            Self::Csp => "FDR4",
            Self::Promela => "SPIN",
            Self::Smv => "NuSMV and nuXmv",
            Self::Tla => "TLA+, with a .cfg file for TLC",
            Self::B => "ProB",
            Self::Umc => "UMC, with a formula file",
            Self::Uppaal => "UPPAAL, as .xta or .xml by the file's name, with .q queries",
            Self::Dot => "Graphviz: a drawing of the net",
            Self::Yard => "yardnet itself: a snapshot, or part of a yard, as TOML",
            Self::C => "your own program: the scheduling kernel, as a C99 header",
            Self::Rust => "the same kernel, as a Rust file that needs no std",
            Self::Tests => "test cases for a kernel of your own, as JSON Lines",
        };
        let aliases: &[&str] = match self {
            Self::Lnt => &["cadp"],
            Self::Csp => &["fdr", "fdr4"],
            Self::Promela => &["spin", "pml"],
            Self::Smv => &["nusmv", "nuxmv"],
            Self::Tla => &["tlc", "tla+"],
            Self::B => &["prob"],
            Self::Yard => &["toml"],
            _ => &[],
        };
        Some(
            PossibleValue::new(self.name())
                .aliases(aliases.iter().copied())
                .help(tool),
        )
    }
}

impl ValueEnum for Style {
    fn value_variants<'a>() -> &'a [Self] {
        &[Self::Sequential, Self::Parallel]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        let meaning = match self {
            Self::Sequential => "one process holds the whole state",
            Self::Parallel => "many processes; for mcrl2, lnt, csp, promela and uppaal",
        };
        Some(PossibleValue::new(self.name()).help(meaning))
    }
}
