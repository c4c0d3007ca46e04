//! Reads Unitex's `text.tfst` as a text: its tokens, and its automata as they are.

use std::ops::Range;

use super::Prepared;
use super::boundary::Boundary;
use super::context::TextWindow;
use crate::error::{Error, ErrorKind, Halt};
use crate::lattice::sentence::{LatticeState, Sentence, Transition, bare_or_tag};
use crate::lexicon::needs::Needs;
use crate::message::Remedy;
use crate::text::position::Pos;
use crate::text::tokenize::Tokenizer;
use crate::text::vocabulary::{Kind, SENTENCE, TokenTypeId, Vocabulary};
use crate::text::{Span, Text};

/// No file has this many `{S}` in a row.
const MAX_GAP: u64 = 1 << 16;

/// How many bytes [`is_tfst`] needs to tell.
pub const SIGNATURE_LEN: usize = 16;

/// Whether a document that starts so is a `.tfst`: a count of ten digits, then sentence 1.
pub fn is_tfst(text: &str) -> bool {
    let mut lines = text.lines();
    lines.next().is_some_and(|count| count.len() == 10 && count.bytes().all(|byte| byte.is_ascii_digit()))
        && lines.next() == Some("$1")
}

/// Fills `prepared` with the sentences that start in the chunk, and returns the boundary state for the next.
pub fn read(window: &TextWindow, entry: &Boundary, needs: Needs, prepared: &mut Prepared) -> Result<Boundary, Halt> {
    if !needs.automata {
        return Err(Error::new(ErrorKind::Text, "this is a text automaton").with_remedy(Remedy::UseAutomata).into());
    }
    let Prepared { words, text, imported, .. } = prepared;
    let mut importer = Importer {
        window,
        at: entry.bytes,
        next_token: entry.imported.unwrap_or(0),
        tokenizer: Tokenizer::new(words.lookup.language.alphabet),
        vocabulary: &mut words.vocabulary,
        text,
    };
    importer.read(imported.insert(Vec::new()))?;
    let Importer { at, next_token, .. } = importer;
    text.ends_document &= at == window.text.len();
    Ok(Boundary {
        bytes: at.saturating_sub(window.own),
        imported: Some(next_token),
        at_start: [next_token == 0; 3],
        ..Boundary::default()
    })
}

struct Importer<'a, 'm> {
    window: &'a TextWindow<'a>,
    /// In the window.
    at: usize,
    /// The number that the next token has in the document.
    next_token: u64,
    tokenizer: Tokenizer<'m>,
    vocabulary: &'a mut Vocabulary,
    text: &'a mut Text,
}

/// What a transition reads, and where.
#[derive(Clone, Copy)]
struct Tag {
    token_type: TokenTypeId,
    start: Pos,
    end: Pos,
}

fn malformed(expected: &str, found: &str) -> Halt {
    let found: String = found.chars().take(40).collect();
    Error::new(ErrorKind::Text, format!("expected {expected}, found \"{found}\"")).into()
}

fn numbers<const N: usize>(text: &str, separators: &[char]) -> Option<[u64; N]> {
    let all = text.split(separators).filter(|part| !part.is_empty()).map(|part| part.parse().ok());
    all.collect::<Option<Vec<u64>>>()?.try_into().ok()
}

impl<'a> Importer<'a, '_> {
    fn read(&mut self, sentences: &mut Vec<Sentence>) -> Result<(), Halt> {
        while self.at < self.window.own.min(self.window.text.len()) {
            let line = self.line()?;
            if line.starts_with('$') {
                sentences.push(self.sentence().map_err(|halt| match halt {
                    Halt::Failed(error) => error.within(format_args!("sentence {line} of the text automaton")).into(),
                    halt => halt,
                })?);
            } else if !line.bytes().all(|byte| byte.is_ascii_digit()) {
                return Err(malformed("the number of a sentence of the text automaton", line));
            }
        }
        self.text.own = self.text.len();
        Ok(())
    }

    fn line(&mut self) -> Result<&'a str, Halt> {
        let rest = &self.window.text[self.at..];
        let len = match rest.find('\n') {
            Some(end) => end + 1,
            None if !self.window.ends_document => return Err(Halt::NeedMore),
            None if rest.is_empty() => return Err(Error::new(ErrorKind::Text, "the file ends too soon").into()),
            None => rest.len(),
        };
        self.at += len;
        Ok(rest[..len].trim_end_matches(['\r', '\n']))
    }

    /// The token type of a token or tag, which Unitex may have cut with another alphabet than ours.
    fn token_type(&mut self, token: &str) -> TokenTypeId {
        match self.tokenizer.token(token, 0, self.vocabulary) {
            (token_type, end) if end == token.len() => token_type,
            _ => self.vocabulary.intern_without_slot(token, Kind::Word),
        }
    }

    fn push(&mut self, token_type: TokenTypeId, start: usize, end: usize) {
        self.text.types.push(token_type);
        self.text.spans.extend(self.text.tracked.then_some(Span { start: start as u32, end: end as u32 }));
        self.next_token += 1;
    }

    fn tokens(&mut self) -> Result<Range<usize>, Halt> {
        let mut at = self.at;
        let (mut rest, lengths, offsets) = (self.line()?, self.line()?, self.line()?);
        let gap = numbers(offsets, &['_']).and_then(|[first, _]| first.checked_sub(self.next_token));
        let gap = gap.filter(|&gap| gap <= MAX_GAP);
        for _ in 0..gap.ok_or_else(|| malformed("offsets that follow those before", offsets))? {
            self.push(SENTENCE, at, at);
        }
        let first = self.text.len();
        for pair in lengths.split_whitespace() {
            let ends = rest.char_indices().map(|(start, c)| start + c.len_utf8());
            let len = numbers(pair, &['/']).and_then(|[_, len]| ends.clone().nth((len as usize).checked_sub(1)?));
            let token;
            (token, rest) = rest.split_at(len.ok_or_else(|| malformed("a token's number and length", pair))?);
            let token_type = self.token_type(token);
            self.push(token_type, at, at + token.len());
            at += token.len();
        }
        Ok(first..self.text.len())
    }

    /// Character `char` of token `token` of the sentence, or the place after it.
    fn pos(&self, tokens: &Range<usize>, token: u64, char: u64, after: bool) -> Option<Pos> {
        let token = tokens.clone().nth(token as usize)?;
        let text = self.vocabulary.text(self.text.types[token]);
        let (byte, c) = text.char_indices().nth(char as usize)?;
        let byte = if after { byte + c.len_utf8() } else { byte };
        Some(if byte == text.len() {
            Pos::before(token as u32 + 1)
        } else {
            Pos { token: token as u32, byte: byte as u32 }
        })
    }

    /// The two lines after `@STD`.
    fn tag(&mut self, tokens: &Range<usize>) -> Result<Tag, Halt> {
        let (line, span) = (self.line()?, self.line()?);
        let content = line.strip_prefix('@').filter(|content| !content.is_empty());
        let content = content.ok_or_else(|| malformed("a tag", line))?;
        let ends = numbers(span, &['@', '.', '-']).and_then(|[a, b, _, x, y, _]| {
            // An empty morpheme ends at letter -1 of the character before which it stands.
            if span.ends_with(".-1") {
                let here = self.pos(tokens, a, b, false).or_else(|| self.pos(tokens, a, b.checked_sub(1)?, true))?;
                return Some((here, here));
            }
            Some((self.pos(tokens, a, b, false)?, self.pos(tokens, x, y, true)?)).filter(|(start, end)| start < end)
        });
        let (start, end) = ends.ok_or_else(|| malformed("a span within the sentence", span))?;
        let token_type = self.token_type(content);
        Ok(Tag { token_type: bare_or_tag(token_type, self.vocabulary), start, end })
    }

    fn sentence(&mut self) -> Result<Sentence, Halt> {
        let tokens = self.tokens()?;
        let mut states = Vec::new();
        while let line = self.line()?
            && line.trim_end() != "f"
        {
            states.push(line);
        }
        let mut tags = Vec::new();
        while let kind = self.line()?
            && kind.trim_end() != "f"
        {
            tags.push((kind == "@STD").then(|| self.tag(&tokens)).transpose()?);
            if let end = self.line()?
                && end != "."
            {
                return Err(malformed("the dot that ends a tag", end));
            }
        }
        let transitions = transitions(&states, &tags)?;
        let mut sentence = Sentence { tokens, states: states.len() as u32, transitions };
        let finals: Vec<bool> = states.iter().map(|line| line.starts_with('t')).collect();
        trim(&mut sentence, &finals).ok_or_else(|| Error::new(ErrorKind::Text, "it has a cycle"))?;
        Ok(sentence)
    }
}

/// The line of a state is a sign, then a tag and a target for each transition. The tag `<E>` is `None`.
fn transitions(states: &[&str], tags: &[Option<Tag>]) -> Result<Vec<Transition>, Halt> {
    let mut transitions = Vec::new();
    for (from, line) in (0..).map(LatticeState).zip(states) {
        let fields: Option<Vec<usize>> =
            line.get(1..).and_then(|rest| rest.split_whitespace().map(|n| n.parse().ok()).collect());
        for pair in fields.ok_or_else(|| malformed("a state", line))?.chunks(2) {
            let found = match *pair {
                [tag, to] if to < states.len() => tags.get(tag).copied().flatten().zip(Some(LatticeState::new(to))),
                _ => None,
            };
            let (Tag { token_type, start, end }, to) =
                found.ok_or_else(|| malformed("a tag and a state that exist", line))?;
            transitions.push(Transition { from, to, token_type, start, end });
        }
    }
    Ok(transitions)
}

/// Gives an automaton, which may have been edited by hand, one end and no useless state. `None` if it has a cycle.
fn trim(sentence: &mut Sentence, finals: &[bool]) -> Option<()> {
    let end = sentence.add_state();
    let into_finals = sentence.transitions.iter().filter(|transition| finals[transition.to]);
    let into_end: Vec<_> = into_finals.map(|&transition| Transition { to: end, ..transition }).collect();
    sentence.transitions.extend(into_end);
    keep_reachable(sentence, LatticeState::START, |transition| (transition.from, transition.to));
    keep_reachable(sentence, end, |transition| (transition.to, transition.from));
    sentence.sort();
    sentence.transitions.iter().all(|t| t.from < t.to).then_some(())
}

/// Keeps the transitions that a walk from `root` takes. `ends` gives the state that it leaves, and the one it reaches.
fn keep_reachable(sentence: &mut Sentence, root: LatticeState, ends: fn(&Transition) -> (LatticeState, LatticeState)) {
    let mut pairs: Vec<_> = sentence.transitions.iter().map(ends).collect();
    pairs.sort_unstable();
    let mut reached = vec![false; sentence.states as usize];
    let mut pending = vec![root];
    while let Some(state) = pending.pop() {
        if !std::mem::replace(&mut reached[state], true) {
            let leaving = &pairs[pairs.partition_point(|&(from, _)| from < state)..];
            pending.extend(leaving.iter().take_while(|&&(from, _)| from == state).map(|&(_, to)| to));
        }
    }
    sentence.transitions.retain(|transition| reached[ends(transition).0]);
}
