//! Petri nets: reading them from PNML or [building](PetriNetBuilder) them, stepping through their
//! markings, and checking them.
//!
//! ```
//! use yardnet::Context;
//! use yardnet::petri::PetriNet;
//!
//! let pnml = r#"<pnml><net id="n">
//!     <place id="fuel"><initialMarking><text>2</text></initialMarking></place>
//!     <transition id="burn"/>
//!     <arc id="a" source="fuel" target="burn"/>
//! </net></pnml>"#;
//! let context = Context::default();
//! let net = PetriNet::from_reader("burner.pnml", pnml.as_bytes(), &context)?;
//!
//! let verdict = net.check(&context)?;
//! assert_eq!((verdict.states, verdict.deadlocks), (3, 1));
//! assert_eq!(verdict.trace, ["burn", "burn"]);
//! assert_eq!(net.unfold(&context)?.transition_count(), 2);
//! # Ok::<(), yardnet::Error>(())
//! ```

// The reader in `pnml` and the `builder` both make the place/transition net of `model`, and
// `coloured` expands a coloured net into one. `explore` presents that net to the engines, `check`
// asks them questions, and `lts` lists the reachability graph. A net of CPN Tools cannot be
// expanded, so `cpn` explores it by itself.
mod builder;
mod check;
mod coloured;
pub(crate) mod cpn;
mod explore;
mod finals;
pub(crate) mod foreign;
mod lts;
pub(crate) mod model;
mod options;
pub(crate) mod outline;
mod pnml;
mod size;
mod source;
mod structure;
mod token_game;
mod vocabulary;
pub(crate) mod xml;

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use crate::base::input::Input;
use crate::base::{Context, Result};
use model::PtNet;

pub use builder::PetriNetBuilder;
pub use check::{
    Analysis, FiringSequence, PetriCounts, PetriVerdict, Properties, Questions, Soundness,
    SoundnessRule, Unbounded,
};
pub(crate) use explore::{TrackedMarking, Widths};
pub use model::{ArcKind, PlaceId, TransitionId};
pub use options::ReadOptions;
pub use structure::{Invariant, Invariants, NetClass, Structure};
pub use token_game::{Marking, Node};

/// The text of a file is kept if it has at most this many bytes.
const LARGEST_KEPT: usize = 4 << 20;

/// A place/transition net, with weights, capacities, priorities, and inhibitor, read and reset arcs.
/// A coloured net is expanded into one as it is read.
#[derive(Clone, Debug)]
pub struct PetriNet {
    file: String,
    model: PtNet,
    /// This is the file's text and how it was read, unless it is too large to have come from an editor.
    original: Option<Arc<(String, ReadOptions)>>,
}

impl PetriNet {
    /// Reads a PNML file. `-` is standard input. A net of CPN Tools is read by [`Model`](crate::Model).
    pub fn read(path: impl AsRef<Path>, context: &Context) -> Result<Self> {
        Self::read_with(path, &ReadOptions::default(), context)
    }

    /// Reads a PNML file as `options` say.
    pub fn read_with(
        path: impl AsRef<Path>,
        options: &ReadOptions,
        context: &Context,
    ) -> Result<Self> {
        Self::from_input(Input::open(path.as_ref())?, options, context)
    }

    /// Reads PNML from anywhere. `name` is what errors call the file.
    pub fn from_reader(name: &str, reader: impl Read + Send, context: &Context) -> Result<Self> {
        Self::from_reader_with(name, reader, &ReadOptions::default(), context)
    }

    /// Reads PNML from anywhere, as `options` say.
    pub fn from_reader_with(
        name: &str,
        reader: impl Read + Send,
        options: &ReadOptions,
        context: &Context,
    ) -> Result<Self> {
        Self::from_input(Input::new(name, reader)?, options, context)
    }

    pub(crate) fn from_input(
        input: Input<'_>,
        options: &ReadOptions,
        context: &Context,
    ) -> Result<Self> {
        let file = input.name().to_owned();
        let (model, text) =
            pnml::read(input, options, context).map_err(|error| error.in_file(&file))?;
        let original = (text.len() <= LARGEST_KEPT).then(|| Arc::new((text, options.clone())));
        Ok(Self {
            file,
            model,
            original,
        })
    }

    /// Returns the net with the same file name, and with `model`.
    pub(crate) fn with_model(&self, model: PtNet) -> Self {
        let (file, original) = (self.file.clone(), None);
        Self {
            file,
            model,
            original,
        }
    }

    /// Returns the net's own file with the places that `model` has besides, if that can be done.
    pub(crate) fn amended(&self, model: &PtNet, context: &Context) -> Option<String> {
        let (text, options) = self.original.as_deref()?;
        pnml::amended(text, options, model, &context.silent())
    }

    pub(crate) fn model(&self) -> &PtNet {
        &self.model
    }

    pub(crate) fn file(&self) -> &str {
        &self.file
    }
}
