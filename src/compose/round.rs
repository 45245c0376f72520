//! Replaces some groups of components, each by one LTS, in time linear in the size of the vectors.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use hashbrown::HashMap;

use super::vectors::{Component, ComponentId, Part, System, Vector};
use crate::lts::{Dialect, LabelId, Labels, Lts};

/// What is left of a vector without the parts of one group, as two numbers: one for its result and the
/// parts before the group, and one for the parts after it. Equal remainders have equal numbers. A copy of
/// the remainder for each group would be quadratic in the length of the vector.
type Outside = [usize; 2];

/// The remainder of a hidden step in which no other component takes part.
const UNSEEN: Outside = [LabelId::HIDDEN.index(), 0];

/// Components that become one.
struct Group<'a> {
    members: &'a [ComponentId],
    /// For each list of parts that the members have in a vector, this has the indices of those vectors,
    /// each with its remainder.
    uses: BTreeMap<Vec<Part>, Vec<(usize, Outside)>>,
}

/// A system whose groups are being replaced, one after another.
pub(super) struct Round<'a> {
    old: &'a System,
    /// The groups that are still to be replaced, from the last to the next.
    waiting: Vec<Group<'a>>,
    /// Each visible label of the latest subsystem, with a vector that it takes part in.
    interface: Vec<(LabelId, usize)>,
    components: BTreeMap<ComponentId, Arc<Component>>,
    /// The old vectors, with the parts that they have outside the waiting groups. One that can no longer
    /// happen is `None`, and so is one that has become a hidden step inside a group.
    vectors: Vec<Option<Vector>>,
    /// This is the memory that the old and the new components hold.
    pub(super) bytes: u64,
}

impl<'a> Round<'a> {
    /// No two of the `groups` share a component.
    pub(super) fn new<const N: usize>(old: &'a System, groups: &'a [[ComponentId; N]]) -> Self {
        let (mut places, mut waiting) = (HashMap::new(), Vec::new());
        for members in groups.iter().rev() {
            places.extend(members.map(|id| (id, waiting.len())));
            let uses = BTreeMap::new();
            waiting.push(Group { members, uses });
        }
        // A list of parts is numbered by the list without its last part, and that part. The numbers of
        // the labels stand for the empty lists.
        let mut numbers: HashMap<(usize, Part), usize> = HashMap::new();
        let mut extended = |list: usize, parts: &[Part]| {
            parts.iter().fold(list, |list, &part| {
                let fresh = old.labels.len() + numbers.len();
                *numbers.entry((list, part)).or_insert(fresh)
            })
        };
        let place = |part: &Part| places.get(&part.component).copied();
        let mut vectors = Vec::new();
        for (index, vector) in old.vectors.iter().enumerate() {
            let (mut inside, parts): (Vec<Part>, Vec<Part>) =
                vector.parts.iter().partition(|part| place(part).is_some());
            if !inside.is_empty() {
                inside.sort_by_key(place);
                let chunks = Vec::from_iter(inside.chunk_by(|a, b| place(a) == place(b)));
                let mut after = vec![UNSEEN[1]; chunks.len()];
                for at in (1..chunks.len()).rev() {
                    after[at - 1] = extended(after[at], chunks[at]);
                }
                let mut before = extended(vector.result.index(), &parts);
                for (chunk, after) in chunks.into_iter().zip(after) {
                    let uses = &mut waiting[places[&chunk[0].component]].uses;
                    (uses.entry(chunk.to_vec()).or_default()).push((index, [before, after]));
                    before = extended(before, chunk);
                }
            }
            vectors.push(Some(Vector { parts, ..*vector }));
        }
        let mut components = old.components.clone();
        components.retain(|id, _| !places.contains_key(id));
        Self {
            old,
            waiting,
            interface: Vec::new(),
            components,
            vectors,
            bytes: old.bytes(),
        }
    }

    /// Returns the system of the next group alone, which must then be [replaced](Self::replace).
    ///
    /// A step is hidden there if no outside component takes part in it and its result is hidden. Other
    /// steps get the same label if the outside cannot tell them apart, as when either of two clients does
    /// the same `send` to one server. Both measures let minimisation merge more states.
    pub(super) fn next_subsystem(&mut self) -> System {
        let group = &self.waiting[self.waiting.len() - 1];
        let (mut vectors, mut known) = (Vec::new(), BTreeMap::new());
        // Nobody sees the text of these labels, so each is just its number.
        let mut labels = Labels::new(Dialect::Cadp);
        for (parts, uses) in &group.uses {
            let uses = uses.iter().filter(|it| self.vectors[it.0].is_some());
            let (unseen, seen): (Vec<(usize, Outside)>, Vec<_>) =
                uses.partition(|it| it.1 == UNSEEN);
            let mut add = |result| {
                let parts = parts.clone();
                vectors.push(Vector { parts, result });
            };
            if !unseen.is_empty() {
                unseen.iter().for_each(|it| self.vectors[it.0] = None);
                add(LabelId::HIDDEN);
            }
            if !seen.is_empty() {
                let outside = BTreeSet::from_iter(seen.iter().map(|it| it.1));
                let fresh = || labels.intern_visible(labels.len().to_string().as_bytes());
                let label = *known.entry(outside).or_insert_with(fresh);
                self.interface.extend(seen.iter().map(|it| (label, it.0)));
                add(label);
            }
        }
        let members = group.members.iter();
        System {
            components: (members.map(|id| (*id, self.old.components[id].clone()))).collect(),
            vectors,
            labels: Arc::new(labels),
        }
    }

    /// Puts `lts`, which behaves as the latest subsystem, in the place of its group.
    pub(super) fn replace(&mut self, lts: Lts) {
        let group = self.waiting.pop().expect("a subsystem has come first");
        let (component, new) = (group.members[0], Component::new(lts));
        for (label, index) in self.interface.drain(..) {
            match &mut self.vectors[index] {
                Some(vector) if new.counts[label] > 0 => {
                    vector.parts.push(Part { component, label })
                }
                // A label that can no longer happen loses its vectors, which blocks it in its partners too.
                vector => *vector = None,
            }
        }
        let hidden = Vector::alone(component, LabelId::HIDDEN, LabelId::HIDDEN);
        self.vectors.push(Some(hidden));
        self.bytes += new.lts.graph.bytes();
        self.components.insert(component, Arc::new(new));
    }

    /// Returns the new system, once all groups have been replaced.
    pub(super) fn finish(self) -> System {
        let mut vectors = Vec::from_iter(self.vectors.into_iter().flatten());
        vectors.iter_mut().for_each(|it| it.parts.sort_unstable());
        vectors.sort_unstable();
        vectors.dedup();
        System {
            components: self.components,
            vectors,
            labels: self.old.labels.clone(),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::product::ProductSearch;
    use super::*;
    use crate::base::Context;
    use crate::support::seed::seeded;

    proptest! {
        #![proptest_config(seeded(300))]

        /// Each row has the label of each component in a vector, or 0 for none, and then the result.
        #[test]
        fn steps_share_a_label_just_if_they_leave_the_same_remainders(
            rows in prop::collection::vec(prop::array::uniform6(prop_oneof![3 => Just(0), 1 => 1..3_u32]), 1..30),
            order in Just(Vec::from_iter((0..5).map(ComponentId))).prop_shuffle(),
        ) {
            let (loops, context) = (Lts::from_triples(0, [(0, "a", 0), (0, "b", 0)]).unwrap(), Context::default());
            let vector = |row: &[u32; 6]| {
                let parts = (0..5).zip(row).filter(|it| *it.1 > 0);
                let parts = parts.map(|(id, &label)| Part { component: ComponentId(id), label: LabelId(label) });
                Vector { parts: parts.collect(), result: LabelId(row[5]) }
            };
            let system = System {
                components: order.iter().map(|&id| (id, Arc::new(Component::new(loops.clone())))).collect(),
                vectors: rows.iter().map(vector).filter(|it| !it.parts.is_empty()).collect(),
                labels: Arc::new(loops.labels),
            };
            let groups = order.as_chunks::<2>().0;
            let mut round = Round::new(&system, groups);
            for group in groups {
                let mut remainders: BTreeMap<Vec<Part>, BTreeSet<Vector>> = BTreeMap::new();
                for vector in &system.vectors {
                    let (inside, parts) = vector.parts.iter().partition(|it| group.contains(&it.component));
                    let remainder = Vector { parts, ..*vector };
                    if !remainder.parts.is_empty() || remainder.result != LabelId::HIDDEN {
                        remainders.entry(inside).or_default().insert(remainder);
                    }
                }
                let subsystem = round.next_subsystem();
                let visible = Vec::from_iter(subsystem.vectors.iter().filter(|it| it.result != LabelId::HIDDEN));
                for (one, other) in visible.iter().flat_map(|one| visible.iter().map(move |other| (one, other))) {
                    prop_assert_eq!(one.result == other.result, remainders[&one.parts] == remainders[&other.parts]);
                }
                let product = ProductSearch::new(&subsystem, &context).finish(&context).unwrap();
                round.replace(product.into_lts(&context).unwrap());
            }
        }
    }
}
