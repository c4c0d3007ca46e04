//! A lazy deterministic automaton over characters, which runs all morphological zones at once through one token.

use std::collections::hash_map::Entry;

use grammarc_formats::label::Test;
use grammarc_formats::network::{Graph, GraphId, Input, LabelId, Network, StateId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::labels::{Label, Labels, reads_unknown_words};
use super::morphological::{Ending, Initials, SpanOutcome};
use crate::error::Error;
use crate::model::language::Language;
use crate::util::interner::Interner;

/// A zone is not followed into calls deeper than this, nor past this many states for one character.
const MAX_DEPTH: usize = 12;
const MAX_EFFORT: usize = 1 << 14;
/// The automaton starts again when it passes this many bytes.
const MAX_MEMORY: usize = 4 << 20;

const DEAD: u32 = 0;
const START: u32 = 1;
const UNKNOWN: u32 = u32::MAX;
/// The characters below this have their steps in a table, the others in a map.
const NEAR: usize = 128;

/// A place on a path through a zone.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Place {
    state: StateId,
    /// The states to return to, in [`CharDfa::stacks`].
    stack: u32,
    /// Whether the path has met no output and no condition.
    plain: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Thread {
    /// `label` is to be read, from `byte` on if it is a literal.
    Reading {
        label: LabelId,
        byte: u32,
        then: Place,
    },
    Ended {
        plain: bool,
    },
    /// Only the exact engine can tell what becomes of the path.
    Lost,
}

pub struct CharDfa<'m> {
    network: Network<'m>,
    states: Interner<(GraphId, Thread)>,
    /// The steps by [`NEAR`] characters, for each state; [`UNKNOWN`] if not built.
    near: Vec<u32>,
    steps: FxHashMap<(u32, char), u32>,
    passages: Vec<Option<Box<[SpanOutcome]>>>,
    /// For each zone that went on past a token, the characters that any of its labels may read.
    alphabets: FxHashMap<GraphId, Initials>,
    stacks: Interner<StateId>,
    next: Vec<(GraphId, Thread)>,
    /// The dictionary labels that each zone may read first. The automaton leaves those paths out.
    pub first_words: Vec<(LabelId, GraphId)>,
}

impl<'m> CharDfa<'m> {
    pub fn new(
        network: Network<'m>,
        zones: &[GraphId],
        labels: &mut Labels,
        language: &Language,
    ) -> Result<Self, Error> {
        let mut char_dfa = Self {
            network,
            states: Interner::with_empty(),
            near: Vec::new(),
            steps: FxHashMap::default(),
            passages: Vec::new(),
            alphabets: FxHashMap::default(),
            stacks: Interner::with_empty(),
            next: Vec::new(),
            first_words: Vec::new(),
        };
        for &zone in zones {
            char_dfa.reach(zone, vec![Place { state: char_dfa.network.graph(zone).start, stack: 0, plain: true }]);
        }
        for (zone, thread) in std::mem::take(&mut char_dfa.next) {
            if let Thread::Reading { label: id, .. } = thread {
                let label = labels.get(id, language)?;
                if label.needs_readings() && !reads_unknown_words(label) {
                    char_dfa.first_words.push((id, zone));
                } else {
                    char_dfa.next.push((zone, thread));
                }
            } else {
                char_dfa.next.push((zone, Thread::Lost));
            }
        }
        char_dfa.first_words.sort_unstable();
        char_dfa.first_words.dedup();
        char_dfa.intern_next();
        Ok(char_dfa)
    }

    /// What becomes of the zones that get through `token`, by zone.
    pub fn read(&mut self, token: &str, labels: &mut Labels, language: &Language) -> Result<&[SpanOutcome], Error> {
        let mut state = if self.states.len() > 1 { START } else { DEAD };
        for c in token.chars() {
            if state == DEAD {
                return Ok(&[]);
            }
            let known = if (c as usize) < NEAR {
                self.near.get(state as usize * NEAR + c as usize)
            } else {
                self.steps.get(&(state, c))
            };
            state = match known {
                None | Some(&UNKNOWN) => self.build(state, c, labels, language)?,
                Some(&next) => next,
            };
        }
        if state == DEAD {
            return Ok(&[]);
        }
        self.passages.resize(self.states.len(), None);
        if self.passages[state as usize].is_none() {
            self.passages[state as usize] = Some(self.summarize(state, labels, language)?.into());
        }
        Ok(self.passages[state as usize].as_deref().unwrap_or_default())
    }

    #[cold]
    fn build(&mut self, state: u32, c: char, labels: &mut Labels, language: &Language) -> Result<u32, Error> {
        let threads = self.states.get(state).to_vec();
        for threads in threads.chunk_by(|a, b| a.0 == b.0) {
            let (zone, mut reached) = (threads[0].0, Vec::new());
            for &(_, thread) in threads {
                match thread {
                    Thread::Reading { label: id, byte, then } => match labels.get(id, language)? {
                        label if label.needs_readings() => self.next.push((zone, Thread::Lost)),
                        label => match advance(label, byte, c, language) {
                            Some(0) => reached.push(then),
                            Some(byte) => self.next.push((zone, Thread::Reading { label: id, byte, then })),
                            None => {}
                        },
                    },
                    Thread::Ended { .. } => {}
                    Thread::Lost => self.next.push((zone, Thread::Lost)),
                }
            }
            self.reach(zone, reached);
        }
        if self.states.memory_usage() + self.steps.len() * 16 + self.near.len() * 4 > MAX_MEMORY {
            let start = self.states.get(START).to_vec();
            self.states.reset();
            self.states.intern(&start);
            self.near.clear();
            self.steps.clear();
            self.passages.clear();
            return Ok(self.intern_next());
        }
        let next = self.intern_next();
        if (c as usize) < NEAR {
            self.near.resize(self.states.len() * NEAR, UNKNOWN);
            self.near[state as usize * NEAR + c as usize] = next;
        } else {
            self.steps.insert((state, c), next);
        }
        Ok(next)
    }

    fn intern_next(&mut self) -> u32 {
        self.next.sort_unstable();
        self.next.dedup();
        let state = self.states.intern(&self.next);
        self.next.clear();
        state
    }

    /// Adds to `next` all that follows `pending` without reading.
    fn reach(&mut self, zone: GraphId, mut pending: Vec<Place>) {
        let mut seen = FxHashSet::default();
        while let Some(place) = pending.pop() {
            if !seen.insert(place) {
                continue;
            }
            let stack = self.stacks.get(place.stack).to_vec();
            if stack.len() > MAX_DEPTH || seen.len() > MAX_EFFORT || self.stacks.memory_usage() > MAX_MEMORY {
                return self.next.push((zone, Thread::Lost));
            }
            if self.network.is_final(place.state) {
                match stack.split_last() {
                    Some((&state, below)) => pending.push(Place { state, stack: self.stacks.intern(below), ..place }),
                    None => self.next.push((zone, Thread::Ended { plain: place.plain })),
                }
            }
            for arc in self.network.arcs(place.state) {
                let then = Place { state: arc.target, plain: place.plain && arc.output == 0, ..place };
                match arc.input() {
                    Input::Label(label) | Input::Number(label) => {
                        self.next.push((zone, Thread::Reading { label, byte: 0, then }));
                    }
                    Input::Call(graph) | Input::Letters(graph) => {
                        let stack = self.stacks.intern(&[&stack[..], &[arc.target]].concat());
                        pending.push(Place { state: self.network.graph(graph).start, stack, ..then });
                    }
                    Input::Epsilon | Input::NoSpace => pending.push(then),
                    _ => pending.push(Place { plain: false, ..then }),
                }
            }
        }
    }

    fn summarize(&mut self, state: u32, labels: &mut Labels, language: &Language) -> Result<Vec<SpanOutcome>, Error> {
        let mut passages = Vec::new();
        for threads in self.states.get(state).chunk_by(|a, b| a.0 == b.0) {
            let mut passage = SpanOutcome { ending: Ending::No, ..SpanOutcome::unknown(threads[0].0) };
            // Weights choose among the results of a call, so a plain path may lose to one that ends elsewhere.
            let weighted = self.network.graph(passage.zone).flags & Graph::WEIGHTED != 0;
            for &(_, thread) in threads {
                let ending = match thread {
                    Thread::Reading { label, byte, .. } => {
                        let label = labels.get(label, language)?;
                        passage
                            .followers
                            .allow(|c| label.needs_readings() || advance(label, byte, c, language).is_some());
                        Ending::No
                    }
                    Thread::Ended { plain: true } if !weighted => Ending::Plainly,
                    Thread::Ended { .. } => Ending::Perhaps,
                    Thread::Lost => Ending::Unknown,
                };
                passage.ending = passage.ending.max(ending);
            }
            if passage.ending == Ending::Unknown {
                passage = SpanOutcome::unknown(passage.zone);
            } else if passage.followers != Initials::NONE {
                passage.later = match self.alphabets.entry(passage.zone) {
                    Entry::Occupied(known) => *known.get(),
                    Entry::Vacant(new) => *new.insert(alphabet_of(passage.zone, &self.network, labels, language)?),
                };
            }
            passages.push(passage);
        }
        Ok(passages)
    }
}

/// The characters that a zone, or a graph that it calls, may read anywhere.
fn alphabet_of(zone: GraphId, network: &Network, labels: &mut Labels, language: &Language) -> Result<Initials, Error> {
    let (mut read, mut pending, mut seen) = (Initials::NONE, vec![network.graph(zone).start], FxHashSet::default());
    while !read.meets(Initials::SEPARATOR)
        && let Some(state) = pending.pop()
    {
        for arc in if seen.insert(state) { network.arcs(state) } else { &[] } {
            pending.push(arc.target);
            match arc.input() {
                Input::Label(label) | Input::Number(label) => match &**labels.get(label, language)? {
                    Label { test: Test::Literal { text, .. }, .. } => {
                        read.allow(|c| text.chars().any(|wanted| language.alphabet.char_matches(wanted, c)));
                    }
                    label => read.allow(|c| label.needs_readings() || label.accepts_char(c, language.alphabet)),
                },
                Input::Call(graph) | Input::Letters(graph) => pending.push(network.graph(graph).start),
                _ => {}
            }
        }
    }
    Ok(if read.meets(Initials::SEPARATOR) { Initials::ALL } else { read })
}

/// If `label` reads `c` at `byte`: where a literal goes on, or 0 if the label is done.
fn advance(label: &Label, byte: u32, c: char, language: &Language) -> Option<u32> {
    let Test::Literal { text, exact_case } = &label.test else {
        return label.accepts_char(c, language.alphabet).then_some(0);
    };
    let wanted = text[byte as usize..].chars().next()?;
    let after = byte + wanted.len_utf8() as u32;
    let reads = c == wanted || (!exact_case && language.alphabet.char_matches(wanted, c));
    if after as usize == text.len() {
        (reads && label.passes_filter(text)).then_some(0)
    } else {
        reads.then_some(after)
    }
}
