//! Applies an image made by `grammarc build` to texts.
//!
//! A [`Grammar`] is an open image. It can [locate](Grammar::locate), [rewrite](Grammar::rewrite) and
//! [parse](Grammar::parse). These examples use the grammars in the repository's `corpora` folder.
//!
//! # Matches
//!
//! ```
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("dates.gram");
//! # let sources =
//! grammarc::Builder::new().grammar("../corpora/grammars/dates/date.grf").language("../corpora/English");
//! # sources.build()?.write(&path)?;
//! use grammar_run::{Grammar, Outputs, RunOptions, Search};
//!
//! let dates = Grammar::open(path)?;
//! let mut search = Search::default();
//! search.outputs = Outputs::Merge;
//!
//! let text = "It opened on 4 May 1821.";
//! let matches = dates.locate(text, search, &RunOptions::default())?;
//! assert_eq!(&text[matches[0].bytes.clone()], "4 May 1821");
//! assert_eq!(matches[0].output, "<date>4 May 1821</date>");
//! assert_eq!(dates.rewrite(text, search, &RunOptions::default())?, "It opened on <date>4 May 1821</date>.");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Parses, with an image in memory
//!
//! The bytes may come from `include_bytes!`, and need no alignment.
//!
//! ```
//! # let built = grammarc::Builder::new().grammar("../corpora/rules/attachment.cfg").build()?;
//! # let bytes = built.bytes();
//! use grammar_run::{Grammar, Parsing, RunOptions};
//!
//! let rules = Grammar::from_bytes(bytes)?;
//! let sentences = rules.parse("she saw the heron", Parsing::default(), &RunOptions::default())?;
//! assert_eq!(sentences[0].trees, ["(S (NP she) (VP (Verb saw) (NP (Det the) (Noun heron))))"]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # A corpus, as a stream
//!
//! Files, folders, readers and indexes may have any size. Dropping the iterator stops the run.
//!
//! ```
//! # let built = grammarc::Builder::new().pattern("<NB> miles").build()?;
//! use grammar_run::{Grammar, Input, RunOptions, Search};
//!
//! let distances = Grammar::from_bytes(built.bytes())?;
//! let inputs = [Input::path("../corpora/English/Corpus")];
//! let mut stream = distances.locate_stream(inputs, Search::default(), &RunOptions::default())?;
//! let first = stream.next().unwrap()?;
//! assert!(first.document.ends_with("canal.txt") && first.value.text.ends_with("miles"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Threads
//!
//! By default, one call spreads its text over all processors. Threads of your own can also share a grammar.
//!
//! ```
//! # let built = grammarc::Builder::new().pattern("<NB>").build()?;
//! use grammar_run::{Grammar, RunOptions, Search};
//!
//! let numbers = Grammar::from_bytes(built.bytes())?;
//! let mut options = RunOptions::default();
//! options.threads = 1;
//!
//! let count = |text| numbers.locate(text, Search::default(), &options).map(|matches| matches.len());
//! let [first, second] = std::thread::scope(|scope| {
//!     let threads = ["23 miles", "9 locks and 2 tunnels"].map(|text| scope.spawn(move || count(text)));
//!     threads.map(|thread| thread.join().unwrap())
//! });
//! assert_eq!((first?, second?), (1, 2));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Features
//!
//! The default feature, `cli`, builds the `grammar-run` program. A program that only runs grammars sets
//! `default-features = false`, and then depends on neither the compiler nor clap.

// Parts of shared modules serve only the program. The default build finds the code that nothing uses.
#![cfg_attr(not(feature = "cli"), allow(dead_code))]

// The engine's unit tests share the generator of `tests/generated`, which names this crate.
#[cfg(test)]
extern crate self as grammar_run;

mod api;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod engine;
mod error;
mod index;
mod input;
mod lattice;
mod lexicon;
mod message;
mod model;
mod ops;
mod options;
mod parse;
mod prepare;
mod print;
mod run;
mod text;
mod util;

pub use api::batch::Batch;
pub use api::grammar::{Grammar, ImageKind};
pub use api::matches::Match;
#[doc(hidden)]
pub use api::matches::Packed;
pub use api::parses::{Parse, Symbol, WordReading};
pub use api::stream::{Found, Stream};
pub use api::tags::Tag;
pub use api::tree::{Location, Node, Tree};
pub use error::{Error, ErrorKind};
pub use input::documents::Input;
pub use message::Warning;
pub use ops::lookup::{DictionaryEntry, EntrySource};
#[allow(deprecated)]
pub use options::Reading;
pub use options::{Algorithm, Matches, OnInvalid, OnVariableError, Outputs, Parsing, RunOptions, Search};
pub use parse::forest::Count;
