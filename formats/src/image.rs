//! An image: a language, and what to do with texts in it.

use std::ops::{Deref, DerefMut};
use std::path::Path;

use bincode::de::Decoder;
use bincode::de::read::Reader;
use bincode::enc::Encoder;
use bincode::error::{DecodeError, EncodeError};
use bincode::{Decode, Encode};

use crate::alphabet::{Alphabet, Conventions, Letters};
use crate::boxes::Boxes;
use crate::clauses::Clauses;
use crate::container::{Container, FileKind, SectionId, SectionKind};
use crate::lexicon::Lexicon;
use crate::network::Network;
use crate::section::encode;
use crate::transduction::Transduction;
use crate::{Error, unicode};

/// The image's last section, which says what the others are for. The language's [`OptionalFields`] follow it there.
#[derive(Clone, Debug, Default, PartialEq, Eq, Encode, Decode)]
pub struct Metadata {
    pub language: Language,
    pub program: Program,
    pub provenance: Provenance,
}

/// What an image was made from. It has no effect on a run.
#[derive(Clone, Debug, Default, PartialEq, Eq, Encode, Decode)]
pub struct Provenance {
    pub language: Vec<SourceFile>,
    pub grammar: Vec<SourceFile>,
    /// The states of the grammar's graphs before and after minimization. Rules have none.
    /// Little-endian and of fixed width, so that equal automata give images of equal size.
    pub states: Option<[[u8; 8]; 2]>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Encode, Decode)]
pub struct SourceFile {
    /// Without its folder.
    pub name: String,
    /// The xxh3 of its text, as UTF-8 with LF line ends; or of its bytes if it is not text.
    pub fingerprint: u64,
}

/// How text becomes tokens with readings. Its sections come first in an image, so `--lang` copies them as they are.
///
/// Programs build this record field by field, so it cannot gain any. [`FullLanguage`] has it with the later ones.
#[derive(Clone, Debug, Default, PartialEq, Eq, Encode, Decode)]
pub struct Language {
    /// What messages call it: the name of its folder or of its first dictionary.
    pub name: String,
    /// Equal for two languages that prepare every text alike: a hash of their settings and sections.
    pub fingerprint: u64,
    /// How many sections belong to the language.
    pub section_count: u32,
    /// `None` stands for Unicode's letters and case.
    pub letters: Option<Letters>,
    pub char_by_char: bool,
    /// Rules built with no language: a token is whatever lies between white space. `letters` is not used.
    pub split_at_spaces: bool,
    /// The rules of `Norm.txt`, and the default ones.
    pub norm: Vec<(String, String)>,
    pub sentence: Option<SectionId>,
    pub replace: Option<SectionId>,
    /// In the order of application: by priority, then as given. `Reading::dictionary` indexes this.
    pub dictionaries: Vec<Dictionary>,
    /// The entries of all `dictionaries` that are not graphs.
    pub lexicon: Option<SectionId>,
    /// The entries that morphological mode looks up.
    pub morphological: Option<SectionId>,
    /// The graph that adds paths to text automata.
    pub normalization: Option<SectionId>,
    pub keep_best_paths: bool,
    /// The graphs that remove paths from text automata.
    pub constraints: Vec<SectionId>,
}

impl Language {
    /// The record, as the metadata holds it.
    pub fn to_bytes(&self) -> Vec<u8> {
        encode(self)
    }

    /// Whether every search is on text automata.
    pub fn shapes_automata(&self) -> bool {
        self.normalization.is_some() || self.keep_best_paths || !self.constraints.is_empty()
    }

    /// The alphabet under the conventions of version 0.1.0, which are those of the images that it wrote.
    #[deprecated(note = "use `Image::language().alphabet()`, which follows the conventions of the image")]
    pub fn alphabet(&self) -> Alphabet {
        self.alphabet_under(Conventions::default())
    }

    fn alphabet_under(&self, conventions: Conventions) -> Alphabet {
        if self.split_at_spaces {
            return Alphabet::with_conventions(Some(&Letters::all_but_spaces()), false, conventions);
        }
        Alphabet::with_conventions(self.letters.as_ref(), self.char_by_char, conventions)
    }
}

/// The fields of a language that an image may lack. They come after the [`Metadata`], in this order.
///
/// A new field goes last, here and in `encode` and `decode`. Its default must say what images without it mean, and must
/// be encoded as one zero byte, as are `None`, `false`, an empty list and the first variant of an enum.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct OptionalFields {
    pub conventions: Conventions,
    /// The normalization graph of a language folder. Unlike [`Language::normalization`], it makes no search use automata.
    pub folder_normalization: Option<SectionId>,
    /// The lines of `Alphabet_sort.txt`.
    pub sort_groups: Vec<String>,
}

impl Encode for OptionalFields {
    fn encode<E: Encoder>(&self, encoder: &mut E) -> Result<(), EncodeError> {
        (&self.conventions, &self.folder_normalization, &self.sort_groups).encode(encoder)
    }
}

impl<Context> Decode<Context> for OptionalFields {
    fn decode<D: Decoder<Context = Context>>(decoder: &mut D) -> Result<Self, DecodeError> {
        Ok(Self {
            conventions: default_at_end(decoder)?,
            folder_normalization: default_at_end(decoder)?,
            sort_groups: default_at_end(decoder)?,
        })
    }
}

fn default_at_end<D: Decoder, T: Decode<D::Context> + Default>(decoder: &mut D) -> Result<T, DecodeError> {
    if decoder.reader().peek_read(1).is_some() { T::decode(decoder) } else { Ok(T::default()) }
}

/// All that an image says of its language. The fields of the record can be used as its own.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FullLanguage {
    pub record: Language,
    pub optional: OptionalFields,
}

impl Deref for FullLanguage {
    type Target = Language;

    fn deref(&self) -> &Language {
        &self.record
    }
}

impl DerefMut for FullLanguage {
    fn deref_mut(&mut self) -> &mut Language {
        &mut self.record
    }
}

impl FullLanguage {
    /// The record, and the optional fields that bear on how a text is prepared. The last of those are left out while
    /// they have their defaults, so that a new field changes the fingerprint of no language that does without it.
    pub fn to_bytes(&self) -> Vec<u8> {
        let preparing = OptionalFields { folder_normalization: None, sort_groups: Vec::new(), ..self.optional.clone() };
        let mut optional = encode(&preparing);
        while optional.last() == Some(&0) {
            optional.pop();
        }
        [self.record.to_bytes(), optional].concat()
    }

    /// The rules of `norm`, in the form that texts have when they are applied.
    pub fn norm_rules(&self) -> Vec<(String, String)> {
        if self.optional.conventions != Conventions::Unicode {
            return self.norm.clone();
        }
        let compose = |text: &str| unicode::compose(text).into_owned();
        self.norm.iter().map(|(input, output)| (compose(input), compose(output))).collect()
    }

    /// The graph that adds paths wherever text automata are made.
    pub fn normalization_graph(&self) -> Option<SectionId> {
        self.normalization.or(self.optional.folder_normalization)
    }

    pub fn alphabet(&self) -> Alphabet {
        self.record.alphabet_under(self.optional.conventions)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Dictionary {
    pub name: String,
    pub priority: Priority,
    pub graph: Option<DictionaryGraph>,
}

/// A word that one dictionary knows is hidden from those of a later level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Encode, Decode)]
pub enum Priority {
    /// The name ends in `-`.
    High,
    Normal,
    /// The name ends in `+`.
    Low,
}

/// A graph used as a dictionary, with the switches of its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode)]
pub struct DictionaryGraph {
    pub network: SectionId,
    /// `r`: the output replaces the text instead of being merged with it.
    pub replace: bool,
    /// `l`, `s` or `a`
    pub matches: Selection,
    pub export: Export,
}

/// Which of the matches that contain each other are kept.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Encode, Decode)]
pub enum Selection {
    #[default]
    Longest,
    Shortest,
    All,
}

/// When morphological mode may see what a dictionary graph found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode)]
pub enum Export {
    Never,
    /// `b`: once all dictionaries are applied.
    Afterwards,
    /// `z`: at once, so later dictionary graphs see it too.
    AtOnce,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Encode, Decode)]
pub enum Program {
    /// A language image.
    #[default]
    None,
    /// A graph, to be located in texts.
    Graph {
        network: SectionId,
        /// The same with every subgraph kept, under its name. It is the same section if none was inlined or merged.
        parsed: SectionId,
    },
    /// Graphs that rewrite a text, one after the other.
    Cascade { steps: Vec<Step> },
    /// Rules: one graph for each category, the start first. Context-free ones have no output.
    Rules { network: SectionId, transduction: Transduction },
    /// A range concatenation grammar.
    Ranges {
        clauses: SectionId,
        /// The network whose labels are the terminals.
        terminals: SectionId,
    },
}

impl Program {
    /// The network whose paths are the analyses of a sentence: each call of the source is a call there.
    pub fn parsed_network(&self) -> Option<SectionId> {
        match *self {
            Self::Graph { parsed: network, .. } | Self::Rules { network, .. } => Some(network),
            Self::None | Self::Cascade { .. } | Self::Ranges { .. } => None,
        }
    }
}

/// An enabled step of a cascade.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Step {
    /// The name of its graph.
    pub name: String,
    /// Its line in the list.
    pub line: u32,
    pub network: SectionId,
    /// Whether outputs replace the text instead of being merged with it.
    pub replace: bool,
    pub repeat: Repeat,
}

/// How often a step is applied. It always stops once it changes nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode)]
pub enum Repeat {
    Times(u32),
    UntilStable,
}

/// An image whose checksums and cross-references have been checked.
pub struct Image {
    container: Container,
    metadata: Metadata,
    language: FullLanguage,
}

impl Image {
    pub fn open(path: &Path) -> Result<Self, Error> {
        Self::new(Container::open(path, FileKind::Image)?)
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        Self::new(Container::from_bytes(bytes, FileKind::Image)?)
    }

    fn new(container: Container) -> Result<Self, Error> {
        let (metadata, optional): (Metadata, OptionalFields) = container.metadata()?;
        let language = FullLanguage { record: metadata.language.clone(), optional };
        let image = Self { container, metadata, language };
        for (id, entry) in (0..).zip(image.container.table()) {
            if entry.kind == SectionKind::Network as u64 {
                image.network(SectionId(id))?.validate()?;
            }
        }
        if let Program::Ranges { clauses, terminals } = image.metadata.program {
            image.clauses(clauses, terminals)?;
        }
        Ok(image)
    }

    pub fn container(&self) -> &Container {
        &self.container
    }

    pub fn metadata(&self) -> &Metadata {
        &self.metadata
    }

    /// The language of [`Self::metadata`], with its optional fields.
    pub fn language(&self) -> &FullLanguage {
        &self.language
    }

    pub fn network(&self, id: SectionId) -> Result<Network<'_>, Error> {
        Network::new(self.container.section(id, SectionKind::Network)?)
    }

    /// Decodes the clauses of [`Program::Ranges`].
    pub fn clauses(&self, id: SectionId, terminals: SectionId) -> Result<Clauses, Error> {
        Clauses::from_bytes(self.container.section(id, SectionKind::Clauses)?, self.network(terminals)?.label_count())
    }

    /// The graph of [`Program::Graph`] as it was drawn, if the image has that.
    pub fn boxes(&self) -> Result<Option<Boxes<'_>>, Error> {
        self.first_boxes(0..self.container.table().len() as u32)
    }

    /// The graph of a step as it was drawn, if the image has that. Its section follows that of the step's network.
    pub fn step_boxes(&self, step: &Step) -> Result<Option<Boxes<'_>>, Error> {
        self.first_boxes(step.network.0.checked_add(1))
    }

    fn first_boxes(&self, ranks: impl IntoIterator<Item = u32>) -> Result<Option<Boxes<'_>>, Error> {
        let section = |rank| self.container.section(SectionId(rank), SectionKind::Boxes).ok();
        ranks.into_iter().find_map(section).map(Boxes::new).transpose()
    }

    pub fn lexicon(&self, id: SectionId) -> Result<Lexicon<'_>, Error> {
        Lexicon::new(self.container.section(id, SectionKind::Lexicon)?)
    }
}
