//! A stored value: `version u8 | CRC-32 u32 | postcard`.

use crate::state::{Edits, Heading, Heard, Profile, Recorded};
use attune_messages::{Bytes, KeptVoice, Passage, Problem, Words, decode, encode};
use attune_transcript::{Doubt, Origin, Segment, Word};
use js_sys::Uint8Array;
use serde::{Serialize, de::DeserializeOwned};
use wasm_bindgen::JsValue;

/// Version 2 added transcripts, the joint family's voice, and whether a take's text is a guess.
/// Version 3 made that the text's origin, and a passage's words a `Segment`.
const VERSION: u8 = 3;

pub const NEWER: &str = "Some saved data is from a newer version of Attune, and was left untouched. \
                         Reload the page to update.";
const DAMAGED: &str = "Something that was saved is damaged and was skipped. The rest is intact.";

pub trait Record: Serialize + DeserializeOwned {
    fn from_earlier(_version: u8, body: &[u8]) -> Option<Self> {
        decode(body)
    }
}

impl Record for Profile {}
impl Record for Words {}
impl Record for KeptVoice {}
/// A release's name, and a result that only that release can read.
impl Record for (String, Bytes) {}
impl Record for Heading {}
/// With the id of its passage.
impl Record for (u64, Edits) {}

impl Record for Recorded {
    fn from_earlier(version: u8, body: &[u8]) -> Option<Self> {
        let ((id, text, sound, warnings), is_guess) =
            if version == 1 { (decode(body)?, false) } else { decode(body)? };
        let origin = if is_guess { Origin::Guessed } else { Origin::Given };
        Some(Self { id, text, sound, warnings, origin })
    }
}

impl Record for Heard {
    fn from_earlier(_version: u8, body: &[u8]) -> Option<Self> {
        type Cue = (f64, f64, String, Vec<(String, f64, f64, bool)>);
        let (id, (cue, audio, audio_start, may_be_foreign), vocabulary): (_, (_, _, _, bool), _) =
            decode(body)?;
        let (start, end, text, words): Cue = cue;
        let mut segment = Segment::from_text(start, end, &text);
        segment.doubt = may_be_foreign.then_some(Doubt::Foreign);
        let word = |(text, start, end, is_doubtful): (_, _, _, bool)| {
            let mut word = Word::typed(text, start, end);
            word.confidence = f32::from(!is_doubtful);
            word
        };
        // A phrase was stored without its words.
        if !words.is_empty() {
            segment.words = words.into_iter().map(word).collect();
        }
        Some(Self { id, passage: Passage { segment, audio, audio_start }, vocabulary })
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
        ..VERSION => T::from_earlier(version, body).ok_or(DAMAGED),
        _ => decode(body).ok_or(DAMAGED),
    }
}
