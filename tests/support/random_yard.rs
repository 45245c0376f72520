//! Random yards, one-way, cyclic and mixed, kept apart from yardnet's own types.

use std::fmt::Write;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

#[derive(Clone, Debug)]
pub struct RandomYard {
    pub trains: Vec<RandomTrain>,
    pub limits: Vec<u32>,
}

#[derive(Clone, Debug)]
pub struct RandomTrain {
    pub cyclic: bool,
    /// The endpoint at each position; a cyclic train's start is not repeated.
    pub route: Vec<u32>,
    /// By section, then position.
    pub weights: Vec<Vec<u32>>,
}

/// Yards of up to `trains` trains, each with up to `length` positions.
pub fn yards(trains: usize, length: usize) -> impl Strategy<Value = RandomYard> {
    // Few endpoints give crowded yards that deadlock, and many give yards that hold.
    let endpoints = trains as u32 + 2..=(trains * length) as u32 + 2;
    (1..=trains, endpoints, 0..=2usize, 0..3u8).prop_flat_map(
        move |(trains, endpoints, sections, kind)| {
            let weight = prop_oneof![5 => Just(0), 3 => Just(1), 1 => 2..4u32];
            let stops = vec((0..endpoints, vec(weight, sections)), 1..=length);
            (vec((any::<bool>(), stops), trains), vec(0..6u32, sections))
                .prop_map(move |(drafts, slack)| RandomYard::repaired(drafts, &slack, kind))
        },
    )
}

/// Up to three cyclic missions that share track, each run by up to three trains from different
/// starts. Sometimes one more train runs one way.
pub fn ring_yards() -> impl Strategy<Value = RandomYard> {
    let weight = prop_oneof![3 => Just(0), 2 => Just(1u32)];
    let ring = (
        vec((0..12u32, vec(weight, 2)), 3..=6),
        vec(0..6usize, 1..=3),
    );
    (vec(ring, 1..=3), vec(0..3u32, 0..=2), 0..6u8).prop_map(|(rings, slack, one_way)| {
        let (mut drafts, mut starts) = (Vec::new(), Vec::new());
        for (mut stops, offsets) in rings {
            stops.dedup_by_key(|stop| stop.0);
            if stops.len() > 1 && stops[0].0 == stops[stops.len() - 1].0 {
                stops.pop();
            }
            for offset in offsets {
                let offset = offset % stops.len();
                stops.rotate_left(offset);
                if !starts.contains(&stops[0].0) && starts.len() < 6 {
                    starts.push(stops[0].0);
                    drafts.push((one_way > 0 || starts.len() != 4, stops.clone()));
                }
            }
        }
        RandomYard::repaired(drafts, &slack, 2)
    })
}

/// The same `count` yards on every run, for tests too slow to shrink a failure.
pub fn seeded_yards(count: usize, trains: usize, length: usize) -> Vec<RandomYard> {
    let mut runner = TestRunner::new(super::seed::seeded(1));
    (0..count)
        .map(|_| {
            yards(trains, length)
                .new_tree(&mut runner)
                .unwrap()
                .current()
        })
        .collect()
}

/// An endpoint, and the weight there in each section.
type Stop = (u32, Vec<u32>);

impl RandomYard {
    /// `kind` 0 makes every train one-way and 1 every train cyclic.
    fn repaired(drafts: Vec<(bool, Vec<Stop>)>, slack: &[u32], kind: u8) -> Self {
        let mut trains: Vec<RandomTrain> = Vec::new();
        for (cyclic, mut stops) in drafts {
            while trains.iter().any(|train| train.route[0] == stops[0].0) {
                stops[0].0 += 1;
            }
            stops.dedup_by_key(|stop| stop.0);
            let cyclic = [false, true, cyclic][kind as usize] && stops.len() > 1;
            if cyclic && stops[0].0 == stops[stops.len() - 1].0 {
                stops.pop();
            }
            let weights = (0..slack.len()).map(|s| stops.iter().map(|stop| stop.1[s]).collect());
            let route = stops.iter().map(|stop| stop.0).collect();
            trains.push(RandomTrain {
                cyclic,
                route,
                weights: weights.collect(),
            });
        }
        let start = |section: usize| {
            trains
                .iter()
                .map(|train| train.weights[section][0])
                .sum::<u32>()
        };
        let limits = slack
            .iter()
            .enumerate()
            .map(|(section, slack)| start(section) + slack)
            .collect();
        Self { trains, limits }
    }

    /// Puts `yards` into one, in which they share nothing. Their trains take turns in its order.
    pub fn side_by_side(yards: &[Self]) -> Self {
        let limits = Vec::from_iter(yards.iter().flat_map(|yard| yard.limits.clone()));
        let (mut trains, mut first_section) = (Vec::new(), 0);
        for (yard, first_endpoint) in yards.iter().zip((0..).step_by(1000)) {
            for (rank, mut train) in yard.trains.iter().cloned().enumerate() {
                train.route.iter_mut().for_each(|at| *at += first_endpoint);
                train
                    .weights
                    .resize(limits.len(), vec![0; train.route.len()]);
                train.weights.rotate_right(first_section);
                trains.push((rank, train));
            }
            first_section += yard.limits.len();
        }
        trains.sort_by_key(|it| it.0);
        let trains = trains.into_iter().map(|it| it.1).collect();
        Self { trains, limits }
    }

    pub fn toml(&self) -> String {
        let mut text = "name = \"random\"\n".to_owned();
        for (section, limit) in self.limits.iter().enumerate() {
            writeln!(
                text,
                "\n[[section]]\nname = \"R{section}\"\nlimit = {limit}"
            )
            .unwrap();
        }
        for train in &self.trains {
            let closed = |row: &[u32]| [row, &row[..usize::from(train.cyclic)]].concat();
            let (cyclic, mission) = (train.cyclic, closed(&train.route));
            writeln!(
                text,
                "\n[[train]]\ncyclic = {cyclic}\nmission = {mission:?}"
            )
            .unwrap();
            for (section, weights) in train.weights.iter().enumerate() {
                let counts = [vec![0], closed(weights)].concat();
                let row: Vec<i64> = counts
                    .windows(2)
                    .map(|w| i64::from(w[1]) - i64::from(w[0]))
                    .collect();
                writeln!(text, "delta.R{section} = {row:?}").unwrap();
            }
        }
        text
    }

    pub fn net(&self) -> yardnet::Net {
        let yard = yardnet::Yard::parse(&self.toml(), "random.toml").unwrap();
        yardnet::Net::new(&yard, &yardnet::Selection::default()).unwrap()
    }
}
