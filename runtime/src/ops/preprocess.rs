//! The text after normalization, sentence splitting and replacement: Unitex's `.snt`.

use super::Operation;
use crate::error::Error;
use crate::lexicon::needs::Needs;
use crate::prepare::Prepared;
use crate::prepare::context::Context;

pub struct Preprocess;

impl<'m> Operation<'m> for Preprocess {
    type Output = String;

    fn needs(&self) -> Needs {
        Needs::default()
    }

    fn allows_speculation(&self) -> bool {
        true
    }

    fn finish(&mut self, prepared: &mut Prepared<'m>, _: &mut Context) -> Result<String, Error> {
        let Prepared { text, words, .. } = prepared;
        let (vocabulary, mut out) = (&words.vocabulary, String::with_capacity(3 * text.own));
        vocabulary.spell(&text.types[..text.own], &mut out);
        Ok(out)
    }
}
