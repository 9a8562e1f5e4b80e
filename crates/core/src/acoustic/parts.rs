//! A model is a set of files, so that a page can fetch each when it is first needed.

use super::{AcousticModel, GmmScorer};
use crate::{Error, ErrorKind, Result};
use attune_base::store;
use std::any::{Any, TypeId};
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

type Parsed = BTreeMap<(String, TypeId), Arc<dyn Any + Send + Sync>>;

/// A part's bytes, or `None` once [`Parts::consume`] has freed them.
type File = Option<Arc<Cow<'static, [u8]>>>;

/// The acoustic model, and whichever other parts have been supplied. A part called `name` is the
/// file `name.attune` of a model folder, and is parsed on first use.
pub struct Parts {
    id: u32,
    acoustic: AcousticModel,
    /// It takes megabytes, and the large families have no use for it.
    scorer: OnceLock<GmmScorer>,
    files: BTreeMap<String, Mutex<File>>,
    parsed: Mutex<Parsed>,
    consuming: Mutex<()>,
}

impl Parts {
    pub const EXTENSION: &str = "attune";
    pub const ACOUSTIC: &str = "acoustic";
    pub const LANGUAGE: &str = "language";
    pub const SPELLING: &str = "spelling";

    pub fn new(acoustic_file: &[u8]) -> Result<Self> {
        let acoustic = AcousticModel::from_bytes(acoustic_file)?;
        Ok(Self {
            id: store::checksum(acoustic_file)?,
            scorer: OnceLock::new(),
            acoustic,
            files: BTreeMap::new(),
            parsed: Mutex::default(),
            consuming: Mutex::default(),
        })
    }

    /// Identifies the acoustic model. Whatever is learnt from it records this number.
    pub fn id(&self) -> u32 {
        self.id
    }

    pub fn acoustic(&self) -> &AcousticModel {
        &self.acoustic
    }

    pub fn scorer(&self) -> &GmmScorer {
        self.scorer.get_or_init(|| GmmScorer::new(&self.acoustic.gmm))
    }

    /// Adds or replaces a part, if its file is intact.
    pub fn insert(&mut self, name: &str, file: impl Into<Cow<'static, [u8]>>) -> Result<()> {
        let file = file.into();
        store::checksum(&file).map_err(|error| error.at(Self::file_name(name)))?;
        if self.files.insert(name.into(), Mutex::new(Some(Arc::new(file)))).is_some() {
            // Anything may have been derived from the old file. A consumed part cannot be parsed again.
            let is_consumed = |part: &str| self.file(part).is_ok_and(|file| file.is_none());
            self.parsed().retain(|(part, _), _| is_consumed(part));
        }
        Ok(())
    }

    pub fn has(&self, name: &str) -> bool {
        name == Self::ACOUSTIC || self.files.contains_key(name)
    }

    pub fn file_name(name: &str) -> String {
        format!("{name}.{}", Self::EXTENSION)
    }

    /// The part called `name`, as `parse` makes it. The result is kept for the next call.
    pub fn load<T: Any + Send + Sync>(
        &self,
        name: &str,
        parse: impl FnOnce(&[u8]) -> Result<T>,
    ) -> Result<Arc<T>> {
        self.derive(name, || self.parse(name, parse))
    }

    pub(crate) fn parse<T>(&self, name: &str, parse: impl FnOnce(&[u8]) -> Result<T>) -> Result<T> {
        let file = self.file(name)?.clone().ok_or_else(|| {
            let cause = "its bytes were freed once its family had read them";
            Error::new(ErrorKind::MissingPart, cause, "Add the part again")
        });
        file.and_then(|bytes| parse(&bytes)).map_err(|error| error.at(Self::file_name(name)))
    }

    /// As [`Parts::load`], for a large part with only one reader: its bytes are then freed.
    pub(crate) fn consume<T: Any + Send + Sync>(
        &self,
        name: &str,
        parse: impl FnOnce(&[u8]) -> Result<T>,
    ) -> Result<Arc<T>> {
        // Threads take turns, so that one does not free the bytes that another is about to parse.
        let _turn = self.consuming.lock().unwrap_or_else(PoisonError::into_inner);
        let value = self.load(name, parse)?;
        *self.file(name)? = None;
        Ok(value)
    }

    fn file(&self, name: &str) -> Result<MutexGuard<'_, File>> {
        let file = self.files.get(name).ok_or_else(|| {
            let cause = format!("the model has no {}", Self::file_name(name));
            Error::new(
                ErrorKind::MissingPart,
                cause,
                "Load that part, or train it with `attune train`",
            )
        })?;
        Ok(file.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// Something computed from the model once, and kept under `name` and its type.
    pub fn derive<T: Any + Send + Sync>(
        &self,
        name: &str,
        compute: impl FnOnce() -> Result<T>,
    ) -> Result<Arc<T>> {
        let key = (name.to_owned(), TypeId::of::<T>());
        if let Some(known) = self.parsed().get(&key).and_then(|known| known.clone().downcast().ok())
        {
            return Ok(known);
        }
        // The lock is not held here, because one part may be made from another.
        let value = Arc::new(compute()?);
        self.parsed().insert(key, value.clone());
        Ok(value)
    }

    /// Checks that a part was learnt from this model, given the [`Parts::id`] that it records.
    pub fn require_made_for(&self, id: u32) -> Result<()> {
        if id == self.id {
            return Ok(());
        }
        Err(Error::new(
            ErrorKind::Mismatch,
            "it was learnt for another acoustic model",
            "Use the files of one training run together",
        ))
    }

    fn parsed(&self) -> MutexGuard<'_, Parsed> {
        self.parsed.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_consumed_part_outlives_its_bytes_until_it_is_replaced() {
        let file: &[u8] = include_bytes!("../../tests/fixtures/toy-acoustic.attune");
        let mut parts = Parts::new(file).unwrap();
        let consume = |parts: &Parts, value: u8| *parts.consume("large", |_| Ok(value)).unwrap();
        parts.insert("large", file).and_then(|()| parts.insert("other", file)).unwrap();
        assert_eq!(consume(&parts, 1), 1);
        parts.insert("other", file).unwrap();
        assert_eq!(consume(&parts, 2), 1);
        let error = parts.load("large", |bytes| Ok(bytes.len())).unwrap_err();
        assert_eq!(error.kind, ErrorKind::MissingPart);
        parts.insert("large", file).unwrap();
        assert_eq!(consume(&parts, 3), 3);
    }
}
