//! Files of `key value` lines.

use super::read_text;
use attune_core::{Error, ErrorKind, Result, text::content_lines};
use rustc_hash::FxHashMap;
use std::path::{Path, PathBuf};

const MAX_ROWS: usize = 2_000_000;

pub(super) struct Row {
    pub line: usize,
    pub key: String,
    pub value: String,
}

pub(super) struct Table {
    pub path: PathBuf,
    pub rows: Vec<Row>,
    index: FxHashMap<String, usize>,
}

/// The file called `name`, gzipped or with the extension that Notepad adds.
pub(super) fn find(dir: &Path, name: &str) -> Option<PathBuf> {
    ["", ".gz", ".txt"].iter().map(|end| dir.join(format!("{name}{end}"))).find(|p| p.is_file())
}

impl Table {
    pub fn read(path: PathBuf) -> Result<Self> {
        let text = read_text(&path)?;
        if content_lines(&text).nth(MAX_ROWS).is_some() {
            let cause = format!("there are more than {MAX_ROWS} entries");
            let error = Error::new(ErrorKind::OverLimit, cause, "Use a part of the corpus");
            return Err(error.at(path.display()));
        }
        let mut table = Self { path, rows: Vec::new(), index: FxHashMap::default() };
        for (line, content) in content_lines(&text) {
            let (key, value) = content.split_once(char::is_whitespace).unwrap_or((content, ""));
            let row = Row { line, key: key.to_owned(), value: value.trim().to_owned() };
            if let Some(first) = table.get(key) {
                let cause = format!("\"{key}\" is already on line {}", first.line);
                return Err(table.error(&row, cause, "Give each line its own id"));
            }
            table.index.insert(row.key.clone(), table.rows.len());
            table.rows.push(row);
        }
        Ok(table)
    }

    pub fn get(&self, key: &str) -> Option<&Row> {
        self.index.get(key).map(|&at| &self.rows[at])
    }

    /// The row for `key`, which `row` of `source` refers to.
    pub fn lookup(&self, key: &str, source: &Table, row: &Row) -> Result<&Row> {
        self.get(key).ok_or_else(|| {
            let cause = format!("\"{key}\" is not in {}", self.path.display());
            source.error(row, cause, "Add it there, or remove this line")
        })
    }

    pub fn error(&self, row: &Row, cause: impl Into<String>, remedy: &str) -> Error {
        let place = format!("{}: line {}", self.path.display(), row.line);
        Error::new(ErrorKind::Malformed, cause, remedy).at(place)
    }
}
