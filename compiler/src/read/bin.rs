//! Unitex's compressed dictionaries: an acyclic automaton of forms (`.bin`) whose final states name a line of the
//! `.inf` file beside it, or a transducer (`.bin2`) whose outputs spell that line.
//!
//! The first byte tells the layouts apart. The classic one has 0 there, as the top of its length. The newer ones have
//! 1 (`.bin`) or 2 (`.bin2`), then the codings of states, `.inf` indexes, characters and offsets, a byte each, then the
//! offset of the initial state.

use std::path::Path;

use grammarc_formats::alphabet::Alphabet;
use grammarc_formats::dela::Entry;
use grammarc_formats::encoding::Encoding;
use grammarc_formats::lexicon::{BadForm, LexiconBuilder, MAX_FORM_LEN};
use grammarc_formats::word_automata::WordState;
use rustc_hash::FxHashMap;

use super::{folder, inf, text};
use crate::diagnostic::{Diagnostic, Diagnostics};

/// A small automaton can hold more forms than any memory.
const MAX_FORMS: u32 = 100_000_000;
/// Past this many forms, a dictionary of simple words stays an automaton: it is one more place to look in, but it takes
/// no time to build.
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
    alphabet: &Alphabet,
    encoding: Option<&'static Encoding>,
    diagnostics: &mut Diagnostics,
) -> Option<()> {
    let bytes = text::read_bytes(path, diagnostics)?;
    let report = |fault: Fault| Diagnostic::error(fault.to_string()).in_file(path);
    let automaton = Automaton::new(&bytes).map_err(|fault| diagnostics.push(report(fault))).ok()?;
    let mut lists = Vec::new();
    if !automaton.has_outputs {
        let inf = path.with_extension("inf");
        let Some(inf) = folder::existing(&inf) else {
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
        && let Some(states) = automaton.word_states(&lists, lexicon, rank, alphabet)
    {
        lexicon.add_automaton(states);
        return Some(());
    }
    automaton.entries(&lists, |entry| lexicon.add(entry, rank)).map_err(|fault| diagnostics.push(report(fault))).ok()
}

/// How a number is stored.
#[derive(Clone, Copy)]
enum Coding {
    BigEndian(usize),
    /// One byte below 128. Otherwise bits 5 and 6 of the first byte count the bytes that follow, less one, and the
    /// value is its five low bits, then those bytes, lowest first.
    Variable,
}

#[derive(Clone, Copy)]
enum StateCoding {
    /// Two bytes: a top bit that is clear in a final state, and the number of transitions. Then the index if final.
    Classic,
    /// Twice the number of transitions, plus one if final. Then the index, if final and `indexed`.
    Variable { indexed: bool },
}

struct Automaton<'a> {
    bytes: &'a [u8],
    has_outputs: bool,
    states: StateCoding,
    indexes: Coding,
    characters: Coding,
    offsets: Coding,
    start: usize,
    /// Dead ends count as forms, and counting stops just past `MAX_FORMS`.
    forms: u32,
}

/// A state, and how far its transitions have been read.
struct State {
    offset: usize,
    /// `Some` in a final state.
    index: Option<usize>,
    next: usize,
    left: usize,
}

impl<'a> Automaton<'a> {
    fn new(bytes: &'a [u8]) -> Result<Self, Fault> {
        use Coding::BigEndian;
        let coding = |byte: u8| match byte {
            0..=2 => Ok(BigEndian(usize::from(byte) + 2)),
            3 => Ok(Coding::Variable),
            _ => Err(Fault::Foreign),
        };
        let automaton = match *bytes {
            [0, a, b, c, ..] => {
                let expected = u32::from_be_bytes([0, a, b, c]) as usize;
                if bytes.len() < expected {
                    return Err(Fault::Truncated { expected, found: bytes.len() });
                }
                let (indexes, characters, offsets) = (BigEndian(3), BigEndian(2), BigEndian(3));
                Self {
                    bytes,
                    has_outputs: false,
                    states: StateCoding::Classic,
                    indexes,
                    characters,
                    offsets,
                    start: 4,
                    forms: 0,
                }
            }
            [kind @ (1 | 2), states @ 0..=2, indexes, characters, offsets, a, b, c, d, ..] => Self {
                bytes,
                has_outputs: kind == 2,
                states: if states == 0 { StateCoding::Classic } else { StateCoding::Variable { indexed: states == 1 } },
                indexes: coding(indexes)?,
                characters: coding(characters)?,
                offsets: coding(offsets)?,
                start: u32::from_be_bytes([a, b, c, d]) as usize,
                forms: 0,
            },
            _ => return Err(Fault::Foreign),
        };
        Ok(Self { forms: automaton.count_forms()?, ..automaton })
    }

    fn number(&self, coding: Coding, at: &mut usize) -> Result<usize, Fault> {
        let mut take = |len: usize| {
            *at += len;
            self.bytes.get(*at - len..*at).ok_or(Fault::Overrun(*at - 1))
        };
        let append = |value: usize, &byte: &u8| value << 8 | usize::from(byte);
        match coding {
            Coding::BigEndian(len) => Ok(take(len)?.iter().fold(0, append)),
            Coding::Variable => match usize::from(take(1)?[0]) {
                small @ ..0x80 => Ok(small),
                first => Ok(take((first >> 5) - 3)?.iter().rev().fold(0, append) << 5 | first & 0x1f),
            },
        }
    }

    fn state(&self, offset: usize) -> Result<State, Fault> {
        let mut next = offset;
        let (is_final, left, indexed) = match self.states {
            StateCoding::Classic => {
                self.number(Coding::BigEndian(2), &mut next).map(|n| (n < 0x8000, n & 0x7fff, true))?
            }
            StateCoding::Variable { indexed } => {
                self.number(Coding::Variable, &mut next).map(|n| (n & 1 == 1, n >> 1, indexed))?
            }
        };
        let index = if is_final && indexed { self.number(self.indexes, &mut next)? } else { 0 };
        Ok(State { offset, index: is_final.then_some(index), next, left })
    }

    /// Reads the next transition of `state`: its character and target. Its output is appended to `output`.
    fn follow(&self, state: &mut State, output: &mut Vec<u16>) -> Result<Option<(u16, State)>, Fault> {
        let Some(left) = state.left.checked_sub(1) else { return Ok(None) };
        state.left = left;
        let unit = self.number(self.characters, &mut state.next)? as u16;
        let mut target = self.number(self.offsets, &mut state.next)?;
        if self.has_outputs {
            while target & 1 == 1
                && let unit @ 1.. = self.number(self.characters, &mut state.next)?
            {
                output.push(unit as u16);
            }
            target >>= 1;
        }
        Ok(Some((unit, self.state(target)?)))
    }

    /// Visits each state once, and so finds any cycle or offset out of bounds.
    fn count_forms(&self) -> Result<u32, Fault> {
        const OPEN: u32 = u32::MAX;
        let mut stack = vec![(self.state(self.start)?, 0)];
        // For the state at each offset, how many paths lead to a final state or a dead end; 0 if not visited yet.
        let mut paths = vec![0; self.bytes.len()];
        paths[self.start] = OPEN;
        while let Some((state, count)) = stack.last_mut() {
            let found = match self.follow(state, &mut Vec::new())? {
                Some((_, target)) if paths[target.offset] == OPEN => return Err(Fault::Cycle(target.offset)),
                Some((_, target)) if paths[target.offset] == 0 => {
                    paths[target.offset] = OPEN;
                    stack.push((target, 0));
                    continue;
                }
                Some((_, target)) => paths[target.offset],
                None => {
                    let total = (*count + u32::from(state.index.is_some())).max(1);
                    paths[state.offset] = total;
                    stack.pop();
                    total
                }
            };
            if let Some((_, count)) = stack.last_mut() {
                *count = (*count + found).min(MAX_FORMS + 1);
            }
        }
        Ok(paths[self.start])
    }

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

    fn entries(
        &self,
        lists: &[Vec<inf::Reading>],
        mut add: impl FnMut(&Entry) -> Result<(), BadForm>,
    ) -> Result<(), Fault> {
        if self.forms > MAX_FORMS {
            return Err(Fault::TooMany);
        }
        let (mut units, mut output) = (Vec::new(), Vec::new());
        let (mut form, mut lemma) = (String::new(), String::new());
        // Each state of the current path, with the part of `output` written since the last final state: a line of
        // codes starts afresh after each of those.
        let mut stack = vec![(self.state(self.start)?, 0..0)];
        while let Some((state, written)) = stack.last_mut() {
            let mut line_start = written.start;
            output.truncate(written.end);
            let Some((unit, target)) = self.follow(state, &mut output)? else {
                stack.pop();
                units.pop();
                continue;
            };
            units.push(unit);
            if units.len() > MAX_FORM_LEN {
                return Err(Fault::Form);
            }
            if let Some(index) = target.index {
                form.clear();
                for c in char::decode_utf16(units.iter().copied()) {
                    form.push(c.map_err(|_| Fault::Form)?);
                }
                let line = &output[std::mem::replace(&mut line_start, output.len())..];
                let spelled = self.has_outputs.then(|| inf::parse_line(&String::from_utf16_lossy(line)));
                let readings = spelled.as_ref().map_or(lists.get(index), Option::as_ref);
                for reading in readings.ok_or_else(|| Fault::Codes(form.clone()))? {
                    lemma.clear();
                    reading.write_lemma(&form, &mut lemma).ok_or_else(|| Fault::Codes(form.clone()))?;
                    let entry = Entry { form: (&form).into(), lemma: (&lemma).into(), codes: (&reading.codes).into() };
                    add(&entry).map_err(|BadForm| Fault::Form)?;
                }
            }
            stack.push((target, line_start..output.len()));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const INF: &str = "2\n.N:s,.V\n1.N:p\n";
    /// `a` and `as`
    const CLASSIC: &[u8] = b"\0\0\0\x1a\x80\x01\0a\0\0\x0b\0\x01\0\0\0\0s\0\0\x15\0\0\0\0\x01";
    /// `é` and `és`
    const NEWER: &[u8] = b"\x01\x01\x03\x03\x03\0\0\0\x0f\x01\x01\x03\0s\x09\x02\x89\x07\x0b";
    /// `a`, `ab` and `ac`
    const BIN2: &[u8] = b"\x02\x02\x03\x03\x03\0\0\0\x19\x01\x05b\x131.N\0c\x131.V:W\0\x02a\x15.A\0";

    fn entries(bytes: &[u8]) -> Result<Vec<String>, Fault> {
        let mut lines = Vec::new();
        Automaton::new(bytes)?.entries(&inf::parse(INF).unwrap(), |entry| {
            lines.push(format!("{},{}.{}", entry.form, entry.lemma, entry.codes));
            Ok(())
        })?;
        Ok(lines)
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
