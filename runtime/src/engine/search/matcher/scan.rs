//! Runs the DFA from one position, to learn whether a match may start there and how far it may reach.

use super::Matcher;
use crate::engine::alphabet::classes::ClassId;
use crate::engine::dfa::{DfaState, SignatureId};
use crate::engine::search::memo::{KeyPart, MAX_KEY};
use crate::error::Halt;
use crate::lexicon::words::Words;
use crate::text::Text;

/// A position after which no match of an attempt ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Reach(pub u32);

impl Reach {
    /// There is no match.
    const NONE: Self = Self(0);
    /// Only the parser can tell.
    const UNBOUNDED: Self = Self(u32::MAX);
}

/// A scan of more tokens than this is long.
const MAX_SHORT_SCAN: usize = 64;
/// Long scans leave a [`Checkpoint`] at every so many positions.
const STRIDE: usize = 16;

/// How the last long scan passed a position.
#[derive(Clone, Copy)]
pub struct Checkpoint {
    /// That of its state, which another state shares with odds of 2^-64.
    fingerprint: u64,
    /// Of its matches that end after the position.
    reach: Reach,
}

impl<'m> Matcher<'m> {
    /// Runs the DFA from `origin`, and leaves in `key` what it saw.
    #[inline]
    pub(super) fn scan(&mut self, text: &Text, origin: usize, words: &mut Words<'m>) -> Result<Reach, Halt> {
        self.key.clear();
        if !self.switches.uses_dfa() {
            // The memo adds the other tokens to the key as the parser asks for them, but knows of no suffix.
            if let Some(suffix) = self.suffix {
                self.key.push(KeyPart::Class(suffix.class));
            }
            return Ok(Reach::UNBOUNDED);
        }
        let classes = &mut self.recognizer.classes;
        let built = self.dfa.built();
        let mut state = DfaState::START;
        let mut reach = Reach::NONE;
        let mut is_opaque = false;
        for (end, &token_type) in (origin as u32 + 1..).zip(text.types[origin..].iter().take(MAX_SHORT_SCAN)) {
            let class = match self.suffix {
                Some(suffix) if self.key.len() == 0 => suffix.class,
                _ => classes.of(token_type, &words.vocabulary, &mut words.lookup)?,
            };
            let transition = self.dfa.transition(state, class, classes, &mut self.recognizer.first_sets);
            state = transition.target;
            is_opaque |= transition.signature == SignatureId::OPAQUE;
            self.key.push(if is_opaque { KeyPart::Class(class) } else { KeyPart::Signature(transition.signature) });
            if state.accepts() {
                reach = Reach(end);
            }
            if state.stops() {
                if self.dfa.built() != built {
                    self.trim();
                }
                return Ok(if state.gave_up() { Reach::UNBOUNDED } else { reach });
            }
        }
        let later = if reach != Reach::NONE && self.recognizer.stops_at_shortest {
            Reach::UNBOUNDED
        } else {
            self.scan_far(text, origin + self.key.len(), state, is_opaque, words)?
        };
        // The end of a window is not that of the document, and must not find what was remembered there.
        if text.ends_document && origin + self.key.len() == text.len() {
            self.key.push(KeyPart::Class(ClassId::END));
        }
        self.trim();
        Ok(reach.max(later))
    }

    /// Goes on with a scan that is long, or has met the end of the text. One that reaches a checkpoint in the state of
    /// an earlier one takes its answer, so that a loop on `<TOKEN>` costs the length of the text and not its square.
    ///
    /// If the scan `is_opaque`, it asks for no more text: a context may well have ended the loop, and the parser will
    /// ask if not. Nor does it go past a match, if only the shortest is wanted.
    #[inline(never)]
    fn scan_far(
        &mut self,
        text: &Text,
        from: usize,
        mut state: DfaState,
        mut is_opaque: bool,
        words: &mut Words<'m>,
    ) -> Result<Reach, Halt> {
        let mut at = from;
        let mut reach = Reach::NONE;
        if from < text.len() {
            self.checkpoints.resize(text.len().div_ceil(STRIDE), None);
        }
        let outcome = loop {
            let classes = &mut self.recognizer.classes;
            let Some(&token_type) = text.types.get(at) else {
                if !text.ends_document {
                    break if is_opaque { Ok(Reach::UNBOUNDED) } else { Err(Halt::NeedMore) };
                }
                // A morphological span that reads nothing, or a recursion, may still end here.
                let last = self.dfa.next_state(state, ClassId::END, classes, &mut self.recognizer.first_sets);
                break Ok(if last.gave_up() { Reach::UNBOUNDED } else { reach });
            };
            if at.is_multiple_of(STRIDE) {
                let fingerprint = self.dfa.fingerprint(state);
                match &mut self.checkpoints[at / STRIDE] {
                    Some(earlier) if earlier.fingerprint == fingerprint => break Ok(reach.max(earlier.reach)),
                    checkpoint => *checkpoint = Some(Checkpoint { fingerprint, reach: Reach::UNBOUNDED }),
                }
            }
            let class = classes.of(token_type, &words.vocabulary, &mut words.lookup)?;
            let transition = self.dfa.transition(state, class, classes, &mut self.recognizer.first_sets);
            state = transition.target;
            is_opaque |= transition.signature == SignatureId::OPAQUE;
            // A key that is full gets one part too many, and so is not looked up.
            if self.key.len() <= MAX_KEY {
                self.key.push(if is_opaque { KeyPart::Class(class) } else { KeyPart::Signature(transition.signature) });
            }
            at += 1;
            if state.accepts() {
                reach = Reach(at as u32);
            }
            // Stacks cannot be shed during a scan, as its state and its checkpoints refer to them.
            let has_too_many_stacks = self.dfa.stack_memory_usage() > 2 * self.limits.dfa_stacks;
            if state.gave_up() || (reach != Reach::NONE && self.recognizer.stops_at_shortest) || has_too_many_stacks {
                break Ok(Reach::UNBOUNDED);
            }
            if state.stops() {
                break Ok(reach);
            }
            if self.dfa.state_memory_usage() > 2 * self.limits.dfa_states {
                let saved = self.dfa.save(state);
                self.shed_dfa_states();
                state = self.dfa.restore(&saved);
            }
        };
        // Only now is it known what follows the checkpoints that this scan has left.
        for position in (from.next_multiple_of(STRIDE)..at).step_by(STRIDE) {
            match (&mut self.checkpoints[position / STRIDE], &outcome) {
                (Some(checkpoint), &Ok(reach)) => {
                    checkpoint.reach = if reach > Reach(position as u32) { reach } else { Reach::NONE };
                }
                (checkpoint, _) => *checkpoint = None,
            }
        }
        outcome
    }
}
