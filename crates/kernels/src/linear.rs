//! A linear layer in integer arithmetic, which gives the same sums on every processor.

use crate::processor::Packed;
use fearless_simd::{Level, dispatch};
use std::sync::OnceLock;

/// Weights have seven bits, so that two products never overflow the 16-bit sums of AVX2.
pub const LARGEST_CODE: i8 = 63;
/// Adding 1.5 × 2²³ leaves the nearest integer in the low bits.
const ROUNDER: f32 = 12_582_912.0;

pub struct Linear {
    weights: Packed,
    /// Only learning needs it.
    transposed: OnceLock<Packed>,
    scales: Vec<f32>,
    biases: Vec<f32>,
    inputs: usize,
}

impl Linear {
    /// Each output has a row of `codes`, a scale that turns them into weights, and a bias.
    ///
    /// # Panics
    /// If the shapes do not fit, or the number of inputs is odd.
    pub fn new(codes: Vec<i8>, scales: Vec<f32>, biases: Vec<f32>) -> Self {
        let inputs = codes.len() / scales.len();
        assert!(inputs.is_multiple_of(2) && inputs * biases.len() == codes.len());
        Self {
            weights: Packed::new(&codes, inputs),
            transposed: OnceLock::new(),
            scales,
            biases,
            inputs,
        }
    }

    pub fn inputs(&self) -> usize {
        self.inputs
    }

    pub fn outputs(&self) -> usize {
        self.biases.len()
    }

    pub fn forward(&self, input: &[f32]) -> Vec<f32> {
        let input = Rounded::new(input, self.inputs);
        scaled(&self.weights, &input, &self.scales, Some(&self.biases))
    }

    /// The gradient of the input, from that of the output. The number of outputs must be even.
    pub fn backward(&self, errors: &[f32]) -> Vec<f32> {
        // The scales belong to the outputs, which are now summed over, so they go in first.
        let mut errors = errors.to_vec();
        errors.chunks_exact_mut(self.outputs()).for_each(|row| crate::multiply(row, &self.scales));
        let errors = Rounded::new(&errors, self.outputs());
        scaled(self.transposed(), &errors, &vec![1.0; self.inputs], None)
    }

    fn transposed(&self) -> &Packed {
        if let Some(known) = self.transposed.get() {
            return known;
        }
        // The product with the identity reads the weights back, so no second copy need be kept.
        let (inputs, outputs) = (self.inputs, self.outputs());
        let (mut identity, mut sums) = (vec![0; inputs * inputs], vec![0; inputs * outputs]);
        identity.iter_mut().step_by(inputs + 1).for_each(|one| *one = 1);
        self.weights.multiply(&identity, &vec![0; inputs], &mut sums);
        let codes = Vec::from_iter(sums.into_iter().map(|sum| sum as i8));
        // Packing may use the thread pool, so it must not hold the lock that other jobs wait for.
        let packed = Packed::new(&codes, outputs);
        self.transposed.get_or_init(|| packed)
    }
}

/// Rows of input, each rounded to 256 levels of its own.
pub struct Rounded {
    pub(crate) codes: Vec<u8>,
    pub(crate) zero_points: Vec<u8>,
    pub(crate) steps: Vec<f32>,
}

impl Rounded {
    pub fn new(input: &[f32], width: usize) -> Self {
        let (level, mut codes) = (Level::new(), vec![0; input.len()]);
        let rows = input.chunks_exact(width).zip(codes.chunks_exact_mut(width));
        let (steps, zero_points) =
            rows.map(|(input, codes)| dispatch!(level, _ => quantise(input, codes))).unzip();
        Self { codes, zero_points, steps }
    }
}

/// The integer product of `input` and `weights`, brought back to floats.
pub(crate) fn scaled(
    weights: &Packed,
    input: &Rounded,
    scales: &[f32],
    biases: Option<&[f32]>,
) -> Vec<f32> {
    let (level, mut sums) = (Level::new(), vec![0; input.steps.len() * scales.len()]);
    if !sums.is_empty() {
        weights.multiply(&input.codes, &input.zero_points, &mut sums);
    }
    for (sums, &step) in sums.chunks_exact_mut(scales.len()).zip(&input.steps) {
        dispatch!(level, _ => scale(sums, step, scales, biases));
    }
    sums.into_iter().map(|bits| f32::from_bits(bits as u32)).collect()
}

/// Leaves the bits of each output in place of its sum, which saves a second buffer.
#[inline(always)]
fn scale(sums: &mut [i32], step: f32, scales: &[f32], biases: Option<&[f32]>) {
    let write = |(sum, scale): (&mut i32, &f32), bias: f32| {
        *sum = (*sum as f32 * step * scale + bias).to_bits() as i32;
    };
    let terms = sums.iter_mut().zip(scales);
    match biases {
        Some(biases) => terms.zip(biases).for_each(|(term, &bias)| write(term, bias)),
        None => terms.for_each(|term| write(term, 0.0)),
    }
}

/// Writes the codes, and returns their step and the code of zero.
#[inline(always)]
fn quantise(values: &[f32], codes: &mut [u8]) -> (f32, u8) {
    let (mut lows, mut highs) = ([0f32; 16], [0f32; 16]);
    let (whole, rest) = values.as_chunks::<16>();
    for lanes in whole {
        for i in 0..16 {
            lows[i] = if lanes[i] < lows[i] { lanes[i] } else { lows[i] };
            highs[i] = if lanes[i] > highs[i] { lanes[i] } else { highs[i] };
        }
    }
    let low = lows.iter().chain(rest).copied().fold(0.0, f32::min);
    let high = highs.iter().chain(rest).copied().fold(0.0, f32::max);
    // One level is spare, because the zero point is rounded too.
    let step = ((high - low) / 254.0).max(1e-20);
    let (scale, zero) = (step.recip(), (-low / step).ceil().min(255.0));
    for (code, value) in codes.iter_mut().zip(values) {
        *code = (value * scale + (zero + ROUNDER)).to_bits() as u8;
    }
    (step, zero as u8)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_matches_float_arithmetic_to_within_its_rounding() {
        for (rows, inputs, outputs) in [(1, 2, 1), (1, 64, 32), (5, 38, 21), (70, 1200, 48)] {
            let codes = Vec::from_iter((0..inputs * outputs).map(|i| (i * i % 127) as i8 - 63));
            // Some rows lie wholly above zero, and some wholly below.
            let value = |i: usize| (i as f32).sin() + [0.0, 2.0, -2.0][i / inputs % 3];
            let input = Vec::from_iter((0..rows * inputs).map(value));
            let layer = Linear::new(codes.clone(), vec![1.0 / 63.0; outputs], vec![0.5; outputs]);
            let found = layer.forward(&input);
            assert_eq!(found.len(), rows * outputs);
            for (at, found) in found.iter().enumerate() {
                let weights = &codes[at % outputs * inputs..][..inputs];
                let terms = input[at / outputs * inputs..].iter().zip(weights);
                let expected = 0.5 + terms.map(|(x, &w)| x * f32::from(w) / 63.0).sum::<f32>();
                assert!((found - expected).abs() < 0.01 * (inputs as f32).sqrt());
            }
        }
    }

    #[test]
    fn backward_multiplies_by_the_transposed_weights() {
        let (inputs, outputs) = (38, 22);
        let codes = Vec::from_iter((0..inputs * outputs).map(|i| (i * i % 127) as i8 - 63));
        let scales = Vec::from_iter((0..outputs).map(|output| (1 + output) as f32 / 1e3));
        let errors = Vec::from_iter((0..3 * outputs).map(|i| (i as f32).sin()));
        let layer = Linear::new(codes.clone(), scales.clone(), vec![9.0; outputs]);
        let found = layer.backward(&errors);
        assert_eq!(found.len(), 3 * inputs);
        for (at, found) in found.iter().enumerate() {
            let (errors, input) = (&errors[at / inputs * outputs..], at % inputs);
            let term = |o: usize| errors[o] * scales[o] * f32::from(codes[o * inputs + input]);
            assert!((found - (0..outputs).map(term).sum::<f32>()).abs() < 0.04);
        }
    }
}
