//! Cuts text into tokens: runs of letters, runs of separators, lexical tags, and single other characters.
//!
//! [`Tokenizer::read_one`] defines what a token is. Most tokens are found faster, as [`Guesses`], with the same result.

use grammarc_formats::alphabet::Alphabet;
use grammarc_formats::unicode;

use super::braces::{Brace, Tags};
use super::guesses::Guesses;
use super::normalize::Normalized;
use super::spacing::is_separator;
use super::vocabulary::{Kind, NEWLINE, SPACE, TokenTypeId, Vocabulary};
use super::{Span, Text};
use crate::error::{Error, Halt};

/// A token must be held whole, by each thread whose chunk it crosses.
const MAX_TOKEN_LEN: usize = 4 << 20;

/// Knows which characters are letters, and which braces open a tag.
#[derive(Clone, Copy)]
pub struct Tokenizer<'m> {
    alphabet: &'m Alphabet,
    tags: Tags,
}

impl<'m> Tokenizer<'m> {
    pub fn new(alphabet: &'m Alphabet) -> Self {
        Self { alphabet, tags: Tags::WellFormed }
    }

    /// Whether two tokens of these kinds would have been one, had they been read together.
    #[inline]
    pub fn joins(&self, left: Kind, right: Kind) -> bool {
        (left.is_separator() && right.is_separator())
            || (left == Kind::Word && right == Kind::Word && !self.alphabet.char_by_char())
    }

    /// The token at `at`, and its end. Separators are kept as they are spelled.
    pub fn token(&self, text: &str, at: usize, vocabulary: &mut Vocabulary) -> (TokenTypeId, usize) {
        let (token_type, end) = self.normalized_token(text, at, vocabulary);
        match token_type {
            SPACE | NEWLINE if end - at == 1 => (TokenTypeId::of_ascii(text.as_bytes()[at]), end),
            SPACE | NEWLINE => (vocabulary.separator(&text[at..end]), end),
            _ => (token_type, end),
        }
    }

    /// The token at `at`, and its end. A run of separators is one line end if it holds any, else one space.
    #[inline]
    fn normalized_token(&self, text: &str, at: usize, vocabulary: &mut Vocabulary) -> (TokenTypeId, usize) {
        let rest = &text[at..];
        let first = rest.chars().next().unwrap_or(' ');
        let (len, kind) = match first {
            ' ' | '\t' | '\n' | '\r' => {
                let mut end = at;
                let mut has_line_end = false;
                for byte in rest.bytes().take_while(|&byte| is_separator(byte)) {
                    end += 1;
                    has_line_end |= matches!(byte, b'\n' | b'\r');
                }
                return (if has_line_end { NEWLINE } else { SPACE }, end);
            }
            // Where only white space separates words, a brace is a letter like any other.
            _ if self.alphabet.is_letter(first) => (self.alphabet.token_len(rest), Kind::Word),
            '{' if let Brace::Tag(len) = self.tags.read(rest) => (len, Kind::Tag),
            _ => match self.alphabet.token_len(rest) {
                1 => return (vocabulary.ascii(rest.as_bytes()[0]), at + 1),
                len => (len, Kind::Symbol),
            },
        };
        (vocabulary.intern(&rest[..len], kind), at + len)
    }

    /// Appends the token at `at`, read character by character, and returns its end.
    fn read_one(&self, text: &str, at: usize, vocabulary: &mut Vocabulary, out: &mut Text) -> Result<usize, Error> {
        let (token_type, end) = self.normalized_token(text, at, vocabulary);
        if end - at > MAX_TOKEN_LEN {
            return Err(Error::limit("a word, a tag or a run of white space is longer than 4 MB"));
        }
        out.types.push(token_type);
        if out.tracked {
            out.spans.push(Span { start: at as u32, end: end as u32 });
        }
        Ok(end)
    }

    /// Reads the confirmed token that ends at `end` again, if the next character may belong to it. Returns its true end.
    ///
    /// Candidates know nothing of grapheme clusters. But none is confirmed that starts with such a character, so only
    /// the last of a series can have been cut short.
    #[inline]
    fn extend_last(&self, text: &str, end: usize, vocabulary: &mut Vocabulary, out: &mut Text) -> Result<usize, Error> {
        if self.alphabet.is_unicode()
            && text[end..].starts_with(unicode::may_extend)
            && let Some(&last) = out.types.last()
            && last != SPACE
        {
            out.truncate(out.len() - 1);
            return self.read_one(text, end - vocabulary.spelling(last).len(), vocabulary, out);
        }
        Ok(end)
    }

    /// Appends the tokens that start in `at..until`, and returns where the last one ends.
    fn read_range(
        &self,
        normalized: &Normalized,
        mut at: usize,
        until: usize,
        candidates: &mut Guesses,
        vocabulary: &mut Vocabulary,
        out: &mut Text,
    ) -> Result<usize, Error> {
        let text = normalized.text.as_str();
        let first = normalized.spacings.partition_point(|spacing| spacing.bytes.start < at);
        for spacing in normalized.spacings[first..].iter().take_while(|spacing| spacing.bytes.start < until) {
            at = self.read_plain_range(text, at, spacing.bytes.start, candidates, vocabulary, out)?;
            // If the last token went past its start, the spacing lies inside a tag that rules wrote.
            if at == spacing.bytes.start {
                at = self.read_one(text, at, vocabulary, out)?;
                // The run keeps the span that it just got, but has its own spelling.
                out.types.pop();
                out.types.push(vocabulary.separator(&spacing.spelling));
            }
        }
        self.read_plain_range(text, at, until, candidates, vocabulary, out)
    }

    /// The same, where each run of separators is one space or one line end.
    fn read_plain_range(
        &self,
        text: &str,
        mut at: usize,
        until: usize,
        candidates: &mut Guesses,
        vocabulary: &mut Vocabulary,
        out: &mut Text,
    ) -> Result<usize, Error> {
        while at < until {
            candidates.find(text.as_bytes(), at..until, vocabulary);
            let batch_start = at;
            while !candidates.is_done() {
                if candidates.skip_to(at) {
                    let confirmed_end = candidates.confirm(text.as_bytes(), vocabulary, out);
                    debug_assert!(confirmed_end >= at);
                    if confirmed_end > at {
                        at = self.extend_last(text, confirmed_end, vocabulary, out)?;
                    }
                    if at > confirmed_end {
                        // The token has grown, and may have passed the last candidate.
                        continue;
                    }
                }
                // The next token is new to the vocabulary, or was not cut where it starts and ends.
                if !candidates.is_done() {
                    at = self.read_one(text, at, vocabulary, out)?;
                }
            }
            // The batch had no candidate.
            if at == batch_start {
                at = self.read_one(text, at, vocabulary, out)?;
            }
        }
        Ok(at)
    }

    /// Fills `out` with the tokens of a normalized window, whose source starts `base` bytes into the window.
    ///
    /// The chunk at hand owns the tokens up to the first offset, at or after byte `own` of the source, at which both
    /// normalizing and tokenizing could start again. That offset is returned.
    pub fn fill(
        &self,
        normalized: &Normalized,
        base: usize,
        own: usize,
        candidates: &mut Guesses,
        vocabulary: &mut Vocabulary,
        out: &mut Text,
    ) -> Result<usize, Halt> {
        let text = normalized.text.as_str();
        let tokenizer = Self { tags: normalized.tags, ..*self };
        out.types.reserve(text.len() / 2);
        let own_end = normalized.to_result(own).min(text.len());
        let mut boundary = tokenizer.read_range(normalized, 0, own_end, candidates, vocabulary, out)?;
        while boundary < text.len() && !normalized.is_boundary(boundary) {
            boundary = tokenizer.read_range(normalized, boundary, boundary + 1, candidates, vocabulary, out)?;
        }
        out.own = out.len();
        tokenizer.read_range(normalized, boundary, text.len(), candidates, vocabulary, out)?;
        // The last token may go on beyond the window, so it is dropped. It must not be one of the chunk's own.
        if !out.ends_document {
            if out.own == out.len() {
                return Err(Halt::NeedMore);
            }
            out.truncate(out.len() - 1);
        }
        // So far, spans are offsets in the normalized text.
        normalized.spans_to_source(&mut out.spans);
        if base != 0 {
            out.spans.iter_mut().for_each(|span| *span = span.shifted(base as u32));
        }
        Ok(normalized.start_in_source(boundary))
    }
}

#[cfg(test)]
mod tests {
    use grammarc_formats::alphabet::{Conventions, Letters};
    use grammarc_formats::image::FullLanguage;

    use super::super::rules::Rules;
    use super::*;

    const PARTS: [&str; 44] = [
        "a",
        "the",
        "Été",
        "слово",
        "достопримечательность",
        "ไทย",
        "𝒜",
        " ",
        " ",
        " ",
        " ",
        "  ",
        "\n",
        "\r\n",
        "\t",
        ".",
        "-",
        "7",
        "{",
        "}",
        "{S}",
        "{a b,.N}",
        "«",
        "»",
        "’",
        "“",
        "—",
        "°",
        "\u{200c}",
        "\u{1}",
        "\u{301}",
        "\u{ad}",
        "\u{202c}",
        "\u{200d}",
        "\u{fe0f}",
        "👩",
        "\u{1f3ff}",
        "‼",
        "\u{1f1eb}",
        "\u{1100}",
        "가",
        "\u{600}",
        "١",
        "क्",
    ];

    #[test]
    fn the_fast_path_changes_no_token() {
        let small = |c: char| (c.to_ascii_uppercase(), c);
        let with = |sign: char| Letters { pairs: ('a'..='z').map(small).collect(), caseless: vec![(sign, sign)] };
        let alphabets =
            [None, Some(with('é')), Some(with('’')), Some(with('-')), Some(with('\u{200c}')), Some(with('»'))];
        let mut random = fastrand::Rng::with_seed(1);
        let conventions = [Conventions::Unitex, Conventions::Unicode];
        let settings = conventions.into_iter().flat_map(|conventions| [(conventions, false), (conventions, true)]);
        for (letters, (conventions, char_by_char)) in
            alphabets.iter().flat_map(|letters| settings.clone().map(move |setting| (letters, setting)))
        {
            let alphabet = Alphabet::with_conventions(letters.as_ref(), char_by_char, conventions);
            let rules = Rules::new(&FullLanguage::default());
            let (tokenizer, mut candidates) = (Tokenizer::new(&alphabet), Guesses::new(&alphabet));
            let mut vocabulary = Vocabulary::new(&alphabet);
            for _ in 0..100 {
                let source: String = (0..random.usize(..600)).map(|_| PARTS[random.usize(..PARTS.len())]).collect();
                let source = unicode::compose(&source);
                let (own, mut normalized) = (random.usize(..=source.len()), Normalized::default());
                normalized.fill(&source, true, &rules, Tags::WellFormed);
                let empty = Text { tracked: true, ends_document: true, ..Text::default() };
                let (mut found, mut expected, mut at) = (empty.clone(), empty, 0);
                assert!(tokenizer.fill(&normalized, 0, own, &mut candidates, &mut vocabulary, &mut found).is_ok());
                while at < source.len() {
                    expected.own += usize::from(at < own);
                    at = tokenizer.read_one(&source, at, &mut vocabulary, &mut expected).unwrap();
                }
                assert_eq!(
                    (found.types, found.spans, found.own),
                    (expected.types, expected.spans, expected.own),
                    "{source}"
                );
            }
        }
    }
}
