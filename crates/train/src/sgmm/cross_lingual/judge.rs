//! Word error on the target language, with the speakers that choose settings kept apart from those
//! that are reported.

use super::Target;
use crate::{Progress, read_clips};
use attune_core::features::{Cepstra, Projection};
use attune_core::model::{Hmm, Parts, Unadapted, Voice};
use attune_core::score::WordErrors;
use attune_core::search::{DecodeOptions, Emissions, Pronouncer, Search};
use attune_core::sgmm::{ACOUSTIC_SCALE, Observations, Scorer, Selector, Sgmm};
use attune_core::text::{self, LanguageModel, Lexicon};
use attune_core::{Error, ErrorKind, Result};
use rayon::prelude::*;
use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

/// One in this many test speakers is for tuning.
const TUNING_EVERY: usize = 3;
/// Each baseline moves its language weight by this factor for as long as that helps.
const WEIGHT_STEP: f32 = 1.4;
const MOST_WEIGHT_STEPS: usize = 4;

struct Clip {
    speaker: String,
    words: Vec<String>,
    cepstra: Cepstra,
}

pub(super) struct Judge<'a> {
    /// The tuning speakers' clips come first.
    clips: Vec<Clip>,
    tuning: Range<usize>,
    reported: Range<usize>,
    lexicon: &'a Lexicon,
    language: Arc<LanguageModel>,
    progress: &'a dyn Progress,
}

pub(super) struct Scored {
    pub language_weight: f32,
    pub tuning: WordErrors,
    /// The errors in each reported utterance.
    pub reported: Vec<WordErrors>,
}

impl<'a> Judge<'a> {
    pub fn new(target: Target<'a>, progress: &'a dyn Progress) -> Result<Self> {
        let speakers: BTreeSet<&str> = target.test.iter().map(|u| u.speaker.as_str()).collect();
        let trained = &target.training.corpus.speakers;
        let refuse = |cause: String, remedy| Err(Error::new(ErrorKind::Mismatch, cause, remedy));
        if let Some(both) = trained.iter().find(|speaker| speakers.contains(speaker.name.as_str()))
        {
            let cause =
                format!("speaker {} is in both the training and the test speech", both.name);
            return refuse(cause, "Test on other speakers");
        }
        if speakers.len() < 2 {
            let remedy = "Give two or more in utt2spk, so that τ is not chosen on the one reported";
            return refuse("the test speech has only one speaker".into(), remedy);
        }
        let for_tuning: BTreeSet<&str> =
            speakers.into_iter().skip(1).step_by(TUNING_EVERY).collect();
        progress.begin("Reading the test speech", target.test.len());
        let mut clips = Vec::new();
        for (utterance, clip) in target.test.iter().zip(read_clips(target.test)) {
            clips.push(Clip {
                speaker: utterance.speaker.clone(),
                words: text::normalise_for(&utterance.text, target.lexicon),
                cepstra: Cepstra::new(&clip?.samples),
            });
            progress.advance();
        }
        clips.sort_by_key(|clip| !for_tuning.contains(clip.speaker.as_str()));
        let boundary = clips.partition_point(|clip| for_tuning.contains(clip.speaker.as_str()));
        let (tuning, reported) = (0..boundary, boundary..clips.len());
        let (lexicon, language) = (target.lexicon, Arc::new(target.language));
        Ok(Self { clips, tuning, reported, lexicon, language, progress })
    }

    /// The names of the tuning speakers and of the reported ones.
    pub fn speakers(&self) -> [Vec<String>; 2] {
        [self.tuning.clone(), self.reported.clone()].map(|clips| {
            let names = self.clips[clips].iter().map(|clip| clip.speaker.clone());
            names.collect::<BTreeSet<_>>().into_iter().collect()
        })
    }

    /// Sums the reported utterances' errors, in the order of the speakers' names.
    pub fn by_speaker(&self, errors: &[WordErrors]) -> Vec<usize> {
        let mut sums = BTreeMap::new();
        for (clip, errors) in self.clips[self.reported.clone()].iter().zip(errors) {
            *sums.entry(&clip.speaker).or_default() += errors.errors();
        }
        sums.into_values().collect()
    }

    pub fn gmm(&self, parts: &Parts) -> Result<Scored> {
        let model = parts.acoustic();
        let usual = DecodeOptions::for_features(&model.projection);
        let emissions =
            |at: usize| Unadapted.clip_emissions(parts, &self.clips[at].cepstra.clone().into());
        self.tune_and_score(|clips, weight| {
            self.errors((&model.hmm, usual), clips, weight, emissions)
        })
    }

    /// Prepares to test any SGMM that has the same background model as `model`.
    pub fn trial<'b>(&'b self, hmm: &'b Hmm, projection: &Projection, model: &Sgmm) -> Trial<'b> {
        let selector = Selector::new(&model.background);
        let observe = |clip: &Clip| selector.observe(projection.apply(&clip.cepstra.frames));
        Trial {
            judge: self,
            search: (hmm, DecodeOptions::for_features(projection)),
            observations: self.clips.par_iter().map(observe).collect(),
        }
    }

    fn tune_and_score(
        &self,
        errors: impl Fn(Range<usize>, f32) -> Result<Vec<WordErrors>>,
    ) -> Result<Scored> {
        self.progress.begin("Recognising the test speech", 1);
        let total = |weight| -> Result<WordErrors> {
            Ok(errors(self.tuning.clone(), weight)?.into_iter().sum())
        };
        let usual = DecodeOptions::default().language_weight;
        let (mut language_weight, mut tuning) = (usual, total(usual)?);
        for factor in [WEIGHT_STEP, 1.0 / WEIGHT_STEP] {
            for _ in 0..MOST_WEIGHT_STEPS {
                let attempt = total(language_weight * factor)?;
                if attempt.errors() >= tuning.errors() {
                    break;
                }
                (language_weight, tuning) = (language_weight * factor, attempt);
            }
            if language_weight != usual {
                break;
            }
        }
        let reported = errors(self.reported.clone(), language_weight)?;
        self.progress.advance();
        Ok(Scored { language_weight, tuning, reported })
    }

    fn errors<'e>(
        &self,
        (hmm, usual): (&Hmm, DecodeOptions),
        clips: Range<usize>,
        language_weight: f32,
        emissions: impl Fn(usize) -> Box<dyn Emissions + 'e>,
    ) -> Result<Vec<WordErrors>> {
        // A heavier language model needs a wider beam, or no new word would survive its cost.
        let beam = usual.beam * (language_weight / usual.language_weight).max(1.0);
        let options = DecodeOptions { language_weight, beam, ..usual };
        let pronouncer = Pronouncer::new(hmm.phones(), self.lexicon, None);
        let mut search = Search::new(hmm, &pronouncer, self.language.clone(), options)?;
        let errors = |at: usize| {
            WordErrors::between(&self.clips[at].words, &search.decode(&mut *emissions(at)).words)
        };
        Ok(clips.map(errors).collect())
    }
}

/// The test speech with its Gaussians selected.
pub(super) struct Trial<'a> {
    judge: &'a Judge<'a>,
    search: (&'a Hmm, DecodeOptions),
    observations: Vec<Observations>,
}

impl Trial<'_> {
    pub fn tune_and_score(&self, model: &Sgmm) -> Result<Scored> {
        self.judge.tune_and_score(|clips, weight| self.errors(model, clips, weight))
    }

    pub fn tuning_errors(&self, model: &Sgmm, language_weight: f32) -> Result<WordErrors> {
        Ok(self.errors(model, self.judge.tuning.clone(), language_weight)?.into_iter().sum())
    }

    pub fn reported_errors(&self, model: &Sgmm, language_weight: f32) -> Result<Vec<WordErrors>> {
        self.errors(model, self.judge.reported.clone(), language_weight)
    }

    fn errors(&self, model: &Sgmm, clips: Range<usize>, weight: f32) -> Result<Vec<WordErrors>> {
        let scorer = Scorer::new(model);
        self.judge.errors(self.search, clips, weight, |at| {
            Box::new(scorer.emissions(Cow::Borrowed(&self.observations[at]), None, ACOUSTIC_SCALE))
        })
    }
}
