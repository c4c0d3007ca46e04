//! The sections of the image that is being built.

use std::borrow::Cow;
use std::io::Cursor;

use grammarc_formats::Error;
use grammarc_formats::alphabet::Alphabet;
use grammarc_formats::container::{FileKind, SectionId, SectionKind, Writer};
use grammarc_formats::image::{Metadata, OptionalFields};
use grammarc_formats::lexicon::Lexicon;
use grammarc_formats::network::{Network, NetworkData};

use crate::inventory::Inventory;

/// In order. Those that come from another image are borrowed.
#[derive(Default)]
pub(crate) struct Sections<'a>(Vec<(SectionKind, Cow<'a, [u8]>)>);

impl<'a> Sections<'a> {
    /// Equal contents share a section: one dictionary often serves for words and for morphological mode.
    pub fn add(&mut self, kind: SectionKind, content: impl Into<Cow<'a, [u8]>>) -> SectionId {
        let section = (kind, content.into());
        let rank = self.0.iter().position(|known| *known == section).unwrap_or_else(|| {
            self.0.push(section);
            self.0.len() - 1
        });
        SectionId(rank as u32)
    }

    pub fn add_network(&mut self, network: &NetworkData, alphabet: &Alphabet) -> SectionId {
        self.add(SectionKind::Network, network.to_bytes(alphabet))
    }

    pub fn contents(&self) -> impl ExactSizeIterator<Item = &[u8]> {
        self.0.iter().map(|(_, content)| &**content)
    }

    /// What these sections can say of a word.
    pub fn inventory(&self) -> Result<Inventory<'_>, Error> {
        let mut inventory = Inventory::default();
        for (kind, content) in &self.0 {
            match kind {
                SectionKind::Lexicon => inventory.add_lexicon(Lexicon::new(content)?),
                SectionKind::Network => inventory.add_network(&Network::new(content)?)?,
                _ => {}
            }
        }
        Ok(inventory)
    }

    /// The whole image.
    pub fn assemble(&self, metadata: &Metadata, optional: &OptionalFields) -> Vec<u8> {
        let write = || {
            let mut writer = Writer::new(Cursor::new(Vec::new()), FileKind::Image)?;
            for (kind, content) in &self.0 {
                writer.add(*kind, content)?;
            }
            writer.finish(&(metadata, optional))
        };
        write().expect("writing to memory cannot fail").into_inner()
    }
}
