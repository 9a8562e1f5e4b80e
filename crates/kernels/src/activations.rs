//! Functions of a row. The instruction set is chosen at run time natively, and is `simd128` in
//! WebAssembly.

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

/// `x Φ(x)` (Hendrycks and Gimpel, 2016), by their approximation with `tanh`.
pub fn gelu(values: &mut [f32]) {
    #[inline(always)]
    fn of_lanes<S: Simd>(simd: S, lanes: &mut [f32; LANES]) {
        let x = f32x16::load_array_ref(simd, lanes);
        let decay = exp(simd, (x * x).mul_add(-0.071_354_8, -1.595_769) * x.abs());
        (x.simd_gt(0.0).select(x, x * decay) / (decay + 1.0)).store_array(lanes);
    }
    let (whole, rest) = values.as_chunks_mut();
    let mut last = [0.0; LANES];
    last[..rest.len()].copy_from_slice(rest);
    dispatch!(Level::new(), simd => for lanes in whole.iter_mut().chain([&mut last]) {
        of_lanes(simd, lanes);
    });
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

/// Gives a row zero mean and unit variance (Ba, Kiros and Hinton, 2016).
pub fn normalise(row: &mut [f32]) {
    #[inline(always)]
    fn mean(row: &[f32], term: impl Fn(f32) -> f32) -> f32 {
        let (whole, rest) = row.as_chunks::<LANES>();
        let mut sums = [0.0; LANES];
        for lanes in whole {
            (0..LANES).for_each(|i| sums[i] += term(lanes[i]));
        }
        (sums.iter().sum::<f32>() + rest.iter().map(|&x| term(x)).sum::<f32>()) / row.len() as f32
    }
    let centre = mean(row, |x| x);
    let scale = (mean(row, |x| (x - centre).powi(2)) + 1e-5).sqrt().recip();
    row.iter_mut().for_each(|x| *x = (*x - centre) * scale);
}

pub fn add(sums: &mut [f32], values: &[f32]) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
}

#[inline]
pub fn add_scaled(sums: &mut [f32], factor: f32, values: &[f32]) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
}

/// The dot product of two slices of one length.
#[inline]
pub fn dot(left: &[f32], right: &[f32]) -> f32 {
    let ((left, left_rest), (right, right_rest)) = (left.as_chunks::<8>(), right.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (left, right) in left.iter().zip(right) {
        (0..8).for_each(|i| sums[i] += left[i] * right[i]);
    }
    sums.iter().sum::<f32>() + left_rest.iter().zip(right_rest).map(|(a, b)| a * b).sum::<f32>()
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
    fn softmax_recovers_probabilities_from_their_shifted_logs() {
        let probabilities = Vec::from_iter((1..=21).map(|n| n as f32 / 231.0));
        let mut scores = Vec::from_iter(probabilities.iter().map(|p| p.ln() + 500.0));
        assert!((softmax(&mut scores) - 500.0).abs() < 1e-3);
        assert!(scores.iter().zip(probabilities).all(|(found, p)| (found / p - 1.0).abs() < 1e-3));
    }
}
