//! Numbers the distinct tokens that a worker has met, so that all later work is done once for each.

use rustc_hash::FxHashMap;

use crate::interner::Interner;

/// A token, a compound word, or a fork. Each ASCII character is its own number.
pub type UnitId = u32;

pub const SPACE: UnitId = b' ' as UnitId;
pub const NEWLINE: UnitId = b'\n' as UnitId;
pub const SENTENCE: UnitId = 128;
pub const STOP: UnitId = 129;
/// The base of a fork in a text automaton, where only the fork's edges can be read.
pub const GAP: UnitId = 130;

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
    Gap,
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
    pub revealed: u64,
}

impl Variant {
    /// The bit of `revealed` for a hidden reading.
    pub fn bit(index: usize) -> u64 {
        1 << index.min(63)
    }
}

#[derive(Clone, Copy)]
struct Unit {
    start: u32,
    len: u32,
    /// 0, or the number of the fork's edges.
    edges: u32,
    /// The length in characters, or `u16::MAX` if it must be counted.
    chars: u16,
    kind: Kind,
    twin: bool,
}

#[derive(Clone, Copy, Default)]
struct Slot {
    /// The first eight bytes, padded with zeros.
    head: u64,
    /// The length for a text that `head` holds whole; else a hash with its top bit set. 0 marks a free slot.
    rest: u32,
    unit: UnitId,
}

/// Tokens are found by open addressing; one of up to eight bytes is compared in its slot, with one memory access.
///
/// A token at which compound words start is replaced in its text by a *fork*: a unit that has the token's text and
/// kind, and a list of edges. A text automaton is so a plain array of numbers, and equal forks share their work.
pub struct Vocabulary {
    units: Vec<Unit>,
    texts: String,
    slots: Vec<Slot>,
    filled: usize,
    forks: Interner<Edge>,
    fork_units: Vec<UnitId>,
    twins: FxHashMap<(UnitId, Variant), UnitId>,
    originals: FxHashMap<UnitId, (UnitId, Variant)>,
    separators: FxHashMap<Box<str>, UnitId>,
    spellings: FxHashMap<UnitId, Box<str>>,
}

#[inline]
fn mix(value: u64) -> u64 {
    let product = u128::from(value) * 0x9e37_79b9_7f4a_7c15;
    product as u64 ^ (product >> 64) as u64
}

#[inline]
fn key(bytes: &[u8]) -> (u64, u32) {
    match (bytes.first_chunk(), bytes.last_chunk()) {
        (Some(&head), Some(&tail)) if bytes.len() > 8 => {
            let mut hash = mix(u64::from_le_bytes(tail) ^ bytes.len() as u64);
            for middle in bytes[8..bytes.len() - 1].chunks_exact(8) {
                hash = mix(hash ^ u64::from_le_bytes(middle.try_into().unwrap_or_default()));
            }
            (u64::from_le_bytes(head), hash as u32 | 1 << 31)
        }
        _ => (bytes.iter().rev().fold(0, |head, &byte| head << 8 | u64::from(byte)), bytes.len() as u32),
    }
}

impl Vocabulary {
    /// `is_letter` tells which ASCII characters are words.
    pub fn new(is_letter: impl Fn(char) -> bool) -> Self {
        let mut vocabulary = Self {
            units: Vec::new(),
            texts: String::new(),
            slots: vec![Slot::default(); 1 << 10],
            filled: 0,
            forks: Interner::with_empty(),
            fork_units: vec![GAP],
            twins: FxHashMap::default(),
            originals: FxHashMap::default(),
            separators: FxHashMap::default(),
            spellings: FxHashMap::default(),
        };
        for c in '\0'..='\x7f' {
            let text = &*c.encode_utf8(&mut [0; 4]).to_owned();
            match c {
                ' ' | '\t' | '\n' | '\r' => vocabulary.separator(text),
                _ if is_letter(c) => vocabulary.intern(text, Kind::Word),
                '0'..='9' => vocabulary.intern(text, Kind::Digit),
                _ => vocabulary.intern(text, Kind::Symbol),
            };
        }
        vocabulary.intern("{S}", Kind::Sentence);
        vocabulary.intern("{STOP}", Kind::Stop);
        vocabulary.push("", Kind::Gap);
        vocabulary
    }

    pub fn len(&self) -> usize {
        self.units.len()
    }

    /// Roughly the memory that these units cost a worker, with its caches, in bytes.
    pub fn weight(&self) -> usize {
        self.units.len() * 128 + self.texts.len() + self.forks.weight()
    }

    #[inline]
    pub fn kind(&self, unit: UnitId) -> Kind {
        self.units[unit as usize].kind
    }

    /// The text that grammars see, in which every separator is one space.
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
            _ => self.text(unit),
        }
    }

    /// The length of [`Self::text`] in characters.
    #[inline]
    pub fn chars(&self, unit: UnitId) -> usize {
        match self.units[unit as usize].chars {
            u16::MAX => self.text(unit).chars().count(),
            chars => chars.into(),
        }
    }

    /// Appends the text of `units` to `out`.
    #[inline]
    pub fn write(&self, units: &[UnitId], out: &mut String) {
        for &unit in units {
            match unit {
                SPACE => out.push(' '),
                _ => out.push_str(self.text(unit)),
            }
        }
    }

    /// A fork's edges, of which the first is its own token; nothing for another unit.
    #[inline]
    pub fn edges(&self, unit: UnitId) -> &[Edge] {
        self.forks.get(self.units[unit as usize].edges)
    }

    /// The plain token of a fork or a twin, or the unit itself.
    #[inline]
    pub fn base(&self, unit: UnitId) -> UnitId {
        self.original(self.edges(unit).first().map_or(unit, |edge| edge.unit)).0
    }

    /// The token of a twin, and how they differ; or the unit itself.
    #[inline]
    pub fn original(&self, unit: UnitId) -> (UnitId, Variant) {
        if self.units[unit as usize].twin { self.originals[&unit] } else { (unit, Variant::default()) }
    }

    pub fn twin(&mut self, unit: UnitId, variant: Variant) -> UnitId {
        if variant == Variant::default() {
            return unit;
        }
        *self.twins.entry((unit, variant)).or_insert_with(|| {
            let twin = self.units.len() as UnitId;
            self.units.push(Unit { twin: true, ..self.units[unit as usize] });
            self.originals.insert(twin, (unit, variant));
            twin
        })
    }

    pub fn fork(&mut self, edges: &[Edge]) -> UnitId {
        let id = self.forks.intern(edges);
        if id as usize == self.fork_units.len() {
            self.fork_units.push(self.units.len() as UnitId);
            self.units.push(Unit { edges: id, twin: false, ..self.units[edges[0].unit as usize] });
        }
        self.fork_units[id as usize]
    }

    /// A run of spaces, tabs and line ends, kept as it is spelled.
    pub fn separator(&mut self, spelling: &str) -> UnitId {
        if let Some(&unit) = self.separators.get(spelling) {
            return unit;
        }
        let unit = self.push(" ", if spelling.contains(['\n', '\r']) { Kind::Newline } else { Kind::Space });
        self.separators.insert(spelling.into(), unit);
        self.spellings.insert(unit, spelling.into());
        unit
    }

    /// Finds a text of `len` bytes, 1 to 8, which are the low bytes of `head`.
    #[inline]
    pub fn find_short(&self, head: u64, len: usize) -> Option<UnitId> {
        self.probe(head, len as u32, |_| true).ok()
    }

    /// The unit of a text that is not empty and is no separator. `kind` serves if it is new.
    #[inline]
    pub fn intern(&mut self, text: &str, kind: Kind) -> UnitId {
        let (head, rest) = key(text.as_bytes());
        match self.probe(head, rest, |unit| text.len() <= 8 || self.text(unit) == text) {
            Ok(unit) => unit,
            Err(free) => self.insert(free, head, rest, text, kind),
        }
    }

    #[inline]
    fn probe(&self, head: u64, rest: u32, is_it: impl Fn(UnitId) -> bool) -> Result<UnitId, usize> {
        let mask = self.slots.len() - 1;
        let mut index = mix(head ^ u64::from(rest) << 32) as usize;
        loop {
            let slot = &self.slots[index & mask];
            if slot.head == head && slot.rest == rest && is_it(slot.unit) {
                return Ok(slot.unit);
            }
            if slot.rest == 0 {
                return Err(index & mask);
            }
            index += 1;
        }
    }

    #[cold]
    fn insert(&mut self, free: usize, head: u64, rest: u32, text: &str, kind: Kind) -> UnitId {
        let unit = self.push(text, kind);
        self.slots[free] = Slot { head, rest, unit };
        self.filled += 1;
        if self.filled * 2 > self.slots.len() {
            // Units met first are mostly the frequent ones; they go in first, and so keep their home slots.
            let mut old: Vec<Slot> = self.slots.iter().copied().filter(|slot| slot.rest != 0).collect();
            old.sort_unstable_by_key(|slot| slot.unit);
            self.slots = vec![Slot::default(); self.slots.len() * if self.filled < 1 << 15 { 4 } else { 2 }];
            for slot in old {
                if let Err(free) = self.probe(slot.head, slot.rest, |_| false) {
                    self.slots[free] = slot;
                }
            }
        }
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
            twin: false,
        });
        self.texts.push_str(text);
        self.units.len() as UnitId - 1
    }
}
