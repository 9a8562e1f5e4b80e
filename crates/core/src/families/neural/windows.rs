//! Cuts a clip into overlapping windows, since attention costs the square of the length.

use super::SUBFRAMES;
use crate::acoustic::Analysis;
use attune_base::HOP;
use attune_hmm::features::{Cepstra, FRAMES_PER_SECOND, Frames};
use attune_hmm::search::BLOCK;
use attune_whisper::{BANDS, Encoder, Spectrogram, StoredSpectrogram};
use std::ops::Range;
use std::sync::Arc;

/// The context that a window hears on either side, in 10 ms frames.
const OVERLAP: usize = 128;
/// The root mean square that speech is brought to.
const LEVEL: f64 = 0.06;

/// The spoken part of a clip, on the frame grid of its cepstra.
pub struct Windows {
    source: Source,
    frames: usize,
    /// The frames of every window but the last: a whole number of the search's blocks.
    length: usize,
}

enum Source {
    Samples {
        samples: Arc<Vec<f32>>,
        first: usize,
        gain: f32,
    },
    /// It is always one window.
    Stored(Arc<StoredSpectrogram>),
}

impl Windows {
    /// The most frames that one of the neural family's windows scores.
    pub(super) const LONGEST: usize = 1600;
    /// Whisper never heard more than 30 s, and its decoder needs a second of silence after the speech.
    pub(crate) const LONGEST_WHOLE: usize = 29 * FRAMES_PER_SECOND;

    pub fn new(samples: Arc<Vec<f32>>, cepstra: &Cepstra) -> Self {
        Self::of_at_most(Self::LONGEST, samples, cepstra)
    }

    /// One window, if the speech has no more than `whole` frames. Returns `None` for a clip with
    /// neither samples nor a spectrogram.
    pub(crate) fn of(clip: &Analysis, whole: usize) -> Option<Self> {
        let frames = clip.cepstra().frames.len();
        let Some(samples) = clip.samples() else {
            let source = Source::Stored(clip.spectrogram()?.clone());
            return Some(Self { source, frames, length: frames.max(1).next_multiple_of(BLOCK) });
        };
        let longest = if frames <= whole { whole } else { Self::LONGEST };
        Some(Self::of_at_most(longest, samples.clone(), clip.cepstra()))
    }

    /// What a profile keeps of a clip, if Whisper can hear it whole.
    pub(crate) fn stored_spectrogram(clip: &Analysis) -> Option<Arc<StoredSpectrogram>> {
        clip.spectrogram().cloned().or_else(|| {
            let whole =
                Self::of(clip, Self::LONGEST_WHOLE).filter(|windows| windows.count() == 1)?;
            Some(StoredSpectrogram::new(&whole.spectrogram(0).0).into())
        })
    }

    fn of_at_most(longest: usize, samples: Arc<Vec<f32>>, cepstra: &Cepstra) -> Self {
        let frames = cepstra.frames.len();
        // Whisper centres a frame on the start of its hop, and the cepstra on the middle.
        let first = cepstra.first_sample as usize + HOP / 2;
        let spoken = samples.iter().skip(first).take(frames * HOP);
        let mean = |term: fn(f64) -> f64| {
            spoken.clone().map(|&x| term(x.into())).sum::<f64>() / spoken.len() as f64
        };
        let variance = mean(|x| x * x) - mean(|x| x).powi(2);
        let length =
            frames.div_ceil(frames.div_ceil(longest).max(1)).max(1).next_multiple_of(BLOCK);
        let gain = (LEVEL / variance.max(1e-20).sqrt()) as f32;
        Self { source: Source::Samples { samples, first, gain }, frames, length }
    }

    pub fn count(&self) -> usize {
        self.frames.div_ceil(self.length)
    }

    pub(crate) fn containing(&self, frame: usize) -> usize {
        frame / self.length
    }

    /// The frames that a window scores, without the context on either side.
    pub fn frames(&self, window: usize) -> Range<usize> {
        window * self.length..self.frames.min((window + 1) * self.length)
    }

    /// The window encoded with its context, and the rows that are the window's own.
    pub fn encode(
        &self,
        window: usize,
        encoder: &Encoder,
        tapped: &[usize],
    ) -> (Frames, Range<usize>) {
        let (speech, rows) = self.spectrogram(window);
        (encoder.taps(&speech, tapped), rows)
    }

    /// As [`Windows::encode`], before the encoder.
    pub(crate) fn spectrogram(&self, window: usize) -> (Spectrogram, Range<usize>) {
        self.spectrogram_with_bands(window, BANDS)
    }

    /// A stored spectrogram keeps the bands that it has, and the encoder interpolates its own.
    pub(crate) fn spectrogram_with_bands(
        &self,
        window: usize,
        bands: usize,
    ) -> (Spectrogram, Range<usize>) {
        let own = self.frames(window);
        let heard = own.start.saturating_sub(OVERLAP)..self.frames.min(own.end + OVERLAP);
        let rows =
            (own.start - heard.start) / SUBFRAMES..(own.end - heard.start).div_ceil(SUBFRAMES);
        match &self.source {
            Source::Stored(spectrogram) => (spectrogram.unpack(), rows),
            Source::Samples { samples, first, gain } => {
                let later = samples.iter().skip(first + heard.start * HOP).copied();
                let padded = later.chain(std::iter::repeat(0.0)).take(heard.len() * HOP);
                (Spectrogram::with_bands(&Vec::from_iter(padded), *gain, bands), rows)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use attune_hmm::features::CEPSTRA;

    #[test]
    fn windows_of_bounded_length_cover_every_frame_once() {
        const LONGEST: usize = Windows::LONGEST;
        for frames in [0, 1, 17, LONGEST, LONGEST + 1, 3 * LONGEST - 5, 360_001] {
            let frames_of = Frames::zeros(frames, CEPSTRA);
            let cepstra = Cepstra { frames: frames_of, first_sample: 0, channel: [0.0; CEPSTRA] };
            let windows = Windows::new(Arc::default(), &cepstra);
            let spans = (0..windows.count()).map(|window| windows.frames(window));
            assert!(spans.clone().flatten().eq(0..frames));
            for (window, span) in spans.enumerate() {
                assert!(span.len() <= LONGEST && windows.containing(span.end - 1) == window);
            }
        }
    }
}
