//! The text after normalization, sentence splitting and replacement: Unitex's `.snt`.

use super::{Place, Verb};
use crate::Error;
use crate::prepare::{Needs, Preparer};
use crate::text::vocabulary::SPACE;

pub struct Preprocess;

impl<'m> Verb<'m> for Preprocess {
    type Output = String;

    fn needs(&self) -> Needs {
        Needs::default()
    }

    fn finish(&mut self, prepared: &mut Preparer<'m>, _: &mut Place) -> Result<String, Error> {
        let Preparer { text, words, .. } = prepared;
        let (vocabulary, mut out) = (&words.vocabulary, String::with_capacity(3 * text.own));
        for run in
            text.units[..text.own].split_inclusive(|&unit| (unit != SPACE) & vocabulary.kind(unit).is_separator())
        {
            if let Some((&last, before)) = run.split_last() {
                vocabulary.write(before, &mut out);
                out.push_str(vocabulary.spelling(last));
            }
        }
        Ok(out)
    }
}
