use attune_core::Result;
use attune_core::text::inert_cell;
use attune_train::data::write_output;
use serde_json::{Map, Value};
use std::fmt;
use std::path::Path;

/// Displays as aligned Markdown, which reads as well in a terminal as in the docs.
pub struct Table {
    /// The headings first.
    rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(headings: &[impl ToString]) -> Self {
        Self { rows: vec![headings.iter().map(ToString::to_string).collect()] }
    }

    /// A row has one cell for each heading.
    pub fn push(&mut self, cells: impl IntoIterator<Item = String>) {
        self.rows.push(cells.into_iter().collect());
    }

    pub fn write_csv(&self, path: &Path) -> Result<()> {
        write_output(path, &self.csv())
    }

    /// Writes a list with an object for each row, whose keys are the headings.
    pub fn write_json(&self, path: &Path) -> Result<()> {
        let value =
            |cell: &String| cell.parse().map_or_else(|_| cell.as_str().into(), Value::Number);
        let object =
            |row: &Vec<_>| Map::from_iter(self.rows[0].iter().cloned().zip(row.iter().map(value)));
        super::write_json(path, &Vec::from_iter(self.rows[1..].iter().map(object)))
    }

    fn csv(&self) -> Vec<u8> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        for row in &self.rows {
            writer
                .write_record(row.iter().map(|cell| inert_cell(cell).into_owned()))
                .expect("rows are equally long");
        }
        writer.into_inner().expect("memory can be written")
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let column = |c: usize| self.rows.iter().map(move |row| &row[c]);
        let layout: Vec<(usize, bool)> = (0..self.rows[0].len())
            .map(|c| {
                let width = column(c).map(|cell| cell.chars().count()).fold(3, usize::max);
                (
                    width,
                    column(c).skip(1).all(|cell| cell.is_empty() || cell.parse::<f64>().is_ok()),
                )
            })
            .collect();
        let rule = layout
            .iter()
            .map(|&(width, numeric)| "-".repeat(width - 1) + if numeric { ":" } else { "-" })
            .collect();
        let line = |row: &Vec<String>| {
            let pad = |(cell, &(width, numeric)): (&String, &(usize, bool))| {
                if numeric { format!("{cell:>width$}") } else { format!("{cell:width$}") }
            };
            format!("| {} |", Vec::from_iter(row.iter().zip(&layout).map(pad)).join(" | "))
        };
        f.write_str(
            &Vec::from_iter([&self.rows[0], &rule].into_iter().chain(&self.rows[1..]).map(line))
                .join("\n"),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_stay_text_and_numbers_stay_numbers() {
        let mut table = Table::new(&["who", "gain"]);
        table.push(["=SUM(1,\"2\")".into(), "-1.5".into()]);
        assert_eq!(table.csv(), b"who,gain\n\"'=SUM(1,\"\"2\"\")\",-1.5\n");
    }
}
