//! The text after normalization, sentence splitting and replacement: Unitex's `.snt`.

use super::{Place, Verb};
use crate::Error;
use crate::prepare::{Needs, Preparer};

pub struct Preprocess;

impl<'m> Verb<'m> for Preprocess {
    type Output = String;

    fn needs(&self) -> Needs {
        Needs::default()
    }

    fn finish(&mut self, prepared: &mut Preparer<'m>, _: &mut Place) -> Result<String, Error> {
        let Preparer { text, words, .. } = prepared;
        Ok(text.units[..text.own].iter().map(|&unit| words.vocabulary.spelling(unit)).collect())
    }
}
