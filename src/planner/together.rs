//! Reorders a run, so that each train's moves stay together where they can.
//!
//! A *leg* is a stretch of moves by one train. Two legs of a train are joined by moving them next
//! to each other, to any point between where they were, if every move is then still allowed. So the
//! legs A B A may become A A B, or B A A. Each train keeps the order of its own moves, so the run
//! ends in the same state.

use crate::net::{MoveId, Net, Simulation};

/// This is the most moves that are played in trials. Past this, the rest of a very long run keeps
/// its order.
const MOST_TRIED: usize = 20_000_000;

/// Reorders `run`, which starts in `start`.
pub(crate) fn kept_together(
    net: &Net,
    start: &Simulation<'_>,
    mut run: Vec<MoveId>,
) -> Vec<MoveId> {
    let train = |id: &MoveId| net.step(*id).train;
    let leg = |moves: &[MoveId]| {
        moves
            .iter()
            .take_while(|id| train(id) == train(&moves[0]))
            .count()
    };
    let (mut tried, mut has_changed) = (0, true);
    while std::mem::take(&mut has_changed) {
        let (mut state, mut done) = (start.clone(), 0);
        while done < run.len() && tried < MOST_TRIED {
            let rest = &mut run[done..];
            let first = leg(rest);
            let gap = rest[first..]
                .iter()
                .position(|id| train(id) == train(&rest[0]));
            tried += gap.unwrap_or(rest.len());
            let joined = gap.and_then(|gap| {
                let (between, later) = rest[first..].split_at(gap);
                let (first, second) = (&rest[..first], &later[..leg(later)]);
                let cut = meeting_point(net, &mut state, [first, between, second], &mut tried)?;
                Some([&between[..cut], first, second, &between[cut..]].concat())
            });
            match joined {
                Some(joined) => {
                    rest[..joined.len()].copy_from_slice(&joined);
                    has_changed = true;
                }
                None => {
                    rest[..first].iter().for_each(|&id| state.fire(id));
                    done += first;
                }
            }
        }
    }
    run
}

/// Returns the fewest of the moves `between` two legs after which both legs can be played, and then the
/// rest of those moves. It leaves `state` as it was.
fn meeting_point(
    net: &Net,
    state: &mut Simulation<'_>,
    [first, between, second]: [&[MoveId]; 3],
    tried: &mut usize,
) -> Option<usize> {
    // The legs of other trains are not cut, since that would undo the gain.
    let mut legs = between.chunk_by(|one, next| net.step(*one).train == net.step(*next).train);
    let mut played = Vec::new();
    let found = loop {
        let cut = played.len();
        let mut order = [first, second, &between[cut..]].into_iter();
        let is_allowed = order.all(|moves| play(state, moves, &mut played));
        *tried += played.len() - cut + 1;
        take_back(net, state, &played.split_off(cut));
        let goes_on = |leg| *tried < MOST_TRIED && play(state, leg, &mut played);
        if is_allowed || !legs.next().is_some_and(goes_on) {
            break is_allowed.then_some(cut);
        }
    };
    take_back(net, state, &played);
    found
}

/// Plays `moves` as far as they are allowed, and adds those to `played`. Says whether all were.
fn play(state: &mut Simulation<'_>, moves: &[MoveId], played: &mut Vec<MoveId>) -> bool {
    moves.iter().all(|&id| {
        let has_room = state.has_room(id);
        if has_room {
            state.fire(id);
            played.push(id);
        }
        has_room
    })
}

fn take_back(net: &Net, state: &mut Simulation<'_>, played: &[MoveId]) {
    for &id in played.iter().rev() {
        state.put(net.step(id).source());
    }
}
