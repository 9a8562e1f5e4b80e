//! A table of vectors that also serves as the output layer (Press and Wolf, 2017).

use crate::linear::{Rounded, scaled};
use crate::processor::Table;

/// Each entry is a row of integer codes with a scale, as in [`Linear`](crate::Linear).
pub struct Embedding {
    codes: Table,
    scales: Vec<f32>,
    width: usize,
}

impl Embedding {
    /// # Panics
    /// If the shapes do not fit, or the width is odd.
    pub fn new(codes: Vec<i8>, scales: Vec<f32>) -> Self {
        let width = codes.len() / scales.len();
        assert!(width.is_multiple_of(2) && width * scales.len() == codes.len());
        Self { codes: Table::new(codes, width), scales, width }
    }

    pub fn entries(&self) -> usize {
        self.scales.len()
    }

    /// Adds `factor` times an entry's vector to `sums`.
    pub fn add_entry(&self, sums: &mut [f32], entry: usize, factor: f32) {
        let scale = factor * self.scales[entry];
        let terms = sums.iter_mut().zip(self.codes.row(entry));
        terms.for_each(|(sum, code)| *sum += scale * f32::from(code));
    }

    /// For each row of `input`, its product with every entry.
    pub fn logits(&self, input: &Rounded) -> Vec<f32> {
        scaled(self.codes.packed(), input, &self.scales, None)
    }

    /// Exactly what [`Embedding::logits`] gives for one row and one entry.
    pub fn logit(&self, input: &[f32], entry: usize) -> f32 {
        let Rounded { codes, zero_points, steps } = Rounded::new(input, self.width);
        let centred = codes.iter().map(|&code| i32::from(code) - i32::from(zero_points[0]));
        let sum: i32 = centred.zip(self.codes.row(entry)).map(|(x, w)| x * i32::from(w)).sum();
        sum as f32 * steps[0] * self.scales[entry]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_and_logits_come_from_the_same_weights() {
        let (entries, width) = (37, 22);
        let codes = Vec::from_iter((0..entries * width).map(|i| (i * i % 127) as i8 - 63));
        let table = Embedding::new(codes.clone(), vec![0.5; entries]);
        let input = Vec::from_iter((0..width).map(|i| (i as f32).sin()));
        let logits = table.logits(&Rounded::new(&input, width));
        for (entry, codes) in codes.chunks(width).enumerate() {
            let mut vector = vec![0.0; width];
            table.add_entry(&mut vector, entry, 2.0);
            assert!(vector.iter().zip(codes).all(|(&x, &code)| x == f32::from(code)));
            assert_eq!(table.logit(&input, entry), logits[entry]);
            assert!((logits[entry] - 0.5 * crate::dot(&vector, &input)).abs() < 1.0);
        }
    }
}
