//! Minimal acyclic automata under construction. States are added after their targets, and equal ones are stored once.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Reading;

/// A state that a [`super::LexiconBuilder`] holds. It stands for a set of suffixes, each with its readings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct StateId(u32);

impl StateId {
    /// The state that has no suffix. No arc leads to it.
    pub const EMPTY: Self = Self(0);

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// Stores each distinct slice once. Number 0 is the empty one.
struct Slices<T> {
    items: Vec<T>,
    places: Vec<Range<usize>>,
    numbers: HashTable<u32>,
}

impl<T> Default for Slices<T> {
    fn default() -> Self {
        Self { items: Vec::new(), places: vec![Range::default()], numbers: HashTable::new() }
    }
}

impl<T: Copy + Eq + std::hash::Hash> Slices<T> {
    fn get(&self, number: u32) -> &[T] {
        &self.items[self.places[number as usize].clone()]
    }

    fn number(&mut self, slice: &[T]) -> u32 {
        if slice.is_empty() {
            return 0;
        }
        let hash = FxBuildHasher.hash_one(slice);
        if let Some(&number) = self.numbers.find(hash, |&number| self.get(number) == slice) {
            return number;
        }
        let Self { items, places, numbers } = self;
        let number = u32::try_from(places.len()).expect("memory runs out before numbers do");
        places.push(items.len()..items.len() + slice.len());
        items.extend_from_slice(slice);
        numbers.insert_unique(hash, number, |&known| FxBuildHasher.hash_one(&items[places[known as usize].clone()]));
        number
    }
}

/// A sorted list of distinct readings.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct ListId(u32);

impl ListId {
    const EMPTY: Self = Self(0);
}

#[derive(Default)]
pub(super) struct States {
    lists: Slices<Reading>,
    /// Each state is its list, then the letter and the target of each arc, by letter.
    states: Slices<u32>,
    key: Vec<u32>,
}

/// A state whose arcs are still being found.
struct OpenState {
    /// That of the arc which will lead to it.
    letter: char,
    list: ListId,
    /// Where its arcs start in a stack of those of all open states.
    first_arc: usize,
}

impl States {
    pub fn len(&self) -> usize {
        self.states.places.len()
    }

    /// Every state comes after its targets.
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = StateId> + use<> {
        (0..self.len() as u32).map(StateId)
    }

    /// `None` unless a form ends at `state`.
    pub fn list(&self, state: StateId) -> Option<ListId> {
        self.states.get(state.0).first().map(|&list| ListId(list)).filter(|&list| list != ListId::EMPTY)
    }

    pub fn readings(&self, list: ListId) -> &[Reading] {
        self.lists.get(list.0)
    }

    pub fn arcs(&self, state: StateId) -> impl ExactSizeIterator<Item = (char, StateId)> + Clone {
        let (arcs, _) = self.states.get(state.0).get(1..).unwrap_or_default().as_chunks();
        arcs.iter().map(|&[letter, target]| (char::from_u32(letter).expect("it was a char"), StateId(target)))
    }

    fn add_list(&mut self, readings: &mut Vec<Reading>) -> ListId {
        readings.sort_unstable();
        readings.dedup();
        ListId(self.lists.number(readings))
    }

    /// The letters of `arcs` are sorted and distinct.
    fn add_sorted(&mut self, list: ListId, arcs: &[(char, StateId)]) -> StateId {
        let live = arcs.iter().filter(|&&(_, target)| target != StateId::EMPTY);
        self.key.clear();
        self.key.push(list.0);
        self.key.extend(live.flat_map(|&(letter, target)| [letter.into(), target.0]));
        if self.key == [ListId::EMPTY.0] { StateId::EMPTY } else { StateId(self.states.number(&self.key)) }
    }

    /// The state with these readings and arcs, which come in any order and may repeat.
    pub fn add(&mut self, readings: &[Reading], arcs: &[(char, StateId)]) -> StateId {
        let list = self.add_list(&mut readings.to_vec());
        if arcs.is_sorted_by(|a, b| a.0 < b.0) {
            return self.add_sorted(list, arcs);
        }
        let mut arcs = arcs.to_vec();
        arcs.sort_unstable();
        arcs.dedup_by(|next, kept| {
            let has_same_letter = next.0 == kept.0;
            if has_same_letter {
                kept.1 = self.union(kept.1, next.1);
            }
            has_same_letter
        });
        self.add_sorted(list, &arcs)
    }

    /// The initial state of the automaton of `forms`, which are sorted, distinct and not empty.
    pub fn add_forms<'f>(&mut self, forms: impl Iterator<Item = (&'f str, Vec<Reading>)>) -> StateId {
        // The states along the previous form, but for the initial one.
        let (mut path, mut arcs) = (Vec::<OpenState>::new(), Vec::new());
        for (form, mut readings) in forms {
            let shared = form.chars().zip(&path).take_while(|(letter, state)| *letter == state.letter).count();
            path.drain(shared..).rev().for_each(|state| self.close(state, &mut arcs));
            let open = |letter| OpenState { letter, list: ListId::EMPTY, first_arc: arcs.len() };
            path.extend(form.chars().skip(shared).map(open));
            path.last_mut().expect("a form is not empty").list = self.add_list(&mut readings);
        }
        path.into_iter().rev().for_each(|state| self.close(state, &mut arcs));
        self.add_sorted(ListId::EMPTY, &arcs)
    }

    /// Replaces the arcs of `state`, which end `arcs`, with the arc that leads to it.
    fn close(&mut self, state: OpenState, arcs: &mut Vec<(char, StateId)>) {
        let id = self.add_sorted(state.list, &arcs[state.first_arc..]);
        arcs.truncate(state.first_arc);
        arcs.push((state.letter, id));
    }

    /// The state that has the suffixes of both, each with the readings of both.
    pub fn union(&mut self, first: StateId, second: StateId) -> StateId {
        let mut unions = FxHashMap::default();
        let known = |unions: &FxHashMap<_, _>, pair| match pair {
            (only, StateId::EMPTY) | (StateId::EMPTY, only) => Some(only),
            (first, second) if first == second => Some(first),
            _ => unions.get(&pair).copied(),
        };
        // A pair stays on the stack until the unions of its targets are known.
        let mut pending = vec![(first, second)];
        while let Some(&pair) = pending.last() {
            if known(&unions, pair).is_some() {
                pending.pop();
                continue;
            }
            let (waiting, mut arcs) = (pending.len(), Vec::new());
            for (letter, targets) in self.paired_arcs(pair) {
                match known(&unions, targets) {
                    Some(target) => arcs.push((letter, target)),
                    None => pending.push(targets),
                }
            }
            if pending.len() == waiting {
                let lists = [pair.0, pair.1].into_iter().filter_map(|state| self.list(state));
                let mut readings = lists.flat_map(|list| self.readings(list)).copied().collect();
                let list = self.add_list(&mut readings);
                unions.insert(pair, self.add_sorted(list, &arcs));
            }
        }
        known(&unions, (first, second)).expect("the first pair leaves the stack last")
    }

    /// Each letter that either state has, in order, with its target from each.
    fn paired_arcs(&self, (first, second): (StateId, StateId)) -> impl Iterator<Item = (char, (StateId, StateId))> {
        let mut sides = [first, second].map(|state| self.arcs(state).peekable());
        std::iter::from_fn(move || {
            let letter = sides.iter_mut().filter_map(|arcs| Some(arcs.peek()?.0)).min()?;
            let taken = sides.each_mut().map(|arcs| arcs.next_if(|arc| arc.0 == letter));
            Some((letter, taken.map(|arc| arc.map_or(StateId::EMPTY, |arc| arc.1)).into()))
        })
    }
}
