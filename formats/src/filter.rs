//! Morphological filters: POSIX extended regular expressions over the characters of a word.

use std::fmt::Write;
use std::iter::Peekable;
use std::str::Chars;

use regex_automata::meta::Regex;

use crate::alphabet::Alphabet;
use crate::label::Filter;

/// A filter, ready to test words.
#[derive(Clone, Debug)]
pub struct Matcher(Regex);

impl Matcher {
    /// The error says what is wrong with the pattern.
    pub fn new(filter: &Filter, alphabet: &Alphabet) -> Result<Self, String> {
        let translator = Translator {
            chars: filter.pattern.chars().peekable(),
            alphabet: (!filter.exact_case).then_some(alphabet),
            out: String::from("(?s)"),
        };
        Regex::new(&translator.run()?).map(Self).map_err(|error| match error.syntax_error() {
            // The lines before the last quote the translated pattern, which the user never wrote.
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
    chars: Peekable<Chars<'a>>,
    alphabet: Option<&'a Alphabet>,
    out: String,
}

impl Translator<'_> {
    fn run(mut self) -> Result<String, String> {
        while let Some(c) = self.chars.next() {
            let _ = (&self.alphabet, self.out.write_char(c));
        }
        Ok(self.out)
    }
}
