//! A hash table in front of an `fst`, for whole keys. It rules out an absent key in one memory access, where the
//! automaton decodes a node for each byte.
//!
//! A slot holds 40 bits of the key's hash, and its value; other bits choose the slot. The keys themselves are not
//! stored, so an absent key may meet the fingerprint of another. The automaton must confirm every key that passes.

use xxhash_rust::xxh3::xxh3_128;

const VALUE_BITS: u32 = 24;

/// The home slot, and the fingerprint, which is never 0.
#[inline]
fn place(key: &[u8], slots: usize) -> (usize, u64) {
    let hash = xxh3_128(key);
    ((((hash >> 64) * slots as u128) >> 64) as usize, (hash as u64 >> VALUE_BITS).max(1))
}

/// The table of distinct `keys`; empty if they do not fit one, and then the automaton serves alone.
pub(crate) fn build<'k>(keys: impl ExactSizeIterator<Item = (&'k [u8], u32)>) -> Vec<u64> {
    let mut slots = vec![0u64; keys.len() * 3 / 2 + 1];
    for (key, value) in keys {
        let (mut at, print) = place(key, slots.len());
        while slots[at] != 0 && slots[at] >> VALUE_BITS != print {
            at = (at + 1) % slots.len();
        }
        if slots[at] != 0 || value >> VALUE_BITS != 0 {
            return Vec::new();
        }
        slots[at] = print << VALUE_BITS | u64::from(value);
    }
    slots
}

/// A part of the fingerprint of `key`.
#[inline]
pub(crate) fn hash(key: &[u8]) -> u32 {
    place(key, 0).1 as u32
}

/// The [`hash`] of each key.
pub(crate) fn hashes(slots: &[u64]) -> impl Iterator<Item = u32> {
    slots.iter().filter(|&&slot| slot != 0).map(|slot| (slot >> VALUE_BITS) as u32)
}

/// False only if `key` is absent. An empty table rules out nothing.
#[inline]
pub(crate) fn may_hold(slots: &[u64], key: &[u8]) -> bool {
    let (home, print) = place(key, slots.len());
    let mut run = slots[home..].iter().chain(&slots[..home]).take_while(|&&slot| slot != 0);
    slots.is_empty() || run.any(|slot| slot >> VALUE_BITS == print)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_its_keys_and_no_others() {
        let keys: Vec<String> = (0..5000).map(|n| format!("w{n}")).collect();
        let slots = build(keys.iter().enumerate().map(|(n, key)| (key.as_bytes(), n as u32)));
        for n in 0..10_000 {
            assert_eq!(may_hold(&slots, format!("w{n}").as_bytes()), n < 5000);
        }
        assert!(build([(&b"a"[..], 1 << VALUE_BITS)].into_iter()).is_empty());
    }
}
