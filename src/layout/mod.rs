//! Where pictures put each endpoint, and how the tracks run between them.
//!
//! This is a layered drawing of a [`Plan`]. First [`columns`] follows the routes from left to
//! right. Then [`rows`] straightens and untangles them, and [`pins`] moves the endpoints that the
//! yard file's `[layout]` table gives a position. Each picture scales the result, and fits its own
//! boxes and labels in with a [`Canvas`].
//!
//! A Petri net has no missions to follow, so [`lattice`] lays it out.

mod automatic;
mod canvas;
mod columns;
mod geometry;
mod lattice;
mod network;
mod overlay;
mod pins;
mod plan;
mod positions;
mod random;
mod rows;
mod stress;
pub(crate) mod text;

pub(crate) use canvas::Canvas;
pub(crate) use geometry::{Point, Rect, point, segments, spots};
pub(crate) use lattice::on_lattice;
pub(crate) use overlay::Overlay;
pub(crate) use plan::{Plan, anchors};
use positions::Link;
pub(crate) use positions::{Layout, ROOM, ROW};

impl Layout {
    pub(crate) fn of(plan: &Plan) -> Self {
        let straight = |ends| Link {
            ends,
            bends: Vec::new(),
        };
        let mut layout = Self {
            points: vec![Point::default(); plan.pins.len()],
            links: plan.links().into_iter().map(straight).collect(),
        };
        automatic::arrange(plan, &mut layout);
        pins::apply(plan, &mut layout);
        layout.avoid_endpoints();
        layout
    }
}
