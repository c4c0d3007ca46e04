//! The course of a build: the table, the language, the grammar, and then the image.

mod folder_extras;
mod usable_parts;

use std::path::Path;

use grammarc_formats::Error;
use grammarc_formats::encoding::Encoding;
use grammarc_formats::image::{FullLanguage, Image, Metadata, Program};
use grammarc_formats::label::Test;

use super::{Builder, Grammar};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::files::has_extension;
use crate::graph::{self, Forms, Options, PATTERN_FILE, Purpose, Role, Source};
use crate::read::table::{self, Table};
use crate::read::{csc, folder};
use crate::rules::{self, Notation, ranges};
use crate::sections::Sections;
use crate::sources::Sources;
use crate::{cascade, language, provenance};

/// What a grammar is, as its extension tells; or else its content.
#[derive(Clone, Copy)]
enum Kind<'a> {
    Graph(Source<'a>),
    Cascade(&'a Path),
    Rules(&'a Path, Notation),
    Ranges(&'a Path),
}

impl<'a> Kind<'a> {
    fn of(grammar: &'a Grammar, encoding: Option<&'static Encoding>) -> Self {
        match grammar {
            Grammar::Pattern(expression) => Self::Graph(Source::Pattern(expression)),
            Grammar::File(path) if has_extension(path, &["csc"]) => Self::Cascade(path),
            Grammar::File(path) if has_extension(path, &["rcg"]) => Self::Ranges(path),
            Grammar::File(path) => match Notation::of(path) {
                Some(notation) => Self::Rules(path, notation),
                None if !has_extension(path, &["grf", "fst2"]) && csc::is_list(path, encoding) => Self::Cascade(path),
                None => Self::Graph(Source::File(path)),
            },
        }
    }
}

impl Builder {
    /// `Err` is a fault of the language image; `None` comes with an error in `diagnostics`, or in a check with a note.
    pub(super) fn compile(&self, diagnostics: &mut Diagnostics) -> Result<Option<Vec<u8>>, Error> {
        let kind = self.grammar.as_ref().map(|grammar| Kind::of(grammar, self.settings.encoding));
        let table = self.read_table(diagnostics);
        if table.is_none() && self.table.is_some() {
            return Ok(None);
        }

        let first_of_language = diagnostics.files_read().len();
        self.check_repositories(diagnostics);
        let (sources, mut settings) = (&self.sources, self.settings.clone());
        let (mut base, mut folder) = (None, None);
        match &self.language {
            Some(path) if path.is_dir() => {
                let found = folder::read(path, settings.encoding, diagnostics);
                settings.repository = settings.repository.or(found.repository.clone());
                folder = Some(found);
            }
            Some(path) => base = Some(Image::open(path)?),
            None => {}
        }
        self.check_acceleration(kind, diagnostics);
        let has_no_language = self.language.is_none() && *sources == Sources::default();
        let compiled = match (kind, &folder) {
            (Some(Kind::Rules(..) | Kind::Ranges(_)), _) if has_no_language => Some(language::of_spaces()),
            (_, Some(folder)) => usable_parts::compile(sources, folder.sources.clone(), &settings, diagnostics)?,
            (_, None) => language::compile(sources, base.as_ref(), &settings, diagnostics)?,
        };
        let Some((mut language, mut sections)) = compiled else { return Ok(None) };
        if let Some(folder) = folder {
            folder_extras::add(&folder, &mut language, &mut sections, &settings, diagnostics);
            language.name = folder.name;
        } else if let Some(base) = &base {
            folder_extras::inherit(base, &mut language, &mut sections)?;
        }
        let language_files = first_of_language..diagnostics.files_read().len();
        // Only the grammar's states are recorded: the image is the same whether its language came compiled or not.
        diagnostics.tally.states = None;

        let program = match kind {
            Some(kind) => {
                let alphabet = language.alphabet();
                let options = Options { table: table.as_ref(), ..Options::new(&alphabet, Purpose::Locate, &settings) };
                self.program(kind, options, &language, &mut sections, diagnostics)?
            }
            None => Some(Program::None),
        };
        let provenance = provenance::record(base.as_ref(), language_files, diagnostics);
        let FullLanguage { record: language, optional } = language;
        Ok(program.map(|program| sections.assemble(&Metadata { language, program, provenance }, &optional)))
    }

    /// `None` comes with an error, unless there is no table.
    fn read_table(&self, diagnostics: &mut Diagnostics) -> Option<Table> {
        let path = self.table.as_ref()?;
        if !matches!(&self.grammar, Some(Grammar::File(graph)) if has_extension(graph, &["grf"])) {
            diagnostics.push(Diagnostic::error("a table needs a parameterized graph, as a .grf file").in_file(path));
            return None;
        }
        table::read(path, &self.table_options, self.settings.encoding, diagnostics)
    }

    fn check_repositories(&self, diagnostics: &mut Diagnostics) {
        let roots = self.settings.repository.iter().chain(self.settings.named_repositories.values());
        for root in roots.filter(|root| !root.is_dir()) {
            diagnostics.push(Diagnostic::error("the repository is not a folder").in_file(root));
        }
    }

    fn check_acceleration(&self, kind: Option<Kind>, diagnostics: &mut Diagnostics) {
        let message = match (self.acceleration, kind) {
            (None, _) | (_, Some(Kind::Rules(..))) => return,
            (_, Some(Kind::Ranges(_))) => "a range concatenation grammar cannot be accelerated",
            _ => "only a file of rules can be accelerated",
        };
        diagnostics.push(Diagnostic::error(message));
    }

    /// Adds the sections of the grammar to those of its language. The result is as for [`Self::compile`].
    fn program(
        &self,
        kind: Kind,
        mut options: Options,
        language: &FullLanguage,
        sections: &mut Sections,
        diagnostics: &mut Diagnostics,
    ) -> Result<Option<Program>, Error> {
        if let (Kind::Graph(Source::File(path)), None) = (kind, options.table)
            && !adopt_role(path, &mut options, diagnostics)
        {
            return Ok(None);
        }
        let (alphabet, exact) = (options.alphabet, language.split_at_spaces);
        let checks_masks =
            !language.dictionaries.is_empty() && !diagnostics.has_errors() && options.purpose == Purpose::Locate;
        let with_inventory = || {
            Ok::<_, Error>(Options {
                inventory: checks_masks.then(|| sections.inventory()).transpose()?,
                ..options.clone()
            })
        };
        Ok(match kind {
            Kind::Cascade(list) => cascade::compile(list, &options, sections, diagnostics),
            Kind::Ranges(path) => {
                let compiled = ranges::compile(path, &with_inventory()?, exact, diagnostics);
                compiled.map(|compiled| compiled.store(sections))
            }
            Kind::Rules(path, notation) => {
                let network = rules::compile(path, notation, &with_inventory()?, exact, diagnostics);
                let budget = self.acceleration.map(|budget| budget as usize);
                network.map(|network| rules::store(network, path, budget, alphabet, sections, diagnostics))
            }
            Kind::Graph(source) => {
                let compiled = graph::compile_forms(source, &with_inventory()?, Forms::Parsed, diagnostics);
                let Some(compiled) = compiled else { return Ok(None) };
                let has_masks = compiled.searched.labels.iter().any(|label| matches!(label.test, Test::Mask { .. }));
                if has_masks
                    && language.dictionaries.is_empty()
                    && language.morphological.is_none()
                    && !self.settings.lints
                {
                    let message = "there is no dictionary, so lexical masks match only tags in the text";
                    let file = if let Source::File(path) = source { path } else { Path::new(PATTERN_FILE) };
                    diagnostics.note(message.into(), file, "name a language with --lang, or dictionaries with --dict");
                }
                let (network, parsed) = compiled.store(sections, alphabet);
                Some(Program::Graph { network, parsed })
            }
        })
    }
}

/// Makes a check judge a graph as what it is for. Returns whether the graph, which has no table, is to be compiled.
fn adopt_role(path: &Path, options: &mut Options, diagnostics: &mut Diagnostics) -> bool {
    let is_check = options.settings.lints;
    match Role::of(path, options.settings.encoding) {
        Some(Role::Template) if is_check => {
            let hint = "name its table with --table, or in a grammar.toml";
            diagnostics.note("the graph has parameters and no table, so it is not checked".into(), path, hint);
            return false;
        }
        Some(Role::Template) => {
            let message = "the graph seems to have parameters, which are read as plain text";
            diagnostics.note(message.into(), path, "name its table with --table");
        }
        Some(Role::Generalization) if is_check => options.generalizes = true,
        Some(Role::Preprocessing) if is_check => options.purpose = Purpose::Preprocess,
        _ => {}
    }
    true
}
