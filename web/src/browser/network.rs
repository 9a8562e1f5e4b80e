//! Downloads from the page's own folder. Nothing is ever sent.

use super::{offline, property, settled, window};
use attune_messages::Problem;
use js_sys::{Array, Uint8Array};
use serde::de::DeserializeOwned;
use wasm_bindgen::prelude::*;
use web_sys::{Blob, ReadableStreamDefaultReader, Response};

/// Downloads and joins some files, each given with its size, and calls `progress` with the bytes
/// received so far. The result is a blob, since WebAssembly's memory never shrinks.
pub async fn download(
    files: &[(String, usize)],
    progress: &dyn Fn(usize),
) -> Result<Blob, Problem> {
    let _awake = offline::keep_awake();
    let (pieces, mut done) = (Array::new(), 0);
    for (path, size) in files {
        let received = append(path, &pieces, &|bytes| progress(done + bytes)).await;
        // A body of another size was cut off, which some browsers do not report.
        done += received.ok().filter(|bytes| bytes == size).ok_or_else(|| failed(path))?;
    }
    join(&pieces)
}

/// As [`download`], for files in the browser's cache. They become blobs without being read here.
pub async fn kept(files: &[(String, usize)]) -> Result<Blob, Problem> {
    let pieces = Array::new();
    for (path, size) in files {
        pieces.push(&blob(path, *size).await?.into());
    }
    join(&pieces)
}

fn join(blobs: &Array) -> Result<Blob, Problem> {
    Blob::new_with_blob_sequence(blobs).map_err(|_| failed("the model"))
}

/// Downloads a file onto the end of `pieces`, and returns its size.
async fn append(path: &str, pieces: &Array, progress: &dyn Fn(usize)) -> Result<usize, JsValue> {
    let body = respond(path).await?.body().ok_or(JsValue::NULL)?;
    let reader: ReadableStreamDefaultReader = body.get_reader().unchecked_into();
    let mut received = 0;
    loop {
        let chunk: JsValue = settled(reader.read()).await?;
        if property(&chunk, "done").is_truthy() {
            return Ok(received);
        }
        let piece: Uint8Array = property(&chunk, "value").unchecked_into();
        received += piece.length() as usize;
        pieces.push(&Blob::new_with_u8_array_sequence(&Array::of1(&piece))?.into());
        progress(received);
    }
}

pub async fn blob(path: &str, expected: usize) -> Result<Blob, Problem> {
    let _awake = offline::keep_awake();
    let body = async { settled::<Blob>(respond(path).await?.blob()?).await }.await;
    body.ok().filter(|blob| blob.size() == expected as f64).ok_or_else(|| failed(path))
}

pub async fn json<T: DeserializeOwned>(path: &str) -> Result<T, Problem> {
    let value = async { settled::<JsValue>(respond(path).await?.json()?).await };
    let value = value.await.map_err(|_| failed(path))?;
    serde_wasm_bindgen::from_value(value).map_err(|_| failed(path))
}

async fn respond(path: &str) -> Result<Response, JsValue> {
    let response: Response = settled(window().fetch_with_str(path)).await?;
    if response.ok() { Ok(response) } else { Err(JsValue::NULL) }
}

fn failed(path: &str) -> Problem {
    format!("The download of {path} failed. Check your connection and try again.")
}
