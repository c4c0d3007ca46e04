//! What the library gives for a parsed sentence.

use std::ops::Range;

use super::tree::{Builder, Location, Tree};
use crate::error::Error;
use crate::ops::parse::{Parsed, Report};
use crate::parse::forest::brackets::brackets;
use crate::parse::forest::{Count, Forest, Step};

/// The analyses of one sentence, as strings or as [trees](Tree).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Parse<T = String> {
    /// The sentence's place in the original text, in bytes.
    pub bytes: Range<usize>,
    /// The same in characters.
    pub chars: Range<usize>,
    /// How many analyses it has, listed or not.
    pub count: Count,
    /// The first analyses, or the best. As a string, one is a bracketed tree: `(S (N John) sleeps)`.
    pub trees: Vec<T>,
    /// If it has none: which word is unknown, or where parsing stopped and what was expected.
    pub failure: Option<String>,
}

/// A node of an analysis.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Symbol {
    /// A graph or a category. The root has an empty name if the grammar gives the whole sentence none.
    #[non_exhaustive]
    Constituent {
        name: String,
        /// Only a discontinuous constituent has several.
        locations: Vec<Location>,
    },
    #[non_exhaustive]
    Word {
        form: String,
        location: Location,
        /// Those that the grammar accepts here; none if it does not ask about them.
        readings: Vec<WordReading>,
    },
    /// Text that the grammar writes.
    Output(String),
}

/// A dictionary analysis of a word.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WordReading {
    pub lemma: String,
    /// Such as `V+z1:P3s`.
    pub codes: String,
}

fn tree(steps: &[Step], parsed: &mut Parsed) -> Tree<Symbol> {
    let mut tree = Builder::new();
    for step in steps {
        match *step {
            Step::Open(name, spans) => {
                let locations = spans.iter().map(|span| Location::new(parsed.offsets(span))).collect();
                tree.open(Symbol::Constituent { name: name.into(), locations });
            }
            Step::Close => tree.close(),
            Step::Word(word) => {
                let readings = word.readings.iter();
                let readings = readings
                    .map(|entry| WordReading { lemma: entry.lemma.to_string(), codes: entry.codes.to_string() });
                let location = Location::new(parsed.offsets(&word.span));
                tree.leaf(Symbol::Word { form: word.form.clone(), location, readings: readings.collect() });
            }
            Step::Output(text) => tree.leaf(Symbol::Output(text.into())),
        }
    }
    if !tree.has_root() {
        let whole = Location::new(parsed.offsets(&(0..parsed.sentence.end())));
        tree.add_root(Symbol::Constituent { name: String::new(), locations: vec![whole] });
    }
    tree.finish()
}

pub struct Summarize<T> {
    /// The most analyses to list.
    limit: usize,
    convert: fn(&[Step], &mut Parsed) -> T,
}

impl Summarize<String> {
    pub fn with_brackets(limit: usize) -> Self {
        Self { limit, convert: |steps, _| brackets(steps) }
    }
}

impl Summarize<Tree<Symbol>> {
    pub fn with_trees(limit: usize) -> Self {
        Self { limit, convert: tree }
    }
}

impl<T: Send> Report for Summarize<T> {
    type Output = Vec<Parse<T>>;

    fn wants_offsets(&self) -> bool {
        true
    }

    fn add(&mut self, parsed: &mut Parsed, out: &mut Self::Output) -> Result<(), Error> {
        let outcome = parsed.outcome.clone().map_err(|error| parsed.blame(error))?;
        let mut trees = Vec::new();
        for tree in outcome.iter().flat_map(Forest::trees).take(self.limit) {
            let tree = tree.map_err(|error| parsed.blame(error))?;
            trees.push((self.convert)(&tree.steps, parsed));
        }
        let Location { bytes, chars } = Location::new(parsed.offsets(&(0..parsed.sentence.end())));
        let failure = outcome.as_ref().err().map(|failure| failure.message(&parsed.sentence));
        out.push(Parse { bytes, chars, count: parsed.count.clone(), trees, failure });
        Ok(())
    }
}
