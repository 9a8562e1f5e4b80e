use crate::tiny::{decoder, encoder, speech};
use attune_whisper::{Adapter, Beam, Transcriber};

const BEAM: Beam = Beam { width: 4, most_tokens: 3, margin: 100.0 };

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
        clip.search(BEAM);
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
fn a_wide_search_ranks_texts_as_scoring_does() {
    listening(1.0, |clip| {
        let found = clip.search(Beam { width: 300, most_tokens: 1, ..BEAM });
        assert!(found.is_sorted_by(|a, b| a.log_probability >= b.log_probability));
        // The tokeniser spells this text as the search did.
        let searched = found.iter().find(|found| found.text == "the").unwrap().log_probability;
        assert!((searched - clip.score(&["the"])[0].log_probability()).abs() < 1e-4);
        assert!(found.iter().all(|found| !found.text.contains(['[', '\n'])));
    });
}

#[test]
fn clips_and_texts_of_any_length_are_scored() {
    for seconds in [0.0, 0.001, 31.0] {
        listening(seconds, |clip| {
            assert!(!clip.search(BEAM).is_empty());
            assert!(clip.score(&["word ".repeat(30)])[0].log_probability() < 0.0);
            assert!([clip.english(), clip.no_speech()].iter().all(|p| (0.0..=1.0).contains(p)));
        });
    }
}
