//! Syntactic dictionaries: on each line an entry, as in `N thinks that S,S`, or a rule that rewrites brackets.

mod align;
mod rewrite;
mod template;

use std::path::Path;

use grammarc_formats::dela::unescape;
use grammarc_formats::encoding::Encoding;
use grammarc_formats::transduction::{Bracket, OPERATOR, Step, Symbol};
use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{take_till, take_till1};
use nom::character::complete::{anychar, char, space1};
use nom::combinator::{not, recognize, verify};
use nom::error::{ErrorKind, ParseError};
use nom::multi::many1_count;
use nom::sequence::preceded;

use self::rewrite::{Nesting, Rewrite};
use self::template::Template;
use super::rules::{Rules, Spelling, SymbolId, blank, line_end};
use super::syntax::{Fault, Line, Parsed, expect, fail, finish};
use super::table::{self, Row, Table, TableOptions};
use super::text::for_each_line;
use crate::diagnostic::{Diagnostic, Diagnostics};

/// Faulty lines are reported and left out. `None` means that the file cannot be read.
pub(crate) fn read(path: &Path, encoding: Option<&'static Encoding>, diagnostics: &mut Diagnostics) -> Option<Rules> {
    let mut reader = Reader::default();
    let mut table = None;
    for_each_line(path, encoding, diagnostics, |number, text, diagnostics| {
        let line = Line { number, text };
        let read = match (table_directive(text), &table) {
            (Err(nom::Err::Error(_)), None) => {
                finish(reader.line(line, None)).map_err(|fault| line.blame(fault, path).into())
            }
            (Err(nom::Err::Error(_)), Some(table)) => reader.template(line, table, path, diagnostics),
            (directive, _) => finish(directive).map_err(|fault| line.blame(fault, path).into()).map(|name| {
                table =
                    table::read(&path.with_file_name("").join(name), &TableOptions::default(), encoding, diagnostics);
            }),
        };
        read.unwrap_or_else(|error| diagnostics.push(*error));
    })?;
    Some(reader.finish(path, diagnostics))
}

/// `%table FILE`
fn table_directive(input: &str) -> Parsed<'_, &str> {
    let Some(after) = input.trim_start().strip_prefix("%table") else {
        return Err(nom::Err::Error(Fault::from_error_kind(input, ErrorKind::Tag)));
    };
    let name = verify(take_till(|c| c == '#').map(str::trim_end), |name: &str| !name.is_empty());
    expect("`%table` needs the name of a file", preceded(space1, name))(after)
}

/// A rule that rewrites. It waits for the end of the file, which tells the words from the categories.
struct Waiting {
    rule: Rewrite,
    /// `None` if it deletes.
    head: Option<SymbolId>,
    line: usize,
    text: String,
}

#[derive(Default)]
struct Reader {
    rules: Rules,
    body: Vec<SymbolId>,
    waiting: Vec<Waiting>,
}

/// Shows what a row makes of a template.
fn row_text(row: &Row, text: &str) -> String {
    format!("row {} of the table: {}", row.position, text.trim())
}

impl Reader {
    /// Reads a line once for each row if it has a parameter, up to the first row that makes it faulty.
    fn template(
        &mut self,
        line: Line,
        table: &Table,
        path: &Path,
        diagnostics: &mut Diagnostics,
    ) -> Result<(), Box<Diagnostic>> {
        let template = Template::parse(line.text, table).map_err(|(rest, message)| {
            Diagnostic::error(message).in_file(path).at(line.place(rest)).with_text(line.text)
        })?;
        let Some(template) = template else {
            return finish(self.line(line, None)).map_err(|fault| line.blame(fault, path).into());
        };
        let mut is_used = false;
        for (row, number) in table.rows.iter().zip(1..) {
            let Some(text) = &template.fill(row, number) else { continue };
            let line = Line { text, ..line };
            finish(self.line(line, Some(row)))
                .map_err(|fault| line.blame(fault, path).with_text(row_text(row, text)))?;
            is_used = true;
        }
        if !is_used {
            let warning = Diagnostic::warning("no row of the table has all that this line asks for");
            diagnostics.push(warning.in_file(path).at(line.place(line.text)));
        }
        Ok(())
    }

    fn line<'a>(&mut self, line: Line<'a>, row: Option<&Row>) -> Parsed<'a, ()> {
        let (input, _) = blank(line.text)?;
        match input.chars().next() {
            None | Some('#') => Ok(("", ())),
            Some('%') if !input[1..].trim_start().starts_with("start") => {
                fail(input, "the directives are `%start CATEGORY` and `%table FILE`")
            }
            Some('%') => self.rules.directive(input, line, category),
            Some(_) if rewrite::is_rule(input) => self.rewrite(input, line, row),
            Some(_) => self.entry(input, line),
        }
    }

    fn rewrite<'a>(&mut self, input: &'a str, line: Line<'a>, row: Option<&Row>) -> Parsed<'a, ()> {
        let (rest, rule) = rewrite::rule(input, line)?;
        let head = rule.right.as_ref().and(rewrite::enclosing(&rule.left)).map(|(_, name)| {
            let head = self.rules.symbol(name, Spelling::Bare, || line.place(input));
            self.rules.define(head, || line.place(input));
            head
        });
        let text = row.map_or_else(|| line.text.into(), |row| row_text(row, line.text));
        self.waiting.push(Waiting { rule, head, line: line.number, text });
        Ok((rest, ()))
    }

    fn finish(mut self, path: &Path, diagnostics: &mut Diagnostics) -> Rules {
        let mut faulty = None;
        for Waiting { rule, head, line, text } in self.waiting {
            let place = rule.left[0].place;
            match (align::paths(rule, &mut self.rules), head) {
                (Ok(paths), Some(head)) => paths.iter().for_each(|body| self.rules.add(head, body, || place)),
                (Ok(paths), None) => paths.iter().for_each(|body| self.rules.add_deletion(body, place)),
                // One row is enough to show the fault of a template.
                (Err(_), _) if faulty.replace(line) == Some(line) => {}
                (Err(error), _) => diagnostics.push(error.in_file(path).with_text(text)),
            }
        }
        self.rules
    }

    fn entry<'a>(&mut self, mut input: &'a str, line: Line<'a>) -> Parsed<'a, ()> {
        self.body.clear();
        let mut nesting = Nesting::default();
        while let Ok((rest, text)) = word(input) {
            if let Some((symbol, is_operator)) = marker(text) {
                nesting.pass(&symbol, input)?;
                // An operator span that is there already belongs to another rule.
                let step = if is_operator { Step::Insert(symbol) } else { Step::Ensure(symbol) };
                self.body.push(self.rules.step(step, || line.place(input)));
                (input, _) = blank(rest)?;
                continue;
            }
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
        nesting.end()?;
        let head = self.rules.symbol(name, Spelling::Bare, || line.place(at));
        self.rules.add(head, &self.body, || line.place(at));
        Ok(("", ()))
    }
}

/// The bracket `<X` or `X>` that a word spells, and whether it is that of operators.
fn marker(text: &str) -> Option<(Symbol, bool)> {
    if text.starts_with('<') == text.ends_with('>') {
        return None;
    }
    let symbol = rewrite::bracket(text)?;
    let (Symbol::Open(Bracket::Marker, name) | Symbol::Close(Bracket::Marker, name)) = &symbol else { return None };
    let is_operator = name == OPERATOR;
    Some((symbol, is_operator))
}

/// With its backslashes.
fn word(input: &str) -> Parsed<'_, &str> {
    let plain = take_till1(|c: char| c.is_whitespace() || matches!(c, ',' | '\\'));
    recognize((not(char('#')), many1_count(alt((plain, recognize((char('\\'), anychar))))))).parse(input)
}

fn category(input: &str) -> Parsed<'_, &str> {
    verify(word, |name: &str| !name.contains('\\')).parse(input)
}
