//! Audio as people bring it. The files are written by ffmpeg, an independent implementation.

mod containers;
mod files;
mod samples;
mod sphere;
mod streaming;
mod timeline;

use attune_audio::Clip;
use attune_base::SAMPLE_RATE;
use std::f64::consts::{PI, TAU};

/// Three seconds of buzzing syllables with a gliding pitch and harmonics up to 7 kHz.
fn voice_at(rate: u32) -> Vec<f32> {
    let sample = |n: u32| {
        let time = f64::from(n) / f64::from(rate);
        let phase = TAU * (150.0 * time + 4.0 * time * time);
        let buzz: f64 = (1..=40).map(f64::from).map(|k| (k * phase + k * k).sin() / k).sum();
        (0.15 * buzz * (3.0 * PI * time).sin().powi(2)) as f32
    };
    (0..3 * rate).map(sample).collect()
}

fn voice() -> Vec<f32> {
    voice_at(SAMPLE_RATE)
}

fn wav(samples: Vec<f32>) -> Vec<u8> {
    Clip { samples, warnings: Vec::new() }.to_wav()
}

/// How far, in decibels, the part of `b` that is a positive multiple of `a` exceeds the rest.
fn likeness_db(a: &[f32], b: &[f32]) -> f64 {
    let length = a.len().min(b.len());
    let dot = |x: &[f32], y: &[f32]| -> f64 {
        (0..length).map(|n| f64::from(x[n]) * f64::from(y[n])).sum()
    };
    let explained = dot(a, b).max(0.0).powi(2) / (dot(a, a) * dot(b, b));
    -10.0 * (1.0 - explained).max(1e-12).log10()
}
