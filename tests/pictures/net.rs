//! The drawings of Petri nets, and their page. What the page does is tested in `tests/browser`.

use std::collections::HashMap;
use std::fs;

use oorandom::Rand32;
use yardnet::export::{Format, Options};
use yardnet::{Context, Model, OpenOptions, report};

use crate::petri::exports::samples;
use crate::petri::pnml::{arc, file, place, transition};
use crate::pictures::shapes::{Point, Shape, assert_apart, assert_similar, crossings};
use crate::pictures::{in_project, xml};
use crate::support::{json, saved, yardnet};

fn model(text: &str) -> Model {
    let (options, context) = (OpenOptions::default(), Context::default());
    Model::from_reader("net.pnml", text.as_bytes(), &options, &context).unwrap()
}

fn kept(path: &str) -> String {
    fs::read_to_string(in_project(&format!("tests/{path}"))).unwrap()
}

fn pair(text: &str) -> Point {
    let mut numbers = text.rsplit(',').map(|it| it.parse().unwrap());
    let y = numbers.next().unwrap();
    [numbers.next().unwrap(), y]
}

/// A tangled net with long names and weights. In every other one, an editor has put the nodes anywhere.
fn random_net(seed: u64) -> String {
    let mut random = Rand32::new(seed);
    let (count, mut body) = (random.rand_range(3..14), String::new());
    for (kind, index) in (0..count).flat_map(|it| [("place", it), ("transition", it)]) {
        let name = &"waiting for_the_Wagon"[..random.rand_range(1..21) as usize];
        let [x, y] = [(); 2].map(|()| random.rand_range(0..30) * 20 * (seed % 2) as u32);
        let at = format!("<graphics><position x='{x}' y='{y}'/></graphics>");
        body += &format!("<{kind} id='{kind}{index}' name='{name}{index}'>{at}</{kind}>");
    }
    for _ in 0..3 * count {
        let mut ends =
            ["place", "transition"].map(|it| format!("{it}{}", random.rand_range(0..count)));
        ends.rotate_left(random.rand_range(0..2) as usize);
        body += &arc(&ends[0], &ends[1], "normal", random.rand_range(1..3));
    }
    file(&body)
}

fn all_nets() -> impl Iterator<Item = String> {
    let paths = [
        "petri/nets/ezpeleta.pnml",
        "petri/nets/uzam.pnml",
        "pictures/nets/bakery.pnml",
        "pictures/nets/table.pnml",
    ];
    (paths.map(kept).into_iter().chain(samples())).chain((0..12).map(random_net))
}

struct Drawing {
    nodes: Vec<Shape>,
    labels: Vec<Shape>,
    arcs: Vec<Vec<Point>>,
}

impl Drawing {
    fn of_page(net: &str) -> Self {
        let svg = xml::parse(&report::drawing(&model(net), &Context::default()).unwrap());
        let all = svg.descendants();
        let of_class = |class: &'static str| {
            let has = move |it: &&&xml::Element| {
                it.attributes
                    .get("class")
                    .is_some_and(|it| it.starts_with(class))
            };
            all.iter().filter(has)
        };
        let node = |it: &&xml::Element| match it.name.as_str() {
            "circle" => Shape::new("a place", it.pair(["cx", "cy"]), [21.0; 2]),
            _ => Shape::new(
                "a transition",
                it.pair(["x", "y"]).map(|it| it + 15.0),
                [30.0; 2],
            ),
        };
        let label = |it: &&xml::Element| {
            let mut shape = Shape::text(&it.text, [it.number("x"), it.number("y") - 4.0]);
            shape.centre[0] += match it.get("text-anchor") {
                "start" => shape.size[0] / 2.0,
                "end" => -shape.size[0] / 2.0,
                _ => 0.0,
            };
            shape
        };
        let path = |it: &xml::Element| it.get("points").split(' ').map(pair).collect();
        Self {
            nodes: of_class("shape").map(node).collect(),
            labels: of_class("label")
                .filter(|it| !it.text.is_empty())
                .map(label)
                .collect(),
            arcs: svg.all("polyline").into_iter().map(path).collect(),
        }
    }

    fn of_dot(net: &str) -> Self {
        let files = model(net).export(Options::new(Format::Dot), "net", &Context::default());
        let (text, mut centres) = (files.unwrap().remove(0).text, HashMap::new());
        let (mut labels, mut arcs) = (Vec::new(), Vec::new());
        for line in text.lines() {
            let value = |key: &str| {
                let rest = line
                    .replace('[', " ")
                    .split_once(&format!(" {key}=\""))?
                    .1
                    .to_owned();
                Some(rest.split_once('"')?.0.replace("\\n", "\n"))
            };
            for (text, at) in [("xlabel", "xlp"), ("label", "lp")] {
                let both = value(text).zip(value(at));
                labels.extend(both.map(|(text, at)| Shape::text(&text, pair(&at))));
            }
            match (&Vec::from_iter(line.split_whitespace())[..], value("pos")) {
                ([_, "->", ..], Some(spline)) => {
                    arcs.push(
                        spline
                            .split(' ')
                            .filter(|it| !it.starts_with(['s', 'e']))
                            .map(pair)
                            .collect(),
                    );
                }
                ([from, "->", to, ..], None) => arcs.push(vec![centres[from], centres[to]]),
                ([name, ..], Some(at)) => drop(centres.insert(*name, pair(&at))),
                _ => {}
            }
        }
        let nodes = centres
            .iter()
            .map(|(name, &at)| Shape::new(name, at, [21.0; 2]));
        Self {
            nodes: nodes.collect(),
            labels,
            arcs,
        }
    }

    fn assert_legible(&self, net: &str) {
        assert!(
            self.labels.len() >= self.nodes.len() && !self.arcs.is_empty(),
            "{net}"
        );
        assert_apart(&self.labels, net);
        for label in &self.labels {
            let crossing = self.arcs.iter().find(|arc| label.is_crossed_by(arc));
            assert_eq!(crossing, None, "an arc crosses {label:?} in {net}");
            for node in &self.nodes {
                assert_apart(
                    &[label, node].map(|it| Shape::new(&it.name, it.centre, it.size)),
                    net,
                );
            }
        }
    }
}

#[test]
fn no_arc_of_the_page_runs_across_a_label() {
    for net in all_nets().chain([kept("pictures/nets/queue.cpn")]) {
        Drawing::of_page(&net).assert_legible(&net);
    }
}

#[test]
fn no_arc_of_the_dot_file_runs_across_a_label() {
    all_nets().for_each(|net| Drawing::of_dot(&net).assert_legible(&net));
}

#[test]
fn an_automatic_layout_is_compact_and_has_few_crossings() {
    let Drawing { nodes, arcs, .. } = Drawing::of_page(&kept("petri/nets/ezpeleta.pnml"));
    assert_apart(&nodes, "ezpeleta");
    let pairs = (0..arcs.len()).flat_map(|one| (0..one).map(move |other| (one, other)));
    let crossed: usize = pairs
        .map(|(one, other)| crossings(&arcs[one], &arcs[other]))
        .sum();
    assert!(crossed <= 15, "{crossed} crossings");
    assert!(
        nodes
            .iter()
            .all(|it| it.centre[0] < 1100.0 && it.centre[1] < 800.0)
    );
}

#[test]
fn parts_that_no_arc_joins_stay_together() {
    let pair = |it| {
        place(&format!("p{it}"), 1) + &transition(&format!("t{it}"), &[&format!("p{it}")], &[])
    };
    let alone = (0..6).map(|it| place(&format!("q{it}"), 0));
    let Drawing { nodes, .. } =
        Drawing::of_page(&file(&String::from_iter((0..3).map(pair).chain(alone))));
    assert_apart(&nodes, "parts");
    assert!(
        nodes
            .iter()
            .all(|it| it.centre[0] < 700.0 && it.centre[1] < 500.0),
        "{nodes:?}"
    );
}

#[test]
fn coloured_arcs_with_no_text_are_not_taken_for_a_read_arc() {
    let net = kept("pictures/nets/table.pnml");
    let mut parts = net.split("<hlinscription><text>");
    let mut bare = parts.next().unwrap().to_owned();
    parts.for_each(|it| bare += &format!("<hlinscription>{}", it.split_once("</text>").unwrap().1));
    assert!(bare.len() < net.len());
    assert_eq!(
        Drawing::of_page(&bare).arcs.len(),
        net.matches("<arc ").count()
    );
}

#[test]
fn a_run_that_piles_up_tokens_goes_round_once() {
    let places = place("a", 1) + &place("b", 0) + &place("heap", 0);
    let net =
        places + &transition("start", &["a"], &["b"]) + &transition("grow", &["b"], &["b", "heap"]);
    let (_, page) = report::token_game(&model(&file(&net)), &Context::default()).unwrap();
    assert!(page.contains("A run that piles up tokens, of 2 steps"));
}

#[test]
fn the_editors_layout_is_kept() {
    let centres =
        |net: &str| Vec::from_iter(Drawing::of_page(net).nodes.iter().map(|it| it.centre));
    let drawn =
        [[0, 0], [300, 0], [150, 120], [300, 120], [150, 0], [450, 0]].map(|it| it.map(f64::from));
    assert_similar(&centres(&kept("pictures/nets/queue.cpn")), &drawn);
    // A coloured net of PNML loses its positions as it is expanded, but its drawing must not.
    let mut net = kept("pictures/nets/table.pnml")
        .replace("\"/>\n<transition", "\"></transition><transition");
    net = net.replace("id=\"eat\"/>", "id=\"eat\"></transition>");
    for (id, [x, y]) in ["idle", "forks", "half", "take", "eat"]
        .into_iter()
        .zip(drawn)
    {
        let at = format!("<graphics><position x='{x}' y='{y}'/></graphics>");
        net = net.replace(&format!("id=\"{id}\">"), &format!("id=\"{id}\">{at}"));
    }
    assert_similar(&centres(&net), &drawn[..5]);
}

#[test]
fn of_a_large_net_only_what_the_run_touches_is_drawn() {
    let idle = (0..300).map(|it| {
        place(&format!("q{it}"), 0) + &transition(&format!("u{it}"), &[&format!("q{it}")], &[])
    });
    let live = place("a", 1)
        + &place("b", 0)
        + &transition("go", &["a"], &["b"])
        + &transition("end", &["b"], &[]);
    let net = file(&(String::from_iter(idle) + &live));
    let (_, page) = report::token_game(&model(&net), &Context::default()).unwrap();
    assert_eq!(page.matches("class=\"shape\"").count(), 4);
    assert!(page.contains("With 302 places, 302 transitions and 303 arcs"));
    assert!(page.contains("only the 2 transitions that the run fires"));
    assert_eq!(Drawing::of_page(&net).nodes.len(), 3);
}

#[test]
fn odd_nets_get_a_page_that_needs_no_other_file() {
    let hostile = "<place id='p' name='&lt;/script>&lt;img src=x>' initialMarking='1'/><transition id='t' name='&lt;!--'/><arc source='p' target='t'/>";
    let stacked = ["place id='p'", "transition id='t'", "place id='q'"].map(|it| {
        let x = if it.ends_with("q'") { 9_000_000 } else { 0 };
        format!("<{it} positionX='{x}' positionY='0'/>")
    });
    for body in [
        &place("p", 1),
        "<transition id='t'/>",
        hostile,
        &(stacked.concat() + &arc("q", "t", "normal", 2)),
    ] {
        let (_, page) = report::token_game(&model(&file(body)), &Context::default()).unwrap();
        let counts = [
            "<script",
            "</script",
            "<img",
            "<!--",
            "href=",
            "\nimport ",
            "NaN",
        ]
        .map(|it| page.matches(it).count());
        assert_eq!(counts, [2, 2, 0, 0, 0, 0, 0], "{body}");
    }
}

#[test]
fn the_command_reports_a_net_with_the_keys_of_check() {
    let folder = tempfile::tempdir().unwrap();
    let path = saved(&folder, "shop.pnml", &kept("pictures/nets/bakery.pnml"));
    let run = |words: &[&str]| {
        json(
            yardnet()
                .current_dir(&folder)
                .args(words)
                .arg(&path)
                .args(["--mark", "flour=2"]),
        )
    };
    let (mut expected, found) = (run(&["check"]), run(&["report"]));
    (expected["format"], expected["output"]) = ("html".into(), "shop.html".into());
    assert_eq!(found, expected);
    assert_eq!(run(&["report", "--to", "svg"])["name"], "shop");
    let svg = fs::read_to_string(folder.path().join("shop.svg")).unwrap();
    assert!(svg.starts_with("<svg") && svg.contains(">●●<") && !svg.contains(">6<"));
}
