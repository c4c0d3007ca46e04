//! Which braces of a text delimit a lexical tag.
//!
//! Any braces with a comma and then a dot between them have the form of a tag, and so has much JSON and prose.

use grammarc_formats::alphabet::Conventions;
use grammarc_formats::dela::{self, Codes, Entry};

/// A brace followed by this many bytes with no closing one is plain text.
const MAX_TAG_LEN: usize = 1 << 20;
/// Only this many codes of a tag are checked for repeats, since the check is quadratic.
const MAX_CHECKED_CODES: usize = 256;

/// What an opening brace turns out to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Brace {
    /// The start of `{S}`, `{STOP}` or a lexical tag, which has this many bytes.
    Tag(usize),
    /// An ordinary character.
    Plain,
    /// The text ends before it is decided.
    Undecided,
}

/// Reads the brace with which `text` starts. Whatever has the form of a tag counts as one.
pub fn read_brace(text: &str) -> Brace {
    let bytes = text.as_bytes();
    let mut at = 1;
    while at < MAX_TAG_LEN {
        match bytes.get(at) {
            None => return Brace::Undecided,
            Some(b'{' | b'\n' | b'\r') => break,
            // A backslash protects the next character.
            Some(b'\\') => at += 2,
            Some(b'}') if is_well_formed(&text[1..at]) => return Brace::Tag(at + 1),
            Some(b'}') => break,
            Some(_) => at += 1,
        }
    }
    Brace::Plain
}

/// As in Unitex, a tag may have neither a comment nor the same code twice.
fn is_well_formed(content: &str) -> bool {
    if matches!(content, "S" | "STOP") {
        return true;
    }
    let Ok(entry) = Entry::parse(content) else { return false };
    let has_comment = dela::split_once(&entry.codes, b'/').is_some();
    let codes = Codes::new(&entry.codes);
    !has_comment && !has_repeat(codes.semantic()) && !has_repeat(codes.inflections())
}

fn has_repeat<T: PartialEq>(codes: impl Iterator<Item = T>) -> bool {
    let codes: Vec<T> = codes.take(MAX_CHECKED_CODES).collect();
    (1..codes.len()).any(|index| codes[..index].contains(&codes[index]))
}

/// Which braces of an input text count as tags. This does not apply to the tags that graphs write.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tags {
    /// All that has the form of one.
    #[default]
    WellFormed,
    /// The same, less what reads as JSON or as prose.
    Plausible,
    /// All braces are plain text.
    None,
}

impl Tags {
    pub fn of(conventions: Conventions) -> Self {
        if conventions == Conventions::Original { Self::WellFormed } else { Self::Plausible }
    }

    /// Reads the brace with which `text` starts.
    pub fn read(self, text: &str) -> Brace {
        if self == Self::None {
            return Brace::Plain;
        }
        match read_brace(text) {
            Brace::Tag(len) if self == Self::Plausible && !is_plausible(&text[1..len - 1]) => Brace::Plain,
            brace => brace,
        }
    }
}

/// Whether somebody meant a tag. `content` is that of a well-formed tag, or of a mark such as `{S}`.
fn is_plausible(content: &str) -> bool {
    let is_mark = Entry::parse(content).is_err();
    if is_mark {
        return true;
    }
    let (_, after_form) = dela::split_once(content, b',').unwrap_or_default();
    let (lemma, codes) = dela::split_once(after_form, b'.').unwrap_or_default();
    if starts_with_key(content) {
        return false;
    }
    // Prose has no dot right after a comma, so any codes will do.
    if lemma.trim().is_empty() {
        return true;
    }
    let part_of_speech = codes.split(['+', ':']).next().unwrap_or_default();
    !lemma.starts_with(char::is_whitespace) && is_part_of_speech(part_of_speech)
}

/// Whether `content` starts as an object of JSON or Python does: with a quoted key and a colon.
fn starts_with_key(content: &str) -> bool {
    let content = content.trim_start();
    b"\"'".iter().any(|&quote| {
        let key_and_rest = content.strip_prefix(char::from(quote)).and_then(|key| dela::split_once(key, quote));
        key_and_rest.is_some_and(|(_, rest)| rest.trim_start().starts_with(':'))
    })
}

/// Whether `code` could be a part of speech, and not the end of a number, of a sentence or of an expression.
fn is_part_of_speech(code: &str) -> bool {
    let is_prose_or_code = |c: char| c.is_whitespace() || "\"(),;[]".contains(c);
    !code.starts_with(|c: char| c.is_ascii_digit() || c == '.') && !code.trim_end().contains(is_prose_or_code)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn real_tags_are_plausible() {
        for tag in [
            "{S}",
            "{STOP}",
            "{old cats,old cat.N+Pet:p}",
            "{12,12.NUM}",
            "{Paris,Paris.loc.admi+Name=Ville de Paris}",
            "{ Jean , .1st name}",
            r#"{\",\".PONCT}"#,
            r"{'s,be.V:P3s}",
            r"{\{March\,\.month\} 2018\, noon,.date+grftime}",
        ] {
            assert_eq!(Tags::Plausible.read(tag), Brace::Tag(tag.len()), "{tag}");
            assert_eq!(Tags::None.read(tag), Brace::Plain);
        }
    }

    #[test]
    fn json_prose_and_code_are_not() {
        for text in [
            r#"{"site": "a", "host": "b.org"}"#,
            r#"{"a":1,"b":2.5}"#,
            r#"{ 'a' : 'x,.y' }"#,
            r#"{\"a\":\"b\",\"c\":\"d.org\"}"#,
            "{see Smith, p.x}",
            "{it cost $5,000. Too much}",
            "{1,2.5}",
            "{1,2,...,n}",
            "{f(a,b.c)}",
        ] {
            assert_eq!(Tags::WellFormed.read(text), Brace::Tag(text.len()), "{text}");
            assert_eq!(Tags::Plausible.read(text), Brace::Plain, "{text}");
        }
    }
}
