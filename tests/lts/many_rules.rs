//! Many rules at once, which are indexed, against each rule alone, which is tried on every label.

use std::collections::BTreeSet;

use proptest::prelude::*;
use yardnet::lts::Relabelling;

use crate::lts::common::{labels, loops, read};
use crate::lts::rules::with_file;
use crate::support::{seeded, with_notes};

const ACTION: &str = r"[abAé][12]?(|\([12x]\)|\([12], ?[12]\)| ?![12X]| !(01|\+1|1 !2|true|TRUE))";
const GLOB: &str = r"[ab*?][1*]?(|\([12*?]\)|\([1*], ?[2*]\)| ![1*]|\*)";
const EXPRESSION: &str =
    r"(a|b|A|\.|\\\(a\\\)|a\\\|b)(1|1\*|\[12\]|)(\([12.]\)|\(1, \*\.\)| !1|\.\*|\.\*2\)|)";

fn any_labels() -> impl Strategy<Value = Vec<String>> {
    let label = prop_oneof![6 => ACTION, 1 => r"[cd](\(1\))?\|[de]"];
    prop::collection::btree_set(label, 1..25).prop_map(Vec::from_iter)
}

/// Returns the new label of each transition, and the rules that are noted as unused.
fn apply(texts: &[String], changes: &Relabelling) -> (Vec<String>, BTreeSet<String>) {
    let lts = read(loops(&Vec::from_iter(texts.iter().map(String::as_str))));
    let (lts, notes) = with_notes(|context| lts.relabel(changes, context).unwrap());
    let unused = notes.lines().filter_map(|note| {
        let rest = note.strip_prefix("no label matches `")?;
        Some(rest.split_once("`, so")?.0.to_owned())
    });
    (labels(&lts), unused.collect())
}

/// Checks that each label keeps just those of its actions that no one rule hides.
fn assert_hides_as_each(
    texts: &[String],
    rules: &[String],
    make: impl Fn(&[String]) -> Relabelling,
) {
    let actions = |label: &String| {
        let visible = label.split('|').filter(|it| !["tau", "i"].contains(it));
        BTreeSet::from_iter(visible.map(str::to_owned))
    };
    let mut kept = Vec::from_iter(apply(texts, &Relabelling::default()).0.iter().map(actions));
    let mut unused = BTreeSet::new();
    for rule in rules.chunks(1) {
        let alone = apply(texts, &make(rule));
        (kept.iter_mut().zip(&alone.0)).for_each(|(kept, own)| *kept = &*kept & &actions(own));
        unused.extend(alone.1);
    }
    let all = apply(texts, &make(rules));
    assert_eq!(Vec::from_iter(all.0.iter().map(actions)), kept);
    assert_eq!(all.1, unused);
}

/// Checks that each label is renamed by the first rule that would rename it alone. Rule `k` gives `newk`.
fn assert_renames_as_first(
    texts: &[String],
    rules: &[String],
    make: impl Fn(&[(&str, String)]) -> Relabelling,
) {
    let numbered = rules.iter().enumerate();
    let rules = Vec::from_iter(numbered.map(|(k, old)| (&**old, format!("new{k}"))));
    let mut expected = apply(texts, &Relabelling::default()).0;
    for rule in rules.chunks(1).rev() {
        let alone = apply(texts, &make(rule)).0.into_iter().zip(&mut expected);
        (alone.filter(|it| it.0.starts_with("new"))).for_each(|(new, label)| *label = new);
    }
    // Labels that come to mean the same share a spelling, so only the names are compared.
    let names = |all: Vec<String>| {
        Vec::from_iter(
            all.iter()
                .map(|it| it.split(['(', ' ', '!']).next().map(str::to_owned)),
        )
    };
    assert_eq!(names(apply(texts, &make(&rules)).0), names(expected));
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn patterns_hide_what_each_would(
        texts in any_labels(),
        rules in prop::collection::vec(prop_oneof![4 => ACTION, 2 => GLOB, 1 => r"([de*]\|)?[cd](\(1\))?"], 5..12),
    ) {
        assert_hides_as_each(&texts, &rules, |rules| rules.iter().fold(Relabelling::default(), Relabelling::hide));
    }

    #[test]
    fn a_file_hides_what_each_rule_would(texts in any_labels(), rules in prop::collection::vec(EXPRESSION, 5..9)) {
        assert_hides_as_each(&texts, &rules, |rules| {
            with_file(Relabelling::default(), format!("hide\n{}", rules.join("\n"))).unwrap()
        });
    }

    #[test]
    fn a_file_renames_by_its_first_rule(texts in any_labels(), rules in prop::collection::vec(EXPRESSION, 5..9)) {
        assert_renames_as_first(&texts, &rules, |rules| {
            let lines = String::from_iter(rules.iter().map(|(old, new)| format!("{old} -> {new}\n")));
            with_file(Relabelling::default(), format!("rename\n{lines}")).unwrap()
        });
    }

    #[test]
    fn typed_rules_rename_by_the_first(
        texts in prop::collection::vec(ACTION, 1..25),
        rules in prop_oneof![
            prop::collection::btree_set(GLOB.prop_filter("a glob", |it| it.contains(['*', '?'])), 5..9),
            prop::collection::btree_set(r"[abA][12]?(\([12x]\)|\([12],[12]\)| ![12X])", 5..9),
        ],
    ) {
        assert_renames_as_first(&texts, &Vec::from_iter(rules), |rules| {
            rules.iter().fold(Relabelling::default(), |all, (old, new)| all.rename_matching(*old, new))
        });
    }
}

#[test]
fn only_the_first_unused_patterns_get_advice() {
    let list = Vec::from_iter((10..40).map(|k| format!("label{k}"))).join(",");
    let (lts, changes) = (read(loops(&["label1"])), Relabelling::default().hide(list));
    let (_, notes) = with_notes(|context| lts.relabel(&changes, context));
    let count = |phrase| notes.matches(phrase).count();
    assert_eq!((count("no label matches"), count("did you mean")), (30, 10));
}
