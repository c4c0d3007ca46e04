//! Finds what a language with an `Alphabet.txt` reads otherwise than Unicode means it, so that a run can say so.

use grammarc_formats::unicode;

/// The first character of a word or a symbol that Unicode's conventions would read differently.
pub fn misread_character(token: &str, is_word: bool) -> Option<char> {
    let is_composed = unicode::compose(token) == token;
    token.chars().find(|&c| {
        // Unicode's conventions replace or drop these.
        if unicode::is_apostrophe(c) || unicode::is_invisible(c) || unicode::is_separator(c) {
            return true;
        }
        // The alphabet lacks it, so that it stands alone where Unicode has it in a word or a number.
        if !is_word && (c.is_alphabetic() || unicode::may_extend(c) || (!c.is_ascii() && unicode::is_digit(c))) {
            return true;
        }
        !is_composed && !unicode::is_stable(c)
    })
}
