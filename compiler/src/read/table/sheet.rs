//! Tables saved as workbooks: `.xlsx`, `.xls` and `.ods`.

use std::io::Cursor;

use calamine::{Data, Reader, Sheets, Xls, XlsOptions};
use grammarc_formats::guard::contain;

use super::extent::{self, Corner};
use super::{Grid, cell_name, formulas};
use crate::diagnostic::Diagnostic;

/// A sheet is held as a rectangle from A1, however few of its cells are filled.
const MAX_CELLS: u64 = 10_000_000;
const OLE: &[u8] = b"\xd0\xcf\x11\xe0";

fn check_size(sheet: &str, (row, column): Corner) -> Result<(), Box<Diagnostic>> {
    if (u64::from(row) + 1).saturating_mul(u64::from(column) + 1) <= MAX_CELLS {
        return Ok(());
    }
    let corner = cell_name(row as usize, column as usize);
    let error = Diagnostic::error(format!("sheet `{sheet}` reaches {corner}, which makes more than {MAX_CELLS} cells"));
    Err(error.with_hint("clear the cells that lie far from the table").into())
}

/// Whether a file is a zip archive or an OLE compound file.
pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(OLE)
}

/// The cells of the sheet that `wanted` names or numbers, or else of the first that is not empty.
pub(super) fn grid(bytes: &[u8], wanted: Option<&str>, said: &mut Vec<Diagnostic>) -> Result<Grid, Box<Diagnostic>> {
    // The reader of workbooks trusts some of the lengths that it finds.
    contain(|| read(bytes, wanted, said)).map_err(|_| Diagnostic::error("cannot read the workbook: it is damaged"))?
}

fn read(bytes: &[u8], wanted: Option<&str>, said: &mut Vec<Diagnostic>) -> Result<Grid, Box<Diagnostic>> {
    let unreadable = |cause: calamine::Error| Diagnostic::error(format!("cannot read the workbook: {cause}"));
    extent::of_ods(bytes).into_iter().try_for_each(|(name, corner)| check_size(&name, corner))?;
    let mut workbook = if bytes.starts_with(OLE) {
        let mut options = XlsOptions::default();
        options.max_cells = MAX_CELLS as usize;
        Sheets::Xls(Xls::new_with_options(Cursor::new(bytes), options).map_err(|cause| unreadable(cause.into()))?)
    } else {
        calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(unreadable)?
    };
    let mut names = workbook.sheet_names();
    let choices = format!("choose with --sheet among `{}`", names.join("`, `"));
    if let Some(wanted) = wanted {
        let numbered = || names.get(wanted.parse::<usize>().ok()?.checked_sub(1)?);
        let missing = || Diagnostic::error(format!("the workbook has no sheet `{wanted}`")).with_hint(&choices);
        names = vec![names.iter().find(|name| *name == wanted).or_else(numbered).ok_or_else(missing)?.clone()];
    }
    let sheets = names.iter().map(|name| {
        let corner = if let Sheets::Xlsx(workbook) = &mut workbook { extent::of_xlsx(workbook, name) } else { None };
        let fits = corner.map_or(Ok(()), |corner| check_size(name, corner));
        (name, fits.and_then(|()| Ok(workbook.worksheet_range(name).map_err(unreadable)?)))
    });
    let mut sheets = sheets.filter(|(_, range)| !range.as_ref().is_ok_and(calamine::Range::is_empty));
    let Some((name, range)) = sheets.next() else { return Ok(Grid::new()) };
    let range = range?;
    check_size(name, range.end().unwrap_or_default())?;
    if sheets.next().is_some() {
        said.push(Diagnostic::warning(format!("of several sheets, only `{name}` is read")).with_hint(choices));
    }
    let unsaved = match &mut workbook {
        Sheets::Xlsx(workbook) => formulas::unsaved_in_xlsx(workbook, name, &range),
        Sheets::Ods(_) => formulas::unsaved_in_ods(bytes, name),
        _ => Vec::new(),
    };
    said.extend(formulas::warning(&unsaved));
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
