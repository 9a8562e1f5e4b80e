//! Hidden Markov models of speech: features, tied states, and the search over them.
//!
//! It knows no densities. The search sees an acoustic model only as [`search::Emissions`].

pub mod features;
pub mod search;
pub mod topology;
