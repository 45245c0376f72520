//! The classes of nets that the literature defines by their arcs.

use std::fmt;

use crate::petri::model::{Link, PtNet};

/// A class of nets. Each of the others lies within [`Ordinary`](Self::Ordinary). `Display` gives its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NetClass {
    /// Every transition has one input place and one output place.
    StateMachine,
    /// Every place has one input transition and one output transition.
    MarkedGraph,
    /// Transitions that share an input place have no other.
    FreeChoice,
    /// Places that share an output transition have the same output transitions.
    ExtendedFreeChoice,
    /// Of two places that share an output transition, one has all the output transitions of the other.
    AsymmetricChoice,
    /// Every arc has weight 1, and there is no inhibitor arc, reset arc, capacity or priority. A read arc
    /// counts as an input and an output arc.
    Ordinary,
}

impl fmt::Display for NetClass {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::StateMachine => "state machine",
            Self::MarkedGraph => "marked graph",
            Self::FreeChoice => "free choice",
            Self::ExtendedFreeChoice => "extended free choice",
            Self::AsymmetricChoice => "asymmetric choice",
            Self::Ordinary => "ordinary",
        })
    }
}

pub(super) fn classes(model: &PtNet) -> Vec<NetClass> {
    let is_ordinary = |link: &Link| {
        link.inhibits.is_none() && !link.resets && link.needs().max(link.after(link.needs())) <= 1
    };
    let mut links = model.transitions.iter().flat_map(|it| &it.links);
    let has_capacities = model.places.iter().any(|place| place.capacity.is_some());
    if has_capacities || model.has_priorities() || !links.all(is_ordinary) {
        return Vec::new();
    }
    let mut consumers = vec![Vec::new(); model.places.len()];
    let mut producers = vec![0; model.places.len()];
    let (mut presets, mut is_machine) = (Vec::new(), true);
    for id in model.transition_ids() {
        let links = &model.transition(id).links;
        let inputs = links.iter().filter(|link| link.needs() > 0);
        let inputs = Vec::from_iter(inputs.map(|link| link.place.index()));
        let outputs = links.iter().filter(|link| link.after(link.needs()) > 0);
        inputs.iter().for_each(|&place| consumers[place].push(id));
        (outputs.clone()).for_each(|link| producers[link.place.index()] += 1);
        is_machine &= inputs.len() == 1 && outputs.count() == 1;
        presets.push(inputs);
    }
    // With the input places of a transition in this order, it is enough to compare neighbours.
    for places in &mut presets {
        places.sort_by_key(|&place| consumers[place].len());
    }
    let mut pairs = Vec::from_iter(presets.iter().flat_map(|places| places.windows(2)));
    pairs.sort_unstable();
    pairs.dedup();
    let pairs = || {
        pairs
            .iter()
            .map(|it| (&consumers[it[0]], &consumers[it[1]]))
    };
    let is_graph = (consumers.iter().zip(producers)).all(|it| it.0.len() == 1 && it.1 == 1);
    let is_nested = pairs().all(|(few, many)| few.iter().all(|it| many.binary_search(it).is_ok()));
    let classes = [
        (NetClass::StateMachine, is_machine),
        (NetClass::MarkedGraph, is_graph),
        (NetClass::FreeChoice, pairs().all(|it| it.1.len() == 1)),
        (NetClass::ExtendedFreeChoice, pairs().all(|it| it.0 == it.1)),
        (NetClass::AsymmetricChoice, is_nested),
        (NetClass::Ordinary, true),
    ];
    classes
        .into_iter()
        .filter(|it| it.1)
        .map(|it| it.0)
        .collect()
}
