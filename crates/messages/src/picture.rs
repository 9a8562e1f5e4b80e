//! Figures, ready to draw.

use crate::Bytes;
use serde::{Deserialize, Serialize};

/// The start of one take, or all of a short one. Times are in seconds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Picture {
    pub start: f32,
    pub end: f32,
    /// Whether the take goes on after `end`.
    pub cut: bool,
    /// Energy in each mel band, in decibels from the loudest. `None` for a take without audio.
    pub spectrogram: Option<Levels>,
    /// Some round frequencies in hertz, each with its height in the spectrogram from 0 to 1.
    pub frequencies: Vec<(u32, f32)>,
    /// Each coefficient, in standard deviations from its own mean.
    pub cepstra: Levels,
    pub words: Vec<Span>,
    /// A pause has an empty label.
    pub phones: Vec<Span>,
}

/// One byte for each row of each frame, frame after frame, from the lowest row up.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Levels {
    pub rows: usize,
    pub values: Bytes,
    /// What the bytes 0 and 255 stand for.
    pub range: [f32; 2],
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Span {
    pub label: String,
    pub start: f32,
    pub end: f32,
}

/// A position in a chart: across and then down, each from 0 to 1.
pub type Spot = [f32; 2];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Vowel {
    /// A word that holds the vowel.
    pub example: String,
    pub before: Spot,
    pub after: Option<Spot>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SpeakerMap {
    pub speakers: Vec<Spot>,
    /// The visitor after each number of sentences, starting from none.
    pub path: Vec<(usize, Spot)>,
    /// The share of the speakers, from 0 to 1, who are nearer the average voice than the visitor.
    pub remoteness: f32,
}
