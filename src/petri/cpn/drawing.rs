//! What a picture needs of a coloured net: its outline, and the tokens along a run.

use std::collections::{BTreeMap, HashMap};

use super::firing::Firing;
use super::ml::Quotes;
use super::transition::{Arc, orientation};
use super::{CpnNet, inscription};
use crate::base::Result;
use crate::explore::hashed::EventId;
use crate::petri::model::{
    ArcKind, Link, OriginId, Place, PlaceId, PlaceOriginId, Position, PtNet, Transition,
    TransitionId,
};
use crate::petri::outline::Outline;
use crate::petri::xml::Element;

/// In CPN Tools, `y` grows upwards.
pub(super) fn position(node: &Element<'_>) -> Option<Position> {
    let Position { x, y } = node.child("posattr")?.point("x", "y")?;
    Some(Position { x, y: -y })
}

/// Adds the transition `node` and its arcs to an outline that has its places.
pub(super) fn add_transition(
    outline: &mut Outline,
    node: &Element<'_>,
    name: &str,
    at: Option<Position>,
    arcs: &[Arc<'_>],
) {
    let id = TransitionId::new(outline.net.transitions.len());
    let mut links = BTreeMap::<PlaceId, Link>::new();
    for arc in arcs {
        let place = PlaceId::new(arc.place);
        let kinds: &[ArcKind] = match orientation(arc).as_str() {
            "ptot" => &[ArcKind::Input],
            "ttop" => &[ArcKind::Output],
            "inhibitor" => &[ArcKind::Inhibitor],
            "reset" => &[ArcKind::Reset],
            _ => &[ArcKind::Input, ArcKind::Output],
        };
        let text = inscription(arc.element, "annot").filter(|it| it.text != "1`()");
        for &kind in kinds {
            let link = links.entry(place).or_default();
            link.place = place;
            link.add(kind, 1);
            (text.iter()).for_each(|it| outline.inscribe((id, place, kind), it.text));
        }
        let bends = Vec::from_iter(arc.element.all("bendpoint").filter_map(position));
        if !bends.is_empty() {
            let kind = if let [only] = *kinds {
                only
            } else {
                ArcKind::Read
            };
            outline.net.bends.insert((id, place, kind), bends);
        }
    }
    let guard = inscription(node, "cond").map(|it| (id, it.text.to_owned()));
    outline.guards.extend(guard);
    outline.net.transitions.push(Transition {
        name: name.to_owned(),
        position: at,
        links: links.into_values().collect(),
        ..Transition::default()
    });
}

impl CpnNet {
    pub(crate) fn outline(&self) -> &Outline {
        &self.outline
    }

    /// Returns the [unrolled](Firing::unrolled) net of a run with no steps.
    pub(crate) fn at_start(&self) -> Result<PtNet> {
        let firing = Firing::new(self).map_err(|error| error.in_file(&self.file))?;
        Ok(firing.unrolled(&[]))
    }
}

impl Firing<'_> {
    /// Returns a place/transition net that has a transition for each step of `run`, and a place for
    /// each colour that the run meets on a place. Their origins are the nodes of the outline.
    pub(super) fn unrolled(&self, run: &[EventId]) -> PtNet {
        let (mut net, mut ids) = (PtNet::default(), HashMap::new());
        let names = self.run_texts(run);
        let tables = self.tables();
        let mut place = |net: &mut PtNet, place: usize, colour: u32| {
            *ids.entry((place, colour)).or_insert_with(|| {
                let own = &self.net.places[place];
                let value = tables.colours.get(colour)[0];
                let text =
                    (self.net.program).text(own.colours, value, Quotes::Double, &tables.heap);
                net.places.push(Place {
                    name: match text.as_str() {
                        "()" => own.name.clone(),
                        _ => format!("{}({text})", own.name),
                    },
                    origin: PlaceOriginId::new(place),
                    ..Place::default()
                });
                PlaceId::new(net.places.len() - 1)
            })
        };
        for (index, &multiset) in self.initial.iter().enumerate() {
            for &(colour, count) in tables.places[index].multisets.get(multiset as u32) {
                let id = place(&mut net, index, colour);
                net.places[id.index()].initial = count;
            }
        }
        for (event, name) in run.iter().zip(names) {
            let event = &tables.events[event.index()];
            let (transition, mut links) =
                (&self.net.transitions[event.transition as usize], Vec::new());
            let is_reset = |place: usize| transition.resets.contains(&place);
            let changes = event.changes.map_or(&[][..], |row| tables.changes.get(row));
            for &(index, colour, change) in changes.iter().filter(|it| !is_reset(it.0 as usize)) {
                links.push(Link {
                    place: place(&mut net, index as usize, colour),
                    takes: (-change).max(0) as u32,
                    gives: change.max(0) as u32,
                    ..Link::default()
                });
            }
            if !transition.resets.is_empty() {
                let emptied =
                    (0..net.places.len()).filter(|&it| is_reset(net.places[it].origin.index()));
                links.extend(emptied.map(|place| Link {
                    place: PlaceId::new(place),
                    resets: true,
                    ..Link::default()
                }));
            }
            links.sort_unstable_by_key(|link| link.place);
            net.transitions.push(Transition {
                name,
                origin: OriginId(transition.drawn.0),
                links,
                ..Transition::default()
            });
        }
        net
    }
}
