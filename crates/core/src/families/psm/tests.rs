use super::adapt::{FrameStatistics, regression, transformed};
use super::boundaries::SegmentScores;
use super::rescore::Rescorer;
use super::statistics::time;
use super::*;
use crate::acoustic::{AcousticModel, Gmm, Parts};
use crate::families::gmm::{Space, Unadapted};
use crate::family::{Example, Voice};
use attune_hmm::features::{CEPSTRA, Cepstra, Frames, Projection};
use attune_hmm::search::{Segment, Transcript};
use attune_hmm::topology::{Hmm, Tree};
use nalgebra::DMatrix;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use std::f32::consts::TAU;
use std::sync::Arc;

const DIM: usize = 3;
const PHONES: usize = 6;

/// A model whose features are the first cepstra as they are, with `size` Gaussians in each state.
fn parts(rng: &mut ChaCha8Rng, size: usize) -> Parts {
    let mut gmm = Gmm::empty(DIM);
    let mut draw =
        |low: f32, high: f32| Vec::from_iter((0..DIM).map(|_| rng.random_range(low..high)));
    for _ in 0..PHONES * 3 {
        gmm.push_state((0..size).map(|_| (1.0 / size as f32, draw(-9.0, 9.0), draw(0.8, 1.2))));
    }
    let hmm = Hmm::new(
        (0..PHONES).map(|p| p.to_string()).collect(),
        Tree::monophones(PHONES),
        vec![0.7; PHONES * 3],
    );
    let projection = Projection::from_matrix(&Projection::deltas().matrix().rows(0, DIM).into());
    Parts::new(&AcousticModel { hmm, projection, gmm }.to_bytes()).unwrap()
}

fn gliding(parts: &Parts, rng: &mut ChaCha8Rng, order: usize) -> Psm {
    let mut psm = Psm::untrained(parts, order);
    psm.trajectories[1..].iter_mut().flatten().for_each(|b| *b = rng.random_range(-2.0..2.0));
    psm
}

fn random_frames(rng: &mut ChaCha8Rng, count: usize) -> Frames {
    Frames::new(DIM, (0..count * DIM).map(|_| rng.random_range(-6.0..6.0)).collect())
}

fn unit(state: u16, start: u32, end: u32) -> Segment {
    Segment { state, phone: (state / 3) as u8, position: (state % 3) as u8, start, end }
}

fn scores<'a>(psm: &'a Psm, parts: &'a Parts, features: &'a Frames) -> SegmentScores<'a> {
    SegmentScores::new(
        psm,
        parts.acoustic(),
        features,
        Box::new(parts.scorer().emissions(features)),
    )
}

fn mean_at(psm: &Psm, component: usize, d: usize, tau: f32) -> f32 {
    psm.trajectories.iter().zip(0..).map(|(b, r)| b[(d, component)] * tau.powi(r)).sum()
}

#[test]
fn incremental_scores_equal_equation_6_frame_by_frame() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let parts = parts(&mut rng, 2);
    let features = random_frames(&mut rng, 12);
    for order in 0..=Layout::HIGHEST_ORDER {
        let psm = gliding(&parts, &mut rng, order);
        let mut scores = scores(&psm, &parts, &features);
        for length in [1, 4, 2, 9] {
            let component = |c: usize| {
                let terms =
                    (0..length).flat_map(|i| (0..DIM).map(move |d| (i, d))).map(|(i, d)| {
                        let (error, variance) = (
                            features.row(3 + i)[d] - mean_at(&psm, c, d, time(i, length)),
                            psm.variances[(d, c)],
                        );
                        f64::from(-0.5 * (error * error / variance + (TAU * variance).ln()))
                    });
                f64::from(psm.weights[c].ln()) + terms.sum::<f64>()
            };
            let (a, b) = (component(8), component(9));
            let expected = a.max(b) + (-(a - b).abs()).exp().ln_1p();
            assert!(
                (f64::from(scores.by_length(&unit(4, 0, 0), 3, length)[length - 1]) - expected)
                    .abs()
                    < 0.01
            );
        }
    }
}

#[test]
fn order_zero_is_the_constant_mean_hmm() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let parts = parts(&mut rng, 1);
    let features = random_frames(&mut rng, 60);
    let transcript =
        Transcript { words: vec!["W".into()], pronunciations: vec![vec![vec![2, 1, 4]]] };
    let alignment = attune_hmm::search::align(
        &parts.acoustic().hmm,
        &transcript,
        &mut parts.scorer().emissions(&features),
    )
    .unwrap();
    let psm = Psm::untrained(&parts, 0);
    let (segments, score) = scores(&psm, &parts, &features).search(&alignment.segments, 60);
    assert_eq!(segments, alignment.segments);
    // The HMM's path does not pay to leave its last state.
    assert!((score - alignment.log_likelihood() - 0.3f64.ln()).abs() < 0.01);
}

#[test]
fn the_boundary_search_matches_brute_force() {
    for seed in 0..10 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let parts = parts(&mut rng, 2);
        let (psm, features) = (gliding(&parts, &mut rng, 1), random_frames(&mut rng, 16));
        let units = [unit(2, 0, 4), unit(3, 4, 8), unit(4, 8, 12), unit(5, 12, 16)];
        let mut scores = scores(&psm, &parts, &features);
        for reach in [1, 16] {
            let mut best = (f64::MIN, [0; 5]);
            for cuts in (0..16usize.pow(3)).map(|n| [0, n / 256, n / 16 % 16, n % 16, 16]) {
                if cuts.is_sorted_by(|a, b| a < b)
                    && (1..4).all(|i| cuts[i].abs_diff(4 * i) <= reach)
                {
                    let mut part = |i: usize| {
                        let length = cuts[i + 1] - cuts[i];
                        f64::from(
                            scores.by_length(&units[i], cuts[i], length)[length - 1]
                                + psm.duration_log_prob(2 + i, length, 0.7),
                        )
                    };
                    let total: f64 = (0..4).map(&mut part).sum();
                    best = if total > best.0 { (total, cuts) } else { best };
                }
            }
            let (found, score) = scores.search(&units, reach);
            assert!((score - best.0).abs() < 1e-3);
            assert!(
                found.iter().map(|segment| segment.start as usize).eq(best.1[..4].iter().copied())
            );
        }
    }
}

#[test]
fn mllr_recovers_a_known_transform_of_the_trajectories() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    let parts = parts(&mut rng, 1);
    let psm = gliding(&parts, &mut rng, 1);
    let mut speaker = psm.clone();
    let turn =
        DMatrix::from_row_slice(DIM, DIM, &[1.05, 0.05, 0.0, -0.05, 0.95, 0.03, 0.0, 0.04, 1.0]);
    speaker.trajectories =
        vec![(&turn * &psm.trajectories[0]).add_scalar(0.4), &turn * &psm.trajectories[1]];
    let phones: Vec<u8> = (0..30).map(|i| 1 + i % 5).collect();
    let points = phones
        .iter()
        .flat_map(|&phone| (0..18).map(move |i| (usize::from(phone) * 3 + i / 6, time(i % 6, 6))));
    let values = points.flat_map(|(state, tau)| {
        Vec::from_iter((0..CEPSTRA).map(|d| mean_at(&speaker, state, d % DIM, tau)))
    });
    let cepstra = Cepstra {
        frames: Frames::new(CEPSTRA, values.collect()),
        first_sample: 0,
        channel: [0.0; CEPSTRA],
    };
    let transcript = Transcript { words: vec!["W".into()], pronunciations: vec![vec![phones]] };
    let voice = Rescorer { psm: Arc::new(psm), phones: None, hmm: Arc::new(Unadapted) };
    let fit = voice.fit_clip(&parts, &transcript, &cepstra.clone().into()).unwrap();
    assert_eq!(fit.alignment.words.first(), Some(&(0..540)));

    let space = Space::of(&parts).unwrap();
    let heard = FrameStatistics::gather(
        &parts,
        &space,
        &voice,
        &[&Example::new(cepstra.into(), transcript, fit.alignment)],
    )
    .unwrap();
    let adapted =
        transformed(&voice.psm, &space, &regression(&parts, &space, &heard).unwrap().unwrap());
    for (found, expected) in adapted.trajectories.iter().zip(&speaker.trajectories) {
        assert!((found - expected).amax() < 0.02);
    }
}

#[test]
fn both_versions_of_the_file_open_with_the_same_trajectories() {
    let open = |file: &'static [u8]| {
        let mut parts =
            Parts::new(include_bytes!("../../../tests/fixtures/toy-acoustic.attune")).unwrap();
        parts.insert(Psm::PART, file).unwrap();
        Rescorer::new(&parts, Arc::new(Unadapted)).unwrap()
    };
    let first = open(include_bytes!("../../../tests/fixtures/toy-psm-1.attune"));
    let second = open(include_bytes!("../../../tests/fixtures/toy-psm-2.attune"));
    assert!(first.phones.is_none() && second.phones.is_some());
    assert!(first.psm.trajectories[1].amax() > 0.1);
    assert_eq!(first.psm.trajectories, second.psm.trajectories);
}
