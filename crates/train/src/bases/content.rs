//! The SVD of all speakers' offsets over the Gaussians (Song and others, 2009, section 2.3.1), by
//! subspace iteration. Within its span a speaker is a small matrix, on which the other
//! factorisations are cheap.

use super::linear::{leading, noise, orthonormal_rows, sum_over};
use super::speakers::{SpeakerModel, SpeakerModels};
use crate::Progress;
use attune_core::adapt::learning::{ContentBasis, Rounded};
use nalgebra::DMatrix;
use rayon::prelude::*;

const RANK: usize = 64;
const ROUNDS: usize = 2;
/// The basis is stored to this fraction of its root mean square.
const STEP: f32 = 0.2;

pub(super) struct Content {
    /// Rows with a mean square of one, and a column for each Gaussian.
    basis: DMatrix<f32>,
    /// Each speaker's weighted offsets on the basis: a column for each feature dimension.
    pub speakers: Vec<DMatrix<f32>>,
    /// The covariance between feature dimensions of the offsets, what the basis misses included.
    pub covariance: DMatrix<f32>,
}

impl Content {
    pub fn new(all: &SpeakerModels, progress: &dyn Progress) -> Self {
        progress.begin("Finding the content basis", (ROUNDS + 1) * all.models.len());
        let gaussians = all.space.gaussian_count();
        let mut basis = orthonormal_rows(&first_guess(all), usize::MAX / 2);
        for _ in 0..ROUNDS {
            let columns = basis.transpose();
            let raised = sum_over(&all.models, |model| {
                let offsets = all.weighted_offsets(model);
                progress.advance();
                (&offsets * &columns).transpose() * offsets
            });
            basis = orthonormal_rows(&(raised + &basis * 1e-6), basis.nrows());
        }
        let columns = basis.transpose() / (gaussians as f32).sqrt();
        let project = |model: &SpeakerModel| {
            let offsets = all.weighted_offsets(model);
            progress.advance();
            ((&offsets * &columns).transpose(), &offsets * offsets.transpose() / gaussians as f32)
        };
        let (speakers, moments): (Vec<_>, Vec<_>) = all.models.par_iter().map(project).unzip();
        let turn = leading(&sum_over(&speakers, |w| w * w.transpose()), RANK).1.transpose();
        Self {
            basis: &turn * basis * (gaussians as f32).sqrt(),
            speakers: speakers.iter().map(|weights| &turn * weights).collect(),
            covariance: moments.iter().sum::<DMatrix<f32>>() / moments.len() as f32,
        }
    }

    pub fn rank(&self) -> usize {
        self.basis.nrows()
    }

    pub fn gaussian_count(&self) -> usize {
        self.basis.ncols()
    }

    /// The mean square of an element of the offsets.
    pub fn energy(&self) -> f32 {
        self.covariance.diagonal().mean()
    }

    pub fn stored(&self) -> ContentBasis {
        ContentBasis(Rounded::new(&self.basis, STEP))
    }
}

/// Starts from the means and class indicators, which span MLLR's offsets, plus a little noise.
fn first_guess(all: &SpeakerModels) -> DMatrix<f32> {
    let means = &all.space.extended_means;
    let rows = (means.nrows() + all.classes.len()).max(RANK + 8);
    let mut guess = noise(rows, means.ncols()) * 0.01;
    guess.rows_mut(0, means.nrows()).zip_apply(means, |guess, mean| *guess += mean);
    for (class, (members, _)) in all.classes.iter().enumerate() {
        members.iter().for_each(|&g| guess[(means.nrows() + class, g)] += 1.0);
    }
    guess
}
