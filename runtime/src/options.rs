//! What a caller may choose, as plain data.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use encoding_rs::Encoding;
use grammarc_formats::image::Selection;

use crate::message::Warning;
use crate::util::meter::Meter;

/// What becomes of a grammar's outputs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Outputs {
    /// Outputs, weights and tests on variables have no effect.
    #[default]
    Ignore,
    /// Outputs are inserted into the matched text.
    Merge,
    /// Outputs take the place of the matched text.
    Replace,
}

/// What to do when an output names a variable that has no value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum OnVariableError {
    /// The variable counts as empty.
    #[default]
    Ignore,
    /// The path fails.
    Backtrack,
    /// The run fails.
    Exit,
}

/// Which of the matches that contain each other are kept.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum Matches {
    /// Those that no other contains.
    #[default]
    Longest,
    /// Those that contain no other.
    Shortest,
    All,
}

/// How a grammar is applied.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Search {
    pub matches: Matches,
    pub outputs: Outputs,
    pub on_variable_error: OnVariableError,
    /// Whether the grammar matches on the automaton of each sentence. It always does if the image has constraints,
    /// or was built to normalize or prune automata.
    pub lattice: bool,
    /// Whether each line is a sentence; this implies `lattice`.
    pub lines: bool,
}

impl Matches {
    pub(crate) fn selection(self) -> Selection {
        match self {
            Self::Longest => Selection::Longest,
            Self::Shortest => Selection::Shortest,
            Self::All => Selection::All,
        }
    }
}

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

/// How to parse.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parsing {
    pub algorithm: Algorithm,
    /// Whether each line is a sentence.
    pub lines: bool,
    /// The most analyses to list for one sentence.
    pub limit: usize,
    /// Whether to list only an analysis of the greatest weight.
    pub best: bool,
    /// The most rounds of transduction for one sentence. `None` allows 50, and 10 more for each token.
    pub max_rounds: Option<u32>,
    /// The most items in the chart of one sentence, for a range concatenation grammar.
    pub max_items: u32,
}

impl Default for Parsing {
    fn default() -> Self {
        Self {
            algorithm: Algorithm::default(),
            lines: false,
            limit: 10,
            best: false,
            max_rounds: None,
            max_items: 2_000_000,
        }
    }
}

/// What becomes of bytes that the encoding of a text does not allow.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum OnInvalid {
    /// The document fails there.
    #[default]
    Error,
    /// They become U+FFFD, with a warning. Offsets still count the bytes of the file.
    Replace,
}

/// How a corpus is read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RunOptions {
    /// 0 is one for each processor.
    pub threads: usize,
    /// The size of the pieces that threads take, in bytes. It never changes a result.
    pub chunk_size: usize,
    /// The encoding of files that have no byte-order mark; `None` detects it.
    pub encoding: Option<&'static Encoding>,
    /// What becomes of bytes that the encoding of a file does not allow. A `&str` has none.
    pub on_invalid: OnInvalid,
    /// Whether texts may have lexical tags and marks such as `{S}`. If not, all their braces are plain text.
    pub tags: bool,
    pub(crate) layout: RecordLayout,
    pub(crate) meter: Option<Arc<Meter>>,
    pub(crate) memory: MemoryLimits,
    pub(crate) on_warning: Option<WarningHandler>,
}

impl RunOptions {
    /// Has `handler` called with each warning, in the order of the corpus, on any thread. Without one they are dropped.
    pub fn on_warning(&mut self, handler: impl Fn(&Warning) + Send + Sync + 'static) {
        self.on_warning = Some(WarningHandler(Arc::new(AssertUnwindSafe(Box::new(handler)))));
    }
}

/// A panic in it ends the run with an error, so nothing sees what it left half done.
#[derive(Clone)]
pub struct WarningHandler(Arc<AssertUnwindSafe<Box<HandleWarning>>>);

type HandleWarning = dyn Fn(&Warning) + Send + Sync;

impl WarningHandler {
    pub fn handle(&self, warning: &Warning) {
        (self.0.0)(warning);
    }
}

impl fmt::Debug for WarningHandler {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("WarningHandler")
    }
}

/// In bytes. They never change a result, and only tests depart from the defaults.
#[derive(Clone, Copy, Debug)]
pub struct MemoryLimits {
    /// All that one thread caches by token type.
    pub token_types: usize,
    /// The tokens that a pass leaves for the next. More go to a temporary file.
    pub spool: usize,
}

impl Default for MemoryLimits {
    fn default() -> Self {
        Self { token_types: 80 << 20, spool: 8 << 20 }
    }
}

impl Default for RunOptions {
    fn default() -> Self {
        Self {
            threads: 0,
            chunk_size: 1 << 16,
            encoding: None,
            on_invalid: OnInvalid::default(),
            tags: true,
            layout: RecordLayout::default(),
            meter: None,
            memory: MemoryLimits::default(),
            on_warning: None,
        }
    }
}

/// Which files are JSON Lines, and which fields of a line count.
#[derive(Clone, Debug)]
pub struct RecordLayout {
    /// Whether all are, whatever their names.
    pub always: bool,
    pub text: String,
    pub id: String,
    /// Whether each document comes with the rest of its line, for an operation that writes the line again.
    pub keeps_frames: bool,
}

impl Default for RecordLayout {
    fn default() -> Self {
        Self { always: false, text: "text".into(), id: "id".into(), keeps_frames: false }
    }
}

/// The former name of [`RunOptions`].
#[deprecated(note = "renamed to `RunOptions`")]
pub type Reading = RunOptions;
