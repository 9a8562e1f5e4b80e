//! No command destroys a person's file.

use crate::profiles::speaker;
use crate::support::{Ran, Scratch};
use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::symlink;
use std::process::Command;

const TRANSCRIBE: &str = "transcribe --family gmm";

fn talk() -> Scratch {
    let scratch = Scratch::new();
    scratch.speak("a.wav", "Good morning.");
    scratch.write("a.txt", "Good morning!");
    scratch
}

/// Every file of a folder, the hidden ones too, with its bytes.
fn files(scratch: &Scratch, folder: &str) -> BTreeMap<String, Vec<u8>> {
    let entries = fs::read_dir(scratch.path(folder)).unwrap().map(Result::unwrap);
    entries
        .map(|it| (it.file_name().into_string().unwrap(), fs::read(it.path()).unwrap()))
        .collect()
}

/// Runs the command in a shell, after `limits`.
fn limited(scratch: &Scratch, limits: &str, words: &str) -> Ran {
    let script = format!("ulimit -c 0; {limits}; exec \"$0\" {words}");
    let mut shell = Command::new("sh");
    shell.current_dir(scratch.path("")).env("ATTUNE_CONFIG", "config");
    Ran::of(shell.args(["-c", &script, env!("CARGO_BIN_EXE_attune")]))
}

#[test]
fn a_corrected_text_is_kept_and_a_rerun_adds_no_backup() {
    let (scratch, command) = (talk(), format!("{TRANSCRIBE} --out . ."));
    let ran = scratch.succeeds(&command);
    assert!(ran.out == "./a.txt\n" && ran.err.contains("kept as ./a.txt.1.bak"), "{}", ran.err);
    assert_eq!(scratch.succeeds(&command).err, "");
    scratch.write("a.txt", "Good Morning.\n");
    scratch.succeeds(&command);
    let texts = ["a.txt", "a.txt.1.bak", "a.txt.2.bak"].map(|name| scratch.text(name));
    assert_eq!(texts, ["Good morning.\n", "Good morning!", "Good Morning.\n"]);
    assert_eq!(files(&scratch, "").len(), 4);
}

#[test]
fn a_link_stays_and_the_file_behind_it_is_kept() {
    let scratch = talk();
    scratch.write("work/edited", "by hand");
    symlink("work/edited", scratch.path("a.TextGrid")).unwrap();
    assert!(scratch.succeeds("align a.wav --out .").err.contains("work/edited.1.bak"));
    assert!(scratch.path("a.TextGrid").is_symlink());
    assert!(scratch.text("work/edited").contains("MORNING"));
    assert_eq!(scratch.text("work/edited.1.bak"), "by hand");
}

#[test]
fn no_input_is_replaced_under_any_of_its_names() {
    let (scratch, audio) = (talk(), "a.wav");
    let recorded = scratch.read(audio);
    ["soft", "hard"].iter().for_each(|name| fs::create_dir(scratch.path(name)).unwrap());
    symlink("../a.wav", scratch.path("soft/a.txt")).unwrap();
    symlink("../a.txt", scratch.path("soft/starts.txt")).unwrap();
    fs::hard_link(scratch.path("a.txt"), scratch.path("hard/a.srt")).unwrap();
    for words in [
        &format!("{TRANSCRIBE} a.wav --text a.txt --out soft/.."),
        &format!("{TRANSCRIBE} a.wav --out soft"),
        "align a.wav a.txt --format srt --out hard",
        "adapt --data a.wav --out a.wav",
        "adapt --data a.wav --out ./a.txt",
        "export --data a.wav --out soft",
    ] {
        scratch.fails(words, "it is an input of this command");
    }
    assert!(scratch.read(audio) == recorded && scratch.text("a.txt") == "Good morning!");
    assert_eq!([files(&scratch, "soft").len(), files(&scratch, "hard").len()], [2, 1]);
}

#[test]
fn an_export_that_fails_or_is_killed_leaves_the_last_one_whole() {
    let (scratch, export) = (talk(), "export --data a.wav --n-best 1 --out out");
    scratch.succeeds(export);
    scratch.write("out/nbest.txt", "by hand");
    let good = files(&scratch, "out");

    // A limit on the size of files stands for a full disk. Its signal kills unless it is ignored.
    let full = limited(&scratch, "trap '' XFSZ; ulimit -f 8", export);
    assert!(!full.ok && full.err.contains("cannot be written"), "{}", full.err);
    assert!(files(&scratch, "out") == good);
    assert!(!limited(&scratch, "ulimit -f 8", export).ok);
    let (drafts, shown): (BTreeMap<_, _>, _) =
        files(&scratch, "out").into_iter().partition(|(name, _)| name.starts_with('.'));
    assert!(shown == good && !drafts.is_empty());

    scratch.succeeds(export);
    let added = files(&scratch, "out").into_iter().filter(|(name, _)| !good.contains_key(name));
    assert_eq!(Vec::from_iter(added), [("nbest.txt.1.bak".into(), b"by hand".into())]);
}

#[test]
fn experiments_and_rooms_keep_what_they_replace() {
    let scratch = speaker();
    for (words, file) in [
        ("evaluate --test data --methods si --out out", "out/results.csv"),
        ("make-room --data data --out room", "room/text"),
    ] {
        scratch.write(file, "by hand");
        assert!(scratch.succeeds(words).err.contains(&format!("{file}.1.bak")));
        assert_eq!(scratch.text(&format!("{file}.1.bak")), "by hand");
    }
}
