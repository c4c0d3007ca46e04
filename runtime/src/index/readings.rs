//! The readings of a token type in a table. A form is written by how it differs from the form before, and a lemma from
//! its form.

use grammarc_formats::image::Priority;
use grammarc_formats::index::bytes::{Cursor, Put, invalid, shared_len};

use crate::error::Error;
use crate::lexicon::words::Words;
use crate::text::vocabulary::TokenTypeId;

/// By the low bits of a reading's flags.
const PRIORITIES: [Priority; 3] = [Priority::High, Priority::Normal, Priority::Low];
const HIDDEN: u8 = 4;
const NEW_FORM: u8 = 8;
const OWN_LEMMA: u8 = 16;

pub fn write(token_type: TokenTypeId, words: &mut Words, out: &mut Vec<u8>) {
    let Words { vocabulary, lookup, .. } = words;
    let ranges = [(lookup.look_up(token_type, vocabulary), 0), (lookup.hidden(token_type, vocabulary), HIDDEN)];
    let mut before = vocabulary.text(token_type);
    for (range, hidden) in ranges {
        for reading in lookup.readings(range) {
            let (form, lemma, flags_at) = (lookup.form(reading), lookup.lemma(reading), out.len());
            out.push(hidden | PRIORITIES.iter().take_while(|&&priority| priority != reading.priority).count() as u8);
            out.put_number(reading.codes.into());
            for (flag, model, text) in [(NEW_FORM, before, form), (OWN_LEMMA, form, lemma)] {
                if model != text {
                    let shared = shared_len(model, text);
                    out[flags_at] |= flag;
                    out.put_len(shared);
                    out.put_bytes(&text.as_bytes()[shared..]);
                }
            }
            before = form;
        }
    }
}

/// Gives token types their stored readings.
#[derive(Default)]
pub struct Reader {
    form: String,
    lemma: String,
}

impl Reader {
    /// Does nothing if `token_type` has its readings. Takes the length of their texts from `budget`.
    pub fn read(
        &mut self,
        token_type: TokenTypeId,
        data: &[u8],
        words: &mut Words,
        budget: &mut usize,
    ) -> Result<(), Error> {
        let (Words { vocabulary, lookup, .. }, Self { form, lemma }) = (words, self);
        if !lookup.begin_stored(token_type, vocabulary) {
            return Ok(());
        }
        let codes_count = lookup.language.lexicon.as_ref().map_or(0, |lexicon| lexicon.codes_count());
        let mut data = Cursor(data);
        form.clear();
        form.push_str(vocabulary.text(token_type));
        while !data.is_empty() {
            let (flags, codes): (u8, u32) = (data.number()?, data.number()?);
            let priority = PRIORITIES.get(usize::from(flags & 3)).filter(|_| (codes as usize) < codes_count);
            if flags & NEW_FORM != 0 {
                edit(form, &mut data)?;
            }
            if flags & OWN_LEMMA != 0 {
                lemma.clone_from(form);
                edit(lemma, &mut data)?;
            }
            let lemma = if flags & OWN_LEMMA != 0 { &*lemma } else { &*form };
            *budget = budget.checked_sub(form.len() + lemma.len()).ok_or_else(invalid)?;
            lookup.add_stored(token_type, [form, lemma], codes, *priority.ok_or_else(invalid)?, flags & HIDDEN != 0);
        }
        Ok(())
    }
}

fn edit(text: &mut String, data: &mut Cursor) -> Result<(), Error> {
    let shared = data.number()?;
    text.is_char_boundary(shared).then(|| text.truncate(shared)).ok_or_else(invalid)?;
    text.push_str(data.text()?);
    Ok(())
}
