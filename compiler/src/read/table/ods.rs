//! A pass over the cells of an `.ods` file that holds none of them. A fault in the file ends it.

use std::io::{BufReader, Cursor};

use quick_xml::events::{BytesStart, Event};

/// A cell, or a block of equal ones.
pub(super) struct Cell<'a> {
    pub sheet: &'a str,
    /// The last row and the last column that it fills, from 0.
    pub last: (u32, u32),
    pub has_value: bool,
    pub has_formula: bool,
    /// Whether it holds a paragraph, even an empty one.
    pub has_text: bool,
}

/// Visits nothing in a file of another kind.
pub(super) fn for_each_cell(bytes: &[u8], mut visit: impl FnMut(Cell)) {
    let Ok(mut archive) = zip::ZipArchive::new(Cursor::new(bytes)) else { return };
    let Ok(content) = archive.by_name("content.xml") else { return };
    let (mut reader, mut buffer) = (quick_xml::Reader::from_reader(BufReader::new(content)), Vec::new());
    reader.config_mut().expand_empty_elements = true;
    let mut sheet = String::new();
    // How many rows and columns there are, up to the end of the cell at hand.
    let (mut rows, mut columns) = (0u32, 0u32);
    let (mut has_value, mut has_formula, mut has_text) = (false, false, false);
    loop {
        buffer.clear();
        let element = match reader.read_event_into(&mut buffer) {
            Ok(Event::Start(element)) => element,
            Ok(Event::End(element)) if CELLS.contains(&element.name().as_ref()) => {
                let last = (rows.saturating_sub(1), columns.saturating_sub(1));
                visit(Cell { sheet: &sheet, last, has_value, has_formula, has_text });
                continue;
            }
            Ok(Event::Eof) | Err(_) => return,
            Ok(_) => continue,
        };
        let repeats = |name| attribute(&element, name).and_then(|count| count.parse().ok()).unwrap_or(1u32).max(1);
        match element.name().as_ref() {
            "table:table" => (sheet, rows) = (attribute(&element, "table:name").unwrap_or_default(), 0),
            "table:table-row" => (rows, columns) = (rows.saturating_add(repeats("table:number-rows-repeated")), 0),
            "text:p" => has_text = true,
            name if CELLS.contains(&name) => {
                columns = columns.saturating_add(repeats("table:number-columns-repeated"));
                has_value = attribute(&element, "office:value-type").is_some();
                has_formula = attribute(&element, "table:formula").is_some();
                has_text = false;
            }
            _ => {}
        }
    }
}

const CELLS: [&str; 2] = ["table:table-cell", "table:covered-table-cell"];

fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    Some(element.try_get_attribute(name).ok()??.value.into_owned())
}
