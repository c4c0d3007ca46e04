//! `grammarc build`

use std::path::{Path, PathBuf};

use clap::error::ErrorKind;
use clap::{Args, ValueEnum};
use grammarc_formats::container::FileKind;
use grammarc_formats::image::Image;

use super::manifest::Manifest;
use super::{Failure, Outcome, has_signature, mistakes, project, report};
use crate::read::folder::repository_of;
use crate::{Builder, Built, Diagnostic, Encoding};

const LANGUAGE: &str = "Language";
const TABLES: &str = "Lexicon-grammar tables";
const READING: &str = "Reading sources";

#[derive(Args)]
pub struct Arguments {
    /// The image to write; with no argument at all, the project of grammar.toml is built
    #[arg(short, long, value_name = "IMAGE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    sources: Sources,
}

#[derive(Args, Clone, Default, PartialEq)]
pub struct Sources {
    /// A graph (.grf, .fst2), a cascade (.csc) or rules (.cfg, .sdic, .tag, .rcg); without one, the result is a
    /// language image
    pub source: Option<PathBuf>,
    /// A Unitex regular expression, instead of SOURCE
    #[arg(long, value_name = "EXPR", conflicts_with = "source", allow_hyphen_values = true)]
    pattern: Option<String>,
    #[command(flatten)]
    pub flags: Flags,
}

// What every verb that compiles takes. A doc comment would replace the verbs' own in their help.
#[derive(Args, Clone, Default, PartialEq)]
pub struct Flags {
    /// Compose rules ahead of time, so that parsing by transduction takes fewer rounds; adds at most BUDGET transitions
    #[arg(long, value_name = "BUDGET", num_args = 0..=1, default_missing_value = "100000", requires = "source")]
    accelerate: Option<u32>,

    /// A language image or a Unitex language folder; the flags below replace its files and add to its dictionaries
    #[arg(long, value_name = "IMAGE|FOLDER", help_heading = LANGUAGE)]
    pub lang: Option<PathBuf>,
    /// Alphabet.txt; without one, letters and case are Unicode's
    #[arg(long, value_name = "FILE", help_heading = LANGUAGE)]
    alphabet: Option<PathBuf>,
    /// Norm.txt: replacements made before anything else
    #[arg(long, value_name = "FILE", help_heading = LANGUAGE)]
    norm: Option<PathBuf>,
    /// The graph that marks the ends of sentences
    #[arg(long, value_name = "GRAPH", help_heading = LANGUAGE)]
    sentence: Option<PathBuf>,
    /// The graph that rewrites the text once sentences are marked
    #[arg(long, value_name = "GRAPH", help_heading = LANGUAGE)]
    replace: Option<PathBuf>,
    /// A .dic, a .bin or a dictionary graph; a name that ends in - has high priority, in + low (repeatable)
    #[arg(long, value_name = "FILE", help_heading = LANGUAGE)]
    dict: Vec<PathBuf>,
    /// A .dic or a .bin for morphological mode (repeatable)
    #[arg(long, value_name = "FILE", help_heading = LANGUAGE)]
    morpho_dict: Vec<PathBuf>,
    /// Make each letter a token, as Thai and Chinese need
    #[arg(long, help_heading = LANGUAGE)]
    char_by_char: bool,
    /// Read letters, digits, spaces, apostrophes and equal spellings as Unicode does [default: only with no alphabet]
    #[arg(long, help_heading = LANGUAGE)]
    unicode: bool,
    /// A graph that adds paths to text automata
    #[arg(long, value_name = "GRAPH", help_heading = LANGUAGE)]
    normalization: Option<PathBuf>,
    /// Keep in text automata only the paths with the fewest tokens that have no reading
    #[arg(long, help_heading = LANGUAGE)]
    keep_best_paths: bool,
    /// A graph of forbidden sequences, whose paths are removed from text automata (repeatable)
    #[arg(long, value_name = "GRAPH", help_heading = LANGUAGE)]
    constraints: Vec<PathBuf>,

    #[command(flatten)]
    pub table: TableFlags,

    /// The root of :: calls and of a cascade's graphs, or with NAME= of :$NAME: calls (repeatable)
    #[arg(long, value_name = "[NAME=]DIR", help_heading = READING)]
    repository: Vec<PathBuf>,
    /// The sign that excludes a code in a lexical mask
    #[arg(long, value_name = "SIGN", default_value = "tilde", help_heading = READING)]
    negation: Negation,
    /// The encoding of sources that have no byte-order mark, such as windows-1252 [default: detected]
    #[arg(long, value_name = "NAME", value_parser = encoding, help_heading = READING)]
    pub encoding: Option<&'static Encoding>,
    /// Make every warning an error
    #[arg(long, help_heading = READING)]
    pub strict: bool,
}

#[derive(Args, Clone, Default, PartialEq)]
pub struct TableFlags {
    /// A table, as delimited text, .xlsx, .xls or .ods; SOURCE is then a parameterized graph
    #[arg(id = "table", long = "table", value_name = "FILE", requires = "source", help_heading = TABLES)]
    pub file: Option<PathBuf>,
    /// The sheet of a workbook, by name or number [default: the first that is not empty]
    #[arg(long, value_name = "SHEET", requires = "table", help_heading = TABLES)]
    sheet: Option<String>,
    /// The row that names the columns, from 1 [default: detected]
    #[arg(long, value_name = "N", requires = "table", help_heading = TABLES)]
    header_row: Option<usize>,
    /// What ~, "not coded", counts as
    #[arg(long, value_name = "SIGN", default_value = "minus", requires = "table", help_heading = TABLES)]
    uncoded: Sign,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
enum Negation {
    /// `<A~z3>`
    #[default]
    Tilde,
    /// `<A-z3>`, as before Unitex 2.1
    Minus,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
enum Sign {
    #[default]
    Minus,
    Plus,
}

fn encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or("try utf-8, utf-16le, windows-1252 or iso-8859-2")
}

/// A folder that exists is taken as it is, even with `=` in its path.
fn add_repository(builder: Builder, value: PathBuf) -> Builder {
    match value.to_str().and_then(|text| text.split_once('=')) {
        Some((name, folder)) if !value.is_dir() => builder.named_repository(name, Path::new(folder)),
        _ => builder.repository(value),
    }
}

impl Arguments {
    pub fn run(self) -> Outcome {
        match self.output {
            Some(output) => {
                mistakes::expect_replaceable(&output).and_then(|()| self.sources.write_image(&output)).map(drop)
            }
            None if self.sources == Sources::default() => project::build(&Manifest::read(Path::new(""))?),
            None => {
                let message = "--output <IMAGE> is required, unless there is no argument at all\n";
                clap::Error::raw(ErrorKind::MissingRequiredArgument, message).exit()
            }
        }
    }
}

impl Sources {
    /// Builds the image, reports what there is to say, and writes it.
    pub fn write_image(self, output: &Path) -> Result<Built, Failure> {
        self.source.as_deref().map_or(Ok(()), mistakes::expect_grammar)?;
        let builder = self.source.into_iter().fold(self.flags.builder(), Builder::grammar);
        let built = self.pattern.into_iter().fold(builder, Builder::pattern).build()?;
        report(built.warnings());
        built.warnings().notes().iter().for_each(|note| report(format_args!("{note}\n")));
        built
            .write(output)
            .map_err(|cause| Diagnostic::error(format!("cannot write the image: {cause}")).in_file(output))?;
        Ok(built)
    }
}

impl Flags {
    /// Opens `source` if it is an image, and compiles it otherwise.
    pub fn image(self, source: &Path) -> Result<Image, Failure> {
        if has_signature(source, FileKind::Image) {
            return Image::open(source).map_err(Failure::in_file(source));
        }
        mistakes::expect_grammar(source)?;
        let built = self.builder().grammar(source).build()?;
        report(built.warnings());
        Image::from_bytes(built.bytes()).map_err(Failure::in_file(source))
    }

    /// Removes the flags of the language, and gives its builder if there were any.
    pub fn take_language(&mut self) -> Option<Builder> {
        let language = Self { table: TableFlags::default(), accelerate: None, ..self.clone() };
        let Self { accelerate, table, mut repository, negation, encoding, strict, .. } = self.clone();
        let rest =
            Self { accelerate, table, repository: repository.clone(), negation, encoding, strict, ..Self::default() };
        if rest == *self {
            return None;
        }
        // A language folder may name a repository, which its image does not keep.
        repository.splice(0..0, self.lang.as_deref().and_then(|folder| repository_of(folder, encoding)));
        *self = Self { repository, ..rest };
        Some(language.builder())
    }

    pub fn builder(self) -> Builder {
        let mut builder = Builder::new()
            .char_by_char(self.char_by_char)
            .unicode(self.unicode)
            .keep_best_paths(self.keep_best_paths)
            .minus_negation(self.negation == Negation::Minus)
            .uncoded_as_plus(self.table.uncoded == Sign::Plus)
            .strict(self.strict);
        builder = self.accelerate.into_iter().fold(builder, Builder::accelerate);
        builder = self.table.file.into_iter().fold(builder, Builder::table);
        builder = self.table.sheet.into_iter().fold(builder, Builder::sheet);
        builder = self.table.header_row.into_iter().fold(builder, Builder::header_row);
        builder = self.lang.into_iter().fold(builder, Builder::language);
        builder = self.alphabet.into_iter().fold(builder, Builder::alphabet);
        builder = self.norm.into_iter().fold(builder, Builder::norm);
        builder = self.sentence.into_iter().fold(builder, Builder::sentence);
        builder = self.replace.into_iter().fold(builder, Builder::replace);
        builder = self.normalization.into_iter().fold(builder, Builder::normalization);
        builder = self.constraints.into_iter().fold(builder, Builder::constraints);
        builder = self.dict.into_iter().fold(builder, Builder::dictionary);
        builder = self.morpho_dict.into_iter().fold(builder, Builder::morphological_dictionary);
        builder = self.repository.into_iter().fold(builder, add_repository);
        self.encoding.into_iter().fold(builder, Builder::encoding)
    }
}
