//! The C and the Rust kernel allow just the moves that yardnet does, in every state.

use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::path::Path;
use std::process::Command;

use yardnet::export::{Format, Options, export};
use yardnet::{Context, Net, Selection, Yard, check, synthesize};

use crate::support::general_yard::general_yards;
use crate::support::{stderr, stdout};

/// It finds all states, which it tells apart by their bytes, and prints each allowed move of each.
const C_DRIVER: &str = r#"
#define DRIVE(N) { \
    static N##_state states[20000]; int count = 1, done, move, known; \
    memset(states, 0x55, sizeof states); \
    N##_init(states); \
    for (done = 0; done < count; done++) for (move = -1; move <= N##_MOVES; move++) { \
        N##_state *next = &states[count]; \
        *next = states[done]; \
        N##_move(next, move); \
        if (!N##_may_move(&states[done], move)) { if (memcmp(next, &states[done], sizeof *next)) return 1; continue; } \
        printf("%s|%s|%s\n", N##_trains[N##_moves[move].train].name, N##_moves[move].from, N##_moves[move].to); \
        for (known = 0; memcmp(&states[known], next, sizeof *next); known++); \
        count += known == count; \
    } \
    printf("%d\n\n", count); }
"#;

const RUST_DRIVER: &str = r#"
macro_rules! drive { ($n:ident) => {{
    let mut open = vec![$n::State::new()];
    let mut seen: std::collections::BTreeSet<_> = open.iter().cloned().collect();
    while let Some(state) = open.pop() { for number in 0..=$n::MOVES {
        let mut next = state.clone();
        next.make_move(number);
        if !state.may_move(number) { assert_eq!(next, state); continue; }
        let step = &$n::STEPS[number];
        println!("{}|{}|{}", $n::TRAINS[step.train].name, step.from, step.to);
        if seen.insert(next.clone()) { open.push(next); }
    } }
    println!("{}\n", seen.len());
}} }
"#;

/// Returns random yards, the same mended, and some odd ones. Yard `k` is called `yk`.
fn nets(count: u64) -> Vec<Net> {
    let mut texts = Vec::new();
    for yard in general_yards(count, 3) {
        let mended = synthesize(&yard.yard(), &Selection::default(), &Context::default()).unwrap();
        texts.push(yard.toml());
        texts.extend(
            mended
                .filter(|it| !it.sections.is_empty())
                .map(|it| it.text),
        );
    }
    let (long, hostile) = ("é".repeat(2500), r#"'*/ "%s\ ??/ ü1 {{x}}'"#);
    for trains in [
        "train = []".to_owned(),
        "train = [{ mission = [1] }]".to_owned(),
        format!("train = [{{ name = {hostile}, mission = ['int', {hostile}, '{long}'] }}]"),
    ] {
        texts.push(format!("name = \"random\"\n{trains}"));
    }
    let net = |(index, text): (usize, String)| {
        let text = text.replace("\"random\"", &format!("'y{index}'"));
        Net::new(
            &Yard::parse(&text, "y.toml").unwrap(),
            &Selection::default(),
        )
        .unwrap()
    };
    texts.into_iter().enumerate().map(net).collect()
}

fn write(nets: &[Net], format: Format, extension: &str, folder: &Path) {
    for net in nets {
        let name = format!("{}.{extension}", net.name());
        let files = export(net, Options::new(format), &name, &Context::default()).unwrap();
        fs::write(folder.join(name), &files[0].text).unwrap();
    }
}

/// Runs a command, which must succeed with no warning.
fn run(folder: &Path, line: &str) -> String {
    let mut words = line.split(' ');
    let program = words.next().unwrap();
    let program = if program == "driver" {
        folder.join(program)
    } else {
        program.into()
    };
    let output = Command::new(program)
        .args(words)
        .current_dir(folder)
        .output()
        .unwrap();
    assert!(
        output.status.success() && output.stderr.is_empty(),
        "{line}: {}",
        stderr(&output)
    );
    stdout(&output)
}

fn assert_driven(nets: &[Net], printed: &str) {
    assert_eq!(printed.split_terminator("\n\n").count(), nets.len());
    for (net, printed) in nets.iter().zip(printed.split_terminator("\n\n")) {
        let mut expected = BTreeMap::<String, u64>::new();
        let (mut open, mut seen) = (vec![net.start()], HashSet::from([net.start()]));
        while let Some(state) = open.pop() {
            for (step, next) in state.successors() {
                *expected
                    .entry(format!("{}|{}|{}", step.name, step.from, step.to))
                    .or_default() += 1;
                open.extend(seen.insert(next.clone()).then_some(next));
            }
        }
        let (mut lines, mut found) = (printed.lines(), BTreeMap::new());
        let states = check(net, &Context::default()).unwrap().states;
        assert_eq!(
            lines.next_back(),
            Some(&*states.to_string()),
            "{}",
            net.name()
        );
        lines.for_each(|line| *found.entry(line.to_owned()).or_default() += 1);
        assert_eq!(found, expected, "{}", net.name());
    }
}

#[test]
#[ignore = "needs gcc"]
fn the_c_kernel_has_the_states_and_moves_of_random_yards() {
    const GCC: &str = "gcc -std=c99 -Wall -Wextra -pedantic";
    let (nets, folder) = (nets(80), tempfile::tempdir().unwrap());
    let folder = folder.path();
    write(&nets, Format::C, "h", folder);
    let each = |line: &str| String::from_iter(nets.iter().map(|net| line.replace('@', net.name())));
    let (headers, calls) = (
        each("#include \"@.h\"\n#include \"@.h\"\n"),
        each("DRIVE(@)\n"),
    );
    let text = format!(
        "{headers}#include <stdio.h>\n#include <string.h>\n{C_DRIVER}int main(void) {{\n{calls}return 0; }}\n"
    );
    fs::write(folder.join("driver.c"), text).unwrap();
    run(
        folder,
        &format!("{GCC} -fsanitize=undefined driver.c -o driver"),
    );
    assert_driven(&nets, &run(folder, "driver"));

    // Each header compiles alone, and its functions call nothing outside it.
    for net in &nets[nets.len() - 6..] {
        let name = net.name();
        run(
            folder,
            &format!("{GCC} -O2 -fkeep-inline-functions -c -x c {name}.h -o alone.o"),
        );
        assert_eq!(run(folder, "nm -u alone.o"), "");
    }
}

#[test]
#[ignore = "needs rustc on the PATH"]
fn the_rust_kernel_has_the_states_and_moves_of_random_yards() {
    let (nets, folder) = (nets(30), tempfile::tempdir().unwrap());
    let folder = folder.path();
    write(&nets, Format::Rust, "rs", folder);
    let each = |line: &str| String::from_iter(nets.iter().map(|net| line.replace('@', net.name())));
    let text = format!(
        "{}{RUST_DRIVER}fn main() {{\n{}}}\n",
        each("mod @;\n"),
        each("drive!(@);\n")
    );
    fs::write(folder.join("driver.rs"), text).unwrap();
    run(folder, "rustc --edition 2024 driver.rs");
    assert_driven(&nets, &run(folder, "driver"));
    run(folder, "rustc --crate-type lib -D missing-docs y0.rs");
}
