//! Sound is where a player plays it.

use super::files::{decode, ffmpeg};
use super::{likeness_db, voice, wav};
use attune_audio::Clip;

const PICTURE: &str = "-f lavfi -i color=s=32x32:r=5:d=9";
const FORMS: [&str; 7] = [
    "-c:v mpeg4 -c:a aac -ar 48000 -f mp4",
    "-c:v mpeg4 -c:a libopus -f mp4",
    "-c:v mpeg4 -c:a aac -ar 48000 -f matroska",
    "-c:v mpeg4 -c:a libopus -f matroska",
    "-c:v mpeg2video -c:a aac -ar 48000 -f mpegts",
    "-c:v mpeg2video -c:a mp2 -ac 2 -ar 48000 -f mpegts",
    "-c:v mpeg2video -c:a mp2 -ac 2 -ar 48000 -f vob",
];

/// Checks that the voice's syllable at `own` seconds is heard at `expected`, to within 50 ms.
fn assert_heard_at(clip: &Clip, own: f64, expected: f64, form: &str) {
    let [own, expected] = [own, expected].map(|seconds| (seconds * 16e3) as usize);
    let syllable = &voice()[own..own + 1000];
    let likeness = |at: usize| likeness_db(syllable, clip.samples.get(at..).unwrap_or(&[0.0]));
    let best = (expected - 800..expected + 800).map(likeness).fold(0.0, f64::max);
    assert!(best > 8.0, "{form}: {best} dB in {} s", clip.seconds());
    assert_eq!(clip.warnings, [], "{form}");
}

#[test]
fn sound_that_starts_after_the_picture_is_late() {
    for form in FORMS {
        let file = ffmpeg(&wav(voice()), &format!("{PICTURE} -itsoffset 4 -i in {form}"));
        assert_heard_at(&decode(&file, form), 0.45, 4.45, form);
    }
}

#[test]
fn a_hole_in_the_stamps_is_silence() {
    for form in FORMS {
        let hole = "-af asetpts='PTS+gte(T,1.5)*5/TB'";
        let clip = decode(&ffmpeg(&wav(voice()), &format!("{PICTURE} -i in {hole} {form}")), form);
        assert_heard_at(&clip, 0.45, 0.45, form);
        assert_heard_at(&clip, 2.45, 7.45, form);
    }
}

#[test]
fn a_lost_fragment_is_silence() {
    // The first fragment is in the movie's own tables, or the stamps start at 0, or far from it.
    for flags in ["", "+empty_moov", "+empty_moov+frag_discont -output_ts_offset 5000"] {
        let form = format!("-frag_duration 500000 -movflags default_base_moof{flags} -f mp4");
        let mut file = ffmpeg(&wav(voice()), &format!("-i in -c:a aac -ar 48000 {form}"));
        let fragments =
            Vec::from_iter((4..file.len()).filter(|&at| file[at..].starts_with(b"moof")));
        file.drain(fragments[1] - 4..fragments[3] - 4);
        let clip = decode(&file, &form);
        assert_heard_at(&clip, 0.4, 0.4, &form);
        assert_heard_at(&clip, 2.7, 2.7, &form);
        assert!((3.0..3.1).contains(&clip.seconds()), "{form}: {} s", clip.seconds());
    }
}

#[test]
fn a_recording_starts_with_its_first_stamp_and_a_splice_is_no_hole() {
    let late = |form: &str| ffmpeg(&wav(voice()), &format!("-i in -output_ts_offset 5000 {form}"));
    assert_heard_at(&decode(&late("-c:a libopus -f webm"), "live"), 0.45, 0.45, "live");
    let stream = "-c:a mp2 -ac 2 -ar 48000 -f mpegts";
    let early = ffmpeg(&wav(voice()), &format!("-i in {stream}"));
    let joined = decode(&[&early[..], &late(stream), &early].concat(), "joined");
    assert!((9.0..9.2).contains(&joined.seconds()), "{} s", joined.seconds());
}

#[test]
fn an_edit_list_trims_and_rearranges() {
    let whole = ffmpeg(&wav(voice()), &format!("{PICTURE} -i in -g 100 {}", FORMS[0]));
    let trimmed = decode(&ffmpeg(&whole, "-ss 1.3 -i in -c copy -f mp4"), "trimmed");
    assert_heard_at(&trimmed, 1.45, 0.15, "trimmed");
    assert!((1.65..1.75).contains(&trimmed.seconds()), "{} s", trimmed.seconds());

    // A late start is written as two edits, which are overwritten with the third second and the first.
    let mut file = ffmpeg(&wav(voice()), &format!("{PICTURE} -itsoffset 4 -i in {}", FORMS[0]));
    let list = file.windows(4).rposition(|name| name == b"elst").unwrap() + 12;
    let edits = [1000, 96_000 + 1024, 1 << 16, 1000, 1024, 1 << 16].map(u32::to_be_bytes);
    file[list..list + 24].copy_from_slice(edits.as_flattened());
    let swapped = decode(&file, "swapped");
    assert_heard_at(&swapped, 2.45, 0.45, "swapped");
    assert_heard_at(&swapped, 0.45, 1.45, "swapped");
    assert_eq!(swapped.samples.len(), 32_000);
}
