//! A stretch of a stream that is recognised in one go.

use attune_base::SAMPLE_RATE;
use std::ops::Range;

/// Sound between two pauses, as mono samples at [`SAMPLE_RATE`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Utterance {
    /// The index of its first sample in the stream.
    pub first_sample: u64,
    pub samples: Vec<f32>,
    /// The parts that are worth hearing, if it was joined from several. Otherwise all of it is.
    pub(super) excerpts: Vec<Excerpt>,
}

/// Some of an utterance's samples, and the gain that brings them to the level of the others.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Excerpt {
    pub samples: Range<usize>,
    pub gain: f32,
}

impl Utterance {
    /// A recording that is not to be cut.
    pub fn whole(samples: Vec<f32>) -> Self {
        Self::at(0, samples)
    }

    pub(super) fn at(first_sample: u64, samples: Vec<f32>) -> Self {
        Self { first_sample, samples, excerpts: Vec::new() }
    }

    /// The seconds from the start of the stream to its first sample.
    pub fn start(&self) -> f64 {
        self.first_sample as f64 / f64::from(SAMPLE_RATE)
    }

    pub fn end(&self) -> f64 {
        self.start() + self.samples.len() as f64 / f64::from(SAMPLE_RATE)
    }

    /// What a recogniser should hear: the samples with their long pauses shortened, and with quiet
    /// and loud passages brought together.
    #[doc(hidden)]
    pub fn condensed(&self) -> Vec<f32> {
        if self.excerpts.is_empty() {
            return self.samples.clone();
        }
        let excerpts = self.excerpts.iter().flat_map(|Excerpt { samples, gain }| {
            self.samples.get(samples.clone()).into_iter().flatten().map(move |x| x * gain)
        });
        excerpts.collect()
    }

    /// The utterance with only what lies within `times` left to be heard, if anything does. They
    /// are seconds of the stream, in order.
    #[doc(hidden)]
    pub fn within(&self, times: &[Range<f64>]) -> Option<Self> {
        let sample = |time: f64| ((time - self.start()) * f64::from(SAMPLE_RATE)) as usize;
        let whole = [Excerpt { samples: 0..self.samples.len(), gain: 1.0 }];
        let excerpts = if self.excerpts.is_empty() { &whole[..] } else { &self.excerpts };
        let shared = excerpts.iter().flat_map(|Excerpt { samples, gain }| {
            times.iter().map(|time| Excerpt {
                samples: samples.start.max(sample(time.start))..samples.end.min(sample(time.end)),
                gain: *gain,
            })
        });
        let excerpts = Vec::from_iter(shared.filter(|excerpt| !excerpt.samples.is_empty()));
        (!excerpts.is_empty()).then(|| Self { excerpts, ..self.clone() })
    }

    /// The seconds of the stream that some of the [condensed](Self::condensed) samples come from.
    /// They never span a pause that was shortened: the excerpt that has their middle has them all.
    #[doc(hidden)]
    pub fn times_of(&self, condensed: Range<usize>) -> Range<f64> {
        let time = |sample: usize| self.start() + sample as f64 / f64::from(SAMPLE_RATE);
        let mut first = 0;
        for Excerpt { samples, .. } in &self.excerpts {
            if condensed.start.midpoint(condensed.end) < first + samples.len() {
                let own = |at: usize| samples.start + at.saturating_sub(first).min(samples.len());
                return time(own(condensed.start))..time(own(condensed.end));
            }
            first += samples.len();
        }
        time(condensed.start)..time(condensed.end)
    }
}
