//! What the file that an LTS was read from calls its states.

use std::borrow::Cow;
use std::sync::Arc;

use super::StateId;
use crate::graph::{Adjacency, Table};

/// The names of the states of an LTS. A clone is cheap, and by default a state's name is its id.
#[derive(Clone, Debug)]
pub(crate) enum StateNames {
    /// The file numbers its states.
    Numbers {
        /// This is the number of the file's first state.
        first: u64,
        /// If gaps in the numbering were closed, this has the id that each state had before.
        kept: Option<Arc<Table<StateId, StateId>>>,
        /// This is the id, before any gaps were closed, of LTSA's error state.
        error: Option<StateId>,
    },
    /// The file gives each state a name.
    Texts(Arc<Adjacency<StateId, u8>>),
}

impl Default for StateNames {
    fn default() -> Self {
        Self::Numbers {
            first: 0,
            kept: None,
            error: None,
        }
    }
}

impl StateNames {
    pub(crate) fn name(&self, state: StateId) -> Cow<'_, str> {
        match self {
            Self::Texts(texts) => String::from_utf8_lossy(texts.row(state)),
            Self::Numbers { first, kept, error } => {
                let own = kept.as_ref().map_or(state, |kept| kept[state]);
                match Some(own) == *error {
                    true => "-1".into(),
                    false => (u64::from(own.0) + first).to_string().into(),
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::Context;
    use crate::lts::{AutOptions, Lts, Relabelling};

    #[test]
    fn states_keep_the_names_that_their_file_gave_them() {
        for (text, expected) in [
            ("des (1,1,2)\n(1,a,0)", "0 1"),
            (
                "des (0,2,9000000)\n(0,a,8000000)\n(7,a,-1)",
                "0 7 8000000 -1",
            ),
            ("---\n---\n2 1 \"a\"", "1 2"),
            ("---\n---\n1 9000000 \"a\"", "1 9000000"),
            ("digraph { __start0 -> s1; s1 -> s0 [label=a] }", "s0 s1"),
            ("digraph { __start0 -> on; on -> off [label=a] }", "on off"),
        ] {
            let context = Context::default();
            let lts = Lts::from_reader("a", text.as_bytes(), &AutOptions::default(), &context);
            let lts = lts
                .unwrap()
                .relabel(&Relabelling::default().hide("a"), &context)
                .unwrap();
            let names = lts.state_names();
            assert_eq!(
                Vec::from_iter(lts.states().map(|state| names.name(state))).join(" "),
                expected
            );
        }
    }
}
