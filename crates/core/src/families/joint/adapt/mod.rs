//! Learns a voice as low-rank changes inside Whisper's encoder and decoder (Hu and others, 2022).
//!
//! Each take becomes a `training_example`. A `trainer` follows their gradients with `adam`, in the
//! order of a `schedule`, and ends in a voice that is `learnt` once and kept.

mod adam;
mod gradient_job;
mod learnt;
mod schedule;
mod trainer;
mod training_example;
mod written_form;

pub use gradient_job::{GradientJob, GradientResult};
pub use learnt::LearntVoice;
pub use trainer::Trainer;

use crate::family::{Knob, Method};

const RANK: Knob = Knob { default: 8.0, least: 1.0, most: 32.0 };

pub(super) const METHODS: &[Method] = &[Method {
    name: "auto",
    title: "Automatic",
    summary: "Trains small changes inside both of Whisper's networks on your sentences. It takes \
              a while, so the result is kept.",
    rank: Some(RANK),
    adapt: |parts, sentences, settings| {
        Trainer::new(parts, sentences, settings)?.finish().adapted(parts)
    },
    ..Method::PLAIN
}];
