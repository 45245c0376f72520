//! Short ways to make an LTS and to look at one.

use std::process::Output;

use proptest::prelude::*;
use yardnet::lts::{AutOptions, Dialect, Lts, Relabelling};
use yardnet::{Context, Error, Result};

pub use crate::support::{gzipped, on_threads, triples, with_notes};

pub type Triple = (usize, String, usize);

pub fn try_read(bytes: impl AsRef<[u8]>) -> Result<Lts> {
    Lts::read_aut(bytes.as_ref(), &AutOptions::default(), &Context::default())
}

pub fn read(bytes: impl AsRef<[u8]>) -> Lts {
    try_read(bytes).unwrap()
}

/// Reads a file of any format, as if it had this name.
pub fn read_named(name: &str, bytes: impl AsRef<[u8]>, context: &Context) -> Result<Lts> {
    Lts::from_reader(name, bytes.as_ref(), &AutOptions::default(), context)
}

/// The line of an error, and the text that it marks there.
pub fn marked(error: &Error) -> (u64, &str) {
    let location = error.location().unwrap();
    (location.line(), &location.excerpt()[location.marked()])
}

/// Runs the binary in a folder that holds just these files. `arguments` are split at blanks.
pub fn run_with(files: &[(&str, &str)], arguments: &str) -> Output {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let mut command = crate::support::yardnet();
    command.current_dir(&folder).args(arguments.split(' '));
    command.output().unwrap()
}

/// The numbers of states and of transitions that a command gives under `--json`.
pub fn size_with(files: &[(&str, &str)], arguments: &str) -> (u64, u64) {
    let output = run_with(files, &format!("{arguments} --json"));
    let json: serde_json::Value = serde_json::from_slice(&output.stdout)
        .unwrap_or_else(|_| panic!("{}", crate::support::stderr(&output)));
    let count = |key: &str| json[key].as_u64().unwrap();
    (count("states"), count("transitions"))
}

/// Every transition, as in `0 a 1, 1 b 0`.
pub fn outline(lts: &Lts) -> String {
    let triples = triples(lts).into_iter();
    let steps: Vec<String> = triples
        .map(|(from, label, to)| format!("{from} {label} {to}"))
        .collect();
    steps.join(", ")
}

pub fn options(dialect: Option<Dialect>, ignore_header: bool) -> AutOptions {
    let mut options = AutOptions::default();
    options.dialect = dialect;
    options.ignore_header = ignore_header;
    options
}

pub fn written(lts: &Lts) -> Vec<u8> {
    let mut bytes = Vec::new();
    lts.write_aut(&mut bytes, &Context::default()).unwrap();
    bytes
}

/// The labels that `relabelling` makes of `texts`.
pub fn relabelled(texts: &[&str], relabelling: Relabelling) -> Vec<String> {
    let lts = read(loops(texts)).relabel(&relabelling, &Context::default());
    labels(&lts.unwrap())
}

pub fn labels(lts: &Lts) -> Vec<String> {
    triples(lts).into_iter().map(|triple| triple.1).collect()
}

/// The text of a file that has a self-loop for each label.
pub fn loops(labels: &[&str]) -> String {
    let lines = labels.iter().map(|label| format!("(0,\"{label}\",0)\n"));
    format!("des (0,{},1)\n", labels.len()) + &lines.collect::<String>()
}

/// Small LTSs with any initial state, and with duplicates and unreachable states.
pub fn any_lts() -> impl Strategy<Value = Lts> {
    let label = prop::sample::select(vec!["tau", "a", "b", "c(1, 2)"]);
    let triples = prop::collection::vec((0..8_u32, label, 0..8_u32), 0..16);
    (0..4_u32, triples).prop_map(|(initial, triples)| Lts::from_triples(initial, triples).unwrap())
}
