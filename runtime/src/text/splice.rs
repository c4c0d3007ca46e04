//! Builds the tokens of a rewritten text from those of the old one, without reading it all again.

use std::ops::Range;

use super::tokenize::Tokenizer;
use super::vocabulary::{Kind, TokenTypeId, Vocabulary};
use super::{Span, Text};

/// The text that replaces a match, and which parts of it are the match's own tokens.
#[derive(Default)]
pub struct Replacement {
    /// The old tokens that it replaces.
    pub range: Range<usize>,
    pub text: String,
    /// The old tokens that `text` has in their own place, in order. They keep their spans.
    kept: Vec<KeptToken>,
}

struct KeptToken {
    /// Where it lies in the new text.
    bytes: Range<usize>,
    /// Its index in the old text.
    index: usize,
}

impl Replacement {
    pub fn clear(&mut self) {
        self.text.clear();
        self.kept.clear();
    }

    /// Records that `bytes` of the new text are token `index` of the old one.
    #[inline]
    pub fn keep(&mut self, bytes: Range<usize>, index: usize) {
        self.kept.push(KeptToken { bytes, index });
    }

    /// Takes the tokens that both texts start or end with as kept: "she" in "she'd" -> "she would".
    fn keep_common_ends(&mut self, old: &Text, vocabulary: &Vocabulary) {
        debug_assert!(self.kept.is_empty());
        // What is not matched yet, of the old text and of the new.
        let mut tokens = self.range.clone();
        let mut bytes = 0..self.text.len();
        while !tokens.is_empty() {
            let spelling = vocabulary.spelling(old.types[tokens.start]);
            if !self.text[bytes.clone()].starts_with(spelling) {
                break;
            }
            self.keep(bytes.start..bytes.start + spelling.len(), tokens.start);
            bytes.start += spelling.len();
            tokens.start += 1;
        }
        let prefix_len = self.kept.len();
        for index in tokens.rev() {
            let spelling = vocabulary.spelling(old.types[index]);
            if !self.text[bytes.clone()].ends_with(spelling) {
                break;
            }
            self.keep(bytes.end - spelling.len()..bytes.end, index);
            bytes.end -= spelling.len();
        }
        self.kept[prefix_len..].reverse();
    }

    /// The source of some `bytes` of the new text, which replaces the tokens in `range` of `old`.
    pub fn source(&self, bytes: Range<usize>, old: &Text, range: &Range<usize>) -> Span {
        let first = self.source_of_byte(bytes.start, old, range);
        let last = self.source_of_byte(bytes.end - 1, old, range);
        Span { start: first.start, end: last.end }
    }

    /// A kept token has its own source. New text has that of the old tokens between the kept ones around it.
    fn source_of_byte(&self, at: usize, old: &Text, range: &Range<usize>) -> Span {
        let (before, after) = self.kept.split_at(self.kept.partition_point(|kept| kept.bytes.end <= at));
        if let Some(kept) = after.first()
            && kept.bytes.contains(&at)
        {
            return old.spans[kept.index];
        }
        let start = before.last().map_or(range.start, |kept| kept.index + 1);
        let end = after.first().map_or(range.end, |kept| kept.index);
        // Text that is inserted before the match lies at its start, and not at the end of the token before it.
        if start >= end
            && before.is_empty()
            && let Some(first) = old.spans.get(start)
        {
            return Span { start: first.start, end: first.start };
        }
        old.span(start, end)
    }
}

/// Appends to a text, joining tokens that meet: a replaced "œ" makes one word of "c", "oe" and "ur".
pub struct Splicer<'a, 'm> {
    pub tokenizer: Tokenizer<'m>,
    pub out: &'a mut Text,
}

impl Splicer<'_, '_> {
    /// Whether `token_type` would become part of the last token.
    #[inline]
    pub fn joins(&self, token_type: TokenTypeId, vocabulary: &Vocabulary) -> bool {
        let Some(&last) = self.out.types.last() else { return false };
        self.tokenizer.joins(vocabulary.kind(last), vocabulary.kind(token_type))
    }

    /// Appends old tokens. Lattice nodes among them are kept, and may no longer fit what follows.
    pub fn copy(&mut self, old: &Text, mut range: Range<usize>, vocabulary: &mut Vocabulary) {
        if old.has_split_separators {
            return self.copy_joining_separators(old, range, vocabulary);
        }
        // The old tokens did not join each other, so only the first can join anything.
        if !range.is_empty() && self.joins(old.types[range.start], vocabulary) {
            self.push(old.types[range.start], old.span(range.start, range.start + 1), vocabulary);
            range.start += 1;
        }
        self.out.types.extend_from_slice(&old.types[range.clone()]);
        if self.out.tracked {
            self.out.spans.extend_from_slice(&old.spans[range]);
        }
    }

    /// Appends old tokens, with one token for each run of separators.
    #[cold]
    fn copy_joining_separators(&mut self, old: &Text, range: Range<usize>, vocabulary: &mut Vocabulary) {
        let mut at = range.start;
        while at < range.end {
            let rest = &old.types[at..range.end];
            let len = rest.iter().take_while(|&&token_type| vocabulary.kind(token_type).is_separator()).count().max(1);
            let mut token_type = rest[0];
            if len > 1 {
                let mut spelling = String::new();
                vocabulary.spell(&rest[..len], &mut spelling);
                token_type = vocabulary.separator(&spelling);
            }
            self.push(token_type, old.span(at, at + len), vocabulary);
            at += len;
        }
    }

    /// Appends what replaces some old tokens.
    pub fn replace(&mut self, old: &Text, with: &mut Replacement, vocabulary: &mut Vocabulary) {
        self.replace_with_tags(old, with, vocabulary, |_, _, _| None);
    }

    /// The same, but `tag` is asked first for the token at each byte. If a tag starts there, it gives the token type,
    /// the source and the end of that tag.
    pub fn replace_with_tags(
        &mut self,
        old: &Text,
        with: &mut Replacement,
        vocabulary: &mut Vocabulary,
        mut tag: impl FnMut(&Replacement, usize, &mut Vocabulary) -> Option<(TokenTypeId, Span, usize)>,
    ) {
        if self.out.tracked && with.kept.is_empty() {
            with.keep_common_ends(old, vocabulary);
        }
        let mut at = 0;
        while at < with.text.len() {
            if let Some((token_type, span, end)) = tag(with, at, vocabulary) {
                self.push(token_type, span, vocabulary);
                at = end;
                continue;
            }
            let (token_type, end) = self.tokenizer.token(&with.text, at, vocabulary);
            let span = if self.out.tracked { with.source(at..end, old, &with.range) } else { Span::default() };
            self.push(token_type, span, vocabulary);
            at = end;
        }
    }

    /// Appends one token, or makes it part of the last.
    #[inline]
    pub fn push(&mut self, mut token_type: TokenTypeId, mut span: Span, vocabulary: &mut Vocabulary) {
        if self.joins(token_type, vocabulary)
            && let Some(last) = self.out.types.pop()
        {
            let joined = [vocabulary.spelling(last), vocabulary.spelling(token_type)].concat();
            token_type = match vocabulary.kind(token_type) {
                Kind::Word => vocabulary.intern(&joined, Kind::Word),
                _ => vocabulary.separator(&joined),
            };
            if let Some(last_span) = self.out.spans.pop() {
                span.start = last_span.start;
            }
        }
        self.out.types.push(token_type);
        if self.out.tracked {
            self.out.spans.push(span);
        }
    }
}
