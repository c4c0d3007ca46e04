//! Tells, sentence by sentence, which boxes matched, or where the grammar stopped.
//!
//! The matches are those of the ordinary verb, which runs unchanged. The exact engine then goes over each again, on
//! the grammar as drawn.

mod cascade;
mod derivations;
mod scene;
mod teller;
mod trace;

use grammarc_formats::boxes::Boxes;
use grammarc_formats::network::Network;

pub use self::cascade::ExplainCascade;
pub use self::derivations::Derivations;
use self::scene::Scene;
use self::teller::Teller;
use super::locate::{Found, Locate, Report, Wants};
use super::{Handover, Place, Totals, Verb};
use crate::error::Halt;
use crate::prepare::{Needs, Preparer};
use crate::text::lookup::Lookup;
use crate::{Error, Search};

/// Explains a graph, or rules that are a network.
pub struct Explain<'m> {
    locate: Locate<'m, Unreported>,
    teller: Teller<'m>,
    report: String,
}

struct Unreported;

impl Report for Unreported {
    type Output = ();

    fn wants(&self) -> Wants {
        Wants::default()
    }

    fn add(&mut self, _: &mut Found, (): &mut ()) {}
}

impl<'m> Explain<'m> {
    pub fn new(network: Network<'m>, boxes: Boxes<'m>, search: Search, lookup: &Lookup<'m>) -> Result<Self, Error> {
        let locate = Locate::new(network, search, Unreported, lookup)?;
        let teller = Teller::new(boxes, locate.outcome().0.settings(), lookup)?;
        Ok(Self { locate, teller, report: String::new() })
    }
}

impl<'m> Verb<'m> for Explain<'m> {
    type Output = String;

    fn needs(&self) -> Needs {
        Needs { whole_documents: true, ..self.locate.needs() }
    }

    fn weight(&self) -> usize {
        self.locate.weight() + self.teller.weight()
    }

    fn scan(&mut self, prepared: &mut Preparer<'m>, entry: &Handover) -> Result<Handover, Halt> {
        let exit = self.locate.scan(prepared, entry)?;
        let (matcher, hits, lattice) = self.locate.outcome();
        let scene = Scene { matcher, hits, tokens: &prepared.text, lattice };
        self.report = self.teller.tell(scene, true, &mut prepared.words)?;
        Ok(exit)
    }

    fn counted(&self) -> Totals {
        self.locate.counted()
    }

    fn finish(&mut self, prepared: &mut Preparer<'m>, place: &mut Place) -> Result<String, Error> {
        self.locate.finish(prepared, place)?;
        Ok(std::mem::take(&mut self.report))
    }
}
