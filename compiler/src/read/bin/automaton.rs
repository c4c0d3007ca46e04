//! Decodes the states and transitions of a compressed dictionary.
//!
//! The first byte tells the layouts apart. The classic one has 0 there, as the top of its length. The newer ones have
//! 1 (`.bin`) or 2 (`.bin2`), then the codings of states, `.inf` indexes, characters and offsets, a byte each, then the
//! offset of the initial state.

use super::{Fault, MAX_FORMS};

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

/// An automaton that has no cycle, and no offset out of bounds.
pub(super) struct Automaton<'a> {
    bytes: &'a [u8],
    pub has_outputs: bool,
    states: StateCoding,
    indexes: Coding,
    characters: Coding,
    offsets: Coding,
    pub start: usize,
    /// Dead ends count as forms, and counting stops just past `MAX_FORMS`.
    pub forms: u32,
}

/// A state, and how far its transitions have been read.
pub(super) struct State {
    pub offset: usize,
    /// `Some` in a final state.
    pub index: Option<usize>,
    next: usize,
    left: usize,
}

impl<'a> Automaton<'a> {
    pub fn new(bytes: &'a [u8]) -> Result<Self, Fault> {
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

    pub fn state(&self, offset: usize) -> Result<State, Fault> {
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
    pub fn follow(&self, state: &mut State, output: &mut Vec<u16>) -> Result<Option<(u16, State)>, Fault> {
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
}
