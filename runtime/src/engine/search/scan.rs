//! Runs the automaton from one position, to learn whether a match may start there and how far it may reach.

use super::memo::MAX_KEY;
use super::{CACHE_LIMIT, Matcher};
use crate::engine::alphabet::classes::ClassId;
use crate::engine::dfa::{Dfa, DfaState, Transition, WHOLE};
use crate::engine::earley::recognizer::Recognizer;
use crate::error::Halt;
use crate::lexicon::words::Words;
use crate::text::Text;

/// Long scans leave their trail at every so many positions.
const STRIDE: usize = 16;

impl<'m> Matcher<'m> {
    /// Empties the caches of the automaton that have grown too large.
    pub fn trim(&mut self) {
        self.recognizer.first_sets.trim(CACHE_LIMIT);
        if self.dfa.stack_memory_usage() > CACHE_LIMIT / 2 {
            self.dfa = Dfa::new(self.recognizer.network.clone());
            self.prefilter.forget();
            self.trail.clear();
        } else if self.dfa.memory_usage() > CACHE_LIMIT {
            self.dfa.restart_from(DfaState::START);
            self.prefilter.forget();
        }
    }

    /// Runs the automaton from `origin`, and leaves in `key` the views of its transitions, or else the classes that it
    /// read.
    ///
    /// Returns a position after which no match ends, or 0 if there is none.
    #[inline]
    pub fn scan(&mut self, text: &Text, origin: usize, words: &mut Words<'m>) -> Result<u32, Halt> {
        let Recognizer { classes, first_sets, .. } = &mut self.recognizer;
        let (mut state, mut bound, mut whole) = (DfaState::START, 0, false);
        let built = self.dfa.built;
        self.key.clear();
        for (at, &token_type) in (origin as u32 + 1..).zip(text.types[origin..].iter().take(MAX_KEY)) {
            let class = match self.suffix {
                Some((_, class)) if self.key.len() == 0 => class,
                _ => classes.of(token_type, &words.vocabulary, &mut words.lookup)?,
            };
            let view;
            Transition { step: state, view } = self.dfa.transition(state, class, classes, first_sets);
            whole |= view == WHOLE;
            self.key.push(if whole { class.0 << 1 } else { view << 1 | 1 });
            if state.accepts() {
                bound = at;
            }
            if state.stops() {
                if self.dfa.built != built {
                    self.trim();
                }
                return Ok(if state.gave_up() { u32::MAX } else { bound });
            }
        }
        let later = match bound {
            1.. if self.recognizer.stops_early => u32::MAX,
            _ => self.scan_far(text, origin + self.key.len(), state, !whole, words)?,
        };
        // The end of a window is not that of the document, and must not find what was remembered there.
        if text.ends_document || self.key.len() == MAX_KEY {
            self.key.push(ClassId::END.0);
        }
        self.trim();
        Ok(bound.max(later))
    }

    /// Goes on with a long scan. One that falls into step with an earlier one takes its answer, so that a loop on
    /// `<TOKEN>` costs the length of the text and not its square.
    ///
    /// Unless the scan is `exact` so far, it asks for no more text: a context may well have ended the loop, and the
    /// exact engine will ask if not. Nor does it go past a match, if only the shortest is wanted.
    #[cold]
    fn scan_far(
        &mut self,
        text: &Text,
        from: usize,
        mut state: DfaState,
        mut exact: bool,
        words: &mut Words<'m>,
    ) -> Result<u32, Halt> {
        let Recognizer { classes, first_sets, stops_early, .. } = &mut self.recognizer;
        let (mut at, mut bound) = (from, 0);
        if from < text.len() {
            self.trail.resize(text.len().div_ceil(STRIDE), (0, 0));
        }
        let outcome = loop {
            let Some(&token_type) = text.types.get(at) else {
                // A zone that reads nothing, or a recursion, may still end here.
                let unsure = self.dfa.next_state(state, ClassId::END, classes, first_sets).gave_up();
                break match text.ends_document {
                    true => Ok(if unsure { u32::MAX } else { bound }),
                    false if exact => Err(Halt::NeedMore),
                    false => Ok(u32::MAX),
                };
            };
            if at.is_multiple_of(STRIDE) {
                let (signature, passed) = (self.dfa.signature(state), &mut self.trail[at / STRIDE]);
                if std::mem::replace(&mut passed.0, signature) == signature {
                    break Ok(bound.max(passed.1));
                }
            }
            let class = classes.of(token_type, &words.vocabulary, &mut words.lookup)?;
            let transition = self.dfa.transition(state, class, classes, first_sets);
            (state, exact, at) = (transition.step, exact && transition.view != WHOLE, at + 1);
            if state.accepts() {
                bound = at as u32;
            }
            if state.gave_up() || (bound != 0 && *stops_early) || self.dfa.stack_memory_usage() > CACHE_LIMIT {
                break Ok(u32::MAX);
            }
            if state.stops() {
                break Ok(bound);
            }
            if self.dfa.memory_usage() > 2 * CACHE_LIMIT {
                state = self.dfa.restart_from(state);
                self.prefilter.forget();
            }
        };
        for position in (from.next_multiple_of(STRIDE)..at).step_by(STRIDE) {
            let passed = &mut self.trail[position / STRIDE];
            match outcome {
                Ok(bound) => passed.1 = if bound as usize > position { bound } else { 0 },
                Err(_) => passed.0 = 0,
            }
        }
        outcome
    }
}
