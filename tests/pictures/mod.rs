//! The layout, the net exports and the report, judged by the files that users get.

mod behaviour;
mod cpn;
mod diagram;
mod net;
mod outside;
mod pnml;
mod report;
mod shapes;
mod xml;

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::general_yard::general_yards;
use crate::support::random_yard::{RandomYard, seeded_yards};
use yardnet::export::{Format, Options, export};
use yardnet::{Net, Selection, Yard};

const SAMPLES: [&str; 4] = ["oneway8", "complete8", "roundtrip8", "single-track"];
/// The yards in `yards/`, none of which has a `[layout]`.
const UNTUNED: [&str; 5] = ["junction", "crossing", "hostile", "station", "guards"];

fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn yard_path(name: &str) -> PathBuf {
    match UNTUNED.contains(&name) {
        true => in_project(&format!("tests/pictures/yards/{name}.toml")),
        false => crate::support::sample(name),
    }
}

fn yard_text(name: &str) -> String {
    fs::read_to_string(yard_path(name)).unwrap()
}

fn selected(text: &str, selection: &Selection) -> Net {
    Net::new(&Yard::parse(text, "test.toml").unwrap(), selection).unwrap()
}

fn parsed(text: &str) -> Net {
    selected(text, &Selection::default())
}

/// The samples, and the yards that are kept for these tests.
fn named_nets() -> Vec<Net> {
    let names = SAMPLES.iter().chain(&UNTUNED);
    names.map(|name| parsed(&yard_text(name))).collect()
}

/// Nets with no trains, no sections, one parked train, no endpoints, more than 255 positions, and a
/// choice of endpoints that no track leads to.
fn odd_nets() -> Vec<Net> {
    let oneway8 = yard_text("oneway8");
    let long: Vec<usize> = (0..260).map(|position| position % 130).collect();
    vec![
        selected(&oneway8, &Selection::default().first(0)),
        selected(&oneway8, &Selection::default().first(2).no_sections()),
        parsed("[[train]]\nmission = [1]"),
        parsed("train = [{ position = [{ name = 'a', next = ['b'] }, { name = 'b' }] }]"),
        parsed(&format!("[[train]]\nmission = {long:?}")),
        parsed("train = [{ enters = true, leaves = true, mission = [[1, 2]] }]"),
    ]
}

/// A yard whose one train has `count` routes to choose from.
fn wide_choice(count: u32) -> String {
    format!("[[train]]\nmission = [0, {:?}]", Vec::from_iter(1..=count))
}

fn every_kind_of_net() -> Vec<Net> {
    let random = seeded_yards(6, 4, 5);
    let mut nets = named_nets();
    nets.extend(
        odd_nets()
            .into_iter()
            .chain(random.iter().map(RandomYard::net)),
    );
    nets.extend(general_yards(6, 3).map(|yard| yard.net()));
    nets
}

fn written(net: &Net, options: Options) -> String {
    export(net, options, "net", &yardnet::Context::default())
        .unwrap()
        .remove(0)
        .text
}

fn exported(net: &Net, format: Format, coloured: bool) -> String {
    written(net, Options::new(format).coloured(coloured))
}
