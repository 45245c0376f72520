//! A file as people save it gives the same result as the clean one.

use std::fs;

use crate::support::{gzipped, stderr, stdout, yardnet};

const YARD: &str = "name = \"Süd\"\n[[train]]\nmission = [1, \"Köln\", 3]\n[[train]]\nmission = [3, \"Köln\", 1]\n";
const LTS: &str = "des (0, 2, 3)\n(0, \"grüße\", 1)\n(1, b, 2)\n";
const NET: &str = "<pnml><net id=\"n\">\n<place id=\"p\"><initialMarking><text>2</text></initialMarking></place>\n\
    <transition id=\"t\"><name><text>grüße</text></name></transition>\n<arc id=\"a\" source=\"p\" target=\"t\"/>\n</net></pnml>\n";

fn savings(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{feff}{text}");
    vec![
        (
            "UTF-16LE",
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        ),
        (
            "UTF-16BE",
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        ),
        (
            "UTF-16 with no mark",
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        ),
        (
            "Windows-1252",
            encoding_rs::WINDOWS_1252.encode(text).0.into_owned(),
        ),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("trailing blanks", text.replace('\n', " \t\n").into()),
        ("no final newline", text.trim_end().into()),
        ("gzip", gzipped(marked.as_bytes())),
        ("a byte-order mark", marked.into()),
    ]
}

#[test]
fn encodings_line_ends_and_file_names_change_nothing() {
    let folder = tempfile::tempdir().unwrap();
    for (command, text, extension) in [
        ("check", YARD, "toml"),
        ("info", LTS, "aut"),
        ("check", NET, "pnml"),
    ] {
        let result = |name: &str, bytes: &[u8]| {
            fs::write(folder.path().join(name), bytes).unwrap();
            stdout(
                &yardnet()
                    .current_dir(&folder)
                    .args([command, name, "--json"])
                    .output()
                    .unwrap(),
            )
        };
        let name = format!("clean.{extension}");
        let clean = result(&name, text.as_bytes());
        assert!(clean.contains('ü'), "{clean}");
        for (how, bytes) in savings(text) {
            assert_eq!(result(&name, &bytes), clean, "{extension} in {how}");
        }
        for name in [
            name.to_uppercase(),
            "no extension".into(),
            format!("été 2.{extension}.txt"),
        ] {
            assert_eq!(result(&name, text.as_bytes()), clean, "{name}");
        }
        yardnet()
            .args([command, "-", "--json"])
            .write_stdin(text)
            .assert()
            .stdout(clean);
    }
}

#[test]
fn a_guessed_encoding_gets_a_note_unless_quiet() {
    let bytes = encoding_rs::WINDOWS_1252.encode(YARD).0.into_owned();
    let run = yardnet()
        .args(["check", "-"])
        .write_stdin(bytes.clone())
        .output()
        .unwrap();
    assert!(stderr(&run).contains("Windows-1252"));
    yardnet()
        .args(["check", "-", "--quiet"])
        .write_stdin(bytes)
        .assert()
        .stderr("");
}

#[test]
fn the_wrong_kind_of_file_or_option_is_named() {
    for (arguments, input, phrase) in [
        ("check -", LTS, "looks like an LTS"),
        ("report - -o x.html", LTS, "looks like an LTS"),
        ("unfold - --first 2", LTS, "need a yard"),
        ("info - --first 2", LTS, "need a yard"),
        ("minimize - --labels plain", NET, "need a yard"),
        ("minimize -", "", "standard input: the file is empty"),
        ("info -", "lts { 0 }", "neither PNML nor an .aut"),
        ("check - --audit", NET, "--audit needs a yard"),
        ("build - -o -", YARD, "takes a folder"),
        ("check nets", "", "nets: "),
        ("check missing.toml", "", "missing.toml: "),
        ("check - --limit A", YARD, "SECTION=N"),
        ("check - --max-memory lots", YARD, "500M"),
        ("check - --threads 0", YARD, "from 1"),
    ] {
        let run = yardnet()
            .args(arguments.split(' '))
            .write_stdin(input)
            .assert()
            .code(2)
            .stdout("");
        assert!(
            stderr(run.get_output()).contains(phrase),
            "{arguments}: {}",
            stderr(run.get_output())
        );
    }
}

#[test]
fn an_error_shows_its_line() {
    let run = yardnet()
        .args(["check", "-"])
        .write_stdin("[[train]]\n\tmisson = [1]")
        .assert()
        .code(2);
    let said = stderr(run.get_output());
    assert!(
        said.contains("standard input:2:")
            && said.contains("misson = [1]")
            && said.contains("^^^^^^"),
        "{said}"
    );
}

#[test]
fn colour_is_for_terminals_and_no_color_turns_it_off() {
    let coloured = |variables: &[(&str, &str)]| {
        let mut command = yardnet();
        command
            .env_remove("NO_COLOR")
            .env_remove("CLICOLOR_FORCE")
            .envs(variables.iter().copied());
        stdout(
            &command
                .args(["check", "nets/single-track.toml"])
                .output()
                .unwrap(),
        )
        .contains('\x1b')
    };
    assert!(!coloured(&[]));
    assert!(coloured(&[("CLICOLOR_FORCE", "1")]));
    assert!(!coloured(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]));
}
