//! Finds runs that together try out every move of a yard, and every limit from both sides.
//!
//! Random walks meet most of these aims in a yard of any size. For each one that is left, the states
//! themselves give a run, or prove that there is none.

use std::collections::BTreeMap;

use oorandom::Rand32;

use super::symbolic::SymbolicYard;
use crate::base::words::counted;
use crate::base::{Context, EngineKind, ErrorKind, Result};
use crate::explore::symbolic::{Bound, Exported, Halt, Halting, Set};
use crate::explore::{
    Budget, Explorer, ListedStates, Question, StateSpace, SymbolicStates, TransitionSystem, Walker,
    budgets, declined,
};
use crate::net::{MoveId, Net, Place, Simulation, TrainId};

/// A run from the start, and a move that is then offered, whether or not it is allowed.
pub(crate) struct Case {
    pub(crate) run: Vec<MoveId>,
    pub(crate) last: MoveId,
    /// The case is there to test this place.
    pub(crate) place: Option<Place>,
}

/// What a case is to show.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Aim {
    Allowed(MoveId),
    /// A move is allowed, and takes the last room of the place. A lower limit would refuse it.
    Filled(Place),
    /// A move is refused only because it would pass the place's limit by 1. A higher limit would allow it.
    Overfilled(Place),
    /// A move is refused only because of the place, by more than that or by a guard.
    Refused(Place),
}

struct Coverage<'n> {
    net: &'n Net,
    cases: BTreeMap<Aim, Case>,
}

/// Returns a case for each aim that can be met: first for the moves, in order, and then for the places.
/// The random `walks` may do this much work.
pub(crate) fn cases(net: &Net, walks: u64, context: &Context) -> Result<Vec<Case>> {
    let cases = BTreeMap::new();
    let mut coverage = Coverage { net, cases };
    let mut open = aims(net);
    coverage.walk(walks, context);
    match coverage.search(&mut open, context) {
        Err(error) if error.kind() == ErrorKind::Limit => {
            let left = counted(open.len(), "case");
            let remark = format!(", so up to {left} may be missing");
            context.note(error.messages().0.clone().then(remark.as_str()));
        }
        outcome => outcome?,
    }
    let is_needless = |aim: &Aim| matches!(aim, Aim::Refused(_)) && coverage.has_refusal(*aim);
    let needless = Vec::from_iter(coverage.cases.keys().copied().filter(is_needless));
    coverage
        .cases
        .retain(|aim, _| needless.binary_search(aim).is_err());
    Ok(coverage.cases.into_values().collect())
}

/// Lists the aims, apart from those for which the trains together claim too little. The list is worked
/// off from its end.
fn aims(net: &Net) -> Vec<Aim> {
    let loads = net.heaviest_loads();
    let mut aims = Vec::from_iter((0..net.moves().len()).map(|id| Aim::Allowed(MoveId::new(id))));
    for id in (0..net.moves().len()).map(MoveId::new) {
        for &(place, _) in &net.step(id).needs {
            let spare = i64::from(net.capacity(place)) - loads[net.place_index(place)] as i64;
            let is_claim = is_claim(net, id, place);
            aims.extend((is_claim && spare <= 0).then_some(Aim::Filled(place)));
            aims.extend((is_claim && spare < 0).then_some(Aim::Overfilled(place)));
            aims.extend((!is_claim || spare < 0).then_some(Aim::Refused(place)));
        }
    }
    aims.sort_unstable_by(|one, other| other.cmp(one));
    aims.dedup();
    aims
}

/// Says whether the room that a move needs in `place` is what it takes, so that the place's limit
/// decides. A guard asks for a place to be clear, whatever its limit.
fn is_claim(net: &Net, id: MoveId, place: Place) -> bool {
    let step = net.step(id);
    let mission = &net.train(step.train).mission;
    let edge = mission.find_edge((step.from as u32).into(), (step.to as u32).into());
    !step.guarded || edge.is_none_or(|edge| !mission[edge].clear.contains(&place))
}

impl Coverage<'_> {
    /// Says whether the place of `aim` has the best kind of refusal already.
    fn has_refusal(&self, aim: Aim) -> bool {
        matches!(aim, Aim::Refused(place) if self.cases.contains_key(&Aim::Overfilled(place)))
    }

    fn is_met(&self, aim: Aim) -> bool {
        self.cases.contains_key(&aim) || self.has_refusal(aim)
    }

    /// Notes the aims that `state` meets. `run` leads there in `length` moves, and takes the place of
    /// longer runs.
    fn look(&mut self, state: &Simulation<'_>, length: usize, run: &dyn Fn() -> Vec<MoveId>) {
        let net = self.net;
        for last in state.marking().tokens().flat_map(|it| net.moves_from(it)) {
            let mut note = |aim: Aim, place: Option<Place>| {
                if self.cases.get(&aim).is_none_or(|it| it.run.len() > length) {
                    let run = run();
                    self.cases.insert(aim, Case { run, last, place });
                }
            };
            let needs = net.step(last).needs.iter();
            let spare = needs.map(|&(place, need)| (place, state.room(place) - need));
            let mut lacking = spare.clone().filter(|it| it.1 < 0);
            match (lacking.next(), lacking.next()) {
                (None, _) => {
                    note(Aim::Allowed(last), None);
                    for (place, _) in spare.filter(|it| it.1 == 0 && is_claim(net, last, it.0)) {
                        note(Aim::Filled(place), Some(place));
                    }
                }
                (Some((place, -1)), None) if is_claim(net, last, place) => {
                    note(Aim::Overfilled(place), Some(place));
                }
                (Some((place, _)), None) => note(Aim::Refused(place), Some(place)),
                _ => {}
            }
        }
    }

    /// Looks at every state on `run`.
    fn follow(&mut self, run: &[MoveId]) {
        let mut state = Simulation::new(self.net);
        self.look(&state, 0, &Vec::new);
        for (&id, length) in run.iter().zip(1..) {
            state.fire(id);
            self.look(&state, length, &|| run[..length].to_vec());
        }
    }

    fn walk(&mut self, budget: u64, context: &Context) {
        context.phase("looking for test cases", "runs");
        let (net, mut random) = (self.net, Rand32::new(0));
        let mut walker = net.walker();
        for number in 0.. {
            if walker.work() >= budget {
                break;
            }
            let longest = walker.restart(number, &mut random);
            let steps = std::iter::from_fn(|| walker.step(&mut random)).take(longest);
            self.follow(&Vec::from_iter(steps.map(|step| MoveId(step.0))));
            context.advance(1);
        }
    }

    /// Settles the `open` aims one by one, and removes them.
    fn search(&mut self, open: &mut Vec<Aim>, context: &Context) -> Result<()> {
        let (net, mut explorer) = (self.net, Explorer::new(self.net));
        let (mut told_apart, mut exported) = (Vec::<TrainId>::new(), None);
        open.retain(|&aim| !self.is_met(aim));
        while let Some(&aim) = open.last() {
            match explorer.explore(Question::Formula, context)? {
                StateSpace::Symbolic(space) => {
                    context.phase("looking for test cases", "steps");
                    let sets = &mut space.diagrams().sets;
                    let all = exported.take();
                    let all = all.map_or_else(|| sets.exported(&sets.states()), Ok)?;
                    let run = self.run_for(aim, &all, space)?;
                    run.iter().for_each(|run| self.follow(run));
                    // The diagrams may have given the run to another train of the same line.
                    if let Aim::Allowed(id) = aim
                        && run.is_some()
                        && !self.is_met(aim)
                    {
                        assert!(!told_apart.contains(&net.step(id).train));
                        told_apart.push(net.step(id).train);
                        explorer.set_symmetry(super::Symmetry::of_colours(net, |id| {
                            let rank = told_apart.iter().position(|&it| it == net.step(id).train);
                            rank.map_or(0, |rank| rank as u32 + 1)
                        }));
                        continue;
                    }
                    exported = Some(all);
                    open.pop();
                    open.retain(|&aim| !self.is_met(aim));
                }
                StateSpace::Hashed(listed) => {
                    let space = listed.space();
                    for state in space.states() {
                        context.stop_if_cancelled();
                        let trace = || space.exploration.trace(state).into_iter();
                        let marking = space.rules.unpack(space.marking(state));
                        let run = || trace().map(|event| MoveId(event.0)).collect();
                        self.look(&Simulation::at(net, marking), usize::MAX, &run);
                    }
                    open.clear();
                }
                StateSpace::Grid(_) => {
                    return Err(declined(EngineKind::Grid, "it finds no test cases"));
                }
            }
        }
        Ok(())
    }

    /// Returns a run to a state that meets `aim`, unless there is none. `all` are the reachable states.
    fn run_for(
        &self,
        aim: Aim,
        all: &Exported,
        space: &mut SymbolicYard<'_>,
    ) -> Halting<Option<Vec<MoveId>>> {
        let Some(ends) = self.states_for(aim, all, space)? else {
            return Ok(None);
        };
        let diagrams = space.diagrams();
        let events = if self.net.trains.iter().all(|train| train.is_acyclic()) {
            diagrams.sets.acyclic_run(&ends, &diagrams.potentials[0])
        } else {
            let wanted = diagrams.sets.runs_to(&ends)?;
            match diagrams.shortest_run(&wanted, budgets::TEST_CASE) {
                Err(Halt::Budget) => diagrams.any_run(&wanted, Budget::UNLIMITED),
                outcome => outcome,
            }
        };
        let steps = events?.map(|events| space.steps_of(&events));
        Ok(steps.map(|steps| steps.into_iter().map(|step| MoveId(step.0)).collect()))
    }

    /// Returns some reachable states that meet `aim`, unless there are none.
    fn states_for(
        &self,
        aim: Aim,
        all: &Exported,
        space: &mut SymbolicYard<'_>,
    ) -> Halting<Option<Set>> {
        let (net, states) = (self.net, space.diagrams().sets.states());
        // The move is to leave at least `least` room in the place, and at most `most`.
        let (place, least, most) = match aim {
            Aim::Allowed(id) => return self.offering(id, None, &states, space),
            Aim::Filled(place) => (place, 0, 0),
            Aim::Overfilled(place) => (place, -1, -1),
            Aim::Refused(place) => (place, i32::MIN.into(), -1),
        };
        // Few states are at the limit of the place, so those are picked first, once for each need.
        let mut by_need: BTreeMap<i64, Vec<MoveId>> = BTreeMap::new();
        for id in (0..net.moves().len()).map(MoveId::new) {
            let need = net.step(id).needs.iter().find(|need| need.0 == place);
            if let Some(need) = need.filter(|_| least < most || is_claim(net, id, place)) {
                by_need.entry(need.1).or_default().push(id);
            }
        }
        let claims = space.claims(place);
        for (need, moves) in by_need {
            let [lightest, heaviest] =
                [most, least].map(|room| i64::from(net.capacity(place)) - need - room);
            let Ok(heaviest) = u64::try_from(heaviest) else {
                continue;
            };
            let range = lightest.max(0) as u64..=heaviest;
            let states = space.diagrams().sets.between(all, &claims, range)?;
            for id in moves {
                if let Some(found) = self.offering(id, Some(place), &states, space)? {
                    return Ok(Some(found));
                }
            }
        }
        Ok(None)
    }

    /// Returns those of `states` that offer a move, and have room for it in every place but `exempt`.
    fn offering(
        &self,
        id: MoveId,
        exempt: Option<Place>,
        states: &Set,
        space: &mut SymbolicYard<'_>,
    ) -> Halting<Option<Set>> {
        let step = self.net.step(id);
        let states = space.with_train_at(states, step.source())?;
        let bound = |&(place, need): &(Place, i64)| {
            let limit = u64::try_from(i64::from(self.net.capacity(place)) - need).ok()?;
            let sum = (!states.is_empty()).then(|| space.claims(place))?;
            Some(Bound { sum, limit })
        };
        let needs = step.needs.iter().filter(|need| Some(need.0) != exempt);
        let Some(bounds): Option<Vec<Bound>> = needs.map(bound).collect() else {
            return Ok(None);
        };
        let states = space.diagrams().sets.within(&states, &bounds)?;
        Ok((!states.is_empty()).then_some(states))
    }
}
