//! Finds the characters that Unitex's conventions and Unicode's read differently. A language with an `Alphabet.txt`
//! follows Unitex's by default, and a run warns of the first such character.

use grammarc_formats::unicode;

use crate::message::{Message, Remedy};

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
        // The token has another spelling in NFC, and this character may take part in that.
        !is_composed && !unicode::is_stable(c)
    })
}

/// The warning for a text that has such a character.
pub fn misread_note(character: char) -> Message {
    let code = u32::from(character);
    let is_unseen = character.is_control() || unicode::is_separator(character) || unicode::is_extender(character);
    let shown = if is_unseen { String::new() } else { format!(" ({character})") };
    let cause = format!("U+{code:04X}{shown} is read as Unitex reads it, which may lose matches");
    Message::with_remedy(cause, Remedy::BuildWithUnicode)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_unicode_reads_differently_is_found() {
        assert_eq!(misread_character("’", false), Some('’'));
        assert_eq!(misread_character("ø", false), Some('ø'));
        assert_eq!(misread_character("e\u{301}", true), Some('\u{301}'));
    }

    #[test]
    fn words_of_the_alphabet_and_plain_signs_are_not() {
        assert_eq!(misread_character("søn", true), None);
        assert_eq!(misread_character("7", false), None);
        assert_eq!(misread_character("€", false), None);
    }
}
