//! Finds what a language with an `Alphabet.txt` reads otherwise than Unicode means it, so that a run can say so.

use grammarc_formats::unicode;

/// The first character of a word or a symbol that Unicode's conventions would read differently.
pub fn misread_character(token: &str, is_word: bool) -> Option<char> {
    let is_composed = unicode::compose(token) == token;
    token.chars().find(|&c| {
        let is_spelled_otherwise = unicode::is_apostrophe(c) || unicode::is_invisible(c) || unicode::is_separator(c);
        let is_no_symbol = || c.is_alphabetic() || unicode::may_extend(c) || (!c.is_ascii() && unicode::is_digit(c));
        is_spelled_otherwise || (!is_word && is_no_symbol()) || (!is_composed && !unicode::is_stable(c))
    })
}
