//! Matrices stored at one byte a value.

use serde::{Deserialize, Serialize};

/// A row-major matrix whose columns are each rounded to a uniform grid. The container's DEFLATE
/// then spends only the codes' entropy, so a coarser grid gives a smaller file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Quantised {
    /// The lowest value and the step of each column.
    grids: Vec<(f32, f32)>,
    /// Column after column, so that neighbouring codes share a distribution.
    codes: Vec<u8>,
}

impl Quantised {
    /// Rounds to multiples of `step`, or to 256 levels in a column too wide for that.
    pub fn new(values: &[f32], columns: usize, step: f32) -> Self {
        let mut codes = Vec::with_capacity(values.len());
        let grids = (0..columns).map(|c| {
            let column = || values.iter().skip(c).step_by(columns).copied();
            let low = column().reduce(f32::min).unwrap_or(0.0);
            let high = column().reduce(f32::max).unwrap_or(0.0);
            let step = step.max((high - low) / 255.0).max(f32::MIN_POSITIVE);
            codes.extend(column().map(|v| ((v - low) / step).round() as u8));
            (low, step)
        });
        Self { grids: grids.collect(), codes }
    }

    pub fn columns(&self) -> usize {
        self.grids.len()
    }

    pub fn rows(&self) -> usize {
        self.codes.len().checked_div(self.columns()).unwrap_or(0)
    }

    /// Whether this holds exactly `rows` × `columns` finite values.
    pub fn has_shape(&self, rows: usize, columns: usize) -> bool {
        self.columns() == columns
            && rows.checked_mul(columns) == Some(self.codes.len())
            && self.grids.iter().all(|(low, step)| (low + 255.0 * step).is_finite())
    }

    /// The values, row after row.
    pub fn values(&self) -> Vec<f32> {
        let rows = self.rows();
        let row = |r: usize| {
            let grids = self.grids.iter().enumerate();
            grids.map(move |(c, (low, step))| low + step * f32::from(self.codes[c * rows + r]))
        };
        (0..rows).flat_map(row).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn error_is_at_most_half_a_step_of_each_column() {
        let values: Vec<f32> =
            (0..100).flat_map(|r| [(r as f32).sin(), 1000.0 * (r as f32).cos(), 7.0]).collect();
        let stored = Quantised::new(&values, 3, 0.05);
        assert!(stored.has_shape(100, 3));
        for (i, (a, b)) in values.iter().zip(stored.values()).enumerate() {
            assert!((a - b).abs() <= [0.0251, 1000.0 / 255.0, 0.0][i % 3]);
        }
    }
}
