//! Functions of a row. The instruction set is chosen at run time natively, and is `simd128` in
//! WebAssembly.

use crate::Float;
use fearless_simd::{Level, dispatch, f32x16, i32x16, prelude::*};
use std::f32::consts::LOG2_E;

const LANES: usize = 16;

/// `e^x` for `x ≤ 0`, to a relative 1e-4: a power of two by its bits, times a cubic.
#[inline(always)]
pub fn exp<S: Simd>(simd: S, x: f32x16<S>) -> f32x16<S> {
    // Adding 1.5 × 2²³ leaves the nearest integer in the low bits.
    const ROUNDER: f32 = 12_582_912.0;
    // Not `max`, which WebAssembly makes several instructions because of how it treats NaN.
    let least = f32x16::splat(simd, -60.0);
    let power = x.simd_gt(least).select(x, least) * LOG2_E;
    let rounded = power + ROUNDER;
    let fraction = power - (rounded - ROUNDER);
    let whole: f32x16<S> = ((rounded.bitcast::<i32x16<S>>() + 127) << 23).bitcast();
    let cubic =
        f32x16::splat(simd, 0.055_009).mul_add(fraction, 0.242_211).mul_add(fraction, 0.693_283);
    cubic.mul_add(fraction, 1.0) * whole
}

/// Φ(x) is close to the logistic function of `LINEAR x + CUBIC x³`.
const LINEAR: f32 = 1.595_769;
const CUBIC: f32 = 0.071_354_8;

/// `x Φ(x)` (Hendrycks and Gimpel, 2016), by their approximation with `tanh`.
pub fn gelu(values: &mut [f32]) {
    dispatch!(Level::new(), simd => map_lanes(simd, values, #[inline(always)] |x| {
        let decay = exp(simd, (x * x).mul_add(-CUBIC, -LINEAR) * x.abs());
        x.simd_gt(0.0).select(x, x * decay) / (decay + 1.0)
    }));
}

/// Replaces each value with the derivative of [`gelu`] there.
pub fn gelu_slope(values: &mut [f32]) {
    dispatch!(Level::new(), simd => map_lanes(simd, values, #[inline(always)] |x| {
        let decay = exp(simd, (x * x).mul_add(-CUBIC, -LINEAR) * x.abs());
        let larger = f32x16::splat(simd, 1.0) / (decay + 1.0);
        let (smaller, steepness) = (decay * larger, (x * x).mul_add(3.0 * CUBIC, LINEAR));
        x.simd_gt(0.0).select(larger, smaller) + x * steepness * larger * smaller
    }));
}

#[inline(always)]
fn map_lanes<S: Simd>(simd: S, values: &mut [f32], function: impl Fn(f32x16<S>) -> f32x16<S>) {
    let (whole, rest) = values.as_chunks_mut();
    let mut last = [0.0; LANES];
    last[..rest.len()].copy_from_slice(rest);
    for lanes in whole.iter_mut().chain([&mut last]) {
        function(f32x16::load_array_ref(simd, lanes)).store_array(lanes);
    }
    rest.copy_from_slice(&last[..rest.len()]);
}

/// Turns scores into probabilities, and returns the log of their normaliser.
pub fn softmax(scores: &mut [f32]) -> f32 {
    #[inline(always)]
    fn with<S: Simd>(simd: S, scores: &mut [f32]) -> f32 {
        let (whole, rest) = scores.as_chunks_mut::<LANES>();
        let mut last = [-1e30; LANES];
        last[..rest.len()].copy_from_slice(rest);
        let mut best = f32x16::load_array_ref(simd, &last);
        for lanes in whole.iter() {
            let x = f32x16::load_array_ref(simd, lanes);
            best = x.simd_gt(best).select(x, best);
        }
        let (best, mut sum) = (best.reduce_max(), f32x16::splat(simd, 0.0));
        for lanes in whole.iter_mut().chain([&mut last]) {
            let odds = exp(simd, f32x16::load_array_ref(simd, lanes) - best);
            odds.store_array(lanes);
            sum += odds;
        }
        rest.copy_from_slice(&last[..rest.len()]);
        let total = sum.reduce_sum();
        let share = total.recip();
        for odds in scores {
            *odds *= share;
        }
        best + total.ln()
    }
    dispatch!(Level::new(), simd => with(simd, scores))
}

/// Gives a row zero mean and unit variance (Ba, Kiros and Hinton, 2016). Returns the scale that it
/// applied.
pub fn normalise(row: &mut [f32]) -> f32 {
    let centre = mean(row, |x| x);
    let scale = (mean(row, |x| (x - centre).powi(2)) + 1e-5).sqrt().recip();
    row.iter_mut().for_each(|x| *x = (*x - centre) * scale);
    scale
}

/// Turns the gradient of [`normalise`]'s output into that of its `input`.
pub fn normalise_backward(input: &[f32], errors: &mut [f32]) {
    let mut output = input.to_vec();
    let scale = normalise(&mut output);
    // Neither a shift nor a stretch of the input changes the output, so both are projected out.
    let (shift, stretch) = (mean(errors, |x| x), dot(errors, &output) / output.len() as f32);
    errors
        .iter_mut()
        .zip(output)
        .for_each(|(error, y)| *error = scale * (*error - shift - stretch * y));
}

#[inline(always)]
fn mean(row: &[f32], term: impl Fn(f32) -> f32) -> f32 {
    let (whole, rest) = row.as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for lanes in whole {
        (0..LANES).for_each(|i| sums[i] += term(lanes[i]));
    }
    (sums.iter().sum::<f32>() + rest.iter().map(|&x| term(x)).sum::<f32>()) / row.len() as f32
}

pub fn multiply(products: &mut [f32], factors: &[f32]) {
    products.iter_mut().zip(factors).for_each(|(product, factor)| *product *= factor);
}

pub fn add(sums: &mut [f32], values: &[f32]) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
}

#[inline]
pub fn add_scaled(sums: &mut [f32], factor: f32, values: &[impl Float]) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value.widen());
}

/// The dot product of two slices of one length.
#[inline]
pub fn dot(left: &[f32], right: &[impl Float]) -> f32 {
    let ((left, left_rest), (right, right_rest)) = (left.as_chunks::<8>(), right.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (left, right) in left.iter().zip(right) {
        (0..8).for_each(|i| sums[i] += left[i] * right[i].widen());
    }
    sums.iter().sum::<f32>()
        + left_rest.iter().zip(right_rest).map(|(a, b)| a * b.widen()).sum::<f32>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gelu_matches_tables_of_the_normal_distribution() {
        let table = [(-30.0, 0.0), (-2.0, 0.022_75), (-0.5, 0.308_54), (1.0, 0.841_34), (9.0, 1.0)];
        let mut values = table.map(|(x, _)| x).repeat(5);
        gelu(&mut values);
        for (found, (x, below)) in values.iter().zip(table.iter().cycle()) {
            assert!((found - x * below).abs() < 1e-3, "{x}: {found}");
        }
    }

    #[test]
    fn the_slope_of_gelu_matches_finite_differences() {
        let shifted = |by: f32| Vec::from_iter((-20..=20).map(|n| n as f32 / 4.0 + by));
        let [mut below, mut slopes, mut above] = [-0.05, 0.0, 0.05].map(shifted);
        gelu(&mut below);
        gelu(&mut above);
        gelu_slope(&mut slopes);
        for ((below, above), slope) in below.iter().zip(above).zip(slopes) {
            assert!(((above - below) / 0.1 - slope).abs() < 3e-3, "{slope}");
        }
    }

    #[test]
    fn the_gradient_of_normalise_matches_finite_differences() {
        let wave = |rate: f32| Vec::from_iter((0..21).map(|i| 2.0 * (rate * i as f32).sin() + 1.0));
        let (input, errors) = (wave(0.7), wave(1.9));
        let mut gradient = errors.clone();
        normalise_backward(&input, &mut gradient);
        for (at, found) in gradient.iter().enumerate() {
            let loss = |change: f32| {
                let mut row = input.clone();
                row[at] += change;
                normalise(&mut row);
                dot(&row, &errors)
            };
            assert!(((loss(0.02) - loss(-0.02)) / 0.04 - found).abs() < 2e-3);
        }
    }

    #[test]
    fn softmax_recovers_probabilities_from_their_shifted_logs() {
        let probabilities = Vec::from_iter((1..=21).map(|n| n as f32 / 231.0));
        let mut scores = Vec::from_iter(probabilities.iter().map(|p| p.ln() + 500.0));
        assert!((softmax(&mut scores) - 500.0).abs() < 1e-3);
        assert!(scores.iter().zip(probabilities).all(|(found, p)| (found / p - 1.0).abs() < 1e-3));
    }
}
