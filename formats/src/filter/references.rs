//! Runs a filter that has back references, which no finite automaton can, or TRE's word boundaries.
//!
//! This is a depth-first search of the pattern's NFA that visits each configuration once. With k groups that are
//! referred to, a word of n bytes has O(n^(2k+1)) configurations for each state, where plain backtracking may take
//! exponential time.

use std::ops::Range;

use regex_automata::nfa::thompson::{BuildError, NFA, State};
use regex_automata::util::primitives::StateID;
use rustc_hash::FxHashSet;

use super::TooManySteps;
use super::translate::{Boundary, Capture};

/// The most configurations that one word may take.
pub(super) const STEP_LIMIT: usize = 1_000_000;

#[derive(Clone, Debug)]
pub(super) struct References {
    nfa: NFA,
    /// What each capture group of the NFA stands for, from group 1 on.
    captures: Vec<Capture>,
    /// The numbers of the groups that are referred to. The texts of the others do not matter.
    wanted: Vec<usize>,
    /// In Unitex, only ASCII letters and digits make up the words that boundaries look at.
    has_ascii_words: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Configuration {
    state: StateID,
    at: usize,
    /// For each wanted group, what it last read. As in TRE, one that was never passed has read the empty text.
    texts: Box<[Range<usize>]>,
    /// Inside a back reference, where it must end.
    until: Option<usize>,
}

impl References {
    /// `None` if the pattern has no back reference and no boundary.
    pub fn new(pattern: &str, captures: Vec<Capture>, has_ascii_words: bool) -> Result<Option<Self>, Box<BuildError>> {
        let wanted: Vec<usize> = (1..=9).filter(|&group| captures.contains(&Capture::Reference(group))).collect();
        if captures.iter().all(|capture| matches!(capture, Capture::Group(_))) {
            return Ok(None);
        }
        Ok(Some(Self { nfa: NFA::new(pattern)?, captures, wanted, has_ascii_words }))
    }

    pub fn is_match(&self, word: &str) -> Result<bool, TooManySteps> {
        let (mut seen, mut steps) = (FxHashSet::default(), 0);
        for at in (0..=word.len()).filter(|&at| word.is_char_boundary(at)) {
            // Searches from different places share little, since their groups start at different places too.
            seen.clear();
            let texts = vec![0..0; self.wanted.len()].into();
            let mut pending = vec![Configuration { state: self.nfa.start_anchored(), at, texts, until: None }];
            while let Some(here) = pending.pop() {
                match self.nfa.state(here.state) {
                    State::Match { .. } => return Ok(true),
                    // Every loop of the NFA passes through a choice, so only those need to be remembered.
                    State::Union { .. } | State::BinaryUnion { .. } if !seen.insert(here.clone()) => continue,
                    _ => {}
                }
                steps += 1;
                if steps > STEP_LIMIT {
                    return Err(TooManySteps);
                }
                self.follow(here, word, &mut pending);
            }
        }
        Ok(false)
    }

    /// Adds the configurations that come after `here`.
    fn follow(&self, mut here: Configuration, word: &str, pending: &mut Vec<Configuration>) {
        let readable = &word.as_bytes()[..here.until.unwrap_or(word.len())];
        let (next, bytes_read) = match self.nfa.state(here.state) {
            State::ByteRange { trans } => (trans.matches(readable, here.at).then_some(trans.next), 1),
            State::Sparse(transitions) => (transitions.matches(readable, here.at), 1),
            State::Dense(transitions) => (transitions.matches(readable, here.at), 1),
            State::Look { look, next } => {
                (self.nfa.look_matcher().matches(*look, word.as_bytes(), here.at).then_some(*next), 0)
            }
            State::Union { alternates } => {
                pending.extend(alternates.iter().rev().map(|&state| Configuration { state, ..here.clone() }));
                return;
            }
            State::BinaryUnion { alt1, alt2 } => {
                pending.push(Configuration { state: *alt2, ..here.clone() });
                (Some(*alt1), 0)
            }
            State::Capture { next, group_index, slot, .. } => {
                let capture = group_index.as_usize().checked_sub(1).map(|index| self.captures[index]);
                let opens = slot.as_usize().is_multiple_of(2);
                (capture.is_none_or(|capture| self.pass(capture, opens, &mut here, word)).then_some(*next), 0)
            }
            State::Fail | State::Match { .. } => return,
        };
        pending.extend(next.map(|state| Configuration { state, at: here.at + bytes_read, ..here }));
    }

    /// Goes over the start or the end of a capture group, and tells whether the search may go on.
    fn pass(&self, capture: Capture, opens: bool, here: &mut Configuration, word: &str) -> bool {
        let group = match capture {
            Capture::Group(group) | Capture::Reference(group) => group,
            Capture::Boundary(boundary) => return self.is_at(boundary, word, here.at),
        };
        let Some(index) = self.wanted.iter().position(|&wanted| wanted == group) else { return true };
        let text = &mut here.texts[index];
        match (capture, opens) {
            (Capture::Reference(_), true) => {
                here.until = Some(here.at + text.len());
                return word[here.at..].starts_with(&word[text.clone()]);
            }
            (Capture::Reference(_), false) => return here.until.take() == Some(here.at),
            (_, true) => *text = here.at..here.at,
            (_, false) => text.end = here.at,
        }
        true
    }

    fn is_at(&self, boundary: Boundary, word: &str, at: usize) -> bool {
        let is_of_word = |c: char| c == '_' || c.is_alphanumeric() && (c.is_ascii() || !self.has_ascii_words);
        let (before, after) = word.split_at(at);
        let starts_word = after.starts_with(is_of_word) && !before.ends_with(is_of_word);
        let ends_word = before.ends_with(is_of_word) && !after.starts_with(is_of_word);
        // TRE takes both ends of the text for boundaries, whatever lies there.
        let is_either = starts_word || ends_word || before.is_empty() || after.is_empty();
        match boundary {
            Boundary::Start => starts_word,
            Boundary::End => ends_word,
            Boundary::Either => is_either,
            Boundary::Neither => !is_either,
        }
    }
}
