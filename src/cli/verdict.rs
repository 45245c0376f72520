//! Puts a yard's verdict into words.

use std::fmt::{Display, Write};

use super::console::{BAD, GOOD};
use crate::base::words::{counted, grouped, listed, one_line};
use crate::check::{Blocker, Move, NextMove, Role, Standing, Verdict};
use crate::explore::Counts;
use crate::net::Net;

/// Returns the verdict in one line.
pub(super) fn headline(net: &Net, verdict: &Verdict) -> String {
    let name = one_line(net.name());
    let finding = match (verdict.holds(), net.is_one_way(), verdict.can_deadlock()) {
        (true, true, _) => "on every run, all trains arrive",
        (true, false, _) => "no train can ever be stuck for good",
        (false, _, true) => "it can deadlock",
        (false, _, false) if verdict.counts.is_none() => "trains can be stuck for good",
        (false, _, false) => "it never stops as a whole, but trains can be stuck for good",
    };
    if verdict.holds() {
        format!("{name} {GOOD}holds{GOOD:#}: {finding}.")
    } else {
        format!("{name} {BAD}does not hold{BAD:#}: {finding}.")
    }
}

/// Lays out names and numbers in two columns.
pub(super) fn counts(rows: &[(&str, impl Display)]) -> String {
    let width = rows
        .iter()
        .map(|row| grouped(&row.1).len())
        .max()
        .unwrap_or(0);
    let names = rows.iter().map(|row| row.0.len()).max().unwrap_or(0);
    // A count may be longer than the widest padding that `format!` takes.
    let padded = |count: String| " ".repeat(width - count.len()) + &count;
    rows.iter()
        .map(|(name, count)| format!("  {name:<names$}  {}\n", padded(grouped(count))))
        .collect()
}

pub(super) fn summary(net: &Net, verdict: &Verdict) -> String {
    let rows = verdict.counts.as_ref().map(Counts::named);
    let rows = rows.map_or_else(
        || "  The states were not counted.\n".to_owned(),
        |rows| counts(&rows),
    );
    format!("{}\n{rows}", headline(net, verdict))
}

/// Returns the moves, and then who waits for whom. The text is empty if the yard holds.
pub(super) fn counterexample(verdict: &Verdict) -> String {
    if verdict.holds() {
        return String::new();
    }
    let end = if verdict.ends_in_deadlock || verdict.end.is_empty() && verdict.can_deadlock() {
        "a deadlock"
    } else {
        "a doomed state"
    };
    if verdict.end.is_empty() {
        return format!("\nThe search for a run to {end} passed its limit.\n");
    }
    let run = if verdict.shortest {
        "A shortest run"
    } else {
        "A run"
    };
    let mut text = match verdict.trace.len() {
        0 => format!("\nThe start is already {end}:\n"),
        moves => format!("\n{run} to {end}, {}:\n", counted(moves, "move")),
    };
    let width = name_width(&verdict.end);
    for (line, role) in moves(&verdict.trace, width).lines().zip(&verdict.roles) {
        let remark = match role {
            Role::Needed => "",
            Role::ClearsTheWay => "  (clears the way)",
            Role::Unneeded => "  (not needed)",
        };
        let _ = writeln!(text, "{line}{remark}");
    }
    if !verdict.trace.is_empty() {
        text.push_str("\nThen:\n");
    }
    text += &standings(&verdict.end, width);
    match &verdict.stuck {
        Some(stuck) if stuck.already => {
            let names = listed(stuck.trains.iter().map(|train| &train.name));
            let _ = writeln!(text, "\nStuck for good: {}.", one_line(&names));
        }
        Some(stuck) => {
            text +=
                "\nNo order of moves can save it now. Taking turns, these end up stuck for good:\n";
            text += &standings(&stuck.trains, width);
        }
        None => {}
    }
    text + &cause(verdict)
}

/// Says which trains cause the trouble, and whether it has to come.
fn cause(verdict: &Verdict) -> String {
    let needed = verdict
        .end
        .iter()
        .filter(|train| verdict.needed_trains.contains(&train.train));
    let mut text = match verdict.needed_trains.len() == verdict.end.len() {
        true => "\nThe trouble takes every train.".to_owned(),
        false => format!(
            "\nThe trouble takes only {}.",
            one_line(&listed(needed.map(|train| &train.name)))
        ),
    };
    text += match verdict.avoidable {
        Some(true) => {
            "\nIt is avoidable: some order of moves gets every train through, and `schedule` finds one."
        }
        Some(false) => {
            "\nIt is inevitable: no order of moves gets every train through, and `schedule` says why."
        }
        None => "",
    };
    text + "\n"
}

fn train_name(name: &str, number: u32) -> String {
    format!("{name} ({number})")
}

/// Returns the width of the column that names `trains`.
pub(super) fn name_width(trains: &[Standing]) -> usize {
    let width = |train: &Standing| train_name(&train.name, train.train).chars().count();
    trains.iter().map(width).max().unwrap_or(0)
}

/// Returns a numbered line for each move.
pub(super) fn moves(trace: &[Move], width: usize) -> String {
    let line = |(index, step): (usize, &Move)| {
        let name = train_name(&step.name, step.train);
        one_line(&format!(
            "{:>4}. {name:<width$}  {} -> {}",
            index + 1,
            step.from,
            step.to
        )) + "\n"
    };
    trace.iter().enumerate().map(line).collect()
}

/// Returns a line for each train: where it stands, and what it waits for.
pub(super) fn standings(trains: &[Standing], width: usize) -> String {
    let line = |train: &Standing| {
        let (name, at) = (train_name(&train.name, train.train), &train.at);
        let prospects: Vec<String> = train.next.iter().map(prospect).collect();
        let state = match (prospects.join(", or ").as_str(), at.is_outside()) {
            ("", true) => "has left".to_owned(),
            ("", false) => format!("has arrived on {at}"),
            (prospects, true) => format!("is outside and {prospects}"),
            (prospects, false) => format!("stands on {at} and {prospects}"),
        };
        one_line(&format!("  {name:<width$}  {state}")) + "\n"
    };
    trains.iter().map(line).collect()
}

fn prospect(NextMove { to, waits_for }: &NextMove) -> String {
    let blocker = |blocker: &Blocker| match blocker {
        Blocker::Train { name, on, .. } => format!("{name} to leave {on}"),
        Blocker::Section { name, count, limit } => {
            format!("room in section {name} (at {count} of {limit}) to reach {to}")
        }
    };
    match waits_for.as_slice() {
        [] if to.is_outside() => "can leave".to_owned(),
        [] => format!("can move to {to}"),
        blockers => format!("waits for {}", listed(blockers.iter().map(blocker))),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn counts_of_any_length_line_up() {
        let table = super::counts(&[("states", "9".repeat(60_000)), ("doomed", "0".to_owned())]);
        assert!(table.lines().map(str::len).eq([80_009; 2]));
    }
}
