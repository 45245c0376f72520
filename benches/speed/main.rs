//! yardnet against SPIN and `cp`, whole process, as Markdown tables. Needs spin, gcc and GNU time.
//!
//! `cargo bench --bench speed` takes two minutes. `-- large` adds the longest jobs, and
//! `-- schedule` stops after the dispatching snapshots.
//! `-- contest` runs the large Petri nets instead, against GreatSPN.
//! `-- questions` counts the contest's formulas that are answered instead, against TAPAAL.
//! `-- synthesize` times the search for sections and monitors instead, against `check`.
//! `-- compose` times parallel composition instead, against mCRL2 if that is on the PATH.
//! `-- verify` times formulas instead, against mCRL2 if that is on the PATH.
//! `-- refinement` times inclusion and failures refinement instead, against mCRL2's ltscompare.
//! `-- views` times quotients of systems too large to list instead, against the grid and sigrefmc.
//! `-- cpn` times `check` on nets of CPN Tools instead, against SPIN and cpncheck.
//! `-- growth` prints the cost of ten times the size instead, for nine families of inputs.
//! `-- distributed` times `minimize` in several processes instead, against one.

mod chain;
mod compose;
mod contest;
mod cpn;
mod distributed;
mod growth;
mod measure;
mod metros;
mod questions;
mod refinement;
mod schedule;
mod supervisors;
#[path = "../../tests/support/tight_yard.rs"]
mod tight_yard;
mod verify;
mod views;

use std::fs;
use std::path::Path;

use measure::{Job, Measured};

/// What SPIN manages on oneway8.
struct Pace {
    seconds: f64,
    states: f64,
    transitions: f64,
}

fn main() {
    let scratch = tempfile::tempdir().unwrap();
    let (folder, root) = (scratch.path(), Path::new(env!("CARGO_MANIFEST_DIR")));
    if std::env::args().any(|argument| argument == "contest") {
        return contest::large_nets(folder, root);
    }
    if std::env::args().any(|argument| argument == "questions") {
        return questions::all(folder, root);
    }
    if std::env::args().any(|argument| argument == "growth") {
        return growth::all(folder);
    }
    for yard in ["oneway8", "roundtrip8", "complete8", "complete12"] {
        fs::copy(root.join(format!("nets/{yard}.toml")), folder.join(yard)).unwrap();
    }
    println!("| job | time | peak memory | against the peer |\n|---|--:|--:|---|");
    if std::env::args().any(|argument| argument == "compose") {
        return compose::all(folder);
    }
    if std::env::args().any(|argument| argument == "verify") {
        return verify::all(folder);
    }
    if std::env::args().any(|argument| argument == "refinement") {
        return refinement::against_ltscompare(folder, root);
    }
    if std::env::args().any(|argument| argument == "synthesize") {
        return supervisors::all(folder, root);
    }
    if std::env::args().any(|argument| argument == "views") {
        return views::all(folder, root);
    }
    if std::env::args().any(|argument| argument == "distributed") {
        return distributed::all(folder);
    }
    if std::env::args().any(|argument| argument == "cpn") {
        return cpn::all(folder, root);
    }
    let spin = oneway8(folder);
    schedule::snapshots(folder, spin.seconds);
    if std::env::args().any(|argument| argument == "schedule") {
        return;
    }
    metros::check(folder, spin.seconds);
    check(folder, "roundtrip8", 7, &spin);
    for net in ["Kanban-PT-00005", "Railroad-PT-010"] {
        if fs::copy(
            root.join(format!("../shared/corpus/pnml/{net}.pnml")),
            folder.join(net),
        )
        .is_err()
        {
            println!("| `check` {net} | | | not run: the net is missing |");
            continue;
        }
        let run = Job::new(
            folder,
            &format!("yardnet check {net} --engine hashed --json"),
        )
        .measure(5);
        let ratio = run.count("transitions") / run.seconds / spin.transitions;
        run.print(
            &format!("`check --engine hashed` {net}"),
            &format!("{ratio:.1} × SPIN's transitions a second"),
        );
    }
    if std::env::args().any(|argument| argument == "large") {
        large(folder);
    }
    by_trains(folder);
}

fn spin_on_oneway8(folder: &Path) -> Measured {
    Job::new(folder, "yardnet export oneway8 --to promela -o model.pml").once();
    Job::new(folder, "spin -a model.pml").once();
    Job::new(folder, "gcc -O3 -DSAFETY -DNOCLAIM -w -o pan pan.c").once();
    Job::new(folder, "./pan").measure(5)
}

fn oneway8(folder: &Path) -> Pace {
    let spin = spin_on_oneway8(folder);
    let check = Job::new(folder, "yardnet check oneway8 --json").measure(21);
    let stored = spin
        .stdout
        .lines()
        .find(|line| line.contains("states, stored"))
        .expect("SPIN's count");
    let stored: f64 = stored.split_whitespace().next().unwrap().parse().unwrap();
    assert!(
        spin.stdout.contains("errors: 0") && (stored - check.count("states")).abs() <= 2.0,
        "{}",
        spin.stdout
    );
    let pace = Pace {
        seconds: spin.seconds,
        states: stored / spin.seconds,
        transitions: check.count("transitions") / spin.seconds,
    };
    let rates = format!(
        "{:.2} million states and {:.1} million transitions a second",
        pace.states / 1e6,
        pace.transitions / 1e6
    );
    spin.print("SPIN's verifier on oneway8", &rates);
    check.print(
        "`check` oneway8",
        &format!("{:.0} × as fast as SPIN", pace.seconds / check.seconds),
    );

    let unfold = Job::new(folder, "yardnet unfold oneway8 -o lts.aut")
        .writing("lts.aut")
        .measure(11);
    let copy = Job::new(folder, "cp --reflink=never lts.aut copy.aut")
        .writing("copy.aut")
        .measure(11);
    let size = fs::metadata(folder.join("lts.aut")).unwrap().len() / 1_000_000;
    copy.print(&format!("`cp` of oneway8's .aut ({size} MB)"), "");
    unfold.print(
        "`unfold` oneway8",
        &format!("{:.1} × the time of `cp`", unfold.seconds / copy.seconds),
    );
    pace
}

fn check(folder: &Path, yard: &str, runs: usize, spin: &Pace) {
    let [one, two] = [1, 2].map(|threads| {
        Job::new(
            folder,
            &format!("yardnet check {yard} --json --engine grid --threads {threads}"),
        )
        .measure(runs)
    });
    let ratio = two.count("states") / two.seconds / spin.states;
    one.print(&format!("`check` {yard} `--engine grid`, one thread"), "");
    two.print(
        &format!("`check` {yard} `--engine grid`"),
        &format!(
            "{ratio:.0} × SPIN's states a second; {:.2} × one thread",
            one.seconds / two.seconds
        ),
    );
}

fn large(folder: &Path) {
    for line in [
        "synthesize roundtrip8 -o mended",
        "unfold roundtrip8 --first 7 -o large.aut",
        "unfold roundtrip8 --first 7 -o large.aut.gz",
    ] {
        Job::new(folder, &format!("yardnet {line}"))
            .writing("large.aut")
            .measure(1)
            .print(&format!("`{line}`"), "");
    }
}

fn by_trains(folder: &Path) {
    println!(
        "\n| trains | oneway8: states | time | memory | roundtrip8: states | time | memory |\n|--:|--:|--:|--:|--:|--:|--:|"
    );
    for trains in 4..=8 {
        let cells = ["oneway8", "roundtrip8"].map(|yard| {
            let run = Job::new(
                folder,
                &format!("yardnet check {yard} --first {trains} --json"),
            )
            .measure(5);
            format!(
                "{} | {:.0} ms | {:.0} MB",
                run.count("states"),
                run.seconds * 1e3,
                run.megabytes
            )
        });
        println!("| {trains} | {} |", cells.join(" | "));
    }
}
