//! Explains rules that do not compile to a network, such as a range concatenation grammar. They have no boxes to show,
//! so the report is what their parser finds.

use crate::error::Error;
use crate::ops::parse::{Parsed, Report};
use crate::parse::forest::brackets::brackets;

/// Reports one analysis of each sentence, or why there is none.
pub struct Derivations;

impl Report for Derivations {
    type Output = String;

    fn wants_offsets(&self) -> bool {
        false
    }

    fn add(&mut self, parsed: &mut Parsed, out: &mut String) -> Result<(), Error> {
        out.extend([&parsed.text, "\n"]);
        match parsed.outcome.clone().map_err(|error| parsed.blame(error))? {
            Ok(forest) => {
                *out += &format!("  analyses: {}\n", parsed.count);
                if let Some(tree) = forest.trees().next() {
                    let tree = tree.map_err(|error| parsed.blame(error))?;
                    *out += &format!("    {}\n", brackets(&tree.steps));
                }
            }
            Err(failure) => {
                *out += &format!("  {}\n", failure.message(&parsed.sentence));
                *out += "    `parse --trace` shows each step of the parser\n";
            }
        }
        Ok(())
    }
}
