use crate::{MAX_TEXT_BYTES, decode};
use attune_base::ErrorKind;
use std::io::Write;

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn every_encoding_and_line_end_gives_the_same_text() {
    for clean in ["café au lait 🙂\nsecond line\n", "മലയാളം ഭാഷ\nകേരളം\n", "да нет\nда\n"]
    {
        for (mark, end) in
            ["", "\u{FEFF}"].iter().flat_map(|m| ["\n", "\r\n", "\r"].map(|e| (m, e)))
        {
            let text = format!("{mark}{}", clean.replace('\n', end));
            let forms: [Vec<u8>; 5] = [
                text.bytes().collect(),
                text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                text.chars().flat_map(|c| (c as u32).to_le_bytes()).collect(),
                text.chars().flat_map(|c| (c as u32).to_be_bytes()).collect(),
            ];
            for bytes in forms {
                assert_eq!(decode(&bytes).unwrap(), clean, "{bytes:?}");
                assert_eq!(decode(&gzip(&bytes)).unwrap(), clean);
            }
        }
    }
}

#[test]
fn what_is_not_unicode_text_is_refused_with_its_line_and_cause() {
    let zipped = gzip(b"some words to cut short");
    let cases: [(&[u8], &str); 7] = [
        (b"mmap lm http://kheafield.com/code format version 5\n\0\0", "KenLM binary"),
        (b"Trie Language Model\x03\0", "Sphinx binary"),
        (b"one\r\ntwo caf\xE9\r\n", "line 2: byte 0xE9 after \"caf\""),
        (b"one two\nthree \0 four five\n", "line 2: control character 0x00"),
        (b"\xFF\xFEa\0\n\0b", "line 2: this is not text, or is damaged UTF-16"),
        (b"PK\x03\x04", "zip archive"),
        (&zipped[..zipped.len() - 6], "truncated"),
    ];
    for (bytes, expected) in cases {
        let cause = decode(bytes).unwrap_err().cause;
        assert!(cause.contains(expected), "{cause}");
    }
}

#[test]
fn a_small_file_cannot_inflate_without_bound() {
    let members = gzip(&vec![b' '; 1 << 20]).repeat(8 * (MAX_TEXT_BYTES >> 20));
    assert_eq!(decode(&members).unwrap_err().kind, ErrorKind::OverLimit);
}
