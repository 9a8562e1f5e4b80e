//! The speaker-adaptively trained model (Anastasakos and others, 1996): the unadapted model's
//! Gaussians, re-estimated on speech from which each speaker's own traits were taken out.

use super::{
    ChannelSpread, Hierarchy, LEVELS, StateBasis, WEIGHT_FACTORS, WeightBasis, WeightFactors,
};
use crate::acoustic::{Gmm, GmmScorer, Parts};
use crate::estimation::{Exact, Learnt, Prior, Rounded, StoredPrior};
use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};

/// Differences from the unadapted model are stored to these steps. The means' step is in the
/// Gaussian's own standard deviations.
const MEAN_STEP: f32 = 0.18;
const LOG_VARIANCE_STEP: f32 = 0.22;
const LOG_WEIGHT_STEP: f32 = 0.2;
/// MAP's steps are measured on speakers that the model was fitted to. A stranger's are longer.
const STRANGER_VARIANCE: f32 = 3.0;

#[derive(Serialize, Deserialize)]
pub struct CanonicalFile {
    pub gaussians: Differences,
    pub channel: ChannelSpread,
    pub transform: StoredPrior,
    /// A column for each Gaussian.
    pub weight_loadings: Rounded,
    /// A column for each tied state.
    pub state_regressors: Rounded,
    pub state_prior: StoredPrior,
    pub step_variances: Exact,
}

#[derive(Serialize, Deserialize)]
pub struct Differences {
    means: Rounded,
    log_variances: Rounded,
    log_weights: Rounded,
}

impl CanonicalFile {
    pub const PART: &str = "canonical";

    pub fn differences(unadapted: &Gmm, canonical: &Gmm) -> Differences {
        let (dim, count) = (unadapted.dim, unadapted.gaussian_count());
        let means = DMatrix::from_fn(dim, count, |d, g| {
            (canonical.mean(g)[d] - unadapted.mean(g)[d]) / unadapted.variance(g)[d].sqrt()
        });
        let log_ratios = |new: &[f32], old: &[f32], step| {
            let ratios = new.iter().zip(old).map(|(new, old)| (new / old).ln());
            Rounded::new(&DMatrix::from_iterator(new.len() / count, count, ratios), step)
        };
        Differences {
            means: Rounded::new(&means, MEAN_STEP),
            log_variances: log_ratios(
                &canonical.variances,
                &unadapted.variances,
                LOG_VARIANCE_STEP,
            ),
            log_weights: log_ratios(&canonical.weights, &unadapted.weights, LOG_WEIGHT_STEP),
        }
    }
}

impl Differences {
    fn added_to(&self, unadapted: &Gmm) -> Option<Gmm> {
        let (dim, count) = (unadapted.dim, unadapted.gaussian_count());
        let mut gmm = unadapted.clone();
        let steps = self.means.with_shape(dim, count)?;
        for ((mean, step), variance) in gmm.means.iter_mut().zip(&steps).zip(&gmm.variances) {
            *mean += step * variance.sqrt();
        }
        let scale = |values: &mut [f32], logs: DMatrix<f32>| {
            values.iter_mut().zip(&logs).for_each(|(v, log)| *v *= log.clamp(-20.0, 20.0).exp());
        };
        scale(&mut gmm.variances, self.log_variances.with_shape(dim, count)?);
        scale(&mut gmm.weights, self.log_weights.with_shape(1, count)?);
        for state in 0..gmm.state_count() {
            let gaussians = gmm.gaussians_of(state);
            let total: f32 = gmm.weights[gaussians.clone()].iter().sum();
            gmm.weights[gaussians].iter_mut().for_each(|weight| *weight /= total);
        }
        Some(gmm)
    }
}

/// The speaker-neutral model, and how speakers depart from it.
pub struct Canonical {
    pub gmm: Gmm,
    pub scorer: GmmScorer,
    pub channel: ChannelSpread,
    pub transform: Prior,
    pub weights: WeightBasis,
    pub states: StateBasis,
    pub hierarchy: Hierarchy,
}

impl Learnt for CanonicalFile {
    const KIND: &'static str = "speaker-neutral model";
    type Ready = Canonical;

    fn unpack(self, parts: &Parts) -> Option<Canonical> {
        let model = parts.acoustic();
        let gmm = self.gaussians.added_to(&model.gmm)?;
        let loadings = self.weight_loadings.with_shape(WEIGHT_FACTORS, gmm.gaussian_count())?;
        let loadings =
            loadings.as_slice().chunks(WEIGHT_FACTORS).map(WeightFactors::from_column_slice);
        let regressors = self.state_regressors.with_columns(gmm.state_count())?;
        let variances = self.step_variances.with_shape(gmm.dim, LEVELS)?;
        (self.channel.is_sound() && variances.min() >= 0.0).then_some(Canonical {
            channel: self.channel,
            transform: self.transform.affine(gmm.dim)?,
            weights: WeightBasis { loadings: loadings.collect() },
            states: StateBasis::new(regressors, &self.state_prior, gmm.dim)?,
            hierarchy: Hierarchy::new(&model.hmm, variances * STRANGER_VARIANCE),
            scorer: GmmScorer::new(&gmm),
            gmm,
        })
    }
}
