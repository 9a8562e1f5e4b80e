//! What is written or matched is what was said, in each family that can tell.

use crate::support::Scratch;
use std::process::Command;

/// The lines of `recognize` for each text as it is spoken, without the files' names.
fn heard(scratch: &Scratch, flags: &str, texts: &[&str]) -> Vec<String> {
    let files = Vec::from_iter((0..texts.len()).map(|n| format!("{n}.wav")));
    files.iter().zip(texts).for_each(|(file, text)| scratch.speak(file, text));
    let out = scratch.succeeds(&format!("recognize {flags} {}", files.join(" "))).out;
    let lines = out.lines().filter(|line| !line.starts_with("==>"));
    lines.map(|line| line.rsplit('\t').next().unwrap().into()).collect()
}

fn commands_are_not_their_opposites(family: &str) {
    let scratch = Scratch::new();
    let commands = ["Switch on the garden light", "Lock the back gate", "Start"];
    let others = [
        "Switch off the garden light.",
        "Don't switch on the garden light.",
        "Switch on the garden light tomorrow.",
        "Unlock the back gate.",
        "Smart.",
    ];
    scratch.write("list", commands.join("\n"));
    let flags = format!("--family {family} --phrases list");
    let matched = heard(&scratch, &flags, &[&commands[..], &others].concat());
    assert_eq!(matched[..3], commands.map(str::to_uppercase));
    assert_eq!(matched[3..], [""; 5]);
}

fn listed_words_are_written_only_where_they_are_meant(family: &str) {
    let scratch = Scratch::new();
    scratch.write(
        "list",
        "Rose, Grant, May\nWHO\nStephen = Steven\nF#, Q&A # terms\nZorblatt\n= lost",
    );
    let cases = [
        ("The sun rose and they may grant a wish.", "rose and they may grant a wish"),
        ("I talked to Grant yesterday.", "to Grant yesterday"),
        ("Steven is coming on Monday.", "Stephen is"),
        ("Please come to our Q and A on Monday.", "our Q&A on"),
        ("We talked about F sharp.", "about F#"),
        ("This is Zorblatt's garden.", "Zorblatt's garden"),
    ];
    let flags = format!("--family {family} --format text --words list");
    let written = heard(&scratch, &flags, &cases.map(|(said, _)| said));
    let is_right = |(text, (_, part)): (&String, (_, &str))| text.replace(',', "").contains(part);
    assert!(written.len() == cases.len() && written.iter().zip(cases).all(is_right), "{written:?}");
    let err = scratch.succeeds("recognize --words list 0.wav").err;
    assert!(err.lines().count() == 1 && err.contains("line 6"), "{err}");
}

fn another_language_gets_a_warning(family: &str) {
    let scratch = Scratch::new();
    let dutch = "Ik wil graag een kopje koffie met melk en suiker.";
    let mut espeak = Command::new("espeak-ng");
    espeak.args(["-v", "nl", "-w"]).arg(scratch.path("dutch.wav")).arg(dutch);
    assert!(espeak.status().unwrap().success());
    scratch.speak("english.wav", "I would like to book a room for two people until next Sunday.");
    let err = scratch.succeeds(&format!("recognize --family {family} dutch.wav english.wav")).err;
    assert!(
        err.lines().count() == 1 && err.contains("dutch.wav: This may not be English"),
        "{err}"
    );
}

fn a_tightly_trimmed_word_is_heard(family: &str) {
    let scratch = Scratch::new();
    let mut flite = Command::new("flite");
    flite.args(["-voice", "slt", "-t", "no", "-o"]).arg(scratch.path("whole.wav"));
    assert!(flite.status().unwrap().success());
    let trim = "silenceremove=1:0:0.02:window=0.002,areverse";
    scratch.ffmpeg(&format!("-i whole.wav -af {trim},{trim} no.wav"));
    assert_eq!(
        scratch.succeeds(&format!("recognize --family {family} no.wav")).out,
        "no.wav\tNO\n"
    );
}

#[test]
fn the_small_model_is_true_to_the_sound() {
    commands_are_not_their_opposites("gmm");
    listed_words_are_written_only_where_they_are_meant("gmm");
    another_language_gets_a_warning("gmm");
    a_tightly_trimmed_word_is_heard("gmm");
}

#[test]
#[ignore = "needs the hub"]
fn the_neural_and_joint_families_are_true_to_the_sound() {
    commands_are_not_their_opposites("neural");
    for family in ["neural", "joint"] {
        listed_words_are_written_only_where_they_are_meant(family);
        another_language_gets_a_warning(family);
        a_tightly_trimmed_word_is_heard(family);
        let texts = ["This is total bullshit.", "The ship left with a sheet of ice on it."];
        let written = heard(&Scratch::new(), &format!("--family {family}"), &texts);
        assert_eq!(written, texts.map(|text| text.to_uppercase().replace('.', "")));
    }
}
