//! Runs a request over texts in memory, and gives each text its own result.
//!
//! The texts are the documents of one corpus, named by their numbers. Those names lead results and errors back to them.

use super::requests::{Loaded, Request};
use crate::error::Error;
use crate::input::documents::Input;
use crate::options::RunOptions;
use crate::run::delivery::Event;

/// A result or an error for each text, in their order. The whole fails if the image cannot do what is asked.
pub type Batch<T> = Result<Vec<Result<T, Error>>, Error>;

const PREFIX: &str = "text ";

fn number(name: &str) -> Option<usize> {
    name.strip_prefix(PREFIX)?.parse().ok()
}

/// `join` adds the output of a chunk to the result of its text.
pub fn run<R: Request, T: Default + Send>(
    loaded: &Loaded,
    request: R,
    texts: &[impl AsRef<str>],
    options: &RunOptions,
    join: impl Fn(&mut T, R::Output) + Sync,
) -> Batch<T> {
    let texts = texts.iter().map(AsRef::as_ref);
    let mut results: Vec<_> = texts.clone().map(|_| Ok(T::default())).collect();
    // Starting a thread costs more than a short text does.
    let is_short = texts.clone().map(str::len).sum::<usize>() <= options.chunk_size;
    let one_thread;
    let options = if is_short && options.threads == 0 {
        one_thread = RunOptions { threads: 1, ..options.clone() };
        &one_thread
    } else {
        options
    };
    let inputs = texts.enumerate().map(|(number, text)| Input::text(format!("{PREFIX}{number}"), text));
    let mut current = None;
    loaded.run(request, inputs.collect(), options, |event| {
        match event {
            Event::Started(name, _) => current = number(&name),
            Event::Done(chunk) => {
                if let Some(Ok(result)) = current.and_then(|text| results.get_mut(text)) {
                    join(result, chunk);
                }
            }
            Event::Failed(error) => match error.file().and_then(number).and_then(|text| results.get_mut(text)) {
                Some(result @ Ok(_)) => *result = Err(error.without_file()),
                Some(Err(_)) => {}
                None => return Err(error),
            },
            Event::Advanced | Event::Ended | Event::Note(_) => {}
        }
        Ok(())
    })?;
    Ok(results)
}
