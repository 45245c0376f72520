//! The formulas of the Model Checking Contest, against TAPAAL's verifypn where that is on `PATH`.
//!
//! yardnet gets 10 s for each file of 16 formulas, and verifypn 2 s for each formula. Without verifypn,
//! its counts are the recorded ones, which cover 15 of the nets. Further arguments pick `small`,
//! `coloured` or `coloured-large` in place of `large`, and nets by the start of their names.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

/// yardnet disagrees with the published answers to these, and `docs/performance.md` says why.
const DISPUTED: [(&str, &str, usize); 2] = [
    ("GPPP-PT-C0100N0000000010", "LTLCardinality", 1),
    ("UtahNoC-PT-none", "CTLCardinality", 6),
];

fn yardnet(net: &Path, formulas: &Path) -> Vec<Option<String>> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_yardnet"));
    command.arg("verify").arg(net).arg("-f").arg(formulas);
    let output = command
        .args(["--time-limit", "10", "--no-runs", "--json"])
        .output()
        .unwrap();
    let found: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    let answer = |it: &serde_json::Value| {
        let verdict = it["holds"]
            .as_bool()
            .map(|holds| if holds { "T" } else { "F" }.to_owned());
        verdict.or(it["bound"].as_u64().map(|it| it.to_string()))
    };
    found["results"]
        .as_array()
        .expect("there are results")
        .iter()
        .map(answer)
        .collect()
}

fn verifypn(folder: &Path, files: [&Path; 2], kind: &str) -> Vec<Option<String>> {
    for (source, name) in files.into_iter().zip(["model.pnml", "formulas.xml"]) {
        let mut text = flate2::read::GzDecoder::new(File::open(source).unwrap());
        std::io::copy(&mut text, &mut File::create(folder.join(name)).unwrap()).unwrap();
    }
    let answer = |number: usize| {
        let mut command = Command::new("timeout");
        command.args([
            "-s",
            "KILL",
            "2",
            "verifypn",
            "-n",
            "-x",
            &number.to_string(),
            "model.pnml",
            "formulas.xml",
        ]);
        let output = command
            .args((kind == "LTL").then_some("-ltl"))
            .current_dir(folder)
            .output()
            .unwrap();
        let printed = String::from_utf8_lossy(&output.stdout);
        let line = printed.lines().find(|it| it.starts_with("FORMULA "))?;
        match line.split_whitespace().nth(2)? {
            word @ ("TRUE" | "FALSE") => Some(word[..1].to_owned()),
            word => word.parse::<u64>().ok().map(|it| it.to_string()),
        }
    };
    (1..=16).map(answer).collect()
}

pub fn all(folder: &Path, root: &Path) {
    let corpus = root.join("../shared/corpus");
    let table = fs::read_to_string(corpus.join("questions/expected.tsv"))
        .expect("the reference files are there");
    let rows = Vec::from_iter(
        table
            .lines()
            .skip(1)
            .map(|it| Vec::from_iter(it.split('\t'))),
    );
    let arguments = std::env::args()
        .skip(1)
        .filter(|it| it != "questions" && !it.starts_with('-'));
    let (sets, prefixes): (Vec<_>, Vec<_>) =
        arguments.partition(|it| rows.iter().any(|row| row[1] == it));
    let is_picked = |row: &&Vec<&str>| {
        (sets.iter().any(|it| it == row[1]) || sets.is_empty() && row[1] == "large")
            && (prefixes.is_empty() || prefixes.iter().any(|it| row[0].starts_with(it)))
    };
    let has_peer = which::which("verifypn").is_ok();
    // Each kind has its formulas and yardnet's answers, and then those two and the peer's where it has run.
    let mut totals: BTreeMap<&str, [usize; 5]> = BTreeMap::new();
    for row in rows.iter().filter(is_picked) {
        let net = corpus.join(format!("contest/{}.pnml.gz", row[0]));
        let formulas = corpus.join(format!("questions/{}/{}.xml.gz", row[0], row[2]));
        let kind = row[2]
            .trim_end_matches("Cardinality")
            .trim_end_matches("Fireability");
        let count = |tool: &str, answers: Vec<Option<String>>| {
            let answers = answers.iter().zip(row[3].split(',')).enumerate();
            let given = answers.filter_map(|(index, (answer, expected))| {
                Some((index, answer.as_deref()?, expected))
            });
            let agreeing = given.filter(|&(index, answer, expected)| {
                let agrees = [answer, "?"].contains(&expected)
                    || DISPUTED.contains(&(row[0], row[2], index));
                assert!(
                    agrees || tool != "yardnet",
                    "{} {} {index}: {answer}",
                    row[0],
                    row[2]
                );
                agrees
            });
            agreeing.count()
        };
        let own = count("yardnet", yardnet(&net, &formulas));
        let peer = match has_peer {
            true => Some(count("verifypn", verifypn(folder, [&net, &formulas], kind))),
            false => row[4].parse().ok(),
        };
        eprintln!("{} {}: {own}, {peer:?}", row[0], row[2]);
        let added = peer.map_or([16, own, 0, 0, 0], |peer| [16, own, 16, own, peer]);
        (totals.entry(kind).or_default().iter_mut().zip(added))
            .for_each(|(total, more)| *total += more);
    }
    let source = if has_peer {
        "in this run"
    } else {
        "as recorded"
    };
    println!(
        "| kind | formulas | yardnet | formulas with verifypn | yardnet | verifypn, {source} |\n|---|--:|--:|--:|--:|--:|"
    );
    for (kind, [all, own, shared, own_shared, peer]) in totals {
        let share = |part: usize, whole: usize| 100.0 * part as f64 / whole.max(1) as f64;
        let [own, own_shared, peer] = [
            share(own, all),
            share(own_shared, shared),
            share(peer, shared),
        ];
        println!("| {kind} | {all} | {own:.1}% | {shared} | {own_shared:.1}% | {peer:.1}% |");
    }
}
