//! The input of a layout: which nodes tracks join, and the routes that run over them.

use std::collections::HashSet;

use super::geometry::{Point, point};
use crate::graph::{Adjacency, BreadthFirst};
use crate::net::{EndpointId, Net, Token, TrainId};

/// A graph to lay out. Its nodes are the endpoints of a yard, or the stops of its diagram.
pub(crate) struct Plan {
    /// There is an entry for each node, with the position that the user gave it, if any.
    pub(crate) pins: Vec<Option<Point>>,
    /// The routes decide which way is left. Each pair of consecutive stops is joined by a track.
    pub(crate) routes: Vec<Route>,
}

/// A path that the picture should show running in one direction.
pub(crate) struct Route {
    /// There is at least one stop, and no stop follows itself.
    pub(crate) stops: Vec<usize>,
    /// Whether a track leads from the last stop back to the first.
    pub(crate) cyclic: bool,
}

impl Plan {
    /// Covers the tracks of every train with routes. A train that has no choice has one route.
    pub(crate) fn of(net: &Net) -> Self {
        let pin = |at: [f64; 2]| point(at[0], at[1]);
        let mut routes: Vec<Route> = Vec::new();
        let mut covered = HashSet::new();
        for train in net.train_ids() {
            add_routes(net, train, &mut covered, &mut routes);
        }
        Self {
            pins: net.endpoints.iter().map(|it| it.layout.map(pin)).collect(),
            routes,
        }
    }

    /// Says for each node whether some route stops there. An endpoint is on no route if trains hold
    /// it, but never have their front on it.
    pub(super) fn on_route(&self) -> Vec<bool> {
        let mut on_route = vec![false; self.pins.len()];
        for &stop in self.routes.iter().flat_map(|route| &route.stops) {
            on_route[stop] = true;
        }
        on_route
    }

    /// Returns each pair of nodes that a track joins, once, in order, with the lesser node first.
    pub(super) fn links(&self) -> Vec<[usize; 2]> {
        let tracks = self.routes.iter().flat_map(Route::tracks);
        let mut links: Vec<[usize; 2]> = tracks.map(|[a, b]| [a.min(b), a.max(b)]).collect();
        links.sort_unstable();
        links.dedup();
        links
    }
}

impl Route {
    fn tracks(&self) -> impl Iterator<Item = [usize; 2]> {
        let closing = [self.stops[self.stops.len() - 1], self.stops[0]];
        let tracks = self.stops.windows(2).map(|pair| [pair[0], pair[1]]);
        tracks.chain((self.cyclic && closing[0] != closing[1]).then_some(closing))
    }
}

/// Adds a route along the train's first choices, and one more for each alternative that has a track
/// which is not yet `covered`. An alternative's route ends one stop after it rejoins an earlier
/// route.
fn add_routes(
    net: &Net,
    train: TrainId,
    covered: &mut HashSet<[usize; 2]>,
    routes: &mut Vec<Route>,
) {
    let count = net.train(train).position_count();
    let token = |position: usize| Token { train, position };
    let front = |position: usize| net.position(token(position)).front.map(EndpointId::index);
    let next = |position: usize| net.moves_from(token(position)).map(|id| net.step(id).to);
    let mut add = |path: &[usize], cyclic: bool, is_first: bool| {
        let fronts: Vec<Option<usize>> = path.iter().map(|&position| front(position)).collect();
        let cyclic = cyclic && !fronts.contains(&None);
        // No track joins the endpoints before and after a stay outside.
        for inside in fronts.split(Option::is_none).filter(|it| !it.is_empty()) {
            let mut stops: Vec<usize> = inside.iter().flatten().copied().collect();
            stops.dedup();
            if cyclic && stops.len() > 1 && stops.first() == stops.last() {
                stops.pop();
            }
            let route = Route { stops, cyclic };
            // A stop counts as a track to itself, since an alternative may be one stop with no
            // track.
            let new = (route.tracks())
                .chain(route.stops.iter().map(|&stop| [stop, stop]))
                .filter(|&track| covered.insert(track))
                .count();
            if is_first || new > 0 {
                routes.push(route);
            }
        }
    };

    let start = net.train(train).start;
    let reachable = BreadthFirst::search(count, [start as u32], |position| {
        next(position as usize).map(|to| to as u32)
    });
    let unreachable = (0..count).filter(|&position| !reachable.has_reached(position as u32));
    let order = reachable.order().iter().map(|&position| position as usize);
    let mut visited = vec![false; count];
    let mut previous: Vec<Option<usize>> = vec![None; count];
    for source in order.chain(unreachable) {
        // A walk has already taken the first move of each position that it has visited.
        let is_new = !std::mem::replace(&mut visited[source], true);
        if is_new && next(source).len() == 0 {
            add(&[source], false, source == start);
        }
        for (choice, mut at) in next(source).enumerate().skip(usize::from(!is_new)) {
            // The stops before and after the alternative tell which way it runs.
            let mut path: Vec<usize> = previous[source].into_iter().chain([source]).collect();
            let mut goes_on = true;
            while goes_on && !std::mem::replace(&mut visited[at], true) {
                previous[at] = path.last().copied();
                path.push(at);
                goes_on = next(at).next().map(|to| at = to).is_some();
            }
            let is_first = source == start && choice == 0;
            let cyclic = goes_on && is_first && at == start;
            if goes_on && !cyclic {
                path.extend([at].into_iter().chain(next(at).next()));
            }
            add(&path, cyclic, is_first);
        }
    }
}

/// Returns the undirected graph of `links`. Each node lists its neighbours in the order of the links.
pub(super) fn neighbours(node_count: usize, links: &[[usize; 2]]) -> Adjacency<u32> {
    let both_ways = links
        .iter()
        .flat_map(|&[a, b]| [(a as u32, b as u32), (b as u32, a as u32)]);
    Adjacency::from_pairs(node_count, both_ways)
}

/// Returns the endpoint next to which pictures show each position of `train`. That is its front.
/// For a position outside, it is where the train enters next, or else where it has just left.
pub(crate) fn anchors(net: &Net, train: TrainId) -> Vec<Option<EndpointId>> {
    let fronts: Vec<Option<EndpointId>> = net.train(train).positions().map(|at| at.front).collect();
    let mut anchors = fronts.clone();
    let steps = net.moves_of(train).map(|id| net.step(id));
    let entries = steps.clone().map(|step| (step.from, step.to));
    for (position, neighbour) in entries.chain(steps.map(|step| (step.to, step.from))) {
        anchors[position] = anchors[position].or(fronts[neighbour]);
    }
    anchors
}
