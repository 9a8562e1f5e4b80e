//! The vector arithmetic of Gaussian scoring. The instruction set is chosen at run time natively,
//! and is `simd128` in WebAssembly.

use attune_hmm::search::BLOCK;
use attune_kernels::exp;
use fearless_simd::{f32x8, f32x16, i32x16, prelude::*};
use std::f32::consts::LN_2;

/// Rows of parameters are padded with zeros to a multiple of this.
pub(super) const LANES: usize = 8;

/// One dimension of a block of frames, on a cache line of its own.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Lanes(pub [f32; BLOCK]);

/// Gaussians in the form `log density = constant − Σ (scale × x + shift)²`.
#[derive(Clone, Copy)]
pub(super) struct Mixture<'a> {
    pub constants: &'a [f32],
    /// For each Gaussian, a padded row of scales and then one of shifts.
    pub rows: &'a [f32],
    pub padded_dim: usize,
}

impl<'a> Mixture<'a> {
    #[inline(always)]
    fn gaussians(self) -> impl Iterator<Item = (f32, (&'a [f32], &'a [f32]))> {
        let rows = self
            .rows
            .chunks_exact(2 * self.padded_dim)
            .map(move |row| row.split_at(self.padded_dim));
        self.constants.iter().copied().zip(rows)
    }

    /// The log density of the mixture at `BLOCK` frames, given one dimension after another.
    #[inline(always)]
    pub fn score_block<S: Simd>(self, simd: S, frames: &[Lanes]) -> [f32; BLOCK] {
        // As many Gaussians at once as there are registers for their running sums.
        if S::f32s::LEN >= 16 {
            self.score_in_groups::<S, 4>(simd, frames)
        } else {
            self.score_in_groups::<S, 2>(simd, frames)
        }
    }

    #[inline(always)]
    fn score_in_groups<S: Simd, const GROUP: usize>(
        self,
        simd: S,
        frames: &[Lanes],
    ) -> [f32; BLOCK] {
        let mut best = f32x16::splat(simd, -1e30);
        let mut sum = f32x16::splat(simd, 0.0);
        let width = 2 * self.padded_dim;
        for (constants, rows) in self.constants.chunks(GROUP).zip(self.rows.chunks(GROUP * width)) {
            // A short last group scores its last Gaussian again, and ignores the result.
            let mut parameters: [(&[f32], &[f32]); GROUP] = [(&[], &[]); GROUP];
            for (i, parameters) in parameters.iter_mut().enumerate() {
                let row = &rows[i.min(constants.len() - 1) * width..];
                *parameters = (&row[..frames.len()], &row[self.padded_dim..][..frames.len()]);
            }
            let mut distances = [f32x16::splat(simd, 0.0); GROUP];
            for (d, x) in frames.iter().enumerate() {
                let x = f32x16::load_array_ref(simd, &x.0);
                for (distance, (scales, shifts)) in distances.iter_mut().zip(&parameters) {
                    let z = x.mul_add(scales[d], shifts[d]);
                    *distance = z.mul_add(z, *distance);
                }
            }
            for (&constant, distance) in constants.iter().zip(distances) {
                let score = f32x16::splat(simd, constant) - distance;
                let (ratio, is_best) = (exp(simd, -(score - best).abs()), score.simd_gt(best));
                sum = is_best.select(sum.mul_add(ratio, 1.0), sum + ratio);
                best = is_best.select(score, best);
            }
        }
        (best + ln(simd, sum.max(1.0))).to_array()
    }

    /// Each Gaussian's weighted log density at one padded frame.
    #[inline(always)]
    pub fn score_components<S: Simd>(self, simd: S, frame: &[f32], out: &mut [f32]) {
        for (score, (constant, (scales, shifts))) in out.iter_mut().zip(self.gaussians()) {
            let mut distance = f32x8::splat(simd, 0.0);
            let parameters = scales.as_chunks::<LANES>().0.iter().zip(shifts.as_chunks().0);
            for (x, (scale, shift)) in frame.as_chunks().0.iter().zip(parameters) {
                let (scale, shift) =
                    (f32x8::load_array_ref(simd, scale), f32x8::load_array_ref(simd, shift));
                let z = f32x8::load_array_ref(simd, x).mul_add(scale, shift);
                distance = z.mul_add(z, distance);
            }
            *score = constant - distance.reduce_sum();
        }
    }
}

/// `ln x` for `x ≥ 1`, to 2e-5: the exponent, plus the series of `2 artanh` on the mantissa.
#[inline(always)]
fn ln<S: Simd>(simd: S, x: f32x16<S>) -> f32x16<S> {
    let bits: i32x16<S> = x.bitcast();
    let exponent: f32x16<S> = ((bits >> 23) - 127).to_float();
    let mantissa: f32x16<S> = ((bits & 0x007f_ffff) | 0x3f80_0000).bitcast();
    let z = (mantissa - 1.0) / (mantissa + 1.0);
    let square = z * z;
    let series = f32x16::splat(simd, 2.0 / 7.0).mul_add(square, 0.4).mul_add(square, 2.0 / 3.0);
    exponent.mul_add(LN_2, series.mul_add(square, 2.0) * z)
}
