//! The sufficient statistics of a segment (section 2), as one vector. A component's log-likelihood
//! is its dot product with that component's parameters, and statistics add over segments.

use std::ops::Range;

/// Where things are in the vector, for features `x` at normalised times `τ` from −½ to ½.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layout {
    pub dim: usize,
    /// The order of the polynomial: 0 is a constant mean, 1 a straight line.
    pub order: usize,
}

impl Layout {
    pub const HIGHEST_ORDER: usize = 3;

    /// `Σ x²`
    pub fn squares(self) -> Range<usize> {
        0..self.dim
    }

    /// `Σ τʳ x`, a row of `Zᵀ C`.
    pub fn sums(self, r: usize) -> Range<usize> {
        (r + 1) * self.dim..(r + 2) * self.dim
    }

    /// `Σ τᵏ` for `k` up to twice the order: the entries of `Zᵀ Z`. The first counts frames.
    pub fn power(self, k: usize) -> usize {
        (self.order + 2) * self.dim + k
    }

    /// 1 for each segment.
    pub fn segments(self) -> usize {
        self.power(2 * self.order + 1)
    }

    pub fn size(self) -> usize {
        self.segments() + 1
    }
}

/// The normalised time of frame `index` of `length`.
pub(super) fn time(index: usize, length: usize) -> f32 {
    (index as f32 + 0.5) / length as f32 - 0.5
}

/// A segment that grows a frame at a time. Every `τ` changes as it grows, so the sums are kept over
/// powers of the frame index, and a binomial expansion converts them at a cost that does not depend
/// on the length (the incremental likelihood of Li and Siu, the paper's reference 2).
pub struct SegmentStatistics {
    layout: Layout,
    length: usize,
    by_index: Vec<f32>,
}

impl SegmentStatistics {
    pub fn new(layout: Layout) -> Self {
        Self { layout, length: 0, by_index: vec![0.0; layout.size()] }
    }

    pub fn push(&mut self, frame: &[f32]) {
        let Self { layout, by_index, .. } = self;
        by_index[layout.squares()].iter_mut().zip(frame).for_each(|(sum, x)| *sum += x * x);
        let mut power = 1.0;
        for k in 0..=2 * layout.order {
            if k <= layout.order {
                by_index[layout.sums(k)]
                    .iter_mut()
                    .zip(frame)
                    .for_each(|(sum, x)| *sum += power * x);
            }
            by_index[layout.power(k)] += power;
            power *= self.length as f32;
        }
        self.length += 1;
    }

    /// Appends the statistics of the frames so far.
    pub fn append_to(&self, out: &mut Vec<f32>) {
        let (layout, first) = (self.layout, out.len());
        out.extend(&self.by_index[layout.squares()]);
        out.resize(first + layout.size(), 0.0);
        let out = &mut out[first..];
        let (slope, intercept) = (1.0 / self.length as f32, time(0, self.length));
        // The coefficients of τᵏ as a polynomial in the frame index.
        let mut expansion = [0.0; 2 * Layout::HIGHEST_ORDER + 2];
        expansion[0] = 1.0;
        for k in 0..=2 * layout.order {
            for (j, coefficient) in expansion[..=k].iter().enumerate() {
                out[layout.power(k)] += coefficient * self.by_index[layout.power(j)];
                if k <= layout.order {
                    let sums = out[layout.sums(k)].iter_mut().zip(&self.by_index[layout.sums(j)]);
                    sums.for_each(|(sum, by_index)| *sum += coefficient * by_index);
                }
            }
            for j in (0..=k).rev() {
                expansion[j + 1] += slope * expansion[j];
                expansion[j] *= intercept;
            }
        }
        out[layout.segments()] = 1.0;
    }
}
