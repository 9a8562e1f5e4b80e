//! Intermediate results on disk, so that an interrupted run goes on where it stopped.

use crate::create_folder;
use crate::data::write_atomically;
use attune_core::Result;
use serde::{Serialize, de::DeserializeOwned};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

/// A folder of results, each valid for one set of inputs. It is only a cache: a file that is
/// damaged, or was made from other inputs or by another release, is computed again.
#[derive(Clone)]
pub struct Checkpoints {
    folder: Option<PathBuf>,
    inputs: u64,
}

impl Checkpoints {
    pub fn in_folder(folder: &Path) -> Result<Self> {
        create_folder(folder)?;
        Ok(Self { folder: Some(folder.into()), inputs: 0 }.depending_on(env!("CARGO_PKG_VERSION")))
    }

    /// Keeps nothing.
    pub fn none() -> Self {
        Self { folder: None, inputs: 0 }
    }

    /// The same folder, for results that also depend on `input`.
    #[must_use]
    pub fn depending_on(&self, input: impl Hash) -> Self {
        Self { folder: self.folder.clone(), inputs: fingerprint((self.inputs, input)) }
    }

    /// The saved result called `name`, or else `compute`'s, saved.
    pub fn step<T: Serialize + DeserializeOwned>(
        &self,
        name: &str,
        compute: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let Some(folder) = &self.folder else { return compute() };
        let path = folder.join(format!("{name}-{:016x}", self.inputs));
        if let Some(saved) = std::fs::read(&path).ok().and_then(|bytes| unpack(&bytes)) {
            return Ok(saved);
        }
        let value = compute()?;
        let mut bytes = postcard::to_allocvec(&value).expect("checkpoints have known lengths");
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        write_atomically(&path, &bytes)?;
        Ok(value)
    }
}

pub(crate) fn fingerprint(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

fn unpack<T: DeserializeOwned>(bytes: &[u8]) -> Option<T> {
    let (body, &checksum) = bytes.split_last_chunk()?;
    (crc32fast::hash(body) == u32::from_le_bytes(checksum))
        .then(|| postcard::from_bytes(body).ok())?
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_is_redone_only_for_new_inputs_or_a_damaged_file() {
        let folder = tempfile::tempdir().unwrap();
        let run = |input: &str, value: u32| {
            Checkpoints::in_folder(folder.path())
                .unwrap()
                .depending_on(input)
                .step("sum", || Ok(value))
        };
        assert_eq!(run("a", 1), Ok(1));
        assert_eq!(run("a", 2), Ok(1));
        let file = std::fs::read_dir(folder.path()).unwrap().next().unwrap().unwrap().path();
        assert_eq!(run("b", 3), Ok(3));
        std::fs::write(file, [9, 0, 0, 0, 0]).unwrap();
        assert_eq!(run("a", 4), Ok(4));
    }
}
