//! The family's two ways to adapt to a speaker.

use super::voice::{Loaded, SgmmVoice};
use super::{
    MatrixPrior, Observations, PART, Scorer, SpeakerSpace, SpeakerStatistics, Statistics,
    adaptation_frames,
};
use crate::Result;
use crate::acoustic::Parts;
use crate::families::gmm;
use crate::family::{Adapted, Example, Family, Knob, Method, Report, Settings};
use attune_hmm::topology::SILENCE;
use std::sync::Arc;

const RANK: Knob = Knob { default: 40.0, least: 1.0, most: 40.0 };
const VECTOR_PRIOR: Knob = Knob { default: 1.0, least: 0.0, most: 100.0 };
const TAU: Knob = Knob { default: 3000.0, least: 10.0, most: 100_000.0 };
const VECTOR_ROUNDS: usize = 3;
const LEAST_FRAMES_FOR_VECTOR: usize = 20;
const LEAST_FRAMES_FOR_SUBSPACE: usize = 100;
/// A Gaussian with fewer frames than this keeps its subspace.
const LEAST_COUNT: f64 = 1.0;

pub(crate) static FAMILY: Family = Family {
    name: "sgmm",
    title: "Subspace Gaussian mixtures",
    summary: "All sounds share one pool of rich Gaussians. Each state of each sound is a few short \
              vectors that say how to shift and weight them.",
    parts: &[PART],
    acoustic_scale: super::ACOUSTIC_SCALE,
    unadapted: |parts| Ok(Arc::new(Loaded::of(parts)?.unadapted())),
    methods: &[
        Method {
            name: "subspace-map",
            title: "MAP of the phonetic subspace",
            summary: "Starts from your speaker vector, then bends the shared map from sounds to \
                      Gaussians towards your speech. It keeps learning as you say more.",
            rank: Some(RANK),
            prior_weight: Some(TAU),
            adapt: subspace_map,
            ..Method::PLAIN
        },
        Method {
            name: "speaker-vector",
            title: "Speaker vector",
            summary: "Describes your voice by a few dozen numbers, which move every shared \
                      Gaussian along the directions in which the training speakers differ.",
            rank: Some(RANK),
            prior_weight: Some(VECTOR_PRIOR),
            adapt: speaker_vector,
            ..Method::PLAIN
        },
    ],
    ..gmm::FAMILY
};

fn speaker_vector(parts: &Parts, sentences: &[&Example], settings: &Settings) -> Result<Adapted> {
    let mut work = Adaptation::new(parts, sentences)?;
    work.fit_vector(parts, settings.rank, settings.prior_weight.unwrap_or(VECTOR_PRIOR.default))?;
    Ok(work.finish())
}

fn subspace_map(parts: &Parts, sentences: &[&Example], settings: &Settings) -> Result<Adapted> {
    let mut work = Adaptation::new(parts, sentences)?;
    work.fit_vector(parts, settings.rank, VECTOR_PRIOR.default)?;
    work.fit_subspace(parts, settings.prior_weight.unwrap_or(TAU.default))?;
    Ok(work.finish())
}

/// A voice on its way from the average speaker's to one person's.
struct Adaptation {
    loaded: Arc<Loaded>,
    observations: Observations,
    /// Each frame with its state, in state order.
    visits: Vec<(usize, usize)>,
    voice: SgmmVoice,
    report: Report,
}

impl Adaptation {
    fn new(parts: &Parts, sentences: &[&Example]) -> Result<Self> {
        let loaded = Loaded::of(parts)?;
        let clips = sentences.iter().map(|s| (s.clip.features(parts), &s.alignment));
        let (frames, states) = adaptation_frames(loaded.model.dim(), clips);
        let mut visits: Vec<_> = states.into_iter().enumerate().collect();
        visits.sort_by_key(|&(_, state)| state);
        let segments = sentences.iter().flat_map(|sentence| &sentence.alignment.segments);
        let speech = segments.filter(|s| s.phone != SILENCE).map(|s| s.frames().len()).sum();
        Ok(Self {
            observations: loaded.selector.observe(frames),
            visits,
            voice: loaded.unadapted(),
            report: Report { frames: speech, ..Report::default() },
            loaded,
        })
    }

    fn statistics(&self) -> Statistics {
        let mut statistics = Statistics::new(&self.loaded.model, false);
        let (visits, offsets) = (self.visits.iter().copied(), self.voice.offsets.as_ref());
        self.voice.scorer.accumulate(&self.observations, visits, offsets, &mut statistics);
        statistics
    }

    fn fit_vector(&mut self, parts: &Parts, rank: Option<u32>, prior_weight: f32) -> Result<()> {
        let model = &self.loaded.model;
        let size = model.speaker_subspace.ncols();
        let used = rank.map_or(size, |rank| size.min(rank as usize));
        if size == 0 {
            return self
                .fall_back("The model was trained on one speaker, so it has no speaker vector");
        }
        if self.report.frames < LEAST_FRAMES_FOR_VECTOR {
            return self
                .fall_back("There is too little speech for a speaker vector, so it stays at zero");
        }
        let space = parts.derive(PART, || Ok(SpeakerSpace::new(model)))?;
        let prior_weight = prior_weight * SpeakerSpace::PRIOR_WEIGHT;
        for _ in 0..VECTOR_ROUNDS {
            let speaker = SpeakerStatistics::new(model, &self.statistics());
            let projected = model.speaker_subspace.columns(0, used).tr_mul(&speaker.residuals);
            let posterior = space.posterior(&speaker.counts, projected, prior_weight);
            self.voice.offsets = posterior.map(|(vector, _)| model.speaker_offsets(&vector));
            if self.voice.offsets.is_none() {
                return self.fall_back(
                    "The speech does not determine a speaker vector, so it stays at zero",
                );
            }
        }
        self.report.free_parameters += used;
        if rank.is_some_and(|rank| rank as usize > size) {
            self.report.choices.push(format!("rank {size}, the most that this model has"));
        }
        Ok(())
    }

    fn fit_subspace(&mut self, parts: &Parts, tau: f32) -> Result<()> {
        if self.report.frames < LEAST_FRAMES_FOR_SUBSPACE {
            return self.fall_back("With under a second of speech, the phonetic subspace is kept");
        }
        let trained = &self.loaded.model;
        let prior = parts.derive(PART, || Ok(MatrixPrior::estimate(&trained.gaussians)))?;
        let Some(prior) = &*prior else {
            return self.fall_back("The model gives no prior, so the phonetic subspace is kept");
        };
        let (mut model, dim, mut moved) = (trained.clone(), trained.dim(), 0);
        for (i, mut cells) in self.statistics().cells.into_iter().enumerate() {
            if cells.count() < LEAST_COUNT {
                continue;
            }
            if let Some(offsets) = &self.voice.offsets {
                cells.subtract(offsets.column(i).as_slice());
            }
            let moments = cells.moments(dim, &trained.states);
            model.gaussians[i].subspace = prior.solve(&trained.gaussians[i], &moments, tau.into());
            moved += 1;
        }
        if !model.gaussians.iter().flat_map(|g| &g.subspace).all(|value| value.abs() < 1e5) {
            return self.fall_back(
                "The prior is too weak for this speech, so the phonetic subspace is kept",
            );
        }
        self.report.free_parameters += moved * dim * model.subspace_size();
        self.report.choices.push(format!("moved {moved} of {} Gaussians", model.gaussians.len()));
        self.voice.scorer = Arc::new(Scorer::new(&model));
        Ok(())
    }

    fn fall_back(&mut self, reason: &str) -> Result<()> {
        let earlier = self.report.fallback.take().map_or(String::new(), |earlier| earlier + " ");
        self.report.fallback = Some(format!("{earlier}{reason}."));
        Ok(())
    }

    fn finish(self) -> Adapted {
        Adapted { voice: Arc::new(self.voice), report: self.report }
    }
}
