//! The sufficient statistics of one diagonal Gaussian.

/// Keeps the logarithm of a variance finite when all its frames are alike.
const LEAST_VARIANCE: f64 = 1e-6;

#[derive(Clone, Debug)]
pub(crate) struct Moments {
    pub count: f64,
    sums: Vec<f64>,
    squares: Vec<f64>,
}

impl Moments {
    pub fn new(dim: usize) -> Self {
        Self { count: 0.0, sums: vec![0.0; dim], squares: vec![0.0; dim] }
    }

    pub fn total<'a>(dim: usize, parts: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut total = Self::new(dim);
        parts.into_iter().for_each(|part| total.add(part));
        total
    }

    pub fn add_frame(&mut self, frame: &[f32], weight: f32) {
        let weight = f64::from(weight);
        self.count += weight;
        for ((sum, square), &x) in self.sums.iter_mut().zip(&mut self.squares).zip(frame) {
            let weighted = weight * f64::from(x);
            *sum += weighted;
            *square += weighted * f64::from(x);
        }
    }

    pub fn add(&mut self, other: &Self) {
        self.add_scaled(other, 1.0);
    }

    pub fn add_scaled(&mut self, other: &Self, scale: f64) {
        self.count += scale * other.count;
        self.sums.iter_mut().zip(&other.sums).for_each(|(a, b)| *a += scale * b);
        self.squares.iter_mut().zip(&other.squares).for_each(|(a, b)| *a += scale * b);
    }

    pub fn mean(&self) -> impl Iterator<Item = f64> + '_ {
        self.sums.iter().map(|sum| sum / self.count)
    }

    pub fn variance(&self) -> impl Iterator<Item = f64> + '_ {
        self.squares
            .iter()
            .zip(self.mean())
            .map(|(square, mean)| (square / self.count - mean * mean).max(LEAST_VARIANCE))
    }

    /// The log-likelihood of the frames under their own Gaussian, less a constant per frame
    /// (Young, Odell and Woodland, 1994, section 3).
    pub fn log_likelihood(&self) -> f64 {
        if self.count < 2.0 {
            0.0
        } else {
            -0.5 * self.count * self.variance().product::<f64>().ln()
        }
    }
}
