//! The tracks that a player would choose. Symphonia drops MP4's flag, and takes Matroska's to be
//! off when it is left out, which means on.

use super::elements::{boxes, children, ebml_element, field_after_times, number};
use crate::input::Input;
use std::ops::Range;

/// Empty for other containers, and when the flags cannot be found.
pub(super) fn default_tracks(input: &Input) -> Vec<u32> {
    let tracks = match input.bytes_at(0, 8)[..] {
        [0x1A, 0x45, 0xDF, 0xA3, ..] => matroska(input),
        [_, _, _, _, b'f', b't', b'y', b'p'] => mp4(input),
        _ => None,
    };
    tracks.unwrap_or_default()
}

/// Track headers with the `track_enabled` flag (ISO/IEC 14496-12, section 8.3.2).
fn mp4(input: &Input) -> Option<Vec<u32>> {
    let enabled = |track| {
        let header = boxes(input, track, b"tkhd").next()?;
        let is_enabled = input.bytes_at(header.start, 4).get(3)? & 1 == 1;
        field_after_times(input, header).filter(|_| is_enabled)
    };
    let movie = boxes(input, 0..input.length(), b"moov").next()?;
    Some(boxes(input, movie, b"trak").filter_map(enabled).collect())
}

/// Track entries whose `FlagDefault` is not 0 (RFC 9559, section 5.1.4.1).
fn matroska(input: &Input) -> Option<Vec<u32>> {
    const SEGMENT: u32 = 0x1853_8067;
    const TRACKS: u32 = 0x1654_AE6B;
    const TRACK_ENTRY: u32 = 0xAE;
    const TRACK_NUMBER: u32 = 0xD7;
    const FLAG_DEFAULT: u32 = 0x88;
    let named = |within, kind| children(input, ebml_element, within, kind);
    let value = |entry, kind| {
        let body: Range<u64> = named(entry, kind).next()?;
        Some(number(&input.bytes_at(body.start, (body.end - body.start).min(8) as usize)))
    };
    let tracks = named(named(0..input.length(), SEGMENT).next()?, TRACKS).next()?;
    let defaults = named(tracks, TRACK_ENTRY).filter(|e| value(e.clone(), FLAG_DEFAULT) != Some(0));
    Some(defaults.filter_map(|entry| value(entry, TRACK_NUMBER)).map(|n| n as u32).collect())
}
