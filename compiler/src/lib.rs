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

mod builder;
mod cascade;
pub mod diagnostic;
mod dictionary;
pub mod graph;
mod language;
mod optimize;
mod provenance;
mod read;
mod rules;
mod settings;

pub use builder::{Builder, Built, repository_of};
pub use diagnostic::{Diagnostic, Diagnostics, Place, Severity};
pub use grammarc_formats::encoding::Encoding;
