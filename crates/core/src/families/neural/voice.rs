//! The encoder and its head behind the interface that all model families share.

use super::{HeadEmissions, HeadFile, HeadWeights, Windows};
use crate::acoustic::{Analysis, CachedEmbeddings, Parts};
use crate::families::gmm::{self, Unadapted};
use crate::family::{Family, Thresholds, Voice};
use crate::{Error, Result};
use attune_base::store::{self, Stored};
use attune_hmm::features::Frames;
use attune_hmm::search::{DecodeOptions, Emissions};
use attune_whisper::{Encoder, EncoderFile};
use std::sync::Arc;

/// A larger language model, which only this family's accuracy repays.
pub const LANGUAGE_PART: &str = "neural-language";

pub(crate) static FAMILY: Family = Family {
    name: "neural",
    title: "Neural network",
    summary: "Hears with the encoder of OpenAI's Whisper, and scores the same sounds as the other \
              families. It makes far fewer mistakes, and so has less to learn from a voice.",
    parts: &[HeadFile::PART, EncoderFile::PART],
    language_part: Some(LANGUAGE_PART),
    methods: super::adapt::METHODS,
    search: |_| DecodeOptions {
        language_weight: 15.0,
        word_penalty: 14.0,
        beam: 170.0,
        ..DecodeOptions::default()
    },
    unadapted,
    acoustic_scale: 1.4,
    thresholds: &Thresholds {
        usual: 1.7,
        least_for_phrase: -2.0,
        least_for_digits: -1.8,
        least_for_english: 0.75,
        garbage: -3.5,
        in_phrase: [1.447, 1.202, 0.329, -0.11, 1.137, -1.913, 0.024, -0.037],
        against_rival: [
            -2.465, 2.943, 0.029, -0.273, 2.733, -0.485, -0.543, 3.734, 0.073, -0.124, -0.304,
            -2.784, 0.225, -1.259, 0.968, -0.302, -0.345,
        ],
        at_ends: [5.758, -0.068, -0.679, 0.453, 3.336],
        in_long_text: [4.231, 1.82, 0.365, -0.196],
        least_unevenness: 1.7,
    },
    confidence: gmm::FAMILY.confidence,
    longest_utterance: None,
    pronunciation_judge: Some(unadapted),
    as_stored: |parts, clip| {
        Analysis::stored(clip.cepstra().clone(), cached_embeddings(parts, clip), None)
    },
    keeps_voice: false,
};

fn unadapted(parts: &Parts) -> Result<Arc<dyn Voice>> {
    Ok(NeuralVoice::of(parts)?)
}

pub fn encoder_of(parts: &Parts) -> Result<Arc<Encoder>> {
    parts.consume(EncoderFile::PART, |bytes| EncoderFile::from_bytes(bytes).map(Encoder::new))
}

/// What a profile keeps of a clip for this family. Without the family's parts, that is only what an
/// earlier profile brought.
pub(crate) fn cached_embeddings(parts: &Parts, clip: &Analysis) -> Option<Arc<CachedEmbeddings>> {
    let heard = || NeuralVoice::of(parts).ok()?.cached_embeddings(clip);
    let is_loaded = FAMILY.parts.iter().all(|part| parts.has(part));
    is_loaded.then(heard).flatten().or_else(|| clip.cached_embeddings().get().cloned())
}

pub(crate) struct NeuralVoice {
    pub encoder: Arc<Encoder>,
    pub head: HeadWeights,
    /// Tells this head's embeddings of a clip from another's. Adaptation does not change them.
    pub id: u32,
}

impl NeuralVoice {
    pub fn of(parts: &Parts) -> Result<Arc<Self>> {
        parts.derive(HeadFile::PART, || {
            let read = |bytes: &[u8]| Ok((HeadFile::from_bytes(bytes)?, store::checksum(bytes)?));
            let ((file, id), encoder) = (parts.parse(HeadFile::PART, read)?, encoder_of(parts)?);
            let in_file = |error: Error| error.at(Parts::file_name(HeadFile::PART));
            Ok(Self { head: file.unpack(parts, &encoder).map_err(in_file)?, encoder, id })
        })
    }

    pub fn with_head(&self, head: HeadWeights) -> Self {
        Self { encoder: self.encoder.clone(), head, id: self.id }
    }

    /// Returns `None` for a clip that has no samples, no spectrogram, and no embeddings by this head.
    pub fn cached_embeddings(&self, clip: &Analysis) -> Option<Arc<CachedEmbeddings>> {
        let size = self.head.output.ncols() - 1;
        let known = clip
            .cached_embeddings()
            .get()
            .filter(|known| known.head == self.id && known.dim() == size);
        known.cloned().or_else(|| {
            let (windows, mut values) = (Windows::of(clip, Windows::LONGEST)?, Vec::new());
            for window in 0..windows.count() {
                values.extend(self.embeddings(clip, &windows, window).values());
            }
            let cached = Arc::new(CachedEmbeddings::new(self.id, &Frames::new(size, values)));
            clip.cached_embeddings().get_or_init(|| cached.clone());
            Some(cached)
        })
    }

    fn embeddings(&self, clip: &Analysis, windows: &Windows, window: usize) -> Arc<Frames> {
        clip.window((self.id.into(), window), || {
            let (encoded, rows) = windows.encode(window, &self.encoder, &self.head.tapped);
            self.head.embed(&encoded, rows)
        })
    }
}

/// Cepstra alone give the encoder nothing to hear, so the Gaussian mixtures score such a clip.
impl Voice for NeuralVoice {
    fn family(&self, clip: &Analysis) -> Option<&'static Family> {
        let can_hear = clip.samples().is_some() || self.cached_embeddings(clip).is_some();
        if can_hear { Some(&FAMILY) } else { Unadapted.family(clip) }
    }

    fn clip_emissions<'a>(&'a self, parts: &'a Parts, clip: &Analysis) -> Box<dyn Emissions + 'a> {
        let (frames, own) = (clip.cepstra().frames.len(), clip.clone());
        if let Some(samples) = clip.samples() {
            let windows = Windows::new(samples.clone(), clip.cepstra());
            return Box::new(HeadEmissions::new(&self.head, frames, move |frame| {
                let window = windows.containing(frame);
                (self.embeddings(&own, &windows, window), windows.frames(window))
            }));
        }
        let Some(cached) = self.cached_embeddings(clip) else {
            return Unadapted.clip_emissions(parts, clip);
        };
        let embeddings = Arc::new(cached.embeddings());
        Box::new(HeadEmissions::new(&self.head, frames, move |_| (embeddings.clone(), 0..frames)))
    }
}
