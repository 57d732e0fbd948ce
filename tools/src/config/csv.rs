//! Tables of numbers in CSV files, as spreadsheets and people save them.

use std::io::Read;
use std::path::Path;

use csv::{ReaderBuilder, StringRecord, Trim};
use tandem_wire::terms::Digits;

use super::source::read_text;
use super::value::{At, Problem, Result};

const MAX_MIB: u64 = 256;

/// How far down a title may push the header.
const HEADER_WITHIN: usize = 20;

/// A last line for the reader. It ends up inside a cell only if a quotation mark was left open.
const END: &str = "\n\u{1a}";

struct Header<const N: usize> {
    lines_above: usize,
    delimiter: u8,
    width: usize,
    /// Where each of the wanted columns is.
    places: [Option<usize>; N],
}

/// Calls `take` with the cells of each row, in the order of `columns`. The first `required` of
/// those must be in the header, and the others are empty if they are not.
pub(super) fn read<const N: usize>(
    key: &At<String>,
    folder: &Path,
    (columns, required): ([&str; N], usize),
    mut take: impl FnMut([&str; N]) -> std::result::Result<(), String>,
) -> Result<usize> {
    let name = key.get_ref();
    let text = read_text(&folder.join(name), MAX_MIB).map(|(text, _)| text);
    let text = text.map_err(|error| Problem::at(key, format!("{error:#}")))?;
    let header = find_header(&text, columns, required).ok_or_else(|| {
        let wanted = columns[..required].join(" and ");
        Problem::at(
            key,
            format!("{name} needs a header row that names {wanted}"),
        )
    })?;
    let first_line = header.lines_above + 2;
    let below = text.splitn(first_line, '\n').nth(first_line - 1);
    let below = below.unwrap_or_default();
    let mut reader = reader(header.delimiter).from_reader(below.as_bytes().chain(END.as_bytes()));
    let (mut row, mut rows) = (StringRecord::new(), 0);
    while reader
        .read_record(&mut row)
        .map_err(|error| Problem::at(key, error))?
    {
        if row.iter().all(is_blank) {
            continue;
        }
        header.cells(&row).and_then(&mut take).map_err(|why| {
            // The reader's place is that of any empty lines before the row.
            let from = row.position().and_then(|at| at.byte().try_into().ok());
            let parts = from.and_then(|from| below.split_at_checked(from));
            let (before, rest) = parts.unwrap_or_default();
            let empty = rest.len() - rest.trim_start_matches('\n').len();
            let line = first_line + before.matches('\n').count() + empty;
            Problem::at(key, format!("{name}, line {line}: {why}"))
        })?;
        rows += 1;
    }
    Ok(rows)
}

/// DOS ends a file with the character that ends [`END`].
fn is_blank(cell: &str) -> bool {
    matches!(cell.trim(), "" | "\u{1a}")
}

impl<const N: usize> Header<N> {
    fn cells<'a>(&self, row: &'a StringRecord) -> std::result::Result<[&'a str; N], String> {
        if row.iter().any(|cell| cell.ends_with(END)) {
            return Err("a quotation mark is never closed".into());
        }
        if let Some(cell) = row.iter().skip(self.width).find(|cell| !is_blank(cell)) {
            return Err(format!("`{cell}` is beyond the last column of the header"));
        }
        let cell = |place: Option<usize>| place.and_then(|at| row.get(at)).unwrap_or("").trim();
        Ok(self.places.map(cell))
    }
}

fn reader(delimiter: u8) -> ReaderBuilder {
    let mut builder = ReaderBuilder::new();
    builder
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true);
    builder
}

fn find_header<const N: usize>(
    text: &str,
    columns: [&str; N],
    required: usize,
) -> Option<Header<N>> {
    let lines = text.lines().take(HEADER_WITHIN).enumerate();
    let tries = lines.flat_map(|(above, line)| b",;\t|".map(|delimiter| (above, line, delimiter)));
    let mut headers = tries.filter_map(|(above, line, delimiter)| {
        let mut reader = reader(delimiter)
            .trim(Trim::All)
            .from_reader(line.as_bytes());
        let header = reader.records().next()?.ok()?;
        let names = || {
            header
                .iter()
                .map(|cell| cell.to_lowercase().replace([' ', '-'], "_"))
        };
        let places = columns.map(|column| names().position(|name| name == column));
        let complete = places[..required].iter().all(Option::is_some);
        complete.then_some(Header {
            lines_above: above,
            delimiter,
            width: header.len(),
            places,
        })
    });
    headers.next()
}

/// The digits of a cell, without the spaces and the guards that keep a leading zero.
pub(super) fn digits(cell: &str) -> std::result::Result<Digits, String> {
    let guarded = cell.strip_prefix("=\"").and_then(|c| c.strip_suffix('"'));
    let bare = guarded.unwrap_or(cell).trim_start_matches('\'');
    // A routing prefix may begin with a letter. One among digits is a spreadsheet's exponent.
    let damaged =
        |(at, c): (usize, char)| matches!(c, '.' | ',') || at > 0 && matches!(c, 'e' | 'E');
    if bare.char_indices().any(damaged) {
        return Err(format!(
            "`{cell}` has been treated as a quantity, and may have lost digits: make the column \
             text in the spreadsheet, and enter it again"
        ));
    }
    let parsed = match bare.contains(char::is_whitespace) {
        true => bare.replace(char::is_whitespace, "").parse(),
        false => bare.parse(),
    };
    parsed.map_err(|error| format!("`{cell}`: {error}"))
}
