//! Text automata: one acyclic automaton a sentence, with every reading of its words.
//!
//! Tokens with lattice nodes already are such an automaton, and serve as they are unless the image adds paths or prunes
//! some. If it does, each sentence is rebuilt: it becomes a [`Sentence`], is changed, and is laid out again as lattice
//! nodes, so that one engine serves both.

use std::ops::Range;

use grammarc_formats::image::Selection;

use super::Prepared;
use super::annotations::TagPath;
use super::boundary::Totals;
use super::context::Context;
use crate::engine::search::{Hit, Matcher};
use crate::engine::{Dialect, Settings};
use crate::error::{Error, Halt};
use crate::lattice::constraints;
use crate::lattice::constraints::Constraint;
use crate::lattice::layout::Layout;
use crate::lattice::sentence::Sentence;
use crate::lattice::split::Split;
use crate::lexicon::lookup::Lookup;
use crate::lexicon::needs::Needs;
use crate::options::{OnVariableError, Outputs};
use crate::text::Text;
use crate::text::tokenize::Tokenizer;
use crate::text::vocabulary::{Kind, Vocabulary};

/// Builds the automata of the sentences that start in a chunk.
pub struct Automata<'m> {
    split: Split,
    normalization: Option<Matcher<'m>>,
    best_paths: bool,
    constraints: Vec<Constraint<'m>>,
    /// The tokens of each sentence.
    pub sentences: Vec<Range<usize>>,
    /// Whether they include the first sentence of the document, where `{^}` holds.
    starts_document: bool,
    /// How many of them come before the last of the document that has a word or a sign, where `{$}` holds.
    before_last: usize,
    /// The paths to add, sorted.
    paths: Vec<TagPath>,
    sentence: Sentence,
    /// How many sentences the constraints would have left with no path.
    emptied: u64,
}

impl<'m> Automata<'m> {
    pub fn new(lines: bool, lookup: &Lookup<'m>) -> Result<Self, Error> {
        let image = lookup.language.image;
        let language = image.language();
        let settings = Settings {
            dialect: Dialect::Tokens,
            outputs: Outputs::Replace,
            on_variable_error: OnVariableError::Ignore,
            variables: false,
            one_output: false,
        };
        let normalization =
            language.normalization_graph().map(|id| Matcher::new(image.network(id)?, settings, Selection::All, lookup));
        let constraints = language.constraints.iter().map(|&id| Constraint::new(image.network(id)?, lookup));
        Ok(Self {
            split: match language.sentence {
                _ if lines => Split::Lines,
                Some(_) => Split::Marks,
                None => Split::Unicode,
            },
            normalization: normalization.transpose()?,
            best_paths: language.keep_best_paths,
            constraints: constraints.collect::<Result<_, Error>>()?,
            sentences: Vec::new(),
            starts_document: false,
            before_last: 0,
            paths: Vec::new(),
            sentence: Sentence::default(),
            emptied: 0,
        })
    }

    pub fn needs(&self) -> Needs {
        Needs {
            readings: true,
            text_dictionary: true,
            automata: true,
            tag_paths: true,
            lines: self.split == Split::Lines,
            ..Needs::default()
        }
    }

    /// Finds the sentences of the chunk, from token `from` on. Returns where those of the next chunk start in it.
    pub fn begin(&mut self, prepared: &mut Prepared<'m>, from: u32) -> Result<u32, Halt> {
        let Prepared { text, words, imported, annotations, .. } = prepared;
        self.emptied = 0;
        self.paths.clear();
        self.sentences.clear();
        if let Some(imported) = imported {
            self.sentences.extend(imported.iter().map(|sentence| sentence.tokens.clone()));
            self.starts_document = text.starts_document;
            self.before_last = self.sentences.len().saturating_sub(usize::from(text.ends_document));
            return Ok(0);
        }
        let until = self.split.sentences(text, from as usize, &words.vocabulary, &mut self.sentences)?;
        self.starts_document = text.starts_document && from == 0;
        self.before_last = count_before_last(&self.sentences, text, &words.vocabulary)?;
        self.paths.extend_from_slice(&annotations.paths);
        if let Some(matcher) = &mut self.normalization {
            matcher.begin(words);
            let (mut at, mut hits) = (from as usize, Vec::<Hit>::new());
            while let Some(origin) = matcher.next(text, at..until, 0, words, &mut hits).map_err(|(_, halt)| halt)? {
                at = origin + 1;
            }
            // As in Unitex, a word of this graph does not read the form of a tag. A box with a tag or a mask does.
            if !matcher.needs().readings {
                let is_tag = |&token_type: &_| words.vocabulary.kind(token_type) == Kind::Tag;
                hits.retain(|hit| !text.types[hit.start as usize..hit.end as usize].iter().any(is_tag));
            }
            for hit in hits {
                let mut tags = String::new();
                matcher.renderer(text, &words.vocabulary).write(hit, &mut tags);
                self.paths.push(TagPath { start: hit.start, end: hit.end, tags });
            }
        }
        self.paths.sort_unstable();
        self.paths.dedup();
        Ok(until.saturating_sub(text.own) as u32)
    }

    /// Whether the automata may differ from the tokens with their lattice nodes.
    pub fn are_rebuilt(&self, prepared: &Prepared) -> bool {
        let language = &prepared.words.lookup.language;
        language.image.metadata().language.shapes_automata()
            || self.normalization.is_some()
            || language.has_dictionary_graphs()
            || prepared.imported.is_some()
    }

    /// The automaton of sentence number `index` of the chunk.
    pub fn sentence(&mut self, index: usize, prepared: &mut Prepared<'m>) -> Result<&Sentence, Error> {
        let Prepared { text, words, imported, .. } = prepared;
        let (sentence, tokens) = (&mut self.sentence, self.sentences[index].clone());
        match imported {
            Some(imported) => sentence.clone_from(&imported[index]),
            None => {
                sentence.read(text, tokens.clone(), &words.vocabulary);
                let tokenizer = Tokenizer::new(words.lookup.language.alphabet);
                let first = self.paths.partition_point(|path| (path.start as usize) < tokens.start);
                for TagPath { start, end, tags } in
                    self.paths[first..].iter().take_while(|path| (path.start as usize) < tokens.end)
                {
                    sentence.add_path(*start as usize..*end as usize, tags, text, tokenizer, words);
                }
                sentence.sort();
            }
        }
        if self.best_paths {
            sentence.keep_best_paths(words);
        }
        if !self.constraints.is_empty() {
            match constraints::apply(&mut self.constraints, sentence, words)? {
                Some(pruned) => *sentence = pruned,
                None => self.emptied += 1,
            }
        }
        Ok(sentence)
    }

    /// Lays out the given sentences of the chunk for the engine, with a barrier after each but the document's last.
    pub fn lay_out(
        &mut self,
        indexes: Range<usize>,
        prepared: &mut Prepared<'m>,
        layout: &mut Layout,
    ) -> Result<(), Error> {
        let are_rebuilt = self.are_rebuilt(prepared);
        layout.clear(self.starts_document && indexes.start == 0);
        for index in indexes {
            // A blank sentence must not stand between the last word and the end.
            if index > self.before_last && layout.text.len() > 0 {
                break;
            }
            if are_rebuilt {
                layout.add_sentence(self.sentence(index, prepared)?, &mut prepared.words.vocabulary);
            } else {
                layout.add_tokens(&prepared.text, self.sentences[index].clone(), &mut prepared.words.vocabulary);
            }
            if index < self.before_last {
                layout.add_barrier();
            }
        }
        Ok(())
    }

    /// What the chunk adds to its document's totals, once all its sentences were built.
    pub fn counted(&self) -> Totals {
        Totals { sentences: self.sentences.len() as u64, emptied: self.emptied, ..Totals::default() }
    }

    /// At the end of a document, tells of the sentences that constraints would have emptied.
    pub fn report(&self, prepared: &Prepared, context: &mut Context) {
        let emptied = context.totals.emptied + self.emptied;
        if prepared.text.last && emptied > 0 {
            let sentences = if emptied == 1 { "1 sentence".into() } else { format!("{emptied} sentences") };
            context.notes.push(format!("the constraints leave no path in {sentences}; there they were not applied"));
        }
    }
}

/// How many of `sentences` have more than spaces and `{S}` after them in the document.
fn count_before_last(sentences: &[Range<usize>], text: &Text, vocabulary: &Vocabulary) -> Result<usize, Halt> {
    let is_blank = |kind: Kind| kind.is_separator() || kind == Kind::Sentence;
    let blanks = text.types.iter().rev().take_while(|&&token_type| is_blank(vocabulary.kind(token_type))).count();
    let count = sentences.partition_point(|sentence| sentence.end < text.len() - blanks);
    if count < sentences.len() && !text.ends_document { Err(Halt::NeedMore) } else { Ok(count) }
}
