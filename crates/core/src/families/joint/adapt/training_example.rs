//! One take, with what the head and the decoder should each make of it.

use super::super::voice::JointVoice;
use super::super::writing::{self, most_tokens};
use super::written_form;
use crate::families::neural::{Logits, NeuralVoice};
use crate::family::Example;
use attune_hmm::features::Frames;
use attune_hmm::search::{Transcript, align};
use attune_hmm::topology::Hmm;
use attune_whisper::{Adapter, Gradient, Spectrogram, StoredSpectrogram, Tape};
use serde::{Deserialize, Serialize};

/// The weights of a frame's and of a token's cross-entropy. Five seconds of speech have about 500
/// of the one and 15 of the other.
const FRAME_WEIGHT: f32 = 1.0 / 500.0;
const TOKEN_WEIGHT: f32 = 1.0 / 15.0;
/// A take of more seconds than this is taught as a window of a long recording is heard: with a prompt.
const LONGEST_SENTENCE: f32 = 15.0;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct TrainingExample {
    speech: StoredSpectrogram,
    pub frames: usize,
    transcript: Transcript,
    prompt: String,
    most_tokens: usize,
    /// The decoder's target: the person's own text, or else one that is found on first use.
    text: Option<String>,
    /// The head's target: each frame's tied state. The head aligns them anew on first use.
    states: Vec<u16>,
    is_realigned: bool,
}

impl TrainingExample {
    /// `previous` is the take that came before it.
    pub fn new(take: &Example, speech: StoredSpectrogram, previous: Option<&Example>) -> Self {
        let before = previous.and_then(|previous| previous.written.as_deref()).unwrap_or_default();
        let is_long = take.seconds() > LONGEST_SENTENCE && take.written.is_some();
        let frames = take.clip.cepstra().frames.len();
        Self {
            speech,
            frames,
            transcript: take.transcript.clone(),
            prompt: if is_long { writing::prompt(before) } else { String::new() },
            most_tokens: most_tokens(&take.clip),
            text: take.written.clone(),
            states: take.alignment.states().take(frames).collect(),
            is_realigned: false,
        }
    }

    /// Returns the gradient of the head's and the decoder's losses.
    pub fn gradient(&mut self, voice: &JointVoice, hmm: &Hmm, adapter: &Adapter) -> Vec<f32> {
        let (NeuralVoice { encoder, head, .. }, speech) = (&*voice.neural, self.speech.unpack());
        let text = self.text.take().unwrap_or_else(|| self.written_by_decoder(voice, &speech));
        let (text, prompt) = (self.text.insert(text), &self.prompt);
        let mut gradient = Gradient::new(adapter);
        // A second encoder goes first, so that the two encoders' tapes are never held together.
        if let Some(second) = &voice.second_encoder {
            let mut tape = Tape::default();
            let own = second.forward(&speech, &[], adapter, Some(&mut tape));
            let errors = voice.decoder.backward(&own, prompt, text, TOKEN_WEIGHT, &mut gradient);
            second.backward((&own, tape), &own.taps, errors, &mut gradient);
        }

        let mut tape = Tape::default();
        let encoded = encoder.forward(&speech, &head.tapped, adapter, Some(&mut tape));
        let of_output = match voice.second_encoder {
            None => voice.decoder.backward(&encoded, prompt, text, TOKEN_WEIGHT, &mut gradient),
            Some(_) => encoded.no_errors(),
        };
        if !std::mem::replace(&mut self.is_realigned, true) {
            self.realign(voice, hmm, &encoded.taps);
        }
        let mut of_taps = head.backward(&encoded.taps, &self.states);
        of_taps.values_mut().iter_mut().for_each(|error| *error *= FRAME_WEIGHT);
        encoder.backward((&encoded, tape), &of_taps, of_output, &mut gradient);
        gradient.values
    }

    /// The head places the states better than the Gaussians did.
    fn realign(&mut self, voice: &JointVoice, hmm: &Hmm, taps: &Frames) {
        let (head, frames) = (&voice.neural.head, self.frames);
        let embeddings = &head.embed(taps, 0..taps.len());
        if let Ok(own) = align(hmm, &self.transcript, &mut Logits { head, embeddings, frames }) {
            self.states = own.states().take(frames).collect();
        }
    }

    /// The take's words as the unadapted decoder would write them.
    fn written_by_decoder(&self, voice: &JointVoice, speech: &Spectrogram) -> String {
        let (words, unadapted) = (&self.transcript.words, Adapter::default());
        let encoder = voice.second_encoder.as_ref().unwrap_or(&voice.neural.encoder);
        let encoded = encoder.forward(speech, &[], &unadapted, None);
        let mut transcriber = voice.decoder.listen(&encoded, &unadapted);
        let guess = transcriber.write("", &words.join(" ").to_lowercase(), self.most_tokens);
        written_form::of(words, &guess, &mut transcriber)
    }
}
