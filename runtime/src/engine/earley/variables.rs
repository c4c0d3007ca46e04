//! Runs the outputs of arcs: what they write, and the variables that they set and test.
//!
//! The values of all variables on a path make one *environment*, which is a number. Two paths that set a variable
//! differently have different environments, and so stay apart in the chart.

use std::cell::OnceCell;
use std::sync::Arc;

use grammarc_formats::dela::{Codes, Entry};
use grammarc_formats::network::{Network, OutputId};
use grammarc_formats::output::{Case, Field, Op, Operand, Relation, Variable};

use super::scope::Scope;
use crate::engine::Settings;
use crate::error::Error;
use crate::options::{OnVariableError, Outputs};
use crate::text::position::Pos;
use crate::util::interner::Interner;

/// 0 is the environment in which nothing is set.
pub type Env = u32;
/// A dictionary entry that a label matched, from 1; 0 is none.
pub type EntryId = u32;

/// What separates the form, the lemma and the codes of a dictionary entry.
const ENTRY_SEPARATORS: [char; 2] = [',', '.'];

/// A part of what is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Piece {
    /// A [`Variables::string`].
    Text(u32),
    /// A [`Variables::string`] that was made from words of the text or of a dictionary, and has a comma or a dot. Where
    /// the output is a dictionary entry, these must be escaped.
    Quoted(u32),
    /// The text between two places: the value of a variable.
    Copy(Pos, Pos),
    /// What follows is inserted here.
    At(Pos),
    /// A left context ends, and what was written before is dropped.
    Restart,
    /// A row of a table ends, and what follows is written at the start of the match.
    Row(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Slot {
    /// The output variable is being filled. These sort first.
    Capturing(Variable),
    Captured(Variable),
    Start(Variable),
    End(Variable),
    Entry(Variable),
    MatchStart,
    /// The exit by which the path has just left a morphological zone.
    ZoneExit,
}

/// An output, decoded.
pub struct Output {
    ops: Vec<Op>,
    /// Whether it only writes text.
    pub plain: bool,
    pub sets_entry: bool,
    /// Whether it opens an input variable, which starts after any space.
    pub opens: bool,
    /// The last weight that it gives, plus one; or 0.
    pub weight: u32,
}

/// Where an arc is taken.
#[derive(Clone, Copy)]
pub struct Site {
    pub at: Pos,
    /// `at`, or the place after the space that is there.
    pub after_space: Pos,
    pub entry: EntryId,
}

pub struct Variables<'m> {
    network: Network<'m>,
    settings: Settings,
    outputs: Vec<Option<Arc<Output>>>,
    /// Values that are no places are kept in [`Pos::token`].
    envs: Interner<(Slot, Pos)>,
    captures: Interner<Piece>,
    entries: Vec<Arc<Entry<'static>>>,
    strings: Interner<u8>,
    /// The same as text, so that it need not be checked each time it is written.
    texts: Vec<Box<str>>,
    /// Whether an output that ends a row of a table was met.
    pub has_rows: bool,
    slots: Vec<(Slot, Pos)>,
    /// The output variables of the whole grammar.
    declared: OnceCell<Vec<Variable>>,
}

impl<'m> Variables<'m> {
    pub fn new(network: Network<'m>, settings: Settings) -> Self {
        Self {
            outputs: vec![None; network.output_count()],
            network,
            settings,
            envs: Interner::with_empty(),
            captures: Interner::with_empty(),
            entries: Vec::new(),
            strings: Interner::with_empty(),
            texts: vec!["".into()],
            has_rows: false,
            slots: Vec::new(),
            declared: OnceCell::new(),
        }
    }

    /// Forgets the environments of the last attempt.
    pub fn reset(&mut self) {
        self.envs.reset();
        self.captures.reset();
        self.entries.clear();
    }

    pub fn memory_usage(&self) -> usize {
        self.envs.memory_usage() + self.captures.memory_usage()
    }

    /// The memory that the strings take, which outlive attempts.
    pub fn text_memory_usage(&self) -> usize {
        2 * self.strings.memory_usage() + size_of_val(&self.texts[..])
    }

    #[inline]
    pub fn string(&self, id: u32) -> &str {
        &self.texts[id as usize]
    }

    fn text_id(&mut self, text: &str) -> u32 {
        let id = self.strings.intern(text.as_bytes());
        self.texts.extend((id as usize == self.texts.len()).then(|| text.into()));
        id
    }

    /// Forgets all strings, which voids every [`Piece`] made so far.
    pub fn forget_strings(&mut self) {
        self.strings = Interner::with_empty();
        self.texts = vec!["".into()];
    }

    /// The piece for `text`, which comes from the text or from a dictionary, not from the graph.
    fn quote(&mut self, text: &str) -> Piece {
        let id = self.text_id(text);
        if text.contains(ENTRY_SEPARATORS) { Piece::Quoted(id) } else { Piece::Text(id) }
    }

    /// The pieces of `value` in another case. They are joined, but for those that must stay [`Piece::Quoted`].
    fn recase(&mut self, value: &[Piece], mut case: Case, scope: &mut Scope) -> Vec<Piece> {
        let mut pieces = Vec::new();
        let mut joined = String::new();
        for &piece in value {
            let mut text = String::new();
            self.append_text(piece, scope, &mut text);
            let text = recased(&text, case);
            if matches!(case, Case::FirstUpper) && !text.is_empty() {
                case = Case::Lower;
            }
            if matches!(piece, Piece::Text(_)) || !text.contains(ENTRY_SEPARATORS) {
                joined.push_str(&text);
            } else {
                pieces.push(Piece::Text(self.text_id(&joined)));
                pieces.push(self.quote(&text));
                joined.clear();
            }
        }
        pieces.push(Piece::Text(self.text_id(&joined)));
        pieces
    }

    /// The output, less the steps that the settings turn off.
    #[inline]
    pub fn output(&mut self, id: OutputId) -> Result<&Arc<Output>, Error> {
        match &mut self.outputs[id as usize] {
            Some(output) => Ok(output),
            slot => {
                let mut ops = self.network.output(id)?;
                if self.settings.outputs == Outputs::Ignore {
                    ops.retain(|op| match op {
                        Op::OpenInput(_) | Op::CloseInput(_) => self.settings.variables,
                        _ => matches!(op, Op::LeaveZone(_) | Op::AfterZone(_)),
                    });
                }
                self.has_rows |= matches!(ops[..], [Op::Row(_), ..]);
                let weight = |op: &Op| if let Op::Weight(weight) = op { Some(weight.saturating_add(1)) } else { None };
                Ok(slot.insert(Arc::new(Output {
                    plain: ops.iter().all(|op| matches!(op, Op::Text(_) | Op::Weight(_) | Op::Row(_))),
                    sets_entry: ops.iter().any(|op| matches!(op, Op::SetEntry(_))),
                    opens: ops.iter().any(|op| matches!(op, Op::OpenInput(_))),
                    weight: ops.iter().rev().find_map(weight).unwrap_or(0),
                    ops,
                })))
            }
        }
    }

    pub fn entry_id(&mut self, entry: &Arc<Entry<'static>>) -> EntryId {
        let known =
            self.entries.iter().rev().take(64).position(|known| known == entry).map(|back| self.entries.len() - back);
        known.unwrap_or_else(|| {
            self.entries.push(entry.clone());
            self.entries.len()
        }) as EntryId
    }

    /// Whether outputs go into a variable instead of the text.
    #[inline]
    pub fn is_capturing(&self, env: Env) -> bool {
        env != 0 && matches!(self.envs.get(env), [(Slot::Capturing(_), _), ..])
    }

    /// Where the match starts, if a left context moved that.
    pub fn match_start(&self, env: Env) -> Option<Pos> {
        get(self.envs.get(env), Slot::MatchStart)
    }

    pub fn with_match_start(&mut self, env: Env, start: Pos) -> Env {
        self.load(env);
        self.set(Slot::MatchStart, start);
        self.envs.intern(&self.slots)
    }

    /// The environment after a right context, which began with `before` and ended with `inside`.
    ///
    /// Outputs are ignored there, so output variables are as they were before. Other variables keep their new values.
    pub fn after_context(&mut self, before: Env, inside: Env) -> Env {
        let is_output = |slot: Slot| matches!(slot, Slot::Capturing(_) | Slot::Captured(_));
        self.slots.clear();
        self.slots.extend(self.envs.get(before).iter().filter(|(slot, _)| is_output(*slot)));
        self.slots.extend(self.envs.get(inside).iter().filter(|(slot, _)| !is_output(*slot)));
        self.envs.intern(&self.slots)
    }

    /// The input and output variables that have a value in `env`.
    pub fn values(&self, env: Env) -> impl Iterator<Item = (Variable, Vec<Piece>)> {
        let slots = self.envs.get(env);
        slots.iter().filter_map(move |&(slot, _)| match slot {
            Slot::Start(variable) | Slot::Captured(variable) => Some((variable, self.value(slots, variable)?)),
            _ => None,
        })
    }

    /// Runs `output`, and appends what it writes to `written`. `None` means that the path fails.
    pub fn run(
        &mut self,
        output: &Output,
        env: Env,
        site: Site,
        scope: &mut Scope,
        written: &mut Vec<Piece>,
    ) -> Result<Option<Env>, Error> {
        self.load(env);
        for op in &output.ops {
            let passes = match *op {
                Op::Text(ref text) => {
                    let piece = Piece::Text(self.text_id(text));
                    self.write(&[piece], written)
                }
                Op::Value(variable) => match self.value(&self.slots, variable).as_deref() {
                    // An input variable around nothing has its end before its start.
                    Some([Piece::Copy(from, to)]) if from == to => self.undefined(variable)?,
                    Some(value) => self.write(value, written),
                    None if self.is_declared(variable) => true,
                    None => self.undefined(variable)?,
                },
                Op::Field(variable, ref field) => match self.entry(variable).and_then(|entry| field_of(entry, field)) {
                    Some(text) => {
                        let piece = match field {
                            Field::Inflected | Field::Lemma => self.quote(&text),
                            _ => Piece::Text(self.text_id(&text)),
                        };
                        self.write(&[piece], written)
                    }
                    None => self.undefined(variable)?,
                },
                Op::Recased(variable, case) => match self.pieces_of(variable) {
                    Some(value) => {
                        let pieces = self.recase(&value, case, scope);
                        self.write(&pieces, written)
                    }
                    None => self.undefined(variable)?,
                },
                Op::OpenInput(variable) => self.set(Slot::Start(variable), site.after_space),
                Op::CloseInput(variable) => self.set(Slot::End(variable), site.at),
                Op::OpenOutput(variable) => {
                    self.set(Slot::Capturing(variable), Pos::default())
                        && self.set(Slot::Captured(variable), Pos::default())
                }
                Op::CloseOutput(variable) => {
                    self.slots.retain(|&(slot, _)| slot != Slot::Capturing(variable));
                    true
                }
                Op::SetEntry(variable) => site.entry == 0 || self.set(Slot::Entry(variable), Pos::before(site.entry)),
                Op::IsSet { variable, negated } => {
                    let filled = |piece: &Piece| !matches!(piece, Piece::Copy(from, to) if from == to);
                    let set = self.value(&self.slots, variable).is_some_and(|value| value.iter().any(filled));
                    (set || self.entry(variable).is_some()) != negated
                }
                Op::Compare { variable, ref with, relation, negated } => {
                    let right = match with {
                        Operand::Text(text) => Ok(text.clone()),
                        Operand::Variable(other) => self.spell(*other, scope).ok_or(*other),
                    };
                    match (self.spell(variable, scope).ok_or(variable), right) {
                        (Ok(left), Ok(right)) => holds(relation, &left, &right) != negated,
                        // There is no neutral answer to a comparison, so even `ignore` stops the path.
                        (Err(unset), _) | (_, Err(unset)) => self.undefined(unset).map(|_| false)?,
                    }
                }
                Op::HasCode(variable, ref code) => match self.entry(variable) {
                    Some(entry) => Codes::new(&entry.codes).semantic().any(|own| own == *code),
                    None => self.undefined(variable)?,
                },
                Op::Row(row) => {
                    written.push(Piece::Row(row));
                    true
                }
                Op::LeaveZone(exit) => self.set(Slot::ZoneExit, Pos::before(exit)),
                Op::AfterZone(exit) => {
                    let taken = get(&self.slots, Slot::ZoneExit);
                    self.slots.retain(|&(slot, _)| slot != Slot::ZoneExit);
                    taken == Some(Pos::before(exit))
                }
                Op::Weight(_) | Op::Rewrite(_) => true,
            };
            if !passes {
                return Ok(None);
            }
        }
        Ok(Some(self.envs.intern(&self.slots)))
    }

    fn load(&mut self, env: Env) {
        self.slots.clear();
        self.slots.extend_from_slice(self.envs.get(env));
    }

    /// Always true, as a step that cannot fail.
    fn set(&mut self, slot: Slot, value: Pos) -> bool {
        match self.slots.binary_search_by_key(&slot, |entry| entry.0) {
            Ok(index) => self.slots[index].1 = value,
            Err(index) => self.slots.insert(index, (slot, value)),
        }
        true
    }

    /// Writes to every output variable that is being filled, or else to the text. Always true.
    fn write(&mut self, pieces: &[Piece], written: &mut Vec<Piece>) -> bool {
        let pieces = pieces.iter().copied().filter(|&piece| piece != Piece::Text(0));
        let mut open = 0;
        while let Some(&(Slot::Capturing(variable), _)) = self.slots.get(open) {
            let before = get(&self.slots, Slot::Captured(variable)).unwrap_or_default().token;
            let after: Vec<Piece> = self.captures.get(before).iter().copied().chain(pieces.clone()).collect();
            let after = self.captures.intern(&after);
            self.set(Slot::Captured(variable), Pos::before(after));
            open += 1;
        }
        if open == 0 {
            written.extend(pieces);
        }
        true
    }

    fn value(&self, slots: &[(Slot, Pos)], variable: Variable) -> Option<Vec<Piece>> {
        match (get(slots, Slot::Start(variable)), get(slots, Slot::End(variable))) {
            (Some(start), Some(end)) if start <= end => Some(vec![Piece::Copy(start, end)]),
            _ => get(slots, Slot::Captured(variable)).map(|id| self.captures.get(id.token).to_vec()),
        }
    }

    fn entry(&self, variable: Variable) -> Option<&Entry<'static>> {
        get(&self.slots, Slot::Entry(variable)).map(|id| &*self.entries[id.token as usize - 1])
    }

    /// The value of a variable of any kind, as comparisons see it.
    fn spell(&self, variable: Variable, scope: &mut Scope) -> Option<String> {
        self.text_of(variable, scope).or_else(|| self.entry(variable).map(|entry| entry.form.to_string()))
    }

    /// The value of an input or output variable.
    fn text_of(&self, variable: Variable, scope: &mut Scope) -> Option<String> {
        let mut text = String::new();
        for piece in self.pieces_of(variable)? {
            self.append_text(piece, scope, &mut text);
        }
        Some(text)
    }

    /// The same as pieces.
    fn pieces_of(&self, variable: Variable) -> Option<Vec<Piece>> {
        self.value(&self.slots, variable).or_else(|| self.is_declared(variable).then(Vec::new))
    }

    fn append_text(&self, piece: Piece, scope: &mut Scope, out: &mut String) {
        match piece {
            Piece::Text(id) | Piece::Quoted(id) => out.push_str(self.string(id)),
            Piece::Copy(from, to) => scope.text(from, to, out),
            Piece::At(_) | Piece::Restart | Piece::Row(_) => {}
        }
    }

    /// Whether some box opens `variable` as an output variable. It is then empty, not undefined, on any other path.
    fn is_declared(&self, variable: Variable) -> bool {
        let declared = self.declared.get_or_init(|| {
            let ops = (0..self.outputs.len() as OutputId).filter_map(|id| self.network.output(id).ok()).flatten();
            ops.filter_map(|op| if let Op::OpenOutput(variable) = op { Some(variable) } else { None }).collect()
        });
        declared.contains(&variable)
    }

    /// Whether the path goes on after it used a variable that has no value.
    fn undefined(&self, variable: Variable) -> Result<bool, Error> {
        match self.settings.on_variable_error {
            OnVariableError::Ignore => Ok(true),
            OnVariableError::Backtrack => Ok(false),
            OnVariableError::Exit => {
                Err(Error::grammar(format!("the variable ${}$ has no value", self.network.variable_name(variable))))
            }
        }
    }
}

fn get(slots: &[(Slot, Pos)], slot: Slot) -> Option<Pos> {
    slots.iter().find(|entry| entry.0 == slot).map(|entry| entry.1)
}

fn holds(relation: Relation, left: &str, right: &str) -> bool {
    match relation {
        Relation::Equal => left == right,
        Relation::EqualIgnoringCase => left.to_lowercase() == right.to_lowercase(),
        Relation::Substring => !right.is_empty() && left.contains(right),
    }
}

/// As in Unitex, a letter stays one letter: `ß` does not become `SS`.
fn recased(text: &str, case: Case) -> String {
    let recase = |(index, c): (usize, char)| match (case, index) {
        (Case::Upper, _) | (Case::FirstUpper, 0) if c.to_uppercase().len() > 1 => Some(c),
        (Case::Upper, _) | (Case::FirstUpper, 0) => c.to_uppercase().next(),
        _ => c.to_lowercase().next(),
    };
    text.chars().enumerate().filter_map(recase).collect()
}

fn field_of(entry: &Entry, field: &Field) -> Option<String> {
    let codes = Codes::new(&entry.codes);
    let join =
        |parts: &mut dyn Iterator<Item = std::borrow::Cow<str>>, separator| parts.collect::<Vec<_>>().join(separator);
    Some(match field {
        Field::Inflected => entry.form.to_string(),
        Field::Lemma => entry.lemma.to_string(),
        Field::Code => grammarc_formats::dela::unescape(&entry.codes).into_owned(),
        Field::Category => codes.semantic().next()?.into_owned(),
        Field::Semantic => join(&mut codes.semantic().skip(1), "+"),
        Field::Inflections => join(&mut codes.inflections(), ":"),
        Field::Attribute(name) => {
            codes.semantic().find_map(|code| Some(code.strip_prefix(name.as_str())?.strip_prefix('=')?.to_owned()))?
        }
    })
}
