//! Cuts text into tokens: runs of letters, runs of separators, lexical tags, and single other characters.

use super::braces::Tags;
use super::guesses::Guesses;
use super::normalize::{Brace, Normalized};
use super::spacing::is_separator;
use super::vocabulary::{Kind, NEWLINE, SPACE, TokenTypeId, Vocabulary};
use super::{Span, Text};
use crate::error::{Error, Halt};
use grammarc_formats::alphabet::Alphabet;
use grammarc_formats::unicode;

/// A token must be held whole, by each thread whose chunk it crosses.
const MAX_TOKEN: usize = 4 << 20;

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
        let (token_type, end) = self.normal_token(text, at, vocabulary);
        match token_type {
            SPACE | NEWLINE if end - at == 1 => (TokenTypeId::of_ascii(text.as_bytes()[at]), end),
            SPACE | NEWLINE => (vocabulary.separator(&text[at..end]), end),
            _ => (token_type, end),
        }
    }

    /// The token at `at`, and its end. A run of separators is one line end if it holds any, else one space.
    #[inline]
    fn normal_token(&self, text: &str, at: usize, vocabulary: &mut Vocabulary) -> (TokenTypeId, usize) {
        let rest = &text[at..];
        let first = rest.chars().next().unwrap_or(' ');
        let (len, kind) = match first {
            ' ' | '\t' | '\n' | '\r' => {
                let run = rest.bytes().take_while(|&byte| is_separator(byte));
                let (len, plain) =
                    run.fold((0, true), |(len, plain), byte| (len + 1, plain & matches!(byte, b' ' | b'\t')));
                return (if plain { SPACE } else { NEWLINE }, at + len);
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
        let (token_type, end) = self.normal_token(text, at, vocabulary);
        if end - at > MAX_TOKEN {
            return Err(Error::limit("a word, a tag or a run of white space is longer than 4 MB"));
        }
        out.types.push(token_type);
        out.spans.extend(out.tracked.then_some(Span { start: at as u32, end: end as u32 }));
        Ok(end)
    }

    /// Reads the guessed token that ends at `end` again, if the next character may belong to it. Returns its true end.
    ///
    /// Guesses know nothing of grapheme clusters. But none is confirmed that starts with such a character.
    #[inline]
    fn extend_last(&self, text: &str, end: usize, vocabulary: &mut Vocabulary, out: &mut Text) -> Result<usize, Error> {
        if self.alphabet.is_unicode()
            && text[end..].starts_with(unicode::may_extend)
            && let Some(&last) = out.types.last().filter(|&&last| last != SPACE)
        {
            out.truncate(out.len() - 1);
            return self.read_one(text, end - vocabulary.spelling(last).len(), vocabulary, out);
        }
        Ok(end)
    }

    /// Appends the tokens that start in `at..until`, and returns where the last one ends.
    fn run(
        &self,
        normalized: &Normalized,
        mut at: usize,
        until: usize,
        guesses: &mut Guesses,
        vocabulary: &mut Vocabulary,
        out: &mut Text,
    ) -> Result<usize, Error> {
        let text = normalized.text.as_str();
        let first = normalized.spacings.partition_point(|spacing| spacing.bytes.start < at);
        for spacing in normalized.spacings[first..].iter().take_while(|spacing| spacing.bytes.start < until) {
            at = self.run_plain(text, at, spacing.bytes.start, guesses, vocabulary, out)?;
            // Otherwise it lies inside a tag that rules wrote.
            if at == spacing.bytes.start {
                at = self.read_one(text, at, vocabulary, out)?;
                out.types.pop();
                out.types.push(vocabulary.separator(&spacing.spelling));
            }
        }
        self.run_plain(text, at, until, guesses, vocabulary, out)
    }

    /// The same, where each run of separators is one space or one line end.
    fn run_plain(
        &self,
        text: &str,
        mut at: usize,
        until: usize,
        guesses: &mut Guesses,
        vocabulary: &mut Vocabulary,
        out: &mut Text,
    ) -> Result<usize, Error> {
        while at < until {
            guesses.make(text.as_bytes(), at..until, vocabulary);
            let first = at;
            while !guesses.is_done() {
                if guesses.skip_to(at) {
                    let end = guesses.confirm(text.as_bytes(), vocabulary, out);
                    at = if end > at { self.extend_last(text, end, vocabulary, out)? } else { end };
                    if at > end {
                        // It may now be past the last guess.
                        continue;
                    }
                }
                if !guesses.is_done() {
                    at = self.read_one(text, at, vocabulary, out)?;
                }
            }
            if at == first {
                at = self.read_one(text, at, vocabulary, out)?;
            }
        }
        Ok(at)
    }

    /// Fills `out` with the tokens of a normalized window, whose source starts `base` bytes into the window.
    ///
    /// The chunk at hand owns the tokens up to the first boundary state at or after byte `own` of the source; its place
    /// in the source is returned.
    pub fn fill(
        &self,
        normalized: &Normalized,
        base: usize,
        own: usize,
        guesses: &mut Guesses,
        vocabulary: &mut Vocabulary,
        out: &mut Text,
    ) -> Result<usize, Halt> {
        let (text, reader) = (normalized.text.as_str(), Self { tags: normalized.tags, ..*self });
        out.types.reserve(text.len() / 2);
        let mut boundary =
            reader.run(normalized, 0, normalized.to_result(own).min(text.len()), guesses, vocabulary, out)?;
        while boundary < text.len() && !normalized.is_boundary(boundary) {
            boundary = reader.run(normalized, boundary, boundary + 1, guesses, vocabulary, out)?;
        }
        out.own = out.len();
        reader.run(normalized, boundary, text.len(), guesses, vocabulary, out)?;
        if !out.ends_document {
            if out.own == out.len() {
                return Err(Halt::NeedMore);
            }
            out.truncate(out.len() - 1);
        }
        if base != 0 || !normalized.is_unchanged() {
            for span in &mut out.spans {
                span.start = (base + normalized.start_in_source(span.start as usize)) as u32;
                span.end = (base + normalized.end_in_source(span.end as usize)) as u32;
            }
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
    fn guesses_change_no_token() {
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
            let (tokenizer, mut guesses) = (Tokenizer::new(&alphabet), Guesses::new(&alphabet));
            let mut vocabulary = Vocabulary::new(&alphabet);
            for _ in 0..100 {
                let source: String = (0..random.usize(..600)).map(|_| PARTS[random.usize(..PARTS.len())]).collect();
                let source = unicode::compose(&source);
                let (own, mut normalized) = (random.usize(..=source.len()), Normalized::default());
                normalized.fill(&source, true, &rules, Tags::WellFormed);
                let empty = Text { tracked: true, ends_document: true, ..Text::default() };
                let (mut found, mut expected, mut at) = (empty.clone(), empty, 0);
                assert!(tokenizer.fill(&normalized, 0, own, &mut guesses, &mut vocabulary, &mut found).is_ok());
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
