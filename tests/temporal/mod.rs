//! State predicates, CTL, LTL and fairness.

mod commands;
mod contest;
mod formulas;
mod kripke;
mod language;
mod naive;
mod random;
mod spin;
