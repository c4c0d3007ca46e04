//! Parses whole sentences. A [`Parser`] turns the automaton of one into a packed [`Forest`], or tells why it cannot.
//!
//! Counts, trees and formats are read off the forest, so an algorithm is one module, and one arm of [`parser`].

mod breadth_first;
mod earley;
pub mod failure;
pub mod forest;
mod recursion;
pub mod sentence;
pub mod summary;

use self::breadth_first::BreadthFirst;
use self::earley::Earley;
use self::failure::Failure;
use self::forest::Forest;
use self::sentence::Sentence;
use crate::text::lookup::Lookup;
use crate::{Error, Grammar};

/// How sentences are parsed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Algorithm {
    /// Earley's algorithm with a packed forest: any grammar, in polynomial time.
    #[default]
    Earley,
    /// Follows every path with its own stack: a cross-check for short sentences, with no left recursion.
    BreadthFirst,
}

/// What a parser tells of its work on one sentence.
#[derive(Default)]
pub struct Log {
    /// Named numbers, such as that of items.
    pub statistics: Vec<(&'static str, u64)>,
    /// Lines that show each step; `None` unless they are asked for.
    pub trace: Option<String>,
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
    algorithm: Algorithm,
    grammar: &'m Grammar,
    lookup: &Lookup<'m>,
) -> Result<Box<dyn Parser<'m> + 'm>, Error> {
    Ok(match algorithm {
        Algorithm::Earley => Box::new(Earley::new(grammar.parsable()?, lookup)?),
        Algorithm::BreadthFirst => Box::new(BreadthFirst::new(grammar.parsable()?, lookup)?),
    })
}
