use super::*;
use crate::ErrorKind;
use crate::acoustic::{AcousticModel, Gmm, Parts};
use crate::family::{Adapted, Example, Fit, Settings, Voice};
use attune_hmm::features::{CEPSTRA, Cepstra, Frames, Projection};
use attune_hmm::search::{Alignment, BLOCK, Emissions, Segment, Transcript};
use attune_hmm::topology::{Hmm, Tree};
use nalgebra::{DMatrix, DVector};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::borrow::Cow;

const DIM: usize = 5;
const SIZE: usize = 3;
const STATES: usize = 6;

struct Draw(ChaCha8Rng);

impl Draw {
    fn seeded(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    /// Very nearly standard normal entries.
    fn normal(&mut self, rows: usize, columns: usize) -> DMatrix<f32> {
        DMatrix::from_fn(rows, columns, |_, _| (0..12).map(|_| self.0.random::<f32>() - 0.5).sum())
    }

    fn covariance(&mut self, dim: usize) -> DMatrix<f64> {
        let root = self.normal(dim, 4 * dim).cast::<f64>();
        &root * root.transpose() / (4 * dim) as f64
    }

    fn index(&mut self, weights: impl IntoIterator<Item = f32>) -> usize {
        let weights: Vec<f32> = weights.into_iter().collect();
        let mut left = self.0.random::<f32>() * weights.iter().sum::<f32>();
        let reached = weights.iter().position(|weight| {
            left -= weight;
            left <= 0.0
        });
        reached.unwrap_or(0)
    }

    /// State `j` has `j + 1` sub-states.
    fn model(&mut self, gaussians: usize) -> Sgmm {
        let means = self.normal(DIM, gaussians) * 4.0;
        let gaussians: Vec<Gaussian> = (0..gaussians)
            .map(|i| {
                let mut subspace = self.normal(DIM, SIZE) * 0.5;
                subspace.set_column(0, &means.column(i));
                Gaussian { whitener: Whitener::of(self.covariance(DIM)).unwrap(), subspace }
            })
            .collect();
        let substates = packed::len(STATES);
        let mut states = States {
            starts: (0..=STATES).map(|j| packed::len(j) as u32).collect(),
            weights: self.normal(1, substates).iter().map(|w| w.exp()).collect(),
            vectors: self.normal(SIZE, substates),
        };
        states.vectors.fill_row(0, 1.0);
        states.normalise_weights();
        let whiteners = gaussians.iter().map(|g| g.whitener.clone()).collect();
        Sgmm {
            background: Background { means, whiteners },
            weight_projections: self.normal(gaussians.len(), SIZE) * 0.5,
            speaker_subspace: self.normal(gaussians.len() * DIM, 2) * 0.4,
            gaussians,
            states,
        }
    }

    /// `frames` in each of the three states of the one phone besides silence.
    fn sentence(&mut self, model: &Sgmm, offsets: &DMatrix<f32>, frames: u32) -> Example {
        let segment = |n: u32| Segment {
            state: 3 + n as u16,
            phone: 1,
            position: n as u8,
            start: n * frames,
            end: (n + 1) * frames,
        };
        let alignment =
            Alignment { segments: (0..3).map(segment).collect(), words: vec![], score: 0.0 };
        let mut cepstra = Frames::zeros(3 * frames as usize, CEPSTRA);
        for (state, row) in alignment.states().zip(cepstra.rows_mut()) {
            let substates = model.states.substates_of(state.into());
            let m = substates.start + self.index(model.states.weights[substates].to_vec());
            let vector = model.states.vectors.column(m);
            let i = self.index((&model.weight_projections * vector).iter().map(|w| w.exp()));
            let Gaussian { whitener, subspace } = &model.gaussians[i];
            let frame =
                subspace * vector + offsets.column(i) + whitener.colour(self.normal(DIM, 1));
            row[..DIM].copy_from_slice(frame.as_slice());
        }
        Example::new(
            Cepstra { frames: cepstra, ..Cepstra::new(&[]) }.into(),
            Transcript { words: vec!["A".into()], pronunciations: vec![vec![vec![1]]] },
            alignment,
        )
    }
}

/// A model whose features are the first few cepstra.
fn parts_with(model: &Sgmm) -> Parts {
    let centre = Projection::INPUTS / 2 - CEPSTRA / 2;
    let pick = DMatrix::from_fn(DIM, Projection::INPUTS, |r, c| f32::from(c == centre + r));
    let mut gmm = Gmm::empty(DIM);
    (0..STATES).for_each(|_| gmm.push_state([(1.0, [0.0; DIM], [1.0; DIM])]));
    let hmm = Hmm::new(vec!["<sil>".into(), "A".into()], Tree::monophones(2), vec![0.5; STATES]);
    let acoustic = AcousticModel { hmm, projection: Projection::from_matrix(&pick), gmm };
    let mut parts = Parts::new(&acoustic.to_bytes()).unwrap();
    parts.insert(PART, model.to_bytes(parts.id())).unwrap();
    parts
}

/// Equations (1) to (3), as written, over all Gaussians.
fn textbook(model: &Sgmm, offsets: &DMatrix<f32>, state: usize, frame: &[f32]) -> f64 {
    let mut total = 0.0;
    for m in model.states.substates_of(state) {
        let vector = model.states.vectors.column(m);
        let weights = (&model.weight_projections * vector).map(|w| f64::from(w).exp());
        for (i, gaussian) in model.gaussians.iter().enumerate() {
            let mean = &gaussian.subspace * vector + offsets.column(i);
            let miss = (DVector::from_column_slice(frame) - mean).cast::<f64>();
            let covariance = gaussian.whitener.covariance();
            let distance = miss.dot(&(covariance.clone().try_inverse().unwrap() * &miss));
            let volume = (covariance * std::f64::consts::TAU).determinant().sqrt();
            let weight = f64::from(model.states.weights[m]) * weights[i] / weights.sum();
            total += weight * (-0.5 * distance).exp() / volume;
        }
    }
    total.ln()
}

fn per_frame(voice: &dyn Voice, parts: &Parts, sentence: &Example) -> f64 {
    Fit::along(sentence.alignment.clone(), &mut *voice.clip_emissions(parts, &sentence.clip))
        .per_frame()
}

fn truth(model: &Sgmm, offsets: &DMatrix<f32>, sentence: &Example) -> f64 {
    let frames = sentence.alignment.states().zip(sentence.clip.cepstra().frames.rows());
    let total: f64 = frames.map(|(j, x)| textbook(model, offsets, j.into(), &x[..DIM])).sum();
    total / sentence.clip.cepstra().frames.len() as f64
}

fn adapt(parts: &Parts, method: &str, sentences: &[&Example], weight: Option<f32>) -> Adapted {
    let settings = Settings { prior_weight: weight, ..Settings::default() };
    FAMILY.method(method).unwrap().estimate(parts, sentences, &settings).unwrap()
}

#[test]
fn scores_match_the_textbook_density() {
    // With more Gaussians than are selected, those left out must be too far away to matter.
    for gaussians in [SELECTED, 37] {
        let mut draw = Draw::seeded(1);
        let model = draw.model(gaussians);
        let offsets = model.speaker_offsets(&DVector::from_vec(vec![0.5, -1.0]));
        let frames = parts_with(&model)
            .acoustic()
            .features(draw.sentence(&model, &offsets, 13).clip.cepstra());
        let observations = Selector::new(&model.background).observe(frames.clone());
        let scorer = Scorer::new(&model);
        let mut emissions = scorer.emissions(Cow::Owned(observations), Some(&offsets), 1.0);
        for (t, state) in (0..frames.len()).flat_map(|t| (0..STATES).map(move |j| (t, j))) {
            let mut block = [0.0; BLOCK];
            emissions.score(state, t, &mut block);
            let expected = textbook(&model, &offsets, state, frames.row(t));
            assert!((f64::from(block[t % BLOCK]) - expected).abs() < 2e-3, "{block:?} {expected}");
        }
    }
}

#[test]
fn storage_barely_changes_the_likelihood_and_refuses_another_models_part() {
    let mut draw = Draw::seeded(2);
    let model = draw.model(20);
    let (mut parts, vector) = (parts_with(&model), DVector::from_vec(vec![1.0, 1.0]));
    let (offsets, read) = (model.speaker_offsets(&vector), Sgmm::of(&parts).unwrap());
    let sentence = draw.sentence(&model, &offsets, 100);
    let change = truth(&read, &read.speaker_offsets(&vector), &sentence)
        - truth(&model, &offsets, &sentence);
    assert!(change.abs() < 0.01, "{change}");
    assert!((read.background.means - &model.background.means).amax() < 0.3);
    parts.insert(PART, model.to_bytes(parts.id() ^ 1)).unwrap();
    assert_eq!(FAMILY.unadapted(&parts).err().unwrap().kind, ErrorKind::Mismatch);
}

fn small_case() -> (Gaussian, MatrixPrior, SubspaceMoments) {
    let mut draw = Draw::seeded(3);
    let centre = draw.model(SELECTED).gaussians.remove(0);
    let column_root = draw.covariance(SIZE).cholesky().unwrap().l();
    let moments =
        SubspaceMoments { y: draw.normal(DIM, SIZE).cast(), q: draw.covariance(SIZE) * 5.0 };
    (centre, MatrixPrior { rows: draw.covariance(DIM), column_root }, moments)
}

#[test]
fn every_variant_of_the_map_solve_matches_a_direct_kronecker_solve() {
    let (centre, full, moments) = small_case();
    let inverse = |matrix: DMatrix<f64>| matrix.try_inverse().unwrap();
    let (precision, mean) =
        (inverse(centre.whitener.covariance()), centre.subspace.clone().cast::<f64>());
    for (keep_rows, keep_columns) in [(false, false), (false, true), (true, false), (true, true)] {
        let rows = if keep_rows { inverse(full.rows.clone()) } else { DMatrix::identity(DIM, DIM) };
        let columns = match keep_columns {
            true => inverse(&full.column_root * full.column_root.transpose()),
            false => DMatrix::identity(SIZE, SIZE),
        };
        for tau in [0.1, 4.0, 300.0] {
            let system = moments.q.kronecker(&precision) + columns.kronecker(&rows) * tau;
            let target = &precision * &moments.y + &rows * &mean * &columns * tau;
            let direct = inverse(system) * DVector::from_column_slice(target.as_slice());
            let solved =
                full.clone().keeping(keep_rows, keep_columns).solve(&centre, &moments, tau);
            assert!(solved.iter().zip(&direct).all(|(a, b)| (f64::from(*a) - b).abs() < 1e-4));
        }
    }
}

#[test]
fn tau_runs_from_maximum_likelihood_to_the_prior_mean() {
    let (centre, prior, mut moments) = small_case();
    let likeliest = (&moments.y * moments.q.clone().try_inverse().unwrap()).cast::<f32>();
    assert!((prior.solve(&centre, &moments, 0.0) - likeliest).amax() < 1e-4);
    assert!((prior.solve(&centre, &moments, 1e12) - &centre.subspace).amax() < 1e-6);
    moments.y.fill(0.0);
    moments.q.fill(0.0);
    assert_eq!(prior.solve(&centre, &moments, 0.0), centre.subspace);
    assert_eq!(prior.solve(&centre, &moments, 1.0), centre.subspace);
}

#[test]
fn row_and_column_covariances_are_recovered_up_to_scale() {
    let (centre, known, _) = small_case();
    let (row_root, mut draw) = (known.rows.clone().cholesky().unwrap().l(), Draw::seeded(4));
    let sample = |_| {
        let spread =
            &row_root * draw.normal(DIM, SIZE).cast::<f64>() * known.column_root.transpose();
        Gaussian { subspace: &centre.subspace + spread.cast::<f32>(), ..centre.clone() }
    };
    let found = MatrixPrior::estimate(&(0..4000).map(sample).collect::<Vec<_>>()).unwrap();
    assert!((found.rows.normalize() - known.rows.normalize()).norm() < 0.04);
    assert!((found.column_root.normalize() - known.column_root.normalize()).norm() < 0.04);
    assert!(MatrixPrior::estimate(&[centre.clone(), centre]).is_none());
}

#[test]
fn each_method_recovers_a_speaker_drawn_from_its_own_model() {
    let mut draw = Draw::seeded(5);
    let mut speaker = draw.model(SELECTED);
    let parts = parts_with(&speaker);
    let offsets = speaker.speaker_offsets(&DVector::from_vec(vec![1.2, -0.8]));
    for (method, bend, weight) in
        [("speaker-vector", 0.0, None), ("subspace-map", 0.25, Some(10.0))]
    {
        speaker.gaussians.iter_mut().for_each(|g| g.subspace += draw.normal(DIM, SIZE) * bend);
        let [heard, held_out] = [2000, 200].map(|frames| draw.sentence(&speaker, &offsets, frames));
        let best = truth(&speaker, &offsets, &held_out);
        let before = per_frame(&*FAMILY.unadapted(&parts).unwrap(), &parts, &held_out);
        let adapted = adapt(&parts, method, &[&heard], weight);
        let after = per_frame(&*adapted.voice, &parts, &held_out);
        assert!(
            best - before > 0.4 && (best - after).abs() < 0.1 * (best - before),
            "{method}: {before} {after} {best}"
        );
        assert_eq!((adapted.report.frames, adapted.report.fallback), (6000, None));
    }
}

#[test]
fn too_little_speech_falls_back_visibly_and_no_setting_gives_nan() {
    let mut draw = Draw::seeded(6);
    let model = draw.model(SELECTED);
    let (parts, offsets) = (parts_with(&model), model.speaker_offsets(&DVector::repeat(2, 1.0)));
    let [brief, short] = [1, 40].map(|frames| draw.sentence(&model, &offsets, frames));
    let before = per_frame(&*FAMILY.unadapted(&parts).unwrap(), &parts, &short);
    for method in FAMILY.methods.iter().map(|method| method.name) {
        for sentences in [&[][..], &[&brief]] {
            let adapted = adapt(&parts, method, sentences, None);
            assert!(adapted.report.fallback.is_some());
            assert_eq!(per_frame(&*adapted.voice, &parts, &short), before);
        }
        for weight in [0.0, 1e-9, 1e12] {
            let voice = adapt(&parts, method, &[&short], Some(weight)).voice;
            assert!(per_frame(&*voice, &parts, &brief).is_finite());
        }
    }
    let single = parts_with(&Sgmm { speaker_subspace: DMatrix::zeros(SELECTED * DIM, 0), ..model });
    assert!(adapt(&single, "speaker-vector", &[&short], None).report.fallback.is_some());
}
