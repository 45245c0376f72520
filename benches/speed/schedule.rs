//! `schedule` on the public dispatching snapshots, against SPIN's time for oneway8.

use std::fs;
use std::path::Path;

use crate::measure::{Job, Measured};

/// Prints a row for all route tables together, one for the slowest, and one for each DISPLIB file.
pub fn snapshots(folder: &Path, spin_seconds: f64) {
    let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/corpus/dispatching");
    let Ok(expected) = fs::read_to_string(corpus.join("expected.tsv")) else {
        println!("| `schedule` | | | not run: the snapshots are missing |");
        return;
    };
    let print = |run: &Measured, job: &str| {
        let ratio = spin_seconds / run.seconds;
        run.print(
            &format!("`schedule` {job}"),
            &format!("{ratio:.0} × as fast as SPIN's check"),
        );
    };
    let mut tables = Vec::new();
    for row in expected.lines().skip(1) {
        let row: Vec<&str> = row.split('\t').collect();
        fs::copy(corpus.join(row[0]), folder.join(row[0])).unwrap();
        let run = Job::new(folder, &format!("yardnet schedule {} --json", row[0])).measure(5);
        let found: serde_json::Value = serde_json::from_str(&run.stdout).unwrap();
        assert_eq!(found["possible"], row[1] == "yes", "{}", row[0]);
        let name = row[0].trim_end_matches(".json.gz");
        match name.strip_prefix("displib_") {
            Some(name) => print(&run, &format!("DISPLIB {name}")),
            None => tables.push((name, run)),
        }
    }
    let all = Measured {
        seconds: tables.iter().map(|table| table.1.seconds).sum(),
        megabytes: tables
            .iter()
            .map(|table| table.1.megabytes)
            .fold(0.0, f64::max),
        stdout: String::new(),
        stderr: String::new(),
    };
    print(
        &all,
        &format!("all {} route tables, one after another", tables.len()),
    );
    if let Some((name, run)) = tables
        .iter()
        .max_by(|a, b| a.1.seconds.total_cmp(&b.1.seconds))
    {
        print(run, &format!("the slowest of them, {name}"));
    }
}
