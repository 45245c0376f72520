//! Which trains are inner, and what every tile therefore has in common.

use bitvec::order::Lsb0;
use bitvec::view::BitView;

use super::Direction;
use super::lanes::{LANE, Shift};
use super::routes::Routes;
use crate::net::{EndpointId, TrainId};

/// Which trains of a net are inner, and which are outer.
pub(super) struct Split {
    pub(super) inner: Vec<TrainId>,
    pub(super) outer: Vec<TrainId>,
    /// A tile has this many cells, which is the product of the inner trains' numbers of positions.
    pub(super) tile_cells: usize,
}

impl Split {
    /// Returns the split that takes the least work per cell, among those whose tiles have at most
    /// `most_cells` cells.
    pub(super) fn best(routes: &Routes, most_cells: usize) -> Self {
        let length = |train: TrainId| routes.train(train).stops.len();
        // A yard may have thousands of tiny parts, and none should pay for sizes that it cannot fill.
        let most_cells = routes.cell_count().min(most_cells as u64) as usize;
        // For each tile size, this finds some trains whose numbers of positions multiply to it. A
        // train with only one position makes no tile larger, so it is always inner.
        let mut choices: Vec<Option<Vec<TrainId>>> = vec![None; most_cells + 1];
        choices[1] = Some(Vec::new());
        for train in routes.train_ids().rev().filter(|&train| length(train) > 1) {
            for cells in (1..=most_cells / length(train)).rev() {
                if let (Some(trains), None) = (&choices[cells], &choices[cells * length(train)]) {
                    choices[cells * length(train)] = Some([&[train], &trains[..]].concat());
                }
            }
        }
        // Visiting a tile takes one unit of work per lane, and about two more to find its
        // neighbours. `worth` is the number of cells per unit, in fixed point.
        let worth = |cells: usize| (cells << 16) / (cells.div_ceil(64 * LANE) + 2);
        let sizes = (1..=most_cells).filter(|&cells| choices[cells].is_some());
        let tile_cells = sizes.max_by_key(|&cells| worth(cells)).unwrap_or(1);
        let chosen = choices[tile_cells].take().unwrap_or_default();
        let (inner, outer) = routes
            .train_ids()
            .partition(|train| length(*train) == 1 || chosen.contains(train));
        Self {
            inner,
            outer,
            tile_cells,
        }
    }
}

/// An inner train's axis.
pub(super) struct InnerAxis {
    pub(super) train: TrainId,
    pub(super) stride: usize,
    length: usize,
}

impl InnerAxis {
    pub(super) fn position(&self, bit: u16) -> usize {
        usize::from(bit) / self.stride % self.length
    }

    /// Returns the cell that differs from `bit` only in having this train at `position`.
    pub(super) fn with_position(&self, bit: u16, position: usize) -> u16 {
        (usize::from(bit) - self.position(bit) * self.stride + position * self.stride) as u16
    }
}

pub(super) struct TileShape {
    pub(super) axes: Vec<InnerAxis>,
    pub(super) cells: u16,
    /// A tile has this many words, with its padding to whole lanes.
    pub(super) words: usize,
    /// The cells where no two inner trains share an endpoint.
    pub(super) apart: Vec<u64>,
    /// Each endpoint has a mask of the cells where an inner train stands on it, which may be empty.
    standing: Vec<Vec<u64>>,
    forward: Vec<Shift>,
    backward: Vec<Shift>,
}

impl TileShape {
    pub(super) fn new(routes: &Routes, trains: &[TrainId]) -> Self {
        let mut cells = 1;
        let mut axes = Vec::new();
        for &train in trains.iter().rev() {
            let length = routes.train(train).stops.len();
            axes.push(InnerAxis {
                train,
                stride: cells,
                length,
            });
            cells *= length;
        }
        axes.reverse();
        let words = cells.div_ceil(64).next_multiple_of(LANE);

        let mut standing = vec![Vec::new(); routes.endpoint_count];
        let apart = mask(cells as u16, words, |bit| {
            let mut apart = true;
            for axis in &axes {
                let taken =
                    &mut standing[routes.train(axis.train).stops[axis.position(bit)].index()];
                taken.resize(words, 0u64);
                apart &= !taken.view_bits_mut::<Lsb0>().replace(bit.into(), true);
            }
            apart
        });
        let (forward, backward) = (Vec::new(), Vec::new());
        let mut shape = Self {
            axes,
            cells: cells as u16,
            words,
            apart,
            standing,
            forward,
            backward,
        };
        shape.forward = shape.make_shifts(routes, Direction::Forward);
        shape.backward = shape.make_shifts(routes, Direction::Backward);
        shape
    }

    fn make_shifts(&self, routes: &Routes, direction: Direction) -> Vec<Shift> {
        let mut shifts = Vec::new();
        for axis in self.axes.iter().filter(|axis| axis.length > 1) {
            // No ordinary move leads to the position `edge`. Only a cyclic train gets there, by
            // wrapping round from the other end, which takes a second shift.
            let (edge, step) = match direction {
                Direction::Forward => (0, -(axis.stride as isize)),
                Direction::Backward => (axis.length - 1, axis.stride as isize),
            };
            shifts.push(Shift {
                distance: step,
                mask: self.mask(|bit| axis.position(bit) != edge),
            });
            if routes.train(axis.train).cyclic {
                let distance = -step * (axis.length as isize - 1);
                shifts.push(Shift {
                    distance,
                    mask: self.mask(|bit| axis.position(bit) == edge),
                });
            }
        }
        shifts
    }

    /// Returns the shifts that together take a set to its successors, or to its predecessors, by inner moves.
    #[inline(always)]
    pub(super) fn shifts(&self, direction: Direction) -> &[Shift] {
        if direction == Direction::Forward {
            &self.forward
        } else {
            &self.backward
        }
    }

    #[inline(always)]
    pub(super) fn standing_on(&self, endpoint: EndpointId) -> Option<&[u64]> {
        Some(&self.standing[endpoint.index()][..]).filter(|mask| !mask.is_empty())
    }

    /// Returns the cells for which `wanted` holds.
    pub(super) fn mask(&self, wanted: impl FnMut(u16) -> bool) -> Vec<u64> {
        mask(self.cells, self.words, wanted)
    }
}

fn mask(cells: u16, words: usize, mut wanted: impl FnMut(u16) -> bool) -> Vec<u64> {
    let mut mask = vec![0; words];
    for bit in 0..cells {
        mask[usize::from(bit / 64)] |= u64::from(wanted(bit)) << (bit % 64);
    }
    mask
}
