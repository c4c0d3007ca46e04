//! Morphological filters: regular expressions over the characters of a word, in the syntax of the TRE library.

mod references;
mod translate;

use regex_automata::meta::Regex;

use self::references::References;
use self::translate::{Translation, translate};
use crate::alphabet::Alphabet;
use crate::label::Filter;

/// A filter, ready to test words.
#[derive(Clone, Debug)]
pub struct Matcher {
    /// Takes each back reference for any text and each boundary as met, so it may accept too much.
    regex: Regex,
    references: Option<References>,
    plain_escape: Option<char>,
}

/// The back references or the boundaries of a filter can be tried on a word in too many ways.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "a filter with back references or word boundaries takes more than {} steps on one word",
    references::STEP_LIMIT
)]
pub struct TooManySteps;

impl Matcher {
    /// The error says what is wrong with the pattern.
    pub fn new(filter: &Filter, alphabet: &Alphabet) -> Result<Self, String> {
        const TOO_LARGE: &str = "the expression is too large";
        let Translation { pattern, captures, plain_escape } = translate(filter, alphabet)?;
        let regex = Regex::new(&pattern).map_err(|error| match error.syntax_error() {
            // The lines before the last quote the rewritten pattern, which the user never wrote.
            Some(syntax) => syntax.to_string().lines().last().unwrap_or_default().replace("error: ", ""),
            None => TOO_LARGE.into(),
        })?;
        let references = References::new(&pattern, captures, alphabet.is_unitex()).map_err(|_| TOO_LARGE)?;
        Ok(Self { regex, references, plain_escape })
    }

    /// Whether the pattern occurs anywhere in `word`. It is false where [`Self::try_match`] fails.
    pub fn is_match(&self, word: &str) -> bool {
        self.try_match(word).unwrap_or(false)
    }

    /// Whether the pattern occurs anywhere in `word`. Only a filter with back references or boundaries can fail.
    pub fn try_match(&self, word: &str) -> Result<bool, TooManySteps> {
        if !self.regex.is_match(word) {
            return Ok(false);
        }
        self.references.as_ref().map_or(Ok(true), |references| references.is_match(word))
    }

    /// The letter of the first escape, such as `\d`, that stands for that letter, as it does in Unitex.
    pub fn plain_escape(&self) -> Option<char> {
        self.plain_escape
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

    fn words(pattern: &str, exact_case: bool) -> String {
        let matcher = matcher(pattern, exact_case).unwrap();
        let words = ["aa", "aA", "AA", "aaa", "abab", "a-b", "éb", "éé", "a)", "b1"];
        words.into_iter().filter(|word| matcher.is_match(word)).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn a_back_reference_repeats_the_very_text_of_its_group() {
        for (pattern, expected) in [
            (r"^(a)\1$", "aa AA"),
            (r"^(.+)\1$", "aa AA abab éé"),
            (r"(.)\1{2}", "aaa"),
            (r"(?:a)(.)(.)\1", "abab"),
            (r"(.)(.)\1\2", "abab"),
            (r"^(-)?\1b", "b1"),
        ] {
            assert_eq!(words(pattern, false), expected, "{pattern}");
        }
    }

    #[test]
    fn back_references_never_take_exponential_time() {
        assert_eq!(matcher(r"^(b)(a*)*\1$", true).unwrap().try_match(&format!("b{}", "a".repeat(200))), Ok(false));
        let hard = matcher(r"^(.*)(.*)(.*)(.*)\1\2\3\4$", true).unwrap();
        assert_eq!(hard.try_match(&"a".repeat(501)), Err(TooManySteps));
    }

    #[test]
    fn the_escapes_and_groups_of_tre() {
        for (pattern, expected) in [
            (r"\<b", "a-b éb b1"),
            (r"a\>.", "a-b a)"),
            (r"a\b.", "a-b a)"),
            (r"\Bb", "abab"),
            (r"\d", "b1"),
            (r"\x41\x{41}", "AA"),
            (r"\Qa)\E", "a)"),
            ("a)", "a)"),
            ("(?i)^aa$", "aa aA AA"),
            ("^(?i:A)a(?#two)$", "aa"),
        ] {
            assert_eq!(words(pattern, true), expected, "{pattern}");
        }
    }

    #[test]
    fn a_small_letter_after_a_backslash_is_that_letter_unless_case_is_exact() {
        assert_eq!((accepted(r"\b", false), accepted(r"[\b]", false)), ("bB".into(), "bB".into()));
        assert_eq!(matcher(r"\b", false).unwrap().plain_escape(), Some('b'));
        let unicode = Alphabet::new(None, false);
        let matcher = Matcher::new(&Filter { pattern: r"\bb\d".into(), exact_case: false }, &unicode).unwrap();
        assert!(matcher.is_match("B1") && !matcher.is_match("éb1"));
    }

    #[test]
    fn a_range_gains_the_range_of_its_capitals() {
        assert_eq!(accepted("[é-ê]", false), "éÉ");
    }

    #[test]
    fn a_bad_pattern_names_its_fault() {
        for (pattern, fault) in [("(a", "unclosed group"), ("[a", "no `]`"), ("[b-a]", "range"), (r"(a)\2", "back")] {
            assert!(matcher(pattern, false).unwrap_err().contains(fault), "{pattern}");
        }
    }
}
