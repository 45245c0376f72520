//! The JSON of every result. The keys are a promise to scripts, so they stand here in one place.
//!
//! Scripts that read lines may also rely on the order of the keys. It is alphabetical, except for
//! `info`, `minimize` and `compare`.

use std::borrow::Cow;

use serde::ser::{Error as _, SerializeMap};
use serde::{Serialize, Serializer};
use serde_json::json;
use serde_json::value::RawValue;

use crate::base::{Count, EngineKind, Error, ErrorKind, Hint, Spelling};
use crate::check::{
    Audit, Blocker, DoomedGroup, ForbiddenState, Move, Role, SectionAudit, Standing, Verdict,
};
use crate::logic::Run;
use crate::lts::LabelId;
use crate::model::{ModelComparison, WitnessRun};
use crate::net::Endpoint;
use crate::petri::{Analysis, Invariants, Structure, Unbounded};
use crate::reduce::{Comparison, Quotient, Witness};
use crate::schedule::{Schedule, StuckGroup};
use crate::synthesize::{MonitorPlace, MonitoredNet, NewSection, Supervision, Synthesis, Term};
use crate::verify::{Decision, Verification};
use crate::view::ModelInfo;

/// Adds keys with their values to a map that is being serialised. With `?` in the place of `:`, the
/// value is an option, and the key is left out if that is `None`.
macro_rules! entries {
    (@one $map:ident, $key:literal : $value:expr) => { $map.serialize_entry($key, &$value)? };
    (@one $map:ident, $key:literal ? $value:expr) => {
        $value.iter().try_for_each(|value| $map.serialize_entry($key, value))?
    };
    ($map:ident, $($key:literal $sign:tt $value:expr),+ $(,)?) => {{
        $(entries!(@one $map, $key $sign $value);)+
    }};
}

/// Implements `Serialize` for a type. The body fills a map, given a reference to the value.
macro_rules! object {
    ($type:ty, |$this:pat_param, $map:ident| $body:expr) => {
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let ($this, mut $map) = (self, serializer.serialize_map(None)?);
                $body;
                $map.end()
            }
        }
    };
}

/// A count is an integer of any size. Past 64 bits, only the JSON writers of `serde_json` keep it exact.
impl Serialize for Count {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.to_u64() {
            Some(small) => serializer.serialize_u64(small),
            None => (RawValue::from_string(self.to_string()).map_err(S::Error::custom)?)
                .serialize(serializer),
        }
    }
}

/// An endpoint is its number or its name, and the outside is null.
impl Serialize for Endpoint {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.number() {
            Some(number) => serializer.serialize_u64(number),
            None if self.is_outside() => serializer.serialize_none(),
            None => serializer.collect_str(self),
        }
    }
}

/// A list whose items are made one by one as it is written, since it can have millions.
struct List<I>(I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for List<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.clone())
    }
}

object!(Move, |it, map| {
    entries! { map, "from": it.from, "to": it.to, "train": it.train }
});

object!(Blocker, |it, map| match it {
    Blocker::Train { train, .. } => entries! { map, "train": train },
    Blocker::Section { name, .. } => entries! { map, "section": name },
});

object!(Standing, |it, map| {
    // Of several next moves, this describes the first of those that are least held up.
    let next = it.next.iter().min_by_key(|next| next.waits_for.len());
    entries! { map, "at": it.at, "name": it.name, "next": next.map(|next| &next.to) }
    entries! { map, "train": it.train, "waits_for": next.map_or(&[][..], |next| &next.waits_for) }
});

object!(Verdict, |it, map| {
    let (counts, end) = (it.counts.as_ref(), &it.end);
    let role = |role: &Role| match role {
        Role::Needed => "needed",
        Role::ClearsTheWay => "clears_the_way",
        Role::Unneeded => "unneeded",
    };
    entries! { map, "avoidable": it.avoidable, "deadlocks": counts.map(|it| &it.deadlocks) }
    entries! { map, "doomed": counts.map(|it| &it.doomed), "end": (!end.is_empty()).then_some(end) }
    entries! { map, "engine": it.engine.as_ref().map(EngineKind::to_string), "holds": it.holds() }
    entries! { map, "name": it.name, "needed_trains": it.needed_trains }
    entries! { map, "roles": List(it.roles.iter().map(role)), "shortest": it.shortest }
    entries! { map, "states": counts.map(|it| &it.states), "trace": it.trace }
    entries! { map, "transitions": counts.map(|it| &it.transitions) }
});

object!(Audit, |it, map| {
    entries! { map, "example": it.example, "forbidden_safe_states": it.forbidden_safe_states }
    entries! { map, "sections": it.sections }
});

object!(SectionAudit, |it, map| {
    entries! { map, "holds_without": it.holds_without, "name": it.name }
    entries! { map, "redundant": it.is_redundant(), "states_kept_out": it.states_kept_out }
});

object!(ForbiddenState, |it, map| {
    let train = |train: &Standing| json!({ "at": train.at, "train": train.train });
    entries! { map, "section": it.section, "trains": List(it.trains.iter().map(train)) }
});

object!(Schedule, |it, map| {
    let stuck = it.stuck.as_ref().map_or(&[][..], |group| &group.trains);
    entries! { map, "cycle_start": it.cycle_start, "name": it.name, "possible": it.is_possible() }
    entries! { map, "stuck": stuck, "trace": it.trace, "why": it.stuck }
});

object!(StuckGroup, |it, map| {
    entries! { map, "end": it.end, "trace": it.trace }
});

impl Serialize for Supervision {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Yard(it) => it.serialize(serializer),
            Self::PetriNet(it) => it.serialize(serializer),
            Self::DoomedYard(it) => it.serialize(serializer),
            Self::DoomedNet => json!({ "holds": false }).serialize(serializer),
            Self::SomeSections(it) => Incomplete(it).serialize(serializer),
            Self::SomeMonitors(it) => Incomplete(it).serialize(serializer),
        }
    }
}

/// The rules of a synthesis that was stopped.
struct Incomplete<'a, Rule>(&'a [Rule]);

impl<Rule: Serialize> Serialize for Incomplete<'_, Rule> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        entries! { map, "complete": false, "holds": (), "sections": self.0 }
        map.end()
    }
}

object!(Synthesis, |it, map| {
    entries! { map, "complete": true, "holds": true, "sections": it.sections }
    entries! { map, "states_after": it.exact_states_after, "states_before": it.exact_states_before }
});

object!(NewSection, |it, map| {
    entries! { map, "description": it.description, "limit": it.limit, "name": it.name }
    entries! { map, "place": it.place, "prevents": it.prevents, "terms": it.terms }
});

object!(Term, |it, map| {
    let position = |(train, name): &(u32, String)| json!({ "position": name, "train": train });
    entries! { map, "description": it.description, "endpoints": it.endpoints }
    entries! { map, "positions": List(it.positions.iter().map(position)), "towards": it.towards, "weight": it.weight }
});

object!(MonitoredNet, |it, map| {
    entries! { map, "complete": true, "exact": it.lost.is_zero(), "holds": true, "lost": it.lost }
    entries! { map, "sections": it.monitors, "states_after": it.states_after, "states_before": it.states_before }
});

object!(MonitorPlace, |it, map| {
    let term = |(place, weight): &(String, i64)| json!({ "place": place, "weight": weight });
    entries! { map, "description": it.description, "limit": it.limit, "name": it.name }
    entries! { map, "prevents": marking(&it.prevents, &[]), "terms": List(it.terms.iter().map(term)), "tokens": it.tokens }
});

object!(DoomedGroup, |it, map| {
    entries! { map, "doomed_trains": it.trains, "holds": false }
});

/// `colours` has the tokens of each place in a net of CPN Tools, and is empty otherwise.
fn marking(places: &[(String, u64)], colours: &[String]) -> impl Serialize {
    let place = |(index, (place, tokens)): (usize, &(String, u64))| match colours.get(index) {
        Some(colours) => json!({ "colours": colours, "place": place, "tokens": tokens }),
        None => json!({ "place": place, "tokens": tokens }),
    };
    List(places.iter().enumerate().map(place))
}

object!(Structure, |it, map| {
    entries! { map, "classes": List(it.classes.iter().map(ToString::to_string)) }
    entries! { map, "place_invariants": InvariantsOf(&it.place_invariants, "place") }
    entries! { map, "transition_invariants": InvariantsOf(&it.transition_invariants, "transition") }
});

/// Invariants, with the key that names their nodes.
struct InvariantsOf<'a>(&'a Invariants, &'static str);

object!(InvariantsOf<'_>, |&InvariantsOf(it, node), map| {
    let minimal = it.minimal.iter().map(|it| InvariantOf(it, node));
    entries! { map, "complete": it.complete, "cover_the_net": it.cover_the_net, "minimal": List(minimal) }
});

struct InvariantOf<'a>(&'a crate::petri::Invariant, &'static str);

object!(InvariantOf<'_>, |&InvariantOf(it, node), map| {
    let term = |(name, weight): &(String, u64)| json!({ node: name, "weight": weight });
    entries! { map, "terms": List(it.terms.iter().map(term)), "tokens" ? it.tokens }
});

object!(Unbounded, |it, map| {
    entries! { map, "places": it.places, "prefix": it.prefix, "round": it.round }
});

object!(Analysis, |it, map| {
    // A key with `?` is there only if the net is bounded, or if its question was asked.
    let (verdict, run) = (it.verdict.as_ref(), it.run());
    let (properties, soundness) = (it.properties.as_ref(), it.soundness.as_ref());
    let (counts, run) = (verdict.map(|it| &it.counts), run.as_ref());
    let bound = |(place, bound): &(String, u64)| json!({ "bound": bound, "place": place });
    let dead = properties.map(|it| &it.dead_transitions);
    let finals = soundness.map(|it| List(it.final_markings.iter().map(|it| marking(it, &[]))));
    entries! { map,
        "bounds" ? properties.map(|it| List(it.bounds.iter().map(bound))),
        "dead_transitions" ? dead.or(soundness.map(|it| &it.dead_transitions)),
        "deadlocks": counts.map(|it| &it.deadlocks),
        "end": run.map(|run| marking(&run.end, &run.colours)),
        "engine" ? verdict.map(|it| it.engine.to_string()),
        "final_deadlocks" ? verdict.map(|it| it.final_deadlocks),
        "final_markings" ? finals,
        "holds": it.holds(),
        "live" ? properties.map(|it| it.live),
        "max_in_marking" ? properties.map(|it| it.max_in_marking),
        "max_in_place" ? properties.map(|it| it.max_in_place),
        "off_path" ? soundness.map(|it| &it.off_path),
        "quasi_live" ? properties.map(|it| it.quasi_live),
        "reversible" ? properties.map(|it| it.reversible),
        "rule" ? soundness.map(|it| it.broken.map(|rule| rule.to_string())),
        "shortest": run.is_none_or(|run| run.shortest),
        "sound" ? soundness.map(|it| it.is_sound()),
        "states": counts.map(|it| &it.states),
        "trace": run.map_or(&[][..], |run| &run.trace),
        "transitions": counts.map(|it| &it.transitions),
        "unbounded": it.unbounded,
    }
});

object!(Verification, |it, map| verification(it, &mut map)?);

object!(Decision, |it, map| match it {
    Decision::Verdict(found) => verification(found, &mut map)?,
    Decision::Bound { formula, bound } => entries! { map, "formula": formula, "bound": bound },
    Decision::Undecided {
        formula,
        is_bound,
        reason,
    } => {
        entries! { map, "formula": formula, "undecided": reason.message() }
        map.serialize_entry(if *is_bound { "bound" } else { "holds" }, &())?;
    }
});

fn verification<M: SerializeMap>(it: &Verification, map: &mut M) -> Result<(), M::Error> {
    let (answer, run) = (&it.answer, it.answer.run.as_ref());
    let on_yard = run.filter(|_| it.is_of_yard);
    entries! { map, "cycle_start": run.and_then(Run::cycle_start), "end": on_yard.map(|_| &it.end) }
    entries! { map, "formula": it.formula, "holds": answer.holds }
    entries! { map, "labels": run.map(|run| Vec::from_iter(run.labels())) }
    entries! { map, "no_run": answer.no_run.map(|why| why.to_string()) }
    entries! { map, "shortest": run.map(Run::is_shortest), "start": answer.start }
    entries! { map, "symbolic": it.is_symbolic, "trace": on_yard.map(|_| &it.moves) }
    entries! { map, "warnings": List(answer.warnings.iter().map(Error::message)) }
    entries! { map, "ends_in_deadlock" ? run.map(Run::ends_in_deadlock).filter(|&it| it) }
    entries! { map, "settled_after" ? run.and_then(Run::settled_after) }
    Ok(())
}

object!(ModelInfo, |it, map| {
    let text = |&label: &LabelId| it.table.display(label);
    let counts = it.labels.as_ref().map(|labels| {
        List(
            labels
                .iter()
                .map(|(label, count)| LabelCount(text(label), count)),
        )
    });
    entries! { map, "states": it.size.states, "transitions": it.size.transitions }
    entries! { map, "reachable": it.reachable.states, "reachable_transitions": it.reachable.transitions }
    entries! { map, "labels": it.labels.as_ref().map(Vec::len), "hidden": it.hidden(), "deadlocks": it.deadlocks }
    entries! { map, "livelocks": it.livelocks, "deterministic": it.deterministic, "depth": it.depth }
    entries! { map, "initial_states" ? Some(it.initial_states).filter(|&count| count > 1) }
    entries! { map, "label_counts": counts }
    entries! { map, "deadlock_trace": it.deadlock_trace.as_ref().map(|it| List(it.iter().map(text))) }
    entries! { map, "livelock_trace": it.livelock_trace.as_ref().map(|it| List(it.iter().map(text))) }
});

struct LabelCount<'a>(Cow<'a, str>, &'a Count);

object!(LabelCount<'_>, |it, map| {
    entries! { map, "label": it.0, "transitions": it.1 }
});

impl Serialize for Quotient {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.summary().serialize(serializer)
    }
}

object!(Comparison, |it, map| comparison(it, &mut map)?);

object!(ModelComparison, |it, map| {
    comparison(&it.comparison, &mut map)?;
    entries! { map, "run" ? it.run }
});

object!(WitnessRun, |it, map| {
    let on_yard = (!it.end.is_empty()).then_some(it);
    entries! { map, "in": it.side.ordinal(), "labels": it.labels, "cycle_start": it.cycle_start }
    entries! { map, "trace": on_yard.map(|it| &it.moves), "end": on_yard.map(|it| &it.end) }
});

fn comparison<M: SerializeMap>(it: &Comparison, map: &mut M) -> Result<(), M::Error> {
    // `equivalent` is the verdict of a refinement too.
    entries! { map, "equivalent": it.holds(), "equivalence": it.equivalence, "preorder": it.is_refinement }
    entries! { map, "witness": it.witness() }
    entries! { map, "lookalike_labels" ? Some(it.lookalike_labels()).filter(|it| !it.is_empty()) }
    Ok(())
}

object!(Witness, |it, map| match it {
    Witness::Trace {
        side,
        labels,
        formula,
    } => {
        entries! { map, "kind": "trace", "only_in": side.ordinal(), "trace": labels, "formula": formula }
    }
    Witness::Formula { side, text } =>
        entries! { map, "kind": "formula", "only_in": side.ordinal(), "formula": text },
    Witness::Refusal {
        side,
        trace,
        refused,
        accepted,
        formula,
    } => {
        entries! { map, "kind": "refusal", "only_in": side.ordinal(), "trace": trace }
        entries! { map, "refused": refused, "accepted": accepted, "formula": formula }
    }
    Witness::Divergence {
        side,
        trace,
        formula,
    } => {
        entries! { map, "kind": "divergence", "only_in": side.ordinal(), "trace": trace, "formula": formula }
    }
});

/// An error whose hints are named for one kind of reader: as flags, or as items of the library.
pub(crate) struct SpeltError<'e>(pub(crate) &'e Error, pub(crate) Spelling);

object!(SpeltError<'_>, |&SpeltError(error, spelling), map| {
    let (cause, help) = error.messages();
    let kind = match error.kind() {
        ErrorKind::Input => "input",
        ErrorKind::Io => "io",
        ErrorKind::Limit => "limit",
        ErrorKind::Cancelled => "cancelled",
    };
    entries! { map, "kind": kind, "message": cause.spelt(spelling), "file": error.file() }
    entries! { map, "line": error.location().map(|it| it.line()), "column": error.location().map(|it| it.column()) }
    entries! { map, "help": help.map(|help| help.spelt(spelling)), "hints": Vec::from_iter(error.hints().map(spelling)) }
});

impl Serialize for Error {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        SpeltError(self, Hint::api_name).serialize(serializer)
    }
}
