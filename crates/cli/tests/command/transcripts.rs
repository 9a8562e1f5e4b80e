//! Transcripts, subtitles and alignments, with the built-in model on a synthetic voice.

use crate::support::Scratch;
use attune_core::audio::Clip;
use serde_json::Value;
use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};
use std::time::Duration;

const TEXTS: [&str; 3] = [
    "Both of them speak three or four different languages.",
    "We paid $25 for the tickets.",
    "Please open the window before you leave the room.",
];

fn wav(samples: Vec<f32>) -> Vec<u8> {
    Clip { samples, warnings: Vec::new() }.to_wav()
}

/// `talk.wav` has the sentences with a second after each, the second 30 dB quieter. Gives their ends.
fn talk(speak: fn(&Scratch, &str, &str)) -> (Scratch, Vec<f64>) {
    let (scratch, mut samples, mut ends) = (Scratch::new(), Vec::new(), Vec::new());
    for (text, gain) in TEXTS.into_iter().zip([1.0, 0.03, 1.0]) {
        speak(&scratch, "one.wav", text);
        let sentence = Clip::decode(&scratch.read("one.wav")).unwrap().samples;
        samples.extend(sentence.iter().map(|x| x * gain).chain([0.0; 16_000]));
        ends.push(samples.len() as f64 / 16e3);
    }
    scratch.write("talk.wav", wav(samples));
    (scratch, ends)
}

fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

/// The subtitles' texts as ffmpeg reads them.
pub fn subtitles(scratch: &Scratch, name: &str, file: &str) -> String {
    scratch.write(name, file);
    let mut ffmpeg = Command::new("ffmpeg");
    ffmpeg.args(["-nostdin", "-v", "warning", "-i"]).arg(scratch.path(name));
    let read = ffmpeg.args(["-f", "ass", "-"]).output().unwrap();
    assert!(read.status.success() && read.stderr.is_empty(), "{read:?}");
    let events = String::from_utf8(read.stdout).unwrap();
    let cues = events.lines().filter_map(|line| line.strip_prefix("Dialogue:"));
    Vec::from_iter(cues.filter_map(|cue| cue.splitn(10, ',').last())).join(" ").replace("\\N", " ")
}

#[test]
fn every_format_holds_the_same_words_and_a_quiet_passage_is_among_them() {
    let (scratch, ends) = talk(Scratch::synthesise);
    let run = |flags: &str| scratch.succeeds(&format!("recognize talk.wav --format {flags}")).out;
    let whole = json(&run("json --threads 3"));
    assert_eq!(whole, json(&run("json --threads 1")));
    let (segments, text) = (list(&whole["segments"]), whole["text"].as_str().unwrap());
    assert!(text.starts_with("Both of them") && text.contains("languages. "), "{text}");
    assert_eq!(segments.len(), 3, "{text}");
    let (mut reached, mut spoken) = (0.0, Vec::new());
    for (segment, end) in segments.iter().zip(ends) {
        for word in list(&segment["words"]).iter().flat_map(|word| list(&word["spoken"])) {
            let [from, to, sure] =
                ["start", "end", "confidence"].map(|k| word[k].as_f64().unwrap());
            assert!(reached <= from && from < to && to < end && (0.0..=1.0).contains(&sure));
            reached = to;
            spoken.push(word["word"].as_str().unwrap());
        }
        reached = end - 1.0;
    }
    for format in ["srt", "vtt"] {
        assert_eq!(subtitles(&scratch, &format!("talk.{format}"), &run(format)), text);
    }
    assert_eq!(run("text").replace('\n', " ").trim(), text);
    assert!(run("ctm").lines().map(|line| line.split(' ').nth(4).unwrap()).eq(spoken.clone()));

    let file = std::fs::File::open(scratch.path("talk.wav")).unwrap();
    let piped = scratch.command("recognize -", &[]).stdin(file).output().unwrap().stdout;
    assert_eq!(String::from_utf8(piped).unwrap(), format!("-\t{}\n", spoken.join(" ")));
    scratch.fails("recognize --format srt talk.wav talk.wav", "one recording");
}

#[test]
fn raw_audio_is_answered_while_its_pipe_is_open() {
    let (scratch, _) = talk(Scratch::synthesise);
    let mut command = scratch.command("recognize - --raw --channels 2 --format json", &[]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, output) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let (sender, lines) = std::sync::mpsc::channel();
    std::thread::spawn(move || BufReader::new(output).lines().try_for_each(|l| sender.send(l)));
    let file = scratch.read("talk.wav");
    let stereo = Vec::from_iter(file[44..].chunks(2).flat_map(|sample| sample.repeat(2)));
    stereo.chunks(4001).for_each(|block| input.write_all(block).unwrap());
    let first = lines.recv_timeout(Duration::from_secs(120)).unwrap().unwrap();
    assert!(json(&first)["text"].as_str().unwrap().starts_with("Both of them"), "{first}");
    drop(input);
    assert!(child.wait().unwrap().success() && lines.iter().count() == 2);
}

#[test]
fn only_what_was_said_is_a_command() {
    let scratch = Scratch::new();
    let matches = |audio: &str, phrases: &str| {
        scratch.write("list", phrases);
        !scratch.succeeds(&format!("recognize --phrases list {audio}")).out.ends_with("\t\n")
    };
    scratch.synthesise("ball.wav", "Pick up the black ball.");
    assert!(matches("ball.wav", "pick up the black ball"));
    assert!(!matches("ball.wav", "pick up the green ball\npick up the black ball go home"));

    let note = |n: usize| {
        let (t, hertz) = ((n % 6400) as f32 / 16e3, [262.0, 392.0, 330.0, 294.0][n / 6400 % 4]);
        let partial = |k: f32| (std::f32::consts::TAU * hertz * k * t).sin() / k;
        0.2 * (-5.0 * t).exp() * [1.0, 2.0, 3.0, 4.0, 5.0].map(partial).iter().sum::<f32>()
    };
    scratch.write("tune.wav", wav((0..64_000).map(note).collect()));
    assert!(!matches("tune.wav", "yes\nno\nstop\ngo\nup\ndown"));
    assert_eq!(scratch.succeeds("recognize tune.wav").out, "tune.wav\t\n");

    scratch.synthesise("digits.wav", "four, seven, one, nine");
    assert_eq!(scratch.succeeds("recognize --digits --format text digits.wav").out, "4719\n");
    assert_eq!(scratch.succeeds("recognize --digits ball.wav").out, "ball.wav\t\n");
}

#[test]
fn a_text_is_aligned_around_what_it_lacks_and_what_was_not_said() {
    let (scratch, ends) = talk(Scratch::speak);
    let unread = "Nobody mentioned giraffes yesterday.";
    scratch.write("text", format!("{}\r\n{unread}\r\n{}", TEXTS[1], TEXTS[2]));
    let run = |format: &str| scratch.succeeds(&format!("align talk.wav text --format {format}"));
    let aligned = run("json");
    assert!(aligned.err.contains(unread), "{}", aligned.err);
    let words = json(&aligned.out);
    let words = list(&words["words"]);
    let unsaid = words.iter().filter(|word| word["said"] == false);
    assert!(unsaid.map(|word| &word["text"]).eq(unread.split(' ')), "{}", aligned.err);
    assert!((ends[0] - 0.1..ends[0] + 0.3).contains(&words[0]["start"].as_f64().unwrap()));
    assert!(
        list(&words[2]["spoken"]).iter().map(|w| &w["label"]).eq(["TWENTY", "FIVE", "DOLLARS"])
    );
    assert!(list(&words[1]["phones"]).iter().map(|phone| &phone["label"]).eq(["P", "EY", "D"]));

    assert_eq!(subtitles(&scratch, "text.srt", &run("srt").out), TEXTS[1..].join(" "));
    assert!(run("ctm").out.contains(&format!("TICKETS\n;; not said: {unread}\ntalk 1 ")));
    assert!(run("textgrid").out.contains(&format!("mark = \"{unread}\"")));
    scratch.write("other", unread);
    scratch.fails("align talk.wav other", "says none of it");
}
