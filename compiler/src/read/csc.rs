//! The list of a CasSys cascade, a step a line: `"folder\graph.fst2" Merge Enabled 1 0`.
//!
//! Older lists stop after the mode, or after one of the fields that follow it. CasSys refuses no list: it skips the
//! lines that it cannot read, and the text around the fields.

use std::path::Path;

use grammarc_formats::encoding::Encoding;
use grammarc_formats::image::Repeat;
use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{is_not, tag_no_case, take_till};
use nom::character::complete::{alpha1, char, space0, u32};
use nom::combinator::{not, opt, value};
use nom::sequence::{delimited, preceded, terminated};

use super::syntax::{Line, Parsed, expect};
use super::text::read_text;
use crate::diagnostic::{Diagnostic, Diagnostics, Severity};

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

/// The steps of a list. A line that is none gets a warning, unless it is empty or a comment; or an error, if the list
/// has no path at all, and so is some other kind of file.
pub(crate) fn parse<'a>(text: &'a str, file: &Path, diagnostics: &mut Diagnostics) -> Vec<Listed<'a>> {
    let (mut steps, has_path) = (Vec::new(), text.contains('"'));
    for line in lines(text) {
        match nom::Finish::finish(listed(line.text, line.number)) {
            Ok((rest, step)) => {
                if !is_blank_or_comment(rest) {
                    let warning = Diagnostic::warning("the end of the line is ignored").with_hint(FIELDS);
                    diagnostics.push(warning.in_file(file).at(line.place(rest)).with_text(line.text));
                }
                steps.push(step);
            }
            Err(fault) if has_path => {
                let fault = line.blame(fault, file);
                let message = format!("the line is skipped: {}", fault.message);
                diagnostics.push(Diagnostic { severity: Severity::Warning, message, ..fault });
            }
            Err(fault) => diagnostics.push(line.blame(fault, file)),
        }
    }
    steps
}

/// Whether a file has a line that is a step. CasSys runs a list whatever its name.
pub(crate) fn is_list(path: &Path, encoding: Option<&'static Encoding>) -> bool {
    // A pipe could not be read a second time.
    let text = path.is_file().then(|| read_text(path, encoding, &mut Diagnostics::default())).flatten();
    text.is_some_and(|text| lines(&text).any(|line| listed(line.text, line.number).is_ok()))
}

const FIELDS: &str = "after the mode come `Enabled` or `Disabled`, then a count or `*`, then `0` or `@`";

fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    (1..).zip(text.lines()).filter(|(_, text)| !is_blank_or_comment(text)).map(|(number, text)| Line { number, text })
}

fn is_blank_or_comment(text: &str) -> bool {
    matches!(text.trim().chars().next(), None | Some('#'))
}

fn listed(input: &str, number: usize) -> Parsed<'_, Listed<'_>> {
    let word = |word, meaning| value(meaning, terminated(tag_no_case(word), not(alpha1)));
    let path = expect("expected the path of a graph, in double quotes", delimited(char('"'), is_not("\""), char('"')));
    let mode = alt((word("merge", false), word("replace", true), word("m", false), word("r", true)));
    let state = alt((word("enabled", true), word("disabled", false), value(true, not(alpha1))));
    let repeat = alt((value(Repeat::UntilStable, char('*')), u32.map(|times| Repeat::Times(times.max(1)))));
    let (rest, (path, replace, enabled, repeat, generalizes)) = (
        preceded(take_till(|c| matches!(c, '"' | '#')), path),
        preceded(space0, expect("expected `Merge` or `Replace`", mode)),
        preceded(space0, expect("expected `Enabled` or `Disabled`", state)),
        preceded(space0, opt(repeat)),
        preceded(space0, opt(alt((value(true, char('@')), value(false, u32))))),
    )
        .parse(input)?;
    let repeat = repeat.unwrap_or(Repeat::Times(1));
    Ok((rest, Listed { number, path, replace, enabled, repeat, generalizes: generalizes.unwrap_or(false) }))
}
