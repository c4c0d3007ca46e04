//! The values of variables during one attempt.
//!
//! The values of all variables on a path make one *environment*, which is interned. Two paths that set a variable
//! differently have different environments, and so stay apart in the chart.

use std::sync::Arc;

use grammarc_formats::dela::Entry;
use grammarc_formats::output::Variable;

use super::outputs::Piece;
use crate::engine::memory::allocated;
use crate::text::position::Pos;
use crate::util::id::{define_id, define_niche_id};
use crate::util::interner::Interner;

/// How many of the latest entries are searched for one that is kept again. A repeat that is missed only costs items.
const RECENT_ENTRIES: usize = 64;

define_id! {
    pub struct EnvironmentId;
}

impl EnvironmentId {
    /// The environment in which nothing is set.
    pub const EMPTY: Self = Self(0);
}

define_niche_id! {
    /// A dictionary entry that a label matched.
    pub struct EntryId;
}

define_id! {
    /// The pieces that an output variable holds.
    pub struct CaptureId;
}

impl CaptureId {
    pub const EMPTY: Self = Self(0);
}

/// One fact of an environment. One name may serve an input, an output and an entry variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binding {
    /// An output variable is being filled.
    Capturing(Variable),
    /// What an output variable holds.
    Captured(Variable, CaptureId),
    /// Where an input variable starts.
    Start(Variable, Pos),
    End(Variable, Pos),
    Entry(Variable, EntryId),
    /// Where a left context has put the start of the match.
    MatchStart(Pos),
    /// The exit by which the path has just left a morphological span.
    SpanExit(u32),
}

/// A [`Binding`] less its value. An environment has at most one binding for each, in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum BindingKey {
    Capturing(Variable),
    Captured(Variable),
    Start(Variable),
    End(Variable),
    Entry(Variable),
    MatchStart,
    SpanExit,
}

impl Binding {
    pub fn key(self) -> BindingKey {
        match self {
            Self::Capturing(variable) => BindingKey::Capturing(variable),
            Self::Captured(variable, _) => BindingKey::Captured(variable),
            Self::Start(variable, _) => BindingKey::Start(variable),
            Self::End(variable, _) => BindingKey::End(variable),
            Self::Entry(variable, _) => BindingKey::Entry(variable),
            Self::MatchStart(_) => BindingKey::MatchStart,
            Self::SpanExit(_) => BindingKey::SpanExit,
        }
    }

    fn is_of_output_variable(self) -> bool {
        matches!(self, Self::Capturing(_) | Self::Captured(..))
    }
}

fn find(bindings: &[Binding], key: BindingKey) -> Option<Binding> {
    bindings.iter().copied().find(|binding| binding.key() == key)
}

/// The environments of one attempt.
///
/// An environment never changes. To derive one from another, [load](Self::load) it as the *current* one, change
/// that, and [save](Self::save) it.
pub struct Environments {
    saved: Interner<Binding>,
    captures: Interner<Piece>,
    entries: Vec<Arc<Entry<'static>>>,
    current: Vec<Binding>,
}

impl Default for Environments {
    fn default() -> Self {
        Self {
            saved: Interner::with_empty(),
            captures: Interner::with_empty(),
            entries: Vec::new(),
            current: Vec::new(),
        }
    }
}

impl Environments {
    pub fn clear(&mut self) {
        self.saved.reset();
        self.captures.reset();
        self.entries.clear();
    }

    pub fn memory_usage(&self) -> usize {
        self.saved.memory_usage() + self.captures.memory_usage()
    }

    /// Roughly the bytes that it holds on to, used or not.
    pub fn allocated(&self) -> usize {
        self.saved.allocated() + self.captures.allocated() + allocated(&self.entries)
    }

    pub fn entry_id(&mut self, entry: &Arc<Entry<'static>>) -> EntryId {
        let oldest = self.entries.len().saturating_sub(RECENT_ENTRIES);
        if let Some(offset) = self.entries[oldest..].iter().rposition(|known| known == entry) {
            return EntryId::new(oldest + offset);
        }
        self.entries.push(entry.clone());
        EntryId::new(self.entries.len() - 1)
    }

    #[inline]
    pub fn bindings(&self, environment: EnvironmentId) -> &[Binding] {
        self.saved.get(environment.0)
    }

    /// Whether outputs go into a variable instead of the text.
    #[inline]
    pub fn is_capturing(&self, environment: EnvironmentId) -> bool {
        environment != EnvironmentId::EMPTY && matches!(self.bindings(environment), [Binding::Capturing(_), ..])
    }

    /// The token at which a match that ends with `environment` starts. Only a left context makes that more than 0.
    pub fn match_start(&self, environment: EnvironmentId) -> u32 {
        match find(self.bindings(environment), BindingKey::MatchStart) {
            Some(Binding::MatchStart(start)) => start.token,
            _ => 0,
        }
    }

    pub fn with_match_start(&mut self, environment: EnvironmentId, start: Pos) -> EnvironmentId {
        self.load(environment);
        self.bind(Binding::MatchStart(start));
        self.save()
    }

    /// The environment after a right context, which began with `before` and ended with `inside`.
    ///
    /// Outputs are ignored there, so output variables are as they were before. Other variables keep their new values.
    pub fn after_context(&mut self, before: EnvironmentId, inside: EnvironmentId) -> EnvironmentId {
        self.current.clear();
        self.current.extend(self.saved.get(before.0).iter().filter(|binding| binding.is_of_output_variable()));
        self.current.extend(self.saved.get(inside.0).iter().filter(|binding| !binding.is_of_output_variable()));
        self.save()
    }

    /// The input and output variables that have a value in `environment`.
    pub fn values(&self, environment: EnvironmentId) -> impl Iterator<Item = (Variable, Vec<Piece>)> {
        let bindings = self.bindings(environment);
        bindings.iter().filter_map(move |&binding| match binding {
            Binding::Start(variable, _) | Binding::Captured(variable, _) => {
                Some((variable, self.value_in(bindings, variable)?))
            }
            _ => None,
        })
    }

    fn value_in(&self, bindings: &[Binding], variable: Variable) -> Option<Vec<Piece>> {
        if let Some(Binding::Start(_, start)) = find(bindings, BindingKey::Start(variable))
            && let Some(Binding::End(_, end)) = find(bindings, BindingKey::End(variable))
            && start <= end
        {
            return Some(vec![Piece::Copy(start, end)]);
        }
        self.captured_in(bindings, variable).map(<[Piece]>::to_vec)
    }

    fn captured_in(&self, bindings: &[Binding], variable: Variable) -> Option<&[Piece]> {
        match find(bindings, BindingKey::Captured(variable)) {
            Some(Binding::Captured(_, capture)) => Some(self.captures.get(capture.0)),
            _ => None,
        }
    }
}

/// The current environment.
impl Environments {
    pub fn load(&mut self, environment: EnvironmentId) {
        self.current.clear();
        self.current.extend_from_slice(self.saved.get(environment.0));
    }

    pub fn save(&mut self) -> EnvironmentId {
        debug_assert!(self.current.is_sorted_by(|a, b| a.key() < b.key()), "equal environments must be equal slices");
        EnvironmentId(self.saved.intern(&self.current))
    }

    /// Adds `binding`, in place of any other with its key.
    pub fn bind(&mut self, binding: Binding) {
        match self.current.binary_search_by_key(&binding.key(), |known| known.key()) {
            Ok(index) => self.current[index] = binding,
            Err(index) => self.current.insert(index, binding),
        }
    }

    /// Removes the binding with this key, and returns it.
    pub fn unbind(&mut self, key: BindingKey) -> Option<Binding> {
        let index = self.current.iter().position(|binding| binding.key() == key)?;
        Some(self.current.remove(index))
    }

    /// The value of an input or output variable.
    pub fn value(&self, variable: Variable) -> Option<Vec<Piece>> {
        self.value_in(&self.current, variable)
    }

    /// The value of an entry variable.
    pub fn entry(&self, variable: Variable) -> Option<&Entry<'static>> {
        match find(&self.current, BindingKey::Entry(variable)) {
            Some(Binding::Entry(_, entry)) => Some(&self.entries[entry]),
            _ => None,
        }
    }

    /// Appends `pieces` to every output variable that is being filled. False if there is none.
    pub fn capture(&mut self, pieces: &[Piece]) -> bool {
        // `Capturing` bindings sort first, so binding a `Captured` does not move them.
        let mut count = 0;
        while let Some(&Binding::Capturing(variable)) = self.current.get(count) {
            let before = self.captured_in(&self.current, variable).unwrap_or_default();
            let after = [before, pieces].concat();
            let capture = CaptureId(self.captures.intern(&after));
            self.bind(Binding::Captured(variable, capture));
            count += 1;
        }
        count > 0
    }
}
