//! What every method does at the edges: no speech, little speech, extreme settings, wrong parts.

use crate::bases::equip;
use crate::world::{DIM, Drawn, GAUSSIANS, World, assert_near, weighted};
use attune_core::ErrorKind;
use attune_core::adapt::learning::{ContentBasis, Learnt, Rounded};
use attune_core::adapt::{Example, Family, Method, Settings};
use attune_core::model::{Unadapted, Voice};

fn methods() -> &'static [Method] {
    Family::named("gmm").unwrap().methods
}

fn unseen_speaker(count: usize) -> (World, Drawn) {
    let (world, _) = equip(World::new());
    let speech = world.draw(&world.moved(&(world.noise(DIM, GAUSSIANS) * 0.5)), count);
    (world, speech)
}

/// The opening pause and the first `words` words.
fn opening(world: &World, sentence: &Example, words: usize) -> Example {
    let mut short = sentence.clone();
    short.transcript.words.truncate(words);
    short.transcript.pronunciations.truncate(words);
    short.clip = sentence.clip.cepstra().slice(0..sentence.alignment.words[words - 1].end).into();
    short.alignment =
        Unadapted.fit_clip(&world.parts, &short.transcript, &short.clip).unwrap().alignment;
    short
}

#[test]
fn no_speech_gives_the_unadapted_model_and_says_so() {
    let (world, speech) = unseen_speaker(1);
    assert_eq!((methods().len(), methods()[0].name), (14, "auto"));
    for method in methods() {
        let adapted = world.adapt(method.name, &[], Settings::default());
        assert_eq!(world.score(&*adapted.voice, &speech), world.score(&Unadapted, &speech));
        assert!(adapted.report.fallback.unwrap().contains("no speech"), "{}", method.name);
    }
}

#[test]
fn an_overwhelming_prior_gives_its_mean() {
    let (world, speech) = unseen_speaker(3);
    for method in methods().iter().filter(|method| method.prior_weight.is_some()) {
        let voice = world.adapt(method.name, &speech.sentences, weighted(1e12)).voice;
        assert_near(world.score(&*voice, &speech), world.score(&Unadapted, &speech), 1e-3);
    }
}

#[test]
fn the_default_prior_is_the_papers_on_a_sentence_and_looser_on_many() {
    let (world, speech) = unseen_speaker(30);
    for method in ["maplr", "ppca", "two-mode"] {
        let adapt = |count: usize, settings| {
            let adapted = world.adapt(method, &speech.sentences[..count], settings);
            (world.score(&*adapted.voice, &speech), adapted.report.choices)
        };
        assert_eq!(adapt(1, Settings::default()), adapt(1, weighted(1.0)));
        let (score, choices) = adapt(30, Settings::default());
        assert_eq!(choices, ["A prior weight of 0.30, for this much speech"]);
        assert_near(score, adapt(30, weighted(0.3)).0, 1e-6);
        let (firm, choices) = adapt(30, weighted(1.0));
        assert!(choices.is_empty() && firm < score, "{method}: {firm} {score}");
    }
}

#[test]
fn a_flat_prior_gives_the_maximum_likelihood_twin() {
    let (world, speech) = unseen_speaker(10);
    let score = |name, weight| {
        world.score(&*world.adapt(name, &speech.sentences, weighted(weight)).voice, &speech)
    };
    // Both MAP and PPCA tend to the speaker-dependent model.
    for (method, twin) in [("maplr", "mllr"), ("two-mode", "tucker"), ("ppca", "map")] {
        assert_near(score(method, 0.0), score(twin, 0.0), 1e-4);
        assert_near(score(method, 1e-4), score(twin, 0.0), 1e-4);
        assert!(score(method, 100.0) < score(twin, 0.0) - 0.01);
    }
}

#[test]
fn ranks_are_honoured_and_one_beyond_the_basis_is_reported() {
    let (world, speech) = unseen_speaker(3);
    for method in methods().iter().filter(|method| method.rank.is_some()) {
        let report = |rank| {
            world
                .adapt(method.name, &speech.sentences, Settings { rank, ..Settings::default() })
                .report
        };
        let (low, usual, beyond) = (report(Some(1)), report(None), report(Some(500)));
        assert!(low.fallback.is_none() && usual.fallback.is_none(), "{}", method.name);
        assert!(low.free_parameters < usual.free_parameters);
        assert_eq!(beyond.free_parameters, usual.free_parameters);
        assert!(beyond.fallback.unwrap().starts_with("500 "));
    }
}

#[test]
fn mllr_steps_down_to_what_the_speech_supports() {
    let (world, speech) = unseen_speaker(1);
    for (words, shape) in [(12, "three-block"), (4, "diagonal"), (1, "shift")] {
        let short = [opening(&world, &speech.sentences[0], words)];
        let fallback = world.adapt("mllr", &short, Settings::default()).report.fallback;
        assert!(fallback.unwrap().contains(shape));
    }
}

#[test]
fn scant_or_degenerate_speech_never_gives_nan_or_silently_nothing() {
    let (world, speech) = unseen_speaker(3);
    let constant = |value: f32| {
        let mut sentences = speech.sentences.clone();
        for sentence in &mut sentences {
            let mut cepstra = sentence.clip.cepstra().clone();
            cepstra.frames.values_mut().fill(value);
            sentence.clip = cepstra.into();
        }
        sentences
    };
    let word = vec![opening(&world, &speech.sentences[0], 1)];
    for sentences in [word, constant(0.0), constant(9999.0)] {
        for (method, weight) in
            methods().iter().flat_map(|m| [0.0, 1e-30, 1.0].map(|w| (m.name, w)))
        {
            let adapted = world.adapt(method, &sentences, weighted(weight));
            let score = world.score(&*adapted.voice, &speech);
            assert!(score.is_finite(), "{method} at weight {weight}");
            let changed = score != world.score(&Unadapted, &speech);
            assert!(changed || adapted.report.fallback.is_some(), "{method} at weight {weight}");
        }
    }
}

#[test]
fn a_missing_foreign_or_misshapen_part_is_an_error() {
    let (mut world, other) = (World::new(), World::with_spread(3.0));
    let kind = |world: &World| {
        let method = Family::named("gmm").unwrap().method("bilinear").unwrap();
        method.estimate(&world.parts, &[], &Settings::default()).err().map(|error| error.kind)
    };
    assert_eq!(kind(&world), Some(ErrorKind::MissingPart));
    let basis = |columns| ContentBasis(Rounded::finely(&other.noise(2, columns)));
    world.parts.insert(ContentBasis::PART, basis(GAUSSIANS).into_file(&other.parts)).unwrap();
    assert_eq!(kind(&world), Some(ErrorKind::Mismatch));
    world.parts.insert(ContentBasis::PART, basis(GAUSSIANS - 1).into_file(&world.parts)).unwrap();
    assert_eq!(kind(&world), Some(ErrorKind::Malformed));
}
