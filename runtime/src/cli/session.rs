//! What every verb of the command line shares: the image, the corpus, the output, and the report of failures.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use super::args::Command;
use super::destination::Destination;
use super::hints::{describe, describe_error};
use super::progress::Progress;
use super::tally::Tally;
use super::unused::Given;
use super::{progress, stats};
use crate::api::grammar::Grammar;
use crate::error::{Error, ErrorKind};
use crate::input::documents::Input;
use crate::input::json::Frame;
use crate::lexicon::lookup::Lookup;
use crate::ops::Operation;
use crate::options::{RecordLayout, RunOptions};
use crate::run::delivery::Event;
use crate::run::pool::Pool;
use crate::run::schedule;

/// Where results go.
pub struct Output {
    name: String,
    writer: BufWriter<Box<dyn Write + Send>>,
    progress: Option<Progress>,
    /// Whether results may reach the terminal, so that the first of them must end the progress bar.
    visible: bool,
}

impl Output {
    pub fn write(&mut self, text: &str) -> Result<(), Error> {
        if text.is_empty() { Ok(()) } else { self.with(|writer| writer.write_all(text.as_bytes())) }
    }

    /// Lets `write` use the stream itself.
    pub fn with(
        &mut self,
        write: impl FnOnce(&mut BufWriter<Box<dyn Write + Send>>) -> io::Result<()>,
    ) -> Result<(), Error> {
        self.progress.take_if(|_| self.visible);
        write(&mut self.writer).map_err(|cause| Error::from(cause).in_file(&self.name))
    }

    /// Writes to standard error, in the place of the progress bar.
    pub fn remark(&mut self, text: &str) {
        self.progress.take_if(|_| !text.is_empty());
        let _ = io::stderr().write_all(text.as_bytes());
    }

    pub fn say(&self, severity: &str, message: &dyn std::fmt::Display) {
        match &self.progress {
            Some(progress) => progress.suspend(|| say(severity, message)),
            None => say(severity, message),
        }
    }
}

/// What a verb gets of each document, in this order.
pub enum Delivery<T> {
    /// With the rest of its line, if it is one of JSON Lines and the verb keeps those.
    Start(Option<Arc<Frame>>),
    Chunk(T),
    /// It does not come for a document that has failed.
    End,
}

pub struct Session<'m> {
    pub grammar: &'m Grammar,
    pub out: Output,
    /// `None` for standard output.
    destination: Option<Destination>,
    pub inputs: Vec<Input>,
    given: Given,
    tally: Tally,
    options: RunOptions,
    /// Whether some document could not be processed.
    pub failed: bool,
    /// When the run began, if `--stats` asks for a report.
    timed: Option<Instant>,
}

impl<'m> Session<'m> {
    pub fn new(grammar: &'m Grammar, verb: &Command, given: Given) -> Result<Self, Error> {
        // `index` writes the file of `-o` itself, and `lookup` has words in the place of texts.
        let (common, prints) = (verb.common(), !matches!(verb, Command::Index(_)));
        let files = if matches!(verb, Command::Lookup(_)) { &[] } else { &common.texts[..] };
        if let Some(path) = &common.output
            && let Some(clash) = files.iter().chain([&common.image]).find_map(|input| clash(path, input))
        {
            return Err(Error::new(ErrorKind::Io, clash).in_file(path.display()));
        }
        let path = common.output.as_ref().filter(|_| prints);
        let name = path.map_or("standard output".into(), |path| path.display().to_string());
        let named = |cause| Error::from(cause).in_file(&name);
        let destination = path.map(|path| Destination::open(path)).transpose().map_err(named)?;
        let writer: Box<dyn Write + Send> = match &destination {
            Some(destination) => Box::new(destination.file().map_err(named)?),
            None => Box::new(io::stdout()),
        };
        let input = |path: &PathBuf| if path.as_os_str() == "-" { Input::Stdin } else { Input::Path(path.clone()) };
        let mut inputs: Vec<Input> = common.texts.iter().map(input).collect();
        if inputs.is_empty() {
            inputs.push(Input::Stdin);
        }
        let mut options = RunOptions {
            threads: common.threads.map_or(0, usize::from),
            encoding: common.encoding,
            ..RunOptions::default()
        };
        options.chunk_size = common.chunk_size.unwrap_or(options.chunk_size);
        options.tags = !common.no_tags;
        options.on_invalid = common.on_invalid;
        options.layout = RecordLayout {
            always: common.jsonl,
            text: common.text_field.clone(),
            id: common.id_field.clone(),
            keeps_frames: matches!(verb, Command::Rewrite(_) | Command::Preprocess(_) | Command::Index(_)),
        };
        let meter = Arc::default();
        let progress = Progress::start(&inputs, &meter);
        options.meter = (common.stats || progress.is_some()).then_some(meter);
        let visible =
            prints && destination.as_ref().map_or_else(|| !progress::stdout_is_file(), Destination::is_stream);
        let out = Output { name, writer: BufWriter::with_capacity(1 << 16, writer), progress, visible };
        for warning in given.unused_by_verb(verb, grammar) {
            out.say("warning", &warning);
        }
        let (tally, timed) = (Tally::default(), common.stats.then(Instant::now));
        Ok(Self { grammar, out, destination, inputs, given, tally, options, failed: false, timed })
    }

    /// Ends the output, and tells whether every document was processed. Without this, the file of `-o` stays as it was.
    pub fn finish(mut self) -> Result<bool, Error> {
        self.out.progress = None;
        self.out.with(Write::flush)?;
        for warning in self.tally.summaries() {
            self.out.say("warning", &warning);
        }
        // A flag may have been meant for a document that failed.
        if !self.failed {
            for warning in self.given.unused_by_inputs(self.tally.kinds()) {
                self.out.say("warning", &warning);
            }
        }
        if let Some(destination) = self.destination.take().filter(|destination| !destination.is_stream()) {
            if self.failed && !self.tally.has_completed_any() {
                let message = "not written, because no document could be processed";
                return Err(Error::new(ErrorKind::Text, message).in_file(&self.out.name));
            }
            destination.commit().map_err(|cause| Error::from(cause).in_file(&self.out.name))?;
        }
        if let (Some(start), Some(meter)) = (self.timed, &self.options.meter) {
            self.out.remark(&stats::report(meter, start.elapsed()));
        }
        Ok(!self.failed)
    }

    /// Runs a verb whose results are text, and writes them.
    pub fn print<V: Operation<'m, Output = String>>(
        &mut self,
        make: impl Fn(&Lookup<'m>) -> Result<V, Error> + Sync,
    ) -> Result<(), Error> {
        self.run(make, |text, out| out.write(&text))
    }

    /// Runs a verb over the corpus, and gives the result of each chunk to `deliver`, in order.
    pub fn run<V: Operation<'m>>(
        &mut self,
        make: impl Fn(&Lookup<'m>) -> Result<V, Error> + Sync,
        mut deliver: impl FnMut(V::Output, &mut Output) -> Result<(), Error> + Send,
    ) -> Result<(), Error> {
        self.run_documents(make, |delivery, out| match delivery {
            Delivery::Chunk(output) => deliver(output, out),
            Delivery::Start(_) | Delivery::End => Ok(()),
        })
    }

    /// The same for a verb that must know where documents start and end.
    pub fn run_documents<V: Operation<'m>>(
        &mut self,
        make: impl Fn(&Lookup<'m>) -> Result<V, Error> + Sync,
        mut deliver: impl FnMut(Delivery<V::Output>, &mut Output) -> Result<(), Error> + Send,
    ) -> Result<(), Error> {
        let Self { grammar, out, inputs, tally, options, failed, .. } = self;
        let done = schedule::run(grammar.model(), std::mem::take(inputs), options, &Pool::default(), make, |event| {
            match event {
                Event::Started(_, header) => {
                    tally.start(header.kind);
                    for remark in header.remarks.iter().filter(|remark| tally.count(remark)) {
                        out.say("warning", &describe(&remark.message));
                    }
                    deliver(Delivery::Start(header.frame), out)?;
                }
                Event::Done(output) => deliver(Delivery::Chunk(output), out)?,
                Event::Ended => {
                    if tally.end() {
                        deliver(Delivery::End, out)?;
                    }
                }
                Event::Note(note) => out.say("warning", &describe(&note)),
                Event::Advanced => {}
                Event::Failed(error) => {
                    *failed = true;
                    tally.fail();
                    out.say("error", &describe_error(&error));
                }
            }
            Ok(())
        });
        // The verb wants no more, as with `--limit`.
        if done.as_ref().is_err_and(|error| error.kind() == ErrorKind::Closed) {
            self.tally.stop();
        }
        done
    }
}

/// Why writing to `output` would spoil `input`, a file or a folder.
fn clash(output: &Path, input: &Path) -> Option<&'static str> {
    let planned = || Some(Path::new(".").join(output.parent()?).canonicalize().ok()?.join(output.file_name()?));
    let output = output.canonicalize().ok().or_else(planned)?;
    let below = output.strip_prefix(input.canonicalize().ok()?).ok()?;
    if below.iter().any(|name| name.as_encoded_bytes().starts_with(b".")) {
        None
    } else if output.exists() {
        Some("the output would overwrite an input")
    } else {
        Some("the output would lie in a folder of the input, and be read as a text")
    }
}

/// Writes to standard error, which may be closed.
pub fn say(severity: &str, message: &dyn std::fmt::Display) {
    let _ = writeln!(io::stderr(), "{severity}: {message}");
}
