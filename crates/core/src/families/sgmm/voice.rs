//! The SGMM behind the interface that all model families share.

use super::{FAMILY, PART, Scorer, Selector, Sgmm};
use crate::Result;
use crate::acoustic::{Analysis, Parts};
use crate::family::{Family, Voice};
use attune_hmm::features::Frames;
use attune_hmm::search::Emissions;
use nalgebra::DMatrix;
use std::borrow::Cow;
use std::sync::Arc;

/// Full covariances count correlated features once, so an SGMM's log-likelihoods lie closer together
/// than a GMM's. They are scaled by this much in a search whose weights were set for the GMM.
pub const ACOUSTIC_SCALE: f32 = 1.3;

/// The part, ready to score.
pub(super) struct Loaded {
    pub model: Sgmm,
    pub selector: Arc<Selector>,
    pub scorer: Arc<Scorer>,
}

impl Loaded {
    pub fn of(parts: &Parts) -> Result<Arc<Self>> {
        parts.derive(PART, || {
            let model = Sgmm::of(parts)?;
            let selector = Arc::new(Selector::new(&model.background));
            Ok(Self { selector, scorer: Arc::new(Scorer::new(&model)), model })
        })
    }

    pub fn unadapted(&self) -> SgmmVoice {
        SgmmVoice { selector: self.selector.clone(), scorer: self.scorer.clone(), offsets: None }
    }
}

pub(super) struct SgmmVoice {
    selector: Arc<Selector>,
    pub scorer: Arc<Scorer>,
    /// The speaker's `N_i v`, one to a column.
    pub offsets: Option<DMatrix<f32>>,
}

impl Voice for SgmmVoice {
    fn family(&self, _: &Analysis) -> Option<&'static Family> {
        Some(&FAMILY)
    }

    fn clip_emissions<'a>(&'a self, parts: &'a Parts, clip: &Analysis) -> Box<dyn Emissions + 'a> {
        let observations = self.selector.observe(Frames::clone(&clip.features(parts)));
        Box::new(self.scorer.emissions(Cow::Owned(observations), self.offsets.as_ref(), 1.0))
    }
}
