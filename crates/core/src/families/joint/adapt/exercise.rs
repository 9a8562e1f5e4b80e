//! One sentence, with what the head and the decoder should each make of it.

use super::super::rescoring::beam;
use super::super::voice::JointVoice;
use super::written_form;
use crate::families::neural::{Logits, NeuralVoice};
use crate::family::Example;
use attune_hmm::search::align;
use attune_hmm::topology::Hmm;
use attune_whisper::{Adapter, Gradient, Spectrogram, StoredSpectrogram, Tape};

/// The weights of a frame's and of a token's cross-entropy. Five seconds of speech have about 500
/// of the one and 15 of the other.
const FRAME_WEIGHT: f32 = 1.0 / 500.0;
const TOKEN_WEIGHT: f32 = 1.0 / 15.0;

pub(super) struct Exercise {
    speech: Spectrogram,
    /// Of every frame, in the unadapted head's forced alignment.
    states: Vec<u16>,
    text: String,
}

impl Exercise {
    pub fn new(
        voice: &JointVoice,
        hmm: &Hmm,
        sentence: &Example,
        speech: &StoredSpectrogram,
    ) -> Self {
        let (NeuralVoice { encoder, head, .. }, speech) = (&*voice.neural, speech.unpack());
        let (Example { clip, transcript, alignment, .. }, unadapted) =
            (sentence, Adapter::default());
        let encoded = encoder.forward(&speech, &head.tapped, &unadapted, None);

        let embeddings = &head.embed(&encoded.taps, 0..encoded.taps.len());
        let frames = clip.cepstra().frames.len();
        // The head places its states better than the Gaussians did.
        let own = align(hmm, transcript, &mut Logits { head, embeddings, frames });
        let states = own.as_ref().unwrap_or(alignment).states().take(frames).collect();

        let text = sentence.written.clone().unwrap_or_else(|| {
            let second = voice.second_encoder.as_ref();
            let encoded = second.map_or(encoded, |own| own.forward(&speech, &[], &unadapted, None));
            let mut transcriber = voice.decoder.listen(&encoded, &unadapted);
            let guess = transcriber.search(beam(1, clip)).swap_remove(0).text;
            written_form::of(&transcript.words, &guess, &mut transcriber)
        });
        Self { speech, states, text }
    }

    /// Of the two cross-entropies, with respect to the adapter's values.
    pub fn gradient(&self, voice: &JointVoice, adapter: &Adapter) -> Vec<f32> {
        let (NeuralVoice { encoder, head, .. }, mut tape) = (&*voice.neural, Tape::default());
        let encoded = encoder.forward(&self.speech, &head.tapped, adapter, Some(&mut tape));

        let mut gradient = Gradient::new(adapter);
        let of_output = match &voice.second_encoder {
            None => voice.decoder.backward(&encoded, &self.text, TOKEN_WEIGHT, &mut gradient),
            Some(second) => {
                let mut tape = Tape::default();
                let own = second.forward(&self.speech, &[], adapter, Some(&mut tape));
                let errors = voice.decoder.backward(&own, &self.text, TOKEN_WEIGHT, &mut gradient);
                second.backward((&own, tape), &own.taps, errors, &mut gradient);
                encoded.no_errors()
            }
        };
        let mut of_taps = head.backward(&encoded.taps, &self.states);
        of_taps.values_mut().iter_mut().for_each(|error| *error *= FRAME_WEIGHT);
        encoder.backward((&encoded, tape), &of_taps, of_output, &mut gradient);
        gradient.values
    }
}
