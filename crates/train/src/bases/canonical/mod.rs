//! Speaker-adaptive training of the model that `auto` starts from.
//!
//! Each round fits every speaker to the model so far, and then re-estimates the Gaussians on what
//! is left of the speech, along with the priors on what was taken out.

mod channel;
mod gaussians;
mod states;
mod weights;

use super::linear::in_batches;
use super::{SpeakerTakes, priors};
use crate::Progress;
use attune_core::adapt::learning::{
    CanonicalFile, Channel, ChannelSpread, Exact, Hierarchy, LEVELS, Rounded, Space, Speech,
    Statistics, StoredPrior, Sums, Target, WEIGHT_FACTORS, WeightBasis, WeightFactors,
    frame_weight,
};
use attune_core::features::Frames;
use attune_core::model::{Gmm, GmmScorer, Parts};
use gaussians::Moments;
use nalgebra::DMatrix;
use rayon::prelude::*;
use states::{StateFactors, StateResiduals};

/// Passes over a speaker's frames to improve their transform, in each round.
const PASSES: [usize; 5] = [3, 2, 1, 1, 1];
/// Neighbouring frames add little, so a large corpus is sampled down towards this many.
const ENOUGH_FRAMES: usize = 8_000_000;
const PAUSE_STRIDE: usize = 3;
const FRAMES_PER_TRANSFORM: usize = 3000;
/// The variances of MAP's steps are learnt from about this many speakers.
const MAP_SPEAKERS: usize = 100;
const MAP_ROUNDS: usize = 3;
const FIRST_STEP_VARIANCE: f32 = 0.01;
const WEIGHT_LOADING_STEP: f32 = 0.1;
/// The state regressors are stored to this fraction of their root mean square.
const STATE_REGRESSOR_STEP: f32 = 0.2;

/// A training speaker's frames, and what has been taken out of them so far.
struct Learner {
    speech: Speech,
    transform: DMatrix<f64>,
}

/// What one round gathers from a speaker.
struct Accumulated {
    transform: DMatrix<f64>,
    /// The independent frames that the transform rests on.
    frames: f64,
    counts: Vec<f32>,
    residuals: StateResiduals,
    statistics: Option<Statistics>,
}

struct Model {
    gmm: Gmm,
    transform: StoredPrior,
    weights: WeightBasis,
    weight_factors: Vec<WeightFactors>,
    states: Option<StateFactors>,
    hierarchy: Hierarchy,
}

pub(super) fn learn(
    parts: &Parts,
    space: &Space,
    speakers: &[SpeakerTakes],
    progress: &dyn Progress,
) -> CanonicalFile {
    let (unadapted, dim) = (&parts.acoustic().gmm, space.dim());
    let channel = channel::spread(speakers);
    let stride =
        speakers.iter().map(SpeakerTakes::frames).sum::<usize>().div_ceil(ENOUGH_FRAMES).max(1);
    let learner = |speaker| Learner {
        speech: sample(parts, space, &channel, speaker, stride),
        transform: DMatrix::zeros(dim + 1, dim),
    };
    let mut learners: Vec<_> = speakers.par_iter().map(learner).collect();
    let people: Vec<_> = speakers.iter().map(|speaker| speaker.person).collect();
    let variances = DMatrix::repeat(dim, LEVELS, FIRST_STEP_VARIANCE);
    let mut model = Model {
        gmm: unadapted.clone(),
        transform: priors::vague(dim),
        weights: WeightBasis { loadings: vec![WeightFactors::zeros(); unadapted.gaussian_count()] },
        weight_factors: weights::first_factors(speakers.len()),
        states: None,
        hierarchy: Hierarchy::new(&parts.acoustic().hmm, variances),
    };
    for (round, passes) in (1..).zip(PASSES) {
        let stage = format!("Speaker-adaptive training, round {round} of {}", PASSES.len());
        progress.begin(&stage, learners.len());
        let (moments, accumulated) = model.listen(space, &learners, passes, progress);
        let frames: Vec<_> = accumulated.iter().map(|accumulated| accumulated.frames).collect();
        let transforms = people
            .iter()
            .copied()
            .zip(accumulated.iter().map(|accumulated| &accumulated.transform));
        model.transform =
            priors::of_transforms(transforms, &frames, &priors::unpack(&model.transform, dim));
        moments.update(&mut model.gmm, unadapted);
        let counts: Vec<_> =
            accumulated.iter().map(|accumulated| accumulated.counts.as_slice()).collect();
        weights::update(
            &mut model.gmm,
            &mut model.weights,
            &mut model.weight_factors,
            &counts,
            round == 1,
        );
        let mut statistics = Vec::new();
        let mut residuals = Vec::new();
        for (at, (learner, accumulated)) in learners.iter_mut().zip(accumulated).enumerate() {
            learner.transform = accumulated.transform;
            statistics.extend(accumulated.statistics.map(|statistics| (at, statistics)));
            residuals.push(accumulated.residuals);
        }
        let states = StateFactors::fit(residuals, model.states.take());
        // Before this, the means still had far to move, which would pass for speakers' own steps.
        if round > 2 && priors::are_enough(&people) {
            update_step_variances(&mut model.hierarchy, space, &states, &statistics);
        }
        model.states = Some(states);
    }

    let states = model.states.expect("there is at least one round");
    let loadings = model.weights.loadings.iter().flatten().copied();
    let loadings = DMatrix::from_iterator(WEIGHT_FACTORS, unadapted.gaussian_count(), loadings);
    CanonicalFile {
        gaussians: CanonicalFile::differences(unadapted, &model.gmm),
        channel,
        transform: model.transform,
        weight_loadings: Rounded::new(&loadings, WEIGHT_LOADING_STEP),
        state_regressors: Rounded::new(&states.unit_regressors(), STATE_REGRESSOR_STEP),
        state_prior: states.prior(&people),
        step_variances: Exact::new(&model.hierarchy.variances),
    }
}

/// Every `stride`th frame of a speaker, and fewer of the pauses, each standing for those skipped.
fn sample(
    parts: &Parts,
    space: &Space,
    spread: &ChannelSpread,
    speaker: &SpeakerTakes,
    stride: usize,
) -> Speech {
    let channel = Channel::of(speaker.takes.iter().map(|aligned| &aligned.take.cepstra));
    let clips = speaker.takes.iter().map(|aligned| {
        (channel.features(spread, parts.acoustic(), &aligned.take.cepstra), &aligned.alignment)
    });
    Speech::gather(space.dim(), clips, |t, state, length| {
        let is_pause = space.is_silent_state[usize::from(state)];
        let stride = if is_pause { stride * PAUSE_STRIDE } else { stride };
        f32::from(t % stride == 0) * (frame_weight(length) * stride as f32).min(1.0)
    })
}

/// At most `most` of the frames, evenly spread.
fn thinned(speech: &Speech, most: usize) -> Speech {
    let count = most.min(speech.len());
    let kept = || (0..count).map(|at| at * speech.len() / count);
    let values = kept().flat_map(|t| speech.frames.row(t)).copied().collect();
    Speech {
        frames: Frames::new(speech.frames.dim(), values),
        states: kept().map(|t| speech.states[t]).collect(),
        weights: kept().map(|t| speech.weights[t]).collect(),
    }
}

impl Model {
    /// Improves each speaker's transform, and gathers the statistics of the normalised speech.
    fn listen(
        &self,
        space: &Space,
        learners: &[Learner],
        passes: usize,
        progress: &dyn Progress,
    ) -> (Moments, Vec<Accumulated>) {
        let (gmm, scorer) = (&self.gmm, &GmmScorer::new(&self.gmm));
        let prior = priors::unpack(&self.transform, space.dim());
        let hear = |at: usize, moments: &mut Moments| {
            let Learner { speech, transform } = &learners[at];
            let log_weight_offsets = self.weights.log_weight_offsets(gmm, &self.weight_factors[at]);
            let offsets = self.states.as_ref().map(|states| states.offsets(at));
            let target = Target {
                space,
                gmm,
                scorer,
                log_weight_offsets: &log_weight_offsets,
                offsets: offsets.as_ref(),
            };
            let few = thinned(speech, FRAMES_PER_TRANSFORM);
            let better = target.fit(&few, (&prior, 1.0), transform, passes);
            let transform = better.unwrap_or_else(|| transform.clone());

            let (frames, mut sums) = (target.normalise(speech, &transform), Sums::new(gmm));
            speech.posteriors(&frames, scorer, &log_weight_offsets, |t, g, share| {
                moments.add(gmm, g, frames.row(t), share / speech.weights[t]);
                sums.add(&frames, t, g, share);
            });
            let mut statistics = sums.finish(gmm, space);
            if let Some(offsets) = &offsets {
                let states = statistics.gaussians.iter().map(|&g| usize::from(space.states[g]));
                let taken = offsets.select_columns(&Vec::from_iter(states));
                statistics.observations = statistics.observations.after(&-taken);
            }
            progress.advance();
            Accumulated {
                transform,
                frames: few.weights.iter().copied().map(f64::from).sum(),
                counts: statistics.all_counts(gmm),
                residuals: StateResiduals::new(
                    &self.hierarchy.shared_by_states(space, &statistics),
                ),
                // An odd stride, so that it does not keep to one kind of simulated copy.
                statistics: at
                    .is_multiple_of((learners.len() / MAP_SPEAKERS) | 1)
                    .then_some(statistics),
            }
        };
        let batches = in_batches(&Vec::from_iter(0..learners.len()), |batch| {
            let mut moments = Moments::new(gmm);
            let accumulated: Vec<_> = batch.iter().map(|&at| hear(at, &mut moments)).collect();
            (moments, accumulated)
        });
        let (mut moments, mut accumulated) = (Moments::new(gmm), Vec::new());
        for (more_moments, more) in batches {
            moments.merge(&more_moments);
            accumulated.extend(more);
        }
        (moments, accumulated)
    }
}

/// MacKay's fixed-point update, on what the state factors leave of some speakers' offsets.
fn update_step_variances(
    hierarchy: &mut Hierarchy,
    space: &Space,
    states: &StateFactors,
    speakers: &[(usize, Statistics)],
) {
    for _ in 0..MAP_ROUNDS {
        let refine = |(at, accumulated): &(usize, Statistics)| {
            let refinement = hierarchy.refine(space, accumulated, &states.offsets(*at));
            (refinement.squares, refinement.decided)
        };
        let (squares, decided): (Vec<_>, Vec<_>) = speakers.par_iter().map(refine).unzip();
        // A prior count of one at the present variance leaves a level with no nodes unchanged.
        let squares = squares.iter().sum::<DMatrix<f32>>() + &hierarchy.variances;
        let decided = decided.iter().sum::<DMatrix<f32>>().map(|count| count.max(0.0) + 1.0);
        hierarchy.variances = squares.component_div(&decided);
    }
}
