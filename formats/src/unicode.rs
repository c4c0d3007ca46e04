//! What Unicode says of text beyond letters and case: white space, digits, grapheme clusters and equal spellings.
//!
//! Tokens keep their spelling, so that results show the text as it is. Grammars and dictionaries are compared with
//! their [`plain`] form.

use std::borrow::Cow;
use std::iter::once;
use std::ops::Range;

use unicode_normalization::char::{canonical_combining_class, decompose_canonical, is_combining_mark};
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};
use unicode_properties::{GeneralCategory, UnicodeEmoji, UnicodeGeneralCategory};
use unicode_segmentation::UnicodeSegmentation;

const SOFT_HYPHEN: char = '\u{ad}';
const NON_JOINER: char = '\u{200c}';
const JOINER: char = '\u{200d}';

/// The separators beyond the space and the tab: Unicode's white space, the zero-width space, which marks the ends of
/// words, and NUL.
pub const SPACES: &str = "\0\u{a0}\u{1680}\u{2000}\u{2001}\u{2002}\u{2003}\u{2004}\u{2005}\u{2006}\u{2007}\u{2008}\
                          \u{2009}\u{200a}\u{200b}\u{202f}\u{205f}\u{3000}";
/// The line ends beyond LF and CR.
pub const LINE_ENDS: &str = "\u{b}\u{c}\u{85}\u{2028}\u{2029}";

/// Whether `c` is ASCII white space, or one of [`SPACES`] and [`LINE_ENDS`].
#[inline]
pub fn is_separator(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\0' | '\u{200b}')
}

/// A decimal digit of any script. Fractions and superscripts are none.
pub fn is_digit(c: char) -> bool {
    c.is_ascii_digit() || (!c.is_ascii() && c.general_category() == GeneralCategory::DecimalNumber)
}

/// Whether `c` is another way to write `'`.
pub fn is_apostrophe(c: char) -> bool {
    matches!(c, '\u{2019}' | '\u{2bc}' | '\u{ff07}')
}

/// Unicode's default ignorable characters, less the zero-width space and the Hangul fillers, which are letters: the
/// soft hyphen, joiners, direction marks, variation selectors and tags.
#[inline]
pub fn is_invisible(c: char) -> bool {
    matches!(
        c,
        SOFT_HYPHEN
            | '\u{34f}'
            | '\u{61c}'
            | '\u{17b4}'..='\u{17b5}'
            | '\u{180b}'..='\u{180f}'
            | '\u{200c}'..='\u{200f}'
            | '\u{202a}'..='\u{202e}'
            | '\u{2060}'..='\u{206f}'
            | '\u{fe00}'..='\u{fe0f}'
            | '\u{feff}'
            | '\u{1bca0}'..='\u{1bca3}'
            | '\u{1d173}'..='\u{1d17a}'
            | '\u{e0000}'..='\u{e0fff}'
    )
}

/// Whether `c` belongs to the character before it, whatever that is.
#[inline]
pub fn is_extender(c: char) -> bool {
    // The Thai and Lao vowel AM, half-width voicing marks and skin tones are no combining marks, but extend clusters.
    let is_like_mark = || matches!(c, '\u{e33}' | '\u{eb3}' | '\u{ff9e}' | '\u{ff9f}' | '\u{1f3fb}'..='\u{1f3ff}');
    c >= SOFT_HYPHEN && (is_invisible(c) || is_combining_mark(c) || is_like_mark())
}

/// Whether `c` belongs to some of the characters that may come before it.
#[inline]
pub fn may_extend(c: char) -> bool {
    let is_jamo = matches!(c, '\u{1100}'..='\u{11ff}' | '\u{a960}'..='\u{a97f}' | '\u{d7b0}'..='\u{d7ff}');
    let is_kirat_rai_vowel = matches!(c, '\u{16d63}'..='\u{16d6a}');
    let is_half_of_flag = matches!(c, '\u{1f1e6}'..='\u{1f1ff}');
    is_extender(c) || is_jamo || is_kirat_rai_vowel || is_half_of_flag
}

/// Whether `cluster` would take in a next character that [`may_extend`] does not announce: an emoji after a joiner, or
/// a digit after an Arabic number sign.
pub fn is_unfinished(cluster: &str) -> bool {
    !cluster.is_ascii() && cluster_len(&format!("{cluster}\u{203c}")) > cluster.len()
}

/// The length of the grapheme cluster that starts `text`, with the invisible characters after it.
///
/// Unlike in UAX 29, an ASCII character or a separator always starts a cluster.
#[inline]
pub fn cluster_len(text: &str) -> usize {
    let first = text.chars().next().map_or(0, char::len_utf8);
    if text.as_bytes().get(first).is_none_or(u8::is_ascii) {
        return first;
    }
    let cluster = text.graphemes(true).next().unwrap_or(text);
    let end = cluster[first..].find(|c: char| c.is_ascii() || is_separator(c)).map_or(cluster.len(), |len| first + len);
    text[end..].find(|c| !is_extender(c)).map_or(text.len(), |len| end + len)
}

/// Whether form C leaves `c` alone, and all that comes before it.
#[inline]
pub fn is_stable(c: char) -> bool {
    let is_common = matches!(
        c,
        '\0'..='\u{2ff}'
            | '\u{400}'..='\u{482}'
            | '\u{2002}'..='\u{20cf}'
            | '\u{3041}'..='\u{3096}'
            | '\u{4e00}'..='\u{9fff}'
            | '\u{ac00}'..='\u{d7a3}'
    );
    is_common || (canonical_combining_class(c) == 0 && is_nfc_quick(once(c)) == IsNormalized::Yes)
}

/// Whether form C treats the text from `c` on with no regard to what comes before.
fn starts_segment(c: char) -> bool {
    let mut first = None;
    decompose_canonical(c, |part| first = first.or(Some(part)));
    first.is_some_and(is_stable)
}

/// Where the first character from `at` on starts that may be invisible or unstable. Latin and Cyrillic letters
/// are passed over without being decoded.
fn next_candidate(text: &str, mut at: usize) -> Option<usize> {
    // 0xcc starts U+0300, 0xd0 and 0xd1 start Cyrillic letters, and 0xad ends the soft hyphen.
    let is_hint = |byte: u8| ((byte >= 0xcc) & (byte | 1 != 0xd1)) | (byte == 0xad);
    let bytes = text.as_bytes();
    while let Some(block) = bytes[at..].first_chunk::<32>()
        && !block.iter().fold(false, |any, &byte| any | is_hint(byte))
    {
        at += 32;
    }
    at += bytes[at..].iter().position(|&byte| is_hint(byte))?;
    Some(text.floor_char_boundary(at))
}

/// The first character from `at` on that is invisible or unstable, and its place.
fn next_unusual(text: &str, mut at: usize) -> Option<(usize, char)> {
    loop {
        at = next_candidate(text, at)?;
        // In other scripts, single spaces and signs are not worth a return to the search by blocks.
        let mut ascii_run = 0;
        for c in text[at..].chars() {
            if is_invisible(c) || !is_stable(c) {
                return Some((at, c));
            }
            at += c.len_utf8();
            ascii_run = if c.is_ascii() { ascii_run + 1 } else { 0 };
            if ascii_run == 3 {
                break;
            }
        }
    }
}

/// Each part of a text that changes before it is cut into tokens, with what it becomes. The text is put in form C, and
/// loses the invisible characters that belong to no token: those at its start or after a separator.
pub fn changes(text: &str) -> impl Iterator<Item = (Range<usize>, String)> {
    let mut end = 0;
    std::iter::from_fn(move || {
        loop {
            let done = end;
            let (at, c) = next_unusual(text, done)?;
            let before = text[..at].chars().next_back();
            let run_end = |belongs: fn(char) -> bool| {
                let after = at + c.len_utf8();
                text[after..].find(|c| !belongs(c)).map_or(text.len(), |len| after + len)
            };
            if is_invisible(c) {
                end = run_end(is_invisible);
                if before.is_none_or(is_separator) {
                    return Some((at..end, String::new()));
                }
                continue;
            }
            let base = before.filter(|_| at > done && !starts_segment(c));
            let start = at - base.map_or(0, char::len_utf8);
            end = run_end(|c| !is_stable(c) && !starts_segment(c));
            if let Cow::Owned(composed) = compose(&text[start..end]) {
                return Some((start..end, composed));
            }
        }
    })
}

/// Normalization form C, in which canonically equivalent texts are equal.
pub fn compose(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || text.chars().all(is_stable) || unicode_normalization::is_nfc(text) {
        text.into()
    } else {
        text.nfc().collect::<String>().into()
    }
}

/// What all spellings of `text` share: form C, with `'` for every apostrophe, and with no invisible character but
/// those that hold an emoji together.
#[inline]
pub fn plain(text: &str) -> Cow<'_, str> {
    if text.is_ascii() { text.into() } else { simplify(text, false) }
}

/// The same for a lemma, which outputs show. It keeps its joiners, which are part of the spelling in Persian or Sinhala.
pub fn plain_lemma(text: &str) -> Cow<'_, str> {
    if text.is_ascii() { text.into() } else { simplify(text, true) }
}

/// The place in `token` of byte `at` of its [`plain`] form. Invisible characters go with what comes before them.
pub fn place_of_plain(token: &str, at: usize) -> usize {
    let mut plain_len = 0;
    for (place, c) in token.char_indices().filter(|&(_, c)| !is_invisible(c)) {
        if plain_len >= at {
            return if at == 0 { 0 } else { place };
        }
        plain_len += if is_apostrophe(c) { 1 } else { c.len_utf8() };
    }
    token.len()
}

fn simplify(text: &str, keeps_joiners: bool) -> Cow<'_, str> {
    if !text.contains(|c| is_invisible(c) || is_apostrophe(c)) {
        return compose(text);
    }
    let is_emoji = |c: char| !c.is_ascii() && c.is_emoji_char();
    let is_tag = |c: char| matches!(c, '\u{e0020}'..='\u{e007f}');
    let mut kept = String::with_capacity(text.len());
    for (at, c) in text.char_indices() {
        let before = kept.chars().next_back();
        let stays = match c {
            JOINER | NON_JOINER if keeps_joiners => true,
            JOINER => before.is_some_and(is_emoji) && text[at + c.len_utf8()..].starts_with(is_emoji),
            // Tags spell the region of a flag.
            _ if is_tag(c) => before.is_some_and(|before| is_emoji(before) || is_tag(before)),
            _ => !is_invisible(c),
        };
        if stays {
            kept.push(if is_apostrophe(c) { '\'' } else { c });
        }
    }
    let simplified = compose(&kept);
    if simplified == text { text.into() } else { simplified.into_owned().into() }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn changed(text: &str) -> String {
        let (mut out, mut copied) = (String::new(), 0);
        for (range, new) in changes(text) {
            out.extend([&text[copied..range.start], &new]);
            copied = range.end;
        }
        out + &text[copied..]
    }

    #[test]
    fn the_short_lists_agree_with_the_tables_of_unicode() {
        for c in '\0'..='\u{1ffff}' {
            let is_listed = " \t\n\r".contains(c) || SPACES.contains(c) || LINE_ENDS.contains(c);
            assert_eq!(is_separator(c), is_listed, "{c:?}");
            let is_inert = canonical_combining_class(c) == 0 && is_nfc_quick(once(c)) == IsNormalized::Yes;
            assert_eq!(is_stable(c), is_inert, "{c:?}");
            let extends = |before: char| format!("{before}{c}").graphemes(true).count() == 1;
            assert!(is_extender(c) || !extends('a'), "{c:?}");
            assert!(may_extend(c) || !(extends('가') || extends('\u{1f1e6}')), "{c:?}");
        }
    }

    #[test]
    fn changes_give_form_c() {
        let parts: Vec<char> =
            "ae =í\u{301}\u{323}\u{338}\u{344}\u{1f71}\u{37e}\u{958}क\u{93c}\u{1106}\u{116e}\u{11af}무\
                                \u{f73}\u{9c7}\u{9be}\u{651}\u{64e}\u{f900}\u{2126}"
                .chars()
                .collect();
        for number in 0..parts.len().pow(3) {
            let text: String = (0..3).map(|place| parts[number / parts.len().pow(place) % parts.len()]).collect();
            assert_eq!(changed(&text), text.nfc().collect::<String>(), "{text:?}");
        }
    }

    #[test]
    fn invisible_characters_stay_only_after_a_token() {
        assert_eq!(changed("\u{feff}a\u{ad}b\u{200e} \u{200f}\u{2060}c"), "a\u{ad}b\u{200e} c");
    }

    #[test]
    fn plain_forms_keep_what_tells_emoji_apart() {
        assert_eq!(plain("l\u{2019}e\u{ad}\u{301}te\u{200d} ❤\u{fe0f}"), "l'éte ❤");
        for emoji in ["👩\u{200d}🚀", "🏴\u{e0067}\u{e0062}\u{e0073}\u{e0063}\u{e0074}\u{e007f}"] {
            assert_eq!(plain(emoji), emoji);
        }
        assert_eq!(plain_lemma("می\u{200c}رو\u{ad}م"), "می\u{200c}روم");
    }
}
