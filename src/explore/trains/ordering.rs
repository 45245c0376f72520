//! Orders the variables of a yard along its tracks.
//!
//! Two things make a level of a diagram wide. For each line with trains on both sides of it, the
//! level must tell how many are above. And while saturation is under way, it must tell something of
//! what has crossed it along each track. The usual measure, the sum of the events' spans, folds a
//! ring in two and so does badly on both. This estimates the widths themselves, and improves a few
//! orders that follow the flow of the trains.

use oorandom::Rand32;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, DfsPostOrder};

use super::encoding::{Encoding, Ring};
use crate::explore::symbolic::{Order, VariableId};

/// The search makes about this many visits to a variable or an event, which takes milliseconds.
const WORK: usize = 600_000;

/// Each track that crosses a level is taken to widen it by this factor. Of the factors from 1.15
/// to 4, those near this one needed the fewest steps over the metros and lines that were tried.
const WIDENING: f64 = 1.25;

/// Returns the best order that is found, in both directions.
pub(super) fn orders(encoding: &Encoding<'_>) -> [Order; 2] {
    let (widths, flow) = (Widths::new(encoding), flow(encoding));
    let count = encoding.system.initial.len();
    let tries = (WORK / widths.size).min(4 * count * count);
    let roots = (tries / 16).clamp(1, count);
    let starts = (0..roots).flat_map(|root| along_flow(&flow, root * count / roots));
    // Where the trains' routes cross at random, there is no flow to follow, and FORCE does better.
    let starts = starts.chain([Order::by_force(&encoding.system).variables().to_vec()]);
    let priced = starts.map(|order| (widths.sum(&order), order));
    let mut best = priced
        .min_by(|one, other| one.0.total_cmp(&other.0))
        .expect("there is a start");
    let mut random = Rand32::new(0);
    for _ in 0..tries {
        let order = changed(best.1.clone(), &mut random);
        let sum = widths.sum(&order);
        if sum < best.0 {
            best = (sum, order);
        }
    }
    let mut order = best.1;
    for ring in &encoding.rings {
        // A lap counter belongs next to the endpoint where a lap ends.
        order.retain(|&variable| variable != ring.laps);
        let end = encoding.variable_of(encoding.step(ring.ends[0]).source());
        let level = order.iter().position(|&variable| variable == end);
        order.insert(level.unwrap_or(0), ring.laps);
    }
    // The laps of a ring with lead-ins are always counted, and a train on its lead-in fixes their number.
    // Every level between that train and a counter below it would have to pass the number on.
    let has_lead_in = |ring: &&Ring| encoding.symmetry.lines[ring.line].lead_in > 0;
    let on_top = Vec::from_iter(encoding.rings.iter().filter(has_lead_in).map(|it| it.laps));
    [order.iter().rev().copied().collect(), order].map(|mut order: Vec<VariableId>| {
        order.sort_by_key(|variable| !on_top.contains(variable));
        Order::new(order)
    })
}

/// Turns one stretch of `order` round, or lets it change places with the next.
fn changed(mut order: Vec<VariableId>, random: &mut Rand32) -> Vec<VariableId> {
    let mut below = |bound: usize| random.rand_range(0..bound as u32) as usize;
    let mut cuts = [(); 3].map(|()| below(order.len() + 1));
    if below(3) == 0 {
        cuts[1] = order.len().min(cuts[0] + 1 + below(3));
    }
    cuts.sort_unstable();
    match below(4) {
        0 => order[cuts[0]..cuts[1]].reverse(),
        _ => order[cuts[0]..cuts[2]].rotate_left(cuts[1] - cuts[0]),
    }
    order
}

/// Returns the variables, with an edge wherever a move takes a train from one to another.
fn flow(encoding: &Encoding<'_>) -> DiGraph<(), ()> {
    let mut flow = DiGraph::new();
    for _ in &encoding.system.initial {
        flow.add_node(());
    }
    for step in encoding.moves.iter().map(|&id| encoding.net.step(id)) {
        let [from, to] = [step.source(), step.target()]
            .map(|end| NodeIndex::new(encoding.variable_of(end).index()));
        flow.update_edge(from, to, ());
    }
    flow
}

/// Returns the preorder and the reverse postorder of a depth-first search that begins at `root`.
fn along_flow(flow: &DiGraph<(), ()>, root: usize) -> [Vec<VariableId>; 2] {
    let (mut early, mut late) = (Dfs::empty(flow), DfsPostOrder::empty(flow));
    let mut orders = [Vec::new(), Vec::new()];
    let variable = |node: NodeIndex| VariableId::new(node.index());
    for root in [NodeIndex::new(root)]
        .into_iter()
        .chain(flow.node_indices())
    {
        early.move_to(root);
        late.move_to(root);
        orders[0].extend(std::iter::from_fn(|| early.next(flow)).map(variable));
        orders[1].extend(std::iter::from_fn(|| late.next(flow)).map(variable));
    }
    orders[1].reverse();
    orders
}

/// Estimates the widths of a diagram's levels.
struct Widths {
    /// The variables that each event touches. Events that touch the same ones are listed once.
    supports: Vec<Vec<VariableId>>,
    /// For each variable, each line that it records, and how many of its trains it can hold.
    holds: Vec<Vec<(usize, usize)>>,
    /// For each line, its number of trains, and how many all its variables can hold.
    lines: Vec<(usize, usize)>,
    /// This is about the work of one estimate.
    size: usize,
}

impl Widths {
    fn new(encoding: &Encoding<'_>) -> Self {
        let supports = encoding.system.supports();
        let mut holds = vec![Vec::new(); encoding.system.initial.len()];
        let mut lines = Vec::new();
        for (index, line) in encoding.symmetry.lines.iter().enumerate() {
            let mut room = 0;
            for &token in &line.tokens {
                let most = if encoding.is_counted(token) {
                    line.trains.len()
                } else {
                    1
                };
                holds[encoding.variable_of(token).index()].push((index, most));
                room += most;
            }
            lines.push((line.trains.len(), room));
        }
        let visits = supports
            .iter()
            .map(Vec::len)
            .chain(holds.iter().map(|it| it.len() + 1));
        Self {
            size: visits.sum(),
            supports,
            holds,
            lines,
        }
    }

    /// Returns the sum of the levels' estimated widths. It uses no function of the system's
    /// library, whose rounding could make another machine pick another order.
    fn sum(&self, order: &[VariableId]) -> f64 {
        let mut levels = vec![0; order.len()];
        for (level, variable) in order.iter().enumerate() {
            levels[variable.index()] = level;
        }
        let mut factors = vec![1.0; order.len()];
        for support in &self.supports {
            let levels = support.iter().map(|variable| levels[variable.index()]);
            if let Some((top, bottom)) = levels.clone().min().zip(levels.max()) {
                factors[top] *= WIDENING;
                factors[bottom] /= WIDENING;
            }
        }
        let (mut above, mut width, mut sum) = (vec![0; self.lines.len()], 1.0, 0.0);
        for (variable, factor) in order.iter().zip(factors) {
            width *= factor;
            for &(line, most) in &self.holds[variable.index()] {
                // This is how many different numbers of the line's trains can be above a level.
                let (trains, room) = self.lines[line];
                let splits = |above: usize| {
                    (trains.min(above) + 1 - trains.saturating_sub(room - above)) as f64
                };
                width *= splits(above[line] + most) / splits(above[line]);
                above[line] += most;
            }
            sum += width;
        }
        if sum.is_nan() { f64::INFINITY } else { sum }
    }
}
