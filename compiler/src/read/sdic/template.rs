//! Lines that are templates over a lexicon-grammar table.

use super::rewrite::is_variable;
use crate::read::table::parameters::{self, Part};
use crate::read::table::{Cell, Row, Table};

pub(super) struct Template(Vec<Part>);

impl Template {
    /// `None` if the line has no parameter. An error comes with the rest of the line, from the faulty parameter.
    pub fn parse<'a>(line: &'a str, table: &Table) -> Result<Option<Self>, (&'a str, String)> {
        let starts_word = |at: usize| line[..at].chars().next_back().is_none_or(char::is_whitespace);
        let comment = line.match_indices('#').map(|(at, _)| at).find(|&at| starts_word(at)).unwrap_or(line.len());
        let parts = parameters::parse(&line[..comment], table).map_err(|(at, message)| (&line[at..], message))?;
        Ok(parts.iter().any(|part| !matches!(part, Part::Text(_))).then_some(Self(parts)))
    }

    /// The line for entry `number`, unless a cell rules it out.
    pub fn fill(&self, row: &Row, number: usize) -> Option<String> {
        let mut line = String::new();
        for part in &self.0 {
            match *part {
                Part::Text(ref text) => line += text,
                Part::Number => line += &format!("{number:04}"),
                Part::Cell { column, negated } => match (&row.cells[column], negated) {
                    (Cell::Plus, false) | (Cell::Minus, true) => {}
                    (Cell::Text(text), true) if text.is_empty() => {}
                    (Cell::Text(text), false) if !text.is_empty() => line += &protect(text),
                    _ => return None,
                },
            }
        }
        Some(line)
    }
}

/// A cell holds no variable, no comment and no end of an entry.
fn protect(cell: &str) -> String {
    let protect = |word: &str| {
        let escape = if is_variable(word) || word.starts_with('#') { "\\" } else { "" };
        format!("{escape}{}", word.replace("\\,", ",").replace(',', "\\,"))
    };
    cell.split_whitespace().filter(|&word| word != "<E>").map(protect).collect::<Vec<_>>().join(" ")
}
