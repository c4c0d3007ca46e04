//! All the dictionaries of a language, merged: an automaton from forms to their readings.
//!
//! A lemma is stored as an edit of its form, so that words which inflect alike share one list of readings, and so
//! their endings in the automaton.

mod builder;
mod compounds;
mod limits;
mod reader;
mod spellings;
mod word_automata;

use bytemuck::{Pod, Zeroable};

pub use self::builder::{BadForm, LexiconBuilder};
pub use self::compounds::{Outlook, Pairs, Prefix};
pub use self::reader::Lexicon;
pub use self::word_automata::WordState;

impl Lexicon<'_> {
    /// Whether the automaton of forms matches its own checksum.
    pub(crate) fn is_intact(&self) -> bool {
        self.forms.verify().is_ok()
    }
}

/// What one dictionary says of a form: a lemma and codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
pub struct Reading {
    /// The rank of the dictionary that gave it, in the order of application.
    pub dictionary: u16,
    /// The lemma is the form less this many characters, plus the ending.
    strip: u16,
    ending: u32,
    /// See [`Lexicon::codes`].
    pub codes: u32,
}

/// The longest form that a lexicon takes, in bytes.
pub const MAX_FORM_LEN: usize = u16::MAX as usize;

/// A dictionary form that matches the start of a text.
pub struct Hit<'h, 'a> {
    /// How many bytes of the text it covers.
    pub len: usize,
    /// As the dictionary spells it.
    pub form: &'h str,
    pub readings: &'a [Reading],
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::alphabet::Alphabet;
    use crate::dela::Entry;

    #[test]
    fn look_up_follows_the_case_rule_and_rebuilds_lemmas() {
        let alphabet = Alphabet::new(None, false);
        let mut builder = LexiconBuilder::default();
        for line in ["peter,.V", "Peter,.N", "pets,pet.N:p", "pet,.N:s", "pet shop,.N:s", "pet,.N:s"] {
            builder.add(&Entry::parse(line).unwrap(), 0).unwrap();
        }
        let bytes = builder.to_bytes(&alphabet);
        let lexicon = Lexicon::new(&bytes).unwrap();
        let found = |text| {
            let mut lines = Vec::new();
            lexicon.prefixes(text, &alphabet, &mut String::new(), |hit| {
                for reading in hit.readings {
                    let mut lemma = String::new();
                    lexicon.write_lemma(hit.form, reading, &mut lemma);
                    lines.push(format!("{},{lemma}.{}", hit.form, lexicon.codes(reading.codes)));
                }
            });
            lines.sort();
            lines
        };
        assert_eq!(found("peter"), ["pet,pet.N:s", "peter,peter.V"]);
        assert_eq!(found("PETER"), ["Peter,Peter.N", "pet,pet.N:s", "peter,peter.V"]);
        assert_eq!(found("Pets"), ["pet,pet.N:s", "pets,pet.N:p"]);
        for (text, forms) in [
            ("PETER", &["Peter", "peter"][..]),
            ("Peter", &["Peter", "peter"]),
            ("Pet Shop", &["pet shop"]),
            ("pete", &[]),
        ] {
            let mut found = Vec::new();
            lexicon.matches(text, &alphabet, &mut String::new(), |hit| found.push(hit.form.to_owned()));
            assert_eq!(found, forms);
        }
        let pet = Prefix::default().then(Prefix::key("PET", &alphabet));
        assert!(lexicon.outlook(pet).continues && lexicon.outlook(pet.then(Prefix::key("Shop", &alphabet))).complete);
        assert_eq!(
            ["pet", "Peter", "pets", "pe"].map(|lemma| lexicon.may_have_lemma(lemma)),
            [true, true, false, false]
        );
        assert!(lexicon.has_code("V") && !lexicon.has_code("p"));
    }
}
