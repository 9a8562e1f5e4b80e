//! The tracks that a player would choose. Symphonia drops MP4's flag, and takes Matroska's to be
//! off when it is left out, which means on.

use crate::input::Input;
use std::ops::Range;

/// An element's kind and the place of its body.
type Element = (u32, Range<u64>);
/// Reads the element whose header starts some bytes, as its kind and two lengths: the header's,
/// and the body's.
type Header = fn(&[u8]) -> Option<(u32, u64, u64)>;

/// The track list comes early, so this ends only a walk through nonsense.
const MOST_SIBLINGS: usize = 200;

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
    let named =
        |within, name: &[u8; 4]| children(input, mp4_box, within, u32::from_be_bytes(*name));
    let enabled = |track| {
        let header = input.bytes_at(named(track, b"tkhd").next()?.start, 24);
        let id_at = if *header.first()? == 0 { 12 } else { 20 };
        (header.get(3)? & 1 == 1).then_some(number(header.get(id_at..id_at + 4)?) as u32)
    };
    Some(named(named(0..input.length(), b"moov").next()?, b"trak").filter_map(enabled).collect())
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

/// The bodies of the elements of one kind `within` another's body.
fn children(
    input: &Input,
    header: Header,
    mut within: Range<u64>,
    wanted: u32,
) -> impl Iterator<Item = Range<u64>> {
    let next = move || -> Option<Element> {
        let (kind, header_length, length) = header(&input.bytes_at(within.start, 16))?;
        let start = Some(within.start + header_length).filter(|&start| start <= within.end)?;
        within.start = start.saturating_add(length).min(within.end);
        Some((kind, start..within.start))
    };
    let elements = std::iter::from_fn(next).take(MOST_SIBLINGS);
    elements.filter_map(move |(kind, body)| (kind == wanted).then_some(body))
}

fn mp4_box(bytes: &[u8]) -> Option<(u32, u64, u64)> {
    let (header_length, length) = match number(bytes.get(..4)?) {
        0 => (8, u64::MAX),
        1 => (16, number(bytes.get(8..16)?)),
        length => (8, length),
    };
    Some((number(bytes.get(4..8)?) as u32, header_length, length.checked_sub(header_length)?))
}

fn ebml_element(bytes: &[u8]) -> Option<(u32, u64, u64)> {
    fn split(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
        let first = bytes.first().filter(|&&first| first != 0)?;
        bytes.split_at_checked(first.leading_zeros() as usize + 1)
    }
    let (kind, rest) = split(bytes)?;
    let (size, _) = split(rest)?;
    let unknown = (1 << (7 * size.len())) - 1;
    let length = Some(number(size) & unknown).filter(|&n| n != unknown).unwrap_or(u64::MAX);
    Some((number(kind) as u32, (kind.len() + size.len()) as u64, length))
}

fn number(big_endian: &[u8]) -> u64 {
    big_endian.iter().fold(0, |number, &byte| number << 8 | u64::from(byte))
}
