//! The default method. It starts from a speaker-neutral model and adds, each under a prior learnt
//! from the training speakers: a feature transform, mixture weights, the two-mode estimate, and MAP
//! down the phonetic tree. A stage that the speech says little about stays at its prior.

use crate::Result;
use crate::acoustic::{Analysis, GmmScorer, Parts};
use crate::estimation::Learnt;
use crate::families::gmm::auto::{
    Canonical, CanonicalFile, Channel, Refinement, WEIGHT_FACTORS, WeightFactors, frame_weight,
    mixture_weights_by_map,
};
use crate::families::gmm::means::{implausible, is_plausible, no_speech, unadapted};
use crate::families::gmm::transform::Transform;
use crate::families::gmm::{
    FAMILY, FRAMES_PER_OBSERVATION, Space, Speech, Statistics, Sums, Target,
};
use crate::family::{Adapted, Example, Family, Method, Mixtures, Report, Voice};
use attune_hmm::features::Frames;
use attune_hmm::search::{Emissions, align};
use nalgebra::DMatrix;
use std::sync::Arc;

/// The speaker-neutral model fits nobody until it has been adapted on about this many frames.
const LEAST_FRAMES: usize = 30;
/// Passes over the frames for the transform, before and after re-alignment.
const PASSES: [usize; 2] = [2, 3];
/// Variances are widened for what is still unknown about the speaker: always by the first share,
/// and by the second at first, which halves after that many frames.
const LASTING_INFLATION: f32 = 0.08;
const EARLY_INFLATION: f32 = 0.17;
const INFLATION_HALVING_FRAMES: f32 = 400.0;

pub(super) const METHOD: Method = Method {
    name: "auto",
    title: "Automatic",
    summary: "Combines a feature transform, the two-mode estimate and MAP on a speaker-neutral \
              model, and lets your speech decide how far to take each.",
    parts: &[CanonicalFile::PART],
    adapt: |parts, sentences, _| adapt(parts, sentences, &[]),
    ..Method::PLAIN
};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stage {
    Channel,
    Transform,
    MixtureWeights,
    TwoMode,
    TreeMap,
    VarianceInflation,
}

pub(super) fn adapt(parts: &Parts, sentences: &[&Example], without: &[Stage]) -> Result<Adapted> {
    let has = |stage| !without.contains(&stage);
    let (space, canonical) = (Space::of(parts)?, CanonicalFile::load(parts, CanonicalFile::PART)?);
    let model = parts.acoustic();
    let channel = Channel::of(sentences.iter().map(|sentence| sentence.clip.cepstra()));
    let channel = has(Stage::Channel).then_some(channel);
    let features =
        Vec::from_iter(sentences.iter().map(|s| features(parts, &canonical, channel, &s.clip)));
    let mut alignments: Vec<_> = sentences.iter().map(|s| s.alignment.clone()).collect();
    // A sentence has a manner of its own, which only other sentences tell from its speaker's.
    let reliability = sentences.len() as f32 / (sentences.len() + 1) as f32;
    let gather = |alignments: &[_]| {
        let clips = features.iter().map(Arc::clone).zip(alignments);
        Speech::gather(space.dim(), clips, |_, _, length| reliability * frame_weight(length))
    };
    let spoken = |speech: &Speech| {
        speech.states.iter().filter(|&&state| !space.is_silent_state[usize::from(state)]).count()
    };

    let speech = gather(&alignments);
    match spoken(&speech) {
        0 => return Ok(no_speech()),
        frames @ ..LEAST_FRAMES => return Ok(unadapted(frames, "there is too little speech")),
        _ => {}
    }
    let mut speaker = Estimate::new(&space, &canonical, without);
    speaker.normalise(&speech, PASSES[0]);
    let transform = Transform::new(&space, &speaker.transform);
    for ((alignment, sentence), features) in alignments.iter_mut().zip(sentences).zip(&features) {
        let mut emissions = transform.emissions(&canonical.scorer, features);
        if let Ok(better) = align(&model.hmm, &sentence.transcript, &mut *emissions) {
            *alignment = better;
        }
    }
    let speech = gather(&alignments);
    let statistics = speaker.normalise(&speech, PASSES[1]);
    // Once the states have moved, an accent's frames are no longer lent to outlying Gaussians.
    let still = DMatrix::zeros(space.dim(), canonical.gmm.state_count());
    let moved = canonical.hierarchy.refine(&space, &statistics, &still).states;
    let statistics = speaker.hear(&speech, has(Stage::TreeMap).then_some(&moved));
    if has(Stage::MixtureWeights) {
        mixture_weights_by_map(&canonical.gmm, &statistics, &mut speaker.log_weight_offsets);
    }
    let shared = canonical.hierarchy.shared_by_states(&space, &statistics);
    let two_mode = has(Stage::TwoMode).then(|| canonical.states.fit(&shared)).flatten();
    let offsets = two_mode.as_ref().map_or(&still, |fit| &fit.offsets);
    let mut refinement = canonical.hierarchy.refine(&space, &statistics, offsets);
    if !has(Stage::TreeMap) {
        refinement.states.copy_from(offsets);
        refinement.gaussians.fill(0.0);
    }

    let frames = spoken(&speech);
    if !is_plausible(&refinement.states) || !is_plausible(&refinement.gaussians) {
        return Ok(implausible(frames));
    }

    let decided = refinement.decided.sum().round() as usize;
    let (rank, two_mode) = match two_mode {
        Some(fit) => (fit.rank, canonical.states.describe(&fit)),
        None => (0, "No two-mode estimate, because the speech is likelier without it".into()),
    };
    let report = Report {
        frames,
        free_parameters: speaker.transform.len() + WEIGHT_FACTORS + rank * space.dim() + decided,
        choices: vec![
            "A feature transform and mixture weights for the speaker-neutral model".into(),
            two_mode,
            format!("MAP from phones down to Gaussians, worth {decided} free parameters"),
        ],
        fallback: None,
    };
    let voice = Personal {
        scorer: speaker.scorer(&statistics, &refinement, frames),
        transform: Transform::new(&space, &speaker.transform),
        channel,
        canonical: canonical.clone(),
    };
    Ok(Adapted { voice: Arc::new(voice), report })
}

fn features(
    parts: &Parts,
    canonical: &Canonical,
    channel: Option<Channel>,
    clip: &Analysis,
) -> Arc<Frames> {
    match channel {
        Some(known) => {
            clip.shifted_features(parts, known.shift(&canonical.channel, clip.cepstra()))
        }
        None => clip.features(parts),
    }
}

/// The factor that variances are widened by after so many frames.
pub(super) fn variance_inflation(frames: usize) -> f32 {
    1.0 + (LASTING_INFLATION + EARLY_INFLATION / (1.0 + frames as f32 / INFLATION_HALVING_FRAMES))
}

/// The estimate so far.
struct Estimate<'a> {
    space: &'a Space,
    canonical: &'a Canonical,
    without: &'a [Stage],
    transform: DMatrix<f64>,
    factors: WeightFactors,
    log_weight_offsets: Vec<f32>,
}

impl<'a> Estimate<'a> {
    fn new(space: &'a Space, canonical: &'a Canonical, without: &'a [Stage]) -> Self {
        let transform = canonical.transform.mean.clone();
        Self {
            space,
            canonical,
            without,
            transform,
            factors: WeightFactors::zeros(),
            log_weight_offsets: Vec::new(),
        }
    }

    /// Improves the transform and then the weights, and gives the transformed frames' statistics.
    fn normalise(&mut self, speech: &Speech, passes: usize) -> Statistics {
        let Canonical { gmm, transform: prior, weights, .. } = self.canonical;
        let prior = (prior, FRAMES_PER_OBSERVATION);
        if !self.without.contains(&Stage::Transform)
            && let Some(better) = self.target().fit(speech, prior, &self.transform, passes)
        {
            self.transform = better;
        }
        let statistics = self.hear(speech, None);
        if !self.without.contains(&Stage::MixtureWeights) {
            self.factors = weights.fit(gmm, &statistics, self.factors);
        }
        self.log_weight_offsets = weights.log_weight_offsets(gmm, &self.factors);
        statistics
    }

    fn target(&self) -> Target<'_> {
        let Canonical { gmm, scorer, .. } = self.canonical;
        Target {
            space: self.space,
            gmm,
            scorer,
            log_weight_offsets: &self.log_weight_offsets,
            offsets: None,
        }
    }

    /// The transformed frames' statistics, shared out as if the states had moved by `offsets`.
    fn hear(&self, speech: &Speech, offsets: Option<&DMatrix<f32>>) -> Statistics {
        let target = self.target();
        let frames = target.normalise(speech, &self.transform);
        let shifted =
            offsets.map(|_| Target { offsets, ..target }.normalise(speech, &self.transform));
        let mut sums = Sums::new(target.gmm);
        speech.posteriors(
            shifted.as_ref().unwrap_or(&frames),
            target.scorer,
            target.log_weight_offsets,
            |t, g, share| {
                sums.add(&frames, t, g, share);
            },
        );
        sums.finish(target.gmm, self.space)
    }

    fn scorer(&self, statistics: &Statistics, refinement: &Refinement, frames: usize) -> GmmScorer {
        let inflates = !self.without.contains(&Stage::VarianceInflation);
        let inflation = if inflates { variance_inflation(frames) } else { 1.0 };
        let mut places = vec![None; self.space.gaussian_count()];
        statistics.gaussians.iter().enumerate().for_each(|(at, &g)| places[g] = Some(at));
        GmmScorer::changed(&self.canonical.gmm, |g, weight, mean, variance| {
            self.space.shift(mean, &refinement.states, self.space.states[g].into());
            if let Some(at) = places[g] {
                self.space.shift(mean, &refinement.gaussians, at);
            }
            *weight *= self.log_weight_offsets[g].exp();
            variance.iter_mut().for_each(|variance| *variance *= inflation);
        })
    }
}

struct Personal {
    canonical: Arc<Canonical>,
    channel: Option<Channel>,
    transform: Transform,
    scorer: GmmScorer,
}

impl Voice for Personal {
    fn family(&self, _: &Analysis) -> Option<&'static Family> {
        Some(&FAMILY)
    }

    fn clip_emissions<'a>(&'a self, parts: &'a Parts, clip: &Analysis) -> Box<dyn Emissions + 'a> {
        let features = features(parts, &self.canonical, self.channel, clip);
        self.transform.emissions(&self.scorer, &features)
    }

    fn mixtures<'a>(&'a self, parts: &'a Parts, clip: &Analysis) -> Option<Mixtures<'a>> {
        let features = features(parts, &self.canonical, self.channel, clip);
        Some((&self.scorer, self.transform.apply(&features).into()))
    }

    fn state_means(&self, _: &Parts) -> Option<Frames> {
        self.transform.state_means(&self.scorer)
    }
}
