//! Parses whole sentences. A [`Parser`] turns the automaton of one into a packed [`Forest`], or tells why it cannot.
//!
//! Counts, trees and formats are read off the forest, so an algorithm is one module, and one arm of [`parser`].

pub mod breadth_first;
pub mod earley;
pub mod failure;
pub mod forest;
pub mod rcg;
pub mod recursion;
pub mod sentence;
pub mod transducer;

use self::breadth_first::BreadthFirst;
use self::earley::Earley;
use self::failure::Failure;
use self::forest::Forest;
use self::rcg::Deduction;
use self::sentence::Sentence;
use self::transducer::Transducer;
use crate::error::Error;
use crate::lexicon::lookup::Lookup;
use crate::message::Remedy;
use crate::model::Model;
use crate::options::{Algorithm, Parsing};

/// What a parser tells of its work on one sentence.
#[derive(Default)]
pub struct Log {
    /// Named numbers, such as that of items.
    pub statistics: Vec<(&'static str, u64)>,
    /// Lines that show each step; `None` unless they are asked for.
    pub trace: Option<String>,
    /// Whether automata in the trace are for Graphviz.
    pub draws: bool,
}

/// At least one analysis, or why there is none.
pub type Outcome = Result<Forest, Failure>;

/// One thread's parser.
pub trait Parser<'m>: Send {
    /// An error, such as a limit that is passed, fails this sentence only.
    fn parse(&mut self, sentence: &mut Sentence<'_, 'm>, log: &mut Log) -> Result<Outcome, Error>;

    /// Roughly the memory that only a new parser would give back, in bytes.
    fn memory_usage(&self) -> usize;
}

/// Fails if the algorithm cannot take the grammar.
pub fn parser<'m>(parsing: Parsing, model: &'m Model, lookup: &Lookup<'m>) -> Result<Box<dyn Parser<'m> + 'm>, Error> {
    if let Some((clauses, terminals)) = model.clauses()? {
        return Ok(Box::new(Deduction::new(clauses, terminals, parsing, lookup)?));
    }
    let transducer = || {
        let (network, transduction) = model.transducer()?;
        Transducer::new(network, transduction, parsing.max_rounds, lookup)
    };
    Ok(match parsing.algorithm {
        Algorithm::Auto if model.rewrites() => Box::new(transducer()?),
        Algorithm::Transducer => Box::new(transducer()?),
        Algorithm::Auto | Algorithm::Earley => Box::new(Earley::new(model.parsable()?, lookup)?),
        Algorithm::BreadthFirst => Box::new(BreadthFirst::new(model.parsable()?, lookup)?),
        Algorithm::TopDown | Algorithm::DirectionalTopDown | Algorithm::Cyk | Algorithm::DirectionalCyk => {
            model.parsable()?;
            let cause = "this algorithm takes only range concatenation grammars";
            return Err(Error::grammar(cause).with_remedy(Remedy::UseEarley));
        }
    })
}
