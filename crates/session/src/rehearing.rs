//! Recognises stored passages again, with the same windows and context as the first time. Other
//! windows would change some words by chance, which would look like an effect of the profile.

use crate::sound;
use attune_core::SAMPLE_RATE;
use attune_core::features::FRAMES_PER_SECOND;
use attune_core::recogniser::Pipeline;
use attune_core::transcribe::{Contexts, RunningText, Segment, Utterance, Word};
use attune_messages::{Excerpt, Passage};

const RATE: f64 = SAMPLE_RATE as f64;
/// The samples in one frame. Pauses are cut out of a window in whole frames.
const FRAME: usize = SAMPLE_RATE as usize / FRAMES_PER_SECOND;
/// Gains whose ratio is this near to 1 differ only by rounding.
const SAME_GAIN: f32 = 1e-4;

/// The parts of a window that its model hears, with their gains.
pub fn excerpts(window: &Utterance) -> Vec<Excerpt> {
    let mut all = Vec::<Excerpt>::new();
    for (at, heard) in (0..).step_by(FRAME).zip(window.condensed().chunks(FRAME)) {
        let first = ((window.times_of(at..at + 1).start - window.start()) * RATE).round() as usize;
        let samples = first..first + heard.len();
        let gain =
            sound::peak(heard) / sound::peak(window.samples.get(samples.clone()).unwrap_or(heard));
        match all.last_mut() {
            Some(last)
                if last.samples.end == first && (gain / last.gain - 1.0).abs() < SAME_GAIN =>
            {
                last.samples.end = samples.end;
            }
            _ => all.push(Excerpt { samples, gain }),
        }
    }
    all
}

/// A window, put together again from its passages.
#[derive(Default)]
struct Window {
    samples: Vec<f32>,
    pieces: Vec<Piece>,
}

/// Where one excerpt lies, in seconds.
struct Piece {
    passage: usize,
    in_window: f64,
    in_transcript: f64,
    length: f64,
}

impl Window {
    fn of(passages: &[Passage]) -> Self {
        let (mut window, seconds) = (Self::default(), |samples: usize| samples as f64 / RATE);
        for (passage, Passage { audio, audio_start, provenance, .. }) in passages.iter().enumerate()
        {
            let sound = sound::samples(&audio.wav);
            let whole = [Excerpt { samples: 0..sound.len(), gain: 1.0 }];
            for Excerpt { samples, gain } in
                provenance.as_ref().map_or(&whole[..], |it| &it.excerpts)
            {
                let heard = sound.get(samples.clone()).unwrap_or_default();
                window.pieces.push(Piece {
                    passage,
                    in_window: seconds(window.samples.len()),
                    in_transcript: audio_start + seconds(samples.start),
                    length: seconds(heard.len()),
                });
                window.samples.extend(heard.iter().map(|sample| sample * gain));
            }
        }
        window
    }
}

/// Turns a segment's times in the window into those of the transcript.
fn retime(segment: &mut Segment, pieces: &[Piece]) {
    let retimed = |start: f64, end: f64| {
        let Some(piece) = pieces.iter().rfind(|it| it.in_window <= start.midpoint(end)) else {
            return (start, end);
        };
        let time = |at: f64| piece.in_transcript + (at - piece.in_window).clamp(0.0, piece.length);
        (time(start), time(end))
    };
    for word in &mut segment.words {
        (word.start, word.end) = retimed(word.start, word.end);
        word.spoken.iter_mut().for_each(|it| (it.start, it.end) = retimed(it.start, it.end));
    }
    segment.start = segment.words.first().map_or(segment.start, |word| word.start);
    segment.end = segment.words.last().map_or(segment.end, |word| word.end);
}

/// The context that the windows already heard again pass on to the next one.
#[derive(Default)]
pub struct Rehearer {
    contexts: Contexts,
    text: RunningText,
}

impl Rehearer {
    /// Returns the words of each of one window's passages.
    pub fn hear(
        &mut self,
        pipeline: &mut Pipeline,
        passages: &[Passage],
        has_context: bool,
    ) -> Vec<Vec<Word>> {
        let style = passages.iter().find_map(|it| it.provenance.as_ref()).map(|it| it.style);
        let (style, Window { samples, pieces }) = (style.unwrap_or_default(), Window::of(passages));
        if !has_context {
            *self = Self { contexts: Contexts::default(), text: RunningText::new(style) };
        }
        let context = self.contexts.of_next_utterance();
        let mut heard = pipeline.hear(&Utterance::whole(samples), style.wording, context);
        heard.segments.iter_mut().for_each(|segment| retime(segment, &pieces));
        let mut words = vec![Vec::new(); passages.len()];
        for word in self.text.push(heard).into_iter().flat_map(|segment| segment.words) {
            let piece = pieces.iter().rfind(|it| it.in_transcript <= word.start.midpoint(word.end));
            words[piece.map_or(0, |piece| piece.passage)].push(word);
        }
        words
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use attune_core::audio::Clip;
    use attune_core::transcribe::Segmenter;

    #[test]
    fn the_excerpts_of_a_joined_window_give_what_its_model_heard() {
        let speech =
            Clip::decode(include_bytes!("../../wasm/tests/speech/0.flac")).unwrap().samples;
        let quieter = Vec::from_iter(speech.iter().map(|sample| 0.1 * sample));
        let samples = [speech, vec![0.0; 3 * SAMPLE_RATE as usize], quieter].concat();
        let window = Segmenter::for_sentences().cut(&samples).next().unwrap();
        let (excerpts, heard) = (excerpts(&window), window.condensed());
        assert!(heard.len() < window.samples.len() && excerpts.iter().any(|it| it.gain > 2.0));
        let rebuilt = Vec::from_iter(excerpts.iter().flat_map(|Excerpt { samples, gain }| {
            window.samples[samples.clone()].iter().map(move |sample| sample * gain)
        }));
        assert_eq!(rebuilt.len(), heard.len());
        assert!(rebuilt.iter().zip(&heard).all(|(a, b)| (a - b).abs() < 1e-4));
    }
}
