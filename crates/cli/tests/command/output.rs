//! What reaches terminals, pipes and other tools.

use crate::profiles::speaker;
use crate::support::{Ran, Scratch};
use std::fs::File;
use std::process::Command;

#[test]
fn a_files_name_cannot_drive_the_terminal() {
    let (scratch, name) = (Scratch::new(), "a\u{1b}[2J\u{9b}\u{7f}.wav");
    scratch.speak(name, "Good morning.");
    let run = |words| scratch.run_with(words, &[name.into()]);
    let json = run("recognize --format json");
    assert_eq!(serde_json::from_str::<serde_json::Value>(&json.out).unwrap()["file"], name);
    for Ran { out, err, .. } in [json, run("transcribe --family gmm --out o"), run("methods")] {
        let printed = out + &err;
        assert!(printed.contains(".wav") || printed.contains(".txt"), "{printed:?}");
        assert!(!printed.contains(|c: char| c.is_control() && c != '\n'), "{printed:?}");
    }
}

#[test]
fn a_profile_can_be_sent_to_standard_output() {
    let scratch = speaker();
    let adapt = |out| scratch.command(&format!("adapt --data data --method map --out {out}"), &[]);
    assert!(adapt("me").output().unwrap().status.success());
    let piped = adapt("/dev/stdout").output().unwrap();
    assert!(piped.stdout == scratch.read("me"));
    assert!(String::from_utf8(piped.stderr).unwrap().contains("map: 3 sentences"));
    adapt("/dev/stdout").stdout(File::create(scratch.path("sent")).unwrap()).output().unwrap();
    assert!(scratch.read("sent") == scratch.read("me"));
}

#[test]
fn a_closed_pipe_hides_no_error_and_loses_no_file() {
    let scratch = speaker();
    let succeeds = |words| {
        let (_, closed) = std::io::pipe().unwrap();
        scratch.command(words, &[]).stdout(closed).output().unwrap().status.success()
    };
    assert!(succeeds("recognize 0.wav") && !succeeds("recognize absent.wav 0.wav"));
    assert!(succeeds("transcribe --family gmm --out o 0.wav 1.wav"));
    assert!(scratch.path("o/1.txt").exists());
}

/// The rules are those of `ctmValidator.pl` and `sclite`, in NIST's SCTK.
#[test]
fn each_recording_has_its_own_plain_name_in_a_sorted_ctm_file() {
    let scratch = Scratch::new();
    scratch.speak("zoë.v2.wav", "Good morning.");
    ["b/a.wav", "a/a.wav"].iter().for_each(|name| scratch.write(name, scratch.read("zoë.v2.wav")));
    for command in ["recognize", "transcribe --family gmm"] {
        let ctm =
            scratch.succeeds(&format!("{command} --format ctm zoë.v2.wav b/a.wav a/a.wav")).out;
        let mut names = Vec::from_iter(ctm.lines().map(|line| line.split(' ').next().unwrap()));
        names.dedup();
        assert_eq!(names, ["a_a", "b_a", "zoe_v2"]);
    }
}

#[test]
fn bash_completes_commands_flags_and_their_values() {
    let scratch = Scratch::new();
    scratch.write("script", scratch.succeeds("completions bash").out);
    let complete = |typed: &str| {
        let script = format!(
            ". ./script; COMP_WORDS=(attune {typed}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1)); \
             _attune attune \"${{COMP_WORDS[COMP_CWORD]}}\" \"${{COMP_WORDS[COMP_CWORD - 1]}}\"; \
             echo \"${{COMPREPLY[@]}}\""
        );
        Ran::of(Command::new("bash").current_dir(scratch.path("")).args(["-c", &script])).out
    };
    let completed = ["transc", "transcribe --sk", "transcribe --format s"].map(complete);
    assert_eq!(completed, ["transcribe\n", "--skip-existing\n", "srt\n"]);
}
