//! What the parsers of all sources share: an error that says what was expected, and a few combinators.

use std::path::Path;

use nom::branch::alt;
use nom::bytes::complete::tag;
use nom::character::complete::{anychar, char, space0, u32};
use nom::combinator::{not, recognize};
use nom::error::{ErrorKind, ParseError};
use nom::multi::many0_count;
use nom::sequence::preceded;
use nom::{Err, IResult, Parser};

use crate::diagnostic::{Diagnostic, Place};

pub(crate) type Parsed<'a, T> = IResult<&'a str, T, Fault<'a>>;

/// Why parsing stopped, and the input that was left.
#[derive(Debug)]
pub(crate) struct Fault<'a> {
    rest: &'a str,
    message: Option<String>,
}

impl<'a> ParseError<&'a str> for Fault<'a> {
    fn from_error_kind(rest: &'a str, _: ErrorKind) -> Self {
        Self { rest, message: None }
    }

    fn append(_: &'a str, _: ErrorKind, other: Self) -> Self {
        other
    }
}

impl<'a> Fault<'a> {
    pub(crate) fn message(self) -> String {
        self.message.unwrap_or_else(|| "unexpected text".into())
    }

    /// An error at the line and column of `text` where parsing stopped.
    pub(crate) fn locate(self, text: &str) -> Diagnostic {
        let before = &text[..text.len() - self.rest.len()];
        let start = before.rfind('\n').map_or(0, |end| end + 1);
        let column = Some(before[start..].chars().count() + 1);
        Diagnostic::error(self.message())
            .at(Place::Line { line: before.matches('\n').count() + 1, column })
            .with_text(text[start..].lines().next().unwrap_or_default())
    }
    /// The same place in `whole`, for a fault in `start`, which is a beginning of it.
    pub(crate) fn within(self, start: &str, whole: &'a str) -> Self {
        Self { rest: &whole[start.len() - self.rest.len()..], ..self }
    }
}

/// A line of the source, and its number from 1.
#[derive(Clone, Copy)]
pub(crate) struct Line<'a> {
    pub number: usize,
    pub text: &'a str,
}

impl Line<'_> {
    /// Where `rest`, an end of the line, starts.
    pub fn place(self, rest: &str) -> Place {
        let column = self.text[..self.text.len() - rest.len()].chars().count() + 1;
        Place::Line { line: self.number, column: Some(column) }
    }

    pub fn blame(self, fault: Fault, file: &Path) -> Diagnostic {
        let error = fault.locate(self.text).in_file(file);
        let column = if let Some(Place::Line { column, .. }) = error.place { column } else { None };
        error.at(Place::Line { line: self.number, column })
    }
}

/// Stops parsing for good.
pub(crate) fn fail<'a, T>(rest: &'a str, message: impl Into<String>) -> Parsed<'a, T> {
    Err(Err::Failure(Fault { rest, message: Some(message.into()) }))
}

/// Stops parsing with `message` where `parser` does not apply.
pub(crate) fn expect<'a, T>(
    message: &'static str,
    mut parser: impl Parser<&'a str, Output = T, Error = Fault<'a>>,
) -> impl FnMut(&'a str) -> Parsed<'a, T> {
    move |input| match parser.parse(input) {
        Err(Err::Error(_)) => fail(input, message),
        other => other,
    }
}

/// The text, backslashes included, before the first `end` that no backslash protects. That `end` is consumed.
pub(crate) fn until<'a>(end: &'static str) -> impl FnMut(&'a str) -> Parsed<'a, &'a str> {
    move |input| {
        let character = preceded(not(tag(end)), alt((preceded(char('\\'), anychar), anychar)));
        (recognize(many0_count(character)), tag(end)).map(|(text, _)| text).parse(input)
    }
}

/// A number, after any spaces.
pub(crate) fn number(input: &str) -> Parsed<'_, u32> {
    preceded(space0, u32).parse(input)
}

/// The value or the fault of a finished parse.
pub(crate) fn finish<T>(parsed: Parsed<'_, T>) -> Result<T, Fault<'_>> {
    nom::Finish::finish(parsed).map(|(_, value)| value)
}
