//! What every verb of the command line shares: the image, the corpus, the output, and the report of failures.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::args::Common;
use crate::corpus::input::Input;
use crate::corpus::schedule::Event;
use crate::text::lookup::Lookup;
use crate::verbs::Verb;
use crate::{Error, Grammar, Reading};

/// Where results go.
pub struct Output {
    name: String,
    writer: BufWriter<Box<dyn Write + Send>>,
}

impl Output {
    pub fn write(&mut self, text: &str) -> Result<(), Error> {
        self.with(|writer| writer.write_all(text.as_bytes()))
    }

    /// Lets `write` use the stream itself.
    pub fn with(
        &mut self,
        write: impl FnOnce(&mut BufWriter<Box<dyn Write + Send>>) -> io::Result<()>,
    ) -> Result<(), Error> {
        write(&mut self.writer).map_err(|cause| Error::from(cause).in_file(&self.name))
    }

    pub fn flush(&mut self) -> Result<(), Error> {
        self.with(Write::flush)
    }
}

pub struct Session<'m> {
    pub grammar: &'m Grammar,
    pub out: Output,
    inputs: Vec<Input>,
    reading: Reading,
    /// Whether some document could not be processed.
    pub failed: bool,
}

impl<'m> Session<'m> {
    pub fn new(grammar: &'m Grammar, common: &Common) -> Result<Self, Error> {
        let (name, writer): (_, Box<dyn Write + Send>) = match &common.output {
            Some(path) => {
                if let Some(clash) = common.texts.iter().chain([&common.image]).find_map(|input| clash(path, input)) {
                    return Err(Error::new(crate::ErrorKind::Io, clash).in_file(path.display()));
                }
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
        let out = Output { name, writer: BufWriter::with_capacity(1 << 16, writer) };
        Ok(Self { grammar, out, inputs, reading, failed: false })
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
                Event::Note(note) => say("warning", &note),
                Event::Failed(error) => {
                    self.failed = true;
                    say("error", &error);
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
