//! A growing set of small numbers.

#[derive(Default)]
pub struct Bits(Vec<u64>);

impl Bits {
    #[inline]
    pub fn get(&self, index: u32) -> bool {
        let word = self.0.get(index as usize / 64).copied().unwrap_or(0);
        word >> (index % 64) & 1 != 0
    }

    pub fn set(&mut self, index: u32, value: bool) {
        let word = index as usize / 64;
        if self.0.len() <= word {
            self.0.resize(2 * word + 1, 0);
        }
        self.0[word] &= !(1 << (index % 64));
        self.0[word] |= u64::from(value) << (index % 64);
    }
}
