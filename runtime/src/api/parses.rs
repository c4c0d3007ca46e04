//! What the library gives for a parsed sentence.

use std::ops::Range;

use crate::error::Error;
use crate::ops::parse::{Parsed, Report};
use crate::parse::forest::brackets::brackets;
use crate::parse::forest::{Count, Forest};

/// The analyses of one sentence.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Parse {
    /// The sentence's place in the original text, in bytes.
    pub bytes: Range<usize>,
    /// The same in characters.
    pub chars: Range<usize>,
    /// How many analyses it has, listed or not.
    pub count: Count,
    /// The first analyses, or the best, as bracketed trees: `(S (N John) sleeps)`.
    pub trees: Vec<String>,
    /// If it has none: which word is unknown, or where parsing stopped and what was expected.
    pub failure: Option<String>,
}

pub struct Summarize {
    pub limit: usize,
}

impl Report for Summarize {
    type Output = Vec<Parse>;

    fn wants_offsets(&self) -> bool {
        true
    }

    fn add(&mut self, parsed: &mut Parsed, out: &mut Vec<Parse>) -> Result<(), Error> {
        let outcome = parsed.outcome.clone().map_err(|error| parsed.blame(error))?;
        let trees = outcome.iter().flat_map(Forest::trees).take(self.limit).map(|tree| Ok(brackets(&tree?.steps)));
        let (start, end) = parsed.offsets(&(0..parsed.sentence.end()));
        out.push(Parse {
            bytes: start.byte as usize..end.byte as usize,
            chars: start.char as usize..end.char as usize,
            count: parsed.count.clone(),
            trees: trees.collect::<Result<_, _>>().map_err(|error| parsed.blame(error))?,
            failure: outcome.as_ref().err().map(|failure| failure.message(&parsed.sentence)),
        });
        Ok(())
    }
}
