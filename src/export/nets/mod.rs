//! The net itself: for CPN Tools, as PNML, and as a drawing.
//!
//! Each form of the net is built as a [`Drawing`](drawing::Drawing), arranged along the yard's layout,
//! and then written in its format.

pub(super) mod arrange;
pub(super) mod cpn;
pub(super) mod dot;
pub(super) mod drawing;
pub(super) mod labels;
pub(super) mod pnml;
mod uncoloured;
pub(super) mod xml;
mod yard;

pub(super) use cpn::cpn;
pub(super) use dot::dot;
pub(super) use pnml::pnml;
