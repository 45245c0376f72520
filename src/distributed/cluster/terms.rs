//! What all processes must have in common before any state or transition is sent.

use serde::{Deserialize, Serialize};

use super::ProcessId;
use super::watch::{Failure, Watch};
use crate::base::Result;

/// What one process declares.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(in crate::distributed) struct Terms {
    /// Each of these has a name in the plural, such as `inputs`, and a value that must be the same.
    pub(in crate::distributed) shared: Vec<(String, String)>,
    /// The process can run this many workers.
    pub(in crate::distributed) threads: usize,
    pub(in crate::distributed) wants_output: bool,
}

/// Compares the terms of all processes. Returns those of process 0, with the least number of threads.
pub(in crate::distributed) fn agree(watch: &Watch, own: &Terms) -> Result<Terms> {
    let all = watch.share_terms(own)?;
    let first = &all[ProcessId(0)];
    for process in all.ids() {
        let mut pairs = first.shared.iter().zip(&all[process].shared);
        if let Some(((name, _), _)) = pairs.find(|(expected, found)| expected != found) {
            let (odd, first) = (watch.name(process), watch.name(ProcessId(0)));
            let failure = Failure::input(format!("{odd} and {first} have different {name}"));
            let help =
                "run the same yardnet everywhere, with the same options, on copies of one file";
            return Err(watch.fail(failure.with_help(help)));
        }
    }
    Ok(Terms {
        threads: all.iter().map(|terms| terms.threads).min().unwrap_or(1),
        ..first.clone()
    })
}
