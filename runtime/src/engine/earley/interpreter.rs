//! Runs the output of an arc: what it writes, and the variables that it sets and tests.
//!
//! An output may run twice. The recognizer runs it for the environment that it leaves, and drops what it writes. If the
//! arc turns out to lie on a match, it runs again for what it writes.

use std::borrow::Cow;

use grammarc_formats::dela::{self, Codes, Entry};
use grammarc_formats::output::{Case, Field, Op, Operand, Relation, Variable};

use super::chart::{Chart, ItemId, TakenArc};
use super::outputs::{OutputTable, Piece, StringId, Strings};
use super::scope::Scope;
use super::variables::{Binding, BindingKey, CaptureId, EnvironmentId, Environments};
use crate::engine::alphabet::classes::{ClassId, Classes};
use crate::error::{Error, Halt};
use crate::text::position::Pos;

/// What separates the form, the lemma and the codes of a dictionary entry.
const ENTRY_SEPARATORS: [char; 2] = [',', '.'];

/// The parts of a recognizer that outputs need, borrowed apart so that its chart can be read meanwhile.
pub struct Interpreter<'a, 'm> {
    pub chart: &'a Chart<'m>,
    pub outputs: &'a OutputTable<'m>,
    pub classes: &'a mut Classes<'m>,
    pub strings: &'a mut Strings,
    pub environments: &'a mut Environments,
}

impl Interpreter<'_, '_> {
    /// Runs the output of an arc that leaves `from`, and appends what it writes to `written`.
    ///
    /// Returns the environment after it, or `None` if the path fails there.
    pub fn run(
        &mut self,
        from: ItemId,
        taken: TakenArc,
        scope: &mut Scope,
        written: &mut Vec<Piece>,
    ) -> Result<Option<EnvironmentId>, Halt> {
        let output = self.outputs.get(taken.arc.output)?;
        // An input variable starts after any space. Other outputs must not look, which would lengthen the memo's key.
        let skips_space = output.opens_input_variable
            && !self.chart.call_of(from).reads_letters
            && scope.class(taken.at.token, self.classes)? == ClassId::SPACE;
        let after_space = if skips_space { Pos::before(taken.at.token + 1) } else { taken.at };

        self.environments.load(self.chart.item(from).environment);
        for op in &output.ops {
            if !self.run_op(op, taken, after_space, scope, written)? {
                return Ok(None);
            }
        }
        Ok(Some(self.environments.save()))
    }

    /// Whether the path goes on.
    fn run_op(
        &mut self,
        op: &Op,
        taken: TakenArc,
        after_space: Pos,
        scope: &mut Scope,
        written: &mut Vec<Piece>,
    ) -> Result<bool, Error> {
        match *op {
            Op::Text(ref text) => self.write_text(text, written),
            Op::Value(variable) => match self.value(variable).as_deref() {
                // To Unitex, an input variable around nothing has its end before its start, and so no value.
                Some(&[piece]) if is_empty_copy(piece) => return self.outputs.tolerates_undefined(variable),
                Some(value) => self.write(value, written),
                None => return self.outputs.tolerates_undefined(variable),
            },
            Op::Field(variable, ref field) => {
                let Some(text) = self.environments.entry(variable).and_then(|entry| field_of(entry, field)) else {
                    return self.outputs.tolerates_undefined(variable);
                };
                if matches!(field, Field::Inflected | Field::Lemma) && text.contains(ENTRY_SEPARATORS) {
                    let piece = Piece::Escapable(self.strings.intern(&text));
                    self.write(&[piece], written);
                } else {
                    self.write_text(&text, written);
                }
            }
            Op::Recased(variable, case) => {
                let Some(value) = self.value(variable) else { return self.outputs.tolerates_undefined(variable) };
                self.write_recased(&value, case, scope, written);
            }
            Op::Row(row) => written.push(Piece::Row(row)),

            Op::OpenInput(variable) => self.environments.bind(Binding::Start(variable, after_space)),
            Op::CloseInput(variable) => self.environments.bind(Binding::End(variable, taken.at)),
            Op::OpenOutput(variable) => {
                self.environments.bind(Binding::Capturing(variable));
                self.environments.bind(Binding::Captured(variable, CaptureId::EMPTY));
            }
            Op::CloseOutput(variable) => {
                self.environments.unbind(BindingKey::Capturing(variable));
            }
            Op::SetEntry(variable) => {
                if let Some(entry) = taken.entry {
                    self.environments.bind(Binding::Entry(variable, entry));
                }
            }
            Op::LeaveZone(exit) => self.environments.bind(Binding::SpanExit(exit)),

            Op::AfterZone(exit) => {
                return Ok(self.environments.unbind(BindingKey::SpanExit) == Some(Binding::SpanExit(exit)));
            }
            Op::IsSet { variable, negated } => return Ok(self.is_set(variable) != negated),
            Op::Compare { variable, ref with, relation, negated } => {
                return Ok(self.compare(variable, relation, with, scope)?.is_some_and(|holds| holds != negated));
            }
            Op::HasCode(variable, ref code) => {
                return match self.environments.entry(variable) {
                    Some(entry) => Ok(Codes::new(&entry.codes).semantic().any(|own| own == *code)),
                    None => self.outputs.tolerates_undefined(variable),
                };
            }

            // The recognizer takes the weight from the decoded output, and graphs have no rewriting steps.
            Op::Weight(_) | Op::Rewrite(_) => {}
        }
        Ok(true)
    }

    /// Writes to every output variable that is being filled, or else to the output of the match.
    fn write(&mut self, pieces: &[Piece], written: &mut Vec<Piece>) {
        if !self.environments.capture(pieces) {
            written.extend_from_slice(pieces);
        }
    }

    /// Empty text makes no piece, so that it cannot tell two outputs apart.
    fn write_text(&mut self, text: &str, written: &mut Vec<Piece>) {
        let id = self.strings.intern(text);
        if id != StringId::EMPTY {
            self.write(&[Piece::Text(id)], written);
        }
    }

    /// Writes `value` in another case. Its pieces are joined, but for those that must be [`Piece::Escapable`].
    fn write_recased(&mut self, value: &[Piece], mut case: Case, scope: &mut Scope, written: &mut Vec<Piece>) {
        let mut joined = String::new();
        for &piece in value {
            let text = recased(&self.to_text(&[piece], scope), case);
            if case == Case::FirstUpper && !text.is_empty() {
                case = Case::Lower;
            }
            if matches!(piece, Piece::Text(_)) || !text.contains(ENTRY_SEPARATORS) {
                joined.push_str(&text);
            } else {
                self.write_text(&joined, written);
                joined.clear();
                let escapable = Piece::Escapable(self.strings.intern(&text));
                self.write(&[escapable], written);
            }
        }
        self.write_text(&joined, written);
    }

    /// The value of an input or output variable.
    fn value(&self, variable: Variable) -> Option<Vec<Piece>> {
        match self.environments.value(variable) {
            None if self.outputs.is_output_variable(variable) => Some(Vec::new()),
            value => value,
        }
    }

    fn is_set(&self, variable: Variable) -> bool {
        let value = self.environments.value(variable).unwrap_or_default();
        value.into_iter().any(|piece| !is_empty_copy(piece)) || self.environments.entry(variable).is_some()
    }

    /// Whether the relation holds; `None` if a variable has no value.
    ///
    /// There is no neutral answer to a comparison, so that stops the path even where such errors are ignored.
    fn compare(
        &self,
        variable: Variable,
        relation: Relation,
        with: &Operand,
        scope: &mut Scope,
    ) -> Result<Option<bool>, Error> {
        let Some(left) = self.comparand(variable, scope)? else { return Ok(None) };
        let right = match with {
            Operand::Text(text) => Cow::from(text),
            Operand::Variable(other) => match self.comparand(*other, scope)? {
                Some(text) => Cow::from(text),
                None => return Ok(None),
            },
        };
        Ok(Some(match relation {
            Relation::Equal => left == right,
            Relation::EqualIgnoringCase => left.to_lowercase() == right.to_lowercase(),
            Relation::Substring => !right.is_empty() && left.contains(&*right),
        }))
    }

    /// The value of a variable of any kind, as comparisons see it.
    fn comparand(&self, variable: Variable, scope: &mut Scope) -> Result<Option<String>, Error> {
        if let Some(value) = self.value(variable) {
            return Ok(Some(self.to_text(&value, scope)));
        }
        if let Some(entry) = self.environments.entry(variable) {
            return Ok(Some(entry.form.to_string()));
        }
        self.outputs.tolerates_undefined(variable)?;
        Ok(None)
    }

    fn to_text(&self, pieces: &[Piece], scope: &mut Scope) -> String {
        let mut text = String::new();
        for &piece in pieces {
            match piece {
                Piece::Text(id) | Piece::Escapable(id) => text.push_str(self.strings.get(id)),
                Piece::Copy(from, to) => scope.write_text(from, to, &mut text),
                Piece::InsertAt(_) | Piece::LeftContextEnd | Piece::Row(_) => {}
            }
        }
        text
    }
}

fn is_empty_copy(piece: Piece) -> bool {
    matches!(piece, Piece::Copy(from, to) if from == to)
}

/// As in Unitex, a letter stays one letter: `ß` does not become `SS`.
fn recased(text: &str, case: Case) -> String {
    let mut out = String::with_capacity(text.len());
    for (index, c) in text.chars().enumerate() {
        let is_capital = case == Case::Upper || (case == Case::FirstUpper && index == 0);
        if !is_capital {
            out.extend(c.to_lowercase().take(1));
        } else if c.to_uppercase().len() == 1 {
            out.extend(c.to_uppercase());
        } else {
            out.push(c);
        }
    }
    out
}

fn field_of(entry: &Entry, field: &Field) -> Option<String> {
    let codes = Codes::new(&entry.codes);
    match field {
        Field::Inflected => Some(entry.form.to_string()),
        Field::Lemma => Some(entry.lemma.to_string()),
        Field::Code => Some(dela::unescape(&entry.codes).into_owned()),
        Field::Category => codes.semantic().next().map(Cow::into_owned),
        Field::Semantic => Some(codes.semantic().skip(1).collect::<Vec<_>>().join("+")),
        Field::Inflections => Some(codes.inflections().collect::<Vec<_>>().join(":")),
        Field::Attribute(name) => codes.semantic().find_map(|code| {
            let value = code.strip_prefix(name.as_str())?.strip_prefix('=')?;
            Some(value.to_owned())
        }),
    }
}
