//! The class that each state of an LTS falls into.

use std::io::{BufWriter, Write};

use crate::base::Result;
use crate::graph::Id;
use crate::lts::StateId;

/// The equivalence classes of the reachable states of an LTS.
///
/// Class `k` is state `k` of the quotient. A quotient under a simulation may do without some classes,
/// and those have the numbers after its last state.
#[derive(Clone, Debug)]
pub struct Classes {
    /// This has an entry for each state, which is `StateId::NONE` if the state is unreachable.
    images: Vec<StateId>,
}

impl Classes {
    pub(super) fn new(images: Vec<StateId>) -> Self {
        Self { images }
    }

    /// Returns the number of the class of `state`, or `None` if the state is not reachable.
    pub fn of(&self, state: StateId) -> Option<usize> {
        let image = *self.images.get(state.index())?;
        (image != StateId::NONE).then(|| image.index())
    }

    /// Writes a line for each reachable state, in order. It has the state, a blank, and the number of
    /// the class.
    pub fn write(&self, writer: impl Write) -> Result<()> {
        let mut writer = BufWriter::new(writer);
        for state in (0..self.images.len()).map(StateId::new) {
            if let Some(class) = self.of(state) {
                writeln!(writer, "{} {class}", state.index())?;
            }
        }
        Ok(writer.flush()?)
    }
}
