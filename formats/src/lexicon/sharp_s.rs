//! The one case rule that relates a letter to two.

use crate::alphabet::Alphabet;

/// How many times "SS" is tried as a sharp s in one word. Each doubles the look-ups.
const MAX_SHARP_S: usize = 6;

/// The texts in which some "SS" of `text` have become a small sharp s, if the alphabet relates the two.
#[inline]
pub(super) fn with_sharp_s(text: &str, alphabet: &Alphabet) -> Vec<String> {
    if !alphabet.is_unicode() || !text.as_bytes().windows(2).any(|pair| pair == b"SS") {
        return Vec::new();
    }
    let mut texts = vec![text.to_owned()];
    // "ß" has two bytes too, so places stay as they are.
    for at in (0..text.len()).filter(|&at| text.as_bytes()[at..].starts_with(b"SS")).take(MAX_SHARP_S) {
        for index in 0..texts.len() {
            if texts[index].as_bytes()[at] == b'S' {
                let mut replaced = texts[index].clone();
                replaced.replace_range(at..at + 2, "ß");
                texts.push(replaced);
            }
        }
    }
    texts.split_off(1)
}
