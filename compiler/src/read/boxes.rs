//! The language of boxes, and of the labels that Unitex compiles them to.
//!
//! A box is read as a `.grf` file has it: `\"` opens or closes a quotation, `\\\"` is the quote character, and a
//! backslash makes a token of any other character.

use grammarc_formats::alphabet::Alphabet;
use grammarc_formats::dela::unescape;
use grammarc_formats::label::{Label, Test};
use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_until};
use nom::character::complete::{anychar, char, none_of, space0, u32};
use nom::combinator::{all_consuming, not, opt, peek, recognize, value};
use nom::multi::many1_count;
use nom::sequence::preceded;

use super::mask::{angles, braces, filter};
use super::syntax::{Fault, Parsed, expect, fail, finish};

/// What the meaning of a box depends on.
#[derive(Clone, Copy)]
pub(crate) struct Dialect<'a> {
    pub alphabet: &'a Alphabet,
    pub preprocessing: bool,
    pub minus_negation: bool,
}

/// One step of a path.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Symbol {
    Empty,
    NoSpace,
    Space,
    TextStart,
    TextEnd,
    Read(Label),
    /// Something that Unitex compiles and that cannot match, with the reason.
    Never(String),
    /// The path of a subgraph, as written after the first colon.
    Call(String),
    LeftContext,
    Open(Region),
    CloseContext,
    CloseLetters,
    Variable {
        name: String,
        of_output: bool,
        opens: bool,
    },
}

/// A part of a graph that lies between two marks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Region {
    Ahead,
    NotAhead,
    Letters,
}

impl Symbol {
    pub(crate) fn literal(text: &str, exact_case: bool) -> Self {
        if text == " " { Self::Space } else { Self::Read(Test::Literal { text: text.into(), exact_case }.into()) }
    }
}

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Content {
    /// The alternatives. None is empty, and a call is alone on its line.
    pub lines: Vec<Vec<Symbol>>,
    /// Free of escapes. It goes with the first symbol of each line.
    pub output: String,
    pub interval: Option<Interval>,
    pub warnings: Vec<String>,
}

/// How many times a box is passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Interval {
    pub min: u32,
    pub max: Option<u32>,
}

pub(crate) fn is_comment(text: &str) -> bool {
    text.starts_with('/')
}

/// Reads a box that is neither empty nor a comment.
pub(crate) fn parse(text: &str, dialect: &Dialect) -> Result<Content, String> {
    if text == "$G" || text.starts_with("$G/") {
        return Err("`$G` works only in a generalization graph: the main graph of a cascade's step marked `@`".into());
    }
    if let Some(mark) = mark(text)? {
        return Ok(Content { lines: vec![vec![mark]], ..Content::default() });
    }
    finish(content(text, dialect)).map_err(Fault::message)
}

/// Reads the input of a label of a `.fst2`, which is one symbol and has no escapes outside brackets.
pub(crate) fn parse_label(text: &str, exact_case: bool, dialect: &Dialect) -> Result<Symbol, String> {
    // Unitex numbers the contexts of a graph to keep them apart: `$[0`, `$![1`.
    let unnumbered = text.trim_end_matches(|c: char| c.is_ascii_digit());
    if let Some(mark) = mark(if unnumbered.ends_with('[') { unnumbered } else { text })? {
        return Ok(mark);
    }
    let parsed = match (text, text.find("<<")) {
        ("", _) => return Err("the label is empty".into()),
        ("#", _) if !exact_case => return Ok(Symbol::NoSpace),
        (_, Some(at)) if at > 0 && text.starts_with('<') && !text[..at].ends_with('>') => {
            return Ok(Symbol::Never(format!("the mask `{}` has no `>` before its filter", &text[..at])));
        }
        // Unitex ignores what follows a filter. It compiles `<<a>` to `<TOKEN><<a>>>`.
        (_, Some(_)) if text.starts_with('<') => angles(text, dialect, &mut Vec::new()),
        _ if text.len() > 1 && text.starts_with('<') => {
            all_consuming(|input| angles(input, dialect, &mut Vec::new())).parse(text)
        }
        _ if text.len() > 1 && text.starts_with('{') => all_consuming(braces).parse(text),
        (_, None) => return Ok(Symbol::literal(text, exact_case)),
        (_, Some(at)) => {
            let test = || Test::Literal { text: text[..at].into(), exact_case };
            all_consuming(filter).map(|f| Symbol::Read(Label { filter: Some(f), ..test().into() })).parse(&text[at..])
        }
    };
    finish(parsed).map_err(Fault::message)
}

/// A mark fills its box. With anything beside it, even an output, it is plain text.
pub(crate) fn mark(text: &str) -> Result<Option<Symbol>, String> {
    Ok(Some(match text {
        "$*" => Symbol::LeftContext,
        "$[" => Symbol::Open(Region::Ahead),
        "$![" => Symbol::Open(Region::NotAhead),
        "$]" => Symbol::CloseContext,
        "$<" => Symbol::Open(Region::Letters),
        "$>" => Symbol::CloseLetters,
        _ => {
            // Unitex takes all that lies between the dollar and the bracket for the name.
            let inside = text.strip_prefix('$').and_then(|rest| rest.strip_suffix(['(', ')']));
            let Some(inside) = inside.filter(|inside| !inside.is_empty() && !inside.contains('/')) else {
                return Ok(None);
            };
            let name = inside.strip_prefix('|').unwrap_or(inside);
            if name.starts_with('@') {
                return Err("Lua extensions (`$@name`) are not supported".into());
            }
            Symbol::Variable { name: name.into(), of_output: inside.starts_with('|'), opens: text.ends_with('(') }
        }
    }))
}

fn content<'a>(mut input: &'a str, dialect: &Dialect) -> Parsed<'a, Content> {
    let (mut lines, mut warnings) = (Vec::new(), Vec::new());
    // A `+` at the very end starts no line.
    while !input.is_empty() && !input.starts_with('/') {
        let (rest, symbols) = alt((call, |input| line(input, dialect, &mut warnings))).parse(input)?;
        lines.push(symbols);
        input = rest.strip_prefix('+').unwrap_or(rest);
    }
    let (output, (_, interval)) = (opt(char('/')), opt(interval)).parse(input)?;
    Ok(("", Content { lines, output: unescape(output).into(), interval, warnings }))
}

/// In the path of a call a backslash separates folders, and protects only a slash.
fn call(input: &str) -> Parsed<'_, Vec<Symbol>> {
    let path = recognize(many1_count(alt((value('/', tag("\\/")), none_of("+/")))));
    preceded((space0, char(':')), path).map(|path: &str| vec![Symbol::Call(path.into())]).parse(input)
}

fn line<'a>(mut input: &'a str, dialect: &Dialect, warnings: &mut Vec<String>) -> Parsed<'a, Vec<Symbol>> {
    if input.starts_with('+') {
        return fail(input, "a line of the box is empty; write `<E>` for the empty word, or `\\+` for a plus sign");
    }
    let mut symbols = Vec::new();
    while let Some(first) = input.chars().next().filter(|c| !matches!(c, '+' | '/')) {
        let symbol;
        (input, symbol) = match first {
            ' ' | '\n' => (&input[1..], None),
            '#' => (&input[1..], Some(Symbol::NoSpace)),
            // With no name after it, a colon is a token like any other.
            ':' if call(input).is_ok() => {
                return fail(input, "a call must be alone on its line; write `\\:` for a colon");
            }
            '<' => angles(input, dialect, warnings).map(|(rest, symbol)| (rest, Some(symbol)))?,
            '{' => braces(input).map(|(rest, symbol)| (rest, Some(symbol)))?,
            '\\' if input.starts_with("\\\"") => (quotation(&input[2..], dialect, &mut symbols, warnings)?.0, None),
            _ => token(input, false, dialect).map(|(rest, symbol)| (rest, Some(symbol)))?,
        };
        symbols.extend(symbol);
    }
    if symbols.is_empty() {
        symbols.push(Symbol::Empty);
    }
    Ok((input, symbols))
}

/// Adds the tokens of a quotation to the `symbols` of its line.
fn quotation<'a>(
    mut input: &'a str,
    dialect: &Dialect,
    symbols: &mut Vec<Symbol>,
    warnings: &mut Vec<String>,
) -> Parsed<'a, ()> {
    const UNCLOSED: &str = "a quotation has no closing quote";
    if let Some(rest) = input.strip_prefix("\\\"") {
        symbols.push(Symbol::Empty);
        return Ok((rest, ()));
    }
    loop {
        if let Some(rest) = input.strip_prefix("\\\"") {
            return Ok((rest, ()));
        }
        match token(input, true, dialect) {
            Ok((rest, symbol)) if !rest.is_empty() => {
                symbols.push(symbol);
                input = rest;
            }
            _ if symbols.is_empty() => return fail(input, UNCLOSED),
            _ => {
                warnings.push(format!("{UNCLOSED}; as in Unitex, it runs to the end of the box, less its last token"));
                return Ok(("", ()));
            }
        }
    }
}

fn token<'a>(input: &'a str, exact_case: bool, dialect: &Dialect) -> Parsed<'a, Symbol> {
    let escaped = alt((preceded(tag("\\\\\\"), tag("\"")), preceded(char('\\'), recognize(anychar))));
    let plain = |input: &'a str| {
        anychar(input)?;
        let token = dialect.alphabet.tokens(input).next().unwrap_or(input);
        // An alphabet may count among its letters a character that has a meaning here.
        let len = token.find(|c| "\\+/:<{# ".contains(c)).map_or(token.len(), |at| at.max(1));
        Ok((&input[len..], &input[..len]))
    };
    alt((escaped, plain)).map(|text| Symbol::literal(text, exact_case)).parse(input)
}

/// `$[m,M]$`, `$[m,]$`, `$[,M]$` or `$[m]$`.
fn interval(input: &str) -> Parsed<'_, Interval> {
    // With no second dollar, it is output like any other.
    peek((tag("$["), take_until("$"))).parse(input)?;
    let bounds = (not(char(']')), opt(u32), opt(preceded(char(','), opt(u32))));
    let bounds = expect("an interval is written `$[m,M]$`, `$[m,]$` or `$[,M]$`", (bounds, tag("]$")));
    let (rest, (((), min, max), _)) = preceded(tag("$["), bounds).parse(input)?;
    let max = max.unwrap_or(min);
    match (min, max) {
        (None, None) => fail(input, "an interval needs at least one bound"),
        (_, Some(max)) if max < min.unwrap_or(0).max(1) => fail(input, "the interval allows no repetition"),
        _ => Ok((rest, Interval { min: min.unwrap_or(0), max })),
    }
}
