//! Moves a set of paths through the network over one token.

use grammarc_formats::network::{Arc, Input, Network, StateId};
use rustc_hash::{FxHashMap, FxHashSet};
use xxhash_rust::xxh3::xxh3_64;

use super::first_sets::FirstSets;
use crate::engine::alphabet::classes::{ClassId, Classes};
use crate::engine::alphabet::morphological::{Ending, Initials, SpanOutcome};
use crate::util::interner::Interner;

/// How deep, and how wide, the calls of a context are searched for a path of one token.
const MAX_CALLS: u32 = 2;
const MAX_BRANCHES: usize = 16;
const MAX_EFFORT: usize = 1 << 18;

/// A stack of return states. 0 is the empty one, and 1 one whose content was forgotten.
type Stack = u32;
const FORGOTTEN: Stack = 1;

/// `wait` of a thread that is inside `<NB>`.
const IN_NUMBER: u32 = u32::MAX;
/// `wait` of a thread whose zone may go on into the next token. Its `state` is the number of a [`Crossing`].
const IN_ZONE: u32 = u32::MAX - 1;

/// One path through the network.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Thread {
    state: StateId,
    stack: Stack,
    /// How many tokens of a compound word are still to pass.
    wait: u32,
    /// Whether a space was just passed, which `#` forbids and `" "` needs.
    spaced: bool,
}

impl Thread {
    /// Adds the thread to a hash.
    pub fn mix(self, hash: u64) -> u64 {
        let place = u64::from(self.state) << 32 | u64::from(self.stack);
        let words = [hash, place, u64::from(self.wait) << 1 | u64::from(self.spaced)];
        xxh3_64(words.map(u64::to_le_bytes).as_flattened())
    }
}

/// A zone that may go on into the next token. It is taken to end with any token that it may enter.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Crossing {
    /// The state after the zone.
    exit: StateId,
    /// As in [`SpanOutcome`].
    followers: Initials,
    later: Initials,
}

#[derive(Clone, Copy)]
struct Frame {
    resume: StateId,
    below: Stack,
    /// Whether every graph on the stack may end at once.
    nullable: bool,
}

pub struct Determinizer<'m> {
    network: Network<'m>,
    frames: Vec<Frame>,
    stacks: FxHashMap<(StateId, Stack), Stack>,
    crossings: Interner<Crossing>,
    /// The answers of [`Self::refuses`], by packed input.
    refusals: FxHashMap<(u32, ClassId), bool>,
    pending: Vec<Thread>,
    seen: FxHashSet<Thread>,

    /// The threads after the token, sorted.
    pub next: Vec<Thread>,
    /// What they have read, with the lengths; and the arcs that a space, or its lack, stopped.
    noticed: Vec<[u32; 2]>,
    /// Whether a match ends before the token, which is a space.
    accepts: bool,
    /// Whether the exact engine may look at more than was noticed.
    whole: bool,
}

impl<'m> Determinizer<'m> {
    pub fn new(network: Network<'m>) -> Self {
        Self {
            network,
            frames: vec![Frame { resume: 0, below: 0, nullable: true }; 2],
            stacks: FxHashMap::default(),
            crossings: Interner::default(),
            refusals: FxHashMap::default(),
            pending: Vec::new(),
            seen: FxHashSet::default(),

            next: Vec::new(),
            noticed: Vec::new(),
            accepts: false,
            whole: false,
        }
    }

    pub fn start(&self) -> Thread {
        Thread { state: self.network.graph(0).start, stack: 0, wait: 0, spaced: false }
    }

    /// A determinizer with no cache, in which the threads of this one still hold.
    pub fn take_stacks(&mut self) -> Self {
        let Self { network, frames, stacks, crossings, .. } = std::mem::replace(self, Self::new(self.network.clone()));
        Self { frames, stacks, crossings, ..Self::new(network) }
    }

    /// The memory that [`Self::take_stacks`] keeps, in bytes.
    pub fn stack_memory_usage(&self) -> usize {
        self.frames.len() * 36 + self.crossings.memory_usage()
    }

    pub fn memory_usage(&self) -> usize {
        self.stack_memory_usage() + self.refusals.len() * 24
    }

    /// Fills `next`, and tells whether a match may end after the token. `None` gives up.
    pub fn advance(
        &mut self,
        threads: &[Thread],
        class: ClassId,
        classes: &Classes,
        first_sets: &mut FirstSets<'m>,
    ) -> Option<bool> {
        self.next.clear();
        self.noticed.clear();
        self.pending.clear();
        self.seen.clear();
        self.seen.shrink_to(256);
        (self.accepts, self.whole) = (false, false);
        for &thread in threads {
            match thread.wait {
                IN_ZONE => self.cross(thread, classes.initial(class))?,
                IN_NUMBER if classes.is_digit(class) => self.next.push(thread),
                // Only a preprocessing graph meets two spaces, and only the exact engine counts them.
                0 if thread.spaced && class == ClassId::SPACE => return None,
                0 | IN_NUMBER => {
                    let thread = Thread { wait: 0, spaced: thread.spaced || class == ClassId::SPACE, ..thread };
                    self.next.extend((class == ClassId::SPACE).then_some(thread));
                    self.pending.push(thread);
                }
                wait => self.next.push(Thread { wait: wait - 1, ..thread }),
            }
        }
        let (mut roots, mut effort) = (self.pending.len(), 0);
        while let Some(thread) = self.pending.pop() {
            // The first threads differ, and one that can only read leads to no other; those may as well be met twice.
            let is_root = self.pending.len() < roots;
            roots = roots.min(self.pending.len());
            if is_root || self.only_reads(thread.state) || self.seen.insert(thread) {
                effort += 1;
                if effort > MAX_EFFORT {
                    return None;
                }
                self.visit(thread, class, classes, first_sets)?;
            }
        }
        self.next.sort_unstable();
        self.next.dedup();
        let ends = |thread: &Thread| {
            matches!(thread.wait, 0 | IN_NUMBER)
                && !thread.spaced
                && self.network.is_nullable(thread.state)
                && self.frames[thread.stack as usize].nullable
        };
        Some(self.accepts || self.next.iter().any(ends))
    }

    /// Numbers what the last advance noticed, unless the exact engine may look at more.
    pub fn view(&mut self, class: ClassId, classes: &mut Classes) -> Option<u32> {
        (!self.whole).then(|| {
            self.noticed.sort_unstable();
            self.noticed.dedup();
            self.noticed.push([(class == ClassId::SPACE).into(), classes.is_digit(class).into()]);
            classes.view(self.noticed.as_flattened())
        })
    }

    fn cross(&mut self, thread: Thread, initial: Initials) -> Option<()> {
        self.whole = true;
        let crossing @ Crossing { exit, followers, later } = self.crossings.get(thread.state)[0];
        if followers.meets(initial) {
            if later.meets(Initials::SEPARATOR) {
                return None;
            }
            let state = self.crossings.intern(&[Crossing { followers: later, ..crossing }]);
            self.next.extend([Thread { state, ..thread }, Thread { state: exit, wait: 0, ..thread }]);
        }
        Some(())
    }

    #[inline]
    fn only_reads(&self, state: StateId) -> bool {
        !self.network.is_final(state) && self.network.arcs(state).first().is_none_or(Arc::reads)
    }

    /// Reads the token from the state of `thread`, and notes the threads to which it leads without reading.
    #[inline]
    fn visit(
        &mut self,
        thread: Thread,
        class: ClassId,
        classes: &Classes,
        first_sets: &mut FirstSets<'m>,
    ) -> Option<()> {
        if self.network.is_final(thread.state) {
            let Frame { resume, below, .. } = self.frames[thread.stack as usize];
            match thread.stack {
                0 => self.accepts |= class == ClassId::SPACE && !thread.spaced,
                FORGOTTEN => return None,
                _ => self.pending.push(Thread { state: resume, stack: below, ..thread }),
            }
        }
        for index in first_sets.unlabelled(thread.state, classes.first_inputs(class)) {
            self.pass(thread, first_sets.arc(index), class, classes, first_sets)?;
        }
        self.read(thread, class, classes);
        Some(())
    }

    /// Takes an arc that has no label.
    #[inline]
    fn pass(
        &mut self,
        thread: Thread,
        arc: &Arc,
        class: ClassId,
        classes: &Classes,
        first_sets: &mut FirstSets<'m>,
    ) -> Option<()> {
        let onward = Thread { state: arc.target, ..thread };
        match arc.input() {
            Input::NoSpace | Input::Space if thread.spaced == (arc.input() == Input::NoSpace) => {
                self.noticed.push([arc.input, arc.target])
            }
            Input::Space | Input::LeftContext => self.pending.push(Thread { spaced: false, ..onward }),
            Input::Letters(zone) => {
                self.whole = true;
                let SpanOutcome { ending, followers, later, .. } = classes.span_outcome(class, zone)?;
                if ending != Ending::No {
                    self.next.push(Thread { spaced: false, ..onward });
                }
                if followers != Initials::NONE {
                    let state = self.crossings.intern(&[Crossing { exit: arc.target, followers, later }]);
                    self.next.push(Thread { state, wait: IN_ZONE, spaced: false, ..thread });
                }
            }
            Input::Call(graph) => {
                let stack = self.push(arc.target, thread.stack);
                self.pending.push(Thread { state: self.network.graph(graph).start, stack, ..thread });
            }
            Input::Ahead(graph) | Input::NotAhead(graph) => {
                let fails = class != ClassId::SPACE
                    && self.refuses(arc, self.network.graph(graph).start, class, classes, first_sets);
                self.whole = true;
                self.pending.extend((!fails).then_some(onward));
            }
            _ => self.pending.push(onward),
        }
        Some(())
    }

    /// Whether its first token decides against the context of `arc`, whose graph begins at `start`.
    fn refuses(
        &mut self,
        arc: &Arc,
        start: StateId,
        class: ClassId,
        classes: &Classes,
        first_sets: &mut FirstSets<'m>,
    ) -> bool {
        if let Some(&known) = self.refusals.get(&(arc.input, class)) {
            return known;
        }
        let refused = match arc.input() {
            Input::Ahead(_) => {
                !self.network.is_nullable(start) && !first_sets.can_read(start, classes.first_inputs(class))
            }
            _ => self.ends_with(start, class, classes, MAX_CALLS),
        };
        self.refusals.insert((arc.input, class), refused);
        refused
    }

    /// Takes the arcs whose labels read the token.
    #[inline]
    fn read(&mut self, thread: Thread, class: ClassId, classes: &Classes) {
        for step in classes.moves(class).iter().filter(|step| step.is_readable()) {
            classes.set(step.set).for_each_match(self.network.arcs(thread.state), |arc| {
                self.noticed.push([arc.input, step.len]);
                self.whole |= classes.ellipsis_labels(class).contains(&arc.input);
                let wait = if let Input::Number(_) = arc.input() { IN_NUMBER } else { step.len - 1 };
                self.next.extend(arc.reads().then_some(Thread { state: arc.target, wait, spaced: false, ..thread }));
            });
        }
    }

    /// Whether a graph is sure to end from `state` by reading the token of `class`, with no test on the way.
    fn ends_with(&self, state: StateId, class: ClassId, classes: &Classes, calls: u32) -> bool {
        let arcs = self.network.arcs(state);
        let is_last = |arc: &Arc| arc.output == 0 && self.network.is_final(arc.target);
        let mut ends = false;
        for step in classes.moves(class) {
            classes.set(step.set).for_each_match(arcs, |arc| {
                ends |= is_last(arc)
                    && matches!(arc.input(), Input::Label(_))
                    && !classes.ellipsis_labels(class).contains(&arc.input);
            });
        }
        let mut unlabelled = arcs.iter().take_while(|arc| !arc.reads()).take(MAX_BRANCHES);
        ends || unlabelled.any(|arc| match arc.input() {
            Input::Call(graph) if calls > 0 && is_last(arc) => {
                self.ends_with(self.network.graph(graph).start, class, classes, calls - 1)
            }
            _ => false,
        })
    }

    /// A call from a place that is on the stack already forgets what lies below, which keeps stacks finite.
    fn push(&mut self, resume: StateId, mut below: Stack) -> Stack {
        let mut stack = below;
        while stack > FORGOTTEN {
            if self.frames[stack as usize].resume == resume {
                below = FORGOTTEN;
                break;
            }
            stack = self.frames[stack as usize].below;
        }
        *self.stacks.entry((resume, below)).or_insert_with(|| {
            let nullable = self.network.is_nullable(resume) && self.frames[below as usize].nullable;
            self.frames.push(Frame { resume, below, nullable });
            self.frames.len() as Stack - 1
        })
    }
}
