//! Looks for what a yard file allows, but its author probably did not mean.

use std::collections::{BTreeMap, HashSet};

use petgraph::Outgoing;

use super::draft::{DeltaRow, Draft};
use super::lookalikes;
use crate::base::Error;
use crate::base::words::{counted, listed};
use crate::net::{EndpointId, Place, SectionId};

/// This is the most warnings of one kind. A generated file could otherwise have millions.
pub(super) const MOST_WARNINGS_PER_KIND: usize = 20;

impl Draft<'_> {
    pub(super) fn slips(&self) -> Vec<Error> {
        let mut slips = self.lookalike_endpoints();
        let sections = (0..self.sections.len()).map(SectionId::new);
        let loads = self.section_loads();
        let idle = sections.filter_map(|section| {
            self.occupancy_rows(section)
                .or_else(|| self.idle_section(section, loads[section.index()]))
        });
        slips.extend(idle.take(MOST_WARNINGS_PER_KIND));
        slips.extend(self.crowded_ends());
        slips
    }

    fn lookalike_endpoints(&self) -> Vec<Error> {
        let endpoints = self.endpoints.list.iter().enumerate();
        let named = endpoints.filter(|(_, endpoint)| endpoint.number.is_none());
        let names: Vec<(usize, &str)> = named.map(|(id, endpoint)| (id, &*endpoint.name)).collect();
        let warning = |pair: [usize; 2]| {
            let [usual, odd] = pair.map(|id| {
                let mention = self.endpoints.first_mention(EndpointId::new(id));
                (&*self.endpoints.list[id].name, mention.location())
            });
            lookalikes::warning("endpoint", usual, odd)
        };
        let pairs = lookalikes::likely_slips(&names, &self.trains);
        pairs.take(MOST_WARNINGS_PER_KIND).map(warning).collect()
    }

    /// Returns what each section counts at the start, and the most that all trains could count in it.
    fn section_loads(&self) -> Vec<[u64; 2]> {
        let mut loads = vec![[0; 2]; self.sections.len()];
        for train in &self.trains {
            for (place, most) in train.heaviest_claims() {
                if let Place::Section(id) = place {
                    loads[id.index()][0] += u64::from(train.position(train.start).tokens(place));
                    loads[id.index()][1] += u64::from(most);
                }
            }
        }
        loads
    }

    /// Warns of a section that counts nothing, or too little ever to reach its limit.
    fn idle_section(&self, id: SectionId, [start, most]: [u64; 2]) -> Option<Error> {
        let (section, source) = (
            &self.sections[id.index()],
            &self.section_sources[id.index()],
        );
        let (name, limit) = (&section.name, u64::from(section.limit));
        if most == 0 {
            return Some(source.name.error(format!("section {name} counts nothing, so it holds no train back")).with_help(
                format!("give it `endpoints`, or give trains a row such as delta.{name} = [0, 1, -1]"),
            ));
        }
        let room = (source
            .endpoints
            .iter()
            .filter_map(|node| self.endpoints.known(node).ok()))
        .map(|endpoint| u64::from(self.endpoints.list[endpoint.index()].capacity))
        .sum::<u64>();
        let never = format!("section {name} can never reach its limit of {limit}");
        if source.deltas.is_empty() && !source.has_counts && room.max(start) < limit {
            let error = source.limit.error(format!(
                "{never}: its endpoints hold {} in all",
                counted(room, "train")
            ));
            return Some(error.with_help(
                "a section only holds trains back, and adds no room. Two tracks are a capacity: \
                 write `capacity = 2` in an [[endpoint]] table, or a choice such as [\"B1\", \"B2\"] in the missions",
            ));
        }
        (most < limit).then(|| {
            let error = source
                .limit
                .error(format!("{never}: all trains together count at most {most}"));
            error.with_help(
                "lower the limit, or check which trains and endpoints the section should count",
            )
        })
    }

    /// Warns of delta rows such as `[0, 1, 1, 0]`, which mark where a train is inside the section.
    /// The row should say where it enters and leaves, as `[0, 1, 0, -1]` does.
    fn occupancy_rows(&self, id: SectionId) -> Option<Error> {
        let (section, rows) = (
            &self.sections[id.index()],
            &self.section_sources[id.index()].deltas,
        );
        let rising = || rows.iter().filter(|row| row.counts.is_sorted());
        // A row that never counts down is right for a train that ends inside the section. It is
        // suspect only if it counts up twice in a row, or if all such trains together pass the
        // limit.
        let enters_twice = |row: &&DeltaRow<'_>| {
            let counts = [&[0], &row.counts[..]].concat();
            counts
                .windows(3)
                .any(|three| three[0] < three[1] && three[1] < three[2])
        };
        let kept = |row: &DeltaRow<'_>| {
            row.counts
                .last()
                .filter(|_| !row.leaves)
                .map_or(0, |&count| u64::from(count))
        };
        let overfills = rising().count() == rows.len()
            && rows.iter().map(kept).sum::<u64>() > section.limit.into();
        let row = (rising().find(enters_twice))
            .or_else(|| rising().find(|row| overfills && kept(row) > 0))?;
        let name = &section.name;
        let message = match rising().count() {
            1 => format!(
                "this row of section {name} never counts down, and looks like occupancy rather than change"
            ),
            _ => format!(
                "the rows of section {name} never count down, and look like occupancy rather than change"
            ),
        };
        Some(row.node.error(message).with_help(
            "an entry is added to the count: write 1 where the train enters and -1 where it leaves, as in [0, 1, 0, -1], \
             or list the section's `endpoints`",
        ))
    }

    /// Warns of endpoints on which more trains must end than there is room for.
    fn crowded_ends(&self) -> Vec<Error> {
        let mut stayers: BTreeMap<EndpointId, Vec<usize>> = BTreeMap::new();
        for (index, train) in self
            .trains
            .iter()
            .enumerate()
            .filter(|(_, train)| !train.cyclic)
        {
            let ends = train.mission.externals(Outgoing);
            let held = ends.map(|end| train.mission[end].endpoints().collect::<HashSet<_>>());
            // A train that never moves is not counted, since a snapshot may start with too many on
            // one endpoint.
            let held = held
                .reduce(|all, more| &all & &more)
                .filter(|_| train.position_count() > 1);
            for endpoint in held.into_iter().flatten() {
                stayers.entry(endpoint).or_default().push(index);
            }
        }
        let warning = |(id, trains): (EndpointId, Vec<usize>)| {
            let endpoint = &self.endpoints.list[id.index()];
            let too_many = trains.get(..=endpoint.capacity as usize)?;
            let names = listed(too_many.iter().map(|&train| &self.trains[train].name));
            let room = counted(endpoint.capacity, "train");
            let error = self.train_sources[*too_many.last()?]
                .end
                .error(format!("{names} end on {endpoint}, which holds {room}"));
            Some(error.with_help(format!(
                "a train that has arrived stays on {endpoint}: add `leaves = true` to the trains, or give {endpoint} a `capacity` in an [[endpoint]] table"
            )))
        };
        stayers
            .into_iter()
            .filter_map(warning)
            .take(MOST_WARNINGS_PER_KIND)
            .collect()
    }
}
