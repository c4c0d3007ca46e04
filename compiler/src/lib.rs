//! Compiles Unitex graphs and DELA dictionaries into an image, the one file that `grammar-run` needs.
//!
//! ```
//! # let folder = tempfile::tempdir()?;
//! # let (words, image) = (folder.path().join("words.dic"), folder.path().join("english.gram"));
//! std::fs::write(&words, "cats,cat.N:p\n")?;
//! let built = grammarc::Builder::new().dictionary(&words).build()?;
//! eprint!("{}", built.warnings());
//! built.write(&image)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A [`Builder`] names the sources, as the flags of `grammarc build` do. The image need not go through a file:
//! `grammar_run::Grammar::from_bytes` takes [`Built::bytes`]. A failed build gives all its [`Diagnostics`].
//!
//! ```
//! use grammarc::{Builder, Severity};
//!
//! let names = Builder::new().pattern("<FIRST> <FIRST>").build()?;
//! assert!(names.bytes().starts_with(b"\x89GRAMIMG"));
//!
//! let errors = Builder::new().grammar("missing.grf").build().unwrap_err();
//! assert!(errors.iter().any(|error| error.severity == Severity::Error));
//! assert!(errors.to_string().contains("missing.grf"));
//! # Ok::<(), grammarc::Diagnostics>(())
//! ```

mod builder;
mod cascade;
#[doc(hidden)]
pub mod cli;
mod diagnostic;
mod dictionary;
mod entries;
mod files;
mod graph;
mod inventory;
mod language;
mod numbering;
mod optimize;
mod provenance;
mod read;
mod rules;
mod sections;
mod settings;
mod sources;
mod spelling;

pub use builder::{Builder, Built};
pub use diagnostic::{Diagnostic, Diagnostics, Place, Severity};
pub use grammarc_formats::encoding::Encoding;
