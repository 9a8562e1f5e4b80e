//! `recognize --raw`, as a recorder feeds it.

use crate::support::Scratch;
use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

#[test]
fn ctrl_c_finishes_the_sentence_under_way() {
    let scratch = Scratch::new();
    scratch.speak("first.wav", "Please open the window before you leave the room.");
    scratch.speak("last.wav", "Thank you.");
    scratch.ffmpeg("-i first.wav -af apad=pad_dur=2 -ar 16000 -f s16le first.raw");
    scratch.ffmpeg("-i last.wav -ar 16000 -f s16le last.raw");
    let mut command = scratch.command("recognize - --raw", &[]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    input.write_all(&[scratch.read("first.raw"), scratch.read("last.raw")].concat()).unwrap();
    assert!(lines.next().unwrap().contains("OPEN THE WINDOW"));

    let mut shell = Command::new("sh");
    assert!(shell.arg("-c").arg(format!("kill -INT {}", child.id())).status().unwrap().success());
    assert_eq!(Vec::from_iter(lines), ["-\tTHANK YOU"]);
    assert!(child.wait().unwrap().success());
}

#[test]
fn raw_audio_gets_the_warnings_and_errors_of_a_file() {
    let scratch = Scratch::new();
    scratch.speak("said.wav", "Please open the window before you leave the room.");
    for (filter, complaint) in
        [("volume=30", "clipping"), ("aresample=8000", "narrow-band"), ("volume=0", "silent")]
    {
        scratch.ffmpeg(&format!("-y -i said.wav -af {filter} -ar 16000 a.wav"));
        scratch.ffmpeg("-y -i a.wav -f s16le a.raw");
        let [file, raw] = ["a.wav", "a.raw --raw"]
            .map(|input| scratch.run_with(&format!("recognize {input}"), &[]));
        assert!(file.err.contains(complaint) && raw.err.contains(complaint), "{}", raw.err);
        assert_eq!((raw.ok, raw.err.lines().count()), (file.ok, file.err.lines().count()));
    }
}

#[test]
fn a_wav_header_is_followed_and_other_containers_are_refused() {
    let scratch = Scratch::new();
    scratch.speak("said.wav", "Please open the window before you leave the room.");
    scratch.ffmpeg("-i said.wav -ar 44100 -ac 2 cd.wav -c:a pcm_u8 bytes.wav a.flac");
    let ran = scratch.succeeds("recognize --raw cd.wav");
    assert!(ran.out.contains("OPEN THE WINDOW") && ran.err.contains("44100 Hz"), "{}", ran.err);
    scratch.fails("recognize --raw bytes.wav", "not that of 16-bit PCM");
    scratch.fails("recognize --raw a.flac", "Leave out --raw");
    scratch.write("cut.wav", &scratch.read("cd.wav")[..30]);
    scratch.fails("recognize --raw cut.wav", "no audio follows");
}
