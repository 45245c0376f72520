//! A stray byte is pointed out, a real Windows-1252 file is read, and a lone CR ends a line.

use encoding_rs::WINDOWS_1252;
use yardnet::Yard;

use crate::support::{json, stderr, yardnet};

/// Each reader of text, with a file that has `Köln` before line 3, and `@` in a harmless place there.
const READERS: [(&str, &str); 5] = [
    (
        "check -",
        "name = \"Köln\"\n[[train]]\n# @\nmission = [1, 2]\n",
    ),
    (
        "check -",
        "<pnml><net id=\"Köln\">\n<place id=\"p\"/>\n<!-- @ -->\n</net></pnml>\n",
    ),
    (
        "check -",
        "{\"Köln\": 1,\n\"objective\": [],\n\"@\": 1,\n\"trains\": []}\n",
    ),
    (
        "verify nets/single-track.toml -f -",
        "% Köln\n\n% @\ntrue\n",
    ),
    (
        "verify nets/single-track.toml true --data -",
        "% Köln\n\n% @\nsort A = struct a;\n",
    ),
];

#[test]
fn a_stray_byte_in_utf8_names_its_line_in_every_reader() {
    for (arguments, text) in READERS {
        for line_end in ["\n", "\r\n", "\r"] {
            let text = text.replace('\n', line_end);
            let bytes = text.bytes().map(|it| if it == b'@' { 0xe9 } else { it });
            let run = yardnet()
                .args(arguments.split(' '))
                .write_stdin(Vec::from_iter(bytes))
                .assert()
                .code(2);
            let said = stderr(run.get_output());
            assert!(
                said.contains("standard input:3:") && said.contains("stray byte 0xE9"),
                "{text:?}: {said}"
            );
        }
    }
}

fn yard_named(name: &str) -> String {
    format!("name = \"{name}\"\n[[train]]\nmission = [1, 2]\n")
}

#[test]
fn one_character_of_any_script_or_a_byte_order_mark_shows_that_a_file_is_utf8() {
    let names = [
        "Győr",
        "Łazy",
        "Šiauliai",
        "à",
        "a–b",
        "5°",
        "Тверь",
        "東京",
    ];
    let marked = format!("\u{feff}{}", yard_named("plain"));
    for text in names.map(yard_named).into_iter().chain([marked]) {
        let bytes = [text.as_bytes(), b"# \xff"].concat();
        let run = yardnet().args(["check", "-"]).write_stdin(bytes).assert();
        assert!(stderr(run.code(2).get_output()).contains(":4:"), "{text}");
    }
}

#[test]
fn windows_1252_is_read_even_where_some_of_it_is_valid_utf8_by_chance() {
    for name in [
        "é",
        "„Fuß“",
        "«\u{a0}café\u{a0}»",
        "“CAFÉ” “UMEÅ”",
        "Gruß… Süd",
        "Süd, Köln, not KÃ¶ln",
    ] {
        let bytes = WINDOWS_1252.encode(&yard_named(name)).0.into_owned();
        let read = json(yardnet().args(["check", "-"]).write_stdin(bytes));
        assert_eq!(read["name"], name);
    }
}

#[test]
fn the_note_on_a_mixed_file_names_a_line_of_each_encoding() {
    let bytes = [b"# \xe4 \xf6\n", yard_named("Köln").as_bytes()].concat();
    let run = yardnet().args(["check", "-"]).write_stdin(bytes).assert();
    let said = stderr(run.success().get_output());
    assert!(
        said.contains("(see line 1); line 2 looks like UTF-8"),
        "{said}"
    );
}

#[test]
fn a_lone_cr_ends_a_comment_and_counts_as_a_line() {
    let formula = "true % and\r&& false\r";
    for arguments in [&["-f", "-"][..], &[formula]] {
        yardnet()
            .args(["verify", "nets/single-track.toml"])
            .args(arguments)
            .write_stdin(formula)
            .assert()
            .code(1);
    }
    let error = Yard::parse("# a\r[[train]]\r\n\rmisson = [1]\r", "old.toml").unwrap_err();
    assert_eq!(error.location().unwrap().line(), 4);
    assert_eq!(error.location().unwrap().excerpt(), "misson = [1]");
}
