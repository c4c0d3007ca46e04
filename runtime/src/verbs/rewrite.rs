//! The text with a grammar's outputs applied: Unitex's Locate or LocateTfst, then Concord with `-m`.

use std::ops::Range;

use grammarc_formats::network::Network;

use super::locate::Search;
use super::searcher::Searcher;
use super::{Handover, Place, Totals, Verb};
use crate::Error;
use crate::engine::{Pos, Settings, write_between};
use crate::error::Halt;
use crate::prepare::{Needs, Preparer};
use crate::text::lookup::Lookup;
use crate::text::vocabulary::{Kind, UnitId, Vocabulary};

pub struct Rewrite<'m> {
    searcher: Searcher<'m>,
    /// The tokens that this chunk writes.
    range: Range<u32>,
}

impl<'m> Rewrite<'m> {
    pub fn new(network: Network<'m>, search: Search, lookup: &Lookup<'m>) -> Result<Self, Error> {
        let settings = Settings { one_output: true, ..search.settings() };
        Ok(Self { searcher: Searcher::new(network, search, settings, lookup)?, range: 0..0 })
    }
}

/// Appends the text between two places, with each separator as one space or one line end.
///
/// A place is inside a token where a text automaton has several transitions for one word.
fn write_lines(units: &[UnitId], mut from: Pos, to: Pos, vocabulary: &Vocabulary, out: &mut String) {
    if from.byte != 0 {
        let end = to.min(Pos::before(from.token + 1));
        write_between(units, from, end, vocabulary, out);
        from = end;
    }
    if from >= to {
        return;
    }
    for &unit in units.get(from.token as usize..to.token as usize).unwrap_or(&[]) {
        out.push_str(if vocabulary.kind(unit) == Kind::Newline { "\n" } else { vocabulary.shown(unit) });
    }
    if to.byte != 0 {
        write_between(units, Pos::before(to.token), to, vocabulary, out);
    }
}

impl<'m> Verb<'m> for Rewrite<'m> {
    type Output = String;

    fn needs(&self) -> Needs {
        self.searcher.needs()
    }

    fn weight(&self) -> usize {
        self.searcher.matcher.weight()
    }

    fn scan(&mut self, prepared: &mut Preparer<'m>, entry: &Handover) -> Result<Handover, Halt> {
        let exit = self.searcher.scan(prepared, entry)?;
        let own = prepared.text.own as u32;
        let resume = self.searcher.keep_leftmost(entry.resume, prepared).max(own);
        self.range = entry.resume..resume;
        if resume as usize > prepared.text.len() && !prepared.text.ends_document {
            return Err(Halt::NeedMore);
        }
        Ok(Handover { resume: resume - own, ..exit })
    }

    fn counted(&self) -> Totals {
        self.searcher.counted()
    }

    fn makes_drafts(&self) -> bool {
        self.searcher.makes_drafts()
    }

    fn finish(&mut self, prepared: &mut Preparer<'m>, place: &mut Place) -> Result<String, Error> {
        self.searcher.report(prepared, place);
        let (units, vocabulary) = (&prepared.text.units, &prepared.words.vocabulary);
        let renderer = self.searcher.renderer(prepared);
        let (mut out, mut at) = (String::new(), Pos::before(self.range.start));
        for &hit in self.searcher.hits() {
            let (start, end) = renderer.bounds(hit);
            write_lines(units, at, start, vocabulary, &mut out);
            renderer.write(hit, &mut out);
            at = end;
        }
        write_lines(units, at, Pos::before(self.range.end), vocabulary, &mut out);
        Ok(out)
    }
}
