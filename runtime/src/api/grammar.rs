//! An open image, and what can be asked of it.

use std::path::Path;
use std::sync::atomic::Ordering;

use grammarc_formats::guard::contain;
use grammarc_formats::image::Image;

use super::batch;
use super::batch::Batch;
use super::matches::{Match, Pack, Packed};
use super::parses::{Parse, Summarize};
use crate::error::Error;
use crate::input::documents::Input;
use crate::lexicon::lookup::Lookup;
use crate::model::Model;
use crate::ops::Operation;
use crate::ops::cascade::{Cascade, Format};
use crate::ops::locate::Locate;
use crate::ops::parse::ParseSentences;
use crate::ops::rewrite::Rewrite;
use crate::options::{Parsing, RunOptions, Search};
use crate::run::schedule;
use crate::run::schedule::Event;
use crate::run::worker::Worker;

/// An image made by `grammarc build`, mapped and checked. It never changes, so threads can share it.
pub struct Grammar {
    model: Model,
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
        Ok(Self { model: Model::new(name, image)? })
    }

    pub(crate) fn model(&self) -> &Model {
        &self.model
    }

    /// The whole image, as [`from_bytes`](Self::from_bytes) takes it.
    pub fn as_bytes(&self) -> &[u8] {
        self.model.image.container().bytes()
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

    /// [`locate`](Self::locate) for each of `texts`. Threads share the texts and keep their caches from one to the
    /// next, so this is much faster than a call for each.
    pub fn locate_batch(&self, texts: &[impl AsRef<str>], search: Search, options: &RunOptions) -> Batch<Vec<Match>> {
        self.pack(texts, search, options, |all: &mut Vec<_>, chunk| {
            all.extend(chunk.indexes().map(|index| chunk.get(index)))
        })
    }

    /// The same for the Python module, which makes a string only when it is read.
    #[doc(hidden)]
    pub fn locate_packed(&self, texts: &[&str], search: Search, options: &RunOptions) -> Batch<Vec<Packed>> {
        self.pack(texts, search, options, Vec::push)
    }

    fn pack<T: Default + Send>(
        &self,
        texts: &[impl AsRef<str>],
        search: Search,
        options: &RunOptions,
        join: impl Fn(&mut T, Packed) + Sync,
    ) -> Batch<T> {
        let network = self.model.searchable()?;
        batch::run(self, texts, options, |lookup| Locate::new(network.clone(), search, Pack, lookup), join)
    }

    /// [`rewrite`](Self::rewrite) for each of `texts`, with shared threads and caches.
    pub fn rewrite_batch(&self, texts: &[impl AsRef<str>], search: Search, options: &RunOptions) -> Batch<String> {
        let join = |text: &mut String, chunk: String| text.push_str(&chunk);
        if self.model.is_cascade() {
            let steps = self.model.steps(search)?;
            return batch::run(self, texts, options, |lookup| Cascade::new(&steps, Format::Raw, lookup), join);
        }
        let network = self.model.searchable()?;
        batch::run(self, texts, options, |lookup| Rewrite::new(network.clone(), search, lookup), join)
    }

    /// [`parse`](Self::parse) for each of `texts`, with shared threads and caches.
    pub fn parse_batch(&self, texts: &[impl AsRef<str>], parsing: Parsing, options: &RunOptions) -> Batch<Vec<Parse>> {
        let make = |lookup: &_| ParseSentences::new(&self.model, parsing, Summarize { limit: parsing.limit }, lookup);
        batch::run(self, texts, options, make, Vec::extend)
    }

    /// Applies the operation that `make` creates for each thread.
    pub(crate) fn run<'m, V: Operation<'m>>(
        &'m self,
        inputs: Vec<Input>,
        options: &RunOptions,
        make: impl Fn(&Lookup<'m>) -> Result<V, Error> + Sync,
        mut sink: impl FnMut(Event<V::Output>) -> Result<(), Error> + Send,
    ) -> Result<(), Error> {
        let named = |error: Error| error.in_file(&self.model.name);
        let mut sink = |event| match event {
            Event::Failed(error) => sink(Event::Failed(self.model.diagnose(error))),
            event => sink(event),
        };
        let done = contain(|| {
            let language = self.model.language_view(options.tags)?;
            // Events come in the order of the corpus, so the one that is kept depends on no thread.
            let sink = |event| match event {
                Event::Misread { .. } if !language.seeks_misread.swap(false, Ordering::Relaxed) => Ok(()),
                event => sink(event),
            };
            schedule::run(inputs, options, |threads| Worker::new(&language, threads, &make).map_err(named), sink)
        });
        done.unwrap_or_else(|cause| Err(cause.into())).map_err(|error| self.model.diagnose(error))
    }
}
