//! The learning of one voice, a sentence at a time.

use super::super::voice::JointVoice;
use super::RANK;
use super::adam::Adam;
use super::gradient_job::{GradientJob, GradientResult};
use super::learnt::{LearntVoice, Material};
use super::schedule::{Step, schedule};
use super::training_example::TrainingExample;
use crate::Result;
use crate::acoustic::Parts;
use crate::families::neural::Windows;
use crate::family::{Example, Settings};
use attune_hmm::topology::Hmm;
use attune_whisper::{Adapter, Layout};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::ops::Range;
use std::sync::Arc;

const PEAK_RATE: f32 = 1e-3;
const WARM_UP_STEPS: f32 = 5.0;

/// Learns a voice for the `joint` family in short steps, so that its caller can show progress and
/// stop. The same sentences and settings always give the same voice.
pub struct Trainer {
    voice: Arc<JointVoice>,
    hmm: Hmm,
    material: Material,
    examples: Vec<TrainingExample>,
    schedule: Vec<Step>,
    done: usize,
    layout: Layout,
    values: Vec<f32>,
    /// The values as they were when the present pair of steps began.
    adapter: Adapter,
    /// The step whose gradient is being computed elsewhere, and that gradient once it has come.
    delegated: Option<(usize, Option<Vec<f32>>)>,
    adam: Adam,
    random: ChaCha8Rng,
}

impl Trainer {
    /// Fails if the family's parts are missing. Sentences of over 29 s, and those from profiles that
    /// kept no spectrograms, are left out, and the voice's report says so.
    pub fn new(parts: &Parts, sentences: &[&Example], settings: &Settings) -> Result<Self> {
        settings.check()?;
        let voice = JointVoice::of(parts)?;
        let (mut examples, mut frames) = (Vec::new(), 0);
        for (at, take) in sentences.iter().enumerate() {
            let Some(speech) = Windows::stored_spectrogram(&take.clip) else { continue };
            let previous = sentences[..at].last().copied();
            examples.push(TrainingExample::new(take, Arc::unwrap_or_clone(speech), previous));
            frames += take.alignment.words.iter().map(Range::len).sum::<usize>();
        }
        let rank = settings.rank.unwrap_or(RANK.default as u32).min(RANK.most as u32);
        let (layout, mut random) = (voice.layout(rank as usize), ChaCha8Rng::seed_from_u64(0));
        Ok(Self {
            voice,
            hmm: parts.acoustic().hmm.clone(),
            material: Material { offered: sentences.len(), used: examples.len(), frames },
            values: no_change(&layout, &mut random),
            schedule: schedule(0, &lengths(&examples), &mut random),
            examples,
            done: 0,
            adapter: Adapter::default(),
            delegated: None,
            adam: Adam::new(layout.size()),
            layout,
            random,
        })
    }

    /// Starts from a voice that was learnt from all but the last `added` sentences, unless it is
    /// for other weights or another rank.
    pub(crate) fn going_on_from(mut self, earlier: &LearntVoice, added: usize) -> Self {
        if let Some(values) = earlier.values_for(&self.voice, &self.layout) {
            let known = self.examples.len().saturating_sub(added);
            self.schedule = schedule(known, &lengths(&self.examples), &mut self.random);
            self.values = values;
        }
        self
    }

    /// Works on one sentence. Returns `false`, and does nothing, once all steps are done.
    pub fn step(&mut self) -> bool {
        let Some(&Step { example, is_second_of_pair }) = self.schedule.get(self.done) else {
            return false;
        };
        if !is_second_of_pair {
            self.adapter = Adapter::new(&self.layout, self.values.clone());
        }
        let supplied = self.delegated.take_if(|(step, _)| *step == self.done);
        let gradient = supplied.and_then(|(_, gradient)| gradient).unwrap_or_else(|| {
            self.examples[example].gradient(&self.voice, &self.hmm, &self.adapter)
        });
        let remaining = 1.0 - self.done as f32 / self.schedule.len() as f32;
        self.done += 1;
        let rate = PEAK_RATE * remaining.min(self.done as f32 / WARM_UP_STEPS);
        self.adam.step(&mut self.values, &gradient, rate);
        true
    }

    /// Hands over the step after the next, if the two can be computed at once. The voice is the same
    /// whether or not any step is handed over.
    #[doc(hidden)]
    pub fn delegate(&mut self) -> Option<GradientJob> {
        let is_free = |step: &&Step| step.is_second_of_pair && self.delegated.is_none();
        let example =
            self.examples[self.schedule.get(self.done + 1).filter(is_free)?.example].clone();
        self.delegated = Some((self.done + 1, None));
        Some(GradientJob { example, rank: self.layout.rank(), values: self.values.clone() })
    }

    /// Takes the result of the job that was handed over last.
    #[doc(hidden)]
    pub fn accept(&mut self, result: GradientResult) {
        if let Some((step, gradient)) = &mut self.delegated {
            self.examples[self.schedule[*step].example] = result.example;
            *gradient = Some(result.gradient);
        }
    }

    /// Whether the next step would repeat a job whose result has yet to come.
    #[doc(hidden)]
    pub fn awaits_result(&self) -> bool {
        matches!(self.delegated, Some((step, None)) if step == self.done)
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

fn lengths(examples: &[TrainingExample]) -> Vec<usize> {
    examples.iter().map(|example| example.frames).collect()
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
