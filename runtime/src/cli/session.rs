//! What every verb of the command line shares: the image, the corpus, the output, and the report of failures.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use super::args::Command;
use super::progress::{self, Progress};
use super::stats;
use crate::corpus::input::Input;
use crate::corpus::records::Layout;
use crate::corpus::schedule::Event;
use crate::text::lookup::Lookup;
use crate::verbs::Verb;
use crate::{Error, ErrorKind, Grammar, Reading};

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

pub struct Session<'m> {
    pub grammar: &'m Grammar,
    pub out: Output,
    pub inputs: Vec<Input>,
    reading: Reading,
    /// Whether some document could not be processed.
    pub failed: bool,
    /// When the run began, if `--stats` asks for a report.
    timed: Option<Instant>,
}

impl<'m> Session<'m> {
    pub fn new(grammar: &'m Grammar, verb: &Command) -> Result<Self, Error> {
        // `index` writes the file of `-o` itself, and `lookup` has words in the place of texts.
        let (common, prints) = (verb.common(), !matches!(verb, Command::Index(_)));
        let files = if matches!(verb, Command::Lookup(_)) { &[] } else { &common.texts[..] };
        if let Some(path) = &common.output
            && let Some(clash) = files.iter().chain([&common.image]).find_map(|input| clash(path, input))
        {
            return Err(Error::new(ErrorKind::Io, clash).in_file(path.display()));
        }
        let (name, writer): (_, Box<dyn Write + Send>) = match common.output.as_ref().filter(|_| prints) {
            Some(path) => {
                let file = File::create(path).map_err(|cause| Error::from(cause).in_file(path.display()))?;
                (path.display().to_string(), Box::new(file))
            }
            None => ("standard output".into(), Box::new(io::stdout())),
        };
        let input = |path: &PathBuf| if path.as_os_str() == "-" { Input::Stdin } else { Input::Path(path.clone()) };
        let mut inputs: Vec<Input> = common.texts.iter().map(input).collect();
        if inputs.is_empty() {
            inputs.push(Input::Stdin);
        }
        let mut reading =
            Reading { threads: common.threads.map_or(0, usize::from), encoding: common.encoding, ..Reading::default() };
        reading.chunk_size = common.chunk_size.unwrap_or(reading.chunk_size);
        reading.layout = Layout { always: common.jsonl, text: common.text_field.clone(), id: common.id_field.clone() };
        let meter = Arc::default();
        let progress = Progress::start(&inputs, &meter);
        reading.meter = (common.stats || progress.is_some()).then_some(meter);
        let visible =
            progress.is_some() && !common.output.as_deref().map_or_else(progress::stdout_is_file, Path::is_file);
        let out = Output { name, writer: BufWriter::with_capacity(1 << 16, writer), progress, visible };
        Ok(Self { grammar, out, inputs, reading, failed: false, timed: common.stats.then(Instant::now) })
    }

    /// Ends the output, and tells whether every document was processed.
    pub fn finish(mut self) -> Result<bool, Error> {
        self.out.progress = None;
        self.out.with(Write::flush)?;
        if let (Some(start), Some(meter)) = (self.timed, &self.reading.meter) {
            self.out.remark(&stats::report(meter, start.elapsed()));
        }
        Ok(!self.failed)
    }

    /// Runs a verb whose results are text, and writes them.
    pub fn print<V: Verb<'m, Output = String>>(
        &mut self,
        make: impl Fn(&Lookup<'m>) -> Result<V, Error> + Sync,
    ) -> Result<(), Error> {
        self.run(make, |text, out| out.write(&text))
    }

    /// Runs a verb over the corpus, and gives the result of each chunk to `deliver`, in order.
    pub fn run<V: Verb<'m>>(
        &mut self,
        make: impl Fn(&Lookup<'m>) -> Result<V, Error> + Sync,
        mut deliver: impl FnMut(V::Output, &mut Output) -> Result<(), Error> + Send,
    ) -> Result<(), Error> {
        self.grammar.run(std::mem::take(&mut self.inputs), &self.reading, make, |event| {
            match event {
                Event::Done(output) => deliver(output, &mut self.out)?,
                Event::Note(note) => self.out.say("warning", &note),
                Event::Failed(error) => {
                    self.failed = true;
                    self.out.say("error", &error);
                }
            }
            Ok(())
        })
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
