//! Training frames sorted by tied state. The frames of a state use the same few Gaussians, which
//! keeps a pass over them in cache and its statistics compact.

use crate::Progress;
use crate::corpus::Aligned;
use crate::thinning::{frames_by_state, occupancies};
use attune_core::features::Frames;
use attune_core::model::{Hmm, STATES_PER_PHONE};
use attune_core::sgmm::{Background, Observations, Scorer, Selector, Sgmm, Statistics};
use rayon::prelude::*;

/// This many frames take about a gigabyte. Beyond it the commonest states are subsampled.
const MOST_FRAMES: f64 = 5e6;
/// States this many times as common as the average, such as pauses, are always subsampled.
const COMMON: f64 = 12.0;
/// The number of shards is fixed, so that sums round the same on any number of cores.
const SHARDS: usize = 8;

pub(super) struct Pool<T = Frames> {
    pub of_states: Vec<T>,
    /// Each state's frames before thinning.
    pub counts: Vec<f64>,
    /// States with the same number are one part of one phone in different contexts.
    pub groups: Vec<usize>,
}

impl Pool {
    pub fn gather(aligned: &[Aligned], hmm: &Hmm) -> Self {
        let frames = occupancies(aligned, hmm.state_count());
        let counts = Vec::from_iter(frames.iter().map(|&count| count as f64));
        let wanted = Vec::from_iter(thinned(&counts).iter().map(|&kept| kept as usize));
        let group =
            |(phone, position): (u8, usize)| usize::from(phone) * STATES_PER_PHONE + position;
        Self {
            of_states: frames_by_state(aligned, &wanted, &frames),
            counts,
            groups: hmm.phones_of_states().into_iter().map(group).collect(),
        }
    }

    pub fn observe(self, background: &Background, progress: &dyn Progress) -> Pool<Observations> {
        progress.begin("Selecting Gaussians", self.of_states.len());
        let selector = Selector::new(background);
        let observe = |frames| {
            progress.advance();
            selector.observe(frames)
        };
        let of_states = self.of_states.into_par_iter().map(observe).collect();
        Pool { of_states, counts: self.counts, groups: self.groups }
    }
}

/// How many frames each state keeps: all, or a multiple of the square root of their number.
fn thinned(counts: &[f64]) -> Vec<f64> {
    let mut multiple = (COMMON * counts.iter().sum::<f64>() / counts.len() as f64).sqrt();
    loop {
        let kept: Vec<f64> = counts.iter().map(|n| n.min(multiple * n.sqrt())).collect();
        if kept.iter().sum::<f64>() <= MOST_FRAMES {
            return kept;
        }
        multiple *= 0.98;
    }
}

impl Pool<Observations> {
    pub fn frames_of(&self, state: usize) -> usize {
        self.of_states[state].frames().len()
    }

    pub fn frames(&self) -> usize {
        (0..self.of_states.len()).map(|state| self.frames_of(state)).sum()
    }

    /// The statistics of every `stride`-th frame; each `turn` starts from another.
    pub fn statistics(
        &self,
        model: &Sgmm,
        stride: usize,
        turn: usize,
        scatters: bool,
    ) -> Statistics {
        let (scorer, states) = (Scorer::new(model), self.of_states.len());
        let shard = |first: usize| {
            let mut statistics = Statistics::new(model, scatters);
            for state in (first..states).step_by(SHARDS) {
                let frames = (turn % stride..self.frames_of(state)).step_by(stride);
                let visits = frames.map(|t| (t, state));
                scorer.accumulate(&self.of_states[state], visits, None, &mut statistics);
            }
            statistics
        };
        let shards: Vec<Statistics> = (0..SHARDS).into_par_iter().map(shard).collect();
        let mut total = Statistics::new(model, scatters);
        shards.into_iter().for_each(|shard| total.append(shard));
        total
    }
}
