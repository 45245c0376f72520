//! The cost of ten times the size, on families of inputs on which a naive method is quadratic or worse.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use num_bigint::BigUint;
use serde_json::value::RawValue;

use crate::measure::{Job, Measured};

/// A job is stopped after this many seconds.
const TIME_LIMIT: u32 = 20;

/// The name of the file that a job writes, if it writes one, starts with this.
const OUTPUT: &str = "output";

/// The arguments of a job, and the name and the text of each file that it reads.
type Inputs = (String, Vec<(&'static str, String)>);

struct Family {
    title: &'static str,
    /// This is the smaller of the two sizes.
    size: usize,
    job: fn(usize) -> Inputs,
    is_right: fn(usize, &Answer) -> bool,
}

/// What a job has printed and written.
struct Answer {
    /// The values are kept as text, because a count may have thousands of digits.
    json: HashMap<String, Box<RawValue>>,
    written: String,
}

impl Answer {
    fn has(&self, key: &str, value: impl ToString) -> bool {
        self.json[key].get() == value.to_string()
    }

    fn length(&self, key: &str) -> usize {
        let list: Vec<&RawValue> = serde_json::from_str(self.json[key].get()).unwrap();
        list.len()
    }
}

const FAMILIES: [Family; 9] = [
    Family {
        title: "`check`, trains that share nothing",
        size: 1000,
        job: |size| on_yard("check", apart(size)),
        is_right: |size, it| {
            it.has("holds", true) && it.has("states", BigUint::from(3_u8).pow(size as u32))
        },
    },
    Family {
        title: "`check --quick`, bystanders of one deadlock",
        size: 1000,
        job: |size| on_yard("check --quick", head_on(0) + &apart(size)),
        is_right: |_, it| it.has("holds", false) && it.length("needed_trains") == 2,
    },
    Family {
        title: "`synthesize`, pairs that meet head-on",
        size: 40,
        job: |size| on_yard("synthesize", (0..size).map(head_on).collect()),
        is_right: |size, it| it.has("holds", true) && it.length("sections") == size,
    },
    Family {
        title: "`check`, trains of length 2 on a ring",
        size: 4,
        job: |size| on_yard("check", ring(size, 4, "length = 2\n")),
        is_right: |_, it| it.has("holds", true),
    },
    Family {
        title: "`schedule`, trains on a ring",
        size: 20,
        job: |size| on_yard("schedule", ring(size, 3, "")),
        // Each train goes round at least once.
        is_right: |size, it| it.has("possible", true) && it.length("trace") >= 3 * size * size,
    },
    Family {
        title: "`report`, endpoints under one long train",
        size: 100,
        job: |size| {
            let keys = format!("length = {}\n", size / 2);
            on_yard("report -o output.html", train(0..size, &keys))
        },
        is_right: |size, it| it.has("states", size) && it.written.contains("<svg"),
    },
    Family {
        title: "`minimize --hide-file`, labels, with a rule for every other one",
        size: 10_000,
        job: |size| {
            let rules = (0..size).step_by(2).map(|k| format!("\"a({k})\"\n"));
            let rules = format!("hide\n{}", String::from_iter(rules));
            let line = "minimize labels.aut --hide-file rules.hid -o output.aut";
            (line.into(), vec![labels(size), ("rules.hid", rules)])
        },
        is_right: |size, it| {
            it.has("states", size) && it.written.matches("tau").count() == size / 2
        },
    },
    Family {
        title: "`verify 'forall k:Nat. [true*.a(k)]<true>true'`, labels",
        size: 10_000,
        job: |size| {
            let formula = ("all.mcf", "forall k:Nat. [true*.a(k)]<true>true".into());
            (
                "verify labels.aut -f all.mcf".into(),
                vec![labels(size), formula],
            )
        },
        is_right: |_, it| it.has("holds", true),
    },
    Family {
        title: "`compose -e strong`, copies of a two-state loop",
        size: 1000,
        job: |size| {
            let lts = ("loop.aut", "des (0,2,2)\n(0,a,1)\n(1,b,0)\n".into());
            (
                format!("compose -e strong{}", " loop.aut".repeat(size)),
                vec![lts],
            )
        },
        is_right: |size, it| it.has("inputs", size) && it.has("states", 2),
    },
];

pub fn all(folder: &Path) {
    println!(
        "| job, and what N counts | N | time | memory | at 10 N | memory | time grows | memory grows | faster than N |\n\
         |---|--:|--:|--:|--:|--:|--:|--:|---|"
    );
    for family in &FAMILIES {
        let runs = [family.size, 10 * family.size].map(|size| run(family, size, folder));
        let costs = runs.each_ref().map(|run| match run {
            Ok((run, _)) => format!("{:.3} s | {:.0} MB", run.seconds, run.megabytes),
            Err(cause) => format!("{cause} |"),
        });
        let mut ratios = "| |".to_owned();
        if let [Ok((small, before)), Ok((large, after))] = &runs {
            let sizes = [0, 1].map(|it| (["input", "output"][it], after[it] / before[it]));
            // Longer names and numbers alone make a text somewhat more than ten times as long.
            let steep = sizes.iter().filter(|it| it.1 > 20.0);
            ratios = format!(
                "{:.1} × | {:.1} × | {}",
                large.seconds / small.seconds,
                large.megabytes / small.megabytes,
                Vec::from_iter(steep.map(|(what, ratio)| format!("{what} {ratio:.0} ×")))
                    .join(", ")
            );
        }
        let (title, size) = (family.title, family.size);
        println!("| {title} | {size} | {} | {ratios} |", costs.join(" | "));
    }
}

/// Measures one job, checks its answer, and also returns the bytes of its input and of its output.
fn run(family: &Family, size: usize, parent: &Path) -> Result<(Measured, [f64; 2]), String> {
    let (folder, (line, files)) = (tempfile::tempdir_in(parent).unwrap(), (family.job)(size));
    for (name, text) in &files {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let job = Job::new(folder.path(), &format!("yardnet {line} --json"));
    let mut run = job.measure_within(TIME_LIMIT)?;
    if run.seconds < 1.0 {
        run = job.measure(3);
    }
    let output = line.split(' ').find(|word| word.starts_with(OUTPUT));
    let written = output.map(|name| fs::read_to_string(folder.path().join(name)).unwrap());
    let answer = Answer {
        json: serde_json::from_str(&run.stdout).unwrap(),
        written: written.unwrap_or_default(),
    };
    let is_right = (family.is_right)(size, &answer);
    assert!(is_right, "{} is wrong at {size}", family.title);
    let input: usize = files.iter().map(|file| file.1.len()).sum();
    let bytes = [input, run.stdout.len() + answer.written.len()];
    Ok((run, bytes.map(|bytes| bytes as f64)))
}

fn on_yard(command: &str, yard: String) -> Inputs {
    (format!("{command} yard.toml"), vec![("yard.toml", yard)])
}

fn train<E: std::fmt::Debug>(mission: impl Iterator<Item = E>, keys: &str) -> String {
    format!("[[train]]\n{keys}mission = {:?}\n", Vec::from_iter(mission))
}

/// Returns a train whose endpoints are these `letters`, each followed by `number`.
fn lettered(letters: &str, number: usize) -> String {
    train(letters.chars().map(|it| format!("{it}{number}")), "")
}

fn apart(trains: usize) -> String {
    (0..trains).map(|number| lettered("xyz", number)).collect()
}

fn head_on(number: usize) -> String {
    lettered("auvb", number) + &lettered("cvud", number)
}

/// Returns cyclic trains that start `gap` endpoints apart on one ring.
fn ring(trains: usize, gap: usize, keys: &str) -> String {
    let (length, keys) = (trains * gap, format!("cyclic = true\n{keys}"));
    let from = |start: usize| train((0..=length).map(|it| (start + it) % length), &keys);
    (0..length).step_by(gap).map(from).collect()
}

/// Returns a cycle on which each transition has a label of its own.
fn labels(count: usize) -> (&'static str, String) {
    let steps = (0..count).map(|k| format!("({k},\"a({k})\",{})\n", (k + 1) % count));
    let text = format!("des (0,{count},{count})\n{}", String::from_iter(steps));
    ("labels.aut", text)
}
