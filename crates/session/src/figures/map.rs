//! The reference speakers and the visitor, by how far each moves each phone from the average.
//!
//! This is probabilistic PCA with the unadapted model at the origin. The visitor's place is the
//! posterior mean, so it starts there and moves out as more phones are heard.

use super::framing;
use crate::workspace::Take;
use attune_core::adapt::Example;
use attune_core::adapt::learning::{Learnt, Space, VoiceTransforms};
use attune_core::model::{Parts, SILENCE};
use attune_messages::{SpeakerMap, Spot, TakeId};
use nalgebra::{DMatrix, DVector};
use std::collections::BTreeMap;

/// Two components are drawn. Estimating more keeps other variation from distorting those two.
const COMPONENTS: usize = 6;
/// Neighbouring frames are alike: about this many are worth one independent observation.
const FRAMES_PER_OBSERVATION: f64 = 5.0;
/// The path has a point for each of the first this many sentences, and one for the last.
const STEPS: usize = 20;

pub struct SpeakerSpace {
    /// One row for each dimension of each phone, scaled so that speakers' weights have variance 1.
    axes: DMatrix<f64>,
    /// The variance of an element that the axes leave unexplained.
    residual: f64,
    speakers: Vec<Spot>,
    heard: BTreeMap<TakeId, Shifts>,
}

/// For each phone, its frames and the sum of their offsets from the model's means.
struct Shifts {
    frames: DVector<f64>,
    sums: DVector<f64>,
}

impl SpeakerSpace {
    pub const PART: &str = VoiceTransforms::REFERENCES;

    pub fn new(parts: &Parts) -> Option<Self> {
        let shifts = reference_shifts(parts)?;
        let count = shifts.ncols();
        if count <= COMPONENTS {
            return None;
        }
        let eigen = (shifts.transpose() * &shifts).symmetric_eigen();
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
        let weights = eigen.eigenvectors.select_columns(&order[..COMPONENTS]);
        let unexplained: f64 = order[COMPONENTS..].iter().map(|&k| eigen.eigenvalues[k]).sum();
        let scale = (count as f64).sqrt();
        let place = |speaker| [0, 1].map(|axis| (scale * weights[(speaker, axis)]) as f32);
        Some(Self {
            residual: unexplained.max(1e-9) / shifts.len() as f64,
            speakers: (0..count).map(place).collect(),
            axes: shifts * &weights / scale,
            heard: BTreeMap::new(),
        })
    }

    pub fn forget(&mut self, id: TakeId) {
        self.heard.remove(&id);
    }

    pub fn draw(&mut self, parts: &Parts, takes: &BTreeMap<TakeId, Take>) -> SpeakerMap {
        self.heard.retain(|id, _| takes.contains_key(id));
        let mut total = Shifts::none(parts);
        let mut path = vec![(0, [0.0; 2])];
        for (number, (&id, take)) in (1..).zip(takes) {
            let shifts = self.heard.entry(id).or_insert_with(|| Shifts::of(parts, &take.sentence));
            total.frames += &shifts.frames;
            total.sums += &shifts.sums;
            if number <= STEPS || number == takes.len() {
                path.extend(self.locate(&total).map(|spot| (number, spot)));
            }
        }
        let distance = |[x, y]: Spot| x.hypot(y);
        let reach = distance(path[path.len() - 1].1);
        let nearer = self.speakers.iter().filter(|&&speaker| distance(speaker) < reach).count();
        let frame = framing(self.speakers.iter().copied().chain(path.iter().map(|step| step.1)));
        SpeakerMap {
            speakers: self.speakers.iter().copied().map(&frame).collect(),
            path: path.iter().map(|&(number, spot)| (number, frame(spot))).collect(),
            remoteness: nearer as f32 / self.speakers.len() as f32,
        }
    }

    fn locate(&self, Shifts { frames, sums }: &Shifts) -> Option<Spot> {
        let dim = sums.len() / frames.len();
        // A phone's mean shift has this variance, times its frames, about what the axes predict.
        let noise = |row: usize| self.residual * frames[row / dim] + FRAMES_PER_OBSERVATION;
        let weighted =
            DMatrix::from_fn(COMPONENTS, sums.len(), |k, row| self.axes[(row, k)] / noise(row));
        let counted = DMatrix::from_fn(sums.len(), COMPONENTS, |row, k| {
            self.axes[(row, k)] * frames[row / dim]
        });
        let precision = &weighted * counted + DMatrix::identity(COMPONENTS, COMPONENTS);
        let weights = precision.cholesky()?.solve(&(weighted * sums));
        Some([weights[0] as f32, weights[1] as f32])
    }
}

/// In each column, one reference speaker's shift of each phone, in typical standard deviations.
fn reference_shifts(parts: &Parts) -> Option<DMatrix<f64>> {
    let (space, voices) =
        (Space::of(parts).ok()?, VoiceTransforms::load(parts, SpeakerSpace::PART).ok()?);
    let (model, dim) = (parts.acoustic(), space.dim());
    let roots = model.hmm.phones_of_states();
    let mut shifts = DMatrix::zeros(model.hmm.phones().len() * dim, voices.count());
    for (state, &(phone, _)) in roots.iter().enumerate().filter(|(_, root)| root.0 != SILENCE) {
        let states = roots.iter().filter(|root| root.0 == phone).count() as f64;
        let mut rows = shifts.rows_mut(usize::from(phone) * dim, dim);
        rows += voices.state_offsets(&space, &model.gmm, state).cast::<f64>() / states;
    }
    Some(shifts)
}

impl Shifts {
    fn none(parts: &Parts) -> Self {
        let (phones, dim) = (parts.acoustic().hmm.phones().len(), parts.acoustic().gmm.dim);
        Self { frames: DVector::zeros(phones), sums: DVector::zeros(phones * dim) }
    }

    fn of(parts: &Parts, Example { clip, alignment, .. }: &Example) -> Self {
        let (gmm, features) = (&parts.acoustic().gmm, clip.features(parts));
        let mut shifts = Self::none(parts);
        let Ok(space) = Space::of(parts) else { return shifts };
        let phones: Vec<u8> =
            alignment.phones().flat_map(|(p, frames)| frames.map(move |_| p)).collect();
        parts.scorer().posteriors(&features, alignment.states(), |frame, first, shares| {
            let phone = usize::from(phones[frame]);
            shifts.frames[phone] += 1.0;
            for (gaussian, share) in (first..).zip(shares).filter(|(_, share)| **share > 0.0) {
                for (d, (x, mean)) in features.row(frame).iter().zip(gmm.mean(gaussian)).enumerate()
                {
                    shifts.sums[phone * gmm.dim + d] +=
                        f64::from(share * (x - mean) / space.deviations[d]);
                }
            }
        });
        shifts
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_speaker_of_the_model_is_found_with_much_speech_and_shrunk_with_little() {
        let axes = DMatrix::from_fn(40, COMPONENTS, |row, k| ((row * (k + 1)) as f64).sin());
        let shift = &axes * DVector::from_vec(vec![1.5, -0.5, 1.0, 0.0, 2.0, -1.0]);
        let speaker_space =
            SpeakerSpace { axes, residual: 1e-4, speakers: Vec::new(), heard: BTreeMap::new() };
        let found = |frames: f64| {
            speaker_space
                .locate(&Shifts { frames: DVector::repeat(10, frames), sums: &shift * frames })
                .unwrap()
        };
        let [x, y] = found(1e4);
        assert!((x - 1.5).abs() < 0.01 && (y + 0.5).abs() < 0.01);
        assert!((0.1..1.2).contains(&found(0.2)[0]));
        assert_eq!(found(0.0), [0.0; 2]);
    }
}
