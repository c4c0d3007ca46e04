//! Parameterized graphs: what each row of a table makes of their boxes.

use std::borrow::Cow;
use std::fmt::Write;
use std::path::Path;

use super::Options;
use super::lower::Lowering;
use super::source_graph::{Site, SourceGraph};
use crate::diagnostic::{Diagnostic, Diagnostics, Place};
use crate::read::grf::{self, Grf, GrfBox};
use crate::read::table::parameters::{Part, parse};
use crate::read::table::{Cell, Row, Table, column_letters};
use crate::read::text::read_text;

pub(super) struct Template<'a> {
    file: &'a Path,
    table: &'a Table,
    grf: Grf,
    /// For each box; nothing if it has no parameter or lies on no path.
    parts: Vec<Vec<Part>>,
}

impl<'a> Template<'a> {
    /// `None` comes with an error.
    pub fn read(file: &'a Path, table: &'a Table, options: &Options, diagnostics: &mut Diagnostics) -> Option<Self> {
        let text = read_text(file, options.settings.encoding, diagnostics)?;
        let grf = grf::parse(&text).map_err(|error| diagnostics.push(error.in_file(file))).ok()?;
        let errors = diagnostics.error_count();
        let mut parts: Vec<Vec<Part>> = grf.boxes.iter().map(|_| Vec::new()).collect();
        for number in grf.useful_boxes() {
            let text = &grf.boxes[number].text;
            match parse(text, table) {
                Ok(found) if found.iter().all(|part| matches!(part, Part::Text(_))) => {}
                Ok(found) => {
                    for warning in found.iter().filter_map(|part| empty_column(part, table)) {
                        diagnostics.push(warning.in_file(file).at(Place::Box(number)).with_text(text));
                    }
                    parts[number] = found;
                }
                Err((_, message)) => {
                    diagnostics.push(Diagnostic::error(message).in_file(file).at(Place::Box(number)).with_text(text));
                }
            }
        }
        if diagnostics.error_count() > errors {
            return None;
        }
        if parts.iter().all(Vec::is_empty) {
            diagnostics.push(Diagnostic::warning("no box has a parameter, so the table has no effect").in_file(file));
        }
        Some(Self { file, table, grf, parts })
    }

    /// The graph of each row.
    pub fn lower(&self, lowering: &mut Lowering) -> Vec<SourceGraph> {
        let mut grf = self.grf.clone();
        let sources: Vec<String> = self.parts.iter().map(|parts| self.source(parts)).collect();
        let lower_row = |(index, row): (usize, &Row)| {
            for (number, parts) in self.parts.iter().enumerate().filter(|(_, parts)| !parts.is_empty()) {
                let text = fill(parts, row, index + 1);
                let next = if text.is_empty() { Vec::new() } else { self.grf.boxes[number].next.clone() };
                grf.boxes[number] = GrfBox { text, next, ..GrfBox::default() };
            }
            lowering.lower_grf(&grf, self.file, |number, found| {
                let text = match &*sources[number] {
                    "" => found.text.clone(),
                    source => format!("row {}, {source}: {}", row.position, found.text),
                };
                Site { place: Place::Box(number), text }
            })
        };
        self.table.rows.iter().enumerate().map(lower_row).collect()
    }

    /// Names the columns that a box uses, if any, for messages.
    fn source(&self, parts: &[Part]) -> String {
        let letters =
            |part: &Part| if let Part::Cell { column, .. } = part { Some(column_letters(*column)) } else { None };
        let columns: Vec<String> = parts.iter().filter_map(letters).collect();
        let file = self.table.file.file_name().unwrap_or_default().display();
        if columns.is_empty() { String::new() } else { format!("column {} of {file}", columns.join(" or ")) }
    }
}

/// A warning for a parameter that no row fills. Most often the table is not where its graph expects it.
fn empty_column(part: &Part, table: &Table) -> Option<Diagnostic> {
    let &Part::Cell { column, .. } = part else { return None };
    let is_empty = |row: &Row| matches!(&row.cells[column], Cell::Text(text) if text.is_empty());
    table.rows.iter().all(is_empty).then(|| {
        let (letters, file) = (column_letters(column), table.file.display());
        Diagnostic::warning(format!("column {letters} of {file} is empty in every row"))
            .with_hint("columns have the letters that a spreadsheet shows, and empty ones count")
    })
}

/// The text of a box for a row. If it is empty, or only an output is left, no path goes through the box.
fn fill(parts: &[Part], row: &Row, number: usize) -> String {
    let mut out = String::new();
    for part in parts {
        match *part {
            // A line that held only a parameter goes with it: `a+@B+c` becomes `a+c`.
            Part::Text(ref text) if starts_line(&out) => out.push_str(text.strip_prefix('+').unwrap_or(text)),
            Part::Text(ref text) => out.push_str(text),
            Part::Number => write!(out, "{number:04}").expect("writing to a string cannot fail"),
            Part::Cell { column, negated } => match (&row.cells[column], negated) {
                (Cell::Plus, false) | (Cell::Minus, true) => out.push_str("<E>"),
                (Cell::Plus, true) | (Cell::Minus, false) => {}
                (Cell::Text(text), _) => {
                    // As in Unitex, `!` negates only a sign, and stays before anything else.
                    out.extend(negated.then_some('!'));
                    out.push_str(&as_saved(text));
                }
            },
        }
    }
    out
}

/// A cell as a `.grf` file would have it.
///
/// Unitex copies a cell into that file, so its tables write a quotation as `\"x\"`. A cell with a bare quote, or with a
/// `\"` that has no partner, is of no use there: it is read as the editor shows a box, where `\"` is the character.
fn as_saved(cell: &str) -> Cow<'_, str> {
    let without_characters = cell.replace(r#"\\\""#, "");
    let delimiters = without_characters.matches(r#"\""#).count();
    let has_bare_quote = without_characters.matches('"').count() > delimiters;
    if has_bare_quote || !delimiters.is_multiple_of(2) {
        return cell.replace(r#"\""#, r#"\\""#).replace('"', r#"\""#).into();
    }
    cell.into()
}

/// Whether what follows `text` starts a line of the input of a box.
fn starts_line(text: &str) -> bool {
    let (mut chars, mut starts, mut open) = (text.chars(), true, false);
    while let Some(c) = chars.next() {
        starts = c == '+' && !open;
        match c {
            '\\' => drop(chars.next()),
            '/' if !open => return false,
            '<' | '{' => open = true,
            '>' | '}' => open = false,
            _ => {}
        }
    }
    starts
}

#[cfg(test)]
mod tests {
    use super::*;

    fn filled(text: &str) -> Result<String, String> {
        let cell = |text: &str| Cell::Text(text.into());
        let row = Row { position: 9, cells: vec![cell("a+b/c"), Cell::Plus, Cell::Minus, cell(""), cell("\"Q\"")] };
        let header = ["word", "N0 =: Nhum", "twice", "twice", "<ENT>V"].map(String::from).into();
        Ok(fill(
            &parse(text, &Table { file: "t.csv".into(), header, rows: Vec::new() }).map_err(|(_, message)| message)?,
            &row,
            7,
        ))
    }

    #[test]
    fn parameters_are_replaced_as_text() {
        for (text, expected) in [
            ("@A", "a+b/c"),
            ("@{WORD}", "a+b/c"),
            ("x@By !@C", "x<E>y <E>"),
            ("@C!@B@D", ""),
            ("k/@B,@C,@% !@%", "k/<E>,,0007 !0007"),
            ("!@A", "!a+b/c"),
            ("a@b @ @@B", "a@b @ @<E>"),
            ("@{<ENT>V} !@{ N0 =: Nhum }", "\\\"Q\\\" "),
            ("@C+u+@D+v", "u+v"),
            ("u/+@C+", "u/++"),
        ] {
            assert_eq!(filled(text).unwrap(), expected, "{text}");
        }
    }

    #[test]
    fn a_cell_has_its_quotes_as_a_file_or_as_the_editor_does() {
        for (cell, expected) in [
            (r#"\"x\""#, r#"\"x\""#),
            (r#""x""#, r#"\"x\""#),
            (r#"\\\""#, r#"\\\""#),
            (r#"\""#, r#"\\\""#),
            (r#""a\"b""#, r#"\"a\\\"b\""#),
        ] {
            assert_eq!(as_saved(cell), expected, "{cell}");
        }
    }

    #[test]
    fn a_wrong_column_is_named() {
        for (text, expected) in [
            ("@AB", "t.csv has no column AB: its last is E"),
            ("@{ward}", "t.csv has no column named `ward`; the nearest is `word`"),
            ("@{twice}", "columns C and D of t.csv are both named `twice`; use a letter"),
            ("@{word", "`@{` has no closing brace"),
        ] {
            assert_eq!(filled(text).unwrap_err(), expected);
        }
    }
}
