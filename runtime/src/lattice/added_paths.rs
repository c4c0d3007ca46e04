//! The paths that a normalization graph or a dictionary graph adds to the automaton of a sentence.

use std::ops::Range;

use super::sentence::{Sentence, Transition, bare_or_tag};
use crate::lexicon::words::Words;
use crate::text::Text;
use crate::text::position::Pos;
use crate::text::tokenize::Tokenizer;
use crate::text::vocabulary::{TokenTypeId, Vocabulary};

/// The form of a morpheme that has no letters.
const EMPTY_FORM: &str = "<E>";

impl Sentence {
    /// Adds a path over `tokens`, made of the tags and bare tokens in `tags`. The automaton must not be sorted yet.
    ///
    /// If their forms spell the text, each covers its part of it, which for the form `<E>` is empty. Otherwise each
    /// covers it all, as "de" and "le" do "du".
    pub fn add_path(&mut self, tokens: Range<usize>, tags: &str, text: &Text, tokenizer: Tokenizer, words: &mut Words) {
        let labels = labels(tags, tokenizer, &mut words.vocabulary);
        if tokens.end > self.tokens.end || tokens.is_empty() {
            return;
        }
        let mut from = self.state_before(tokens.start, text, &words.vocabulary);
        let last = self.state_before(tokens.end, text, &words.vocabulary);
        // A path over nothing but a separator would be a cycle.
        if from == last {
            return;
        }
        let whole = Pos::before(tokens.start as u32)..Pos::before(tokens.end as u32);
        let spans = align(&labels, text, tokens, words);
        for (index, &token_type) in labels.iter().enumerate() {
            let to = if index + 1 == labels.len() { last } else { self.add_state() };
            let span = spans.as_ref().map_or(&whole, |spans| &spans[index]);
            self.transitions.push(Transition { from, to, token_type, start: span.start, end: span.end });
            from = to;
        }
    }
}

/// What each transition of the path reads.
fn labels(tags: &str, tokenizer: Tokenizer, vocabulary: &mut Vocabulary) -> Vec<TokenTypeId> {
    let mut labels = Vec::new();
    let mut at = 0;
    while at < tags.len() {
        let (token_type, end) = tokenizer.token(tags, at, vocabulary);
        if !vocabulary.kind(token_type).is_separator() {
            labels.push(bare_or_tag(token_type, vocabulary));
        }
        at = end;
    }
    labels
}

/// Where each of `labels` lies in `tokens`. `None` unless their forms together spell those, spaces and case aside.
fn align(labels: &[TokenTypeId], text: &Text, tokens: Range<usize>, words: &mut Words) -> Option<Vec<Range<Pos>>> {
    let Words { vocabulary, lookup, .. } = words;
    let alphabet = lookup.language.alphabet;
    let mut previous_end = Pos::before(tokens.start as u32);
    let mut unread = tokens
        .filter(|&token| !vocabulary.kind(text.types[token]).is_separator())
        .flat_map(|token| char_spans(token as u32, vocabulary.text(text.types[token])));
    let mut spans = Vec::new();
    for &label in labels {
        let readings = lookup.look_up(label, vocabulary);
        let form = lookup.readings(readings).first().map_or(vocabulary.text(label), |reading| lookup.form(reading));
        if form == EMPTY_FORM {
            spans.push(previous_end..previous_end);
            continue;
        }
        let mut start = None;
        for wanted in form.chars().filter(|&c| c != ' ') {
            let (found, span) = unread.next()?;
            if !alphabet.char_matches(wanted, found) && !alphabet.char_matches(found, wanted) {
                return None;
            }
            start.get_or_insert(span.start);
            previous_end = span.end;
        }
        spans.push(start?..previous_end);
    }
    unread.next().is_none().then_some(spans)
}

/// Each character of token number `token`, and where it lies. The last ends where the next token starts.
fn char_spans(token: u32, spelling: &str) -> impl Iterator<Item = (char, Range<Pos>)> {
    let position =
        move |byte| if byte == spelling.len() { Pos::before(token + 1) } else { Pos { token, byte: byte as u32 } };
    spelling.char_indices().map(move |(byte, c)| (c, position(byte)..position(byte + c.len_utf8())))
}
