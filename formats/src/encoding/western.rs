//! Recognizes Windows-1252 in a text with too few accents for statistics, which take `£5` for Polish `Ł5`.
//!
//! It is by far the most common code page, so it is chosen whenever it makes sense of such a text.

use encoding_rs::WINDOWS_1252;

/// With more letters than this beyond ASCII, statistics do better.
const MAX_LETTERS: usize = 8;

/// The letters beyond ASCII of French, German, Spanish, Portuguese, Italian and the Scandinavian languages.
const LANGUAGES: [&str; 6] = ["àâæçéèêëîïôœùûüÿ", "äöüßé", "áéíóúüñ", "áâãàçéêíóôõú", "àèéìòù", "æøåäöé"];
/// Signs that may touch a word.
const PUNCTUATION: &str = "\u{a0}‘’“”„«»–—…¿¡°µ®™";
/// Signs that stand alone or beside a number. Within a word they are the letters of another code page.
const SYMBOLS: &str = "£€¥¢§©±×÷¼½¾²³ºª•·‰";

pub fn is_likely(bytes: &[u8]) -> bool {
    let (text, _) = WINDOWS_1252.decode_without_bom_handling(bytes);
    let mut letters = Vec::new();
    let mut chars = text.chars().peekable();
    let mut before = ' ';
    while let Some(c) = chars.next() {
        let after = chars.peek().copied().unwrap_or(' ');
        let fits = if c.is_ascii() {
            true
        } else if PUNCTUATION.contains(c) {
            // In a row of three, it is rather part of a word in another script.
            before.is_ascii() || after.is_ascii()
        } else if SYMBOLS.contains(c) {
            !before.is_alphabetic() && !after.is_alphabetic()
        } else {
            letters.extend(c.to_lowercase());
            letters.len() <= MAX_LETTERS && is_latin_letter(before, c, after)
        };
        if !fits {
            return false;
        }
        before = c;
    }
    LANGUAGES.iter().any(|language| letters.iter().all(|&letter| language.contains(letter)))
}

/// Whether `c` is in a word with ASCII letters, or is a word by itself.
fn is_latin_letter(before: char, c: char, after: char) -> bool {
    // This is how UTF-8 looks when it is read as Windows-1252.
    let starts_utf8 = matches!(c, 'Â' | 'Ã' | 'â') && !after.is_ascii();
    let in_word = before.is_ascii_alphabetic() || after.is_ascii_alphabetic();
    !starts_utf8 && (in_word || (before.is_ascii() && after.is_ascii()))
}
