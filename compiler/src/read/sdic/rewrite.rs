//! The text of a rule that rewrites: `[S a should <V:W> c S] -> [S [N a N] <OP should OP> <V:W> c S]`.

use grammarc_formats::dela::unescape;
use grammarc_formats::transduction::{Bracket, Symbol};

use super::word;
use crate::diagnostic::Place;
use crate::read::rules::{Spelling, blank, line_end};
use crate::read::syntax::{Line, Parsed, expect, fail};

const BRACKETS: [(Bracket, char, char); 3] =
    [(Bracket::Pending, '[', ']'), (Bracket::Settled, '(', ')'), (Bracket::Marker, '<', '>')];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Variable(String),
    /// A bare one may turn out to be a category, and so an atom.
    Word(String, Spelling),
    Symbol(Symbol),
}

#[derive(Clone, Debug)]
pub(super) struct Term {
    pub kind: Kind,
    pub place: Place,
}

/// The brackets of each side balance. If there is a right side, the left one is a single pending bracket.
pub(super) struct Rewrite {
    pub left: Vec<Term>,
    /// `None` for `∅`.
    pub right: Option<Vec<Term>>,
}

/// Whether a line has an arrow, and does not go on to a comma and a category as an entry does.
pub(super) fn is_rule(mut input: &str) -> bool {
    // Nearly all lines of a large dictionary stop here, after one pass with no branch for the last byte of an arrow.
    if !input.bytes().fold(false, |seen, byte| seen | (byte == b'>') | (byte == "→".as_bytes()[2])) {
        return false;
    }
    let mut has_arrow = false;
    while let Ok((rest, text)) = word(input) {
        has_arrow |= is_arrow(text);
        input = rest.trim_start();
    }
    has_arrow && !input.strip_prefix(',').is_some_and(|rest| is_category(rest.trim_start()))
}

fn is_category(input: &str) -> bool {
    word(input).is_ok_and(|(rest, name)| bracket(name).is_none() && line_end(rest).is_ok())
}

fn is_arrow(text: &str) -> bool {
    matches!(text, "->" | "→")
}

pub(super) fn rule<'a>(input: &'a str, line: Line) -> Parsed<'a, Rewrite> {
    let (arrow, left) = side(input, line)?;
    let (rest, _) = word(arrow)?;
    let (at, _) = blank(rest)?;
    let (rest, right) = side(at, line)?;
    expect("a rule has one arrow and no category; write `\\,` for a comma among its words", line_end)(rest)?;
    let is_deletion = match &right[..] {
        [] => return fail(at, "the right side is missing; write `∅` or `0` to delete an analysis"),
        [Term { kind: Kind::Word(text, Spelling::Bare), .. }] => matches!(&**text, "∅" | "0"),
        _ => false,
    };
    if is_deletion && left.iter().all(|term| matches!(term.kind, Kind::Variable(_))) {
        return fail(input, "this would delete every analysis: name a word or a bracket");
    }
    if !is_deletion && !matches!(enclosing(&left), Some((Bracket::Pending, _))) {
        return fail(input, "the left side must be one bracket that is yet to be analysed, such as `[S … S]`");
    }
    Ok(("", Rewrite { left, right: (!is_deletion).then_some(right) }))
}

/// Reads up to an arrow, a comma or the end.
fn side<'a>(mut input: &'a str, line: Line) -> Parsed<'a, Vec<Term>> {
    let (mut terms, mut nesting) = (Vec::new(), Nesting::default());
    while let Ok((rest, text)) = word(input)
        && !is_arrow(text)
    {
        let kind = kind(text);
        if let Kind::Symbol(symbol) = &kind {
            nesting.pass(symbol, input)?;
        }
        terms.push(Term { kind, place: line.place(input) });
        (input, _) = blank(rest)?;
    }
    nesting.end()?;
    Ok((input, terms))
}

fn kind(text: &str) -> Kind {
    if let Some(symbol) = bracket(text) {
        Kind::Symbol(symbol)
    } else if let Some(name) = text.strip_prefix('^').filter(|name| !name.is_empty()) {
        Kind::Symbol(Symbol::Atom(unescape(name).to_string()))
    } else if is_variable(text) {
        Kind::Variable(text.into())
    } else {
        Kind::Word(unescape(text).to_string(), if text.contains('\\') { Spelling::Quoted } else { Spelling::Bare })
    }
}

/// A small Latin letter, and any digits.
pub(super) fn is_variable(text: &str) -> bool {
    text.strip_prefix(|c: char| c.is_ascii_lowercase()).is_some_and(|rest| rest.bytes().all(|c| c.is_ascii_digit()))
}

/// The bracket that a word spells, if any.
pub(super) fn bracket(text: &str) -> Option<Symbol> {
    let is_name = |name: &&str| {
        name.starts_with(char::is_alphabetic) && name.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '-'))
    };
    BRACKETS.iter().find_map(|&(kind, open, close)| {
        let opening = text.strip_prefix(open).filter(is_name).map(|name| Symbol::Open(kind, name.into()));
        opening.or_else(|| text.strip_suffix(close).filter(is_name).map(|name| Symbol::Close(kind, name.into())))
    })
}

/// The pair of brackets that holds all the other terms of a side, if one does.
pub(super) fn enclosing(terms: &[Term]) -> Option<(Bracket, &str)> {
    let Kind::Symbol(Symbol::Open(kind, name)) = &terms.first()?.kind else { return None };
    let mut depth = 0;
    let end = terms.iter().position(|term| {
        match term.kind {
            Kind::Symbol(Symbol::Open(..)) => depth += 1,
            Kind::Symbol(Symbol::Close(..)) => depth -= 1,
            _ => {}
        }
        depth == 0
    });
    (end == Some(terms.len() - 1)).then_some((*kind, name))
}

/// The brackets that are open: the symbol that closes each, and the rest of the line from where it opens.
#[derive(Default)]
pub(super) struct Nesting<'a>(Vec<(Symbol, &'a str)>);

impl<'a> Nesting<'a> {
    /// `at` starts with the symbol.
    pub fn pass(&mut self, symbol: &Symbol, at: &'a str) -> Parsed<'a, ()> {
        match symbol {
            Symbol::Open(kind, name) => self.0.push((Symbol::Close(*kind, name.clone()), at)),
            Symbol::Close(..) => match self.0.pop() {
                Some((expected, _)) if expected == *symbol => {}
                Some((_, open)) => return fail(at, format!("`{}` does not close `{}`", first(at), first(open))),
                None => return fail(at, format!("`{0}` closes nothing; write `\\{0}` for a word", first(at))),
            },
            Symbol::Atom(_) => {}
        }
        Ok((at, ()))
    }

    pub fn end(&self) -> Parsed<'a, ()> {
        match self.0.last() {
            Some(&(_, at)) => fail(at, format!("`{0}` is not closed; write `\\{0}` for a word", first(at))),
            None => Ok(("", ())),
        }
    }
}

fn first(input: &str) -> &str {
    word(input).map_or(input, |(_, text)| text)
}
