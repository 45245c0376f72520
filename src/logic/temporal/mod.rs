//! CTL and LTL, as parts of CTL*.
//!
//! The formulas of one call become a shared table of [`Subformulas`]. Its only quantifier is `E`, and
//! each `E f` is decided by an [automaton](Tableau) for `f`. So an engine needs just one algorithm for both
//! logics: to find the states from which the automaton accepts a fair run. [`Evaluator`] has it for
//! listed states. The engines pool what they learn in [`Facts`].

mod evaluator;
mod facts;
mod product;
mod queries;
mod subformulas;
mod tableau;

pub(crate) use evaluator::{Evaluator, Kripke};
pub(crate) use facts::Facts;
pub(crate) use queries::{Queries, Query, Witness};
pub(crate) use subformulas::{Kind, Literal, Node, StepSet, SubformulaId, Subformulas};
pub(crate) use tableau::{Edge, Tableau};

/// Which runs count for a formula of CTL or LTL. A run that ends is always fair.
///
/// Fairness is among the trains of a yard, the transitions of a Petri net, or the labels of an LTS.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fairness {
    /// Whoever can move from some point on does move again and again.
    Weak,
    /// Whoever can move again and again does move again and again.
    Strong,
}
