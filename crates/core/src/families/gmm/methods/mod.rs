//! One file for each method. To add one, copy `example.rs` and list it in [`METHODS`].

pub(crate) mod ablations;
mod auto;
mod bilinear;
mod bilinear_symmetric;
mod eigenvoice;
#[cfg(test)]
mod example;
mod fmllr;
pub(crate) mod map;
mod maplr;
pub mod mllr;
mod mllr_block;
pub(crate) mod mllr_tree;
mod ppca;
mod prior_weight;
mod rsw;
mod tucker;
mod two_mode;

use crate::family::Method;
use prior_weight::{LEARNT_PRIOR, prior_weight, with_loosening_prior};

pub(crate) const METHODS: &[Method] = &[
    auto::METHOD,
    map::METHOD,
    mllr::METHOD,
    mllr_block::METHOD,
    mllr_tree::METHOD,
    maplr::METHOD,
    eigenvoice::METHOD,
    ppca::METHOD,
    bilinear::METHOD,
    bilinear_symmetric::METHOD,
    tucker::METHOD,
    two_mode::METHOD,
    rsw::METHOD,
    fmllr::METHOD,
];

/// Maximum likelihood needs this many frames for each unknown of a dimension's system.
const FRAMES_PER_REGRESSOR: f64 = 4.0;
/// A frame speaks in every dimension, so shared weights need far fewer.
const FRAMES_PER_VOICE: f64 = 1.0;
