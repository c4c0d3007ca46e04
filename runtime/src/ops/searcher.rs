//! Finds the matches of a chunk, in its tokens or in the automata of its sentences, for every operation that searches.

use grammarc_formats::image::Selection;
use grammarc_formats::network::Network;

use crate::engine::search::render::Renderer;
use crate::engine::search::select::Selected;
use crate::engine::search::{Hit, Matcher};
use crate::engine::{Dialect, Settings};
use crate::error::{Error, Halt};
use crate::lattice::layout::Layout;
use crate::lexicon::lookup::Lookup;
use crate::lexicon::needs::Needs;
use crate::options::Search;
use crate::prepare::Prepared;
use crate::prepare::automata::Automata;
use crate::prepare::boundary::{SearchBoundary, Totals};
use crate::prepare::context::Context;
use crate::text::position::Pos;

pub struct Searcher<'m> {
    pub matcher: Matcher<'m>,
    selection: Selection,
    selected: Selected,
    /// Set if the search is on text automata.
    pub lattice: Option<(Automata<'m>, Layout)>,
}

impl<'m> Searcher<'m> {
    /// The dialect of `settings` gives way to that of automata, if `search` or the image asks for them.
    pub fn new(
        network: Network<'m>,
        search: Search,
        mut settings: Settings,
        lookup: &Lookup<'m>,
    ) -> Result<Self, Error> {
        let mut lattice = None;
        if search.is_on_automata(&lookup.language.image.metadata().language) {
            settings.dialect = Dialect::Lattice;
            lattice = Some((Automata::new(search.lines, lookup)?, Layout::default()));
        }
        let selection = search.matches.selection();
        let matcher = Matcher::new(network, settings, selection, lookup)?;
        Ok(Self { matcher, selection, selected: Selected::default(), lattice })
    }

    pub fn needs(&self) -> Needs {
        self.lattice.as_ref().map_or(self.matcher.needs(), |(automata, _)| automata.needs())
    }

    /// Finds the matches of the chunk, and returns the `from` and `covered` of the next.
    pub fn scan(&mut self, prepared: &mut Prepared<'m>, entry: &SearchBoundary) -> Result<SearchBoundary, Halt> {
        let Some((automata, layout)) = &mut self.lattice else {
            self.selected.find(&mut self.matcher, &prepared.text, &mut prepared.words, entry.from, entry.covered)?;
            let own = prepared.text.own as u32;
            let (from, covered) = (self.selected.until - own, self.selected.covered.saturating_sub(own));
            return Ok(SearchBoundary { from, covered, ..SearchBoundary::default() });
        };
        let from = automata.begin(prepared, entry.from)?;
        automata.lay_out(0..automata.sentences.len(), prepared, layout)?;
        // The states of a rebuilt automaton do not follow the order of the text, so the choice is made afterwards.
        self.matcher.select(if automata.are_rebuilt(prepared) { Selection::All } else { self.selection });
        self.selected.find(&mut self.matcher, &layout.text, &mut prepared.words, 0, 0)?;
        let renderer = renderer(&self.matcher, Some(layout), prepared);
        self.selected.keep(self.selection, Pos::default(), |&hit| renderer.bounds(hit));
        Ok(SearchBoundary { from, ..SearchBoundary::default() })
    }

    /// The matches of the last scan, by start and then by end.
    pub fn hits(&self) -> &[Hit] {
        &self.selected.hits
    }

    /// A token after which no match of the last scan ends.
    pub fn furthest(&self) -> usize {
        match &self.lattice {
            Some((automata, _)) => automata.sentences.last().map_or(0, |last| last.end),
            None => self.hits().iter().map(|hit| hit.end as usize).max().unwrap_or(0),
        }
    }

    /// Keeps the matches that rewriting applies from token `at` on. Returns the token before which the text is then
    /// dealt with: the end of the last match, or of the last sentence.
    pub fn keep_leftmost(&mut self, at: u32, prepared: &Prepared<'m>) -> u32 {
        let Some((_, layout)) = &self.lattice else { return self.selected.keep_leftmost(at) };
        let renderer = renderer(&self.matcher, Some(layout), prepared);
        self.selected.keep_leftmost_by(Pos::before(at), |&hit| renderer.bounds(hit));
        at.max(self.furthest() as u32)
    }

    pub fn renderer<'a>(&'a self, prepared: &'a Prepared<'m>) -> Renderer<'a, 'm> {
        renderer(&self.matcher, self.lattice.as_ref().map(|(_, layout)| layout), prepared)
    }

    /// See [`super::Operation::counted`].
    pub fn counted(&self) -> Totals {
        self.lattice.as_ref().map(|(automata, _)| automata.counted()).unwrap_or_default()
    }

    /// See [`super::Operation::allows_speculation`]. The warnings about automata need the totals of the document.
    pub fn allows_speculation(&self) -> bool {
        self.lattice.is_none()
    }

    /// Adds the warnings of the last scan to `context`.
    pub fn report(&self, prepared: &Prepared, context: &mut Context) {
        if let Some((automata, _)) = &self.lattice {
            automata.report(prepared, context);
        }
    }
}

fn renderer<'a, 'm>(matcher: &'a Matcher<'m>, layout: Option<&'a Layout>, prepared: &'a Prepared) -> Renderer<'a, 'm> {
    let mut renderer = matcher.renderer(&prepared.text, &prepared.words.vocabulary);
    renderer.anchors = layout.map(|layout| &layout.anchors[..]);
    renderer
}
