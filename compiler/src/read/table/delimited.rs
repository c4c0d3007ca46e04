//! Tables saved as text, with tabs, semicolons or commas.
//!
//! CSV libraries let a stray quote swallow the rows after it. Here that is an error, and spaces may surround quotes.

use super::{Grid, cell_name};
use crate::diagnostic::Diagnostic;

/// In order of preference.
const SEPARATORS: [char; 3] = ['\t', ';', ','];
/// How many lines decide the separator.
const SAMPLE: usize = 100;

pub(super) fn grid(text: &str) -> Result<Grid, Box<Diagnostic>> {
    let (separator, mut rest) = declared_separator(text).unwrap_or_else(|| (likely_separator(text), text));
    let (mut grid, mut row) = (Vec::new(), Vec::new());
    while !rest.is_empty() || !row.is_empty() {
        let (cell, after) = cell(rest, separator).ok_or_else(|| {
            let message =
                format!("{}: the quote that opens the cell does not close it", cell_name(grid.len(), row.len()));
            Diagnostic::error(message).with_text(rest.lines().next().unwrap_or(""))
        })?;
        row.push(cell);
        if !after.starts_with(separator) {
            grid.push(std::mem::take(&mut row));
        }
        rest = after.strip_prefix([separator, '\n']).unwrap_or(after);
    }
    Ok(grid)
}

/// Excel reads a first line such as `sep=;`, and does not count it as a row.
fn declared_separator(text: &str) -> Option<(char, &str)> {
    let mut chars = text.strip_prefix("sep=")?.chars();
    Some((chars.next()?, chars.as_str().strip_prefix('\n')?))
}

/// The one that most lines have outside quotes. In a table of one column, few lines have any.
fn likely_separator(text: &str) -> char {
    let lines: Vec<&str> = text.lines().filter(|line| !line.trim().is_empty()).take(SAMPLE).collect();
    let count = |&separator: &char| {
        lines.iter().filter(|line| line.split('"').step_by(2).any(|outside| outside.contains(separator))).count()
    };
    SEPARATORS.into_iter().rev().max_by_key(count).filter(|best| count(best) * 2 >= lines.len()).unwrap_or('\t')
}

/// The first cell of `text`, and the rest from the separator or the line end after it.
fn cell(text: &str, separator: char) -> Option<(String, &str)> {
    let is_padding = |c: char| c.is_whitespace() && c != separator && c != '\n';
    let (bare, after_bare) = text.split_at(text.find([separator, '\n']).unwrap_or(text.len()));
    let Some(mut rest) = text.trim_start_matches(is_padding).strip_prefix('"') else {
        return Some((bare.into(), after_bare));
    };
    let mut content = String::new();
    loop {
        let (part, after) = rest.split_once('"')?;
        content.push_str(part);
        let Some(more) = after.strip_prefix('"') else {
            let after = after.trim_start_matches(is_padding);
            if after.is_empty() || after.starts_with([separator, '\n']) {
                return Some((content, after));
            }
            // In a bare cell such as `"New" York`, the quotes are part of the text.
            return (after.len() > after_bare.len()).then(|| (bare.into(), after_bare));
        };
        content.push('"');
        rest = more;
    }
}
