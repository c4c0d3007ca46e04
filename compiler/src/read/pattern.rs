//! Unitex regular expressions. One is read as the graph that has a box for each of its terms.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::tag;
use nom::character::complete::{anychar, char, multispace0, none_of};
use nom::combinator::{eof, not, opt, recognize};
use nom::multi::many1_count;
use nom::sequence::preceded;

use super::grf::{FINAL, Grf, GrfBox, INITIAL};
use super::mask::filter;
use super::syntax::{Parsed, expect, fail, finish, until};
use crate::diagnostic::Diagnostic;

const NESTING_LIMIT: usize = 200;

/// The `x` of each box is the column of its term, from 1.
pub(crate) fn parse(pattern: &str) -> Result<Grf, Box<Diagnostic>> {
    let mut builder = Builder { pattern, boxes: Vec::new() };
    builder.add("<E>", pattern);
    builder.add("", pattern);
    let parsed = builder.union(pattern, INITIAL, 0).and_then(|(rest, last)| {
        expect("this `)` closes nothing; write `\\)` for the character", eof)(rest).map(|(rest, _)| (rest, last))
    });
    let last = finish(parsed).map_err(|fault| fault.locate(pattern))?;
    builder.boxes[last].next.push(FINAL);
    Ok(Grf { boxes: builder.boxes })
}

/// Each parser links what it reads after the box `from`, and returns the box where that ends.
struct Builder<'a> {
    pattern: &'a str,
    boxes: Vec<GrfBox>,
}

impl<'a> Builder<'a> {
    fn add(&mut self, text: &str, rest: &str) -> usize {
        let column = self.pattern[..self.pattern.len() - rest.len()].chars().count() + 1;
        self.boxes.push(GrfBox { text: text.into(), x: column as i32, ..GrfBox::default() });
        self.boxes.len() - 1
    }

    fn add_after(&mut self, from: usize, text: &str, rest: &str) -> usize {
        let added = self.add(text, rest);
        self.boxes[from].next.push(added);
        added
    }

    fn union(&mut self, mut input: &'a str, from: usize, depth: usize) -> Parsed<'a, usize> {
        let end = self.add("<E>", input);
        loop {
            let (rest, last) = self.sequence(input, from, depth)?;
            self.boxes[last].next.push(end);
            let Some(rest) = rest.strip_prefix('+') else { return Ok((rest, end)) };
            input = rest;
        }
    }

    fn sequence(&mut self, mut input: &'a str, mut last: usize, depth: usize) -> Parsed<'a, usize> {
        loop {
            (input, last) = self.repetition(input.trim_start(), last, depth)?;
            if input.is_empty() || input.starts_with(['+', ')']) {
                return Ok((input, last));
            }
            input = input.strip_prefix('.').unwrap_or(input);
        }
    }

    fn repetition(&mut self, input: &'a str, from: usize, depth: usize) -> Parsed<'a, usize> {
        let start = self.add_after(from, "<E>", input);
        let (rest, last) = self.operand(input, start, depth)?;
        let (rest, (stars, _)) = (opt(many1_count((multispace0, char('*')))), multispace0).parse(rest)?;
        if stars.is_none() {
            return Ok((rest, last));
        }
        self.boxes[last].next.push(start);
        Ok((rest, self.add_after(start, "<E>", rest)))
    }

    fn operand(&mut self, input: &'a str, from: usize, depth: usize) -> Parsed<'a, usize> {
        let Some(inside) = input.strip_prefix('(') else {
            let (rest, text) = expect("expected a word, a mask or `(`", term)(input)?;
            return Ok((rest, self.add_after(from, &text, input)));
        };
        if depth == NESTING_LIMIT {
            return fail(input, format!("parentheses are nested more than {NESTING_LIMIT} deep"));
        }
        let (rest, last) = self.union(inside, from, depth + 1)?;
        rest.strip_prefix(')').map_or_else(|| fail(input, "a `(` has no `)`"), |rest| Ok((rest, last)))
    }
}

/// A term, as the text of a box.
fn term(input: &str) -> Parsed<'_, String> {
    let mask = (char('<'), not(char('<')), expect("a `<` has no `>`", until(">")), opt(filter));
    let braces = (char('{'), expect("a `{` has no `}`", until("}")));
    let quotation = preceded(tag("\""), expect("a quotation has no closing quote", until("\"")));
    let word = many1_count(alt((preceded(char('\\'), anychar), none_of("\\.+*()<{\" \t\r\n"))));
    alt((
        alt((recognize(mask), recognize(filter), recognize(braces))).map(String::from),
        quotation.map(|text| format!("\\\"{}\\\"", protect(text))),
        recognize(word).map(protect),
    ))
    .parse(input)
}

/// Escapes what has a meaning in a box and none in an expression.
fn protect(text: &str) -> String {
    let (mut out, mut chars) = (String::new(), text.chars());
    while let Some(c) = chars.next() {
        match c {
            '\\' => match chars.next() {
                Some('"') => out.push_str("\\\\\\\""),
                escaped => out.extend([c].into_iter().chain(escaped)),
            },
            '/' | ':' | '$' => out.extend(['\\', c]),
            _ => out.push(c),
        }
    }
    out
}
