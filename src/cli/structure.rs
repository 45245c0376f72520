//! The text of `yardnet check --structure`.

use std::fmt::Write;

use crate::base::words::{grouped, listed, one_line, weighted_sum};
use crate::petri::{Invariants, Structure};

/// The text has at most this many invariants of each kind. The JSON has them all.
const MOST_LISTED: usize = 200;

pub(super) fn text(structure: &Structure) -> String {
    let class = match structure.classes.as_slice() {
        [] => "not ordinary, so in none of the usual classes".to_owned(),
        classes => Vec::from_iter(classes.iter().map(ToString::to_string)).join(", "),
    };
    format!(
        "\nClass: {class}.\n{}{}",
        invariants(&structure.place_invariants, "place"),
        invariants(&structure.transition_invariants, "transition")
    )
}

pub(super) fn siphon(places: Option<&[String]>) -> String {
    match places {
        Some(places) => format!(
            "\nThe run has emptied the siphon of {}. No transition can fill it again.\n",
            one_line(&listed(places))
        ),
        None => "\nThe run has emptied no siphon.\n".to_owned(),
    }
}

fn invariants(found: &Invariants, node: &str) -> String {
    let count = found.minimal.len();
    let remark = match (found.complete, found.cover_the_net) {
        (false, _) => format!(
            " found before the search met its limit ({} candidates, or too much work), so there may be more",
            grouped(Invariants::MOST)
        ),
        (true, _) if count == 0 => String::new(),
        (true, true) => format!(", which cover every {node}"),
        (true, false) => format!(", which do not cover every {node}"),
    };
    let mut text = format!("\nMinimal {node} invariants: {}{remark}.\n", grouped(count));
    for invariant in found.minimal.iter().take(MOST_LISTED) {
        let terms = invariant
            .terms
            .iter()
            .map(|it| (it.0.as_str(), it.1.into()));
        let tokens = (invariant.tokens).map_or(String::new(), |it| format!(" = {}", grouped(it)));
        let _ = writeln!(text, "  {}{tokens}", weighted_sum(terms));
    }
    if count > MOST_LISTED {
        let _ = writeln!(
            text,
            "  and {} more, which --json lists",
            grouped(count - MOST_LISTED)
        );
    }
    text
}
