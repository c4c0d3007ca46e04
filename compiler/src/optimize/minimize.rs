//! Exact minimization of a partial deterministic automaton, in O(m log n) for m transitions and n states.
//!
//! After Valmari, "Fast brief practical DFA minimization" (2012): states fall into blocks and transitions into cords,
//! and each partition refines the other until neither changes.

use super::reach::Grouped;

/// Symbols are numbered from 0 with few gaps: memory grows with the largest.
#[derive(Clone, Copy, Debug)]
pub(super) struct Transition {
    pub source: u32,
    pub symbol: u32,
    pub target: u32,
}

/// The class of each state. Two states share one exactly when they accept the same words.
///
/// Every state must reach a final one, and none may have two transitions on one symbol.
pub(super) fn classes(finals: &[bool], transitions: &[Transition]) -> Vec<u32> {
    let symbols = transitions.iter().map(|transition| transition.symbol as usize + 1).max().unwrap_or(0);
    let mut blocks = Partition::new(2, finals.iter().map(|&is_final| u32::from(is_final)));
    let mut cords = Partition::new(symbols, transitions.iter().map(|transition| transition.symbol));
    let incoming = Grouped::new(finals.len(), transitions.iter().map(|transition| transition.target));
    // Block 0 is never a splitter: what it would tell apart, the others do.
    let (mut block, mut cord) = (1, 0);
    while cord < cords.sets.len() {
        cords.members(cord).iter().for_each(|&transition| blocks.mark(transitions[transition as usize].source));
        blocks.split();
        cord += 1;
        while block < blocks.sets.len() {
            for &state in blocks.members(block) {
                incoming.get(state).iter().for_each(|&transition| cords.mark(transition));
            }
            cords.split();
            block += 1;
        }
    }
    blocks.set_of
}

/// Sets of elements, each a range of `elements` with its marked members first.
struct Partition {
    elements: Vec<u32>,
    location: Vec<u32>,
    set_of: Vec<u32>,
    sets: Vec<Set>,
    touched: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Set {
    start: u32,
    marked_end: u32,
    end: u32,
}

impl Set {
    fn new(start: u32, end: u32) -> Self {
        Self { start, marked_end: start, end }
    }
}

impl Partition {
    /// Puts together the elements that have the same key.
    fn new(key_count: usize, keys: impl ExactSizeIterator<Item = u32> + Clone) -> Self {
        let (mut location, mut set_of) = (vec![0; keys.len()], vec![0; keys.len()]);
        let (mut elements, mut sets) = (Vec::with_capacity(keys.len()), Vec::new());
        let grouped = Grouped::new(key_count, keys);
        for group in (0..key_count as u32).map(|key| grouped.get(key)).filter(|group| !group.is_empty()) {
            let start = elements.len() as u32;
            for &element in group {
                location[element as usize] = elements.len() as u32;
                set_of[element as usize] = sets.len() as u32;
                elements.push(element);
            }
            sets.push(Set::new(start, elements.len() as u32));
        }
        Self { elements, location, set_of, sets, touched: Vec::new() }
    }

    fn members(&self, set: usize) -> &[u32] {
        &self.elements[self.sets[set].start as usize..self.sets[set].end as usize]
    }

    /// An element is marked at most once between two splits.
    fn mark(&mut self, element: u32) {
        let number = self.set_of[element as usize];
        let set = &mut self.sets[number as usize];
        if set.marked_end == set.start {
            self.touched.push(number);
        }
        let (from, to) = (self.location[element as usize], set.marked_end);
        self.elements.swap(from as usize, to as usize);
        self.location[self.elements[from as usize] as usize] = from;
        self.location[element as usize] = to;
        set.marked_end += 1;
    }

    /// Parts the marked members of each set from the others. The smaller side is the new set, hence the logarithm.
    fn split(&mut self) {
        while let Some(number) = self.touched.pop() {
            let Set { start, marked_end, end } = self.sets[number as usize];
            let (marked, others) = (Set::new(start, marked_end), Set::new(marked_end, end));
            let (smaller, larger) =
                if marked_end - start <= end - marked_end { (marked, others) } else { (others, marked) };
            self.sets[number as usize] = larger;
            if smaller.start < smaller.end {
                for &element in &self.elements[smaller.start as usize..smaller.end as usize] {
                    self.set_of[element as usize] = self.sets.len() as u32;
                }
                self.sets.push(smaller);
            }
        }
    }
}
