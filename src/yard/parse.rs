//! Reads the TOML of a yard file, and refuses whatever has no meaning.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

use toml_edit::{Document, TomlError};

use super::draft::{Draft, SectionSource};
use super::limits::{FORMAT, LARGEST_LIMIT};
use super::node::Node;
use crate::base::words::{counted, listed};
use crate::base::{Error, Location, Result};
use crate::net::{EndpointId, Net, Place, Section, SectionId};

const LARGEST_COORDINATE: f64 = 1e6;

pub(super) struct YardFile {
    pub(super) net: Net,
    /// These are the bytes of the file that set each section's limit.
    pub(super) limit_spans: Vec<Range<usize>>,
    pub(super) warnings: Vec<Error>,
}

/// Reads a whole file. The yard is called `default_name` unless the file gives it a name.
pub(super) fn yard(text: &str, default_name: &str) -> Result<YardFile> {
    let document = Document::parse(text).map_err(|error| syntax_error(text, &error))?;
    let root = Node::root(text, document.as_table());
    check_format(&root)?;
    let keys = ["name", "section", "train", "endpoint", "layout", "format"];
    let fields = root.fields("a yard", &keys)?;
    let name = fields.get("name").map(Node::string).transpose()?;

    let mut draft = Draft::default();
    for table in fields.tables("section")? {
        draft.section(&table)?;
    }
    let trains = fields.get("train").ok_or_else(|| {
        root.error("the yard has no trains")
            .with_help("add a [[train]] table with a line such as mission = [1, 2, 3]")
    })?;
    for table in trains.tables()? {
        draft.train(&table)?;
    }
    draft.set_capacities(&fields.tables("endpoint")?)?;
    draft.require_room_at_start()?;
    draft.set_guards()?;
    draft.count_section_endpoints()?;
    for entry in fields.entries("layout")? {
        draft.layout(&entry)?;
    }
    let name = name.unwrap_or(default_name);
    let limits = draft
        .section_sources
        .iter()
        .map(|section| section.limit.span.clone());
    Ok(YardFile {
        warnings: draft.slips(),
        net: Net::assemble(name, &draft.endpoints.list, draft.sections, draft.trains),
        limit_spans: limits.collect(),
    })
}

fn syntax_error(text: &str, error: &TomlError) -> Error {
    let location = Location::in_text(text, error.span().unwrap_or(0..0));
    // Word processors and web pages put in these characters, and the line still looks right.
    let lookalike = |&c: &char| c.is_whitespace() && !c.is_ascii() || "\u{200b}‘’“”–−".contains(c);
    let stranger = location.excerpt().chars().find(lookalike);
    let error = Error::input(format!("this is not valid TOML: {}", error.message())).at(location);
    match stranger {
        Some(c) => error.with_help(format!(
            "the line has U+{:04X}: type a plain blank, quote or minus in its place",
            u32::from(c)
        )),
        None => error,
    }
}

/// The format is checked before the keys, since a later format may have keys that this one lacks.
fn check_format(root: &Node<'_>) -> Result<()> {
    let Some(node) = root
        .entries()?
        .into_iter()
        .find(|entry| entry.key == "format")
    else {
        return Ok(());
    };
    match node.integer(1..=i32::MAX.into())? {
        ..=FORMAT => Ok(()),
        later => Err(node
            .error(format!(
                "the file is in format {later}, and this yardnet reads formats up to {FORMAT}"
            ))
            .with_help("install a newer yardnet")),
    }
}

impl<'a> Draft<'a> {
    fn section(&mut self, table: &Node<'a>) -> Result<()> {
        let fields = table.fields("a section", &["name", "limit", "endpoints"])?;
        let name = fields.require("name", "\"A\"")?;
        self.section_names.claim("section", name.string()?, name)?;
        self.section_indices
            .insert(name.string()?, SectionId::new(self.sections.len()));
        let limit = fields.require("limit", "1")?;
        self.sections.push(Section {
            name: name.string()?.to_owned(),
            limit: limit.integer(0..=LARGEST_LIMIT.into())? as u32,
        });
        self.section_sources.push(SectionSource {
            name: name.clone(),
            limit: limit.clone(),
            endpoints: fields.list("endpoints")?,
            deltas: Vec::new(),
            has_counts: false,
        });
        Ok(())
    }

    fn set_capacities(&mut self, tables: &[Node<'a>]) -> Result<()> {
        let mut described: HashMap<EndpointId, Node<'a>> = HashMap::new();
        for table in tables {
            let fields = table.fields("an endpoint", &["name", "capacity"])?;
            let name = fields.require("name", "\"halt\"")?;
            let endpoint = self.endpoints.known(name)?;
            if let Some(other) = described.insert(endpoint, name.clone()) {
                let line = other.location().line();
                return Err(
                    name.error(format!("this endpoint already has a table, on line {line}"))
                );
            }
            if let Some(capacity) = fields.get("capacity") {
                let capacity = capacity.integer(1..=LARGEST_LIMIT.into())?;
                self.endpoints.list[endpoint.index()].capacity = capacity as u32;
            }
        }
        Ok(())
    }

    /// Refuses a train with a mission that starts on an endpoint which is already full. Trains in
    /// the general form are let through, since a real snapshot may have several on one route.
    fn require_room_at_start(&self) -> Result<()> {
        let mut holders: Vec<Vec<&str>> = vec![Vec::new(); self.endpoints.list.len()];
        let mut order: Vec<_> = self
            .trains
            .iter()
            .zip(self.train_sources.iter().map(|source| &source.start))
            .collect();
        order.sort_by_key(|(_, entry)| entry.is_some());
        for (train, entry) in order {
            for held in train.position(train.start).endpoints() {
                let (names, endpoint) = (
                    &mut holders[held.index()],
                    &self.endpoints.list[held.index()],
                );
                names.push(&train.name);
                let Some(entry) = entry
                    .as_ref()
                    .filter(|_| names.len() > endpoint.capacity as usize)
                else {
                    continue;
                };
                let all = if names.len() == 2 { "both" } else { "all" };
                return Err(entry
                    .error(format!("{} {all} start on endpoint {endpoint}", listed(&*names)))
                    .with_help(format!(
                        "the endpoint holds {}: start one of them elsewhere, let it wait outside with `enters = true`, \
                         or give the endpoint a larger `capacity` in an [[endpoint]] table",
                        counted(endpoint.capacity, "train")
                    )));
            }
        }
        Ok(())
    }

    /// Looks up the endpoints of each `clear` list.
    fn set_guards(&mut self) -> Result<()> {
        for (train, source) in self.trains.iter_mut().zip(&self.train_sources) {
            for guard in &source.guards {
                let clear = &mut train.mission[guard.step].clear;
                for node in &guard.endpoints {
                    clear.push(Place::Endpoint(self.endpoints.known(node)?));
                }
                clear.sort_unstable();
                clear.dedup();
            }
        }
        Ok(())
    }

    /// Makes each position that holds any of a section's `endpoints` count 1 in that section.
    fn count_section_endpoints(&mut self) -> Result<()> {
        let mut covering = vec![Vec::new(); self.endpoints.list.len()];
        for (index, source) in self.section_sources.iter().enumerate() {
            let section = Place::Section(SectionId::new(index));
            for entry in &source.endpoints {
                let sections = &mut covering[self.endpoints.known(entry)?.index()];
                if sections.last() == Some(&section) {
                    let error = entry.error("the section lists this endpoint twice");
                    return Err(error.with_help("list it once; a delta row gives a weight above 1"));
                }
                sections.push(section);
            }
        }
        for train in &mut self.trains {
            for position in train.mission.node_weights_mut() {
                let inside = position.endpoints().flat_map(|it| &covering[it.index()]);
                for &section in BTreeSet::from_iter(inside) {
                    position.claim(section, 1);
                }
            }
        }
        Ok(())
    }

    fn layout(&mut self, entry: &Node<'a>) -> Result<()> {
        let endpoint = self.endpoints.under_key(entry)?;
        let coordinate = |node: &Node<'a>| {
            let value = node.value()?;
            let number = value
                .as_float()
                .or(value.as_integer().map(|whole| whole as f64))?;
            (number.abs() <= LARGEST_COORDINATE).then_some(number)
        };
        let point: Option<Vec<f64>> = entry.list()?.iter().map(coordinate).collect();
        let Some(&[x, y]) = point.as_deref() else {
            return Err(entry.error(format!(
                "a layout entry is [x, y], two numbers of size at most {LARGEST_COORDINATE}"
            )));
        };
        self.endpoints.list[endpoint.index()].layout = Some([x, y]);
        Ok(())
    }
}
