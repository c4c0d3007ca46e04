//! Numbered sets of packed inputs, and the search for them among the arcs of a state.

use grammarc_formats::network::Arc;

use crate::util::id::define_id;
use crate::util::interner::Interner;

define_id! {
    /// A set of inputs, in [`Sets`].
    pub struct SetId;
}

impl SetId {
    pub const EMPTY: Self = Self(0);
    /// That of every [`Set::unnumbered`]. No cache may use it as a key.
    pub const UNNUMBERED: Self = Self(u32::MAX);
}

/// Packed [`Input`](grammarc_formats::network::Input)s, sorted.
#[derive(Clone, Copy)]
pub struct Set<'a> {
    pub id: SetId,
    pub inputs: &'a [u32],
    /// A bit for each input, modulo 128. It rules out most other inputs with no search.
    mask: u128,
}

fn mask_of(inputs: &[u32]) -> u128 {
    inputs.iter().fold(0, |mask, input| mask | 1 << (input % 128))
}

impl<'a> Set<'a> {
    /// A set that is not kept in [`Sets`]. `inputs` must be sorted.
    pub fn unnumbered(inputs: &'a [u32]) -> Self {
        Self { id: SetId::UNNUMBERED, inputs, mask: mask_of(inputs) }
    }

    #[inline]
    pub fn contains(self, input: u32) -> bool {
        self.mask >> (input % 128) & 1 != 0 && self.inputs.binary_search(&input).is_ok()
    }

    /// Visits those of `arcs`, which are sorted by input, whose input is in the set.
    #[inline]
    pub fn for_each_match<'m>(self, arcs: &'m [Arc], mut visit: impl FnMut(&'m Arc)) {
        // Few arcs are each sought in the set. Among many, each input of the set is sought.
        if arcs.len() <= 8 * self.inputs.len() {
            arcs.iter().filter(|arc| self.contains(arc.input)).for_each(visit);
            return;
        }
        let mut rest = arcs;
        for &input in self.inputs {
            rest = &rest[rest.partition_point(|arc| arc.input < input)..];
            rest.iter().take_while(|arc| arc.input == input).for_each(&mut visit);
        }
    }
}

/// Gives each distinct set a number.
pub struct Sets {
    inputs: Interner<u32>,
    masks: Vec<u128>,
}

impl Default for Sets {
    fn default() -> Self {
        Self { inputs: Interner::with_empty(), masks: vec![0] }
    }
}

impl Sets {
    #[inline]
    pub fn get(&self, id: SetId) -> Set<'_> {
        Set { id, inputs: self.inputs.get(id.0), mask: self.masks[id] }
    }

    /// Numbers the set of `list`, and empties that.
    pub fn intern(&mut self, list: &mut Vec<u32>) -> SetId {
        list.sort_unstable();
        list.dedup();
        let id = if list.is_empty() { 0 } else { self.inputs.intern(list) };
        if id as usize == self.masks.len() {
            self.masks.push(mask_of(list));
        }
        list.clear();
        SetId(id)
    }

    pub fn len(&self) -> usize {
        self.masks.len()
    }

    /// Forgets all sets but the first `len`.
    pub fn truncate(&mut self, len: usize) {
        debug_assert!(len > SetId::EMPTY.index());
        self.inputs.truncate(len);
        self.masks.truncate(len);
    }

    pub fn memory_usage(&self) -> usize {
        self.inputs.memory_usage() + size_of_val(&self.masks[..])
    }
}
