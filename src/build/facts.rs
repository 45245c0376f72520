//! What is known of a yard, and so which answer another tool should give.

use crate::base::words::counted;
use crate::check::Verdict;
use crate::explore::Counts;
use crate::export::{Answer, Question, terminates};
use crate::net::Net;

/// Each fact is `None` if it has not been settled.
#[derive(Default)]
pub(super) struct Facts {
    holds: Option<bool>,
    no_deadlock: Option<bool>,
    pub(super) counts: Option<Counts>,
}

impl Facts {
    pub(super) fn of_counts(counts: Counts) -> Self {
        Self {
            holds: Some(counts.doomed.is_zero()),
            no_deadlock: Some(counts.deadlocks.is_zero()),
            counts: Some(counts),
        }
    }

    pub(super) fn of_verdict(net: &Net, verdict: &Verdict) -> Self {
        // A verdict has no counts only if it found trouble. Where every run ends, that is a deadlock.
        let uncounted = || Self {
            holds: Some(false),
            no_deadlock: (verdict.can_deadlock() || terminates(net)).then_some(false),
            counts: None,
        };
        (verdict.counts.clone()).map_or_else(uncounted, Self::of_counts)
    }

    pub(super) fn is_stuck_without_deadlock(&self) -> bool {
        (self.holds, self.no_deadlock) == (Some(false), Some(true))
    }

    /// Returns the sentence of `answer` that applies, unless it is empty.
    pub(super) fn tell(&self, answer: &Answer) -> Option<String> {
        let (truth, otherwise) = match answer.question {
            Question::Holds => (self.holds, "yardnet has not settled whether it holds."),
            Question::NoDeadlock => (
                self.no_deadlock,
                "yardnet has not settled whether it can deadlock.",
            ),
            Question::Counts => (
                self.counts.as_ref().map(|_| true),
                "yardnet has not counted the states.",
            ),
        };
        let mut text = match truth {
            Some(true) => answer.if_so.clone(),
            Some(false) => answer.if_not.clone(),
            None => otherwise.to_owned(),
        };
        if let Some(counts) = &self.counts {
            let nouns = ["state", "transition", "deadlock"].into_iter();
            for (noun, count) in nouns.zip([&counts.states, &counts.transitions, &counts.deadlocks])
            {
                text = text.replace(&format!("{{{noun}s}}"), &counted(count, noun));
            }
        }
        Some(text).filter(|text| !text.is_empty())
    }
}
