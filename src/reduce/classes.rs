//! The class that each state of an LTS falls into.

use std::io::{BufWriter, Write};

use crate::base::Result;
use crate::graph::Id;
use crate::lts::{StateId, StateNames};

/// The equivalence classes of the reachable states of an LTS.
///
/// Class `k` is state `k` of the quotient. A quotient under a simulation may do without some classes,
/// and those have the numbers after its last state.
#[derive(Clone, Debug)]
pub struct Classes {
    /// This has an entry for each state, which is `StateId::NONE` if the state is unreachable.
    images: Vec<StateId>,
    names: StateNames,
}

impl Classes {
    pub(super) fn new(images: Vec<StateId>, names: StateNames) -> Self {
        Self { images, names }
    }

    /// Returns the number of the class of `state`, or `None` if the state is not reachable.
    pub fn of(&self, state: StateId) -> Option<usize> {
        let image = *self.images.get(state.index())?;
        (image != StateId::NONE).then(|| image.index())
    }

    /// Writes a line for each reachable state, in order. It has the state as the input file names it, a
    /// blank, and the number of the class. A name that is not one plain word becomes a JSON string.
    pub fn write(&self, writer: impl Write) -> Result<()> {
        let mut writer = BufWriter::new(writer);
        for state in (0..self.images.len()).map(StateId::new) {
            if let Some(class) = self.of(state) {
                let name = self.names.name(state);
                let is_plain = |c: char| !c.is_whitespace() && !c.is_control() && c != '"';
                if !name.is_empty() && name.chars().all(is_plain) {
                    writeln!(writer, "{name} {class}")?;
                } else {
                    writeln!(writer, "{} {class}", serde_json::Value::from(name))?;
                }
            }
        }
        Ok(writer.flush()?)
    }
}
