//! Whole voices, each stored as one transform per regression class instead of as means (Au Yeung
//! and Siu, section 3.1).

use crate::acoustic::{Gmm, Parts};
use crate::estimation::{Learnt, Rounded, SharedSystem};
use crate::families::gmm::{Space, Statistics};
use nalgebra::{DMatrix, DVector};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct VoiceTransforms {
    /// The regression class of each tied state.
    pub classes: Vec<u8>,
    /// In each row one voice: its weights on the extended means, class after class.
    pub voices: Rounded,
    /// For eigenvoices, the variance among speakers that each explains, per element of the means.
    pub variances: Vec<f32>,
    /// The variance among speakers in all, in the same units.
    pub total_variance: f32,
}

impl VoiceTransforms {
    pub const EIGENVOICES: &str = "eigenvoices";
    pub const REFERENCES: &str = "reference-speakers";
}

pub struct Voices {
    pub(crate) classes: Vec<u8>,
    /// For each class, one voice in each column.
    pub(crate) transforms: Vec<DMatrix<f32>>,
    pub variances: Vec<f32>,
    pub total_variance: f32,
}

impl Learnt for VoiceTransforms {
    const KIND: &'static str = "set of voices";
    type Ready = Voices;

    fn unpack(self, parts: &Parts) -> Option<Voices> {
        let Self { classes, voices, variances, total_variance } = self;
        let gmm = &parts.acoustic().gmm;
        let (count, size) = (usize::from(*classes.iter().max()?) + 1, (gmm.dim + 1) * gmm.dim);
        let voices = voices.with_columns(count * size).filter(|voices| !voices.is_empty())?;
        let transforms = (0..count).map(|c| voices.columns(c * size, size).transpose()).collect();
        let is_sound = classes.len() == gmm.state_count()
            && variances.iter().chain([&total_variance]).all(|v| (0.0..1e6).contains(v));
        is_sound.then_some(Voices { classes, transforms, variances, total_variance })
    }
}

impl Voices {
    pub fn count(&self) -> usize {
        self.transforms[0].ncols()
    }

    /// In each column, how far one voice moves the mean of a state.
    pub fn state_offsets(&self, space: &Space, gmm: &Gmm, state: usize) -> DMatrix<f32> {
        let gaussians = gmm.gaussians_of(state);
        let weights = DVector::from_column_slice(&gmm.weights[gaussians.clone()]);
        let mean = space.extended_means.columns_range(gaussians) * weights;
        let voices = &self.transforms[usize::from(self.classes[state])];
        DMatrix::from_fn(space.dim(), self.count(), |d, voice| {
            voices.column(voice).rows(d * mean.len(), mean.len()).dot(&mean)
        })
    }

    /// The unadapted model's own means as a voice, and then the first `count` voices.
    pub(crate) fn with_unadapted(&self, space: &Space, count: usize) -> Self {
        let extend = |offsets: &DMatrix<f32>| {
            let mut voices = offsets.columns(0, count).into_owned().insert_column(0, 0.0);
            voices.column_mut(0).copy_from_slice(space.identity.as_slice());
            voices
        };
        Self {
            classes: self.classes.clone(),
            transforms: self.transforms.iter().map(extend).collect(),
            variances: Vec::new(),
            total_variance: self.total_variance,
        }
    }

    /// The system for a blend of the first `count` voices.
    pub(crate) fn system(&self, space: &Space, heard: &Statistics, count: usize) -> SharedSystem {
        let mut system = SharedSystem::zeros(count);
        let classes = heard.systems_by_class(space, &self.classes).zip(&self.transforms);
        for ((_, systems), voices) in classes.filter(|((frames, _), _)| *frames > 0.0) {
            system.add(&systems, voices);
        }
        system
    }

    pub(crate) fn offsets(&self, space: &Space, blend: &DVector<f64>) -> DMatrix<f32> {
        let blended = |voices| SharedSystem::blend(voices, blend, space.dim());
        space.offsets_by_class(&self.classes, &Vec::from_iter(self.transforms.iter().map(blended)))
    }
}
