//! `attune align` on texts with a structure, and on texts that the recording does not say.

use crate::support::Scratch;
use attune_core::audio::Clip;
use attune_core::text::subtitles::Subtitles;

const LINES: [&str; 3] =
    ["The garden was full of roses.", "Nobody came to the door.", "A window opened above my head."];
const OTHER: &str = "Both of them speak three or four different languages, and we paid for the \
                     tickets in the morning before it began to rain on the other side of town.";

/// `name` has each text in a slot of its own, of at least four seconds.
fn record(scratch: &Scratch, name: &str, texts: &[&str]) {
    let mut samples = Vec::new();
    for text in texts {
        scratch.speak("one.wav", text);
        samples.extend(Clip::decode(&scratch.read("one.wav")).unwrap().samples);
        samples.resize(samples.len().next_multiple_of(64_000), 0.0);
    }
    scratch.write(name, Clip { samples, warnings: Vec::new() }.to_wav());
}

/// Each cue's text, and the slots in which it starts and ends.
fn cues(file: &str) -> Vec<(String, [u32; 2])> {
    let cues = Subtitles::parse(file).unwrap().unwrap().cues.into_iter();
    cues.map(|cue| (cue.text(), [cue.time.start, cue.time.end].map(|time| time as u32 / 4)))
        .collect()
}

#[test]
fn subtitles_are_retimed_cue_for_cue() {
    let scratch = Scratch::new();
    record(&scratch, "talk.wav", &LINES);
    let texts = ["<i>The garden</i>", "was full\nof roses.", LINES[1], "[a bell rings]", LINES[2]];
    let cue = |(n, text)| format!("{n}\r\n00:01:{n},000 --> 00:01:{n},900\r\n{text}\r\n\r\n");
    scratch.write("talk.srt", String::from_iter((11..).zip(texts).map(cue)));
    let ran = scratch.succeeds("align talk.wav talk.srt --format srt");
    assert!(ran.err.is_empty() && ran.out.starts_with("11\n00:00:00,"), "{}{}", ran.out, ran.err);
    assert!(texts.iter().all(|text| ran.out.contains(&format!("\n{text}\n\n"))), "{}", ran.out);
    assert!(cues(&ran.out).iter().map(|(_, [start, _])| *start).eq([0, 0, 1, 1, 2]), "{}", ran.out);

    let vtt = scratch.succeeds("align talk.wav --format vtt").out;
    assert_eq!(cues(&vtt), cues(&ran.out));
    scratch.write("talk.vtt", &vtt);
    assert_eq!(scratch.succeeds("align talk.wav talk.vtt --format vtt").out, vtt);
    scratch.fails("align talk.wav talk.vtt --format vtt --out .", "would replace it");
}

#[test]
fn a_blank_line_ends_a_cue_and_only_a_word_within_a_sentence_stays_unsaid() {
    let scratch = Scratch::new();
    record(&scratch, "talk.wav", &LINES);
    let longer = "Nobody came to the kitchen door.";
    scratch
        .write("text", format!("The garden\n\nwas full of roses.\n{longer}\n\n23\n\n{}", LINES[2]));
    let ran = scratch.succeeds("align talk.wav text --format srt");
    let expected = [("The garden", 0), ("was full of roses.", 0), (longer, 1), (LINES[2], 2)];
    assert_eq!(cues(&ran.out), expected.map(|(text, slot)| (text.into(), [slot; 2])));
    let quotes = ["2 of 19 words", "\"kitchen\"", "\"23\""];
    assert!(quotes.iter().all(|quote| ran.err.contains(quote)), "{}", ran.err);
}

#[test]
fn words_stay_together_and_are_not_found_in_other_speech() {
    let scratch = Scratch::new();
    record(&scratch, "talk.wav", &[LINES[0], OTHER]);
    scratch.write("text", "The garden was full of roses in the rain.");
    let out = scratch.succeeds("align talk.wav text --format srt").out;
    assert!(matches!(cues(&out)[..], [(_, [0, 0])]), "{out}");
    for unrelated in ["Turn on the radio.", "Go to the side.", "No."] {
        scratch.write("text", unrelated);
        scratch.fails("align talk.wav text", "the recording says none of it");
    }
}

#[test]
fn the_end_of_a_sentence_stays_with_it_when_later_speech_has_the_same_words() {
    let scratch = Scratch::new();
    let sentence = "She works for the international committee.";
    scratch.write("text", sentence);
    let mention = "They spoke of the international committee for a long time.";
    record(&scratch, "alone.wav", &[sentence, OTHER, "International committee."]);
    scratch.speak("within.wav", &[sentence, OTHER, mention].join(" "));
    for file in ["alone.wav", "within.wav"] {
        let ran = scratch.succeeds(&format!("align {file} text --format srt"));
        assert_eq!((cues(&ran.out), ran.err), (vec![(sentence.into(), [0, 0])], String::new()));
    }
}

#[test]
fn a_folder_is_aligned_and_a_bad_pair_stops_nothing() {
    let scratch = Scratch::new();
    for (name, line) in ["a", "may/b", "c", "d"].into_iter().zip([0, 1, 2, 2]) {
        record(&scratch, &format!("talks/{name}.wav"), &[LINES[line]]);
    }
    scratch.write("talks/a.txt", LINES[0]);
    scratch.write("talks/may/b.lab", LINES[1]);
    scratch.write("talks/c.txt", LINES[0]);
    let ran = scratch.fails("align talks --out out", "d.wav: it has no text");
    assert!(ran.err.contains("c.txt: the recording says none of it"), "{}", ran.err);
    assert_eq!(ran.out, "out/a.TextGrid\nout/may/b.TextGrid\n");
    assert!(scratch.text("out/may/b.TextGrid").contains("NOBODY"));

    scratch.write("texts/may/b.txt", LINES[1]);
    let ran = scratch.fails("align talks texts --format ctm", "Put it in texts/a.txt");
    assert!(ran.out.lines().map(|line| &line[..6]).eq(["may_b "; 5]), "{}", ran.out);
    scratch.fails("align talks talks/a.txt", "needs a folder of texts");
}

#[test]
fn a_transcript_has_the_times_that_a_player_shows() {
    let scratch = Scratch::new();
    record(&scratch, "talk.wav", &LINES[..2]);
    scratch.ffmpeg(
        "-f lavfi -i color=s=32x32:r=5:d=12 -itsoffset 4 -i talk.wav -c:v mpeg4 -g 100 late.mp4",
    );
    let slots = |file: &str| {
        let out = scratch.succeeds(&format!("recognize --format srt {file}")).out;
        Vec::from_iter(cues(&out).into_iter().map(|(_, [start, _])| start))
    };
    assert_eq!(slots("late.mp4"), [1, 2]);
    scratch.ffmpeg("-ss 7.5 -i late.mp4 -c copy trimmed.mp4");
    assert_eq!(slots("trimmed.mp4"), [0]);
}
