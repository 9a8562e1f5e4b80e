//! Bytes to text: the one place that knows about compression, encodings and line ends.

use super::{malformed, quoted, within_limit};
use attune_base::{Error, ErrorKind, Result};
use std::borrow::Cow;
use std::io::Read;

/// The largest text file, before and after decompression.
pub const MAX_TEXT_BYTES: usize = 256 << 20;
const SAVE_AS_UTF8: &str = "Save the file as UTF-8 text";
const OTHER_ARCHIVES: [(&[u8], &str); 4] = [
    (b"PK\x03\x04", "a zip archive or an office document"),
    (b"BZh91AY", "compressed with bzip2"),
    (b"\xFD7zXZ", "compressed with xz"),
    (b"\x28\xB5\x2F\xFD", "compressed with zstd"),
];
const AS_ARPA: &str = "Use the model in ARPA text format, from which it was made";
/// An offset, the bytes there, the format and the remedy.
const OTHER_FORMATS: [(usize, &[u8], &str, &str); 9] = [
    (0, b"mmap lm http://kheafield.com", "a KenLM binary model", AS_ARPA),
    (0, b"SRILM_BINARY_NGRAM", "an SRILM binary model", AS_ARPA),
    (0, b"Trie Language Model", "a Sphinx binary model", SPHINX_TO_ARPA),
    (4, b"Darpa Trigram LM", "a Sphinx DMP model", SPHINX_TO_ARPA),
    (0, b"\xD6\xFD\xB2\x7E", "an OpenFst graph, as Kaldi and Vosk use", AS_ARPA),
    (0, b"%PDF-", "a PDF document", SAVE_AS_UTF8),
    (0, b"{\\rtf", "an RTF document", SAVE_AS_UTF8),
    (0, b"\xD0\xCF\x11\xE0", "an office document", SAVE_AS_UTF8),
    (8, b"WAVEfmt ", "audio", "Choose a text file"),
];
const SPHINX_TO_ARPA: &str = "Convert it to ARPA format: sphinx_lm_convert -i FILE -o model.arpa";

/// Reads UTF-8, UTF-16 or UTF-32, gzipped or not, into text with `\n` line ends and no byte-order
/// marks. A legacy code page cannot be told from its neighbours, so it is an error.
pub fn decode(bytes: &[u8]) -> Result<String> {
    checked(characters(&unpacked(bytes)?)?)
}

/// As [`decode`], but if fewer than half of the lines are not UTF-8, as in CMUdict 0.7b, those are
/// read as Latin-1. Also gives their numbers.
pub(super) fn decode_with_strays(bytes: &[u8]) -> Result<(String, Vec<usize>)> {
    let bytes = unpacked(bytes)?;
    let error = match characters(&bytes) {
        Ok(text) => return Ok((checked(text)?, Vec::new())),
        Err(error) => error,
    };
    let (mut text, mut strays, mut count) = (String::new(), Vec::new(), 0);
    for line in bytes.split_inclusive(|&byte| byte == b'\n') {
        count += 1;
        match std::str::from_utf8(line) {
            Ok(line) => text.push_str(line),
            Err(_) => {
                strays.push(count);
                text.extend(line.iter().copied().map(char::from));
            }
        }
    }
    let is_text = error.kind == ErrorKind::Malformed && 2 * strays.len() < count;
    let text = checked(text).ok().filter(|_| is_text).ok_or(error)?;
    Ok((text, strays))
}

fn unpacked(bytes: &[u8]) -> Result<Cow<'_, [u8]>> {
    check_size(bytes)?;
    Ok(if bytes.starts_with(&[0x1F, 0x8B]) { gunzip(bytes)?.into() } else { bytes.into() })
}

fn checked(text: String) -> Result<String> {
    let mut text = tidy(text);
    // DOS tools end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\u{1A}').len());
    match text.find(|c: char| c.is_ascii_control() && !c.is_whitespace()) {
        Some(at) => {
            let cause = format!("control character 0x{:02X} is not text", text.as_bytes()[at]);
            Err(malformed(line_after(&text[..at]), cause, "Remove it, or choose a text file"))
        }
        None => Ok(text),
    }
}

/// The trimmed lines that are neither blank nor comments (`#`, `;;` or `//`), numbered from 1.
pub fn content_lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    let is_padding = |c: char| c.is_whitespace() || matches!(c, '\u{FEFF}' | '\u{200B}');
    let is_comment = |line: &str| ["#", ";;", "//"].iter().any(|mark| line.starts_with(mark));
    (1..)
        .zip(text.lines().map(move |line| line.trim_matches(is_padding)))
        .filter(move |(_, line)| !line.is_empty() && !is_comment(line))
}

fn check_size(bytes: &[u8]) -> Result<()> {
    let megabytes = bytes.len().div_ceil(1 << 20);
    within_limit(megabytes, MAX_TEXT_BYTES >> 20, "MB of text", "Use a smaller file")
}

fn gunzip(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut plain = Vec::new();
    let mut bounded = flate2::read::MultiGzDecoder::new(bytes).take(MAX_TEXT_BYTES as u64 + 1);
    bounded.read_to_end(&mut plain).map_err(|why| {
        let cause = format!("the gzip file is damaged or truncated ({why})");
        Error::new(ErrorKind::Malformed, cause, "Download or compress it again")
    })?;
    check_size(&plain)?;
    Ok(plain)
}

fn characters(bytes: &[u8]) -> Result<String> {
    if let Some((_, what)) = OTHER_ARCHIVES.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        let cause = format!("the file is {what}");
        return Err(Error::new(ErrorKind::Unsupported, cause, "Use plain or gzipped text"));
    }
    let is_at = |at: usize, magic| bytes.get(at..).is_some_and(|rest| rest.starts_with(magic));
    if let Some((.., what, remedy)) = OTHER_FORMATS.iter().find(|(at, magic, ..)| is_at(*at, magic))
    {
        return Err(Error::new(ErrorKind::Unsupported, format!("the file is {what}"), *remedy));
    }
    let head = &bytes[..bytes.len().min(4096)];
    // Without a byte-order mark, the zeros in spaces and line ends give the width and order away.
    let zeros = |at: usize| head.iter().skip(at).step_by(2).filter(|&&byte| byte == 0).count();
    let has_blank = |unit: fn([u8; 2]) -> u16| {
        head.as_chunks().0.iter().any(|&pair| matches!(unit(pair), 9 | 10 | 13 | 32))
    };
    // Wide text without other control bytes is Latin, and so about half zeros.
    let has_stray_zero = 4 * (zeros(0) + zeros(1)) < head.len()
        && std::str::from_utf8(bytes).is_ok()
        && head.iter().all(|&byte| byte == 0 || byte >= b' ' || byte.is_ascii_whitespace());
    match bytes {
        _ if has_stray_zero => utf8(bytes),
        [1..=255, _, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, ..] => utf32(bytes, u32::from_be_bytes),
        [0xFF, 0xFE, ..] => utf16(bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] => utf16(bytes, u16::from_be_bytes),
        _ if zeros(1) > 2 * zeros(0) && has_blank(u16::from_le_bytes) => {
            utf16(bytes, u16::from_le_bytes)
        }
        _ if zeros(0) > 2 * zeros(1) && has_blank(u16::from_be_bytes) => {
            utf16(bytes, u16::from_be_bytes)
        }
        _ => utf8(bytes),
    }
}

fn utf8(bytes: &[u8]) -> Result<String> {
    std::str::from_utf8(bytes).map(str::to_owned).map_err(|error| {
        let (before, after) = bytes.split_at(error.valid_up_to());
        let before = tidy(String::from_utf8_lossy(before).into_owned());
        let line = line_after(&before);
        if before.contains('\0') {
            return malformed(line, "this is not text", SAVE_AS_UTF8);
        }
        let word = quoted(before.rsplit(char::is_whitespace).next().unwrap_or_default());
        let cause = format!(
            "byte 0x{:02X} after {word} is not UTF-8, and its code page cannot be guessed",
            after[0]
        );
        malformed(line, cause, SAVE_AS_UTF8)
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String> {
    let (units, rest) = bytes.as_chunks();
    collect(char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok), rest, "UTF-16")
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String> {
    let (units, rest) = bytes.as_chunks();
    collect(units.iter().copied().map(unit).map(char::from_u32), rest, "UTF-32")
}

fn collect(decoded: impl Iterator<Item = Option<char>>, rest: &[u8], name: &str) -> Result<String> {
    let mut text = String::new();
    for character in decoded.chain(rest.first().map(|_| None)) {
        let Some(character) = character else {
            let cause = format!("this is not text, or is damaged {name}");
            return Err(malformed(line_after(&tidy(text)), cause, SAVE_AS_UTF8));
        };
        text.push(character);
    }
    Ok(text)
}

/// Unifies line ends and drops byte-order marks, which joined files also have in the middle.
fn tidy(mut text: String) -> String {
    let line_ends = ["\r\r\n", "\r\n", "\r", "\u{85}", "\u{2028}", "\u{2029}"];
    for (from, to) in line_ends.map(|end| (end, "\n")).into_iter().chain([("\u{FEFF}", "")]) {
        if text.contains(from) {
            text = text.replace(from, to);
        }
    }
    text
}

fn line_after(text: &str) -> usize {
    1 + text.matches('\n').count()
}
