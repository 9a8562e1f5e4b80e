//! The two-mode basis over tied states, by factor analysis straight from the statistics. Unlike a
//! factorisation of speaker models, it knows which states a speaker never visited.

use crate::bases::linear::{flatten, inverse, leading, noise, sum_over};
use crate::bases::priors;
use attune_core::adapt::learning::{Observations, StoredPrior};
use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

const RANK: usize = 40;
const FACTORS: usize = 32;
const FIRST_ITERATIONS: usize = 4;
const LATER_ITERATIONS: usize = 2;
/// The prior precision of a regressor, for states that few speakers visit.
const RIDGE: f32 = 1000.0;

/// One speaker's offset in each state, with one precision for all dimensions.
pub(super) struct StateResiduals {
    precisions: DVector<f32>,
    /// Offsets times precisions: a row for each state.
    pulls: DMatrix<f32>,
}

impl StateResiduals {
    pub fn new(Observations { precision, pull }: &Observations) -> Self {
        let precisions = precision.row_mean_tr();
        let pulls = DMatrix::from_fn(pull.ncols(), pull.nrows(), |state, d| {
            pull[(d, state)] / precision[(d, state)].max(1e-20) * precisions[state]
        });
        Self { precisions, pulls }
    }
}

pub(super) struct StateFactors {
    /// A column for each state, and the strongest row first.
    pub regressors: DMatrix<f32>,
    /// The posterior mean and covariance of each speaker's weights, which are standard normal.
    speakers: Vec<(DMatrix<f32>, DMatrix<f32>)>,
}

impl StateFactors {
    pub fn fit(mut residuals: Vec<StateResiduals>, previous: Option<Self>) -> Self {
        centre(&mut residuals);
        let (states, dim) = residuals[0].pulls.shape();
        let rank = RANK.min(states / 2).min(residuals.len() * dim / 8).max(1);
        let (mut regressors, iterations) = match previous {
            Some(previous) => (previous.regressors, LATER_ITERATIONS),
            None => (noise(rank, states) * 0.02, FIRST_ITERATIONS),
        };
        for _ in 0..iterations {
            regressors = Self::expect(regressors, &residuals).maximise(&residuals);
        }
        Self::expect(regressors, &residuals)
    }

    fn expect(regressors: DMatrix<f32>, residuals: &[StateResiduals]) -> Self {
        let (rank, columns) = (regressors.nrows(), regressors.transpose());
        let posterior = |speaker: &StateResiduals| {
            let mut weighted = columns.clone();
            weighted
                .column_iter_mut()
                .for_each(|mut c| c.component_mul_assign(&speaker.precisions));
            let covariance = inverse(&(&regressors * weighted + DMatrix::identity(rank, rank)));
            (&covariance * (&regressors * &speaker.pulls), covariance)
        };
        Self { speakers: residuals.par_iter().map(posterior).collect(), regressors }
    }

    fn maximise(&self, residuals: &[StateResiduals]) -> DMatrix<f32> {
        let (rank, dim) = self.speakers[0].0.shape();
        let moment = |(mean, covariance): &(DMatrix<f32>, DMatrix<f32>)| {
            mean * mean.transpose() + covariance * dim as f32
        };
        let moments: Vec<_> = self.speakers.iter().map(moment).collect();
        let precisions = DMatrix::from_fn(residuals.len(), self.regressors.ncols(), |s, state| {
            residuals[s].precisions[state]
        });
        let grams = flatten(&moments) * precisions;
        let pairs = Vec::from_iter(self.speakers.iter().zip(residuals));
        let cross = sum_over(&pairs, |((mean, _), own)| &own.pulls * mean.transpose()).transpose();
        let solve = |state: usize| {
            let gram = DMatrix::from_column_slice(rank, rank, grams.column(state).as_slice());
            let padded = (gram + DMatrix::identity(rank, rank) * RIDGE).cholesky();
            padded.map_or(DVector::zeros(rank), |gram| gram.solve(&cross.column(state)))
        };
        let columns: Vec<_> = (0..cross.ncols()).into_par_iter().map(solve).collect();
        // Moving the weights' own covariance into the regressors speeds EM up many times.
        let covariance = moments.iter().sum::<DMatrix<f32>>() / (residuals.len() * dim) as f32;
        let root = covariance.cholesky().map_or(DMatrix::identity(rank, rank), |c| c.unpack());
        let regressors = root.transpose() * DMatrix::from_columns(&columns);
        leading(&(&regressors * regressors.transpose()), rank).1.transpose() * regressors
    }

    /// One training speaker's offsets: a column for each state.
    pub fn offsets(&self, speaker: usize) -> DMatrix<f32> {
        self.speakers[speaker].0.transpose() * &self.regressors
    }

    /// The prior on a new speaker's weights. `people` says who each training speaker is.
    pub fn prior(&self, people: &[usize]) -> StoredPrior {
        // Factors are sought in the metric of the offsets, where weak regressors count for little.
        let means = self.speakers.iter().map(|(mean, _)| self.scales() * mean);
        let samples: Vec<_> = people.iter().copied().zip(means).collect();
        let uncertainty =
            self.speakers.iter().map(|(_, c)| c).sum::<DMatrix<f32>>() / people.len() as f32;
        let uncertainty = (self.scales() * uncertainty * self.scales()).cast();
        priors::learn(&samples, &vec![uncertainty; samples[0].1.ncols()], FACTORS)
    }

    /// The regressors that [`StateFactors::prior`] is for: each row has a mean square of one.
    pub fn unit_regressors(&self) -> DMatrix<f32> {
        DMatrix::from_diagonal(&self.scales().diagonal().map(f32::recip)) * &self.regressors
    }

    fn scales(&self) -> DMatrix<f32> {
        let squares = self.regressors.map(|x| x * x).column_mean();
        DMatrix::from_diagonal(&squares.map(|square| square.sqrt().max(1e-10)))
    }
}

/// Takes out what all speakers share, which the Gaussians' new means absorb.
fn centre(residuals: &mut [StateResiduals]) {
    let precisions: DVector<f32> = residuals.iter().map(|speaker| &speaker.precisions).sum();
    let mut shared = sum_over(residuals, |speaker| speaker.pulls.clone());
    shared.column_iter_mut().for_each(|mut c| c.component_div_assign(&precisions.add_scalar(1e-6)));
    residuals.par_iter_mut().for_each(|speaker| {
        for (mut pulls, shared) in speaker.pulls.column_iter_mut().zip(shared.column_iter()) {
            pulls -= shared.component_mul(&speaker.precisions);
        }
    });
}
