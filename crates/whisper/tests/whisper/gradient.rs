//! The backward passes of both networks, against finite differences of their forward passes.

use crate::tiny;
use attune_base::Frames;
use attune_kernels::dot;
use attune_whisper::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const TEXT: &str = "in the sea";

#[test]
fn each_factor_has_the_slope_that_its_gradient_says() {
    let (encoder, decoder, speech) = (tiny::encoder(), tiny::decoder(), tiny::speech(0.3));
    let (layout, tapped) = (Layout::new(&[&encoder], &decoder, 3), [encoder.depth() - 1, 0]);
    let mut generator = ChaCha8Rng::seed_from_u64(1);
    let mut random = |count| Vec::from_iter((0..count).map(|_| generator.random_range(-0.2..0.2)));
    let width = tapped.len() * encoder.width();
    let of_taps = Frames::new(width, random(speech.encoder_frames() * width));
    let values = random(layout.size());

    let loss = |values: Vec<f32>| {
        let adapter = Adapter::new(&layout, values);
        let encoded = encoder.forward(&speech, &tapped, &adapter, None);
        let score = decoder.listen(&encoded, &adapter).score(&[TEXT])[0].log_probability();
        dot(encoded.taps.values(), of_taps.values()) - 2.0 * score
    };
    let (adapter, mut tape) = (Adapter::new(&layout, values.clone()), Tape::default());
    let encoded = encoder.forward(&speech, &tapped, &adapter, Some(&mut tape));
    let mut gradient = Gradient::new(&adapter);
    let errors = decoder.backward(&encoded, "", TEXT, 2.0, &mut gradient);
    encoder.backward((&encoded, tape), &of_taps, errors, &mut gradient);

    for (number, factor) in layout.factors().flatten().enumerate() {
        let own = &gradient.values[factor.values.clone()];
        let slope = dot(own, own).sqrt();
        // Integer products make the loss rough, so its slope is fitted over a range of steps.
        let steps = Vec::from_iter((-30..=30).map(|n| n as f32 * 0.01));
        let losses = steps.iter().map(|step| {
            let mut moved = values.clone();
            attune_kernels::add_scaled(&mut moved[factor.values.clone()], step / slope, own);
            loss(moved)
        });
        let fitted = dot(&Vec::from_iter(losses), &steps) / dot(&steps, &steps);
        assert!((fitted - slope).abs() < 0.05 * slope + 0.15, "{number}: {slope} and {fitted}");
    }
}
