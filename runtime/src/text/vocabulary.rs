//! Numbers the distinct tokens that a worker has met, so that all later work is done once for each.

use std::borrow::Cow;
use std::ops::Range;

use bincode::{Decode, Encode};
use grammarc_formats::alphabet::Alphabet;
use grammarc_formats::unicode;
use rustc_hash::FxHashMap;

use super::advice::misread_character;
use super::slots::{Key, SHORT, Slots};
use crate::util::id::define_id;
use crate::util::interner::Interner;

define_id! {
    /// A token type: a distinct token or compound word, a variant of one, or a lattice node. The id of an ASCII character
    /// is its code.
    pub struct TokenTypeId;
}

impl TokenTypeId {
    #[inline]
    pub const fn of_ascii(byte: u8) -> Self {
        Self(byte as u32)
    }

    /// The ids whose indexes are in `range`.
    pub fn range(range: Range<usize>) -> impl Iterator<Item = Self> + Clone {
        range.map(Self::new)
    }
}

pub const SPACE: TokenTypeId = TokenTypeId::of_ascii(b' ');
pub const NEWLINE: TokenTypeId = TokenTypeId::of_ascii(b'\n');
pub const SENTENCE: TokenTypeId = TokenTypeId(128);
pub const STOP: TokenTypeId = TokenTypeId(129);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Encode, Decode)]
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
    /// Several tokens. It is only met on the edges of a lattice node.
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
    pub token_type: TokenTypeId,
}

/// How a *variant* differs from its token.
///
/// What a token means may depend on its document. Such a token is replaced by a variant: a token type with the same
/// text, and these adjustments. Every cache so stays a function of the token type alone, and serves all documents.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Adjustment {
    /// The word has no reading, and yet is not unknown.
    pub excused: bool,
    /// In morphological mode, an entry that a dictionary graph exported may start here.
    pub opens_export: bool,
    /// The readings, if they are not those of the token.
    pub readings: Option<ReadingListId>,
    /// In a pruned text automaton: the rank of the one reading that is left. Past the last reading, none is left.
    pub only: Option<u32>,
}

define_id! {
    /// A reading that the lexicon has looked up.
    pub struct ReadingId;
}

define_id! {
    /// See [`Vocabulary::reading_list`].
    pub struct ReadingListId;
}

/// How far a [`Vocabulary`] had grown at some time.
#[derive(Clone, Copy, Debug)]
pub struct Checkpoint {
    pub types: usize,
    texts: usize,
    compounds: usize,
    lattice_nodes: usize,
    reading_lists: usize,
}

#[derive(Clone, Copy)]
struct TokenType {
    start: u32,
    len: u32,
    /// 0, or the number of the lattice node's edges.
    edges: u32,
    /// The length in characters, or `u16::MAX` if it must be counted.
    chars: u16,
    kind: Kind,
    flags: u8,
}

impl TokenType {
    const VARIANT: u8 = 1;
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

/// A token at which compound words start is replaced in its text by a *lattice node*: a token type that has the token's
/// text and kind, and a list of edges. A text automaton is so a plain array of numbers, and equal lattice nodes share
/// their work.
pub struct Vocabulary {
    types: Vec<TokenType>,
    texts: String,
    slots: Slots,
    /// The words of [`Self::list_word`] that have no slot yet; `None` once another word has one.
    listed: Option<Vec<TokenTypeId>>,
    compounds: Interner<TokenTypeId>,
    compound_types: Vec<TokenTypeId>,
    lattice_nodes: Interner<Edge>,
    node_types: Vec<TokenTypeId>,
    variants: FxHashMap<(TokenTypeId, Adjustment), TokenTypeId>,
    reading_lists: Interner<ReadingId>,
    originals: FxHashMap<TokenTypeId, (TokenTypeId, Adjustment)>,
    /// Token types that have no slot: separators, and those of [`Self::intern_without_slot`].
    spelled: FxHashMap<Box<str>, TokenTypeId>,
    spellings: FxHashMap<TokenTypeId, Box<str>>,
    /// By the start of the token type's text, which its lattice nodes and variants share.
    respellings: FxHashMap<u32, Box<str>>,
    /// See [`Alphabet::is_unicode`] and [`Alphabet::is_unitex`].
    is_unicode: bool,
    is_unitex: bool,
    /// Whether a text has had a [`TokenType::MISREAD`] token.
    has_met_misread: bool,
}

impl Vocabulary {
    pub fn new(alphabet: &Alphabet) -> Self {
        let is_letter = |c| alphabet.is_letter(c);
        let mut vocabulary = Self {
            types: Vec::new(),
            texts: String::new(),
            slots: Slots::new(),
            listed: None,
            compounds: Interner::default(),
            compound_types: Vec::new(),
            lattice_nodes: Interner::with_empty(),
            node_types: vec![STOP],
            variants: FxHashMap::default(),
            reading_lists: Interner::with_empty(),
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
        self.types.len()
    }

    /// Roughly the memory in use, in bytes.
    pub fn memory_usage(&self) -> usize {
        // A record, a slot in a table that is a quarter full, and the copy of that slot from which the table is rebuilt.
        const PER_TYPE: usize = 16 + 4 * 16 + 16;
        const PER_VARIANT: usize = 96;
        let lists =
            self.lattice_nodes.memory_usage() + self.compounds.memory_usage() + self.reading_lists.memory_usage();
        self.types.len() * PER_TYPE + self.variants.len() * PER_VARIANT + self.texts.len() + lists
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            types: self.types.len(),
            texts: self.texts.len(),
            compounds: self.compounds.len(),
            lattice_nodes: self.lattice_nodes.len(),
            reading_lists: self.reading_lists.len(),
        }
    }

    /// Forgets the token types that came after `checkpoint`. A type refers only to earlier ones, so those that are left
    /// stay whole.
    pub fn roll_back(&mut self, checkpoint: Checkpoint) {
        let is_kept = |token_type: TokenTypeId| token_type.index() < checkpoint.types;
        self.types.truncate(checkpoint.types);
        self.texts.truncate(checkpoint.texts);
        self.slots.retain(is_kept);
        if let Some(listed) = &mut self.listed {
            listed.retain(|&word| is_kept(word));
        }
        self.compounds.truncate(checkpoint.compounds);
        self.compound_types.truncate(checkpoint.compounds);
        self.lattice_nodes.truncate(checkpoint.lattice_nodes);
        self.node_types.truncate(checkpoint.lattice_nodes);
        self.reading_lists.truncate(checkpoint.reading_lists);
        self.variants.retain(|_, &mut variant| is_kept(variant));
        self.originals.retain(|&variant, _| is_kept(variant));
        self.spelled.retain(|_, &mut token_type| is_kept(token_type));
        self.spellings.retain(|&separator, _| is_kept(separator));
        self.respellings.retain(|&start, _| (start as usize) < checkpoint.texts);
    }

    #[inline]
    pub fn kind(&self, token_type: TokenTypeId) -> Kind {
        self.types[token_type].kind
    }

    /// Whether `token_type` is a word or a compound word, and no lattice node or variant of one.
    #[inline]
    pub fn is_plain_word(&self, token_type: TokenTypeId) -> bool {
        let token_type = self.types[token_type];
        matches!(token_type, TokenType { kind: Kind::Word | Kind::Compound, edges: 0, .. })
            && !token_type.is(TokenType::VARIANT)
    }

    /// The text that grammars see, in which every separator is one space and every token is [plain](Alphabet::plain).
    #[inline]
    pub fn text(&self, token_type: TokenTypeId) -> &str {
        let TokenType { start, len, .. } = self.types[token_type];
        &self.texts[start as usize..(start + len) as usize]
    }

    /// The text as preprocessing left it, line ends included.
    #[inline]
    pub fn spelling(&self, token_type: TokenTypeId) -> &str {
        match token_type {
            NEWLINE => "\n",
            _ if token_type != SPACE && self.kind(token_type).is_separator() => &self.spellings[&token_type],
            _ => self.shown(token_type),
        }
    }

    /// The text that results show: a token as it is spelled, and one space for a separator.
    #[inline]
    pub fn shown(&self, token_type: TokenTypeId) -> &str {
        match self.types[token_type] {
            found if found.is(TokenType::RESPELLED) => &self.respellings[&found.start],
            _ => self.text(token_type),
        }
    }

    /// What results show for some `bytes` of [`Self::text`].
    #[inline]
    pub fn shown_part(&self, token_type: TokenTypeId, bytes: Range<usize>) -> &str {
        let shown = self.shown(token_type);
        let is_respelled = self.types[token_type].is(TokenType::RESPELLED);
        let place = |at: usize| match at {
            _ if !is_respelled => at,
            _ if at >= self.text_len(token_type) => shown.len(),
            _ => unicode::place_of_plain(shown, at),
        };
        shown.get(place(bytes.start)..place(bytes.end)).unwrap_or("")
    }

    /// The length of [`Self::shown`] in characters.
    #[inline]
    pub fn shown_chars(&self, token_type: TokenTypeId) -> usize {
        if self.types[token_type].is(TokenType::RESPELLED) {
            self.shown(token_type).chars().count()
        } else {
            self.chars(token_type)
        }
    }

    /// The first character of `types` that Unicode's conventions would read differently. It costs nothing until the
    /// worker has met one.
    pub fn first_misread(&self, types: &[TokenTypeId]) -> Option<char> {
        if !self.has_met_misread {
            return None;
        }
        let &token_type = types.iter().find(|&&token_type| self.types[token_type].is(TokenType::MISREAD))?;
        misread_character(self.text(token_type), self.kind(token_type) == Kind::Word)
    }

    /// The length of [`Self::text`] in bytes.
    #[inline]
    pub fn text_len(&self, token_type: TokenTypeId) -> usize {
        self.types[token_type].len as usize
    }

    /// The length of [`Self::text`] in characters.
    #[inline]
    pub fn chars(&self, token_type: TokenTypeId) -> usize {
        match self.types[token_type].chars {
            u16::MAX => self.text(token_type).chars().count(),
            chars => chars.into(),
        }
    }

    /// Appends the [text](Self::text) of `types` to `out`.
    pub fn write_text(&self, types: &[TokenTypeId], out: &mut String) {
        out.extend(types.iter().map(|&token_type| self.text(token_type)));
    }

    /// Appends what results [show](Self::shown) of `types` to `out`.
    #[inline]
    pub fn write(&self, types: &[TokenTypeId], out: &mut String) {
        for &token_type in types {
            let found @ TokenType { start, len, .. } = self.types[token_type];
            // A fixed 16 bytes are copied without a call.
            match self
                .texts
                .get(start as usize..start as usize + 16)
                .filter(|_| len <= 16 && !found.is(TokenType::RESPELLED))
            {
                Some(padded) => {
                    out.push_str(padded);
                    out.truncate(out.len() - 16 + len as usize);
                }
                None => append(self.shown(token_type), out),
            }
        }
    }

    /// Appends the [spelling](Self::spelling) of `types` to `out`.
    pub fn spell(&self, types: &[TokenTypeId], out: &mut String) {
        for run in types.split_inclusive(|&token_type| (token_type != SPACE) & self.kind(token_type).is_separator()) {
            if let [plain @ .., last] = run {
                self.write(plain, out);
                out.push_str(self.spelling(*last));
            }
        }
    }

    /// The same as bytes, which is faster, since no copy must end between two characters.
    pub fn spell_bytes(&self, types: &[TokenTypeId], out: &mut Vec<u8>) {
        for &token_type in types {
            let found @ TokenType { start, len, .. } = self.types[token_type];
            let is_spelled_as_text =
                !found.is(TokenType::RESPELLED) & ((token_type == SPACE) | !self.kind(token_type).is_separator());
            // A fixed 16 bytes are copied without a call.
            match self.texts.as_bytes()[start as usize..].first_chunk::<16>() {
                Some(padded) if len <= 16 && is_spelled_as_text => {
                    let end = out.len() + len as usize;
                    out.extend_from_slice(padded);
                    out.truncate(end);
                }
                _ => out.extend_from_slice(self.spelling(token_type).as_bytes()),
            }
        }
    }

    /// A lattice node's edges, of which the first is its own token; nothing for another token type.
    #[inline]
    pub fn edges(&self, token_type: TokenTypeId) -> &[Edge] {
        self.lattice_nodes.get(self.types[token_type].edges)
    }

    /// The edges that leave `token_type`: those of a lattice node, or else the one that reads it.
    pub fn ways(&self, token_type: TokenTypeId) -> impl Iterator<Item = Edge> {
        let edges = self.edges(token_type);
        edges.iter().copied().chain(edges.is_empty().then_some(Edge { len: 1, token_type }))
    }

    /// The plain token of a lattice node or a variant, or the token type itself.
    #[inline]
    pub fn base(&self, token_type: TokenTypeId) -> TokenTypeId {
        self.original(self.edges(token_type).first().map_or(token_type, |edge| edge.token_type)).0
    }

    /// The token of a variant, and how they differ; or the token type itself.
    #[inline]
    pub fn original(&self, token_type: TokenTypeId) -> (TokenTypeId, Adjustment) {
        if self.types[token_type].is(TokenType::VARIANT) {
            self.originals[&token_type]
        } else {
            (token_type, Adjustment::default())
        }
    }

    pub fn reading_list(&self, list: ReadingListId) -> &[ReadingId] {
        self.reading_lists.get(list.0)
    }

    pub fn intern_reading_list(&mut self, readings: &[ReadingId]) -> ReadingListId {
        ReadingListId(self.reading_lists.intern(readings))
    }

    /// The variant of a plain token; the token itself if nothing is adjusted.
    pub fn variant(&mut self, token: TokenTypeId, adjustment: Adjustment) -> TokenTypeId {
        debug_assert_eq!(self.base(token), token);
        if adjustment == Adjustment::default() {
            return token;
        }
        *self.variants.entry((token, adjustment)).or_insert_with(|| {
            let variant = TokenTypeId::new(self.types.len());
            let original = self.types[token];
            self.types.push(TokenType { flags: original.flags | TokenType::VARIANT, ..original });
            self.originals.insert(variant, (token, adjustment));
            variant
        })
    }

    /// The lattice node with these edges. It has the text and the kind of the first.
    pub fn lattice_node(&mut self, edges: &[Edge]) -> TokenTypeId {
        let id = self.lattice_nodes.intern(edges);
        if id as usize == self.node_types.len() {
            self.node_types.push(TokenTypeId::new(self.types.len()));
            let token = self.types[edges[0].token_type];
            self.types.push(TokenType { edges: id, flags: token.flags & !TokenType::VARIANT, ..token });
        }
        self.node_types[id as usize]
    }

    /// A run of spaces, tabs and line ends, kept as it is spelled.
    pub fn separator(&mut self, spelling: &str) -> TokenTypeId {
        if let Some(&token_type) = self.spelled.get(spelling) {
            return token_type;
        }
        let token_type = self.push(" ", if spelling.contains(['\n', '\r']) { Kind::Newline } else { Kind::Space });
        self.spelled.insert(spelling.into(), token_type);
        self.spellings.insert(token_type, spelling.into());
        token_type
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
    pub fn find_short(&self, key: Key) -> Option<TokenTypeId> {
        self.slots.probe(key, |_| true).ok()
    }

    /// Finds a token of any length, with the same exceptions.
    pub fn find(&self, text: &str) -> Option<TokenTypeId> {
        let bytes = text.as_bytes();
        if bytes.len() <= SHORT { self.find_short(Key::of(bytes)) } else { self.find_long(bytes) }
    }

    /// Finds a token longer than [`SHORT`].
    pub fn find_long(&self, bytes: &[u8]) -> Option<TokenTypeId> {
        self.slots.probe(Key::of(bytes), |token_type| self.shown(token_type).as_bytes() == bytes).ok()
    }

    /// The token type of an ASCII digit or symbol that a text has.
    #[inline]
    pub fn ascii(&mut self, byte: u8) -> TokenTypeId {
        if self.types[usize::from(byte)].is(TokenType::MISREAD) {
            self.has_met_misread = true;
            self.give_slot(TokenTypeId::of_ascii(byte));
        }
        TokenTypeId::of_ascii(byte)
    }

    /// The token type of a word, a tag, or a symbol beyond ASCII. `kind` serves if it is new.
    #[inline]
    pub fn intern(&mut self, text: &str, kind: Kind) -> TokenTypeId {
        if kind == Kind::Word && self.listed.is_some() {
            self.enter_listed();
        }
        let key = Key::of(text.as_bytes());
        match self.slots.probe(key, |token_type| text.len() <= SHORT || self.shown(token_type) == text) {
            Ok(token_type) => token_type,
            Err(_) if self.must_not_be_guessed(text, kind) => self.intern_without_slot(text, kind),
            Err(free) => {
                let token_type = self.push_token(text, kind);
                self.slots.insert(free, key, token_type);
                token_type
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

    /// The type of a token that was once cut from a text, from its [spelling](Self::spelling) and its kind.
    pub fn restore(&mut self, spelling: &str, kind: Kind) -> TokenTypeId {
        match (kind, spelling.as_bytes()) {
            (_, &[byte]) => TokenTypeId::of_ascii(byte),
            (Kind::Space | Kind::Newline, _) => self.separator(spelling),
            (Kind::Sentence, _) => SENTENCE,
            (Kind::Stop, _) => STOP,
            (Kind::Digit, _) => self.intern(spelling, Kind::Symbol),
            _ => self.intern(spelling, kind),
        }
    }

    /// As [`Self::intern`], for the words of a list that has each once. Until another word comes, none needs a slot.
    pub fn list_word(&mut self, text: &str) -> TokenTypeId {
        if self.must_not_be_guessed(text, Kind::Word) {
            return self.intern_without_slot(text, Kind::Word);
        }
        let Some(listed) = &mut self.listed else { return self.intern(text, Kind::Word) };
        listed.push(TokenTypeId::new(self.types.len()));
        self.push_token(text, Kind::Word)
    }

    #[cold]
    fn enter_listed(&mut self) {
        for token_type in self.listed.take().unwrap_or_default() {
            self.give_slot(token_type);
        }
    }

    fn give_slot(&mut self, token_type: TokenTypeId) {
        let key = Key::of(self.shown(token_type).as_bytes());
        if let Err(free) = self.slots.probe(key, |found| found == token_type) {
            self.slots.insert(free, key, token_type);
        }
    }

    /// The token type of a token that the tokenizer may cut otherwise, and so must never guess.
    pub fn intern_without_slot(&mut self, text: &str, kind: Kind) -> TokenTypeId {
        self.spelled.get(text).copied().unwrap_or_else(|| {
            let token_type = self.push_token(text, kind);
            self.spelled.insert(text.into(), token_type);
            token_type
        })
    }

    /// The token type of the compound word that `tokens` spell.
    pub fn compound(&mut self, tokens: &[TokenTypeId]) -> TokenTypeId {
        let id = self.compounds.intern(tokens) as usize;
        if id == self.compound_types.len() {
            let mut text = String::new();
            self.write(tokens, &mut text);
            let token_type = self.push_compound(&text, tokens);
            self.compound_types.push(token_type);
        }
        self.compound_types[id]
    }

    /// The tokens of a plain compound word; `None` for any other token type.
    pub fn tokens_of_compound(&self, token_type: TokenTypeId) -> Option<&[TokenTypeId]> {
        if self.kind(token_type) != Kind::Compound {
            return None;
        }
        let id = self.compound_types.binary_search(&token_type).ok()?;
        Some(self.compounds.get(id as u32))
    }

    fn push_compound(&mut self, spelling: &str, tokens: &[TokenTypeId]) -> TokenTypeId {
        if !tokens.iter().any(|&token| self.types[token].is(TokenType::RESPELLED)) {
            return self.push(spelling, Kind::Compound);
        }
        let mut text = String::new();
        self.write_text(tokens, &mut text);
        self.push_respelled(&text, spelling, Kind::Compound)
    }

    /// Adds a token as it is spelled. One that is taken for a symbol may prove to be a digit.
    fn push_token(&mut self, spelling: &str, kind: Kind) -> TokenTypeId {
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
        let token_type = self.push(spelling, kind);
        if self.is_unitex && misread_character(spelling, kind == Kind::Word).is_some() {
            self.types[token_type].flags |= TokenType::MISREAD;
            self.has_met_misread = true;
        }
        token_type
    }

    fn push_respelled(&mut self, text: &str, spelling: &str, kind: Kind) -> TokenTypeId {
        self.respellings.insert(self.texts.len() as u32, spelling.into());
        let token_type = self.push(text, kind);
        self.types[token_type].flags |= TokenType::RESPELLED;
        token_type
    }

    fn push(&mut self, text: &str, kind: Kind) -> TokenTypeId {
        let chars = u16::try_from(text.chars().count()).unwrap_or(u16::MAX);
        self.types.push(TokenType {
            start: self.texts.len() as u32,
            len: text.len() as u32,
            edges: 0,
            chars,
            kind,
            flags: 0,
        });
        self.texts.push_str(text);
        TokenTypeId::new(self.types.len() - 1)
    }
}
