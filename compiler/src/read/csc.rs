//! The list of a CasSys cascade, a step a line: `"folder\graph.fst2" Merge Enabled 1 0`.
//!
//! Older lists stop after the mode, or after one of the fields that follow it.

use std::path::Path;

use grammarc_formats::image::Repeat;
use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{is_not, tag_no_case};
use nom::character::complete::{char, space0, u32};
use nom::combinator::{eof, opt, value};
use nom::sequence::{delimited, preceded};

use super::syntax::{Line, Parsed, expect, finish};
use crate::diagnostic::Diagnostics;

/// A step, as the list gives it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Listed<'a> {
    /// Of its line, from 1.
    pub number: usize,
    pub path: &'a str,
    pub replace: bool,
    pub enabled: bool,
    pub repeat: Repeat,
    pub generalizes: bool,
}

/// The steps of a list. A line that is none is reported, unless it is empty or a comment.
pub(crate) fn parse<'a>(text: &'a str, file: &Path, diagnostics: &mut Diagnostics) -> Vec<Listed<'a>> {
    let lines = (1..).zip(text.lines()).filter(|(_, text)| !matches!(text.trim().chars().next(), None | Some('#')));
    let read = |(number, text)| {
        finish(listed(text, number)).map_err(|fault| diagnostics.push(Line { number, text }.blame(fault, file))).ok()
    };
    lines.filter_map(read).collect()
}

fn listed(input: &str, number: usize) -> Parsed<'_, Listed<'_>> {
    let word = |word, meaning| value(meaning, tag_no_case(word));
    let path = expect("expected the path of a graph, in double quotes", delimited(char('"'), is_not("\""), char('"')));
    let mode = alt((word("merge", false), word("replace", true), word("m", false), word("r", true)));
    let state = alt((word("enabled", true), word("disabled", false)));
    let repeat = alt((value(Repeat::UntilStable, char('*')), u32.map(|times| Repeat::Times(times.max(1)))));
    let end = "expected `Enabled` or `Disabled`, then a count or `*`, then `0` or `@`, then the end of the line";
    let (rest, (path, replace, enabled, repeat, generalizes, _)) = (
        preceded(space0, path),
        preceded(space0, expect("expected `Merge` or `Replace`", mode)),
        preceded(space0, opt(state)),
        preceded(space0, opt(repeat)),
        preceded(space0, opt(alt((word("@", true), value(false, u32))))),
        preceded(space0, expect(end, alt((eof, tag_no_case("#"))))),
    )
        .parse(input)?;
    let (enabled, repeat) = (enabled.unwrap_or(true), repeat.unwrap_or(Repeat::Times(1)));
    Ok((rest, Listed { number, path, replace, enabled, repeat, generalizes: generalizes.unwrap_or(false) }))
}
