//! Learning a time-delay network, for the features' correction and for the neural family's head.

mod optimiser;

pub(crate) use attune_core::neural::{Pass, input_errors, outer};
pub(crate) use optimiser::Optimiser;

use nalgebra::DMatrix;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

/// The weights and biases of `units` units, which multiply the variance of `inputs` by `gain`.
pub(crate) fn random(units: usize, inputs: usize, gain: f32, rng: &mut ChaCha8Rng) -> DMatrix<f32> {
    let bound = (3.0 * gain / inputs as f32).sqrt();
    DMatrix::from_fn(units, inputs + 1, |_, _| rng.random_range(-bound..bound))
}
