//! The library's entry point: name the sources, get an image.

use std::io::{self, Cursor, Write};
use std::path::{Path, PathBuf};

use grammarc_formats::container::{self, FileKind, SectionKind, Writer};
use grammarc_formats::encoding::Encoding;
use grammarc_formats::guard::contain;
use grammarc_formats::image::{Image, Metadata, Program};
use grammarc_formats::label::Test;

use crate::cascade;
use crate::diagnostic::{Diagnostic, Diagnostics, Severity};
use crate::graph::{self, Forms, Purpose, Role, Source};
use crate::language::{self, Sections, Sources};
use crate::provenance;
use crate::read::folder;
use crate::read::table::{self, Table, TableOptions};
use crate::rules::{self, Notation, ranges};
use crate::settings::Settings;

#[derive(Clone, Debug)]
enum Grammar {
    File(PathBuf),
    Pattern(String),
}

/// The sources and options of one image. Each method matches a flag of `grammarc build`.
///
/// With no grammar, the result is a language image. With no language, letters and case are Unicode's.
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

/// A finished image, and the warnings that building it gave.
#[derive(Clone, Debug)]
pub struct Built {
    bytes: Vec<u8>,
    warnings: Diagnostics,
}

impl std::error::Error for Diagnostics {}

impl Built {
    /// The content of the image file.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn warnings(&self) -> &Diagnostics {
        &self.warnings
    }

    /// Creates or replaces the file at `path`. After an error or a kill, the file is as it was.
    ///
    /// One of the image's own source files is never replaced, and neither is a folder or a device.
    pub fn write(&self, path: impl AsRef<Path>) -> io::Result<()> {
        let path = path.as_ref();
        if let Ok(target) = path.canonicalize() {
            if !target.is_file() {
                return Err(io::Error::other("it is not a regular file"));
            }
            if self.warnings.files_read().iter().any(|(file, _)| file.canonicalize().is_ok_and(|file| file == target)) {
                return Err(io::Error::other("it is one of the sources"));
            }
        }
        container::replace_file(path, |out| out.write_all(&self.bytes))
    }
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
        let compiled = if self.language.as_ref().is_some_and(|language| !language.is_dir()) {
            contain(|| self.compile(&mut diagnostics)).flatten()
        } else {
            self.compile(&mut diagnostics)
        };
        let bytes = compiled.unwrap_or_else(|error| {
            let error = Diagnostic::error(format!("cannot use the language: {error}"));
            diagnostics.push(Diagnostic { file: self.language.clone(), ..error });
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

    /// `None` comes with an error, unless there is no table.
    fn read_table(&self, diagnostics: &mut Diagnostics) -> Option<Table> {
        let path = self.table.as_ref()?;
        let is_grf = |graph: &Path| graph.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("grf"));
        if !matches!(&self.grammar, Some(Grammar::File(graph)) if is_grf(graph)) {
            diagnostics.push(Diagnostic::error("a table needs a parameterized graph, as a .grf file").in_file(path));
            return None;
        }
        table::read(path, &self.table_options, self.settings.encoding, diagnostics)
    }

    /// `Err` is a fault of the language image; `None` comes with an error in `diagnostics`, or in a check with a note.
    fn compile(&self, diagnostics: &mut Diagnostics) -> Result<Option<Vec<u8>>, grammarc_formats::Error> {
        let (mut sources, mut settings) = (self.sources.clone(), self.settings.clone());
        let table = self.read_table(diagnostics);
        if table.is_none() && self.table.is_some() {
            return Ok(None);
        }
        let first_of_language = diagnostics.files_read().len();
        let (mut base, mut name) = (None, None);
        for root in settings.repository.iter().chain(settings.named_repositories.values()) {
            if !root.is_dir() {
                diagnostics.push(Diagnostic::error("the repository is not a folder").in_file(root));
            }
        }
        match &self.language {
            Some(path) if path.is_dir() => {
                let folder = folder::read(path, settings.encoding, diagnostics);
                sources = sources.over(folder.sources);
                settings.repository = settings.repository.or(folder.repository);
                name = Some(folder.name);
            }
            Some(path) => base = Some(Image::open(path)?),
            None => {}
        }
        let notation = if let Some(Grammar::File(path)) = &self.grammar { Notation::of(path) } else { None };
        let has_ranges = matches!(&self.grammar, Some(Grammar::File(path)) if ranges::is_grammar(path));
        if has_ranges && self.acceleration.is_some() {
            diagnostics.push(Diagnostic::error("a range concatenation grammar cannot be accelerated"));
        } else if notation.is_none() && self.acceleration.is_some() {
            diagnostics.push(Diagnostic::error("only a file of rules can be accelerated"));
        }
        let compiled = if (notation.is_some() || has_ranges) && self.language.is_none() && sources == Sources::default()
        {
            Some(language::of_spaces())
        } else {
            language::compile(&sources, base.as_ref(), &settings, diagnostics)?
        };
        let Some((mut language, mut sections)) = compiled else {
            return Ok(None);
        };
        language.name = name.unwrap_or(language.name);
        let language_files = first_of_language..diagnostics.files_read().len();
        // Only the grammar's states are recorded, so that the image is the same whether its language came compiled or not.
        diagnostics.tally.states = None;
        let finish = |sections: &Sections, language, program, diagnostics: &Diagnostics| {
            let provenance = provenance::record(base.as_ref(), language_files.clone(), diagnostics);
            assemble(sections, &Metadata { language, program, provenance })
        };
        let source = match &self.grammar {
            None => return Ok(Some(finish(&sections, language, Program::None, diagnostics))),
            Some(Grammar::File(path)) => Source::File(path),
            Some(Grammar::Pattern(expression)) => Source::Pattern(expression),
        };
        let alphabet = language.alphabet();
        let mut options = settings.graph_options(&alphabet, Purpose::Locate);
        options.table = table.as_ref();
        if let Source::File(list) = source
            && cascade::is_list(list)
        {
            let program = cascade::compile(list, &options, &mut sections, diagnostics);
            return Ok(program.map(|program| finish(&sections, language, program, diagnostics)));
        }
        if let (Source::File(path), None) = (source, &table) {
            match Role::of(path, settings.encoding) {
                Some(Role::Template) if settings.lints => {
                    let hint = "name its table with --table, or in a grammar.toml";
                    diagnostics.note("the graph has parameters and no table, so it is not checked".into(), path, hint);
                    return Ok(None);
                }
                Some(Role::Template) => {
                    let message = "the graph seems to have parameters, which are read as plain text";
                    diagnostics.note(message.into(), path, "name its table with --table");
                }
                Some(Role::Generalization) => options.generalizes = settings.lints,
                Some(Role::Preprocessing) if settings.lints => options.purpose = Purpose::Preprocess,
                _ => {}
            }
        }
        if !language.dictionaries.is_empty() && !diagnostics.has_errors() && options.purpose == Purpose::Locate {
            options.inventory = Some(sections.inventory()?);
        }
        if let (Source::File(path), true) = (source, has_ranges) {
            let compiled = ranges::compile(path, &options, language.split_at_spaces, diagnostics);
            let program = compiled.map(|compiled| compiled.store(&mut sections));
            return Ok(program.map(|program| finish(&sections, language, program, diagnostics)));
        }
        if let (Source::File(path), Some(notation)) = (source, notation) {
            let network = rules::compile(path, notation, &options, language.split_at_spaces, diagnostics);
            return Ok(network.map(|network| {
                let budget = self.acceleration.map(|budget| budget as usize);
                let program = rules::store(network, path, budget, &alphabet, &mut sections, diagnostics);
                finish(&sections, language, program, diagnostics)
            }));
        }
        let networks = graph::compile_forms(source, &options, Forms::Parsed, diagnostics);
        Ok(networks.map(|(network, parsed, boxes)| {
            let has_masks = network.labels.iter().any(|label| matches!(label.test, Test::Mask { .. }));
            if has_masks && language.dictionaries.is_empty() && language.morphological.is_none() && !settings.lints {
                let message = "there is no dictionary, so lexical masks match only tags in the text";
                let file = if let Source::File(path) = source { path } else { Path::new("--pattern") };
                diagnostics.note(message.into(), file, "name a language with --lang, or dictionaries with --dict");
            }
            let network = sections.add(SectionKind::Network, network.to_bytes(&alphabet));
            let parsed =
                parsed.map_or(network, |parsed| sections.add(SectionKind::Network, parsed.to_bytes(&alphabet)));
            if let Some(boxes) = boxes {
                sections.add(SectionKind::Boxes, boxes.to_bytes(&alphabet));
            }
            finish(&sections, language, Program::Graph { network, parsed }, diagnostics)
        }))
    }
}

/// The root of `::name` calls that a Unitex language folder sets, if any. A language image does not keep it.
pub(crate) fn repository_of(language: &Path, encoding: Option<&'static Encoding>) -> Option<PathBuf> {
    folder::read(language, encoding, &mut Diagnostics::default()).repository
}

fn assemble(sections: &Sections, metadata: &Metadata) -> Vec<u8> {
    let write = || {
        let mut writer = Writer::new(Cursor::new(Vec::new()), FileKind::Image)?;
        for (kind, content) in &sections.0 {
            writer.add(*kind, content)?;
        }
        writer.finish(metadata)
    };
    write().expect("writing to memory cannot fail").into_inner()
}
