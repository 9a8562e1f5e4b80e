//! A model of each training speaker: 32-class MLLR, then MAP (Jeong, 2013, section 3).

use super::Speaker;
use crate::Progress;
use attune_core::adapt::learning::{
    RegressionTree, Space, Speech, Statistics, TreeTransforms, refinements,
};
use attune_core::model::Parts;
use nalgebra::DMatrix;
use rayon::prelude::*;

const MOST_FRAMES: usize = 20_000;
const TAU: f32 = 15.0;
/// MAP moves a Gaussian with fewer frames too little to be worth its memory.
const LEAST_COUNT: f32 = 0.5;

/// At most about `most` of a speaker's frames, evenly spread, without pauses.
pub(super) fn sample(space: &Space, speaker: &Speaker, most: usize) -> Speech {
    let stride = speaker.frames().div_ceil(most).max(1);
    let clips = speaker.takes.iter().map(|a| (a.features.clone(), &a.alignment));
    Speech::gather(space.dim(), clips, |t, state, _| {
        f32::from(t % stride == 0 && !space.is_silent_state[usize::from(state)])
    })
}

/// Offsets from the unadapted model. All the means of all speakers would take gigabytes, so each
/// is kept as its transforms and MAP's further steps.
pub(super) struct SpeakerModel {
    pub transforms: TreeTransforms,
    pub refined: Vec<usize>,
    pub steps: DMatrix<f32>,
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
        speakers: &[Speaker],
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
        let model = |speaker: &Speaker| {
            let speech = sample(space, speaker, MOST_FRAMES);
            let heard = Statistics::gather(&parts.acoustic().gmm, space, &speech, parts.scorer());
            let transforms = TreeTransforms::new(space, &heard, tree);
            let steps = refinements(&heard, &all.transformed(&transforms), TAU);
            let kept =
                Vec::from_iter((0..steps.ncols()).filter(|&at| heard.counts[at] > LEAST_COUNT));
            progress.advance();
            SpeakerModel {
                transforms,
                refined: kept.iter().map(|&at| heard.gaussians[at]).collect(),
                steps: steps.select_columns(&kept),
            }
        };
        all.models = speakers.par_iter().map(model).collect();
        all
    }

    fn transformed(&self, transforms: &TreeTransforms) -> DMatrix<f32> {
        let dim = self.space.dim();
        let mut offsets = DMatrix::zeros(dim, self.space.gaussian_count());
        for ((members, means), weights) in self.classes.iter().zip(&transforms.classes) {
            let moved = weights.transpose() * means;
            for (&g, offset) in members.iter().zip(moved.as_slice().chunks_exact(dim)) {
                offsets.as_mut_slice()[g * dim..][..dim].copy_from_slice(offset);
            }
        }
        offsets
    }

    /// One speaker's offsets in full: a column for each Gaussian.
    pub fn offsets(&self, model: &SpeakerModel) -> DMatrix<f32> {
        let mut offsets = self.transformed(&model.transforms);
        for (&g, step) in model.refined.iter().zip(model.steps.column_iter()) {
            offsets.column_mut(g).axpy(1.0, &step, 1.0);
        }
        offsets
    }
}
