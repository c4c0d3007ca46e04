//! Parses whole sentences. A [`Parser`] turns the automaton of one into a packed [`Forest`], or tells why it cannot.
//!
//! Counts, trees and formats are read off the forest, so an algorithm is one module, and one arm of [`parser`].

mod breadth_first;
mod earley;
pub mod failure;
pub mod forest;
mod rcg;
mod recursion;
pub mod sentence;
pub mod summary;
mod transducer;

use self::breadth_first::BreadthFirst;
use self::earley::Earley;
use self::failure::Failure;
use self::forest::Forest;
use self::rcg::Deduction;
use self::sentence::Sentence;
use self::transducer::Transducer;
use crate::text::lookup::Lookup;
use crate::{Error, Grammar, Parsing};

/// How sentences are parsed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Algorithm {
    /// Transduction for rules that need it, and otherwise Earley's algorithm.
    #[default]
    Auto,
    /// Earley's algorithm with a packed forest: any graph, context-free rules or range concatenation grammar, in
    /// polynomial time.
    Earley,
    /// Follows every path with its own stack: a cross-check for short sentences, with no left recursion.
    BreadthFirst,
    /// Roche's: applies the rules as one transducer until nothing changes. It alone takes transformations.
    Transducer,
    /// For range concatenation grammars: tries every instantiation of a clause, from the start predicate down.
    TopDown,
    /// The same, but leaves a clause at the first predicate that fails.
    DirectionalTopDown,
    /// For range concatenation grammars: finds every predicate that holds, from the words up.
    Cyk,
    /// The same, one predicate of a clause at a time.
    DirectionalCyk,
}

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
pub trait Parser<'m> {
    /// An error, such as a limit that is passed, fails this sentence only.
    fn parse(&mut self, sentence: &mut Sentence<'_, 'm>, log: &mut Log) -> Result<Outcome, Error>;

    /// Roughly the memory that only a new parser would give back, in bytes.
    fn weight(&self) -> usize;
}

/// Fails if the algorithm cannot take the grammar.
pub fn parser<'m>(
    parsing: Parsing,
    grammar: &'m Grammar,
    lookup: &Lookup<'m>,
) -> Result<Box<dyn Parser<'m> + 'm>, Error> {
    if let Some((clauses, terminals)) = grammar.clauses()? {
        return Ok(Box::new(Deduction::new(clauses, terminals, parsing, lookup)?));
    }
    let transducer = || {
        let (network, transduction) = grammar.transducer()?;
        Transducer::new(network, transduction, parsing.max_rounds, lookup)
    };
    Ok(match parsing.algorithm {
        Algorithm::Auto if grammar.rewrites() => Box::new(transducer()?),
        Algorithm::Transducer => Box::new(transducer()?),
        Algorithm::Auto | Algorithm::Earley => Box::new(Earley::new(grammar.parsable()?, lookup)?),
        Algorithm::BreadthFirst => Box::new(BreadthFirst::new(grammar.parsable()?, lookup)?),
        Algorithm::TopDown | Algorithm::DirectionalTopDown | Algorithm::Cyk | Algorithm::DirectionalCyk => {
            grammar.parsable()?;
            return Err(Error::grammar(
                "this algorithm takes only range concatenation grammars; use --algorithm earley",
            ));
        }
    })
}
