//! The two factors of a change to the output layer.

use crate::families::neural::HeadWeights;
use attune_hmm::features::Frames;
use attune_hmm::topology::{Hmm, STATES_PER_PHONE};
use nalgebra::DMatrix;

/// Prior deviations of what a state shares with those that sound like it, with its phone, and with
/// that part of its phone.
const LIKENESS: f32 = 1.2;
const PHONE: f32 = 0.85;
const PHONE_PART: f32 = 0.6;
/// The prior deviation of a change that does not depend on the frame, against one that does.
const BIAS: f32 = 0.3;
/// Each principal direction is scaled by this power of its variance; -0.5 would whiten.
const WHITENING: f32 = -0.35;
/// Directions with less than this share of the mean variance are not amplified further.
const LEAST_VARIANCE: f32 = 0.05;

pub struct Modes {
    /// The factors of each tied state.
    pub states: Frames,
    /// Affine, from an embedding to its factors.
    pub dimensions: DMatrix<f32>,
}

impl Modes {
    /// A prior that needs no training: like states change alike, in any direction that `embeddings`
    /// vary in.
    pub fn of_head(head: &HeadWeights, hmm: &Hmm, embeddings: &Frames) -> Self {
        Self { states: Self::state_factors(head, hmm), dimensions: whitening(embeddings) }
    }

    pub(super) fn state_factors(head: &HeadWeights, hmm: &Hmm) -> Frames {
        let (size, phones) = (head.output.ncols() - 1, hmm.phones().len());
        let weights = head.output.columns(0, size);
        let mean = weights.row_mean();
        let mut factors = Frames::zeros(hmm.state_count(), size + phones * (1 + STATES_PER_PHONE));
        let states = factors.rows_mut().zip(weights.row_iter()).zip(hmm.phones_of_states());
        for ((factors, weights), (phone, position)) in states {
            let centred = weights - &mean;
            let scaled = &centred * (LIKENESS / centred.norm().max(1e-6));
            factors[..size].copy_from_slice(scaled.as_slice());
            let own = size + usize::from(phone) * (1 + STATES_PER_PHONE);
            (factors[own], factors[own + 1 + position]) = (PHONE, PHONE_PART);
        }
        factors
    }

    /// What `weights` add to the head's output matrix.
    pub(super) fn change(&self, weights: &DMatrix<f32>) -> DMatrix<f32> {
        self.states.transformed(&(self.dimensions.transpose() * weights)).columns().transpose()
    }
}

/// Centres and partly whitens the embeddings, to a mean square length of 1, and appends a constant.
fn whitening(embeddings: &Frames) -> DMatrix<f32> {
    let (size, count) = (embeddings.dim(), embeddings.len().max(1) as f32);
    let mean = embeddings.columns().column_sum() / count;
    let mut centred = embeddings.columns().into_owned();
    centred.column_iter_mut().for_each(|mut column| column -= &mean);
    let principal = (&centred * centred.transpose() / count).symmetric_eigen();
    let least = LEAST_VARIANCE * principal.eigenvalues.mean() + 1e-6;
    let variances = principal.eigenvalues.map(|variance| variance.max(least));
    let scales = variances.map(|variance| variance.powf(WHITENING));
    let length = scales.component_mul(&scales).dot(&variances).sqrt();
    let linear = DMatrix::from_diagonal(&(scales / length)) * principal.eigenvectors.transpose();
    let mut affine = DMatrix::zeros(size + 1, size + 1);
    affine.view_mut((0, size), (size, 1)).copy_from(&-(&linear * mean));
    affine.view_mut((0, 0), (size, size)).copy_from(&linear);
    affine[(size, size)] = BIAS;
    affine
}
