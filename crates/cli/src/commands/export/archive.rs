//! Named arrays, written as NumPy's `.npz` and as a Kaldi text archive at once.

use attune_core::Result;
use attune_core::features::Frames;
use attune_train::data::{Draft, unwritable};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

pub struct Archive {
    /// The path that both files share, without an extension.
    path: PathBuf,
    npz: ZipWriter<BufWriter<Draft>>,
    ark: BufWriter<Draft>,
}

impl Archive {
    /// Starts `NAME.npz` and `NAME.ark`.
    pub fn create(folder: &Path, name: &str) -> Result<Self> {
        let path = folder.join(name);
        let create = |extension| Draft::create(&path.with_extension(extension)).map(BufWriter::new);
        let (npz, ark) = (ZipWriter::new(create("npz")?), create("ark")?);
        Ok(Self { path, npz, ark })
    }

    pub fn add_matrix(&mut self, key: &str, matrix: &Frames) -> Result<()> {
        // Kaldi's readers tell real numbers from whole ones by their decimal points.
        let row = |row: &[f32]| String::from_iter(row.iter().map(|value| format!(" {value:?}")));
        let rows = Vec::from_iter(matrix.rows().map(row)).join("\n");
        let (shape, values) = (format!("{}, {}", matrix.len(), matrix.dim()), matrix.values());
        let bytes = values.iter().flat_map(|value| value.to_le_bytes());
        self.add(key, &npy("<f4", &shape, bytes), &format!("[\n{rows} ]"))
    }

    pub fn add_integers(&mut self, key: &str, values: &[i32]) -> Result<()> {
        let bytes = values.iter().flat_map(|value| value.to_le_bytes());
        let text = Vec::from_iter(values.iter().map(i32::to_string)).join(" ");
        self.add(key, &npy("<i4", &format!("{},", values.len()), bytes), &text)
    }

    /// Returns both files, whole but not yet in their places.
    pub fn finish(self) -> Result<[Draft; 2]> {
        let Self { path, npz, ark } = self;
        let finish = || -> io::Result<_> { Ok([npz.finish()?.into_inner()?, ark.into_inner()?]) };
        finish().map_err(|why| unwritable(&path, &why))
    }

    fn add(&mut self, key: &str, npy: &[u8], text: &str) -> Result<()> {
        let mut write = || {
            self.npz.start_file(format!("{key}.npy"), SimpleFileOptions::default())?;
            self.npz.write_all(npy)?;
            writeln!(self.ark, "{key} {text}")
        };
        write().map_err(|why| unwritable(&self.path, &why))
    }
}

/// Version 1.0 of the format, whose header is padded so that the values begin at a multiple of 64.
fn npy(kind: &str, shape: &str, values: impl Iterator<Item = u8>) -> Vec<u8> {
    const MAGIC: &[u8] = b"\x93NUMPY\x01\x00";
    let fields = format!("{{'descr': '{kind}', 'fortran_order': False, 'shape': ({shape})}}");
    let width = (MAGIC.len() + 3 + fields.len()).next_multiple_of(64) - MAGIC.len() - 3;
    let header = format!("{fields:width$}\n");
    let mut file = [MAGIC, &(header.len() as u16).to_le_bytes(), header.as_bytes()].concat();
    file.extend(values);
    file
}
