//! `yardnet crosscheck`, with shell scripts in place of the checkers.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::TempDir;

use crate::support::{sample, stderr, stdout, with_default_signals};

/// Starts a child of its own, reports both process ids, and never ends.
const HANGS: &str = r#"
command -p sleep 300 &
echo "$$ $!" > "$MOCKS/pids.part"; command -p mv "$MOCKS/pids.part" "$MOCKS/pids"
wait"#;

/// A folder of mock checkers, which is the whole PATH, and a folder for temporary files.
struct Mocks(TempDir);

impl Mocks {
    fn new(scripts: &[(&str, &str)]) -> Self {
        let mocks = Self(TempDir::new().unwrap());
        fs::create_dir(mocks.path("tmp")).unwrap();
        for (name, script) in scripts {
            // Another thread's child can inherit a file that is open for writing here, and then the
            // file cannot be run. So a child writes it.
            let mut write = Command::new("sh");
            write.args([
                "-c",
                r#"printf '#!/bin/sh\n%s\n' "$1" > "$2""#,
                "sh",
                script,
            ]);
            assert!(write.arg(mocks.path(name)).status().unwrap().success());
            fs::set_permissions(mocks.path(name), fs::Permissions::from_mode(0o755)).unwrap();
        }
        mocks
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// On two trains of oneway8, which hold and have 44 states, unless `args` pick others.
    fn command(&self, args: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_yardnet"));
        command.arg("crosscheck").arg(sample("oneway8")).args(args);
        if !args.contains(&"--first") {
            command.args(["--first", "2"]);
        }
        command
            .env("PATH", self.0.path())
            .env("MOCKS", self.0.path());
        command.env("TMPDIR", self.path("tmp"));
        command
    }

    /// The exit code, and the JSON of the checker `tool`.
    fn ask(&self, tool: &str, args: &[&str]) -> (i32, Value) {
        let output = self.command(args).arg("--json").output().unwrap();
        let json: Value = serde_json::from_slice(&output.stdout)
            .unwrap_or_else(|_| panic!("no JSON: {}", stderr(&output)));
        let code = output.status.code().unwrap();
        assert_eq!(json["agree"], code == 0);
        self.assert_no_files_are_left();
        let mut rows = json["checkers"].as_array().unwrap().iter();
        (code, rows.find(|row| row["tool"] == tool).unwrap().clone())
    }

    fn assert_no_files_are_left(&self) {
        assert_eq!(fs::read_dir(self.path("tmp")).unwrap().count(), 0);
    }

    fn assert_the_hanging_checker_has_ended(&self) {
        let pids = fs::read_to_string(self.path("pids")).unwrap();
        for pid in pids.split_whitespace() {
            wait_until(|| {
                let state = Command::new("ps").args(["-o", "stat=", "-p", pid]).output();
                matches!(stdout(&state.unwrap()).trim().get(..1), None | Some("Z"))
            });
        }
    }
}

fn wait_until(done: impl Fn() -> bool) {
    let start = Instant::now();
    while !done() {
        assert!(start.elapsed() < Duration::from_secs(60), "it never came");
        std::thread::sleep(Duration::from_millis(10));
    }
}

fn nusmv(states: &str, deadlock_free: bool, holds: bool) -> String {
    format!(
        "echo '-- specification AG (moving | arrived)  is {deadlock_free}'
         echo '-- specification AG (EF arrived)  is {holds}'
         echo 'reachable states: {states} (2^5) out of 49 (2^6)'"
    )
}

#[test]
fn a_right_answer_is_shown_beside_yardnets() {
    let mocks = Mocks::new(&[("NuSMV", &nusmv("44", true, true))]);
    let output = mocks.command(&[]).output().unwrap();
    assert_eq!(output.status.code(), Some(0));
    let table = stdout(&output);
    let row = |tool: &str| {
        let line = table.lines().find(|line| line.starts_with(tool)).unwrap();
        let words = line.split_whitespace().filter(|word| !word.contains('.'));
        words.collect::<Vec<_>>().join(" ")
    };
    assert_eq!(row("yardnet"), "yardnet 44 holds s");
    assert_eq!(row("NuSMV"), "NuSMV 44 holds s agrees");
    assert_eq!(row("SPIN"), "SPIN - - - not installed");
}

#[test]
fn a_wrong_count_or_verdict_gives_exit_1_even_if_another_checker_agrees() {
    let tlc = "echo 'No error has been found. 66 states generated, 44 distinct states found'";
    for (script, detail) in [
        (
            nusmv("45", true, true),
            "states: 45, where yardnet finds 44",
        ),
        (
            nusmv("44", true, false),
            "holds: false, where yardnet finds",
        ),
        (nusmv("44", false, false), "deadlock-free: false"),
    ] {
        let mocks = Mocks::new(&[("NuSMV", &script), ("tlc", tlc)]);
        let (code, row) = mocks.ask("NuSMV", &[]);
        assert_eq!((code, &row["status"]), (1, &"disagrees".into()));
        assert!(row["detail"].as_str().unwrap().starts_with(detail), "{row}");
        assert_eq!(mocks.ask("TLC", &[]).1["status"], "agrees");
    }
}

#[test]
fn a_rounded_count_agrees_only_if_yardnets_rounds_to_it() {
    for (printed, code) in [("1.63654e+06", 0), ("1.63653e+06", 1)] {
        let mocks = Mocks::new(&[("NuSMV", &nusmv(printed, true, true))]);
        let (found, row) = mocks.ask("NuSMV", &["--first", "8"]);
        assert_eq!((found, &row["rounded"]), (code, &true.into()));
    }
}

#[test]
fn a_checker_that_fails_or_cannot_be_read_never_agrees() {
    let checkers: [(&str, &[&str]); 6] = [
        ("SPIN", &["spin", "cc"]),
        ("TLC", &["tlc"]),
        ("NuSMV", &["NuSMV"]),
        ("cpncheck", &["cpncheck"]),
        ("OpenProcess", &["openprocess", "python3"]),
        ("mCRL2", &["mcrl22lps", "lps2lts", "lps2pbes", "pbessolve"]),
    ];
    for (tool, programs) in checkers {
        for script in ["exit 0", "echo 44 true; exit 0", "exit 7", "kill -9 $$"] {
            let scripts: Vec<_> = programs.iter().map(|&name| (name, script)).collect();
            let (code, row) = Mocks::new(&scripts).ask(tool, &[]);
            assert_eq!((code, &row["status"]), (2, &"failed".into()), "{row}");
        }
    }
}

#[test]
fn half_an_answer_is_no_answer() {
    let right = nusmv("44", true, true);
    let (_, no_first_line) = right.split_once('\n').unwrap();
    let unfinished = "echo 'Progress: 66 states generated, 44 distinct states found'";
    for (tool, program, script) in [
        ("NuSMV", "NuSMV", no_first_line),
        ("NuSMV", "NuSMV", &format!("{right}\nexit 1")),
        ("TLC", "tlc", unfinished),
    ] {
        let (code, row) = Mocks::new(&[(program, script)]).ask(tool, &[]);
        assert_eq!((code, &row["status"]), (2, &"failed".into()), "{row}");
    }
}

#[test]
fn a_missing_checker_is_an_error_if_it_was_asked_for_or_there_is_no_other() {
    let some = Mocks::new(&[("NuSMV", &nusmv("44", true, true))]);
    for (mocks, args, message) in [
        (&Mocks::new(&[]), &[][..], "no checker is installed"),
        (&some, &["--checkers", "nusmv,tlc"], "TLC needs `tlc`"),
    ] {
        let output = mocks.command(args).output().unwrap();
        assert_eq!(output.status.code(), Some(2));
        assert!(stderr(&output).contains(message), "{}", stderr(&output));
    }
}

#[test]
fn spin_takes_any_c_compiler_and_needs_one() {
    for compiler in ["cc", "gcc", "clang"] {
        let mocks = Mocks::new(&[("spin", "exit 0"), (compiler, "exit 7")]);
        assert_eq!(
            mocks.ask("SPIN", &[]).1["detail"],
            format!("{compiler} exited with 7")
        );
    }
    let mocks = Mocks::new(&[("spin", "exit 0"), ("NuSMV", &nusmv("44", true, true))]);
    assert_eq!(mocks.ask("SPIN", &[]).1["status"], "not-installed");
}

#[test]
fn the_time_limit_ends_a_checker_and_its_children() {
    let mocks = Mocks::new(&[("tlc", HANGS), ("NuSMV", &nusmv("44", true, true))]);
    for (checkers, code) in [("tlc", 3), ("tlc,nusmv", 0)] {
        let (found, row) = mocks.ask("TLC", &["--timeout", "2", "--checkers", checkers]);
        assert_eq!((found, &row["status"]), (code, &"timed-out".into()));
        mocks.assert_the_hanging_checker_has_ended();
    }
}

#[test]
fn no_signal_leaves_a_process_or_a_file_behind() {
    for signal in ["INT", "TERM", "KILL"] {
        let mocks = Mocks::new(&[("tlc", HANGS)]);
        let mut command = mocks.command(&[]);
        with_default_signals(&mut command).stderr(Stdio::piped());
        let child = command.spawn().unwrap();
        wait_until(|| mocks.path("pids").exists());
        let kill = format!("kill -s {signal} {}", child.id());
        let killed = Command::new("sh").args(["-c", &kill]).status();
        assert!(killed.unwrap().success());
        assert!(!child.wait_with_output().unwrap().status.success());
        mocks.assert_no_files_are_left();
        mocks.assert_the_hanging_checker_has_ended();
    }
}
