//! The automaton of one sentence, with its transitions spelled out.

use std::ops::Range;

use crate::lexicon::words::Words;
use crate::text::Text;
use crate::text::position::Pos;
use crate::text::tokenize::Tokenizer;
use crate::text::vocabulary::{Adjustment, Edge, Kind, TokenTypeId, Vocabulary};

/// The form of a morpheme that has no letters.
const EMPTY_FORM: &str = "<E>";

/// It stands for one transition for each reading of its token type, or for the bare token if that has none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Transition {
    pub from: u32,
    pub to: u32,
    pub token_type: TokenTypeId,
    /// The text that it covers, in the tokens of the chunk.
    pub start: Pos,
    pub end: Pos,
}

/// Once sorted, state 0 is the start, the last is the end, and transitions go forward, in the order of their sources.
#[derive(Clone, Debug, Default)]
pub struct Sentence {
    pub tokens: Range<usize>,
    pub states: u32,
    pub transitions: Vec<Transition>,
}

impl Sentence {
    /// State `n` is first the one before token `n` of the sentence; separators lead on to the next word.
    pub fn read(&mut self, text: &Text, tokens: Range<usize>, vocabulary: &Vocabulary) {
        self.transitions.clear();
        self.states = tokens.len() as u32 + 1;
        self.tokens = tokens.clone();
        for start in tokens.clone().filter(|&at| !vocabulary.kind(text.types[at]).is_separator()) {
            for Edge { len, token_type } in
                vocabulary.ways(text.types[start]).filter(|edge| start + edge.len as usize <= tokens.end)
            {
                let (from, to) =
                    (self.state(start, text, vocabulary), self.state(start + len as usize, text, vocabulary));
                let (start, end) = (Pos::before(start as u32), Pos::before(start as u32 + len));
                self.transitions.push(Transition { from, to, token_type, start, end });
            }
        }
    }

    fn state(&self, token: usize, text: &Text, vocabulary: &Vocabulary) -> u32 {
        let spaced = token < self.tokens.end && vocabulary.kind(text.types[token]).is_separator();
        (token - self.tokens.start + usize::from(spaced)) as u32
    }

    /// Adds a path over `tokens`, made of the tags and bare tokens in `tags`.
    ///
    /// If their forms spell the text, each covers its part of it, which for the form `<E>` is empty. Otherwise each
    /// covers it all, as "de" and "le" do "du".
    pub fn add_path(&mut self, tokens: Range<usize>, tags: &str, text: &Text, tokenizer: Tokenizer, words: &mut Words) {
        let (mut types, mut at) = (Vec::new(), 0);
        while at < tags.len() {
            let token_type;
            (token_type, at) = tokenizer.token(tags, at, &mut words.vocabulary);
            if !words.vocabulary.kind(token_type).is_separator() {
                types.push(bare_or_tag(token_type, &mut words.vocabulary));
            }
        }
        if tokens.end > self.tokens.end || tokens.is_empty() {
            return;
        }
        let whole = (Pos::before(tokens.start as u32), Pos::before(tokens.end as u32));
        let spans = align(&types, &text.types[tokens.clone()], tokens.start as u32, words);
        let mut from = self.state(tokens.start, text, &words.vocabulary);
        let last = self.state(tokens.end, text, &words.vocabulary);
        if from == last {
            return;
        }
        for (index, &token_type) in types.iter().enumerate() {
            let to = if index + 1 == types.len() { last } else { self.states };
            self.states += u32::from(to != last);
            let (start, end) = spans.as_ref().map_or(whole, |spans| spans[index]);
            self.transitions.push(Transition { from, to, token_type, start, end });
            from = to;
        }
    }

    /// Numbers the states in the order of the text, and drops those that no transition touches.
    ///
    /// The automaton must be acyclic, and each of its transitions on a path from the one start to the one end.
    pub fn sort(&mut self) {
        // Token types are numbered as a worker meets them, so their order must have no part in a result.
        self.transitions.sort_by_key(|transition| transition.from);
        let (mut incoming, mut firsts) = (vec![0u32; self.states as usize], vec![u32::MAX; self.states as usize]);
        for (index, transition) in self.transitions.iter().enumerate().rev() {
            incoming[transition.to as usize] += 1;
            firsts[transition.from as usize] = index as u32;
        }
        let mut ready: Vec<u32> =
            self.transitions.iter().map(|t| t.from).find(|&from| incoming[from as usize] == 0).into_iter().collect();
        let (mut numbers, mut count) = (vec![0; self.states as usize], 0);
        while let Some(state) = ready.pop() {
            numbers[state as usize] = count;
            count += 1;
            let rest = self.transitions.get(firsts[state as usize] as usize..).unwrap_or(&[]);
            for transition in rest.iter().take_while(|transition| transition.from == state) {
                incoming[transition.to as usize] -= 1;
                if incoming[transition.to as usize] == 0 {
                    ready.push(transition.to);
                }
            }
        }
        for transition in &mut self.transitions {
            (transition.from, transition.to) = (numbers[transition.from as usize], numbers[transition.to as usize]);
        }
        self.states = count.max(1);
        self.transitions.sort_by_key(|transition| (transition.from, transition.end, transition.to));
    }

    pub fn leaving(&self, state: u32) -> &[Transition] {
        let rest = &self.transitions[self.transitions.partition_point(|transition| transition.from < state)..];
        &rest[..rest.partition_point(|transition| transition.from == state)]
    }

    /// Keeps the paths that have the fewest tokens with no reading.
    pub fn keep_best_paths(&mut self, words: &mut Words) {
        let mut cost = |transition: &Transition| {
            u32::from(words.lookup.look_up(transition.token_type, &words.vocabulary).is_empty())
        };
        let (mut before, mut after) =
            (vec![u32::MAX / 2; self.states as usize], vec![u32::MAX / 2; self.states as usize]);
        (before[0], after[self.states as usize - 1]) = (0, 0);
        for t in &self.transitions {
            before[t.to as usize] = before[t.to as usize].min(before[t.from as usize] + cost(t));
        }
        for t in self.transitions.iter().rev() {
            after[t.from as usize] = after[t.from as usize].min(after[t.to as usize] + cost(t));
        }
        self.transitions.retain(|t| before[t.from as usize] + cost(t) + after[t.to as usize] == after[0]);
        self.sort();
    }
}

/// A tag as it is; another token with none of the readings that the dictionaries have for it.
pub fn bare_or_tag(token_type: TokenTypeId, vocabulary: &mut Vocabulary) -> TokenTypeId {
    match vocabulary.kind(token_type) {
        Kind::Word | Kind::Digit | Kind::Symbol => {
            vocabulary.variant(token_type, Adjustment { only: Some(u32::MAX), ..Adjustment::default() })
        }
        _ => token_type,
    }
}

/// Where each of `types` lies in `tokens`, if together they spell them, spaces aside.
fn align(types: &[TokenTypeId], tokens: &[TokenTypeId], first: u32, words: &mut Words) -> Option<Vec<(Pos, Pos)>> {
    let Words { vocabulary, lookup } = words;
    let mut chars = (first..)
        .zip(tokens)
        .filter(|&(_, &token_type)| !vocabulary.kind(token_type).is_separator())
        .flat_map(|(token, &token_type)| {
            let text = vocabulary.text(token_type);
            text.char_indices().map(move |(byte, c)| {
                let end = byte + c.len_utf8();
                let end = if end == text.len() { Pos::before(token + 1) } else { Pos { token, byte: end as u32 } };
                (c, Pos { token, byte: byte as u32 }, end)
            })
        });
    let mut spans: Vec<(Pos, Pos)> = Vec::new();
    let alphabet = lookup.language.alphabet;
    for &token_type in types {
        let readings = lookup.look_up(token_type, vocabulary);
        let form =
            lookup.readings(readings).first().map_or(vocabulary.text(token_type), |reading| lookup.form(reading));
        if form == EMPTY_FORM {
            let here = spans.last().map_or(Pos::before(first), |&(_, end)| end);
            spans.push((here, here));
            continue;
        }
        let mut span = None;
        for wanted in form.chars().filter(|&c| c != ' ') {
            let (c, start, end) = chars.next()?;
            if !alphabet.char_matches(wanted, c) && !alphabet.char_matches(c, wanted) {
                return None;
            }
            span.get_or_insert((start, end)).1 = end;
        }
        spans.push(span?);
    }
    chars.next().is_none().then_some(spans)
}
