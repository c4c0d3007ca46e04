//! What the readers of files of rules share: `%start`, comments, and a compact store of rules.

use grammarc_formats::transduction::Step;
use nom::Parser;
use nom::bytes::complete::{tag, take_while};
use nom::character::complete::{char, space1};
use nom::combinator::{eof, opt, rest};
use rustc_hash::FxHashMap;

use super::syntax::{Line, Parsed, expect, fail};
use crate::diagnostic::Place;

/// An index into [`Rules::symbols`].
pub(crate) type SymbolId = u32;
/// Ends each right side in [`Symbol::bodies`].
pub(crate) const END: SymbolId = SymbolId::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Spelling {
    /// May be a category.
    Bare,
    /// Is a terminal.
    Quoted,
    /// Has no text: see [`Rules::steps`] and [`Rules::deletions`].
    Unwritten,
}

#[derive(Debug)]
pub(crate) struct Symbol {
    pub text: String,
    pub spelling: Spelling,
    /// Where it first occurs.
    pub place: Place,
    /// Where its first rule is, if it has one.
    pub defined: Option<Place>,
    /// Its right sides, one after the other: four bytes a symbol, so that millions fit.
    pub bodies: Vec<SymbolId>,
}

/// The rules of a file.
#[derive(Debug, Default)]
pub(crate) struct Rules {
    pub symbols: Vec<Symbol>,
    /// By spelling.
    numbers: [FxHashMap<Box<str>, SymbolId>; 2],
    /// The symbols that stand for steps.
    pub steps: FxHashMap<Step, SymbolId>,
    /// The symbol whose right sides are the rules that delete an analysis.
    pub deletions: Option<SymbolId>,
    declared_start: Option<SymbolId>,
    first_head: Option<SymbolId>,
}

impl Rules {
    /// `place` is asked only of a new symbol.
    pub fn symbol(&mut self, text: &str, spelling: Spelling, place: impl FnOnce() -> Place) -> SymbolId {
        let numbers = &mut self.numbers[spelling as usize];
        if let Some(&id) = numbers.get(text) {
            return id;
        }
        let id = self.symbols.len() as SymbolId;
        numbers.insert(text.into(), id);
        self.symbols.push(Symbol { text: text.into(), spelling, place: place(), defined: None, bodies: Vec::new() });
        id
    }

    /// The symbol of that name, if it has a rule.
    pub fn category(&self, name: &str) -> Option<SymbolId> {
        self.numbers[Spelling::Bare as usize]
            .get(name)
            .copied()
            .filter(|&id| self.symbols[id as usize].defined.is_some())
    }

    pub fn step(&mut self, step: Step, place: impl FnOnce() -> Place) -> SymbolId {
        *self.steps.entry(step).or_insert_with(|| unwritten(&mut self.symbols, "", place()))
    }

    pub fn add_deletion(&mut self, body: &[SymbolId], place: Place) {
        let head = *self.deletions.get_or_insert_with(|| unwritten(&mut self.symbols, "∅", place));
        let symbol = &mut self.symbols[head as usize];
        symbol.defined.get_or_insert(place);
        symbol.bodies.extend(body.iter().chain(&[END]));
    }

    /// Makes a category of `head`.
    pub fn define(&mut self, head: SymbolId, place: impl FnOnce() -> Place) {
        self.first_head.get_or_insert(head);
        self.symbols[head as usize].defined.get_or_insert_with(place);
    }

    pub fn add(&mut self, head: SymbolId, body: &[SymbolId], place: impl FnOnce() -> Place) {
        self.define(head, place);
        let symbol = &mut self.symbols[head as usize];
        symbol.bodies.extend(body);
        symbol.bodies.push(END);
    }

    pub fn start(&self) -> Option<SymbolId> {
        self.declared_start.or(self.first_head)
    }

    /// Reads a line that starts with `%`. `category` reads a name in the notation of the file.
    pub fn directive<'a>(
        &mut self,
        input: &'a str,
        line: Line,
        category: fn(&'a str) -> Parsed<'a, &'a str>,
    ) -> Parsed<'a, ()> {
        let keyword = (char('%'), blank, tag("start"), space1);
        let (at, _) = expect("the only directive is `%start CATEGORY`", keyword)(input)?;
        let (after, name) = expect("`%start` needs a category", category)(at)?;
        let (after, ()) = expect("`%start` takes one category", line_end)(after)?;
        let start = self.symbol(name, Spelling::Bare, || line.place(at));
        if *self.declared_start.get_or_insert(start) != start {
            return fail(at, "an earlier `%start` names another category");
        }
        Ok((after, ()))
    }
}

fn unwritten(symbols: &mut Vec<Symbol>, name: &str, place: Place) -> SymbolId {
    symbols.push(Symbol { text: name.into(), spelling: Spelling::Unwritten, place, defined: None, bodies: Vec::new() });
    symbols.len() as SymbolId - 1
}

pub(super) fn blank(input: &str) -> Parsed<'_, &str> {
    take_while(char::is_whitespace).parse(input)
}

/// Nothing but white space and a comment.
pub(super) fn line_end(input: &str) -> Parsed<'_, ()> {
    (blank, opt((char('#'), rest)), eof).map(|_| ()).parse(input)
}
