//! A stream of speech, from the microphone or a file, as the page's passages.

use crate::{rehearing, sound};
use attune_core::SAMPLE_RATE;
use attune_core::audio::Clip;
use attune_core::recogniser::Pipeline;
use attune_core::transcribe::{Segment, Stream, Utterance};
use attune_messages::{Excerpt, Passage, Provenance, Vocabulary};
use std::ops::Range;

pub struct Dictation {
    pub stream: Stream,
    pub vocabulary: Vocabulary,
    /// Whether someone is waiting for the words of the passage being spoken.
    is_live: bool,
    /// What all its passages have in common.
    provenance: Provenance,
    /// The latest window, if it was skipped because another engine recognises it.
    passed_over: Option<Utterance>,
}

impl Dictation {
    pub fn new(
        stream: Stream,
        vocabulary: Vocabulary,
        is_live: bool,
        provenance: Provenance,
    ) -> Self {
        let stream = stream.with_style(provenance.style);
        Self { stream, vocabulary, is_live, provenance, passed_over: None }
    }

    /// Previews are of free speech, and would mislead about digits or phrases.
    pub fn wants_previews(&self) -> bool {
        self.is_live && self.vocabulary == Vocabulary::Free
    }

    /// Returns the windows that the next samples of each channel end. `None` ends the stream.
    pub fn push(&mut self, channels: Option<Vec<Vec<f32>>>) -> Vec<Utterance> {
        let Some(channels) = channels else { return self.stream.finish() };
        self.stream.push(&channels)
    }

    pub fn pass_over(&mut self, window: Utterance) {
        self.passed_over = Some(window);
    }

    /// Returns a passage for each sentence of the window, or one without text if it has no words.
    /// The window's sound is divided among the passages, with none left over.
    pub fn transcribe(&mut self, pipeline: &mut Pipeline, window: &Utterance) -> Vec<Passage> {
        // A window's prompt is the text of the one before, so that is heard even if it is not wanted.
        if let Some(before) = self.passed_over.take() {
            self.stream.sentences(pipeline, &before);
        }
        let mut segments = self.stream.sentences(pipeline, window);
        if segments.is_empty() {
            segments.push(Segment::from_text(window.start(), window.end(), ""));
        }
        let (rate, length) = (f64::from(SAMPLE_RATE), window.samples.len());
        let cut = |pair: &[Segment]| {
            ((pair[0].end.midpoint(pair[1].start) - window.start()) * rate) as usize
        };
        let ends = Vec::from_iter(segments.windows(2).map(cut).chain([length]));
        let (excerpts, mut first) = (rehearing::excerpts(window), 0);
        let passage = |(segment, end): (Segment, usize)| {
            let own = first..end.clamp(first, length);
            first = own.end;
            self.passage(segment, (window, &excerpts), own)
        };
        segments.into_iter().zip(ends).map(passage).collect()
    }

    fn passage(
        &self,
        segment: Segment,
        (window, excerpts): (&Utterance, &[Excerpt]),
        own: Range<usize>,
    ) -> Passage {
        let (samples, start) = (&window.samples[own.clone()], self.provenance.source_start);
        // `from_channels` finds faults, such as clipping, that make a passage unfit to learn from.
        let clip = Clip::from_channels(&[samples], SAMPLE_RATE)
            .unwrap_or_else(|_| Clip { samples: samples.into(), warnings: Vec::new() });
        let scale = sound::scale(&clip.samples);
        let within = |at: usize| at.clamp(own.start, own.end) - own.start;
        let excerpts = excerpts.iter().map(|Excerpt { samples, gain }| Excerpt {
            samples: within(samples.start)..within(samples.end),
            gain: gain / scale,
        });
        let provenance = Provenance {
            window_start: start + window.start(),
            excerpts: excerpts.filter(|excerpt| !excerpt.samples.is_empty()).collect(),
            ..self.provenance.clone()
        };
        Passage {
            segment: segment.delayed(start),
            audio: sound::keep(clip),
            audio_start: provenance.window_start + own.start as f64 / f64::from(SAMPLE_RATE),
            provenance: Some(provenance),
        }
    }
}
