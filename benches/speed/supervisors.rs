//! Synthesis, against `check` on the same yard or net.

use std::fs;
use std::path::Path;

use crate::measure::Job;

pub fn all(folder: &Path, root: &Path) {
    let read = |path: &str| fs::read_to_string(root.join(path)).unwrap();
    let branch = read("tests/yard/branch12.toml");
    let eight = Vec::from_iter(branch.split("[[train]]").take(9)).join("[[train]]");
    let four = Vec::from_iter(branch.split("[[train]]").take(5)).join("[[train]]");
    let twice = four.clone() + &four.replace("name = \"", "name = \"second ");
    let mut inputs = vec![
        ("complete8".to_owned(), read("nets/complete8.toml")),
        ("complete12".to_owned(), read("nets/complete12.toml")),
        ("line10".to_owned(), read("tests/yard/line10.toml")),
        ("branch4".to_owned(), four),
        ("branch4x2".to_owned(), twice),
        ("branch8".to_owned(), eight),
        ("branch12".to_owned(), branch),
        ("uzam".to_owned(), read("tests/petri/nets/uzam.pnml")),
    ];
    let cell = read("tests/petri/nets/ezpeleta.pnml");
    inputs.extend(
        [2, 3, 4, 8, 16].map(|capacity| (format!("ezpeleta{capacity}"), enlarged(&cell, capacity))),
    );
    for (name, text) in inputs {
        fs::write(folder.join(&name), text).unwrap();
        let job = |line: &str| Job::new(folder, &format!("yardnet {line} --json")).measure(1);
        let (check, run) = (
            job(&format!("check {name}")),
            job(&format!("synthesize {name} -o mended")),
        );
        let found: serde_json::Value = serde_json::from_str(&run.stdout).unwrap();
        let remark = format!(
            "{} rules; {} of {} states kept, and {} safe ones lost; {:.1} × the time of `check`",
            found["sections"].as_array().unwrap().len(),
            found["states_after"],
            found["states_before"],
            found["lost"].as_u64().unwrap_or(0),
            run.seconds / check.seconds
        );
        run.print(&format!("`synthesize` {name}"), &remark);
        if name == "branch12" {
            let again = job("check mended");
            assert_eq!(again.count("states"), run.count("states_after"));
            again.print("`check` of the result", "");
            job("export mended --to tests -o cases").print("its test cases", "");
        }
    }
}

/// Gives each machine of the cell this `capacity` in place of 2, and adds jobs in proportion.
fn enlarged(cell: &str, capacity: u32) -> String {
    let marked = |place: &str, tokens: u32| format!(r#""{place}"><initialMarking><text>{tokens}<"#);
    let places = [
        ("M1", 2),
        ("M2", 2),
        ("M3", 2),
        ("M4", 2),
        ("I1", 3),
        ("I2", 11),
        ("I3", 7),
    ];
    places
        .into_iter()
        .fold(cell.to_owned(), |text, (place, tokens)| {
            text.replace(
                &marked(place, tokens),
                &marked(place, (tokens * capacity).div_ceil(2)),
            )
        })
}
