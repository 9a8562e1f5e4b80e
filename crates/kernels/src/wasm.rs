//! WebAssembly's 128-bit vectors. The libraries' kernels keep more running sums than x86 has
//! registers, and emulate an 8-bit dot product. Two rows by four vectors fit, and 16-bit dot
//! products are one instruction.

use crate::Matrix;
use core::arch::wasm32::*;
use core::array::from_fn;

const VECTORS: usize = 4;
/// The columns of the result that are summed together.
const PANEL: usize = 4 * VECTORS;

/// Float sums are never split, in [`add_product`] or elsewhere, so that all products round alike.
pub const SUMMED_AT_ONCE: usize = usize::MAX;

/// An integer product takes about as long for this many rows as for one.
pub const ROWS_AT_ONCE: usize = 2;

type Panel = [v128; VECTORS];

/// Two rows times one panel. `step` adds one product to a running sum.
#[inline(always)]
fn tile<T: Copy>(
    rows: [&[T]; 2],
    panel: &[Panel],
    splat: impl Fn(T) -> v128,
    step: impl Fn(v128, v128, v128) -> v128,
) -> [Panel; 2] {
    let mut sums = [[i32x4_splat(0); VECTORS]; 2];
    for ((&first, &second), weights) in rows[0].iter().zip(rows[1]).zip(panel) {
        for (sums, x) in sums.iter_mut().zip([splat(first), splat(second)]) {
            *sums = from_fn(|v| step(sums[v], x, weights[v]));
        }
    }
    sums
}

/// The rows of `depth` values in twos. An odd last one is given twice.
fn pairs<T>(values: &[T], depth: usize) -> impl Iterator<Item = [&[T]; 2]> {
    values.chunks(2 * depth).map(move |two| [&two[..depth], &two[two.len() - depth..]])
}

#[inline(always)]
fn lanes(panel: Panel) -> [[i32; 4]; VECTORS] {
    panel.map(|v| {
        let low = [i32x4_extract_lane::<0>(v), i32x4_extract_lane::<1>(v)];
        [low[0], low[1], i32x4_extract_lane::<2>(v), i32x4_extract_lane::<3>(v)]
    })
}

pub fn add_product(sums: &mut [f32], left: Matrix, right: Matrix) {
    let (depth, width) = (left.columns, right.columns);
    let gathered;
    let rows = if (left.row_stride, left.column_stride) == (depth, 1) {
        &left.values[..left.rows * depth]
    } else {
        gathered = left.to_vec();
        &gathered
    };
    let mut panel = vec![[f32x4_splat(0.0); VECTORS]; depth];
    for first in (0..width).step_by(PANEL) {
        for (k, vectors) in panel.iter_mut().enumerate() {
            let x = |column: usize| right.at(k, (first + column).min(width - 1));
            *vectors = from_fn(|v| f32x4(x(4 * v), x(4 * v + 1), x(4 * v + 2), x(4 * v + 3)));
        }
        for (two, sums) in pairs(rows, depth).zip(sums.chunks_mut(2 * width)) {
            let step = |sum, x, w| f32x4_add(sum, f32x4_mul(x, w));
            let products = tile(two, &panel, |x| f32x4_splat(x), step);
            for (sums, products) in sums.chunks_exact_mut(width).zip(products) {
                let products = lanes(products);
                let sums = sums[first..].iter_mut().zip(products.as_flattened());
                sums.for_each(|(sum, &bits)| *sum += f32::from_bits(bits as u32));
            }
        }
    }
}

/// Integer weights: for each panel, for each two inputs, for each output, its two weights.
pub struct Packed {
    weights: Vec<[v128; VECTORS / 2]>,
    inputs: usize,
    outputs: usize,
}

impl Packed {
    /// `codes` has a row of `inputs` for each output.
    pub fn new(codes: &[i8], inputs: usize) -> Self {
        let (outputs, depth) = (codes.len() / inputs, inputs / 2);
        let mut weights = Vec::with_capacity(outputs.div_ceil(PANEL) * depth);
        for first in (0..outputs).step_by(PANEL) {
            let rows: [&[[i8; 2]]; PANEL] =
                from_fn(|o| codes[(first + o).min(outputs - 1) * inputs..][..inputs].as_chunks().0);
            weights.extend((0..depth).map(|k| {
                from_fn(|half| {
                    let w = |o: usize| i16::from_le_bytes(rows[8 * half + o][k].map(|w| w as u8));
                    i16x8(w(0), w(1), w(2), w(3), w(4), w(5), w(6), w(7))
                })
            }));
        }
        Self { weights, inputs, outputs }
    }

    /// One output's weights.
    fn row(&self, output: usize) -> impl Iterator<Item = i8> {
        let (depth, half, lane) = (self.inputs / 2, output % PANEL / 8, (output % 8) as u16);
        let own_two_bytes = u16x8_splat(((2 * lane + 1) << 8) | (2 * lane));
        self.weights[output / PANEL * depth..][..depth].iter().flat_map(move |halves| {
            let two = i8x16_swizzle(halves[half], own_two_bytes);
            [i8x16_extract_lane::<0>(two), i8x16_extract_lane::<1>(two)]
        })
    }

    /// Writes each row of `codes`, less its zero point, times the weights.
    pub fn multiply(&self, codes: &[u8], zero_points: &[u8], out: &mut [i32]) {
        let (depth, width) = (self.inputs / 2, self.outputs);
        let mut rows = Vec::with_capacity(zero_points.len() * depth);
        for (codes, &zero) in codes.chunks_exact(self.inputs).zip(zero_points) {
            let centred = |code: u8| i32::from(code) - i32::from(zero);
            let joined = |&[a, b]: &[u8; 2]| centred(b) << 16 | centred(a) & 0xffff;
            rows.extend(codes.as_chunks().0.iter().map(joined));
        }
        let mut panel = vec![[i32x4_splat(0); VECTORS]; depth];
        for (first, narrow) in (0..).step_by(PANEL).zip(self.weights.chunks_exact(depth)) {
            for (wide, &[a, b]) in panel.iter_mut().zip(narrow) {
                let (low, high) = (i16x8_extend_low_i8x16, i16x8_extend_high_i8x16);
                *wide = [low(a), high(a), low(b), high(b)];
            }
            for (two, out) in pairs(&rows, depth).zip(out.chunks_mut(2 * width)) {
                let step = |sum, x, w| i32x4_add(sum, i32x4_dot_i16x8(x, w));
                let products = tile(two, &panel, |x| i32x4_splat(x), step);
                for (out, products) in out.chunks_exact_mut(width).zip(products) {
                    let products = lanes(products);
                    match out[first..].first_chunk_mut::<PANEL>() {
                        Some(whole) => whole.copy_from_slice(products.as_flattened()),
                        None => {
                            out[first..].copy_from_slice(&products.as_flattened()[..width - first])
                        }
                    }
                }
            }
        }
    }
}

/// Integer weights whose rows can also be read.
pub struct Table(Packed);

impl Table {
    pub fn new(codes: Vec<i8>, inputs: usize) -> Self {
        Self(Packed::new(&codes, inputs))
    }

    pub fn packed(&self) -> &Packed {
        &self.0
    }

    pub fn row(&self, output: usize) -> impl Iterator<Item = i8> {
        self.0.row(output)
    }
}
