//! The search for segment boundaries: dynamic programming over where each segment ends.

use super::{Psm, SegmentStatistics};
use crate::acoustic::AcousticModel;
use attune_hmm::features::Frames;
use attune_hmm::search::{BLOCK, Emissions, Segment};
use attune_hmm::topology::SILENCE;
use nalgebra::DMatrix;
use rustc_hash::FxHashMap;
use std::ops::RangeInclusive;

/// The scores of one clip's segments. Hypotheses mostly share them, so each is computed once.
pub(super) struct SegmentScores<'a> {
    psm: &'a Psm,
    model: &'a AcousticModel,
    features: &'a Frames,
    pub frame_scores: Remembered<'a>,
    parameters: FxHashMap<u16, DMatrix<f32>>,
    /// By state and first frame: the log-likelihood at each length from 1, as far as is known.
    known: FxHashMap<(u16, usize), Vec<f32>>,
}

impl<'a> SegmentScores<'a> {
    /// `frame_scores` are the HMM's, for the pauses.
    pub fn new(
        psm: &'a Psm,
        model: &'a AcousticModel,
        features: &'a Frames,
        frame_scores: Box<dyn Emissions + 'a>,
    ) -> Self {
        let frame_scores = Remembered { emissions: frame_scores, blocks: FxHashMap::default() };
        Self {
            psm,
            model,
            features,
            frame_scores,
            parameters: FxHashMap::default(),
            known: FxHashMap::default(),
        }
    }

    /// The log-likelihoods of `unit`'s state from frame `start`, at lengths 1 to `longest`.
    pub fn by_length(&mut self, unit: &Segment, start: usize, longest: usize) -> &[f32] {
        let (state, frames) = (usize::from(unit.state), start..start + longest);
        let scores = self.known.entry((unit.state, start)).or_default();
        if unit.phone == SILENCE {
            for frame in frames.skip(scores.len()) {
                scores.push(
                    scores.last().unwrap_or(&0.0)
                        + self.frame_scores.block(state, frame)[frame % BLOCK],
                );
            }
        } else if scores.len() < longest {
            let mut segment = SegmentStatistics::new(self.psm.layout());
            let mut statistics =
                Vec::with_capacity((longest - scores.len()) * self.psm.layout().size());
            for (index, frame) in frames.enumerate() {
                segment.push(self.features.row(frame));
                if index >= scores.len() {
                    segment.append_to(&mut statistics);
                }
            }
            let parameters = self
                .parameters
                .entry(unit.state)
                .or_insert_with(|| self.psm.parameters(self.model.gmm.gaussians_of(state)));
            scores.extend(Psm::posteriors(parameters, &statistics).1);
        }
        &scores[..longest]
    }

    /// The best boundaries for the states of `units`, each within `reach` frames of where it is, and
    /// their log probability, durations included.
    pub fn search(&mut self, units: &[Segment], reach: usize) -> (Vec<Segment>, f64) {
        let (frames, psm, model) = (self.features.len(), self.psm, self.model);
        let ends_of = |at: usize| -> RangeInclusive<usize> {
            let (near, later_units) = (units[at].end as usize, units.len() - 1 - at);
            let earliest =
                if later_units == 0 { frames } else { near.saturating_sub(reach).max(at + 1) };
            earliest..=(near + reach).min(frames - later_units)
        };
        // For each unit and each of its possible ends, the best start.
        let mut starts: Vec<Vec<usize>> = Vec::with_capacity(units.len());
        let mut before = vec![(0, 0.0)];
        for (at, unit) in units.iter().enumerate() {
            let (ends, state) = (ends_of(at), usize::from(unit.state));
            let mut best = vec![(f64::NEG_INFINITY, 0); ends.clone().count()];
            for &(start, so_far) in before
                .iter()
                .filter(|(start, so_far): &&(usize, f64)| start < ends.end() && so_far.is_finite())
            {
                let scores = self.by_length(unit, start, ends.end() - start);
                for (end, best) in ends.clone().zip(&mut best).filter(|(end, _)| *end > start) {
                    let total = so_far
                        + f64::from(
                            scores[end - start - 1]
                                + psm.duration_log_prob(state, end - start, model.hmm.stay[state]),
                        );
                    if total > best.0 {
                        *best = (total, start);
                    }
                }
            }
            before = ends.zip(best.iter().map(|best| best.0)).collect();
            starts.push(best.into_iter().map(|best| best.1).collect());
        }
        let mut found = units.to_vec();
        let mut end = frames;
        for (at, segment) in found.iter_mut().enumerate().rev() {
            let start = starts[at][end - ends_of(at).start()];
            (segment.start, segment.end, end) = (start as u32, end as u32, start);
        }
        (found, before[0].1)
    }
}

/// Emissions that are computed once, however many alignments ask for them.
pub(super) struct Remembered<'a> {
    emissions: Box<dyn Emissions + 'a>,
    blocks: FxHashMap<(usize, usize), [f32; BLOCK]>,
}

impl Remembered<'_> {
    fn block(&mut self, state: usize, frame: usize) -> &[f32; BLOCK] {
        self.blocks
            .entry((state, frame / BLOCK))
            .or_insert_with(|| self.emissions.whole_block(state, frame / BLOCK))
    }
}

impl Emissions for Remembered<'_> {
    fn frames(&self) -> usize {
        self.emissions.frames()
    }

    fn score(&mut self, state: usize, frame: usize, out: &mut [f32; BLOCK]) -> usize {
        *out = *self.block(state, frame);
        BLOCK - frame % BLOCK
    }
}
