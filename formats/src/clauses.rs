//! The clauses of a range concatenation grammar, with their range constraints solved as far as no sentence is needed.
//!
//! Positions lie between the tokens of a sentence, from 0 to its length `n`. Each variable, each occurrence of a
//! terminal and each empty argument of a clause has two boundaries. Those that are a fixed distance apart form a
//! *class*. To instantiate a clause is to give each class a position such that its [`Room`], every [`Order`] and every
//! [`Terminal`] hold; nothing else needs checking. Some sentence length satisfies the rooms and orders of each clause.
//!
//! Terminals are labels of a companion network. Its only graph is a chain with one arc for each label, so no two labels
//! are synonyms. A label reads one token or word.

use bincode::{Decode, Encode};

use crate::Error;
use crate::network::LabelId;
use crate::section::{decode, encode};

/// An index into [`Clauses::predicates`].
pub type PredicateId = u32;
/// An index into [`Clauses::clauses`].
pub type ClauseId = u32;
/// An index into [`Clause::classes`].
pub type ClassId = u32;

/// The start predicate, whose arity is 1.
pub const START: PredicateId = 0;
/// No clause has more classes than this.
pub const MAX_CLASSES: usize = 255;
/// No offset, room or gap is greater than this, so sums of them do not overflow.
pub const MAX_DISTANCE: u32 = 1 << 16;

/// A grammar. No two clauses differ only in the names of their variables.
#[derive(Clone, Debug, Default, PartialEq, Eq, Encode, Decode)]
pub struct Clauses {
    pub predicates: Vec<Predicate>,
    /// In the order of the source.
    pub clauses: Vec<Clause>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Encode, Decode)]
pub struct Predicate {
    pub name: String,
    /// At least 1.
    pub arity: u32,
    /// The clauses that have it on their left side, in order.
    pub clauses: Vec<ClauseId>,
    /// Where it stands on a right side, in order: the clause, and the index into its `body`.
    pub uses: Vec<(ClauseId, u32)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Clause {
    /// Its line in the source.
    pub line: u32,
    /// The left side.
    pub head: Call,
    /// The right side, which may be empty.
    pub body: Vec<Call>,
    /// In the order of their first occurrence. All occurrences of a variable have the same range.
    pub variables: Vec<Variable>,
    /// One for each occurrence, from left to right. One on the right side may lie anywhere that its neighbours allow.
    pub terminals: Vec<Terminal>,
    /// Numbered in the order in which their boundaries first occur. There is at least one.
    pub classes: Vec<Room>,
    /// Transitively closed: at most one for each ordered pair of distinct classes, the tightest. Sorted.
    pub orders: Vec<Order>,
}

/// A predicate with as many arguments as its arity.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Call {
    pub predicate: PredicateId,
    pub arguments: Vec<Argument>,
}

#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Argument {
    /// Empty for `ε`, which is an empty range anywhere: its span starts and ends at a class of its own.
    pub symbols: Vec<Symbol>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Encode, Decode)]
pub enum Symbol {
    /// An index into [`Clause::variables`].
    Variable(u32),
    /// An index into [`Clause::terminals`].
    Terminal(u32),
}

#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Variable {
    pub name: String,
    pub span: Span,
}

/// The token that starts at `start`, and ends one position later, must match `label`.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Terminal {
    /// As written, without quotes.
    pub text: String,
    pub label: LabelId,
    pub start: Boundary,
}

/// A range. The constraints of its clause imply that it does not end before it starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Encode, Decode)]
pub struct Span {
    pub start: Boundary,
    pub end: Boundary,
}

/// The position of `class`, plus `offset`. The least offset in each class is 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Encode, Decode)]
pub struct Boundary {
    pub class: ClassId,
    pub offset: u32,
}

/// The tightest bounds of a class: `before <= position` and `position + after <= n`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Encode, Decode)]
pub struct Room {
    pub before: u32,
    pub after: u32,
}

/// `position(first) + gap <= position(second)`. The gap may be negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Encode, Decode)]
pub struct Order {
    pub first: ClassId,
    pub second: ClassId,
    pub gap: i32,
}

impl Clauses {
    /// Indexes `clauses` by predicate. `predicates` gives the name and the arity of each, the start first.
    pub fn new(predicates: impl IntoIterator<Item = (String, u32)>, clauses: Vec<Clause>) -> Self {
        let mut predicates: Vec<_> =
            predicates.into_iter().map(|(name, arity)| Predicate { name, arity, ..Predicate::default() }).collect();
        for (id, clause) in (0..).zip(&clauses) {
            predicates[clause.head.predicate as usize].clauses.push(id);
            for (index, call) in (0..).zip(&clause.body) {
                predicates[call.predicate as usize].uses.push((id, index));
            }
        }
        Self { predicates, clauses }
    }

    /// The content of a section.
    pub fn to_bytes(&self) -> Vec<u8> {
        encode(self)
    }

    /// Reads a section, and checks that every number in it names something. Its network has `labels` labels.
    pub fn from_bytes(section: &[u8], labels: usize) -> Result<Self, Error> {
        let grammar: Self = decode(section)?;
        let holds = grammar.predicates.first().is_some_and(|start| start.arity == 1)
            && grammar.clauses.iter().all(|clause| clause.is_sound(&grammar.predicates, labels))
            && (0..).zip(&grammar.predicates).all(|(id, predicate)| grammar.is_indexed(id, predicate));
        holds.then_some(grammar).ok_or_else(|| Error::damaged("a clause refers to something outside its grammar"))
    }

    fn is_indexed(&self, id: PredicateId, predicate: &Predicate) -> bool {
        let clause = |clause: ClauseId| self.clauses.get(clause as usize);
        let heads = predicate.clauses.iter().map(|&index| Some(&clause(index)?.head));
        let uses = predicate.uses.iter().map(|&(index, call)| clause(index)?.body.get(call as usize));
        predicate.arity > 0 && heads.chain(uses).all(|call| call.is_some_and(|call| call.predicate == id))
    }
}

impl Clause {
    /// The left side, then the right side.
    pub fn calls(&self) -> impl Iterator<Item = &Call> {
        std::iter::once(&self.head).chain(&self.body)
    }

    fn is_sound(&self, predicates: &[Predicate], labels: usize) -> bool {
        let room = |class: ClassId| self.classes.get(class as usize);
        let boundary = |at: Boundary| room(at.class).is_some_and(|room| at.offset <= room.after);
        let span = |span: Span| boundary(span.start) && boundary(span.end);
        let symbol = |symbol: &Symbol| match *symbol {
            Symbol::Variable(index) => (index as usize) < self.variables.len(),
            Symbol::Terminal(index) => (index as usize) < self.terminals.len(),
        };
        let call = |call: &Call| {
            predicates.get(call.predicate as usize).is_some_and(|it| it.arity as usize == call.arguments.len())
                && call.arguments.iter().all(|argument| span(argument.span) && argument.symbols.iter().all(symbol))
        };
        let terminal = |Terminal { label, start, .. }: &Terminal| {
            (*label as usize) < labels && room(start.class).is_some_and(|room| start.offset < room.after)
        };
        let order = |order: &Order| {
            room(order.first).and(room(order.second)).is_some() && order.gap.unsigned_abs() <= MAX_DISTANCE
        };
        self.classes.len() <= MAX_CLASSES
            && self.classes.iter().all(|room| room.before.max(room.after) <= MAX_DISTANCE)
            && self.calls().all(call)
            && self.variables.iter().all(|variable| span(variable.span))
            && self.terminals.iter().all(terminal)
            && self.orders.iter().all(order)
    }
}
