//! Applies graphs one after the other, each to the text that the one before left: Unitex's CasSys.
//!
//! A chunk stays an array of token types through all the steps of a [pass](crate::prepare::passes::cascade). A step
//! copies what it does not match, with its lattice nodes and variants; only the parts that it changed are tokenized and
//! marked again. It rewrites the look-ahead too, as far as that can be decided, since the next step needs its own.

mod forms;
mod input_tags;
mod origins;
pub mod result;
mod rewriter;
pub mod tags;

use std::collections::BTreeMap;

use grammarc_formats::image::Repeat;

use self::forms::{Boxes, Forms};
use self::result::{Report, Rewritten};
use self::rewriter::Rewriter;
use super::Operation;
use crate::engine::search::select::Selected;
use crate::engine::search::{Hit, Matcher};
use crate::error::{Error, Halt};
use crate::lexicon::lookup::Lookup;
use crate::lexicon::needs::Needs;
use crate::lexicon::words::Words;
use crate::model::Step;
use crate::prepare::Prepared;
use crate::prepare::boundary::{SearchBoundary, StepBoundary};
use crate::prepare::context::Context;
use crate::prepare::passes::cascade::{CascadeFindings, StepPlan, keep_first};
use crate::prepare::passes::progress::RoundFindings;
use crate::text::Text;
use crate::text::vocabulary::{Kind, NEWLINE, SPACE};

/// One search of a step, before its matches are applied.
pub struct Round<'a, 'm> {
    pub step: usize,
    /// Among the rounds of its step, from 1.
    pub number: u32,
    pub name: &'a str,
    pub matcher: &'a Matcher<'m>,
    pub hits: &'a [Hit],
    pub text: &'a Text,
}

/// Sees each round.
type Watch<'w, 'm> = dyn FnMut(Round<'_, 'm>, &mut Words<'m>) -> Result<(), Halt> + 'w;

/// A step, with its caches.
struct StepMatcher<'m> {
    name: String,
    repeat: Repeat,
    matcher: Matcher<'m>,
    forms: Forms,
}

pub struct Cascade<'m, R> {
    steps: Vec<StepMatcher<'m>>,
    boxes: Boxes,
    report: R,
    needs: Needs,
    rewriter: Rewriter<'m>,
    /// What the last step of the last scan did, if it is repeated.
    round: Option<RoundFindings>,

    // Scratch space.
    selected: Selected,
    with_forms: Text,
    ahead: Text,
}

impl<'m, R: Report> Cascade<'m, R> {
    pub fn new(listed: &[Step<'m>], report: R, lookup: &Lookup<'m>) -> Result<Self, Error> {
        let mut needs = Needs { spans: report.wants_spans(), rewrites: true, ..Needs::default() };
        let mut boxes = Boxes::default();
        let mut steps = Vec::new();
        for Step { name, network, search, repeat } in listed {
            let matcher = search.rewriter(network.clone(), lookup)?;
            let own = matcher.needs();
            needs.readings |= own.readings;
            needs.text_dictionary |= own.text_dictionary;
            needs.unknown_words |= own.unknown_words;
            let forms = boxes.add_graph(steps.len(), network, lookup.language.alphabet)?;
            steps.push(StepMatcher { name: name.clone(), repeat: *repeat, matcher, forms });
        }
        Ok(Self {
            steps,
            boxes,
            report,
            needs,
            rewriter: Rewriter::new(needs, &lookup.language),
            round: None,
            selected: Selected::default(),
            with_forms: Text::default(),
            ahead: Text::default(),
        })
    }

    /// Applies the steps of the pass to the prepared text.
    pub fn run(
        &mut self,
        prepared: &mut Prepared<'m>,
        entry: &SearchBoundary,
        watch: &mut Watch<'_, 'm>,
    ) -> Result<SearchBoundary, Halt> {
        self.rewriter.tags.clear();
        self.rewriter.malformed.clear();
        self.round = None;
        if !prepared.facts.cascade.has_begun {
            self.read_input(prepared);
        }
        let mut exit = SearchBoundary::default();
        for (rank, step) in prepared.facts.cascade.steps.clone().enumerate() {
            let at_first = StepBoundary { at_start: prepared.text.starts_document, ..StepBoundary::default() };
            let step_entry = entry.steps.get(rank).copied().unwrap_or(at_first);
            let step_exit = self.apply(step, step_entry, prepared, watch).map_err(|halt| match halt {
                Halt::Failed(error) => error.within(&self.steps[step].name).into(),
                Halt::NeedMore => halt,
            })?;
            if !prepared.text.last {
                exit.steps.push(step_exit);
            }
        }
        Ok(exit)
    }

    /// Reduces each separator to a space or a line end, as CasSys does, and takes note of the tags of the input.
    fn read_input(&mut self, prepared: &mut Prepared<'m>) {
        let Prepared { text, words, annotations, .. } = prepared;
        for token_type in &mut text.types {
            match words.vocabulary.kind(*token_type) {
                Kind::Space => *token_type = SPACE,
                Kind::Newline => *token_type = NEWLINE,
                Kind::Tag => drop(self.rewriter.tags.insert(*token_type)),
                _ => {}
            }
        }
        if self.report.wants_input_tags() {
            annotations.input_tags = input_tags::places(text, &words.vocabulary);
        }
    }

    /// Makes one round of a step, and returns its boundary state for the next chunk.
    fn apply(
        &mut self,
        step: usize,
        entry: StepBoundary,
        prepared: &mut Prepared<'m>,
        watch: &mut Watch<'_, 'm>,
    ) -> Result<StepBoundary, Halt> {
        let Self { selected, rewriter, ahead, .. } = self;
        let StepMatcher { name, repeat, matcher, forms } = &mut self.steps[step];
        let Prepared { text, words, annotations, facts, .. } = &mut *prepared;
        let number = facts.cascade.round();
        let is_repeated = *repeat != Repeat::Times(1);

        let searched = forms.mark(text, &mut self.with_forms, facts, words)?;
        selected.find(matcher, searched, words, entry.from, entry.covered)?;
        let own = text.own as u32;
        let end = selected.keep_leftmost(entry.resume).max(own);
        if end as usize > searched.len() {
            return Err(Halt::NeedMore);
        }
        watch(Round { step, number, name, matcher, hits: &selected.hits, text: searched }, words)?;
        let is_first = text.starts_document && entry == StepBoundary { at_start: true, ..StepBoundary::default() };
        if is_first && text.last && selected.hits.is_empty() {
            // This is the whole document, and nothing changes.
            return Ok(entry);
        }

        let mut exit = StepBoundary {
            from: selected.until - own,
            covered: selected.covered.saturating_sub(own),
            resume: end - own,
            ..entry
        };
        let read = entry.resume as usize..end as usize;
        rewriter.begin(step, text);
        rewriter.append(text, read.clone(), &selected.hits, matcher, annotations, &mut words.vocabulary);
        rewriter.end_own_part();
        if !text.last {
            ahead.copy_tokens_of(searched, text.own, &words.vocabulary);
            let decided = search_ahead(selected, matcher, ahead, exit, words)?;
            for hit in &mut selected.hits {
                *hit = Hit { start: hit.start + own, end: hit.end + own, origin: hit.origin + own, ..*hit };
            }
            let range = read.end..text.own + decided;
            rewriter.append(text, range, &selected.hits, matcher, annotations, &mut words.vocabulary);
        }
        let old = rewriter.finish(entry, prepared)?;

        let (new, vocabulary) = (&prepared.text, &prepared.words.vocabulary);
        let written = &new.types[..new.own];
        if is_repeated {
            self.round = Some(RoundFindings::new(number, &old.types[read], written, vocabulary));
        }
        exit.at_start = new.is_at_start(new.own, vocabulary);
        exit.last_kind = written.last().map(|&last| vocabulary.kind(last)).or(entry.last_kind);
        Ok(exit)
    }
}

/// Selects the matches in the look-ahead as the next chunk will, given its `entry`. Returns the token up to which they
/// are all known.
fn search_ahead<'m>(
    selected: &mut Selected,
    matcher: &mut Matcher<'m>,
    ahead: &mut Text,
    entry: StepBoundary,
    words: &mut Words<'m>,
) -> Result<usize, Halt> {
    // How many tokens at the end start no attempt. Most attempts end within a few.
    let mut left_out = if ahead.ends_document { 0 } else { 4 };
    loop {
        ahead.own = ahead.len().saturating_sub(left_out);
        match selected.find(matcher, ahead, words, entry.from, entry.covered) {
            Ok(()) => return Ok(ahead.own.max(selected.keep_leftmost(entry.resume) as usize)),
            Err(Halt::NeedMore) if ahead.own > 0 && !ahead.ends_document => left_out *= 3,
            Err(halt) => return Err(halt),
        }
    }
}

impl<'m, R: Report> Operation<'m> for Cascade<'m, R> {
    type Output = R::Output;

    fn needs(&self) -> Needs {
        self.needs
    }

    fn steps(&self) -> Vec<StepPlan> {
        let plan = |step: &StepMatcher| StepPlan {
            name: step.name.clone(),
            repeat: step.repeat,
            generalizes: step.forms.has_boxes(),
        };
        self.steps.iter().map(plan).collect()
    }

    fn scan(&mut self, prepared: &mut Prepared<'m>, entry: &SearchBoundary) -> Result<SearchBoundary, Halt> {
        self.run(prepared, entry, &mut |_, _| Ok(()))
    }

    fn allows_speculation(&self) -> bool {
        true
    }

    fn findings(&mut self, prepared: &Prepared<'m>) -> CascadeFindings {
        let first_step = prepared.facts.cascade.steps.start;
        CascadeFindings {
            forms: self.boxes.forms(&self.rewriter.tags, first_step, &prepared.words.vocabulary),
            malformed: std::mem::take(&mut self.rewriter.malformed),
            round: self.round.take(),
        }
    }

    fn finish(&mut self, prepared: &mut Prepared<'m>, context: &mut Context) -> Result<R::Output, Error> {
        let mut malformed = if context.first { prepared.facts.cascade.malformed.clone() } else { BTreeMap::new() };
        keep_first(&mut malformed, std::mem::take(&mut self.rewriter.malformed));
        for (step, text) in malformed {
            let name = &self.steps[step].name;
            context.first_notes.insert(step, format!("{name}: \"{text}\" is no lexical tag, and stays plain text"));
        }
        Ok(self.report.write(&Rewritten::new(prepared), context))
    }
}
