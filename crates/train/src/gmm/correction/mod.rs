//! Learns the network that corrects the features, in the manner of fMPE (Povey and others, 2005):
//! a learnt offset is added to each frame, and the Gaussians are then trained on the result.

mod gradient;
mod objective;
mod stretch;
#[cfg(test)]
mod tests;

use super::moments::Moments;
use crate::Progress;
use crate::corpus::Aligned;
use crate::network::{self, Optimiser};
use attune_core::features::network::{Layer, Network};
use attune_core::features::{CEPSTRA, Projection};
use attune_core::model::AcousticModel;
use gradient::Weights;
use nalgebra::DMatrix;
use objective::Objective;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use stretch::Stretch;

/// With fewer hours of speech the network would learn its training speakers by heart.
pub(super) const LEAST_HOURS: f64 = 5.0;
const UNITS: usize = 160;
/// The first layer reads the projection's own nine frames. Echoes come from the past, so the
/// others look further back than ahead.
const TAPS: [&[i8]; 5] =
    [&[-4, -3, -2, -1, 0, 1, 2, 3, 4], &[-2, 0, 2], &[-3, 0, 3], &[-6, 0, 3], &[-9, -3, 0]];
const PEAK_STEP: f32 = 6e-4;
const PASSES: f32 = 2.5;
/// The number of shards is fixed, so that sums round the same on any number of cores.
const SHARDS: usize = 6;
const STRETCHES_PER_SHARD: usize = 4;
const STRETCH_FRAMES: usize = 128;

/// `aligned` holds `model`'s features of each take without its simulated room.
pub(super) fn learn(
    model: &AcousticModel,
    aligned: &[Aligned],
    progress: &dyn Progress,
) -> Projection {
    let rng = &mut ChaCha8Rng::seed_from_u64(0);
    let objective = Objective::new(aligned, model.hmm.state_count());
    let mut weights = first_weights(&model.projection, input_scales(aligned), rng);
    let ends = aligned.iter().scan(0, |end, a| {
        *end += a.features.len();
        Some(*end)
    });
    let ends: Vec<usize> = ends.collect();
    let frames = ends[ends.len() - 1];
    let steps = (PASSES * frames as f32) as usize / (SHARDS * STRETCHES_PER_SHARD * STRETCH_FRAMES);
    let mut draw = || {
        let middle = rng.random_range(0..frames);
        let take = ends.partition_point(|&end| end <= middle);
        Stretch::around(&aligned[take], aligned[take].features.len() - (ends[take] - middle), rng)
    };

    progress.begin("Learning to correct the features", steps);
    let mut optimiser = Optimiser::new(&weights.matrices(), steps, PEAK_STEP);
    for _ in 0..steps {
        let stretches: Vec<_> = (0..SHARDS * STRETCHES_PER_SHARD).map(|_| draw()).collect();
        let shards = stretches.par_chunks(STRETCHES_PER_SHARD);
        let gradients: Vec<_> = shards.map(|shard| weights.gradient(shard, &objective).1).collect();
        optimiser.step(weights.matrices(), &gradients);
        progress.advance();
    }
    let Weights { scales, layers, linear, readout } = weights;
    let unscaled = linear.map_with_location(|_, input, w| w * scales[input % CEPSTRA]);
    Projection::from_matrix(&unscaled).corrected_by(Network::new(scales, &layers), &readout)
}

/// The factors that give each cepstrum unit variance.
fn input_scales(aligned: &[Aligned]) -> [f32; CEPSTRA] {
    let mut moments = Moments::new(CEPSTRA);
    aligned.iter().flat_map(|a| a.take.as_heard().rows()).for_each(|x| moments.add_frame(x, 1.0));
    let variances: Vec<f64> = moments.variance().collect();
    std::array::from_fn(|c| variances[c].sqrt().recip() as f32)
}

/// Random layers under a zero readout, so that training starts from the uncorrected features.
fn first_weights(projection: &Projection, scales: [f32; CEPSTRA], rng: &mut ChaCha8Rng) -> Weights {
    let layer = |(depth, taps): (usize, &[i8])| {
        let inputs = taps.len() * if depth == 0 { CEPSTRA } else { UNITS };
        let gain = if depth == 0 { 1.0 } else { 1.0 / 3.0 };
        Layer { taps: taps.into(), weights: network::random(UNITS, inputs, gain, rng) }
    };
    Weights {
        scales,
        layers: TAPS.into_iter().enumerate().map(layer).collect(),
        linear: projection.matrix().map_with_location(|_, input, w| w / scales[input % CEPSTRA]),
        readout: DMatrix::zeros(projection.dim(), UNITS),
    }
}
