//! Text automata as Unitex's `.tfst`, as JSON lines and as Graphviz graphs.

use std::fmt::Write as _;
use std::io::{Seek, Write as _};
use std::rc::Rc;

use grammarc_formats::dela::{self, Entry};
use rustc_hash::FxHashMap;
use tempfile::SpooledTempFile;

use super::{dot_string, json_offsets, json_string, number};
use crate::Error;
use crate::engine::Pos;
use crate::engine::render::{first_char, last_char};
use crate::engine::search::Words;
use crate::error::Halt;
use crate::lattice::Automata;
use crate::lattice::sentence::Sentence;
use crate::prepare::{Needs, Preparer};
use crate::text::vocabulary::{Kind, UnitId};
use crate::verbs::{Handover, Place, Totals, Verb};

/// How `lattice` prints its automata.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// Unitex's text.tfst.
    Tfst,
    /// One JSON object a sentence, with offsets in the original file.
    Jsonl,
    /// One Graphviz graph a sentence.
    Dot,
}

/// The automata of a chunk. A `.tfst` numbers tokens in the order of the whole document, which only the writer knows.
#[derive(Default)]
pub struct Printed {
    first: bool,
    /// The distinct tokens of the chunk, in order.
    tokens: Vec<String>,
    sentences: Vec<Parts>,
}

/// The lines before a sentence's token numbers, its tokens with their lengths, and the lines after.
type Parts = (String, Vec<(usize, usize)>, String);

pub struct PrintAutomata<'m> {
    automata: Automata<'m>,
    format: Format,
    built: Vec<Sentence>,
    readings: Readings,
    chars: u64,
}

impl<'m> PrintAutomata<'m> {
    pub fn new(automata: Automata<'m>, format: Format) -> Self {
        Self { automata, format, built: Vec::new(), readings: Readings::default(), chars: 0 }
    }
}

/// One reading of a transition: the label as Unitex writes it, and the entry if there is one.
type Labelled = (Rc<str>, Option<Entry<'static>>);

/// The readings of the units that a worker has printed.
#[derive(Default)]
struct Readings {
    of_unit: FxHashMap<UnitId, Box<[Labelled]>>,
    count: usize,
    generation: u32,
}

impl Readings {
    fn of(&mut self, unit: UnitId, words: &mut Words) -> &[Labelled] {
        if self.generation != words.lookup.generation {
            *self = Self { generation: words.lookup.generation, ..Self::default() };
        }
        self.of_unit.entry(unit).or_insert_with(|| {
            let all = label(unit, words);
            self.count += all.len();
            all.into()
        })
    }
}

fn label(unit: UnitId, words: &mut Words) -> Vec<Labelled> {
    let Words { vocabulary, lookup } = words;
    let (text, range) = (vocabulary.text(unit), lookup.look_up(unit, vocabulary));
    let mut all = Vec::new();
    for reading in lookup.readings(range) {
        let (mut entry, mut label) = (lookup.entry(reading).into_owned(), text.to_owned());
        if vocabulary.kind(unit) != Kind::Tag {
            entry.form = label.into();
            label = "{".into();
            dela::escape(&entry.form, ",.\\{}", &mut label);
            label.push(',');
            dela::escape(&entry.lemma, ",.\\{}", &mut label);
            label.extend([".", &entry.codes, "}"]);
        }
        all.push((label.into(), Some(entry)));
    }
    if all.is_empty() {
        all.push((text.into(), None));
    }
    all.sort();
    all.dedup();
    all
}

/// Appends each number after its prefix.
#[inline]
fn numbers<const N: usize>(parts: [(&str, usize); N], out: &mut String) {
    for (prefix, value) in parts {
        out.push_str(prefix);
        number(value as u64, out);
    }
}

fn tfst(sentence: &Sentence, readings: &mut Readings, prepared: &mut Preparer, out: &mut String) {
    let (mut tags, mut count) = (String::with_capacity(128 * sentence.transitions.len()), 0);
    let mut known: FxHashMap<(Rc<str>, Pos, Pos), usize> = FxHashMap::default();
    known.reserve(64);
    // The furthest state and place that the transitions so far reach.
    let (mut last_state, mut last_place) = (0, Pos::default());
    let mut transitions = sentence.transitions.iter().peekable();
    for state in 0..sentence.states {
        out.push(if state + 1 == sentence.states { 't' } else { ':' });
        // Past a state that all paths go through, no tag comes again, and a long sentence must not fill the table.
        if last_state == state
            && transitions.clone().take_while(|next| next.from == state).all(|next| next.start >= last_place)
        {
            known.clear();
        }
        while let Some(transition) = transitions.next_if(|transition| transition.from == state) {
            (last_state, last_place) = (last_state.max(transition.to), last_place.max(transition.end));
            let (text, vocabulary, base) = (&prepared.text, &prepared.words.vocabulary, sentence.tokens.start);
            let (a, b) = first_char(transition.start, text, vocabulary);
            let (x, y) = last_char(transition.end, text, vocabulary);
            for (label, _) in readings.of(transition.unit, &mut prepared.words) {
                let next = count + 1;
                let tag = *known.entry((label.clone(), transition.start, transition.end)).or_insert(next);
                if tag == next {
                    count = next;
                    tags.push_str("@STD\n@");
                    tags.push_str(label);
                    numbers([("\n@", a - base), (".", b), (".0-", x - base), (".", y)], &mut tags);
                    tags.push_str(".0\n.\n");
                }
                numbers([(" ", tag), (" ", transition.to as usize)], out);
            }
        }
        out.push('\n');
    }
    out.extend(["f\n@<E>\n.\n", &tags, "f\n"]);
}

fn jsonl(sentence: &Sentence, readings: &mut Readings, prepared: &mut Preparer, place: &mut Place, out: &mut String) {
    let _ = write!(out, ",\"states\":{},\"transitions\":[", sentence.states);
    for transition in &sentence.transitions {
        let (start, end) = place.offsets(transition.start, transition.end, &prepared.text, &prepared.words.vocabulary);
        for (label, entry) in readings.of(transition.unit, &mut prepared.words) {
            out.push_str(if out.ends_with('[') { "" } else { "," });
            numbers([("{\"from\":", transition.from as usize), (",\"to\":", transition.to as usize)], out);
            json_offsets(start, end, out);
            out.push_str(",\"form\":");
            json_string(entry.as_ref().map_or(label, |entry| &entry.form), out);
            if let Some(Entry { lemma, codes, .. }) = entry {
                out.push_str(",\"lemma\":");
                json_string(lemma, out);
                out.push_str(",\"codes\":");
                json_string(codes, out);
            }
            out.push('}');
        }
    }
    out.push_str("]}\n");
}

fn dot(sentence: &Sentence, readings: &mut Readings, words: &mut Words, out: &mut String) {
    let _ = writeln!(out, ";\n  rankdir=LR;\n  node [shape=circle];\n  {} [shape=doublecircle];", sentence.states - 1);
    for transition in &sentence.transitions {
        for (label, _) in readings.of(transition.unit, words) {
            let _ = write!(out, "  {} -> {} [label=", transition.from, transition.to);
            dot_string(label, out);
            out.push_str("];\n");
        }
    }
    out.push_str("}\n");
}

impl<'m> Verb<'m> for PrintAutomata<'m> {
    type Output = Printed;

    fn needs(&self) -> Needs {
        Needs { spans: self.format == Format::Jsonl, ..self.automata.needs() }
    }

    fn weight(&self) -> usize {
        self.readings.count * 256
    }

    fn scan(&mut self, prepared: &mut Preparer<'m>, entry: &Handover) -> Result<Handover, Halt> {
        let from = self.automata.begin(prepared, entry.from)?;
        self.built.clear();
        for index in 0..self.automata.sentences.len() {
            self.built.push(self.automata.sentence(index, prepared)?.clone());
        }
        let Preparer { text, words, .. } = prepared;
        self.chars = text.units[..text.own].iter().map(|&unit| words.vocabulary.chars(unit) as u64).sum();
        Ok(Handover { from, ..Handover::default() })
    }

    fn counted(&self) -> Totals {
        Totals { chars: self.chars, ..self.automata.counted() }
    }

    fn finish(&mut self, prepared: &mut Preparer<'m>, place: &mut Place) -> Result<Printed, Error> {
        self.automata.report(prepared, place);
        let mut printed = Printed { first: place.first, ..Printed::default() };
        let mut numbers: FxHashMap<UnitId, usize> = FxHashMap::default();
        let (mut at, mut chars) = (0, place.totals.chars);
        for (number, sentence) in (place.totals.sentences + 1..).zip(&self.built) {
            let (units, vocabulary) = (&prepared.text.units, &prepared.words.vocabulary);
            let (mut head, mut tokens, mut rest, mut text) = (String::new(), Vec::new(), String::new(), String::new());
            vocabulary.write(&units[sentence.tokens.clone()], &mut text);
            match self.format {
                Format::Tfst => {
                    for (token, &unit) in units.iter().enumerate().take(sentence.tokens.end).skip(at) {
                        let number = *numbers.entry(vocabulary.base(unit)).or_insert(printed.tokens.len());
                        printed
                            .tokens
                            .extend((number == printed.tokens.len()).then(|| vocabulary.text(unit).to_owned()));
                        if token == sentence.tokens.start {
                            rest = format!("\n{}_{chars}\n", place.totals.tokens + token as u64);
                        }
                        tokens.extend((token >= sentence.tokens.start).then_some((number, vocabulary.chars(unit))));
                        chars += vocabulary.chars(unit) as u64;
                    }
                    at = sentence.tokens.end;
                    head = format!("${number}\n{text}\n");
                    tfst(sentence, &mut self.readings, prepared, &mut rest);
                }
                Format::Jsonl => {
                    head.push_str("{\"file\":");
                    json_string(place.document, &mut head);
                    let _ = write!(head, ",\"sentence\":{number},\"text\":");
                    json_string(text.trim(), &mut head);
                    jsonl(sentence, &mut self.readings, prepared, place, &mut head);
                }
                Format::Dot => {
                    let _ = write!(head, "digraph sentence{number} {{\n  label=");
                    dot_string(text.trim(), &mut head);
                    dot(sentence, &mut self.readings, &mut prepared.words, &mut head);
                }
            }
            printed.sentences.push((head, tokens, rest));
        }
        // The mark after the last sentence has a number too.
        let vocabulary = &prepared.words.vocabulary;
        let after = prepared.text.units.get(at..prepared.text.own).filter(|_| self.format == Format::Tfst);
        printed.tokens.extend(after.into_iter().flatten().map(|&unit| vocabulary.text(unit).to_owned()));
        Ok(printed)
    }
}

/// Puts chunks together. A `.tfst` starts with its number of sentences, so each document is held back until it ends.
pub struct Writer {
    format: Format,
    numbers: FxHashMap<String, usize>,
    held: Option<(u64, SpooledTempFile)>,
}

impl Writer {
    pub fn new(format: Format) -> Self {
        Self { format, numbers: FxHashMap::default(), held: None }
    }

    pub fn add(&mut self, printed: Printed, out: &mut impl std::io::Write) -> std::io::Result<()> {
        if self.format != Format::Tfst {
            return printed.sentences.iter().try_for_each(|(text, ..)| out.write_all(text.as_bytes()));
        }
        if printed.first {
            self.finish(out)?;
        }
        let mut number = |token: String| {
            let next = self.numbers.len();
            *self.numbers.entry(token).or_insert(next)
        };
        let ids: Vec<usize> = printed.tokens.into_iter().map(&mut number).collect();
        let (count, held) = self.held.get_or_insert_with(|| (0, SpooledTempFile::new(32 << 20)));
        *count += printed.sentences.len() as u64;
        let mut text = String::new();
        for (head, tokens, rest) in printed.sentences {
            text.push_str(&head);
            for (index, (token, len)) in tokens.into_iter().enumerate() {
                numbers([(if index == 0 { "" } else { " " }, ids[token]), ("/", len)], &mut text);
            }
            text.push_str(&rest);
        }
        held.write_all(text.as_bytes())
    }

    /// Writes the document that is held back.
    pub fn finish(&mut self, out: &mut impl std::io::Write) -> std::io::Result<()> {
        self.numbers.clear();
        let Some((count, mut held)) = self.held.take() else { return Ok(()) };
        writeln!(out, "{count:010}")?;
        held.rewind()?;
        std::io::copy(&mut held, out).map(drop)
    }
}
