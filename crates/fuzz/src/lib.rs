//! What the fuzz targets share.

use attune_core::model::Parts;
use attune_core::recogniser::Recogniser;
use std::sync::LazyLock;

/// The small English model.
pub static RECOGNISER: LazyLock<Recogniser> = LazyLock::new(|| {
    let file = |name| {
        std::fs::read(format!("{}/../../static/model/{name}.attune", env!("CARGO_MANIFEST_DIR")))
            .unwrap()
    };
    let mut parts = Parts::new(&file(Parts::ACOUSTIC)).unwrap();
    for name in [Parts::LANGUAGE, Parts::SPELLING] {
        parts.insert(name, file(name)).unwrap();
    }
    Recogniser::new(parts).unwrap()
});

/// A stored file with some bytes changed and its checksum made right again.
/// Each edit is a position in the inflated body, in three bytes, and the byte to put there.
pub fn edited(file: &[u8], edits: &[[u8; 4]]) -> Vec<u8> {
    let (header, rest) = file.split_at("ATTUNE".len() + 1 + usize::from(file[6]) + 2);
    let mut plain = miniz_oxide::inflate::decompress_to_vec(&rest[8..]).unwrap();
    for &[a, b, c, byte] in edits {
        let at = u32::from_le_bytes([a, b, c, 0]) as usize % plain.len();
        plain[at] = byte;
    }
    let body = miniz_oxide::deflate::compress_to_vec(&plain, 0);
    let header = [header, &(body.len() as u32).to_le_bytes()].concat();
    let checksum = crc32fast::hash(&[&header[..], &body].concat());
    [&header[..], &checksum.to_le_bytes(), &body].concat()
}
