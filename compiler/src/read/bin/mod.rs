//! Unitex's compressed dictionaries: an acyclic automaton of forms (`.bin`) whose final states name a line of the
//! `.inf` file beside it, or a transducer (`.bin2`) whose outputs spell that line.

mod automaton;
mod inf;
mod transfer;

use std::borrow::Cow;
use std::path::Path;

use grammarc_formats::alphabet::Alphabet;
use grammarc_formats::dela::Entry;
use grammarc_formats::encoding::Encoding;
use grammarc_formats::lexicon::{LexiconBuilder, WordState};
use rustc_hash::FxHashMap;

use self::automaton::Automaton;
use self::transfer::Transfer;
use super::text;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::entries::Fitter;
use crate::files::existing;

/// A small automaton can hold more forms than any memory.
const MAX_FORMS: u32 = 100_000_000;
/// Past this many forms, a dictionary of simple words stays apart from the others: it is one more place to look in, but
/// it may have any number of forms.
const MANY_FORMS: u32 = 5_000_000;

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
enum Fault {
    #[error("not a Unitex dictionary: its header is unknown")]
    Foreign,
    #[error("the dictionary is truncated: expected {expected} bytes, found {found}")]
    Truncated { expected: usize, found: usize },
    #[error("the dictionary is truncated or damaged: it refers to byte {0}, which is past its end")]
    Overrun(usize),
    #[error("the dictionary is damaged: the state at byte {0} leads back to itself")]
    Cycle(usize),
    #[error("the dictionary has more than {MAX_FORMS} forms; that is possible only for a .bin of simple words")]
    TooMany,
    #[error("the dictionary is damaged: a form is empty, too long or not valid UTF-16")]
    Form,
    #[error("the dictionary is damaged, or its .inf file belongs to another: the codes of `{0}` do not fit it")]
    Codes(String),
}

/// Adds the entries of the file at `path`, as those of the dictionary of this `rank`.
pub(crate) fn read(
    lexicon: &mut LexiconBuilder,
    path: &Path,
    rank: u16,
    fitter: &Fitter,
    encoding: Option<&'static Encoding>,
    diagnostics: &mut Diagnostics,
) -> Option<()> {
    let bytes = text::read_bytes(path, diagnostics)?;
    let report = |fault: Fault| Diagnostic::error(fault.to_string()).in_file(path);
    let automaton = Automaton::new(&bytes).map_err(|fault| diagnostics.push(report(fault))).ok()?;
    let mut lists = Vec::new();
    if !automaton.has_outputs {
        let inf = path.with_extension("inf");
        let Some(inf) = existing(&inf) else {
            let error =
                Diagnostic::error(format!("the codes of this dictionary are missing: there is no {}", inf.display()));
            diagnostics.push(
                error.in_file(path).with_hint("Unitex writes a .bin and its .inf together; copy both, or use the .dic"),
            );
            return None;
        };
        lists = inf::parse(&text::read_text(&inf, encoding, diagnostics)?)
            .map_err(|(line, cause)| diagnostics.push(Diagnostic::error(cause).in_file(&inf).at_line(line)))
            .ok()?;
    }
    if automaton.forms > MANY_FORMS
        && let Some(states) = automaton.word_states(&lists, lexicon, rank, fitter.alphabet)
    {
        lexicon.add_automaton(states);
        return Some(());
    }
    // A compressed dictionary has no lines to mend, so one warning stands for all its unusable entries.
    let (mut first_unusable, mut unusable) = (None, 0);
    let mut list = |lexicon: &mut LexiconBuilder, entry: &Entry| {
        let entry = fitter.fit(entry);
        if let Some(fault) = fitter.fault(&entry.form) {
            unusable += 1;
            first_unusable.get_or_insert_with(|| format!("the entry `{}` {fault}", entry.form));
        }
        lexicon.add(&entry, rank)
    };
    let is_neutral = &|c| fitter.is_neutral(c);
    let transfer = Transfer { lexicon, rank, lists: &lists, alphabet: fitter.alphabet, is_neutral, list: &mut list };
    transfer.run(&automaton).map_err(|fault| diagnostics.push(report(fault))).ok()?;
    if let Some(first) = first_unusable {
        let others = if unusable > 1 { format!("; {unusable} entries have such faults") } else { String::new() };
        diagnostics.push(Diagnostic::warning(first + &others).in_file(path));
    }
    Some(())
}

impl Automaton<'_> {
    /// The automaton itself, if each form is one token, and each lemma one edit of the end of its form.
    fn word_states(
        &self,
        lists: &[Vec<inf::Reading>],
        lexicon: &mut LexiconBuilder,
        rank: u16,
        alphabet: &Alphabet,
    ) -> Option<Vec<WordState>> {
        if self.has_outputs || alphabet.char_by_char() {
            return None;
        }
        let (mut offsets, mut ids) = (vec![self.start], FxHashMap::default());
        let mut states = Vec::new();
        while let Some(&offset) = offsets.get(states.len()) {
            let (mut state, mut kept) = (self.state(offset).ok()?, WordState::default());
            while let Some((unit, target)) = self.follow(&mut state, &mut Vec::new()).ok()? {
                let letter = char::from_u32(unit.into()).filter(|&c| alphabet.is_letter(c) && c != '-')?;
                if let Cow::Owned(_) = alphabet.plain(letter.encode_utf8(&mut [0; 4])) {
                    return None;
                }
                let id = ids.entry(target.offset).or_insert_with(|| {
                    offsets.push(target.offset);
                    offsets.len() as u32 - 1
                });
                kept.arcs.push((letter, *id));
            }
            if let Some(index) = state.index {
                for reading in lists.get(index)? {
                    let (strip, ending) = reading.word_edit()?;
                    kept.readings.push(lexicon.reading(rank, strip, ending, &reading.codes));
                }
            }
            states.push(kept);
        }
        Some(states)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::LazyLock;

    use super::*;

    const INF: &str = "2\n.N:s,.V\n1.N:p\n";
    /// `a` and `as`
    const CLASSIC: &[u8] = b"\0\0\0\x1a\x80\x01\0a\0\0\x0b\0\x01\0\0\0\0s\0\0\x15\0\0\0\0\x01";
    /// `é` and `és`
    const NEWER: &[u8] = b"\x01\x01\x03\x03\x03\0\0\0\x0f\x01\x01\x03\0s\x09\x02\x89\x07\x0b";
    /// `a`, `ab` and `ac`
    const BIN2: &[u8] = b"\x02\x02\x03\x03\x03\0\0\0\x19\x01\x05b\x131.N\0c\x131.V:W\0\x02a\x15.A\0";

    /// The lexicon of a dictionary, and the entries that were listed for it.
    fn transfer(bytes: &[u8], inf: &str, is_neutral: fn(char) -> bool) -> Result<(Vec<u8>, Vec<String>), Fault> {
        static ALPHABET: LazyLock<Alphabet> = LazyLock::new(|| Alphabet::new(None, false));
        let (mut lexicon, mut lines) = (LexiconBuilder::default(), Vec::new());
        let list = &mut |lexicon: &mut LexiconBuilder, entry: &Entry| {
            lines.push(format!("{},{}.{}", entry.form, entry.lemma, entry.codes));
            lexicon.add(entry, 0)
        };
        let (lists, alphabet, is_neutral) = (&inf::parse(inf).unwrap(), &*ALPHABET, &is_neutral);
        Transfer { lexicon: &mut lexicon, rank: 0, lists, alphabet, is_neutral, list }.run(&Automaton::new(bytes)?)?;
        Ok((lexicon.to_bytes(alphabet), lines))
    }

    /// Lists the entries, and checks that the outcome is the same when states are converted instead.
    fn entries_with(bytes: &[u8], inf: &str) -> Result<Vec<String>, Fault> {
        let (listed, converted) = (transfer(bytes, inf, |_| false), transfer(bytes, inf, char::is_alphabetic));
        let with_hyphens = transfer(bytes, inf, |c| c.is_alphabetic() || c == '-');
        for other in [converted, with_hyphens] {
            assert_eq!(other.as_ref().map(|done| &done.0), listed.as_ref().map(|done| &done.0), "{bytes:?} {inf}");
        }
        listed.map(|(_, lines)| lines)
    }

    fn entries(bytes: &[u8]) -> Result<Vec<String>, Fault> {
        entries_with(bytes, INF)
    }

    /// The line of a state if it is final, and its arcs.
    type TestState = (Option<u8>, Vec<(u8, usize)>);

    /// A `.bin` of these states. Arcs lead to earlier states, and the last is initial.
    fn bin(states: &[TestState]) -> Vec<u8> {
        let (mut bytes, mut offsets) = (vec![1, 1, 3, 3, 0, 0, 0, 0, 0], Vec::<[u8; 2]>::new());
        for (line, arcs) in states {
            offsets.push((bytes.len() as u16).to_be_bytes());
            bytes.push(2 * arcs.len() as u8 + u8::from(line.is_some()));
            bytes.extend(line);
            bytes.extend(arcs.iter().flat_map(|&(letter, target)| [letter, offsets[target][0], offsets[target][1]]));
        }
        bytes[7..9].copy_from_slice(offsets.last().unwrap());
        bytes
    }

    #[test]
    fn converting_states_gives_the_lexicon_of_the_listed_entries() {
        let recipes = ["", "0b", "1", "1a", "2b", "_1b", "_2a", "_3ab", "_4b", "0-0", "0a 0"];
        let (mut rng, mut sound) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..2000 {
            let mut reading = || format!("{}.{}", recipes[rng.usize(..recipes.len())], rng.char('A'..='D'));
            let inf = format!("3\n{}\n{},{}\n{}\n", reading(), reading(), reading(), reading());
            let mut states = vec![(Some(0), Vec::new())];
            for state in 1..9usize {
                let line = (state < 5 && rng.bool()).then(|| rng.u8(..3));
                let arcs = (0..rng.u8(1..4)).map(|_| (b"aabbc- "[rng.usize(..7)], state - rng.usize(1..=state.min(2))));
                states.push((line, arcs.collect()));
            }
            sound += usize::from(entries_with(&bin(&states), &inf).is_ok());
        }
        assert!(sound > 500, "{sound}");
    }

    #[test]
    fn regular_forms_are_not_listed() {
        // Each of 2²⁴ stems has the ending "-os", and a lemma that ends in "ar" instead.
        let mut states =
            vec![(Some(0), vec![]), (None, vec![(b's', 0)]), (None, vec![(b'o', 1)]), (None, vec![(b'-', 2)])];
        states.extend((3..27).map(|next| (None, vec![(b'a', next), (b'b', next)])));
        let (bytes, listed) = transfer(&bin(&states), "1\n_3ar.V\n", |_| true).unwrap();
        assert!(listed.is_empty() && bytes.len() < 1000);
    }

    #[test]
    fn every_layout() {
        assert_eq!(entries(CLASSIC).unwrap(), ["a,a.N:s", "a,a.V", "as,a.N:p"]);
        assert_eq!(entries(NEWER).unwrap(), ["é,é.N:s", "é,é.V", "és,é.N:p"]);
        assert_eq!(entries(BIN2).unwrap(), ["a,a.A", "ab,a.N", "ac,a.V:W"]);
    }

    #[test]
    fn damage_is_named() {
        let with = |at: usize, byte| [&CLASSIC[..at], &[byte], &CLASSIC[at + 1..]].concat();
        assert_eq!(entries(b"pet,.N:s\n"), Err(Fault::Foreign));
        assert_eq!(entries(&CLASSIC[..20]), Err(Fault::Truncated { expected: 26, found: 20 }));
        assert_eq!(entries(&with(20, 4)), Err(Fault::Cycle(4)));
        assert_eq!(entries(&with(20, 99)), Err(Fault::Overrun(100)));
        assert_eq!(entries(&with(25, 2)), Err(Fault::Codes("as".into())));
    }

    #[test]
    fn a_tiny_automaton_of_countless_forms_is_never_listed() {
        let mut bytes = vec![1, 1, 3, 3, 0, 0, 0, 0, 9];
        for _ in 0..60 {
            let [high, low] = (bytes.len() as u16 + 7).to_be_bytes();
            bytes.extend([4, b'a', high, low, b'b', high, low]);
        }
        bytes.extend([1, 0]);
        assert_eq!(entries(&bytes), Err(Fault::TooMany));
    }

    #[test]
    fn no_changed_byte_causes_a_panic_and_no_truncation_passes() {
        for sound in [CLASSIC, NEWER, BIN2] {
            for at in 0..sound.len() {
                assert!(entries(&sound[..at]).is_err());
                (0..=255).for_each(|byte| drop(entries(&[&sound[..at], &[byte], &sound[at + 1..]].concat())));
            }
        }
    }
}
