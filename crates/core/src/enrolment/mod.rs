//! From a person's recordings and texts to the takes that are learnt from, and whether they help.
//!
//! A long recording goes through `cutting`, and a short one through `screening`. Without a text
//! it is labelled by the best model that is loaded. `copies` keeps each stretch of speech to one
//! take, `budget` chooses the takes that train a network, and `cross_validation` tests them on
//! `folds`.

mod background;
mod budget;
mod copies;
mod cross_validation;
mod cutting;
pub mod folds;
mod screening;
mod verdict;

pub use budget::{BUDGET_SECONDS, known_to, trainer, within_budget};
pub use copies::share_speech;
pub use cross_validation::{CrossValidation, HeldOut};
pub use cutting::{Cuts, Wanted, Window, cut, needs_cutting};
pub use verdict::{Heard, Verdict};

use crate::acoustic::Analysis;
use crate::engine::Recogniser;
use crate::families::neural::{self, Windows};
use crate::families::{gmm, joint};
use crate::family::{Example, Family};
use crate::idiolect::OwnWords;
use crate::pipeline::Vocabulary;
use crate::speaker::Speaker;
use crate::{Error, ErrorKind, Result, SAMPLE_RATE};
use attune_transcript::{NamedSpeech, Origin, speech_in};

/// A recording of any length, as a person hands it over.
pub struct Recording<'a> {
    pub clip: &'a Analysis,
    /// Fails if the audio is too distorted to learn from.
    pub fitness: Result<()>,
    /// Plain text or subtitles. Without one, the recogniser's guess is used.
    pub text: Option<&'a str>,
    /// Whether to take the person's word for the text and the audio.
    pub insists: bool,
    /// The seconds from the start after which the recording is not used.
    pub until: Option<f64>,
    /// The one person to learn, by the name that the text gives them.
    pub speaker: Option<&'a str>,
}

/// The takes that one recording gave, and sentences about what was left out or replaced.
#[derive(Default)]
pub struct Added {
    pub takes: Vec<Example>,
    pub notes: Vec<String>,
}

/// One person's takes, oldest first.
#[derive(Default)]
pub struct Enrolment {
    takes: Vec<Example>,
    /// The number of takes that it began with, unless one has been replaced since.
    known: Option<usize>,
    labeller: Option<Speaker>,
}

impl Enrolment {
    /// Goes on from the takes of a profile.
    pub fn new(takes: Vec<Example>) -> Self {
        Self { known: Some(takes.len()), takes, labeller: None }
    }

    pub fn takes(&self) -> Vec<&Example> {
        self.takes.iter().collect()
    }

    /// The number of takes that it began with, if they are all still there.
    pub fn known(&self) -> Option<usize> {
        self.known
    }

    /// Lets `speaker` guess the words of recordings without a text, unless a better model is loaded.
    pub fn label_with(&mut self, recogniser: &Recogniser, speaker: &Speaker) {
        if best_family(recogniser).is_none_or(|best| best.name == speaker.family().name) {
            self.labeller.get_or_insert_with(|| speaker.clone());
        }
    }

    /// Fails, with the first reason, if no part of the recording can be used.
    pub fn add(&mut self, recogniser: &Recogniser, recording: Recording) -> Result<Added> {
        let Recording { clip, fitness, text, insists, until, speaker } = recording;
        fitness.or_else(|error| insists.then_some(()).ok_or(error))?;
        let opening = until.and_then(|seconds| {
            let samples = clip.samples()?.get(..(seconds * f64::from(SAMPLE_RATE)) as usize)?;
            Some(Analysis::new(samples.into()))
        });
        let (clip, mut added) = (opening.as_ref().unwrap_or(clip), Added::default());
        let is_long = clip.samples().is_some_and(|samples| needs_cutting(samples));
        added.notes.extend(text.filter(|_| speaker.is_none()).and_then(several_people));
        let candidates = match text {
            None => self.label(recogniser, clip)?,
            Some(text) if is_long || opening.is_some() || speaker.is_some() => {
                let wanted = Wanted { is_opening: opening.is_some(), speaker };
                let Cuts { windows, note } = cut(recogniser, clip, text, wanted)?;
                added.notes.extend(note);
                let confirmed = |Window { samples, text }| {
                    Ok(take(recogniser, &Analysis::new(samples), &text, Origin::Confirmed)?.0)
                };
                windows.into_iter().map(confirmed).collect()
            }
            Some(text) => {
                let origin = if insists { Origin::Confirmed } else { Origin::Given };
                let (take, note) = take(recogniser, clip, text, origin)?;
                added.notes.extend(note);
                vec![Ok(take)]
            }
        };
        self.keep(candidates, added)
    }

    fn label(&mut self, recogniser: &Recogniser, clip: &Analysis) -> Result<Vec<Result<Example>>> {
        let unadapted = || {
            let family = best_family(recogniser).unwrap_or(&gmm::FAMILY);
            Speaker::unadapted(recogniser, family, &OwnWords::default())
        };
        let labeller = self.labeller.take().map_or_else(unadapted, Ok)?;
        let mut pipeline =
            self.labeller.insert(labeller).pipeline(recogniser, &Vocabulary::Free)?;
        let segmenter = pipeline.listener().segmenter();
        let mut label = |clip: &Analysis| pipeline.label(clip).map(without_samples);
        Ok(match clip.samples().filter(|samples| needs_cutting(samples)) {
            Some(all) => segmenter.cut(all).map(|one| label(&Analysis::new(one.samples))).collect(),
            None => vec![label(clip)],
        })
    }

    fn keep(&mut self, candidates: Vec<Result<Example>>, mut added: Added) -> Result<Added> {
        let (count, known, mut refusals) = (candidates.len(), self.takes.len(), Vec::new());
        for candidate in candidates {
            match candidate.and_then(|take| copies::insert(&mut self.takes, take)) {
                Ok(take) => added.takes.push(take.clone()),
                Err(error) => refusals.push(error),
            }
        }
        if added.takes.is_empty() {
            let silent =
                || Error::new(ErrorKind::NoSpeech, "it holds no speech", "Record it again");
            return Err(refusals.into_iter().next().unwrap_or_else(silent));
        }
        for alike in refusals.chunk_by(|a, b| a == b) {
            added.notes.push(format!(
                "Left out, {} of {count} passages: {}",
                alike.len(),
                alike[0]
            ));
        }
        if self.takes.len() < known + added.takes.len() {
            self.known = None;
            added.notes.push("Its text replaces the one that this speech had before.".into());
        }
        Ok(added)
    }
}

/// A warning, if the text names more than one speaker.
fn several_people(text: &str) -> Option<String> {
    let speech = NamedSpeech::read(text).ok()?;
    let names = Some(speech.names()).filter(|names| names.len() > 1)?.join(", ");
    Some(format!(
        "The recording has several people ({names}), who will share one profile. To learn one \
         alone, name that speaker (`--speaker NAME`)."
    ))
}

/// A short clip as one take, and a warning if part of it was left out. Only a text that is
/// [`Origin::Given`] is screened.
pub fn take(
    recogniser: &Recogniser,
    clip: &Analysis,
    text: &str,
    origin: Origin,
) -> Result<(Example, Option<String>)> {
    let text = speech_in(text)?;
    let (example, warning) = match origin {
        Origin::Given => recogniser.screen_clip(clip, &text)?,
        _ => (recogniser.accept_clip(clip, &text)?, None),
    };
    Ok((without_samples(Example { origin, ..example }), warning))
}

/// The take as a profile stores it, in an eighth of the memory. One that is too long for a
/// spectrogram keeps its samples.
fn without_samples(take: Example) -> Example {
    let Some(spectrogram) = Windows::stored_spectrogram(&take.clip) else { return take };
    let clip = Analysis::stored(take.clip.cepstra().clone(), None, Some(spectrogram));
    Example { clip, ..take }
}

/// The most accurate family, if a large one is loaded. The small ones are about as good as each other.
fn best_family(recogniser: &Recogniser) -> Option<&'static Family> {
    let is_loaded = |family: &&Family| family.unadapted(recogniser.parts()).is_ok();
    [&joint::FAMILY, &neural::FAMILY].into_iter().find(is_loaded)
}
