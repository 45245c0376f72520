//! Parallel composition.

mod commands;
pub mod naive;
mod operators;
mod stepwise;

use yardnet::Context;
use yardnet::compose::{Composition, Network};
use yardnet::lts::{Lts, Relabelling};

/// An LTS that takes these labels in turn, for ever.
fn cycle(labels: &[impl AsRef<[u8]>]) -> Lts {
    let length = labels.len() as u32;
    Lts::from_triples(
        0,
        (0..)
            .zip(labels)
            .map(|(state, label)| (state, label, (state + 1) % length)),
    )
    .unwrap()
}

fn network(inputs: Vec<Lts>, composition: &Composition, relabelling: &Relabelling) -> Network {
    Network::new(inputs, composition, relabelling, &Context::default()).unwrap()
}

fn size(lts: &Lts) -> (usize, usize) {
    (lts.state_count(), lts.transition_count())
}
