//! `yardnet verify`.

use std::fs;

use serde_json::json;
use tempfile::TempDir;

use crate::support::general_yard::general_yards;
use crate::support::{self, stderr, stdout, yardnet};

#[test]
fn a_trace_on_a_yard_is_as_long_as_that_of_check_and_can_be_replayed() {
    let folder = TempDir::new().unwrap();
    let (page, evidence) = (
        folder.path().join("why.html"),
        folder.path().join("why.aut"),
    );
    let yard = ["nets/single-track.toml", "--no-sections", "--first", "2"];
    let check = support::json(yardnet().arg("check").args(yard));
    let mut verify = yardnet();
    verify
        .arg("verify")
        .args(yard)
        .arg("[true*]<true>true")
        .arg("--report")
        .arg(&page)
        .arg("--evidence")
        .arg(&evidence);
    let found = support::json(&mut verify);
    let lengths = [&found["results"][0], &check].map(|it| it["trace"].as_array().unwrap().len());
    assert_eq!(found["results"][0]["end"], check["end"]);
    assert_eq!((&found["holds"], lengths[0]), (&json!(false), lengths[1]));
    assert!(
        fs::read_to_string(page)
            .unwrap()
            .contains("A shortest trace to where it fails")
    );
    yardnet()
        .arg("verify")
        .arg(evidence)
        .arg("[true*]<true>true")
        .assert()
        .code(1);
}

#[test]
fn a_report_whose_name_ends_in_svg_is_the_diagram() {
    let folder = TempDir::new().unwrap();
    let written = |command: &str, options: &[&str]| {
        let path = folder.path().join(command).with_extension("svg");
        let mut run = yardnet();
        run.args([command, "nets/passing-loop.toml"]).args(options);
        run.arg(&path).assert().success();
        fs::read_to_string(path).unwrap()
    };
    assert_eq!(
        written("verify", &["true", "--report"]),
        written("report", &["-o"])
    );
}

#[test]
fn several_formulas_notes_and_warnings() {
    let folder = TempDir::new().unwrap();
    for (name, text) in [
        ("l.aut", "des (0,2,2)\n(0,\"r(d1)\",1)\n(0,\"r(d2)\",1)\n"),
        ("all.mcf", "forall d: D. <r(d)>true"),
        ("d.mcrl2", "sort D = struct d1 | d2 | d3;"),
    ] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let run = |line: &str| {
        yardnet()
            .current_dir(&folder)
            .args(line.split(' '))
            .output()
            .unwrap()
    };
    let guessed = run("verify l.aut -f all.mcf");
    assert!(
        guessed.status.success() && stderr(&guessed).contains("values in the labels: d1 and d2")
    );
    let both = run("verify l.aut <true>true -f all.mcf --data d.mcrl2");
    assert_eq!(
        (both.status.code(), &*stdout(&both)),
        (
            Some(1),
            "holds: <true>true\ndoes not hold: all.mcf\nThere is no run: no single run can show that the formula fails.\n"
        )
    );
    for (line, code, message) in [
        ("verify l.aut [r(d3)]false", 0, "`r(d3)` matches no label"),
        (
            "verify l.aut [r(d3)]false --deny-warnings",
            2,
            "refuses this formula",
        ),
        ("verify l.aut all.mcf", 2, "write -f all.mcf"),
        ("verify l.aut val(N>1)", 2, "--data"),
        (
            "verify l.aut true -f all.mcf --evidence e.aut",
            2,
            "exactly one formula",
        ),
        (
            "verify l.aut true --report r.html",
            2,
            "--report draws a yard",
        ),
        ("verify l.aut true --data all.mcf", 2, "expected a section"),
    ] {
        let output = run(line);
        assert!(
            output.status.code() == Some(code) && stderr(&output).contains(message),
            "{line}: {}",
            stderr(&output)
        );
    }
}

#[test]
fn the_exported_mcf_and_mcl_files_give_the_verdict_of_check() {
    let folder = TempDir::new().unwrap();
    let run = |line: &str| {
        yardnet()
            .current_dir(&folder)
            .args(line.split(' '))
            .output()
            .unwrap()
    };
    let sample = fs::read_to_string(support::sample("single-track")).unwrap();
    let mixed =
        "train = [{ mission = [1, 2, 3] }, { mission = [4, 2, 4], cyclic = true }]".to_owned();
    let one_way = general_yards(40, 3).filter(|yard| yard.trains.iter().all(|train| !train.cyclic));
    for yard in [sample, mixed]
        .into_iter()
        .chain(one_way.take(4).map(|yard| yard.toml()))
    {
        fs::write(folder.path().join("y.toml"), &yard).unwrap();
        let expected = run("check y.toml --no-sections").status.code();
        for (format, extension) in [("mcrl2", "mcf"), ("lnt", "mcl")] {
            assert!(
                run(&format!(
                    "export y.toml --no-sections --to {format} -o m.{format}"
                ))
                .status
                .success()
            );
            let found = run(&format!(
                "verify y.toml --no-sections -f m_holds.{extension}"
            ));
            assert_eq!(found.status.code(), expected, "{yard}\n{}", stderr(&found));
        }
    }
}

#[test]
fn a_formula_that_fills_the_memory_is_blamed_for_it() {
    let folder = TempDir::new().unwrap();
    let steps = (0..3000).map(|state| format!("({state},\"a({state})\",{})\n", state + 1));
    let aut = format!("des (0,3000,3001)\n{}", String::from_iter(steps));
    fs::write(folder.path().join("a.aut"), aut).unwrap();
    fs::write(
        folder.path().join("long.mcf"),
        "<a(0)>true && ".repeat(300_000) + "true",
    )
    .unwrap();
    for (arguments, cause) in [
        (
            &["forall k: Nat. [true*.a(k)]<true*.a(k)>true"][..],
            "evaluating the formula",
        ),
        (
            &["forall m, n: Nat. val(m < 900 && n < 900) => nu X(k: Nat = m + n). [true]X(k)"],
            "expanding the formula",
        ),
        (&["-f", "long.mcf"], "reading the formula"),
    ] {
        let mut command = yardnet();
        command
            .current_dir(&folder)
            .args(["verify", "a.aut", "--max-memory", "30M"]);
        let output = command.args(arguments).output().unwrap();
        let text = stderr(&output);
        assert_eq!(output.status.code(), Some(3), "{text}");
        assert!(
            text.contains(cause) && text.contains("make the formula smaller"),
            "{text}"
        );
        assert!(!text.contains("--first"), "{text}");
    }
}
