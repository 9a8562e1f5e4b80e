//! The objective of adaptation: cross-entropy under a sampled softmax (Jean and others, 2015), in
//! which each frame's state competes only with its strongest rivals.

use super::Modes;
use crate::estimation::minimise;
use crate::families::neural::{HeadWeights, SUBFRAMES};
use attune_hmm::features::Frames;
use attune_hmm::topology::{Hmm, SILENCE};
use attune_kernels::{Matrix, add, add_product, softmax};
use nalgebra::DMatrix;

/// The right state and its strongest rivals hold nearly all of a frame's probability.
const ENTRANTS: usize = 15;
/// Pauses are much alike, so only one of their frames in so many is used.
const PAUSE_STRIDE: usize = 8;
/// A frame whose state is less likely than this is more often a misreading than an accent.
const LEAST_POSTERIOR: f32 = 0.002;
/// The frames of one state in a row are much alike: each further one counts for this share.
const REPEAT_SHARE: f32 = 0.5;
const FRAMES_AT_ONCE: usize = 128;
const STEPS: usize = 10;

struct Contest {
    /// The right one first.
    states: [u16; ENTRANTS],
    logits: [f32; ENTRANTS],
    weight: f32,
}

/// For each frame: its embedding, its right state, and the states that the head takes it for.
pub struct SampledSoftmax {
    embeddings: Vec<f32>,
    size: usize,
    objective: Vec<Contest>,
    is_pause: Vec<bool>,
    /// The number of frames of speech, whether they are used or not.
    pub frames: usize,
}

impl SampledSoftmax {
    pub fn new(head: &HeadWeights, hmm: &Hmm) -> Self {
        let phones = hmm.phones_of_states();
        Self {
            embeddings: Vec::new(),
            size: head.output.ncols() - 1,
            objective: Vec::new(),
            is_pause: phones.iter().map(|&(phone, _)| phone == SILENCE).collect(),
            frames: 0,
        }
    }

    pub fn embeddings(&self) -> Frames {
        Frames::new(self.size, self.embeddings.clone())
    }

    /// Adds a clip, given the state of each of its frames.
    pub fn add(&mut self, head: &HeadWeights, embeddings: &Frames, states: &[u16]) {
        let (mut chosen, mut start) = (Vec::new(), 0);
        for run in states.chunk_by(|a, b| a == b) {
            let is_pause = self.is_pause[usize::from(run[0])];
            let stride = if is_pause { PAUSE_STRIDE } else { SUBFRAMES };
            let weight = SUBFRAMES as f32 / (1.0 + REPEAT_SHARE * (run.len() - 1) as f32);
            chosen.extend(
                (start..start + run.len())
                    .filter(|t| t % stride == 0)
                    .zip(std::iter::repeat(weight)),
            );
            self.frames += if is_pause { 0 } else { run.len() };
            start += run.len();
        }
        for chosen in chosen.chunks(FRAMES_AT_ONCE) {
            let values = chosen.iter().flat_map(|&(t, _)| embeddings.row(t)).copied();
            let mut logits = Frames::new(self.size, values.collect()).transformed(&head.output);
            for (&(t, weight), logits) in chosen.iter().zip(logits.rows_mut()) {
                add(logits, &head.log_priors);
                let contest = Contest::new(logits, states[t], weight);
                if contest.posteriors(|_| 0.0)[0] >= LEAST_POSTERIOR {
                    self.objective.push(contest);
                    self.embeddings.extend(embeddings.row(t));
                }
            }
        }
    }

    /// The maximum a posteriori `W`, by the cross-entropy of the right states.
    pub fn likeliest(&self, modes: &Modes, prior_weight: f32) -> DMatrix<f32> {
        let inputs = self.embeddings().transformed(&modes.dimensions);
        let objective = |weights: &DMatrix<f32>| {
            let (loss, gradient) = self.cross_entropy(&modes.states, &inputs, weights);
            let penalty = 0.5 * f64::from(prior_weight) * f64::from(weights.norm_squared());
            (loss + penalty, gradient + weights * prior_weight)
        };
        minimise(DMatrix::zeros(inputs.dim(), modes.states.dim()), STEPS, objective)
    }

    /// Returns the loss and its gradient. `weights` has a row for each input and a column for each
    /// state factor.
    pub(super) fn cross_entropy(
        &self,
        factors: &Frames,
        inputs: &Frames,
        weights: &DMatrix<f32>,
    ) -> (f64, DMatrix<f32>) {
        let changes = factors.transformed(weights);
        let (mut errors, mut loss) = (Frames::zeros(changes.len(), inputs.dim()), 0.0);
        for (contest, input) in self.objective.iter().zip(inputs.rows()) {
            let mut posteriors = contest.posteriors(|state| dot(changes.row(state), input));
            loss -= f64::from(contest.weight * posteriors[0].max(f32::MIN_POSITIVE).ln());
            posteriors[0] -= 1.0;
            for (&state, error) in contest.states.iter().zip(posteriors) {
                let sums = &mut errors.values_mut()[usize::from(state) * input.len()..];
                let error = contest.weight * error;
                sums.iter_mut().zip(input).for_each(|(sum, x)| *sum += error * x);
            }
        }
        let mut gradient = DMatrix::zeros(inputs.dim(), factors.dim());
        add_product(
            gradient.as_mut_slice(),
            Matrix::new(factors.values(), factors.dim()).transposed(),
            Matrix::new(errors.values(), errors.dim()),
        );
        (loss, gradient)
    }
}

impl Contest {
    fn new(logits: &[f32], right: u16, weight: f32) -> Self {
        let mut entrants = [(f32::MIN, right); ENTRANTS];
        entrants[0].0 = logits[usize::from(right)];
        for (state, &logit) in (0..).zip(logits) {
            if logit > entrants[ENTRANTS - 1].0 && state != right {
                let at = 1 + entrants[1..].partition_point(|&(other, _)| other >= logit);
                entrants[at..].rotate_right(1);
                entrants[at] = (logit, state);
            }
        }
        Self { states: entrants.map(|e| e.1), logits: entrants.map(|e| e.0.max(-1e6)), weight }
    }

    fn posteriors(&self, change: impl Fn(usize) -> f32) -> [f32; ENTRANTS] {
        let mut logits: [f32; ENTRANTS] =
            std::array::from_fn(|at| self.logits[at] + change(self.states[at].into()));
        softmax(&mut logits);
        logits
    }
}

fn dot(a: &[f32], b: &[f32]) -> f32 {
    nalgebra::DVectorView::from(a).dot(&nalgebra::DVectorView::from(b))
}
