//! The neural family with the built-in head, on a synthetic voice.

use crate::profiles::{SENTENCES, speaker};
use crate::support::checkout;
use attune_core::SAMPLE_RATE;
use attune_core::audio::Clip;
use attune_core::score::WordErrors;

const HELD_OUT: &str = "THE CHILDREN FOUND A SMALL YELLOW BOAT NEAR THE BRIDGE";

fn word_error(said: &str, printed: &str) -> f64 {
    let words = |text: &str| Vec::from_iter(text.split_whitespace().map(String::from));
    WordErrors::between(&words(said), &words(printed.split_once('\t').unwrap().1)).percent()
}

#[test]
#[ignore = "needs the hub"]
fn it_recognises_a_file_of_many_windows_as_well_as_one_sentence() {
    let scratch = speaker();
    let mut clip = Clip::decode(&scratch.read("held-out.wav")).unwrap();
    clip.samples.extend([0.0; SAMPLE_RATE as usize / 7]);
    clip.samples = clip.samples.repeat(12);
    scratch.write("talk.wav", clip.to_wav());
    scratch.ffmpeg("-i talk.wav talk.m4a");

    let out = scratch.succeeds("recognize --family neural held-out.wav talk.m4a").out;
    let (once, often) = out.split_once('\n').unwrap();
    assert!(word_error(HELD_OUT, once) <= 20.0, "{out}");
    assert!(word_error(&[HELD_OUT; 12].join(" "), often) <= 20.0, "{out}");
}

#[test]
#[ignore = "needs the hub"]
fn it_accepts_a_listed_phrase_and_rejects_other_speech() {
    let scratch = speaker();
    scratch.write("phrases.txt", format!("Call Zbigniew\n{}\nTurn the lights off", SENTENCES[3]));
    let ran =
        scratch.succeeds("recognize --family neural --phrases phrases.txt held-out.wav 0.wav");
    assert_eq!(ran.out, format!("held-out.wav\t{HELD_OUT}\n0.wav\t\n"));
}

#[test]
#[ignore = "needs the hub"]
fn its_profile_fits_unheard_speech_better_and_serves_the_small_model_too() {
    let scratch = speaker();
    scratch.data_dir("test", &[["t", "robot", "held-out.wav", SENTENCES[3]].map(String::from)]);
    scratch.succeeds(
        "evaluate --family neural --adapt data --test test --methods all --sentences 3 --out out",
    );
    let fits = scratch.figures("out", "log_likelihood_per_frame");
    // The bases of two-mode are those of people, and need not suit a synthesiser.
    let [unadapted, auto, two_mode] = fits[..] else { panic!("{fits:?}") };
    assert!(auto > unadapted && two_mode > unadapted, "{fits:?}");

    let made = scratch.succeeds("adapt --family neural --data data --out me");
    let again = scratch.succeeds("adapt --rebuild me --family neural --out again").out;
    assert!(made.out.starts_with(&again) && made.out.contains("the neural model made"));
    assert_eq!(scratch.read("me"), scratch.read("again"));
    for family in ["neural", "gmm"] {
        let ran =
            scratch.succeeds(&format!("recognize --profile me --family {family} held-out.wav"));
        assert!(
            word_error(HELD_OUT, &ran.out) <= 30.0 && ran.err.is_empty(),
            "{}{}",
            ran.out,
            ran.err
        );
    }
}

#[test]
#[ignore = "needs the hub"]
fn a_version_2_profile_keeps_its_voice_and_words_and_version_1_gives_a_notice() {
    let scratch = speaker();
    scratch.synthesise("name.wav", "Please call Zorblatt tomorrow.");
    let recognise = |version: &str| {
        let profile =
            checkout().join(format!("crates/cli/tests/fixtures/{version}.attune-profile"));
        scratch.run_with("recognize name.wav --family neural --profile", &[profile])
    };
    let (first, second) = (recognise("release-1"), recognise("version-2"));
    assert!(first.ok && first.err.contains("their words but not the voice"), "{}", first.err);
    assert!(
        second.out.contains("ZORBLATT") && second.err.is_empty(),
        "{}{}",
        second.out,
        second.err
    );
}
