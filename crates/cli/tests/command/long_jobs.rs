//! Work that is resumed, interrupted, run twice at once, or pointed at an untidy disk.

use crate::profiles::speaker;
use crate::support::{Ran, Scratch};
use std::fs::{self, File, Permissions};
use std::io::{BufRead, BufReader, Lines};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, ChildStderr, Command, Stdio};

const TRANSCRIBE: &str = "transcribe --family gmm";

fn start(scratch: &Scratch, words: &str) -> (Child, Lines<BufReader<ChildStderr>>) {
    let mut command = scratch.command(words, &[]);
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let messages = BufReader::new(child.stderr.take().unwrap()).lines();
    (child, messages)
}

fn wait_for(messages: &mut Lines<BufReader<ChildStderr>>, text: &str) {
    assert!(messages.any(|line| line.unwrap().contains(text)), "no message has \"{text}\"");
}

fn signal(child: &Child, name: &str) {
    let kill = format!("kill -{name} {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}

#[test]
fn a_folder_is_resumed_and_what_is_there_stays() {
    let scratch = Scratch::new();
    scratch.write("in/done.wav", "never opened");
    ["in/half.wav", "in/new.wav"].iter().for_each(|name| scratch.speak(name, "Good morning."));
    for name in ["done.txt", "done.srt", "half.txt", "new.txt.partial"] {
        scratch.write(&format!("out/{name}"), "by hand");
    }
    let words = "transcribe in --format text,srt --out out --skip-existing";
    let ran = scratch.succeeds(&format!("{words} --family gmm"));
    assert_eq!(ran.out, "out/half.srt\nout/new.txt\nout/new.srt\n");
    assert!(ran.err.contains("1 of 3") && scratch.text("out/half.txt") == "by hand", "{}", ran.err);
    // With nothing left to do, no model is loaded.
    assert_eq!(scratch.succeeds(&format!("{words} --model absent")).out, "");
}

#[test]
fn a_signal_leaves_what_was_heard_under_a_partial_name() {
    let scratch = Scratch::new();
    scratch.speak("said.wav", "Please open the window before you leave the room.");
    // The line about progress follows the first speech after five minutes, and much more is left.
    scratch.ffmpeg("-i said.wav -stream_loop 200 -i said.wav -filter_complex [0]apad=whole_dur=300[a];[a][1]concat=2:0:1 talk.wav");
    let (mut child, mut messages) = start(&scratch, &format!("{TRANSCRIBE} talk.wav --out out"));
    wait_for(&mut messages, "5 minutes heard");
    signal(&child, "TERM");
    wait_for(&mut messages, "stops before the recording's end");
    assert_eq!(child.wait().unwrap().signal(), Some(15));
    assert!(scratch.text("out/talk.txt.partial").starts_with("Please open the window"));
    assert_eq!(fs::read_dir(scratch.path("out")).unwrap().count(), 1);
}

#[test]
fn ctrl_c_ends_a_wait_for_input() {
    let scratch = Scratch::new();
    assert!(Command::new("mkfifo").arg(scratch.path("pipe")).status().unwrap().success());
    let (mut child, _messages) = start(&scratch, &format!("{TRANSCRIBE} pipe --out out"));
    let _open = File::create(scratch.path("pipe")).unwrap();
    signal(&child, "INT");
    assert_eq!(child.wait().unwrap().signal(), Some(2));
    assert!(!scratch.path("out").exists());
}

#[test]
fn two_updates_of_one_profile_both_count() {
    let scratch = speaker();
    scratch.succeeds("adapt --data data --sentences 1 --out me --no-test");
    scratch.write("one", "Zorblatt");
    scratch.write("other", "Quuxley");
    symlink("me", scratch.path("link")).unwrap();
    let lock = File::create(scratch.path(".me.lock")).unwrap();
    lock.lock().unwrap();
    let mut updates = ["me --words one", "link --words other"]
        .map(|flags| start(&scratch, &format!("adapt --rebuild {flags}")));
    updates.iter_mut().for_each(|(_, messages)| wait_for(messages, "Waiting for another"));
    lock.unlock().unwrap();
    assert!(updates.iter_mut().all(|(child, _)| child.wait().unwrap().success()));
    let shown = scratch.succeeds("profile me").out;
    assert!(shown.contains("Zorblatt") && shown.contains("Quuxley"), "{shown}");
    assert!(!scratch.path(".me.lock").exists());
}

#[test]
fn new_words_are_added_beside_known_recordings() {
    let scratch = speaker();
    scratch.succeeds("adapt --data data --sentences 1 --out me --no-test");
    scratch.write("words", "Zorblatt");
    let again = "adapt --rebuild me --data data --sentences 1 --words words";
    assert!(scratch.succeeds(again).err.contains("only the words"));
    assert!(scratch.succeeds("profile me").out.contains("Zorblatt"));
    scratch.fails(again, "no profile was written");
}

#[test]
fn speech_after_half_an_hour_is_learnt_from() {
    let scratch = Scratch::new();
    scratch.write("talk.txt", "Please open the window before you leave the room.");
    scratch.speak("said.wav", &scratch.text("talk.txt"));
    scratch.ffmpeg("-i said.wav -af adelay=1860s talk.wav");
    scratch.succeeds("adapt --data talk.wav --out me --no-test");
    assert!(scratch.succeeds("profile me").out.contains("1  please open the window"));
}

#[test]
fn a_place_that_cannot_be_written_is_found_before_any_audio_is_read() {
    let scratch = Scratch::new();
    scratch.write("a.wav", "not audio");
    scratch.write("a.txt", "Good morning.");
    scratch.write("file", "");
    fs::create_dir_all(scratch.path("out/a.txt")).unwrap();
    for words in [
        &format!("{TRANSCRIBE} a.wav --out file"),
        &format!("{TRANSCRIBE} a.wav --out out"),
        "adapt --data a.wav --out file/me",
        "adapt --data a.wav --out out",
        "adapt --data a.wav --out new/",
        &format!("adapt --data a.wav --out {}", "long".repeat(99)),
        "align a.wav --out file/out",
        "export --data a.wav --out file",
        "evaluate --test a.wav --methods si --out file",
        "calibrate --family gmm --data a.wav --out file",
    ] {
        let ran = scratch.fails(words, "cannot be written");
        assert_eq!(ran.err.lines().count(), 1, "{words}\n{}", ran.err);
    }
}

#[test]
fn loops_locked_subfolders_and_source_code_do_not_stop_a_folder() {
    let scratch = Scratch::new();
    scratch.write("in/code.ts", "Good morning is not a program.\n");
    scratch.write("in/locked/a.wav", "never opened");
    scratch.speak("said.wav", "Good morning.");
    scratch.ffmpeg(
        "-i said.wav -c:a aac in/a.ts -c:a mp2 -b:a 64k in/b.m2ts -c:a mp2 -b:a 64k in/c.vob",
    );
    ["in/here", "in/again"].iter().for_each(|link| symlink(".", scratch.path(link)).unwrap());
    let set_mode =
        |name, mode| fs::set_permissions(scratch.path(name), Permissions::from_mode(mode));
    set_mode("in/locked", 0).and(set_mode("", 0o755)).unwrap();

    // Root can read any folder, so it runs a copy of the command as a user who cannot.
    let is_root = scratch.path("").metadata().unwrap().uid() == 0;
    let mut copy = Command::new("cp");
    assert!(
        copy.arg(env!("CARGO_BIN_EXE_attune")).arg(scratch.path("")).status().unwrap().success()
    );
    let mut command = Command::new(scratch.path("attune"));
    command.current_dir(scratch.path("")).args(TRANSCRIBE.split(' ')).args(["in", "--no-profile"]);
    let ran = Ran::of(if is_root { command.uid(65534) } else { &mut command });
    set_mode("in/locked", 0o755).unwrap();
    assert!(ran.ok && ran.err.contains("warning: in/locked: it cannot be read"), "{}", ran.err);
    let titles = Vec::from_iter(ran.out.lines().filter(|line| line.starts_with("==>")));
    assert_eq!(titles, ["==> in/a.ts <==", "==> in/b.m2ts <==", "==> in/c.vob <=="]);
}
