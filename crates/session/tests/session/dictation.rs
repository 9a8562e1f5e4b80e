//! New speech, cut into passages and written down.

use crate::support::*;
use attune_messages::{Rehearing, Reply, Request, SAMPLE_RATE, Vocabulary, Words};

#[test]
fn live_speech_is_previewed_and_each_passage_comes_at_its_pause() {
    let mut page = Page::with_takes("auto", &TEXTS[..2]);
    page.settled();
    let (speech, start) = (with_pauses(&TEXTS[1..], 2.0), 100.0);
    let vocabulary = Vocabulary::Free;
    page.ask(Request::Transcribe {
        rate: SAMPLE_RATE,
        vocabulary,
        style: Default::default(),
        start,
        is_live: true,
    })
    .unwrap();
    for block in speech.chunks(2048) {
        // The microphone has a second channel, which is wired the wrong way round.
        let inverted = block.iter().map(|sample| -sample).collect();
        page.ask(Request::Samples(vec![block.to_vec(), inverted])).unwrap();
        page.step();
    }
    let [first, second] = &page.passages[..] else { panic!("{} passages", page.passages.len()) };
    assert!(first.segment.text.contains("coffee") && second.segment.text.contains("hours"));
    assert!(page.previews.iter().any(|words| words.contains("usually")), "{:?}", page.previews);
    assert!(start <= first.segment.start && first.segment.end + 1.0 < second.segment.start);
    for passage in [first, second] {
        let seconds = samples(&passage.audio).len() as f64 / f64::from(SAMPLE_RATE);
        let sound = passage.audio_start - 0.01..passage.audio_start + seconds + 0.01;
        let words = &passage.segment.words;
        assert!(words.iter().all(|word| sound.contains(&word.start) && sound.contains(&word.end)));
    }
}

#[test]
fn a_file_gives_the_same_words_when_it_is_joined_late_or_heard_again() {
    let (mut page, speech) = (Page::new("auto"), with_pauses(&TEXTS, 2.0));
    let all = page.transcribe(Vocabulary::Free, &speech);
    for (at, passage) in std::mem::take(&mut page.passages).into_iter().enumerate() {
        let timed = |words: &[attune_core::transcribe::Word]| {
            Vec::from_iter(
                words.iter().map(|word| (word.text.clone(), (word.end * 50.0 + 0.123) as u32)),
            )
        };
        let first = timed(&passage.segment.words);
        let reply = page.ask(Request::HearAgain(Rehearing {
            passages: vec![passage],
            vocabulary: Vocabulary::Free,
            family: "gmm".into(),
            is_personal: false,
            has_context: at > 0,
        }));
        let Ok(Reply::Words(again)) = reply else { panic!("{reply:?}") };
        assert_eq!(timed(&again[0]), first);
    }
    assert_eq!(page.transcribe_from(Vocabulary::Free, &speech, speech.len() / 2), all[1..]);
}

#[test]
fn digit_strings_are_recognised() {
    let read = ["Nine, six, three, zero, eight.", "Two, four, seven, five, one."];
    let speech = samples(&spoken("seven one nine four"));
    assert_eq!(Page::with_takes("auto", &read).transcribe(Vocabulary::Digits, &speech), ["7194"]);
}

#[test]
fn a_word_is_recognised_once_the_profile_lists_it() {
    let read = ["The weather is cold today.", "She opened the window slowly."];
    let mut page = Page::with_takes("auto", &read);
    let speech = samples(&spoken("I would like to speak to Zorblatnik."));
    assert!(!page.transcribe(Vocabulary::Free, &speech).concat().contains("Zorblatnik"));
    page.ask(Request::Words(Words { list: "Zorblatnik".into(), text: String::new() })).unwrap();
    assert!(page.transcribe(Vocabulary::Free, &speech).concat().contains("Zorblatnik"));
}

#[test]
fn a_phrase_comes_back_as_written_and_other_speech_is_turned_away() {
    let mut page = Page::with_takes("auto", &TEXTS[..2]);
    let phrase = format!("“{}”!", TEXTS[2]);
    let phrases = Vocabulary::Phrases(format!("Call Siobhán\r\n\r\nPay $5 on the 3rd\r\n{phrase}"));
    assert_eq!(page.transcribe(phrases.clone(), &samples(&spoken(TEXTS[2]))), [phrase]);
    let other =
        page.transcribe(phrases, &samples(&spoken("My neighbor just bought a huge house.")));
    assert_eq!(other, [""]);
}
