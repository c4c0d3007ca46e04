//! Composes decomposed accents, as macOS and some editors write them, so that "é" is one letter wherever it is read.
//!
//! Only a character followed by an accent (U+0300 to U+036F) or a kana voicing mark is touched. The rest of Unicode's
//! form C would reorder Arabic, Hebrew and Thai marks and replace some signs, and so change what Unitex finds; it
//! is in [`crate::unicode`].

use std::borrow::Cow;
use std::ops::Range;

use unicode_normalization::UnicodeNormalization;

fn is_accent(c: char) -> bool {
    matches!(c, '\u{300}'..='\u{36f}' | '\u{3099}' | '\u{309a}')
}

/// Each part of `text` that composing changes, with what it becomes.
pub fn compositions(text: &str) -> impl Iterator<Item = (Range<usize>, String)> {
    let mut end = 0;
    memchr::memchr3_iter(0xcc, 0xcd, 0xe3, text.as_bytes()).filter_map(move |at| {
        if at < end || !text[at..].starts_with(is_accent) {
            return None;
        }
        let start = text.floor_char_boundary(at.saturating_sub(1));
        end = text[at..].find(|c| !is_accent(c)).map_or(text.len(), |len| at + len);
        let composed: String = text[start..end].nfc().collect();
        (composed != text[start..end]).then_some((start..end, composed))
    })
}

pub fn compose(text: &str) -> Cow<'_, str> {
    let (mut out, mut copied) = (String::new(), 0);
    for (range, composed) in compositions(text) {
        out.extend([&text[copied..range.start], &composed]);
        copied = range.end;
    }
    if copied == 0 { text.into() } else { (out + &text[copied..]).into() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn accents_compose_and_nothing_else_changes() {
        assert_eq!(compose("e\u{301}te\u{301} Vie\u{302}\u{323}t и\u{306} か\u{3099}"), "été Việt й が");
        let untouched = "\u{301}x\u{301} \u{2126} ب\u{651}\u{64e}";
        assert!(matches!(compose(untouched), Cow::Borrowed(_)));
    }
}
