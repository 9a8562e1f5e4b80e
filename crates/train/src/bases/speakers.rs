//! A model of each training speaker: 32-class MLLR, then MAP (Jeong, 2013, section 3).
//!
//! The paper's speakers have ten minutes each, and most of ours under one. So each transform is
//! shrunk towards the one above it (structural MAPLR: Siohan, Myrvoll and Lee, 2002), and a model
//! counts by its occupancy.

use super::SpeakerTakes;
use crate::Progress;
use attune_core::adapt::learning::{
    FRAMES_PER_OBSERVATION, RegressionTree, RowSystems, Space, Speech, Statistics, refinements,
};
use attune_core::model::Parts;
use nalgebra::DMatrix;
use rayon::prelude::*;

/// The prior variances of a transform's offset and of its other weights: for the global transform,
/// and for what a class adds to it.
const GLOBAL_VARIANCES: (f64, f64) = (0.05, 0.005);
const CLASS_VARIANCES: (f64, f64) = (0.05, 0.002);
/// A speaker with this many frames of speech counts half as much as one with unlimited speech.
const HALF_WEIGHT_FRAMES: f32 = 3000.0;
const TAU: f32 = 15.0;
/// MAP moves a Gaussian with fewer frames too little to be worth its memory.
const LEAST_COUNT: f32 = 0.5;

/// At most about `most` of a speaker's frames, evenly spread, without pauses.
pub(super) fn sample(space: &Space, speaker: &SpeakerTakes, most: usize) -> Speech {
    let stride = speaker.frames().div_ceil(most).max(1);
    let clips = speaker.takes.iter().map(|a| (&a.features, &a.alignment));
    Speech::gather(space.dim(), clips, |t, state, _| {
        f32::from(t % stride == 0 && !space.is_silent_state[usize::from(state)])
    })
}

/// Offsets from the unadapted model. All the means of all speakers would take gigabytes, so each
/// is kept as its transforms and MAP's further steps.
pub(super) struct SpeakerModel {
    pub global: DMatrix<f32>,
    pub classes: Vec<DMatrix<f32>>,
    pub refined: Vec<usize>,
    pub steps: DMatrix<f32>,
    /// Its share in every sum over speakers. The weights average 1.
    pub weight: f32,
    pub is_original: bool,
}

pub(super) struct SpeakerModels<'a> {
    pub space: &'a Space,
    pub tree: &'a RegressionTree,
    pub models: Vec<SpeakerModel>,
    /// The Gaussians of each class, silence aside, and their extended means.
    pub classes: Vec<(Vec<usize>, DMatrix<f32>)>,
}

impl<'a> SpeakerModels<'a> {
    pub fn new(
        parts: &Parts,
        space: &'a Space,
        tree: &'a RegressionTree,
        speakers: &[SpeakerTakes],
        progress: &dyn Progress,
    ) -> Self {
        progress.begin("Making a model of each speaker", speakers.len());
        let class = |mut members: Vec<usize>| {
            members.retain(|&g| !space.is_silent(g));
            let means = space.extended_means.select_columns(&members);
            (members, means)
        };
        let groups = space.group(0..space.gaussian_count(), &tree.classes);
        let classes = groups.into_iter().map(class).collect();
        let mut all = Self { space, tree, models: Vec::new(), classes };
        let model = |speaker: &SpeakerTakes| {
            let speech = sample(space, speaker, usize::MAX);
            let statistics =
                Statistics::gather(&parts.acoustic().gmm, space, &speech, parts.scorer());
            let (global, classes) = transforms(space, &statistics, tree);
            let steps = refinements(&statistics, &all.transformed(&classes), TAU);
            let kept = Vec::from_iter(
                (0..steps.ncols()).filter(|&at| statistics.counts[at] > LEAST_COUNT),
            );
            progress.advance();
            SpeakerModel {
                global,
                classes,
                weight: (speech.len() + 1) as f32 / (speech.len() as f32 + HALF_WEIGHT_FRAMES),
                is_original: speaker.is_original,
                refined: kept.iter().map(|&at| statistics.gaussians[at]).collect(),
                steps: steps.select_columns(&kept),
            }
        };
        all.models = speakers.par_iter().map(model).collect();
        let mean = all.models.iter().map(|model| model.weight).sum::<f32>() / speakers.len() as f32;
        all.models.iter_mut().for_each(|model| model.weight /= mean);
        all
    }

    fn transformed(&self, transforms: &[DMatrix<f32>]) -> DMatrix<f32> {
        let dim = self.space.dim();
        let mut offsets = DMatrix::zeros(dim, self.space.gaussian_count());
        for ((members, means), weights) in self.classes.iter().zip(transforms) {
            let moved = weights.transpose() * means;
            for (&g, offset) in members.iter().zip(moved.as_slice().chunks_exact(dim)) {
                offsets.as_mut_slice()[g * dim..][..dim].copy_from_slice(offset);
            }
        }
        offsets
    }

    /// One speaker's offsets in full, a column for each Gaussian, times the root of their weight:
    /// second moments of these are weighted ones.
    pub fn weighted_offsets(&self, model: &SpeakerModel) -> DMatrix<f32> {
        let mut offsets = self.transformed(&model.classes);
        for (&g, step) in model.refined.iter().zip(model.steps.column_iter()) {
            offsets.column_mut(g).axpy(1.0, &step, 1.0);
        }
        offsets * model.weight.sqrt()
    }
}

/// The global transform, and that of each class.
fn transforms(
    space: &Space,
    statistics: &Statistics,
    tree: &RegressionTree,
) -> (DMatrix<f32>, Vec<DMatrix<f32>>) {
    let classes = Vec::from_iter(statistics.systems_by_class(space, &tree.classes).map(|c| c.1));
    let mut root = classes[0].clone();
    classes[1..].iter().for_each(|systems| root.add(systems));
    let global = shrunk(root, &DMatrix::zeros(space.dim() + 1, space.dim()), GLOBAL_VARIANCES);
    let classes = classes.into_iter().map(|own| shrunk(own, &global, CLASS_VARIANCES).cast());
    (global.clone().cast(), classes.collect())
}

/// The most probable weights, when each varies about `mean` independently.
fn shrunk(mut systems: RowSystems, mean: &DMatrix<f64>, variances: (f64, f64)) -> DMatrix<f64> {
    for (d, gram) in systems.grams.iter_mut().enumerate() {
        for k in 0..mean.nrows() {
            let precision = FRAMES_PER_OBSERVATION / if k == 0 { variances.0 } else { variances.1 };
            gram[(k, k)] += precision;
            systems.cross[(k, d)] += precision * mean[(k, d)];
        }
    }
    systems.solve().unwrap_or_else(|| mean.clone())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_transform_moves_from_its_prior_to_the_likeliest_as_the_frames_grow() {
        let (prior, likeliest) = (DMatrix::repeat(2, 1, 1.0), DMatrix::repeat(2, 1, 5.0));
        let after = |frames: f64| {
            let grams = vec![DMatrix::identity(2, 2) * frames];
            shrunk(RowSystems { grams, cross: &likeliest * frames }, &prior, (1.0, 0.1))
        };
        assert!((after(0.0) - &prior).amax() < 1e-9 && (after(1e9) - &likeliest).amax() < 1e-6);
        assert!((after(FRAMES_PER_OBSERVATION)[0] - 3.0).abs() < 1e-9);
    }
}
