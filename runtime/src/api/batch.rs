//! Runs an operation over texts in memory, and gives each text its own result.
//!
//! The texts are the documents of one corpus, named by their numbers. Those names lead chunks and errors back to them.

use super::grammar::Grammar;
use crate::error::{Error, Halt};
use crate::input::documents::Input;
use crate::lexicon::lookup::Lookup;
use crate::lexicon::needs::Needs;
use crate::ops::Operation;
use crate::options::RunOptions;
use crate::prepare::Prepared;
use crate::prepare::boundary::{SearchBoundary, Totals};
use crate::prepare::context::Context;
use crate::run::schedule::Event;

/// A result or an error for each text, in their order. The whole fails if the image cannot do what is asked.
pub type Batch<T> = Result<Vec<Result<T, Error>>, Error>;

const PREFIX: &str = "text ";

fn number(name: &str) -> Option<usize> {
    name.strip_prefix(PREFIX)?.parse().ok()
}

/// `join` adds the output of a chunk to the result of its text.
pub fn run<'m, V: Operation<'m>, T: Default + Send>(
    grammar: &'m Grammar,
    texts: &[impl AsRef<str>],
    options: &RunOptions,
    make: impl Fn(&Lookup<'m>) -> Result<V, Error> + Sync,
    join: impl Fn(&mut T, V::Output) + Sync,
) -> Batch<T> {
    let texts = texts.iter().map(AsRef::as_ref);
    let mut results: Vec<_> = texts.clone().map(|_| Ok(T::default())).collect();
    // Starting a thread costs more than a short text does.
    let short = texts.clone().map(str::len).sum::<usize>() <= options.chunk_size && options.threads == 0;
    let options = RunOptions { threads: if short { 1 } else { options.threads }, ..options.clone() };
    let inputs = texts.enumerate().map(|(n, text)| Input::Text { name: format!("{PREFIX}{n}"), text: text.into() });
    let sink = |event: Event<(Option<usize>, V::Output)>| {
        match event {
            Event::Done((text, chunk)) => {
                if let Some(Ok(result)) = text.and_then(|text| results.get_mut(text)) {
                    join(result, chunk);
                }
            }
            Event::Failed(error) => match error.file().and_then(number).and_then(|text| results.get_mut(text)) {
                Some(result @ Ok(_)) => *result = Err(error.without_file()),
                Some(Err(_)) => {}
                None => return Err(error),
            },
            Event::Started(_) | Event::Ended | Event::Note(_) | Event::Misread { .. } => {}
        }
        Ok(())
    };
    grammar.run(inputs.collect(), &options, |lookup| make(lookup).map(Numbered), sink)?;
    Ok(results)
}

/// An operation whose outputs tell which text they come from.
struct Numbered<V>(V);

impl<'m, V: Operation<'m>> Operation<'m> for Numbered<V> {
    type Output = (Option<usize>, V::Output);

    fn needs(&self) -> Needs {
        self.0.needs()
    }

    fn memory_usage(&self) -> usize {
        self.0.memory_usage()
    }

    fn scan(&mut self, prepared: &mut Prepared<'m>, entry: &SearchBoundary) -> Result<SearchBoundary, Halt> {
        self.0.scan(prepared, entry)
    }

    fn counted(&self) -> Totals {
        self.0.counted()
    }

    fn finish(&mut self, prepared: &mut Prepared<'m>, context: &mut Context) -> Result<Self::Output, Error> {
        Ok((number(context.document), self.0.finish(prepared, context)?))
    }
}
