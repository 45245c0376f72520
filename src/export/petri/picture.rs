//! Builds the drawing of a Petri net that the pictorial formats share.

use super::positions::{as_point, positions};
use crate::export::nets::drawing::{Drawing, Flow, Inscription, Label, NodeId, Role, text_size};
use crate::layout::{Point, point};
use crate::petri::model::{ArcKind, Link, PlaceId, PtNet, TransitionId};

/// Editors draw a node at about this size, so their positions leave room for it.
pub(super) const NODE_SIZE: Point = point(30.0, 30.0);

/// Arcs between the same two nodes bend this far apart.
const CURVE: f64 = 14.0;

/// A drawing whose nodes are the places and then the transitions, in the order of the net.
pub(crate) struct Picture<'m> {
    pub(crate) drawing: Drawing,
    model: &'m PtNet,
    /// This says whether the nodes stand where the editor put them, so that its bends still fit.
    pub(super) is_drawn: bool,
}

/// Lists the arcs that stand for a link, with their weights. A read arc becomes one that takes
/// tokens and gives them back, which every tool knows and which fires in just the same way.
pub(super) fn arcs(link: &Link) -> Vec<(Flow, u64)> {
    let takes = link.needs();
    let gives = if link.resets {
        link.gain()
    } else {
        link.after(takes)
    };
    let mut arcs = match link.reads > 0 && takes == gives {
        true => vec![(Flow::Both, takes)],
        false => vec![(Flow::Take, takes), (Flow::Give, gives)],
    };
    arcs.extend([
        (Flow::Inhibit, link.inhibits.unwrap_or(0).into()),
        (Flow::Reset, link.resets.into()),
    ]);
    arcs.retain(|&(_, weight)| weight > 0);
    arcs
}

fn kind(flow: Flow) -> ArcKind {
    match flow {
        Flow::Take => ArcKind::Input,
        Flow::Give => ArcKind::Output,
        Flow::Both => ArcKind::Read,
        Flow::Inhibit => ArcKind::Inhibitor,
        Flow::Reset => ArcKind::Reset,
    }
}

impl<'m> Picture<'m> {
    /// Makes the nodes, with no arcs yet.
    pub(crate) fn new(model: &'m PtNet) -> Self {
        let mut drawing = Drawing::default();
        for (index, place) in model.places.iter().enumerate() {
            drawing.add(Role::On(index), format!("P_{}", place.name), &place.name);
        }
        for transition in &model.transitions {
            drawing.add(
                Role::OffTrack(None),
                format!("T_{}", transition.name),
                &transition.name,
            );
        }
        drawing.make_names_unique();
        let (positions, is_drawn) = positions(model);
        for (node, at) in drawing.nodes.iter_mut().zip(positions) {
            (node.at, node.size) = (at, NODE_SIZE);
        }
        Self {
            drawing,
            model,
            is_drawn,
        }
    }

    pub(super) fn place(&self, place: PlaceId) -> NodeId {
        NodeId::new(place.index())
    }

    pub(super) fn transition(&self, transition: TransitionId) -> NodeId {
        NodeId::new(self.model.places.len() + transition.index())
    }

    /// Puts an inscription at the corner of its node where editors put it.
    pub(super) fn inscribe(&mut self, node: NodeId, kind: Inscription, text: String) {
        let (x, y) = match kind {
            Inscription::Type => (1.0, 1.0),
            Inscription::Marking => (1.0, -1.0),
            Inscription::Guard => (-1.0, -1.0),
            Inscription::Priority => (-1.0, 1.0),
            Inscription::Name | Inscription::Fusion => (0.0, 1.0),
        };
        let reach = (self.drawing.node(node).size + text_size(&text)) * 0.5;
        let at = self.drawing.node(node).at + point(x * reach.x, y * reach.y);
        self.drawing
            .inscribe(node, kind, Label { at, ..text.into() });
    }

    /// Adds all the arcs between a transition and a place, each with its inscription if it has one.
    pub(super) fn join(
        &mut self,
        transition: TransitionId,
        place: PlaceId,
        arcs: Vec<(Flow, Option<String>)>,
    ) {
        let ends = [self.transition(transition), self.place(place)];
        let ([start, end], count) = (ends.map(|node| self.drawing.node(node).at), arcs.len());
        let aside = (end - start).unit().normal();
        for (index, (flow, text)) in arcs.into_iter().enumerate() {
            let kind = kind(flow);
            let given = self
                .model
                .bends
                .get(&(transition, place, kind))
                .filter(|_| self.is_drawn);
            let mut bends: Vec<Point> = given
                .into_iter()
                .flatten()
                .map(|&bend| as_point(bend))
                .collect();
            // PIPE lists the two ends of an arc among its bends.
            bends.retain(|&bend| {
                [start, end]
                    .iter()
                    .all(|&node| (bend - node).length() > NODE_SIZE.x)
            });
            // Editors differ in the end from which they list the bends, so the shorter way decides.
            let way =
                |first: &Point, last: &Point| (*first - start).length() + (*last - end).length();
            if let [first, .., last] = &bends[..]
                && way(last, first) < way(first, last)
            {
                bends.reverse();
            }
            let offset = (2 * index + 1) as f64 - count as f64;
            if bends.is_empty() && offset != 0.0 {
                bends.push((start.towards(end, 0.5) + aside * (CURVE * offset)).rounded());
            }
            let middle = bends
                .get(bends.len() / 2)
                .copied()
                .unwrap_or(start.towards(end, 0.5));
            let label = text.map(|text| Label {
                at: middle + aside * 10.0_f64.copysign(offset),
                ..text.into()
            });
            self.drawing.join(ends[0], flow, ends[1], label).bends = bends;
        }
    }

    /// Adds every arc of the net, with the `inscription` that it has, or else any weight other than 1.
    /// Two arcs that take and give the same are drawn as one, unless the editor has drawn them apart. Texts
    /// that are cut short may only look the same.
    pub(crate) fn join_inscribed(
        &mut self,
        inscription: impl Fn(TransitionId, PlaceId, ArcKind) -> Option<String>,
    ) {
        for id in self.model.transition_ids() {
            for link in &self.model.transition(id).links {
                let inscribed = |(flow, weight): (Flow, u64)| {
                    let text = inscription(id, link.place, kind(flow));
                    (flow, text.or((weight > 1).then(|| weight.to_string())))
                };
                let mut arcs: Vec<_> = arcs(link).into_iter().map(inscribed).collect();
                let is_bent = |flow| self.model.bends.contains_key(&(id, link.place, kind(flow)));
                if let [(Flow::Take, taken), (Flow::Give, given), ..] = &arcs[..]
                    && taken == given
                    && !taken.as_ref().is_some_and(|it| it.contains('…'))
                    && !(is_bent(Flow::Take) || is_bent(Flow::Give))
                {
                    arcs.remove(1);
                    arcs[0].0 = Flow::Both;
                }
                self.join(id, link.place, arcs);
            }
        }
    }

    /// Adds every arc of the net, and inscribes the weights other than 1.
    pub(super) fn join_all(&mut self) {
        for id in self.model.transition_ids() {
            for link in &self.model.transition(id).links {
                let inscribed =
                    |(flow, weight): (Flow, u64)| (flow, (weight > 1).then(|| weight.to_string()));
                self.join(
                    id,
                    link.place,
                    arcs(link).into_iter().map(inscribed).collect(),
                );
            }
        }
    }
}
