//! A stored value: `version u8 | CRC-32 u32 | postcard`.

use crate::state::{Edits, Heading, Heard, Profile, Recorded};
use attune_messages::{Bytes, KeptVoice, Problem, Words, decode, encode};
use js_sys::Uint8Array;
use serde::{Serialize, de::DeserializeOwned};
use wasm_bindgen::JsValue;

/// Version 2 added transcripts, the joint family's voice, and whether a take's text is a guess.
const VERSION: u8 = 2;

pub const NEWER: &str = "Some saved data is from a newer version of Attune, and was left untouched. \
                         Reload the page to update.";
const DAMAGED: &str = "Something that was saved is damaged and was skipped. The rest is intact.";

pub trait Record: Serialize + DeserializeOwned {
    fn from_version_1(body: &[u8]) -> Option<Self> {
        decode(body)
    }
}

impl Record for Profile {}
impl Record for Words {}
impl Record for KeptVoice {}
/// A release's name, and a result that only that release can read.
impl Record for (String, Bytes) {}
impl Record for Heading {}
impl Record for Heard {}
/// With the id of its passage.
impl Record for (u64, Edits) {}

impl Record for Recorded {
    fn from_version_1(body: &[u8]) -> Option<Self> {
        let (id, text, sound, warnings) = decode(body)?;
        Some(Self { id, text, sound, warnings, is_guess: false })
    }
}

pub fn seal(value: &impl Record) -> JsValue {
    let body = encode(value);
    let record = [&[VERSION][..], &crc32fast::hash(&body).to_le_bytes(), &body].concat();
    Uint8Array::from(&record[..]).into()
}

/// The records that could be read, and why any others could not. Those are left in the store.
pub struct Found<T> {
    pub intact: Vec<T>,
    pub problem: Option<Problem>,
}

pub fn unseal<T: Record>(records: Vec<JsValue>) -> Found<T> {
    let mut found = Found { intact: Vec::new(), problem: None };
    for record in records {
        match read(&Uint8Array::new(&record).to_vec()) {
            Ok(value) => found.intact.push(value),
            Err(problem) => found.problem = Some(problem.into()),
        }
    }
    found
}

fn read<T: Record>(bytes: &[u8]) -> Result<T, &'static str> {
    let (&[version, a, b, c, d], body) = bytes.split_first_chunk().ok_or(DAMAGED)?;
    match version {
        _ if version > VERSION => Err(NEWER),
        _ if crc32fast::hash(body).to_le_bytes() != [a, b, c, d] => Err(DAMAGED),
        1 => T::from_version_1(body).ok_or(DAMAGED),
        _ => decode(body).ok_or(DAMAGED),
    }
}
