//! Model folders and profiles on disk.

use crate::data::{files_within, read_bytes};
use attune_core::model::Parts;
use attune_core::recogniser::Profile;
use attune_core::store::{self, Stored};
use attune_core::{Error, ErrorKind, Result};
use std::fs;
use std::path::Path;

/// Every part in a model folder.
pub fn read_model(folder: &Path) -> Result<Parts> {
    let acoustic = folder.join(Parts::file_name(Parts::ACOUSTIC));
    if folder.exists() && !acoustic.exists() {
        let error = Error::new(
            ErrorKind::MissingPart,
            "this is not a model folder",
            "Give a folder that `attune train` wrote",
        );
        return Err(error.at(folder.display()));
    }
    let mut parts =
        Parts::new(&read_bytes(&acoustic)?).map_err(|error| error.at(acoustic.display()))?;
    for path in files_within(folder, 0)? {
        let is_part = path.extension() == Some(Parts::EXTENSION.as_ref()) && path != acoustic;
        if let Some(name) = path.file_stem().and_then(|name| name.to_str()).filter(|_| is_part) {
            parts.insert(name, read_volumes(&path)?).map_err(|error| error.at(folder.display()))?;
        }
    }
    Ok(parts)
}

/// In a site's model folder, a large part goes on in `NAME.attune.2` and so on.
fn read_volumes(first: &Path) -> Result<Vec<u8>> {
    let mut bytes = read_bytes(first)?;
    for volume in (2..).map(|number| first.with_added_extension(number.to_string())) {
        if !volume.exists() || store::checksum(&bytes).is_ok() {
            break;
        }
        bytes.extend(read_bytes(&volume)?);
    }
    Ok(bytes)
}

pub fn read_profile(path: &Path) -> Result<Profile> {
    Profile::from_bytes(&read_bytes(path)?).map_err(|error| error.at(path.display()))
}

pub fn create_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).map_err(|why| {
        Error::new(
            ErrorKind::Io,
            format!("the folder cannot be made ({why})"),
            "Choose one that you can write to",
        )
        .at(path.display())
    })
}
