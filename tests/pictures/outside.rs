//! What other tools make of the files.

use std::collections::HashMap;
use std::fs;
use std::process::{Command, Output, Stdio};

use yardnet::export::{Format, Options};
use yardnet::{Context, Selection, check};

use crate::pictures::xml::{self, Element};
use crate::pictures::{
    every_kind_of_net, exported, in_project, parsed, selected, written, yard_text,
};
use crate::support::general_yard::general_yards;
use crate::support::random_yard::{RandomYard, seeded_yards};
use crate::support::{saved, shared, stderr, stdout};

fn run(command: &mut Command) -> Output {
    let output = command.stdin(Stdio::null()).output();
    output.unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"))
}

fn succeed(command: &mut Command) -> Output {
    let output = run(command);
    assert!(
        output.status.success(),
        "{command:?}\n{}\n{}",
        stdout(&output),
        stderr(&output)
    );
    output
}

fn validate(format: Format, coloured: bool, option: &str, schema: &str) {
    let folder = tempfile::tempdir().unwrap();
    let nets = every_kind_of_net().into_iter().enumerate();
    let files = nets.map(|(index, net)| {
        saved(
            &folder,
            &format!("{index}.xml"),
            &exported(&net, format, coloured),
        )
    });
    succeed(
        Command::new("xmllint")
            .args(["--nonet", "--noout", option])
            .arg(shared(schema))
            .args(files),
    );
}

#[test]
#[ignore = "needs xmllint and ../shared"]
fn cpn_files_keep_to_the_dtd() {
    validate(Format::Cpn, true, "--dtdvalid", "formats/cpn.dtd");
    validate(Format::Cpn, false, "--dtdvalid", "formats/cpn.dtd");
}

#[test]
#[ignore = "needs xmllint and ../shared"]
fn pnml_files_keep_to_their_grammars() {
    validate(
        Format::Pnml,
        false,
        "--relaxng",
        "formats/pnml-grammar/ptnet.pntd",
    );
    validate(
        Format::Pnml,
        true,
        "--relaxng",
        "formats/pnml-grammar/symmetricnet.pntd",
    );
}

/// A colour set as a type of Standard ML.
fn ml_type(colour_set: &Element) -> String {
    let (name, kind) = (&colour_set.children[0].text, &colour_set.children[1]);
    let parts: Vec<&str> = kind
        .children
        .iter()
        .map(|part| part.text.as_str())
        .collect();
    match kind.name.as_str() {
        "enum" => format!("datatype {name} = {};", parts.join(" | ")),
        "product" => format!("type {name} = {};", parts.join(" * ")),
        simple => format!("type {name} = {simple};"),
    }
}

/// The declarations, and each inscription with the type that its place or transition demands.
fn ml_program(file: &Element) -> String {
    let multisets = "infix 3 `; fun (n : int) ` x = List.tabulate (n, fn _ => x);
        infix 2 ++; fun a ++ b = a @ b; val empty = [];";
    let mut lines = vec![multisets.to_owned()];
    let mut variables = Vec::new();
    for declaration in file
        .all("block")
        .into_iter()
        .flat_map(|block| &block.children)
    {
        match declaration.name.as_str() {
            "color" => lines.push(ml_type(declaration)),
            "ml" => lines.push(declaration.text.clone()),
            "var" => variables.push(format!(
                "{} : {}",
                declaration.at("id").text,
                declaration.at("type/id").text
            )),
            _ => {}
        }
    }
    let mut demand = |label: &Element, colours: &str| {
        let text = &label.at("text").text;
        let many = if [
            "`",
            "start_",
            "takes(",
            "gives(",
            "finishes(",
            "all_trains(",
        ]
        .iter()
        .any(|it| text.contains(it))
        {
            " list"
        } else {
            ""
        };
        lines.push(format!(
            "val _ = fn ({}) => ({text}) : {colours}{many};",
            variables.join(", ")
        ));
    };
    let ids: HashMap<&str, &Element> = file.by_id();
    for place in file.all("place") {
        place
            .find("initmark")
            .filter(|marking| !marking.at("text").text.is_empty())
            .inspect(|marking| demand(marking, &place.at("type/text").text));
    }
    for arc in file.all("arc") {
        demand(
            arc.at("annot"),
            &ids[arc.at("placeend").get("idref")].at("type/text").text,
        );
    }
    file.all("cond")
        .into_iter()
        .for_each(|guard| demand(guard, "bool list"));
    format!("structure Net = struct\n{}\nend;\n", lines.join("\n"))
}

#[test]
#[ignore = "needs Poly/ML"]
fn the_ml_type_checks_with_no_warning() {
    let folder = tempfile::tempdir().unwrap();
    let mut poly = Command::new("poly");
    poly.args(["-q", "--error-exit"]);
    for (index, net) in every_kind_of_net().iter().enumerate() {
        let programs = [true, false]
            .map(|coloured| ml_program(&xml::parse(&exported(net, Format::Cpn, coloured))));
        poly.arg("--use")
            .arg(saved(&folder, &format!("{index}.sml"), &programs.concat()));
    }
    let printed = stdout(&succeed(&mut poly));
    assert!(!printed.to_lowercase().contains("warning"), "{printed}");
}

#[test]
#[ignore = "needs cpncheck"]
fn the_queries_on_the_page_give_the_verdict_of_check() {
    let folder = tempfile::tempdir().unwrap();
    let mut nets: Vec<_> = seeded_yards(3, 3, 4).iter().map(RandomYard::net).collect();
    nets.extend(general_yards(8, 2).map(|yard| yard.net()));
    nets.extend(["single-track", "hostile", "guards"].map(|name| parsed(&yard_text(name))));
    nets.push(selected(
        &yard_text("oneway8"),
        &Selection::default().first(2),
    ));
    for (net, coloured) in nets.iter().flat_map(|net| [(net, true), (net, false)]) {
        let text = exported(net, Format::Cpn, coloured);
        let queries: String = xml::parse(&text).all("Aux")[1..]
            .iter()
            .map(|note| note.at("text").text.clone() + "\n")
            .collect();
        let report = saved(&folder, "report.json", "");
        let mut cpncheck = Command::new("cpncheck");
        cpncheck
            .arg("check")
            .arg(saved(&folder, "net.cpn", &text))
            .arg("--json")
            .arg(&report);
        let output = run(cpncheck
            .arg("--askctl")
            .arg(saved(&folder, "queries.sml", &queries)));
        let report: serde_json::Value = serde_json::from_slice(&fs::read(report).unwrap())
            .unwrap_or_else(|_| panic!("no report: {}", stderr(&output)));

        let verdict = check(net, &Context::default()).unwrap();
        let counts =
            ["nodes", "arcs", "dead"].map(|count| report["stats"][count].as_u64().unwrap());
        assert_eq!(
            counts,
            [verdict.states, verdict.transitions, verdict.deadlocks]
        );
        let answer = |query: &str| report["properties"][query]["holds"].as_bool().unwrap();
        let goals = 1..=queries.matches("val goal").count();
        let holds = goals.into_iter().all(|goal| answer(&format!("goal{goal}")));
        assert_eq!(
            [answer("no_deadlock"), holds],
            [verdict.deadlocks == 0, verdict.holds()]
        );
    }
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_draws_the_net_with_every_node_and_name() {
    let folder = tempfile::tempdir().unwrap();
    let mut texts = Vec::new();
    for net in every_kind_of_net() {
        let dot = written(&net, Options::new(Format::Dot));
        let output = succeed(
            Command::new("dot")
                .arg("-Tsvg")
                .arg(saved(&folder, "net.dot", &dot)),
        );
        assert_eq!(stderr(&output), "", "{}", net.name());
        let svg = xml::parse(&stdout(&output));
        assert_eq!(
            svg.all("ellipse").len(),
            dot.matches("shape=ellipse").count()
        );
        texts.extend(svg.all("text").into_iter().map(|text| text.text.clone()));
    }
    for name in ["</script>", "Süd \"1\"", "\\N &amp;", "green1 A+1 B+1"] {
        assert!(
            texts.iter().any(|text| text.starts_with(name)),
            "{name} is not drawn"
        );
    }
}

#[test]
#[ignore = "needs Chromium, ../shared, and `npm ci` in tests/browser"]
fn the_page_passes_lint_type_check_and_browser_tests() {
    let yards = tempfile::tempdir().unwrap();
    for (index, yard) in general_yards(8, 3).enumerate() {
        saved(&yards, &format!("random{index}.toml"), &yard.toml());
    }
    for name in ["instance5.json.gz", "instance10.json.gz"] {
        let snapshot = shared(&format!("corpus/dispatching/{name}"));
        fs::copy(snapshot, yards.path().join(name)).unwrap();
    }
    let nets = tempfile::tempdir().unwrap();
    for (index, net) in crate::petri::exports::samples().iter().enumerate() {
        saved(&nets, &format!("sample{index}.pnml"), net);
    }
    let mut npm = Command::new("npm");
    npm.arg("test").current_dir(in_project("tests/browser"));
    npm.env("YARDNET_YARDS", yards.path());
    npm.env("YARDNET_NETS", nets.path());
    succeed(npm.env("YARDNET", env!("CARGO_BIN_EXE_yardnet")));
}
