//! Adam (Kingma and Ba, 2015, algorithm 1), with the gradient's length clipped.

use attune_kernels::dot;

/// The decay of the running mean of the gradient, and of its square.
const DECAYS: [f32; 2] = [0.9, 0.999];
/// One hard sentence must not outweigh the others.
const LONGEST_GRADIENT: f32 = 1.0;

pub(super) struct Adam {
    moments: Vec<[f32; 2]>,
    steps: i32,
}

impl Adam {
    pub fn new(size: usize) -> Self {
        Self { moments: vec![[0.0; 2]; size], steps: 0 }
    }

    /// Moves each of the `values` by about `rate`. A gradient that is not finite is passed over.
    pub fn step(&mut self, values: &mut [f32], gradient: &[f32], rate: f32) {
        let length = dot(gradient, gradient).sqrt();
        if !length.is_finite() {
            return;
        }
        self.steps += 1;
        let clipping = LONGEST_GRADIENT / length.max(LONGEST_GRADIENT);
        let [of_mean, of_square] = DECAYS.map(|decay| (1.0 - decay.powi(self.steps)).recip());
        for ((value, [mean, square]), slope) in
            values.iter_mut().zip(&mut self.moments).zip(gradient)
        {
            let slope = clipping * slope;
            *mean += (1.0 - DECAYS[0]) * (slope - *mean);
            *square += (1.0 - DECAYS[1]) * (slope * slope - *square);
            *value -= rate * of_mean * *mean / ((of_square * *square).sqrt() + 1e-8);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_the_bottom_of_a_narrow_valley_and_survives_a_bad_gradient() {
        let (mut adam, mut point) = (Adam::new(2), [0.0; 2]);
        adam.step(&mut point, &[f32::NAN, 1.0], 0.1);
        for step in 0..500 {
            let gradient = [10.0 * (point[0] - 1.0), 0.1 * (point[1] + 2.0)];
            adam.step(&mut point, &gradient, 0.1 * (1.0 - step as f32 / 500.0));
        }
        assert!((point[0] - 1.0).abs() < 0.01 && (point[1] + 2.0).abs() < 0.01, "{point:?}");
    }
}
