//! Adds sections to a yard.
//!
//! A state is safe exactly if it is safe in each part of the yard, so each part gets its rules on its own.

use std::collections::{BTreeMap, BTreeSet};

use super::classes::{Classes, Detail};
use super::constraint::{Constraint, Point};
use super::cover::{Rule, Task, cover};
use super::describe::Added;
use super::points::{Listed, Meaning, PointSet, Projected};
use super::{Synthesis, describe, edit, local, quick_counts};
use crate::base::{Context, Count, Result};
use crate::explore::{Classification, Explorer, Symmetry};
use crate::net::{EndpointId, Monitor, Net, Part, Place, Token};
use crate::planner::is_possible;
use crate::yard::{Selection, Yard};

/// Weights have one digit, so that they can be reviewed. Where the sections are many they may have two,
/// which saves about a quarter of them.
const HEAVIEST: [u32; 2] = [9, 99];

/// The planner may do this much work for each part, to see whether it is doomed from the start.
const PLANNING: u64 = 100_000;

/// The rules that have been found so far. None forbids a safe state.
pub(super) struct Draft<'n> {
    net: &'n Net,
    parts: Vec<PartDraft<'n>>,
}

/// The rules of one part, in terms of its own net.
struct PartDraft<'n> {
    part: &'n Part<'n>,
    classes: Classes,
    rules: Vec<Rule>,
}

impl<'n> Draft<'n> {
    pub(super) fn new(net: &'n Net, parts: &'n [Part<'n>]) -> Self {
        let draft = |part: &'n Part<'n>| PartDraft {
            part,
            classes: Classes::new(&part.net, &Symmetry::of(&part.net), Detail::UnderWay),
            rules: Vec::new(),
        };
        let parts = parts.iter().map(draft).collect();
        Self { net, parts }
    }

    /// Returns the rules as sections, in order of place.
    pub(super) fn sections(&self) -> Vec<Added<'n>> {
        let rules = self.parts.iter().map(|it| (it.part, it.monitors()));
        describe::sections(self.net, rules)
    }

    /// Finds the rest of the rules, and adds them to `yard`, whose `selection` is the net. Returns `None` if
    /// the start is doomed.
    pub(super) fn finish(
        &mut self,
        yard: &Yard,
        selection: &Selection,
        context: &Context,
    ) -> Result<Option<Synthesis>> {
        // What is quick comes first for all parts, so that none waits for a hard one.
        if self.parts.len() > 1 && is_possible(self.net, PLANNING, context)? == Some(false) {
            return Ok(None);
        }
        for PartDraft {
            part,
            classes,
            rules,
        } in &mut self.parts
        {
            local::find_rules(&part.net, &Symmetry::of(&part.net), classes, rules, context)?;
        }
        let (mut states, mut safe) = (Count::ONE, Count::ONE);
        for part in &mut self.parts {
            let Some(counts) = part.find(context)? else {
                return Ok(None);
            };
            (states, safe) = (&states * &counts[0], &safe * &counts[1]);
        }
        let added = self.sections();
        let text = edit::rewritten(yard, selection, self.net, &added)?;
        let written = Yard::parse(&text, "the synthesised yard")?;
        let written = Net::new(&written, &Selection::default())?;
        let (mut holds, mut recounted) = (true, Some(Count::ONE));
        for part in written.split() {
            let counts = quick_counts(&*part.net, context)?;
            holds &= counts.as_ref().is_none_or(|it| it.doomed.is_zero());
            recounted = recounted.zip(counts).map(|(all, it)| &all * &it.states);
        }
        assert!(
            self.is_as_found(&written, &added) && holds && recounted.is_none_or(|it| it == safe),
            "a fault in yardnet: the synthesised yard failed its own check, so it is not written"
        );
        Ok(Some(Synthesis {
            text,
            sections: added.into_iter().map(|it| it.section).collect(),
            states_before: states.saturated(),
            states_after: safe.saturated(),
            exact_states_before: states,
            exact_states_after: safe,
        }))
    }

    /// Says whether the sections that `written` has beyond those of the net are just the `added` ones.
    fn is_as_found(&self, written: &Net, added: &[Added<'_>]) -> bool {
        let mut read = vec![Vec::new(); written.sections.len()];
        for token in written.tokens() {
            for claim in &written.position(token).claims {
                if let Place::Section(section) = claim.place {
                    read[section.index()].push((token, claim.tokens));
                }
            }
        }
        // A snapshot is written as a yard file first, which may put its positions in another order.
        let by_name = |net: &Net, weights: &[(Token, u32)]| {
            let entry =
                |&(it, weight): &(Token, u32)| (it.train, net.position(it).name.clone(), weight);
            BTreeSet::from_iter(weights.iter().map(entry))
        };
        let ids = written.section_ids().skip(self.net.sections.len());
        written.sections.len() == self.net.sections.len() + added.len()
            && ids.zip(added).all(|(id, added)| {
                let (read, found) = (
                    &read[id.index()],
                    describe::in_whole(added.part, &added.monitor),
                );
                written.section(id).limit == added.monitor.limit
                    && (*read == found || by_name(written, read) == by_name(self.net, &found))
            })
    }
}

impl PartDraft<'_> {
    /// Returns each rule as a monitor, with a group of trains that it keeps apart.
    fn monitors(&self) -> Vec<(Monitor, Vec<Token>)> {
        let rule = |rule: &Rule| {
            let group = self.classes.tokens(&rule.example);
            let group = group.expect("an example is part of a real state");
            (self.classes.monitor(&rule.constraint), group)
        };
        self.rules.iter().map(rule).collect()
    }

    /// Completes the rules, with ever finer classes until they can be exact. Returns the numbers of all
    /// states and of the safe ones, or `None` if the start is doomed.
    fn find(&mut self, context: &Context) -> Result<Option<[Count; 2]>> {
        let net: &Net = &self.part.net;
        let mut symmetry = Symmetry::of(net);
        let mut explorer = Explorer::new(net);
        explorer.set_symmetry(symmetry.clone());
        for detail in [Detail::UnderWay, Detail::Waiting, Detail::EachTrain] {
            if detail == Detail::EachTrain {
                symmetry = Symmetry::of_rings(net);
                explorer.set_symmetry(symmetry.clone());
            }
            self.refine(Classes::new(net, &symmetry, detail));
            // Covering needs room for two more sets: the part of the boundary that is still allowed, and
            // its next, smaller version.
            let classification = explorer.classify(2, context)?;
            // A safe state's predecessors are safe, so the start is safe if any state is.
            let counts = [
                classification.states.clone(),
                classification.safe.count(context)?,
            ];
            if counts[1].is_zero() {
                return Ok(None);
            }
            let [safe, boundary] = points(classification, &self.classes, context)?;
            let task = Task {
                safe: &*safe,
                boundary: &*boundary,
                ties: self.classes.parallel_tracks(net),
                heaviest: HEAVIEST,
                has_cores: true,
            };
            let variants = |constraint: &Constraint| variants(net, &self.classes, constraint);
            if cover(&task, &mut self.rules, &variants, context)?.is_empty() {
                return Ok(Some(counts));
            }
        }
        unreachable!(
            "a rule that counts each train of a core at its position forbids no safe state"
        )
    }

    /// Carries the rules over to `finer` classes.
    fn refine(&mut self, finer: Classes) {
        for rule in &mut self.rules {
            let group = self.classes.tokens(&rule.example).into_iter().flatten();
            let constraint = finer.constraint(&self.classes.monitor(&rule.constraint));
            *rule = Rule::new(constraint, finer.point(group));
        }
        self.classes = finer;
    }
}

/// Returns the safe states and the boundary as points.
fn points<'s>(
    Classification { safe, boundary, .. }: Classification<'s>,
    classes: &'s Classes,
    context: &Context,
) -> Result<[PointSet<'s>; 2]> {
    let (Some((safe, tokens)), Some((boundary, _))) = (safe.diagram(), boundary.diagram()) else {
        return Ok([safe, boundary].map(|states| Box::new(Listed { states, classes }) as _));
    };
    let parts = |values: Vec<Vec<Token>>| values.into_iter().map(|it| classes.point(it)).collect();
    let parts: Vec<Vec<Point>> = tokens.into_iter().map(parts).collect();
    let meaning = Meaning::new(parts, classes.members.len());
    context.phase("merging like states", "steps");
    Ok([
        Box::new(Projected::new(safe, &meaning, context)?),
        Box::new(Projected::new(boundary, &meaning, context)?.minimal(context)?),
    ])
}

/// Lists wider rules that would read better. The best counts every train that holds one of the rule's
/// endpoints, and is written as a list of `endpoints`. The others count, on one endpoint, every train that
/// runs in one direction.
fn variants(net: &Net, classes: &Classes, constraint: &Constraint) -> Vec<Vec<(u32, u32)>> {
    let weight = |token| {
        classes
            .of(token)
            .map_or(0, |it| constraint.weights[it as usize])
    };
    let counted = net.tokens().filter(|&token| weight(token) > 0);
    let fronts = BTreeSet::from_iter(counted.filter_map(|token| net.position(token).front));
    let raised = |tokens: Vec<Token>| {
        let most = tokens.iter().map(|&token| weight(token)).max().unwrap_or(0);
        Vec::from_iter(
            tokens
                .into_iter()
                .filter_map(|it| Some((classes.of(it)?, most))),
        )
    };
    let is_counted = |at: EndpointId| fronts.contains(&at);
    let holders = net
        .tokens()
        .filter(|&it| net.position(it).endpoints().any(is_counted));
    let mut directions: BTreeMap<_, Vec<Token>> = BTreeMap::new();
    for token in net
        .tokens()
        .filter(|&it| net.position(it).front.is_some_and(is_counted))
    {
        let next = Vec::from_iter(describe::bound_for(net, token).map(|it| &it.name));
        (directions
            .entry((net.position(token).front, next))
            .or_default())
        .push(token);
    }
    let groups = [holders.collect()]
        .into_iter()
        .chain(directions.into_values());
    groups.map(raised).collect()
}
