//! A deterministic automaton over classes, built as the text asks for it. It may accept too much, never too little.
//!
//! It takes tests as passed, and contexts too unless their first token decides. It gives up, and leaves the position to
//! the exact engine, at a morphological zone that may read dictionary words or spaces, on the way out of a recursion, and
//! where one of its states would be too large.

use grammarc_formats::network::{Arc, Input, Network, StateId};
use rustc_hash::{FxHashMap, FxHashSet};
use xxhash_rust::xxh3::xxh3_64;

use super::classes::{ClassId, Classes, SPACE};
use super::guide::Guide;
use super::zones::{Ending, Initials, Passage};
use crate::interner::Interner;

/// A state's number, shifted left over the flags below. 0 is a transition not yet built.
pub type Step = u32;

/// A match may end after the token just read.
pub const ACCEPTS: Step = 1;
/// No more tokens need be read. With [`UNBOUNDED`], because the automaton gave up.
pub const STOPS: Step = 2;
/// A match may end anywhere from here on.
pub const UNBOUNDED: Step = 4;
const FLAG_BITS: u32 = 3;
pub const START: Step = 1 << FLAG_BITS;
pub const DEAD: Step = STOPS;
pub const GIVE_UP: Step = ACCEPTS | STOPS | UNBOUNDED;

/// A step, and what the exact engine would make of the same token.
#[derive(Clone, Copy, Default)]
pub struct Transition {
    pub step: Step,
    /// Equal for classes in which the paths of the state find the same labels, so that the exact engine cannot tell
    /// them apart there; or [`WHOLE`].
    pub view: u32,
}

/// The view of a transition from which on the exact engine may look at more than the automaton did.
pub const WHOLE: u32 = 0;

/// Classes met first are the frequent ones; their transitions are in a table, the others in a map.
/// The last column stays empty, and stands for those.
const DENSE: usize = 64;
/// How deep, and how wide, the calls of a context are searched for a path of one token.
const MAX_CALLS: u32 = 2;
const MAX_BRANCHES: usize = 16;
const MAX_THREADS: usize = 4096;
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
struct Thread {
    state: StateId,
    stack: Stack,
    /// How many tokens of a compound word are still to pass.
    wait: u32,
    /// Whether a space was just passed, which `#` forbids and `" "` needs.
    spaced: bool,
}

/// A zone that may go on into the next token. It is taken to end with any token that it may enter.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Crossing {
    /// The state after the zone.
    exit: StateId,
    /// As in [`Passage`].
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

pub struct Dfa<'m> {
    network: Network<'m>,
    states: Interner<Thread>,
    dense: Vec<Transition>,
    sparse: FxHashMap<(u32, ClassId), Transition>,
    frames: Vec<Frame>,
    stacks: FxHashMap<(StateId, Stack), Stack>,
    crossings: Interner<Crossing>,
    pending: Vec<Thread>,
    seen: FxHashSet<Thread>,
    next: Vec<Thread>,
    /// What the transition being built has read, with the lengths; and the arcs that a space, or its lack, stopped.
    noticed: Vec<[u32; 2]>,
    /// Whether its view is [`WHOLE`].
    whole: bool,
    /// How many transitions were built.
    pub built: usize,
}

impl<'m> Dfa<'m> {
    pub fn new(network: Network<'m>) -> Self {
        let mut states = Interner::with_empty();
        states.intern(&[Thread { state: network.graph(0).start, stack: 0, wait: 0, spaced: false }]);
        Self {
            network,
            states,
            dense: [DEAD, 0].map(|step| [Transition { step, view: WHOLE }; DENSE]).concat(),
            sparse: FxHashMap::default(),
            frames: vec![Frame { resume: 0, below: 0, nullable: true }; 2],
            stacks: FxHashMap::default(),
            crossings: Interner::default(),
            pending: Vec::new(),
            seen: FxHashSet::default(),
            next: Vec::new(),
            noticed: Vec::new(),
            whole: false,
            built: 0,
        }
    }

    /// Empties the cache but for the state of `step`, and returns that state's new step.
    pub fn restart_from(&mut self, step: Step) -> Step {
        let threads = self.states.get(step >> FLAG_BITS).to_vec();
        let Self { frames, stacks, crossings, .. } = std::mem::replace(self, Self::new(self.network.clone()));
        (self.frames, self.stacks, self.crossings) = (frames, stacks, crossings);
        let state = self.states.intern(&threads);
        self.dense.resize(self.states.len() * DENSE, Transition::default());
        state << FLAG_BITS | step & ACCEPTS
    }

    /// The memory that [`Self::restart_from`] keeps, in bytes.
    pub fn stack_weight(&self) -> usize {
        self.frames.len() * 36 + self.crossings.weight()
    }

    /// The paths of the state of `step`, as a hash that outlasts [`Self::restart_from`]. It is never 0.
    pub fn signature(&self, step: Step) -> u64 {
        let mix = |hash: u64, thread: &Thread| {
            let bytes = [
                hash,
                u64::from(thread.state) << 32 | u64::from(thread.stack),
                u64::from(thread.wait) << 1 | u64::from(thread.spaced),
            ];
            xxh3_64(bytes.map(u64::to_le_bytes).as_flattened())
        };
        self.states.get(step >> FLAG_BITS).iter().fold(0, mix) | 1
    }

    pub fn weight(&self) -> usize {
        self.states.weight() + size_of_val(&self.dense[..]) + self.sparse.len() * 24 + self.stack_weight()
    }

    #[inline]
    pub fn step(&mut self, from: Step, class: ClassId, classes: &mut Classes, guide: &mut Guide<'m>) -> Step {
        self.transition(from, class, classes, guide).step
    }

    #[inline]
    pub fn transition(
        &mut self,
        from: Step,
        class: ClassId,
        classes: &mut Classes,
        guide: &mut Guide<'m>,
    ) -> Transition {
        let state = from >> FLAG_BITS;
        let known = if (class as usize) < DENSE - 1 {
            self.dense[state as usize * DENSE + class as usize]
        } else {
            self.sparse.get(&(state, class)).copied().unwrap_or_default()
        };
        if known.step != 0 { known } else { self.build(state, class, classes, guide) }
    }

    /// The step if it is in the table, else 0.
    #[inline]
    pub fn known_step(&self, from: Step, class: ClassId) -> Step {
        self.dense[(from >> FLAG_BITS) as usize * DENSE + (class as usize).min(DENSE - 1)].step
    }

    #[cold]
    fn build(&mut self, state: u32, class: ClassId, classes: &mut Classes, guide: &mut Guide<'m>) -> Transition {
        self.built += 1;
        self.noticed.clear();
        self.whole = false;
        let built = match self.successor(state, class, classes, guide) {
            Some(step) if !self.whole => {
                self.noticed.sort_unstable();
                self.noticed.dedup();
                self.noticed.push([(class == SPACE).into(), classes.is_digit(class).into()]);
                Transition { step, view: 1 + classes.view(self.noticed.as_flattened()) }
            }
            step => Transition { step: step.unwrap_or(GIVE_UP), view: WHOLE },
        };
        if (class as usize) < DENSE - 1 {
            self.dense[state as usize * DENSE + class as usize] = built;
        } else {
            self.sparse.insert((state, class), built);
        }
        built
    }

    /// `None` gives up.
    fn successor(&mut self, state: u32, class: ClassId, classes: &Classes, guide: &mut Guide<'m>) -> Option<Step> {
        self.next.clear();
        self.pending.clear();
        self.seen.clear();
        self.seen.shrink_to(256);
        let mut accepts = false;
        for &thread in self.states.get(state) {
            self.whole |= thread.wait == IN_ZONE;
            match thread.wait {
                IN_ZONE => {
                    let crossing @ Crossing { exit, followers, later } = self.crossings.get(thread.state)[0];
                    if followers.meets(classes.initial(class)) {
                        if later.meets(Initials::SEPARATOR) {
                            return None;
                        }
                        let state = self.crossings.intern(&[Crossing { followers: later, ..crossing }]);
                        self.next.extend([Thread { state, ..thread }, Thread { state: exit, wait: 0, ..thread }]);
                    }
                }
                IN_NUMBER if classes.is_digit(class) => self.next.push(thread),
                0 | IN_NUMBER => {
                    let thread = Thread { wait: 0, spaced: thread.spaced || class == SPACE, ..thread };
                    self.next.extend((class == SPACE).then_some(thread));
                    self.pending.push(thread);
                }
                wait => self.next.push(Thread { wait: wait - 1, ..thread }),
            }
        }
        let (firsts, mut effort) = (classes.firsts(class), 0);
        while let Some(thread) = self.pending.pop() {
            // A thread that can only read leads to no other, and so may as well be met twice.
            let only_reads =
                !self.network.is_final(thread.state) && self.network.arcs(thread.state).first().is_none_or(Arc::reads);
            if !only_reads && !self.seen.insert(thread) {
                continue;
            }
            effort += 1;
            if effort > MAX_EFFORT {
                return None;
            }
            if self.network.is_final(thread.state) {
                let Frame { resume, below, .. } = self.frames[thread.stack as usize];
                match thread.stack {
                    0 => accepts |= class == SPACE && !thread.spaced,
                    FORGOTTEN => return None,
                    _ => self.pending.push(Thread { state: resume, stack: below, ..thread }),
                }
            }
            for index in guide.unlabelled(thread.state, firsts) {
                let arc = guide.arc(index);
                let onward = Thread { state: arc.target, ..thread };
                match arc.input() {
                    Input::NoSpace | Input::Space if thread.spaced == (arc.input() == Input::NoSpace) => {
                        self.noticed.push([arc.input, arc.target])
                    }
                    Input::Space | Input::LeftContext => self.pending.push(Thread { spaced: false, ..onward }),
                    Input::Letters(zone) => {
                        self.whole = true;
                        let Passage { ending, followers, later, .. } = classes.passage(class, zone)?;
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
                        let start = self.network.graph(graph).start;
                        let fails = match arc.input() {
                            _ if class == SPACE => false,
                            Input::Ahead(_) => !self.network.is_nullable(start) && !guide.can_read(start, firsts),
                            _ => self.ends_with(start, class, classes, MAX_CALLS),
                        };
                        self.whole = true;
                        self.pending.extend((!fails).then_some(onward));
                    }
                    _ => self.pending.push(onward),
                }
            }
            for step in classes.moves(class).iter().filter(|step| step.set != 0) {
                classes.set(step.set).for_each_match(self.network.arcs(thread.state), |arc| {
                    self.noticed.push([arc.input, step.len]);
                    self.whole |= classes.signs(class).contains(&arc.input);
                    let wait = if let Input::Number(_) = arc.input() { IN_NUMBER } else { step.len - 1 };
                    self.next.extend(arc.reads().then_some(Thread {
                        state: arc.target,
                        stack: thread.stack,
                        wait,
                        spaced: false,
                    }));
                });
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
        let accepts = Step::from(accepts || self.next.iter().any(ends));
        match self.next.len() {
            0 => Some(STOPS | accepts),
            1..=MAX_THREADS => {
                let state = self.states.intern(&self.next);
                self.dense.resize(self.states.len() * DENSE, Transition::default());
                Some(state << FLAG_BITS | accepts)
            }
            _ => None,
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
                    && !classes.signs(class).contains(&arc.input);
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
