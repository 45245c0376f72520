//! The firing rule of a yard, on packed positions.

use std::convert::Infallible;
use std::ops::Range;

use crate::explore::hashed::{EventId, Fairness, Field, Packing, Rules, Successors};
use crate::net::{Marking, Move, Net, Place, Token, Train};

/// The firing rule of a yard. A packed marking has a field for each train's position. Event `k` is
/// move `k` of the net, and the event after the last move is the `arrived` loop.
pub(crate) struct TrainRules<'n> {
    pub(super) net: &'n Net,
    pub(super) packing: Packing,
    /// Where each train's rows of `positions` begin.
    first_positions: Vec<usize>,
    positions: Vec<PositionRule>,
    moves: Vec<MoveRule>,
    /// The claims of all positions and the needs of all moves lie end to end here.
    amounts: Vec<Amount>,
    capacities: Vec<i64>,
    most_moves: usize,
}

/// A train at one position.
struct PositionRule {
    claims: Range<usize>,
    moves: Range<usize>,
}

struct MoveRule {
    needs: Range<usize>,
    /// XOR with this changes the train's field from the move's source position to its target.
    flips: u64,
    train: usize,
    /// This has the [`place_bit`] of each place that the move needs, and is never 0.
    needed: u64,
    /// This has the bit of each place that the move sets free. If the move has a guard, which any
    /// other move might break, all bits are set.
    freed: u64,
}

/// A number of tokens of one place.
struct Amount {
    place: u32,
    tokens: i32,
}

pub(crate) struct Scratch {
    /// This has the unclaimed tokens of each place. Between calls of `successors` it holds the full
    /// capacities.
    room: Vec<i64>,
    /// Each train's row of `positions`.
    rows: Vec<usize>,
}

/// Returns the bit that stands for `place` in a 64-bit set of places. Several places may share a
/// bit. That can only make two moves seem to depend on each other when they do not, which costs
/// time and changes no result.
fn place_bit(net: &Net, place: Place) -> u64 {
    1 << (net.place_index(place) % 64)
}

impl<'n> TrainRules<'n> {
    pub(crate) fn new(net: &'n Net) -> Self {
        let last_positions = net
            .trains
            .iter()
            .map(|train| train.position_count() as u64 - 1);
        let choices = |train| {
            net.tokens_of(train)
                .map(|token| net.moves_from(token).len())
                .max()
        };
        let mut rules = Self {
            net,
            packing: Packing::new(last_positions.map(Field::bits_for)),
            first_positions: Vec::new(),
            positions: Vec::new(),
            moves: Vec::new(),
            amounts: Vec::new(),
            capacities: net
                .places()
                .map(|place| net.capacity(place).into())
                .collect(),
            most_moves: net.train_ids().filter_map(choices).sum::<usize>().max(1),
        };
        for train in net.train_ids() {
            rules.first_positions.push(rules.positions.len());
            net.tokens_of(train)
                .for_each(|token| rules.add_position(token));
        }
        rules
    }

    fn add_position(&mut self, token: Token) {
        let (net, first_move) = (self.net, self.moves.len());
        let claims = net.position(token).claims.iter();
        let claims = self.add_amounts(claims.map(|claim| (claim.place, claim.tokens.into())));
        net.moves_from(token)
            .for_each(|id| self.add_move(net.step(id)));
        let moves = first_move..self.moves.len();
        self.positions.push(PositionRule { claims, moves });
    }

    fn add_move(&mut self, step: &Move) {
        let (net, train) = (self.net, step.train.index());
        let bits = |bits: u64, &(place, _): &(Place, i64)| bits | place_bit(net, place);
        let freed = step.changes.iter().filter(|&&(_, change)| change < 0);
        let rule = MoveRule {
            needs: self.add_amounts(step.needs.iter().copied()),
            flips: self.packing.fields[train].shifted((step.from ^ step.to) as u64),
            train,
            needed: step.needs.iter().fold(0, bits).max(1),
            freed: if step.guarded {
                u64::MAX
            } else {
                freed.fold(0, bits)
            },
        };
        self.moves.push(rule);
    }

    fn add_amounts(&mut self, amounts: impl Iterator<Item = (Place, i64)>) -> Range<usize> {
        let start = self.amounts.len();
        self.amounts.extend(amounts.map(|(place, tokens)| Amount {
            place: self.net.place_index(place) as u32,
            tokens: tokens as i32,
        }));
        start..self.amounts.len()
    }

    /// Returns the packed marking at the start.
    pub(crate) fn start(&self) -> Vec<u64> {
        let mut marking = vec![0; self.packing.words];
        let starts = self.net.trains.iter().map(|train| train.start as u64);
        self.packing.pack(starts, &mut marking);
        marking
    }

    pub(super) fn unpack(&self, marking: &[u64]) -> Marking {
        let positions = self.packing.unpack(marking).map(|at| at as usize).collect();
        Marking { positions }
    }

    /// Says whether `marking` has the `arrived` loop.
    pub(super) fn has_arrived(&self, marking: &[u64]) -> bool {
        let mut positions = self.packing.unpack(marking).zip(&self.first_positions);
        positions.all(|(at, first)| self.positions[first + at as usize].moves.is_empty())
            && self.net.is_one_way()
    }

    /// Takes the claims of the positions in `rows` from `room`, or gives them back if `sign` is -1.
    #[inline(always)]
    fn claim(&self, rows: &[usize], sign: i64, room: &mut [i64]) {
        for &row in rows {
            for claim in &self.amounts[self.positions[row].claims.clone()] {
                room[claim.place as usize] -= sign * i64::from(claim.tokens);
            }
        }
    }
}

impl Rules for TrainRules<'_> {
    type Scratch = Scratch;
    type Fault = Infallible;

    fn words(&self) -> usize {
        self.packing.words
    }

    fn most_moves(&self) -> usize {
        self.most_moves
    }

    fn describe(&self, marking: &[u64]) -> Option<String> {
        Some(self.unpack(marking).describe(self.net))
    }

    fn scratch(&self) -> Scratch {
        Scratch {
            room: self.capacities.clone(),
            rows: vec![0; self.first_positions.len()],
        }
    }

    #[inline(always)]
    fn successors<const W: usize>(
        &self,
        marking: &[u64],
        last: Option<EventId>,
        scratch: &mut Scratch,
        out: &mut Successors,
    ) -> Result<(), Infallible> {
        // As plain slices, their lengths stay in registers.
        let (room, rows) = (scratch.room.as_mut_slice(), scratch.rows.as_mut_slice());
        let positions = self.packing.unpack(marking).zip(&self.first_positions);
        for (row, (position, first)) in rows.iter_mut().zip(positions) {
            *row = first + position as usize;
        }
        self.claim(rows, 1, room);
        let last = last.map(|last| &self.moves[last.index()]);
        let (last_train, freed) = last.map_or((0, 0), |last| (last.train, last.freed));
        let mut is_offered_any = false;
        for (train, &row) in rows.iter().enumerate() {
            for event in self.positions[row].moves.clone() {
                is_offered_any = true;
                let rule = &self.moves[event];
                let mut needs = self.amounts[rule.needs.clone()].iter();
                if !needs.all(|need| room[need.place as usize] >= need.tokens.into()) {
                    continue;
                }
                // A move commutes with the last one unless it needs a place that the last one set
                // free. If it commutes and is of an earlier train, its target is already stored.
                if train < last_train && rule.needed & freed == 0 {
                    out.skip(1);
                } else {
                    let word = self.packing.fields[train].word();
                    out.push(EventId::new(event), marking)[word] ^= rule.flips;
                }
            }
        }
        self.claim(rows, -1, room);
        if !is_offered_any && self.net.is_one_way() {
            out.push(EventId::new(self.moves.len()), marking);
        }
        Ok(())
    }
}

impl Fairness for TrainRules<'_> {
    /// A component is fair if every cyclic train moves in it, and every other has finished. No move
    /// leads from a position to itself, so a train moves exactly if its field varies.
    fn is_fair(&self, member: &[u64], varying: &[u64]) -> bool {
        let mut trains = self.net.train_ids().zip(&self.packing.fields);
        trains.all(|(train, field)| match self.net.train(train).cyclic {
            true => field.get(varying) != 0,
            false => (self.net).has_finished(Token {
                train,
                position: field.get(member) as usize,
            }),
        })
    }

    /// Where no mission has a cycle, the `arrived` loop is the only way to go on for ever.
    fn is_always_fair(&self) -> bool {
        self.net.trains.iter().all(Train::is_acyclic)
    }
}
