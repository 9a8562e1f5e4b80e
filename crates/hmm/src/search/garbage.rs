//! A garbage model, which lets a pause absorb speech that is not in the text.

use crate::search::{BLOCK, Emissions};
use crate::topology::{Hmm, SILENCE};

/// Any emissions, except that a pause never scores below `other_speech`.
pub struct GarbageModel<'a> {
    inner: &'a mut dyn Emissions,
    is_pause: Vec<bool>,
    other_speech: &'a [f32],
}

impl<'a> GarbageModel<'a> {
    pub fn new(hmm: &Hmm, inner: &'a mut dyn Emissions, other_speech: &'a [f32]) -> Self {
        let is_pause = hmm.phones_of_states().iter().map(|&(phone, _)| phone == SILENCE).collect();
        Self { inner, is_pause, other_speech }
    }
}

impl Emissions for GarbageModel<'_> {
    fn frames(&self) -> usize {
        self.inner.frames()
    }

    fn score(&mut self, state: usize, frame: usize, out: &mut [f32; BLOCK]) -> usize {
        let written = self.inner.score(state, frame, out);
        if self.is_pause[state] {
            let scores = out[frame % BLOCK..].iter_mut().zip(&self.other_speech[frame..]);
            scores.for_each(|(score, other)| *score = score.max(*other));
        }
        written
    }
}
