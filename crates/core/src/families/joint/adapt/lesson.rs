//! The learning of one voice, a sentence at a time.

use super::super::voice::JointVoice;
use super::RANK;
use super::adam::Adam;
use super::learnt::{LearntVoice, Material};
use super::training_example::TrainingExample;
use crate::Result;
use crate::acoustic::Parts;
use crate::families::neural::Windows;
use crate::family::{Example, Settings};
use attune_hmm::topology::Hmm;
use attune_whisper::{Adapter, Layout};
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::ops::Range;
use std::sync::Arc;

const EPOCHS: usize = 3;
const PEAK_RATE: f32 = 1e-3;
const WARM_UP_STEPS: f32 = 5.0;

/// Learns a voice for the `joint` family in short steps, so that its caller can show progress and
/// stop. The same sentences and settings always give the same voice.
pub struct Lesson {
    voice: Arc<JointVoice>,
    hmm: Hmm,
    material: Material,
    examples: Vec<TrainingExample>,
    /// The number of the example in each step, for all the epochs.
    schedule: Vec<usize>,
    done: usize,
    layout: Layout,
    values: Vec<f32>,
    adam: Adam,
    random: ChaCha8Rng,
}

impl Lesson {
    /// Fails if the family's parts are missing. Sentences of over 29 s, and those from profiles that
    /// kept no spectrograms, are left out, and the voice's report says so.
    pub fn new(parts: &Parts, sentences: &[&Example], settings: &Settings) -> Result<Self> {
        settings.check()?;
        let voice = JointVoice::of(parts)?;
        let example = |(at, take): (usize, &&Example)| {
            let previous = sentences[..at].last().copied();
            Some(TrainingExample::new(take, Windows::stored_spectrogram(&take.clip)?, previous))
        };
        let examples = Vec::from_iter(sentences.iter().enumerate().filter_map(example));
        let words = examples.iter().flat_map(|example| &example.take.alignment.words);
        let (offered, used, frames) =
            (sentences.len(), examples.len(), words.map(Range::len).sum());
        let rank = settings.rank.unwrap_or(RANK.default as u32).min(RANK.most as u32);
        let (layout, mut random) = (voice.layout(rank as usize), ChaCha8Rng::seed_from_u64(0));
        Ok(Self {
            voice,
            hmm: parts.acoustic().hmm.clone(),
            material: Material { offered, used, frames },
            examples,
            values: no_change(&layout, &mut random),
            schedule: schedule(0, used, &mut random),
            done: 0,
            adam: Adam::new(layout.size()),
            layout,
            random,
        })
    }

    /// Starts from a voice that was learnt from all but the last `added` sentences, unless it is
    /// for other weights or another rank.
    pub(crate) fn going_on_from(mut self, earlier: &LearntVoice, added: usize) -> Self {
        if let Some(values) = earlier.values_for(&self.voice, &self.layout) {
            let count = self.examples.len();
            self.schedule = schedule(count.saturating_sub(added), count, &mut self.random);
            self.values = values;
        }
        self
    }

    /// Works on one sentence. Returns `false`, and does nothing, once the lesson is over.
    pub fn step(&mut self) -> bool {
        let Some(&number) = self.schedule.get(self.done) else { return false };
        let (example, adapter) =
            (&self.examples[number], Adapter::new(&self.layout, self.values.clone()));
        let gradient = example.gradient(&self.voice, &self.hmm, &adapter);
        let remaining = 1.0 - self.done as f32 / self.schedule.len() as f32;
        self.done += 1;
        let rate = PEAK_RATE * remaining.min(self.done as f32 / WARM_UP_STEPS);
        self.adam.step(&mut self.values, &gradient, rate);
        true
    }

    /// The share of its steps that are done.
    pub fn progress(&self) -> f32 {
        if self.schedule.is_empty() { 1.0 } else { self.done as f32 / self.schedule.len() as f32 }
    }

    /// Takes any steps that remain.
    pub fn finish(mut self) -> LearntVoice {
        while self.step() {}
        LearntVoice::new(&self.voice, &self.layout, &self.values, self.material)
    }
}

/// Each epoch has every example after the `known` ones. It also has as many of those, so that they
/// are not forgotten.
fn schedule(known: usize, count: usize, random: &mut ChaCha8Rng) -> Vec<usize> {
    let epoch = |_| {
        let mut numbers = Vec::from_iter(0..known);
        numbers.shuffle(random);
        numbers.truncate(count - known);
        numbers.extend(known..count);
        numbers.shuffle(random);
        numbers
    };
    (0..EPOCHS).flat_map(epoch).collect()
}

/// Each layer's first factor is a random projection that keeps its input's scale, and its second is 0.
fn no_change(layout: &Layout, random: &mut ChaCha8Rng) -> Vec<f32> {
    let mut values = vec![0.0; layout.size()];
    for [down, _] in layout.factors() {
        let bound = (3.0 / down.width as f32).sqrt();
        values[down.values.clone()].fill_with(|| random.random_range(-bound..bound));
    }
    values
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn going_on_costs_twice_the_new_examples_however_many_are_known() {
        let steps = schedule(500, 504, &mut ChaCha8Rng::seed_from_u64(0));
        assert_eq!(steps.len(), 8 * EPOCHS);
        assert!((500..504).all(|new| steps.iter().filter(|&&step| step == new).count() == EPOCHS));
    }
}
