use crate::tiny::{decoder, encoder, speech};
use attune_whisper::{Adapter, Transcriber};

fn listening<T>(seconds: f32, task: impl FnOnce(&mut Transcriber) -> T) -> T {
    let adapter = Adapter::default();
    let encoded = encoder().forward(&speech(seconds), &[0], &adapter, None);
    task(&mut decoder().listen(&encoded, &adapter))
}

#[test]
fn a_score_does_not_depend_on_what_was_computed_before_or_beside_it() {
    let long = "on the seventh day there was rain in the hills, and none on the plain";
    let texts = ["the sea", "the seal", "", "a seal", "the sea", long];
    let together = listening(1.0, |clip| {
        clip.score(&texts[..2]);
        clip.write("", "the sea", 3);
        clip.variations("the seal", 100.0);
        clip.score(&texts)
    });
    for (text, score) in texts.iter().zip(together) {
        assert_eq!(listening(1.0, |clip| clip.score(&[text])), [score]);
    }
}

#[test]
fn a_score_depends_on_the_clip() {
    let score = |seconds| listening(seconds, |clip| clip.score(&["the sea"]));
    assert_ne!(score(1.0), score(2.0));
}

#[test]
fn tokens_cover_the_text() {
    let score = listening(1.0, |clip| clip.score(&["the é in"])).remove(0);
    let ranges = score.tokens.into_iter().map(|token| token.bytes);
    assert_eq!(Vec::from_iter(ranges), [0..3, 3..4, 4..5, 5..6, 6..7, 7..9]);
}

#[test]
fn a_score_depends_on_the_prompt() {
    listening(1.0, |clip| {
        let before = clip.score(&["the sea"]);
        clip.set_prompt("in the hills");
        assert_ne!(clip.score(&["the sea"]), before);
    });
}

#[test]
fn the_bound_is_never_below_the_score_and_meets_it_once_that_is_known() {
    listening(1.0, |clip| {
        clip.score(&["the sea"]);
        let (text, loose) = ("the seal in the sea", clip.bound("the seal in the sea"));
        let score = clip.score(&[text]).remove(0);
        let exact = score.log_probability() - score.end;
        assert!(exact < loose && loose < 0.0 && (clip.bound(text) - exact).abs() < 1e-3);
    });
}

#[test]
fn clips_and_texts_of_any_length_are_scored() {
    for seconds in [0.0, 0.001, 31.0] {
        listening(seconds, |clip| {
            assert!(clip.write("the", "sea", 3).starts_with("the"));
            assert!(clip.score(&["word ".repeat(30)])[0].log_probability() < 0.0);
            assert!([clip.english(), clip.no_speech()].iter().all(|p| (0.0..=1.0).contains(p)));
        });
    }
}
