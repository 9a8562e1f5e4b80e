//! Learns how the training speakers differ: the bases and priors of the adaptation methods.

mod canonical;
mod content;
mod factorise;
mod linear;
mod priors;
mod speakers;
mod voices;

use crate::corpus::Aligned;
use crate::{PartFiles, Progress, Training};
use attune_core::Result;
use attune_core::adapt::learning::{
    CLASSES, CanonicalFile, ContentBasis, Factors, Learnt, Space, StoredPrior, TransformPrior,
    VoiceTransforms,
};
use attune_core::model::Parts;
use content::Content;
use speakers::SpeakerModels;
use std::cmp::Reverse;

/// The speaker models are of every person as recorded and of some simulated copies, up to this
/// many in all. More would cost time and change the leading directions very little.
const MOST_SPEAKER_MODELS: usize = 640;

/// The parts that the adaptation methods need. Ranks shrink to fit a small corpus or model.
pub fn learn(parts: &Parts, training: &Training, progress: &dyn Progress) -> Result<PartFiles> {
    let aligned = training.align(parts, progress)?;
    let speaker = |takes| SpeakerTakes::new(training, takes);
    let speakers: Vec<_> =
        aligned.chunk_by(|a, b| a.take.speaker == b.take.speaker).map(speaker).collect();
    let (space, chosen) = (Space::of(parts)?, choose(&speakers));
    let checkpoints = training.checkpoints.depending_on(parts.id());

    let canonical = checkpoints.step("canonical-part", || {
        Ok(canonical::learn(parts, &space, &speakers, progress).into_file(parts))
    })?;
    let fmllr = checkpoints.step("fmllr", || {
        Ok(priors::feature_transforms(parts, &space, &chosen, progress).into_file(parts))
    })?;
    let bases =
        checkpoints.step("bases", || Ok(from_speaker_models(parts, &space, &chosen, progress)))?;
    let own = [(CanonicalFile::PART, canonical), (TransformPrior::PART, fmllr)];
    Ok(own.into_iter().chain(FROM_SPEAKER_MODELS.into_iter().zip(bases)).collect())
}

const FROM_SPEAKER_MODELS: [&str; 7] = [
    StoredPrior::MAPLR,
    VoiceTransforms::EIGENVOICES,
    VoiceTransforms::REFERENCES,
    Factors::TUCKER,
    Factors::TWO_MODE,
    Factors::SYMMETRIC,
    ContentBasis::PART,
];

/// The files of [`FROM_SPEAKER_MODELS`], in that order.
fn from_speaker_models(
    parts: &Parts,
    space: &Space,
    speakers: &[SpeakerTakes],
    progress: &dyn Progress,
) -> [Vec<u8>; 7] {
    let tree = space.regression_tree(parts.acoustic(), CLASSES);
    let models = SpeakerModels::new(parts, space, &tree, speakers, progress);
    let content = Content::new(&models, progress);
    progress.begin("Factorising the speaker models", 1);
    let tucker = factorise::tucker(&content);
    let files = [
        priors::mean_transforms(&models).into_file(parts),
        voices::eigenvoices(&models, content.energy()).into_file(parts),
        voices::references(&models, &content).into_file(parts),
        tucker.stored(&[]).into_file(parts),
        factorise::two_mode(&content, &tucker).into_file(parts),
        factorise::symmetric(&content).into_file(parts),
        content.stored().into_file(parts),
    ];
    progress.advance();
    files
}

/// The takes of one person, as recorded or as one simulated copy.
#[derive(Clone, Copy)]
struct SpeakerTakes<'a> {
    takes: &'a [Aligned<'a>],
    person: usize,
    is_original: bool,
}

impl<'a> SpeakerTakes<'a> {
    fn new(training: &Training, takes: &'a [Aligned<'a>]) -> Self {
        let speaker = &training.corpus.speakers[takes[0].take.speaker];
        Self { takes, person: speaker.person, is_original: speaker.is_original() }
    }

    fn frames(&self) -> usize {
        self.takes.iter().map(|aligned| aligned.take.cepstra.frames.len()).sum()
    }
}

/// The speakers to make models of: people before copies, and then those who say most.
fn choose<'a>(speakers: &[SpeakerTakes<'a>]) -> Vec<SpeakerTakes<'a>> {
    let mut chosen = speakers.to_vec();
    chosen.sort_by_cached_key(|speaker| Reverse((speaker.is_original, speaker.frames())));
    chosen.truncate(MOST_SPEAKER_MODELS);
    chosen
}
