//! An open image, and what can be asked of it.

use std::path::Path;
use std::sync::Arc;

use grammarc_formats::image::{Image, Program};

use super::batch;
use super::batch::Batch;
use super::matches::{Match, Packed};
use super::parses::{Parse, Symbol};
use super::requests::{Analyzing, Bracketing, Cascading, Loaded, Locating, LookingUp, Rewriting, Tagging, Workers};
use super::stream::Stream;
use super::tags::Tag;
use super::tree::Tree;
use crate::error::Error;
use crate::input::documents::Input;
use crate::model::Model;
use crate::ops::lookup::{DictionaryEntry, LookUp};
use crate::options::{Parsing, RunOptions, Search};
use crate::run::delivery::Event;

/// An image made by `grammarc build`, mapped and checked. Threads can share it.
///
/// It keeps what it learns of words and phrases from one call to the next, within a limit, so that a call on one
/// sentence needs no set-up. Results never depend on earlier calls.
pub struct Grammar {
    loaded: Arc<Loaded>,
}

/// What an image was built from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ImageKind {
    /// Dictionaries and preprocessing alone. It can only look words up.
    Language,
    /// A graph, a pattern or a table.
    Graph,
    /// It can rewrite and tag.
    Cascade,
    /// Context-free rules, or a syntactic dictionary. Those with transformations can only parse.
    Rules,
    /// A range concatenation grammar. It can only parse.
    RangeRules,
}

impl Grammar {
    /// Maps the image at `path`. The file must not be changed in place while it is open; replacing it is fine.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::new(path.as_ref().display().to_string(), Image::open(path.as_ref()))
    }

    /// Opens a copy of an image that is in memory, as from `include_bytes!`.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        Self::new("image".into(), Image::from_bytes(bytes))
    }

    fn new(name: String, image: Result<Image, grammarc_formats::Error>) -> Result<Self, Error> {
        Ok(Self { loaded: Arc::new(Loaded::new(Model::new(name, image)?, |_| Workers::default())) })
    }

    pub(crate) fn model(&self) -> &Model {
        self.loaded.borrow_owner()
    }

    pub fn kind(&self) -> ImageKind {
        match self.model().program() {
            Program::None => ImageKind::Language,
            Program::Graph { .. } => ImageKind::Graph,
            Program::Cascade { .. } => ImageKind::Cascade,
            Program::Rules { .. } => ImageKind::Rules,
            Program::Ranges { .. } => ImageKind::RangeRules,
        }
    }

    /// The whole image, as [`from_bytes`](Self::from_bytes) takes it.
    pub fn as_bytes(&self) -> &[u8] {
        self.model().image.container().bytes()
    }

    /// The matches in `text`, by start and then by end.
    pub fn locate(&self, text: &str, search: Search, options: &RunOptions) -> Result<Vec<Match>, Error> {
        self.locate_batch(&[text], search, options)?.remove(0)
    }

    /// `text`, preprocessed, with the grammar's outputs applied.
    ///
    /// A cascade gives CasSys's raw form. Each of its steps merges or replaces as its list says, whatever `search`
    /// does.
    pub fn rewrite(&self, text: &str, search: Search, options: &RunOptions) -> Result<String, Error> {
        self.rewrite_batch(&[text], search, options)?.remove(0)
    }

    /// The analyses of each sentence of `text`.
    pub fn parse(&self, text: &str, parsing: Parsing, options: &RunOptions) -> Result<Vec<Parse>, Error> {
        self.parse_batch(&[text], parsing, options)?.remove(0)
    }

    /// The same with each analysis as a tree, whose nodes have their places in `text`.
    pub fn parse_trees(
        &self,
        text: &str,
        parsing: Parsing,
        options: &RunOptions,
    ) -> Result<Vec<Parse<Tree<Symbol>>>, Error> {
        batch::run(&self.loaded, Analyzing(parsing), &[text], options, Vec::extend)?.remove(0)
    }

    /// The lexical tags that a cascade leaves in `text`, each with those inside it.
    ///
    /// A graph is taken as a cascade of one step, which searches tokens and writes as `search.outputs` says.
    pub fn tags(&self, text: &str, search: Search, options: &RunOptions) -> Result<Vec<Tree<Tag>>, Error> {
        self.tags_batch(&[text], search, options)?.remove(0)
    }

    /// What each dictionary of the image has for a simple or compound word.
    pub fn look_up(&self, word: &str) -> Result<Vec<DictionaryEntry>, Error> {
        let mut entries = Vec::new();
        let options = RunOptions { threads: 1, ..RunOptions::default() };
        self.loaded.run(LookingUp, vec![LookUp::input(word)], &options, |event| {
            match event {
                Event::Done(looked_up) => entries = looked_up.entries,
                Event::Failed(error) => return Err(error),
                _ => {}
            }
            Ok(())
        })?;
        Ok(entries)
    }

    /// [`locate`](Self::locate) for each of `texts`, which threads share.
    pub fn locate_batch(&self, texts: &[impl AsRef<str>], search: Search, options: &RunOptions) -> Batch<Vec<Match>> {
        batch::run(&self.loaded, Locating(search), texts, options, |all: &mut Vec<_>, chunk| {
            all.extend(chunk.matches())
        })
    }

    /// The same for the Python module, which makes a string only when it is read.
    #[doc(hidden)]
    pub fn locate_packed(&self, texts: &[&str], search: Search, options: &RunOptions) -> Batch<Vec<Packed>> {
        batch::run(&self.loaded, Locating(search), texts, options, Vec::push)
    }

    /// [`rewrite`](Self::rewrite) for each of `texts`, which threads share.
    pub fn rewrite_batch(&self, texts: &[impl AsRef<str>], search: Search, options: &RunOptions) -> Batch<String> {
        let join = |text: &mut String, chunk: String| text.push_str(&chunk);
        match self.kind() {
            ImageKind::Cascade => batch::run(&self.loaded, Cascading(search), texts, options, join),
            _ => batch::run(&self.loaded, Rewriting(search), texts, options, join),
        }
    }

    /// [`parse`](Self::parse) for each of `texts`, which threads share.
    pub fn parse_batch(&self, texts: &[impl AsRef<str>], parsing: Parsing, options: &RunOptions) -> Batch<Vec<Parse>> {
        batch::run(&self.loaded, Bracketing(parsing), texts, options, Vec::extend)
    }

    /// [`tags`](Self::tags) for each of `texts`, which threads share.
    pub fn tags_batch(&self, texts: &[impl AsRef<str>], search: Search, options: &RunOptions) -> Batch<Vec<Tree<Tag>>> {
        batch::run(&self.loaded, Tagging(search), texts, options, Vec::extend)
    }

    /// The matches in files, folders, readers and indexes of any size, as they are found. Offsets are those of the file.
    pub fn locate_stream(
        &self,
        inputs: impl IntoIterator<Item = Input>,
        search: Search,
        options: &RunOptions,
    ) -> Result<Stream<Match>, Error> {
        Stream::start(self.loaded.clone(), Locating(search), Vec::from_iter(inputs), options, |chunk| {
            chunk.matches().collect()
        })
    }

    /// The same for [`rewrite`](Self::rewrite). A document comes as one or more strings, which are to be joined.
    pub fn rewrite_stream(
        &self,
        inputs: impl IntoIterator<Item = Input>,
        search: Search,
        options: &RunOptions,
    ) -> Result<Stream<String>, Error> {
        let (loaded, inputs) = (self.loaded.clone(), Vec::from_iter(inputs));
        match self.kind() {
            ImageKind::Cascade => Stream::start(loaded, Cascading(search), inputs, options, |chunk| vec![chunk]),
            _ => Stream::start(loaded, Rewriting(search), inputs, options, |chunk| vec![chunk]),
        }
    }

    /// The same for [`parse_trees`](Self::parse_trees).
    pub fn parse_stream(
        &self,
        inputs: impl IntoIterator<Item = Input>,
        parsing: Parsing,
        options: &RunOptions,
    ) -> Result<Stream<Parse<Tree<Symbol>>>, Error> {
        Stream::start(self.loaded.clone(), Analyzing(parsing), Vec::from_iter(inputs), options, |chunk| chunk)
    }

    /// The same for [`tags`](Self::tags).
    pub fn tags_stream(
        &self,
        inputs: impl IntoIterator<Item = Input>,
        search: Search,
        options: &RunOptions,
    ) -> Result<Stream<Tree<Tag>>, Error> {
        Stream::start(self.loaded.clone(), Tagging(search), Vec::from_iter(inputs), options, |chunk| chunk)
    }
}
