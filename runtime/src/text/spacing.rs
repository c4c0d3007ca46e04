//! Separators that stand side by side because a rule or an output wrote them.
//!
//! A run of separators in the source becomes one space or one line end. What a rule of `Norm.txt` or a preprocessing
//! graph writes beside it stays as it is written. A search sees the whole run as one token, but a preprocessing graph
//! sees each character of it, and skips only one space before a word.

use std::ops::Range;

use super::Text;
use super::vocabulary::{TokenTypeId, Vocabulary};

/// Whether `byte` is a space, a tab or a line end. Normalization turns all other separators into these.
#[inline]
pub fn is_separator(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r')
}

/// A run of separators in a normalized text that is spelled otherwise than as one space or one line end.
pub struct Spacing {
    pub bytes: Range<usize>,
    pub spelling: String,
}

/// Appends the spacings of `text` to `out`, in order. `written` lists the bytes that rules wrote, in order too.
pub fn find(text: &str, written: &[Range<usize>], out: &mut Vec<Spacing>) {
    let bytes = text.as_bytes();
    // The end of the last run that was seen. One run may touch the outputs of several rules.
    let mut done = 0;
    for (index, rule) in written.iter().enumerate() {
        // A run that only touches the rule's output counts too: an empty output keeps two separators apart.
        let mut at = rule.start.max(done);
        while at <= rule.end && at < bytes.len() {
            if !is_separator(bytes[at]) {
                at += 1;
                continue;
            }
            // Widens `at` to its whole run.
            let start = at - bytes[..at].iter().rev().take_while(|&&byte| is_separator(byte)).count();
            let end = at + bytes[at..].iter().take_while(|&&byte| is_separator(byte)).count();
            let spelling = spell(text, start..end, &written[index..]);
            if spelling != " " && spelling != "\n" {
                out.push(Spacing { bytes: start..end, spelling });
            }
            at = end;
            done = end;
        }
    }
}

/// A run of separators, with each part that no rule wrote reduced to one character.
fn spell(text: &str, run: Range<usize>, written: &[Range<usize>]) -> String {
    let reduced = |part: &str| match part {
        "" => "",
        _ if part.contains(['\n', '\r']) => "\n",
        _ => " ",
    };
    let mut spelling = String::new();
    let mut at = run.start;
    for rule in written.iter().take_while(|rule| rule.start < run.end) {
        let start = rule.start.clamp(at, run.end);
        let end = rule.end.clamp(at, run.end);
        spelling.push_str(reduced(&text[at..start]));
        spelling.push_str(&text[start..end]);
        at = end;
    }
    spelling.push_str(reduced(&text[at..run.end]));
    spelling
}

/// Makes each separator of `text` a token of its own, as a preprocessing graph reads them. `spare` is overwritten.
pub fn split(text: &mut Text, spare: &mut Text, vocabulary: &Vocabulary) {
    // Each ASCII character is its own token type, so a separator with a higher id has several characters. The `&`
    // spares a branch on each token.
    let is_run = |token_type: TokenTypeId| (token_type.0 > 0x7f) & vocabulary.kind(token_type).is_separator();
    if !vocabulary.has_separator_runs() || !text.types.iter().any(|&token_type| is_run(token_type)) {
        return;
    }
    spare.clear(text.tracked);
    let mut own = 0;
    for (index, &token_type) in text.types.iter().enumerate() {
        if is_run(token_type) {
            let spelling = vocabulary.spelling(token_type).replace("\r\n", "\n");
            spare.types.extend(spelling.bytes().map(TokenTypeId::of_ascii));
        } else {
            spare.types.push(token_type);
        }
        if text.tracked {
            // Each character gets the span of the whole run.
            spare.spans.resize(spare.types.len(), text.spans[index]);
        }
        if index < text.own {
            own = spare.types.len();
        }
    }
    std::mem::swap(&mut text.types, &mut spare.types);
    std::mem::swap(&mut text.spans, &mut spare.spans);
    text.own = own;
    text.has_split_separators = true;
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The spacings of `text`, in which one rule wrote the bytes `written`.
    fn spacings(text: &str, written: Range<usize>) -> Vec<(Range<usize>, String)> {
        let mut found = Vec::new();
        find(text, &[written], &mut found);
        found.into_iter().map(|spacing| (spacing.bytes, spacing.spelling)).collect()
    }

    #[test]
    fn a_deleted_word_leaves_two_separators() {
        assert_eq!(spacings("a  b", 2..2), [(1..3, "  ".into())]);
    }

    #[test]
    fn only_what_a_rule_wrote_keeps_its_spelling() {
        assert_eq!(spacings("a \r\n\t\t  b", 4..6), [(1..8, "\n\t\t ".into())]);
    }

    #[test]
    fn a_single_space_is_no_spacing() {
        assert_eq!(spacings("a b   c", 1..3), []);
    }
}
