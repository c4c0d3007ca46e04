//! Takes what threads have made, in the order of the corpus, and gives the caller of a run its events.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::gather::{Gatherer, Part};
use crate::error::Error;
use crate::input::header::Header;
use crate::message::Message;
use crate::prepare::passes::plan::Plan;

pub enum Event<T> {
    /// The document of this name begins. One that cannot even be opened has only [`Self::Failed`].
    Started(String, Header),
    /// A chunk has gone through a pass that gives no result. It lets the caller stop the run.
    Advanced,
    /// The result of a chunk.
    Done(T),
    /// The last result of a document has come.
    Ended,
    /// Something that the user should know.
    Note(Message),
    /// The rest of a document is lost; the run goes on.
    Failed(Error),
}

/// What a thread makes.
pub enum Delivery<T> {
    Event(Event<T>),
    Part(Arc<Gatherer>, Box<Part>),
    /// A note that is given once in a run: Unicode's conventions would read a character differently.
    Misread(Message),
    /// See [`Context::first_notes`](crate::prepare::context::Context::first_notes).
    FirstNote(usize, Message),
}

impl<T> From<Event<T>> for Delivery<T> {
    fn from(event: Event<T>) -> Self {
        Self::Event(event)
    }
}

pub struct Deliverer<'r, 'm, S> {
    sink: S,
    plan: &'r Plan<'m>,
    /// Cleared at the first misread character, so that threads stop looking for one.
    seeks_misread: &'r AtomicBool,
    /// Of the document at hand. They wait for its end, so that their order does not depend on where chunks fall.
    first_notes: BTreeMap<usize, Message>,
}

impl<'r, 'm, S> Deliverer<'r, 'm, S> {
    pub fn new(sink: S, plan: &'r Plan<'m>, seeks_misread: &'r AtomicBool) -> Self {
        Self { sink, plan, seeks_misread, first_notes: BTreeMap::new() }
    }

    /// An error, which only the sink gives, stops the run.
    pub fn deliver<T>(&mut self, delivery: Delivery<T>) -> Result<(), Error>
    where
        S: FnMut(Event<T>) -> Result<(), Error>,
    {
        let event = match delivery {
            Delivery::Event(event) => event,
            Delivery::Part(gatherer, part) => match gatherer.add(*part, self.plan) {
                Ok(()) => Event::Advanced,
                Err(error) => Event::Failed(error.in_file(&gatherer.document)),
            },
            Delivery::Misread(note) if self.seeks_misread.swap(false, Ordering::Relaxed) => Event::Note(note),
            Delivery::Misread(_) => return Ok(()),
            Delivery::FirstNote(key, note) => {
                self.first_notes.entry(key).or_insert(note);
                return Ok(());
            }
        };
        match event {
            Event::Started(..) => self.first_notes.clear(),
            Event::Ended => {
                while let Some((_, note)) = self.first_notes.pop_first() {
                    (self.sink)(Event::Note(note))?;
                }
            }
            _ => {}
        }
        (self.sink)(event)
    }
}
