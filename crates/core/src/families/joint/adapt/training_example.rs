//! One take, with what the head and the decoder should each make of it.

use super::super::voice::JointVoice;
use super::super::writing::{self, most_tokens};
use super::written_form;
use crate::families::neural::{Logits, NeuralVoice};
use crate::family::Example;
use attune_hmm::features::Frames;
use attune_hmm::search::align;
use attune_hmm::topology::Hmm;
use attune_whisper::{Adapter, Gradient, Spectrogram, StoredSpectrogram, Tape};
use std::sync::{Arc, OnceLock};

/// The weights of a frame's and of a token's cross-entropy. Five seconds of speech have about 500
/// of the one and 15 of the other.
const FRAME_WEIGHT: f32 = 1.0 / 500.0;
const TOKEN_WEIGHT: f32 = 1.0 / 15.0;
/// A take of more seconds than this is taught as a window of a long recording is heard: with a prompt.
const LONGEST_SENTENCE: f32 = 15.0;

pub(super) struct TrainingExample {
    pub take: Example,
    speech: Arc<StoredSpectrogram>,
    prompt: String,
    /// These two targets are found when the take is first trained on.
    text: OnceLock<String>,
    states: OnceLock<Vec<u16>>,
}

impl TrainingExample {
    /// `previous` is the take that came before it.
    pub fn new(take: &Example, speech: Arc<StoredSpectrogram>, previous: Option<&Example>) -> Self {
        let before = previous.and_then(|previous| previous.written.as_deref()).unwrap_or_default();
        let is_long = take.seconds() > LONGEST_SENTENCE && take.written.is_some();
        let prompt = if is_long { writing::prompt(before) } else { String::new() };
        Self { take: take.clone(), speech, prompt, text: OnceLock::new(), states: OnceLock::new() }
    }

    /// Returns the gradient of the head's and the decoder's losses.
    pub fn gradient(&self, voice: &JointVoice, hmm: &Hmm, adapter: &Adapter) -> Vec<f32> {
        let (NeuralVoice { encoder, head, .. }, speech) = (&*voice.neural, self.speech.unpack());
        let text = self.text.get_or_init(|| self.written(voice, &speech));
        let mut tape = Tape::default();
        let encoded = encoder.forward(&speech, &head.tapped, adapter, Some(&mut tape));

        let mut gradient = Gradient::new(adapter);
        let of_output = match &voice.second_encoder {
            None => {
                voice.decoder.backward(&encoded, &self.prompt, text, TOKEN_WEIGHT, &mut gradient)
            }
            Some(second) => {
                let mut tape = Tape::default();
                let own = second.forward(&speech, &[], adapter, Some(&mut tape));
                let errors =
                    voice.decoder.backward(&own, &self.prompt, text, TOKEN_WEIGHT, &mut gradient);
                second.backward((&own, tape), &own.taps, errors, &mut gradient);
                encoded.no_errors()
            }
        };
        let states = self.states.get_or_init(|| self.aligned(voice, hmm, &encoded.taps));
        let mut of_taps = head.backward(&encoded.taps, states);
        of_taps.values_mut().iter_mut().for_each(|error| *error *= FRAME_WEIGHT);
        encoder.backward((&encoded, tape), &of_taps, of_output, &mut gradient);
        gradient.values
    }

    /// The tied state of each frame. The head places them better than the Gaussians did.
    fn aligned(&self, voice: &JointVoice, hmm: &Hmm, taps: &Frames) -> Vec<u16> {
        let (head, frames) = (&voice.neural.head, self.take.clip.cepstra().frames.len());
        let embeddings = &head.embed(taps, 0..taps.len());
        let own = align(hmm, &self.take.transcript, &mut Logits { head, embeddings, frames });
        own.as_ref().unwrap_or(&self.take.alignment).states().take(frames).collect()
    }

    /// The person's own text, or else their words as the unadapted decoder would write them.
    fn written(&self, voice: &JointVoice, speech: &Spectrogram) -> String {
        self.take.written.clone().unwrap_or_else(|| {
            let (words, unadapted) = (&self.take.transcript.words, Adapter::default());
            let encoder = voice.second_encoder.as_ref().unwrap_or(&voice.neural.encoder);
            let encoded = encoder.forward(speech, &[], &unadapted, None);
            let mut transcriber = voice.decoder.listen(&encoded, &unadapted);
            let guess = transcriber.write(
                "",
                &words.join(" ").to_lowercase(),
                most_tokens(&self.take.clip),
            );
            written_form::of(words, &guess, &mut transcriber)
        })
    }
}
