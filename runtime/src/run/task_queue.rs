//! Hands out the chunks of a corpus in order, pass after pass, and small documents by the batch.

use std::sync::Arc;

use grammarc_formats::guard::contain;

use super::chunk::{Chunk, Content, Document};
use super::corpus::Corpus;
use super::gather::{Gatherer, Sequel};
use super::window::Window;
use crate::error::Error;
use crate::input::header::Header;
use crate::lexicon::overlay::PassId;
use crate::options::RunOptions;
use crate::prepare::import;
use crate::prepare::passes::facts::Facts;
use crate::prepare::passes::plan::Plan;
use crate::util::meter;
use crate::util::meter::{Count, Stage};

/// A document that takes several passes is held whole, by one thread, if it is no longer than so many chunks. That
/// spares a spool.
const WHOLE_CHUNKS: usize = 16;

/// A chunk in a pass.
#[derive(Clone)]
pub struct Job {
    pub chunk: Arc<Chunk>,
    pub facts: Arc<Facts>,
    pub mode: Mode,
}

#[derive(Clone)]
pub enum Mode {
    /// The chunk is the first, and takes all of its document through all the passes.
    Whole,
    EarlierPass(Arc<Gatherer>),
    /// The pass gives the results. It may be the only one.
    LastPass,
}

pub enum Task {
    /// An error stands for a document that cannot be read.
    Job(Result<Job, Error>),
    /// Small documents, all for one thread.
    Batch(Box<Corpus>),
    /// The thread must wait until all earlier tasks are delivered, and then [end](Gatherer::end) this pass.
    Barrier(Arc<Gatherer>),
}

pub struct TaskQueue<'r, 'm> {
    corpus: Corpus,
    plan: &'r Plan<'m>,
    options: &'r RunOptions,
    /// Whether small documents are handed out by the batch, which they are not within one.
    makes_batches: bool,
    /// The last job of the document that is open.
    current: Option<Job>,
    /// How many tasks were given, barriers aside.
    given: u64,
}

impl<'r, 'm> TaskQueue<'r, 'm> {
    pub fn new(corpus: Corpus, plan: &'r Plan<'m>, options: &'r RunOptions) -> Self {
        Self { corpus, plan, options, makes_batches: true, current: None, given: 0 }
    }

    pub fn of_batch(corpus: Corpus, plan: &'r Plan<'m>, options: &'r RunOptions) -> Self {
        Self { makes_batches: false, ..Self::new(corpus, plan, options) }
    }

    /// The next task, and its rank. A barrier has the rank of the task that will follow it.
    pub fn take(&mut self) -> Option<(u64, Task)> {
        meter::enter(Stage::Read);
        let task = self.resume().or_else(|| self.batch()).or_else(|| self.open())?;
        let rank = self.given;
        match &task {
            Task::Barrier(_) => return Some((rank, task)),
            Task::Job(Ok(job)) if !matches!(job.mode, Mode::Whole) => self.current = Some(job.clone()),
            Task::Job(_) | Task::Batch(_) => {}
        }
        self.given += 1;
        Some((rank, task))
    }

    /// The next task of the document that is open.
    fn resume(&mut self) -> Option<Task> {
        let job = self.current.take()?;
        // A chunk that cannot be read is reported by the one before it, which looks ahead.
        if let Ok(Some(next)) = job.chunk.next() {
            return Some(Task::Job(Ok(Job { chunk: next.clone(), ..job })));
        }
        let Mode::EarlierPass(gatherer) = &job.mode else { return None };
        match gatherer.sequel() {
            Sequel::NotYet => {
                let barrier = Task::Barrier(gatherer.clone());
                self.current = Some(job);
                Some(barrier)
            }
            Sequel::Pass(facts, content) => {
                if let Content::Spooled(spool) = &content {
                    meter::count(Count::Reread, spool.len());
                }
                let first = self.first_chunk(gatherer.document.clone(), None, content);
                Some(Task::Job(first.map(|first| self.begin_pass(first, Arc::from(facts)))))
            }
            Sequel::Nothing => None,
        }
    }

    fn batch(&mut self) -> Option<Task> {
        if !self.makes_batches {
            return None;
        }
        Some(Task::Batch(Box::new(self.corpus.small_documents(self.options.chunk_size)?)))
    }

    /// The first task of the next document.
    fn open(&mut self) -> Option<Task> {
        let job = contain(|| self.first_job()).unwrap_or_else(|cause| Err(cause.into()));
        job.transpose().map(Task::Job)
    }

    fn first_job(&mut self) -> Result<Option<Job>, Error> {
        let Some((name, header, content)) = self.corpus.open(self.plan, self.options)? else { return Ok(None) };
        let chunk = self.first_chunk(name, Some(header), content)?;
        let facts = self.first_facts(&chunk)?;
        let is_short = || chunk.count_within(self.options.chunk_size.saturating_mul(WHOLE_CHUNKS)).1;
        if chunk.last || self.plan.needs.whole_documents || (!self.plan.is_last(&facts) && is_short()) {
            return Ok(Some(Job { chunk, facts, mode: Mode::Whole }));
        }
        Ok(Some(self.begin_pass(chunk, facts)))
    }

    fn first_chunk(&self, name: String, header: Option<Header>, content: Content) -> Result<Arc<Chunk>, Error> {
        let (read_len, scale) = (self.options.chunk_size, self.plan.chunk_scale());
        Chunk::first(Document { name, header, content, read_len, scale })
    }

    /// An index and a `.tfst` hold what some passes would find.
    fn first_facts(&self, first: &Chunk) -> Result<Arc<Facts>, Error> {
        let Plan { needs, language, .. } = self.plan;
        Ok(match &first.document.content {
            Content::IndexedTokens(_) if needs.takes_stored_readings(language) => self.plan.start_with_readings(),
            Content::IndexedTokens(piece) if needs.readings && language.has_dictionary_graphs() => {
                let findings = piece.findings()?;
                let entries = findings.entries(language).map_err(|error| error.in_file(piece.file_name()))?;
                self.plan.start_after_graphs(entries, findings.warnings)
            }
            _ if needs.automata && is_tfst(first) => self.plan.start_with_readings(),
            _ => self.plan.start_of_text(),
        })
    }

    fn begin_pass(&self, chunk: Arc<Chunk>, mut facts: Arc<Facts>) -> Job {
        Arc::make_mut(&mut facts).pass_id = Some(PassId::fresh());
        let mode = if self.plan.is_last(&facts) {
            Mode::LastPass
        } else {
            let Document { name, content, .. } = &*chunk.document;
            let in_memory = self.options.memory.spool;
            Mode::EarlierPass(Arc::new(Gatherer::new(name.clone(), content, facts.clone(), self.plan, in_memory)))
        };
        Job { chunk, facts, mode }
    }
}

fn is_tfst(first: &Chunk) -> bool {
    let mut buffer = String::new();
    matches!(first.window(0, import::SIGNATURE_LEN, &mut buffer), Ok(Window::Text(window)) if import::is_tfst(window.text))
}
