//! How far the sheets of a workbook reach, found before their cells are held: one stray cell can make a rectangle of
//! gigabytes. A fault in the file ends the search, and is left to the real reading.

use std::io::Cursor;

use calamine::{DataRef, Xlsx};

use super::ods;

/// The last row and the last column that have a value, from 0.
pub(super) type Corner = (u32, u32);

fn widen(corner: Corner, (row, column): Corner) -> Corner {
    (corner.0.max(row), corner.1.max(column))
}

pub(super) fn of_xlsx(workbook: &mut Xlsx<Cursor<&[u8]>>, sheet: &str) -> Option<Corner> {
    let mut reader = workbook.worksheet_cells_reader(sheet).ok()?;
    let cells = std::iter::from_fn(|| reader.next_cell().ok()?).filter(|cell| *cell.get_value() != DataRef::Empty);
    cells.map(|cell| cell.get_position()).reduce(widen)
}

/// Each sheet of an `.ods` that has a value, by name; nothing for another file. Opening one reads all its sheets.
pub(super) fn of_ods(bytes: &[u8]) -> Vec<(String, Corner)> {
    let mut sheets: Vec<(String, Corner)> = Vec::new();
    ods::for_each_cell(bytes, |cell| match sheets.last_mut() {
        _ if !cell.has_value => {}
        Some((name, corner)) if name == cell.sheet => *corner = widen(*corner, cell.last),
        _ => sheets.push((cell.sheet.into(), cell.last)),
    });
    sheets
}
