//! Range concatenation grammars: `S(X "a" Y) -> A(X, Y)`, or in TuLiPA's notation `S([_X][a][_Y]) --> A([_X],[_Y])`.

use std::path::Path;

use grammarc_formats::encoding::Encoding;
use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, tag_no_case, take_till1, take_while1};
use nom::character::complete::{char, one_of, space1};
use nom::combinator::{not, opt, peek, recognize};
use nom::multi::{many0, separated_list1};
use nom::sequence::{delimited, preceded, terminated};

use super::cfg::terminal;
use super::rules::{blank, line_end};
use super::syntax::{Line, Parsed, expect, fail, finish};
use super::text::read_text;
use crate::diagnostic::{Diagnostics, Place};

const EMPTY: &str = "ε";

#[derive(Debug, Default)]
pub(crate) struct Source {
    /// `None` if the file names no start and has no clause.
    pub start: Option<Name>,
    pub clauses: Vec<Clause>,
    /// The predicates that begin faulty lines, which must not be reported as undefined too.
    pub attempted: Vec<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub text: String,
    pub place: Place,
}

#[derive(Debug)]
pub(crate) struct Clause {
    pub line: usize,
    /// The left side, then the right side.
    pub calls: Vec<Call>,
}

#[derive(Debug)]
pub(crate) struct Call {
    pub name: Name,
    pub arguments: Vec<Vec<Symbol>>,
}

#[derive(Debug)]
pub(crate) enum Symbol {
    Variable(String),
    Terminal(Name),
}

/// Faulty lines are reported and left out. `None` means that the file cannot be read.
pub(crate) fn read(path: &Path, encoding: Option<&'static Encoding>, diagnostics: &mut Diagnostics) -> Option<Source> {
    let text = read_text(path, encoding, diagnostics)?;
    let first = text.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with(['#', '%']));
    let is_tulipa = first.and_then(|line| line.split_once('(')).is_some_and(|(_, rest)| rest.trim().starts_with('['));
    let (mut source, mut heads) = (Source::default(), Vec::new());
    for (number, text) in (1..).zip(text.lines()) {
        let line = Line { number, text };
        let head = predicate(text.trim_start()).ok().map(|(_, name)| name);
        if let Err(fault) = finish(Reader { line, is_tulipa }.line(&mut source)) {
            diagnostics.push(line.blame(fault, path));
            source.attempted.extend(head.map(String::from));
        }
        heads.extend(head.map(|head| Name { text: head.into(), place: line.place(text.trim_start()) }));
    }
    let implied = heads.iter().find(|name| is_tulipa && name.text == "S").or(heads.first());
    source.start = source.start.or(implied.cloned());
    Some(source)
}

#[derive(Clone, Copy)]
struct Reader<'a> {
    line: Line<'a>,
    is_tulipa: bool,
}

impl<'a> Reader<'a> {
    fn line(self, source: &mut Source) -> Parsed<'a, ()> {
        let input = self.line.text.trim_start();
        if let (rest, Some(at)) = self.directive(input)? {
            let start = self.name(at, &at[..at.len() - rest.len()]);
            if source.start.get_or_insert_with(|| start.clone()).text != start.text {
                return fail(at, "an earlier line names another start predicate");
            }
            return expect("`%start` takes one predicate", line_end)(rest);
        }
        if line_end(input).is_err() && !input.starts_with('%') {
            source.clauses.push(self.clause(input)?.1);
        }
        Ok(("", ()))
    }

    /// Reads a directive up to the end of its predicate, and gives the input at the start of that.
    fn directive(self, input: &'a str) -> Parsed<'a, Option<&'a str>> {
        let keyword = |sign| (one_of(sign), blank, tag("start"), space1);
        let at = if self.is_tulipa {
            // There both signs also open comments, which may well begin with that word.
            match terminated(keyword("#%"), peek((predicate, line_end))).parse(input) {
                Ok((at, _)) => at,
                Err(_) => return Ok((input, None)),
            }
        } else if input.starts_with('%') {
            expect("the only directive is `%start PREDICATE`", keyword("%"))(input)?.0
        } else {
            return Ok((input, None));
        };
        let (rest, _) = expect("`%start` needs a predicate", predicate)(at)?;
        Ok((rest, Some(at)))
    }

    fn clause(self, input: &'a str) -> Parsed<'a, Clause> {
        let (input, head) = expect("a clause starts with a predicate, such as `S(X)`", |at| self.call(at))(input)?;
        let (input, _) = blank(input)?;
        let (input, _) = expect("expected `->` after the left side", alt((tag("->"), tag("-->"), tag("→"))))(input)?;
        let nothing = (blank, alt((tag(EMPTY), tag_no_case("[eps]"), tag_no_case("eps"))), line_end);
        let call = delimited(blank, |at| self.call(at), (blank, opt(char(','))));
        let (input, body) = nothing.map(|_| Vec::new()).or(many0(call)).parse(input)?;
        let (input, ()) = expect("expected a predicate, such as `A(X)`", line_end)(input.trim_start())?;
        Ok((input, Clause { line: self.line.number, calls: [head].into_iter().chain(body).collect() }))
    }

    fn call(self, input: &'a str) -> Parsed<'a, Call> {
        let negation = recognize(one_of("!¬~-")).or(terminated(tag("not"), space1));
        if (negation, blank, predicate, blank, char('(')).parse(input).is_ok() {
            return fail(input, "negation is not supported: the grammar must be positive");
        }
        let (rest, name) = terminated(predicate, blank).parse(input)?;
        let (rest, _) = expect("expected `(` and the arguments of the predicate", char('('))(rest)?;
        let symbols = terminated(many0(preceded(blank, |at| self.symbol(at))), blank);
        let argument = symbols.map(|symbols| symbols.into_iter().flatten().collect());
        let (rest, arguments) = separated_list1(char(','), argument).parse(rest)?;
        let expected = if self.is_tulipa {
            "expected a symbol in square brackets, `,` or `)`"
        } else {
            "expected a variable, a terminal in quotes, `,` or `)`"
        };
        let (rest, _) = expect(expected, char(')'))(rest)?;
        Ok((rest, Call { name: self.name(input, name), arguments }))
    }

    /// `None` stands for the empty word.
    fn symbol(self, input: &'a str) -> Parsed<'a, Option<Symbol>> {
        let word = |text| Some(Symbol::Terminal(self.name(input, text)));
        if !self.is_tulipa {
            let variable = variable.map(|name| (name != EMPTY).then(|| Symbol::Variable(name.into())));
            return terminal.map(word).or(variable).parse(input);
        }
        let (rest, _) = char('[').parse(input)?;
        let (rest, text) = expect("expected a symbol and `]`", terminated(take_till1(|c| c == ']'), char(']')))(rest)?;
        let symbol = match text.strip_prefix('_') {
            Some(name) => Some(Symbol::Variable(name.into())),
            None if text.eq_ignore_ascii_case("eps") => None,
            None => word(text),
        };
        Ok((rest, symbol))
    }

    fn name(self, at: &str, text: &str) -> Name {
        Name { text: text.into(), place: self.line.place(at) }
    }
}

fn predicate(input: &str) -> Parsed<'_, &str> {
    let name = take_till1(|c: char| c.is_whitespace() || "(),#".contains(c));
    preceded(not(one_of("\"'[|-%")), name).parse(input)
}

fn variable(input: &str) -> Parsed<'_, &str> {
    take_while1(|c: char| c.is_alphanumeric() || c == '_').parse(input)
}
