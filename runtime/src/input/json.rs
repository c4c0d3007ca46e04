//! One line of JSON Lines, as Python and pandas write it: with `NaN`, `Infinity` and lone surrogates, which JSON lacks.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::Range;

use serde_json::value::RawValue;

/// A line without its text, so that it can be written again with another.
#[derive(Debug)]
pub struct Frame {
    pub before: String,
    /// `None` if the text is missing. `before` is then the whole line.
    pub after: Option<String>,
}

/// A JSON object whose values are not parsed yet.
pub struct Object<'l> {
    line: &'l str,
    /// Where each value lies in the line.
    fields: BTreeMap<String, Range<usize>>,
}

/// The content of a JSON string.
pub struct JsonString {
    pub text: String,
    /// Whether it had a lone surrogate, for which it now has U+FFFD.
    pub repaired: bool,
}

impl<'l> Object<'l> {
    /// The error says why `line` is no object.
    pub fn parse(line: &'l str) -> Result<Self, String> {
        // Most lines are standard JSON, and are read once.
        match field_ranges(line).or_else(|_| field_ranges(&standardize(line))) {
            Ok(fields) => Ok(Self { line, fields }),
            Err(cause) if cause.is_data() => Err("not a JSON object".to_owned()),
            Err(cause) => {
                // The parser sees one line, so the line number in its message would mislead.
                let message = cause.to_string();
                let reason = message.split(" at line ").next().unwrap_or_default();
                Err(format!("not JSON: {reason} at column {}", cause.column()))
            }
        }
    }

    pub fn has(&self, field: &str) -> bool {
        self.fields.contains_key(field)
    }

    /// A value as it is written. `None` if it is missing, for which pandas and Python write `null` or `NaN`.
    fn value(&self, field: &str) -> Option<&'l str> {
        let value = &self.line[self.fields.get(field)?.clone()];
        (!matches!(value, "null" | "NaN")).then_some(value)
    }

    /// The string in `field`, or `None` if the value is missing.
    pub fn text(&self, field: &str) -> Result<Option<JsonString>, String> {
        let Some(value) = self.value(field) else { return Ok(None) };
        string(value).map(Some).ok_or_else(|| format!("the field \"{field}\" is not a string"))
    }

    /// A string or a number. pandas writes `7.0` for 7 once a column has a missing value.
    pub fn id(&self, field: &str) -> Result<Option<String>, String> {
        let Some(value) = self.value(field) else { return Ok(None) };
        if value.starts_with(|c: char| c == '-' || c.is_ascii_digit()) {
            let number = match value.split_once('.') {
                Some((whole, fraction)) if fraction.bytes().all(|digit| digit == b'0') => whole,
                _ => value,
            };
            return Ok(Some(number.to_owned()));
        }
        let id = string(value).ok_or_else(|| format!("the field \"{field}\" is neither a string nor a number"))?;
        Ok(Some(id.text))
    }

    /// The line around the value of `field`.
    pub fn frame(&self, field: &str) -> Frame {
        if self.value(field).is_none() {
            return Frame { before: self.line.into(), after: None };
        }
        let value = &self.fields[field];
        Frame { before: self.line[..value.start].into(), after: Some(self.line[value.end..].into()) }
    }
}

fn field_ranges(line: &str) -> serde_json::Result<BTreeMap<String, Range<usize>>> {
    let fields: BTreeMap<String, &RawValue> = serde_json::from_str(line)?;
    let range = |value: &str| {
        // A raw value is a slice of the line.
        let start = value.as_ptr().addr() - line.as_ptr().addr();
        start..start + value.len()
    };
    Ok(fields.into_iter().map(|(name, value)| (name, range(value.get()))).collect())
}

/// `None` if `value` is no string.
fn string(value: &str) -> Option<JsonString> {
    // The value was checked with its line. With no escape, it needs no second parse.
    let content = value.strip_prefix('"')?.strip_suffix('"')?;
    if memchr::memchr(b'\\', content.as_bytes()).is_none() {
        return Some(JsonString { text: content.into(), repaired: false });
    }
    match serde_json::from_str(value) {
        Ok(text) => Some(JsonString { text, repaired: false }),
        Err(_) => serde_json::from_str(&standardize(value)).ok().map(|text| JsonString { text, repaired: true }),
    }
}

/// Puts standard JSON in the place of Python's extensions. Each takes the same length, so that nothing moves.
fn standardize(json: &str) -> Cow<'_, str> {
    const ESCAPE_LEN: usize = r"\uXXXX".len();
    let bytes = json.as_bytes();
    let mut out = Cow::Borrowed(json);
    let mut in_string = false;
    let mut at = 0;
    while at < bytes.len() {
        let rest = &bytes[at..];
        let mut replace = |with: &str| {
            out.to_mut().replace_range(at..at + with.len(), with);
            with.len()
        };
        let len = match rest[0] {
            b'"' => {
                in_string = !in_string;
                1
            }
            b'\\' if in_string => match (escaped_code_unit(rest), rest.get(ESCAPE_LEN..).and_then(escaped_code_unit)) {
                // A high surrogate and then a low one are a character. Any other surrogate is alone.
                (Some(0xd800..=0xdbff), Some(0xdc00..=0xdfff)) => 2 * ESCAPE_LEN,
                (Some(0xd800..=0xdfff), _) => replace("\\ufffd"),
                _ => 2,
            },
            b'N' if !in_string && rest.starts_with(b"NaN") => replace("0.0"),
            b'I' if !in_string && rest.starts_with(b"Infinity") => replace("0.000000"),
            _ => 1,
        };
        at += len;
    }
    out
}

/// The UTF-16 code unit of the `\uXXXX` with which `json` starts.
fn escaped_code_unit(json: &[u8]) -> Option<u32> {
    let digits = json.strip_prefix(b"\\u")?.get(..4)?;
    digits.iter().try_fold(0, |value, &digit| Some(value * 16 + char::from(digit).to_digit(16)?))
}
