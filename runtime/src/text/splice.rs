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
    /// For each token kept in place: its bytes in `text`, and its index in the old text.
    pub kept: Vec<(Range<usize>, usize)>,
}

impl Replacement {
    pub fn clear(&mut self) {
        self.text.clear();
        self.kept.clear();
    }

    /// With no token kept, takes those that both texts start or end with as kept: "she" in "she'd" -> "she would".
    fn align(&mut self, old: &Text, mut range: Range<usize>, vocabulary: &Vocabulary) {
        let (mut start, mut end) = (0, self.text.len());
        while !range.is_empty() && self.text[start..].starts_with(vocabulary.spelling(old.types[range.start])) {
            let len = vocabulary.spelling(old.types[range.start]).len();
            self.kept.push((start..start + len, range.start));
            (start, range.start) = (start + len, range.start + 1);
        }
        let prefix = self.kept.len();
        while !range.is_empty() && self.text[start..end].ends_with(vocabulary.spelling(old.types[range.end - 1])) {
            let len = vocabulary.spelling(old.types[range.end - 1]).len();
            self.kept.push((end - len..end, range.end - 1));
            (end, range.end) = (end - len, range.end - 1);
        }
        self.kept[prefix..].reverse();
    }

    /// The source of `bytes`: kept tokens have their own, and new text has that of what it stands for.
    pub fn source(&self, bytes: Range<usize>, old: &Text, range: &Range<usize>) -> Span {
        let around = |at: usize| {
            let next = self.kept.partition_point(|(bytes, _)| bytes.end <= at);
            match self.kept.get(next) {
                Some((bytes, index)) if bytes.start <= at => old.spans[*index],
                after => {
                    let start = next.checked_sub(1).map_or(range.start, |before| self.kept[before].1 + 1);
                    let end = after.map_or(range.end, |(_, index)| *index);
                    match old.spans.get(start) {
                        Some(first) if start >= end && next == 0 => Span { start: first.start, end: first.start },
                        _ => old.span(start, end),
                    }
                }
            }
        };
        Span { start: around(bytes.start).start, end: around(bytes.end - 1).end }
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
        self.out
            .types
            .last()
            .is_some_and(|&last| self.tokenizer.joins(vocabulary.kind(last), vocabulary.kind(token_type)))
    }

    /// Appends old tokens. Lattice nodes among them are kept, and may no longer fit what follows.
    pub fn copy(&mut self, old: &Text, mut range: Range<usize>, vocabulary: &mut Vocabulary) {
        if old.has_split_separators {
            return self.copy_joining_separators(old, range, vocabulary);
        }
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

    /// The same, where `tag` has the first say on the token at a byte: its token type, its source and its end.
    pub fn replace_with_tags(
        &mut self,
        old: &Text,
        with: &mut Replacement,
        vocabulary: &mut Vocabulary,
        mut tag: impl FnMut(&Replacement, usize, &mut Vocabulary) -> Option<(TokenTypeId, Span, usize)>,
    ) {
        let range = with.range.clone();
        if self.out.tracked && with.kept.is_empty() {
            with.align(old, range.clone(), vocabulary);
        }
        let mut at = 0;
        while at < with.text.len() {
            let (token_type, span, end) = tag(with, at, vocabulary).unwrap_or_else(|| {
                let (token_type, end) = self.tokenizer.token(&with.text, at, vocabulary);
                (token_type, if self.out.tracked { with.source(at..end, old, &range) } else { Span::default() }, end)
            });
            self.push(token_type, span, vocabulary);
            at = end;
        }
    }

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
            span.start = self.out.spans.pop().unwrap_or(span).start;
        }
        self.out.types.push(token_type);
        if self.out.tracked {
            self.out.spans.push(span);
        }
    }
}
