//! Gathers what the chunks of a pass leave for the next pass over their document.

use std::sync::{Arc, Mutex};

use super::chunk::Content;
use super::spool::{Record, Spool};
use crate::error::Error;
use crate::prepare::passes::facts::Facts;
use crate::prepare::passes::findings::{Findings, Merged};
use crate::prepare::passes::plan::Plan;
use crate::util::sync::lock;

/// What one scan leaves. It may have taken several chunks.
pub struct Part {
    /// The number of the first of them, and of the one after them.
    pub first: u64,
    pub next: u64,
    /// Whether they end the document.
    pub last: bool,
    pub findings: Findings,
    /// If the pass [spools](Gatherer::spools).
    pub record: Option<Record>,
}

pub struct Gatherer {
    pub document: String,
    /// Whether the next pass reads the tokens that this one leaves, and not those that it read.
    pub spools: bool,
    state: Mutex<State>,
}

enum State {
    Open(Box<Gathered>),
    Complete(Box<Facts>, Content),
    /// The document has failed, or the next pass has begun.
    Closed,
}

struct Gathered {
    facts: Arc<Facts>,
    merged: Merged,
    /// The number of the chunk whose part is due.
    due: u64,
    next_content: NextContent,
}

enum NextContent {
    Same(Content),
    Spooled(Spool),
}

/// What follows a pass.
pub enum Sequel {
    /// Some parts may still come.
    NotYet,
    Pass(Box<Facts>, Content),
    Nothing,
}

impl Gatherer {
    /// For the pass with these `facts` over `content`. A spool may take `in_memory` bytes before it needs a file.
    pub fn new(document: String, content: &Content, facts: Arc<Facts>, plan: &Plan, in_memory: usize) -> Self {
        let next_content = match content.again() {
            Some(same) if !plan.changes_chunks(facts.pass) => NextContent::Same(same),
            _ => NextContent::Spooled(Spool::new(in_memory)),
        };
        let spools = matches!(next_content, NextContent::Spooled(_));
        let gathered = Gathered { facts, merged: Merged::default(), due: 0, next_content };
        Self { document, spools, state: Mutex::new(State::Open(Box::new(gathered))) }
    }

    /// Parts must come in order. If one is missing, its chunk has failed and has been reported.
    pub fn add(&self, part: Part, plan: &Plan) -> Result<(), Error> {
        let mut state = lock(&self.state);
        let State::Open(mut gathered) = std::mem::replace(&mut *state, State::Closed) else { return Ok(()) };
        if part.first != gathered.due {
            return Ok(());
        }
        gathered.due = part.next;
        gathered.merged.add(part.findings);
        if let (NextContent::Spooled(spool), Some(record)) = (&mut gathered.next_content, part.record) {
            spool.add(record)?;
        }
        if !part.last {
            *state = State::Open(gathered);
            return Ok(());
        }
        let mut facts = Arc::unwrap_or_clone(gathered.facts);
        plan.advance(&mut facts, gathered.merged)?;
        let content = match gathered.next_content {
            NextContent::Same(content) => content,
            NextContent::Spooled(spool) => Content::Spooled(Arc::new(spool)),
        };
        *state = State::Complete(Box::new(facts), content);
        Ok(())
    }

    /// No more parts will come. A pass that still lacks some has failed.
    pub fn end(&self) {
        let mut state = lock(&self.state);
        if matches!(*state, State::Open(_)) {
            *state = State::Closed;
        }
    }

    /// It gives the next pass only once.
    pub fn sequel(&self) -> Sequel {
        let mut state = lock(&self.state);
        if matches!(*state, State::Open(_)) {
            return Sequel::NotYet;
        }
        match std::mem::replace(&mut *state, State::Closed) {
            State::Complete(facts, content) => Sequel::Pass(facts, content),
            State::Open(_) | State::Closed => Sequel::Nothing,
        }
    }
}
