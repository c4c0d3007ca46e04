//! Syntactic dictionaries: one entry a line, as in `N thinks that S,S`.

use std::path::Path;

use grammarc_formats::dela::unescape;
use grammarc_formats::encoding::Encoding;
use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::take_till1;
use nom::character::complete::{anychar, char};
use nom::combinator::{not, recognize, verify};
use nom::multi::many1_count;

use super::rules::{Line, Rules, Spelling, SymbolId, blank, line_end};
use super::syntax::{Parsed, expect, fail, finish};
use super::text::for_each_line;
use crate::diagnostic::Diagnostics;

/// Faulty lines are reported and left out. `None` means that the file cannot be read.
pub(crate) fn read(path: &Path, encoding: Option<&'static Encoding>, diagnostics: &mut Diagnostics) -> Option<Rules> {
    let mut reader = Reader::default();
    for_each_line(path, encoding, diagnostics, |number, text, diagnostics| {
        let line = Line { number, text };
        if let Err(fault) = finish(reader.line(line)) {
            diagnostics.push(line.blame(fault, path));
        }
    })?;
    Some(reader.rules)
}

#[derive(Default)]
struct Reader {
    rules: Rules,
    body: Vec<SymbolId>,
}

impl Reader {
    /// The first character tells the kind of a line.
    fn line<'a>(&mut self, line: Line<'a>) -> Parsed<'a, ()> {
        let (input, _) = blank(line.text)?;
        match input.chars().next() {
            None | Some('#') => Ok(("", ())),
            Some('%') => self.rules.directive(input, line, category),
            Some(_) => self.entry(input, line),
        }
    }

    fn entry<'a>(&mut self, mut input: &'a str, line: Line<'a>) -> Parsed<'a, ()> {
        self.body.clear();
        while let Ok((rest, text)) = word(input) {
            let plain = unescape(text);
            let spelling = if plain.len() == text.len() { Spelling::Bare } else { Spelling::Quoted };
            self.body.push(self.rules.symbol(&plain, spelling, || line.place(input)));
            (input, _) = blank(rest)?;
        }
        if input == "\\" {
            return fail(input, "a backslash ends the line, and protects nothing");
        }
        let (at, _) = expect("an entry ends with a comma and its category", (char(','), blank))(input)?;
        let (rest, name) = expect("expected a category, with no backslash, after the comma", category)(at)?;
        expect("an entry has one category; write `\\,` for a comma among its words", line_end)(rest)?;
        let head = self.rules.symbol(name, Spelling::Bare, || line.place(at));
        self.rules.add(head, &self.body, || line.place(at));
        Ok(("", ()))
    }
}

/// With its backslashes.
fn word(input: &str) -> Parsed<'_, &str> {
    let plain = take_till1(|c: char| c.is_whitespace() || matches!(c, ',' | '\\'));
    recognize((not(char('#')), many1_count(alt((plain, recognize((char('\\'), anychar))))))).parse(input)
}

fn category(input: &str) -> Parsed<'_, &str> {
    verify(word, |name: &str| !name.contains('\\')).parse(input)
}
