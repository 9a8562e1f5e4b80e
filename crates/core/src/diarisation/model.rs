//! From speech to speaker vectors: the pooled encoder, and a linear discriminant of it.

use super::plda::{Plda, Voiceprint};
use super::pooling::{pooled, pooled_size};
use super::snippets::{self, Timed};
use crate::acoustic::Parts;
use crate::engine::Recogniser;
use crate::families::neural::encoder_of;
use crate::family::Example;
use crate::speaker::Profile;
use crate::{Error, ErrorKind, Result};
use attune_audio::segmenter::Utterance;
use attune_base::FRAMES_PER_SECOND;
use attune_base::store::{Quantised, Stored, require};
use attune_hmm::features::network;
use attune_transcript::{Segment, Word};
use attune_whisper::{Encoder, EncoderFile, Spectrogram};
use nalgebra::{DMatrix, DVector};
use serde::{Deserialize, Serialize};
use std::ops::Range;
use std::sync::Arc;

/// The discriminant is stored to this fraction of its root mean square.
const WEIGHT_STEP: f32 = 0.1;
/// A person is known by about this many seconds of their profile's speech, taken from all over it.
const SECONDS_TO_KNOW: f32 = 120.0;
/// A word that took no time still counts for this many seconds.
const LEAST_SECONDS: f32 = 0.02;

/// A few words that one person said, most likely, and their speaker vector.
#[derive(Clone, Debug)]
pub struct Snippet {
    /// Each word's time, in seconds. There is at least one.
    pub(super) words: Vec<Range<f64>>,
    pub(super) vector: DVector<f32>,
    pub(super) ends_sentence: bool,
}

impl Snippet {
    pub(super) fn time(&self) -> Range<f64> {
        self.words[0].start..self.words[self.words.len() - 1].end
    }

    pub(super) fn seconds(&self) -> f32 {
        ((self.time().end - self.time().start) as f32).max(LEAST_SECONDS)
    }
}

/// Someone whose voice is known from their profile.
#[derive(Clone, Debug)]
pub struct Person {
    pub name: String,
    pub(super) voiceprint: Voiceprint,
}

pub struct SpeakerModel {
    encoder: Arc<Encoder>,
    means: DVector<f32>,
    scales: DVector<f32>,
    discriminant: DMatrix<f32>,
    pub(super) plda: Plda,
}

impl SpeakerModel {
    pub fn of(parts: &Parts) -> Result<Arc<Self>> {
        parts.derive(SpeakerFile::PART, || {
            let (file, encoder) =
                (parts.parse(SpeakerFile::PART, SpeakerFile::from_bytes)?, encoder_of(parts)?);
            if file.encoder != encoder.source() || file.means.len() != pooled_size(&encoder) {
                let cause = format!("it was not learnt with this encoder, {}", encoder.source());
                let remedy = "Learn it again with `attune train --family speakers`";
                let error = Error::new(ErrorKind::Mismatch, cause, remedy);
                return Err(error.at(Parts::file_name(SpeakerFile::PART)));
            }
            let SpeakerFile { means, scales, discriminant, plda, .. } = file;
            let discriminant = network::matrix(&discriminant);
            Ok(Self { encoder, means: means.into(), scales: scales.into(), discriminant, plda })
        })
    }

    /// The snippets of the `segments` that were heard in an utterance.
    pub fn snippets(&self, utterance: &Utterance, segments: &[Segment]) -> Vec<Snippet> {
        self.snippets_in(&utterance.samples, utterance.start(), segments)
    }

    /// As [`SpeakerModel::snippets`], for `samples` that begin at `start` seconds.
    pub fn snippets_in(&self, samples: &[f32], start: f64, segments: &[Segment]) -> Vec<Snippet> {
        let words = segments.iter().flat_map(|segment| &segment.words);
        let timed =
            Vec::from_iter(words.map(|Word { start, end, text, .. }| (*start..*end, &**text)));
        if timed.is_empty() {
            return Vec::new();
        }
        self.of_words(&Spectrogram::new(samples, 1.0), start, &timed)
    }

    /// Fails if the profile has kept no speech that the encoder can hear.
    pub fn person(
        &self,
        recogniser: &Recogniser,
        name: String,
        profile: &Profile,
    ) -> Result<Person> {
        let takes = profile.examples(recogniser)?;
        self.person_of(name, &Vec::from_iter(&takes))
    }

    pub fn person_of(&self, name: String, takes: &[&Example]) -> Result<Person> {
        let heard = Vec::from_iter(takes.iter().filter(|take| take.clip.spectrogram().is_some()));
        let seconds: f32 = heard.iter().map(|take| take.seconds()).sum();
        let of_take = |Example { clip, alignment, .. }: &Example| {
            let time = |frame: usize| frame as f64 / FRAMES_PER_SECOND as f64;
            let words =
                alignment.words.iter().map(|frames| (time(frames.start)..time(frames.end), ""));
            Some(self.of_words(&clip.spectrogram()?.unpack(), 0.0, &Vec::from_iter(words)))
        };
        let spread = heard.iter().step_by(1 + (seconds / SECONDS_TO_KNOW) as usize);
        let snippets = Vec::from_iter(spread.filter_map(|take| of_take(take)).flatten());
        let voiceprint = Voiceprint::of_each(&snippets, &vec![0; snippets.len()]).pop();
        voiceprint.map(|voiceprint| Person { name, voiceprint }).ok_or_else(|| {
            let cause = "the profile keeps no speech to know its person by, so it is not used";
            Error::new(ErrorKind::NoSpeech, cause, "Adapt again from their recordings")
        })
    }

    fn of_words(&self, speech: &Spectrogram, start: f64, words: &[Timed]) -> Vec<Snippet> {
        let frame = |time: f64| ((time - start) * FRAMES_PER_SECOND as f64).round() as usize;
        let snippet = |words: &[Timed]| {
            let ((first, _), (last, text)) = (&words[0], &words[words.len() - 1]);
            let pooled = pooled(&self.encoder, speech, frame(first.start)..frame(last.end));
            let standardised = (DVector::from(pooled) - &self.means).component_mul(&self.scales);
            Snippet {
                words: words.iter().map(|(time, _)| time.clone()).collect(),
                vector: &self.discriminant * standardised,
                ends_sentence: attune_transcript::ends_sentence(text),
            }
        };
        snippets::cut(words).into_iter().map(snippet).collect()
    }
}

#[derive(Serialize, Deserialize)]
pub struct SpeakerFile {
    encoder: String,
    /// Each pooled value is standardised by subtracting its mean and multiplying by its scale.
    means: Vec<f32>,
    scales: Vec<f32>,
    discriminant: Quantised,
    plda: Plda,
}

impl SpeakerFile {
    pub const PART: &str = "speakers";
    /// All the parts that telling speakers apart needs.
    pub const NEEDS: [&str; 2] = [Self::PART, EncoderFile::PART];

    /// `discriminant` has a row for each of the `plda` model's dimensions.
    pub fn new(
        encoder: &Encoder,
        [means, scales]: [Vec<f32>; 2],
        discriminant: &DMatrix<f32>,
        plda: Plda,
    ) -> Self {
        let discriminant = network::rounded(discriminant, WEIGHT_STEP);
        Self { encoder: encoder.source().into(), means, scales, discriminant, plda }
    }
}

impl Stored for SpeakerFile {
    const KIND: &'static str = "speaker vectors";
    const VERSION: u16 = 1;

    fn check(&self) -> Result<(), String> {
        let Self { means, scales, discriminant, plda: Plda { between, channel }, .. } = self;
        let fits = !between.is_empty()
            && (scales.len(), channel.len()) == (means.len(), between.len())
            && discriminant.has_shape(means.len(), between.len());
        require(fits, "its sizes do not fit each other")?;
        let weights = discriminant.values();
        let is_sound = means.iter().chain(scales).chain(&weights).all(|x| x.abs() < 1e4)
            && between.iter().all(|variance| (Plda::LEAST_VARIANCE..1e9).contains(variance))
            && channel.iter().all(|variance| (0.0..1e9).contains(variance));
        require(is_sound, "its weights are out of range")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn version_1_still_opens() {
        let file = include_bytes!("../../tests/fixtures/speakers-1.attune");
        let SpeakerFile { means, discriminant, plda, .. } = SpeakerFile::from_bytes(file).unwrap();
        assert_eq!((means, plda.between), (vec![1.0, 2.0], vec![3.0]));
        assert_eq!(network::matrix(&discriminant), DMatrix::from_row_slice(1, 2, &[0.5, 1.5]));
    }
}
