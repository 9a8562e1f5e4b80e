//! Feature-space MLLR on the unadapted model, under a prior whose leading directions are learnt
//! from the training speakers' transforms.

use super::mllr::Shape;
use super::{LEARNT_PRIOR, prior_weight};
use crate::Result;
use crate::acoustic::{Analysis, Parts};
use crate::estimation::Learnt;
use crate::families::gmm::means::{no_speech, unadapted};
use crate::families::gmm::transform::Transform;
use crate::families::gmm::{
    Estimate, FAMILY, FRAMES_PER_OBSERVATION, Space, Speech, Target, TransformPrior,
};
use crate::family::{Adapted, Example, Family, Method, Mixtures, Settings, Voice};
use attune_hmm::features::Frames;
use attune_hmm::search::Emissions;
use std::sync::Arc;

const PASSES: usize = 5;
/// Below this weight the prior no longer stands in for missing speech.
const FEEBLE_PRIOR: f64 = 1e-3;

pub(super) const METHOD: Method = Method {
    name: "fmllr",
    title: "fMLLR",
    summary: "Transforms your speech towards the model instead of the model towards you, so it \
              corrects spread as well as position. Kaldi's workhorse.",
    parts: &[TransformPrior::PART],
    prior_weight: Some(LEARNT_PRIOR),
    adapt,
    ..Method::PLAIN
};

fn adapt(parts: &Parts, sentences: &[&Example], settings: &Settings) -> Result<Adapted> {
    let (space, prior) = (Space::of(parts)?, TransformPrior::load(parts, TransformPrior::PART)?);
    let target = Target::unadapted(parts, &space);
    let speech = Speech::without_pauses(parts, &space, sentences, None);
    if speech.is_empty() {
        return Ok(no_speech());
    }
    let mut estimate = Estimate { free_parameters: prior.mean.len(), ..Estimate::default() };
    let mut weight = prior_weight(settings, LEARNT_PRIOR);
    if weight < FEEBLE_PRIOR && (speech.len() as f64) < Shape::Full.least_frames() {
        weight = LEARNT_PRIOR.default.into();
        let kept =
            "there is too little speech to do without the prior, so it kept its usual weight";
        estimate.fallbacks.push(kept.into());
    }
    let weighted = (&*prior, weight * FRAMES_PER_OBSERVATION);
    let Some(first) = target.fit(&speech, weighted, &prior.mean, PASSES) else {
        return Ok(unadapted(speech.len(), "the speech is too uniform to fix a transform"));
    };
    let voice = Transformed(Transform::new(&space, &first));
    let speech = Speech::without_pauses(parts, &space, sentences, Some(&voice));
    let weights = target.fit(&speech, weighted, &first, PASSES).unwrap_or(first);
    let voice = Arc::new(Transformed(Transform::new(&space, &weights)));
    Ok(Adapted { voice, report: estimate.report(speech.len()) })
}

struct Transformed(Transform);

impl Voice for Transformed {
    fn family(&self, _: &Analysis) -> Option<&'static Family> {
        Some(&FAMILY)
    }

    fn clip_emissions<'a>(&'a self, parts: &'a Parts, clip: &Analysis) -> Box<dyn Emissions + 'a> {
        self.0.emissions(parts.scorer(), &clip.features(parts))
    }

    fn mixtures<'a>(&'a self, parts: &'a Parts, clip: &Analysis) -> Option<Mixtures<'a>> {
        Some((parts.scorer(), self.0.apply(&clip.features(parts)).into()))
    }

    fn state_means(&self, parts: &Parts) -> Option<Frames> {
        self.0.state_means(parts.scorer())
    }
}
