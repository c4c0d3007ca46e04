//! Measures caches, and bounds the scratch space that one attempt leaves for the next.

use std::hash::Hash;

use rustc_hash::FxHashMap;

/// Scratch space of more bytes than this is freed when its attempt is over. An attempt that needs so much takes far
/// longer than allocating it again.
pub const ATTEMPT_SCRATCH_LIMIT: usize = 16 << 20;
/// Scratch space of more bytes than this is freed before the next text. A cascade has a matcher for each step and
/// thread, so what each holds on to adds up.
pub const TEXT_SCRATCH_LIMIT: usize = 1 << 20;

/// The bytes that a vector holds on to, used or not.
pub fn allocated<T>(vector: &Vec<T>) -> usize {
    vector.capacity() * size_of::<T>()
}

/// Roughly the bytes that the entries of a map need. Each has a control byte, and a table is about two thirds full.
///
/// This ignores the capacity, so that it falls when a cache sheds.
#[inline]
pub fn map_usage<K, V>(map: &FxHashMap<K, V>) -> usize {
    map.len() * (size_of::<(K, V)>() + 1) * 3 / 2
}

/// Empties a map. That takes time in proportion to its capacity, so a map that was mostly unused is also shrunk.
pub fn clear_map<K: Eq + Hash, V>(map: &mut FxHashMap<K, V>) {
    if !map.is_empty() {
        let used = map.len();
        map.clear();
        map.shrink_to((used * 4).max(256));
    }
}
