//! Random yards with choices, long trains, capacities and named positions. They are kept apart from
//! yardnet's own types.

use std::fmt::Write;

use oorandom::Rand32;

#[derive(Clone, Debug)]
pub struct GeneralYard {
    /// Endpoint `k` is written as the number `k`, and has capacity `capacities[k]`.
    pub capacities: Vec<u32>,
    pub sections: Vec<GeneralSection>,
    pub trains: Vec<GeneralTrain>,
}

#[derive(Clone, Debug)]
pub struct GeneralSection {
    pub limit: u32,
    pub endpoints: Vec<u32>,
}

#[derive(Clone, Debug)]
pub struct GeneralTrain {
    pub cyclic: bool,
    pub form: Form,
}

#[derive(Clone, Debug)]
pub enum Form {
    Listed(Listed),
    /// The train starts at the first position.
    Named(Vec<NamedPosition>),
}

#[derive(Clone, Debug)]
pub struct Listed {
    /// A cyclic train's start is not repeated at the end.
    pub mission: Vec<Item>,
    /// The endpoint of each entry. Entry 0 is the start, or one of the starts of a train that enters.
    pub entries: Vec<u32>,
    pub length: usize,
    pub enters: bool,
    pub leaves: bool,
    /// What the train counts in each section with its front on each entry. It is written as delta
    /// rows, so it is empty if the mission has a choice.
    pub counts: Vec<Vec<u32>>,
}

#[derive(Clone, Debug)]
pub enum Item {
    Entry(usize),
    Choice(Vec<Vec<Item>>),
}

#[derive(Clone, Debug)]
pub struct NamedPosition {
    /// The last endpoint is the front.
    pub holds: Vec<u32>,
    /// Each step has its target, and the endpoints that must be clear of other trains.
    pub next: Vec<(usize, Vec<u32>)>,
    /// The position's weight in each section.
    pub counts: Vec<u32>,
}

/// The same `count` yards on every run, each with up to `trains` trains. They are one-way, cyclic
/// and mixed. With four trains, few have over some thousands of states.
pub fn general_yards(count: u64, trains: u32) -> impl Iterator<Item = GeneralYard> {
    (0..count).map(move |seed| GeneralYard::random(seed, trains))
}

/// The same `count` yards on every run, each with two to four trains that follow each other round a
/// ring. Most are long and of one length. Some yards have a section, and some a train that crosses.
pub fn long_rings(count: u64) -> impl Iterator<Item = GeneralYard> {
    (0..count).map(|seed| {
        let mut random = Rand32::new(seed);
        let mut below = |bound: u32| random.rand_range(0..bound);
        let (size, length) = (5 + below(7), 2 + below(3) / 2);
        let mut starts = Vec::from_iter(0..size);
        starts.sort_by_cached_key(|_| below(100));
        let mut trains = Vec::new();
        for start in starts.into_iter().take(2 + below(3) as usize) {
            let length = length - u32::from(below(10) == 0);
            trains.push(GeneralTrain::round(size, start, length, false));
        }
        if below(3) == 0 {
            let entries = vec![size, below(size), size + 1];
            trains.push(GeneralTrain::along(entries, below(2) == 0, 1, false));
        }
        let mut yard = GeneralYard {
            capacities: vec![1; size as usize + 2],
            sections: Vec::new(),
            trains,
        };
        if below(3) == 0 {
            let endpoints = (0..size).filter(|_| below(2) == 0).collect();
            yard.sections.push(GeneralSection {
                limit: 0,
                endpoints,
            });
            yard.sections[0].limit = yard.section_count(0, &yard.start()).max(1) + below(2);
        }
        yard
    })
}

impl GeneralTrain {
    fn along(entries: Vec<u32>, cyclic: bool, length: u32, enters: bool) -> Self {
        let form = Form::Listed(Listed {
            mission: (0..entries.len()).map(Item::Entry).collect(),
            entries,
            length: length as usize,
            enters,
            leaves: false,
            counts: Vec::new(),
        });
        Self { cyclic, form }
    }

    /// A train that circles from `start` through the endpoints below `size`.
    pub fn round(size: u32, start: u32, length: u32, enters: bool) -> Self {
        let entries = (0..size).map(|it| (start + it) % size).collect();
        Self::along(entries, true, length, enters)
    }
}

struct Dice {
    random: Rand32,
    endpoints: u32,
    sections: usize,
}

impl Dice {
    fn below(&mut self, bound: u32) -> u32 {
        self.random.rand_range(0..bound)
    }

    fn one_in(&mut self, odds: u32) -> bool {
        self.below(odds) == 0
    }

    fn endpoint(&mut self, but: &[u32]) -> u32 {
        // There is always an endpoint to be had, since the range grows with each miss.
        let mut tries = (self.endpoints..).map(|bound| self.below(bound));
        tries.find(|endpoint| !but.contains(endpoint)).unwrap()
    }

    fn some_of(&mut self, pool: &[u32], odds: u32) -> Vec<u32> {
        pool.iter().copied().filter(|_| self.one_in(odds)).collect()
    }

    fn weight(&mut self) -> u32 {
        [0, 0, 0, 0, 1, 1, 2][self.below(7) as usize]
    }

    /// Adds `count` items. `last` has the endpoints that the train may have reached just before.
    fn items(
        &mut self,
        count: u32,
        depth: u32,
        entries: &mut Vec<u32>,
        last: &mut Vec<u32>,
    ) -> Vec<Item> {
        let mut items = Vec::new();
        for _ in 0..count {
            if depth > 0 && self.one_in(3) {
                let before = std::mem::take(last);
                let mut alternatives = Vec::new();
                for _ in 0..2 + u32::from(self.one_in(5)) {
                    let (count, mut end) = (1 + u32::from(self.one_in(3)), before.clone());
                    alternatives.push(self.items(count, depth - 1, entries, &mut end));
                    last.extend(end);
                }
                items.push(Item::Choice(alternatives));
            } else {
                *last = vec![self.endpoint(last)];
                items.push(Item::Entry(entries.len()));
                entries.push(last[0]);
            }
        }
        items
    }

    fn listed(&mut self, cyclic: bool, taken: &[u32]) -> Listed {
        let enters = self.one_in(2);
        let start = self.endpoint(if enters { &[] } else { taken });
        let (mut entries, mut last) = (vec![start], vec![start]);
        let (count, depth) = (1 + self.below(3), [0, 1, 1, 2][self.below(4) as usize]);
        let mut mission = vec![Item::Entry(0)];
        mission.extend(self.items(count, depth, &mut entries, &mut last));
        if cyclic && last.contains(&start) {
            last.push(start);
            mission.extend(self.items(1, 0, &mut entries, &mut last));
        }
        let starts_with_choice = enters && self.one_in(3);
        if starts_with_choice {
            let mut other = Vec::new();
            for _ in 0..1 + u32::from(self.one_in(3)) {
                other.push(Item::Entry(entries.len()));
                entries.push(self.endpoint(&entries));
            }
            mission[0] = Item::Choice(vec![vec![Item::Entry(0)], other]);
        }
        let has_choice = depth > 0 || starts_with_choice;
        let rows = if has_choice { 0 } else { self.sections };
        Listed {
            counts: (0..rows)
                .map(|_| entries.iter().map(|_| self.weight()).collect())
                .collect(),
            length: [1, 1, 2, 2, 3][self.below(5) as usize],
            leaves: !cyclic && !self.one_in(3),
            mission,
            entries,
            enters,
        }
    }

    /// The guards are left empty, since it is not yet known which endpoints the yard has.
    fn named(&mut self, cyclic: bool) -> Vec<NamedPosition> {
        let count = 2 + self.below(4) as usize;
        let position = |index: usize| {
            let mut holds = Vec::new();
            for _ in 0..[0, 1, 1, 1, 2][self.below(5) as usize] {
                holds.push(self.endpoint(&holds));
            }
            let mut next = Vec::new();
            if cyclic || index + 1 < count {
                next.push((index + 1) % count);
                let other = self.below(count as u32) as usize;
                if self.one_in(2) && other != index && other != next[0] {
                    next.push(other);
                }
            }
            NamedPosition {
                holds,
                next: next.into_iter().map(|to| (to, Vec::new())).collect(),
                counts: (0..self.sections).map(|_| self.weight()).collect(),
            }
        };
        (0..count).map(position).collect()
    }
}

impl GeneralYard {
    pub fn random(seed: u64, most_trains: u32) -> Self {
        let mut random = Rand32::new(seed);
        let count = random.rand_range(2.min(most_trains)..most_trains + 1);
        let mut dice = Dice {
            // Few endpoints give crowded yards that deadlock, and many give yards that hold.
            endpoints: random.rand_range(count + 2..4 * count + 3),
            sections: [0, 0, 1, 2][random.rand_range(0..4) as usize],
            random,
        };
        let (kind, has_named) = (dice.below(4) as usize, dice.one_in(2));
        let mut yard = Self {
            capacities: Vec::new(),
            sections: Vec::new(),
            trains: Vec::new(),
        };
        // Only trains with named positions may crowd a start, so they are kept off listed starts.
        let named = if has_named { dice.below(count + 1) } else { 0 };
        let mut taken = Vec::new();
        for index in 0..count {
            let cyclic = [false, false, true, dice.one_in(2)][kind];
            let form = if index < named {
                Form::Named(dice.named(cyclic))
            } else {
                Form::Listed(dice.listed(cyclic, &taken))
            };
            let train = GeneralTrain { cyclic, form };
            taken.extend(train.holds(&train.start()));
            yard.trains.push(train);
        }
        yard.trains.rotate_left(dice.below(count) as usize);

        let visited = yard.visited();
        let capacities = 0..=visited.last().copied().unwrap_or(0);
        yard.capacities = capacities.map(|_| 1 + u32::from(dice.one_in(6))).collect();
        for train in &mut yard.trains {
            if let Form::Named(positions) = &mut train.form {
                for step in positions.iter_mut().flat_map(|at| &mut at.next) {
                    step.1 = dice.some_of(&visited, 8);
                }
            }
        }
        for section in 0..dice.sections {
            let endpoints = dice.some_of(&visited, 3);
            yard.sections.push(GeneralSection {
                limit: 0,
                endpoints,
            });
            let start = yard.section_count(section, &yard.start());
            yard.sections[section].limit = start.max(1) + dice.below(4);
        }
        yard
    }

    /// The endpoints that some train can hold, in order.
    pub fn visited(&self) -> Vec<u32> {
        let of = |train: &GeneralTrain| match &train.form {
            Form::Listed(listed) => listed.entries.clone(),
            Form::Named(positions) => positions.iter().flat_map(|at| at.holds.clone()).collect(),
        };
        let mut visited: Vec<u32> = self.trains.iter().flat_map(of).collect();
        visited.sort_unstable();
        visited.dedup();
        visited
    }

    pub fn toml(&self) -> String {
        let mut text = "name = \"random\"\n".to_owned();
        for name in self.visited() {
            let capacity = self.capacities[name as usize];
            if capacity > 1 {
                writeln!(text, "\n[[endpoint]]\nname = {name}\ncapacity = {capacity}").unwrap();
            }
        }
        for (index, GeneralSection { limit, endpoints }) in self.sections.iter().enumerate() {
            writeln!(text, "\n[[section]]\nname = \"R{index}\"").unwrap();
            writeln!(text, "limit = {limit}\nendpoints = {endpoints:?}").unwrap();
        }
        for train in &self.trains {
            writeln!(text, "\n[[train]]\ncyclic = {}", train.cyclic).unwrap();
            text += &match &train.form {
                Form::Listed(listed) => listed.toml(train.cyclic),
                Form::Named(positions) => named_toml(positions),
            };
        }
        text
    }

    pub fn yard(&self) -> yardnet::Yard {
        let text = self.toml();
        yardnet::Yard::parse(&text, "random.toml").unwrap_or_else(|error| panic!("{error}\n{text}"))
    }

    pub fn net(&self) -> yardnet::Net {
        yardnet::Net::new(&self.yard(), &yardnet::Selection::default()).unwrap()
    }
}

impl Listed {
    fn toml(&self, cyclic: bool) -> String {
        let Self {
            length,
            enters,
            leaves,
            ..
        } = self;
        let closed = [&self.mission, &self.mission[..usize::from(cyclic)]].concat();
        let mission = self.list(&closed);
        let mut text = format!(
            "length = {length}\nenters = {enters}\nleaves = {leaves}\nmission = {mission}\n"
        );
        for (section, counts) in self.counts.iter().enumerate() {
            let counts = [&[0], &counts[..], &counts[..usize::from(cyclic)]].concat();
            let row = counts.windows(2).map(|w| i64::from(w[1]) - i64::from(w[0]));
            writeln!(text, "delta.R{section} = {:?}", Vec::from_iter(row)).unwrap();
        }
        text
    }

    fn list(&self, items: &[Item]) -> String {
        let alternative = |items: &Vec<Item>| match items[..] {
            [Item::Entry(entry)] => self.entries[entry].to_string(),
            _ => self.list(items),
        };
        let item = |item: &Item| match item {
            Item::Entry(entry) => self.entries[*entry].to_string(),
            Item::Choice(all) => format!(
                "[{}]",
                Vec::from_iter(all.iter().map(alternative)).join(", ")
            ),
        };
        format!("[{}]", Vec::from_iter(items.iter().map(item)).join(", "))
    }
}

fn named_toml(positions: &[NamedPosition]) -> String {
    let mut text = String::new();
    for section in 0..positions[0].counts.len() {
        for (index, at) in positions.iter().enumerate() {
            writeln!(text, "counts.R{section}.p{index} = {}", at.counts[section]).unwrap();
        }
    }
    for (index, NamedPosition { holds, next, .. }) in positions.iter().enumerate() {
        let step =
            |(to, clear): &(usize, Vec<u32>)| format!("{{ to = \"p{to}\", clear = {clear:?} }}");
        let next = Vec::from_iter(next.iter().map(step)).join(", ");
        writeln!(
            text,
            "[[train.position]]\nname = \"p{index}\"\nholds = {holds:?}\nnext = [{next}]"
        )
        .unwrap();
    }
    text
}
