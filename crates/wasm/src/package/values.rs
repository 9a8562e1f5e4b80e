//! Plain objects and errors as JavaScript sees them.

use attune_core::adapt::{Family, Method, Settings};
use attune_core::recogniser::OwnWords;
use attune_core::{Error, ErrorKind};
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use wasm_bindgen::prelude::*;

/// Thrown as an `Error` named `AttuneError`, with a `kind`.
pub struct Thrown(Error);

pub type Result<T> = std::result::Result<T, Thrown>;

impl From<Error> for Thrown {
    fn from(error: Error) -> Self {
        Self(error)
    }
}

impl std::fmt::Debug for Thrown {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

impl From<Thrown> for JsValue {
    fn from(Thrown(error): Thrown) -> Self {
        let thrown = js_sys::Error::new(&error.to_string());
        thrown.set_name("AttuneError");
        js_sys::Reflect::set(&thrown, &"kind".into(), &to_js(&error.kind)).unwrap_throw();
        thrown.into()
    }
}

pub fn to_js(value: &impl Serialize) -> JsValue {
    value.serialize(&serde_wasm_bindgen::Serializer::json_compatible()).unwrap_throw()
}

pub fn from_js<T: DeserializeOwned>(what: &str, value: JsValue) -> Result<T> {
    serde_wasm_bindgen::from_value(value).map_err(|error| {
        let cause = format!("the {what} cannot be used ({error})");
        Error::new(ErrorKind::InvalidOption, cause, "See the package's types").into()
    })
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct AdaptOptions {
    family: Option<String>,
    method: Option<String>,
    rank: Option<u32>,
    dim_rank: Option<u32>,
    prior_weight: Option<f32>,
}

#[derive(Deserialize)]
struct WordOptions {
    words: Option<String>,
    text: Option<String>,
}

/// Returns `known` with the `words` and `text` of the options added.
pub fn own_words(mut known: OwnWords, options: JsValue) -> Result<OwnWords> {
    let WordOptions { words, text } = from_js("options", options)?;
    add_words(&mut known, &words.unwrap_or_default(), &text.unwrap_or_default())?;
    Ok(known)
}

pub fn add_words(known: &mut OwnWords, list: &str, text: &str) -> Result<()> {
    if !list.trim().is_empty() {
        known.add_list(list)?;
    }
    if !text.trim().is_empty() {
        known.add_text(text)?;
    }
    Ok(())
}

pub fn family(name: Option<&str>) -> Result<&'static Family> {
    Ok(name.map_or(Ok(attune_core::adapt::FAMILIES[0]), Family::named)?)
}

pub fn choice(options: JsValue) -> Result<(&'static Family, &'static Method, Settings)> {
    let AdaptOptions { family: family_name, method, rank, dim_rank, prior_weight } =
        from_js("options", options)?;
    let family = family(family_name.as_deref())?;
    let method = family.method_or_default(method.as_deref())?;
    Ok((family, method, Settings { rank, dim_rank, prior_weight }))
}

#[derive(Serialize)]
pub struct Recognition<'a> {
    pub text: String,
    pub words: Vec<String>,
    pub phrase: Option<usize>,
    pub warnings: &'a [String],
}
