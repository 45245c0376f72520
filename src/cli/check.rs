//! `yardnet check`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::check_petri::PetriQuestions;
use super::console::{Console, Merged};
use super::load::InputOptions;
use super::options::YardOptions;
use super::petri_options::PetriOptions;
use super::{Outcome, audit, check_petri, verdict};
use crate::base::{Error, Result};
use crate::model::{Model, ModelKind};

/// Say whether a yard or a Petri net can deadlock, and show how
#[derive(clap::Args)]
#[command(after_help = "Example:\n  yardnet check oneway8.toml --limit A=8")]
pub(super) struct Command {
    /// A yard (.toml) or a Petri net (.pnml, .cpn); - is standard input
    input: PathBuf,

    /// Also say which sections are redundant, and whether they forbid safe states
    #[arg(long)]
    audit: bool,

    /// Stop at the first proof of trouble in a yard, without counting its states
    #[arg(long, conflicts_with = "audit")]
    quick: bool,

    #[command(flatten)]
    yard: YardOptions,

    #[command(flatten)]
    petri: PetriOptions,

    #[command(flatten)]
    questions: PetriQuestions,
}

impl Command {
    pub(super) fn run(self, console: &Console) -> Result<Outcome> {
        let options = InputOptions::of(&self.yard, &self.petri);
        let model = options.model(
            &self.input,
            &[ModelKind::Yard, ModelKind::PetriNet],
            console,
        )?;
        let refusal = |message: &str| Err(Error::input(message).in_file(&model.file));
        match model.kind() {
            ModelKind::PetriNet if self.audit || self.quick => {
                let flag = if self.quick { "--quick" } else { "--audit" };
                return refusal(&format!("{flag} needs a yard, and this is a Petri net"));
            }
            ModelKind::PetriNet => return check_petri::run(&model, &self.questions, console),
            _ if self.questions.any() => {
                return refusal(
                    "--properties, --structure and --workflow need a Petri net, and this is a yard",
                );
            }
            _ => {}
        }
        let check = if self.quick {
            Model::check_quick
        } else {
            Model::check
        };
        let found = check(&model, &console.context)?;
        let audit = self
            .audit
            .then(|| model.audit(&console.context))
            .transpose()?;
        let mut text = verdict::summary(model.yard()?, &found) + &verdict::counterexample(&found);
        text.extend(audit.as_ref().map(audit::text));
        let audit = audit.map(|audit| BTreeMap::from([("audit", audit)]));
        console.result(&text, &Merged(&found, audit))?;
        Ok(found.holds().into())
    }
}
