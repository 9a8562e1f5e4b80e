//! Enrolling takes, and learning and keeping the joint family's voice, on small networks with random weights.

use attune_core::adapt::{Example, Family, LearntVoice, Settings, Trainer};
use attune_core::audio::Clip;
use attune_core::enrol::{self, BUDGET_SECONDS, Enrolment, Origin, Recording};
use attune_core::model::{Analysis, Parts, Voice};
use attune_core::recogniser::{OwnWords, Profile, Recogniser, Speaker, Vocabulary};
use attune_core::store::Stored;
use attune_core::{ErrorKind, Result};
use std::fs;

const SPEECH: [(&str, &str); 2] = [
    ("0.flac", "Both of them speak three or four different languages."),
    ("1.flac", "I usually enjoy a good cup of coffee with my brother."),
];

fn recogniser() -> Recogniser {
    let read = |folder: &str, name: &str| fs::read(format!("../{folder}/{name}.attune")).unwrap();
    let mut parts = Parts::new(&read("cli/tests/fixtures/release-1-model", "acoustic")).unwrap();
    parts.insert("language", read("cli/tests/fixtures/release-1-model", "language")).unwrap();
    for name in ["encoder", "decoder", "neural-head"] {
        parts.insert(name, read("wasm/tests/neural", name)).unwrap();
    }
    Recogniser::new(parts).unwrap()
}

fn clip(name: &str) -> Analysis {
    let file = fs::read(format!("../wasm/tests/speech/{name}")).unwrap();
    Analysis::new(Clip::decode(&file).unwrap().samples)
}

fn sentences(recogniser: &Recogniser) -> [Example; 2] {
    SPEECH.map(|(name, text)| enrol::take(recogniser, &clip(name), text, Origin::Given).unwrap().0)
}

fn add(enrolment: &mut Enrolment, recogniser: &Recogniser, text: Option<&str>) -> Result<Example> {
    let clip = &clip(SPEECH[0].0);
    let recording =
        Recording { clip, fitness: Ok(()), text, insists: false, until: None, speaker: None };
    Ok(enrolment.add(recogniser, recording)?.takes.remove(0))
}

fn joint() -> &'static Family {
    Family::named("joint").unwrap()
}

fn trainer(recogniser: &Recogniser, sentences: &[Example]) -> Trainer {
    Trainer::new(recogniser.parts(), &Vec::from_iter(sentences), &Settings::default()).unwrap()
}

fn profile(recogniser: &Recogniser, sentences: &[Example]) -> Profile {
    let (method, sentences) = (joint().default_method().unwrap(), Vec::from_iter(sentences));
    Profile::new(recogniser, joint(), method, Settings::default(), &sentences).unwrap()
}

fn fit(recogniser: &Recogniser, voice: &dyn Voice, sentence: &Example) -> f64 {
    voice.fit_clip(recogniser.parts(), &sentence.transcript, &sentence.clip).unwrap().total()
}

#[test]
fn a_trained_voice_fits_its_sentences_better_and_its_progress_rises_to_one() {
    let recogniser = recogniser();
    let sentences = sentences(&recogniser);
    let (mut trainer, mut shares) = (trainer(&recogniser, &sentences), vec![0.0]);
    while trainer.step() {
        shares.push(trainer.progress());
    }
    assert!(shares.is_sorted_by(|a, b| a < b) && shares.last() == Some(&1.0), "{shares:?}");

    let after = trainer.finish().adapted(recogniser.parts()).unwrap();
    let before = joint().unadapted(recogniser.parts()).unwrap();
    assert!(after.report.fallback.is_none() && after.report.frames > 300);
    for one in &sentences {
        assert!(fit(&recogniser, &*after.voice, one) > fit(&recogniser, &*before, one));
    }
}

#[test]
fn the_voice_is_the_same_whichever_steps_another_model_computes() {
    let (recogniser, other) = (recogniser(), recogniser());
    let mut sentences = sentences(&recogniser);
    sentences.iter_mut().for_each(|sentence| sentence.written = None);
    let (mut shared, mut jobs) = (trainer(&recogniser, &sentences), 0);
    while shared.progress() < 1.0 {
        let job = shared.delegate().expect("the two sentences make a pair");
        assert!(shared.delegate().is_none() && !shared.awaits_result());
        assert!(shared.step() && shared.awaits_result());
        jobs += 1;
        // The second job is lost, as when a worker crashes.
        if jobs != 2 {
            shared.accept(job.run(other.parts()).unwrap());
            assert!(!shared.awaits_result());
        }
        shared.step();
    }
    assert!(jobs == 3 && shared.finish() == trainer(&recogniser, &sentences).finish());
}

#[test]
fn a_profile_keeps_the_voice_and_enough_to_learn_it_again() {
    let recogniser = recogniser();
    let sentences = sentences(&recogniser);
    let voice = trainer(&recogniser, &sentences).finish();
    let bytes = profile(&recogniser, &sentences).with_voice(voice.clone()).to_bytes();
    let opened = Profile::from_bytes(&bytes).unwrap().rebuilt_for(&recogniser).unwrap();
    assert!(opened.voice() == Some(&voice));
    assert!(trainer(&recogniser, &opened.examples(&recogniser).unwrap()).finish() == voice);
}

#[test]
fn a_voice_does_not_count_a_later_take_as_learnt() {
    let recogniser = recogniser();
    let [first, second] = sentences(&recogniser);
    let voice = trainer(&recogniser, std::slice::from_ref(&first)).finish();
    assert_eq!(enrol::known_to(&voice, &[&first]), 1);
    assert_eq!(enrol::known_to(&voice, &[&first, &second]), 1);
}

#[test]
fn opening_a_profile_never_learns() {
    let recogniser = recogniser();
    let sentences = sentences(&recogniser);
    let speaker =
        Speaker::restore(&recogniser, joint(), &profile(&recogniser, &sentences)).unwrap();
    let unadapted = joint().unadapted(recogniser.parts()).unwrap();
    let fits = [speaker.voice(), &*unadapted].map(|voice| fit(&recogniser, voice, &sentences[0]));
    assert_eq!(fits[0], fits[1]);
    assert!(speaker.report().fallback.as_ref().unwrap().contains("holds no voice"));
}

#[test]
fn a_sentence_without_a_spectrogram_is_left_out_and_reported() {
    let recogniser = recogniser();
    let mut sentences = sentences(&recogniser);
    sentences[0].clip = sentences[0].clip.cepstra().clone().into();
    let voice = trainer(&recogniser, &sentences).finish();
    let report = voice.adapted(recogniser.parts()).unwrap().report;
    assert_eq!(voice.sentence_count(), 1);
    assert!(report.fallback.unwrap().starts_with("1 of the 2 sentences"));
}

#[test]
fn the_first_stored_voices_still_open_and_fit_their_sentences() {
    let recogniser = recogniser();
    let profile = Profile::from_bytes(include_bytes!("fixtures/version-3.attune-profile")).unwrap();
    let voice = LearntVoice::from_bytes(include_bytes!("fixtures/learnt-voice-1.attune")).unwrap();
    assert!(profile.voice() == Some(&voice));

    let speaker = Speaker::restore(&recogniser, joint(), &profile).unwrap();
    let unadapted = joint().unadapted(recogniser.parts()).unwrap();
    for one in &profile.examples(&recogniser).unwrap() {
        assert!(fit(&recogniser, speaker.voice(), one) > fit(&recogniser, &*unadapted, one));
    }
}

#[test]
fn the_fourth_version_keeps_written_texts_their_origins_and_each_networks_voice() {
    let (recogniser, file) = (recogniser(), fs::read("tests/fixtures/version-4.attune-profile"));
    let profile = Profile::from_bytes(&file.unwrap()).unwrap().rebuilt_for(&recogniser).unwrap();
    let [first, second] = &profile.examples(&recogniser).unwrap()[..] else { panic!() };
    assert_eq!((first.written.as_deref(), first.origin), (Some(SPEECH[0].1), Origin::Given));
    assert!(second.is_guess() && profile.voices().keys().eq(["other", "whisper-base"]));

    let speaker = Speaker::restore(&recogniser, joint(), &profile).unwrap();
    let unadapted = joint().unadapted(recogniser.parts()).unwrap();
    assert!(fit(&recogniser, speaker.voice(), first) > fit(&recogniser, &*unadapted, first));
}

#[test]
fn a_take_keeps_the_persons_prose_and_not_a_corpuss_capitals() {
    let (recogniser, (name, text)) = (recogniser(), SPEECH[0]);
    let take = |text: &str| enrol::take(&recogniser, &clip(name), text, Origin::Given).unwrap().0;
    let labelled = take(&format!("D: {text} [coughs]"));
    assert_eq!(
        (labelled.written.as_deref(), &labelled.transcript.words[0][..]),
        (Some(text), "BOTH")
    );
    assert_eq!(take(&text.to_uppercase()).written, None);
}

#[test]
fn the_best_model_guesses_even_if_a_smaller_one_is_offered() {
    let (recogniser, mut enrolment) = (recogniser(), Enrolment::default());
    let [mut small, mut best] = ["gmm", "joint"].map(|name| {
        Speaker::unadapted(&recogniser, Family::named(name).unwrap(), &OwnWords::default()).unwrap()
    });
    let words = |take: Result<Example>| take.map(|take| (take.is_guess(), take.transcript.words));
    let guess = |speaker: &mut Speaker| {
        words(speaker.pipeline(&recogniser, &Vocabulary::Free).unwrap().label(&clip(SPEECH[0].0)))
    };
    enrolment.label_with(&recogniser, &small);
    let labelled = words(add(&mut enrolment, &recogniser, None));
    assert!(labelled == guess(&mut best) && labelled != guess(&mut small));
}

#[test]
fn a_text_confirms_a_guess_or_corrects_a_text_and_is_otherwise_a_copy() {
    let (recogniser, text) = (recogniser(), SPEECH[0].1);
    let [mut guessed, _] = sentences(&recogniser);
    guessed.origin = Origin::Guessed;
    let mut enrolment = Enrolment::new(vec![guessed]);
    assert!(!add(&mut enrolment, &recogniser, Some(text)).unwrap().is_guess());
    let again = add(&mut enrolment, &recogniser, Some(text));
    assert_eq!(again.err().map(|error| error.kind), Some(ErrorKind::Duplicate));
    let corrected = text.replace("three", "3");
    add(&mut enrolment, &recogniser, Some(&corrected)).unwrap();
    assert!(enrolment.takes().iter().map(|take| &take.written).eq([&Some(corrected)]));
}

#[test]
fn the_budget_goes_to_the_latest_takes_that_a_network_can_hear() {
    let [take, mut inaudible] = sentences(&recogniser());
    inaudible.clip = inaudible.clip.cepstra().clone().into();
    let fitting = (BUDGET_SECONDS / take.seconds()) as usize;
    let takes = [vec![&take; fitting + 50], vec![&inaudible; 7]].concat();
    assert_eq!(enrol::within_budget(&takes).len(), fitting + 7);
}
