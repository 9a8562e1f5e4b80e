//! One recording in many forms.

use super::{likeness_db, voice, wav};
use attune_audio::{Clip, Warning};
use attune_base::ErrorKind;
use std::path::PathBuf;
use std::process::Command;
use std::sync::atomic::{AtomicU32, Ordering};
use std::{env, fs};

const VORBIS: &str = "-ar 44100 -ac 2 -c:a vorbis -strict -2 -q:a 8 -f ogg";
const OPUS: &str = "-c:a libopus -b:a 96k -f opus";
const WEBM: &str = "-c:a libopus -b:a 96k -f webm";
const MP3: &str = "-ar 44100 -b:a 128k -metadata title=Take -f mp3";

/// Converts with ffmpeg. Options that end in `-` write to a pipe, where lengths stay unknown.
pub fn convert(input: &[u8], options: &str) -> Vec<u8> {
    ffmpeg(input, &format!("-i in {options}"))
}

pub fn ffmpeg(input: &[u8], options: &str) -> Vec<u8> {
    static SERIAL: AtomicU32 = AtomicU32::new(0);
    let serial = SERIAL.fetch_add(1, Ordering::Relaxed);
    let dir = env::temp_dir().join(format!("attune-audio-{}-{serial}", std::process::id()));
    fs::create_dir_all(&dir).unwrap();
    fs::write(dir.join("in"), input).unwrap();
    let to_file = !options.ends_with('-');
    let run = Command::new("ffmpeg")
        .current_dir(&dir)
        .args(["-nostdin", "-v", "error"])
        .args(options.split(' ').chain(to_file.then_some("out")))
        .output()
        .expect("ffmpeg is needed; scripts/test installs it");
    assert!(run.status.success(), "{options}: {}", String::from_utf8_lossy(&run.stderr));
    let output = if to_file { fs::read(dir.join("out")).unwrap() } else { run.stdout };
    fs::remove_dir_all(dir).unwrap();
    output
}

pub fn decode(bytes: &[u8], form: &str) -> Clip {
    Clip::decode(bytes).unwrap_or_else(|error| panic!("{form}: {error}"))
}

fn assert_same(forms: &[&str], least_db: f64) {
    let voice = voice();
    let original = wav(voice.clone());
    for form in forms {
        let clip = decode(&convert(&original, form), form);
        assert_eq!(clip.warnings, [], "{form}");
        assert!((3.0..3.1).contains(&clip.seconds()), "{form}: {} s", clip.seconds());
        // Without an edit list, nothing marks the AAC encoder's lead-in.
        let delay = if form.contains("empty_moov") { 1024 } else { 0 };
        let likeness = likeness_db(&voice, &clip.samples[delay..]);
        assert!(likeness > least_db, "{form}: {likeness} dB");
    }
}

#[test]
fn lossless_forms_give_the_original() {
    let forms = [
        "-ar 22050 -f wav",
        "-ar 96000 -c:a pcm_s24le -f wav",
        "-ar 48000 -c:a pcm_s32le -f wav",
        "-ar 48000 -c:a pcm_f32le -f wav",
        "-ar 44100 -c:a pcm_f64le -f wav",
        "-ac 6 -f wav",
        "-af pan=stereo|c1=c0 -f wav",
        "-af pan=stereo|c0=c0|c1=-1*c0 -f wav",
        "-rf64 always -f wav",
        "-f wav -",
        "-f flac",
        "-f aiff",
        "-c:a alac -f ipod",
    ];
    assert_same(&forms, 55.0);
}

#[test]
fn lossy_forms_give_nearly_the_original() {
    let forms = [
        "-c:a pcm_u8 -f wav",
        "-c:a pcm_alaw -f wav",
        "-c:a pcm_mulaw -f wav",
        MP3,
        VORBIS,
        OPUS,
        WEBM,
        "-c:a libopus -b:a 96k -live 1 -f webm -",
        "-c:a libopus -b:a 96k -f mp4",
        "-c:a aac -b:a 96k -f ipod",
        "-c:a aac -b:a 96k -movflags frag_keyframe+empty_moov -f mp4 -",
    ];
    assert_same(&forms, 15.0);
}

#[test]
fn joined_files_are_read_to_the_end() {
    for form in [MP3, OPUS] {
        let parts = [convert(&wav(voice()), form), convert(&wav(voice()), form)];
        let seconds = decode(&parts.concat(), form).seconds();
        assert!((6.0..6.2).contains(&seconds), "{form}: {seconds} s");
    }
}

#[test]
fn files_cut_short_give_their_start_and_a_warning() {
    for form in ["-f wav", "-rf64 always -f wav", "-f flac", "-f aiff", MP3, VORBIS, OPUS, WEBM] {
        let whole = convert(&wav(voice()), form);
        let clip = decode(&whole[..whole.len() * 3 / 4], form);
        assert_eq!(clip.warnings, [Warning::Truncated], "{form}");
        assert!(clip.seconds() > 1.5 && likeness_db(&voice(), &clip.samples) > 15.0, "{form}");
    }
}

#[test]
fn narrow_band_and_clipping_are_named_even_after_conversion() {
    let telephone = convert(&wav(voice()), "-ar 8000 -c:a pcm_mulaw -f wav");
    let clipped = convert(&wav(voice()), "-af volume=35dB -f wav");
    for form in ["-c:a copy -f wav", "-ar 48000 -f wav", MP3] {
        assert_eq!(decode(&convert(&telephone, form), form).warnings, [Warning::NarrowBand]);
        let warnings = decode(&convert(&clipped, form), form).warnings;
        assert!(matches!(warnings[..], [Warning::Clipped { .. }]), "{form}: {warnings:?}");
    }
}

#[test]
fn unusable_files_are_refused_with_their_cause() {
    let memo = convert(&wav(voice()), "-c:a aac -f ipod");
    let adpcm = convert(&wav(voice()), "-c:a adpcm_ms -f wav");
    for (bytes, kind, cause) in [
        (&b""[..], ErrorKind::Malformed, "empty"),
        (b"not audio\n", ErrorKind::Unsupported, "not audio"),
        (&memo[..memo.len() / 2], ErrorKind::Malformed, "cut short"),
        (&adpcm, ErrorKind::Unsupported, "WAV encoding"),
    ] {
        let error = Clip::decode(bytes).unwrap_err();
        assert!(error.kind == kind && error.cause.contains(cause), "{error}");
    }
}

#[test]
#[ignore = "needs the speech sets"]
fn real_speech_is_accepted_and_decodes_as_libopus_does() {
    let beside_checkout = concat!(env!("CARGO_MANIFEST_DIR"), "/../../../shared/speech");
    let speech = PathBuf::from(env::var_os("ATTUNE_SPEECH").unwrap_or(beside_checkout.into()));
    for set in ["read-adapt", "accent-adapt", "an4-test"] {
        let speakers = fs::read_to_string(speech.join(set).join("utt2spk")).unwrap();
        for line in speakers.lines().step_by(60) {
            let (id, speaker) = line.split_once(' ').unwrap();
            let opus = fs::read(speech.join(format!("{set}/{speaker}/{id}.opus"))).unwrap();
            let reference = ffmpeg(&opus, "-c:a libopus -i in -f wav");
            let (ours, theirs) = (decode(&opus, id), decode(&reference, id));
            assert_eq!(ours.warnings, [], "{id}");
            let likeness = likeness_db(&theirs.samples, &ours.samples);
            assert!(likeness > 50.0, "{id}: {likeness} dB");
        }
    }
}
