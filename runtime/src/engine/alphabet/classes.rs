//! Reduces each token type to a class: the labels of a network that it satisfies. Token types that a grammar cannot
//! tell apart share a class, and all later work.

use grammarc_formats::network::{Graph, GraphId, Input, Network};
use rustc_hash::FxHashMap;

use super::finder::LabelFinder;
use super::labels::{Labels, reads_unknown_words};
use super::morphological::{Ending, Initials, Places, SpanOutcome};
use super::sets::{Set, SetId, Sets};
use super::span_finder::SpanFinder;
use crate::engine::Dialect;
use crate::engine::memory::map_usage;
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

/// [`ClassId::END`] and [`ClassId::SPACE`], which are never shed.
const FIXED_CLASSES: usize = 2;

/// In [`Classes::of_type`], a class that has not been computed.
const UNKNOWN: ClassId = ClassId(u32::MAX);
/// In [`Classes::of_type_as_byte`], a class that has not been computed, or does not fit.
const NO_BYTE: u8 = u8::MAX;

/// The number of tokens in "...".
pub const ELLIPSIS: u32 = 3;

define_id! {
    /// A list of span outcomes, in [`Classes::outcomes`]. The default is the empty one.
    struct OutcomeList;
}

/// A way to read `len` tokens. A class is a list of moves: one for its token, and one for each compound word or other
/// edge that starts there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Move {
    pub len: u32,
    /// The labels that read them, and the morphological spans that may start here.
    pub set: SetId,
    /// In the first move of a class, if the network has spans: what becomes of those in `set`.
    outcomes: OutcomeList,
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

/// The classes of the token types met so far.
pub struct Classes<'m> {
    dialect: Dialect,
    pub labels: Labels<'m>,
    finder: LabelFinder<'m>,
    /// `None` if the network has no morphological span.
    pub(super) spans: Option<SpanFinder<'m>>,

    /// That of the look-up when `of_type` was last brought up to date.
    generation: u32,
    of_type: Vec<ClassId>,
    /// The same where it fits a byte: a quarter of the memory for the prefilter to wait for.
    of_type_as_byte: Vec<u8>,

    /// The moves of each class.
    moves: Interner<Move>,
    /// For each class, the union of its moves' sets.
    first_inputs: Vec<SetId>,
    sets: Sets,
    outcomes: Interner<SpanOutcome>,
    /// The classes of the token types that satisfy nothing but the labels of their ambiguity class, and spans.
    common_classes: FxHashMap<Move, ClassId>,

    // Scratch space.
    set: Vec<u32>,
    node_moves: Vec<Move>,
}

impl<'m> Classes<'m> {
    pub fn new(network: Network<'m>, dialect: Dialect, lookup: &Lookup<'m>) -> Result<Self, Error> {
        let language = &lookup.language;
        let mut labels = Labels::new(network.clone());
        let has_spans = network.graphs().iter().any(|graph| graph.flags & Graph::LETTERS != 0);
        let spans = if has_spans { Some(SpanFinder::new(&network, dialect, &mut labels, language)?) } else { None };
        let mut classes = Self {
            dialect,
            finder: LabelFinder::new(network, dialect, &mut labels, language)?,
            labels,
            spans,
            generation: lookup.generation,
            of_type: Vec::new(),
            of_type_as_byte: Vec::new(),
            moves: Interner::default(),
            first_inputs: Vec::new(),
            sets: Sets::default(),
            outcomes: Interner::with_empty(),
            common_classes: FxHashMap::default(),
            set: Vec::new(),
            node_moves: Vec::new(),
        };
        let end = classes.intern(&[]);
        let space = classes.intern(&[Move { initial: Initials::SEPARATOR, ..Move::default() }]);
        debug_assert_eq!((end, space), (ClassId::END, ClassId::SPACE));
        Ok(classes)
    }

    /// Drops the latest classes until the others take at most `budget` bytes. The earliest are those of the frequent
    /// words.
    ///
    /// Their numbers will be used again. So the caller must forget each [`ClassId`] from [`Self::class_count`] on, and
    /// each [`SetId`] from [`Self::set_count`] on.
    #[cold]
    pub fn shed(&mut self, budget: usize) {
        // These two only shorten the way to the class of a new token type, and soon fill again.
        self.finder.clear();
        self.common_classes = FxHashMap::default();
        while self.memory_usage() > budget && self.class_count() > FIXED_CLASSES {
            self.truncate(FIXED_CLASSES.max(self.class_count() / 2));
        }
        let count = self.class_count();
        for (class, byte) in self.of_type.iter_mut().zip(&mut self.of_type_as_byte) {
            if class.index() >= count {
                *class = UNKNOWN;
                *byte = NO_BYTE;
            }
        }
    }

    /// Keeps the first `count` classes, with the sets and the outcomes up to the last that they use.
    fn truncate(&mut self, count: usize) {
        self.moves.truncate(count);
        self.first_inputs.truncate(count);
        let moves = self.moves.items();
        let sets = moves.iter().map(|each| each.set).chain(self.first_inputs.iter().copied());
        self.sets.truncate(sets.max().unwrap_or_default().index() + 1);
        let outcomes = moves.iter().map(|each| each.outcomes);
        self.outcomes.truncate(outcomes.max().unwrap_or_default().index() + 1);
    }

    pub fn dialect(&self) -> Dialect {
        self.dialect
    }

    pub fn class_count(&self) -> usize {
        self.moves.len()
    }

    pub fn set_count(&self) -> usize {
        self.sets.len()
    }

    /// Sets how many bytes the automaton over characters may take.
    #[cfg(test)]
    pub fn limit_char_dfa(&mut self, limit: usize) {
        if let Some(spans) = &mut self.spans {
            spans.char_dfa.memory_limit = limit;
        }
    }

    /// Whether the network has a morphological span.
    pub fn has_spans(&self) -> bool {
        self.spans.is_some()
    }

    /// Whether compound words can matter to the network.
    pub fn needs_readings(&self) -> bool {
        self.finder.needs_readings
    }

    /// Whether the network has `<!DIC>`.
    pub fn reads_unknown_words(&self) -> bool {
        self.finder.unindexed.iter().any(|(_, label)| reads_unknown_words(label))
    }

    /// Must come before each text. Makes room for new token types. If the look-up has dropped token types since the
    /// last text, it forgets their classes, and returns true.
    pub fn begin(&mut self, vocabulary: &Vocabulary, lookup: &Lookup) -> bool {
        let has_dropped_types = self.generation != lookup.generation;
        if has_dropped_types {
            self.generation = lookup.generation;
            self.of_type.truncate(lookup.kept_types);
            self.of_type_as_byte.truncate(lookup.kept_types);
        }
        self.of_type.resize(vocabulary.len(), UNKNOWN);
        self.of_type_as_byte.resize(vocabulary.len(), NO_BYTE);
        has_dropped_types
    }

    /// Roughly the memory that [`Self::shed`] can give back, in bytes.
    pub fn memory_usage(&self) -> usize {
        map_usage(&self.common_classes)
            + self.moves.memory_usage()
            + self.outcomes.memory_usage()
            + self.sets.memory_usage()
            + self.finder.memory_usage()
    }

    /// The class of `token_type`.
    #[inline]
    pub fn of(
        &mut self,
        token_type: TokenTypeId,
        vocabulary: &Vocabulary,
        lookup: &mut Lookup,
    ) -> Result<ClassId, Error> {
        if self.of_type_as_byte[token_type] != NO_BYTE {
            return Ok(self.known(token_type));
        }
        match self.of_type[token_type] {
            UNKNOWN => self.compute(token_type, vocabulary, lookup),
            class => Ok(class),
        }
    }

    /// The class of `token_type`, with no branch. It is 255 for a class that is larger, or has not been computed.
    #[inline]
    pub fn known(&self, token_type: TokenTypeId) -> ClassId {
        ClassId(self.of_type_as_byte[token_type].into())
    }

    /// A class in which `input` alone is read.
    pub fn of_input(&mut self, input: Input) -> ClassId {
        let set = self.sets.intern(&mut vec![input.pack()]);
        self.intern(&[Move { len: 1, set, ..Move::default() }])
    }

    /// The class of a token that no label reads.
    pub fn unreadable(&mut self) -> ClassId {
        self.intern(&[Move { len: 1, ..Move::default() }])
    }

    /// What can be read at a position of this class. The first move reads the token itself.
    #[inline]
    pub fn moves(&self, class: ClassId) -> &[Move] {
        self.moves.get(class.0)
    }

    /// The inputs that some move of the class satisfies.
    #[inline]
    pub fn first_inputs(&self, class: ClassId) -> Set<'_> {
        self.sets.get(self.first_inputs[class])
    }

    #[inline]
    pub fn set(&self, set: SetId) -> Set<'_> {
        self.sets.get(set)
    }

    /// What becomes of a span that starts at a token of this class; `None` if only reading its letters can tell.
    pub fn span_outcome(&self, class: ClassId, span: GraphId) -> Option<SpanOutcome> {
        let outcomes = self.outcomes.get(self.moves(class).first()?.outcomes.0);
        let index = outcomes.binary_search_by_key(&(span, Places::NONE), SpanOutcome::key).ok()?;
        Some(outcomes[index]).filter(|outcome| outcome.ending != Ending::Unknown)
    }

    /// What becomes of a span that goes on into a token of this class, after one in which it had the outcome `before`.
    /// `None` if only reading its letters can tell.
    pub fn outcome_after(&self, before: SpanOutcome, class: ClassId) -> Option<SpanOutcome> {
        if before.to == Places::NONE {
            return None;
        }
        debug_assert!(class != ClassId::SPACE, "a resumable span reads no space");
        let outcomes = self.outcomes.get(self.moves(class).first()?.outcomes.0);
        let first = outcomes.partition_point(|outcome| outcome.span < before.span);
        let of_span = outcomes[first..].iter().take_while(|outcome| outcome.span == before.span);
        let mut after = SpanOutcome { from: before.to, ..SpanOutcome::failed(before.span) };
        for outcome in of_span.filter(|outcome| outcome.from.intersects(before.to)) {
            after.to = after.to.union(outcome.to);
            after.ending = after.ending.max(outcome.ending);
            after.next_initials = after.next_initials.union(outcome.next_initials);
            after.later_initials = after.later_initials.union(outcome.later_initials);
        }
        Some(after).filter(|outcome| outcome.ending != Ending::Unknown)
    }

    /// The first character of the tokens of this class, for a network that has spans.
    pub fn initial(&self, class: ClassId) -> Initials {
        self.moves(class).first().map_or(Initials::NONE, |own| own.initial)
    }

    /// Whether the class is that of a digit, for a network that has `<NB>`.
    pub fn is_digit(&self, class: ClassId) -> bool {
        let Some(own) = self.moves(class).first() else { return false };
        // Packed inputs sort by kind, and labels come right after numbers.
        let numbers = Input::Number(0).pack()..Input::Label(0).pack();
        self.set(own.set).inputs.iter().any(|input| numbers.contains(input))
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
            self.of_single_edge(token_type, vocabulary, lookup)?
        } else {
            self.of_lattice_node(token_type, vocabulary, lookup)?
        };
        self.labels.check_filters()?;
        self.of_type[token_type] = class;
        self.of_type_as_byte[token_type] = u8::try_from(class.0).unwrap_or(NO_BYTE);
        Ok(class)
    }

    /// A lattice node has a move for its first edge, and one for each other that some label reads.
    fn of_lattice_node(
        &mut self,
        node: TokenTypeId,
        vocabulary: &Vocabulary,
        lookup: &mut Lookup,
    ) -> Result<ClassId, Error> {
        let mut moves = std::mem::take(&mut self.node_moves);
        moves.clear();
        for &edge in vocabulary.edges(node) {
            let class = self.of(edge.token_type, vocabulary, lookup)?;
            let own = self.moves(class)[0];
            let set = self.without_longer_compounds(own.set, edge, node, vocabulary, lookup)?;
            if moves.is_empty() {
                moves.push(Move { len: edge.len, set, ..own });
            } else if set != SetId::EMPTY {
                moves.push(Move { len: edge.len, set, ..Move::default() });
            }
        }
        let class = self.intern(&moves);
        self.node_moves = moves;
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

    /// `<PNC>` reads three full stops as one sign, so a full stop has a second move, for the parser to confirm.
    fn ellipsis(&mut self, token_type: TokenTypeId, own: Move, vocabulary: &Vocabulary) -> Option<Move> {
        if self.dialect != Dialect::Preprocessing || vocabulary.text(token_type) != "." {
            return None;
        }
        let signs = self.finder.unindexed.iter().filter(|(_, label)| label.is_punctuation());
        let inputs = signs.map(|&(id, _)| Input::Label(id).pack());
        self.set.clear();
        self.set.extend(inputs.filter(|&input| self.sets.get(own.set).contains(input)));
        if self.set.is_empty() {
            return None;
        }
        Some(Move { len: ELLIPSIS, set: self.sets.intern(&mut self.set), ..Move::default() })
    }

    /// For the class of a full stop, the `<PNC>` labels that read it.
    #[inline]
    pub fn ellipsis_labels(&self, class: ClassId) -> &[u32] {
        match self.moves(class) {
            [_, ellipsis] if self.dialect == Dialect::Preprocessing => self.set(ellipsis.set).inputs,
            _ => &[],
        }
    }

    /// The class that has these moves.
    fn intern(&mut self, moves: &[Move]) -> ClassId {
        let class = ClassId(self.moves.intern(moves));
        if class.index() == self.first_inputs.len() {
            self.set.clear();
            self.set.extend(moves.iter().flat_map(|each_move| self.sets.get(each_move.set).inputs));
            self.first_inputs.push(self.sets.intern(&mut self.set));
        }
        class
    }

    /// The class of `token_type`, which is no lattice node.
    #[inline]
    fn of_single_edge(
        &mut self,
        token_type: TokenTypeId,
        vocabulary: &Vocabulary,
        lookup: &mut Lookup,
    ) -> Result<ClassId, Error> {
        let kind = vocabulary.kind(token_type);
        let initial = if self.has_spans() { Initials::of(vocabulary.text(token_type)) } else { Initials::NONE };
        let mut common = Move { len: 1, initial, ..Move::default() };
        // No label reads these.
        if kind == Kind::Stop || (kind == Kind::Tag && self.dialect == Dialect::Preprocessing) {
            return Ok(self.intern(&[common]));
        }
        self.set.clear();
        common.set =
            self.finder.find(token_type, vocabulary, lookup, &mut self.labels, &mut self.sets, &mut self.set)?;
        if let Some(spans) = &mut self.spans
            && !matches!(kind, Kind::Compound | Kind::Form)
        {
            let outcomes = spans.find(token_type, vocabulary, &mut self.labels, lookup)?;
            if !outcomes.is_empty() {
                common.outcomes = OutcomeList(self.outcomes.intern(outcomes));
            }
        }
        // A symbol may be a full stop, whose class has a move that `common` does not show.
        let is_common = self.set.is_empty() && kind != Kind::Symbol;
        if is_common && let Some(&class) = self.common_classes.get(&common) {
            return Ok(class);
        }
        self.set.extend(self.sets.get(common.set).inputs);
        let starting = self.outcomes.get(common.outcomes.0).iter().filter(|outcome| outcome.from == Places::NONE);
        self.set.extend(starting.map(|outcome| Input::Letters(outcome.span).pack()));
        // In a text automaton, the token that follows need not be at the next position.
        let outcomes = if self.dialect == Dialect::Lattice { OutcomeList::default() } else { common.outcomes };
        let own = Move { set: self.sets.intern(&mut self.set), outcomes, ..common };
        let class = match self.ellipsis(token_type, own, vocabulary) {
            Some(ellipsis) => self.intern(&[own, ellipsis]),
            None => self.intern(&[own]),
        };
        if is_common {
            self.common_classes.insert(common, class);
        }
        Ok(class)
    }
}
