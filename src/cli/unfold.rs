//! `yardnet unfold`.

use std::path::PathBuf;

use serde_json::json;

use super::Outcome;
use super::console::Console;
use super::load::{InputOptions, Model};
use crate::base::Result;
use crate::explore;
use crate::lts::{FileFormat, Stream, size_in_words};

/// Write the LTS of a yard or a Petri net, or convert an LTS
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  yardnet unfold oneway8.toml --dialect cadp -o oneway8.aut\n  yardnet unfold oneway8.toml --first 2 -o two.dot"
)]
pub(super) struct Command {
    /// A yard (.toml), a Petri net (.pnml) or an LTS (.aut, .dot, .fsm); - is standard input
    input: PathBuf,

    /// An .aut, .aut.gz, .dot or .fsm file; - is standard output
    #[arg(long, short, value_name = "FILE", default_value = "-")]
    output: PathBuf,

    /// Write a .dot file even if it is too large to draw
    #[arg(long)]
    force: bool,

    #[command(flatten)]
    options: InputOptions,
}

impl Command {
    pub(super) fn run(self, console: &Console) -> Result<Outcome> {
        FileFormat::of(&self.output)?;
        let (relabelling, context) = (self.options.labels.relabelling()?, &console.context);
        let opened = self.options.open(&self.input)?;
        let stream = match opened.model(&self.options, console)? {
            Model::Yard(net) => {
                let stream =
                    explore::stream(&net, self.options.labels.detail(), &relabelling, context)?;
                return self.write(&stream, console);
            }
            Model::PetriNet(net) => net.stream(&relabelling, context)?,
            Model::Lts(lts) => lts.relabel(&relabelling, context)?.into(),
        };
        self.write(&stream, console)
    }

    fn write(&self, stream: &Stream<'_>, console: &Console) -> Result<Outcome> {
        let path = &self.output;
        stream.save_forcing(path, self.force, &console.context)?;
        let (states, transitions) = (stream.state_count(), stream.transition_count());
        let size = size_in_words(states, transitions);
        let text = format!("Wrote {}: {size}.", path.display());
        let json = json!({ "states": states, "transitions": transitions, "output": path.to_string_lossy() });
        console.wrote(path, &text, &json)?;
        Ok(Outcome::Yes)
    }
}
