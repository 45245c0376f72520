//! Finds out which sections of a yard are needed, and whether they forbid any safe state.

use super::standing::{Standing, standings};
use crate::base::{Context, Count, Result};
use crate::explore::{self, Explorer, Symmetry};
use crate::net::{Monitor, Net, Place, SectionId};

/// What [`audit`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Audit {
    /// The sections, in the order of the yard file.
    pub sections: Vec<SectionAudit>,
    /// The number of states that are reachable and safe with no sections, and out of reach with them.
    pub forbidden_safe_states: Count,
    /// One of those states, if there are any.
    pub example: Option<ForbiddenState>,
}

/// What happens to a yard when one section is left out.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SectionAudit {
    /// The section's name.
    pub name: String,
    /// The number of states that the yard gains.
    pub states_kept_out: Count,
    /// Whether the yard holds without the section.
    pub holds_without: bool,
}

/// A safe state that a section forbids.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ForbiddenState {
    /// The section's name.
    pub section: String,
    /// What the section would count in that state.
    pub count: u64,
    /// The most that the section may count.
    pub limit: u32,
    /// Every train in that state, as it would stand with no sections.
    pub trains: Vec<Standing>,
}

impl SectionAudit {
    /// Says whether leaving the section out changes nothing.
    pub fn is_redundant(&self) -> bool {
        self.states_kept_out.is_zero()
    }
}

/// Judges the sections of `net`: each one by leaving it out, and all of them by the safe states
/// that they forbid.
pub fn audit(net: &Net, context: &Context) -> Result<Audit> {
    let states = explore::counts(net, context)?.states;
    let mut sections = Vec::new();
    for left_out in net.section_ids() {
        let without = explore::counts(&net.with_sections(|section| section != left_out), context)?;
        sections.push(SectionAudit {
            name: net.section(left_out).name.clone(),
            states_kept_out: &without.states - &states,
            holds_without: without.doomed.is_zero(),
        });
    }
    let (forbidden_safe_states, example) = forbidden_safe_states(net, context)?;
    Ok(Audit {
        sections,
        forbidden_safe_states,
        example,
    })
}

/// Counts the safe states that the sections make unreachable, and returns one of them.
///
/// A run to a safe state passes only safe states. So it is enough to take the safe states of the
/// yard without sections, remove those that break a section's limit, and see which of the rest can
/// still be reached.
fn forbidden_safe_states(net: &Net, context: &Context) -> Result<(Count, Option<ForbiddenState>)> {
    let bare = net.with_sections(|_| false);
    let monitors: Vec<Monitor> = (net.section_ids())
        .map(|section| Monitor::of(net, section))
        .collect();
    let mut explorer = Explorer::new(&bare);
    explorer.set_symmetry(Symmetry::of(net));
    let safe = explorer.classify(1, context)?.safe;
    let forbidden_by = |(section, monitor): (SectionId, &Monitor)| {
        let marking = safe.find_forbidden(monitor)?;
        Some(ForbiddenState {
            section: net.section(section).name.clone(),
            count: marking.load(net, Place::Section(section)),
            limit: monitor.limit,
            trains: standings(&bare, &marking, net.train_ids()),
        })
    };
    let example = net.section_ids().zip(&monitors).find_map(forbidden_by);
    let kept = safe
        .allowed_by(&monitors, context)?
        .count_reachable(context)?;
    Ok((&safe.count(context)? - &kept, example))
}
