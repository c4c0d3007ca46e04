//! Lays an automaton out. The bytes depend on its forms and their readings alone, not on how it was built.

use rustc_hash::FxHashMap;

use super::{ARC_TO_NEXT, FINAL, LANES, LETTER_WIDTH_SHIFT, MANY_ARCS};
use crate::lexicon::Reading;
use crate::lexicon::states::{StateId, States};

/// The bytes of the automaton that begins at `start`, and its rows of readings.
pub fn pack(states: &States, start: StateId) -> (Vec<u8>, Vec<&[Reading]>) {
    let order = forward_order(states, start);
    let nexts = order.iter().skip(1).copied().chain([StateId::EMPTY]);
    let shapes: Vec<_> = order.iter().zip(nexts).map(|(&state, next)| Shape::new(states, state, next)).collect();
    // No row, distance or number of arcs is as great as the length of the whole.
    let fits = |&width: &usize| shapes.iter().map(|shape| shape.len(width) as u64).sum::<u64>() < 1 << (8 * width);
    let number_width = (1..=4).find(fits).expect("the automaton of a lexicon takes less than 4 GB");

    let (mut offsets, mut len) = (vec![0; states.len()], 0);
    for (state, shape) in order.iter().zip(&shapes) {
        offsets[state.index()] = len;
        len += shape.len(number_width);
    }

    let (mut bytes, mut rows, mut row_numbers) = (vec![number_width as u8], Vec::new(), FxHashMap::default());
    let mut write = |number: usize, width: usize| bytes.extend_from_slice(&number.to_le_bytes()[..width]);
    for (&state, shape) in order.iter().zip(&shapes) {
        write(shape.header().into(), 1);
        if let Some(list) = states.list(state) {
            let row = row_numbers.entry(list).or_insert_with(|| {
                rows.push(states.readings(list));
                rows.len() - 1
            });
            write(*row, number_width);
        }
        if shape.arcs_field() == MANY_ARCS {
            write(shape.arc_count, number_width);
        }
        states.arcs(state).for_each(|(letter, _)| write(letter as usize, shape.letter_width.into()));
        if !shape.leads_to_next {
            let end = offsets[state.index()] + shape.len(number_width);
            states.arcs(state).for_each(|(_, target)| write(offsets[target.index()] - end, number_width));
        }
    }
    assert_eq!(bytes.len(), 1 + len);
    bytes.extend([0; LANES]);
    (bytes, rows)
}

/// The states that `start` reaches, in reverse postorder: each comes before its targets, and often just before one.
fn forward_order(states: &States, start: StateId) -> Vec<StateId> {
    let (mut order, mut is_seen) = (Vec::new(), vec![false; states.len()]);
    let mut path = vec![(start, states.arcs(start))];
    while let Some((state, arcs)) = path.last_mut() {
        if let Some((_, target)) = arcs.find(|(_, target)| !is_seen[target.index()]) {
            is_seen[target.index()] = true;
            path.push((target, states.arcs(target)));
        } else {
            order.push(*state);
            path.pop();
        }
    }
    order.reverse();
    order
}

/// What decides the header and the length of a state.
struct Shape {
    is_final: bool,
    arc_count: usize,
    letter_width: u8,
    /// Whether its only arc leads to the state that follows it.
    leads_to_next: bool,
}

impl Shape {
    fn new(states: &States, state: StateId, next: StateId) -> Self {
        let (arc_count, last) = (states.arcs(state).len(), states.arcs(state).last());
        let letter_width = match last.map_or(0, |(letter, _)| u32::from(letter)) {
            ..=0xff => 1,
            0x100..=0xffff => 2,
            _ => 3,
        };
        let leads_to_next = arc_count == 1 && last.is_some_and(|(_, target)| target == next);
        Self { is_final: states.list(state).is_some(), arc_count, letter_width, leads_to_next }
    }

    fn arcs_field(&self) -> u8 {
        match u8::try_from(self.arc_count) {
            _ if self.leads_to_next => ARC_TO_NEXT,
            Ok(count @ ..ARC_TO_NEXT) => count,
            _ => MANY_ARCS,
        }
    }

    fn header(&self) -> u8 {
        let final_bit = if self.is_final { FINAL } else { 0 };
        final_bit | (self.letter_width - 1) << LETTER_WIDTH_SHIFT | self.arcs_field()
    }

    fn len(&self, number_width: usize) -> usize {
        let distances = if self.leads_to_next { 0 } else { self.arc_count };
        let numbers = usize::from(self.is_final) + usize::from(self.arcs_field() == MANY_ARCS) + distances;
        1 + numbers * number_width + self.arc_count * usize::from(self.letter_width)
    }
}
