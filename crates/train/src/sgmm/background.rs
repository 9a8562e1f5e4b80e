//! The background model, and the SGMM in which every state equals it.

use super::pool::Pool;
use super::shared::{covariances, descending};
use crate::Progress;
use attune_core::features::Frames;
use attune_core::sgmm::{Background, Gaussian, Scatter, Selector, Sgmm, States, Whitener};
use attune_core::{Error, ErrorKind, Result};
use nalgebra::{DMatrix, DVector};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

const ITERATIONS: usize = 7;
const FRAMES_PER_GAUSSIAN: usize = 800;
const LEAST_FRAMES_PER_GAUSSIAN: usize = 20;
/// Frames of one state whose average is a Gaussian's first mean.
const SEED_FRAMES: usize = 16;
const FRAMES_PER_TASK: usize = 4096;

pub(super) fn first_model(
    pool: &Pool,
    gaussians: usize,
    subspace_size: usize,
    progress: &dyn Progress,
) -> Result<Sgmm> {
    let frames: Vec<&[f32]> = pool.of_states.iter().flat_map(Frames::rows).collect();
    let too_little = || {
        let cause =
            format!("{} frames are too few or too alike for {gaussians} Gaussians", frames.len());
        Error::new(ErrorKind::NoSpeech, cause, "Give more speech, or ask for fewer Gaussians")
    };
    if frames.len() < LEAST_FRAMES_PER_GAUSSIAN * gaussians {
        return Err(too_little());
    }
    progress.begin("Training the background model", ITERATIONS);
    let mut background = seeds(&frames, gaussians).ok_or_else(too_little)?;
    // Each iteration sees other frames, so that no Gaussian settles on the quirks of its own.
    let stride = (frames.len() / (FRAMES_PER_GAUSSIAN * gaussians)).max(1);
    for iteration in 0..ITERATIONS {
        let sample: Vec<_> =
            frames.iter().copied().skip(iteration % stride).step_by(stride).collect();
        background = reestimate(background, &sample).ok_or_else(too_little)?;
        progress.advance();
    }
    around(background, subspace_size, pool.of_states.len()).ok_or_else(too_little)
}

fn seeds(frames: &[&[f32]], gaussians: usize) -> Option<Background> {
    let (dim, span) = (frames[0].len(), frames.len() / gaussians);
    let means = DMatrix::from_fn(dim, gaussians, |d, i| {
        frames[i * span..][..SEED_FRAMES].iter().map(|frame| frame[d]).sum::<f32>()
            / SEED_FRAMES as f32
    });
    let mut spread = Scatter::new(dim);
    for (i, mean) in means.column_iter().enumerate() {
        for frame in &frames[i * span..][..LEAST_FRAMES_PER_GAUSSIAN] {
            spread.add((DVector::from_column_slice(frame) - mean).as_slice(), 1.0);
        }
    }
    let whitener = Whitener::of(spread.total() / (gaussians * LEAST_FRAMES_PER_GAUSSIAN) as f64)?;
    Some(Background { means, whiteners: vec![whitener; gaussians] })
}

/// Gives each frame to its likeliest Gaussian, and fits each Gaussian to its frames.
fn reestimate(background: Background, frames: &[&[f32]]) -> Option<Background> {
    let (dim, gaussians) = background.means.shape();
    let selector = Selector::new(&background);
    let likeliest = |frames: &[&[f32]]| {
        let mut choices = Vec::with_capacity(frames.len());
        selector.score(&Frames::new(dim, frames.concat()), |scores| {
            let best = scores.iter().fold(f32::MIN, |a, &b| if b > a { b } else { a });
            choices.push(scores.iter().position(|&score| score == best).unwrap_or(0));
        });
        choices
    };
    let choices: Vec<usize> = frames.par_chunks(FRAMES_PER_TASK).flat_map_iter(likeliest).collect();
    let mut members = vec![Vec::new(); gaussians];
    choices.into_iter().zip(frames).for_each(|(i, frame)| members[i].extend_from_slice(frame));
    let (mut means, mut scatters) = (background.means, Vec::new());
    for (values, mut mean) in members.into_iter().zip(means.column_iter_mut()) {
        let mut own = DMatrix::from_vec(dim, values.len() / dim, values);
        if !own.is_empty() {
            mean.copy_from(&own.column_mean());
        }
        own.column_iter_mut().for_each(|mut frame| frame -= &mean);
        scatters.push((own.ncols() as f64, (&own * own.transpose()).cast()));
    }
    Some(Background { means, whiteners: covariances(scatters)? })
}

/// The first column of each subspace is the Gaussian's mean, and the rest are shared: the
/// directions in which those means differ most. Directions beyond the D that exist start at random.
pub(super) fn around(background: Background, size: usize, states: usize) -> Option<Sgmm> {
    let (dim, count) = background.means.shape();
    let within: DMatrix<f64> = background.whiteners.iter().map(Whitener::covariance).sum();
    let within = Whitener::of(within / count as f64)?;
    let mut spread = within.matrix() * &background.means;
    let centre = spread.column_mean();
    spread.column_iter_mut().for_each(|mut mean| mean -= &centre);
    let directions = within.colour(descending((&spread * spread.transpose()).cast()).cast());
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let gaussian = |(i, whitener): (usize, &Whitener)| Gaussian {
        whitener: whitener.clone(),
        subspace: DMatrix::from_fn(dim, size, |d, s| match s {
            0 => background.means[(d, i)],
            _ if s <= dim => directions[(d, s - 1)],
            _ => rng.random_range(-0.1..0.1) / within.matrix()[(d, d)],
        }),
    };
    let first_axis: Vec<f32> = (0..size).map(|s| f32::from(s == 0)).collect();
    Some(Sgmm {
        gaussians: background.whiteners.iter().enumerate().map(gaussian).collect(),
        weight_projections: DMatrix::zeros(count, size),
        speaker_subspace: DMatrix::zeros(count * dim, 0),
        states: States::alike(states, &first_axis),
        background,
    })
}
