//! How the head must change from speaker to speaker: the bases and the prior of `two-mode`.
//!
//! A head needs little change for those it was trained on. So each half of the speakers is heard by
//! a head that was trained on the other half, under the same output layer.

use super::hearing::Labelled;
use super::learn;
use super::realign::{embed, realign};
use crate::Progress;
use attune_core::features::Frames;
use attune_core::model::Hmm;
use attune_core::neural::{HeadWeights, Modes, SampledSoftmax};
use nalgebra::DMatrix;
use rayon::prelude::*;

const MOST_FACTORS: usize = 96;
/// The embeddings' covariance is taken from one frame in so many.
const STRIDE: usize = 25;

/// The factors of the states, as a map of [`Modes::of_head`]'s, and those of the dimensions.
/// Returns `None` if too few speakers have two utterances.
pub(super) fn bases(
    clips: Vec<Labelled>,
    head: &HeadWeights,
    hmm: &Hmm,
    progress: &dyn Progress,
) -> Option<[DMatrix<f32>; 2]> {
    let mut folds: [Vec<_>; 2] = clips.into_iter().partition(|clip| clip.person % 2 == 0).into();
    if folds.iter().any(Vec::is_empty) {
        return None;
    }
    let heads = [1, 0].map(|other| learn::under_output(&mut folds[other], head, hmm, progress));
    let mut sample = Vec::new();
    for (clips, head) in folds.iter_mut().zip(&heads) {
        let heard = clips.par_iter_mut().map(|clip| {
            let embeddings = realign(clip, head, hmm);
            Vec::from_iter(embeddings.rows().step_by(STRIDE).flatten().copied())
        });
        sample.extend(heard.collect::<Vec<_>>().concat());
    }
    let sample = Frames::new(head.output.ncols() - 1, sample);
    let modes = Modes::of_head(head, hmm, &sample);

    let people = folds.iter().zip(&heads).flat_map(|(clips, head)| {
        let people = clips.chunk_by(|a, b| a.person == b.person);
        people.filter(|clips| clips.len() > 1).map(move |clips| (clips, head))
    });
    let people = Vec::from_iter(people);
    progress.begin("Adapting the head to each speaker", people.len());
    let halves = |&(clips, head): &(&[Labelled], &HeadWeights)| {
        progress.advance();
        [0, 1].map(|half| {
            let mut objective = SampledSoftmax::new(head, hmm);
            for clip in clips.iter().skip(half).step_by(2) {
                objective.add(head, &embed(clip, head), &clip.states);
            }
            objective.likeliest(&modes, 1.0)
        })
    };
    let [of_states, of_dimensions] = shared_directions(people.par_iter().map(halves).collect())?;
    // Shrunk weights show the prior's shape but not its scale, so the scale is taken from `auto`.
    let sized = |basis: DMatrix<f32>, factors: &Frames| {
        let ratio = factors.columns().norm() / factors.transformed(&basis).columns().norm();
        basis * ratio
    };
    let of_dimensions = sized(of_dimensions, &sample.transformed(&modes.dimensions));
    Some([sized(of_states, &modes.states), of_dimensions * &modes.dimensions])
}

/// The principal directions of the weights' rows and of their columns (Jeong, 2013, section 2), each
/// at its deviation. The covariances are between the two halves of each speaker's utterances, so
/// that what comes of the sentences and not of the speaker averages out.
fn shared_directions(mut people: Vec<[DMatrix<f32>; 2]>) -> Option<[DMatrix<f32>; 2]> {
    let count = Some(people.len()).filter(|&count| count > 1)?;
    let mean = people.iter().flatten().sum::<DMatrix<f32>>() / (2 * count) as f32;
    people.iter_mut().flatten().for_each(|weights| *weights -= &mean);
    let principal = |cross: DMatrix<f32>| {
        let eigen = (&cross + cross.transpose()).symmetric_eigen();
        let pairs = eigen.eigenvalues.iter().zip(eigen.eigenvectors.column_iter());
        let mut pairs = Vec::from_iter(pairs.filter(|(variance, _)| **variance > 0.0));
        pairs.sort_by(|a, b| b.0.total_cmp(a.0));
        let rows = pairs.iter().map(|(variance, vector)| vector.transpose() * variance.sqrt());
        let rows = Vec::from_iter(rows.take(MOST_FACTORS));
        (!rows.is_empty()).then(|| DMatrix::from_rows(&rows))
    };
    Some([
        principal(people.iter().map(|[a, b]| a.transpose() * b).sum())?,
        principal(people.iter().map(|[a, b]| a * b.transpose()).sum())?,
    ])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::random;
    use rand::{RngExt, SeedableRng};

    #[test]
    fn what_a_speakers_halves_share_is_found_beneath_louder_noise_that_they_do_not() {
        let rng = &mut rand_chacha::ChaCha8Rng::seed_from_u64(5);
        let [shared, unshared] =
            [(); 2].map(|()| [5, 7].map(|size| random(size, 1, 1.0, rng).column(0).normalize()));
        let outer = |[rows, columns]: &[nalgebra::DVector<f32>; 2]| rows * columns.transpose();
        let person = |_| {
            let own = outer(&shared) * rng.random_range(-1.0..1.0) + DMatrix::repeat(5, 7, 3.0);
            [(); 2].map(|()| &own + outer(&unshared) * rng.random_range(-1.5..1.5))
        };
        let [of_columns, of_rows] = shared_directions((0..3000).map(person).collect()).unwrap();
        for (found, truth) in [of_rows, of_columns].iter().zip(&shared) {
            assert!(found.row(0).normalize().tr_dot(truth).abs() > 0.99);
        }
    }
}
