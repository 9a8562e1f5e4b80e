//! The mel filter bank and the cosine transform (Davis and Mermelstein, 1980).

use super::{CEPSTRA, Frames, HOP};
use attune_base::SAMPLE_RATE;
use realfft::{RealFftPlanner, RealToComplex};
use std::f32::consts::{PI, TAU};
use std::sync::{Arc, LazyLock};

pub(super) const BANDS: usize = 26;
const WINDOW: usize = 400;
const FFT_SIZE: usize = 512;
/// Small microphones, resamplers and codecs disagree most outside this range.
const LOWEST_HERTZ: f32 = 80.0;
const HIGHEST_HERTZ: f32 = 7200.0;
const PRE_EMPHASIS: f32 = 0.97;
/// Far beyond any audio, and small enough that squaring cannot overflow.
const LARGEST_SAMPLE: f32 = 1e6;

struct Tables {
    fft: Arc<dyn RealToComplex<f32>>,
    hamming: [f32; WINDOW],
    /// Each triangle's first bin and its weights from there.
    filters: Vec<(usize, Vec<f32>)>,
    cosines: [[f32; CEPSTRA]; BANDS],
}

static TABLES: LazyLock<Tables> = LazyLock::new(|| Tables {
    fft: RealFftPlanner::new().plan_fft_forward(FFT_SIZE),
    hamming: std::array::from_fn(|i| 0.54 - 0.46 * (TAU * i as f32 / (WINDOW - 1) as f32).cos()),
    filters: (0..BANDS).map(triangle).collect(),
    cosines: std::array::from_fn(|band| {
        std::array::from_fn(|k| {
            let scale = (if k == 0 { 1.0 } else { 2.0 } / BANDS as f32).sqrt();
            scale * (PI * k as f32 * (band as f32 + 0.5) / BANDS as f32).cos()
        })
    }),
});

fn mel(hertz: f32) -> f32 {
    1127.0 * (hertz / 700.0).ln_1p()
}

fn triangle(band: usize) -> (usize, Vec<f32>) {
    let spacing = (mel(HIGHEST_HERTZ) - mel(LOWEST_HERTZ)) / (BANDS + 1) as f32;
    let centre = mel(LOWEST_HERTZ) + spacing * (band + 1) as f32;
    let weight = |bin: usize| {
        let hertz = bin as f32 * SAMPLE_RATE as f32 / FFT_SIZE as f32;
        1.0 - (mel(hertz) - centre).abs() / spacing
    };
    let first = (0..FFT_SIZE / 2).take_while(|&bin| weight(bin) <= 0.0).count();
    (first, (first..).map(weight).take_while(|&w| w > 0.0).collect())
}

/// The power in each band for every whole hop of `samples`, from a 25 ms window centred on it.
pub(super) fn energies(samples: &[f32]) -> Frames {
    let Tables { fft, hamming, filters, .. } = &*TABLES;
    let overhang = (WINDOW - HOP) / 2;
    let sample = |s: f32| s.clamp(-LARGEST_SAMPLE, LARGEST_SAMPLE);
    let offset = samples.iter().map(|&s| f64::from(sample(s))).sum::<f64>() / samples.len() as f64;
    let centred = |s: f32| sample(s) - offset as f32;
    let mut emphasised = vec![0.0; overhang + 1];
    emphasised.extend(samples.windows(2).map(|s| centred(s[1]) - PRE_EMPHASIS * centred(s[0])));
    emphasised.resize(samples.len() + WINDOW, 0.0);

    let (mut input, mut spectrum) = (fft.make_input_vec(), fft.make_output_vec());
    let mut scratch = fft.make_scratch_vec();
    let mut energies = Frames::zeros(samples.len() / HOP, BANDS);
    for (bands, frame) in energies.rows_mut().zip(emphasised.windows(WINDOW).step_by(HOP)) {
        input.iter_mut().zip(frame.iter().zip(hamming)).for_each(|(x, (s, w))| *x = s * w);
        input[WINDOW..].fill(0.0);
        fft.process_with_scratch(&mut input, &mut spectrum, &mut scratch)
            .expect("the plan made its own buffers");
        for (band, (first, weights)) in bands.iter_mut().zip(filters) {
            *band = weights.iter().zip(&spectrum[*first..]).map(|(w, x)| w * x.norm_sqr()).sum();
        }
    }
    energies
}

/// The first coefficients of the orthonormal DCT-II of one frame of log energies.
pub(super) fn cosine_transform(logs: &[f32]) -> [f32; CEPSTRA] {
    let mut cepstrum = [0.0; CEPSTRA];
    for (log, cosines) in logs.iter().zip(&TABLES.cosines) {
        cepstrum.iter_mut().zip(cosines).for_each(|(c, cosine)| *c += log * cosine);
    }
    cepstrum
}
