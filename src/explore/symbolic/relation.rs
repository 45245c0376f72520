//! Events in the form in which saturation fires them. An event is a chain of *links*, one for each
//! variable that it touches, from the top level down. A link tests the variable and changes it.

use std::ops::RangeInclusive;

use hashbrown::HashMap;

use super::forest::{Forest, Halt, Halting};
use super::{Effect, EventId, Order, System, Update};
use crate::base::typed_id;

typed_id! {
    /// A link of a [`Relation`], which stands for the rest of an event from there down.
    pub(super) LinkId
}

/// Ends every chain.
pub(super) const END: LinkId = LinkId(0);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

/// What an event does at one level.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Link {
    pub(super) level: usize,
    pub(super) enabling: RangeInclusive<u32>,
    change: Change,
    pub(super) per_token: bool,
    pub(super) next: LinkId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Change {
    Add(i64),
    /// The new value is any in this inclusive range. The range has several values when a reset is
    /// fired backwards, since any old value may have been reset.
    Become(u32, u32),
}

/// The operations that follow a chain. Each has its own results in the cache.
#[derive(Clone, Copy)]
pub(super) enum Operation {
    Saturate,
    Fire,
    Image,
    Disable,
}

/// Some events of a system, prepared to be fired in one direction. Events that do the same from
/// some level down share those links, and so their results in the cache.
pub(super) struct Relation {
    links: Vec<Link>,
    /// For each level, the events whose first link is there.
    starts: Vec<Starts>,
    /// No event starts at this level or below it.
    pub(super) depth: usize,
    /// Each event with its first link.
    pub(super) events: Vec<(EventId, LinkId)>,
    first_code: u32,
}

#[derive(Clone, Default)]
struct Starts {
    /// For each small value, this lists the events whose first link is enabled by that value alone.
    /// All other events are in `others`.
    by_value: Vec<Vec<LinkId>>,
    others: Vec<LinkId>,
}

impl Link {
    /// The values that follow from an enabling `value`.
    #[inline(always)]
    pub(super) fn targets(&self, value: u32) -> Halting<RangeInclusive<u32>> {
        match self.change {
            Change::Become(least, most) => Ok(least..=most),
            Change::Add(change) => {
                let target =
                    u32::try_from(i64::from(value) + change).map_err(|_| Halt::Overflow)?;
                Ok(target..=target)
            }
        }
    }

    fn new(update: &Update, level: usize, direction: Direction, next: LinkId) -> Self {
        let (least, most) = update.enabling.clone().into_inner();
        let shifted =
            |value: u32, by: i64| (i64::from(value) + by).clamp(0, u32::MAX.into()) as u32;
        let (enabling, change) = match (direction, update.effect) {
            (Direction::Forward, Effect::Add(by)) => (least..=most, Change::Add(by)),
            (Direction::Forward, Effect::Set(new)) => (least..=most, Change::Become(new, new)),
            (Direction::Backward, Effect::Add(by)) => {
                (shifted(least, by)..=shifted(most, by), Change::Add(-by))
            }
            (Direction::Backward, Effect::Set(new)) => (new..=new, Change::Become(least, most)),
        };
        Self {
            level,
            enabling,
            change,
            per_token: update.per_token,
            next,
        }
    }

    fn identity(level: usize) -> Self {
        Self {
            level,
            enabling: 0..=u32::MAX,
            change: Change::Add(0),
            per_token: false,
            next: END,
        }
    }
}

impl Relation {
    /// Prepares `events`. A backward relation must be fired within a real set of states, and not
    /// within `EVERYTHING`, because undoing a reset takes the possible old values from that set.
    pub(super) fn new(
        forest: &mut Forest,
        system: &System,
        order: &Order,
        events: impl IntoIterator<Item = EventId>,
        direction: Direction,
    ) -> Self {
        let mut relation = Self {
            links: vec![Link::identity(usize::MAX)],
            starts: vec![Starts::default(); forest.levels],
            depth: 0,
            events: Vec::new(),
            first_code: forest.next_code,
        };
        let mut known: HashMap<Link, LinkId> = HashMap::new();
        for event in events {
            let mut updates: Vec<&Update> = system.events[event.index()].updates.iter().collect();
            if updates.iter().any(|update| update.enabling.is_empty()) {
                continue;
            }
            updates.sort_by_key(|update| order.level(update.variable));
            let mut intern = |link: Link| {
                *known.entry(link).or_insert_with_key(|link| {
                    relation.links.push(link.clone());
                    LinkId::new(relation.links.len() - 1)
                })
            };
            let first = updates.iter().rev().fold(END, |next, update| {
                intern(Link::new(
                    update,
                    order.level(update.variable),
                    direction,
                    next,
                ))
            });
            let first = if first == END {
                intern(Link::identity(0))
            } else {
                first
            };
            relation.add_start(event, first);
        }
        forest.next_code = relation.code(Operation::Saturate, LinkId::new(relation.links.len()));
        relation
    }

    fn add_start(&mut self, event: EventId, first: LinkId) {
        const LARGEST_INDEXED: u32 = 1 << 16;
        let Link {
            level, enabling, ..
        } = &self.links[first.index()];
        self.depth = self.depth.max(level + 1);
        let (starts, value) = (&mut self.starts[*level], *enabling.start());
        if value == *enabling.end() && value <= LARGEST_INDEXED {
            let count = starts.by_value.len().max(value as usize + 1);
            starts.by_value.resize(count, Vec::new());
            starts.by_value[value as usize].push(first);
        } else {
            starts.others.push(first);
        }
        self.events.push((event, first));
    }

    #[inline(always)]
    pub(super) fn link(&self, link: LinkId) -> &Link {
        &self.links[link.index()]
    }

    /// The code under which the cache keeps the results of `operation` for the chain from `link`.
    #[inline(always)]
    pub(super) fn code(&self, operation: Operation, link: LinkId) -> u32 {
        self.first_code + 4 * link.0 + operation as u32
    }

    #[inline(always)]
    pub(super) fn has_starts(&self, level: usize) -> bool {
        !(self.starts[level].by_value.is_empty() && self.starts[level].others.is_empty())
    }

    /// The first links of the events that start at `level`, and that `value` enables there.
    #[inline(always)]
    pub(super) fn starting(&self, level: usize, value: u32) -> impl Iterator<Item = &Link> {
        let Starts { by_value, others } = &self.starts[level];
        let exact = by_value.get(value as usize).map_or(&[][..], Vec::as_slice);
        let links = exact.iter().chain(others).map(|&link| self.link(link));
        links.filter(move |link| link.enabling.contains(&value))
    }
}
