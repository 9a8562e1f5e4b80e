//! A Whisper as Hugging Face's `transformers` saves it: a configuration, tensors and tokens.

mod config;
mod tensors;
mod tokens;

pub use config::Config;
pub use tensors::Tensors;
pub use tokens::Tokens;

use super::source::{PUBLISHED, hex};
use attune_core::{Error, ErrorKind, Result};
use ring::digest::{Context, SHA256};
use serde::de::DeserializeOwned;
use std::path::Path;
use std::{fs, io};

pub struct Checkpoint {
    /// What the converted parts, fitted weights and learnt voices know this network by.
    pub name: String,
    pub config: Config,
    pub tensors: Tensors,
}

impl Checkpoint {
    /// Reads every weight once, to name the network.
    pub fn open(folder: &Path) -> Result<(Self, Tokens)> {
        let config = Config::read(folder)?;
        let (tensors, tokens) = (Tensors::of_folder(folder)?, Tokens::read(folder, &config)?);
        Ok((Self { name: name(&config, &tensors, &tokens)?, config, tensors }, tokens))
    }
}

/// The name follows from all that the network computes with, and not from how that is stored. So a
/// copy of a published model gets that model's name, and a fine-tune of it never does.
fn name(config: &Config, tensors: &Tensors, tokens: &Tokens) -> Result<String> {
    let mut digest = Context::new(&SHA256);
    let heads = [config.encoder_attention_heads, config.decoder_attention_heads];
    let mut add_numbers = |numbers: &[usize]| {
        numbers.iter().for_each(|&number| digest.update(&(number as u64).to_le_bytes()));
    };
    add_numbers(&[&heads[..], &[tokens.end], &tokens.controls].concat());
    tokens.texts.iter().for_each(|(&number, text)| add_numbers(&[number, text.len()]));
    tokens.texts.values().for_each(|text| digest.update(text));
    tensors.add_to(&mut digest)?;
    let fingerprint = &hex(digest)[..16];
    let published = PUBLISHED.iter().find(|model| model.fingerprint == fingerprint);
    Ok(published.map_or_else(|| format!("whisper-{fingerprint}"), |model| model.name.into()))
}

/// Returns `None` if the folder has no such file.
fn read_json<T: DeserializeOwned>(folder: &Path, file: &str) -> Result<Option<T>> {
    let path = folder.join(file);
    let bytes = match fs::read(&path) {
        Err(why) if why.kind() == io::ErrorKind::NotFound => return Ok(None),
        read => read.map_err(|why| unreadable(&path, &why))?,
    };
    let json = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
    serde_json::from_slice(json).map_err(|why| damaged(&path, format!("it is damaged ({why})")))
}

pub fn unreadable(path: &Path, why: &io::Error) -> Error {
    let cause = format!("it cannot be read ({why})");
    Error::new(ErrorKind::Io, cause, "Check the path and its permissions").at(path.display())
}

fn damaged(path: &Path, cause: impl Into<String>) -> Error {
    Error::new(ErrorKind::Malformed, cause, "Download or save it again").at(path.display())
}

fn mismatched(path: &Path, cause: impl Into<String>) -> Error {
    let remedy = "Use the configuration, weights and tokeniser of one checkpoint together";
    Error::new(ErrorKind::Mismatch, cause, remedy).at(path.display())
}
