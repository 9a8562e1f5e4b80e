//! Which recordings become takes, and how many.

use crate::support::*;
use attune_core::enrol::Origin;
use attune_messages::{Audio, Reply, Request, SAMPLE_RATE, Sound};

#[test]
fn a_copy_is_refused_whatever_its_level_timing_and_text() {
    let mut page = Page::with_takes("mllr", &TEXTS[..2]);
    let measured = page.settled();
    let quieter = samples(&spoken(TEXTS[0])).into_iter().map(|sample| sample / 2.0);
    let copy = audio(std::iter::repeat_n(0.0, 2192).chain(quieter).collect());
    for (text, audio) in [(TEXTS[0], spoken(TEXTS[0])), (TEXTS[2], copy)] {
        assert!(page.add(text, &audio).unwrap_err().contains("already a take"));
        assert!(page.ask(Request::RefuseCopy(audio.wav)).unwrap_err().contains("already a take"));
    }
    assert_eq!(page.settled().overall, measured.overall);
}

#[test]
fn a_second_reading_of_a_text_is_not_tested_against_the_first() {
    let mut page = Page::with_takes("mllr", &TEXTS[..1]);
    page.add(TEXTS[0], &spoken_by("en-us+klatt2", TEXTS[0])).unwrap();
    let report = page.at_rest();
    assert_eq!((report.takes.len(), report.sentences, report.overall), (2, 1, None));
}

#[test]
fn a_guessed_text_teaches_and_counts_no_mistakes_until_it_is_confirmed() {
    let mut page = Page::with_takes("two-mode", &TEXTS[..2]);
    let (alone, audio) = (page.settled().overall.unwrap(), spoken(TEXTS[2]));
    let id = page.add_as(TEXTS[2], Origin::Guessed, &audio).unwrap();
    let taught = page.settled().overall.unwrap();
    assert_eq!(taught.before, alone.before);
    assert!(taught.after.fit > alone.after.fit);

    let (text, sound) = (TEXTS[2].into(), Sound::Wav(audio.wav));
    page.ask(Request::Add { id, text, origin: Origin::Confirmed, sound, replaces: Some(id) })
        .unwrap();
    assert_eq!(page.settled().overall.unwrap().before.words, alone.before.words + 11);
}

#[test]
fn a_person_can_insist_on_a_text() {
    let (mut page, audio) = (Page::new("mllr"), spoken(TEXTS[0]));
    assert!(page.add(TEXTS[1], &audio).unwrap_err().contains("does not match"));
    page.add_as(TEXTS[1], Origin::Confirmed, &audio).unwrap();
}

#[test]
fn a_long_recording_is_cut_into_takes_with_their_own_text() {
    let mut page = Page::new("mllr");
    let mut cut = |audio: Audio| {
        let text = format!("Ann: {}\nBob: {}\nAnn: {}", TEXTS[0], TEXTS[1], TEXTS[2]);
        page.ask(Request::Cut { wav: audio.wav, text }).unwrap()
    };
    assert!(matches!(cut(spoken(TEXTS[0])), Reply::Done));
    let long =
        [with_pauses(&TEXTS[..2], 1.0), vec![0.0; 20 * 16_000], with_pauses(&TEXTS[2..], 1.0)];
    let Reply::Windows(windows, None) = cut(audio(long.concat())) else { panic!("it was not cut") };
    assert_eq!(Vec::from_iter(windows.iter().map(|one| &one.0)), [&TEXTS[..2].join(" "), TEXTS[2]]);
    for (text, wav) in windows {
        page.add(&text, &Audio { wav, ..Audio::default() }).unwrap();
    }
}

#[test]
fn removing_a_take_restores_the_earlier_results() {
    let mut page = Page::with_takes("two-mode", &TEXTS[..2]);
    let with_two = page.settled();
    let third = page.add(TEXTS[2], &spoken(TEXTS[2])).unwrap();
    assert_ne!(page.settled().overall, with_two.overall);
    page.ask(Request::Remove(third)).unwrap();
    assert_eq!(page.settled().takes, with_two.takes);
}

#[test]
fn a_ten_minute_recording_becomes_a_take_whose_first_minute_is_drawn() {
    let (mut page, once) = (Page::new("mllr"), samples(&spoken(TEXTS[0])));
    let times = (600 * SAMPLE_RATE as usize).div_ceil(once.len());
    let id = page.add(&vec![TEXTS[0]; times].join(" "), &audio(once.repeat(times))).unwrap();
    let heard = page.settled().takes.remove(0).before.unwrap();
    assert!(heard.words.len() >= 9 * times);
    let Ok(Reply::Picture(picture)) = page.ask(Request::Draw { id, wav: None }) else { panic!() };
    assert!(picture.cut && (picture.end - picture.start - 60.0).abs() < 0.1);
}

#[test]
#[ignore = "needs the speech sets"]
fn two_hundred_takes_are_kept_and_measured() {
    let (mut page, mut all) = (Page::new("map"), corpus("accent-adapt"));
    all.sort_by_key(|utterance| utterance.text.len());
    // Screening turns a few of these learners' sentences away.
    let kept = all[..220].iter().filter(|one| page.add(&one.text, &one.audio()).is_ok()).count();
    assert!(kept >= 200, "{kept}");
    let report = page.until(|report| report.overall.is_some() && report.adaptation.is_some());
    assert_eq!(report.takes.len(), kept);
}
