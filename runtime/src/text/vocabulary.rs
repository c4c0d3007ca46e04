//! Numbers the distinct tokens that a worker has met, so that all later work is done once for each.

use std::borrow::Cow;
use std::ops::Range;

use grammarc_formats::alphabet::Alphabet;
use grammarc_formats::unicode;
use rustc_hash::FxHashMap;

use super::advice::misread_character;
use super::slots::{Key, SHORT, Slots};
use crate::interner::Interner;

/// A token, a compound word, or a fork. Each ASCII character is its own number.
pub type UnitId = u32;

pub const SPACE: UnitId = b' ' as UnitId;
pub const NEWLINE: UnitId = b'\n' as UnitId;
pub const SENTENCE: UnitId = 128;
pub const STOP: UnitId = 129;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Space,
    /// A separator that holds a line end. Only preprocessing graphs tell it from a space.
    Newline,
    Word,
    Digit,
    /// Any other single character.
    Symbol,
    /// `{S}`
    Sentence,
    /// `{STOP}`
    Stop,
    /// `{form,lemma.CODE}`
    Tag,
    /// Several tokens. It is only met on the edges of a fork.
    Compound,
    /// A form that a `$G` box reads, and nothing else does. It too is only met on edges.
    Form,
}

impl Kind {
    #[inline]
    pub fn is_separator(self) -> bool {
        self <= Self::Newline
    }
}

/// A way to read `len` tokens at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Edge {
    pub len: u32,
    pub unit: UnitId,
}

/// How a twin differs from its token; see [`super::census`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Variant {
    /// The word has no reading, and yet is not unknown.
    pub excused: bool,
    /// Which of the readings that priority hides apply after all.
    pub revealed: Ranks,
    /// Which of its own readings a word that a cascade wrote does not get.
    pub withheld: Ranks,
    /// In a shaped text automaton: the one reading that is left, or none if there is no such reading.
    pub only: Option<u32>,
}

/// Some of the readings of a token, as [`Vocabulary::ranks`] lists them. The default is none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Ranks(u32);

#[derive(Clone, Copy)]
struct Unit {
    start: u32,
    len: u32,
    /// 0, or the number of the fork's edges.
    edges: u32,
    /// The length in characters, or `u16::MAX` if it must be counted.
    chars: u16,
    kind: Kind,
    flags: u8,
}

impl Unit {
    const TWIN: u8 = 1;
    /// Its text is the plain form of another spelling, which [`Vocabulary::respellings`] has.
    const RESPELLED: u8 = 2;
    /// It has a [`misread_character`].
    const MISREAD: u8 = 4;

    #[inline]
    fn is(self, flag: u8) -> bool {
        self.flags & flag != 0
    }
}

/// Kept apart, or the compiler would make one call of this copy and of the fixed one beside it.
#[inline(never)]
fn append(text: &str, out: &mut String) {
    out.push_str(text);
}

/// A token at which compound words start is replaced in its text by a *fork*: a unit that has the token's text and
/// kind, and a list of edges. A text automaton is so a plain array of numbers, and equal forks share their work.
pub struct Vocabulary {
    units: Vec<Unit>,
    texts: String,
    slots: Slots,
    /// The words of [`Self::list_word`] that have no slot yet; `None` once another word has one.
    listed: Option<Vec<UnitId>>,
    compounds: Interner<UnitId>,
    compound_units: Vec<UnitId>,
    forks: Interner<Edge>,
    fork_units: Vec<UnitId>,
    twins: FxHashMap<(UnitId, Variant), UnitId>,
    ranks: Interner<u32>,
    originals: FxHashMap<UnitId, (UnitId, Variant)>,
    /// Units that have no slot: separators and foreign tokens.
    spelled: FxHashMap<Box<str>, UnitId>,
    spellings: FxHashMap<UnitId, Box<str>>,
    /// By the start of the unit's text, which its forks and twins share.
    respellings: FxHashMap<u32, Box<str>>,
    /// See [`Alphabet::is_unicode`] and [`Alphabet::is_unitex`].
    is_unicode: bool,
    is_unitex: bool,
    /// Whether a text has had a [`Unit::MISREAD`] token.
    has_met_misread: bool,
}

impl Vocabulary {
    pub fn new(alphabet: &Alphabet) -> Self {
        let is_letter = |c| alphabet.is_letter(c);
        let mut vocabulary = Self {
            units: Vec::new(),
            texts: String::new(),
            slots: Slots::new(),
            listed: None,
            compounds: Interner::default(),
            compound_units: Vec::new(),
            forks: Interner::with_empty(),
            fork_units: vec![STOP],
            twins: FxHashMap::default(),
            ranks: Interner::with_empty(),
            originals: FxHashMap::default(),
            spelled: FxHashMap::default(),
            spellings: FxHashMap::default(),
            respellings: FxHashMap::default(),
            is_unicode: alphabet.is_unicode(),
            is_unitex: alphabet.is_unitex(),
            has_met_misread: false,
        };
        for c in '\0'..='\x7f' {
            let text = &*c.encode_utf8(&mut [0; 4]).to_owned();
            match c {
                ' ' | '\t' | '\n' | '\r' => vocabulary.separator(text),
                '\0' | '{' => vocabulary.push(text, Kind::Symbol),
                _ if is_letter(c) => vocabulary.intern(text, Kind::Word),
                '0'..='9' => vocabulary.intern(text, Kind::Digit),
                // It gets its slot from `ascii`, which so learns that a text has it.
                _ if alphabet.is_unitex() && misread_character(text, false).is_some() => {
                    vocabulary.push_token(text, Kind::Symbol)
                }
                _ => vocabulary.intern(text, Kind::Symbol),
            };
        }
        // Where a brace is a letter, these spellings are words.
        let add = if is_letter('{') { Self::push } else { Self::intern };
        add(&mut vocabulary, "{S}", Kind::Sentence);
        add(&mut vocabulary, "{STOP}", Kind::Stop);
        Self { listed: Some(Vec::new()), has_met_misread: false, ..vocabulary }
    }

    pub fn len(&self) -> usize {
        self.units.len()
    }

    /// Roughly the memory that these units cost a worker, with its caches, in bytes.
    pub fn weight(&self) -> usize {
        self.units.len() * 128 + self.texts.len() + self.forks.weight() + self.compounds.weight()
    }

    #[inline]
    pub fn kind(&self, unit: UnitId) -> Kind {
        self.units[unit as usize].kind
    }

    /// Whether `unit` is a word or a compound word, and no fork or twin of one.
    #[inline]
    pub fn is_plain_word(&self, unit: UnitId) -> bool {
        let unit = self.units[unit as usize];
        matches!(unit, Unit { kind: Kind::Word | Kind::Compound, edges: 0, .. }) && !unit.is(Unit::TWIN)
    }

    /// The text that grammars see, in which every separator is one space and every token is [plain](Alphabet::plain).
    #[inline]
    pub fn text(&self, unit: UnitId) -> &str {
        let Unit { start, len, .. } = self.units[unit as usize];
        &self.texts[start as usize..(start + len) as usize]
    }

    /// The text as preprocessing left it, line ends included.
    #[inline]
    pub fn spelling(&self, unit: UnitId) -> &str {
        match unit {
            NEWLINE => "\n",
            _ if unit != SPACE && self.kind(unit).is_separator() => &self.spellings[&unit],
            _ => self.shown(unit),
        }
    }

    /// The text that results show: a token as it is spelled, and one space for a separator.
    #[inline]
    pub fn shown(&self, unit: UnitId) -> &str {
        match self.units[unit as usize] {
            found if found.is(Unit::RESPELLED) => &self.respellings[&found.start],
            _ => self.text(unit),
        }
    }

    /// What results show for some `bytes` of [`Self::text`].
    #[inline]
    pub fn shown_part(&self, unit: UnitId, bytes: Range<usize>) -> &str {
        let shown = self.shown(unit);
        let is_respelled = self.units[unit as usize].is(Unit::RESPELLED);
        let place = |at: usize| match at {
            _ if !is_respelled => at,
            _ if at >= self.text_len(unit) => shown.len(),
            _ => unicode::place_of_plain(shown, at),
        };
        shown.get(place(bytes.start)..place(bytes.end)).unwrap_or("")
    }

    /// The length of [`Self::shown`] in characters.
    #[inline]
    pub fn shown_chars(&self, unit: UnitId) -> usize {
        if self.units[unit as usize].is(Unit::RESPELLED) { self.shown(unit).chars().count() } else { self.chars(unit) }
    }

    /// The first character of `units` that Unicode's conventions would read differently. It costs nothing until the
    /// worker has met one.
    pub fn first_misread(&self, units: &[UnitId]) -> Option<char> {
        if !self.has_met_misread {
            return None;
        }
        let &unit = units.iter().find(|&&unit| self.units[unit as usize].is(Unit::MISREAD))?;
        misread_character(self.text(unit), self.kind(unit) == Kind::Word)
    }

    /// The length of [`Self::text`] in bytes.
    #[inline]
    pub fn text_len(&self, unit: UnitId) -> usize {
        self.units[unit as usize].len as usize
    }

    /// The length of [`Self::text`] in characters.
    #[inline]
    pub fn chars(&self, unit: UnitId) -> usize {
        match self.units[unit as usize].chars {
            u16::MAX => self.text(unit).chars().count(),
            chars => chars.into(),
        }
    }

    /// Appends the [text](Self::text) of `units` to `out`.
    pub fn write_text(&self, units: &[UnitId], out: &mut String) {
        out.extend(units.iter().map(|&unit| self.text(unit)));
    }

    /// Appends what results [show](Self::shown) of `units` to `out`.
    #[inline]
    pub fn write(&self, units: &[UnitId], out: &mut String) {
        for &unit in units {
            let found @ Unit { start, len, .. } = self.units[unit as usize];
            // A fixed 16 bytes are copied without a call.
            match self
                .texts
                .get(start as usize..start as usize + 16)
                .filter(|_| len <= 16 && !found.is(Unit::RESPELLED))
            {
                Some(padded) => {
                    out.push_str(padded);
                    out.truncate(out.len() - 16 + len as usize);
                }
                None => append(self.shown(unit), out),
            }
        }
    }

    /// Appends the [spelling](Self::spelling) of `units` to `out`.
    pub fn spell(&self, units: &[UnitId], out: &mut String) {
        for run in units.split_inclusive(|&unit| (unit != SPACE) & self.kind(unit).is_separator()) {
            if let [plain @ .., last] = run {
                self.write(plain, out);
                out.push_str(self.spelling(*last));
            }
        }
    }

    /// A fork's edges, of which the first is its own token; nothing for another unit.
    #[inline]
    pub fn edges(&self, unit: UnitId) -> &[Edge] {
        self.forks.get(self.units[unit as usize].edges)
    }

    /// The ways to read on from `unit`: its edges, or else itself.
    pub fn ways(&self, unit: UnitId) -> impl Iterator<Item = Edge> {
        let edges = self.edges(unit);
        edges.iter().copied().chain(edges.is_empty().then_some(Edge { len: 1, unit }))
    }

    /// The plain token of a fork or a twin, or the unit itself.
    #[inline]
    pub fn base(&self, unit: UnitId) -> UnitId {
        self.original(self.edges(unit).first().map_or(unit, |edge| edge.unit)).0
    }

    /// The token of a twin, and how they differ; or the unit itself.
    #[inline]
    pub fn original(&self, unit: UnitId) -> (UnitId, Variant) {
        if self.units[unit as usize].is(Unit::TWIN) { self.originals[&unit] } else { (unit, Variant::default()) }
    }

    pub fn ranks(&self, ranks: Ranks) -> &[u32] {
        self.ranks.get(ranks.0)
    }

    pub fn intern_ranks(&mut self, ranks: &[u32]) -> Ranks {
        if ranks.is_empty() { Ranks::default() } else { Ranks(self.ranks.intern(ranks)) }
    }

    pub fn twin(&mut self, unit: UnitId, variant: Variant) -> UnitId {
        if variant == Variant::default() {
            return unit;
        }
        *self.twins.entry((unit, variant)).or_insert_with(|| {
            let twin = self.units.len() as UnitId;
            let token = self.units[unit as usize];
            self.units.push(Unit { flags: token.flags | Unit::TWIN, ..token });
            self.originals.insert(twin, (unit, variant));
            twin
        })
    }

    pub fn fork(&mut self, edges: &[Edge]) -> UnitId {
        let id = self.forks.intern(edges);
        if id as usize == self.fork_units.len() {
            self.fork_units.push(self.units.len() as UnitId);
            let token = self.units[edges[0].unit as usize];
            self.units.push(Unit { edges: id, flags: token.flags & !Unit::TWIN, ..token });
        }
        self.fork_units[id as usize]
    }

    /// A run of spaces, tabs and line ends, kept as it is spelled.
    pub fn separator(&mut self, spelling: &str) -> UnitId {
        if let Some(&unit) = self.spelled.get(spelling) {
            return unit;
        }
        let unit = self.push(" ", if spelling.contains(['\n', '\r']) { Kind::Newline } else { Kind::Space });
        self.spelled.insert(spelling.into(), unit);
        self.spellings.insert(unit, spelling.into());
        unit
    }

    /// Whether [`Self::separator`] was ever given more than one character.
    pub fn has_separator_runs(&self) -> bool {
        self.spellings.len() > " \t\n\r".len()
    }

    /// Starts to fetch the slot of `key`. Rare words miss every cache, and this lets many be waited for at once.
    #[inline]
    pub fn prefetch(&self, key: Key) {
        self.slots.prefetch(key);
    }

    /// Finds a short token. Separators and `{` are never found, because what follows them decides what they are.
    #[inline]
    pub fn find_short(&self, key: Key) -> Option<UnitId> {
        self.slots.probe(key, |_| true).ok()
    }

    /// Finds a token longer than [`SHORT`].
    pub fn find_long(&self, bytes: &[u8]) -> Option<UnitId> {
        self.slots.probe(Key::of(bytes), |unit| self.shown(unit).as_bytes() == bytes).ok()
    }

    /// The unit of an ASCII digit or symbol that a text has.
    #[inline]
    pub fn ascii(&mut self, byte: u8) -> UnitId {
        if self.units[usize::from(byte)].is(Unit::MISREAD) {
            self.has_met_misread = true;
            self.give_slot(byte.into());
        }
        byte.into()
    }

    /// The unit of a word, a tag, or a symbol beyond ASCII. `kind` serves if it is new.
    #[inline]
    pub fn intern(&mut self, text: &str, kind: Kind) -> UnitId {
        if kind == Kind::Word && self.listed.is_some() {
            self.enter_listed();
        }
        let key = Key::of(text.as_bytes());
        match self.slots.probe(key, |unit| text.len() <= SHORT || self.shown(unit) == text) {
            Ok(unit) => unit,
            Err(_) if self.must_not_be_guessed(text, kind) => self.foreign(text, kind),
            Err(free) => {
                let unit = self.push_token(text, kind);
                self.slots.insert(free, key, unit);
                unit
            }
        }
    }

    /// Whether these characters may be only a part of a grapheme cluster where a text has them.
    #[inline]
    fn must_not_be_guessed(&self, text: &str, kind: Kind) -> bool {
        let may_be_unfinished = || kind == Kind::Symbol || text.chars().nth(1).is_none();
        self.is_unicode
            && (text.starts_with(unicode::may_extend) || (may_be_unfinished() && unicode::is_unfinished(text)))
    }

    /// As [`Self::intern`], for the words of a list that has each once. Until another word comes, none needs a slot.
    pub fn list_word(&mut self, text: &str) -> UnitId {
        if self.must_not_be_guessed(text, Kind::Word) {
            return self.foreign(text, Kind::Word);
        }
        let Some(listed) = &mut self.listed else { return self.intern(text, Kind::Word) };
        listed.push(self.units.len() as UnitId);
        self.push_token(text, Kind::Word)
    }

    #[cold]
    fn enter_listed(&mut self) {
        for unit in self.listed.take().unwrap_or_default() {
            self.give_slot(unit);
        }
    }

    fn give_slot(&mut self, unit: UnitId) {
        let key = Key::of(self.shown(unit).as_bytes());
        if let Err(free) = self.slots.probe(key, |found| found == unit) {
            self.slots.insert(free, key, unit);
        }
    }

    /// The unit of a token that the tokenizer may cut otherwise, and so must never guess.
    pub fn foreign(&mut self, text: &str, kind: Kind) -> UnitId {
        self.spelled.get(text).copied().unwrap_or_else(|| {
            let unit = self.push_token(text, kind);
            self.spelled.insert(text.into(), unit);
            unit
        })
    }

    /// The unit of the compound word that `tokens` spell.
    pub fn compound(&mut self, tokens: &[UnitId]) -> UnitId {
        let id = self.compounds.intern(tokens) as usize;
        if id == self.compound_units.len() {
            let mut text = String::new();
            self.write(tokens, &mut text);
            let unit = self.push_compound(&text, tokens);
            self.compound_units.push(unit);
        }
        self.compound_units[id]
    }

    fn push_compound(&mut self, spelling: &str, tokens: &[UnitId]) -> UnitId {
        if !tokens.iter().any(|&token| self.units[token as usize].is(Unit::RESPELLED)) {
            return self.push(spelling, Kind::Compound);
        }
        let mut text = String::new();
        self.write_text(tokens, &mut text);
        self.push_respelled(&text, spelling, Kind::Compound)
    }

    /// Adds a token as it is spelled. One that is taken for a symbol may prove to be a digit.
    fn push_token(&mut self, spelling: &str, kind: Kind) -> UnitId {
        if !matches!(kind, Kind::Word | Kind::Symbol) || (kind == Kind::Word && spelling.is_ascii()) {
            return self.push(spelling, kind);
        }
        if self.is_unicode {
            let text =
                Some(unicode::plain(spelling)).filter(|text| !text.is_empty()).unwrap_or(Cow::Borrowed(spelling));
            let kind =
                if kind == Kind::Symbol && text.parse().is_ok_and(unicode::is_digit) { Kind::Digit } else { kind };
            return if text == spelling {
                self.push(spelling, kind)
            } else {
                self.push_respelled(&text, spelling, kind)
            };
        }
        let unit = self.push(spelling, kind);
        if self.is_unitex && misread_character(spelling, kind == Kind::Word).is_some() {
            self.units[unit as usize].flags |= Unit::MISREAD;
            self.has_met_misread = true;
        }
        unit
    }

    fn push_respelled(&mut self, text: &str, spelling: &str, kind: Kind) -> UnitId {
        self.respellings.insert(self.texts.len() as u32, spelling.into());
        let unit = self.push(text, kind);
        self.units[unit as usize].flags |= Unit::RESPELLED;
        unit
    }

    fn push(&mut self, text: &str, kind: Kind) -> UnitId {
        let chars = u16::try_from(text.chars().count()).unwrap_or(u16::MAX);
        self.units.push(Unit {
            start: self.texts.len() as u32,
            len: text.len() as u32,
            edges: 0,
            chars,
            kind,
            flags: 0,
        });
        self.texts.push_str(text);
        self.units.len() as UnitId - 1
    }
}
