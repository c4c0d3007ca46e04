//! The parameters by which a template names the cells of a row.

use grammarc_formats::dela::unescape;

use super::Table;

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Part {
    Text(String),
    /// `@%`
    Number,
    /// `@A` or `@{header}`, after a `!` if negated.
    Cell {
        column: usize,
        negated: bool,
    },
}

/// An `@` that starts no parameter is text. An error comes with the offset of its parameter.
pub(crate) fn parse(mut text: &str, table: &Table) -> Result<Vec<Part>, (usize, String)> {
    let length = text.len();
    let mut parts = Vec::new();
    while let Some((before, after)) = text.split_once('@') {
        let letters = after.bytes().take(2).take_while(u8::is_ascii_uppercase).count();
        let blame = |message: String| (length - after.len() - 1, message);
        let column;
        (column, text) = if let Some(named) = after.strip_prefix('{') {
            let (name, rest) = named.split_once('}').ok_or_else(|| blame("`@{` has no closing brace".into()))?;
            (table.column_named(&unescape(name)).map_err(blame)?, rest)
        } else if letters > 0 {
            (table.column_at(&after[..letters]).map_err(blame)?, &after[letters..])
        } else {
            let number = after.strip_prefix('%');
            parts.extend([Part::Text(before.into()), number.map_or(Part::Text("@".into()), |_| Part::Number)]);
            text = number.unwrap_or(after);
            continue;
        };
        let negated = before.strip_suffix('!');
        parts.extend([Part::Text(negated.unwrap_or(before).into()), Part::Cell { column, negated: negated.is_some() }]);
    }
    parts.push(Part::Text(text.into()));
    Ok(parts)
}
