//! A section that has not been added to a net, as synthesis needs while it tries them out. It has a
//! weight for each position of each train, and a limit.

use super::marking::Marking;
use super::place::SectionId;
use super::train::{Token, TrainId};
use super::yard::Net;

/// What Petri-net theory calls a monitor place. It forbids each marking in which the weights of the
/// trains' positions add up to more than its limit.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Monitor {
    /// The weights go by train, then by position.
    pub(crate) weights: Vec<Vec<u32>>,
    pub(crate) limit: u32,
}

impl Monitor {
    pub(crate) fn of(net: &Net, section: SectionId) -> Self {
        let weights = net.trains.iter().map(|train| train.weights(section));
        Self {
            weights: weights.collect(),
            limit: net.section(section).limit,
        }
    }

    pub(crate) fn row(&self, train: TrainId) -> &[u32] {
        &self.weights[train.index()]
    }

    pub(crate) fn weight(&self, token: Token) -> u32 {
        self.row(token.train)[token.position]
    }

    pub(crate) fn weigh(&self, positions: impl IntoIterator<Item = usize>) -> u64 {
        self.weights
            .iter()
            .zip(positions)
            .map(|(row, position)| u64::from(row[position]))
            .sum()
    }

    pub(crate) fn forbids(&self, marking: &Marking) -> bool {
        self.weigh(marking.positions.iter().copied()) > self.limit.into()
    }
}
