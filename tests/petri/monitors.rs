//! `synthesize` adds monitor places that keep a net's safe markings, and no other.

use std::collections::BTreeSet;

use oorandom::Rand32;
use proptest::prelude::*;
use yardnet::petri::PetriNet;
use yardnet::{Cancellation, Context, Model, MonitoredNet, Supervision};

use crate::petri::naive::{Arc, Kind, Marking, Place, RandomNet, nets};
use crate::petri::pnml;
use crate::support::{self, seeded, stderr, stdout, yardnet};

fn supervised(text: &str) -> Option<MonitoredNet> {
    let model = Model::from(pnml::read(text));
    match model
        .supervise(&Cancellation::default(), &Context::default())
        .unwrap()
    {
        Supervision::PetriNet(net) => Some(net),
        Supervision::DoomedNet => None,
        other => panic!("{other:?}"),
    }
}

/// Returns the reachable markings and the safe ones, both cut down to the first `places`. A safe marking can
/// reach `home`.
fn markings(net: &PetriNet, home: &[u64]) -> [BTreeSet<Marking>; 2] {
    let cut = |marking: &yardnet::petri::Marking| marking.tokens()[..home.len()].to_vec();
    let (mut open, mut edges) = (vec![net.initial_marking()], Vec::new());
    let mut all = BTreeSet::from([cut(&open[0])]);
    while let Some(marking) = open.pop() {
        for transition in net.enabled(&marking).unwrap() {
            let next = net.fire(&marking, transition).unwrap();
            edges.push((cut(&next), cut(&marking)));
            open.extend(all.insert(cut(&next)).then_some(next));
        }
    }
    edges.sort();
    let (mut open, mut safe) = (Vec::from_iter(all.get(home)), BTreeSet::new());
    while let Some(marking) = open.pop() {
        if safe.insert(marking.clone()) {
            let later = &edges[edges.partition_point(|edge| edge.0 < *marking)..];
            open.extend(
                later
                    .iter()
                    .take_while(|edge| edge.0 == *marking)
                    .map(|edge| &edge.1),
            );
        }
    }
    [all, safe]
}

/// Checks the written net against the token game. `home` is the file's final marking, if it has one.
fn assert_safe(text: &str, home: Option<&[u64]>) -> MonitoredNet {
    let (net, result) = (pnml::read(text), supervised(text).unwrap());
    let start = net.initial_marking();
    let home = home.unwrap_or(start.tokens());
    let [all, safe] = markings(&net, home);
    let [kept, still_safe] = markings(&pnml::read(&result.text), home);
    assert!(
        kept == still_safe && kept.is_subset(&safe),
        "{}",
        result.text
    );
    let counts = [&result.states_before, &result.states_after, &result.lost];
    let expected = [all.len(), kept.len(), safe.len() - kept.len()];
    assert_eq!(
        counts.map(|it| it.to_u64().unwrap() as usize),
        expected,
        "{text}"
    );
    // The data of each monitor says what its place does.
    let index = |name: &str| net.places().position(|it| it.name == name).unwrap();
    for monitor in &result.monitors {
        let sum = |marking: &[u64]| {
            let terms = monitor
                .terms
                .iter()
                .map(|it| i128::from(it.1) * i128::from(marking[index(&it.0)]));
            terms.sum::<i128>()
        };
        assert!(
            kept.iter().all(|it| sum(it) <= monitor.limit)
                && all.iter().any(|it| sum(it) > monitor.limit)
        );
        assert_eq!(sum(start.tokens()) + monitor.tokens, monitor.limit);
    }
    result
}

/// Returns a plant in which jobs take one resource after another, and hold `most_units` of it at most.
fn plant(seed: u64, most_units: u32) -> RandomNet {
    let mut random = Rand32::new(seed);
    let place = |tokens| Place {
        tokens,
        capacity: 0,
    };
    let resources = random.rand_range(3..6);
    let mut places =
        Vec::from_iter((0..resources).map(|_| place(random.rand_range(0..2) + most_units)));
    let mut transitions = Vec::new();
    for _ in 0..random.rand_range(2..4) {
        let idle = vec![(places.len(), 1)];
        places.push(place(random.rand_range(2..4)));
        let mut stages = vec![idle.clone()];
        for _ in 0..random.rand_range(2..5) {
            let held = (
                random.rand_range(0..resources) as usize,
                random.rand_range(0..most_units) + 1,
            );
            stages.push(vec![(places.len(), 1), held]);
            places.push(place(0));
        }
        stages.push(idle);
        for pair in stages.windows(2) {
            let arc = |kind, (place, weight): (usize, u32)| Arc {
                place,
                kind,
                weight,
            };
            let mut arcs = vec![arc(Kind::Input, pair[0][0]), arc(Kind::Output, pair[1][0])];
            arcs.extend(pair[0].get(1).map(|&it| arc(Kind::Output, it)));
            arcs.extend(pair[1].get(1).map(|&it| arc(Kind::Input, it)));
            transitions.push(arcs);
        }
    }
    RandomNet {
        places,
        transitions,
        priorities: Vec::new(),
    }
}

#[test]
fn random_plants_keep_exactly_their_safe_markings_where_each_resource_is_one_unit() {
    let (mut several, mut weighted) = (0, 0);
    for seed in 0..180 {
        let mut net = plant(seed, 1 + u32::from(seed % 3 == 2));
        // Markings of zeros and ones are corners of a cube, so each can be cut off by itself.
        let is_binary = seed % 3 == 0;
        net.places
            .iter_mut()
            .filter(|_| is_binary)
            .for_each(|it| it.tokens = it.tokens.min(1));
        let result = assert_safe(&pnml::file(&net.body()), None);
        assert!(!is_binary || result.lost == 0.into());
        several += usize::from(result.monitors.len() > 1);
        weighted += usize::from(
            result
                .monitors
                .iter()
                .flat_map(|it| &it.terms)
                .any(|it| it.1 > 1),
        );
    }
    assert!(several >= 10 && weighted >= 10, "{several} {weighted}");
}

#[test]
fn nets_that_move_several_tokens_at_once_often_lose_markings_and_are_still_safe() {
    let mut lossy = 0;
    for seed in 0..300 {
        let mut random = Rand32::new(seed);
        let places = [0; 3].map(|_| Place {
            tokens: random.rand_range(0..6),
            capacity: 0,
        });
        let transition = |_| {
            let (from, weight) = (random.rand_range(0..3) as usize, random.rand_range(2..5));
            let to = (from + random.rand_range(1..3) as usize) % 3;
            let arc = |(place, kind)| Arc {
                place,
                kind,
                weight,
            };
            [(from, Kind::Input), (to, Kind::Output)].map(arc).into()
        };
        let transitions = (0..7).map(transition).collect();
        let net = RandomNet {
            places: places.into(),
            transitions,
            priorities: Vec::new(),
        };
        lossy += usize::from(assert_safe(&pnml::file(&net.body()), None).lost != 0.into());
    }
    assert!(lossy >= 5, "{lossy}");
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn any_net_is_made_safe_and_its_losses_are_counted(mut net in nets(), pick in any::<prop::sample::Index>()) {
        net.priorities.clear();
        net.transitions.iter_mut().for_each(|arcs| arcs.retain(|arc| arc.kind != Kind::Reset));
        let graph = net.search(300);
        if graph.complete {
            assert_safe(&pnml::file(&net.body()), None);
            // No other marking lies between those of a run of one step.
            let home = pick.get(&graph.markings[..graph.depths.partition_point(|&it| it < 2)]);
            let entry = |(place, tokens)| format!("<place idref='p{place}'><text>{tokens}</text></place>");
            let entries = String::from_iter(home.iter().enumerate().map(entry));
            let text = pnml::file(&format!("{}<finalmarkings><marking>{entries}</marking></finalmarkings>", net.body()));
            let steps = |marking: &Marking| graph.markings[0].iter().zip(marking).any(|it| it.0.abs_diff(*it.1) == 1);
            if home.iter().any(|&tokens| tokens > 0) && steps(home) {
                assert_safe(&text, Some(home));
            }
        }
    }
}

#[test]
fn the_two_cells_of_the_literature_get_their_fewest_monitors() {
    for (text, monitors, safe) in [
        (include_str!("nets/uzam.pnml"), 2, 205),
        (include_str!("nets/ezpeleta.pnml"), 5, 21_581),
    ] {
        let result = assert_safe(text, None);
        assert_eq!(
            (result.monitors.len(), result.states_after),
            (monitors, safe.into())
        );
        assert!(
            result
                .monitors
                .iter()
                .flat_map(|it| &it.terms)
                .all(|it| it.1 > 0)
        );
    }
}

#[test]
fn a_marking_between_two_safe_ones_costs_a_safe_one_and_the_user_is_told() {
    // Two tokens can go over to b and back together, but one alone is stranded.
    let body = [
        pnml::place("a", 2),
        pnml::place("b", 0),
        pnml::transition("over", &["a", "a"], &["b", "b"]),
        pnml::transition("back", &["b", "b"], &["a", "a"]),
        pnml::transition("alone", &["a", "a"], &["a", "b"]),
    ];
    let text = pnml::file(&body.concat());
    assert_eq!(assert_safe(&text, None).lost, 1.into());
    let run = yardnet()
        .args(["synthesize", "-"])
        .write_stdin(text.clone())
        .assert()
        .success();
    assert!(stdout(run.get_output()).starts_with("No monitors can be exact"));
    let found = support::json(yardnet().args(["synthesize", "-"]).write_stdin(text));
    assert_eq!(
        (&found["exact"], &found["lost"]),
        (&false.into(), &1.into())
    );
}

#[test]
fn a_marking_that_no_monitor_can_tell_from_the_start_is_kept_out_one_step_earlier() {
    // After `slip` only r differs from the start, and no monitor can follow a place that is reset.
    let body = |from: &str| {
        let parts = [
            ["a", "r"].map(|it| pnml::place(it, 1)).concat(),
            ["b", "c"].map(|it| pnml::place(it, 0)).concat(),
            pnml::transition("to_b", &["a"], &["b"]) + &pnml::transition("from_b", &["b"], &["a"]),
            pnml::transition("to_c", &["a"], &["c"]) + &pnml::transition("from_c", &["c"], &["a"]),
            pnml::transition("slip", &[from], &["a"]) + &pnml::arc("r", "slip", "reset", 1),
        ];
        pnml::file(&parts.concat())
    };
    let result = assert_safe(&body("c"), None);
    assert_eq!((result.states_after, result.lost), (2.into(), 1.into()));
    let mut command = yardnet();
    let run = command.args(["synthesize", "-"]).write_stdin(body("a"));
    assert!(stderr(run.assert().code(2).get_output()).contains("reset arcs"));
}

#[test]
fn the_file_gains_lines_and_loses_none() {
    let text = r#"<?xml version="1.0" encoding="UTF-8"?>
<pnml><net id="n"><page id="g">
  <!-- drawn by hand -->
  <place id="monitor1"><graphics><position x="10" y="20"/></graphics><initialMarking><text>1</text></initialMarking></place>
  <place id="done"><graphics><position x="90" y="20"/></graphics></place>
  <place id="lost"><toolspecific tool="mine" version="1"><colour>red</colour></toolspecific></place>
  <transition id="good"><graphics><position x="50" y="20"/></graphics></transition>
  <transition id="b&amp;d"><graphics><position x="50" y="70"/></graphics></transition>
  <arc id="1" source="monitor1" target="good"/>
  <arc id="2" source="good" target="done"/>
  <arc id="3" source="monitor1" target="b&amp;d"/>
  <arc id="4" source="b&amp;d" target="lost"/>
</page>
<finalmarkings><marking><place idref="done"><text>1</text></place></marking></finalmarkings>
</net></pnml>
"#;
    let written = assert_safe(text, Some(&[0, 1, 0])).text;
    let old = written.lines().filter(|line| !line.contains("monitor2"));
    assert!(
        old.eq(text.lines()) && written.contains(r#"<position x="10" y="150"/>"#),
        "{written}"
    );
    assert_eq!(supervised(&written).unwrap().text, written);
    // A file in PIPE's spelling is written anew, with each node where it stood.
    let anew = assert_safe(&text.replace("text>", "value>"), Some(&[0, 1, 0])).text;
    assert!(anew.contains(r#"<position x="90" y="20"/>"#), "{anew}");
    for id in ["monitor2", "monitor2_1"] {
        let clashing = text.replace(r#"<arc id="1""#, &format!(r#"<arc id="{id}""#));
        let written = assert_safe(&clashing, Some(&[0, 1, 0])).text;
        let ids = written
            .split(" id=\"")
            .skip(1)
            .map(|it| it.split('"').next());
        assert_eq!(
            BTreeSet::from_iter(ids.clone()).len(),
            ids.count(),
            "{written}"
        );
    }
    assert!(
        supervised(&text.replace("<text>1</text></place>", "<text>2</text></place>")).is_none()
    );
}

#[test]
fn a_net_that_monitors_do_not_suit_is_refused() {
    let ranked =
        pnml::place("p", 1) + "<transition id='s' priority='2'/><transition id='t' priority='1'/>";
    let growing = pnml::place("p", 1) + &pnml::transition("t", &["p"], &["p", "p"]);
    for (body, cause) in [(ranked, "priorities"), (growing, "unbounded")] {
        let run = yardnet()
            .args(["synthesize", "-"])
            .write_stdin(pnml::file(&body))
            .assert()
            .code(2);
        assert!(stderr(run.get_output()).contains(cause));
    }
}

#[test]
fn a_net_that_ends_but_declares_no_final_marking_is_told_why_it_cannot_start() {
    let places = pnml::place("in", 1) + &pnml::place("out", 0);
    let work = pnml::transition("work", &["in"], &["out"]);
    let again = pnml::transition("again", &["out"], &["in"]);
    for (transitions, is_told) in [(work.clone(), true), (work + &again, false)] {
        let run = yardnet()
            .args(["synthesize", "-"])
            .write_stdin(pnml::file(&(places.clone() + &transitions)))
            .assert()
            .success();
        let notes = stderr(run.get_output());
        assert_eq!(
            notes.contains("declare its final marking"),
            is_told,
            "{notes}"
        );
    }
}
