//! The parallel composition of LTSs. Nothing here knows of trains.
//!
//! A [`Composition`] says how the inputs work together. A [`Network`] holds the inputs under those
//! rules, and gives either their whole product or a minimal LTS that is built step by step.
//!
//! ```
//! use yardnet::Context;
//! use yardnet::compose::{Composition, Network};
//! use yardnet::lts::{Lts, Relabelling};
//! use yardnet::reduce::Equivalence;
//!
//! // Each buffer takes an item on one label, and passes it on with the next.
//! let buffer = |k| Lts::from_triples(0, [(0, format!("c{k}"), 1), (1, format!("c{}", k + 1), 0)]);
//! let buffers = (0..10).map(buffer).collect::<Result<Vec<_>, _>>()?;
//! let (ends, context) = (Relabelling::default().observe("c0,c10"), Context::default());
//! let network = Network::new(buffers, &Composition::default(), &ends, &context)?;
//!
//! assert_eq!(network.product(&context)?.state_count(), 1024);
//! assert_eq!(network.minimize(Equivalence::Branching, &context)?.lts.state_count(), 11);
//! # Ok::<(), yardnet::Error>(())
//! ```

mod communication;
mod composition;
mod network;
mod order;
mod product;
mod round;
mod stepwise;
mod synchronisation;
mod vectors;

pub use composition::Composition;
pub use network::Network;
pub use stepwise::Reduction;
