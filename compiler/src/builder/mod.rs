//! The library's entry point: name the sources, get an image.

mod built;
mod compile;

use std::path::PathBuf;

use grammarc_formats::audit;
use grammarc_formats::encoding::Encoding;
use grammarc_formats::guard::contain;
use grammarc_formats::image::Image;

pub use self::built::Built;
use crate::diagnostic::{Diagnostic, Diagnostics, Severity};
use crate::read::table::TableOptions;
use crate::settings::Settings;
use crate::sources::Sources;

#[derive(Clone, Debug)]
enum Grammar {
    File(PathBuf),
    Pattern(String),
}

/// The sources and options of one image. Each method matches a flag of `grammarc build`.
///
/// With no grammar, the result is a language image. With no alphabet, text is read as Unicode means it.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Builder {
    grammar: Option<Grammar>,
    table: Option<PathBuf>,
    table_options: TableOptions,
    language: Option<PathBuf>,
    sources: Sources,
    settings: Settings,
    acceleration: Option<u32>,
    strict: bool,
}

impl Builder {
    pub fn new() -> Self {
        Self::default()
    }

    /// The main graph, a `.grf` or `.fst2` file; a cascade, a `.csc` file; or rules: `.cfg`, `.sdic`, `.tag` or `.rcg`.
    pub fn grammar(mut self, path: impl Into<PathBuf>) -> Self {
        self.grammar = Some(Grammar::File(path.into()));
        self
    }

    /// A Unitex regular expression, in place of a main graph.
    pub fn pattern(mut self, expression: impl Into<String>) -> Self {
        self.grammar = Some(Grammar::Pattern(grammarc_formats::accents::compose(&expression.into()).into()));
        self
    }

    /// A lexicon-grammar table, as delimited text or a workbook. The main graph is then applied to each of its rows.
    pub fn table(mut self, path: impl Into<PathBuf>) -> Self {
        self.table = Some(path.into());
        self
    }

    /// The sheet that holds the table, by its name or its number from 1. By default, the first that is not empty.
    pub fn sheet(mut self, name: impl Into<String>) -> Self {
        self.table_options.sheet = Some(name.into());
        self
    }

    /// The row of the table that names its columns, from 1. By default it is detected.
    pub fn header_row(mut self, row: usize) -> Self {
        self.table_options.header_row = Some(row);
        self
    }

    /// Makes the cells that hold `~`, "not coded", count as `+` and not as `-`.
    pub fn uncoded_as_plus(mut self, yes: bool) -> Self {
        self.table_options.uncoded_as_plus = yes;
        self
    }

    /// An image or a Unitex language folder to start from. Other files replace its own; dictionaries are added.
    pub fn language(mut self, path: impl Into<PathBuf>) -> Self {
        self.language = Some(path.into());
        self
    }

    /// An `Alphabet.txt`.
    pub fn alphabet(mut self, path: impl Into<PathBuf>) -> Self {
        self.sources.alphabet = Some(path.into());
        self
    }

    /// A `Norm.txt`.
    pub fn norm(mut self, path: impl Into<PathBuf>) -> Self {
        self.sources.norm = Some(path.into());
        self
    }

    /// The graph that marks the ends of sentences.
    pub fn sentence(mut self, path: impl Into<PathBuf>) -> Self {
        self.sources.sentence = Some(path.into());
        self
    }

    /// The graph that rewrites the text once sentences are marked.
    pub fn replace(mut self, path: impl Into<PathBuf>) -> Self {
        self.sources.replace = Some(path.into());
        self
    }

    /// Adds a `.dic`, `.bin` or `.bin2` file, or a dictionary graph. A name that ends in `-` or `+` sets the priority.
    pub fn dictionary(mut self, path: impl Into<PathBuf>) -> Self {
        self.sources.dictionaries.push(path.into());
        self
    }

    /// Adds a `.dic`, `.bin` or `.bin2` file for morphological mode.
    pub fn morphological_dictionary(mut self, path: impl Into<PathBuf>) -> Self {
        self.sources.morphological.push(path.into());
        self
    }

    /// The graph that adds paths to text automata.
    pub fn normalization(mut self, path: impl Into<PathBuf>) -> Self {
        self.sources.normalization = Some(path.into());
        self
    }

    /// Keeps in text automata only the paths that have the fewest tokens with no reading.
    pub fn keep_best_paths(mut self, yes: bool) -> Self {
        self.sources.keep_best_paths = yes;
        self
    }

    /// Adds a graph of forbidden sequences: paths that hold one are removed from text automata.
    pub fn constraints(mut self, path: impl Into<PathBuf>) -> Self {
        self.sources.constraints.push(path.into());
        self
    }

    /// Makes each letter a token, as Thai and Chinese need.
    pub fn char_by_char(mut self, yes: bool) -> Self {
        self.sources.char_by_char = yes;
        self
    }

    /// Reads text as Unicode means it, even with an alphabet. With none it is always read so.
    pub fn unicode(mut self, yes: bool) -> Self {
        self.sources.unicode = yes;
        self
    }

    /// The root of `::name` calls.
    pub fn repository(mut self, folder: impl Into<PathBuf>) -> Self {
        self.settings.repository = Some(folder.into());
        self
    }

    /// The root of the calls that start with `:$name:`.
    pub fn named_repository(mut self, name: impl Into<String>, folder: impl Into<PathBuf>) -> Self {
        self.settings.named_repositories.insert(name.into(), folder.into());
        self
    }

    /// Reads `<A-z3>` as `<A~z3>`, as Unitex did before version 2.1.
    pub fn minus_negation(mut self, yes: bool) -> Self {
        self.settings.minus_negation = yes;
        self
    }

    /// The encoding of source files that have no byte-order mark. By default it is detected.
    pub fn encoding(mut self, encoding: &'static Encoding) -> Self {
        self.settings.encoding = Some(encoding);
        self
    }

    /// Composes rules ahead of time, so that transduction takes fewer rounds. It adds at most `budget` transitions.
    pub fn accelerate(mut self, budget: u32) -> Self {
        self.acceleration = Some(budget);
        self
    }

    /// Makes every warning an error.
    pub fn strict(mut self, yes: bool) -> Self {
        self.strict = yes;
        self
    }

    /// Compiles the sources. The same sources give the same bytes, wherever they are.
    ///
    /// # Errors
    ///
    /// Every error found, with the warnings.
    pub fn build(&self) -> Result<Built, Diagnostics> {
        let mut diagnostics = Diagnostics::default();
        let compiled = contain(|| self.compile(&mut diagnostics)).unwrap_or_else(|internal| {
            // A language image may have been altered and given valid checksums.
            let image = self.language.as_deref().filter(|path| path.is_file()).and_then(|path| Image::open(path).ok());
            let is_damaged = image.as_ref().is_some_and(audit::is_damaged);
            Err(if is_damaged { grammarc_formats::Error::Inconsistent } else { internal })
        });
        let bytes = compiled.unwrap_or_else(|error| {
            diagnostics.push(match error {
                grammarc_formats::Error::Internal(_) => Diagnostic::error(error.to_string()),
                _ => Diagnostic {
                    file: self.language.clone(),
                    ..Diagnostic::error(format!("cannot use the language: {error}"))
                },
            });
            None
        });
        if self.strict && diagnostics.iter().next().is_some() {
            let mut errors = Diagnostics::default();
            diagnostics.iter().for_each(|said| errors.push(Diagnostic { severity: Severity::Error, ..said.clone() }));
            return Err(errors);
        }
        match bytes {
            Some(bytes) if !diagnostics.has_errors() => Ok(Built { bytes, warnings: diagnostics }),
            _ => Err(diagnostics),
        }
    }

    /// The errors and warnings of a build, with more warnings: of boxes on no path, and of variables never set.
    ///
    /// A preprocessing graph or a generalization graph is judged as one. A parameterized graph with no table gets only
    /// a [note](Diagnostics::notes).
    pub fn check(mut self) -> Diagnostics {
        self.settings.lints = true;
        self.build().map_or_else(|errors| errors, |built| built.warnings)
    }
}
