//! Finds the rules against small deadlocks, with no search of the whole yard.
//!
//! Trouble is mostly local. A random walk leads to some, and the planner cuts it down to a few trains that
//! are lost even with nobody else in the yard. If there are k, then at most k − 1 may stand there. The rule
//! is carried over to every other train that runs through those endpoints the same way, and would be lost
//! there too. The next walk keeps to the rules so far, and so finds other trouble.

use super::classes::Classes;
use super::constraint::{Constraint, Point};
use super::cover::Rule;
use super::describe::bound_for;
use crate::base::{Context, Result};
use crate::explore::{Goal, Symmetry, TransitionSystem, budgets, walk_to};
use crate::net::{Marking, MoveId, Net, Position, Simulation, Token};
use crate::planner::{is_lost, lost_group};

/// The search ends with this many rules, or at a deadlock of more trains than this. Larger ones come in so
/// many variants that the diagrams find them more cheaply.
const MOST_RULES: usize = 64;
const MOST_TRAINS: usize = 6;

/// The planner may do this much work for one group.
const PLANNING: u64 = 2000;

/// A rule is carried over to at most this many groups.
const MOST_GROUPS: usize = 256;

pub(super) fn find_rules(
    net: &Net,
    symmetry: &Symmetry,
    classes: &Classes,
    rules: &mut Vec<Rule>,
    context: &Context,
) -> Result<()> {
    context.phase("finding small deadlocks", "rules");
    let (silent, work) = (&context.silent(), budgets::quick_walks(net.size()) / 8);
    // A train counts only where it keeps the others off its front, so that k trains are one at each.
    let stands_alone = |&token: &Token| {
        let position = net.position(token);
        let front = position
            .front
            .filter(|&it| position.endpoints().any(|held| held == it));
        front.is_some_and(|it| symmetry.keeps_others_out(&Position::on(it)))
    };
    let mut guarded = net.clone();
    while rules.len() < MOST_RULES
        && let Some(run) = walk_to(&guarded, Goal::Doomed, work, silent)
    {
        // The rules forbid no safe state, so a state that is doomed under them is doomed without them.
        let end = Simulation::after(net, run.steps.iter().map(|step| MoveId(step.0)));
        let end = end.expect("a walk gives only real runs");
        let group = lost_group(net, end.marking(), PLANNING, silent)?.into_iter();
        let group = Vec::from_iter(group.map(|train| end.marking().token(train)));
        if group.len() > MOST_TRAINS || !group.iter().all(stands_alone) {
            break;
        }
        let mut slots = Vec::from_iter(group.iter().map(|&it| Vec::from_iter(classes.of(it))));
        for (slot, &token) in group.iter().enumerate() {
            let runs_alike = |&other: &Token| {
                net.position(other).front == net.position(token).front
                    && bound_for(net, other).eq(bound_for(net, token))
            };
            let others = net.tokens().filter(runs_alike).filter(stands_alone);
            for class in others.filter_map(|other| classes.of(other)) {
                let mut trial = slots.clone();
                trial[slot] = vec![class];
                if !slots[slot].contains(&class) && are_all_lost(net, classes, &trial, silent)? {
                    slots[slot].push(class);
                }
            }
        }
        let mut weights = vec![0; classes.members.len()];
        slots
            .iter()
            .flatten()
            .for_each(|&it| weights[it as usize] = 1);
        let limit = group.len() as u64 - 1;
        let constraint = Constraint { weights, limit };
        let monitor = classes.monitor(&constraint);
        if monitor.forbids(&Marking::start(net)) {
            break;
        }
        guarded = guarded.with_section(String::new(), &monitor);
        rules.push(Rule::new(constraint, classes.point(group)));
        context.advance(1);
    }
    Ok(())
}

/// Says whether every group is known to be lost that has one of the classes of each slot.
fn are_all_lost(
    net: &Net,
    classes: &Classes,
    slots: &[Vec<u32>],
    context: &Context,
) -> Result<bool> {
    let count: usize = slots.iter().map(Vec::len).product();
    for mut number in 0..count.min(MOST_GROUPS) {
        let pick = |slot: &Vec<u32>| {
            let class = slot[number % slot.len()];
            number /= slot.len();
            (class, 1)
        };
        // A group for which the yard has too few trains cannot come about.
        if let Some(group) = classes.tokens(&Point::new(slots.iter().map(pick)))
            && !is_lost(net, &group, PLANNING, context)?
        {
            return Ok(false);
        }
    }
    Ok(count <= MOST_GROUPS)
}
