//! `compare --preorder` against ltscompare's antichain algorithms, on the five largest reference LTSs.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use crate::measure::{Job, Measured};

const FILES: [&str; 5] = ["onebit", "1394-fin", "lift3-init", "dining8", "flexray"];

/// Each question has an implementation, a specification, and the preorder's name in each tool.
const QUESTIONS: [[&str; 4]; 5] = [
    ["cut", "whole", "trace", "trace-ac"],
    ["cut", "whole", "weak-trace", "weak-trace-ac"],
    ["whole", "deterministic", "weak-trace", "weak-trace-ac"],
    ["cut", "whole", "failures", "weak-failures"],
    ["cut", "whole", "failures-divergence", "failures-divergence"],
];

/// ltscompare is stopped after this long, since it takes minutes on some of the questions.
const PEER_SECONDS: f64 = 20.0;

pub fn against_ltscompare(folder: &Path, root: &Path) {
    for file in FILES {
        let source = root.join(format!("../shared/corpus/lts/{file}.aut.gz"));
        if fs::copy(source, folder.join("source.aut.gz")).is_err() {
            println!("| {file} | | | not run: the file is missing |");
            continue;
        }
        write_inputs(folder);
        for [first, second, own_name, peer_name] in QUESTIONS {
            let files = format!("{first}.aut {second}.aut");
            let line = format!("yardnet compare {files} -e {own_name} --preorder --json");
            let own = measure(&Job::new(folder, &line));
            let job = format!("{file}: {first} in {second}, {own_name}");
            if which::which("ltscompare").is_err() {
                own.print(&job, "mCRL2 is not on the PATH");
                continue;
            }
            let summary: serde_json::Value = serde_json::from_str(&own.stdout).unwrap();
            let verdict = summary["equivalent"].to_string();
            let (over, seconds) = match ltscompare(folder, &format!("-p {peer_name} {files}")) {
                Some((seconds, answer)) => {
                    assert_eq!(verdict, answer.trim(), "{job}");
                    ("", seconds)
                }
                None => ("over ", PEER_SECONDS),
            };
            let ratio = seconds / own.seconds;
            let remark = format!(
                "{verdict}; {over}{ratio:.1} × as fast as ltscompare's {over}{seconds:.3} s"
            );
            own.print(&job, &remark);
        }
    }
}

/// Writes the LTS whole, without the transition two thirds of the way down, and as its weak trace
/// quotient. Both tools would settle an LTS against itself by bisimulation alone.
fn write_inputs(folder: &Path) {
    Job::new(folder, "yardnet unfold source.aut.gz -o whole.aut").once();
    Job::new(
        folder,
        "yardnet minimize whole.aut -e weak-trace -o deterministic.aut",
    )
    .once();
    let whole = fs::read_to_string(folder.join("whole.aut")).unwrap();
    let mut lines: Vec<&str> = whole.lines().collect();
    lines.remove(lines.len() * 2 / 3);
    let states = lines[0].rsplit(',').next().unwrap();
    let (count, body) = (lines.len() - 1, lines[1..].join("\n"));
    fs::write(
        folder.join("cut.aut"),
        format!("des (0,{count},{states}\n{body}\n"),
    )
    .unwrap();
}

/// Returns the time and the answer of ltscompare, unless it was stopped.
fn ltscompare(folder: &Path, arguments: &str) -> Option<(f64, String)> {
    const TIMED_OUT: i32 = 124;
    let (line, began) = (format!("ltscompare {arguments}"), Instant::now());
    let mut command = Command::new("timeout");
    command.arg(PEER_SECONDS.to_string()).args(line.split(' '));
    let output = command.current_dir(folder).output().unwrap();
    let mut seconds = began.elapsed().as_secs_f64();
    (output.status.code() != Some(TIMED_OUT)).then_some(())?;
    if seconds <= 1.0 {
        seconds = Job::new(folder, &line).measure(5).seconds;
    }
    Some((seconds, String::from_utf8(output.stdout).unwrap()))
}

/// Takes the median of five runs, unless one run takes over a second.
fn measure(job: &Job) -> Measured {
    let once = job.measure_once();
    if once.seconds > 1.0 {
        once
    } else {
        job.measure(5)
    }
}
