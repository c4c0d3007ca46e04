//! Context-free rules in NLTK's notation: `S -> NP "saw" NP | 'yes' |`.

use std::path::Path;

use grammarc_formats::encoding::Encoding;
use nom::Parser;
use nom::bytes::complete::{tag, take_till};
use nom::character::complete::{char, one_of, satisfy};
use nom::combinator::{not, recognize};
use nom::multi::many0_count;

use super::rules::{Rules, Spelling, SymbolId, blank, line_end};
use super::syntax::{Line, Parsed, expect, fail, finish};
use super::text::for_each_line;
use crate::diagnostic::{Diagnostic, Diagnostics, Place};

/// Faulty lines are reported and left out. `None` means that the file cannot be read.
pub(crate) fn read(path: &Path, encoding: Option<&'static Encoding>, diagnostics: &mut Diagnostics) -> Option<Rules> {
    let mut reader = Reader::default();
    for_each_line(path, encoding, diagnostics, |number, text, diagnostics| {
        let line = Line { number, text };
        if let Err(fault) = finish(reader.line(line)) {
            diagnostics.push(line.blame(fault, path));
            reader.state = if text.trim_end().ends_with('\\') { State::Skipping } else { State::Between };
        }
    })?;
    if let State::Arrow(_, place) | State::Body(_, place) = reader.state {
        diagnostics.push(Diagnostic::error("the file ends after a `\\`, within this rule").in_file(path).at(place));
    }
    Some(reader.rules)
}

/// What comes next. A rule has its category and its place.
#[derive(Clone, Copy, Default)]
enum State {
    #[default]
    Between,
    Arrow(SymbolId, Place),
    Body(SymbolId, Place),
    /// The rest of a faulty rule.
    Skipping,
}

#[derive(Default)]
struct Reader {
    rules: Rules,
    state: State,
    body: Vec<SymbolId>,
}

impl Reader {
    fn line<'a>(&mut self, line: Line<'a>) -> Parsed<'a, ()> {
        let mut input = line.text;
        loop {
            (input, _) = blank(input)?;
            if input.strip_prefix('\\').is_some_and(|rest| line_end(rest).is_ok()) {
                return Ok(("", ()));
            }
            match self.state {
                State::Skipping => {
                    if !input.trim_end().ends_with('\\') {
                        self.state = State::Between;
                    }
                    return Ok(("", ()));
                }
                State::Between if line_end(input).is_ok() => return Ok(("", ())),
                State::Between if input.starts_with('%') => return self.rules.directive(input, line, category),
                State::Between => {
                    let place = line.place(input);
                    let (rest, name) = expect("a rule starts with a category", category)(input)?;
                    self.state = State::Arrow(self.rules.symbol(name, Spelling::Bare, || place), place);
                    self.body.clear();
                    input = rest;
                }
                State::Arrow(head, place) => {
                    (input, _) = expect("expected `->` after the category", tag("->"))(input)?;
                    self.state = State::Body(head, place);
                }
                State::Body(head, place) if input.is_empty() || input.starts_with(['|', '#']) => {
                    self.rules.add(head, &self.body, || place);
                    self.body.clear();
                    match input.strip_prefix('|') {
                        Some(rest) => input = rest,
                        None => self.state = State::Between,
                    }
                }
                State::Body(..) => {
                    let (rest, (text, spelling)) = symbol(input)?;
                    self.body.push(self.rules.symbol(text, spelling, || line.place(input)));
                    input = rest;
                }
            }
        }
    }
}

fn symbol(input: &str) -> Parsed<'_, (&str, Spelling)> {
    let either = terminal.map(|text| (text, Spelling::Quoted)).or(category.map(|name| (name, Spelling::Bare)));
    expect("expected a category, a terminal in quotes or `|`", either)(input)
}

fn category(input: &str) -> Parsed<'_, &str> {
    let is_first = |c: char| c.is_alphanumeric() || matches!(c, '_' | '/');
    let next = (not(tag("->")), satisfy(move |c| is_first(c) || matches!(c, '^' | '<' | '>' | '-')));
    recognize((satisfy(is_first), many0_count(next))).parse(input)
}

/// A terminal has no escapes: one kind of quotes protects the other.
pub(super) fn terminal(input: &str) -> Parsed<'_, &str> {
    let (rest, quote) = one_of("\"'").parse(input)?;
    let closed: Parsed<_> = (take_till(|c| c == quote), char(quote)).map(|(text, _)| text).parse(rest);
    closed.or_else(|_| fail(input, format!("the terminal has no closing {quote}")))
}
