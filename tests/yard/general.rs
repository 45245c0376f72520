//! Yards with choices, lengths, capacities and named positions, compared with a naive search.

use std::fmt::Write;

use petgraph::visit::EdgeRef;
use yardnet::export::{Format, Options, export};
use yardnet::lts::Relabelling;
use yardnet::{
    Context, EngineKind, LabelDetail, Net, Selection, Yard, audit, check, synthesize, unfold,
};

use crate::support::general_yard::{GeneralYard, general_yards, long_rings};
use crate::support::{self, yardnet};

pub fn net(text: &str) -> Net {
    let yard = Yard::parse(text, "test.toml").unwrap_or_else(|error| panic!("{error}\n{text}"));
    Net::new(&yard, &Selection::default()).unwrap()
}

/// The net's LTS, with labels that tell each step.
pub fn aut(net: &Net) -> String {
    let (context, mut aut) = (Context::default(), Vec::new());
    let lts = unfold(net, LabelDetail::Step, &Relabelling::default(), &context).unwrap();
    lts.write_aut(&mut aut, &context).unwrap();
    String::from_utf8(aut).unwrap()
}

pub fn exported(net: &Net) -> String {
    let files = export(
        net,
        Options::new(Format::Yard),
        "test.toml",
        &Context::default(),
    );
    files.unwrap().remove(0).text
}

#[test]
fn check_agrees_with_the_naive_search() {
    let mut holding = 0;
    for yard in general_yards(300, 3) {
        let (space, text) = (yard.space(), yard.toml());
        let expected = space.counts();
        let bad = space.bad_ends();
        for engine in [EngineKind::Hashed, EngineKind::Symbolic] {
            let verdict = check(&yard.net(), &Context::default().with_engine(engine)).unwrap();
            let found = support::counts(&verdict);
            assert_eq!(found, expected, "{text}");
            let ends = yard.replay(yard.start(), &verdict.trace);
            let shortest = bad.iter().map(|end| space.depth[end.index()]).min();
            assert_eq!(verdict.trace.len(), shortest.unwrap_or(0), "{text}");
            assert!(
                bad.is_empty() || bad.iter().any(|&end| ends.contains(&space.graph[end])),
                "{text}"
            );
        }
        holding += usize::from(bad.is_empty());
    }
    assert!((60..240).contains(&holding), "{holding} yards hold");
}

fn naive_aut(yard: &GeneralYard) -> String {
    let graph = yard.space().graph;
    let mut aut = format!("des (0,{},{})\n", graph.edge_count(), graph.node_count());
    for edge in graph.edge_references() {
        let label = edge.weight().map_or("arrived".to_owned(), |train| {
            let [from, to] = [edge.source(), edge.target()].map(|state| {
                let front = yard.trains[train].front(&graph[state][train]);
                front.map_or("outside".to_owned(), |front| front.to_string())
            });
            format!("move({train}, {from}, {to})")
        });
        writeln!(
            aut,
            "({},\"{label}\",{})",
            edge.source().index(),
            edge.target().index()
        )
        .unwrap();
    }
    aut
}

#[test]
fn the_lts_is_that_of_the_naive_search() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("naive.aut");
    for yard in general_yards(40, 3) {
        let naive = naive_aut(&yard);
        assert_eq!(aut(&yard.net()).lines().next(), naive.lines().next());
        std::fs::write(&path, naive).unwrap();
        let mut compare = yardnet();
        compare
            .args(["compare", "--labels", "step", "-"])
            .arg(&path);
        compare.write_stdin(yard.toml()).assert().success();
    }
}

#[test]
fn an_exported_yard_has_the_same_lts() {
    let samples = [include_str!("format-1.toml"), include_str!("format-2.toml")].map(net);
    let random = general_yards(150, 3).map(|yard| yard.net());
    for original in samples.into_iter().chain(random) {
        let text = exported(&original);
        assert_eq!(aut(&net(&text)), aut(&original), "{text}");
        assert!(text.starts_with("format = 2\n"));
    }
}

#[test]
fn audits_agree_with_the_naive_search() {
    let mut lossy = 0;
    for yard in general_yards(150, 3) {
        let found = audit(&yard.net(), &Context::default()).unwrap();
        let space = yard.space();
        let mut bare = yard.clone();
        bare.sections.clear();
        let mut lost = bare.space().safe_states();
        space
            .graph
            .node_weights()
            .for_each(|state| _ = lost.remove(state));
        assert_eq!(
            found.forbidden_safe_states.to_string(),
            lost.len().to_string(),
            "{}",
            yard.toml()
        );
        lossy += usize::from(!lost.is_empty());
        for (index, section) in found.sections.iter().enumerate() {
            let mut without = yard.clone();
            without.sections[index].limit = u32::MAX;
            let without = without.space();
            let gained = without.graph.node_count() - space.graph.node_count();
            assert_eq!(section.states_kept_out.to_string(), gained.to_string());
            assert_eq!(section.holds_without, without.doomed_states().is_empty());
        }
    }
    assert!(lossy >= 5, "only {lossy} yards tested the count");
}

/// Sections only take states away, and a yard that holds has only safe ones. So if the counts are
/// equal, then so are the states and the moves.
#[test]
fn synthesis_keeps_every_safe_state_and_move() {
    let (context, mut with_counts) = (Context::default(), 0);
    for (index, whole) in general_yards(300, 3).chain(long_rings(100)).enumerate() {
        // Some yards lose a train, and some their sections, so that those parts of the file must go.
        let (mut yard, mut selection) = (whole.clone(), Selection::default());
        if index % 4 == 0 && yard.trains.len() == 3 {
            (yard, selection) = (yard.only(&[0, 2]), selection.trains("0,2"));
        } else if index % 4 == 1 {
            yard.sections.clear();
            selection = selection.no_sections();
        }
        let space = yard.space();
        let mended = synthesize(&whole.yard(), &selection, &context).unwrap();
        assert_eq!(mended.is_none(), space.doomed[0], "{}", whole.toml());
        let Some(mended) = mended else { continue };
        let verdict = check(&net(&mended.text), &context).unwrap();
        let safe_moves =
            (space.graph.edge_references()).filter(|edge| !space.doomed[edge.target().index()]);
        let expected = [space.safe_states().len(), safe_moves.count(), 0].map(|count| count as u64);
        assert_eq!(
            [verdict.states, verdict.transitions, verdict.doomed],
            expected,
            "{}",
            mended.text
        );
        with_counts += usize::from(mended.text.contains("counts.A"));
    }
    assert!(
        with_counts >= 20,
        "only {with_counts} yards got a `counts` row"
    );
}

#[test]
fn a_new_section_steers_a_choice_and_leaves_the_comments() {
    let text = r#"format = 1

# This train must not take the bay, where the other one ends.
[[train]]
mission = ["a", ["bay", "dock"]]    # either will do

[[train]]
mission = ["b", "bay"]

[[train]]
mission = ["c", "b", "d"]
"#;
    let yard = Yard::parse(text, "test.toml").unwrap();
    let mended = synthesize(&yard, &Selection::default(), &Context::default());
    let mended = mended.unwrap().unwrap().text;
    assert!(
        mended.starts_with("format = 2\n") && mended.contains("counts.A = [\"bay\"]"),
        "{mended}"
    );
    assert!(
        text.lines().skip(1).all(|line| mended.contains(line)),
        "{mended}"
    );
    let lts = aut(&net(&mended));
    assert!(lts.contains("move(0, a, dock)") && !lts.contains("move(0, a, bay)"));
}

#[test]
fn a_train_that_enters_may_start_with_a_choice() {
    let counts = |keys: &str| {
        let net = net(&format!("train = [{{ enters = true, {keys} }}]"));
        support::counts(&check(&net, &Context::default()).unwrap())
    };
    assert_eq!(
        counts("leaves = true, mission = [[1, 2], 3, 4]"),
        [6, 7, 0, 0]
    );
    assert_eq!(
        counts("cyclic = true, mission = [[1, 2], 3, [2, 1]]"),
        [4, 6, 0, 0]
    );
    let has_first_choice = |yard: &GeneralYard| yard.toml().contains("mission = [[");
    assert!(general_yards(100, 3).filter(has_first_choice).count() >= 10);
}
