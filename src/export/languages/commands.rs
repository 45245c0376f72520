//! The commands that a model's header gives, and what each of them answers.
//!
//! A template writes a command with `command(word, ...)`. It follows that with `expect(question, if_so,
//! if_not)`, which writes nothing. So the header and the index of a build cannot disagree.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use minijinja::value::Rest;
use minijinja::{Environment, Error, ErrorKind};

/// A line for a shell, in the folder of the model.
pub(crate) struct Command {
    pub(crate) line: String,
    pub(crate) answers: Vec<Answer>,
}

/// What a command says, in two cases. In each sentence, backticks enclose a tool's own words, and
/// `{states}`, `{transitions}` and `{deadlocks}` stand for the yard's counts, each with its noun.
pub(crate) struct Answer {
    pub(crate) question: Question,
    pub(crate) if_so: String,
    pub(crate) if_not: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Question {
    Holds,
    NoDeadlock,
    /// The sentence only gives counts, so its first case always applies.
    Counts,
}

/// Gathers the commands while templates are filled.
#[derive(Clone, Default)]
pub(super) struct Recorder(Arc<Mutex<Vec<Command>>>);

impl Recorder {
    pub(super) fn new(environment: &mut Environment<'_>) -> Self {
        let recorder = Self::default();
        let own = recorder.clone();
        environment.add_function("command", move |words: Rest<String>| {
            let (line, answers) = (words.join(" "), Vec::new());
            own.commands().push(Command { line, answers });
            words.join(" ")
        });
        let own = recorder.clone();
        let expect = move |question: &str, if_so: String, if_not: Option<String>| {
            let question = match question {
                "holds" => Question::Holds,
                "no deadlock" => Question::NoDeadlock,
                "counts" => Question::Counts,
                _ => return Err(Error::new(ErrorKind::InvalidOperation, "no such question")),
            };
            if let Some(command) = own.commands().last_mut() {
                let if_not = if_not.unwrap_or_default();
                command.answers.push(Answer {
                    question,
                    if_so,
                    if_not,
                });
            }
            Ok(())
        };
        environment.add_function("expect", expect);
        recorder
    }

    pub(super) fn commands(&self) -> MutexGuard<'_, Vec<Command>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
