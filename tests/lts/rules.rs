//! Renaming by globs and regular expressions, and CADP's rule files.

use std::io::Write;

use assert_cmd::Command;
use proptest::prelude::*;
use yardnet::lts::Relabelling;
use yardnet::{Context, Hint, Result};

use crate::lts::common::*;
use crate::support::{seeded, stderr, stdout};

/// The new labels, joined by `; `, and the notes.
fn relabelled(texts: &[&str], changes: &Relabelling) -> (Result<String>, String) {
    let lts = read(loops(texts));
    with_notes(|context| Ok(labels(&lts.relabel(changes, context)?).join("; ")))
}

fn matching(rules: &[(&str, &str)]) -> Relabelling {
    (rules.iter()).fold(Relabelling::default(), |all, (old, new)| {
        all.rename_matching(*old, *new)
    })
}

/// Adds a rule file, which is a renaming file if its text has an arrow.
pub fn with_file(changes: Relabelling, text: impl AsRef<[u8]>) -> Result<Relabelling> {
    let (mut file, text) = (tempfile::NamedTempFile::new().unwrap(), text.as_ref());
    file.write_all(text).unwrap();
    match text.contains(&b'>') && text.contains(&b'-') {
        true => changes.rename_file(file.path(), &Context::default()),
        false => changes.hide_file(file.path(), &Context::default()),
    }
}

fn by_file(texts: &[&str], file: impl AsRef<[u8]>) -> String {
    relabelled(texts, &with_file(Relabelling::default(), file).unwrap())
        .0
        .unwrap()
}

#[test]
fn a_pattern_renames_with_its_captures() {
    let texts = ["put(1, 2)", "get_a(3)", "get_b", "put(7)|get_c", "tau"];
    for (old, new, expected) in [
        (
            "put(*)",
            "in($1)",
            "in(1, 2); get_a(3); get_b; in(7)|get_c; tau",
        ),
        (
            "put(*, *)",
            r"put(\2, ${1}0)",
            "put(2, 10); get_a(3); get_b; put(7)|get_c; tau",
        ),
        (
            "get_*",
            "out_*",
            "put(1, 2); out_a(3); out_b; put(7)|out_c; tau",
        ),
        ("get_?", "?$$", "put(1, 2); a$(3); b$; put(7)|c$; tau"),
        ("get*", "tau", "put(1, 2); tau; tau; put(7); tau"),
        ("*", "x", "x; x; x; x|x; tau"),
        (
            r"/(\w+)_([ab])/",
            "$2_$1",
            "put(1, 2); a_get(3); b_get; put(7)|get_c; tau",
        ),
        (
            r"/put\((\d).*/",
            "$0!$1",
            "put(1, 2)!1; get_a(3); get_b; put(7)!7|get_c; tau",
        ),
    ] {
        let (result, notes) = relabelled(&texts, &matching(&[(old, new)]));
        assert_eq!((&*result.unwrap(), &*notes), (expected, ""), "{old}");
    }
}

#[test]
fn a_rule_that_names_a_label_as_it_stands_is_no_pattern() {
    let renamed = |texts: &[&str], changes: Relabelling| relabelled(texts, &changes).0.unwrap();
    assert_eq!(renamed(&["a*", "ab"], matching(&[("a*", "$1")])), "$1; ab");
    assert_eq!(
        renamed(&["/a/(1)", "a"], matching(&[("/a/", "b")])),
        "b(1); a"
    );
    assert_eq!(renamed(&["req!"], matching(&[("req?", "b")])), "req!");
    assert_eq!(
        renamed(&["ab"], Relabelling::default().rename("a*", "c")),
        "ab"
    );
    let ordered = matching(&[("?b", "first"), ("a*", "second"), ("ac", "exact")]);
    assert_eq!(
        renamed(&["ab", "ac", "ad"], ordered),
        "first; exact; second"
    );
}

#[test]
fn a_bad_pattern_is_refused_and_an_unused_one_is_noted() {
    let long = "a".repeat(60);
    for (old, new, cause) in [
        ("/a(/", "b", "not valid"),
        ("/a)(b/", "b", "not valid"),
        ("a*", "$2", "capture 2"),
        ("a*", "$1", "is empty"),
        (r"/(a*)*(a*)*\1\2b/", "b", "too many ways"),
    ] {
        let error = relabelled(&["a", &long], &matching(&[(old, new)]))
            .0
            .unwrap_err();
        assert!(error.message().contains(cause), "{error}");
    }
    assert!(
        relabelled(&["ab"], &matching(&[("a(.*)", "$1")]))
            .1
            .contains("between slashes")
    );
}

#[test]
fn patterns_and_rule_files_work_on_the_command_line_in_either_dialect() {
    let files = [
        ("y.toml", "[[train]]\nmission = [1, 2]"),
        ("a.aut", &loops(&["x=1", "y"])),
        ("a.hid", "hide\nARRIVED"),
        ("a.ren", "rename\n\"MOVE !\\(.*\\)\" -> \"GO !\\1\""),
    ];
    for (arguments, expected) in [
        ("a.aut --rename /x=(.)/=x$1,?=?2", "x1; y2"),
        ("y.toml --rename move(*)=go($1,9)", "go(0,9); arrived"),
        (
            "y.toml --rename move(*)=go($1,9) --dialect cadp",
            "go !0 !9; ARRIVED",
        ),
        ("y.toml --hide-file a.hid --rename-file a.ren", "GO !0; tau"),
        (
            "y.toml --hide-file a.hid --rename-file a.ren --dialect cadp",
            "GO !0; i",
        ),
    ] {
        let output = run_with(&files, &format!("convert {arguments}"));
        assert_eq!(
            labels(&read(stdout(&output))).join("; "),
            expected,
            "{arguments}"
        );
    }
    assert!(stderr(&run_with(&files, "info a.aut --hide-file a.ren")).contains("--rename-file"));
}

#[test]
fn a_hiding_file_matches_whole_labels() {
    let texts = ["GET", "GET !1", "ACK !1 !1", "ACK !1 !2", "a(1)|b", "i"];
    for (file, expected) in [
        ("hide\nGET\n", "i; GET !1; ACK !1 !1; ACK !1 !2; a(1)|b; i"),
        (
            "\n hide \r\n\r\n  \"GET.*\"\t\r\n a(1)|b",
            "i; i; ACK !1 !1; ACK !1 !2; i; i",
        ),
        (
            "hide\n\"ACK !\\(.*\\) !\\1\"",
            "GET; GET !1; i; ACK !1 !2; a(1)|b; i",
        ),
        (
            "hide  all\tbut\r^[[:upper:]]\\{3\\} ![0-9]$",
            "i; GET !1; i; i; i; i",
        ),
        ("hide all but", "i; i; i; i; i; i"),
        ("hide", "GET; GET !1; ACK !1 !1; ACK !1 !2; a(1)|b; i"),
    ] {
        assert_eq!(by_file(&texts, file), expected, "{file}");
    }
    let changes = with_file(Relabelling::default(), "hide\nGET\nACK").unwrap();
    assert!(
        relabelled(&texts, &changes)
            .1
            .contains("apply to no label: `ACK`;")
    );
}

#[test]
fn the_first_rule_of_a_renaming_file_that_matches_is_applied() {
    let texts = ["GET", "PUT !A !B", "a->b", "tau"];
    for (rules, expected) in [
        (
            "GET -> a->b\n\"a->b\" -> GET\nGET -> X",
            "a->b; PUT !A !B; GET; tau",
        ),
        (
            r#""PUT !\([A-Z]*\) !\([A-Z]*\)" -> "PUT !\2 !\1""#,
            "GET; PUT !B !A; a->b; tau",
        ),
        (r".* -> <&\&>", "<GET&>; <PUT !A !B&>; <a->b&>; tau"),
        ("GET->i\n\"tau\"->step", "tau; PUT !A !B; a->b; step"),
    ] {
        assert_eq!(
            by_file(&texts, format!("rename\n{rules}")),
            expected,
            "{rules}"
        );
    }
    let changes = Relabelling::default().rename("GET", "X").hide("a->b");
    let changes = with_file(changes, "rename\n.* -> Y").unwrap();
    assert_eq!(relabelled(&texts, &changes).0.unwrap(), "X; Y; tau; tau");
}

#[test]
fn a_bad_rule_file_is_pointed_at() {
    for (text, place, cause) in [
        ("GET\nPUT", (1, "GET"), "header is missing"),
        ("a -> b", (1, "a -> b"), "header is missing"),
        ("hide\n\n \"a\\(\"", (3, "a\\("), "not valid"),
        ("hide\na\\", (2, "a\\"), "ends with a backslash"),
        ("hide\na\\{2,1\\}", (2, "a\\{2,1\\}"), "a count is written"),
        ("hide\n[[:word:]]", (2, "[[:word:]]"), "does not exist"),
        ("hide\n[a", (2, "[a"), "never closed"),
        ("hide\n\"a", (2, "\"a"), "closing quote"),
        ("rename\na -> b\nc d", (3, "c d"), "no `->`"),
        ("rename\n\"a\" ->", (2, ""), "empty"),
        ("rename\n(.*) -> \\1", (2, "\\1"), "capture 1"),
    ] {
        let error = with_file(Relabelling::default(), text).unwrap_err();
        assert!(marked(&error) == place && error.file().is_some(), "{error}");
        assert!(error.message().contains(cause), "{error}");
    }
    assert!(
        with_file(Relabelling::default(), "rename")
            .unwrap_err()
            .hints()
            .eq([Hint::RenameFile])
    );
    assert!(
        with_file(Relabelling::default(), " \n")
            .unwrap_err()
            .message()
            .contains("empty")
    );
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    #[ignore = "needs grep"]
    fn grep_takes_a_basic_expression_in_the_same_way(
        pattern in r"[*^]?(([ab+?(|{^$.]|\\[.*dw}]|\[\^?\]?[a\\^&][b\[]?-?\]|\\\([ab.]\*?\\\))(\*|\\\{1,2\\\}|\\[+?]){0,2}){1,3}",
        texts in prop::collection::vec(r"[abd1+?(|{^$.*\\\]&-]{1,3}", 100),
    ) {
        // grep ends a line at `$` before a bare `|`, and cannot repeat an anchor; POSIX says neither.
        prop_assume!(!pattern.contains("$|") && !pattern.starts_with("^\\{"));
        let mut texts = Vec::from_iter(texts.iter().map(String::as_str));
        texts.retain(|text| *text != "b|a");
        let grep = Command::new("grep").args(["-x", "-e", &pattern]).write_stdin(texts.join("\n")).output().unwrap();
        prop_assume!(grep.status.code() != Some(2));
        let kept = by_file(&texts, format!("hide all but\n{pattern}"));
        let kept = Vec::from_iter(kept.split("; ").filter(|label| *label != "tau"));
        let theirs = stdout(&grep);
        prop_assert_eq!(kept, Vec::from_iter(theirs.lines()));
    }
}

#[test]
fn a_star_prefers_text_whose_brackets_balance() {
    for (label, old, expected) in [
        ("put(1, f(2, 3))", "put(*, *)", "x(1;f(2, 3))"),
        (
            "put([1, 2], {3, (4, 5)})",
            "put(*, *)",
            "x([1, 2];{3, (4, 5)})",
        ),
        ("put(f(1))", "*(*)", "x(put;f(1))"),
        ("a(1_b", "*_*", "x(a(1;b)"),
    ] {
        let (new, _) = relabelled(&[label], &matching(&[(old, "x($1;$2)")]));
        assert_eq!(new.unwrap(), expected);
    }
}

#[test]
fn a_glob_that_is_also_a_label_gets_a_note_and_can_be_escaped() {
    let hidden = |texts: &[&str], pattern: &str| {
        let (new, notes) = relabelled(texts, &Relabelling::default().hide(pattern));
        (new.unwrap(), notes)
    };
    let (new, notes) = hidden(&["a?", "ab"], "a?");
    assert_eq!(new, "tau; tau");
    assert!(notes.contains(r"also matches `ab`; `a\?` is"), "{notes}");
    assert_eq!(hidden(&["a?", "ab"], r"a\?"), ("tau; ab".into(), "".into()));
    assert_eq!(hidden(&["a?", "b"], "a?"), ("tau; b".into(), "".into()));
    assert_eq!(hidden(&["ac", "ab"], "a?"), ("tau; tau".into(), "".into()));
}

#[test]
fn a_new_name_with_arguments_of_its_own_gets_a_note() {
    let (new, notes) = relabelled(&["send(1)"], &matching(&[("send", "out(9)")]));
    assert_eq!(new.unwrap(), "out(9)(1)");
    assert!(notes.contains("keeps its arguments"), "{notes}");
    let (new, notes) = relabelled(&["send(1)"], &matching(&[("send(*)", "out(9)")]));
    assert_eq!((&*new.unwrap(), &*notes), ("out(9)", ""));
}

#[test]
fn a_basic_expression_has_none_of_perls_operators() {
    for (pattern, hidden, kept) in [
        (r"G !\d", "G !d", "G !1"),
        (r"a\t\x41\p", "atx41p", "a\tA"),
        (r"A*\+A", "AAA", "A+A"),
        (r"A**B", "AAB", "A*B"),
        (r"A\{2\}\?B", "B", "AB"),
        (r"\(A\|B\)\{2\}\{2\}", "ABBA", "AB"),
        (r"\(\?i\)", "?i", "I"),
        (r"\<G\>.*", "G !1", "GG"),
        (r"[[.-.][=a=]]\{,2\}", "a-", "."),
        (r"[+--a]", ",", "."),
    ] {
        let found = by_file(&[hidden, kept, "tau"], format!("hide\n{pattern}"));
        assert_eq!(found, format!("tau; {kept}; tau"), "{pattern}");
    }
    let rules = "rename\nA\n  -> B\n\"C\" ->\n\"D\"\nE -> F";
    assert_eq!(by_file(&["A", "C", "E"], rules), "B; D; F");
}
