//! `synthesize` removes every doomed state and no other.

use std::collections::BTreeSet;
use std::fs;

use proptest::prelude::*;
use toml_edit::DocumentMut;
use yardnet::{
    Cancellation, Context, EngineKind, Model, Observer, Selection, Supervision, Synthesis, Yard,
    synthesize,
};

use crate::support::naive_search::NaiveSpace;
use crate::support::random_yard::{RandomYard, seeded_yards, yards};
use crate::support::{self, sample, seeded, stdout, yardnet};

fn mend(text: &str, selection: &Selection) -> Option<Synthesis> {
    synthesize(
        &Yard::parse(text, "test.toml").unwrap(),
        selection,
        &Context::default(),
    )
    .unwrap()
}

/// `yard` with the sections of `text`, read without yardnet's parser.
fn with_sections_of(yard: &RandomYard, text: &str) -> RandomYard {
    let document: DocumentMut = text.parse().unwrap();
    let numbers = |item: Option<&toml_edit::Item>| -> Vec<i64> {
        item.map_or(Vec::new(), |item| {
            item.as_array()
                .unwrap()
                .iter()
                .map(|n| n.as_integer().unwrap())
                .collect()
        })
    };
    let mut result = yard.clone();
    result.limits.clear();
    result
        .trains
        .iter_mut()
        .for_each(|train| train.weights.clear());
    for section in document
        .get("section")
        .and_then(|item| item.as_array_of_tables())
        .into_iter()
        .flatten()
    {
        result
            .limits
            .push(section["limit"].as_integer().unwrap() as u32);
        let endpoints = numbers(section.get("endpoints"));
        for (index, train) in result.trains.iter_mut().enumerate() {
            let rows = document["train"][index].get("delta");
            let row = numbers(rows.and_then(|rows| rows.get(section["name"].as_str().unwrap())));
            let weight = |(position, &at): (usize, &u32)| {
                row.iter().take(position + 1).sum::<i64>() as u32
                    + u32::from(endpoints.contains(&at.into()))
            };
            train
                .weights
                .push(train.route.iter().enumerate().map(weight).collect());
        }
    }
    result
}

/// Returns the number of sections added.
fn assert_maximally_permissive(yard: &RandomYard) -> usize {
    let before = NaiveSpace::of(yard);
    let result = mend(&yard.toml(), &Selection::default());
    assert_eq!(result.is_none(), before.doomed[0]);
    let Some(result) = result else { return 0 };
    let mended = with_sections_of(yard, &result.text);
    let after = NaiveSpace::of(&mended);
    assert!(after.doomed_states().is_empty());
    assert_eq!(after.safe_states(), before.safe_states());
    let safe_moves = before
        .graph
        .raw_edges()
        .iter()
        .filter(|edge| !before.doomed[edge.target().index()]);
    assert_eq!(after.graph.edge_count(), safe_moves.count());
    assert_eq!(mended.limits[..yard.limits.len()], yard.limits);
    for added in yard.limits.len()..mended.limits.len() {
        let mut without = mended.clone();
        without.limits[added] = u32::MAX;
        assert!(
            !NaiveSpace::of(&without).doomed_states().is_empty(),
            "redundant:\n{}",
            result.text
        );
    }
    assert_eq!(result.sections.is_empty(), result.text == yard.toml());
    result.sections.len()
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn random_yards_lose_exactly_their_doomed_states(yard in yards(4, 7)) {
        assert_maximally_permissive(&yard);
    }
}

#[test]
fn yards_side_by_side_lose_exactly_their_doomed_states() {
    let mut yards = seeded_yards(1500, 3, 5);
    yards.retain(|yard| matches!(NaiveSpace::of(yard).doomed[..], [false, ref rest @ ..] if rest.contains(&true)));
    assert!(yards.len() > 40, "{} yards", yards.len());
    for pair in yards.chunks_exact(2).take(30) {
        assert!(assert_maximally_permissive(&RandomYard::side_by_side(pair)) >= 2);
    }
}

#[test]
fn a_term_for_trains_outside_leaves_out_those_of_other_parts() {
    let yard = "train = [{ enters = true, mission = ['x', 'y', 'z'] }, { mission = ['b', 'y'] },
        { enters = true, mission = ['p', 'q'] }]";
    let text = mend(yard, &Selection::default()).unwrap().text;
    assert!(text.contains("trains outside towards x"), "{text}");
}

#[test]
fn one_way_cyclic_and_mixed_yards_all_get_several_sections() {
    let kind = |yard: &RandomYard| {
        yard.trains
            .iter()
            .map(|train| train.cyclic)
            .collect::<BTreeSet<bool>>()
    };
    let yards = seeded_yards(800, 5, 6);
    let kinds: BTreeSet<_> = yards
        .iter()
        .filter(|yard| assert_maximally_permissive(yard) > 1)
        .map(kind)
        .collect();
    assert_eq!(kinds.len(), 3);
}

#[test]
fn the_sample_yards_keep_their_known_safe_states() {
    let folder = tempfile::tempdir().unwrap();
    let output = folder.path().join("mended.toml");
    for (yard, options, states, most_sections) in [
        ("oneway8", "--no-sections", 1_636_545, 2),
        ("oneway8", "--limit A=6 --limit B=7", 1_636_113, 1),
        ("single-track", "", 24, 1),
        ("complete8", "--trains 0,1,2,3", 105_468, 8),
        ("complete8", "--trains 0,2,4,6", 80_268 - 1208, 2),
        ("roundtrip8", "", 159_374_736 - 384, 2),
    ] {
        let found = support::json(
            yardnet()
                .arg("synthesize")
                .arg(sample(yard))
                .args(options.split_whitespace())
                .arg("-o")
                .arg(&output),
        );
        assert!(
            found["sections"].as_array().unwrap().len() <= most_sections,
            "{found}"
        );
        let verdict = support::json(yardnet().arg("check").arg(&output));
        assert_eq!(
            (&verdict["holds"], &verdict["states"]),
            (&true.into(), &states.into()),
            "{yard} {options}"
        );
    }
}

#[test]
#[ignore = "needs 4 GB of memory"]
fn the_stored_metro_holds_with_all_its_safe_states() {
    let verdict = support::json(yardnet().arg("check").arg(sample("complete8-safe")));
    assert_eq!(verdict["holds"], true);
    assert_eq!(verdict["states"], 3_020_488_528u64 - 110_913_664);
}

#[test]
fn the_stored_metro_is_what_its_command_makes() {
    let run = yardnet()
        .args(["synthesize", "nets/complete8.toml", "-o", "-"])
        .assert()
        .success();
    let stored = fs::read_to_string(sample("complete8-safe")).unwrap();
    let (heading, rest) = stored.split_once("\n\n").unwrap();
    assert!(heading.contains("yardnet synthesize nets/complete8.toml"));
    let renamed = stdout(run.get_output()).replace("\"complete8\"", "\"complete8-safe\"");
    assert_eq!(renamed, rest);
}

#[test]
fn a_yard_too_sparse_for_the_grid_is_mended_too() {
    let queue: String = (10..40)
        .map(|at| format!("[[train]]\nmission = [{at}, {}, {}]\n", at + 1, at + 2))
        .collect();
    let text = fs::read_to_string(sample("single-track")).unwrap() + &queue;
    let result = mend(&text, &Selection::default()).unwrap();
    // The queue has C(32, 2) states of its own.
    assert_eq!(
        (
            result.states_before,
            result.states_after,
            result.sections.len()
        ),
        (26 * 496, 24 * 496, 1)
    );
}

const HEAD_ON: &str = "\
# The heading.

# The first train.
[[train]]
mission = [7, 8]

[[train]]  # eastward
name   = 'east'
mission = [ 1, 10, 11,  4]  # via the bridge

[[train]]
name = 'west'
mission = [ 5, 11, 10,  6]

[layout]
7 = [0, 0]
10 = [1, 0]
";

const BRIDGE: &str = "\
# At most 1 of:
#   trains on 10 or 11
# It prevents a deadlock that starts with east on 10 and west on 11.
[[section]]
name = \"A\"
limit = 1
endpoints = [10, 11]

";

#[test]
fn comments_spacing_and_line_ends_are_kept() {
    let expected = HEAD_ON.replace("# The first", &format!("{BRIDGE}# The first"));
    assert_eq!(mend(HEAD_ON, &Selection::default()).unwrap().text, expected);
    let windows = mend(&HEAD_ON.replace('\n', "\r\n"), &Selection::default()).unwrap();
    assert_eq!(windows.text, expected.replace('\n', "\r\n"));
}

#[test]
fn trains_that_are_left_out_take_their_endpoints_along_and_the_rest_keep_their_numbers() {
    let expected = HEAD_ON
        .replace(
            "# The first train.\n[[train]]\nmission = [7, 8]\n\n",
            BRIDGE,
        )
        .replace("7 = [0, 0]\n", "")
        .replace("bridge\n", "bridge\nnumber = 1\n");
    assert_eq!(
        mend(HEAD_ON, &Selection::default().trains("1-2"))
            .unwrap()
            .text,
        expected
    );
}

#[test]
fn every_way_to_write_the_tables_can_be_edited() {
    // A third train also passes 3, and does no harm there, so the section needs delta rows.
    let (one, two) = (
        "cyclic = true, mission = [1, 3, 4, 5, 3, 1]",
        "cyclic = true, mission = [5, 3, 1, 3, 4, 5]",
    );
    let third = "mission = [7, 3, 8]";
    let section = "name = 'wide', limit = 9";
    let long = |fields: &str| fields.replacen(", ", "\n", 1);
    let row = "wide = [1, 0, 0, 0, 0, 0]";
    for text in [
        format!("train = [{{ {one} }}, {{ {two} }}, {{ {third} }}]"),
        format!(
            "section = [{{ {section} }}]\ntrain = [{{ {one}, delta.{row} }}, {{ {two}, delta = {{ {row} }} }}, {{ {third} }}]"
        ),
        format!(
            "[[train]]\n{}\n[train.delta]\n{row}\n[[train]]\n{}\n[[train]]\n{third}\n[[section]]\n{}",
            long(one),
            long(two),
            long(section)
        ),
    ] {
        for selection in [Selection::default(), Selection::default().no_sections()] {
            let result = mend(&text, &selection).unwrap();
            assert!(
                result.states_after < result.states_before && result.text.contains("A = ["),
                "{}",
                result.text
            );
            assert_eq!(
                mend(&result.text, &Selection::default()).unwrap().text,
                result.text
            );
        }
    }
}

#[test]
fn a_doomed_start_names_the_trains_at_fault_and_writes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let output = folder.path().join("never.toml");
    let yard = "train = [{ name = 'up', mission = [1, 2, 3] }, { mission = [7, 8] }, { name = 'down', mission = [3, 2, 1] }]";
    let run = yardnet()
        .args(["synthesize", "-", "-o"])
        .arg(&output)
        .write_stdin(yard)
        .assert()
        .code(1);
    assert!(stdout(run.get_output()).contains("works for up and down."));
    assert!(!output.exists());
}

#[test]
#[ignore = "needs spin"]
fn spin_finds_no_deadlock_in_a_mended_yard() {
    let mended = yardnet()
        .args([
            "synthesize",
            "nets/complete8.toml",
            "--first",
            "4",
            "-o",
            "-",
        ])
        .assert()
        .success();
    let found = support::json(
        yardnet()
            .args(["crosscheck", "-", "--checkers", "spin"])
            .write_stdin(stdout(mended.get_output())),
    );
    let spin = &found["checkers"][0];
    assert_eq!(
        (&spin["status"], &spin["states"], &spin["deadlock_free"]),
        (&"agrees".into(), &105_468.into(), &true.into()),
        "{found}"
    );
}

#[test]
fn a_doomed_start_is_explained_even_if_the_yard_is_huge_without_its_culprit() {
    let waiting =
        (0..24).map(|t| format!("{{ mission = [{t}, 1{t:02}, 2{t:02}], delta.A = [0, 1, -1] }},"));
    let yard = format!(
        "section = [{{ name = 'A', limit = 24 }}]\ntrain = [{} {{ name = 'parked', mission = [99], delta.A = [24] }}]",
        String::from_iter(waiting)
    );
    let run = yardnet()
        .args(["synthesize", "-"])
        .write_stdin(yard)
        .assert()
        .code(1);
    assert!(stdout(run.get_output()).contains("works for train0 and parked."));
}

#[test]
fn the_trains_of_a_line_are_treated_alike_and_named_together() {
    let selection = Selection::default().trains("green1,green2,red1,red2");
    let text = fs::read_to_string(sample("complete8")).unwrap();
    let yard = Yard::parse(&text, "complete8.toml").unwrap();
    for engine in [EngineKind::Grid, EngineKind::Hashed, EngineKind::Symbolic] {
        let context = Context::default().with_engine(engine);
        let result = synthesize(&yard, &selection, &context).unwrap().unwrap();
        assert_eq!(result.states_after, 106_748 - 1280);
        for section in &result.sections {
            let mut terms = section.terms.iter().map(|it| &it.description);
            let subjects = ["trains on", "green trains on", "red trains on"];
            assert!(
                terms.all(|term| subjects.iter().any(|it| term.starts_with(it))),
                "{}",
                section.description
            );
        }
    }
}

#[test]
fn the_symbolic_engine_mends_rings_and_lines_of_twins_to_exactly_their_safe_states() {
    use proptest::strategy::{Strategy, ValueTree};
    let mut runner = proptest::test_runner::TestRunner::new(support::seeded(1));
    let context = Context::default().with_engine(EngineKind::Symbolic);
    let states_after = |text: &str| {
        let result = synthesize(
            &Yard::parse(text, "random.toml").unwrap(),
            &Selection::default(),
            &context,
        );
        result.unwrap().map_or(0, |result| result.states_after)
    };
    for _ in 0..60 {
        let yard = support::random_yard::ring_yards()
            .new_tree(&mut runner)
            .unwrap()
            .current();
        let safe = NaiveSpace::of(&yard).safe_states().len() as u64;
        assert_eq!(states_after(&yard.toml()), safe, "{}", yard.toml());
    }
    // Trains that queue outside a single track are counted by their direction.
    let train = |number: usize| {
        let (name, mission) = [("up", "['a', 'p', 'b']"), ("down", "['b', 'q', 'a']")][number % 2];
        format!(
            "[[train]]\nname = '{name}{number}'\nenters = true\nleaves = true\nmission = {mission}\n"
        )
    };
    let line = Yard::parse(&(0..8).map(train).collect::<String>(), "line.toml").unwrap();
    let sections = synthesize(&line, &Selection::default(), &context)
        .unwrap()
        .unwrap()
        .sections;
    let terms = sections
        .iter()
        .flat_map(|it| &it.terms)
        .map(|it| &it.description);
    assert_eq!((sections.len(), sections[0].limit), (1, 3));
    assert_eq!(
        Vec::from_iter(terms),
        [
            "trains on a towards p",
            "trains on p or q",
            "trains on b towards q"
        ]
    );
    // Two trains each way can stand together in a halt, where a sum cannot tell them apart.
    let train = |mission: &str| {
        format!("[[train]]\nenters = true\nleaves = true\nmission = {mission}\n").repeat(3)
    };
    let text = "[[endpoint]]\nname = 'halt'\ncapacity = 2\n".to_owned()
        + &train("['a', 'halt', 'b']")
        + &train("['b', 'halt', 'a']");
    let net = yardnet::Net::new(
        &Yard::parse(&text, "halt.toml").unwrap(),
        &Selection::default(),
    )
    .unwrap();
    let verdict =
        yardnet::check(&net, &Context::default().with_engine(EngineKind::Hashed)).unwrap();
    assert_eq!(states_after(&text), verdict.states - verdict.doomed);
}

/// Returns the first trains of the branch line, each several times over.
fn branch(kinds: usize, copies: usize) -> String {
    let trains = include_str!("branch12.toml")
        .split("[[train]]")
        .skip(1)
        .take(kinds);
    let copy = |(train, copy): (&str, usize)| {
        format!(
            "[[train]]{}",
            train.replace("name = \"", &format!("name = \"{copy}-"))
        )
    };
    trains
        .flat_map(|train| (0..copies).map(move |it| (train, it)))
        .map(copy)
        .collect()
}

fn counts(text: &str) -> yardnet::Verdict {
    yardnet::check(&crate::yard::general::net(text), &Context::default()).unwrap()
}

#[test]
fn lines_keep_their_safe_states_with_few_sections_that_speak_of_direction() {
    for (text, most) in [
        (branch(7, 1), 40),
        (include_str!("line10.toml").to_owned(), 30),
    ] {
        let (before, result) = (counts(&text), mend(&text, &Selection::default()).unwrap());
        let after = counts(&result.text);
        assert_eq!(
            (after.states, after.doomed),
            (before.states - before.doomed, 0)
        );
        assert!(result.sections.len() <= most, "{}", result.sections.len());
        let with = |words| {
            result
                .sections
                .iter()
                .filter(|it| it.description.contains(words))
                .count()
        };
        assert!(2 * with(" towards ") > result.sections.len() && with("of its mission") == 0);
    }
}

#[test]
fn each_section_is_what_its_terms_say_and_forbids_the_deadlock_that_it_shows() {
    let text = branch(5, 1);
    let result = mend(&text, &Selection::default()).unwrap();
    let document: DocumentMut = result.text.parse().unwrap();
    assert!(result.sections.iter().any(|it| it.limit == 1));
    assert!(
        result
            .sections
            .iter()
            .flat_map(|it| &it.terms)
            .any(|it| it.weight > 1)
    );
    for section in &result.sections {
        let mut written = BTreeSet::new();
        for train in 0..5 {
            let Some(row) = document["train"][train]
                .get("counts")
                .and_then(|it| it.get(&section.name))
            else {
                continue;
            };
            let listed = row
                .as_array()
                .into_iter()
                .flatten()
                .map(|it| (it.as_str().unwrap(), 1));
            let weighed = row
                .as_inline_table()
                .into_iter()
                .flatten()
                .map(|it| (it.0, it.1.as_integer().unwrap() as u32));
            written.extend(listed.chain(weighed).map(|it| (train as u32, it.0, it.1)));
        }
        let positions = section
            .terms
            .iter()
            .flat_map(|term| term.positions.iter().map(|it| (it.0, &*it.1, term.weight)));
        assert_eq!(
            BTreeSet::from_iter(positions),
            written,
            "{}",
            section.description
        );
        // These trains are short, so a position has the name of its endpoint.
        let weight = |it: &yardnet::Standing| {
            written
                .iter()
                .find(|own| own.0 == it.train && own.1 == it.at.to_string())
                .map_or(0, |it| it.2)
        };
        assert!(section.prevents.iter().map(weight).sum::<u32>() > section.limit);
    }
}

#[test]
fn stopped_work_gives_rules_that_forbid_no_safe_state_and_writes_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let output = folder.path().join("never.toml");
    let arguments = [
        "synthesize",
        "tests/yard/branch12.toml",
        "--json",
        "--time-limit",
        "1.5",
        "-o",
    ];
    let run = yardnet().args(arguments).arg(&output).assert().code(3);
    let found: serde_json::Value = serde_json::from_slice(&run.get_output().stdout).unwrap();
    assert!(found["complete"] == false && found["holds"].is_null() && !output.exists());

    // This stops the work just as it turns to the whole yard.
    struct Stopper(Cancellation);
    impl Observer for Stopper {
        fn phase(&self, name: &str, _: &str) {
            if name != "finding small deadlocks" {
                self.0.cancel();
            }
        }
    }
    let (text, stop) = (branch(5, 1), Cancellation::default());
    let model = Model::from_reader(
        "b.toml",
        text.as_bytes(),
        &Default::default(),
        &Context::default(),
    )
    .unwrap();
    let context = Context::default().with_observer(std::sync::Arc::new(Stopper(stop.clone())));
    let Supervision::SomeSections(sections) = model.supervise(&stop, &context).unwrap() else {
        panic!("the work was not stopped");
    };
    let mut document: DocumentMut = text.parse().unwrap();
    let mut heading = String::new();
    for section in &sections {
        heading += &format!(
            "[[section]]\nname = '{}'\nlimit = {}\n",
            section.name, section.limit
        );
        for (train, position) in section.terms.iter().flat_map(|it| &it.positions) {
            document["train"][*train as usize]["counts"][&section.name][position] =
                toml_edit::value(1);
        }
    }
    let (before, after) = (counts(&text), counts(&format!("{heading}{document}")));
    assert!(sections.len() >= 5 && after.doomed < before.doomed);
    assert_eq!(after.states - after.doomed, before.states - before.doomed);
}

#[test]
#[cfg(unix)]
fn ctrl_c_prints_the_rules_so_far() {
    use std::os::unix::process::ExitStatusExt;

    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_yardnet"));
    command
        .args(["synthesize", "tests/yard/branch12.toml"])
        .current_dir(env!("CARGO_MANIFEST_DIR"));
    let child = support::with_default_signals(&mut command)
        .stdout(std::process::Stdio::piped())
        .spawn()
        .unwrap();
    std::thread::sleep(std::time::Duration::from_secs(2));
    support::shell(&format!("kill -INT {}", child.id()))
        .assert()
        .success();
    let output = child.wait_with_output().unwrap();
    assert!(
        output.status.signal() == Some(libc::SIGINT) && stdout(&output).starts_with("Incomplete")
    );
}
