//! The tensors of safetensors files, each read only when it is wanted.

use super::{damaged, mismatched, read_json, unreadable};
use attune_core::{Error, ErrorKind, Result};
use ring::digest::Context;
use safetensors::Dtype;
use safetensors::tensor::Metadata;
use serde::Deserialize;
use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// The format's own limit, in bytes.
const LONGEST_HEADER: u64 = 100_000_000;
/// The parts refuse a weight of this size, which no trained network comes near.
const LARGEST_WEIGHT: f32 = 1e4;

pub struct Tensors {
    /// The folder or file that errors name.
    place: PathBuf,
    by_name: BTreeMap<String, Tensor>,
}

struct Tensor {
    shard: Rc<Shard>,
    first_byte: u64,
    dtype: Dtype,
    shape: Vec<usize>,
}

struct Shard {
    path: PathBuf,
    file: File,
}

#[derive(Deserialize)]
struct ShardIndex {
    weight_map: BTreeMap<String, PathBuf>,
}

impl Tensors {
    pub const FILE: &str = "model.safetensors";

    pub(super) fn of_folder(folder: &Path) -> Result<Self> {
        let mut tensors = Self { place: folder.into(), by_name: BTreeMap::new() };
        for path in shards(folder)?.iter().map(|name| folder.join(name)) {
            let file = File::open(&path).map_err(|why| unreadable(&path, &why))?;
            let length = file.metadata().map_err(|why| unreadable(&path, &why))?.len();
            let needed = tensors.add(Shard { path: path.clone(), file }, Some)?;
            if length < needed {
                let cause = format!("it is cut short, at {length} of {needed} bytes");
                return Err(damaged(&path, cause));
            }
        }
        Ok(tensors)
    }

    /// Opens a file that may hold only some ranges of the original. `position` tells where a byte of
    /// the original is, if it is there.
    pub fn of_file(path: &Path, file: File, position: impl Fn(u64) -> Option<u64>) -> Result<Self> {
        let mut tensors = Self { place: path.into(), by_name: BTreeMap::new() };
        tensors.add(Shard { path: path.into(), file }, position).map(|_| tensors)
    }

    /// Returns the length that the shard's header promises.
    fn add(&mut self, shard: Shard, position: impl Fn(u64) -> Option<u64>) -> Result<u64> {
        let ((header_length, index), shard) = (shard.header()?, Rc::new(shard));
        for (name, info) in index.tensors() {
            let Some(first_byte) = position(header_length + info.data_offsets.0 as u64) else {
                continue;
            };
            // A bare `WhisperModel` is saved without the prefix.
            let name = name.strip_prefix("model.").unwrap_or(&name).to_owned();
            let (shard, dtype, shape) = (shard.clone(), info.dtype, info.shape.clone());
            self.by_name.insert(name, Tensor { shard, first_byte, dtype, shape });
        }
        Ok(header_length + index.data_len() as u64)
    }

    /// Fails if any tensor's name begins with `prefix`.
    pub fn require_none_of(&self, prefix: &str) -> Result<()> {
        match self.by_name.keys().find(|name| name.starts_with(prefix)) {
            Some(name) => Err(mismatched(&self.place, format!("its configuration has no {name}"))),
            None => Ok(()),
        }
    }

    /// A whole tensor, which must have this shape.
    pub fn values(&self, name: &str, shape: &[usize]) -> Result<Vec<f32>> {
        let tensor = self.find(name, shape)?;
        tensor.values(name, 0..shape.iter().product())
    }

    /// Some rows of a matrix of this shape, one after another.
    pub fn rows(&self, name: &str, shape: [usize; 2], rows: &[usize]) -> Result<Vec<f32>> {
        let (tensor, width) = (self.find(name, &shape)?, shape[1]);
        let mut values = Vec::with_capacity(rows.len() * width);
        for row in rows {
            values.extend(tensor.values(name, row * width..(row + 1) * width)?);
        }
        Ok(values)
    }

    /// Adds the learnt weights as 32-bit floats, in the order of their names.
    pub(super) fn add_to(&self, digest: &mut Context) -> Result<()> {
        const VALUES_AT_ONCE: usize = 1 << 20;
        // The output layer repeats the embedding, and the encoder's positions are sinusoids.
        let is_learnt =
            |name: &str| !matches!(name, "proj_out.weight" | "encoder.embed_positions.weight");
        for (name, tensor) in self.by_name.iter().filter(|(name, _)| is_learnt(name)) {
            let count = tensor.shape.iter().product();
            for first in (0..count).step_by(VALUES_AT_ONCE) {
                digest.update(&tensor.widened(name, first..count.min(first + VALUES_AT_ONCE))?);
            }
        }
        Ok(())
    }

    fn find(&self, name: &str, shape: &[usize]) -> Result<&Tensor> {
        let cause = match self.by_name.get(name) {
            Some(tensor) if tensor.shape == shape => return Ok(tensor),
            Some(Tensor { shape: found, .. }) => {
                format!("{name} has the shape {found:?}, and its configuration says {shape:?}")
            }
            None => format!("its weights lack {name}"),
        };
        Err(mismatched(&self.place, cause))
    }
}

/// The names of the files that hold a folder's weights.
fn shards(folder: &Path) -> Result<BTreeSet<PathBuf>> {
    let has = |file: &str| folder.join(file).exists();
    if has(Tensors::FILE) {
        return Ok([Tensors::FILE.into()].into());
    }
    let index: Option<ShardIndex> = read_json(folder, "model.safetensors.index.json")?;
    index.map(|index| index.weight_map.into_values().collect()).ok_or_else(|| {
        let (cause, remedy) = match has("pytorch_model.bin") || has("pytorch_model.bin.index.json")
        {
            true => (
                "its weights are only in PyTorch's own format",
                "Load it with `transformers` and call `save_pretrained`, which writes safetensors",
            ),
            false => ("it has no model.safetensors", "Download the whole checkpoint"),
        };
        Error::new(ErrorKind::Unsupported, cause, remedy).at(folder.display())
    })
}

impl Shard {
    fn read(&self, first_byte: u64, length: usize) -> Result<Vec<u8>> {
        let (mut file, mut bytes) = (&self.file, Vec::with_capacity(length));
        let read = file.seek(SeekFrom::Start(first_byte));
        let read = read.and_then(|_| file.take(length as u64).read_to_end(&mut bytes));
        match read.map_err(|why| unreadable(&self.path, &why))? == length {
            true => Ok(bytes),
            false => Err(damaged(&self.path, "it is cut short")),
        }
    }

    /// The header's length in bytes, and what it says.
    fn header(&self) -> Result<(u64, Metadata)> {
        let start: [u8; 8] = self.read(0, 8)?.try_into().expect("eight bytes were read");
        if start == *b"version " {
            let cause = "it is a Git LFS pointer, and not the weights";
            let error = Error::new(ErrorKind::Malformed, cause, "Run `git lfs pull` in its folder");
            return Err(error.at(self.path.display()));
        }
        let length = u64::from_le_bytes(start);
        if length > LONGEST_HEADER {
            return Err(damaged(&self.path, "it is not a safetensors file"));
        }
        let index = serde_json::from_slice(&self.read(8, length as usize)?)
            .map_err(|why| damaged(&self.path, format!("its header is damaged ({why})")))?;
        Ok((8 + length, index))
    }
}

impl Tensor {
    fn values(&self, name: &str, range: Range<usize>) -> Result<Vec<f32>> {
        let bytes = self.widened(name, range)?;
        let values = Vec::from_iter(bytes.as_chunks().0.iter().map(|&x| f32::from_le_bytes(x)));
        match values.iter().find(|value| value.is_nan() || value.abs() >= LARGEST_WEIGHT) {
            Some(value) => Err(damaged(&self.shard.path, format!("{name} holds {value:e}"))),
            None => Ok(values),
        }
    }

    /// Some of the values, as the bytes of 32-bit floats.
    fn widened(&self, name: &str, range: Range<usize>) -> Result<Vec<u8>> {
        let read = |size: usize| {
            self.shard.read(self.first_byte + (range.start * size) as u64, range.len() * size)
        };
        let widen: fn(u16) -> f32 = match self.dtype {
            Dtype::F32 => return read(4),
            Dtype::F16 => from_half,
            Dtype::BF16 => |bits| f32::from_bits(u32::from(bits) << 16),
            other => {
                let cause = format!("{name} is stored as {other:?}");
                let remedy = "Save the model with weights of float32, float16 or bfloat16";
                let error = Error::new(ErrorKind::Unsupported, cause, remedy);
                return Err(error.at(self.shard.path.display()));
            }
        };
        let narrow = read(2)?;
        let wide = narrow.as_chunks().0.iter().map(|&x| widen(u16::from_le_bytes(x)).to_le_bytes());
        Ok(Vec::from_iter(wide).into_flattened())
    }
}

/// From IEEE 754's binary16: a sign, five bits of exponent and ten of fraction.
fn from_half(bits: u16) -> f32 {
    let (exponent, fraction) = (u32::from(bits >> 10 & 31), u32::from(bits & 1023));
    let magnitude = match exponent {
        0 => fraction as f32 / (1 << 24) as f32,
        31 => f32::from_bits(255 << 23 | fraction << 13),
        _ => f32::from_bits((exponent + 112) << 23 | fraction << 13),
    };
    if bits >> 15 == 1 { -magnitude } else { magnitude }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn halves_have_the_values_that_the_standard_gives_them() {
        let values = [0x3c00, 0xc100, 0x7bff, 0x0400, 0x0001, 0xfc00].map(from_half);
        assert_eq!(values, [1.0, -2.5, 65504.0, 0.5f32.powi(14), 0.5f32.powi(24), -f32::INFINITY]);
        assert!(from_half(0x7e00).is_nan());
    }
}
