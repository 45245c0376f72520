//! Formulas on LTSs and on yards.

mod commands;
mod corpus;
mod gates;
mod language;
pub mod naive;
mod random;
mod yards;

use yardnet::Context;
use yardnet::logic::{Answer, Formula, verify};
use yardnet::lts::Lts;

pub fn formula(text: &str) -> Formula {
    Formula::parse(text, "f.mcf").unwrap_or_else(|error| panic!("{text}: {error}"))
}

pub fn answer(lts: &Lts, text: &str) -> Answer {
    verify(lts, &formula(text), &Context::default())
        .unwrap_or_else(|error| panic!("{text}: {error}"))
}
