//! LibriSpeech folders: `SPEAKER/CHAPTER/*.trans.txt` beside one audio file an utterance.

use super::{Utterance, files_within, speaker_in, table::Table};
use attune_core::Result;
use std::path::Path;

/// Deep enough for a folder of unpacked sets.
const MAX_DEPTH: usize = 4;
const EXTENSIONS: [&str; 7] = ["flac", "wav", "opus", "ogg", "mp3", "m4a", "sph"];

pub(super) fn read(dir: &Path) -> Result<Vec<Utterance>> {
    let mut utterances = Vec::new();
    let files = files_within(dir, MAX_DEPTH)?.into_iter();
    for path in files.filter(|path| path.to_string_lossy().ends_with(".trans.txt")) {
        let table = Table::read(path)?;
        for row in &table.rows {
            let named = |extension| table.path.with_file_name(format!("{}.{extension}", row.key));
            let found = EXTENSIONS.into_iter().map(named).find(|path| path.is_file());
            utterances.push(Utterance {
                id: row.key.clone(),
                speaker: speaker_in(&row.key).to_owned(),
                audio: found.unwrap_or_else(|| named(EXTENSIONS[0])),
                segment: None,
                text: row.value.clone(),
            });
        }
    }
    Ok(utterances)
}
