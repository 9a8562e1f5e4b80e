//! Downloads from the page's own folder. Nothing is ever sent.

use super::{offline, property, settled, window};
use attune_messages::Problem;
use js_sys::Uint8Array;
use serde::de::DeserializeOwned;
use wasm_bindgen::prelude::*;
use web_sys::{Blob, ReadableStreamDefaultReader, Response};

/// Joins some files, each given with its size, and calls `progress` with the bytes received so far.
/// The whole is allocated at once, because a growing buffer would leave WebAssembly's memory larger
/// for good.
pub async fn download(
    files: &[(String, usize)],
    progress: &dyn Fn(usize),
) -> Result<Vec<u8>, Problem> {
    let _awake = offline::keep_awake();
    let mut bytes = Vec::with_capacity(files.iter().map(|(_, size)| size).sum());
    for (path, size) in files {
        let expected = bytes.len() + size;
        // A body of another size was cut off, which some browsers do not report.
        if append(path, &mut bytes, progress).await.is_err() || bytes.len() != expected {
            return Err(failed(path));
        }
    }
    Ok(bytes)
}

async fn append(path: &str, bytes: &mut Vec<u8>, progress: &dyn Fn(usize)) -> Result<(), JsValue> {
    let body = respond(path).await?.body().ok_or(JsValue::NULL)?;
    let reader: ReadableStreamDefaultReader = body.get_reader().unchecked_into();
    loop {
        let chunk: JsValue = settled(reader.read()).await?;
        if property(&chunk, "done").is_truthy() {
            return Ok(());
        }
        bytes.extend(Uint8Array::new(&property(&chunk, "value")).to_vec());
        progress(bytes.len());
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
