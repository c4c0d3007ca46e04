//! Lexicon-grammar tables, as they are published and as spreadsheets save them.

mod delimited;
mod extent;
mod formulas;
mod ods;
pub(crate) mod parameters;
mod sheet;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use grammarc_formats::encoding::Encoding;

use super::text::{decode_text, read_bytes};
use crate::diagnostic::{Diagnostic, Diagnostics};

/// How to read a table.
#[derive(Clone, Debug, Default)]
pub(crate) struct TableOptions {
    /// The name of a sheet, or its number from 1.
    pub sheet: Option<String>,
    /// The row of the header, as a spreadsheet numbers it.
    pub header_row: Option<usize>,
    /// Whether `~`, "not coded", counts as `+` and not as `-`.
    pub uncoded_as_plus: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Cell {
    Plus,
    Minus,
    /// Trimmed and on one line. It may be empty.
    Text(String),
}

/// An entry of a table. It has a cell for each column, and one at least is not empty.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Row {
    /// Its place in the file, as a spreadsheet numbers it.
    pub position: usize,
    pub cells: Vec<Cell>,
}

#[derive(Debug)]
pub(crate) struct Table {
    pub file: PathBuf,
    /// The name of each column, which may be empty or repeated.
    pub header: Vec<String>,
    pub rows: Vec<Row>,
}

/// The cells of a file, row by row from its very first.
type Grid = Vec<Vec<String>>;

/// Reads a workbook or delimited text; the content tells which. `None` comes with an error.
pub(crate) fn read(
    path: &Path,
    options: &TableOptions,
    encoding: Option<&'static Encoding>,
    diagnostics: &mut Diagnostics,
) -> Option<Table> {
    let bytes = read_bytes(path, diagnostics)?;
    let mut said = Vec::new();
    let grid = if sheet::is_workbook(&bytes) {
        sheet::grid(&bytes, options.sheet.as_deref(), &mut said)
    } else if options.sheet.is_some() {
        Err(Diagnostic::error("a sheet is named, but the table is a text file").into())
    } else {
        let text = decode_text(&bytes, path, encoding, diagnostics)?;
        diagnostics.record_text(xxhash_rust::xxh3::xxh3_64(text.as_bytes()));
        delimited::grid(&text)
    };
    let errors = diagnostics.error_count();
    let table = grid.and_then(|grid| arrange(grid, options, &mut said)).map_err(|error| said.push(*error));
    said.into_iter().for_each(|diagnostic| diagnostics.push(diagnostic.in_file(path)));
    let (header, rows) = table.ok().filter(|_| diagnostics.error_count() == errors)?;
    Some(Table { file: path.to_owned(), header, rows })
}

impl Table {
    /// The column that capital letters name: `A` is 0, and `AA` follows `Z`.
    pub fn column_at(&self, letters: &str) -> Result<usize, String> {
        let column = letters.bytes().fold(0, |sum, letter| sum * 26 + usize::from(letter - b'A') + 1) - 1;
        if column >= self.header.len() {
            let (file, last) = (self.file.display(), column_letters(self.header.len() - 1));
            return Err(format!("{file} has no column {letters}: its last is {last}"));
        }
        Ok(column)
    }

    /// The one column that has `name` for its header. Case counts only if some header has that of `name`.
    pub fn column_named(&self, name: &str) -> Result<usize, String> {
        let (name, file) = (tidy(name), self.file.display());
        let exact = self.header.contains(&name);
        let is_named =
            |other: &String| if exact { *other == name } else { other.to_lowercase() == name.to_lowercase() };
        let mut found = (0..self.header.len()).filter(|&column| is_named(&self.header[column]));
        match (found.next(), found.next()) {
            (Some(column), None) => Ok(column),
            (Some(first), Some(second)) => {
                let (first, second) = (column_letters(first), column_letters(second));
                Err(format!("columns {first} and {second} of {file} are both named `{name}`; use a letter"))
            }
            (None, _) => {
                let nearest = self.header.iter().min_by_key(|other| strsim::osa_distance(&name, other));
                Err(format!("{file} has no column named `{name}`; the nearest is `{}`", nearest.map_or("", |n| n)))
            }
        }
    }
}

/// The name that a spreadsheet gives to a column.
pub(crate) fn column_letters(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    if column < 26 { last.into() } else { format!("{}{last}", column_letters(column / 26 - 1)) }
}

/// Starts a message about a cell, from its indices in a [`Grid`].
fn cell_name(row: usize, column: usize) -> String {
    format!("row {}, column {}", row + 1, column_letters(column))
}

/// Published tables end with a form feed, and DOS files with a control-Z.
fn tidy(text: &str) -> String {
    let is_blank = |c: char| c.is_whitespace() || c.is_control() || matches!(c, '\u{feff}' | '\u{200b}');
    grammarc_formats::accents::compose(text.trim_matches(is_blank)).replace(is_blank, " ")
}

/// A spreadsheet may turn a minus into a dash, or protect a sign with an apostrophe.
fn sign(text: &str) -> Option<Cell> {
    match text.strip_prefix('\'').unwrap_or(text) {
        "+" => Some(Cell::Plus),
        "-" | "\u{2212}" | "\u{2013}" | "\u{2014}" => Some(Cell::Minus),
        _ => None,
    }
}

fn filled(cells: &[String]) -> usize {
    cells.iter().filter(|cell| !cell.is_empty()).count()
}

/// The number of cells up to the last that is not empty.
fn extent(cells: &[String]) -> usize {
    cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
}

fn arrange(
    mut grid: Grid,
    options: &TableOptions,
    said: &mut Vec<Diagnostic>,
) -> Result<(Vec<String>, Vec<Row>), Box<Diagnostic>> {
    grid.iter_mut().flatten().for_each(|cell| *cell = tidy(cell));
    let top = match options.header_row {
        Some(row) if (1..=grid.len()).contains(&row) => row - 1,
        Some(row) => return Err(Diagnostic::error(format!("the table has no row {row} to be its header")).into()),
        None => find_header(&grid, said).ok_or_else(|| Diagnostic::error("the table is empty"))?,
    };
    let mut header = std::mem::take(&mut grid[top]);
    let (named, mut width) = (extent(&header), extent(&header).max(1));
    let mut rows = Vec::new();
    for (index, cells) in grid.into_iter().enumerate().skip(top + 1).filter(|(_, cells)| filled(cells) > 0) {
        if extent(&cells) > header.len() {
            let place = cell_name(index, extent(&cells) - 1);
            let error = Diagnostic::error(format!("{place}: the cell lies beyond the header of row {}", top + 1));
            return Err(error.with_hint("quote cells that hold the separator, or give --header-row").into());
        }
        if cells.len() < named {
            let place = cell_name(index, cells.len());
            said.push(Diagnostic::warning(format!("{place}: the row ends early; its missing cells count as empty")));
        }
        width = width.max(extent(&cells));
        let cell = |text: String| match &*text {
            "~" if options.uncoded_as_plus => Cell::Plus,
            "~" => Cell::Minus,
            _ => sign(&text).unwrap_or(Cell::Text(text)),
        };
        rows.push(Row { position: index + 1, cells: cells.into_iter().map(cell).collect() });
    }
    if rows.is_empty() {
        return Err(Diagnostic::error("the table has no row under its header").into());
    }
    header.resize(width, String::new());
    rows.iter_mut().for_each(|row| row.cells.resize(width, Cell::Text(String::new())));
    Ok((header, rows))
}

/// The first row that is not empty, unless it is a title: a lone cell above a wider row that has no sign.
fn find_header(grid: &Grid, said: &mut Vec<Diagnostic>) -> Option<usize> {
    let has_sign = |row: usize| grid[row].iter().any(|cell| sign(cell).is_some());
    let first = grid.iter().position(|cells| filled(cells) > 0)?;
    let top = grid.iter().position(|cells| filled(cells) > 1).filter(|&row| !has_sign(row)).unwrap_or(first);
    let doubt = if top != first {
        format!("row {} is taken as the header, and what is above it as a title", top + 1)
    } else if has_sign(top) {
        format!("row {} is taken as the header, but it has signs, as an entry does", top + 1)
    } else {
        return Some(top);
    };
    said.push(Diagnostic::warning(doubt).with_hint("name the row of the header with --header-row"));
    Some(top)
}
