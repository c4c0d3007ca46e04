//! Formulas with no saved value. Programs that write workbooks, such as openpyxl, compute none.

use std::io::Cursor;

use calamine::{Data, Range, Xlsx};

use super::{cell_name, ods};
use crate::diagnostic::Diagnostic;

/// A row and a column, from 0.
type Position = (u32, u32);

pub(super) fn unsaved_in_xlsx(workbook: &mut Xlsx<Cursor<&[u8]>>, sheet: &str, values: &Range<Data>) -> Vec<Position> {
    let Ok(mut reader) = workbook.worksheet_cells_reader(sheet) else { return Vec::new() };
    let formulas = std::iter::from_fn(|| reader.next_formula().ok()?).filter(|cell| !cell.get_value().is_empty());
    let is_unsaved = |&position: &Position| matches!(values.get_value(position), None | Some(Data::Empty));
    formulas.map(|cell| cell.get_position()).filter(is_unsaved).collect()
}

pub(super) fn unsaved_in_ods(bytes: &[u8], sheet: &str) -> Vec<Position> {
    let mut unsaved = Vec::new();
    ods::for_each_cell(bytes, |cell| {
        // A formula whose value is the empty text is saved with an empty paragraph and no type.
        if cell.sheet == sheet && cell.has_formula && !cell.has_value && !cell.has_text {
            unsaved.push(cell.last);
        }
    });
    unsaved
}

/// One warning for all the cells, since a whole column is often of this kind.
pub(super) fn warning(unsaved: &[Position]) -> Option<Diagnostic> {
    let (&(row, column), others) = unsaved.split_first()?;
    let place = cell_name(row as usize, column as usize);
    let mut message = format!("{place}: the formula has no saved value, and counts as an empty cell");
    if !others.is_empty() {
        message += &format!("; the sheet has {} such formulas", unsaved.len());
    }
    Some(Diagnostic::warning(message).with_hint("open the workbook in a spreadsheet program, and save it"))
}
