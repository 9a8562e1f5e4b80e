//! Audio of any length, from a microphone or a file, on its way to becoming a transcript.

use super::Pipeline;
use crate::family::Contexts;
use crate::{Result, SAMPLE_RATE};
use attune_audio::segmenter::{Segmenter, Utterance};
use attune_audio::{MAX_CHANNELS, Mix, Resampler};
use attune_transcript::{Heard, RunningText, Segment, Style};

/// Seconds between previews.
const BETWEEN_PREVIEWS: f64 = 0.5;
/// A long utterance waits this share of its length instead, which keeps the total work linear.
const SHARE_BETWEEN_PREVIEWS: f64 = 0.2;

/// Cuts audio into utterances as it arrives, and joins what is said in them into running text.
pub struct Stream {
    /// `None` once the stream has ended.
    resampler: Option<Resampler>,
    rate: u32,
    mix: Mix,
    segmenter: Segmenter,
    text: RunningText,
    contexts: Contexts,
    /// The time in the stream from which the next preview is due.
    next_preview: f64,
}

impl Stream {
    /// For audio sampled at `rate` hertz, cut by the segmenter that suits its listener.
    pub fn new(rate: u32, segmenter: Segmenter) -> Result<Self> {
        Ok(Self {
            resampler: Some(Resampler::new(rate, SAMPLE_RATE)?),
            rate,
            mix: Mix::new(1, rate),
            segmenter,
            text: RunningText::default(),
            contexts: Contexts::default(),
            next_preview: 0.0,
        })
    }

    #[doc(hidden)]
    #[must_use]
    pub fn with_style(self, style: Style) -> Self {
        Self { text: RunningText::new(style), ..self }
    }

    /// Takes the next samples of each channel, and returns the utterances that they end.
    pub fn push(&mut self, channels: &[impl AsRef<[f32]>]) -> Vec<Utterance> {
        let length = channels.iter().map(|channel| channel.as_ref().len()).min().unwrap_or(0);
        let Some(resampler) = self.resampler.as_mut().filter(|_| length > 0) else {
            return Vec::new();
        };
        let channels = &channels[..channels.len().min(MAX_CHANNELS)];
        if self.mix.channels() != channels.len() {
            self.mix = Mix::new(channels.len(), self.rate);
        }
        let frame = |at: usize| channels.iter().map(move |channel| channel.as_ref()[at]);
        let finite = (0..length).flat_map(frame).map(|x| if x.is_finite() { x } else { 0.0 });
        let mut samples = Vec::new();
        resampler.push(&self.mix.apply_live(finite.collect()), &mut samples);
        self.segmenter.push(&samples)
    }

    /// Ends the stream, and returns its last utterances.
    pub fn finish(&mut self) -> Vec<Utterance> {
        let mut samples = Vec::new();
        self.resampler.take().into_iter().for_each(|resampler| resampler.finish(&mut samples));
        let mut ended = self.segmenter.push(&samples);
        ended.extend(self.segmenter.finish());
        ended
    }

    /// How much audio has been pushed.
    pub fn seconds(&self) -> f64 {
        self.segmenter.seconds()
    }

    /// Transcribes the stream's next utterance as a continuation of those before it.
    pub fn transcribe(
        &mut self,
        pipeline: &mut Pipeline,
        utterance: &Utterance,
    ) -> Option<Segment> {
        Heard { segments: self.sentences(pipeline, utterance), left_out: Vec::new() }.joined()
    }

    /// As [`Stream::transcribe`], with a segment for each sentence of a long utterance.
    pub fn sentences(&mut self, pipeline: &mut Pipeline, utterance: &Utterance) -> Vec<Segment> {
        self.next_preview = 0.0;
        self.text.push(pipeline.hear(
            utterance,
            self.text.style().wording,
            self.contexts.of_next_utterance(),
        ))
    }

    /// Where the transcript so far may be invented or incomplete.
    pub fn warnings(&self) -> Vec<String> {
        self.text.warnings()
    }

    /// The text so far of the utterance under way, if enough of it is new to hear it again.
    pub fn preview(&mut self, pipeline: &mut Pipeline) -> Option<String> {
        let is_due = self.seconds() >= self.next_preview;
        let open = is_due.then(|| self.segmenter.unfinished())??;
        let wait = BETWEEN_PREVIEWS.max(SHARE_BETWEEN_PREVIEWS * (open.end() - open.start()));
        self.next_preview = open.end() + wait;
        Some(pipeline.preview(&open))
    }
}
