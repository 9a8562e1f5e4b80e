//! Who said what, in a dialogue of synthetic voices.

use crate::support::Scratch;
use attune_core::audio::Clip;
use serde_json::Value;
use std::process::Command;

const TURNS: [&str; 6] = [
    "Good morning. Please tell me what brings you to the hospital today.",
    "I have had a pain in my left arm since the start of last week.",
    "Does anything make it better, or is it there all of the time?",
    "It gets better when I sit down, and worse when I carry something heavy.",
    "Thank you. I would like to look at it now, and then we can talk again.",
    "That is fine with me. I only hope that it will not take very long.",
];
const LESSON: &str =
    "The little boat went down the river, past the old church and the green fields.";

fn spoken(scratch: &Scratch, voice: &str, text: &str) -> Vec<f32> {
    let mut flite = Command::new("flite");
    let status = flite.args(["-voice", voice, "-t", text, "-o"]).arg(scratch.path("turn")).status();
    assert!(status.expect("flite is installed").success());
    Clip::decode(&scratch.read("turn")).unwrap().samples
}

fn write(scratch: &Scratch, name: &str, samples: Vec<f32>) {
    scratch.write(name, Clip { samples, warnings: Vec::new() }.to_wav());
}

/// The two voices take turns. One that is empty keeps the other's silence.
fn dialogue(scratch: &Scratch, name: &str, voices: [&str; 2]) {
    let turn = |(text, voice): (&&str, &&str)| match *voice {
        "" => vec![0.0; spoken(scratch, &voices.concat(), text).len()],
        _ => spoken(scratch, voice, text),
    };
    write(scratch, name, TURNS.iter().zip(voices.iter().cycle()).flat_map(turn).collect());
}

/// The speaker and the text of each turn in a JSON transcript.
fn turns(json: &str) -> (Vec<String>, Vec<String>) {
    let transcript: Value = serde_json::from_str(json).unwrap();
    let segments = transcript["segments"].as_array().unwrap();
    let turn = |own: &[Value]| {
        let text = Vec::from_iter(own.iter().map(|segment| segment["text"].as_str().unwrap()));
        (own[0]["speaker"].as_str().unwrap().to_owned(), text.join(" "))
    };
    segments.chunk_by(|one, next| one["speaker"] == next["speaker"]).map(turn).unzip()
}

#[test]
#[ignore = "needs the hub"]
fn two_voices_are_counted_and_every_format_names_them() {
    let scratch = Scratch::new();
    dialogue(&scratch, "talk.wav", ["rms", "slt"]);
    scratch.succeeds(
        "transcribe talk.wav --speakers auto --timestamps --format json,text,vtt,rttm,docx --out out",
    );
    let (speakers, texts) = turns(&scratch.text("out/talk.json"));
    assert_eq!(speakers, ["Speaker 1", "Speaker 2"].repeat(3));
    assert!(texts[1].starts_with("I have had a pain") && texts[1].ends_with("week."), "{texts:?}");
    let text = scratch.text("out/talk.txt");
    assert!(text.starts_with("[00:00:00] Speaker 1: Good morning"), "{text}");
    assert_eq!(text.split("\n\n").count(), TURNS.len());
    assert!(scratch.text("out/talk.vtt").contains("\n<v Speaker 2>I have had"));
    assert!(scratch.text("out/talk.rttm").starts_with("SPEAKER talk 1 0."));
    assert!(scratch.read("out/talk.docx").starts_with(b"PK"));
}

#[test]
#[ignore = "needs the hub"]
fn a_profile_names_its_owner_and_hears_only_their_turns_with_its_words() {
    let scratch = Scratch::new();
    dialogue(&scratch, "talk.wav", ["rms", "slt"]);
    scratch.write("words", "Heavie = heavy\nMorening = morning");
    for (name, voice) in [("ann", "slt"), ("absent", "awb")] {
        write(&scratch, &format!("{name}/a.wav"), spoken(&scratch, voice, LESSON));
        scratch.write(&format!("{name}/a.txt"), LESSON);
        scratch
            .succeeds(&format!("adapt --data {name} --words words --no-test --out {name}.profile"));
    }
    let both = "transcribe talk.wav --family neural --profile absent.profile --profile ann.profile";
    scratch.fails(both, "--speakers");
    let ran = scratch.succeeds(&format!("{both} --speakers 2 --format json"));
    let (speakers, texts) = turns(&ran.out);
    assert_eq!(speakers, ["Speaker 1", "ann"].repeat(3));
    assert!(texts[3].contains("Heavie") && texts[0].contains("morning"), "{texts:?}");
    assert!(ran.err.contains("No speaker sounds like absent"), "{}", ran.err);
}

#[test]
#[ignore = "needs the hub"]
fn one_voice_is_one_speaker_unless_each_side_has_its_channel() {
    let scratch = Scratch::new();
    dialogue(&scratch, "left.wav", ["rms", ""]);
    dialogue(&scratch, "right.wav", ["", "rms"]);
    scratch.ffmpeg("-i left.wav -i right.wav -filter_complex amerge call.wav");
    scratch.ffmpeg("-i call.wav -ac 1 alone.wav");
    let ran = scratch
        .succeeds("transcribe alone.wav call.wav --family neural --speakers auto --format json");
    let speakers = Vec::from_iter(ran.out.lines().map(|line| turns(line).0));
    assert_eq!(speakers, [vec!["Speaker 1"], ["Speaker 1", "Speaker 2"].repeat(3)]);
}

#[test]
fn one_named_person_is_learnt_from_a_dialogue() {
    let scratch = Scratch::new();
    dialogue(&scratch, "talk.wav", ["slt", "rms"]);
    let lines = TURNS.iter().zip(["Dr. Lee", "Bob"].iter().cycle());
    scratch.write(
        "talk.txt",
        String::from_iter(lines.map(|(text, name)| format!("{name}: {text}\n"))),
    );
    let adapt = "adapt --data talk.wav talk.txt --no-test --out me";
    let both = scratch.succeeds(adapt).err;
    assert!(both.contains("several people (Dr. Lee, Bob)") && both.contains("--speaker"), "{both}");
    scratch.fails(&format!("{adapt} --speaker Eve"), "Bob, Dr. Lee");
    let alone = scratch.succeeds(&format!("{adapt} --speaker bob"));
    assert!(alone.out.contains("3 sentences") && !alone.err.contains("several"), "{}", alone.out);
    let learnt = scratch.succeeds("profile me").out.to_lowercase();
    assert!(learnt.contains("left arm") && !learnt.contains("hospital"), "{learnt}");
}

#[test]
fn a_bad_count_or_an_unprintable_format_is_refused_before_any_work() {
    let scratch = Scratch::new();
    scratch.fails("transcribe talk.wav --speakers 0", "a number from 1 to 40");
    scratch.fails("transcribe talk.wav --format docx", "Add --out");
    scratch.fails("recognize talk.wav --format rttm", "invalid value");
}
