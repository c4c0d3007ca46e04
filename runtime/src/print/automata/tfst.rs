//! Unitex's `text.tfst`.
//!
//! It numbers tokens in the order of the whole document, and starts with its number of sentences. So each thread
//! prints what it can of a [`Chunk`], and the one [`Writer`] fills in the rest.

use std::io::{self, Seek, Write};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use tempfile::SpooledTempFile;

use super::{Labels, numbers, text};
use crate::engine::search::render::{first_char, last_char};
use crate::lattice::sentence::{LatticeState, Sentence};
use crate::prepare::Prepared;
use crate::prepare::context::Context;
use crate::text::position::Pos;
use crate::text::vocabulary::TokenTypeId;

/// The most bytes of a document that are held back in memory; more go to a temporary file.
const HELD_IN_MEMORY: usize = 32 << 20;

/// The sentences of a chunk, but for the numbers of their tokens.
pub struct Chunk {
    starts_document: bool,
    /// The tokens of the chunk, in the order in which they first come.
    tokens: Vec<String>,
    sentences: Vec<SentenceText>,
}

/// The text of a sentence, around the numbers of its tokens.
struct SentenceText {
    /// The lines before the numbers of the tokens.
    head: String,
    tokens: Vec<Token>,
    /// The place of the sentence in the document, and its automaton.
    tail: String,
}

struct Token {
    /// An index into [`Chunk::tokens`].
    index: usize,
    /// Its length in characters.
    chars: usize,
}

impl Chunk {
    pub fn new(sentences: &[Sentence], labels: &mut Labels, prepared: &mut Prepared, context: &Context) -> Self {
        let mut chunk = Self { starts_document: context.first, tokens: Vec::new(), sentences: Vec::new() };
        let mut indexes: FxHashMap<TokenTypeId, usize> = FxHashMap::default();
        // The next token of the chunk, and the characters of the document before it.
        let mut at = 0;
        let mut chars = context.totals.chars;
        for (number, sentence) in (context.totals.sentences + 1..).zip(sentences) {
            let types = &prepared.text.types;
            let vocabulary = &prepared.words.vocabulary;
            let mut tokens = Vec::new();
            let mut tail = String::new();
            // The tokens between two sentences are numbered and counted, but not listed.
            for (token, &token_type) in types.iter().enumerate().take(sentence.tokens.end).skip(at) {
                let index = *indexes.entry(vocabulary.base(token_type)).or_insert_with(|| {
                    chunk.tokens.push(vocabulary.text(token_type).to_owned());
                    chunk.tokens.len() - 1
                });
                if token == sentence.tokens.start {
                    tail = format!("\n{}_{chars}\n", context.totals.tokens + token as u64);
                }
                if token >= sentence.tokens.start {
                    tokens.push(Token { index, chars: vocabulary.chars(token_type) });
                }
                chars += vocabulary.chars(token_type) as u64;
            }
            at = sentence.tokens.end;
            let head = format!("${number}\n{}\n", text(sentence, prepared));
            automaton(sentence, labels, prepared, &mut tail);
            chunk.sentences.push(SentenceText { head, tokens, tail });
        }
        // The mark after the last sentence has a number too.
        let after = prepared.text.types.get(at..prepared.text.own).unwrap_or_default();
        chunk.tokens.extend(after.iter().map(|&token_type| prepared.words.vocabulary.text(token_type).to_owned()));
        chunk
    }
}

/// Appends the states of a sentence, then its tags.
fn automaton(sentence: &Sentence, labels: &mut Labels, prepared: &mut Prepared, out: &mut String) {
    let mut tags = String::with_capacity(128 * sentence.transitions.len());
    let mut count = 0;
    // The number of each tag, by its label, its start and its end. Tag 0 is `<E>`.
    let mut known: FxHashMap<(Arc<str>, Pos, Pos), usize> = FxHashMap::default();
    known.reserve(64);
    // The furthest state and place that the transitions so far reach.
    let mut furthest_state = LatticeState::START;
    let mut last_place = Pos::default();
    let mut transitions = sentence.transitions.iter().peekable();
    for state in sentence.all_states() {
        out.push(if state == sentence.last_state() { 't' } else { ':' });
        // Past a state that all paths go through, no tag comes again, and a long sentence must not fill the table.
        if furthest_state == state
            && transitions.clone().take_while(|next| next.from == state).all(|next| next.start >= last_place)
        {
            known.clear();
        }
        while let Some(transition) = transitions.next_if(|transition| transition.from == state) {
            furthest_state = furthest_state.max(transition.to);
            last_place = last_place.max(transition.end);
            let text = &prepared.text;
            let vocabulary = &prepared.words.vocabulary;
            let is_empty = transition.start == transition.end;
            let next = text.types.get(transition.start.token as usize);
            let (start_token, start_char) = if is_empty && next.is_none_or(|&next| vocabulary.kind(next).is_separator())
            {
                // An empty morpheme that ends a word stands one past its last character.
                let (token, last) = last_char(transition.end, text, vocabulary);
                (token, last + 1)
            } else {
                first_char(transition.start, text, vocabulary)
            };
            let (end_token, end_char) =
                if is_empty { (start_token, start_char) } else { last_char(transition.end, text, vocabulary) };
            for label in labels.of(transition.token_type, &mut prepared.words) {
                let next = count + 1;
                let tag = *known.entry((label.text.clone(), transition.start, transition.end)).or_insert(next);
                if tag == next {
                    count = next;
                    tags.push_str("@STD\n@");
                    tags.push_str(&label.text);
                    // Tokens count from the start of the sentence.
                    let base = sentence.tokens.start;
                    numbers([("\n@", start_token - base), (".", start_char)], &mut tags);
                    numbers([(".0-", end_token - base), (".", end_char)], &mut tags);
                    tags.push_str(if is_empty { ".-1\n.\n" } else { ".0\n.\n" });
                }
                numbers([(" ", tag), (" ", transition.to.index())], out);
            }
        }
        out.push('\n');
    }
    out.extend(["f\n@<E>\n.\n", &tags, "f\n"]);
}

/// Puts chunks together, and holds each document back until it ends.
#[derive(Default)]
pub struct Writer {
    /// The number of each token of the document so far.
    numbers: FxHashMap<String, usize>,
    /// The number of sentences so far, and their text.
    held: Option<(u64, SpooledTempFile)>,
}

impl Writer {
    pub fn add(&mut self, chunk: Chunk, out: &mut impl Write) -> io::Result<()> {
        if chunk.starts_document {
            self.finish(out)?;
        }
        let number = |token: String| {
            let next = self.numbers.len();
            *self.numbers.entry(token).or_insert(next)
        };
        let ids: Vec<usize> = chunk.tokens.into_iter().map(number).collect();
        let (count, held) = self.held.get_or_insert_with(|| (0, SpooledTempFile::new(HELD_IN_MEMORY)));
        *count += chunk.sentences.len() as u64;
        let mut text = String::new();
        for SentenceText { head, tokens, tail } in chunk.sentences {
            text.push_str(&head);
            for (rank, token) in tokens.into_iter().enumerate() {
                numbers([(if rank == 0 { "" } else { " " }, ids[token.index]), ("/", token.chars)], &mut text);
            }
            text.push_str(&tail);
        }
        held.write_all(text.as_bytes())
    }

    /// Writes the document that is held back.
    pub fn finish(&mut self, out: &mut impl Write) -> io::Result<()> {
        self.numbers.clear();
        let Some((count, mut held)) = self.held.take() else { return Ok(()) };
        writeln!(out, "{count:010}")?;
        held.rewind()?;
        io::copy(&mut held, out).map(drop)
    }
}
