//! `yardnet report`.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use serde_json::json;

use super::console::{Console, Merged};
use super::load::InputOptions;
use super::options::YardOptions;
use super::petri_options::PetriOptions;
use super::{Outcome, check_petri, verdict};
use crate::base::words::ascii_words;
use crate::base::{Error, Result, output};
use crate::model::ModelKind;
use crate::report;

/// Draw a yard or a Petri net, with its verdict and a replay of what goes wrong, as one web page
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  yardnet report oneway8.toml --limit A=8 -o deadlock.html
  yardnet report oneway8.toml -o oneway8.svg
  yardnet report net.pnml -o game.html

Exits with 0 once the file is written, whatever the verdict.")]
pub(super) struct Command {
    /// A yard (.toml) or a Petri net (.pnml, .cpn); - is standard input
    input: PathBuf,

    /// The file to write, .html or .svg, or - for standard output [default: named after the yard or the net]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,

    /// What to write [default: by the file's extension, or else html]
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    to: Option<Format>,

    #[command(flatten)]
    selection: YardOptions,

    #[command(flatten)]
    petri: PetriOptions,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// The whole page
    Html,
    /// The drawing alone, for which nothing is checked
    Svg,
}

impl Format {
    fn of(path: &Path) -> Result<Self> {
        match output::format_extension(path).as_deref() {
            None | Some("html" | "htm") => Ok(Self::Html),
            Some("svg") => Ok(Self::Svg),
            Some(other) => Err(
                Error::input(format!("a report cannot be written as .{other}"))
                    .in_file(path.display())
                    .with_help("end the name with .html or .svg, or choose with --to"),
            ),
        }
    }

    fn extension(self) -> &'static str {
        match self {
            Self::Html => "html",
            Self::Svg => "svg",
        }
    }
}

impl Command {
    pub(super) fn run(self, console: &Console) -> Result<Outcome> {
        let format = match (self.to, &self.output) {
            (None, Some(path)) => Format::of(path)?,
            (chosen, _) => chosen.unwrap_or(Format::Html),
        };
        let (options, context) = (
            InputOptions::of(&self.selection, &self.petri),
            &console.context,
        );
        let model = options.model(
            &self.input,
            &[ModelKind::Yard, ModelKind::PetriNet],
            console,
        )?;
        let name = report::name(&model);
        let stem = output::clear_of_devices(ascii_words([&*name]).concat());
        let usual = || PathBuf::from(stem).with_extension(format.extension());
        let path = self.output.unwrap_or_else(usual);
        let mut json =
            json!({ "format": format.extension(), "output": path.display().to_string() });
        let (mut of_yard, mut of_net) = (None, None);
        let (headline, content) = match (format, model.yard()) {
            (Format::Svg, _) => {
                json["name"] = name.into();
                (String::new(), report::drawing(&model, context)?)
            }
            (Format::Html, Ok(net)) => {
                let found = of_yard.insert(model.check(context)?);
                (
                    verdict::headline(net, found) + "\n",
                    report::page(net, found, context)?,
                )
            }
            (Format::Html, Err(_)) => {
                let (found, page) = report::token_game(&model, context)?;
                (check_petri::headline(of_net.insert(found)), page)
            }
        };
        output::write(&path, |out| Ok(out.write_all(content.as_bytes())?))?;
        let text = format!("{headline}Wrote {}.", path.display());
        console.wrote(&path, &text, &Merged(Merged(of_yard, of_net), json))?;
        Ok(Outcome::Yes)
    }
}
