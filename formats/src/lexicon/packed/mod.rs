//! The automaton of forms as format version 2 stores it. `docs/image-format.md` has the layout.
//!
//! Every arc leads forwards, so no bytes can make a cycle, and every read is checked, so none can cause a panic.

mod writer;

use wide::u8x16;

pub(super) use self::writer::pack;
use super::forms::{Damaged, Forms};

/// The bit of a header that says that a form ends here.
const FINAL: u8 = 0x80;
/// The two bits from here on are the width of a letter in bytes, less one.
const LETTER_WIDTH_SHIFT: u8 = 5;
/// The low bits are the number of arcs, or else one of the next two values.
const ARCS_MASK: u8 = 0x1f;
/// One arc, which leads to the next state and so has no distance. Two thirds of all states have a single arc.
const ARC_TO_NEXT: u8 = 30;
/// The number of arcs follows the header.
const MANY_ARCS: u8 = 31;
/// How many letters are compared at once. As many zeros follow the last state, so that wide reads stay in bounds.
const LANES: usize = 16;

/// Where a state starts among the bytes.
pub(super) type Offset = usize;

#[derive(Clone)]
pub(super) struct PackedForms<'a> {
    bytes: &'a [u8],
    /// Of rows, distances and numbers of arcs, in bytes.
    number_width: usize,
    number_mask: u32,
}

/// Where the arcs of a state are.
struct Layout {
    arc_count: usize,
    letters: usize,
    letter_width: usize,
    leads_to_next: bool,
}

/// The low `width` bytes, from 1 to 4.
#[inline]
fn mask(width: usize) -> u32 {
    u32::MAX >> (32 - 8 * width)
}

impl<'a> PackedForms<'a> {
    pub fn new(bytes: &'a [u8]) -> Result<Self, Damaged> {
        match bytes {
            // The bound keeps sums of offsets from overflowing.
            [width @ 1..=4, bytes @ ..] if bytes.len() < usize::MAX / 16 => {
                let number_width = usize::from(*width);
                Ok(Self { bytes, number_width, number_mask: mask(number_width) })
            }
            _ => Err(Damaged),
        }
    }

    pub fn byte_len(&self) -> usize {
        self.bytes.len()
    }

    #[inline]
    fn bytes_at<const N: usize>(&self, at: usize) -> Result<[u8; N], Damaged> {
        self.bytes.get(at..at + N).and_then(<[u8]>::first_chunk).copied().ok_or(Damaged)
    }

    #[inline]
    fn number(&self, at: usize) -> Result<u32, Damaged> {
        Ok(u32::from_le_bytes(self.bytes_at(at)?) & self.number_mask)
    }

    #[inline(always)]
    fn layout(&self, state: Offset) -> Result<Layout, Damaged> {
        let header = *self.bytes.get(state).ok_or(Damaged)?;
        let row_width = if header & FINAL != 0 { self.number_width } else { 0 };
        let mut at = state + 1 + row_width;
        let arc_count = match header & ARCS_MASK {
            ARC_TO_NEXT => 1,
            MANY_ARCS => {
                let count = self.number(at)? as usize;
                if count > self.bytes.len() {
                    return Err(Damaged);
                }
                at += self.number_width;
                count
            }
            count => usize::from(count),
        };
        let letter_width = usize::from(header >> LETTER_WIDTH_SHIFT & 3) + 1;
        Ok(Layout { arc_count, letters: at, letter_width, leads_to_next: header & ARCS_MASK == ARC_TO_NEXT })
    }

    #[inline]
    fn letter(&self, state: &Layout, rank: usize) -> Result<u32, Damaged> {
        let bytes = self.bytes_at(state.letters + rank * state.letter_width)?;
        Ok(u32::from_le_bytes(bytes) & mask(state.letter_width))
    }

    #[inline]
    fn target(&self, state: &Layout, rank: usize) -> Result<Offset, Damaged> {
        let distances = state.letters + state.arc_count * state.letter_width;
        if state.leads_to_next {
            return Ok(distances);
        }
        let end = distances + state.arc_count * self.number_width;
        let distance = self.number(distances + rank * self.number_width)?;
        Ok(end.saturating_add(distance as usize))
    }

    /// The rank of the arc that has `letter`, where each letter is a byte.
    #[inline(always)]
    fn find_narrow(&self, state: &Layout, letter: char) -> Result<Option<usize>, Damaged> {
        let Ok(letter) = u8::try_from(letter) else { return Ok(None) };
        let mut first = 0;
        while first < state.arc_count {
            let letters = self.bytes_at(state.letters + first)?;
            let equal = u8x16::from_array(letters).simd_eq(u8x16::splat(letter)).to_bitmask();
            if equal != 0 {
                // The bytes after the last letter may be equal to it too.
                return Ok(Some(first + equal.trailing_zeros() as usize).filter(|&rank| rank < state.arc_count));
            }
            first += LANES;
        }
        Ok(None)
    }

    /// The same for letters of any width.
    #[inline(always)]
    fn find_wide(&self, state: &Layout, letter: char) -> Result<Option<usize>, Damaged> {
        let (mut first, mut count) = (0, state.arc_count);
        while count > 1 {
            let middle = first + count / 2;
            first = if self.letter(state, middle)? <= letter.into() { middle } else { first };
            count -= count / 2;
        }
        Ok((count == 1 && self.letter(state, first)? == letter.into()).then_some(first))
    }

    /// The letter and the target of the arc of this `rank`; `None` past the last one.
    pub fn arc(&self, state: Offset, rank: usize) -> Result<Option<(char, Offset)>, Damaged> {
        let state = self.layout(state)?;
        if rank >= state.arc_count {
            return Ok(None);
        }
        let letter = self.letter(&state, rank)?;
        if rank > 0 && self.letter(&state, rank - 1)? >= letter {
            return Err(Damaged);
        }
        Ok(Some((char::from_u32(letter).ok_or(Damaged)?, self.target(&state, rank)?)))
    }
}

impl Forms for PackedForms<'_> {
    type State = Offset;

    #[inline]
    fn start(&self) -> Offset {
        0
    }

    #[inline(always)]
    fn step(&self, state: Offset, letter: char) -> Result<Option<Offset>, Damaged> {
        // The commonest state: not final, and with one narrow letter that leads to the next.
        if let Some(&[ARC_TO_NEXT, only, ..]) = self.bytes.get(state..) {
            return Ok((char::from(only) == letter).then_some(state + 2));
        }
        let state = self.layout(state)?;
        if state.letter_width == 1 {
            return self.find_narrow(&state, letter)?.map(|rank| self.target(&state, rank)).transpose();
        }
        self.find_wide(&state, letter)?.map(|rank| self.target(&state, rank)).transpose()
    }

    #[inline]
    fn row(&self, state: Offset) -> Result<Option<u32>, Damaged> {
        let header = self.bytes.get(state).ok_or(Damaged)?;
        (header & FINAL != 0).then(|| self.number(state + 1)).transpose()
    }

    fn has_arcs(&self, state: Offset) -> Result<bool, Damaged> {
        Ok(self.layout(state)?.arc_count != 0)
    }

    fn any(
        &self,
        prefix: &str,
        steps: usize,
        mut test: impl FnMut(&str, u32) -> bool,
    ) -> Result<Option<bool>, Damaged> {
        let Some(start) = self.state_after(prefix)? else { return Ok(Some(false)) };
        // Each state of the current path, with the rank of its next arc.
        let (mut path, mut form) = (vec![(start, 0)], prefix.to_owned());
        for _ in 0..steps {
            let Some((state, rank)) = path.last_mut() else { return Ok(Some(false)) };
            if *rank == 0 && self.row(*state)?.is_some_and(|row| test(&form, row)) {
                return Ok(Some(true));
            }
            if let Some((letter, target)) = self.arc(*state, *rank)? {
                *rank += 1;
                path.push((target, 0));
                form.push(letter);
            } else {
                path.pop();
                form.pop();
            }
        }
        Ok(None)
    }
}
