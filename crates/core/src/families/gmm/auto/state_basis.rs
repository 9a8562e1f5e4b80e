//! The two-mode estimate over tied states, with its rank and prior weight chosen by the marginal
//! likelihood of the adaptation speech: the choice that Jeong (2013) leaves open.

use crate::estimation::{Observations, Prior, RowSystems, StoredPrior};
use nalgebra::DMatrix;

/// The ranks that compete, as divisors of the stored rank.
const RANK_DIVISORS: [usize; 3] = [1, 2, 4];
/// The prior weight at which they compete, and what the winner's may be instead. None is below one,
/// because the marginal likelihood takes a sentence's own manner for the speaker's.
const USUAL_WEIGHT: f64 = 2.0;
const OTHER_WEIGHTS: [f64; 2] = [1.0, 4.0];

pub struct StateBasis {
    /// A column for each tied state.
    regressors: DMatrix<f32>,
    /// One entry for each of the ranks that compete.
    priors: Vec<Prior>,
}

pub(crate) struct StateFit {
    pub offsets: DMatrix<f32>,
    pub rank: usize,
    prior_weight: f64,
}

impl StateBasis {
    pub(super) fn new(regressors: DMatrix<f32>, prior: &StoredPrior, dim: usize) -> Option<Self> {
        let stored = regressors.nrows();
        let ranks = RANK_DIVISORS.iter().map(|divisor| stored / divisor).filter(|&rank| rank > 0);
        let priors = ranks.map(|rank| prior.leading(rank, stored, dim)).collect::<Option<_>>()?;
        Some(Self { regressors, priors })
    }

    pub(crate) fn describe(&self, fit: &StateFit) -> String {
        let (StateFit { rank, prior_weight, .. }, stored) = (fit, self.regressors.nrows());
        format!(
            "The two-mode estimate at rank {rank} of {stored} and prior weight {prior_weight}, \
             chosen by marginal likelihood"
        )
    }

    /// Returns `None` if the speech is likelier without this stage.
    pub(crate) fn fit(&self, states: &Observations) -> Option<StateFit> {
        let is_heard = |&state: &usize| states.precision[(0, state)] > 0.0;
        let heard: Vec<usize> = (0..self.regressors.ncols()).filter(is_heard).collect();
        let systems =
            RowSystems::new(&self.regressors.select_columns(&heard), &states.select(&heard));
        let judge = |at: usize, weight: f64| {
            let prior = &self.priors[at];
            let systems = systems.truncated(prior.mean.nrows());
            let posterior = prior.given(&systems.grams, weight)?;
            Some((posterior.evidence(&systems.cross), at, weight, posterior.solve(&systems.cross)))
        };
        let by_evidence = |a: &(f64, _, _, _), b: &(f64, _, _, _)| a.0.total_cmp(&b.0);
        let best =
            (0..self.priors.len()).filter_map(|at| judge(at, USUAL_WEIGHT)).max_by(by_evidence)?;
        let others = OTHER_WEIGHTS.map(|weight| judge(best.1, weight));
        let (evidence, _, prior_weight, weights) =
            others.into_iter().flatten().chain([best]).max_by(by_evidence)?;
        let rank = weights.nrows();
        let offsets = weights.cast::<f32>().transpose() * self.regressors.rows(0, rank);
        (evidence > 0.0).then_some(StateFit { offsets, rank, prior_weight })
    }
}
