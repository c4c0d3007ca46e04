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

    fn makes_drafts(&self) -> bool {
        true
    }

    fn finish(&mut self, prepared: &mut Preparer<'m>, _: &mut Place) -> Result<String, Error> {
        let Preparer { text, words, .. } = prepared;
        let (vocabulary, mut out) = (&words.vocabulary, String::with_capacity(3 * text.own));
        vocabulary.spell(&text.units[..text.own], &mut out);
        Ok(out)
    }
}
