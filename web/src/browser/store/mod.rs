//! Profiles, with their takes, words and transcripts, in IndexedDB.
//!
//! Each is one record of its own, written in one transaction, so an interrupted write or a second
//! tab cannot harm what is already there. A key is the profile's id, a slash, and then:
//!
//! | Key | Record |
//! | --- | --- |
//! | `TAKE` | [`Recorded`] |
//! | `words` | [`Words`] |
//! | `voice` | [`KeptVoice`] |
//! | `examination` | [`CrossValidated`], with the release that measured it |
//! | `transcripts/ID` | [`Heading`] |
//! | `transcript/ID/passages/LINE` | [`Heard`] |
//! | `transcript/ID/edits/LINE` | [`Edits`] |
//! | `transcript/ID/channels` | [`ChannelPowers`] |

mod database;
mod record;

pub use database::erase;
pub use record::Found;

use super::{call, property, window};
use crate::state::{Edits, Heading, Heard, Profile, ProfileId, Recorded};
use attune_messages::{
    Bytes, ChannelPowers, CrossValidated, KeptVoice, Problem, TakeId, Words, decode, encode,
};
use database::{PROFILE_RECORDS, PROFILES, read, write};
use idb::{KeyRange, ObjectStore, Query};
use record::{Record, seal};
use std::rc::Rc;
use wasm_bindgen::JsValue;

/// Whether the browser promises not to clear the store by itself, as Safari otherwise does after
/// seven days without a visit. With `ask`, it is asked to, and may put that to the visitor.
pub async fn is_persistent(ask: bool) -> bool {
    let (storage, method) =
        (property(&window().navigator(), "storage"), if ask { "persist" } else { "persisted" });
    call(&storage, method, &[]).await.is_ok_and(|granted| granted.is_truthy())
}

/// The query for every key that starts with `prefix`.
fn under(prefix: &str) -> Result<Query, idb::Error> {
    Ok(KeyRange::bound(&prefix.into(), &format!("{prefix}~").into(), None, None)?.into())
}

async fn read_under<T: Record>(prefix: String) -> Result<Found<T>, Problem> {
    read(PROFILE_RECORDS, || under(&prefix).map(Some)).await
}

fn put(store: &ObjectStore, key: &str, value: &impl Record) -> Result<(), idb::Error> {
    store.put(&seal(value), Some(&key.into())).map(drop)
}

fn delete(store: &ObjectStore, key: &str) -> Result<(), idb::Error> {
    store.delete(JsValue::from(key)).map(drop)
}

/// The profile is stored with each change, since the default one is not stored until it is used.
async fn change(
    profile: &Profile,
    change: impl Fn(&ObjectStore) -> Result<(), idb::Error>,
) -> Result<(), Problem> {
    write(&|profiles, records| {
        put(profiles, &profile.id.to_string(), profile).and_then(|()| change(records))
    })
    .await
}

pub async fn profiles() -> Result<Found<Profile>, Problem> {
    read(PROFILES, || Ok(None)).await
}

pub async fn delete_profile(id: ProfileId) -> Result<(), Problem> {
    write(&|profiles, records| {
        records.delete(under(&format!("{id}/"))?)?;
        delete(profiles, &id.to_string())
    })
    .await
}

fn take_key(profile: ProfileId, take: TakeId) -> String {
    format!("{profile}/{take:020}")
}

pub async fn takes(profile: ProfileId) -> Result<Found<Recorded>, Problem> {
    let [first, last] = [0, TakeId::MAX].map(|take| JsValue::from(take_key(profile, take)));
    read(PROFILE_RECORDS, || Ok(Some(KeyRange::bound(&first, &last, None, None)?.into()))).await
}

/// Stores the profile, removes a take from it and adds others.
pub async fn save(
    profile: &Profile,
    added: &[Rc<Recorded>],
    removed: Option<TakeId>,
) -> Result<(), Problem> {
    change(profile, |store| {
        removed.map_or(Ok(()), |id| delete(store, &take_key(profile.id, id)))?;
        added.iter().try_for_each(|take| put(store, &take_key(profile.id, take.id), &**take))
    })
    .await
}

pub async fn words(profile: ProfileId) -> Result<Found<Words>, Problem> {
    read_under(format!("{profile}/words")).await
}

pub async fn save_words(profile: &Profile, words: &Words) -> Result<(), Problem> {
    change(profile, |store| put(store, &format!("{}/words", profile.id), words)).await
}

pub async fn voice(profile: ProfileId) -> Result<Found<KeptVoice>, Problem> {
    read_under(format!("{profile}/voice")).await
}

pub async fn save_voice(profile: ProfileId, voice: &KeptVoice) -> Result<(), Problem> {
    write(&|_, store| put(store, &format!("{profile}/voice"), voice)).await
}

/// Returns the stored result only if this release measured it, since another's model may differ.
pub async fn cross_validation(profile: ProfileId, release: &str) -> Option<CrossValidated> {
    let (measured_by, result): (String, Bytes) =
        read_under(format!("{profile}/examination")).await.ok()?.intact.pop()?;
    (measured_by == release).then(|| decode(&result))?
}

pub async fn save_cross_validation(
    profile: ProfileId,
    release: String,
    result: &CrossValidated,
) -> Result<(), Problem> {
    let record = (release, Bytes::from(encode(result)));
    write(&|_, store| put(store, &format!("{profile}/examination"), &record)).await
}

/// The headings of the profile's transcripts, oldest first.
pub async fn transcripts(profile: ProfileId) -> Result<Found<Heading>, Problem> {
    read_under(format!("{profile}/transcripts/")).await
}

/// One transcript's records.
pub struct StoredTranscript {
    pub profile: Profile,
    pub heading: Heading,
}

impl StoredTranscript {
    fn heading_key(&self) -> String {
        format!("{}/transcripts/{:020}", self.profile.id, self.heading.id)
    }

    fn key(&self, rest: &str) -> String {
        format!("{}/transcript/{:020}/{rest}", self.profile.id, self.heading.id)
    }

    fn passage_key(&self, line: u64) -> String {
        self.key(&format!("passages/{line:020}"))
    }

    pub async fn passages(&self) -> Result<Found<Heard>, Problem> {
        read_under(self.key("passages/")).await
    }

    pub async fn edits(&self) -> Result<Found<(u64, Edits)>, Problem> {
        read_under(self.key("edits/")).await
    }

    pub async fn channels(&self) -> Result<Found<ChannelPowers>, Problem> {
        read_under(self.key("channels")).await
    }

    pub async fn save_channels(&self, channels: &ChannelPowers) -> Result<(), Problem> {
        write(&|_, store| put(store, &self.key("channels"), channels)).await
    }

    /// Stores the passages, and the transcript's heading with them.
    pub async fn save_passages(&self, passages: &[Rc<Heard>]) -> Result<(), Problem> {
        change(&self.profile, |store| {
            put(store, &self.heading_key(), &self.heading)?;
            passages.iter().try_for_each(|heard| put(store, &self.passage_key(heard.id), &**heard))
        })
        .await
    }

    pub async fn delete_passage(&self, line: u64) -> Result<(), Problem> {
        write(&|_, store| delete(store, &self.passage_key(line))).await
    }

    pub async fn save_edits(&self, edits: &[(u64, Edits)]) -> Result<(), Problem> {
        let key = |line: u64| self.key(&format!("edits/{line:020}"));
        write(&|_, store| edits.iter().try_for_each(|record| put(store, &key(record.0), record)))
            .await
    }

    pub async fn delete(&self) -> Result<(), Problem> {
        write(&|_, store| {
            store.delete(under(&self.key(""))?)?;
            delete(store, &self.heading_key())
        })
        .await
    }
}
