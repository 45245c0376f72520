//! The symbolic engine on large yards, against the grid on complete8 and against SPIN on oneway8.

use std::fs;
use std::path::Path;

use crate::measure::Job;
use crate::tight_yard::tight_yard;

/// Copies a yard of the repository, or else of the reference files, into `folder`.
fn fetch(folder: &Path, yard: &str) -> bool {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let copy = |from: &str| {
        fs::copy(
            root.join(from).join(format!("{yard}.toml")),
            folder.join(yard),
        )
        .is_ok()
    };
    let found = copy("nets") || copy("../shared/yards");
    if !found {
        println!("| `check` {yard} | | | not run: the yard is missing |");
    }
    found
}

/// A thousand trains that share no endpoint.
fn trains_apart() -> String {
    let train = |number: u32| {
        format!(
            "[[train]]\nmission = {:?}\n",
            [0, 1, 2].map(|it| 3 * number + it)
        )
    };
    (0..1000).map(train).collect()
}

/// `spin` is the time in seconds that SPIN took for oneway8.
pub fn check(folder: &Path, spin: f64) {
    let grid = Job::new(folder, "yardnet check complete8 --engine grid").measure(1);
    grid.print("`check` complete8 `--engine grid`", "");
    let yards = [
        "complete8",
        "complete12",
        "complete16",
        "trunk30",
        "trunk40",
        "line10",
        "line30",
        "round8",
        "cyclic8",
    ];
    for yard in yards.into_iter().filter(|yard| fetch(folder, yard)) {
        let runs = if yard == "complete16" { 1 } else { 5 };
        let run = Job::new(folder, &format!("yardnet check {yard} --json")).measure(runs);
        let (states, ratio) = (run.count("states"), grid.seconds / run.seconds);
        run.print(
            &format!("`check` {yard}"),
            &format!("{states:.1e} states; {ratio:.1} × as fast as the grid on complete8"),
        );
    }
    for (name, yard, remark) in [
        (
            "tight",
            tight_yard(3),
            "needs the encoding with a counter for each section",
        ),
        ("tangled", tight_yard(1), "needs the hashed engine's turns"),
        ("apart", trains_apart(), "needs the split into parts"),
    ] {
        fs::write(folder.join(name), yard).unwrap();
        let run = Job::new(folder, &format!("yardnet check {name} --json")).measure(5);
        let ratio = grid.seconds / run.seconds;
        run.print(
            &format!("`check` {name}"),
            &format!("{remark}; {ratio:.1} × as fast as the grid on complete8"),
        );
    }
    if fetch(folder, "line30") {
        let run = Job::new(folder, "yardnet check line30 --quick").measure(11);
        run.print(
            "`check` line30 `--quick`",
            &format!("{:.0} × as fast as SPIN on oneway8", spin / run.seconds),
        );
    }
}
