//! Reference speaker weighting and MLLR for segment models (sections 3 and 3.1).
//!
//! A transform moves every point of a trajectory as it would move a mean. Each frame, with its
//! point on its component's trajectory, is then one item for the solvers that the GMM uses, and the
//! GMM's reference speakers, being stored as transforms, serve here too.

use super::rescore::Rescorer;
use super::statistics::time;
use super::{Psm, SegmentStatistics};
use crate::Result;
use crate::acoustic::Parts;
use crate::estimation::{Learnt, Observations, RowSystems, SharedSystem};
use crate::families::gmm;
use crate::families::gmm::methods::mllr::Shape;
use crate::families::gmm::{Space, Unadapted, VoiceTransforms};
use crate::family::{Adapted, Example, Family, Method, Report, Settings, Voice};
use attune_hmm::topology::SILENCE;
use nalgebra::{DMatrix, DVector};
use std::sync::Arc;

const NEGLIGIBLE_POSTERIOR: f32 = 0.05;

pub(crate) static FAMILY: Family = Family {
    name: "psm",
    title: "Polynomial segment models",
    summary: "Lets each part of a sound glide instead of standing still, and uses that to choose again among the best guesses of the Gaussian mixtures.",
    parts: &[Psm::PART],
    unadapted: |parts| Ok(Arc::new(Rescorer::new(parts, Arc::new(Unadapted))?)),
    methods: &[
        RSW,
        MLLR,
        Method {
            name: "rsw-segments",
            title: "Reference speaker weighting, segments only",
            summary: "As reference speaker weighting, but the guesses to choose among come from the unadapted mixtures.",
            adapt: |parts, sentences, _| adapt(parts, sentences, reference_weights, None),
            ..RSW
        },
        Method {
            name: "mllr-segments",
            title: "MLLR, segments only",
            summary: "As MLLR, but the guesses to choose among come from the unadapted mixtures.",
            adapt: |parts, sentences, _| adapt(parts, sentences, regression, None),
            ..MLLR
        },
    ],
    ..gmm::FAMILY
};

const RSW: Method = Method {
    name: "rsw",
    title: "Reference speaker weighting",
    summary: "Describes your glides as a weighted mix of training speakers', and adapts the mixtures that make the guesses in the same way.",
    parts: &[VoiceTransforms::REFERENCES],
    adapt: |parts, sentences, _| adapt(parts, sentences, reference_weights, Some("rsw")),
    ..Method::PLAIN
};

const MLLR: Method = Method {
    name: "mllr",
    title: "MLLR",
    summary: "Turns and shifts all the glides by one linear transform, and the mixtures that make the guesses by another.",
    parts: &[],
    adapt: |parts, sentences, _| adapt(parts, sentences, regression, Some("mllr")),
    ..RSW
};

/// A transform for each class of tied states, as weights on MLLR's extended means.
pub(super) struct Transforms {
    pub classes: Vec<u8>,
    pub weights: Vec<DMatrix<f32>>,
    pub free_parameters: usize,
    pub fallback: Option<String>,
}

type Estimator = fn(&Parts, &Space, &FrameStatistics) -> Result<Option<Transforms>>;

/// `hmm_method` names the GMM method that adapts the first pass, if it is to be adapted.
fn adapt(
    parts: &Parts,
    sentences: &[&Example],
    estimate: Estimator,
    hmm_method: Option<&str>,
) -> Result<Adapted> {
    let space = Space::of(parts)?;
    let hmm = match hmm_method {
        Some(name) => {
            Family::named("gmm")?.method(name)?.estimate(parts, sentences, &Settings::default())?
        }
        None => Adapted { voice: Arc::new(Unadapted), report: Report::default() },
    };
    let mut voice = Rescorer::new(parts, hmm.voice)?;
    let statistics = FrameStatistics::gather(parts, &space, &voice, sentences)?;
    let mut report = Report { frames: statistics.frames, ..hmm.report };
    match estimate(parts, &space, &statistics)? {
        Some(transforms) => {
            voice.psm = Arc::new(transformed(&voice.psm, &space, &transforms));
            report.free_parameters += transforms.free_parameters;
            report.fallback = transforms.fallback.or(report.fallback);
        }
        None => {
            report.fallback =
                Some("There is too little speech, so the segment model is left unadapted.".into())
        }
    }
    Ok(Adapted { voice: Arc::new(voice), report })
}

/// Equation 11. As for the GMM, the unadapted model joins the references to condition the system.
fn reference_weights(
    parts: &Parts,
    space: &Space,
    statistics: &FrameStatistics,
) -> Result<Option<Transforms>> {
    let stored = VoiceTransforms::load(parts, VoiceTransforms::REFERENCES)?;
    let voices = stored.with_unadapted(space, stored.count());
    let mut system = SharedSystem::zeros(voices.count());
    for (class, transforms) in (0..).zip(&voices.transforms) {
        system.add(&statistics.systems(|state| voices.classes[state] == class), transforms);
    }
    let blend = system.solve(voices.count(), 0.0).filter(|_| statistics.frames >= voices.count());
    Ok(blend.map(|blend| Transforms {
        weights: voices
            .transforms
            .iter()
            .map(|voices| SharedSystem::blend(voices, &blend, space.dim()))
            .collect(),
        classes: voices.classes.clone(),
        free_parameters: blend.len(),
        fallback: None,
    }))
}

pub(super) fn regression(
    _: &Parts,
    space: &Space,
    statistics: &FrameStatistics,
) -> Result<Option<Transforms>> {
    Ok(Shape::Full.solve(&statistics.systems(|_| true), statistics.frames as f64).map(
        |(shape, weights)| Transforms {
            classes: vec![0; space.is_silent_state.len()],
            free_parameters: weights.iter().filter(|&&weight| weight != 0.0).count(),
            weights: vec![weights.cast()],
            fallback: (shape != Shape::Full).then(|| {
                "There is too little speech for a full transform, so it used a simpler one.".into()
            }),
        },
    ))
}

/// The adaptation frames, one item for each likely component of each.
pub(super) struct FrameStatistics {
    frames: usize,
    states: Vec<u16>,
    regressors: DMatrix<f32>,
    observations: Observations,
}

impl FrameStatistics {
    pub fn gather(
        parts: &Parts,
        space: &Space,
        voice: &Rescorer,
        sentences: &[&Example],
    ) -> Result<Self> {
        let (psm, dim) = (&*voice.psm, space.dim());
        let (mut frames, mut states, mut points, mut precision, mut pull) =
            (0, Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for Example { clip, transcript, .. } in sentences {
            let features = clip.features(parts);
            let alignment = voice.fit_clip(parts, transcript, clip)?.alignment;
            for segment in alignment.segments.iter().filter(|segment| segment.phone != SILENCE) {
                let (mut growing, mut statistics) =
                    (SegmentStatistics::new(psm.layout()), Vec::new());
                segment.frames().for_each(|t| growing.push(features.row(t)));
                growing.append_to(&mut statistics);
                let components = parts.acoustic().gmm.gaussians_of(segment.state.into());
                let posteriors =
                    Psm::posteriors(&psm.parameters(components.clone()), &statistics).0;
                frames += segment.frames().len();
                for (c, &posterior) in
                    components.zip(&posteriors).filter(|(_, p)| **p > NEGLIGIBLE_POSTERIOR)
                {
                    for (index, t) in segment.frames().enumerate() {
                        let tau = time(index, segment.frames().len());
                        states.push(segment.state);
                        for (d, (x, unit)) in
                            features.row(t).iter().zip(&space.deviations).enumerate()
                        {
                            let mean = psm
                                .trajectories
                                .iter()
                                .rev()
                                .fold(0.0, |sum, b| sum * tau + b[(d, c)]);
                            let weight = posterior * unit / psm.variances[(d, c)];
                            points.push(mean);
                            precision.push(weight * unit);
                            pull.push(weight * (x - mean));
                        }
                    }
                }
            }
        }
        let matrix = |values| DMatrix::from_vec(dim, states.len(), values);
        let observations = Observations { precision: matrix(precision), pull: matrix(pull) };
        Ok(Self { frames, regressors: extended(space, &matrix(points), 1.0), observations, states })
    }

    fn systems(&self, is_member: impl Fn(usize) -> bool) -> RowSystems {
        let members =
            Vec::from_iter((0..self.states.len()).filter(|&at| is_member(self.states[at].into())));
        RowSystems::new(
            &self.regressors.select_columns(&members),
            &self.observations.select(&members),
        )
    }
}

/// MLLR's regressors for points (`constant` = 1), or for differences between points (0).
fn extended(space: &Space, points: &DMatrix<f32>, constant: f32) -> DMatrix<f32> {
    DMatrix::from_fn(points.nrows() + 1, points.ncols(), |k, item| match k.checked_sub(1) {
        None => constant,
        Some(d) => {
            (points[(d, item)] / space.deviations[d] - constant * space.identity[(0, d)])
                / space.identity[(k, d)]
        }
    })
}

pub(super) fn transformed(psm: &Psm, space: &Space, transforms: &Transforms) -> Psm {
    let mut moved = psm.clone();
    let groups = space.group(0..space.gaussian_count(), &transforms.classes);
    for (r, trajectory) in moved.trajectories.iter_mut().enumerate() {
        for (members, weights) in groups.iter().zip(&transforms.weights) {
            let offsets = weights.transpose()
                * extended(space, &trajectory.select_columns(members), f32::from(r == 0));
            for (&c, offset) in members.iter().zip(offsets.column_iter()) {
                let step: DVector<f32> = offset.component_mul(&space.deviations);
                trajectory.column_mut(c).axpy(1.0, &step, 1.0);
            }
        }
    }
    moved
}
