use super::*;
use crate::Quiet;
use crate::corpus::Take;
use attune_core::features::{Cepstra, Frames};
use attune_core::model::{Gmm, Hmm, Tree};
use attune_core::search::{Alignment, Segment, Transcript};

const STATES: u16 = 3;
const VISIT: usize = 6;
const DIM: usize = 8;

/// The state raises one cepstrum of the dry speech. The room gives that rise a random sign, which no
/// linear map can undo.
fn take(visits: usize, rng: &mut ChaCha8Rng) -> (Take, Alignment) {
    let (mut segments, mut dry, mut heard) = (Vec::new(), Vec::new(), Vec::new());
    for start in (0..visits).map(|visit| (visit * VISIT) as u32) {
        let state = rng.random_range(0..STATES);
        segments.push(Segment { state, phone: 0, position: 0, start, end: start + VISIT as u32 });
        for c in (0..VISIT).flat_map(|_| 0..CEPSTRA) {
            let rise = 2.0 * f32::from(c == usize::from(state));
            dry.push(rise + rng.random_range(-1.0..1.0));
            heard.push(dry[dry.len() - 1] * if rise > 0.0 && rng.random() { -1.0 } else { 1.0 });
        }
    }
    let take = Take {
        id: String::new(),
        speaker: 0,
        cepstra: Cepstra {
            frames: Frames::new(CEPSTRA, heard),
            first_sample: 0,
            channel: [0.0; _],
        },
        before_room: Some(Frames::new(CEPSTRA, dry)),
        transcript: Transcript { words: Vec::new(), pronunciations: Vec::new() },
    };
    (take, Alignment { segments, words: Vec::new(), score: 0.0 })
}

/// The first cepstra of the middle frame.
fn projection() -> Projection {
    let middle = Projection::INPUTS / 2 - CEPSTRA / 2;
    Projection::from_matrix(&DMatrix::from_fn(DIM, Projection::INPUTS, |d, at| {
        f32::from(at == middle + d)
    }))
}

fn aligned((take, alignment): &(Take, Alignment)) -> Aligned<'_> {
    Aligned { take, alignment: alignment.clone(), features: projection().apply(take.dry()) }
}

#[test]
fn the_gradient_is_the_slope_of_the_loss() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    let takes = [take(3, rng), take(4, rng)];
    let aligned = takes.each_ref().map(aligned);
    let objective = Objective::new(&aligned, STATES.into());
    let stretches = aligned.each_ref().map(|take| Stretch::around(take, 0, rng));
    let mut weights = first_weights(&projection(), [0.1; CEPSTRA], rng);
    weights.linear *= 0.1;
    weights.readout = weights.readout.map(|_| rng.random_range(-0.05..0.05));
    for (at, gradient) in weights.gradient(&stretches, &objective).1.iter().enumerate() {
        let step = 2e-3;
        let [ahead, behind] = [step, -step].map(|step| {
            let mut moved = weights.clone();
            *moved.matrices()[at] += gradient.normalize() * step;
            moved.gradient(&stretches, &objective).0
        });
        let slope = (ahead - behind) / (2.0 * step);
        assert!((slope / gradient.norm() - 1.0).abs() < 0.03, "{at}: {slope} {}", gradient.norm());
    }
}

#[test]
fn a_distortion_that_no_linear_map_undoes_is_undone_in_unseen_speech() {
    let rng = &mut ChaCha8Rng::seed_from_u64(2);
    let (heard, unseen) = (take(60_000, rng), take(300, rng));
    let hmm = Hmm::new(vec![String::new()], Tree::monophones(1), vec![0.8; STATES.into()]);
    let model = AcousticModel { hmm, projection: projection(), gmm: Gmm::empty(DIM) };
    let learnt = learn(&model, &[aligned(&heard)], &Quiet);
    let told_apart = |projection: &Projection| {
        let features = projection.apply(unseen.0.as_heard());
        let is_largest = |(frame, state): &(&[f32], u16)| {
            frame[..STATES.into()].iter().all(|&x| x <= frame[usize::from(*state)])
        };
        features.rows().zip(unseen.1.states()).filter(is_largest).count() as f32
            / features.len() as f32
    };
    assert!(told_apart(&model.projection) < 0.55);
    assert!(told_apart(&learnt) > 0.8, "{}", told_apart(&learnt));
}
