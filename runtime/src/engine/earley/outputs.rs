//! The outputs of arcs, decoded when first needed, and the pieces that they write.
//!
//! All that is here outlives attempts.

use std::cell::{Cell, OnceCell};

use grammarc_formats::network::{Network, OutputId};
use grammarc_formats::output::{Op, Operand, Variable};

use crate::engine::Settings;
use crate::error::Error;
use crate::options::{OnVariableError, Outputs};
use crate::text::position::Pos;
use crate::util::id::define_id;
use crate::util::interner::Interner;

/// The output of an arc that has none.
pub const NO_OUTPUT: OutputId = 0;

/// The weight of a path, which `${n}$` sets. A path that has none is lighter than one of weight 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Weight(u32);

impl Weight {
    pub const NONE: Self = Self(0);

    pub fn new(value: u32) -> Self {
        Self(value.saturating_add(1))
    }

    pub fn value(self) -> Option<u32> {
        self.0.checked_sub(1)
    }

    /// Its place in the order of all weights, from 0 for [`Self::NONE`].
    pub fn ordinal(self) -> u32 {
        self.0
    }
}

/// A part of what a path writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Piece {
    Text(StringId),
    /// Text that was made from words of the input or of a dictionary, as by `$x.TO_UPPER$` or `$x.LEMMA$`, and has a
    /// comma or a dot. Where the output is a dictionary entry, these must be escaped.
    Escapable(StringId),
    /// The input between two places: the value of a variable.
    Copy(Pos, Pos),
    /// What follows is inserted here.
    InsertAt(Pos),
    /// A left context ends, and what was written before is dropped.
    LeftContextEnd,
    /// A row of a table ends, and what follows is written at the start of the match.
    Row(u32),
}

define_id! {
    /// One of the [`Strings`].
    pub struct StringId;
}

impl StringId {
    pub const EMPTY: Self = Self(0);
}

/// The texts of pieces.
pub struct Strings {
    ids: Interner<u8>,
    /// The same as text, so that its UTF-8 need not be checked each time it is written.
    texts: Vec<Box<str>>,
}

impl Default for Strings {
    fn default() -> Self {
        Self { ids: Interner::with_empty(), texts: vec!["".into()] }
    }
}

impl Strings {
    #[inline]
    pub fn get(&self, id: StringId) -> &str {
        &self.texts[id]
    }

    pub fn intern(&mut self, text: &str) -> StringId {
        let id = StringId(self.ids.intern(text.as_bytes()));
        if id.index() == self.texts.len() {
            self.texts.push(text.into());
        }
        id
    }

    /// Drops the latest strings until the others take at most `budget` bytes. Their numbers will be used again, so the
    /// caller must forget each piece that it no longer [holds](Self::holds).
    pub fn shed(&mut self, budget: usize) {
        // The empty string stays.
        while self.memory_usage() > budget && self.texts.len() > 1 {
            self.texts.truncate(self.texts.len() / 2);
            self.ids.truncate(self.texts.len());
        }
    }

    /// Right after shedding, whether the text of `piece` was kept, if it has one.
    pub fn holds(&self, piece: Piece) -> bool {
        match piece {
            Piece::Text(id) | Piece::Escapable(id) => id.index() < self.texts.len(),
            Piece::Copy(..) | Piece::InsertAt(_) | Piece::LeftContextEnd | Piece::Row(_) => true,
        }
    }

    pub fn memory_usage(&self) -> usize {
        2 * self.ids.memory_usage() + size_of_val(&self.texts[..])
    }
}

/// The output of an arc, less the operations that the settings turn off.
pub struct DecodedOutput {
    pub ops: Vec<Op>,
    /// Whether it neither sets, tests nor writes a variable.
    pub is_constant: bool,
    /// Whether it keeps the dictionary entry that its label matched.
    pub sets_entry: bool,
    pub opens_input_variable: bool,
    /// The last weight that it gives.
    pub weight: Weight,
}

impl DecodedOutput {
    fn new(ops: Vec<Op>) -> Self {
        let mut weight = Weight::NONE;
        for op in &ops {
            if let Op::Weight(value) = *op {
                weight = Weight::new(value);
            }
        }
        Self {
            is_constant: ops.iter().all(|op| matches!(op, Op::Text(_) | Op::Weight(_) | Op::Row(_))),
            sets_entry: ops.iter().any(|op| matches!(op, Op::SetEntry(_))),
            opens_input_variable: ops.iter().any(|op| matches!(op, Op::OpenInput(_))),
            weight,
            ops,
        }
    }
}

/// The outputs of a network.
pub struct OutputTable<'m> {
    network: Network<'m>,
    settings: Settings,
    decoded: Vec<OnceCell<Box<DecodedOutput>>>,
    has_rows: Cell<bool>,
    output_variables: OnceCell<Vec<Variable>>,
}

impl<'m> OutputTable<'m> {
    pub fn new(network: Network<'m>, settings: Settings) -> Self {
        let mut decoded = Vec::new();
        decoded.resize_with(network.output_count(), OnceCell::new);
        Self { network, settings, decoded, has_rows: Cell::new(false), output_variables: OnceCell::new() }
    }

    #[inline]
    pub fn get(&self, id: OutputId) -> Result<&DecodedOutput, Error> {
        match self.decoded[id as usize].get() {
            Some(output) => Ok(output),
            None => self.decode(id),
        }
    }

    #[cold]
    fn decode(&self, id: OutputId) -> Result<&DecodedOutput, Error> {
        let mut ops = self.network.output(id)?;
        if self.settings.outputs == Outputs::Ignore {
            ops.retain(|op| match op {
                Op::OpenInput(_) | Op::CloseInput(_) => self.settings.variables,
                // These are no outputs of the user's: they connect a morphological span to what follows it.
                Op::LeaveZone(_) | Op::AfterZone(_) => true,
                _ => false,
            });
        }
        if matches!(ops[..], [Op::Row(_), ..]) {
            self.has_rows.set(true);
        }
        Ok(self.decoded[id as usize].get_or_init(|| Box::new(DecodedOutput::new(ops))))
    }

    /// Whether an output that ends a row of a table was met. An attempt meets those of its matches before it asks.
    pub fn has_rows(&self) -> bool {
        self.has_rows.get()
    }

    /// Whether some box opens `variable` as an output variable. It is then empty, not undefined, on any other path.
    pub fn is_output_variable(&self, variable: Variable) -> bool {
        self.output_variables.get_or_init(|| self.list_output_variables()).contains(&variable)
    }

    fn list_output_variables(&self) -> Vec<Variable> {
        let mut variables = Vec::new();
        for id in 0..self.decoded.len() as OutputId {
            // A damaged output is reported where its arc is taken.
            for op in self.network.output(id).unwrap_or_default() {
                if let Op::OpenOutput(variable) = op {
                    variables.push(variable);
                }
            }
        }
        variables
    }

    /// The variables whose text some test compares. `None` if that may be any, since an output variable is among them,
    /// into which the others can be copied.
    pub fn compared_variables(&self) -> Option<Vec<Variable>> {
        let mut compared = Vec::new();
        // A damaged output is reported where its arc is taken.
        for op in (0..self.decoded.len() as OutputId).flat_map(|id| self.network.output(id).unwrap_or_default()) {
            match op {
                Op::Compare { variable, with: Operand::Variable(other), .. } => compared.extend([variable, other]),
                Op::Compare { variable, .. } => compared.push(variable),
                _ => {}
            }
        }
        compared.sort_unstable();
        compared.dedup();
        (!compared.iter().any(|&variable| self.is_output_variable(variable))).then_some(compared)
    }

    /// Whether a path goes on after it used a variable that has no value.
    pub fn tolerates_undefined(&self, variable: Variable) -> Result<bool, Error> {
        match self.settings.on_variable_error {
            OnVariableError::Ignore => Ok(true),
            OnVariableError::Backtrack => Ok(false),
            OnVariableError::Exit => {
                Err(Error::grammar(format!("the variable ${}$ has no value", self.network.variable_name(variable))))
            }
        }
    }
}
