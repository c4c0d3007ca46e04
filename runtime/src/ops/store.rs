//! The operation that turns each chunk into a piece of an index.

use grammarc_formats::index::bytes::Put;
use grammarc_formats::index::tokens::Token;
use grammarc_formats::index::{Draft, Origin, Unit, UnitKind, source};

use super::Operation;
use crate::error::{Error, Halt};
use crate::index::table::has_readings;
use crate::index::{annex, findings, readings};
use crate::lexicon::needs::Needs;
use crate::lexicon::words::Words;
use crate::model::language::Language;
use crate::prepare::Prepared;
use crate::prepare::boundary::SearchBoundary;
use crate::prepare::context::Context;
use crate::text::vocabulary::{Kind, SPACE, TokenTypeId};

/// A piece on its way to the index.
pub struct Stored {
    pub draft: Draft,
    pub annex: Vec<u8>,
}

pub struct Store {
    /// If so, readings change from one document to the next, and the index holds plain tokens.
    has_dictionary_graphs: bool,
    /// For each token type of the worker, the last scan that met it, and its number in the table of that scan.
    numbers: Vec<(u32, u32)>,
    scan: u32,
    /// How many token types the table has.
    count: u32,
    table: Vec<u8>,
    tokens: Vec<Token>,
}

impl Store {
    pub fn new(language: &Language) -> Self {
        Self {
            has_dictionary_graphs: language.has_dictionary_graphs(),
            numbers: Vec::new(),
            scan: 0,
            count: 0,
            table: Vec::new(),
            tokens: Vec::new(),
        }
    }

    /// The number of `token_type`, which reads all of `tokens` if it is a compound word, and starts them otherwise.
    #[inline]
    fn number(&mut self, token_type: TokenTypeId, tokens: &[TokenTypeId], words: &mut Words) -> Result<u32, Halt> {
        match self.numbers[token_type] {
            (scan, number) if scan == self.scan => Ok(number),
            _ => self.define(token_type, tokens, words),
        }
    }

    fn define(&mut self, token_type: TokenTypeId, tokens: &[TokenTypeId], words: &mut Words) -> Result<u32, Halt> {
        let base = words.vocabulary.base(token_type);
        if self.has_dictionary_graphs && base != token_type {
            return self.number(base, tokens, words);
        }
        let (mut parts, mut data) = (Vec::new(), Vec::new());
        let (edges, (original, adjustment)) =
            (words.vocabulary.edges(token_type).to_vec(), words.vocabulary.original(token_type));
        let kind = match words.vocabulary.kind(token_type) {
            _ if !edges.is_empty() => {
                for edge in edges {
                    let read = tokens.get(..edge.len as usize).ok_or(Halt::NeedMore)?;
                    parts.push(self.number(edge.token_type, read, words)?);
                    data.put_number(edge.len.into());
                }
                UnitKind::Fork
            }
            _ if original != token_type => {
                parts.push(self.number(original, tokens, words)?);
                data.put_number(adjustment.excused.into());
                // A variant has the readings of its token, and then some of those that priority hides.
                let hidden = words.lookup.hidden(original, &words.vocabulary);
                let readings = adjustment.readings.map_or(&[][..], |list| words.vocabulary.reading_list(list));
                let revealed = readings.iter().filter(|reading| hidden.contains(&reading.index()));
                let ranks: Vec<u32> = revealed.map(|reading| (reading.index() - hidden.start) as u32).collect();
                bit_words(&ranks).into_iter().for_each(|word| data.put_number(word));
                UnitKind::Twin
            }
            Kind::Compound | Kind::Form => {
                for &token in tokens {
                    parts.push(self.number(words.vocabulary.base(token), &[], words)?);
                }
                UnitKind::Compound
            }
            Kind::Space | Kind::Newline => UnitKind::Separator,
            Kind::Word => UnitKind::Word,
            Kind::Tag => UnitKind::Tag,
            Kind::Digit | Kind::Symbol | Kind::Sentence | Kind::Stop => UnitKind::Symbol,
        };
        if has_readings(kind) && !self.has_dictionary_graphs {
            readings::write(token_type, words, &mut data);
        }
        Unit { kind, text: words.vocabulary.spelling(token_type), parts: &parts, data: &data }.write(&mut self.table);
        self.numbers[token_type] = (self.scan, self.count);
        self.count += 1;
        Ok(self.count - 1)
    }
}

/// A bit for each of `ranks`, which are sorted, in at least one word.
fn bit_words(ranks: &[u32]) -> Vec<u64> {
    let mut words = vec![0; ranks.last().map_or(0, |&last| last as usize / 64) + 1];
    for &rank in ranks {
        words[rank as usize / 64] |= 1 << (rank % 64);
    }
    words
}

impl<'m> Operation<'m> for Store {
    type Output = Stored;

    fn needs(&self) -> Needs {
        Needs {
            spans: true,
            readings: true,
            text_dictionary: !self.has_dictionary_graphs,
            unknown_words: true,
            tag_paths: true,
            ..Needs::default()
        }
    }

    fn scan(&mut self, prepared: &mut Prepared<'m>, _: &SearchBoundary) -> Result<SearchBoundary, Halt> {
        let Prepared { text, words, .. } = prepared;
        self.scan += 1;
        self.count = 0;
        self.numbers.resize(words.vocabulary.len(), (0, 0));
        self.table.clear();
        self.tokens.clear();
        let mut at = 0;
        while at < text.own {
            let token_type = self.number(text.types[at], &text.types[at..], words)?;
            let spaced = at + 1 < text.own && text.types[at + 1] == SPACE;
            self.tokens.push(Token { unit: token_type, spaced });
            at += 1 + usize::from(spaced);
        }
        Ok(SearchBoundary::default())
    }

    fn finish(&mut self, prepared: &mut Prepared<'m>, context: &mut Context) -> Result<Stored, Error> {
        let (text, vocabulary, chunk) = (&prepared.text, &prepared.words.vocabulary, context.source);
        let tokens = text.types[..text.own].iter().zip(&text.spans);
        let tokens =
            tokens.map(|(&token_type, span)| (vocabulary.spelling(token_type), span.start as usize..span.end as usize));
        let draft = Draft {
            name: context.first.then(|| context.document.into()),
            last: text.last,
            origin: Origin {
                byte: chunk.start.byte,
                char: chunk.start.char,
                len: chunk.text.len() as u32,
                encoding: chunk.encoding,
                guessed: chunk.guessed,
                at_start: text.starts_document,
            },
            table: std::mem::take(&mut self.table),
            tokens: std::mem::take(&mut self.tokens),
            script: source::write(chunk.text, tokens),
            findings: findings::write(prepared, context.first),
        };
        Ok(Stored { draft, annex: annex::write_replacements(chunk.replacements) })
    }
}
