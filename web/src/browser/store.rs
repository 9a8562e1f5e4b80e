//! Profiles, with their takes and words, in IndexedDB.
//!
//! Each is one record of its own, written in one transaction, so an interrupted write or a second
//! tab cannot harm what is already there. A record is `version u8 | CRC-32 u32 | postcard`. Nothing
//! in it depends on the model, so profiles are simply rebuilt when the model changes.

use super::{call, property, window};
use crate::state::{Profile, ProfileId, Recorded};
use attune_messages::{Problem, TakeId, Words};
use futures_channel::mpsc;
use gloo_timers::future::TimeoutFuture;
use idb::builder::ObjectStoreBuilder;
use idb::{Database, KeyRange, ObjectStore, Query, TransactionMode};
use js_sys::Uint8Array;
use serde::{Serialize, de::DeserializeOwned};
use std::rc::Rc;
use wasm_bindgen::JsValue;

const DATABASE: &str = "attune";
const DATABASE_VERSION: u32 = 1;
const RECORD_VERSION: u8 = 1;
const PROFILES: &str = "profiles";
const TAKES: &str = "takes";
const RECONNECT_MS: u32 = 200;

/// Safari drops its connection to the database now and then, and a new one usually works.
async fn reconnecting<T>(attempt: impl AsyncFn() -> Result<T, Problem>) -> Result<T, Problem> {
    if let Ok(done) = attempt().await {
        return Ok(done);
    }
    TimeoutFuture::new(RECONNECT_MS).await;
    attempt().await
}

/// Whether the browser promises not to clear the store by itself, as Safari otherwise does after
/// seven days without a visit. With `ask`, it is asked to, and may put that to the visitor.
pub async fn is_persistent(ask: bool) -> bool {
    let (storage, method) =
        (property(&window().navigator(), "storage"), if ask { "persist" } else { "persisted" });
    call(&storage, method, &[]).await.is_ok_and(|granted| granted.is_truthy())
}

/// The database is opened for each use, so that it never blocks another tab.
async fn open() -> Result<Database, idb::Error> {
    Database::builder(DATABASE)
        .version(DATABASE_VERSION)
        .add_object_store(ObjectStoreBuilder::new(PROFILES))
        .add_object_store(ObjectStoreBuilder::new(TAKES))
        .build()
        .await
}

fn take_key(profile: ProfileId, take: TakeId) -> JsValue {
    format!("{profile}/{take:020}").into()
}

/// Words are stored with the takes but outside their key range, so the first release ignores them.
fn words_key(profile: ProfileId) -> JsValue {
    format!("{profile}/words").into()
}

fn takes_of(profile: ProfileId) -> Result<Query, idb::Error> {
    let (first, last) = (take_key(profile, 0), take_key(profile, TakeId::MAX));
    Ok(KeyRange::bound(&first, &last, None, None)?.into())
}

fn seal(value: &impl Serialize) -> JsValue {
    let body = attune_messages::encode(value);
    let record = [&[RECORD_VERSION][..], &crc32fast::hash(&body).to_le_bytes(), &body].concat();
    Uint8Array::from(&record[..]).into()
}

/// The records that could be read, and why any others could not. Those are left in the store.
pub struct Found<T> {
    pub intact: Vec<T>,
    pub problem: Option<Problem>,
}

fn unseal<T: DeserializeOwned>(records: Vec<JsValue>) -> Found<T> {
    let mut found = Found { intact: Vec::new(), problem: None };
    for record in records {
        let bytes = Uint8Array::new(&record).to_vec();
        let value = match &bytes[..] {
            [RECORD_VERSION, a, b, c, d, body @ ..]
                if crc32fast::hash(body).to_le_bytes() == [*a, *b, *c, *d] =>
            {
                attune_messages::decode(body)
            }
            _ => None,
        };
        match (value, bytes.first()) {
            (Some(value), _) => found.intact.push(value),
            (None, Some(&version)) if version > RECORD_VERSION => {
                found.problem = Some(NEWER.into())
            }
            (None, _) => found.problem = Some(DAMAGED.into()),
        }
    }
    found
}

const NEWER: &str = "Some saved data is from a newer version of Attune, and was left untouched. \
                     Reload the page to update.";
const DAMAGED: &str = "A saved take or profile is damaged and was skipped. The others are intact.";
const NOT_SAVED: &str =
    "New takes last until you close this page; export your profile to keep them.";

fn explain(error: idb::Error) -> Problem {
    match &error {
        idb::Error::DomException(exception) if exception.name() == "VersionError" => NEWER.into(),
        _ => format!("This browser is blocking storage, as private windows may. {NOT_SAVED}"),
    }
}

async fn read<T: DeserializeOwned>(
    name: &str,
    keys: impl Fn() -> Result<Option<Query>, idb::Error>,
) -> Result<Found<T>, Problem> {
    let database = open().await.map_err(explain)?;
    let records = async {
        let store = database.transaction(&[name], TransactionMode::ReadOnly)?.object_store(name)?;
        store.get_all(keys()?, None)?.await
    };
    let records = records.await;
    database.close();
    records.map(unseal).map_err(explain)
}

/// A change to the object stores of profiles and of takes.
type Change<'a> = &'a dyn Fn(&ObjectStore, &ObjectStore) -> Result<(), idb::Error>;

/// Makes all of the changes, or none.
async fn write(change: Change<'_>) -> Result<(), Problem> {
    reconnecting(async || commit(change).await).await
}

async fn commit(change: Change<'_>) -> Result<(), Problem> {
    let database = open().await.map_err(explain)?;
    let committed = async {
        let mut transaction =
            database.transaction(&[PROFILES, TAKES], TransactionMode::ReadWrite)?;
        if let Err(error) =
            change(&transaction.object_store(PROFILES)?, &transaction.object_store(TAKES)?)
        {
            return transaction.abort().and(Err(error));
        }
        // Awaiting the transaction would end at its first error, before the abort that follows.
        let (sender, mut outcomes) = mpsc::unbounded();
        let on_abort = sender.clone();
        transaction.on_abort(move |_| drop(on_abort.unbounded_send(false)));
        transaction.on_complete(move |_| drop(sender.unbounded_send(true)));
        Ok::<_, idb::Error>(outcomes.recv().await.unwrap_or(false))
    };
    let is_saved = committed.await.unwrap_or(false);
    database.close();
    is_saved.then_some(()).ok_or_else(|| {
        format!("The browser's storage is full, so the last change was not saved. {NOT_SAVED}")
    })
}

fn put_profile(profiles: &ObjectStore, profile: &Profile) -> Result<(), idb::Error> {
    profiles.put(&seal(profile), Some(&profile.id.to_string().into())).map(drop)
}

pub async fn profiles() -> Result<Found<Profile>, Problem> {
    reconnecting(async || read(PROFILES, || Ok(None)).await).await
}

pub async fn takes(profile: ProfileId) -> Result<Found<Recorded>, Problem> {
    reconnecting(async || read(TAKES, || takes_of(profile).map(Some)).await).await
}

pub async fn words(profile: ProfileId) -> Result<Found<Words>, Problem> {
    reconnecting(async || read(TAKES, || Ok(Some(words_key(profile).into()))).await).await
}

pub async fn save_words(profile: &Profile, words: &Words) -> Result<(), Problem> {
    write(&|profiles, takes| {
        put_profile(profiles, profile)?;
        takes.put(&seal(words), Some(&words_key(profile.id))).map(drop)
    })
    .await
}

/// Stores the profile, adds takes to it and removes one.
pub async fn save(
    profile: &Profile,
    added: &[Rc<Recorded>],
    removed: Option<TakeId>,
) -> Result<(), Problem> {
    write(&|profiles, takes| {
        put_profile(profiles, profile)?;
        for take in added {
            takes.put(&seal(&**take), Some(&take_key(profile.id, take.id)))?;
        }
        removed.map(|id| takes.delete(take_key(profile.id, id))).transpose().map(drop)
    })
    .await
}

pub async fn delete_profile(id: ProfileId) -> Result<(), Problem> {
    write(&|profiles, takes| {
        takes.delete(takes_of(id)?)?;
        takes.delete(words_key(id))?;
        profiles.delete(JsValue::from(id.to_string())).map(drop)
    })
    .await
}

/// Removes the whole database, whichever release wrote it.
pub async fn erase() -> Result<(), Problem> {
    async { idb::Factory::new()?.delete(DATABASE)?.await }.await.map_err(explain)
}
