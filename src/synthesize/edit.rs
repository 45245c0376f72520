//! Rewrites a yard file, and keeps its comments and its formatting.

use std::collections::HashSet;

use toml_edit::{Array, ArrayOfTables, DocumentMut, Item, Table, TableLike, Value, value};

use super::describe::{self, Added};
use crate::base::{Error, Result};
use crate::net::{Net, Train};
use crate::yard::write::{self, counts_row, deltas, endpoint_value};
use crate::yard::{FORMAT, Selection, Source, Yard};

/// Returns the text of `yard` with only the trains, sections and limits that `selection` leaves,
/// and with the `added` sections. `net` is the net of that selection.
pub(super) fn rewritten(
    yard: &Yard,
    selection: &Selection,
    net: &Net,
    added: &[Added<'_>],
) -> Result<String> {
    let Source::Toml { text: original, .. } = &yard.source else {
        // A JSON snapshot has no TOML text to edit. So its selected trains are first written as
        // TOML, and the sections are added to that.
        let yard = Yard::parse(&write::text(net)?, net.name())?;
        return rewritten(&yard, &Selection::default(), net, added);
    };
    let limits = yard.net.sections.iter().map(|section| section.limit);
    let same_sections = limits.eq(net.sections.iter().map(|section| section.limit));
    if added.is_empty() && same_sections && yard.net.trains.len() == net.trains.len() {
        return Ok(original.clone());
    }
    let text = original.replace("\r\n", "\n");
    // The comments at the top of the file are set aside. toml_edit would tie them to the first
    // table, which may be moved or removed.
    let (heading, body) = text.split_at(heading_length(&text));
    let mut document: DocumentMut = body
        .parse()
        .map_err(|error| Error::input(format!("{error}")))?;
    keep_trains(&mut document, &selection.kept_trains(yard)?, net);
    keep_sections(&mut document, net);
    keep_endpoints(&mut document, net);
    if !added.is_empty() {
        add_sections(&mut document, added);
    }
    let text = format!("{heading}{}", document.to_string().trim_start_matches('\n'));
    Ok(if original.contains("\r\n") {
        text.replace('\n', "\r\n")
    } else {
        text
    })
}

/// Returns the length in bytes of the file's opening comments, up to the last blank line before its
/// first content.
fn heading_length(text: &str) -> usize {
    let (mut length, mut heading) = (0, 0);
    for line in text
        .split_inclusive('\n')
        .take_while(|line| line.trim().is_empty() || line.trim().starts_with('#'))
    {
        length += line.len();
        if line.trim().is_empty() {
            heading = length;
        }
    }
    heading
}

/// The `[[key]]` tables, or the same written inline.
fn tables<'d>(document: &'d mut DocumentMut, key: &str) -> Vec<&'d mut dyn TableLike> {
    tables_in(document.as_table_mut(), key)
}

/// The same as [`tables`], for the tables inside another.
fn tables_in<'d>(owner: &'d mut dyn TableLike, key: &str) -> Vec<&'d mut dyn TableLike> {
    match owner.get_mut(key) {
        Some(Item::ArrayOfTables(tables)) => tables.iter_mut().map(|table| table as _).collect(),
        Some(Item::Value(Value::Array(list))) => list
            .iter_mut()
            .filter_map(Value::as_inline_table_mut)
            .map(|table| table as _)
            .collect(),
        _ => Vec::new(),
    }
}

/// Sets a number, and keeps the comment behind it.
fn set_number(table: &mut dyn TableLike, key: &str, number: u32) {
    match table.get_mut(key).and_then(Item::as_value_mut) {
        Some(old) if old.as_integer() == Some(number.into()) => {}
        Some(old) => {
            let decor = old.decor().clone();
            *old = i64::from(number).into();
            *old.decor_mut() = decor;
        }
        None => drop(table.insert(key, value(i64::from(number)))),
    }
}

fn keep_trains(document: &mut DocumentMut, kept: &[usize], net: &Net) {
    let mut indices = 0..;
    let mut is_kept = || {
        indices
            .next()
            .is_some_and(|index| kept.binary_search(&index).is_ok())
    };
    match &mut document["train"] {
        trains if kept.is_empty() => *trains = value(Array::new()),
        Item::ArrayOfTables(tables) => tables.retain(|_| is_kept()),
        Item::Value(Value::Array(list)) => list.retain(|_| is_kept()),
        _ => {}
    }
    let mut expected = 0;
    for (table, train) in tables(document, "train").into_iter().zip(&net.trains) {
        if train.number != expected {
            set_number(table, "number", train.number);
        }
        expected = train.number + 1;
    }
}

fn keep_sections(document: &mut DocumentMut, net: &Net) {
    if net.sections.is_empty() {
        document.remove("section");
        for train in tables(document, "train") {
            train.remove("delta");
            train.remove("counts");
        }
    }
    for (table, section) in tables(document, "section").into_iter().zip(&net.sections) {
        set_number(table, "limit", section.limit);
    }
}

/// Removes every mention of an endpoint that only dropped trains visit, since a yard file may not
/// name an endpoint that no train uses.
fn keep_endpoints(document: &mut DocumentMut, net: &Net) {
    let visited: HashSet<&str> = net
        .endpoints
        .iter()
        .map(|endpoint| endpoint.name.as_str())
        .collect();
    let is_visited = |entry: &Value| match entry {
        Value::Integer(number) => visited.contains(number.value().to_string().as_str()),
        other => other.as_str().is_some_and(|name| visited.contains(name)),
    };
    for section in tables(document, "section") {
        if let Some(endpoints) = section.get_mut("endpoints").and_then(Item::as_array_mut) {
            endpoints.retain(is_visited);
        }
    }
    let has_visitor = |table: &dyn TableLike| {
        table
            .get("name")
            .and_then(Item::as_value)
            .is_some_and(is_visited)
    };
    match document.as_table_mut().get_mut("endpoint") {
        Some(Item::ArrayOfTables(tables)) => tables.retain(|table| has_visitor(table)),
        Some(Item::Value(Value::Array(list))) => {
            list.retain(|table| {
                table
                    .as_inline_table()
                    .is_some_and(|table| has_visitor(table))
            });
        }
        _ => {}
    }
    for train in tables(document, "train") {
        for position in tables_in(train, "position") {
            for step in tables_in(position, "next") {
                if let Some(clear) = step.get_mut("clear").and_then(Item::as_array_mut) {
                    clear.retain(is_visited);
                }
            }
        }
    }
    if let Some(layout) = document
        .as_table_mut()
        .get_mut("layout")
        .and_then(Item::as_table_like_mut)
    {
        let keys: Vec<String> = layout.iter().map(|(key, _)| key.to_owned()).collect();
        for key in keys.iter().filter(|key| !visited.contains(key.as_str())) {
            layout.remove(key);
        }
    }
}

fn add_sections(document: &mut DocumentMut, added: &[Added<'_>]) {
    let (mut trains, mut has_counts) = (tables(document, "train"), false);
    let mut new = Vec::new();
    for added in added {
        let (section, part) = (&added.section, added.part);
        let mut table = Table::new();
        table["name"] = value(&section.name);
        table["limit"] = value(i64::from(section.limit));
        match describe::endpoints(&part.net, &added.monitor) {
            Some(endpoints) => {
                let values = endpoints
                    .iter()
                    .map(|&at| endpoint_value(part.net.endpoint(at)));
                table["endpoints"] = value(values.collect::<Array>());
            }
            None => has_counts |= add_rows(&mut trains, added),
        }
        let lines = section.description.lines();
        let comment: String = lines.map(|line| format!("\n# {line}")).collect();
        new.push((table, comment + "\n"));
    }
    if has_counts && document.contains_key("format") {
        set_number(document.as_table_mut(), "format", FORMAT as u32);
    }
    insert_sections(document, new);
}

/// Says in the tables of the `trains` what each counts in a section. Returns whether that took a `counts`
/// row, which the first format lacks.
fn add_rows(trains: &mut [&mut dyn TableLike], added: &Added<'_>) -> bool {
    let (section, part, monitor) = (&added.section, added.part, &added.monitor);
    let mut has_counts = false;
    for ((id, train), row) in part
        .trains
        .iter()
        .zip(&part.net.trains)
        .zip(&monitor.weights)
    {
        if row.iter().all(|&weight| weight == 0) {
            continue;
        }
        let table = &mut *trains[id.index()];
        // A `delta` row has a number for each entry of `mission`, so it can be used only if each entry
        // is exactly one position.
        if table.contains_key("mission") && train.route().is_some() && !has_choice(table) {
            let row = delta_row(table, train, row);
            add_row(table, "delta", &section.name, row.into());
        } else {
            add_row(
                table,
                "counts",
                &section.name,
                wrapped(counts_row(train, row)),
            );
            has_counts = true;
        }
    }
    has_counts
}

/// Puts the `new` tables, each under its comment, after the sections that are there, or else before the
/// trains.
fn insert_sections(document: &mut DocumentMut, new: Vec<(Table, String)>) {
    let first_train = document["train"]
        .as_array_of_tables()
        .and_then(|trains| trains.get(0)?.position());
    match document
        .entry("section")
        .or_insert(Item::ArrayOfTables(ArrayOfTables::new()))
    {
        Item::ArrayOfTables(sections) => {
            let last = sections.iter().filter_map(Table::position).max();
            for (mut table, comment) in new {
                table.set_position(last.or(first_train.map(|position| position - 1)));
                table.decor_mut().set_prefix(comment);
                sections.push(table);
            }
            if let Some(first) = document["train"]
                .as_array_of_tables_mut()
                .and_then(|trains| trains.get_mut(0))
            {
                let prefix = first
                    .decor()
                    .prefix()
                    .and_then(|prefix| prefix.as_str())
                    .unwrap_or("")
                    .to_owned();
                first.decor_mut().set_prefix(format!(
                    "\n{}",
                    prefix.strip_prefix('\n').unwrap_or(&prefix)
                ));
            }
        }
        Item::Value(Value::Array(sections)) => {
            for (table, comment) in new {
                let prefix = comment.replace('\n', "\n    ");
                sections
                    .push_formatted(Value::from(table.into_inline_table()).decorated(prefix, ""));
            }
        }
        _ => {}
    }
}

fn entries(train: &dyn TableLike) -> impl Iterator<Item = &Value> {
    train
        .get("mission")
        .and_then(Item::as_array)
        .into_iter()
        .flatten()
}

fn has_choice(train: &dyn TableLike) -> bool {
    entries(train).any(Value::is_array)
}

fn delta_row(table: &dyn TableLike, train: &Train, weights: &[u32]) -> Array {
    let mut row = Array::new();
    for (delta, entry) in deltas(weights, train.cyclic).zip(entries(table)) {
        // If the mission is on one line, each number is padded to the width of its entry, so that
        // the two rows line up.
        let above = Some(entry.to_string())
            .filter(|text| !text.contains('\n'))
            .map_or(0, |text| text.chars().count());
        let padding = above
            .saturating_sub(delta.to_string().len())
            .max(usize::from(!row.is_empty()));
        row.push_formatted(Value::from(delta).decorated(" ".repeat(padding), ""));
    }
    row
}

/// Gives each position a line of its own, if the list would be too wide to read.
fn wrapped(mut row: Value) -> Value {
    const WIDEST: usize = 100;
    let is_wide = row.to_string().len() > WIDEST;
    if let Some(list) = row.as_array_mut().filter(|_| is_wide) {
        for position in list.iter_mut() {
            position.decor_mut().set_prefix("\n    ");
        }
        list.set_trailing_comma(true);
        list.set_trailing("\n");
    }
    row
}

/// Adds the line `kind.section = row` to a train's table.
fn add_row(table: &mut dyn TableLike, kind: &str, section: &str, row: Value) {
    if table.get(kind).is_none() {
        let mut dotted = Table::new();
        dotted.set_dotted(true);
        table.insert(kind, Item::Table(dotted));
    }
    if let Some(rows) = table.get_mut(kind).and_then(Item::as_table_like_mut) {
        rows.insert(section, value(row));
    }
}
