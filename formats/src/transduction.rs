//! How a network of rules is read as one transducer, Roche's T_dic, which is applied until nothing changes.
//!
//! A sentence starts as `[S words S]`, where `S` names graph 0. One round copies every symbol, except that it must
//! rewrite each outermost pending bracket `[X … X]`, at whatever depth of other brackets, by a path of the graph named
//! `X`. The path reads all that lies between the two brackets, which become `(X` and `X)`. A string in which some
//! pending bracket has no such path is dropped. What a path copies is not rewritten before the next round. The analyses
//! are the strings of the fixed point that hold no pending bracket.
//!
//! | arc | meaning |
//! |---|---|
//! | `Label` or `Number`, no output | copies a word that passes |
//! | the same with [`Step::Peek`] | checks that such a word comes next, and leaves it unread |
//! | `Call(Y)`, no output | puts `[Y` and `Y]` round zero or more words; or copies a `[Y … Y]`, a `(Y … Y)` or an atom `Y` |
//! | `Epsilon`, no output | nothing |
//! | `Epsilon` with any other [`Step`] | that step |
//!
//! An output is empty, or a single `Op::Rewrite`. The brackets that a path reads by name must balance, and so must
//! those that it writes. Words are never inserted, dropped or moved. Paths that write the same string are one analysis.
//!
//! # Operator spans
//!
//! All the spans `<OP … OP>` that stand next in the input are copied before each word, call and step, and at the end of
//! the path. The exceptions are [`Step::Unwrap`], an `Insert` or `Ensure` of a closing bracket, and a `Keep`, `Consume`
//! or `Ensure` of `<OP` itself. So a bracket that a rule inserts takes in no span at its edges, unless
//! [`Step::Operators`] or [`Step::Items`] puts it there. But a pending or settled bracket that is inserted right after
//! `Unwrap`, or last on such a path, stands for the dropped one, and does take in the spans at its edge.

use bincode::{Decode, Encode};

use crate::container::SectionId;
use crate::network::GraphId;
pub use crate::rewrite::{Bracket, Step, Symbol};

/// The name of the marker whose spans rules pass over.
pub const OPERATOR: &str = "OP";

/// An atom whose name starts with this is no leaf of the tree. It only keeps apart analyses that look the same.
pub const UNSEEN: char = '#';

/// What a parser must know of a network of rules, besides its arcs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Encode, Decode)]
pub struct Transduction {
    /// The network has steps or deleting rules, so that it can be run by transduction only.
    pub rewrites: bool,
    /// The rules are strict in Laporte's sense, so that the fixed point is sure to come.
    pub strict: bool,
    /// The graph of deleting rules. After each round, a string is dropped if a path of it reads any part of the string.
    ///
    /// Its paths write nothing, and name the brackets round a constituent too, as in `Keep((S) … Keep(S))`. They may
    /// hold labels, `Keep`, `Word`, `Words`, `Item`, `Items` and calls, which here only read what is bracketed already.
    /// Operator spans are passed over as in other rules.
    pub deletions: Option<GraphId>,
    /// A network with composed rules, which gives the same analyses in fewer rounds, and which transduction prefers.
    /// It starts with the same graphs under the same numbers, has the same labels, and may hold steps in any case.
    pub accelerated: Option<SectionId>,
}
