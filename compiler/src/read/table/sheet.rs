//! Tables saved as workbooks: `.xlsx`, `.xls` and `.ods`.

use std::io::Cursor;

use calamine::{Data, Reader};

use super::{Grid, cell_name};
use crate::diagnostic::Diagnostic;

/// Whether a file is a zip archive or an OLE compound file.
pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

/// The cells of the sheet that `wanted` names or numbers, or else of the first that is not empty.
pub(super) fn grid(bytes: &[u8], wanted: Option<&str>, said: &mut Vec<Diagnostic>) -> Result<Grid, Box<Diagnostic>> {
    let unreadable = |cause: calamine::Error| Diagnostic::error(format!("cannot read the workbook: {cause}"));
    let mut workbook = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(unreadable)?;
    let mut names = workbook.sheet_names();
    let choices = format!("choose with --sheet among `{}`", names.join("`, `"));
    if let Some(wanted) = wanted {
        let numbered = || names.get(wanted.parse::<usize>().ok()?.checked_sub(1)?);
        let missing = || Diagnostic::error(format!("the workbook has no sheet `{wanted}`")).with_hint(&choices);
        names = vec![names.iter().find(|name| *name == wanted).or_else(numbered).ok_or_else(missing)?.clone()];
    }
    let sheets = names.iter().map(|name| (name, workbook.worksheet_range(name)));
    let mut sheets = sheets.filter(|(_, range)| !range.as_ref().is_ok_and(calamine::Range::is_empty));
    let Some((name, range)) = sheets.next() else { return Ok(Grid::new()) };
    let range = range.map_err(unreadable)?;
    if sheets.next().is_some() {
        said.push(Diagnostic::warning(format!("of several sheets, only `{name}` is read")).with_hint(choices));
    }
    // A range starts at its first filled cell, but rows and columns keep the names that the spreadsheet shows.
    let (top, left) = range.start().unwrap_or_default();
    let mut grid = vec![Vec::new(); top as usize];
    for cells in range.rows() {
        let mut row = vec![String::new(); left as usize];
        for cell in cells {
            let (text, doubt) = match cell {
                Data::Error(_) => (String::new(), Some(format!("the error {cell} counts as an empty cell"))),
                Data::DateTime(_) => (cell.to_string(), Some(format!("a date is read as the number {cell}"))),
                _ => (cell.to_string(), None),
            };
            let place = || cell_name(grid.len(), row.len());
            said.extend(doubt.map(|doubt| Diagnostic::warning(format!("{}: {doubt}", place()))));
            row.push(text);
        }
        grid.push(row);
    }
    Ok(grid)
}
