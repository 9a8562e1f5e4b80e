//! Whisper's input: log mel bands on Slaney's scale, every 10 ms.

use attune_base::store::Quantised;
use attune_base::{Frames, HOP, SAMPLE_RATE};
use realfft::{RealFftPlanner, RealToComplex};
use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use std::f32::consts::TAU;
use std::ops::Range;
use std::sync::{Arc, LazyLock};

/// Every Whisper before large-v3 hears this many, and a profile keeps this many.
pub const BANDS: usize = 80;
const WINDOW: usize = 400;
/// Weaker bands are raised to this many decades of power below the strongest.
const DYNAMIC_RANGE: f32 = 8.0;

/// The strongest band of an excerpt's loud frames is given this value, which is usual for speech,
/// and this many decades below it are kept.
const EXCERPT_LEVEL: f32 = 1.0;
const EXCERPT_RANGE: f32 = 6.0;

/// The frames after the speech: two that overlap it, and one of pure silence.
const TRAILING_FRAMES: usize = 3;

/// All that the encoder hears of a clip.
#[derive(Clone, Debug, PartialEq)]
pub struct Spectrogram {
    bands: Frames,
}

impl Spectrogram {
    /// Analyses `samples` × `gain`.
    pub fn new(samples: &[f32], gain: f32) -> Self {
        Self::with_bands(samples, gain, BANDS)
    }

    pub fn with_bands(samples: &[f32], gain: f32, bands: usize) -> Self {
        let frames = 2 * samples.len().div_ceil(2 * HOP) + TRAILING_FRAMES;
        Self { bands: log_mel(samples, gain, frames, bands) }
    }

    /// Interpolates another number of bands, for speech whose samples are gone. Each band measures
    /// the density of power, so its level does not depend on how many there are.
    pub(crate) fn in_bands(&self, count: usize) -> Cow<'_, Self> {
        let own = self.bands.dim();
        if own == count {
            return Cow::Borrowed(self);
        }
        let mut bands = Frames::zeros(self.bands.len(), count);
        for (row, known) in bands.rows_mut().zip(self.bands.rows()) {
            for (band, value) in row.iter_mut().enumerate() {
                let centre = (((band + 1) * (own + 1)) as f32 / (count + 1) as f32 - 1.0).max(0.0);
                let [below, above] = [0, 1].map(|up| known[(centre as usize + up).min(own - 1)]);
                *value = below + centre.fract() * (above - below);
            }
        }
        Cow::Owned(Self { bands })
    }

    /// Some of the frames as a clip of their own. It is brought to one level, and what lies far
    /// below that is cut off, so that neither the gain nor a faint noise tells clips apart.
    pub fn excerpt(&self, frames: Range<usize>) -> Self {
        let end = frames.end.min(self.bands.len());
        let own = self.bands.slice(frames.start.min(end)..end);
        let peaks = own.rows().map(|row| row.iter().copied().fold(f32::MIN, f32::max));
        let mut peaks = Vec::from_iter(peaks);
        peaks.sort_by(f32::total_cmp);
        let loud = peaks.get(3 * peaks.len() / 4).copied().unwrap_or(0.0);
        let floor = EXCERPT_LEVEL - EXCERPT_RANGE / 4.0;
        let levelled = own.values().iter().map(|x| (x - loud + EXCERPT_LEVEL).max(floor));
        let mut values = Vec::from_iter(levelled);
        values.resize((own.len().next_multiple_of(2) + TRAILING_FRAMES) * own.dim(), floor);
        Self { bands: Frames::new(own.dim(), values) }
    }

    /// The length of the speech, in steps of 20 ms.
    pub fn encoder_frames(&self) -> usize {
        (self.bands.len() - TRAILING_FRAMES) / 2
    }

    /// The bands of `frames` frames, of the speech and then of silence.
    pub(crate) fn padded(&self, frames: usize) -> Vec<f32> {
        let silence = self.bands.row(self.bands.len() - 1);
        Vec::from_iter(self.bands.rows().chain(std::iter::repeat(silence)).take(frames)).concat()
    }
}

/// A spectrogram at about five bits a value.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StoredSpectrogram(Quantised);

impl StoredSpectrogram {
    /// A little over a decibel.
    const STEP: f32 = 0.03;

    pub fn new(spectrogram: &Spectrogram) -> Self {
        Self(Quantised::new(spectrogram.in_bands(BANDS).bands.values(), BANDS, Self::STEP))
    }

    /// Whether its values are in range, and are those of this many frames of 10 ms.
    pub fn fits(&self, frames: usize) -> bool {
        self.0.has_shape(frames.next_multiple_of(2) + TRAILING_FRAMES, BANDS)
            && self.0.values().iter().all(|value| value.abs() < 100.0)
    }

    pub fn unpack(&self) -> Spectrogram {
        Spectrogram { bands: Frames::new(BANDS, self.0.values()) }
    }
}

struct Tables {
    fft: Arc<dyn RealToComplex<f32>>,
    hann: [f32; WINDOW],
}

static TABLES: LazyLock<Tables> = LazyLock::new(|| Tables {
    fft: RealFftPlanner::new().plan_fft_forward(WINDOW),
    hann: std::array::from_fn(|i| 0.5 - 0.5 * (TAU * i as f32 / WINDOW as f32).cos()),
});

/// A triangle of unit area, as its first bin and its weights from there. The scale is linear up to
/// 1 kHz, which is mel 15, and logarithmic above.
fn triangle(band: usize, bands: usize) -> (usize, Vec<f32>) {
    let log_step = 6.4f32.ln() / 27.0;
    let highest = 15.0 + (SAMPLE_RATE as f32 / 2000.0).ln() / log_step;
    let [low, centre, high] = [0, 1, 2].map(|corner| {
        let mel = highest * (band + corner) as f32 / (bands + 1) as f32;
        if mel < 15.0 { mel * 200.0 / 3.0 } else { 1000.0 * ((mel - 15.0) * log_step).exp() }
    });
    let weight = |bin: usize| {
        let hertz = (bin * SAMPLE_RATE as usize) as f32 / WINDOW as f32;
        ((hertz - low) / (centre - low)).min((high - hertz) / (high - centre)) * 2.0 / (high - low)
    };
    let first = (0..WINDOW / 2).take_while(|&bin| weight(bin) <= 0.0).count();
    (first, (first..=WINDOW / 2).map(weight).take_while(|&w| w > 0.0).collect())
}

/// `frames` frames, the first centred on the first sample, of `samples` × `gain` and the silence
/// after them.
pub fn log_mel(samples: &[f32], gain: f32, frames: usize, bands: usize) -> Frames {
    let Tables { fft, hann } = &*TABLES;
    let filters = Vec::from_iter((0..bands).map(|band| triangle(band, bands)));
    let (mut input, mut spectrum) = (fft.make_input_vec(), fft.make_output_vec());
    let mut scratch = fft.make_scratch_vec();
    let mut logs = Frames::zeros(frames, bands);
    for (t, bands) in logs.rows_mut().enumerate() {
        for (i, (x, weight)) in input.iter_mut().zip(hann).enumerate() {
            // The start is mirrored.
            let sample = samples.get((t * HOP + i).abs_diff(WINDOW / 2));
            *x = sample.map_or(0.0, |sample| sample * gain * weight);
        }
        fft.process_with_scratch(&mut input, &mut spectrum, &mut scratch)
            .expect("the plan made its own buffers");
        for (band, (first, weights)) in bands.iter_mut().zip(&filters) {
            let terms = weights.iter().zip(&spectrum[*first..]);
            let power: f32 = terms.map(|(w, x)| w * x.norm_sqr()).sum();
            *band = if power.is_finite() { power.max(1e-10).log10() } else { 0.0 };
        }
    }
    let floor = logs.values().iter().copied().fold(f32::MIN, f32::max) - DYNAMIC_RANGE;
    logs.values_mut().iter_mut().for_each(|log| *log = (log.max(floor) + 4.0) / 4.0);
    logs
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn interpolated_bands_come_close_to_those_of_the_samples() {
        // A click in every frame, smoothed so that the spectrum falls steeply and has no ripple.
        let click = |t: usize| [1.0, 1.8, 0.81].get(t % WINDOW).copied().unwrap_or(0.0);
        let samples = Vec::from_iter((0..1600).map(click));
        let exact = Spectrogram::with_bands(&samples, 1.0, 128);
        let usual = Spectrogram::new(&samples, 1.0);
        let (exact, rough) = (exact.bands.row(5), usual.in_bands(128));
        let errors = exact.iter().zip(rough.bands.row(5)).map(|(a, b)| (a - b).abs());
        assert!(exact[0] - exact[127] > 1.0 && errors.sum::<f32>() / 128.0 < 0.02);
    }
}
