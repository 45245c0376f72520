//! Adds monitor places to a Petri net.
//!
//! A monitor keeps a weighted sum of tokens within a limit. It starts with what is left of the limit, and
//! each transition takes from it what that transition adds to the sum.
//!
//! The first try gives weights only to the places that start empty, and none that is negative. In a model of
//! a plant those are the operations, and more work in progress is never safer. So it is enough to forbid the
//! minimal markings of the boundary. Where that fails, any place may get any weight.

use std::rc::Rc;

use super::constraint::Point;
use super::cover::{Rule, Task, cover};
use super::points::{Meaning, Projected};
use super::quick_counts;
use super::sacrifice::Markings;
use crate::base::words::{counted, grouped, listed, one_line, weighted_sum};
use crate::base::{Context, Count, EngineKind, Error, Result};
use crate::explore::symbolic::{Diagram, VariableId};
use crate::explore::{Explorer, Question, StateSpace, SymbolicStates, declined};
use crate::export::{Format, Options, export_petri_net};
use crate::net::DistinctNames;
use crate::petri::PetriNet;
use crate::petri::model::{Link, Place, PlaceId, PlaceOriginId, PtNet};

/// No weight is larger. Beyond this, the solver's floating point cannot be relied on.
pub(super) const HEAVIEST: u32 = 1 << 16;

/// A Petri net whose every reachable marking is safe. A marking is safe if it can reach a declared final
/// marking or, where there is none, the initial one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MonitoredNet {
    /// The net with its monitors, as PNML.
    pub text: String,
    /// The monitors that were added. None is redundant.
    pub monitors: Vec<MonitorPlace>,
    /// The number of reachable markings of the input.
    pub states_before: Count,
    /// The number of reachable markings now.
    pub states_after: Count,
    /// The number of safe markings that can no longer be reached. It is 0 unless some unsafe marking lies
    /// between safe ones, so that no monitor can tell it from them.
    pub lost: Count,
}

/// A place that keeps a weighted sum of the tokens of other places within a limit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MonitorPlace {
    /// Its name, which no other place has.
    pub name: String,
    /// The name and the weight of each place in the sum.
    pub terms: Vec<(String, i64)>,
    /// The most that the sum may be.
    pub limit: i128,
    /// Its tokens at the start.
    pub tokens: i128,
    /// A marking that it forbids, as the name and the tokens of each marked place that may have a weight.
    pub prevents: Vec<(String, u64)>,
    /// All that, in two lines.
    pub description: String,
    weights: Vec<(PlaceId, i64)>,
}

/// The rules that have been found so far. In their points, variable `2 p` is the tokens of place `p`.
/// Variable `2 p + 1` is what those lack of the place's bound, which stands in for a negative weight.
pub(super) struct Draft<'n> {
    net: &'n PetriNet,
    bounds: Vec<u32>,
    rules: Vec<Rule>,
}

impl<'n> Draft<'n> {
    pub(super) fn new(net: &'n PetriNet) -> Self {
        let (bounds, rules) = (vec![0; net.model().places.len()], Vec::new());
        Self { net, bounds, rules }
    }

    /// Finds the rules, and adds them to the net. Returns `None` if no marking is safe.
    pub(super) fn finish(&mut self, context: &Context) -> Result<Option<MonitoredNet>> {
        let model = self.net.model();
        if model.has_priorities() {
            return Err(
                Error::input("monitors cannot be found for a net with priorities").with_help(
                    "holding one transition back would let those of lower priority fire",
                ),
            );
        } else if let Some(engine) = context.engine().filter(|&it| it != EngineKind::Symbolic) {
            return Err(declined(engine, "monitors are found on decision diagrams"));
        }
        let (mut explorer, symbolic) = (
            Explorer::new(model),
            context.clone().with_engine(EngineKind::Symbolic),
        );
        let StateSpace::Symbolic(space) = explorer.explore(Question::Formula, &symbolic)? else {
            unreachable!("that engine was asked for");
        };
        let (homes, variables) = (space.homes()?, space.variables.clone());
        let mut markings = Markings::new(space.diagrams(), homes)?;
        let [states_before, safe] = markings.counts()?;
        if safe.is_zero() {
            return Ok(None);
        }
        let largest = markings.largest_values()?;
        for (bound, variable) in self.bounds.iter_mut().zip(&variables) {
            *bound = variable.map_or(0, |it| largest[it.index()]);
        }
        let [operations, any] = [false, true].map(|it| self.meaning(&variables, largest.len(), it));
        loop {
            let diagrams = markings.kept_and_boundary()?;
            let mut inseparable = self.separate(&diagrams, &operations, context)?;
            if !inseparable.is_empty() {
                inseparable = self.separate(&diagrams, &any, context)?;
            }
            if inseparable.is_empty() {
                break;
            }
            markings.sacrifice(&inseparable, &any, 2 * model.places.len(), context)?;
        }
        let (monitors, [_, states_after]) = (self.monitors(), markings.counts()?);
        if model.final_markings.is_empty() && safe == Count::from(1u64) && !monitors.is_empty() {
            context.note(
                "the file declares no final marking, and no other marking leads back to the initial one, \
                 so the monitors keep the net where it starts. If it is meant to end, declare its final marking",
            );
        }
        let monitored = self.net.with_model(with_monitors(model, &monitors)?);
        let text = match self.net.amended(monitored.model(), context) {
            Some(text) => text,
            None => {
                context.note("the monitors cannot be added to the file as it stands, so the net is written anew, as standard PNML");
                export_petri_net(&monitored, Options::new(Format::Pnml), "", context)?
                    .remove(0)
                    .text
            }
        };
        assert!(
            quick_counts(monitored.model(), context)?.is_none_or(|it| it.states == states_after),
            "a fault in yardnet: the synthesised net failed its own check, so it is not written"
        );
        Ok(Some(MonitoredNet {
            text,
            monitors,
            states_before,
            lost: &safe - &states_after,
            states_after,
        }))
    }

    /// Says what the `count` variables of the diagrams are as points. `variables` has that of each place.
    /// Unless `has_all`, only the places that start empty may get weights, and none that is negative.
    fn meaning(
        &self,
        variables: &[Option<VariableId>],
        count: usize,
        has_all: bool,
    ) -> Rc<Meaning> {
        let (model, mut parts) = (self.net.model(), vec![Vec::new(); count]);
        // No arc of a monitor can follow what a reset takes away.
        let mut is_usable = vec![true; model.places.len()];
        for link in model.transitions.iter().flat_map(|it| &it.links) {
            is_usable[link.place.index()] &= !link.resets;
        }
        for (index, place) in model.places.iter().enumerate().rev() {
            let variable = variables[index].filter(|_| is_usable[index]);
            if let Some(variable) = variable.filter(|_| has_all || place.initial == 0) {
                let (bound, first) = (self.bounds[index], 2 * index as u32);
                let lack = |tokens: u32| (first + 1, (bound - tokens) * u32::from(has_all));
                let part = |tokens| Point::new([(first, tokens), lack(tokens)]);
                parts[variable.index()] = (0..=bound).map(part).collect();
            }
        }
        Meaning::new(parts, 2 * model.places.len())
    }

    /// Finds rules that keep runs within some markings. Returns the markings for which that fails.
    fn separate(
        &mut self,
        [kept, boundary]: &[Diagram; 2],
        meaning: &Rc<Meaning>,
        context: &Context,
    ) -> Result<Vec<Point>> {
        context.phase("finding the minimal bad markings", "steps");
        let task = Task {
            safe: &Projected::new(kept, meaning, context)?,
            boundary: &Projected::new(boundary, meaning, context)?.minimal(context)?,
            ties: (0..2 * self.bounds.len() as u32).collect(),
            heaviest: [HEAVIEST; 2],
            has_cores: false,
        };
        self.rules.clear();
        cover(&task, &mut self.rules, &|_| Vec::new(), context)
    }

    /// Returns the rules as places, those with the lowest limits first.
    pub(super) fn monitors(&self) -> Vec<MonitorPlace> {
        let (model, mut names) = (self.net.model(), DistinctNames::default());
        let nodes = [
            &model.place_origins,
            &model.place_origin_ids,
            &model.origins,
            &model.origin_ids,
        ];
        nodes
            .into_iter()
            .flatten()
            .for_each(|name| drop(names.take(name)));
        let mut free = (1..)
            .map(|it| format!("monitor{it}"))
            .filter(|it| names.take(it) == *it);
        let mut rules = Vec::from_iter(&self.rules);
        rules.sort_by_key(|rule| rule.constraint.size());
        let monitor = |rule: &Rule| self.monitor(rule, free.next().expect("names never run out"));
        rules.into_iter().map(monitor).collect()
    }

    fn monitor(&self, rule: &Rule, name: String) -> MonitorPlace {
        let (model, mut weights) = (self.net.model(), Vec::new());
        let (mut limit, mut at_start) = (i128::from(rule.constraint.limit), 0);
        for (index, pair) in rule.constraint.weights.chunks(2).enumerate() {
            let weight = i64::from(pair[0]) - i64::from(pair[1]);
            weights.extend((weight != 0).then_some((PlaceId::new(index), weight)));
            limit -= i128::from(pair[1]) * i128::from(self.bounds[index]);
            at_start += i128::from(weight) * i128::from(model.places[index].initial);
        }
        let terms = Vec::from_iter(
            weights
                .iter()
                .map(|it| (model.place(it.0).name.clone(), it.1)),
        );
        let marked = rule.example.0.iter().filter(|entry| entry.0 % 2 == 0);
        let marked = marked.map(|it| {
            (
                model.places[it.0 as usize / 2].name.clone(),
                u64::from(it.1),
            )
        });
        let prevents = Vec::from_iter(marked);
        let tokens = prevents
            .iter()
            .map(|it| format!("{} on {}", counted(it.1, "token"), it.0));
        // People read "at least" more easily than a sum of negative terms.
        let (sign, relation) = match terms.iter().all(|it| it.1 < 0) {
            true => (-1, ">="),
            false => (1, "<="),
        };
        let description = format!(
            "{} {relation} {}\nIt prevents a marking with {}.",
            weighted_sum(
                terms
                    .iter()
                    .map(|it| (it.0.as_str(), sign * i128::from(it.1)))
            ),
            sign * limit,
            if prevents.is_empty() {
                "no token on those places".to_owned()
            } else {
                one_line(&listed(tokens))
            },
        );
        MonitorPlace {
            name,
            terms,
            limit,
            tokens: limit - at_start,
            prevents,
            description,
            weights,
        }
    }
}

/// Returns `model` with a place for each monitor, after its own.
fn with_monitors(model: &PtNet, monitors: &[MonitorPlace]) -> Result<PtNet> {
    let too_large = |_| {
        Error::limit(format!(
            "a monitor needs more than {} tokens",
            grouped(u32::MAX)
        ))
    };
    let mut model = model.clone();
    for monitor in monitors {
        let place = PlaceId::new(model.places.len());
        let weight = |place: PlaceId| {
            let found = monitor.weights.binary_search_by_key(&place, |it| it.0);
            found.map_or(0, |index| i128::from(monitor.weights[index].1))
        };
        for transition in &mut model.transitions {
            let links = transition.links.iter();
            let added: i128 = links
                .map(|it| weight(it.place) * i128::from(it.change()))
                .sum();
            let tokens = u32::try_from(added.abs()).map_err(too_large)?;
            let (takes, gives) = if added > 0 { (tokens, 0) } else { (0, tokens) };
            let link = Link {
                place,
                takes,
                gives,
                ..Link::default()
            };
            transition.links.extend((added != 0).then_some(link));
        }
        // A final marking that the monitor forbids was out of reach, or has been given up.
        model.final_markings.retain_mut(|marking| {
            let sum: i128 = marking
                .iter()
                .map(|it| weight(it.0) * i128::from(it.1))
                .sum();
            let left = u32::try_from(monitor.limit - sum);
            marking.extend(left.ok().filter(|&it| it > 0).map(|it| (place, it.into())));
            left.is_ok()
        });
        model.places.push(Place {
            name: monitor.name.clone(),
            initial: u32::try_from(monitor.tokens).map_err(too_large)?,
            origin: PlaceOriginId::new(model.place_origins.len()),
            ..Place::default()
        });
        model.place_origins.push(monitor.name.clone());
        model.place_origin_ids.push(monitor.name.clone());
    }
    Ok(model)
}
