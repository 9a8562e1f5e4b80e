//! The linear discriminant that turns pooled snippets into speaker vectors, and its PLDA model.

use super::recordings::Voice;
use attune_core::speakers::Plda;
use nalgebra::{DMatrix, DVector};

/// The most dimensions of a speaker vector.
const DIMENSIONS: usize = 128;
/// The discriminant suppresses what varies within a recording, and with this share what varies
/// between one voice's recordings. A larger share knows people better in a new room, and a smaller
/// one tells them apart better within one.
const CHANNEL_SHARE: f32 = 0.45;
/// This share of the mean variance is added to every direction's, since the corpus is small.
const RIDGE: f32 = 0.5;

/// A vector, and the seconds of speech that it is the mean of.
type Weighted = (DVector<f32>, f32);

/// `voices` are standardised. The matrix has a row for each dimension of the model.
pub(super) fn learn(voices: &[Voice]) -> Option<(DMatrix<f32>, Plda)> {
    let snippets = voices.iter().flatten().map(|recording| {
        Vec::from_iter(
            recording.iter().map(|one| (DVector::from_column_slice(&one.pooled), one.seconds)),
        )
    });
    let (recordings, within) = means_and_scatter(snippets);
    let mut rest = recordings.iter().cloned();
    let by_voice = voices.iter().map(|voice| Vec::from_iter(rest.by_ref().take(voice.len())));
    let (speakers, across) = means_and_scatter(by_voice);
    let means =
        DMatrix::from_columns(&Vec::from_iter(speakers.iter().map(|(mean, _)| mean.clone())));

    let mut noise = &within * (1.0 - CHANNEL_SHARE) + &across * CHANNEL_SHARE;
    noise.set_diagonal(&noise.diagonal().add_scalar(RIDGE * noise.trace() / noise.nrows() as f32));
    let (subspace, _) = fisher(&means, noise, DIMENSIONS.min(voices.len() - 1))?;
    // Within that subspace, the model wants the noise of one recording to be white.
    let mut noise = subspace.tr_mul(&(&within * &subspace));
    noise.set_diagonal(&noise.diagonal().add_scalar(Plda::LEAST_VARIANCE));
    let (rotation, spreads) = fisher(&subspace.tr_mul(&means), noise, subspace.ncols())?;
    let basis = subspace * rotation;

    // A mean of so many seconds still holds some of the noise, which is taken out of each variance.
    let seconds =
        |all: &[Weighted]| all.iter().map(|(_, seconds)| seconds).sum::<f32>() / all.len() as f32;
    let of_recordings = basis.tr_mul(&(across * &basis)).diagonal();
    let channel = of_recordings.map(|variance| (variance - 1.0).max(0.0) / seconds(&recordings));
    let recordings_a_voice = recordings.len() as f32 / voices.len() as f32;
    let between = (spreads - &channel / recordings_a_voice).add_scalar(-seconds(&speakers).recip());
    let between = between.iter().map(|variance| variance.max(Plda::LEAST_VARIANCE)).collect();
    Some((basis.transpose(), Plda { between, channel: channel.as_slice().into() }))
}

/// Each group's mean, and the covariance about those means of one second of speech.
fn means_and_scatter(groups: impl Iterator<Item = Vec<Weighted>>) -> (Vec<Weighted>, DMatrix<f32>) {
    let (mut means, mut deviations) = (Vec::new(), Vec::new());
    for group in groups {
        let seconds: f32 = group.iter().map(|(_, seconds)| seconds).sum();
        let mean: DVector<f32> = group.iter().map(|(vector, own)| vector * (own / seconds)).sum();
        deviations.extend(group.into_iter().map(|(vector, own)| (vector - &mean) * own.sqrt()));
        means.push((mean, seconds));
    }
    let freedom = (deviations.len() - means.len()).max(1) as f32;
    let deviations = DMatrix::from_columns(&deviations);
    (means, &deviations * deviations.transpose() / freedom)
}

/// The `count` directions in which the `means`, a column each, vary most against the `noise`
/// (Fisher, 1936), and their variance in each. The noise has a variance of 1 in all of them.
fn fisher(
    means: &DMatrix<f32>,
    noise: DMatrix<f32>,
    count: usize,
) -> Option<(DMatrix<f32>, DVector<f32>)> {
    let root = noise.cholesky()?.unpack();
    let whitened = root.solve_lower_triangular(means)? / (means.ncols() as f32).sqrt();
    // The smaller of the two products has the same eigenvalues, and is the quicker to decompose.
    let has_few_means = whitened.ncols() < whitened.nrows();
    let wide = if has_few_means { whitened.transpose() } else { whitened.clone() };
    let eigen = (&wide * wide.transpose()).symmetric_eigen();
    let mut order = Vec::from_iter(0..eigen.eigenvalues.len());
    order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
    let mut directions = eigen.eigenvectors.select_columns(&order[..count.min(order.len())]);
    if has_few_means {
        directions = whitened * directions;
        directions.column_iter_mut().for_each(|mut direction| _ = direction.try_normalize_mut(0.0));
    }
    let variances = eigen.eigenvalues.select_rows(&order[..directions.ncols()]);
    Some((root.tr_solve_lower_triangular(&directions)?, variances))
}

#[cfg(test)]
mod tests {
    use super::super::recordings::Snippet;
    use super::*;
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    #[test]
    fn it_recovers_the_variances_that_the_voices_were_drawn_with() {
        let random = &mut ChaCha8Rng::seed_from_u64(0);
        let mut draw = |variance: f32| random.random_range(-1f32..1.0) * (3.0 * variance).sqrt();
        // The first source is mostly the speaker's, and the second is mostly the room's.
        let voice = |_| {
            let speaker = [draw(9.0), draw(1.0)];
            let recording = |_| {
                let heard = [speaker[0], speaker[1] + draw(2.0)];
                let snippet = |seconds: f32| {
                    let [a, b] = heard.map(|source| source + draw(seconds.recip()));
                    Snippet { seconds, pooled: vec![a + b, 0.5 * a - 2.0 * b] }
                };
                Vec::from([0.5, 1.0, 1.5, 2.0].map(snippet))
            };
            Vec::from_iter((0..3).map(recording))
        };
        let (basis, Plda { between, channel }) =
            learn(&Vec::from_iter((0..2000).map(voice))).unwrap();
        let unmixed = (basis * DMatrix::from_row_slice(2, 2, &[1.0, 1.0, 0.5, -2.0])).abs();
        assert!((&unmixed - DMatrix::identity(2, 2)).amax() < 0.06, "{unmixed}");
        for (found, drawn) in between.iter().chain(&channel).zip([9.0, 1.0, 0.0, 2.0]) {
            assert!((found - drawn).abs() < 0.1 + 0.06 * drawn, "{between:?} {channel:?}");
        }
    }
}
