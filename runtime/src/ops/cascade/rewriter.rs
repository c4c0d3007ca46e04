//! Builds the text that a step leaves, from the one that it read and from its matches.

use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::origins::Origins;
use super::{input_tags, tags};
use crate::engine::search::{Hit, Matcher};
use crate::error::Halt;
use crate::lexicon::needs::Needs;
use crate::lexicon::text_dictionary::Rules;
use crate::model::language::Language;
use crate::prepare::Prepared;
use crate::prepare::annotations::Annotations;
use crate::prepare::boundary::StepBoundary;
use crate::text::splice::{Replacement, Splicer};
use crate::text::tokenize::Tokenizer;
use crate::text::vocabulary::{Kind, TokenTypeId, Vocabulary};
use crate::text::{Span, Text};

pub struct Rewriter<'m> {
    tokenizer: Tokenizer<'m>,
    /// `None` if the cascade needs no readings.
    rules: Option<Rules>,

    // What the steps of the scan have written.
    /// Every tag that has been a token, even if a later step nested or removed it.
    pub tags: FxHashSet<TokenTypeId>,
    /// For each step that wrote braces around what is no tag, the first such text.
    pub malformed: BTreeMap<usize, String>,

    // The step at hand.
    step: usize,
    new: Text,
    /// The parts of `new` that outputs gave.
    changed: Vec<Range<usize>>,
    /// [`Annotations::input_tags`] for `new`.
    input_tags: Vec<usize>,

    // Scratch space.
    replacement: Replacement,
    origins: Origins,
    token: String,
    to_mark: Text,
}

impl<'m> Rewriter<'m> {
    pub fn new(needs: Needs, language: &Language<'m>) -> Self {
        Self {
            tokenizer: Tokenizer::new(language.alphabet),
            rules: needs.readings.then(|| needs.rules(language)),
            tags: FxHashSet::default(),
            malformed: BTreeMap::new(),
            step: 0,
            new: Text::default(),
            changed: Vec::new(),
            input_tags: Vec::new(),
            replacement: Replacement::default(),
            origins: Origins::default(),
            token: String::new(),
            to_mark: Text::default(),
        }
    }

    pub fn begin(&mut self, step: usize, old: &Text) {
        self.step = step;
        self.new.clear(old.tracked);
        self.new.ends_document = old.ends_document;
        self.new.last = old.last;
        self.changed.clear();
        self.input_tags.clear();
    }

    /// Appends a range of `old`, with the outputs of `hits` in their places.
    pub fn append(
        &mut self,
        old: &Text,
        range: Range<usize>,
        hits: &[Hit],
        matcher: &Matcher,
        annotations: &mut Annotations,
        vocabulary: &mut Vocabulary,
    ) {
        let mut copied = range.start;
        for &hit in hits {
            matcher.renderer(old, vocabulary).replacement(hit, &mut self.replacement);
            self.copy(old, copied..self.replacement.range.start, annotations, vocabulary);
            self.replace(old, annotations, vocabulary);
            copied = self.replacement.range.end;
        }
        self.copy(old, copied..range.end, annotations, vocabulary);
    }

    /// What is appended from now on is look-ahead.
    pub fn end_own_part(&mut self) {
        self.new.own = self.new.len();
    }

    fn copy(&mut self, old: &Text, range: Range<usize>, annotations: &Annotations, vocabulary: &mut Vocabulary) {
        Splicer { tokenizer: self.tokenizer, out: &mut self.new }.copy(old, range.clone(), vocabulary);
        input_tags::follow(&annotations.input_tags, range, self.new.len(), &mut self.input_tags);
    }

    /// Appends the replacement at hand. What it has in braces becomes one token, however deep its tags nest.
    fn replace(&mut self, old: &Text, annotations: &mut Annotations, vocabulary: &mut Vocabulary) {
        let Self { replacement, origins, token, tags, malformed, .. } = self;
        if old.tracked {
            origins.begin(old, replacement.range.clone(), annotations, vocabulary);
        }
        let start = self.new.len();
        let token_before = self.new.types.last().copied();
        let mut splicer = Splicer { tokenizer: self.tokenizer, out: &mut self.new };
        splicer.replace_with_tags(old, replacement, vocabulary, |with, at, vocabulary| {
            let end = at + tags::braced_len(&with.text[at..])?;
            let braced = &with.text[at..end];
            if !tags::protect(braced, token) {
                return None;
            }
            let Some(token_type) = tags::intern(token, vocabulary) else {
                malformed.entry(self.step).or_insert_with(|| braced.chars().take(80).collect());
                return None;
            };
            tags.insert(token_type);
            let span =
                if old.tracked { origins.add(token_type, token, with, at, old, annotations) } else { Span::default() };
            Some((token_type, span, end))
        });
        let has_joined = self.new.types[..start].last().copied() != token_before;
        self.changed.push(start - usize::from(has_joined)..self.new.len());
    }

    /// Makes the new text that of `prepared`, and returns the old one.
    pub fn finish(&mut self, entry: StepBoundary, prepared: &mut Prepared<'m>) -> Result<&Text, Halt> {
        self.new.starts_document = entry.at_start;
        if !self.new.ends_document {
            // The last token might yet be joined by what follows. A compound word might run into that, too.
            let Some(last) = self.new.len().checked_sub(1) else { return Err(Halt::NeedMore) };
            self.new.truncate(last);
            self.changed.push(last..last);
        }
        if let Some(rules) = self.rules {
            self.mark(rules, prepared)?;
        }
        if self.new.len() < self.new.own {
            return Err(Halt::NeedMore);
        }
        if let (Some(before), Some(&first)) = (entry.last_kind, self.new.types.first())
            && self.tokenizer.joins(before, prepared.words.vocabulary.kind(first))
        {
            self.remove_first_token();
        }
        std::mem::swap(&mut prepared.text, &mut self.new);
        std::mem::swap(&mut prepared.annotations.input_tags, &mut self.input_tags);
        Ok(&self.new)
    }

    /// An earlier chunk has made it part of its own last token, from its look-ahead.
    fn remove_first_token(&mut self) {
        self.new.types.remove(0);
        if self.new.tracked {
            self.new.spans.remove(0);
        }
        self.new.own = self.new.own.saturating_sub(1);
        self.input_tags.iter_mut().for_each(|place| *place -= 1);
    }

    /// Marks the changed parts again, all as one text. Like any marking, this may cut off some look-ahead.
    fn mark(&mut self, rules: Rules, prepared: &mut Prepared<'m>) -> Result<(), Halt> {
        let Self { new, changed, to_mark, .. } = self;
        let vocabulary = &prepared.words.vocabulary;
        let has_compounds = !prepared.words.lookup.language.dictionaries.is_empty();
        let mut done = 0;
        to_mark.clear(false);
        changed.retain_mut(|range| {
            let (start, end) = (range.start.min(new.len()), range.end.min(new.len()));
            if end < done {
                return false;
            }
            *range = if has_compounds {
                affected(&new.types, start..end, done, vocabulary)
            } else {
                // An output may still have joined the token on either side.
                done.max(start.saturating_sub(1))..new.len().min(end + 1)
            };
            to_mark.types.extend(new.types[range.clone()].iter().map(|&token_type| vocabulary.base(token_type)));
            done = range.end;
            true
        });
        let count = to_mark.len();
        to_mark.ends_document = new.ends_document;
        prepared.mark_other(rules, to_mark)?;
        for (place, &token_type) in changed.iter().flat_map(Range::clone).zip(&to_mark.types) {
            new.types[place] = token_type;
        }
        // Only the last part can be cut, since the others end with a barrier. It reaches to the end of the text.
        new.truncate(new.len() - (count - to_mark.len()));
        Ok(())
    }
}

/// The tokens from `done` on that must be marked again because those in `changed` are new. They end with a tag or a
/// mark, which no compound word crosses, or else with the text.
fn affected(types: &[TokenTypeId], changed: Range<usize>, done: usize, vocabulary: &Vocabulary) -> Range<usize> {
    let is_barrier = |at: usize| matches!(vocabulary.kind(types[at]), Kind::Tag | Kind::Sentence | Kind::Stop);
    let mut start = changed.start.max(done);
    // Most outputs start with a tag. No new compound word can run into that, so only those that it cuts short matter.
    let starts_with_barrier = !changed.is_empty() && is_barrier(changed.start);
    for at in (done..start).rev().take_while(|&at| !is_barrier(at)) {
        let is_cut_short = || vocabulary.edges(types[at]).iter().any(|edge| at + edge.len as usize > changed.start);
        if !starts_with_barrier || is_cut_short() {
            start = at;
        }
    }
    // Edges lead forwards, so later tokens keep theirs. They are needed only for the compound words that start earlier.
    let last = if changed.is_empty() { changed.end } else { changed.end - 1 };
    let end = (last..types.len()).find(|&at| is_barrier(at)).map_or(types.len(), |at| at + 1);
    start..end.max(start)
}
