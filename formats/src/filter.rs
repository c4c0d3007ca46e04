//! Morphological filters: POSIX extended regular expressions over the characters of a word.
//!
//! A pattern is rewritten in the syntax of `regex-automata`. Unless it asks for exact case, each of its character sets
//! first gains the capitals of its members, and is negated afterwards: `[^a]` refuses `A`, while `[^A]` accepts `a`.

use regex_automata::meta::Regex;

use crate::alphabet::Alphabet;
use crate::label::Filter;

/// The Latin, Greek and Cyrillic blocks end here. A pattern that stays below is spared a search of all the others.
const COMMON_END: char = '\u{52F}';
/// The last character of Unicode that has a case.
const CASED_END: char = '\u{1E943}';

/// A filter, ready to test words.
#[derive(Clone, Debug)]
pub struct Matcher(Regex);

impl Matcher {
    /// The error says what is wrong with the pattern.
    pub fn new(filter: &Filter, alphabet: &Alphabet) -> Result<Self, String> {
        let mut pairs = Vec::new();
        if !filter.exact_case {
            let end = if filter.pattern.chars().all(|c| c <= COMMON_END) { COMMON_END } else { CASED_END };
            ('\0'..=end).for_each(|capital| alphabet.for_each_small(capital, |small| pairs.push((capital, small))));
        }
        let translator = Translator { rest: &filter.pattern, pairs, out: "(?s)".into() };
        Regex::new(&translator.run()?).map(Self).map_err(|error| match error.syntax_error() {
            // The lines before the last quote the rewritten pattern, which the user never wrote.
            Some(syntax) => syntax.to_string().lines().last().unwrap_or_default().replace("error: ", ""),
            None => "the expression is too large".into(),
        })
    }

    /// Whether the pattern occurs anywhere in `word`.
    pub fn is_match(&self, word: &str) -> bool {
        self.0.is_match(word)
    }
}

struct Translator<'a> {
    rest: &'a str,
    /// (capital, small); empty for exact case.
    pairs: Vec<(char, char)>,
    out: String,
}

impl Translator<'_> {
    fn run(mut self) -> Result<String, String> {
        while let Some(c) = self.next() {
            if matches!(c, '*' | '+' | '?' | '{') && (self.out == "(?s)" || self.out.ends_with(['(', '|'])) {
                // A repetition of nothing is allowed, and `(?` must not start a group of flags.
                self.out.push_str("(?:)");
            }
            match c {
                '^' | '$' | '.' | '|' | '(' | ')' | '*' | '+' | '?' => self.out.push(c),
                '{' => self.bounds()?,
                '[' => self.bracket()?,
                '\\' => match self.next().ok_or("a backslash ends the expression")? {
                    class @ ('w' | 'W' | 'd' | 'D' | 's' | 'S') => self.out.extend(['\\', class]),
                    '1'..='9' => return Err("back references are not supported".into()),
                    c => self.literal(c),
                },
                c => self.literal(c),
            }
        }
        Ok(self.out)
    }

    fn next(&mut self) -> Option<char> {
        let mut chars = self.rest.chars();
        chars.next().inspect(|_| self.rest = chars.as_str())
    }

    fn eat(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    fn bounds(&mut self) -> Result<(), String> {
        let (bounds, rest) = self.rest.split_once('}').ok_or("a `{` has no `}`")?;
        self.out.extend(["{", if bounds.starts_with(',') { "0" } else { "" }, bounds, "}"]);
        self.rest = rest;
        Ok(())
    }

    fn literal(&mut self, c: char) {
        self.out.push('[');
        self.range(c, c);
        self.out.push(']');
    }

    fn range(&mut self, first: char, last: char) {
        let capitals = self.pairs.iter().filter(|pair| (first..=last).contains(&pair.1)).map(|pair| (pair.0, pair.0));
        for (first, last) in capitals.chain([(first, last)]) {
            self.out.push_str(&format!(r"\x{{{:X}}}-\x{{{:X}}}", u32::from(first), u32::from(last)));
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
                let first = self.next().ok_or(UNCLOSED)?;
                let is_range = !self.rest.starts_with("-]") && self.eat("-");
                let last = if is_range { self.next().ok_or(UNCLOSED)? } else { first };
                self.range(first, last);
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::alphabet::Letters;

    fn matcher(pattern: &str, exact_case: bool) -> Result<Matcher, String> {
        let pairs = vec![('A', 'a'), ('B', 'b'), ('E', 'e'), ('E', 'é'), ('É', 'é'), ('Ἀ', 'ἄ')];
        let alphabet = Alphabet::new(Some(&Letters { pairs, caseless: Vec::new() }), false);
        Matcher::new(&Filter { pattern: pattern.into(), exact_case }, &alphabet)
    }

    fn accepted(pattern: &str, exact_case: bool) -> String {
        let matcher = matcher(pattern, exact_case).unwrap();
        r"aAbBeEéÉ1-]\.Ἀ".chars().filter(|c| matcher.is_match(&c.to_string())).collect()
    }

    #[test]
    fn small_letters_stand_for_their_capitals_unless_case_is_exact() {
        for (pattern, free, exact) in [
            ("é", "EéÉ", "é"),
            ("A", "A", "A"),
            ("ἄ", "Ἀ", ""),
            ("[a-b]", "aAbB", "ab"),
            ("[A-B]", "AB", "AB"),
            ("[^a-eé.-]", r"1]\Ἀ", r"ABEÉ1]\Ἀ"),
            ("[[:lower:]]", "aAbBeEéÉἈ", "abeé"),
        ] {
            assert_eq!((&*accepted(pattern, false), &*accepted(pattern, true)), (free, exact), "{pattern}");
        }
    }

    #[test]
    fn the_syntax_is_posix() {
        for (pattern, expected) in [("[]a]", "a]"), (r"[\.]", r"\."), (r"\.", "."), ("^a{,2}$", "a"), ("*1|(?b)", "b1")]
        {
            assert_eq!(accepted(pattern, true), expected, "{pattern}");
        }
    }

    #[test]
    fn a_bad_pattern_names_its_fault() {
        for (pattern, fault) in [("(a", "unclosed group"), ("[a", "no `]`"), ("[b-a]", "range"), (r"(a)\1", "back")] {
            assert!(matcher(pattern, false).unwrap_err().contains(fault), "{pattern}");
        }
    }
}
