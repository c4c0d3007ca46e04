//! The operations by which a rule rewrites brackets. [`crate::transduction`] exports them, and says how they are run.

use bincode::{Decode, Encode};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Encode, Decode)]
pub enum Bracket {
    /// `[X … X]`: yet to be analysed by the graph named `X`. With no such graph it has no analysis.
    Pending,
    /// `(X … X)`: a constituent of the tree.
    Settled,
    /// `<X … X>`: a marked part of a constituent, which stays in the tree.
    Marker,
    /// `{X … X}`: within a pending bracket, what hangs under the foot of a tree. Some rule has to consume it: a string
    /// of the fixed point that holds one is no analysis.
    Hole,
}

/// A symbol other than a word of the text.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Encode, Decode)]
pub enum Symbol {
    Open(Bracket, String),
    Close(Bracket, String),
    /// A symbol that stands alone, such as the `N` of a deleted subject. It is a leaf of the tree.
    Atom(String),
}

/// What an arc does besides reading a word or calling a graph. A parser may put its own symbols for `S`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Encode, Decode)]
pub enum Step<S = Symbol> {
    /// Drops the two brackets that are being rewritten, instead of settling them. Only on the first arc of a path.
    ///
    /// A rule leaves its bracket pending by `Unwrap`, `Insert([X)`, …, `Insert(X])`. With no such insertion the
    /// bracket leaves no trace in the tree.
    Unwrap,
    /// Copies any one word.
    Word,
    /// Copies zero or more words, and nothing else.
    Words,
    /// Copies one word, one atom, or one pair of brackets of any kind with all that it holds.
    Item,
    /// Copies zero or more items: a balanced stretch.
    Items,
    /// Copies all the operator spans that stand next, if there are any.
    Operators,
    /// Writes the symbol.
    Insert(S),
    /// Reads the symbol, and writes nothing.
    Consume(S),
    /// Reads the symbol, and writes it.
    Keep(S),
    /// `Keep` if the symbol comes next, and otherwise `Insert`.
    Ensure(S),
    /// On an arc with a label: the word is tested and not read.
    Peek,
}

impl<S> Step<S> {
    /// The same step, on the symbol that `convert` gives for its own.
    pub fn map<T>(&self, convert: impl FnOnce(&S) -> T) -> Step<T> {
        match self {
            Self::Unwrap => Step::Unwrap,
            Self::Word => Step::Word,
            Self::Words => Step::Words,
            Self::Item => Step::Item,
            Self::Items => Step::Items,
            Self::Operators => Step::Operators,
            Self::Insert(symbol) => Step::Insert(convert(symbol)),
            Self::Consume(symbol) => Step::Consume(convert(symbol)),
            Self::Keep(symbol) => Step::Keep(convert(symbol)),
            Self::Ensure(symbol) => Step::Ensure(convert(symbol)),
            Self::Peek => Step::Peek,
        }
    }
}
