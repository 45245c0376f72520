//! The page that lists a build's files by tool, each with its commands and the answers to expect.

use minijinja::value::Serde;
use minijinja::{AutoEscape, Environment, context};
use serde::Serialize;

use super::facts::Facts;
use crate::base::words::counted;
use crate::base::{Error, Result};
use crate::export::{Answer, Command, Format, Question};
use crate::lts::size_in_words;

/// This is the page's own name.
pub(super) const NAME: &str = "index.html";

const BROWSER: &str = "A browser";
const GRAPHVIZ: &str = "Graphviz";

/// The sections of the page.
#[derive(Default)]
pub(super) struct Index(Vec<Section>);

#[derive(Serialize)]
struct Section {
    tool: &'static str,
    entries: Vec<Entry>,
}

/// A file, with those that go beside it.
#[derive(Serialize)]
struct Entry {
    files: Vec<String>,
    what: String,
    steps: Vec<Step>,
    /// Whether the commands find no fault although the yard has one, since they ask only for deadlocks.
    misses_the_fault: bool,
}

#[derive(Serialize)]
struct Step {
    /// A step with no command is done in a tool's window, and its first sentence says how.
    command: Option<String>,
    answers: Vec<String>,
}

impl Index {
    fn add(&mut self, tool: &'static str, entry: Entry) {
        match self.0.iter_mut().find(|section| section.tool == tool) {
            Some(section) => section.entries.push(entry),
            None => self.0.push(Section {
                tool,
                entries: vec![entry],
            }),
        }
    }

    fn add_file(&mut self, tool: &'static str, file: &str, what: &str, step: Option<Step>) {
        let entry = Entry {
            files: vec![file.to_owned()],
            what: what.to_owned(),
            steps: Vec::from_iter(step),
            misses_the_fault: false,
        };
        self.add(tool, entry);
    }

    pub(super) fn add_page(&mut self, file: &str, what: &str) {
        self.add_file(BROWSER, file, what, None);
    }

    pub(super) fn add_lts(&mut self, file: &str, what: &str, (states, transitions): (u64, u64)) {
        let size = size_in_words(states, transitions);
        let step = Step {
            command: Some(format!("yardnet info {}", quoted(file))),
            answers: vec![format!("It counts {size}.")],
        };
        self.add_file("Tools for LTSs", file, what, Some(step));
    }

    pub(super) fn add_drawing(&mut self, file: &str, what: &str) {
        let picture = format!("{}.svg", file.trim_end_matches(".dot"));
        let step = Step {
            command: Some(format!(
                "dot -Tsvg {} -o {}",
                quoted(file),
                quoted(&picture)
            )),
            answers: vec![format!("It draws {picture}.")],
        };
        self.add_file(GRAPHVIZ, file, what, Some(step));
    }

    /// Adds the `files` of one export, with the `commands` of its header. `facts` are those of its yard.
    pub(super) fn add_export(
        &mut self,
        format: Format,
        what: String,
        (files, commands): (Vec<String>, Vec<Command>),
        facts: &Facts,
    ) {
        let asks = |question| {
            let mut answers = commands.iter().flat_map(|command| &command.answers);
            answers.any(|answer| answer.question == question)
        };
        let misses_the_fault = asks(Question::NoDeadlock)
            && !asks(Question::Holds)
            && facts.is_stuck_without_deadlock();
        let counts = "It counts {states}, {transitions} and {deadlocks}";
        let step = |command: Option<String>, answers: &[Answer]| Step {
            command,
            answers: answers.iter().filter_map(|it| facts.tell(it)).collect(),
        };
        let steps = match format {
            Format::Dot => return self.add_drawing(&files[0], "the coloured net"),
            Format::Pnml => {
                let counts = answer(Question::Counts, &format!("{counts}."), "");
                vec![step(Some(format!("yardnet check {}", files[0])), &[counts])]
            }
            Format::Cpn => {
                let how =
                    "In CPN Tools, open it with Load Net, and follow the notes below the net.";
                let value = |question, name: &str| {
                    let [yes, no] = [true, false].map(|it| format!("`{name}` is `{it}`."));
                    answer(question, &yes, &no)
                };
                let answers = [
                    value(Question::NoDeadlock, "no_deadlock"),
                    value(Question::Holds, "holds"),
                ];
                let mut by_hand = step(None, &answers);
                by_hand.answers.insert(0, how.to_owned());
                let counts = format!("{counts}, as nodes, arcs and dead markings.");
                let counts = answer(Question::Counts, &counts, "");
                // Without the option, cpncheck stops short on a large yard.
                let line = format!("cpncheck check {} --max-nodes 1000000000", files[0]);
                vec![by_hand, step(Some(line), &[counts])]
            }
            _ => (commands
                .into_iter()
                .map(|it| step(Some(it.line), &it.answers)))
            .collect(),
        };
        let entry = Entry {
            files,
            what,
            steps,
            misses_the_fault,
        };
        self.add(tool(format), entry);
    }

    /// Returns the page for the yard that has this `name`, which lists itself too.
    pub(super) fn into_page(mut self, name: &str, facts: &Facts) -> Result<String> {
        self.add_page(NAME, "this page");
        // The pages come first and the drawings last, with the other tools in alphabetical order between.
        let order = |tool: &str| (tool != BROWSER, tool == GRAPHVIZ, tool.to_lowercase());
        self.0.sort_by_key(|section| order(section.tool));
        let entries = self.0.iter().flat_map(|section| &section.entries);
        let count: usize = entries.map(|entry| entry.files.len()).sum();
        let verdict = [
            answer(
                Question::Holds,
                "The yard holds.",
                "The yard does not hold.",
            ),
            answer(
                Question::Counts,
                "It has {states}, {transitions} and {deadlocks}.",
                "",
            ),
        ];
        let values = context! {
            name => name,
            count => counted(count, "file"),
            verdict => Vec::from_iter(verdict.iter().filter_map(|it| facts.tell(it))),
            is_stuck_without_deadlock => facts.is_stuck_without_deadlock(),
            sections => Serde(&self.0),
        };
        let mut environment = Environment::new();
        environment.set_auto_escape_callback(|_| AutoEscape::Html);
        let page = environment.render_str(include_str!("index.html.j2"), values);
        page.map(|page| page + "\n")
            .map_err(|error| Error::input(format!("cannot fill the template: {error}")))
    }
}

fn answer(question: Question, if_so: &str, if_not: &str) -> Answer {
    Answer {
        question,
        if_so: if_so.to_owned(),
        if_not: if_not.to_owned(),
    }
}

/// Of the characters that a build allows in a name, only a blank means anything to a shell.
fn quoted(file: &str) -> String {
    match file.contains(' ') {
        true => format!("\"{file}\""),
        false => file.to_owned(),
    }
}

fn tool(format: Format) -> &'static str {
    match format {
        Format::Cpn => "CPN Tools",
        Format::Pnml => "Tools for PNML",
        Format::Mcrl2 => "mCRL2",
        Format::Lnt => "CADP",
        Format::Csp => "FDR4",
        Format::Promela => "SPIN",
        Format::Smv => "NuSMV",
        Format::Tla => "TLC",
        Format::B => "ProB",
        Format::Umc => "UMC",
        Format::Uppaal => "UPPAAL",
        other => other.name(),
    }
}
