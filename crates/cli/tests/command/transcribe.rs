//! `attune transcribe`, with the built-in model on a synthetic voice.

use crate::support::Scratch;
use crate::transcripts::subtitles;

/// The seconds for which each subtitle of a SubRip file shows, and its characters.
pub fn cues(file: &str) -> Vec<(f64, usize)> {
    let seconds = |time: &str| {
        time.split(':')
            .fold(0.0, |sum, part| 60.0 * sum + part.replace(',', ".").parse::<f64>().unwrap())
    };
    let cue = |cue: &str| {
        let (times, text) = cue.split_once('\n').unwrap().1.split_once('\n').unwrap();
        let (start, end) = times.split_once(" --> ").unwrap();
        (seconds(end) - seconds(start), text.chars().count())
    };
    file.split_terminator("\n\n").map(cue).collect()
}

#[test]
fn a_folder_gives_each_form_of_each_recording_and_one_bad_file_stops_nothing() {
    let scratch = Scratch::new();
    scratch.write("talks/notes.txt", "not audio");
    scratch.write("talks/may/broken.mp3", "not audio");
    scratch.speak("yes.wav", "Thank you.");
    scratch.speak("talks/may/day.1.wav", "Please open the window before you leave the room.");
    scratch.ffmpeg("-i yes.wav -i talks/may/day.1.wav -filter_complex [0]apad=pad_dur=3[a];[a][1]concat=2:0:1 talks/day.1.M4A");

    let ran = scratch
        .fails("transcribe talks --family gmm --format text,srt,json --out out", "broken.mp3");
    assert_eq!(ran.out.lines().count(), 6, "{}", ran.out);
    assert!(!ran.err.contains("notes.txt") && !scratch.path("out/may/broken.txt").exists());
    let (text, srt) = (scratch.text("out/day.1.txt"), scratch.text("out/day.1.srt"));
    assert!(text.starts_with("Thank you.\n\nPlease open the window"), "{text}");
    assert!(scratch.text("out/may/day.1.txt").starts_with("Please open the window"));
    assert!(
        scratch.text("out/day.1.json").starts_with(r#"{"file":"talks/day.1.M4A","text":"Thank"#)
    );
    assert_eq!(subtitles(&scratch, "read.srt", &srt), text.trim().replace("\n\n", " "));
    assert!(cues(&srt).iter().all(|&(seconds, _)| seconds > 0.998), "{srt}");

    let printed = scratch.succeeds("transcribe talks/day.1.M4A --family gmm --format text,srt").out;
    assert_eq!(printed, format!("==> day.1.txt <==\n{text}==> day.1.srt <==\n{srt}"));
}

#[test]
fn nothing_is_downloaded_for_recordings_that_are_not_there() {
    let scratch = Scratch::new();
    scratch.write("empty/notes.txt", "not audio");
    let ran = scratch.fails("transcribe empty absent.wav", "empty: it holds no recordings");
    assert!(ran.err.contains("absent.wav") && ran.err.lines().count() == 2, "{}", ran.err);
}
