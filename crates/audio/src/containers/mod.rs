//! From a file's first bytes to the parser that finds its audio.

mod compressed;
mod default_track;
mod edit_list;
mod elements;
mod fragments;
mod mpeg;
mod sphere;
mod stream;
mod timeline;
pub(super) mod wav;

use super::input::Input;
use super::source::{Source, unsupported};
use attune_base::{Error, ErrorKind, Result};
use compressed::Compressed;

/// Formats that are known and not read: an offset, the bytes there, and the name. A search for MP3
/// frames would find some by chance in any of them.
const UNREAD: [(usize, &[u8], &str); 18] = [
    (0, b"\x0B\x77", "AC-3 or E-AC-3"),
    (0, b"\x7F\xFE\x80\x01", "DTS"),
    (4, b"\xF8\x72\x6F", "Dolby TrueHD"),
    (0, b"\x30\x26\xB2\x75", "Windows Media"),
    (8, b"AVI ", "an AVI video"),
    (0, b"FLV\x01", "a Flash video"),
    (0, b"\x06\x0E\x2B\x34", "an MXF video"),
    (0, b"#!AMR", "AMR"),
    (1, b"#!SILK", "SILK"),
    (0, b"caff", "Core Audio Format"),
    (0, b".snd", "Sun AU"),
    (0, b"riff", "Wave64"),
    (0, b"RIFX", "big-endian WAV"),
    (0, b"wvpk", "WavPack"),
    (0, b"MAC ", "Monkey's Audio"),
    (0, b"TTA1", "True Audio"),
    (0, b".RMF", "RealMedia"),
    (0, b"ajkg", "Shorten without a SPHERE header"),
];

pub(super) fn open<'a>(input: &Input<'a>) -> Result<Box<dyn Source + 'a>> {
    let start = input.bytes_at(0, 1024);
    if start.is_empty() {
        let remedy = "Record or copy it again";
        return Err(Error::new(ErrorKind::Malformed, "The file is empty", remedy));
    }
    if wav::is_wav(&start) {
        return Ok(Box::new(wav::open(input)?));
    }
    if sphere::is_sphere(&start) {
        return sphere::open(input);
    }
    if let Some(packing) = mpeg::Packing::of(&start) {
        return Ok(Box::new(Compressed::of_frames(mpeg::audio(input, packing)?)?));
    }
    let is_at = |at: usize, magic| start.get(at..).is_some_and(|rest| rest.starts_with(magic));
    let unread = UNREAD.iter().find(|(at, magic, _)| is_at(*at, magic)).map(|(.., name)| *name);
    match unread.or(mpeg::forbidden_layer_2(&start)) {
        Some(name) => Err(unsupported(name)),
        None => Ok(Box::new(Compressed::open(input)?)),
    }
}
