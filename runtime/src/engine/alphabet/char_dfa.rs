//! A lazy deterministic automaton over characters, which runs all [morphological spans](super::morphological) at once
//! through one token.

use std::collections::hash_map::Entry;

use grammarc_formats::label::Test;
use grammarc_formats::network::{Graph, GraphId, Input, LabelId, Network, StateId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::labels::{Label, Labels, reads_unknown_words};
use super::morphological::{Ending, Initials, Places, SpanOutcome};
use crate::engine::memory::map_usage;
use crate::error::Error;
use crate::model::language::Language;
use crate::util::id::define_id;
use crate::util::interner::Interner;

/// A span is left to the parser where its calls go deeper than this, where it has more states than this for one
/// character, or once the stacks of all spans take this many bytes.
const MAX_DEPTH: usize = 12;
const MAX_EFFORT: usize = 1 << 14;
const MAX_STACK_MEMORY: usize = 4 << 20;
/// The automaton drops its later states when it passes this many bytes.
const MEMORY_LIMIT: usize = 4 << 20;

/// The most places that all resumable spans may have together. Each makes every state larger.
const MAX_RESUMED_PLACES: usize = 512;

/// The characters below this have their transitions in a table, the others in a map.
const DENSE_CHARS: usize = 128;

define_id! {
    /// A set of [`CharConfiguration`]s, in [`CharDfa::states`].
    struct CharState;
}

impl CharState {
    /// The empty set.
    const DEAD: Self = Self(0);
    /// Stands for the target of a transition that has not been built.
    const UNKNOWN: Self = Self(u32::MAX);
}

define_id! {
    /// The states to return to, in [`CharDfa::stacks`]. The default is the empty stack.
    struct ReturnStack;
}

/// A span, and the place at which it has entered the token, as in [`SpanOutcome::from`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Entrance {
    span: GraphId,
    from: Places,
}

/// Where a path through a span stands between two labels.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Continuation {
    state: StateId,
    stack: ReturnStack,
    /// Whether the path has met no output and no condition.
    effect_free: bool,
}

/// Where a path through a span stands between two characters.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum CharConfiguration {
    /// `label` is to be read, from `byte` on if it is a literal.
    Expects {
        label: LabelId,
        byte: u32,
        then: Continuation,
    },
    Ended {
        effect_free: bool,
    },
    /// Only the parser can tell what becomes of the path.
    Undecided,
}

pub struct CharDfa<'m> {
    network: Network<'m>,
    /// Each is sorted, so the paths of one entrance lie together.
    states: Interner<(Entrance, CharConfiguration)>,
    start: CharState,
    /// A row of [`DENSE_CHARS`] transitions for each state.
    dense: Vec<CharState>,
    sparse: FxHashMap<(CharState, char), CharState>,
    /// For each state in which a token has ended, what [`Self::read`] answers.
    outcomes: Vec<Option<Box<[SpanOutcome]>>>,
    /// For each span that went on past a token, the characters that any of its labels may read.
    alphabets: FxHashMap<GraphId, Initials>,
    /// The places of each resumable span.
    places: FxHashMap<GraphId, Vec<CharConfiguration>>,
    stacks: Interner<StateId>,
    /// The state that is being built.
    next: Vec<(Entrance, CharConfiguration)>,
    /// The dictionary labels that each span may read first. The automaton leaves those paths out.
    pub first_words: Vec<(LabelId, GraphId)>,
    /// In bytes.
    pub memory_limit: usize,
}

impl<'m> CharDfa<'m> {
    /// No span is resumable unless it `resumes`.
    pub fn new(
        network: Network<'m>,
        spans: &[GraphId],
        resumes: bool,
        labels: &mut Labels,
        language: &Language,
    ) -> Result<Self, Error> {
        let mut dfa = Self {
            network,
            states: Interner::with_empty(),
            start: CharState::DEAD,
            dense: Vec::new(),
            sparse: FxHashMap::default(),
            outcomes: Vec::new(),
            alphabets: FxHashMap::default(),
            places: FxHashMap::default(),
            stacks: Interner::with_empty(),
            next: Vec::new(),
            first_words: Vec::new(),
            memory_limit: MEMORY_LIMIT,
        };
        let mut place_count = 0;
        for &span in spans.iter().filter(|_| resumes) {
            if let Some(places) = dfa.find_places(span, labels, language)?
                && place_count + places.len() <= MAX_RESUMED_PLACES
            {
                place_count += places.len();
                dfa.places.insert(span, places);
            }
        }
        dfa.next.clear();
        for &span in spans {
            dfa.add_start(span);
        }
        for (entrance, configuration) in std::mem::take(&mut dfa.next) {
            let CharConfiguration::Expects { label: id, .. } = configuration else {
                // The span may read nothing, and so end before any token.
                dfa.next.push((entrance, CharConfiguration::Undecided));
                continue;
            };
            let label = labels.get(id, language)?;
            if label.needs_readings() && !reads_unknown_words(label) {
                dfa.first_words.push((id, entrance.span));
            } else {
                dfa.next.push((entrance, configuration));
            }
        }
        for (&span, places) in &dfa.places {
            for (place, &configuration) in places.iter().enumerate() {
                dfa.next.push((Entrance { span, from: Places::only(place) }, configuration));
            }
        }
        dfa.first_words.sort_unstable();
        dfa.first_words.dedup();
        dfa.start = dfa.intern_next();
        Ok(dfa)
    }

    /// Adds to `next` the paths at the start of `span`.
    fn add_start(&mut self, span: GraphId) {
        let start =
            Continuation { state: self.network.graph(span).start, stack: ReturnStack::default(), effect_free: true };
        self.add_closure(Entrance { span, from: Places::NONE }, vec![start]);
    }

    /// The places at which `span` may stand after its first character; `None` unless it is resumable.
    fn find_places(
        &mut self,
        span: GraphId,
        labels: &mut Labels,
        language: &Language,
    ) -> Result<Option<Vec<CharConfiguration>>, Error> {
        self.next.clear();
        self.add_start(span);
        let mut pending: Vec<_> = self.next.drain(..).collect();
        let mut places = Vec::new();

        let mut steps = Vec::new();
        while let Some((entrance, configuration)) = pending.pop() {
            let CharConfiguration::Expects { label: id, byte, then } = configuration else { return Ok(None) };
            let label = labels.get(id, language)?;
            if label.needs_readings() || !then.effect_free || pending.len() + places.len() > 4 * Places::MAX {
                return Ok(None);
            }
            let reads = |c| read_char(label, byte, c, language) != CharRead::Refused;
            let mut initials = Initials::NONE;
            initials.add_accepted(reads);
            // The class of spaces is fixed, and so can have no outcomes.
            if initials.intersects(Initials::SEPARATOR) {
                return Ok(None);
            }
            let ends_token = initials.has_sign() || ('0'..='9').any(reads);
            let rest = match &label.test {
                Test::Literal { text, .. } => text[byte as usize..].char_indices().nth(1),
                _ => None,
            };
            match rest {
                Some((len, _)) => {
                    self.next.push((entrance, CharConfiguration::Expects { label: id, byte: byte + len as u32, then }));
                }
                None => self.add_closure(entrance, vec![then]),
            }
            for (_, next) in self.next.drain(..) {
                steps.push(Step { from: configuration, to: next, ends_token });
                if next != (CharConfiguration::Ended { effect_free: true }) && !places.contains(&next) {
                    places.push(next);
                    pending.push((entrance, next));
                }
            }
        }
        // The places of any other span would only split classes. It reads few tokens, so the memo serves it well.
        let loops_over_tokens = || steps.iter().any(|step| step.ends_token && leads_to(step.to, step.from, &steps));
        Ok((places.len() <= Places::MAX && loops_over_tokens()).then_some(places))
    }

    /// The outcomes of the spans that get through `token`, sorted by their [keys](SpanOutcome::key).
    pub fn read(&mut self, token: &str, labels: &mut Labels, language: &Language) -> Result<&[SpanOutcome], Error> {
        let mut state = self.start;
        for c in token.chars() {
            if state == CharState::DEAD {
                break;
            }
            let known = if (c as usize) < DENSE_CHARS {
                self.dense.get(state.index() * DENSE_CHARS + c as usize)
            } else {
                self.sparse.get(&(state, c))
            };
            state = match known {
                None | Some(&CharState::UNKNOWN) => self.build(state, c, labels, language)?,
                Some(&next) => next,
            };
        }
        if state == CharState::DEAD {
            return Ok(&[]);
        }
        self.outcomes.resize(self.states.len(), None);
        if self.outcomes[state].is_none() {
            self.outcomes[state] = Some(self.summarize(state, labels, language)?.into());
        }
        Ok(self.outcomes[state].as_deref().unwrap_or_default())
    }

    /// Roughly the memory that [`Self::shed`] can give back, in bytes.
    pub fn memory_usage(&self) -> usize {
        self.states.memory_usage() + size_of_val(&self.dense[..]) + map_usage(&self.sparse)
    }

    /// Builds the transition from `state` by `c`, and returns its target.
    #[cold]
    fn build(
        &mut self,
        state: CharState,
        c: char,
        labels: &mut Labels,
        language: &Language,
    ) -> Result<CharState, Error> {
        self.next.clear();
        let paths = self.states.get(state.0).to_vec();
        for paths in paths.chunk_by(|a, b| a.0 == b.0) {
            let entrance = paths[0].0;
            let mut reached = Vec::new();
            for &(_, configuration) in paths {
                match configuration {
                    CharConfiguration::Expects { label: id, byte, then } => {
                        let label = labels.get(id, language)?;
                        if label.needs_readings() {
                            self.next.push((entrance, CharConfiguration::Undecided));
                            continue;
                        }
                        match read_char(label, byte, c, language) {
                            CharRead::Done => reached.push(then),
                            CharRead::GoesOn { byte } => {
                                self.next.push((entrance, CharConfiguration::Expects { label: id, byte, then }));
                            }
                            CharRead::Refused => {}
                        }
                    }
                    CharConfiguration::Ended { .. } => {}
                    CharConfiguration::Undecided => self.next.push((entrance, CharConfiguration::Undecided)),
                }
            }
            self.add_closure(entrance, reached);
        }
        if self.memory_usage() > self.memory_limit {
            self.shed();
            // `state` may be gone, so the transition is not recorded.
            return Ok(self.intern_next());
        }
        let next = self.intern_next();
        if (c as usize) < DENSE_CHARS {
            self.dense.resize(self.states.len() * DENSE_CHARS, CharState::UNKNOWN);
            self.dense[state.index() * DENSE_CHARS + c as usize] = next;
        } else {
            self.sparse.insert((state, c), next);
        }
        Ok(next)
    }

    /// Gets down to half the limit. The earliest states stay, as they are those of the frequent prefixes.
    fn shed(&mut self) {
        let least = self.start.index() + 1;
        while self.memory_usage() > self.memory_limit / 2 {
            if self.states.len() == least {
                self.sparse.clear();
                return;
            }
            let kept = least.max(self.states.len() / 2);
            self.states.truncate(kept);
            self.outcomes.truncate(kept);
            self.dense.truncate(kept * DENSE_CHARS);
            for target in self.dense.iter_mut().filter(|target| target.index() >= kept) {
                *target = CharState::UNKNOWN;
            }
            self.sparse.retain(|(source, _), target| source.index() < kept && target.index() < kept);
        }
    }

    fn intern_next(&mut self) -> CharState {
        self.next.sort_unstable();
        self.next.dedup();
        CharState(self.states.intern(&self.next))
    }

    /// Adds to `next` all that follows `pending` without reading.
    fn add_closure(&mut self, entrance: Entrance, mut pending: Vec<Continuation>) {
        let mut seen = FxHashSet::default();
        while let Some(path) = pending.pop() {
            if !seen.insert(path) {
                continue;
            }
            let stack = self.stacks.get(path.stack.0).to_vec();
            if stack.len() > MAX_DEPTH || seen.len() > MAX_EFFORT || self.stacks.memory_usage() > MAX_STACK_MEMORY {
                self.next.push((entrance, CharConfiguration::Undecided));
                return;
            }
            if self.network.is_final(path.state) {
                match stack.split_last() {
                    Some((&state, below)) => {
                        pending.push(Continuation { state, stack: ReturnStack(self.stacks.intern(below)), ..path });
                    }
                    None => self.next.push((entrance, CharConfiguration::Ended { effect_free: path.effect_free })),
                }
            }
            for arc in self.network.arcs(path.state) {
                let then = Continuation { state: arc.target, effect_free: path.effect_free && arc.output == 0, ..path };
                match arc.input() {
                    Input::Label(label) | Input::Number(label) => {
                        self.next.push((entrance, CharConfiguration::Expects { label, byte: 0, then }));
                    }
                    Input::Call(graph) | Input::Letters(graph) => {
                        let stack = ReturnStack(self.stacks.intern(&[&stack[..], &[arc.target]].concat()));
                        pending.push(Continuation { state: self.network.graph(graph).start, stack, ..then });
                    }
                    Input::Epsilon | Input::NoSpace => pending.push(then),
                    // Any other condition is taken as passed, for the parser to check.
                    _ => pending.push(Continuation { effect_free: false, ..then }),
                }
            }
        }
    }

    /// The outcome of each entrance that has a path in `state`, if the token ends there.
    fn summarize(
        &mut self,
        state: CharState,
        labels: &mut Labels,
        language: &Language,
    ) -> Result<Vec<SpanOutcome>, Error> {
        let mut outcomes = Vec::new();
        for paths in self.states.get(state.0).chunk_by(|a, b| a.0 == b.0) {
            let Entrance { span, from } = paths[0].0;
            let places = self.places.get(&span).map_or(&[][..], Vec::as_slice);
            let mut to = Places::NONE;
            // Weights choose among the results of a call, so a path with no effect may lose to one that ends elsewhere.
            let weighted = self.network.graph(span).flags & Graph::WEIGHTED != 0;
            let mut ending = Ending::No;
            let mut next_initials = Initials::NONE;
            for &(_, configuration) in paths {
                match configuration {
                    CharConfiguration::Expects { label, byte, .. } => {
                        if let Some(place) = places.iter().position(|&place| place == configuration) {
                            to = to.union(Places::only(place));
                        }
                        let label = labels.get(label, language)?;
                        next_initials.add_accepted(|c| {
                            label.needs_readings() || read_char(label, byte, c, language) != CharRead::Refused
                        });
                    }
                    CharConfiguration::Ended { effect_free: true } if !weighted => {
                        ending = ending.max(Ending::WithoutEffects)
                    }
                    CharConfiguration::Ended { .. } => ending = ending.max(Ending::WithEffects),
                    CharConfiguration::Undecided => ending = Ending::Unknown,
                }
            }
            if ending == Ending::Unknown {
                outcomes.push(SpanOutcome { from, ..SpanOutcome::unknown(span) });
                continue;
            }
            let later_initials = match self.alphabets.entry(span) {
                _ if next_initials == Initials::NONE => Initials::NONE,
                Entry::Occupied(known) => *known.get(),
                Entry::Vacant(new) => *new.insert(alphabet_of(span, &self.network, labels, language)?),
            };
            outcomes.push(SpanOutcome { span, from, to, ending, next_initials, later_initials });
        }
        Ok(outcomes)
    }
}

/// A way to read one character within a span.
struct Step {
    from: CharConfiguration,
    to: CharConfiguration,
    /// Whether that may be a digit or a sign, each of which is a token.
    ends_token: bool,
}

/// Whether any number of `steps` lead from `start` to `goal`.
fn leads_to(start: CharConfiguration, goal: CharConfiguration, steps: &[Step]) -> bool {
    let mut seen = FxHashSet::from_iter([start]);
    let mut pending = vec![start];
    while let Some(place) = pending.pop() {
        let targets = steps.iter().filter(|step| step.from == place).map(|step| step.to);
        pending.extend(targets.filter(|&target| seen.insert(target)));
    }
    seen.contains(&goal)
}

/// The characters that a span, or a graph that it calls, may read anywhere.
fn alphabet_of(span: GraphId, network: &Network, labels: &mut Labels, language: &Language) -> Result<Initials, Error> {
    let mut read = Initials::NONE;
    let mut pending = vec![network.graph(span).start];
    let mut seen = FxHashSet::default();
    while let Some(state) = pending.pop() {
        if !seen.insert(state) {
            continue;
        }
        for arc in network.arcs(state) {
            pending.push(arc.target);
            match arc.input() {
                Input::Label(label) | Input::Number(label) => match &**labels.get(label, language)? {
                    Label { test: Test::Literal { text, .. }, .. } => {
                        read.add_accepted(|c| text.chars().any(|wanted| language.alphabet.char_matches(wanted, c)));
                    }
                    label => read.add_accepted(|c| label.needs_readings() || label.accepts_char(c, language.alphabet)),
                },
                Input::Call(graph) | Input::Letters(graph) => pending.push(network.graph(graph).start),
                _ => {}
            }
        }
        // The DFA gives up at a span that may read a separator, so the rest does not matter.
        if read.intersects(Initials::SEPARATOR) {
            return Ok(Initials::ALL);
        }
    }
    Ok(read)
}

/// What a label makes of one character.
#[derive(PartialEq, Eq)]
enum CharRead {
    Refused,
    /// A literal goes on at this byte.
    GoesOn {
        byte: u32,
    },
    Done,
}

/// Reads `c` with `label`, which stands at `byte` if it is a literal.
fn read_char(label: &Label, byte: u32, c: char, language: &Language) -> CharRead {
    let Test::Literal { text, exact_case } = &label.test else {
        return if label.accepts_char(c, language.alphabet) { CharRead::Done } else { CharRead::Refused };
    };
    let Some(wanted) = text[byte as usize..].chars().next() else { return CharRead::Refused };
    let fits = c == wanted || (!exact_case && language.alphabet.char_matches(wanted, c));
    let after = byte + wanted.len_utf8() as u32;
    if fits && (after as usize) < text.len() {
        CharRead::GoesOn { byte: after }
    } else if fits && label.passes_filter(text) {
        CharRead::Done
    } else {
        CharRead::Refused
    }
}
