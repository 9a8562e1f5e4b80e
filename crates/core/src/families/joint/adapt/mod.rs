//! Learns a voice as low-rank changes inside Whisper's encoder and decoder (Hu and others, 2022).
//!
//! Each take becomes a `training_example`. A `lesson` follows their gradients with `adam`, and ends
//! in a voice that is `learnt` once and kept.

mod adam;
mod learnt;
mod lesson;
mod training_example;
mod written_form;

pub use learnt::LearntVoice;
pub use lesson::Lesson;

use crate::family::{Knob, Method};

const RANK: Knob = Knob { default: 8.0, least: 1.0, most: 32.0 };

pub(super) const METHODS: &[Method] = &[Method {
    name: "auto",
    title: "Automatic",
    summary: "Trains small changes inside both of Whisper's networks on your sentences. It takes \
              a while, so the result is kept.",
    rank: Some(RANK),
    adapt: |parts, sentences, settings| {
        Lesson::new(parts, sentences, settings)?.finish().adapted(parts)
    },
    ..Method::PLAIN
}];
