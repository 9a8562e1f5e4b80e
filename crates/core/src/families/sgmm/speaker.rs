//! The speaker vector of equation (2).

use super::{Sgmm, Statistics, packed};
use attune_hmm::features::Frames;
use attune_hmm::search::Alignment;
use attune_hmm::topology::SILENCE;
use nalgebra::{Cholesky, DMatrix, DVector, Dyn};
use std::borrow::Borrow;

/// One in this many frames of a pause is used, so that pauses are not left to chance.
const PAUSE_STRIDE: usize = 8;

/// The frames that tell of their speaker, with the tied state of each.
pub fn adaptation_frames<'a>(
    dim: usize,
    clips: impl IntoIterator<Item = (impl Borrow<Frames>, &'a Alignment)>,
) -> (Frames, Vec<usize>) {
    let (mut values, mut states) = (Vec::new(), Vec::new());
    for (features, alignment) in clips {
        let features: &Frames = features.borrow();
        for segment in &alignment.segments {
            for t in segment.frames().filter(|t| segment.phone != SILENCE || t % PAUSE_STRIDE == 0)
            {
                values.extend(features.row(t));
                states.push(segment.state.into());
            }
        }
    }
    (Frames::new(dim, values), states)
}

/// How one speaker's frames differ from the means of the average speaker.
pub struct SpeakerStatistics {
    /// The occupancy of each Gaussian.
    pub counts: DVector<f32>,
    /// For each Gaussian in turn, `A_i Σ γ_jmi(t) (o_t − M_i v_jm)`.
    pub residuals: DVector<f32>,
}

impl SpeakerStatistics {
    pub fn new(model: &Sgmm, statistics: &Statistics) -> Self {
        let (mut counts, mut residuals) = (Vec::new(), Vec::new());
        for (gaussian, cells) in model.gaussians.iter().zip(&statistics.cells) {
            let mut vector = DVector::zeros(model.subspace_size());
            for (&substate, &count) in cells.substates.iter().zip(&cells.counts) {
                vector.axpy(count, &model.states.vectors.column(substate as usize), 1.0);
            }
            let residual =
                cells.sum_columns(model.dim()).column_sum() - &gaussian.subspace * vector;
            residuals.extend((gaussian.whitener.matrix() * residual).iter());
            counts.push(cells.count() as f32);
        }
        Self { counts: counts.into(), residuals: residuals.into() }
    }
}

/// A speaker subspace rearranged for estimating vectors.
pub struct SpeakerSpace {
    /// `N_iᵀ Σ_i⁻¹ N_i`, packed, one to a column.
    metrics: DMatrix<f32>,
}

impl SpeakerSpace {
    /// Neighbouring frames are far from independent, so the prior is given this much more weight.
    pub const PRIOR_WEIGHT: f32 = 6.0;

    pub fn new(model: &Sgmm) -> Self {
        let metric = |i: usize| {
            let whitened = model.speaker_subspace.rows(i * model.dim(), model.dim());
            whitened.transpose() * whitened
        };
        let size = model.speaker_subspace.ncols();
        Self { metrics: packed::pack(size, (0..model.gaussians.len()).map(metric)) }
    }

    /// `Σ_i counts_i N_iᵀ Σ_i⁻¹ N_i` over the first `rank` directions.
    pub fn information(&self, counts: &DVector<f32>, rank: usize) -> DMatrix<f64> {
        packed::unpack(rank, (&self.metrics * counts).as_slice())
    }

    /// The likeliest vector under a prior of precision `prior_weight`, and the factored precision of
    /// its posterior. `projected` is the residuals times as many of the subspace's columns as are
    /// to be used. Nothing if the speech leaves the vector undetermined.
    pub fn posterior(
        &self,
        counts: &DVector<f32>,
        projected: DVector<f32>,
        prior_weight: f32,
    ) -> Option<(DVector<f32>, Cholesky<f64, Dyn>)> {
        let rank = projected.len();
        let prior = DMatrix::identity(rank, rank) * f64::from(prior_weight);
        let precision = (self.information(counts, rank) + prior).cholesky()?;
        let vector = precision.solve(&projected.cast::<f64>()).cast::<f32>();
        vector.iter().all(|value| value.abs() < 1e3).then_some((vector, precision))
    }
}

impl Sgmm {
    /// `N_i v`, one to a column, for a speaker vector that may be cut short.
    pub fn speaker_offsets(&self, vector: &DVector<f32>) -> DMatrix<f32> {
        let dim = self.dim();
        let whitened = self.speaker_subspace.columns(0, vector.len()) * vector;
        let mut offsets = DMatrix::zeros(dim, self.gaussians.len());
        for (i, gaussian) in self.gaussians.iter().enumerate() {
            let own = DMatrix::from_column_slice(dim, 1, &whitened.as_slice()[i * dim..][..dim]);
            offsets.column_mut(i).copy_from(&gaussian.whitener.colour(own));
        }
        offsets
    }
}
