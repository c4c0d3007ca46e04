//! Tells, sentence by sentence, which boxes matched, or where the grammar stopped.
//!
//! The matches are those of the ordinary operation, which runs unchanged. The exact engine then goes over each again,
//! on the grammar as drawn.

pub mod cascade;
pub mod derivations;
pub mod explainer;
pub mod search_result;
pub mod trace;

use grammarc_formats::boxes::Boxes;
use grammarc_formats::network::Network;

pub use self::cascade::ExplainCascade;
pub use self::derivations::Derivations;
use self::explainer::Explainer;
use self::search_result::SearchResult;
use super::Operation;
use super::locate::{Locate, MatchView, Report, Wants};
use crate::error::{Error, Halt};
use crate::lexicon::lookup::Lookup;
use crate::lexicon::needs::Needs;
use crate::options::Search;
use crate::prepare::Prepared;
use crate::prepare::boundary::{SearchBoundary, Totals};
use crate::prepare::context::Context;

/// Explains a graph, or rules that are a network.
pub struct Explain<'m> {
    locate: Locate<'m, Unreported>,
    explainer: Explainer<'m>,
    report: String,
}

struct Unreported;

impl Report for Unreported {
    type Output = ();

    fn wants(&self) -> Wants {
        Wants::default()
    }

    fn add(&mut self, _: &mut MatchView, (): &mut ()) {}
}

impl<'m> Explain<'m> {
    pub fn new(network: Network<'m>, boxes: Boxes<'m>, search: Search, lookup: &Lookup<'m>) -> Result<Self, Error> {
        let locate = Locate::new(network, search, Unreported, lookup)?;
        let explainer = Explainer::new(boxes, locate.outcome().0.settings(), lookup)?;
        Ok(Self { locate, explainer, report: String::new() })
    }
}

impl<'m> Operation<'m> for Explain<'m> {
    type Output = String;

    fn needs(&self) -> Needs {
        Needs { whole_documents: true, ..self.locate.needs() }
    }

    fn memory_usage(&self) -> usize {
        self.explainer.memory_usage()
    }

    fn scan(&mut self, prepared: &mut Prepared<'m>, entry: &SearchBoundary) -> Result<SearchBoundary, Halt> {
        let exit = self.locate.scan(prepared, entry)?;
        let (matcher, hits, lattice) = self.locate.outcome();
        let result = SearchResult { matcher, hits, tokens: &prepared.text, lattice };
        self.report = self.explainer.tell(result, true, &mut prepared.words)?;
        Ok(exit)
    }

    fn counted(&self) -> Totals {
        self.locate.counted()
    }

    fn finish(&mut self, prepared: &mut Prepared<'m>, context: &mut Context) -> Result<String, Error> {
        self.locate.finish(prepared, context)?;
        Ok(std::mem::take(&mut self.report))
    }
}
