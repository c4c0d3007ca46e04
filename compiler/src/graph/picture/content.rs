//! What the text of a box shows in a picture.

use grammarc_formats::dela::unescape;

use super::svg::Colour;
use crate::read::boxes::{self, Region, Symbol};
use crate::read::grf::FINAL;

const INPUT_VARIABLE: Colour = Colour(0xe00000);
const OUTPUT_VARIABLE: Colour = Colour(0x0030d0);
const CONTEXT: Colour = Colour(0x00a000);
const MORPHOLOGY: Colour = Colour(0x9020c0);

pub(super) enum Kind {
    Final,
    /// `<E>` alone, which is only an arrow.
    Empty,
    Lines(Vec<String>),
    Comment(Vec<String>),
    /// The bracket of a variable, a context or morphological mode.
    Mark(&'static str, Colour),
}

pub(super) struct Content {
    pub kind: Kind,
    /// The output, or the name of a variable.
    pub caption: String,
}

impl Content {
    pub fn new(number: usize, text: &str, is_linked: bool) -> Self {
        let (kind, caption) = match mark(text) {
            _ if number == FINAL => (Kind::Final, String::new()),
            Some(mark) => mark,
            None if boxes::is_comment(text) => (Kind::Comment(comment(&text[1..])), String::new()),
            None => match split(text) {
                (lines, output) if lines == ["<E>"] => (Kind::Empty, output),
                (lines, output) if is_linked => (Kind::Lines(lines), output),
                (lines, output) => (Kind::Comment(lines), output),
            },
        };
        Self { kind, caption }
    }
}

fn mark(text: &str) -> Option<(Kind, String)> {
    let kind = match boxes::mark(text).ok()?? {
        Symbol::Variable { name, of_output, opens } => {
            let colour = if of_output { OUTPUT_VARIABLE } else { INPUT_VARIABLE };
            return Some((Kind::Mark(if opens { "(" } else { ")" }, colour), name));
        }
        Symbol::Open(Region::Ahead) => Kind::Mark("[", CONTEXT),
        Symbol::Open(Region::NotAhead) => Kind::Mark("![", CONTEXT),
        Symbol::CloseContext => Kind::Mark("]", CONTEXT),
        Symbol::Open(Region::Letters) => Kind::Mark("<", MORPHOLOGY),
        Symbol::CloseLetters => Kind::Mark(">", MORPHOLOGY),
        _ => Kind::Mark("*", CONTEXT),
    };
    Some((kind, String::new()))
}

/// The lines of a comment, in which brackets and quotes protect no `+`.
fn comment(text: &str) -> Vec<String> {
    let (mut plain, mut chars) = (String::new(), text.chars());
    while let Some(c) = chars.next() {
        plain.extend(match c {
            '\\' => chars.next(),
            '+' => Some('\n'),
            _ => Some(c),
        });
    }
    plain.lines().map(String::from).collect()
}

/// The lines of a box as they were typed, and its output. A faulty box is split too, so that it can be looked at.
fn split(text: &str) -> (Vec<String>, String) {
    let (mut lines, mut start, mut closer, mut end) = (Vec::new(), 0, None, text.len());
    let mut chars = text.char_indices();
    while let Some((at, c)) = chars.next() {
        match (c, closer) {
            ('\\', _) if text[at..].starts_with(r#"\\\""#) => drop(chars.nth(2)),
            ('\\', _) => match (chars.next(), closer) {
                (Some((_, '"')), None) => closer = Some('"'),
                (Some((_, '"')), Some('"')) => closer = None,
                _ => {}
            },
            (_, Some(expected)) => closer = closer.filter(|_| c != expected),
            ('<', None) => closer = Some('>'),
            ('{', None) => closer = Some('}'),
            ('+', None) => lines.push(&text[std::mem::replace(&mut start, at + 1)..at]),
            ('/', None) => {
                end = at;
                break;
            }
            _ => {}
        }
    }
    lines.push(&text[start..end]);
    let lines = lines.into_iter().map(|line| line.replace(r#"\\\""#, r#"\\""#).replace(r#"\""#, "\"")).collect();
    (lines, unescape(text.get(end + 1..).unwrap_or_default()).into())
}
