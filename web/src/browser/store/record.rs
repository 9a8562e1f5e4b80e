//! A stored value: `version u8 | CRC-32 u32 | postcard`.

use crate::state::{Edits, Heading, Heard, Profile, Recorded, Revision};
use attune_messages::{
    Bytes, ChannelPowers, KeptVoice, Passage, Problem, Words, decode, encode, stored_segment,
};
use attune_transcript::{Doubt, Origin, Segment, Word};
use js_sys::Uint8Array;
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use wasm_bindgen::JsValue;

/// Version 2 added transcripts, the joint family's voice, and whether a take's text is a guess.
/// Version 3 made that the text's origin, and a passage's words a `Segment`.
/// Version 4 added a passage's provenance and revision, a file's channels, and whether a transcript
/// is unfinished.
const VERSION: u8 = 4;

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
impl Record for ChannelPowers {}
/// A release's name, and a result that only that release can read.
impl Record for (String, Bytes) {}

impl Record for Heading {
    fn from_earlier(_version: u8, body: &[u8]) -> Option<Self> {
        let (id, file, opening) = decode(body)?;
        Some(Self { id, file, opening, ..Self::default() })
    }
}

/// A passage's id, and its edits.
impl Record for (u64, Edits) {
    fn from_earlier(_version: u8, body: &[u8]) -> Option<Self> {
        let (id, correction, draft, take) = decode(body)?;
        Some((id, Edits { revision: Revision { correction, ..Revision::default() }, draft, take }))
    }
}

impl Record for Recorded {
    fn from_earlier(version: u8, body: &[u8]) -> Option<Self> {
        let ((id, text, sound, warnings), is_guess) = match version {
            1 => (decode(body)?, false),
            2 => decode(body)?,
            _ => return decode(body),
        };
        let origin = if is_guess { Origin::Guessed } else { Origin::Given };
        Some(Self { id, text, sound, warnings, origin })
    }
}

impl Record for Heard {
    fn from_earlier(version: u8, body: &[u8]) -> Option<Self> {
        #[derive(Deserialize)]
        struct Stored(#[serde(with = "stored_segment")] Segment);

        let (id, segment, audio, audio_start, vocabulary) = if version == 3 {
            let (id, Stored(segment), audio, audio_start, vocabulary) = decode(body)?;
            (id, segment, audio, audio_start, vocabulary)
        } else {
            let (id, cue, audio, audio_start, may_be_foreign, vocabulary) = decode(body)?;
            (id, segment_of(cue, may_be_foreign), audio, audio_start, vocabulary)
        };
        let passage = Passage { segment, audio, audio_start, provenance: None };
        Some(Self { id, passage, vocabulary })
    }
}

/// A passage's times, text and words in version 2. Each word says whether it is doubtful.
type Cue = (f64, f64, String, Vec<(String, f64, f64, bool)>);

fn segment_of((start, end, text, words): Cue, may_be_foreign: bool) -> Segment {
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
    segment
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
