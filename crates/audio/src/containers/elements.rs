//! Walks the nested elements of MP4 and Matroska files, for the fields that Symphonia drops.

use crate::input::Input;
use std::ops::Range;

/// An element's kind and the place of its body.
type Element = (u32, Range<u64>);
/// Reads the element whose header starts some bytes, as its kind and two lengths: the header's,
/// and the body's.
type Header = fn(&[u8]) -> Option<(u32, u64, u64)>;

/// The track list comes early, so this ends only a walk through nonsense.
const MOST_SIBLINGS: usize = 200;

/// The bodies of the MP4 boxes called `name` `within` another's body.
pub(super) fn boxes(
    input: &Input,
    within: Range<u64>,
    name: &[u8; 4],
) -> impl Iterator<Item = Range<u64>> {
    children(input, mp4_box, within, u32::from_be_bytes(*name))
}

/// As [`boxes`], however many there are.
pub(super) fn all_boxes(
    input: &Input,
    within: Range<u64>,
    name: &[u8; 4],
) -> impl Iterator<Item = Range<u64>> {
    of_kind(elements(input, mp4_box, within), u32::from_be_bytes(*name))
}

/// The 32-bit field after the two times that open an MP4 header box: the id in a track's header,
/// and the time scale in the movie's or the media's.
pub(super) fn field_after_times(input: &Input, header: Range<u64>) -> Option<u32> {
    let bytes = input.bytes_at(header.start, 24);
    let at = if *bytes.first()? == 0 { 12 } else { 20 };
    Some(number(bytes.get(at..at + 4)?) as u32)
}

/// The bodies of the elements of one kind `within` another's body.
pub(super) fn children(
    input: &Input,
    header: Header,
    within: Range<u64>,
    wanted: u32,
) -> impl Iterator<Item = Range<u64>> {
    of_kind(elements(input, header, within).take(MOST_SIBLINGS), wanted)
}

fn of_kind(all: impl Iterator<Item = Element>, wanted: u32) -> impl Iterator<Item = Range<u64>> {
    all.filter_map(move |(kind, body)| (kind == wanted).then_some(body))
}

fn elements(
    input: &Input,
    header: Header,
    mut within: Range<u64>,
) -> impl Iterator<Item = Element> {
    std::iter::from_fn(move || {
        let (kind, header_length, length) = header(&input.bytes_at(within.start, 16))?;
        let start = Some(within.start + header_length).filter(|&start| start <= within.end)?;
        within.start = start.saturating_add(length).min(within.end);
        Some((kind, start..within.start))
    })
}

fn mp4_box(bytes: &[u8]) -> Option<(u32, u64, u64)> {
    let (header_length, length) = match number(bytes.get(..4)?) {
        0 => (8, u64::MAX),
        1 => (16, number(bytes.get(8..16)?)),
        length => (8, length),
    };
    Some((number(bytes.get(4..8)?) as u32, header_length, length.checked_sub(header_length)?))
}

pub(super) fn ebml_element(bytes: &[u8]) -> Option<(u32, u64, u64)> {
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

pub(super) fn number(big_endian: &[u8]) -> u64 {
    big_endian.iter().fold(0, |number, &byte| number << 8 | u64::from(byte))
}
