//! The learning of one voice, a sentence at a time.

use super::super::voice::JointVoice;
use super::RANK;
use super::adam::Adam;
use super::exercise::Exercise;
use super::learnt::{LearntVoice, Material};
use crate::Result;
use crate::acoustic::Parts;
use crate::families::neural::Windows;
use crate::family::{Example, Settings};
use attune_hmm::topology::Hmm;
use attune_whisper::{Adapter, Layout, StoredSpectrogram};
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
    /// The sentences that have yet to become exercises.
    waiting: Vec<(Example, Arc<StoredSpectrogram>)>,
    exercises: Vec<Exercise>,
    layout: Layout,
    values: Vec<f32>,
    adam: Adam,
    updates: usize,
    random: ChaCha8Rng,
}

impl Lesson {
    /// Fails if the family's parts are missing. Sentences of over 29 s, and those from profiles that
    /// kept no spectrograms, are left out, and the voice's report says so.
    pub fn new(parts: &Parts, sentences: &[&Example], settings: &Settings) -> Result<Self> {
        settings.check()?;
        let voice = JointVoice::of(parts)?;
        let heard = |&one: &&Example| Some((one.clone(), Windows::stored_spectrogram(&one.clip)?));
        let waiting = Vec::from_iter(sentences.iter().filter_map(heard));
        let material = Material {
            offered: sentences.len(),
            used: waiting.len(),
            frames: waiting
                .iter()
                .map(|(one, _)| one.alignment.words.iter().map(Range::len).sum::<usize>())
                .sum(),
        };
        let rank = settings.rank.unwrap_or(RANK.default as u32).min(RANK.most as u32);
        let (layout, mut random) = (voice.layout(rank as usize), ChaCha8Rng::seed_from_u64(0));
        Ok(Self {
            voice,
            hmm: parts.acoustic().hmm.clone(),
            material,
            waiting,
            exercises: Vec::new(),
            values: no_change(&layout, &mut random),
            adam: Adam::new(layout.size()),
            layout,
            updates: 0,
            random,
        })
    }

    /// Works on one sentence. Returns `false`, and does nothing, once the lesson is over.
    pub fn step(&mut self) -> bool {
        if let Some((sentence, speech)) = self.waiting.pop() {
            self.exercises.push(Exercise::new(&self.voice, &self.hmm, &sentence, &speech));
        } else if self.updates < self.all_updates() {
            self.update();
        } else {
            return false;
        }
        true
    }

    /// The share of its steps that are done.
    pub fn progress(&self) -> f32 {
        match self.material.used + self.all_updates() {
            0 => 1.0,
            steps => (self.exercises.len() + self.updates) as f32 / steps as f32,
        }
    }

    /// Takes any steps that remain.
    pub fn finish(mut self) -> LearntVoice {
        while self.step() {}
        LearntVoice::new(&self.voice, &self.layout, &self.values, self.material)
    }

    fn all_updates(&self) -> usize {
        EPOCHS * self.material.used
    }

    fn update(&mut self) {
        let turn = self.updates % self.exercises.len();
        if turn == 0 {
            self.exercises.shuffle(&mut self.random);
        }
        let adapter = Adapter::new(&self.layout, self.values.clone());
        let gradient = self.exercises[turn].gradient(&self.voice, &adapter);
        let remaining = 1.0 - self.updates as f32 / self.all_updates() as f32;
        self.updates += 1;
        let rate = PEAK_RATE * remaining.min(self.updates as f32 / WARM_UP_STEPS);
        self.adam.step(&mut self.values, &gradient, rate);
    }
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
