//! Keeps the channels of a microphone from cancelling when they are averaged.

/// A weaker correlation is chance, and no reason to flip a channel in mid-speech.
const CLEAR_CORRELATION: f64 = 0.2;

/// For each channel, its energy so far and the sum of its products with the first channel.
#[derive(Default)]
pub struct Polarities(Vec<(f64, f64)>);

impl Polarities {
    /// Inverts each channel that has so far clearly been the opposite of the first.
    pub fn align(&mut self, channels: &mut [Vec<f32>]) {
        // Differences between samples are compared, so that an offset is not taken for sound.
        let product = |a: &[f32], b: &[f32]| {
            let pairs = a.windows(2).zip(b.windows(2));
            let products = pairs.map(|(a, b)| f64::from((a[1] - a[0]) * (b[1] - b[0])));
            products.filter(|product| product.is_finite()).sum::<f64>()
        };
        let [first, others @ ..] = channels else { return };
        self.0.resize(1 + others.len(), (0.0, 0.0));
        self.0[0].0 += product(first, first);
        let first_energy = self.0[0].0;
        for (channel, (energy, shared)) in others.iter_mut().zip(&mut self.0[1..]) {
            *energy += product(channel, channel);
            *shared += product(channel, first);
            if *shared < -CLEAR_CORRELATION * (*energy * first_energy).sqrt() {
                channel.iter_mut().for_each(|sample| *sample = -*sample);
            }
        }
    }
}
