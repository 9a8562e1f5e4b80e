//! Results as tables, CSV, JSON and plots. Users' text stays text in all of them.

mod plot;
mod table;

pub use plot::{Plot, Series};
pub use table::Table;

use attune_core::Result;
use attune_train::data::write_output;
use std::path::Path;

pub fn write_json(path: &Path, value: &impl serde::Serialize) -> Result<()> {
    let text = serde_json::to_string_pretty(value).expect("reports have only string keys");
    write_output(path, (text + "\n").as_bytes())
}
