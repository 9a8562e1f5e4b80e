//! The shape of the head, and its schedule.

use super::hearing::Labelled;
use super::realign::realign;
use crate::Progress;
use crate::gmm::Moments;
use crate::network::{Optimiser, random};
use attune_core::features::network::{self, Layer};
use attune_core::features::{FRAMES_PER_SECOND, Frames};
use attune_core::model::Hmm;
use attune_core::neural::{CrossEntropy, HeadWeights, SUBFRAMES};
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use std::ops::Range;

const TAPS: [&[i8]; 3] = [&[0], &[-1, 0, 1], &[-2, 0, 2]];
/// The layers have this many units for an hour of speech, and grow with its square root.
const UNITS_FOR_AN_HOUR: f32 = 72.0;
const PASSES: usize = 2;
/// A small corpus is gone through more often, in smaller steps.
const LEAST_STEPS: usize = 400;
const PEAK_STEP: f32 = 1.5e-3;
const DROPOUT: f32 = 0.15;
/// The number of shards is fixed, so that sums round the same on any number of cores.
const SHARDS: usize = 4;
const MOST_STRETCHES_PER_SHARD: usize = 16;
/// Frames are trained on in runs of this length, since neighbours share most of their computation.
const STRETCH_ROWS: usize = 64;
/// The inputs' means and variances are taken from every so many frames.
const MOMENT_STRIDE: usize = 50;

/// A clip, and some of its encoder's frames.
type Stretch = (usize, Range<usize>);

pub(super) fn head(
    clips: &mut [Labelled],
    tapped: Vec<usize>,
    hmm: &Hmm,
    progress: &dyn Progress,
) -> HeadWeights {
    let rng = &mut ChaCha8Rng::seed_from_u64(0);
    let head = untrained(clips, tapped, hmm.state_count(), rng);
    fit(head, Output::Learnt, clips, hmm, rng, progress)
}

/// A new head with the output layer of `model`, so that their embeddings mean the same.
pub(super) fn under_output(
    clips: &mut [Labelled],
    model: &HeadWeights,
    hmm: &Hmm,
    progress: &dyn Progress,
) -> HeadWeights {
    let rng = &mut ChaCha8Rng::seed_from_u64(0);
    let head = untrained(clips, model.tapped.clone(), hmm.state_count(), rng);
    let head = HeadWeights {
        embedding: random(model.embedding.nrows(), head.embedding.ncols() - 1, 1.0, rng),
        output: model.output.clone(),
        log_priors: model.log_priors.clone(),
        ..head
    };
    fit(head, Output::Kept, clips, hmm, rng, progress)
}

#[derive(PartialEq)]
enum Output {
    Learnt,
    Kept,
}

fn fit(
    mut head: HeadWeights,
    output: Output,
    clips: &mut [Labelled],
    hmm: &Hmm,
    rng: &mut ChaCha8Rng,
    progress: &dyn Progress,
) -> HeadWeights {
    // The output layer comes first among the matrices.
    let frozen = usize::from(output == Output::Kept);
    let mut stretches = stretches(clips);
    let per_shard = (stretches.len() / (SHARDS * LEAST_STEPS)).clamp(1, MOST_STRETCHES_PER_SHARD);
    let steps_per_pass = stretches.len().div_ceil(SHARDS * per_shard);
    let passes = PASSES.max(LEAST_STEPS / steps_per_pass);
    // Dropout reads this one mask from a random offset, which is far cheaper than fresh draws.
    let kept = |_| f32::from(!rng.random_bool(DROPOUT.into())) / (1.0 - DROPOUT);
    let mask = Vec::from_iter((0..head.means.len() + (1 << 16)).map(kept));

    progress.begin("Learning the neural head", passes * steps_per_pass);
    let mut optimiser =
        Optimiser::new(&head.matrices()[frozen..], passes * steps_per_pass, PEAK_STEP);
    for pass in 0..passes {
        if pass == passes / 2 {
            clips.par_iter_mut().for_each(|clip| drop(realign(clip, &head, hmm)));
            if output == Output::Learnt {
                head.log_priors = log_priors(clips, hmm.state_count());
            }
        }
        stretches.shuffle(rng);
        for batch in stretches.chunks(SHARDS * per_shard) {
            let seeds: [u64; SHARDS] = rng.random();
            let shard = |(stretches, seed): (&[Stretch], u64)| {
                let rng = &mut ChaCha8Rng::seed_from_u64(seed);
                let (input, targets) = examples(&head, clips, stretches, &mask, rng);
                CrossEntropy::new(&head, input, &targets).weight_gradients().split_off(frozen)
            };
            let gradients: Vec<_> = batch.par_chunks(per_shard).zip(seeds).map(shard).collect();
            optimiser.step(head.matrices().split_off(frozen), &gradients);
            progress.advance();
        }
    }
    head
}

fn log_priors(clips: &[Labelled], states: usize) -> Vec<f32> {
    let mut occupancies = vec![1.0; states];
    clips.iter().flat_map(|clip| &clip.states).for_each(|&s| occupancies[usize::from(s)] += 1.0);
    let frames: f64 = occupancies.iter().sum();
    occupancies.iter().map(|count| (count / frames).ln() as f32).collect()
}

fn untrained(
    clips: &[Labelled],
    tapped: Vec<usize>,
    states: usize,
    rng: &mut ChaCha8Rng,
) -> HeadWeights {
    let inputs = clips[0].encoded.dim();
    let mut moments = Moments::new(inputs);
    let rows = clips.iter().flat_map(|clip| (0..clip.encoded.len()).map(move |row| (clip, row)));
    for (clip, row) in rows.step_by(MOMENT_STRIDE) {
        moments.add_frame(&Vec::from_iter(clip.encoded.row(row)), 1.0);
    }
    let frames: usize = clips.iter().map(|clip| clip.states.len()).sum();
    let hours = frames as f32 / (3600 * FRAMES_PER_SECOND) as f32;
    let units = ((UNITS_FOR_AN_HOUR * hours.sqrt()) as usize).next_multiple_of(64).clamp(64, 768);
    let size = (units / 3).next_multiple_of(16);
    let layer = |(depth, taps): (usize, &[i8])| {
        let (inputs, gain) = if depth == 0 { (inputs, 1.0) } else { (units, 1.0 / 3.0) };
        Layer { taps: taps.into(), weights: random(units, taps.len() * inputs, gain, rng) }
    };
    HeadWeights {
        means: moments.mean().map(|mean| mean as f32).collect(),
        scales: moments.variance().map(|own| (own as f32 + 1e-3).sqrt().recip()).collect(),
        tapped,
        layers: TAPS.into_iter().enumerate().map(layer).collect(),
        embedding: random(SUBFRAMES * size, units, 1.0, rng),
        output: random(states, size, 0.1, rng),
        log_priors: log_priors(clips, states),
    }
}

/// Divides the clips into stretches that cover every frame once.
fn stretches(clips: &[Labelled]) -> Vec<Stretch> {
    let mut stretches = Vec::new();
    for (at, clip) in clips.iter().enumerate() {
        let (rows, count) = (clip.encoded.len(), clip.encoded.len().div_ceil(STRETCH_ROWS));
        stretches.extend((0..count).map(|n| (at, n * rows / count..(n + 1) * rows / count)));
    }
    stretches
}

/// The stretches as one clip, and the targets of the frames that do not straddle two. Of the two
/// 10 ms frames in each of the encoder's only one is scored, which halves the softmax's cost.
fn examples(
    head: &HeadWeights,
    clips: &[Labelled],
    stretches: &[Stretch],
    mask: &[f32],
    rng: &mut ChaCha8Rng,
) -> (Frames, Vec<(usize, u16)>) {
    let ((before, after), dim) = (network::reach(&head.layers), head.means.len());
    let mut input = Vec::with_capacity(stretches.len() * (STRETCH_ROWS + before + after) * dim);
    let mut targets = Vec::new();
    for (at, rows) in stretches {
        let Labelled { encoded, states, .. } = &clips[*at];
        for (output, row) in (input.len() / dim..).zip(rows.clone()) {
            let subframe = rng.random_range(0..SUBFRAMES);
            let state = states.get(row * SUBFRAMES + subframe);
            targets.extend(state.map(|&state| (output * SUBFRAMES + subframe, state)));
        }
        for row in rows.start..rows.end + before + after {
            let values = encoded.row(row.saturating_sub(before).min(encoded.len() - 1));
            let kept = &mask[rng.random_range(0..mask.len() - dim)..];
            let terms = values.zip(&head.means).zip(&head.scales).zip(kept);
            input.extend(terms.map(|(((x, mean), scale), kept)| (x - mean) * scale * kept));
        }
    }
    (Frames::new(dim, input), targets)
}
