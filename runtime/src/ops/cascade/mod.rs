//! Applies graphs one after the other, each to the text that the one before left: Unitex's CasSys.
//!
//! A document stays an array of token types from the first step to the last. A step copies what it does not match, with
//! its lattice nodes and variants; only the stretches that it changed are tokenized and marked again.

pub mod forms;
pub mod input_tags;
pub mod origins;
pub mod progress;
pub mod tags;
pub mod write;

use std::ops::Range;

use grammarc_formats::image::Repeat;
use rustc_hash::FxHashSet;

use self::forms::Forms;
use self::input_tags::InputTags;
use self::origins::Origins;
use self::progress::Progress;
pub use self::write::Format;
use super::Operation;
use crate::engine::search::select::Selected;
use crate::engine::search::{Hit, Matcher};
use crate::error::{Error, Halt};
use crate::lexicon::lookup::Lookup;
use crate::lexicon::marker::Survey;
use crate::lexicon::needs::Needs;
use crate::lexicon::text_dictionary::TextDictionary;
use crate::lexicon::words::Words;
use crate::model::Step;
use crate::prepare::Prepared;
use crate::prepare::boundary::SearchBoundary;
use crate::prepare::context::Context;
use crate::text::splice::{Replacement, Splicer};
use crate::text::tokenize::Tokenizer;
use crate::text::vocabulary::{Kind, NEWLINE, SPACE, TokenTypeId};
use crate::text::{Span, Text};

/// One search of a step, before its matches are applied.
pub struct Round<'a, 'm> {
    pub step: usize,
    pub name: &'a str,
    pub matcher: &'a Matcher<'m>,
    pub hits: &'a [Hit],
    pub text: &'a Text,
}

/// Sees each round.
type Watch<'w, 'm> = dyn FnMut(Round<'_, 'm>, &mut Words<'m>) -> Result<(), Halt> + 'w;

struct Stage<'m> {
    name: String,
    repeat: Repeat,
    matcher: Matcher<'m>,
    forms: Forms,
}

pub struct Cascade<'m> {
    stages: Vec<Stage<'m>>,
    format: Format,
    needs: Needs,
    tokenizer: Tokenizer<'m>,
    selected: Selected,
    replacement: Replacement,
    spare: Text,
    /// The stretches of the text that the last round wrote.
    changed: Vec<Range<usize>>,
    /// Every tag that has been a token of the document, even if a later step nested or removed it.
    tags: FxHashSet<TokenTypeId>,
    origins: Origins,
    input_tags: InputTags,
    /// For each stage that wrote braces around what is no tag, the first such text.
    malformed: Vec<(usize, String)>,
}

impl<'m> Cascade<'m> {
    pub fn new(steps: &[Step<'m>], format: Format, lookup: &Lookup<'m>) -> Result<Self, Error> {
        let mut needs =
            Needs { spans: format == Format::Jsonl, whole_documents: true, rewrites: true, ..Needs::default() };
        let mut stages = Vec::new();
        for Step { name, network, search, repeat } in steps {
            let matcher = search.rewriter(network.clone(), lookup)?;
            let own = matcher.needs();
            needs.readings |= own.readings;
            needs.census |= own.census;
            needs.unknown_words |= own.unknown_words;
            stages.push(Stage {
                name: name.clone(),
                repeat: *repeat,
                matcher,
                forms: Forms::new(network, lookup.language.alphabet)?,
            });
        }
        Ok(Self {
            stages,
            format,
            needs,
            tokenizer: Tokenizer::new(lookup.language.alphabet),
            selected: Selected::default(),
            replacement: Replacement::default(),
            spare: Text::default(),
            changed: Vec::new(),
            tags: FxHashSet::default(),
            origins: Origins::default(),
            input_tags: InputTags::default(),
            malformed: Vec::new(),
        })
    }

    /// Applies every step to the prepared text.
    pub fn run(&mut self, prepared: &mut Prepared<'m>, watch: &mut Watch<'_, 'm>) -> Result<(), Halt> {
        self.tags.clear();
        self.malformed.clear();
        self.origins = Origins::default();
        for token_type in &mut prepared.text.types {
            match prepared.words.vocabulary.kind(*token_type) {
                Kind::Space => *token_type = SPACE,
                Kind::Newline => *token_type = NEWLINE,
                Kind::Tag => drop(self.tags.insert(*token_type)),
                _ => {}
            }
        }
        self.input_tags = match self.format {
            Format::Csc => InputTags::new(&prepared.text, &prepared.words.vocabulary),
            _ => InputTags::default(),
        };
        let census = std::mem::take(&mut prepared.marker.census);
        for stage in 0..self.stages.len() {
            self.repeat(stage, &census, prepared, watch).map_err(|halt| match halt {
                Halt::Failed(error) => error.within(&self.stages[stage].name).into(),
                Halt::NeedMore => halt,
            })?;
        }
        Ok(())
    }

    /// Applies a stage as many times as it asks, or until the text stays as it is.
    fn repeat(
        &mut self,
        stage: usize,
        census: &TextDictionary,
        prepared: &mut Prepared<'m>,
        watch: &mut Watch<'_, 'm>,
    ) -> Result<(), Halt> {
        let repeat = self.stages[stage].repeat;
        let mut progress =
            (repeat != Repeat::Times(1)).then(|| Progress::new(repeat, &prepared.text, &prepared.words.vocabulary));
        while self.find(stage, &prepared.text, &mut prepared.words, watch)? {
            self.splice(stage, &mut prepared.text, &mut prepared.words);
            if self.needs.readings {
                self.mark(census, prepared)?;
            }
            let Some(progress) = &mut progress else { break };
            if !progress.goes_on(&prepared.text, &prepared.words.vocabulary)? {
                break;
            }
        }
        Ok(())
    }

    /// Selects the matches to apply, and tells whether there are any.
    fn find(
        &mut self,
        stage: usize,
        text: &Text,
        words: &mut Words<'m>,
        watch: &mut Watch<'_, 'm>,
    ) -> Result<bool, Halt> {
        let Stage { name, matcher, forms, .. } = &mut self.stages[stage];
        let text = forms.mark(text, &mut self.spare, &self.tags, self.tokenizer, words);
        self.selected.find(matcher, text, words, 0, 0)?;
        self.selected.keep_leftmost(0);
        watch(Round { step: stage, name, matcher, hits: &self.selected.hits, text }, words)?;
        Ok(!self.selected.hits.is_empty())
    }

    /// Replaces the selected matches by their outputs.
    fn splice(&mut self, stage: usize, old: &mut Text, words: &mut Words<'m>) {
        let Self { replacement, spare: new, tags, origins, input_tags, malformed, .. } = self;
        let vocabulary = &mut words.vocabulary;
        new.clear(old.tracked);
        self.changed.clear();
        let mut splicer = Splicer { tokenizer: self.tokenizer, out: new };
        let (mut copied, mut token) = (0, String::new());
        for &hit in &self.selected.hits {
            self.stages[stage].matcher.renderer(old, vocabulary).replacement(hit, replacement);
            splicer.copy(old, copied..replacement.range.start, vocabulary);
            input_tags.copy(old, copied..replacement.range.start, splicer.out, vocabulary);
            let start = splicer.out.len();
            if old.tracked {
                origins.begin(old, replacement.range.clone(), vocabulary);
            }
            splicer.replace_with_tags(old, replacement, vocabulary, |with, at, vocabulary| {
                let end = at + tags::braced_len(&with.text[at..])?;
                if !tags::protect(&with.text[at..end], &mut token) {
                    if !token.is_empty() && malformed.last().is_none_or(|(last, _)| *last != stage) {
                        malformed.push((stage, with.text[at..end].chars().take(80).collect()));
                    }
                    return None;
                }
                let token_type = vocabulary.intern(&token, Kind::Tag);
                tags.insert(token_type);
                let span = if old.tracked { origins.add(token_type, &token, with, at, old) } else { Span::default() };
                Some((token_type, span, end))
            });
            self.changed.push(start..splicer.out.len());
            copied = replacement.range.end;
        }
        splicer.copy(old, copied..old.len(), vocabulary);
        input_tags.copy(old, copied..old.len(), splicer.out, vocabulary);
        input_tags.end_round();
        (new.starts_document, new.ends_document, new.last, new.own) = (true, true, true, new.len());
        std::mem::swap(old, new);
    }

    /// Marks the changed stretches again. Each is widened to the tags or marks around it, which no compound word
    /// crosses, and all are marked as one text.
    fn mark(&mut self, census: &TextDictionary, prepared: &mut Prepared<'m>) -> Result<(), Halt> {
        let Prepared { text, words, marker, .. } = prepared;
        let is_barrier = |&token_type: &TokenTypeId| {
            matches!(words.vocabulary.kind(token_type), Kind::Tag | Kind::Sentence | Kind::Stop)
        };
        let mut done = 0;
        self.spare.clear(false);
        self.changed.retain_mut(|range| {
            if range.end < done {
                return false;
            }
            let before = text.types.get(done..range.start).and_then(|types| types.iter().rposition(is_barrier));
            let after = text.types[range.end..].iter().position(is_barrier);
            *range = before.map_or(done, |at| done + at + 1)..after.map_or(text.len(), |at| range.end + at + 1);
            self.spare
                .types
                .extend(text.types[range.clone()].iter().map(|&token_type| words.vocabulary.base(token_type)));
            done = range.end;
            true
        });
        (self.spare.own, self.spare.ends_document) = (self.spare.len(), true);
        marker.mark(&mut self.spare, self.needs, Survey::Taken(census), words)?;
        let places = self.changed.iter().flat_map(Range::clone);
        places.zip(&self.spare.types).for_each(|(place, &token_type)| text.types[place] = token_type);
        Ok(())
    }
}

impl<'m> Operation<'m> for Cascade<'m> {
    type Output = String;

    fn needs(&self) -> Needs {
        self.needs
    }

    fn memory_usage(&self) -> usize {
        self.stages.iter().map(|stage| stage.matcher.memory_usage()).sum()
    }

    fn scan(&mut self, prepared: &mut Prepared<'m>, _: &SearchBoundary) -> Result<SearchBoundary, Halt> {
        self.run(prepared, &mut |_, _| Ok(()))?;
        Ok(SearchBoundary::default())
    }

    fn finish(&mut self, prepared: &mut Prepared<'m>, place: &mut Context) -> Result<String, Error> {
        for (stage, text) in &self.malformed {
            let name = &self.stages[*stage].name;
            place.notes.push(format!("{name}: \"{text}\" is no lexical tag, and stays plain text"));
        }
        Ok(self.format.write(&prepared.text, &prepared.words.vocabulary, &self.origins, &self.input_tags, place))
    }
}
