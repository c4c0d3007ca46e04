//! What can be done with a prepared text, one module an operation.

pub mod cascade;
#[cfg(feature = "cli")]
pub mod explain;
pub mod locate;
pub mod lookup;
pub mod parse;
pub mod preprocess;
pub mod rewrite;
pub mod searcher;
pub mod store;
pub mod words;

use crate::error::{Error, Halt};
use crate::lexicon::needs::Needs;
use crate::prepare::Prepared;
use crate::prepare::boundary::{SearchBoundary, Totals};
use crate::prepare::context::Context;
use crate::prepare::passes::cascade::{CascadeFindings, StepPlan};

/// One thread's part in an operation.
pub trait Operation<'m>: Send {
    type Output: Send;

    fn needs(&self) -> Needs;

    /// Roughly the memory of those caches that cannot shed, in bytes. Only a new worker gives it back.
    fn memory_usage(&self) -> usize {
        0
    }

    /// Works on the prepared text, and keeps the outcome. It may be called again, and then starts afresh.
    fn scan(&mut self, _prepared: &mut Prepared<'m>, _entry: &SearchBoundary) -> Result<SearchBoundary, Halt> {
        Ok(SearchBoundary::default())
    }

    /// The steps of a cascade, which decide how many passes it takes.
    fn steps(&self) -> Vec<StepPlan> {
        Vec::new()
    }

    /// Takes the place of [`Self::finish`] in each pass of a cascade but the last.
    fn findings(&mut self, _prepared: &Prepared<'m>) -> CascadeFindings {
        CascadeFindings::default()
    }

    /// The characters and sentences of the last scan, for operations that number them.
    fn counted(&self) -> Totals {
        Totals::default()
    }

    /// Turns the outcome of the last scan into a result.
    fn finish(&mut self, prepared: &mut Prepared<'m>, context: &mut Context) -> Result<Self::Output, Error>;

    /// Whether a result may be made from a guess, and thrown away. If so, [`Self::finish`] must change nothing that
    /// later results depend on, and must leave [`Context::totals`] to [`Self::number`].
    fn allows_speculation(&self) -> bool {
        false
    }

    /// Completes a result, given how much of its document came before.
    fn number(_output: &mut Self::Output, _before: Totals) {}
}
