//! Rewrites a filter, which has the syntax of the TRE library, in the syntax of `regex-automata`.
//!
//! Unless the filter asks for exact case, each of its character sets first gains the capitals of its members, and is
//! negated afterwards: `[^a]` refuses `A`, while `[^A]` accepts `a`.

use crate::alphabet::Alphabet;
use crate::label::Filter;

/// The Latin, Greek and Cyrillic blocks end here. A pattern that stays below is spared a search of all the others.
const COMMON_END: char = '\u{52F}';
/// The last character of Unicode that has a case.
const CASED_END: char = '\u{1E943}';
/// The letters that have a meaning after a backslash, and that Unitex may read as plain letters.
const SMALL_ESCAPES: &str = "abdefnrstwx";

/// What a capture group of the rewritten pattern stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Capture {
    /// The filter's own group of this number, from 1.
    Group(usize),
    /// A back reference to that group. It is rewritten as a group that accepts any text.
    Reference(usize),
    /// An assertion about the ends of words. It is rewritten as an empty group.
    Boundary(Boundary),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Boundary {
    Start,
    End,
    Either,
    Neither,
}

pub(super) struct Translation {
    pub pattern: String,
    /// In the order in which they open.
    pub captures: Vec<Capture>,
    /// The first escape, such as `\d`, that was read as a plain letter.
    pub plain_escape: Option<char>,
}

pub(super) fn translate(filter: &Filter, alphabet: &Alphabet) -> Result<Translation, String> {
    let mut pairs = Vec::new();
    if !filter.exact_case {
        let end = if filter.pattern.chars().all(|c| c <= COMMON_END) { COMMON_END } else { CASED_END };
        ('\0'..=end).for_each(|capital| alphabet.for_each_small(capital, |small| pairs.push((capital, small))));
    }
    let mut translator = Translator {
        rest: &filter.pattern,
        pairs,
        as_unitex: alphabet.is_unitex(),
        out: "(?s)".into(),
        captures: Vec::new(),
        groups: 0,
        depth: 0,
        plain_escape: None,
    };
    translator.run()?;
    let Translator { out: pattern, captures, groups, plain_escape, .. } = translator;
    for capture in &captures {
        if let &Capture::Reference(group) = capture
            && group > groups
        {
            return Err(format!("the back reference `\\{group}` names no group"));
        }
    }
    Ok(Translation { pattern, captures, plain_escape })
}

struct Translator<'a> {
    rest: &'a str,
    /// (capital, small); empty for exact case.
    pairs: Vec<(char, char)>,
    /// Whether the alphabet is one of Unitex's, whose quirks then apply.
    as_unitex: bool,
    out: String,
    captures: Vec<Capture>,
    /// How many numbered groups have opened.
    groups: usize,
    /// How many groups of any kind are open.
    depth: usize,
    plain_escape: Option<char>,
}

impl Translator<'_> {
    fn run(&mut self) -> Result<(), String> {
        while let Some(c) = self.next() {
            let follows_nothing = self.out == "(?s)" || self.out.ends_with(['(', '|', ':']);
            if matches!(c, '*' | '+' | '?' | '{') && follows_nothing {
                // A repetition of nothing is allowed, and `(?` must not start a group of flags.
                self.out.push_str("(?:)");
            }
            match c {
                '^' | '$' | '.' | '|' | '*' | '+' | '?' => self.out.push(c),
                '(' => self.group()?,
                ')' if self.depth > 0 => {
                    self.depth -= 1;
                    self.out.push(c);
                }
                '{' => self.bounds()?,
                '[' => self.bracket()?,
                '\\' => self.escape()?,
                c => self.literal(c),
            }
        }
        Ok(())
    }

    fn next(&mut self) -> Option<char> {
        let mut chars = self.rest.chars();
        chars.next().inspect(|_| self.rest = chars.as_str())
    }

    fn eat(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    /// What follows `(`: a comment, flags, or the start of a group.
    fn group(&mut self) -> Result<(), String> {
        if self.eat("?#") {
            self.rest = self.rest.split_once(')').ok_or("a `(?#` has no `)`")?.1;
            return Ok(());
        }
        if let Some(flags) = self.rest.strip_prefix('?') {
            let (flags, after) = flags.split_at(flags.find(|c| !"inrU-".contains(c)).unwrap_or(flags.len()));
            // The other flags bear on line ends and on which match is preferred, so they change no answer.
            let case = match flags.split_once('-') {
                Some((_, off)) if off.contains('i') => "-i",
                _ if flags.contains('i') => "i",
                _ => "",
            };
            if let Some(end @ (':' | ')')) = after.chars().next() {
                self.out.push_str(&format!("(?s{case}{end}"));
                self.depth += usize::from(end == ':');
                self.rest = &after[1..];
                return Ok(());
            }
        }
        self.groups += 1;
        self.depth += 1;
        self.captures.push(Capture::Group(self.groups));
        self.out.push('(');
        Ok(())
    }

    /// Unitex makes a set of each small letter and its capitals before TRE sees the pattern, and so drops a backslash
    /// before it.
    fn loses_backslash(&self, c: char) -> bool {
        self.as_unitex && self.is_small(c)
    }

    fn is_small(&self, c: char) -> bool {
        self.pairs.iter().any(|&(_, small)| small == c)
    }

    /// What follows a backslash.
    fn escape(&mut self) -> Result<(), String> {
        let c = self.next().ok_or("a backslash ends the expression")?;
        if self.loses_backslash(c) {
            self.plain_escape = self.plain_escape.or(Some(c).filter(|&c| SMALL_ESCAPES.contains(c)));
            self.literal(c);
            return Ok(());
        }
        match c {
            'w' | 'W' | 'd' | 'D' | 's' | 'S' => self.out.extend(['\\', c]),
            '<' => self.boundary(Boundary::Start),
            '>' => self.boundary(Boundary::End),
            'b' => self.boundary(Boundary::Either),
            'B' => self.boundary(Boundary::Neither),
            '1'..='9' => {
                self.captures.push(Capture::Reference(c as usize - '0' as usize));
                self.out.push_str("(.*)");
            }
            'Q' => {
                let (quoted, rest) = self.rest.split_once(r"\E").unwrap_or((self.rest, ""));
                quoted.chars().for_each(|c| self.literal(c));
                self.rest = rest;
            }
            'x' => {
                let c = self.code_point()?;
                self.literal(c);
            }
            'a' => self.literal('\x07'),
            'e' => self.literal('\x1b'),
            'f' => self.literal('\x0c'),
            'n' => self.literal('\n'),
            'r' => self.literal('\r'),
            't' => self.literal('\t'),
            _ => self.literal(c),
        }
        Ok(())
    }

    fn boundary(&mut self, boundary: Boundary) {
        self.captures.push(Capture::Boundary(boundary));
        self.out.push_str("()");
    }

    /// What follows `\x`: up to two hexadecimal digits, or any number of them in braces.
    fn code_point(&mut self) -> Result<char, String> {
        let digits;
        (digits, self.rest) = if self.eat("{") {
            self.rest.split_once('}').ok_or("a `\\x{` has no `}`")?
        } else {
            self.rest.split_at(self.rest.bytes().take(2).take_while(u8::is_ascii_hexdigit).count())
        };
        let code = if digits.is_empty() { Some(0) } else { u32::from_str_radix(digits, 16).ok() };
        code.and_then(char::from_u32).ok_or_else(|| format!("`\\x{{{digits}}}` is no character"))
    }

    fn bounds(&mut self) -> Result<(), String> {
        let (bounds, rest) = self.rest.split_once('}').ok_or("a `{` has no `}`")?;
        if bounds.contains(['~', '+', '-', '#', '<']) {
            return Err(format!("approximate matching, as in `{{{bounds}}}`, is not supported"));
        }
        self.out.extend(["{", if bounds.starts_with(',') { "0" } else { "" }, bounds, "}"]);
        self.rest = rest;
        Ok(())
    }

    fn literal(&mut self, c: char) {
        self.out.push('[');
        self.members(c, c);
        self.out.push(']');
    }

    /// Adds to a set the characters of a range, and the capitals of each.
    fn members(&mut self, first: char, last: char) {
        let capitals = self.pairs.iter().filter(|pair| (first..=last).contains(&pair.1)).map(|pair| (pair.0, pair.0));
        capitals.chain([(first, last)]).for_each(|range| write_range(range, &mut self.out));
    }

    /// Unitex reads `a-d` as `a-dA-D`, whatever other capitals its alphabet gives to those letters.
    fn range(&mut self, first: char, last: char) {
        if !self.as_unitex {
            return self.members(first, last);
        }
        write_range((first, last), &mut self.out);
        let capitals = (capital(first), capital(last));
        if !self.is_small(first) {
            self.members(last, last);
        } else if capitals.0 <= capitals.1 {
            write_range(capitals, &mut self.out);
        }
    }

    /// In brackets a backslash is an ordinary character, as are `]` in first place and `-` in first or last place.
    fn bracket(&mut self) -> Result<(), String> {
        const UNCLOSED: &str = "a `[` has no `]`";
        let opening = if self.eat("^") { "[^" } else { "[" };
        self.out.push_str(opening);
        loop {
            if self.eat("[:") {
                let (name, rest) = self.rest.split_once(":]").ok_or("a `[:` has no `:]`")?;
                self.out.push_str(self.class(name).ok_or_else(|| format!("there is no class `[:{name}:]`"))?);
                self.rest = rest;
            } else {
                let mut first = self.next().ok_or(UNCLOSED)?;
                if first == '\\' && self.rest.starts_with(|c| self.loses_backslash(c)) {
                    first = self.next().ok_or(UNCLOSED)?;
                }
                if !self.rest.starts_with("-]") && self.eat("-") {
                    let last = self.next().ok_or(UNCLOSED)?;
                    self.range(first, last);
                } else {
                    self.members(first, first);
                }
            }
            if self.eat("]") {
                self.out.push(']');
                return Ok(());
            }
        }
    }

    fn class(&self, name: &str) -> Option<&'static str> {
        Some(match name {
            "alpha" => r"\p{L}",
            "alnum" => r"\p{L}0-9",
            "upper" => r"\p{Lu}",
            "lower" if self.pairs.is_empty() => r"\p{Ll}",
            "lower" => r"\p{Ll}\p{Lu}",
            "digit" => "0-9",
            "xdigit" => "0-9A-Fa-f",
            "punct" => r"\p{P}\p{S}",
            "space" => r"\s",
            "blank" => r"\t\p{Zs}",
            "cntrl" => r"\p{Cc}",
            "print" => r"\P{C}",
            "graph" => r"[^\p{C}\s]",
            _ => return None,
        })
    }
}

fn write_range((first, last): (char, char), out: &mut String) {
    out.push_str(&format!(r"\x{{{:X}}}-\x{{{:X}}}", u32::from(first), u32::from(last)));
}

/// Unicode's capital of `c`, if that is one character; else `c`.
fn capital(c: char) -> char {
    let mut capitals = c.to_uppercase();
    if capitals.len() == 1 { capitals.next().unwrap_or(c) } else { c }
}
