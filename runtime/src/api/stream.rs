//! The results of a corpus, one at a time. The run has threads of its own, and stays a few chunks ahead of the caller.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver};

use super::requests::{Loaded, Request};
use crate::error::{Error, ErrorKind};
use crate::input::documents::Input;
use crate::options::RunOptions;
use crate::run::delivery::Event;
use crate::run::schedule::STACK_SIZE;

/// How many chunks with results may wait for the caller.
const AHEAD: usize = 8;

/// A result, and where it was found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Found<T> {
    /// The path of a file, the name of a text or a reader, or the id of a line of JSON Lines.
    pub document: Arc<str>,
    pub value: T,
}

/// An iterator over the results of a corpus, in its order. Dropping it stops the run.
///
/// An error stands for the rest of one document, which it names. The iterator goes on with the next.
pub struct Stream<T> {
    receiver: Receiver<Result<Found<Vec<T>>, Error>>,
    /// The results of the chunk at hand.
    document: Arc<str>,
    values: std::vec::IntoIter<T>,
    /// A run that finds nothing sends nothing, and would not notice that the receiver is gone.
    is_dropped: Arc<AtomicBool>,
}

impl<T: Send + 'static> Stream<T> {
    /// `split` gives the results in the output of a chunk. This fails at once if the image cannot do what is asked.
    pub(crate) fn start<R: Request>(
        loaded: Arc<Loaded>,
        request: R,
        inputs: Vec<Input>,
        options: &RunOptions,
        split: fn(R::Output) -> Vec<T>,
    ) -> Result<Self, Error> {
        // This builds a worker, which the run then takes from the pool.
        loaded.run(request, Vec::new(), &RunOptions { threads: 1, ..options.clone() }, |_| Ok(()))?;

        let (sender, receiver) = mpsc::sync_channel(AHEAD);
        let stream = Self { receiver, document: "".into(), values: Vec::new().into_iter(), is_dropped: Arc::default() };
        let (is_dropped, options) = (stream.is_dropped.clone(), options.clone());
        let run = move || {
            let mut document: Arc<str> = "".into();
            let done = loaded.run(request, inputs, &options, |event| {
                let message = match event {
                    Event::Started(name, _) => {
                        document = name.into();
                        None
                    }
                    Event::Done(output) => {
                        let values = split(output);
                        (!values.is_empty()).then(|| Ok(Found { document: document.clone(), value: values }))
                    }
                    Event::Failed(error) => Some(Err(error)),
                    Event::Advanced | Event::Ended | Event::Note(_) => None,
                };
                if is_dropped.load(Ordering::Relaxed) || message.is_some_and(|message| sender.send(message).is_err()) {
                    return Err(Error::new(ErrorKind::Closed, "the stream was dropped"));
                }
                Ok(())
            });
            if let Err(error) = done {
                let _ = sender.send(Err(error));
            }
        };
        // The thread is never joined: it may be waiting for a reader that nothing ends.
        std::thread::Builder::new().stack_size(STACK_SIZE).spawn(run)?;
        Ok(stream)
    }
}

impl<T> Iterator for Stream<T> {
    type Item = Result<Found<T>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Some(value) = self.values.next() {
                return Some(Ok(Found { document: self.document.clone(), value }));
            }
            match self.receiver.recv().ok()? {
                Ok(Found { document, value: values }) => {
                    self.document = document;
                    self.values = values.into_iter();
                }
                Err(error) => return Some(Err(error)),
            }
        }
    }
}

impl<T> Drop for Stream<T> {
    fn drop(&mut self) {
        self.is_dropped.store(true, Ordering::Relaxed);
    }
}
