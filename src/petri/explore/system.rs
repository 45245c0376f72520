//! A place/transition net as a [`TransitionSystem`].

use std::borrow::Cow;
use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;

use super::hashed::ListedMarkings;
use super::symbolic::{Reduction, SymbolicMarkings};
use super::walker::TokenWalker;
use crate::base::{Context, Result};
use crate::explore::symbolic::{Halting, Reachability, Tournament};
use crate::explore::{Goal, LabelDetail, StepId, StepLabels, TransitionSystem, Walker};
use crate::lts::{Dialect, LabelId, Labels};
use crate::petri::finals::final_markings;
use crate::petri::model::{PlaceId, PtNet, Transition};

impl TransitionSystem for PtNet {
    /// No symmetry of a net is looked for.
    type Symmetry = ();
    type Listed<'m> = ListedMarkings<'m>;
    type Encoding<'m> = Reduction;
    type Symbolic<'m> = SymbolicMarkings<'m>;

    const TROUBLE: Goal = Goal::Stopped;
    const MAY_BE_UNBOUNDED: bool = true;

    /// A transition's label is its name, unless it is invisible.
    fn labels(&self, _: LabelDetail, context: &Context) -> StepLabels {
        let mut table = Labels::new(Dialect::Mcrl2);
        let mut notes = Vec::new();
        let label = |transition: &Transition| {
            if transition.invisible {
                return LabelId::HIDDEN;
            }
            let name = transition.label();
            let label = table.intern(name.as_bytes());
            if label == LabelId::HIDDEN {
                notes.push(format!(
                    "a transition named {name} is taken for the hidden action; \
                 to see it, give it another name in the net"
                ));
            } else if table.text(label) != name.as_bytes() {
                let twin = table.display(label);
                notes.push(format!("{name} and {twin} are one multi-action"));
            }
            label
        };
        let of_steps = self.transitions.iter().map(label).collect();
        notes.sort_unstable();
        notes.dedup();
        notes.iter().for_each(|note| context.note(note));
        StepLabels { table, of_steps }
    }

    fn as_pt_net(&self) -> Cow<'_, PtNet> {
        Cow::Borrowed(self)
    }

    fn size(&self) -> u64 {
        self.transitions.len() as u64 * self.places.len() as u64
    }

    /// Two transitions are in one part if they have an arc to or from the same place. A priority
    /// joins all transitions, and a final marking all places.
    fn parts(&self) -> Vec<(Self, Vec<StepId>)> {
        let count = self.transitions.len();
        let mut joined = UnionFind::new(count + self.places.len());
        for (index, transition) in self.transitions.iter().enumerate() {
            for link in &transition.links {
                joined.union(index, count + link.place.index());
            }
        }
        let mut parts: BTreeMap<usize, (Self, Vec<StepId>)> = BTreeMap::new();
        for id in self.transition_ids() {
            parts
                .entry(joined.find(id.index()))
                .or_default()
                .1
                .push(StepId(id.0));
        }
        if parts.len() < 2 || self.has_priorities() || !final_markings(self).is_empty() {
            return Vec::new();
        }
        let mut new_ids = vec![PlaceId::default(); self.places.len()];
        for (index, place) in self.places.iter().enumerate() {
            if let Some((part, _)) = parts.get_mut(&joined.find(count + index)) {
                new_ids[index] = PlaceId::new(part.places.len());
                part.places.push(place.clone());
            }
        }
        for (part, steps) in parts.values_mut() {
            for step in steps {
                let links = &mut part
                    .transitions
                    .push_mut(self.transitions[step.index()].clone())
                    .links;
                links
                    .iter_mut()
                    .for_each(|link| link.place = new_ids[link.place.index()]);
            }
        }
        // A part keeps what lies within it of each group of places.
        for (index, grouping) in self.groupings.iter().enumerate() {
            for group in grouping {
                let mut shares: BTreeMap<usize, Vec<PlaceId>> = BTreeMap::new();
                for place in group {
                    let root = joined.find(count + place.index());
                    shares.entry(root).or_default().push(new_ids[place.index()]);
                }
                for (root, share) in shares {
                    if let Some((part, _)) = parts.get_mut(&root) {
                        part.groupings.resize(self.groupings.len(), Vec::new());
                        part.groupings[index].push(share);
                    }
                }
            }
        }
        parts.into_values().collect()
    }

    fn symmetry(&self, _: &dyn Fn(StepId) -> u32) {}

    fn respects(&self, (): &(), _: &dyn Fn(StepId) -> u32) -> bool {
        true
    }

    fn walker(&self) -> impl Walker {
        TokenWalker::new(self)
    }

    fn start_listing(&self, context: &Context) -> Result<ListedMarkings<'_>> {
        ListedMarkings::new(self, context)
    }

    fn start_saturation(&self, (): &(), _: &Context) -> Tournament<Reduction> {
        let reduction = Reduction::new(self);
        let groupings = self
            .groupings
            .iter()
            .map(|it| reduction.groups(it))
            .collect();
        let system = reduction.explored_system();
        Tournament::with_own_orders(reduction, system, groupings)
    }

    fn symbolic<'m>(
        &'m self,
        reduction: Reduction,
        sets: Reachability,
    ) -> Halting<SymbolicMarkings<'m>> {
        SymbolicMarkings::new(self, reduction, sets)
    }
}
