//! Reads the input of a job, and describes it so that the processes can compare theirs.

use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::Path;
use std::sync::Mutex;

use sha2::{Digest, Sha256};

use super::file;
use super::ids::require_label_codes;
use super::work::Origin;
use crate::base::input::Input;
use crate::base::{Context, EngineKind, Error, Result};
use crate::explore::{LabelDetail, MoveLabels, declined};
use crate::lts::{AutOptions, FileFormat, LabelId, Labels, Relabelling};
use crate::net::Net;
use crate::petri::PetriNet;

/// What an input file describes.
pub(crate) enum Model {
    Yard(Net, LabelDetail),
    PetriNet(PetriNet),
    /// The file is open, and is read once the shares are known.
    Aut(Input<'static>, AutOptions),
}

/// An input that the workers of this process can start on.
pub(super) struct Prepared {
    pub(super) origin: Origin,
    pub(super) table: Labels,
    /// This has the label in `table` of each event of a net, or of each label of a file.
    pub(super) labels: Vec<LabelId>,
}

impl Model {
    /// `workers` has those of this process, and the number of all.
    pub(super) fn prepare(
        self,
        relabelling: &Relabelling,
        workers: (Range<usize>, usize),
        context: &Context,
    ) -> Result<Prepared> {
        let is_generated = !matches!(self, Self::Aut(..));
        if let Some(engine) = context
            .engine()
            .filter(|&it| is_generated && it != EngineKind::Hashed)
        {
            return Err(declined(
                engine,
                "it cannot share its states among processes",
            ));
        }
        let (origin, table, labels) = match self {
            Self::Yard(net, detail) => {
                let labels = MoveLabels::new(&net, detail, relabelling, context)?;
                let of_events = labels.of_events();
                (Origin::Yard(net), labels.table, of_events)
            }
            Self::PetriNet(net) => {
                let widths = net.first_widths(context)?;
                let (table, labels) = net.transition_labels(relabelling, context)?;
                (Origin::PetriNet(net, widths), table, labels)
            }
            Self::Aut(input, options) => {
                if FileFormat::detect(input.name(), input.head()) != FileFormat::Aut {
                    let error = Error::input(
                        "several processes can share an .aut file, but no .dot or .fsm file",
                    );
                    return Err(error
                        .in_file(input.name())
                        .with_help("convert it to .aut first"));
                }
                let (parts, (table, ids)) = file::read(input, &options, workers, context)?;
                let (table, renamed) = relabelling.apply(&table, context)?;
                let labels = ids.iter().map(|label| renamed[label.index()]).collect();
                (
                    Origin::File(parts.into_iter().map(Mutex::new).collect()),
                    table,
                    labels,
                )
            }
        };
        require_label_codes(table.len())?;
        Ok(Prepared {
            origin,
            table,
            labels,
        })
    }
}

impl Prepared {
    /// Returns a digest of what the options have done to the labels. Comparing that also covers the
    /// contents of rule files.
    pub(super) fn label_digest(&self) -> String {
        let mut digest = Sha256::new();
        for text in self.table.ids().map(|label| self.table.text(label)) {
            digest.update((text.len() as u64).to_le_bytes());
            digest.update(text);
        }
        (self.labels.iter()).for_each(|label| digest.update(label.0.to_le_bytes()));
        format!("{:02x?}", digest.finalize().as_slice())
    }
}

/// Fails unless every process can open `path` and read it from its start.
pub(crate) fn require_file(path: &Path) -> Result<()> {
    if path != Path::new("-") {
        let metadata = path
            .metadata()
            .map_err(|error| Error::from(error).in_file(path.display()))?;
        if metadata.is_file() {
            return Ok(());
        }
    }
    Err(
        Error::input("each process opens this for itself, so it must be an ordinary file")
            .in_file(path.display())
            .with_help("save it to a file first; it may be gzipped"),
    )
}

/// Returns the SHA-256 digest of a file's bytes.
pub(super) fn file_digest(path: &Path) -> Result<String> {
    let (mut digest, mut buffer) = (Sha256::new(), Vec::new());
    let read = File::open(path).and_then(|file| {
        while (&file).take(1 << 18).read_to_end(&mut buffer)? > 0 {
            digest.update(&buffer);
            buffer.clear();
        }
        Ok(())
    });
    read.map_err(|error| Error::from(error).in_file(path.display()))?;
    Ok(format!("{:02x?}", digest.finalize().as_slice()))
}
