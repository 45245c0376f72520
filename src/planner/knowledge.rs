//! What the planner keeps from one search to the next.

use std::collections::BTreeMap;

use super::alone::Alone;
use super::lost::LostGroups;
use crate::base::{Context, Result};
use crate::net::{Net, TrainId};

/// The planner reports its progress, and checks its memory, after this much work.
const WORK_PER_REPORT: u64 = 1 << 14;

pub(super) struct Planner<'n> {
    pub(super) net: &'n Net,
    context: &'n Context,
    pub(super) alone: Alone<'n>,
    pub(super) lost: LostGroups,
    /// These groups have been lost in some state, so they may be lost from the start too. The key
    /// starts with the group's size, and the value says whether the group is known to get through
    /// from the start.
    pub(super) suspects: BTreeMap<(usize, Vec<TrainId>), bool>,
    /// Work is counted in moves tried and positions looked at. It is never timed, so that every run
    /// of the program gives the same plan.
    pub(super) work: u64,
    reported: u64,
}

impl<'n> Planner<'n> {
    pub(super) fn new(net: &'n Net, context: &'n Context) -> Self {
        context.phase("scheduling", "steps");
        Self {
            net,
            context,
            alone: Alone::new(net),
            lost: LostGroups::new(),
            suspects: BTreeMap::new(),
            work: 0,
            reported: 0,
        }
    }

    pub(super) fn suspect(&mut self, group: &[TrainId]) {
        let mut group = group.to_vec();
        group.sort_unstable();
        self.suspects.entry((group.len(), group)).or_insert(false);
    }

    /// Reports the work that has been done. The running search holds `bytes` of memory.
    pub(super) fn report(&mut self, bytes: u64) -> Result<()> {
        if self.work - self.reported < WORK_PER_REPORT {
            return Ok(());
        }
        self.context.advance(self.work - self.reported);
        self.reported = self.work;
        (self.context).require(
            bytes + self.lost.bytes() + self.alone.bytes() + 200 * self.suspects.len() as u64,
            || "the search for a schedule".to_owned(),
        )
    }
}
