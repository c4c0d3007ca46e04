//! What a transition does when it is taken: write, set variables, test them, weigh the path.

use bincode::{Decode, Encode};

use crate::rewrite::Step;

/// An index into the network's variable names. One name may serve an input, an output and an entry variable.
pub type Variable = u32;

/// One step of a transition's output.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Encode, Decode)]
pub enum Op {
    Text(String),
    /// `$x$`
    Value(Variable),
    /// `$x.LEMMA$` and its like
    Field(Variable, Field),
    /// The box `$x(`
    OpenInput(Variable),
    /// The box `$x)`
    CloseInput(Variable),
    /// The box `$|x(`
    OpenOutput(Variable),
    /// The box `$|x)`
    CloseOutput(Variable),
    /// Keeps the reading that the label matched: `$x$` under a mask in morphological mode, or `$:x$`.
    SetEntry(Variable),
    /// `$x.SET$`, or `$x.UNSET$` when negated
    IsSet {
        variable: Variable,
        negated: bool,
    },
    /// `$x.EQUAL=y$`, `$x.UNEQUALcC=#text$` and their like
    Compare {
        variable: Variable,
        with: Operand,
        relation: Relation,
        negated: bool,
    },
    /// `$x.EQ=code$`
    HasCode(Variable, String),
    /// `${n}$`
    Weight(u32),
    /// `$x.TO_LOWER$` and its like, for an input or output variable
    Recased(Variable, Case),
    /// Ends the path of a row of a table. The paths of lesser rows come first, and the text that follows in this
    /// output is written at the start of the match.
    Row(u32),
    /// A step of a rule that rewrites brackets. Graphs have none.
    Rewrite(Step),
    /// Ends a morphological region that has several exits, by the one with this number.
    LeaveZone(u32),
    /// Follows such a region. The path goes on only if it left the region by this exit.
    AfterZone(u32),
}

/// Which letters are made capitals; the others are made small.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Encode, Decode)]
pub enum Case {
    Lower,
    Upper,
    FirstUpper,
}

/// A part of a dictionary-entry variable.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Encode, Decode)]
pub enum Field {
    Inflected,
    Lemma,
    Code,
    /// `CODE.GRAM`
    Category,
    /// `CODE.SEM`
    Semantic,
    /// `CODE.FLEX`
    Inflections,
    /// `CODE.ATTR=name`
    Attribute(String),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Encode, Decode)]
pub enum Operand {
    Variable(Variable),
    Text(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Encode, Decode)]
pub enum Relation {
    /// `EQUAL`
    Equal,
    /// `EQUALcC`
    EqualIgnoringCase,
    /// `SUBSTR`: the operand occurs in the variable's value.
    Substring,
}
