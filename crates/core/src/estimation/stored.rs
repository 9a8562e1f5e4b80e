//! What training learns about speakers, in its stored form.

use crate::acoustic::Parts;
use crate::{Error, ErrorKind, Result};
use attune_base::store::{Quantised, Stored};
use nalgebra::DMatrix;
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use std::any::Any;
use std::sync::Arc;

/// Far above anything learnt, and low enough that products of stored values stay finite.
const LARGEST_VALUE: f32 = 1e6;

/// The contents of a part that is learnt from one acoustic model.
pub trait Learnt: Serialize + DeserializeOwned {
    const KIND: &'static str;
    const VERSION: u16 = 1;
    /// The type that it is unpacked into for use.
    type Ready: Any + Send + Sync;

    /// Returns `None` if its shapes do not fit each other and the model.
    fn unpack(self, parts: &Parts) -> Option<Self::Ready>;

    /// As [`Stored::from_earlier`].
    fn from_earlier(_version: u16, _plain: &[u8]) -> Option<Result<Self, String>> {
        None
    }

    fn into_file(self, parts: &Parts) -> Vec<u8> {
        PartFile { model: parts.id(), contents: self }.to_bytes()
    }

    fn load(parts: &Parts, name: &str) -> Result<Arc<Self::Ready>> {
        parts.load(name, |bytes| {
            let file = PartFile::<Self>::from_bytes(bytes)?;
            parts.require_made_for(file.model)?;
            file.contents.unpack(parts).ok_or_else(damaged)
        })
    }
}

pub(crate) fn damaged() -> Error {
    Error::new(
        ErrorKind::Malformed,
        "the speaker basis does not fit the acoustic model",
        "Download or train it again",
    )
}

#[derive(Serialize, Deserialize)]
struct PartFile<T> {
    model: u32,
    contents: T,
}

impl<T: Learnt> Stored for PartFile<T> {
    const KIND: &'static str = T::KIND;
    const VERSION: u16 = T::VERSION;

    fn from_earlier(version: u16, plain: &[u8]) -> Option<Result<Self, String>> {
        let (model, rest) = postcard::take_from_bytes(plain).ok()?;
        Some(T::from_earlier(version, rest)?.map(|contents| Self { model, contents }))
    }

    /// Shapes depend on the acoustic model, so [`Learnt::unpack`] checks them.
    fn check(&self) -> Result<(), String> {
        Ok(())
    }
}

/// A matrix whose rows are each rounded to a grid of their own.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Rounded(Quantised);

impl Rounded {
    pub fn new(matrix: &DMatrix<f32>, step: f32) -> Self {
        Self(Quantised::new(matrix.as_slice(), matrix.nrows(), step))
    }

    /// Stores each row at 256 levels.
    pub fn finely(matrix: &DMatrix<f32>) -> Self {
        Self::new(matrix, 0.0)
    }

    pub fn rows(&self) -> usize {
        self.0.columns()
    }

    /// The matrix, if it has this many columns and sane values.
    pub fn with_columns(&self, columns: usize) -> Option<DMatrix<f32>> {
        let values = self.0.has_shape(columns, self.rows()).then(|| self.0.values())?;
        Exact { rows: self.rows(), values }.with_columns(columns)
    }

    pub fn with_shape(&self, rows: usize, columns: usize) -> Option<DMatrix<f32>> {
        self.with_columns(columns).filter(|matrix| matrix.nrows() == rows)
    }
}

/// A small matrix, kept as it is.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Exact {
    rows: usize,
    values: Vec<f32>,
}

impl Exact {
    pub fn new(matrix: &DMatrix<f32>) -> Self {
        Self { rows: matrix.nrows(), values: matrix.as_slice().to_vec() }
    }

    /// The matrix, if it has this many columns and sane values.
    pub fn with_columns(&self, columns: usize) -> Option<DMatrix<f32>> {
        let is_sound = self.rows.checked_mul(columns) == Some(self.values.len())
            && self.values.iter().all(|value| value.abs() < LARGEST_VALUE);
        is_sound.then(|| DMatrix::from_column_slice(self.rows, columns, &self.values))
    }

    pub fn with_shape(&self, rows: usize, columns: usize) -> Option<DMatrix<f32>> {
        self.with_columns(columns).filter(|matrix| matrix.nrows() == rows)
    }
}
