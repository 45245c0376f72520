//! The verdict of `check` on a Petri net, in the words of the page.

use crate::base::words::{counted, grouped, listed, one_line, shortened};
use crate::petri::Analysis;
use crate::report::findings::{Findings, Replay};

pub(in crate::report) fn findings(analysis: &Analysis) -> Findings {
    let (steps, mut sentences) = (analysis.steps.clone(), Vec::new());
    let length = counted(steps.len(), "step");
    let growing = (analysis.unbounded.as_ref()).map(|it| one_line(&listed(shortened(&it.places))));
    sentences.extend(
        growing
            .iter()
            .map(|it| format!("Tokens can pile up without limit in {it}.")),
    );
    let (headline, replay) = match (analysis.run(), &analysis.unbounded) {
        (Some(run), _) => {
            sentences.push(match steps.len() {
                0 => "No transition can fire, right from the start.".to_owned(),
                _ => format!("It can deadlock, so that no transition can fire, after {length}."),
            });
            let kind = if run.shortest { "A shortest" } else { "A" };
            let replay = Replay {
                title: format!("{kind} run to a deadlock, of {length}"),
                ending: "Deadlock: no transition can fire.".to_owned(),
                steps,
                ..Replay::default()
            };
            ("The net does not hold.", Some(replay))
        }
        (None, Some(proof)) => {
            sentences.push("A limited search found no deadlock.".to_owned());
            // The search may go round many times before it sees the growth, and once is enough to watch.
            let (mut steps, mut start) = (steps, proof.prefix.len());
            while start < steps.len() && steps[..start].ends_with(&steps[start..]) {
                let round = steps.split_off(start);
                start -= round.len();
            }
            let replay = (!steps.is_empty()).then(|| Replay {
                title: format!(
                    "A run that piles up tokens, of {}",
                    counted(steps.len(), "step")
                ),
                cycle_start: Some(start),
                ending: "These steps can be repeated for ever, and add tokens each time."
                    .to_owned(),
                steps,
                ..Replay::default()
            });
            ("The net is unbounded.", replay)
        }
        (None, None) => {
            sentences.push("It has no deadlock: some transition can always fire.".to_owned());
            ("The net holds.", None)
        }
    };
    let verdict = analysis.verdict.as_ref();
    sentences.extend(verdict.and_then(|it| {
        let subject = match (it.final_deadlocks, it.deadlocks) {
            (0, _) => return None,
            (_, 1) => "The one deadlock is the final marking".to_owned(),
            (1, _) => "One of the deadlocks is the final marking".to_owned(),
            (finals, _) => format!("{} of the deadlocks are final markings", grouped(finals)),
        };
        Some(format!("{subject}, where the net is meant to end."))
    }));
    let counts = verdict.iter().map(|it| &it.counts);
    Findings {
        holds: analysis.holds(),
        headline: headline.to_owned(),
        explanation: sentences.join(" "),
        formulas: Vec::new(),
        counts: counts
            .flat_map(|it| [&it.states, &it.transitions, &it.deadlocks])
            .cloned()
            .collect(),
        replay,
    }
}
