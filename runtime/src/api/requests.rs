//! The operations that the library offers, and the workers that a grammar keeps for each.

use std::sync::{Arc, Mutex};

use super::matches::{Pack, Packed};
use super::parses::{Parse, Summarize, Symbol};
use super::tags::{ListTags, Tag};
use super::tree::Tree;
use crate::error::Error;
use crate::input::documents::Input;
use crate::lexicon::lookup::Lookup;
use crate::message::Warning;
use crate::model::Model;
use crate::ops::Operation;
use crate::ops::cascade::Cascade;
use crate::ops::cascade::result::Raw;
use crate::ops::locate::Locate;
use crate::ops::lookup::{LookUp, LookedUp};
use crate::ops::parse::ParseSentences;
use crate::ops::rewrite::Rewrite;
use crate::options::{Parsing, RunOptions, Search};
use crate::run::delivery::Event;
use crate::run::pool::Pool;
use crate::run::schedule;
use crate::util::sync::lock;

/// For how many sets of options the workers of one operation are kept.
const KEPT_OPTIONS: usize = 4;

/// An operation with its options. Equal requests can use the same workers.
pub trait Request: Copy + PartialEq + Send + Sync + 'static {
    type Output: Send;
    type Operation<'m>: Operation<'m, Output = Self::Output>;

    fn operation<'m>(self, model: &'m Model, lookup: &Lookup<'m>) -> Result<Self::Operation<'m>, Error>;

    fn pools<'w, 'm>(workers: &'w Workers<'m>) -> &'w Pools<'m, Self>;
}

/// A pool for each request of one kind. The one last used comes last.
pub struct Pools<'m, R: Request>(Mutex<Vec<KeyedPool<'m, R>>>);

/// With the request and [`RunOptions::tags`], the one option of a run that a worker is built for.
type KeyedPool<'m, R> = ((R, bool), Arc<Pool<'m, <R as Request>::Operation<'m>>>);

impl<R: Request> Default for Pools<'_, R> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<'m, R: Request> Pools<'m, R> {
    fn get(&self, request: R, tags: bool) -> Arc<Pool<'m, R::Operation<'m>>> {
        let mut pools = lock(&self.0);
        let pool = match pools.iter().position(|(key, _)| *key == (request, tags)) {
            Some(rank) => pools.remove(rank).1,
            None => Arc::default(),
        };
        if pools.len() == KEPT_OPTIONS {
            pools.remove(0);
        }
        pools.push(((request, tags), pool.clone()));
        pool
    }
}

/// All that lives as long as a grammar, and is not its image.
#[derive(Default)]
pub struct Workers<'m> {
    locating: Pools<'m, Locating>,
    rewriting: Pools<'m, Rewriting>,
    cascading: Pools<'m, Cascading>,
    tagging: Pools<'m, Tagging>,
    bracketing: Pools<'m, Bracketing>,
    analyzing: Pools<'m, Analyzing>,
    looking_up: Pools<'m, LookingUp>,
}

self_cell::self_cell! {
    /// An image, with the workers that borrow from it.
    pub struct Loaded {
        owner: Model,
        #[not_covariant]
        dependent: Workers,
    }
}

impl Loaded {
    /// Warnings go to the handler in `options` as well as to `sink`.
    pub fn run<R: Request>(
        &self,
        request: R,
        inputs: Vec<Input>,
        options: &RunOptions,
        mut sink: impl FnMut(Event<R::Output>) -> Result<(), Error> + Send,
    ) -> Result<(), Error> {
        let sink = |event: Event<R::Output>| {
            match (&options.on_warning, &event) {
                (Some(handler), Event::Note(note)) => handler.handle(&Warning(note.clone())),
                (Some(handler), Event::Started(_, header)) => {
                    header.remarks.iter().for_each(|remark| handler.handle(&Warning(remark.message.clone())));
                }
                _ => {}
            }
            sink(event)
        };
        self.with_dependent(|model, workers| {
            let pool = R::pools(workers).get(request, options.tags);
            schedule::run(model, inputs, options, &pool, |lookup| request.operation(model, lookup), sink)
        })
    }
}

#[derive(Clone, Copy, PartialEq)]
pub struct Locating(pub Search);

impl Request for Locating {
    type Output = Packed;
    type Operation<'m> = Locate<'m, Pack>;

    fn operation<'m>(self, model: &'m Model, lookup: &Lookup<'m>) -> Result<Self::Operation<'m>, Error> {
        Locate::new(model.searchable()?, self.0, Pack, lookup)
    }

    fn pools<'w, 'm>(workers: &'w Workers<'m>) -> &'w Pools<'m, Self> {
        &workers.locating
    }
}

/// With one graph.
#[derive(Clone, Copy, PartialEq)]
pub struct Rewriting(pub Search);

impl Request for Rewriting {
    type Output = String;
    type Operation<'m> = Rewrite<'m>;

    fn operation<'m>(self, model: &'m Model, lookup: &Lookup<'m>) -> Result<Self::Operation<'m>, Error> {
        Rewrite::new(model.searchable()?, self.0, lookup)
    }

    fn pools<'w, 'm>(workers: &'w Workers<'m>) -> &'w Pools<'m, Self> {
        &workers.rewriting
    }
}

/// Rewriting with a cascade.
#[derive(Clone, Copy, PartialEq)]
pub struct Cascading(pub Search);

impl Request for Cascading {
    type Output = String;
    type Operation<'m> = Cascade<'m, Raw>;

    fn operation<'m>(self, model: &'m Model, lookup: &Lookup<'m>) -> Result<Self::Operation<'m>, Error> {
        Cascade::new(&model.steps(self.0)?, Raw, lookup)
    }

    fn pools<'w, 'm>(workers: &'w Workers<'m>) -> &'w Pools<'m, Self> {
        &workers.cascading
    }
}

#[derive(Clone, Copy, PartialEq)]
pub struct Tagging(pub Search);

impl Request for Tagging {
    type Output = Vec<Tree<Tag>>;
    type Operation<'m> = Cascade<'m, ListTags>;

    fn operation<'m>(self, model: &'m Model, lookup: &Lookup<'m>) -> Result<Self::Operation<'m>, Error> {
        Cascade::new(&model.steps(self.0)?, ListTags, lookup)
    }

    fn pools<'w, 'm>(workers: &'w Workers<'m>) -> &'w Pools<'m, Self> {
        &workers.tagging
    }
}

/// Parsing, with trees as strings.
#[derive(Clone, Copy, PartialEq)]
pub struct Bracketing(pub Parsing);

impl Request for Bracketing {
    type Output = Vec<Parse>;
    type Operation<'m> = ParseSentences<'m, Summarize<String>>;

    fn operation<'m>(self, model: &'m Model, lookup: &Lookup<'m>) -> Result<Self::Operation<'m>, Error> {
        ParseSentences::new(model, self.0, Summarize::with_brackets(self.0.limit), lookup)
    }

    fn pools<'w, 'm>(workers: &'w Workers<'m>) -> &'w Pools<'m, Self> {
        &workers.bracketing
    }
}

/// Parsing, with trees as data.
#[derive(Clone, Copy, PartialEq)]
pub struct Analyzing(pub Parsing);

impl Request for Analyzing {
    type Output = Vec<Parse<Tree<Symbol>>>;
    type Operation<'m> = ParseSentences<'m, Summarize<Tree<Symbol>>>;

    fn operation<'m>(self, model: &'m Model, lookup: &Lookup<'m>) -> Result<Self::Operation<'m>, Error> {
        ParseSentences::new(model, self.0, Summarize::with_trees(self.0.limit), lookup)
    }

    fn pools<'w, 'm>(workers: &'w Workers<'m>) -> &'w Pools<'m, Self> {
        &workers.analyzing
    }
}

#[derive(Clone, Copy, PartialEq)]
pub struct LookingUp;

impl Request for LookingUp {
    type Output = LookedUp;
    type Operation<'m> = LookUp;

    fn operation<'m>(self, _: &'m Model, _: &Lookup<'m>) -> Result<Self::Operation<'m>, Error> {
        Ok(LookUp)
    }

    fn pools<'w, 'm>(workers: &'w Workers<'m>) -> &'w Pools<'m, Self> {
        &workers.looking_up
    }
}
