//! Small PNML texts, and what yardnet makes of them.

use yardnet::lts::Lts;
use yardnet::petri::{Analysis, PetriNet, PetriVerdict, Questions, ReadOptions};
use yardnet::{Context, Error};

use crate::support::{self, with_notes};

/// A file whose third line is the first of `body`.
pub fn file(body: &str) -> String {
    format!("<pnml>\n<net id='n'>\n{body}\n</net>\n</pnml>\n")
}

pub fn place(id: &str, tokens: u32) -> String {
    capped_place(id, tokens, 0)
}

pub fn capped_place(id: &str, tokens: u32, capacity: u32) -> String {
    format!(
        "<place id='{id}'><initialMarking><text>{tokens}</text></initialMarking>\
         <capacity><text>{capacity}</text></capacity></place>"
    )
}

pub fn arc(source: &str, target: &str, kind: &str, weight: u32) -> String {
    format!(
        "<arc source='{source}' target='{target}' type='{kind}'>\
         <inscription><text>{weight}</text></inscription></arc>"
    )
}

/// A transition with an arc of weight 1 for each mention of a place.
pub fn transition(id: &str, inputs: &[&str], outputs: &[&str]) -> String {
    let inputs = inputs.iter().map(|place| arc(place, id, "normal", 1));
    let outputs = outputs.iter().map(|place| arc(id, place, "normal", 1));
    format!("<transition id='{id}'/>") + &inputs.chain(outputs).collect::<String>()
}

pub fn try_read(bytes: impl AsRef<[u8]>, context: &Context) -> Result<PetriNet, Error> {
    PetriNet::from_reader("net.pnml", bytes.as_ref(), context)
}

pub fn read(bytes: impl AsRef<[u8]>) -> PetriNet {
    try_read(bytes, &Context::default()).unwrap()
}

pub fn refusal(bytes: impl AsRef<[u8]>) -> Error {
    try_read(bytes, &Context::default()).unwrap_err()
}

/// Keeps to a limit, so that a net wrongly left to grow fails its test and nothing else.
pub fn try_check(bytes: impl AsRef<[u8]>) -> Result<PetriVerdict, Error> {
    read(bytes).check(&Context::default().with_max_memory(64 << 20))
}

pub fn check(bytes: impl AsRef<[u8]>) -> PetriVerdict {
    try_check(bytes).unwrap()
}

/// Returns the [`support::triples`] of a net's LTS, whose labels must be valid UTF-8.
pub fn triples(lts: &Lts) -> Vec<(usize, String, usize)> {
    for step in lts.states().flat_map(|state| lts.outgoing(state)) {
        str::from_utf8(lts.label(step.label)).unwrap();
    }
    support::triples(lts)
}

/// The LTS as `0 a 1, 1 b 0`, and all the notes.
pub fn graph_and_notes(bytes: impl AsRef<[u8]>) -> (String, String) {
    graph_with(bytes, &ReadOptions::default()).unwrap()
}

pub fn analyse(bytes: impl AsRef<[u8]>, questions: Questions) -> Analysis {
    let context = Context::default().with_max_memory(64 << 20);
    read(bytes).analyse(questions, &context).unwrap()
}

pub fn graph_with(
    bytes: impl AsRef<[u8]>,
    options: &ReadOptions,
) -> Result<(String, String), Error> {
    let (lts, notes) = with_notes(|context| {
        PetriNet::from_reader_with("net.pnml", bytes.as_ref(), options, context)?.unfold(context)
    });
    let lines: Vec<String> = (triples(&lts?).iter())
        .map(|(source, label, target)| format!("{source} {label} {target}"))
        .collect();
    Ok((lines.join(", "), notes))
}

/// The LTS of a file that gives no cause for a note.
pub fn graph(bytes: impl AsRef<[u8]>) -> String {
    let (graph, notes) = graph_and_notes(bytes);
    assert_eq!(notes, "");
    graph
}
