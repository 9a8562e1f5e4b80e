//! The stages of `auto` together.

use crate::bases::{RANK, equip};
use crate::transform::{distortion, expected_score};
use crate::world::{DIM, GAUSSIANS, World, assert_near};
use attune_core::adapt::Settings;
use attune_core::adapt::learning::{Channel, ChannelSpread, WEIGHT_FACTORS};
use attune_core::features::CEPSTRA;
use attune_core::model::Unadapted;
use nalgebra::DMatrix;

#[test]
fn it_recovers_a_speaker_who_needs_every_stage() {
    let (world, bases) = equip(World::new());
    let by_state = world.noise(DIM, RANK) * &bases.state_regressors * 0.2;
    let own = world.noise(DIM, GAUSSIANS) * 0.1;
    let mut speaker =
        world.moved(&DMatrix::from_fn(DIM, GAUSSIANS, |d, g| by_state[(d, g / 2)] + own[(d, g)]));
    let logs = world.noise(1, WEIGHT_FACTORS) * &bases.weight_loadings;
    let raised = |g: usize| world.gmm().weights[g] * logs[g].exp();
    speaker.weights = (0..GAUSSIANS).map(|g| raised(g) / (raised(g) + raised(g ^ 1))).collect();
    let (distort, log_determinant) = distortion(&world);
    let [heard, held_out] = [60, 60].map(|count| world.draw_through(&speaker, count, &distort));
    let score = |method, count| {
        let voice = world.adapt(method, &heard.sentences[..count], Settings::default()).voice;
        world.score(&*voice, &held_out)
    };
    assert_near(score("auto", 60), expected_score(&world, &speaker) - log_determinant, 0.1);
    assert!(score("auto", 60) > score("fmllr", 60) + 0.2);
    assert!(
        world.score(&Unadapted, &held_out) < score("auto", 1)
            && score("auto", 1) < score("auto", 5)
    );
}

#[test]
fn it_chooses_the_rank_that_the_speaker_has() {
    let (world, bases) = equip(World::new());
    for (rank, choice) in [(0, "No two-mode"), (1, "rank 1 of 4"), (4, "rank 4 of 4")] {
        let by_state = world.noise(DIM, rank) * bases.state_regressors.rows(0, rank) * 0.3;
        let speaker = world.moved(&DMatrix::from_fn(DIM, GAUSSIANS, |d, g| by_state[(d, g / 2)]));
        let report =
            world.adapt("auto", &world.draw(&speaker, 10).sentences, Settings::default()).report;
        assert!(report.choices.iter().any(|said| said.contains(choice)), "{:?}", report.choices);
    }
}

#[test]
fn a_familiar_channel_is_put_back_and_a_strange_one_is_not() {
    let world = World::new();
    let usual = world.draw(world.gmm(), 1).sentences.remove(0).clip.cepstra().clone();
    let spread = ChannelSpread { words: [200.0; CEPSTRA], sessions: [1e-6; CEPSTRA] };
    let restored = |gap: f32| {
        let clip = attune_core::features::Cepstra { channel: [gap; CEPSTRA], ..usual.clone() };
        let features = Channel::of([&usual]).features(&spread, world.parts.acoustic(), &clip);
        assert_eq!(features.row(0)[0], clip.frames.row(0)[0]);
        f64::from((features.row(0)[1] - clip.frames.row(0)[1]) / gap)
    };
    assert_near(restored(1.0), 1.0, 1e-3);
    assert_near(restored(30.0), 0.0, 0.01);
}
