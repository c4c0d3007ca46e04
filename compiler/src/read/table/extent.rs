//! How far the sheets of a workbook reach, found before their cells are held: one stray cell can make a rectangle of
//! gigabytes. A fault in the file ends the search, and is left to the real reading.

use std::io::{BufReader, Cursor};

use calamine::{DataRef, Xlsx};
use quick_xml::events::{BytesStart, Event};

/// The last row and the last column that have a value, from 0.
pub(super) type Corner = (u32, u32);

fn widen(corner: Option<Corner>, (row, column): Corner) -> Option<Corner> {
    Some(corner.map_or((row, column), |corner| (corner.0.max(row), corner.1.max(column))))
}

pub(super) fn of_xlsx(workbook: &mut Xlsx<Cursor<&[u8]>>, sheet: &str) -> Option<Corner> {
    let mut reader = workbook.worksheet_cells_reader(sheet).ok()?;
    let cells = std::iter::from_fn(|| reader.next_cell().ok()?).filter(|cell| *cell.get_value() != DataRef::Empty);
    cells.map(|cell| cell.get_position()).fold(None, widen)
}

/// Each sheet of an `.ods` that has a value, by name; nothing for another file. Opening one reads all its sheets.
pub(super) fn of_ods(bytes: &[u8]) -> Vec<(String, Corner)> {
    let Ok(mut archive) = zip::ZipArchive::new(Cursor::new(bytes)) else { return Vec::new() };
    let Ok(content) = archive.by_name("content.xml") else { return Vec::new() };
    let (mut reader, mut buffer) = (quick_xml::Reader::from_reader(BufReader::new(content)), Vec::new());
    let mut sheets: Vec<(String, Option<Corner>)> = Vec::new();
    // How many rows and columns there are, up to the end of the cell at hand.
    let (mut rows, mut columns) = (0u32, 0u32);
    loop {
        buffer.clear();
        let element = match reader.read_event_into(&mut buffer) {
            Ok(Event::Start(element) | Event::Empty(element)) => element,
            Ok(Event::Eof) | Err(_) => break,
            Ok(_) => continue,
        };
        let repeats = |name| attribute(&element, name).and_then(|count| count.parse().ok()).unwrap_or(1u32).max(1);
        match element.name().as_ref() {
            "table:table" => {
                sheets.push((attribute(&element, "table:name").unwrap_or_default(), None));
                rows = 0;
            }
            "table:table-row" => (rows, columns) = (rows.saturating_add(repeats("table:number-rows-repeated")), 0),
            "table:table-cell" | "table:covered-table-cell" => {
                columns = columns.saturating_add(repeats("table:number-columns-repeated"));
                if let Some((_, corner)) =
                    sheets.last_mut().filter(|_| attribute(&element, "office:value-type").is_some())
                {
                    *corner = widen(*corner, (rows.saturating_sub(1), columns - 1));
                }
            }
            _ => {}
        }
    }
    sheets.into_iter().filter_map(|(name, corner)| Some((name, corner?))).collect()
}

fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    Some(element.try_get_attribute(name).ok()??.value.into_owned())
}
