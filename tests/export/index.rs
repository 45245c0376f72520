//! The page that lists the files of a build.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

use crate::export::yards::{self, Case, STATION};
use crate::support::{json, stderr, stdout};

/// Lists the texts that stand between each `open` and the next `close`.
fn between<'t>(text: &'t str, open: &'t str, close: &'t str) -> impl Iterator<Item = &'t str> {
    (text.split(open).skip(1)).map(move |rest| rest.split_once(close).unwrap().0)
}

fn unescaped(html: &str) -> String {
    quick_xml::escape::unescape(html).unwrap().into_owned()
}

fn built(case: &Case) -> (TempDir, String) {
    let folder = TempDir::new().unwrap();
    json(case.command("build").arg("-o").arg(folder.path()));
    let page = fs::read_to_string(folder.path().join("index.html")).unwrap();
    (folder, page)
}

/// Lists the files that the page links to, and checks that each has only one link.
fn linked(page: &str) -> BTreeSet<String> {
    let targets = between(page, "href=\"", "\"").filter(|it| !it.starts_with('#'));
    let names = Vec::from_iter(targets.map(|it| unescaped(it).replace("%20", " ")));
    let distinct = BTreeSet::from_iter(names.iter().cloned());
    assert_eq!(distinct.len(), names.len(), "{names:?}");
    distinct
}

/// Returns the entry that lists `file`.
fn entry<'t>(page: &'t str, file: &str) -> &'t str {
    let mut entries = between(page, "<article>", "</article>");
    entries.find(|it| linked(it).contains(file)).unwrap()
}

/// Lists the commands of some entries, each with its answer.
fn steps(html: &str) -> impl Iterator<Item = (String, &str)> {
    between(html, "<div class=\"step\">", "</div>").filter_map(|step| {
        let (command, answer) = step.strip_prefix("<code>")?.split_once("</code>")?;
        Some((unescaped(command), answer))
    })
}

/// Runs the commands of each entry whose first command starts with `program`. Each must print the words
/// that its answer quotes. It must print each count too, beside the `phrases` for states, transitions and
/// deadlocks, in which `#` stands for the number.
fn assert_answers(folder: &Path, page: &str, program: &str, phrases: [&str; 3]) {
    let entries = between(page, "<article>", "</article>");
    let is_wanted = |it: &&str| steps(it).next().is_some_and(|it| it.0.starts_with(program));
    let mut checked = 0;
    for (command, answer) in entries.filter(is_wanted).flat_map(steps) {
        // The tests have TLC behind a script, and no jar in the folder.
        let line = command.replace("java -Xss64m -cp tla2tools.jar tlc2.TLC", "tlc");
        let script = format!("yardnet() {{ \"$0\" \"$@\"; }}; {line}");
        let mut shell = Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_yardnet")]);
        let output = shell.current_dir(folder).output().unwrap();
        let printed = (stdout(&output) + &stderr(&output)).replace(',', "");
        let printed = format!(" {} ", Vec::from_iter(printed.split_whitespace()).join(" "));
        let quoted = between(answer, "<samp>", "</samp>").map(unescaped);
        let mut expected = Vec::from_iter(quoted);
        for (noun, phrase) in [" state", " transition", " deadlock"].iter().zip(phrases) {
            let before = answer
                .split_once(noun)
                .and_then(|it| it.0.rsplit(' ').next());
            let count = before.and_then(|it| it.replace(',', "").parse::<u64>().ok());
            expected.extend(count.map(|it| phrase.replace('#', &it.to_string())));
        }
        for words in &expected {
            assert!(
                printed.contains(words),
                "{command} lacks `{words}`: {printed}"
            );
        }
        let denies = answer.contains("Every specification") && printed.contains("is false");
        assert!(!denies, "{command}: {printed}");
        checked += expected.len();
    }
    assert!(checked > 0, "no answer of {program} was checked");
}

#[test]
fn it_lists_exactly_the_files_of_the_folder() {
    let named = |name: &str| format!("name = '{name}'\ntrain = [{{ mission = [1, 2] }}]");
    let names = ["index", "Index", "<b>\"a`&amp; b</b>"];
    let mut cases = Vec::from(names.map(|name| Case::new(name, &named(name), "")));
    cases.push(Case::sample("single-track", "--states"));
    cases.push(Case::new("", STATION, ""));
    for case in &cases {
        let (folder, page) = built(case);
        let entries = fs::read_dir(folder.path()).unwrap();
        let files = entries.map(|it| it.unwrap().file_name().into_string().unwrap());
        let files = BTreeSet::from_iter(files);
        assert_eq!(linked(&page), files, "{}", case.name);
        assert!(page.contains(&format!(": {} files</h1>", files.len())));
        let pages = files.iter().filter(|it| it.ends_with(".html"));
        assert_eq!(
            BTreeSet::from_iter(pages.map(|it| it.to_lowercase())).len(),
            2
        );
        assert!(!page.contains("<b>") && !page.contains("{states}"));
    }
    let page = built(&cases[2]).1;
    assert_eq!(
        unescaped(between(&page, "<bdi>", "</bdi>").next().unwrap()),
        names[2]
    );
}

#[test]
fn a_new_build_replaces_it_and_lists_no_old_file() {
    let (folder, old) = built(&Case::sample("oneway8", "--first=3"));
    let mut build = Case::sample("oneway8", "--first=2").command("build");
    let found = json(build.arg("-o").arg(folder.path()));
    let page = fs::read_to_string(folder.path().join("index.html")).unwrap();
    let files: BTreeSet<String> = serde_json::from_value(found["files"].clone()).unwrap();
    assert_eq!(linked(&page), files);
    let stale = "oneway8_first2.cpn";
    assert!(folder.path().join(stale).exists() && old.contains(stale) && !page.contains(stale));
}

#[test]
fn its_commands_are_those_of_the_headers() {
    for case in [Case::sample("single-track", ""), Case::new("", STATION, "")] {
        let (folder, page) = built(&case);
        let extensions = "mcrl2 lnt csp pml smv tla mch umc xta".split(' ');
        for extension in extensions.map(|it| format!(".{it}")) {
            let file = linked(&page)
                .into_iter()
                .find(|it| it.ends_with(&extension))
                .unwrap();
            let text = fs::read_to_string(folder.path().join(&file)).unwrap();
            let header = text
                .lines()
                .skip_while(|line| !line.contains("Verify it with"));
            let header = header.take_while(|line| line.trim().contains(' '));
            let commands = header.filter_map(|line| Some(line.split_once("   ")?.1));
            let listed = Vec::from_iter(steps(entry(&page, &file)));
            assert!(
                listed.iter().map(|it| &it.0).eq(commands),
                "{file}: {listed:?}"
            );
            assert!(
                listed.last().unwrap().1.starts_with("<p>"),
                "{file} has no answer"
            );
        }
    }
}

#[test]
fn its_answers_are_those_of_this_yard() {
    let page = built(&Case::sample("single-track", "")).1;
    for (file, phrase) in [
        (
            "single_track.smv",
            "<samp>is false</samp>. It reaches 26 states",
        ),
        ("single_track_par.pml", "<samp>errors: 0</samp>"),
        (
            "single_track_par.pml",
            "it misses the trains that are stuck",
        ),
        (
            "single_track.cpn",
            "<samp>no_deadlock</samp> is <samp>true</samp>",
        ),
        (
            "single_track_first2.cpn",
            "13 states, 22 transitions and 1 deadlock",
        ),
    ] {
        assert!(
            entry(&page, file).contains(phrase),
            "{}",
            entry(&page, file)
        );
    }
    for file in ["single_track.smv", "single_track.pnml", "single_track.cpn"] {
        assert!(!entry(&page, file).contains("it misses"), "{file}");
    }
}

#[cfg(unix)]
#[test]
fn yardnets_own_commands_give_their_answers() {
    let blank = "name = 'Süd yard'\ntrain = [{ mission = [1, 2, 3] }, { mission = [3, 2, 1] }]";
    for case in [
        Case::sample("single-track", "--states"),
        Case::new("", blank, ""),
    ] {
        let (folder, page) = built(&case);
        let phrases = ["states # ", "transitions # ", "deadlocks # "];
        assert_answers(folder.path(), &page, "yardnet", phrases);
    }
}

#[test]
#[ignore = "needs spin, tlc, NuSMV and cpncheck"]
fn the_tools_give_its_answers() {
    // Between them, the random yards hold, deadlock, and are doomed with no deadlock.
    for case in yards::random(1)
        .into_iter()
        .chain([Case::sample("single-track", "")])
    {
        let (folder, page) = built(&case);
        for (program, phrases) in [
            ("spin", [" # states stored", "", "errors: # "]),
            ("NuSMV", ["reachable states: # ", "", ""]),
            ("java", [" # distinct states found", "", ""]),
            (
                "cpncheck",
                ["graph : # nodes", " # arcs SCC", " # dead marking"],
            ),
        ] {
            assert_answers(folder.path(), &page, program, phrases);
        }
    }
}
