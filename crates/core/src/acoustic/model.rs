//! The unadapted model and its stored form.

use super::Gmm;
use crate::Result;
use attune_base::store::{Quantised, Stored, require};
use attune_hmm::features::{CEPSTRA, Cepstra, Frames, Projection};
use attune_hmm::topology::Hmm;
use serde::{Deserialize, Serialize};

/// Means are stored to this fraction of a typical standard deviation, and log variances and log
/// weights to these steps.
const MEAN_STEP: f32 = 0.2;
const LOG_VARIANCE_STEP: f32 = 0.25;
const LOG_WEIGHT_STEP: f32 = 0.1;

/// The speaker-independent GMM-HMM that every adaptation method starts from.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct AcousticModel {
    pub hmm: Hmm,
    pub projection: Projection,
    pub gmm: Gmm,
}

impl AcousticModel {
    pub fn features(&self, cepstra: &Cepstra) -> Frames {
        self.projection.apply(&cepstra.frames)
    }

    /// The features of `cepstra` with `shift` added to every frame.
    pub(crate) fn shifted_features(&self, cepstra: &Cepstra, shift: &[f32; CEPSTRA]) -> Frames {
        let mut shifted = cepstra.frames.clone();
        shifted.rows_mut().for_each(|frame| attune_kernels::add(frame, shift));
        self.projection.apply(&shifted)
    }

    /// The quantised file. Reading it back rounds the Gaussians, so anything that depends on them
    /// must be learnt from the model as read.
    pub fn to_bytes(&self) -> Vec<u8> {
        let Self { hmm, projection, gmm } = self;
        let deviations = gmm.typical_deviations();
        let scaled: Vec<f32> =
            gmm.means.iter().zip(deviations.iter().cycle()).map(|(m, s)| m / s).collect();
        let logs = |values: &[f32]| values.iter().map(|v| v.ln()).collect::<Vec<_>>();
        let file = AcousticFile {
            hmm: hmm.clone(),
            projection: projection.clone(),
            sizes: gmm.starts.windows(2).map(|pair| (pair[1] - pair[0]) as u16).collect(),
            log_weights: Quantised::new(&logs(&gmm.weights), 1, LOG_WEIGHT_STEP),
            scaled_means: Quantised::new(&scaled, gmm.dim, MEAN_STEP),
            log_variances: Quantised::new(&logs(&gmm.variances), gmm.dim, LOG_VARIANCE_STEP),
            deviations,
        };
        file.to_bytes()
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let file = AcousticFile::from_bytes(bytes)?;
        let exponentials = |logs: &Quantised| {
            logs.values().into_iter().map(|v| v.clamp(-30.0, 30.0).exp()).collect()
        };
        let mut starts = vec![0];
        file.sizes.iter().for_each(|&size| starts.push(starts[starts.len() - 1] + u32::from(size)));
        let scaled = file.scaled_means.values();
        let mut gmm = Gmm {
            dim: file.projection.dim(),
            starts,
            weights: Vec::new(),
            means: scaled.iter().zip(file.deviations.iter().cycle()).map(|(m, s)| m * s).collect(),
            variances: exponentials(&file.log_variances),
        };
        let mut weights: Vec<f32> = exponentials(&file.log_weights);
        gmm.normalise(&mut weights);
        gmm.weights = weights;
        Ok(Self { hmm: file.hmm, projection: file.projection, gmm })
    }
}

#[derive(Serialize, Deserialize)]
struct AcousticFile {
    hmm: Hmm,
    projection: Projection,
    /// Gaussians in each state.
    sizes: Vec<u16>,
    deviations: Vec<f32>,
    log_weights: Quantised,
    scaled_means: Quantised,
    log_variances: Quantised,
}

impl Stored for AcousticFile {
    const KIND: &'static str = "acoustic model";
    const VERSION: u16 = 1;

    fn check(&self) -> Result<(), String> {
        self.hmm.check()?;
        require(self.projection.is_well_formed(), "its feature projection is not a matrix")?;
        require(
            self.sizes.len() == self.hmm.state_count() && !self.sizes.contains(&0),
            "a state has no Gaussians",
        )?;
        let dim = self.projection.dim();
        let gaussians = self.sizes.iter().map(|&size| usize::from(size)).sum();
        let shaped = self.log_weights.has_shape(gaussians, 1)
            && self.scaled_means.has_shape(gaussians, dim)
            && self.log_variances.has_shape(gaussians, dim)
            && self.deviations.len() == dim
            && self.deviations.iter().all(|s| s.is_finite());
        require(shaped, "its Gaussians do not match its states")
    }
}
