//! Printing an answer as text or as JSON.

use std::io::{self, Write};

use serde_json::Value;

use super::Context;

/// An answer in JSON, and in text.
pub(super) type Shown = anyhow::Result<(Value, String)>;

impl Context {
    pub(super) fn print(&self, json: &Value, text: &str) -> anyhow::Result<()> {
        match self.json {
            true => writeln!(io::stdout(), "{json}")?,
            false => writeln!(io::stdout(), "{}", text.trim_end())?,
        }
        Ok(())
    }
}

/// Rows under their headings, in columns.
pub(super) fn table<const N: usize>(
    headings: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> String {
    let rows: Vec<[String; N]> = [headings.map(String::from)]
        .into_iter()
        .chain(rows)
        .collect();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: [usize; N] = std::array::from_fn(|column| width(column).unwrap_or(0));
    let line = |row: &[String; N]| {
        let cells = row
            .iter()
            .zip(widths)
            .map(|(cell, w)| format!("{cell:w$}  "));
        cells.collect::<String>().trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}
