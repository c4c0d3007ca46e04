//! Reduces each token type to a class: the labels of a network that it satisfies. Token types that a grammar cannot
//! tell apart share a class, and all later work.

use grammarc_formats::network::{Graph, GraphId, Input, Network};
use rustc_hash::FxHashMap;

use super::finder::Finder;
use super::labels::{Labels, reads_unknown_words};
use super::morphological::{Ending, Initials, SpanOutcome, Zones};
use super::sets::{Set, SetId, Sets};
use crate::engine::Dialect;
use crate::error::Error;
use crate::lexicon::lookup::Lookup;
use crate::text::vocabulary::{Edge, Kind, TokenTypeId, Vocabulary};
use crate::util::id::define_id;
use crate::util::interner::Interner;

define_id! {
    /// The token types that a network cannot tell apart.
    pub struct ClassId;
}

impl ClassId {
    /// The class of the end of the document, where nothing can be read.
    pub const END: Self = Self(0);
    pub const SPACE: Self = Self(1);
}

const UNKNOWN: ClassId = ClassId(u32::MAX);

/// The length of "...".
pub const ELLIPSIS: u32 = 3;

/// A way to read `len` tokens.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Move {
    pub len: u32,
    /// The labels that read them, and the morphological zones that may start here.
    pub set: SetId,
    /// In the first move of a class, if the network has zones: those of `set`, in [`Classes::passages`].
    passages: u32,
    /// Likewise, the token's first character.
    initial: Initials,
}

impl Move {
    /// Whether any label or morphological span can take this move.
    #[inline]
    pub fn is_readable(&self) -> bool {
        self.set != SetId::EMPTY
    }
}

pub struct Classes<'m> {
    dialect: Dialect,
    pub labels: Labels<'m>,
    zones: Option<Zones<'m>>,
    passages: Interner<SpanOutcome>,
    finder: Finder<'m>,
    /// That of the readings from which `of_type` was made.
    generation: u32,
    of_type: Vec<ClassId>,
    /// The same where it fits a byte, else 255: a quarter of the memory for the prefilter to wait for.
    small: Vec<u8>,
    moves: Interner<Move>,
    /// For each class, the union of its moves' sets.
    firsts: Vec<SetId>,
    sets: Sets,
    /// The classes of the token types that satisfy nothing but the labels of their ambiguity class, and zones.
    by_ambiguity_class: FxHashMap<Move, ClassId>,
    views: Interner<u32>,
    set: Vec<u32>,
    node_moves: Vec<Move>,
}

impl<'m> Classes<'m> {
    pub fn new(network: Network<'m>, dialect: Dialect, lookup: &Lookup<'m>) -> Result<Self, Error> {
        let language = &lookup.language;
        let mut labels = Labels::new(network.clone());
        let mut moves = Interner::with_empty();
        moves.intern(&[Move { initial: Initials::SEPARATOR, ..Move::default() }]);
        let has_zones = network.graphs().iter().any(|graph| graph.flags & Graph::LETTERS != 0);
        Ok(Self {
            zones: has_zones.then(|| Zones::new(&network, &mut labels, language)).transpose()?,
            passages: Interner::with_empty(),
            finder: Finder::new(network, dialect, &mut labels, language)?,
            dialect,
            labels,
            generation: lookup.generation,
            of_type: Vec::new(),
            small: Vec::new(),
            moves,
            firsts: vec![SetId::EMPTY; 2],
            sets: Sets::default(),
            by_ambiguity_class: FxHashMap::default(),
            views: Interner::default(),
            set: Vec::new(),
            node_moves: Vec::new(),
        })
    }

    /// Whether compound words can matter to the network.
    pub fn needs_readings(&self) -> bool {
        self.finder.needs_readings
    }

    /// Whether the network has `<!DIC>`.
    pub fn reads_unknown_words(&self) -> bool {
        self.finder.others.iter().any(|(_, label)| reads_unknown_words(label))
    }

    /// Must come before each text. Makes room for new token types, and forgets the old if their readings changed, which
    /// it tells.
    pub fn begin(&mut self, vocabulary: &Vocabulary, lookup: &Lookup) -> bool {
        let revised = std::mem::replace(&mut self.generation, lookup.generation) != lookup.generation;
        if revised {
            self.of_type.truncate(lookup.kept_types);
            self.small.truncate(lookup.kept_types);
        }
        self.of_type.resize(vocabulary.len(), UNKNOWN);
        self.small.resize(vocabulary.len(), u8::MAX);
        revised
    }

    pub fn memory_usage(&self) -> usize {
        self.by_ambiguity_class.len() * 24
            + self.moves.memory_usage()
            + self.passages.memory_usage()
            + self.sets.memory_usage()
            + self.views.memory_usage()
    }

    #[inline]
    pub fn of(
        &mut self,
        token_type: TokenTypeId,
        vocabulary: &Vocabulary,
        lookup: &mut Lookup,
    ) -> Result<ClassId, Error> {
        if self.small[token_type] != u8::MAX {
            return Ok(self.known(token_type));
        }
        match self.of_type[token_type] {
            UNKNOWN => self.compute(token_type, vocabulary, lookup),
            class => Ok(class),
        }
    }

    /// The class of `token_type`, or 255 if it is larger or has not been computed.
    #[inline]
    pub fn known(&self, token_type: TokenTypeId) -> ClassId {
        ClassId(self.small[token_type].into())
    }

    /// A class in which `input` alone is read.
    pub fn of_input(&mut self, input: Input) -> ClassId {
        let set = self.sets.intern(&mut vec![input.pack()]);
        self.class(&[Move { len: 1, set, ..Move::default() }])
    }

    /// The class of a token that no label reads.
    pub fn unreadable(&mut self) -> ClassId {
        self.class(&[Move { len: 1, ..Move::default() }])
    }

    /// The number of a [view](super::dfa::Transition::view).
    pub fn view(&mut self, parts: &[u32]) -> u32 {
        self.views.intern(parts)
    }

    /// What can be read at a position of this class. The first move reads the token itself.
    #[inline]
    pub fn moves(&self, class: ClassId) -> &[Move] {
        self.moves.get(class.0)
    }

    #[inline]
    pub fn first_inputs(&self, class: ClassId) -> Set<'_> {
        self.sets.get(self.firsts[class])
    }

    #[inline]
    pub fn set(&self, set: SetId) -> Set<'_> {
        self.sets.get(set)
    }

    /// What becomes of a zone that starts at a token of this class; `None` if only reading its letters can tell.
    pub fn span_outcome(&self, class: ClassId, zone: GraphId) -> Option<SpanOutcome> {
        let passages = self.passages.get(self.moves(class).first()?.passages);
        let index = passages.binary_search_by_key(&zone, |passage| passage.zone).ok()?;
        Some(passages[index]).filter(|passage| passage.ending != Ending::Unknown)
    }

    pub fn initial(&self, class: ClassId) -> Initials {
        self.moves(class).first().map_or(Initials::NONE, |own| own.initial)
    }

    /// Whether the class is that of a digit, for a network that has `<NB>`.
    pub fn is_digit(&self, class: ClassId) -> bool {
        let numbers = Input::Number(0).pack()..Input::Label(0).pack();
        self.moves(class)
            .first()
            .is_some_and(|own| self.set(own.set).inputs.iter().any(|input| numbers.contains(input)))
    }

    #[cold]
    fn compute(
        &mut self,
        token_type: TokenTypeId,
        vocabulary: &Vocabulary,
        lookup: &mut Lookup,
    ) -> Result<ClassId, Error> {
        let kind = vocabulary.kind(token_type);
        let is_space = match self.dialect {
            // A line end is no space there, nor is a tab that a rule or an output wrote.
            Dialect::Preprocessing => kind == Kind::Space && vocabulary.spelling(token_type) != "\t",
            Dialect::Tokens | Dialect::Lattice => kind.is_separator(),
        };
        let class = if is_space {
            ClassId::SPACE
        } else if vocabulary.edges(token_type).is_empty() {
            self.of_plain(token_type, vocabulary, lookup)?
        } else {
            let mut moves = std::mem::take(&mut self.node_moves);
            moves.clear();
            for edge in vocabulary.edges(token_type) {
                let class = self.of(edge.token_type, vocabulary, lookup)?;
                let own = self.moves(class)[0];
                let set = self.without_longer_compounds(own.set, *edge, token_type, vocabulary, lookup)?;
                if moves.is_empty() {
                    moves.push(Move { len: edge.len, set, ..own });
                } else if set != SetId::EMPTY {
                    moves.push(Move { len: edge.len, set, ..Move::default() });
                }
            }
            let class = self.class(&moves);
            self.node_moves = moves;
            class
        };
        self.labels.check_filters()?;
        self.of_type[token_type] = class;
        self.small[token_type] = class.0.min(255) as u8;
        Ok(class)
    }

    /// `set`, which holds the labels that read `edge` of `lattice_node`, less those that fit a longer compound word
    /// there.
    ///
    /// As in Unitex's Locate, a label reads only the longest compound word that fits it, and its filter is tried on
    /// that one alone. On a text automaton it reads them all.
    fn without_longer_compounds(
        &mut self,
        set: SetId,
        edge: Edge,
        lattice_node: TokenTypeId,
        vocabulary: &Vocabulary,
        lookup: &mut Lookup,
    ) -> Result<SetId, Error> {
        let is_compound = |edge: &Edge| vocabulary.kind(edge.token_type) == Kind::Compound;
        // To `<CDIC>`, a digit or a symbol that has an entry is a compound word too.
        let is_sign = matches!(vocabulary.kind(edge.token_type), Kind::Digit | Kind::Symbol);
        if set == SetId::EMPTY || self.dialect == Dialect::Lattice || !(is_compound(&edge) || is_sign) {
            return Ok(set);
        }
        let mut kept = set;
        for longer in vocabulary.edges(lattice_node).iter().filter(|other| other.len > edge.len && is_compound(other)) {
            let readings = lookup.look_up(longer.token_type, vocabulary);
            let readings = lookup.readings(readings);
            self.set.clear();
            for &input in self.sets.get(kept).inputs {
                if let Input::Label(id) = Input::unpack(input) {
                    let label = self.labels.get(id, &lookup.language)?;
                    let reads_as_compound = !is_sign || label.is_compound_dic();
                    if reads_as_compound && readings.iter().any(|reading| label.accepts_reading(reading, lookup)) {
                        continue;
                    }
                }
                self.set.push(input);
            }
            kept = self.sets.intern(&mut self.set);
        }
        Ok(kept)
    }

    /// `<PNC>` reads three full stops as one sign, so a full stop has a second move, for the exact engine to confirm.
    fn ellipsis(&mut self, token_type: TokenTypeId, own: Move, vocabulary: &Vocabulary) -> Option<Move> {
        if self.dialect != Dialect::Preprocessing || vocabulary.text(token_type) != "." {
            return None;
        }
        let signs = self.finder.others.iter().filter(|(_, label)| label.is_punctuation());
        let inputs = signs.map(|&(id, _)| Input::Label(id).pack());
        self.set.clear();
        self.set.extend(inputs.filter(|&input| self.sets.get(own.set).contains(input)));
        (!self.set.is_empty()).then(|| Move { len: ELLIPSIS, set: self.sets.intern(&mut self.set), ..Move::default() })
    }

    /// For the class of a full stop, the `<PNC>` labels that read it.
    #[inline]
    pub fn ellipsis_labels(&self, class: ClassId) -> &[u32] {
        match self.moves(class) {
            [_, ellipsis] if self.dialect == Dialect::Preprocessing => self.set(ellipsis.set).inputs,
            _ => &[],
        }
    }

    fn class(&mut self, moves: &[Move]) -> ClassId {
        let class = ClassId(self.moves.intern(moves));
        if class.index() == self.firsts.len() {
            self.set.clear();
            self.set.extend(moves.iter().flat_map(|step| self.sets.get(step.set).inputs));
            let firsts = self.sets.intern(&mut self.set);
            self.firsts.push(firsts);
        }
        class
    }

    /// The class of `token_type`, which is no lattice node.
    #[inline]
    fn of_plain(
        &mut self,
        token_type: TokenTypeId,
        vocabulary: &Vocabulary,
        lookup: &mut Lookup,
    ) -> Result<ClassId, Error> {
        let kind = vocabulary.kind(token_type);
        let initial = if self.zones.is_some() { Initials::of(vocabulary.text(token_type)) } else { Initials::NONE };
        let mut common = Move { len: 1, initial, ..Move::default() };
        if kind == Kind::Stop || (kind == Kind::Tag && self.dialect == Dialect::Preprocessing) {
            return Ok(self.class(&[common]));
        }
        self.set.clear();
        common.set =
            self.finder.find(token_type, vocabulary, lookup, &mut self.labels, &mut self.sets, &mut self.set)?;
        if let Some(zones) = self.zones.as_mut().filter(|_| !matches!(kind, Kind::Compound | Kind::Form)) {
            let passages = zones.starting(token_type, vocabulary, &mut self.labels, lookup)?;
            common.passages = if passages.is_empty() { 0 } else { self.passages.intern(passages) };
        }
        let is_common = self.set.is_empty() && kind != Kind::Symbol;
        if is_common && let Some(&class) = self.by_ambiguity_class.get(&common) {
            return Ok(class);
        }
        self.set.extend(self.sets.get(common.set).inputs);
        self.set.extend(self.passages.get(common.passages).iter().map(|passage| Input::Letters(passage.zone).pack()));
        // In a text automaton, the token that follows need not be at the next position.
        let passages = if self.dialect == Dialect::Lattice { 0 } else { common.passages };
        let own = Move { set: self.sets.intern(&mut self.set), passages, ..common };
        let class = match self.ellipsis(token_type, own, vocabulary) {
            Some(ellipsis) => self.class(&[own, ellipsis]),
            None => self.class(&[own]),
        };
        self.by_ambiguity_class.extend(is_common.then_some((common, class)));
        Ok(class)
    }
}
