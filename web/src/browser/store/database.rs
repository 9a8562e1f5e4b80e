//! Reads and transactions in IndexedDB.

use super::record::{Found, NEWER, Record, unseal};
use attune_messages::Problem;
use futures_channel::{mpsc, oneshot};
use gloo_timers::future::TimeoutFuture;
use idb::builder::ObjectStoreBuilder;
use idb::{Database, ObjectStore, Query, TransactionMode};
use std::cell::Cell;

const DATABASE: &str = "attune";
const DATABASE_VERSION: u32 = 1;
pub const PROFILES: &str = "profiles";
/// Every profile's takes, words, voice and transcripts. Its stored name is from when it held only takes.
pub const PROFILE_RECORDS: &str = "takes";
const RECONNECT_MS: u32 = 200;

const NOT_SAVED: &str = "New takes and transcripts last until you close this page; export your \
                         profile and download your text to keep them.";

/// Waits for all the work that was asked for earlier. The turn ends when the result is dropped.
/// Without turns, a write that was slow to connect could land on top of a later one.
async fn turn() -> oneshot::Sender<()> {
    thread_local!(static LATEST: Cell<Option<oneshot::Receiver<()>>> = const { Cell::new(None) });
    let (turn, ended) = oneshot::channel();
    if let Some(earlier) = LATEST.replace(Some(ended)) {
        let _ = earlier.await;
    }
    turn
}

/// Safari drops its connection to the database now and then, and a new one usually works.
async fn reconnecting<T>(attempt: impl AsyncFn() -> Result<T, Problem>) -> Result<T, Problem> {
    let _turn = turn().await;
    if let Ok(done) = attempt().await {
        return Ok(done);
    }
    TimeoutFuture::new(RECONNECT_MS).await;
    attempt().await
}

/// The database is opened for each use, so that it never blocks another tab.
async fn open() -> Result<Database, idb::Error> {
    Database::builder(DATABASE)
        .version(DATABASE_VERSION)
        .add_object_store(ObjectStoreBuilder::new(PROFILES))
        .add_object_store(ObjectStoreBuilder::new(PROFILE_RECORDS))
        .build()
        .await
}

fn explain(error: idb::Error) -> Problem {
    match &error {
        idb::Error::DomException(exception) if exception.name() == "VersionError" => NEWER.into(),
        _ => format!("This browser is blocking storage, as private windows may. {NOT_SAVED}"),
    }
}

pub async fn read<T: Record>(
    name: &str,
    keys: impl Fn() -> Result<Option<Query>, idb::Error>,
) -> Result<Found<T>, Problem> {
    let attempt = async || {
        let database = open().await.map_err(explain)?;
        let records = async {
            let transaction = database.transaction(&[name], TransactionMode::ReadOnly)?;
            transaction.object_store(name)?.get_all(keys()?, None)?.await
        };
        let records = records.await;
        database.close();
        records.map(unseal).map_err(explain)
    };
    reconnecting(attempt).await
}

/// A change to the two object stores: [`PROFILES`] and [`PROFILE_RECORDS`].
pub type Change<'a> = &'a dyn Fn(&ObjectStore, &ObjectStore) -> Result<(), idb::Error>;

/// Makes all of the changes, or none.
pub async fn write(change: Change<'_>) -> Result<(), Problem> {
    reconnecting(async || commit(change).await).await
}

async fn commit(change: Change<'_>) -> Result<(), Problem> {
    let database = open().await.map_err(explain)?;
    let committed = async {
        let mut transaction =
            database.transaction(&[PROFILES, PROFILE_RECORDS], TransactionMode::ReadWrite)?;
        if let Err(error) = change(
            &transaction.object_store(PROFILES)?,
            &transaction.object_store(PROFILE_RECORDS)?,
        ) {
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

/// Removes the whole database, whichever release wrote it.
pub async fn erase() -> Result<(), Problem> {
    let _turn = turn().await;
    async { idb::Factory::new()?.delete(DATABASE)?.await }.await.map_err(explain)
}
