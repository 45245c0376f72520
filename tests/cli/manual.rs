//! What the README, the manual and `--help` show really works.

use std::fs;
use std::path::{Path, PathBuf};

use crate::cli::names_in;
use crate::support::{sample, stdout, yardnet};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn pages() -> Vec<PathBuf> {
    let names = names_in(&root().join("docs"))
        .into_iter()
        .filter(|name| name.ends_with(".md"));
    names
        .map(|name| root().join("docs").join(name))
        .chain([root().join("README.md")])
        .collect()
}

/// Says whether `shown` is the `real` output, line for line. A line `...` stands for any number of
/// lines. Only blanks at the end of a line, and empty lines at the very end, are ignored.
fn shows(real: &str, shown: &str) -> bool {
    fn matches(real: &[&str], shown: &[&str]) -> bool {
        match shown {
            [] => real.is_empty(),
            [gap, rest @ ..] if gap.trim() == "..." => {
                (0..=real.len()).any(|skipped| matches(&real[skipped..], rest))
            }
            [line, rest @ ..] => real.first() == Some(line) && matches(&real[1..], rest),
        }
    }
    let [real, shown] =
        [real, shown].map(|text| Vec::from_iter(text.trim_end().lines().map(str::trim_end)));
    matches(&real, &shown)
}

#[test]
fn lines_may_be_left_out_only_where_the_dots_stand() {
    let real = "a\n  b\n\na\nc\n";
    for shown in [
        real,
        "...",
        "a\n...",
        "...\nc",
        "a\n  ...\nc\n\n",
        "...\na\nc",
        "...\n  b \n...",
    ] {
        assert!(shows(real, shown), "{shown:?}");
    }
    let without_dots = [
        "",
        "a",
        "c",
        "a\nc",
        "a\n  b\na\nc",
        "a\nb\n\na\nc",
        "a\n  b\n\na\nc\nd",
    ];
    let misplaced_dots = [
        "...\na",
        "  b\n...",
        "...\nc\n...\na",
        "a\n...\nc\nc",
        "a\n  b\na\n...",
    ];
    for shown in without_dots.into_iter().chain(misplaced_dots) {
        assert!(!shows(real, shown), "{shown:?}");
    }
}

/// Runs a page's `console` blocks in a fresh folder that has `nets/`. A block whose fence gives a
/// `file=` name is saved there first. Returns the number of commands, and adds to `faults`
/// each one that does not give what the page shows. A block whose fence says `needs=cc` is run only
/// `with_compiler`.
#[cfg(unix)]
fn run_page(page: &Path, with_compiler: bool, faults: &mut Vec<String>) -> usize {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("nets")).unwrap();
    for name in names_in(&root().join("nets")) {
        fs::copy(
            root().join("nets").join(&name),
            folder.path().join("nets").join(&name),
        )
        .unwrap();
    }
    let mut commands = 0;
    for block in fs::read_to_string(page)
        .unwrap()
        .split("```")
        .skip(1)
        .step_by(2)
    {
        let (fence, body) = block.split_once('\n').unwrap();
        if let Some((_, name)) = fence.split_once("file=") {
            fs::write(folder.path().join(name), body).unwrap();
        }
        for entry in format!("\n{body}")
            .split("\n$ ")
            .skip(1)
            .filter(|_| fence == "console" || with_compiler && fence == "console needs=cc")
        {
            let lines: Vec<&str> = entry.lines().collect();
            let script = format!("yardnet() {{ \"$0\" \"$@\"; }}; exec 2>&1; {}", lines[0]);
            let run = crate::support::shell(&script)
                .current_dir(&folder)
                .output()
                .unwrap();
            let failure_shown = lines.iter().any(|line| line.starts_with("error"));
            let ran = failure_shown || matches!(run.status.code(), Some(0 | 1));
            if !(ran && shows(&stdout(&run), &lines[1..].join("\n"))) {
                let page = page.display();
                faults.push(format!("{page}: $ {entry}\ngave\n{}", stdout(&run)));
            }
            commands += 1;
        }
    }
    commands
}

#[test]
#[cfg(unix)]
fn the_commands_in_the_readme_and_the_manual_give_what_they_show() {
    let mut faults = Vec::new();
    let commands: usize = pages()
        .iter()
        .map(|page| run_page(page, false, &mut faults))
        .sum();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(commands > 20);
}

#[test]
#[cfg(unix)]
#[ignore = "needs cc"]
fn the_c_program_of_the_tutorial_gives_what_it_shows() {
    let (page, mut faults) = (root().join("docs/tutorial.md"), Vec::new());
    assert!(run_page(&page, true, &mut faults) > run_page(&page, false, &mut faults));
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn every_link_in_the_manual_leads_to_a_file() {
    for page in pages() {
        for link in fs::read_to_string(&page).unwrap().split("](").skip(1) {
            let target = link.split([')', '#']).next().unwrap();
            assert!(
                target.is_empty()
                    || target.contains("://")
                    || page
                        .with_file_name(target)
                        .metadata()
                        .is_ok_and(|file| file.len() > 0),
                "{}: {target}",
                page.display()
            );
        }
    }
}

fn printed(arguments: &[&str]) -> String {
    stdout(yardnet().args(arguments).assert().success().get_output())
}

#[test]
fn every_command_has_an_example_a_man_page_completions_and_a_line_in_the_manual() {
    let help = printed(&["--help"]);
    let listing = help
        .split("Commands:\n")
        .nth(1)
        .unwrap()
        .split("\n\n")
        .next()
        .unwrap();
    let names = listing
        .lines()
        .filter(|line| !line.starts_with("   "))
        .filter_map(|line| line.split_whitespace().next());
    let names: Vec<&str> = names.filter(|&name| name != "help").collect();
    assert!(names.len() >= 13);
    let (completions, manual) = (
        printed(&["completions", "bash"]),
        fs::read_to_string(root().join("docs/commands.md")).unwrap(),
    );
    for name in names {
        let help = printed(&[name, "--help"]);
        assert!(
            help.split("Example")
                .nth(1)
                .unwrap()
                .contains(&format!("yardnet {name}")),
            "{help}"
        );
        assert!(printed(&["man", name]).contains(&format!(".TH yardnet-{name} 1")));
        assert!(
            completions.contains(name) && manual.contains(&format!("`{name}")),
            "{name}"
        );
    }
}

#[test]
fn the_examples_are_the_yards_in_nets() {
    let listing = printed(&["example"]);
    assert_eq!(
        listing.lines().count(),
        names_in(&root().join("nets")).len()
    );
    for name in listing
        .lines()
        .filter_map(|line| line.split_whitespace().next())
    {
        assert_eq!(
            printed(&["example", name]),
            fs::read_to_string(sample(name)).unwrap()
        );
    }
}
