//! The vowels' means in the plane of feature space that is most like the phoneticians' chart.

use super::framing;
use attune_core::features::Frames;
use attune_core::model::{Parts, Unadapted, Voice};
use attune_messages::{Spot, Vowel};
use nalgebra::DMatrix;

/// Each vowel's name, a word with it, and how far back and how open it is in American English.
const VOWELS: [(&str, &str, Spot); 9] = [
    ("IY", "beat", [0.0, 0.0]),
    ("IH", "bit", [0.25, 0.25]),
    ("EH", "bet", [0.25, 0.6]),
    ("AE", "bat", [0.25, 0.95]),
    ("AA", "hot", [0.8, 1.0]),
    ("AO", "bought", [1.0, 0.65]),
    ("UH", "book", [0.75, 0.3]),
    ("UW", "boot", [0.7, 0.0]),
    ("AH", "but", [0.55, 0.6]),
];
const MIDDLE_STATE: usize = 1;
/// Keeps the plane away from directions in which the vowels hardly differ, and speakers may.
const RIDGE: f32 = 0.3;

pub struct VowelChart {
    /// The middle states of each of [`VOWELS`].
    states: Vec<Vec<usize>>,
    /// The projection from a feature vector to its two coordinates in the chart.
    plane: DMatrix<f32>,
    unadapted: Vec<Spot>,
}

impl VowelChart {
    /// `None` for a model without the English vowels.
    pub fn new(parts: &Parts) -> Option<Self> {
        let model = parts.acoustic();
        let roots = model.hmm.phones_of_states();
        let states_of = |&(name, ..): &(&str, &str, Spot)| {
            let phone = model.hmm.phones().iter().position(|phone| phone == name)? as u8;
            Some((0..roots.len()).filter(|&state| roots[state] == (phone, MIDDLE_STATE)).collect())
        };
        let states: Vec<Vec<usize>> = VOWELS.iter().map(states_of).collect::<Option<_>>()?;
        let means = Unadapted.state_means(parts)?;

        // Ridge regression from each state's mean to its vowel's place, with equal weight a vowel.
        let rows: Vec<(usize, usize)> = states
            .iter()
            .enumerate()
            .flat_map(|(v, all)| all.iter().map(move |&s| (v, s)))
            .collect();
        let weight = |row: usize| 1.0 / (VOWELS.len() * states[rows[row].0].len()) as f32;
        let centred = |columns: usize, value: &dyn Fn(usize, usize) -> f32| {
            let mean = |column| (0..rows.len()).map(|row| weight(row) * value(row, column)).sum();
            let centre: Vec<f32> = (0..columns).map(mean).collect();
            DMatrix::from_fn(rows.len(), columns, |row, column| {
                weight(row).sqrt() * (value(row, column) - centre[column])
            })
        };
        let features = centred(means.dim(), &|row, d| means.row(rows[row].1)[d]);
        let places = centred(2, &|row, axis| VOWELS[rows[row].0].2[axis]);
        let mut gram = features.transpose() * &features;
        for (d, deviation) in model.gmm.typical_deviations().iter().enumerate() {
            gram[(d, d)] += RIDGE * deviation * deviation;
        }
        let plane = (gram.try_inverse()? * features.transpose() * places).transpose();
        let mut chart = Self { states, plane, unadapted: Vec::new() };
        chart.unadapted = chart.places(&means);
        Some(chart)
    }

    fn places(&self, means: &Frames) -> Vec<Spot> {
        let projected = means.transformed(&self.plane);
        let average = |states: &Vec<usize>| {
            let sum = |axis: usize| states.iter().map(|&s| projected.row(s)[axis]).sum::<f32>();
            [0, 1].map(|axis| sum(axis) / states.len() as f32)
        };
        self.states.iter().map(average).collect()
    }

    pub fn draw(&self, parts: &Parts, voice: Option<&dyn Voice>) -> Vec<Vowel> {
        let means = voice.and_then(|voice| voice.state_means(parts));
        let adapted = means.map_or_else(Vec::new, |means| self.places(&means));
        let frame = framing(self.unadapted.iter().chain(&adapted).copied());
        let vowel = |index: usize| Vowel {
            example: VOWELS[index].1.into(),
            before: frame(self.unadapted[index]),
            after: adapted.get(index).copied().map(&frame),
        };
        (0..VOWELS.len()).map(vowel).collect()
    }
}
