//! The text with a grammar's outputs applied: Unitex's Locate or LocateTfst, then Concord with `-m`.

use std::ops::Range;

use grammarc_formats::network::Network;

use super::Operation;
use super::searcher::Searcher;
use crate::engine::Settings;
use crate::error::{Error, Halt};
use crate::lexicon::lookup::Lookup;
use crate::lexicon::needs::Needs;
use crate::options::Search;
use crate::prepare::Prepared;
use crate::prepare::boundary::{SearchBoundary, Totals};
use crate::prepare::context::Context;
use crate::text::position::{Pos, write_between};
use crate::text::vocabulary::{Kind, TokenTypeId, Vocabulary};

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
fn write_lines(types: &[TokenTypeId], mut from: Pos, to: Pos, vocabulary: &Vocabulary, out: &mut String) {
    if from.byte != 0 {
        let end = to.min(Pos::before(from.token + 1));
        write_between(types, from, end, vocabulary, out);
        from = end;
    }
    if from >= to {
        return;
    }
    for &token_type in types.get(from.token as usize..to.token as usize).unwrap_or(&[]) {
        out.push_str(if vocabulary.kind(token_type) == Kind::Newline { "\n" } else { vocabulary.shown(token_type) });
    }
    if to.byte != 0 {
        write_between(types, Pos::before(to.token), to, vocabulary, out);
    }
}

impl<'m> Operation<'m> for Rewrite<'m> {
    type Output = String;

    fn needs(&self) -> Needs {
        self.searcher.needs()
    }

    fn scan(&mut self, prepared: &mut Prepared<'m>, entry: &SearchBoundary) -> Result<SearchBoundary, Halt> {
        let exit = self.searcher.scan(prepared, entry)?;
        let own = prepared.text.own as u32;
        let resume = self.searcher.keep_leftmost(entry.resume, prepared).max(own);
        self.range = entry.resume..resume;
        if resume as usize > prepared.text.len() && !prepared.text.ends_document {
            return Err(Halt::NeedMore);
        }
        Ok(SearchBoundary { resume: resume - own, ..exit })
    }

    fn counted(&self) -> Totals {
        self.searcher.counted()
    }

    fn allows_speculation(&self) -> bool {
        self.searcher.allows_speculation()
    }

    fn finish(&mut self, prepared: &mut Prepared<'m>, context: &mut Context) -> Result<String, Error> {
        self.searcher.report(prepared, context);
        let (types, vocabulary) = (&prepared.text.types, &prepared.words.vocabulary);
        let renderer = self.searcher.renderer(prepared);
        let (mut out, mut at) = (String::new(), Pos::before(self.range.start));
        for &hit in self.searcher.hits() {
            let (start, end) = renderer.bounds(hit);
            write_lines(types, at, start, vocabulary, &mut out);
            renderer.write(hit, &mut out);
            at = end;
        }
        write_lines(types, at, Pos::before(self.range.end), vocabulary, &mut out);
        Ok(out)
    }
}
