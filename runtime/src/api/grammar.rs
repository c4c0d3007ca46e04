//! An open image, and what can be asked of it.

use std::path::Path;
use std::sync::OnceLock;
use std::sync::atomic::Ordering;

use grammarc_formats::audit;
use grammarc_formats::boxes::Boxes;
use grammarc_formats::clauses::Clauses;
use grammarc_formats::guard::contain;
use grammarc_formats::image::{Image, Program, Repeat};
use grammarc_formats::network::{Input as ArcInput, Network};
use grammarc_formats::transduction::Transduction;

use super::batch;
use super::batch::Batch;
use super::matches::{Match, Pack, Packed};
use super::parses::{Parse, Summarize};
use crate::error::{Error, ErrorKind};
use crate::input::documents::Input;
use crate::lexicon::lookup::Lookup;
use crate::model::language::{Language, Tables};
use crate::ops::Operation;
use crate::ops::cascade::{Cascade, Format, Step};
use crate::ops::locate::Locate;
use crate::ops::parse::ParseSentences;
use crate::ops::rewrite::Rewrite;
use crate::options::{Outputs, Parsing, RunOptions, Search};
use crate::run::schedule;
use crate::run::schedule::Event;
use crate::run::worker::Worker;
use crate::text::braces::Tags;

const ONLY_BY_TRANSDUCTION: &str = "these rules are not context-free: use `parse --algorithm transducer`";

/// An image made by `grammarc build`, mapped and checked. It never changes, so threads can share it.
pub struct Grammar {
    name: String,
    image: Image,
    tables: Tables,
    /// Known only once work on the image has panicked.
    is_damaged: OnceLock<bool>,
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
        let opened = image.and_then(|image| match contain(|| Tables::new(&image)) {
            Ok(tables) => Ok((tables, image)),
            Err(_) if audit::is_damaged(&image) => Err(grammarc_formats::Error::Inconsistent),
            Err(internal) => Err(internal),
        });
        let (tables, image) = opened.map_err(|cause| Error::from(cause).in_file(&name))?;
        Ok(Self { name, tables, image, is_damaged: OnceLock::new() })
    }

    /// The whole image, as [`from_bytes`](Self::from_bytes) takes it.
    pub fn as_bytes(&self) -> &[u8] {
        self.image.container().bytes()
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
        let network = self.searchable()?;
        batch::run(self, texts, options, |lookup| Locate::new(network.clone(), search, Pack, lookup), join)
    }

    /// [`rewrite`](Self::rewrite) for each of `texts`, with shared threads and caches.
    pub fn rewrite_batch(&self, texts: &[impl AsRef<str>], search: Search, options: &RunOptions) -> Batch<String> {
        let join = |text: &mut String, chunk: String| text.push_str(&chunk);
        if self.is_cascade() {
            let steps = self.steps(search)?;
            return batch::run(self, texts, options, |lookup| Cascade::new(&steps, Format::Raw, lookup), join);
        }
        let network = self.searchable()?;
        batch::run(self, texts, options, |lookup| Rewrite::new(network.clone(), search, lookup), join)
    }

    /// [`parse`](Self::parse) for each of `texts`, with shared threads and caches.
    pub fn parse_batch(&self, texts: &[impl AsRef<str>], parsing: Parsing, options: &RunOptions) -> Batch<Vec<Parse>> {
        let make = |lookup: &_| ParseSentences::new(self, parsing, Summarize { limit: parsing.limit }, lookup);
        batch::run(self, texts, options, make, Vec::extend)
    }

    /// The network that `parse` applies.
    pub(crate) fn parsable(&self) -> Result<Network<'_>, Error> {
        if self.rewrites() {
            return Err(Error::grammar(ONLY_BY_TRANSDUCTION));
        }
        let kind = if self.is_cascade() { "a cascade" } else { "a language image" };
        let refusal = || Error::grammar(format!("this is {kind}; `parse` needs the image of a graph or of rules"));
        Ok(self.image.network(self.program().parsed_network().ok_or_else(refusal)?)?)
    }

    /// The network that `explain` follows: the one that was drawn, or else the one that keeps its calls.
    pub(crate) fn boxes(&self) -> Result<Boxes<'_>, Error> {
        let drawn = self.image.boxes().map_err(|cause| Error::from(cause).in_file(&self.name))?;
        drawn.map_or_else(|| self.parsable().map(Boxes::unnumbered), Ok)
    }

    /// The same for a step of a cascade.
    pub(crate) fn step_boxes(&self, step: &grammarc_formats::image::Step) -> Result<Boxes<'_>, Error> {
        let compiled = || self.image.network(step.network).map(Boxes::unnumbered);
        let boxes = self.image.step_boxes(step).and_then(|drawn| drawn.map_or_else(compiled, Ok));
        boxes.map_err(|cause| Error::from(cause).in_file(&self.name))
    }

    /// The clauses of a range concatenation grammar, and the network of its terminals.
    pub(crate) fn clauses(&self) -> Result<Option<(Clauses, Network<'_>)>, Error> {
        let &Program::Ranges { clauses, terminals } = self.program() else { return Ok(None) };
        Ok(Some((self.image.clauses(clauses, terminals)?, self.image.network(terminals)?)))
    }

    /// Whether the grammar is made of rules that only transduction can apply.
    pub(crate) fn rewrites(&self) -> bool {
        matches!(self.program(), Program::Rules { transduction, .. } if transduction.rewrites)
    }

    /// The network that transduction applies: the accelerated one, if there is one.
    pub(crate) fn transducer(&self) -> Result<(Network<'_>, Transduction), Error> {
        let &Program::Rules { network, transduction } = self.program() else {
            self.parsable()?;
            return Err(Error::grammar("transduction takes a file of rules, not a graph; use --algorithm earley"));
        };
        Ok((self.image.network(transduction.accelerated.unwrap_or(network))?, transduction))
    }

    pub(crate) fn is_cascade(&self) -> bool {
        matches!(self.program(), Program::Cascade { .. })
    }

    /// The steps of a cascade. A graph is a cascade of one.
    pub(crate) fn steps(&self, search: Search) -> Result<Vec<Step<'_>>, Error> {
        let Program::Cascade { steps } = self.program() else {
            let network = self.searchable()?;
            return Ok(vec![Step { name: "the grammar".into(), network, search, repeat: Repeat::Times(1) }]);
        };
        let steps = steps.iter().map(|step| {
            Ok(Step {
                name: format!("step {} (line {} of the cascade)", step.name, step.line),
                network: self.image.network(step.network).map_err(|cause| Error::from(cause).in_file(&self.name))?,
                search: Search { outputs: if step.replace { Outputs::Replace } else { Outputs::Merge }, ..search },
                repeat: step.repeat,
            })
        });
        steps.collect()
    }

    pub(crate) fn language(&self) -> &grammarc_formats::image::Language {
        &self.image.metadata().language
    }

    pub(crate) fn program(&self) -> &Program {
        &self.image.metadata().program
    }

    /// The network that `locate` and `rewrite` apply.
    pub(crate) fn searchable(&self) -> Result<Network<'_>, Error> {
        let refuse = |why: &str| Error::grammar(why).in_file(&self.name);
        if self.is_cascade() {
            return Err(refuse("this is a cascade: use `rewrite`, with `--format jsonl` to list what it tags"));
        }
        if self.rewrites() {
            return Err(refuse(ONLY_BY_TRANSDUCTION));
        }
        if matches!(self.program(), Program::Ranges { .. }) {
            return Err(refuse("this is a range concatenation grammar, which applies to whole sentences: use `parse`"));
        }
        let (&Program::Graph { network, .. } | &Program::Rules { network, .. }) = self.program() else {
            return Err(refuse(
                "this is a language image, with no grammar; build one with `grammarc build GRAPH --lang IMAGE`",
            ));
        };
        let network = self.image.network(network).map_err(|cause| Error::from(cause).in_file(&self.name))?;
        if network.is_nullable(network.graph(0).start) && !reads_text(&network) {
            return Err(refuse("the main graph matches only the empty word, so there is nothing to locate"));
        }
        Ok(network)
    }

    /// Applies the operation that `make` creates for each thread.
    pub(crate) fn run<'m, V: Operation<'m>>(
        &'m self,
        inputs: Vec<Input>,
        options: &RunOptions,
        make: impl Fn(&Lookup<'m>) -> Result<V, Error> + Sync,
        mut sink: impl FnMut(Event<V::Output>) -> Result<(), Error> + Send,
    ) -> Result<(), Error> {
        let named = |error: Error| error.in_file(&self.name);
        let mut sink = |event| match event {
            Event::Failed(error) => sink(Event::Failed(self.diagnose(error))),
            event => sink(event),
        };
        let done = contain(|| {
            let mut language = Language::new(&self.image, &self.tables).map_err(named)?;
            if !options.tags {
                language.tags = Tags::None;
            }
            // Events come in the order of the corpus, so the one that is kept depends on no thread.
            let sink = |event| match event {
                Event::Misread { .. } if !language.seeks_misread.swap(false, Ordering::Relaxed) => Ok(()),
                event => sink(event),
            };
            schedule::run(inputs, options, |threads| Worker::new(&language, threads, &make).map_err(named), sink)
        });
        done.unwrap_or_else(|cause| Err(cause.into())).map_err(|error| self.diagnose(error))
    }

    /// Blames a panic on the image if that is found to be damaged, and only then.
    fn diagnose(&self, error: Error) -> Error {
        if error.kind() != ErrorKind::Internal || !self.is_damaged.get_or_init(|| audit::is_damaged(&self.image)) {
            return error;
        }
        let damage = Error::from(grammarc_formats::Error::Inconsistent);
        // A batch finds the text that failed by its name.
        match error.file() {
            Some(document) => damage.within(&self.name).in_file(document),
            None => damage.in_file(&self.name),
        }
    }
}

/// Whether the main graph, or one that it calls outside a context, has a label.
fn reads_text(network: &Network) -> bool {
    let (mut pending, mut seen) = (vec![network.graph(0).start], rustc_hash::FxHashSet::default());
    while let Some(state) = pending.pop() {
        for arc in network.arcs(state).iter().filter(|_| !seen.contains(&state)) {
            match arc.input() {
                ArcInput::Label(_) | ArcInput::Number(_) => return true,
                ArcInput::Call(graph) | ArcInput::Letters(graph) => {
                    pending.extend([network.graph(graph).start, arc.target])
                }
                _ => pending.push(arc.target),
            }
        }
        seen.insert(state);
    }
    false
}
