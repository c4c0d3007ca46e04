//! The text with a grammar's outputs applied: Unitex's Locate, then Concord with `-m`.

use grammarc_formats::network::Network;

use super::locate::Search;
use super::{Handover, Place, Verb};
use crate::Error;
use crate::engine::search::Matcher;
use crate::engine::select::Selected;
use crate::error::Halt;
use crate::prepare::{Needs, Preparer};
use crate::text::lookup::Lookup;
use crate::text::vocabulary::{Kind, UnitId, Vocabulary};

pub struct Rewrite<'m> {
    matcher: Matcher<'m>,
    selected: Selected,
    /// The tokens that this chunk writes.
    range: std::ops::Range<usize>,
}

impl<'m> Rewrite<'m> {
    pub fn new(network: Network<'m>, search: Search, lookup: &Lookup<'m>) -> Result<Self, Error> {
        Ok(Self { matcher: search.rewriter(network, lookup)?, selected: Selected::default(), range: 0..0 })
    }
}

/// Appends tokens, with each separator as one space or one line end.
fn write_lines(units: &[UnitId], vocabulary: &Vocabulary, out: &mut String) {
    for &unit in units {
        out.push_str(if vocabulary.kind(unit) == Kind::Newline { "\n" } else { vocabulary.text(unit) });
    }
}

impl<'m> Verb<'m> for Rewrite<'m> {
    type Output = String;

    fn needs(&self) -> Needs {
        self.matcher.needs()
    }

    fn weight(&self) -> usize {
        self.matcher.weight()
    }

    fn scan(&mut self, prepared: &mut Preparer<'m>, entry: &Handover) -> Result<Handover, Halt> {
        let Preparer { text, words, .. } = prepared;
        self.selected.find(&mut self.matcher, text, words, entry.from, entry.covered)?;
        let resume = self.selected.keep_leftmost(entry.resume).max(text.own as u32);
        self.range = entry.resume as usize..resume as usize;
        if self.range.end > text.len() && !text.ends_document {
            return Err(Halt::NeedMore);
        }
        Ok(Handover { resume: resume - text.own as u32, ..Handover::after(&self.selected, text) })
    }

    fn makes_drafts(&self) -> bool {
        true
    }

    fn finish(&mut self, prepared: &mut Preparer<'m>, _: &mut Place) -> Result<String, Error> {
        let (text, vocabulary) = (&prepared.text, &prepared.words.vocabulary);
        let (mut out, mut at) = (String::new(), self.range.start);
        for &hit in &self.selected.hits {
            write_lines(&text.units[at..hit.start as usize], vocabulary, &mut out);
            self.matcher.renderer(text, vocabulary).write(hit, &mut out);
            at = hit.end as usize;
        }
        write_lines(text.units.get(at..self.range.end).unwrap_or(&[]), vocabulary, &mut out);
        Ok(out)
    }
}
