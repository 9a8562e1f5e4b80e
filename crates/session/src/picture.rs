//! The spectrogram, cepstra and alignment of one take.

use crate::lower_case;
use attune_core::SAMPLE_RATE;
use attune_core::adapt::Example;
use attune_core::features::{FRAMES_PER_SECOND, Frames, spectrogram};
use attune_core::model::SILENCE;
use attune_messages::{Levels, Picture, Span};
use std::f32::consts::{LOG10_E, TAU};
use std::ops::Range;

/// Browsers limit the width of a canvas.
const MOST_FRAMES: usize = 60 * FRAMES_PER_SECOND;
/// The range of the spectrogram below its loudest band, in decibels.
const DYNAMIC_RANGE: f32 = 55.0;
const MARKED_HERTZ: [u32; 3] = [250, 1500, 6000];
/// The range of a cepstral coefficient on either side of its mean, in standard deviations.
const CEPSTRAL_RANGE: f32 = 2.5;

pub fn word_spans(sentence: &Example) -> Vec<Span> {
    let words = sentence.transcript.words.iter().zip(&sentence.alignment.words);
    words.map(|(word, frames)| span(sentence, lower_case(word), frames.clone())).collect()
}

pub fn phone_spans(sentence: &Example, names: &[String]) -> Vec<Span> {
    let label =
        |phone| if phone == SILENCE { String::new() } else { names[usize::from(phone)].clone() };
    sentence
        .alignment
        .phones()
        .map(|(phone, frames)| span(sentence, label(phone), frames))
        .collect()
}

fn span(sentence: &Example, label: String, frames: Range<usize>) -> Span {
    let time = |frame| sentence.clip.cepstra().time_of(frame);
    Span { label, start: time(frames.start), end: time(frames.end) }
}

pub fn draw(sentence: &Example, phone_names: &[String], samples: Option<&[f32]>) -> Picture {
    let cepstra = sentence.clip.cepstra();
    let frames = cepstra.frames.len().min(MOST_FRAMES);
    let end = cepstra.time_of(frames);
    let first = cepstra.first_sample as usize;
    let shown = first..first + frames * SAMPLE_RATE as usize / FRAMES_PER_SECOND;
    let within = |mut spans: Vec<Span>| {
        spans.retain(|span| span.end <= end);
        spans
    };
    Picture {
        start: cepstra.time_of(0),
        end,
        cut: frames < cepstra.frames.len(),
        spectrogram: samples
            .and_then(|all| all.get(shown))
            .map(|part| loudness(&spectrogram(part))),
        frequencies: MARKED_HERTZ.map(|hertz| (hertz, height_of(hertz))).into(),
        cepstra: standardised(&cepstra.frames.slice(0..frames)),
        words: within(word_spans(sentence)),
        phones: within(phone_spans(sentence, phone_names)),
    }
}

/// Where a pure tone lies in the spectrogram, from 0 at the bottom to 1 at the top.
fn height_of(hertz: u32) -> f32 {
    let sample = |at: u32| (TAU * (hertz * at) as f32 / SAMPLE_RATE as f32).sin();
    let tone = spectrogram(&Vec::from_iter((0..SAMPLE_RATE / 10).map(sample)));
    let powers = || tone.row(tone.len() / 2).iter().map(|energy| energy.exp());
    let moment: f32 = powers().enumerate().map(|(band, power)| (band as f32 + 0.5) * power).sum();
    moment / powers().sum::<f32>() / tone.dim() as f32
}

fn loudness(energies: &Frames) -> Levels {
    let loudest = energies.values().iter().copied().fold(f32::MIN, f32::max);
    levels(energies, [-DYNAMIC_RANGE, 0.0], |_, energy| 10.0 * LOG10_E * (energy - loudest))
}

fn standardised(frames: &Frames) -> Levels {
    let moments = |row: usize| {
        let average = |of: &dyn Fn(f32) -> f32| {
            frames.rows().map(|frame| of(frame[row])).sum::<f32>() / frames.len() as f32
        };
        let mean = average(&|value| value);
        (mean, average(&|value| (value - mean).powi(2)).sqrt().max(1e-6))
    };
    let moments: Vec<_> = (0..frames.dim()).map(moments).collect();
    levels(frames, [-CEPSTRAL_RANGE, CEPSTRAL_RANGE], |row, value| {
        let (mean, deviation) = moments[row];
        (value - mean) / deviation
    })
}

/// `level` turns a row and a value into the unit of `range`.
fn levels(frames: &Frames, range: [f32; 2], level: impl Fn(usize, f32) -> f32) -> Levels {
    let cells = frames.rows().flat_map(|frame| frame.iter().enumerate());
    let byte =
        |(row, &value)| (255.0 * (level(row, value) - range[0]) / (range[1] - range[0])) as u8;
    Levels { rows: frames.dim(), values: Vec::from_iter(cells.map(byte)).into(), range }
}

#[cfg(test)]
mod tests {
    use super::height_of;

    #[test]
    fn a_frequency_is_marked_at_its_place_on_the_mel_scale() {
        // The 26 bands' centres divide the mels from 80 to 7,200 Hz into 27 steps.
        let mel = |hertz: f32| (hertz / 700.0).ln_1p();
        let band = 27.0 * (mel(1500.0) - mel(80.0)) / (mel(7200.0) - mel(80.0)) - 1.0;
        assert!((height_of(1500) - (band + 0.5) / 26.0).abs() < 0.01);
    }
}
