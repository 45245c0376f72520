//! `yardnet crosscheck` on Windows, with batch files in place of the checkers.

use std::fs;
use std::time::Duration;

use serde_json::Value;
use tempfile::TempDir;

use crate::support::{json, yardnet};

/// Runs the checker NuSMV as the batch file `script`. Returns its row, and the folder of that file.
fn ask(script: &str, timeout: &str) -> (Value, TempDir) {
    let mocks = TempDir::with_prefix("with a blank").unwrap();
    let temporary = TempDir::new().unwrap();
    let script = format!("@echo off\n{script}\n").replace('\n', "\r\n");
    fs::write(mocks.path().join("NuSMV.bat"), script).unwrap();
    let found = json(
        yardnet()
            .args(["crosscheck", "nets/oneway8.toml", "--first", "2"])
            .args(["--checkers", "nusmv", "--timeout", timeout])
            .env("PATH", mocks.path())
            .env("MOCKS", mocks.path())
            .env("TMP", temporary.path()),
    );
    assert_eq!(fs::read_dir(&temporary).unwrap().count(), 0);
    (found["checkers"][0].clone(), mocks)
}

#[test]
fn an_answer_with_crlf_line_ends_is_compared() {
    for (states, status) in [(44, "agrees"), (45, "disagrees")] {
        let script = format!(
            "if not exist yard.smv exit 1\n\
             echo -- specification AG moving  is true\n\
             echo -- specification AG EF arrived  is true\n\
             echo reachable states: {states} out of 49"
        );
        let (row, _) = ask(&script, "60");
        assert_eq!(row["status"], status, "{row}");
    }
}

#[test]
fn the_time_limit_ends_a_checker_and_its_children() {
    // The batch file starts itself again, and that child keeps writing to a file.
    let script = "if \"%1\"==\"child\" goto child\n\
        \"%ComSpec%\" /c \"%MOCKS%\\NuSMV.bat\" child\n\
        exit 0\n\
        :child\n\
        for /l %%n in (1,1,5000000) do echo %%n>>\"%MOCKS%\\pulse\"";
    let (row, mocks) = ask(script, "5");
    assert_eq!(row["status"], "timed-out", "{row}");
    let pulse = || {
        std::thread::sleep(Duration::from_millis(500));
        mocks.path().join("pulse").metadata().unwrap().len()
    };
    assert_eq!(pulse(), pulse());
}
