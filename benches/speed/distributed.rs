//! `minimize` in several processes on loopback, against one process on the same cores.

use std::path::Path;

use crate::measure::Job;

const JOB: &str = "yardnet minimize roundtrip8 --first 7 --observe move(0) --observe move(4) -o quotient.aut --json";

/// GNU time gives the peak of the largest process that was waited for, and process 0 waits for all.
pub fn all(folder: &Path) {
    for (equivalence, teams) in [("branching", &[2, 4, 8][..]), ("strong", &[4])] {
        let run = |options: &str| {
            let job = Job::new(folder, &format!("{JOB} -e {equivalence}{options}"));
            job.writing("quotient.aut").measure_once()
        };
        let alone = run("");
        let states = format!("{} states in the quotient", alone.count("states"));
        alone.print(&format!("{equivalence}, one process"), &states);
        for processes in teams {
            let shared = run(&format!(" --processes {processes}"));
            assert_eq!(shared.stdout, alone.stdout);
            let note = shared
                .stderr
                .lines()
                .find_map(|line| line.strip_prefix("note: "));
            let ratio = shared.seconds / alone.seconds;
            shared.print(
                &format!("{equivalence}, `--processes {processes}`"),
                &format!(
                    "{ratio:.1} × the time; {}",
                    note.expect("a note on the traffic")
                ),
            );
        }
    }
}
