//! Tree-adjoining grammars: `initial (S "e")`, `auxiliary (S_NA "a" (S "b" S_NA* "c") "d")`.

use std::path::Path;

use grammarc_formats::encoding::Encoding;
use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_while1};
use nom::character::complete::{char, one_of};
use nom::combinator::{opt, recognize, value};
use nom::multi::many0_count;
use rustc_hash::FxHashSet;

use super::rules::{Rules, Spelling, SymbolId};
use super::syntax::{Line, Parsed, expect, fail, finish};
use super::text::read_text;
use crate::diagnostic::{Diagnostics, Place};

/// Whether a tree may be adjoined at a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Adjunction {
    Optional,
    /// `_NA`
    Null,
    /// `_OA`
    Obligatory,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Node {
    pub category: SymbolId,
    pub adjunction: Adjunction,
}

/// A tree is kept flat, in the order of its text, so that no depth can exhaust the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Part {
    Open(Node),
    Close(Node),
    Foot(Node),
    Substitution(SymbolId),
    Terminal(SymbolId),
}

#[derive(Debug)]
pub(crate) struct Tree {
    pub auxiliary: bool,
    pub root: SymbolId,
    pub parts: Vec<Part>,
    pub place: Place,
}

#[derive(Debug, Default)]
pub(crate) struct Grammar {
    /// The symbols and the start. Each initial tree defines its category, by an empty rule.
    pub rules: Rules,
    /// Without repeats.
    pub trees: Vec<Tree>,
}

/// Faulty trees are reported and left out. `None` means that the file cannot be read.
pub(crate) fn read(path: &Path, encoding: Option<&'static Encoding>, diagnostics: &mut Diagnostics) -> Option<Grammar> {
    let text = read_text(path, encoding, diagnostics)?;
    let line_starts = [0].into_iter().chain(text.match_indices('\n').map(|(end, _)| end + 1)).collect();
    let mut reader = Reader { text: &text, line_starts, grammar: Grammar::default(), seen: FxHashSet::default() };
    let mut input = skip_space(&text);
    while !input.is_empty() {
        let rest = match reader.statement(input) {
            Ok((rest, ())) => rest,
            failed => {
                if let Err(fault) = finish(failed) {
                    diagnostics.push(fault.locate(&text).in_file(path));
                }
                next_statement(input)
            }
        };
        input = skip_space(rest);
    }
    Some(reader.grammar)
}

struct Reader<'a> {
    text: &'a str,
    line_starts: Vec<usize>,
    grammar: Grammar,
    seen: FxHashSet<Vec<Part>>,
}

impl<'a> Reader<'a> {
    /// The line in which `rest` starts, and what is left of that line.
    fn line(&self, rest: &str) -> (Line<'a>, &'a str) {
        let offset = self.text.len() - rest.len();
        let number = self.line_starts.partition_point(|&start| start <= offset);
        let (start, end) =
            (self.line_starts[number - 1], self.line_starts.get(number).map_or(self.text.len(), |next| next - 1));
        (Line { number, text: &self.text[start..end] }, &self.text[offset..end])
    }

    fn symbol(&mut self, text: &str, spelling: Spelling, at: &str) -> SymbolId {
        let (line, rest) = self.line(at);
        self.grammar.rules.symbol(text, spelling, || line.place(rest))
    }

    fn statement(&mut self, input: &'a str) -> Parsed<'a, ()> {
        let (line, rest_of_line) = self.line(input);
        if input.starts_with('%') {
            let after = &input[rest_of_line.len()..];
            return match self.grammar.rules.directive(rest_of_line, line, name) {
                Ok(_) => Ok((after, ())),
                Err(error) => Err(error.map(|fault| fault.within(rest_of_line, input))),
            };
        }
        let keyword = alt((value(false, tag("initial")), value(true, tag("auxiliary"))));
        let (rest, auxiliary) = expect("expected `initial`, `auxiliary` or `%start`", keyword)(input)?;
        let (rest, (root, parts)) = self.tree(skip_space(rest), auxiliary)?;
        let place = line.place(rest_of_line);
        if !auxiliary {
            self.grammar.rules.add(root, &[], || place);
        }
        if self.seen.insert(parts.clone()) {
            self.grammar.trees.push(Tree { auxiliary, root, parts, place });
        }
        Ok((rest, ()))
    }

    fn tree(&mut self, start: &'a str, auxiliary: bool) -> Parsed<'a, (SymbolId, Vec<Part>)> {
        let (input, _) = expect("a tree starts with `(`", char('('))(start)?;
        let (mut input, root) = self.inner_node(input)?;
        let (mut parts, mut open, mut has_foot) = (vec![Part::Open(root)], vec![(root, start)], false);
        while let Some(&(parent, opened_at)) = open.last() {
            let at = skip_space(input);
            let (rest, part) = match at.chars().next() {
                Some(')') => {
                    open.pop();
                    (&at[1..], Some(Part::Close(parent)))
                }
                Some('(') => {
                    let (rest, node) = self.inner_node(&at[1..])?;
                    open.push((node, at));
                    (rest, Some(Part::Open(node)))
                }
                _ if at.is_empty() || starts_statement(at) => return fail(opened_at, "this `(` is never closed"),
                _ => self.leaf(at)?,
            };
            if let Some(Part::Foot(foot)) = part {
                if !auxiliary {
                    return fail(at, "an initial tree has no foot");
                } else if std::mem::replace(&mut has_foot, true) {
                    return fail(at, "an auxiliary tree has only one foot");
                } else if foot.category != root.category {
                    return fail(at, "the foot must have the category of the root");
                }
            }
            parts.extend(part);
            input = rest;
        }
        if auxiliary && !has_foot {
            return fail(start, "an auxiliary tree needs a foot: a leaf with the category of the root, and `*`");
        }
        Ok((input, (root.category, parts)))
    }

    fn inner_node(&mut self, input: &'a str) -> Parsed<'a, Node> {
        let (rest, node) = self.node(skip_space(input), "expected a category after `(`")?;
        if rest.starts_with(['*', '!']) {
            return fail(rest, "only a leaf takes `*` or `!`, and a leaf has no brackets");
        }
        Ok((rest, node))
    }

    fn node(&mut self, at: &'a str, expected: &'static str) -> Parsed<'a, Node> {
        let (rest, text) = expect(expected, name)(at)?;
        let (category, adjunction) = match text.rsplit_once('_') {
            Some((category, "NA")) => (category, Adjunction::Null),
            Some((category, "OA")) => (category, Adjunction::Obligatory),
            _ => (text, Adjunction::Optional),
        };
        if category.is_empty() || category.ends_with("_NA") || category.ends_with("_OA") {
            return fail(at, "a node is a category, then at most one of `_NA` and `_OA`");
        }
        Ok((rest, Node { category: self.symbol(category, Spelling::Bare, at), adjunction }))
    }

    /// `None` for an empty one.
    fn leaf(&mut self, at: &'a str) -> Parsed<'a, Option<Part>> {
        if let (rest, Some(quote)) = opt(one_of("\"'")).parse(at)? {
            let (rest, text) = take_till(|c| c == quote || c == '\n').parse(rest)?;
            let Some(rest) = rest.strip_prefix(quote) else {
                return fail(at, "this quote is not closed on its line");
            };
            return Ok((rest, Some(Part::Terminal(self.symbol(text, Spelling::Quoted, at)))));
        }
        if let (rest, Some("ε")) = opt(name).parse(at)? {
            return Ok((rest, None));
        }
        let (rest, node) = self.node(at, "expected a subtree, a terminal in quotes, `X!`, `X*` or `)`")?;
        match opt(one_of("*!")).parse(rest)? {
            (rest, Some('*')) => Ok((rest, Some(Part::Foot(node)))),
            (rest, Some(_)) if node.adjunction != Adjunction::Obligatory => {
                Ok((rest, Some(Part::Substitution(node.category))))
            }
            (_, Some(_)) => {
                fail(at, "nothing adjoins at a substitution node; put `_OA` on the root of an initial tree")
            }
            (_, None) => fail(at, "a leaf needs `!` for a substitution, `*` for a foot, or quotes for a terminal"),
        }
    }
}

fn name(input: &str) -> Parsed<'_, &str> {
    take_while1(|c: char| c.is_alphanumeric() || "_-/^+.".contains(c)).parse(input)
}

/// Passes over white space and comments.
fn skip_space(input: &str) -> &str {
    let comment = recognize((char('#'), take_till(|c| c == '\n')));
    let skipped: Parsed<usize> = many0_count(alt((take_while1(char::is_whitespace), comment))).parse(input);
    skipped.map_or(input, |(rest, _)| rest)
}

fn starts_statement(input: &str) -> bool {
    input.starts_with('%')
        || matches!(name(input), Ok((rest, "initial" | "auxiliary")) if !rest.starts_with(['*', '!']))
}

/// Where to go on after a fault: the next line that starts a statement.
fn next_statement(input: &str) -> &str {
    let mut lines = input.match_indices('\n').map(|(end, _)| input[end..].trim_start());
    lines.find(|line| starts_statement(line)).unwrap_or_default()
}
