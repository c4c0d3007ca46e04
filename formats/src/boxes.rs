//! A grammar as it was drawn: a network that is not optimized, whose states know their boxes.

use crate::Error;
use crate::alphabet::Alphabet;
use crate::network::{Network, NetworkData, StateId};
use crate::section::{ArrayReader, ArrayWriter};

const NO_BOX: u32 = u32::MAX;

/// The content of a section of boxes, before it is written.
pub struct BoxesData {
    pub network: NetworkData,
    /// For each state, graph after graph, the box that its arcs come from.
    pub numbers: Vec<Option<u32>>,
}

impl BoxesData {
    pub fn to_bytes(&self, alphabet: &Alphabet) -> Vec<u8> {
        let mut out = ArrayWriter::default();
        out.array(&self.numbers.iter().map(|number| number.unwrap_or(NO_BOX)).collect::<Vec<_>>());
        out.array(&self.network.to_bytes(alphabet));
        out.finish()
    }
}

/// A section of boxes, read where it is mapped.
#[derive(Clone)]
pub struct Boxes<'a> {
    pub network: Network<'a>,
    numbers: &'a [u32],
}

impl<'a> Boxes<'a> {
    /// Checks the network here, so that opening an image does not have to.
    pub fn new(section: &'a [u8]) -> Result<Self, Error> {
        let mut arrays = ArrayReader(section);
        let boxes = Self { numbers: arrays.array()?, network: Network::new(arrays.array()?)?.without_synonyms() };
        boxes.network.validate()?;
        Ok(boxes)
    }

    /// Stands in for the boxes of a grammar that has none.
    pub fn unnumbered(network: Network<'a>) -> Self {
        Self { network: network.without_synonyms(), numbers: &[] }
    }

    /// The box that the arcs of `state` come from.
    pub fn number(&self, state: StateId) -> Option<u32> {
        self.numbers.get(state as usize).copied().filter(|&number| number != NO_BOX)
    }
}
