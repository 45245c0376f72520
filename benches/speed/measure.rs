//! Times whole processes.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

/// A command line, run in the benchmark's scratch folder.
pub struct Job {
    folder: PathBuf,
    words: Vec<String>,
    /// Removed before each run, so that no run pays for deleting the last one's file.
    output: Option<PathBuf>,
}

/// The time of one run, and its two streams.
type Run = (f64, String, String);

pub struct Measured {
    pub seconds: f64,
    pub megabytes: f64,
    pub stdout: String,
    pub stderr: String,
}

impl Job {
    /// The words of `line` are parted by single spaces. `yardnet` is this build's binary.
    pub fn new(folder: &Path, line: &str) -> Self {
        let word = |word| {
            if word == "yardnet" {
                env!("CARGO_BIN_EXE_yardnet")
            } else {
                word
            }
        };
        Self {
            folder: folder.to_owned(),
            words: line.split(' ').map(|w| word(w).to_owned()).collect(),
            output: None,
        }
    }

    pub fn writing(mut self, name: &str) -> Self {
        self.output = Some(self.folder.join(name));
        self
    }

    /// Runs it once, after `wrapper`, and returns its exit code, the time and both streams.
    fn attempt(&self, wrapper: &[&str]) -> (Option<i32>, Run) {
        if let Some(output) = self.output.as_ref().filter(|output| output.exists()) {
            std::fs::remove_file(output).unwrap();
        }
        let words: Vec<&str> = wrapper
            .iter()
            .copied()
            .chain(self.words.iter().map(String::as_str))
            .collect();
        let began = Instant::now();
        let run = Command::new(words[0])
            .args(&words[1..])
            .current_dir(&self.folder)
            .stdin(Stdio::null())
            .output();
        let seconds = began.elapsed().as_secs_f64();
        let run = run.unwrap_or_else(|error| panic!("cannot run {}: {error}", words[0]));
        let [stdout, stderr] =
            [run.stdout, run.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        (run.status.code(), (seconds, stdout, stderr))
    }

    fn run(&self, wrapper: &[&str]) -> Run {
        let (code, run) = self.attempt(wrapper);
        assert!(
            matches!(code, Some(0 | 1)),
            "{:?} failed: {}",
            self.words,
            run.2
        );
        run
    }

    pub fn once(&self) -> String {
        self.run(&[]).1
    }

    /// One run, under GNU time that gives the peak memory.
    pub fn measure_once(&self) -> Measured {
        Measured::under_time(self.run(&["time", "-f", "%M"]))
    }

    /// The same, but a job that fails or passes the time limit gives the cause.
    pub fn measure_within(&self, seconds: u32) -> Result<Measured, String> {
        match self.attempt(&["time", "-f", "%M", "timeout", &seconds.to_string()]) {
            (Some(0 | 1), run) => Ok(Measured::under_time(run)),
            (Some(124), _) => Err(format!("over {seconds} s")),
            (code, _) => Err(code.map_or("killed".into(), |code| format!("exit {code}"))),
        }
    }

    /// The median time of `runs` runs, after one that gives the peak memory.
    pub fn measure(&self, runs: usize) -> Measured {
        let first = self.measure_once();
        let mut times: Vec<f64> = (0..runs).map(|_| self.run(&[]).0).collect();
        times.sort_by(f64::total_cmp);
        Measured {
            seconds: times[runs / 2],
            ..first
        }
    }
}

impl Measured {
    fn under_time((seconds, stdout, stderr): Run) -> Self {
        let kibibytes: f64 = stderr
            .lines()
            .last()
            .and_then(|line| line.parse().ok())
            .expect("GNU time prints a size");
        Self {
            seconds,
            megabytes: kibibytes * 1024.0 / 1e6,
            stdout,
            stderr,
        }
    }

    /// A count from yardnet's JSON.
    pub fn count(&self, key: &str) -> f64 {
        serde_json::from_str::<serde_json::Value>(&self.stdout).unwrap()[key]
            .as_f64()
            .unwrap()
    }

    pub fn print(&self, job: &str, remark: &str) {
        println!(
            "| {job} | {:.3} s | {:.0} MB | {remark} |",
            self.seconds, self.megabytes
        );
    }
}
