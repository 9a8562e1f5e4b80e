//! Gaussian priors on weight matrices, from the training speakers' own.

use super::SpeakerTakes;
use super::linear::{flatten, leading, principal_axes};
use super::speakers::{SpeakerModel, SpeakerModels, sample};
use crate::Progress;
use attune_core::adapt::learning::{
    FRAMES_PER_OBSERVATION, Prior, Space, StoredPrior, Target, TransformPrior, shrunk_covariance,
};
use attune_core::model::Parts;
use nalgebra::DMatrix;
use rayon::prelude::*;
use std::collections::BTreeSet;

pub(super) const TRANSFORM_FACTORS: usize = 48;
/// With fewer people than this for each factor, the factors would only describe those people.
const PEOPLE_PER_FACTOR: usize = 4;
/// Fewer people say too little about how strangers differ, so the transforms keep vague priors.
const LEAST_PEOPLE: usize = 8;
const FOLDS: usize = 5;
/// The variance of a transform's weights before anything is known of them.
const VAGUE_VARIANCE: f64 = 0.005;
/// Keeps a prior proper when every speaker looks alike.
const LEAST_VARIANCE: f64 = 1e-6;
const FRAMES_PER_TRANSFORM: usize = 4000;
/// Passes over a speaker's frames for the first prior and for each refinement of it.
const TRANSFORM_PASSES: [usize; 2] = [3, 2];

/// MAPLR's prior: the mean and covariance of each row (Jeong, 2013, equation 58).
pub(super) fn mean_transforms(all: &SpeakerModels) -> StoredPrior {
    if all.models.len() < LEAST_PEOPLE {
        return vague(all.space.dim());
    }
    let weighted = all.models.iter().map(|model| &model.global * model.weight);
    let mean = weighted.sum::<DMatrix<f32>>() / all.models.len() as f32;
    let scaled = |model: &SpeakerModel| (&model.global - &mean) * model.weight.sqrt();
    let deviations = Vec::from_iter(all.models.iter().map(scaled));
    let centre = mean - deviations.iter().sum::<DMatrix<f32>>() / deviations.len() as f32;
    // Samples whose plain mean and covariance are the weighted ones.
    let samples = Vec::from_iter(deviations.iter().map(|deviation| (0, deviation + &centre)));
    learn(&samples, &[], 0)
}

/// The prior on fMLLR transforms towards the unadapted model.
pub(super) fn feature_transforms(
    parts: &Parts,
    space: &Space,
    speakers: &[SpeakerTakes],
    progress: &dyn Progress,
) -> TransformPrior {
    progress
        .begin("Learning the prior on feature transforms", TRANSFORM_PASSES.len() * speakers.len());
    let target = Target::unadapted(parts, space);
    let speech: Vec<_> =
        speakers.par_iter().map(|s| sample(space, s, FRAMES_PER_TRANSFORM)).collect();
    let frames: Vec<_> = speech.iter().map(|s| s.len() as f64 / FRAMES_PER_OBSERVATION).collect();
    let mut stored = vague(space.dim());
    let mut transforms = vec![DMatrix::zeros(space.dim() + 1, space.dim()); speakers.len()];
    for passes in TRANSFORM_PASSES {
        let prior = unpack(&stored, space.dim());
        transforms.par_iter_mut().zip(&speech).for_each(|(transform, speech)| {
            let weighted = (&prior, FRAMES_PER_OBSERVATION);
            if let Some(better) = target.fit(speech, weighted, transform, passes) {
                *transform = better;
            }
            progress.advance();
        });
        let people = speakers.iter().map(|speaker| speaker.person);
        stored = of_transforms(people.zip(&transforms), &frames, &prior);
    }
    TransformPrior(stored)
}

pub(super) fn vague(dim: usize) -> StoredPrior {
    let covariance = DMatrix::identity(dim + 1, dim + 1) * VAGUE_VARIANCE;
    let factors = DMatrix::zeros((dim + 1) * dim, 0);
    StoredPrior::new(&DMatrix::zeros(dim + 1, dim), &vec![covariance; dim], &factors)
}

pub(super) fn unpack(transform_prior: &StoredPrior, dim: usize) -> Prior {
    transform_prior.affine(dim).unwrap_or_else(|| unpack(&vague(dim), dim))
}

/// One EM step from `prior`, given each person's transforms and their independent frames.
pub(super) fn of_transforms<'a>(
    transforms: impl Iterator<Item = (usize, &'a DMatrix<f64>)>,
    frames: &[f64],
    prior: &Prior,
) -> StoredPrior {
    let (rank, dim) = prior.mean.shape();
    // Regressors are white, so a frame adds about one to the curvature and its Jacobian another.
    let typical = frames.len() as f64 / frames.iter().map(|n| n.max(1.0).recip()).sum::<f64>();
    let grams = vec![DMatrix::identity(rank, rank) * 2.0 * typical; dim];
    let uncertainties = prior.given(&grams, 1.0).map(|p| p.uncertainties()).unwrap_or_default();
    let samples: Vec<_> = transforms.map(|(person, w)| (person, w.clone().cast())).collect();
    if !are_enough(samples.iter().map(|(person, _)| person)) {
        return vague(dim);
    }
    learn(&samples, &uncertainties, TRANSFORM_FACTORS)
}

pub(super) fn are_enough<'a>(people: impl IntoIterator<Item = &'a usize>) -> bool {
    BTreeSet::from_iter(people).len() >= LEAST_PEOPLE
}

/// The prior of `(person, weights)` samples that are uncertain by a covariance in each dimension.
/// What the shared factors leave over is measured on people held out from them, or the prior would
/// expect every new speaker to be one of these.
pub(super) fn learn(
    samples: &[(usize, DMatrix<f32>)],
    uncertainties: &[DMatrix<f64>],
    most_factors: usize,
) -> StoredPrior {
    let mean = samples.iter().map(|(_, w)| w).sum::<DMatrix<f32>>() / samples.len() as f32;
    let (rank, dim) = mean.shape();
    let centred = flatten(&Vec::from_iter(samples.iter().map(|(_, weights)| weights - &mean)));
    let people = BTreeSet::from_iter(samples.iter().map(|(person, _)| person)).len();
    let count = most_factors.min(people / PEOPLE_PER_FACTOR).min(mean.len() / 2);
    let (mut factors, mut left) = (DMatrix::zeros(mean.len(), 0), centred.clone());
    if count > 0 {
        factors = principal_axes(&centred, count);
        let products = centred.transpose() * &centred;
        for fold in 0..FOLDS {
            let (out, kept): (Vec<_>, Vec<_>) =
                (0..samples.len()).partition(|&at| samples[at].0 % FOLDS == fold);
            if kept.is_empty() {
                continue;
            }
            let (values, mixes) =
                leading(&products.select_rows(&kept).select_columns(&kept), count);
            let scales = DMatrix::from_diagonal(&values.map(|value| value.sqrt().recip()));
            let axes = centred.select_columns(&kept) * mixes * scales;
            let explained = &axes * (axes.transpose() * centred.select_columns(&out));
            for (&at, explained) in out.iter().zip(explained.column_iter()) {
                left.column_mut(at).axpy(-1.0, &explained, 1.0);
            }
        }
    }
    let covariance = |d: usize| {
        let own = shrunk_covariance(&left.rows(d * rank, rank).into());
        let least = DMatrix::identity(rank, rank) * LEAST_VARIANCE;
        uncertainties.get(d).into_iter().fold(own + least, |sum, more| sum + more)
    };
    StoredPrior::new(&mean, &Vec::from_iter((0..dim).map(covariance)), &factors)
}
