//! Files to and from the visitor's disk.

use super::{document, settled};
use attune_messages::{Bytes, MAX_FILE_BYTES, Problem};
use gloo_timers::callback::Timeout;
use js_sys::{Array, Uint8Array};
use wasm_bindgen::prelude::*;
use web_sys::{Blob, BlobPropertyBag, File, FileList, HtmlAnchorElement, Url};

/// Long enough for a download to have begun.
const LINK_LIFE_MS: u32 = 60_000;

pub fn listed(list: Option<FileList>) -> Vec<File> {
    list.map_or_else(Vec::new, |list| (0..list.length()).filter_map(|i| list.get(i)).collect())
}

/// A file's name without its extension.
pub fn stem(name: &str) -> &str {
    name.rsplit_once('.').map_or(name, |(stem, _)| stem)
}

pub fn check_size(file: &Blob) -> Result<(), Problem> {
    if file.size() > MAX_FILE_BYTES as f64 {
        let limit = MAX_FILE_BYTES >> 20;
        return Err(format!("The file is larger than the page's limit of {limit} MiB. Split it."));
    }
    Ok(())
}

pub async fn read(file: &Blob) -> Result<Bytes, Problem> {
    check_size(file)?;
    let buffer: JsValue = settled(file.array_buffer())
        .await
        .map_err(|_| "It could not be read. Choose files, not a folder.")?;
    Ok(Uint8Array::new(&buffer).to_vec().into())
}

/// An address within this page, to be revoked after use.
pub fn object_url(bytes: &[u8], mime: &str) -> Result<String, JsValue> {
    let options = BlobPropertyBag::new();
    options.set_type(mime);
    let parts = Array::of1(&Uint8Array::from(bytes));
    Url::create_object_url_with_blob(&Blob::new_with_u8_array_sequence_and_options(
        &parts, &options,
    )?)
}

pub fn save(name: &str, bytes: &[u8]) -> Result<(), Problem> {
    let offer = || -> Result<(), JsValue> {
        let url = object_url(bytes, "application/octet-stream")?;
        let link: HtmlAnchorElement = document().create_element("a")?.unchecked_into();
        link.set_href(&url);
        link.set_download(name);
        link.click();
        Timeout::new(LINK_LIFE_MS, move || drop(Url::revoke_object_url(&url))).forget();
        Ok(())
    };
    offer()
        .map_err(|_| "The browser would not save the file. Allow downloads for this page.".into())
}
