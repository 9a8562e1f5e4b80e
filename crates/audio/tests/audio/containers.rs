//! Videos, broadcasts and surround sound.

use super::files::{convert, decode, ffmpeg};
use super::{likeness_db, voice, wav};
use attune_audio::Clip;
use attune_base::ErrorKind;

const VIDEO: &str = "-f lavfi -i color=s=32x32:r=25:d=3 -i in";

/// The likeness to the voice after whatever lead-in the codec adds.
fn assert_is_the_voice(file: &[u8], form: &str) {
    let (clip, voice) = (decode(file, form), voice());
    assert_eq!(clip.warnings, [], "{form}");
    assert!((2.95..3.2).contains(&clip.seconds()), "{form}: {} s", clip.seconds());
    let at = |delay: usize| likeness_db(&voice[40_000..42_000], &clip.samples[40_000 + delay..]);
    let likeness = (0..1200).map(at).fold(0.0, f64::max);
    assert!(likeness > 8.0, "{form}: {likeness} dB");
}

#[test]
fn surround_sound_and_mpeg_streams_give_their_audio() {
    for form in [
        "-c:v mpeg4 -c:a aac -ac 6 -ar 48000 -f mp4",
        "-c:v mpeg4 -c:a aac -ac 8 -ar 48000 -f matroska",
        "-vn -c:a aac -ac 6 -f adts",
        "-vn -c:a libopus -ac 6 -f ogg",
        "-vn -c:a mp2 -ac 2 -ar 48000 -f mp2",
        "-c:v mpeg2video -c:a aac -ar 48000 -f mpegts",
        "-c:v mpeg2video -c:a mp2 -ac 2 -ar 48000 -f mpegts",
        "-c:v mpeg2video -c:a aac -ac 6 -mpegts_m2ts_mode 1 -f mpegts",
        "-c:v mpeg1video -c:a mp2 -ac 2 -ar 48000 -f mpeg",
        "-c:v mpeg2video -c:a mp2 -ac 2 -ar 48000 -f vob",
    ] {
        assert_is_the_voice(&ffmpeg(&wav(voice()), &format!("{VIDEO} {form}")), form);
    }
}

#[test]
fn a_capture_that_starts_within_a_packet_is_read() {
    let stream = ffmpeg(&wav(voice()), &format!("{VIDEO} -c:a aac -f mpegts"));
    assert_is_the_voice(&stream[100..], "cut");
}

#[test]
fn aac_that_signals_spectral_band_replication_is_read() {
    let mut file = convert(&wav(voice()), "-c:a aac -b:a 64k -ar 24000 -f ipod");
    // The extension that says that there is none, made to say that there is, at 48 kHz.
    let at = file.windows(3).rposition(|bytes| bytes == [0x56, 0xE5, 0x00]).unwrap();
    file[at + 2] = 0x80 | 3 << 3;
    let clip = decode(&file, "HE-AAC");
    assert!(clip.warnings.is_empty() && (3.0..3.1).contains(&clip.seconds()), "{clip:?}");
}

#[test]
fn the_default_track_is_chosen_or_else_one_that_can_be_decoded() {
    let two = "-filter_complex [1]areverse[other] -map 0 -map [other] -map 1 -c:v mpeg4 -ar 48000";
    let second = "-c:a aac -disposition:a:0 0 -disposition:a:1 default";
    for (tracks, container) in [
        (second, "matroska"),
        (second, "mp4"),
        ("-c:a:0 ac3 -c:a:1 aac", "matroska"),
        ("-c:a:0 eac3 -c:a:1 aac", "mp4"),
        ("-c:a:0 ac3 -c:a:1 mp2 -b:a 192k", "mpegts"),
    ] {
        let form = format!("{VIDEO} {two} {tracks} -f {container}");
        assert_is_the_voice(&ffmpeg(&wav(voice()), &form), &form);
    }
}

#[test]
fn other_codecs_are_named_with_a_command_that_converts_them() {
    for (form, name) in [
        ("-c:v mpeg4 -c:a ac3 -f matroska", "AC-3"),
        ("-c:v mpeg4 -c:a eac3 -f mp4", "E-AC-3"),
        ("-c:a ac3 -f mpegts", "AC-3"),
        ("-c:a ac3 -f vob", "AC-3"),
        ("-c:a aac -mpegts_flags latm -f mpegts", "LATM"),
        ("-c:a mp2 -b:a 384k -f mpeg", "MP2 in mono"),
        ("-vn -f ac3", "AC-3"),
        ("-vn -c:a dca -strict -2 -f matroska", "DTS"),
        ("-vn -c:a wmav2 -f asf", "Windows Media"),
        ("-c:a mp2 -f avi", "AVI"),
        ("-vn -c:a adpcm_ima_wav -f wav", "ADPCM"),
    ] {
        let file = ffmpeg(&wav(voice()), &format!("{VIDEO} -ar 48000 {form}"));
        let error = Clip::decode(&file).unwrap_err();
        assert!(
            error.kind == ErrorKind::Unsupported && error.cause.contains(name),
            "{form}: {error}"
        );
        assert!(error.remedy.contains("ffmpeg -i"), "{error}");
    }
    for container in ["mp4", "mpegts", "matroska"] {
        let mute = ffmpeg(&wav(voice()), &format!("{VIDEO} -an -c:v mpeg4 -f {container}"));
        assert!(Clip::decode(&mute).unwrap_err().cause.contains("no audio track"), "{container}");
    }
}
