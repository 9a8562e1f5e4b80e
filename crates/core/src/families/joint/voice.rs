//! The encoder, the head and the decoder behind the interface that all model families share.
//!
//! One encoder usually serves both the head and the decoder. A decoder of another Whisper, such as a
//! larger one, brings a second encoder, which runs only in the second pass.

use super::FAMILY;
use super::rescoring::{self, HYPOTHESES};
use crate::Result;
use crate::acoustic::{Analysis, Parts};
use crate::families::neural::{HeadEmissions, NeuralVoice, Windows};
use crate::family::{Family, Rescored, Rescoring, SecondPass, Voice};
use attune_hmm::features::Frames;
use attune_hmm::search::Emissions;
use attune_whisper::{
    Adapter, DecoderFile, Encoded, Encoder, Layout, SecondEncoderFile, TextDecoder, Transcriber,
};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// The ids start above those of heads, which are checksums.
fn new_id() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1 << 32);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

pub(super) struct JointVoice {
    pub neural: Arc<NeuralVoice>,
    pub decoder: Arc<TextDecoder>,
    pub second_encoder: Option<Arc<Encoder>>,
    adapter: Adapter,
    /// Tells this voice's encoding of a clip from another's.
    id: u64,
}

/// What one pass of the encoder makes of a window, for the head and for the decoder.
struct Encoding {
    embeddings: Arc<Frames>,
    encoded: Encoded,
}

impl JointVoice {
    pub fn of(parts: &Parts) -> Result<Arc<Self>> {
        parts.derive(FAMILY.name, || {
            let neural = NeuralVoice::of(parts)?;
            let decoder = parts.consume(DecoderFile::PART, TextDecoder::from_bytes)?;
            let has_own_encoder =
                decoder.source() != neural.encoder.source() && parts.has(SecondEncoderFile::PART);
            let second_encoder = has_own_encoder
                .then(|| parts.consume(SecondEncoderFile::PART, Encoder::second))
                .transpose()?;
            let fits = decoder.require_made_for(second_encoder.as_ref().unwrap_or(&neural.encoder));
            fits.map_err(|error| error.at(Parts::file_name(DecoderFile::PART)))?;
            Ok(Self { neural, decoder, second_encoder, adapter: Adapter::default(), id: new_id() })
        })
    }

    pub fn with_adapter(&self, adapter: Adapter) -> Self {
        let (neural, decoder) = (self.neural.clone(), self.decoder.clone());
        Self { neural, decoder, second_encoder: self.second_encoder.clone(), adapter, id: new_id() }
    }

    pub fn layout(&self, rank: usize) -> Layout {
        let encoders = std::iter::once(&*self.neural.encoder).chain(self.second_encoder.as_deref());
        Layout::new(&Vec::from_iter(encoders), &self.decoder, rank)
    }

    fn windows(clip: &Analysis) -> Option<Windows> {
        Windows::of(clip, Windows::LONGEST_WHOLE)
    }

    fn can_hear(clip: &Analysis) -> bool {
        clip.samples().is_some() || clip.spectrogram().is_some()
    }

    fn encoding(&self, clip: &Analysis, windows: &Windows, window: usize) -> Arc<Encoding> {
        clip.window((self.id, window), || {
            let (NeuralVoice { encoder, head, .. }, (speech, rows)) =
                (&*self.neural, windows.spectrogram(window));
            let mut encoded = encoder.forward(&speech, &head.tapped, &self.adapter, None);
            // The taps are three times the size of what the decoder needs, so they are not kept.
            let taps = std::mem::replace(&mut encoded.taps, Frames::zeros(0, 1));
            Encoding { embeddings: Arc::new(head.embed(&taps, rows)), encoded }
        })
    }

    /// The decoder at work on a clip of one window.
    fn transcriber(&self, clip: &Analysis, windows: &Windows) -> Transcriber<'_> {
        let Some(encoder) = &self.second_encoder else {
            return self.decoder.listen(&self.encoding(clip, windows, 0).encoded, &self.adapter);
        };
        let (speech, _) = windows.spectrogram_with_bands(0, encoder.bands());
        self.decoder.listen(&encoder.forward(&speech, &[], &self.adapter, None), &self.adapter)
    }
}

/// A clip of an older profile gives the encoder nothing to hear, so it is left to the neural family.
impl Voice for JointVoice {
    fn family(&self, clip: &Analysis) -> Option<&'static Family> {
        if Self::can_hear(clip) { Some(&FAMILY) } else { self.neural.family(clip) }
    }

    fn clip_emissions<'a>(&'a self, parts: &'a Parts, clip: &Analysis) -> Box<dyn Emissions + 'a> {
        let Some(windows) = Self::windows(clip) else {
            return self.neural.clip_emissions(parts, clip);
        };
        let (frames, clip) = (clip.cepstra().frames.len(), clip.clone());
        Box::new(HeadEmissions::new(&self.neural.head, frames, move |frame| {
            let window = windows.containing(frame);
            (self.encoding(&clip, &windows, window).embeddings.clone(), windows.frames(window))
        }))
    }

    /// The decoder cannot be held to a list of phrases or to digits.
    fn second_pass(&self, clip: &Analysis, is_free_speech: bool) -> Option<&dyn SecondPass> {
        let fits = (1..=Windows::LONGEST_WHOLE).contains(&clip.cepstra().frames.len());
        (is_free_speech && fits && Self::can_hear(clip)).then_some(self)
    }
}

impl SecondPass for JointVoice {
    fn hypotheses(&self) -> usize {
        HYPOTHESES
    }

    fn network(&self) -> Option<&str> {
        Some(self.decoder.source())
    }

    fn rescore(&self, rescoring: Rescoring) -> Rescored {
        let windows = Self::windows(rescoring.clip).expect("only a clip that is heard is rescored");
        rescoring::rescore(self.transcriber(rescoring.clip, &windows), rescoring)
    }
}
