//! Whisper's input: 80 log mel bands on Slaney's scale, every 10 ms.

use attune_base::store::Quantised;
use attune_base::{Frames, HOP, SAMPLE_RATE};
use realfft::{RealFftPlanner, RealToComplex};
use serde::{Deserialize, Serialize};
use std::f32::consts::TAU;
use std::sync::{Arc, LazyLock};

pub const BANDS: usize = 80;
const WINDOW: usize = 400;
/// In decades of power below the strongest band.
const DYNAMIC_RANGE: f32 = 8.0;

/// The frames after the speech: two that overlap it, and one of pure silence.
const TRAILING_FRAMES: usize = 3;

/// All that the encoder hears of a clip.
#[derive(Clone, Debug, PartialEq)]
pub struct Spectrogram {
    bands: Frames,
}

impl Spectrogram {
    /// Of `samples` × `gain`.
    pub fn new(samples: &[f32], gain: f32) -> Self {
        Self {
            bands: log_mel(samples, gain, 2 * samples.len().div_ceil(2 * HOP) + TRAILING_FRAMES),
        }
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
        Self(Quantised::new(spectrogram.bands.values(), BANDS, Self::STEP))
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
    /// Each triangle's first bin and its weights from there.
    filters: Vec<(usize, Vec<f32>)>,
}

static TABLES: LazyLock<Tables> = LazyLock::new(|| Tables {
    fft: RealFftPlanner::new().plan_fft_forward(WINDOW),
    hann: std::array::from_fn(|i| 0.5 - 0.5 * (TAU * i as f32 / WINDOW as f32).cos()),
    filters: (0..BANDS).map(triangle).collect(),
});

/// A triangle of unit area. The scale is linear up to 1 kHz, which is mel 15, and logarithmic above.
fn triangle(band: usize) -> (usize, Vec<f32>) {
    let log_step = 6.4f32.ln() / 27.0;
    let highest = 15.0 + (SAMPLE_RATE as f32 / 2000.0).ln() / log_step;
    let [low, centre, high] = [0, 1, 2].map(|corner| {
        let mel = highest * (band + corner) as f32 / (BANDS + 1) as f32;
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
pub fn log_mel(samples: &[f32], gain: f32, frames: usize) -> Frames {
    let Tables { fft, hann, filters } = &*TABLES;
    let (mut input, mut spectrum) = (fft.make_input_vec(), fft.make_output_vec());
    let mut scratch = fft.make_scratch_vec();
    let mut logs = Frames::zeros(frames, BANDS);
    for (t, bands) in logs.rows_mut().enumerate() {
        for (i, (x, weight)) in input.iter_mut().zip(hann).enumerate() {
            // The start is mirrored.
            let sample = samples.get((t * HOP + i).abs_diff(WINDOW / 2));
            *x = sample.map_or(0.0, |sample| sample * gain * weight);
        }
        fft.process_with_scratch(&mut input, &mut spectrum, &mut scratch)
            .expect("the plan made its own buffers");
        for (band, (first, weights)) in bands.iter_mut().zip(filters) {
            let terms = weights.iter().zip(&spectrum[*first..]);
            let power: f32 = terms.map(|(w, x)| w * x.norm_sqr()).sum();
            *band = if power.is_finite() { power.max(1e-10).log10() } else { 0.0 };
        }
    }
    let floor = logs.values().iter().copied().fold(f32::MIN, f32::max) - DYNAMIC_RANGE;
    logs.values_mut().iter_mut().for_each(|log| *log = (log.max(floor) + 4.0) / 4.0);
    logs
}
