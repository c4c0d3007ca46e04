//! The hash table of a vocabulary. It uses open addressing, and compares a short token in its slot.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::vocabulary::TokenTypeId;

/// The most bytes that a [`Key`] holds.
pub const SHORT: usize = 12;

/// A short token, padded with zeros; or the start of a long one, and its hash with a byte that UTF-8 never has.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
#[repr(C, packed(4))]
pub struct Key {
    head: u64,
    rest: u32,
}

impl Key {
    /// The key of the first `len` bytes, at most [`SHORT`].
    #[inline]
    pub fn short(bytes: &[u8; 16], len: usize) -> Self {
        const MASKS: [u128; 16] = {
            let (mut masks, mut len) = ([0; 16], 0);
            while len < 16 {
                masks[len] = (1 << (8 * len)) - 1;
                len += 1;
            }
            masks
        };
        let kept = u128::from_le_bytes(*bytes) & MASKS[len % 16];
        Self { head: kept as u64, rest: (kept >> 64) as u32 }
    }

    #[inline]
    pub fn of(bytes: &[u8]) -> Self {
        match bytes.first_chunk() {
            Some(&head) if bytes.len() > SHORT => {
                Self { head: u64::from_le_bytes(head), rest: FxBuildHasher.hash_one(bytes) as u32 | 0xff << 24 }
            }
            _ => {
                let kept = bytes.iter().rev().fold(0, |kept, &byte| kept << 8 | u128::from(byte));
                Self { head: kept as u64, rest: (kept >> 64) as u32 }
            }
        }
    }

    #[inline]
    fn hash(self) -> usize {
        let product =
            u128::from(self.head ^ 0x243f_6a88_85a3_08d3) * u128::from(u64::from(self.rest) ^ 0x9e37_79b9_7f4a_7c15);
        (product as u64 ^ (product >> 64) as u64) as usize
    }
}

/// Token type 0, the zero character, has no slot, and so marks a free one.
#[derive(Clone, Copy, Default)]
#[repr(align(16))]
struct Slot {
    key: Key,
    token_type: TokenTypeId,
}

pub struct Slots {
    slots: Vec<Slot>,
    /// The slots in use, oldest first.
    entered: Vec<Slot>,
}

impl Slots {
    pub fn new() -> Self {
        Self { slots: vec![Slot::default(); 1 << 11], entered: Vec::new() }
    }

    #[inline]
    pub fn prefetch(&self, key: Key) {
        let slot = &self.slots[key.hash() & (self.slots.len() - 1)];
        // SAFETY: SSE is part of x86-64, and a prefetch reads nothing. It takes a quarter off the time of tokenizing.
        #[cfg(target_arch = "x86_64")]
        unsafe {
            std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(std::ptr::from_ref(slot).cast())
        };
        #[cfg(not(target_arch = "x86_64"))]
        std::hint::black_box(slot.token_type);
    }

    /// The token type with this key that `is_it` confirms, or else a free slot for it.
    #[inline]
    pub fn probe(&self, key: Key, is_it: impl Fn(TokenTypeId) -> bool) -> Result<TokenTypeId, usize> {
        let mask = self.slots.len() - 1;
        let mut index = key.hash();
        loop {
            let slot = &self.slots[index & mask];
            if slot.token_type == TokenTypeId(0) {
                return Err(index & mask);
            }
            if slot.key == key && is_it(slot.token_type) {
                return Ok(slot.token_type);
            }
            index += 1;
        }
    }

    #[cold]
    pub fn insert(&mut self, free: usize, key: Key, token_type: TokenTypeId) {
        self.slots[free] = Slot { key, token_type };
        self.entered.push(self.slots[free]);
        if self.entered.len() * 2 > self.slots.len() {
            let growth = if self.entered.len() < 1 << 15 { 4 } else { 2 };
            self.rebuild(growth * self.slots.len());
        }
    }

    /// Frees the slots of the token types that are not kept.
    pub fn retain(&mut self, is_kept: impl Fn(TokenTypeId) -> bool) {
        self.entered.retain(|slot| is_kept(slot.token_type));
        self.rebuild(self.slots.len());
    }

    /// The types met first are mostly the frequent ones. They go in first, and so keep their home slots.
    fn rebuild(&mut self, len: usize) {
        debug_assert!(len.is_power_of_two());
        self.slots.clear();
        self.slots.resize(len, Slot::default());
        for &slot in &self.entered {
            if let Err(free) = self.probe(slot.key, |_| false) {
                self.slots[free] = slot;
            }
        }
    }
}
