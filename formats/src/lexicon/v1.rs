//! The automaton of forms of format version 1: an `fst` map from UTF-8 to rows. It is read, and never written.

use std::cell::Cell;

use fst::automaton::Str;
use fst::raw::{CompiledAddr, Fst, Output};
use fst::{Automaton, IntoStreamer, Streamer};

use super::forms::{Damaged, Forms};

#[derive(Clone)]
pub(super) struct FstForms<'a>(Fst<&'a [u8]>);

impl<'a> FstForms<'a> {
    pub fn new(bytes: &'a [u8]) -> Result<Self, Damaged> {
        Fst::new(bytes).map(Self).map_err(|_| Damaged)
    }

    /// Whether it matches its own checksum.
    pub fn is_intact(&self) -> bool {
        self.0.verify().is_ok()
    }
}

impl Forms for FstForms<'_> {
    /// A node, and the sum of the outputs on the way to it.
    type State = (CompiledAddr, Output);

    fn start(&self) -> Self::State {
        (self.0.root().addr(), Output::zero())
    }

    fn step(&self, (mut address, mut output): Self::State, letter: char) -> Result<Option<Self::State>, Damaged> {
        for &byte in letter.encode_utf8(&mut [0; 4]).as_bytes() {
            let node = self.0.node(address);
            let Some(transition) = node.find_input(byte).map(|rank| node.transition(rank)) else { return Ok(None) };
            (address, output) = (transition.addr, output.cat(transition.out));
        }
        Ok(Some((address, output)))
    }

    fn row(&self, (address, output): Self::State) -> Result<Option<u32>, Damaged> {
        let node = self.0.node(address);
        Ok(node.is_final().then(|| output.cat(node.final_output()).value() as u32))
    }

    fn has_arcs(&self, (address, _): Self::State) -> Result<bool, Damaged> {
        Ok(!self.0.node(address).is_empty())
    }

    fn any(
        &self,
        prefix: &str,
        steps: usize,
        mut test: impl FnMut(&str, u32) -> bool,
    ) -> Result<Option<bool>, Damaged> {
        let steps = Steps(Cell::new(steps));
        let mut forms = self.0.search(Str::new(prefix).starts_with().intersection(&steps)).into_stream();
        while let Some((form, row)) = forms.next() {
            if test(std::str::from_utf8(form).map_err(|_| Damaged)?, row.value() as u32) {
                return Ok(Some(true));
            }
        }
        Ok(steps.can_match(&()).then_some(false))
    }
}

/// Accepts every form, for a number of steps.
struct Steps(Cell<usize>);

impl Automaton for Steps {
    type State = ();

    fn start(&self) {}

    fn is_match(&self, _: &()) -> bool {
        true
    }

    fn can_match(&self, _: &()) -> bool {
        self.0.get() != 0
    }

    fn accept(&self, _: &(), _: u8) {
        self.0.set(self.0.get().saturating_sub(1));
    }
}
