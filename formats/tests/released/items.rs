//! Every public item of version 0.1.0, as it was declared there. The test is that this file compiles: do not edit it.
//!
//! One thing differs: `Op` has gained variants, so a `match` on it needs a last arm.

mod accents {
    use grammarc_formats::accents::*;
    use std::borrow::Cow;
    use std::ops::Range;

    function!(compositions(text: &str) -> impl Iterator<Item = (Range<usize>, String)>);
    function!(compose(text: &str) -> Cow<'_, str>);
}

mod alphabet {
    use bincode::Decode;
    use bincode::Encode;
    use grammarc_formats::alphabet::*;
    use std::fmt::Debug;

    implements!(Letters: Clone, Debug, Default, PartialEq, Eq, Encode, Decode<()>);
    fields!(Letters { pairs: Vec<(char, char)>, caseless: Vec<(char, char)> });
    implements!(Alphabet: Clone, Debug);
    function!(Alphabet::new(letters: Option<&Letters>, char_by_char: bool) -> Alphabet);
    function!(Alphabet::char_by_char(this: &Alphabet) -> bool);
    function!(Alphabet::is_letter(this: &Alphabet, c: char) -> bool);
    function!(Alphabet::is_upper(this: &Alphabet, c: char) -> bool);
    function!(Alphabet::is_lower(this: &Alphabet, c: char) -> bool);
    function!(Alphabet::fold(this: &Alphabet, c: char) -> char);
    function!(Alphabet::char_matches(this: &Alphabet, pattern: char, text: char) -> bool);
    function!(Alphabet::matches(this: &Alphabet, pattern: &str, text: &str) -> bool);
    function!(['t] Alphabet::tokens(this: &Alphabet, text: &'t str) -> impl Iterator<Item = &'t str>);
}

mod boxes {
    use grammarc_formats::Error;
    use grammarc_formats::alphabet::Alphabet;
    use grammarc_formats::boxes::*;
    use grammarc_formats::network::Network;
    use grammarc_formats::network::NetworkData;
    use grammarc_formats::network::StateId;

    implements!(BoxesData:);
    fields!(BoxesData { network: NetworkData, numbers: Vec<Option<u32>> });
    function!(BoxesData::to_bytes(this: &BoxesData, alphabet: &Alphabet) -> Vec<u8>);
    implements!(Boxes<'static>: Clone);
    fields!(['a] Boxes<'a> { network: Network<'a> }, ..);
    function!(['a] Boxes::new(section: &'a [u8]) -> Result<Boxes<'a>, Error>);
    function!(['a] Boxes::unnumbered(network: Network<'a>) -> Boxes<'a>);
    function!(['a] Boxes::number(this: &Boxes<'a>, state: StateId) -> Option<u32>);
}

mod clauses {
    use bincode::Decode;
    use bincode::Encode;
    use grammarc_formats::Error;
    use grammarc_formats::clauses::*;
    use grammarc_formats::network::LabelId;
    use std::fmt::Debug;
    use std::hash::Hash;

    const _: PredicateId = 0_u32;
    const _: ClauseId = 0_u32;
    const _: ClassId = 0_u32;
    const _: PredicateId = START;
    const _: usize = MAX_CLASSES;
    const _: u32 = MAX_DISTANCE;
    implements!(Clauses: Clone, Debug, Default, PartialEq, Eq, Encode, Decode<()>);
    fields!(Clauses { predicates: Vec<Predicate>, clauses: Vec<Clause> });
    implements!(Predicate: Clone, Debug, Default, PartialEq, Eq, Encode, Decode<()>);
    fields!(Predicate { name: String, arity: u32, clauses: Vec<ClauseId>, uses: Vec<(ClauseId, u32)> });
    implements!(Clause: Clone, Debug, PartialEq, Eq, Encode, Decode<()>);
    fields!(Clause {
        line: u32, head: Call, body: Vec<Call>, variables: Vec<Variable>, terminals: Vec<Terminal>,
        classes: Vec<Room>, orders: Vec<Order>,
    });
    implements!(Call: Clone, Debug, PartialEq, Eq, Encode, Decode<()>);
    fields!(Call { predicate: PredicateId, arguments: Vec<Argument> });
    implements!(Argument: Clone, Debug, PartialEq, Eq, Encode, Decode<()>);
    fields!(Argument { symbols: Vec<Symbol>, span: Span });
    implements!(Symbol: Clone, Copy, Debug, PartialEq, Eq, Hash, Encode, Decode<()>);
    variants!(Symbol { Variable(u32), Terminal(u32) });
    implements!(Variable: Clone, Debug, PartialEq, Eq, Encode, Decode<()>);
    fields!(Variable { name: String, span: Span });
    implements!(Terminal: Clone, Debug, PartialEq, Eq, Encode, Decode<()>);
    fields!(Terminal { text: String, label: LabelId, start: Boundary });
    implements!(Span: Clone, Copy, Debug, PartialEq, Eq, Hash, Encode, Decode<()>);
    fields!(Span { start: Boundary, end: Boundary });
    implements!(Boundary: Clone, Copy, Debug, PartialEq, Eq, Hash, Encode, Decode<()>);
    fields!(Boundary { class: ClassId, offset: u32 });
    implements!(Room: Clone, Copy, Debug, Default, PartialEq, Eq, Encode, Decode<()>);
    fields!(Room { before: u32, after: u32 });
    implements!(Order: Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Encode, Decode<()>);
    fields!(Order { first: ClassId, second: ClassId, gap: i32 });
    function!(Clauses::new(predicates: impl IntoIterator<Item = (String, u32)>, clauses: Vec<Clause>) -> Clauses);
    function!(Clauses::to_bytes(this: &Clauses) -> Vec<u8>);
    function!(Clauses::from_bytes(section: &[u8], labels: usize) -> Result<Clauses, Error>);
    function!(['s] Clause::calls(this: &'s Clause) -> impl Iterator<Item = &'s Call>);
}

mod container {
    use bincode::Decode;
    use bincode::Encode;
    use bytemuck::Pod;
    use bytemuck::Zeroable;
    use grammarc_formats::Error;
    use grammarc_formats::container::*;
    use std::fmt::Debug;
    use std::io;
    use std::io::Seek;
    use std::io::Write;
    use std::path::Path;

    implements!(FileKind: Clone, Copy, Debug, PartialEq, Eq);
    variants!(FileKind { Image, Index });
    function!(FileKind::magic(this: FileKind) -> [u8; 8]);
    implements!(SectionKind: Clone, Copy, Debug, PartialEq, Eq);
    variants!(SectionKind { Metadata, Network, Lexicon, Segment, Clauses, Boxes });
    const _: () = assert!(
        SectionKind::Metadata as u8 == 1
            && SectionKind::Network as u8 == 2
            && SectionKind::Lexicon as u8 == 3
            && SectionKind::Segment as u8 == 4
            && SectionKind::Clauses as u8 == 5
            && SectionKind::Boxes as u8 == 6
    );
    const _: [SectionKind; 6] = SectionKind::ALL;
    implements!(SectionId: Clone, Copy, Debug, PartialEq, Eq, Encode, Decode<()>);
    fields!(SectionId { 0: u32 });
    implements!(SectionEntry: Clone, Copy, Debug, Pod, Zeroable);
    fields!(SectionEntry { kind: u64, offset: u64, len: u64, checksum: u64 });
    implements!(Container:);
    function!(Container::open(path: &Path, kind: FileKind) -> Result<Container, Error>);
    function!(Container::from_bytes(bytes: &[u8], kind: FileKind) -> Result<Container, Error>);
    function!(['s] Container::bytes(this: &'s Container) -> &'s [u8]);
    function!(Container::version(this: &Container) -> u32);
    function!(['s] Container::table(this: &'s Container) -> &'s [SectionEntry]);
    function!(['s] Container::section(
        this: &'s Container, id: SectionId, kind: SectionKind,
    ) -> Result<&'s [u8], Error>);
    function!([T: Decode<()>] Container::metadata(this: &Container) -> Result<T, Error>);
    implements!(Writer<Vec<u8>>:);
    function!([W: Write + Seek] Writer::new(out: W, kind: FileKind) -> io::Result<Writer<W>>);
    function!([W: Write + Seek] Writer::add(
        this: &mut Writer<W>, kind: SectionKind, content: &[u8],
    ) -> io::Result<SectionId>);
    function!([W: Write + Seek] Writer::finish(this: Writer<W>, metadata: &impl Encode) -> io::Result<W>);
}

mod dela {
    use grammarc_formats::dela::*;
    use std::borrow::Cow;
    use std::fmt::Debug;
    use std::hash::Hash;

    implements!(Entry<'static>: Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord);
    fields!(['a] Entry<'a> { form: Cow<'a, str>, lemma: Cow<'a, str>, codes: Cow<'a, str> });
    implements!(EntryError: Clone, Copy, Debug, PartialEq, Eq, std::error::Error);
    variants!(EntryError { NoComma, EmptyForm, NoDot, EmptyCode });
    function!(['a] Entry::parse(line: &'a str) -> Result<Entry<'a>, EntryError>);
    function!(['a] Entry::into_owned(this: Entry<'a>) -> Entry<'static>);
    implements!(Codes<'static>: Clone, Copy, Debug);
    function!(['a] Codes::new(codes: &'a str) -> Codes<'a>);
    function!(['a] Codes::semantic(this: Codes<'a>) -> impl Iterator<Item = Cow<'a, str>>);
    function!(['a] Codes::inflections(this: Codes<'a>) -> impl Iterator<Item = Cow<'a, str>>);
    function!(split_once(text: &str, separator: u8) -> Option<(&str, &str)>);
    function!(split(text: &str, separator: u8) -> impl Iterator<Item = &str>);
    function!(unescape(text: &str) -> Cow<'_, str>);
    function!(escape(text: &str, special: &str, out: &mut String));
}

mod encoding {
    use grammarc_formats::encoding::*;
    use std::fmt::Debug;

    implements!(Detected: Clone, Copy, Debug, PartialEq, Eq);
    fields!(Detected { encoding: &'static Encoding, mark_len: usize, guessed: bool });
    function!(detect(bytes: &[u8], declared: Option<&'static Encoding>) -> Detected);
    implements!(Malformed: Clone, Copy, Debug, std::error::Error);
    fields!(Malformed { encoding: &'static Encoding, offset: u64 });
    function!(decode(bytes: &[u8], declared: Option<&'static Encoding>) -> Result<(String, Detected), Malformed>);
}

mod error {
    use grammarc_formats::Error;
    use std::fmt::Debug;

    implements!(Error: Debug, std::error::Error);
    variants!(Error {
        Io(std::io::Error), Foreign { expected: &'static str }, Newer { found: u32, supported: u32 },
        Truncated { expected: u64, found: u64 }, Damaged(String), Inconsistent, Limit(&'static str),
    }, ..);
    function!(Error::damaged(what: impl Into<String>) -> Error);
    implements!(Error: From<std::io::Error>);
}

mod file {
    use grammarc_formats::file::*;
    use std::fs::File;
    use std::io;
    use std::io::BufWriter;
    use std::path::Path;

    function!([E: From<io::Error>] replace_file(
        path: &Path, write: impl FnOnce(&mut BufWriter<&File>) -> Result<(), E>,
    ) -> Result<(), E>);
}

mod filter {
    use grammarc_formats::alphabet::Alphabet;
    use grammarc_formats::filter::*;
    use grammarc_formats::label::Filter;
    use std::fmt::Debug;

    implements!(Matcher: Clone, Debug);
    function!(Matcher::new(filter: &Filter, alphabet: &Alphabet) -> Result<Matcher, String>);
    function!(Matcher::is_match(this: &Matcher, word: &str) -> bool);
}

mod guard {
    use grammarc_formats::Error;
    use grammarc_formats::guard::*;

    function!([T] contain(work: impl FnOnce() -> T) -> Result<T, Error>);
}

mod image {
    use bincode::Decode;
    use bincode::Encode;
    use grammarc_formats::Error;
    use grammarc_formats::alphabet::Alphabet;
    use grammarc_formats::alphabet::Letters;
    use grammarc_formats::boxes::Boxes;
    use grammarc_formats::clauses::Clauses;
    use grammarc_formats::container::Container;
    use grammarc_formats::container::SectionId;
    use grammarc_formats::image::*;
    use grammarc_formats::lexicon::Lexicon;
    use grammarc_formats::network::Network;
    use grammarc_formats::transduction::Transduction;
    use std::fmt::Debug;
    use std::path::Path;

    implements!(Metadata: Clone, Debug, Default, PartialEq, Eq, Encode, Decode<()>);
    fields!(Metadata { language: Language, program: Program, provenance: Provenance });
    implements!(Provenance: Clone, Debug, Default, PartialEq, Eq, Encode, Decode<()>);
    fields!(Provenance { language: Vec<SourceFile>, grammar: Vec<SourceFile>, states: Option<[[u8; 8]; 2]> });
    implements!(SourceFile: Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Encode, Decode<()>);
    fields!(SourceFile { name: String, fingerprint: u64 });
    implements!(Language: Clone, Debug, Default, PartialEq, Eq, Encode, Decode<()>);
    fields!(Language {
        name: String, fingerprint: u64, section_count: u32, letters: Option<Letters>, char_by_char: bool,
        split_at_spaces: bool, norm: Vec<(String, String)>, sentence: Option<SectionId>, replace: Option<SectionId>,
        dictionaries: Vec<Dictionary>, lexicon: Option<SectionId>, morphological: Option<SectionId>,
        normalization: Option<SectionId>, keep_best_paths: bool, constraints: Vec<SectionId>,
    });
    function!(Language::to_bytes(this: &Language) -> Vec<u8>);
    function!(Language::shapes_automata(this: &Language) -> bool);
    function!(Language::alphabet(this: &Language) -> Alphabet);
    implements!(Dictionary: Clone, Debug, PartialEq, Eq, Encode, Decode<()>);
    fields!(Dictionary { name: String, priority: Priority, graph: Option<DictionaryGraph> });
    implements!(Priority: Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Encode, Decode<()>);
    variants!(Priority { High, Normal, Low });
    implements!(DictionaryGraph: Clone, Copy, Debug, PartialEq, Eq, Encode, Decode<()>);
    fields!(DictionaryGraph { network: SectionId, replace: bool, matches: Selection, export: Export });
    implements!(Selection: Clone, Copy, Debug, Default, PartialEq, Eq, Encode, Decode<()>);
    variants!(Selection { Longest, Shortest, All });
    implements!(Export: Clone, Copy, Debug, PartialEq, Eq, Encode, Decode<()>);
    variants!(Export { Never, Afterwards, AtOnce });
    implements!(Program: Clone, Debug, Default, PartialEq, Eq, Encode, Decode<()>);
    variants!(Program {
        None, Graph { network: SectionId, parsed: SectionId }, Cascade { steps: Vec<Step> },
        Rules { network: SectionId, transduction: Transduction },
        Ranges { clauses: SectionId, terminals: SectionId },
    });
    function!(Program::parsed_network(this: &Program) -> Option<SectionId>);
    implements!(Step: Clone, Debug, PartialEq, Eq, Encode, Decode<()>);
    fields!(Step { name: String, line: u32, network: SectionId, replace: bool, repeat: Repeat });
    implements!(Repeat: Clone, Copy, Debug, PartialEq, Eq, Encode, Decode<()>);
    variants!(Repeat { Times(u32), UntilStable });
    implements!(Image:);
    function!(Image::open(path: &Path) -> Result<Image, Error>);
    function!(Image::from_bytes(bytes: &[u8]) -> Result<Image, Error>);
    function!(['s] Image::container(this: &'s Image) -> &'s Container);
    function!(['s] Image::metadata(this: &'s Image) -> &'s Metadata);
    function!(['s] Image::network(this: &'s Image, id: SectionId) -> Result<Network<'s>, Error>);
    function!(Image::clauses(this: &Image, id: SectionId, terminals: SectionId) -> Result<Clauses, Error>);
    function!(['s] Image::boxes(this: &'s Image) -> Result<Option<Boxes<'s>>, Error>);
    function!(['s] Image::step_boxes(this: &'s Image, step: &Step) -> Result<Option<Boxes<'s>>, Error>);
    function!(['s] Image::lexicon(this: &'s Image, id: SectionId) -> Result<Lexicon<'s>, Error>);
}

mod index {
    use bincode::Decode;
    use bincode::Encode;
    use grammarc_formats::Error;
    use grammarc_formats::container::Container;
    use grammarc_formats::encoding::Encoding;
    use grammarc_formats::index::bytes::Cursor;
    use grammarc_formats::index::tokens::Token;
    use grammarc_formats::index::*;
    use std::fmt::Debug;
    use std::io;
    use std::io::Seek;
    use std::io::Write;
    use std::ops::Range;

    implements!(Metadata: Encode, Decode<()>);
    fields!(Metadata { language: String, fingerprint: u64 });
    implements!(Origin: Clone, Copy, Debug);
    fields!(Origin { byte: u64, char: u64, len: u32, encoding: &'static Encoding, guessed: bool, at_start: bool });
    implements!(Piece:);
    fields!(Piece {
        name: Option<(usize, String)>, last: bool, origin: Origin, units: usize, codes: Range<usize>,
        script: Range<usize>, findings: Range<usize>,
    });
    implements!(Segment<'static>: Clone, Copy);
    fields!(['a] Segment<'a> { table: &'a [u8], codes: &'a [u16], directory: &'a [u8] });
    function!(['a] Segment::read(container: &'a Container, rank: u32) -> Result<Option<Segment<'a>>, Error>);
    function!(['a] Segment::pieces(this: &Segment<'a>) -> Result<Vec<Piece>, Error>);
    implements!(UnitKind: Clone, Copy, Debug, PartialEq, Eq);
    variants!(UnitKind { Separator, Word, Symbol, Tag, Compound, Twin, Fork });
    const _: () = assert!(
        UnitKind::Separator as u8 == 0
            && UnitKind::Word as u8 == 1
            && UnitKind::Symbol as u8 == 2
            && UnitKind::Tag as u8 == 3
            && UnitKind::Compound as u8 == 4
            && UnitKind::Twin as u8 == 5
            && UnitKind::Fork as u8 == 6
    );
    function!(UnitKind::is_spelled(this: UnitKind) -> bool);
    implements!(Unit<'static, 'static>:);
    fields!(['a, 'p] Unit<'a, 'p> { kind: UnitKind, text: &'a str, parts: &'p [u32], data: &'a [u8] });
    function!(['a, 'p] Unit::write(this: &Unit<'a, 'p>, out: &mut Vec<u8>));
    function!(['a, 'p] Unit::read(
        table: &mut Cursor<'a>, known: &[u32], parts: &'p mut Vec<u32>,
    ) -> Result<Unit<'a, 'p>, Error>);
    implements!(Draft:);
    fields!(Draft {
        name: Option<String>, last: bool, origin: Origin, table: Vec<u8>, tokens: Vec<Token>, script: Vec<u8>,
        findings: Vec<u8>,
    });
    implements!(Writer<Vec<u8>>:);
    function!([W: Write + Seek] Writer::new(out: W) -> io::Result<Writer<W>>);
    function!([W: Write + Seek] Writer::add(this: &mut Writer<W>, draft: Draft) -> Result<(), Error>);
    function!([W: Write + Seek] Writer::finish(this: Writer<W>, metadata: &Metadata) -> io::Result<W>);
}

mod index_bytes {
    use grammarc_formats::Error;
    use grammarc_formats::index::bytes::*;

    function!(invalid() -> Error);
    function!(shared_len(a: &str, b: &str) -> usize);
    implements!(Cursor<'static>:);
    fields!(['a] Cursor<'a> { 0: &'a [u8] });
    function!(['a] Cursor::is_empty(this: &Cursor<'a>) -> bool);
    function!(['a, T: TryFrom<u64>] Cursor::number(this: &mut Cursor<'a>) -> Result<T, Error>);
    function!(['a] Cursor::bytes(this: &mut Cursor<'a>) -> Result<&'a [u8], Error>);
    function!(['a] Cursor::text(this: &mut Cursor<'a>) -> Result<&'a str, Error>);
    struct Sink;

    impl Put for Sink {
        fn put_number(&mut self, _: u64) {}
        fn put_bytes(&mut self, _: &[u8]) {}
    }

    function!(Put::put_len(this: &mut Vec<u8>, len: usize));
}

mod index_source {
    use grammarc_formats::Error;
    use grammarc_formats::index::source::*;
    use std::ops::Range;

    function!(['t] write(source: &str, tokens: impl Iterator<Item = (&'t str, Range<usize>)>) -> Vec<u8>);
    function!(['t] read(
        script: &[u8], spellings: impl Iterator<Item = &'t str>, out: &mut String, place: impl FnMut(u32, u32),
    ) -> Result<(), Error>);
}

mod index_tokens {
    use grammarc_formats::index::tokens::*;
    use std::fmt::Debug;

    implements!(Token: Clone, Copy, Debug, PartialEq, Eq);
    fields!(Token { unit: u32, spaced: bool });
    function!(Token::write(this: Token, out: &mut Vec<u16>));
    function!(boundary(codes: &[u16], at: usize) -> usize);
    function!(read(codes: &[u16]) -> impl Iterator<Item = Token>);
    function!(steps(codes: &[u16]) -> impl Iterator<Item = (Token, usize)>);
}

mod label {
    use bincode::Decode;
    use bincode::Encode;
    use grammarc_formats::dela::Codes;
    use grammarc_formats::label::*;
    use std::fmt::Debug;
    use std::hash::Hash;

    implements!(Label: Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Encode, Decode<()>);
    fields!(Label { test: Test, filter: Option<Filter>, old_name: bool });
    implements!(Test: Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Encode, Decode<()>);
    variants!(Test {
        Literal { text: String, exact_case: bool }, Meta { meta: Meta, negated: bool },
        Mask { mask: Mask, negated: bool }, Tagged(Tagged),
    });
    implements!(Tagged: Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Encode, Decode<()>);
    fields!(Tagged { category: String, inner: Option<String> });
    function!(Tagged::name(this: &Tagged) -> String);
    implements!(Meta: Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Encode, Decode<()>);
    variants!(Meta {
        Token,
        Word,
        Lower,
        Upper,
        First,
        Number,
        Letter,
        Dic,
        SimpleDic,
        CompoundDic,
        TagDic,
        Punctuation,
        Newline,
    });
    implements!(Mask: Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Encode, Decode<()>);
    fields!(Mask {
        form: Option<String>, lemma: Option<String>, name: Option<String>, required: Vec<String>,
        forbidden: Vec<String>, inflections: Vec<String>,
    });
    function!(Mask::accepts_codes(this: &Mask, codes: Codes) -> bool);
    implements!(Filter: Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Encode, Decode<()>);
    fields!(Filter { pattern: String, exact_case: bool });
    implements!(Label: From<Test>);
}

mod lexicon {
    use bytemuck::Pod;
    use bytemuck::Zeroable;
    use grammarc_formats::Error;
    use grammarc_formats::alphabet::Alphabet;
    use grammarc_formats::dela::Entry;
    use grammarc_formats::lexicon::*;
    use std::fmt::Debug;
    use std::hash::Hash;

    implements!(Reading: Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Pod, Zeroable);
    fields!(Reading { dictionary: u16, codes: u32 }, ..);
    const _: usize = MAX_FORM_LEN;
    implements!(Hit<'static, 'static>:);
    fields!(['h, 'a] Hit<'h, 'a> { len: usize, form: &'h str, readings: &'a [Reading] });
    implements!(LexiconBuilder: Default);
    implements!(BadForm: Debug, std::error::Error);
    fields!(BadForm {});
    function!(LexiconBuilder::add(this: &mut LexiconBuilder, entry: &Entry, dictionary: u16) -> Result<(), BadForm>);
    function!(LexiconBuilder::reading(
        this: &mut LexiconBuilder, dictionary: u16, strip: u16, ending: &str, codes: &str,
    ) -> Reading);
    function!(LexiconBuilder::add_automaton(this: &mut LexiconBuilder, states: Vec<WordState>));
    function!(LexiconBuilder::from_lexicon(
        lexicon: &Lexicon, rank: impl Fn(u16) -> u16,
    ) -> Result<LexiconBuilder, Error>);
    function!(LexiconBuilder::to_bytes(this: &mut LexiconBuilder, alphabet: &Alphabet) -> Vec<u8>);
    implements!(Prefix: Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord);
    function!(Prefix::key(token: &str, alphabet: &Alphabet) -> u32);
    function!(Prefix::all(form: &str, alphabet: &Alphabet) -> impl Iterator<Item = (Prefix, bool)>);
    function!(Prefix::then(this: Prefix, key: u32) -> Prefix);
    implements!(Outlook: Clone, Copy, Debug);
    fields!(Outlook { complete: bool, continues: bool });
    implements!(Pairs<'static>: Clone, Copy);
    function!(['a] Pairs::may_hold(this: Pairs<'a>, first: u32, second: u32) -> bool);
    implements!(Lexicon<'static>: Clone);
    fields!(['a] Lexicon<'a> { pairs: Pairs<'a> }, ..);
    function!(['a] Lexicon::new(section: &'a [u8]) -> Result<Lexicon<'a>, Error>);
    function!(['a] Lexicon::codes(this: &Lexicon<'a>, id: u32) -> &'a str);
    function!(['a] Lexicon::codes_count(this: &Lexicon<'a>) -> usize);
    function!(['a] Lexicon::write_lemma(this: &Lexicon<'a>, form: &str, reading: &Reading, out: &mut String));
    function!(['a, 'f] Lexicon::lemma_parts(
        this: &Lexicon<'a>, form: &'f str, reading: &Reading,
    ) -> (&'f str, &'a str));
    function!(['a] Lexicon::code_names(this: &Lexicon<'a>) -> impl Iterator<Item = &'a str> + use<'a>);
    function!(['a] Lexicon::may_have_lemma(this: &Lexicon<'a>, lemma: &str) -> bool);
    function!(['a] Lexicon::has_code(this: &Lexicon<'a>, name: &str) -> bool);
    function!(['a] Lexicon::outlook(this: &Lexicon<'a>, prefix: Prefix) -> Outlook);
    function!(['a, 'w] Lexicon::warm(
        this: &Lexicon<'a>, words: impl Iterator<Item = &'w str>, alphabet: &Alphabet, form: &mut String,
    ));
    function!(['a] Lexicon::matches(
        this: &Lexicon<'a>, text: &str, alphabet: &Alphabet, form: &mut String, visit: impl FnMut(Hit<'_, 'a>),
    ));
    function!(['a] Lexicon::prefixes(
        this: &Lexicon<'a>, text: &str, alphabet: &Alphabet, form: &mut String, visit: impl FnMut(Hit<'_, 'a>),
    ) -> bool);
    implements!(WordState: Clone, Debug, Default);
    fields!(WordState { arcs: Vec<(char, u32)>, readings: Vec<Reading> });
}

mod network {
    use bytemuck::Pod;
    use bytemuck::Zeroable;
    use grammarc_formats::Error;
    use grammarc_formats::alphabet::Alphabet;
    use grammarc_formats::label::Label;
    use grammarc_formats::network::*;
    use grammarc_formats::output::Op;
    use std::fmt::Debug;
    use std::hash::Hash;

    const _: StateId = 0_u32;
    const _: GraphId = 0_u32;
    const _: LabelId = 0_u32;
    const _: OutputId = 0_u32;
    implements!(Input: Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord);
    variants!(Input {
        Epsilon, NoSpace, Space, TextStart, TextEnd, LeftContext, Call(GraphId), Letters(GraphId), Ahead(GraphId),
        NotAhead(GraphId), Number(LabelId), Label(LabelId),
    });
    function!(Input::of_label(label: &Label, id: LabelId) -> Input);
    function!(Input::graph(this: Input) -> Option<GraphId>);
    function!(Input::pack(this: Input) -> u32);
    function!(Input::unpack(packed: u32) -> Input);
    implements!(Arc: Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Pod, Zeroable);
    fields!(Arc { input: u32, output: OutputId, target: StateId });
    function!(Arc::new(input: Input, output: OutputId, target: StateId) -> Arc);
    function!(Arc::input(this: &Arc) -> Input);
    function!(Arc::is_plain_epsilon(this: &Arc) -> bool);
    function!(Arc::reads(this: &Arc) -> bool);
    implements!(Graph: Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable);
    fields!(Graph { start: StateId, flags: u32 });
    const _: u32 = Graph::LETTERS;
    const _: u32 = Graph::STATEFUL;
    const _: u32 = Graph::WEIGHTED;
    implements!(Reading: Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord);
    variants!(Reading { Token, Compound, Letters });
    implements!(Rank: Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable);
    fields!(Rank { input: u32, output: OutputId, rank: u32 }, ..);
    function!(Rank::new(reading: Reading, input: u32, output: OutputId, rank: u32, grouped: bool) -> Rank);
    function!(Rank::is_grouped(this: &Rank) -> bool);
    function!(Rank::key(this: &Rank) -> (u16, u32, OutputId));
    implements!(NetworkData: Clone, Debug, Default);
    fields!(NetworkData {
        graphs: Vec<GraphData>, labels: Vec<Label>, outputs: Vec<Vec<Op>>, variables: Vec<String>, ranks: Vec<Rank>,
    });
    implements!(GraphData: Clone, Debug, Default, PartialEq, Eq);
    fields!(GraphData { name: String, letters: bool, finals: Vec<bool>, arc_ends: Vec<u32>, arcs: Vec<Arc> });
    function!(GraphData::without_states(this: &GraphData) -> GraphData);
    function!(['s] GraphData::arcs_of(this: &'s GraphData, state: StateId) -> &'s [Arc]);
    implements!(Key<'static>: Clone, Copy, Debug);
    variants!(['a] Key<'a> { Literal(&'a str), Lemma(&'a str), Code(&'a str), Other });
    function!(['a] Key::hash(this: Key<'a>, alphabet: &Alphabet, scratch: &mut String) -> u32);
    implements!(Network<'static>: Clone);
    function!(['a] Network::new(section: &'a [u8]) -> Result<Network<'a>, Error>);
    function!(['a] Network::graphs(this: &Network<'a>) -> &'a [Graph]);
    function!(['a] Network::graph(this: &Network<'a>, graph: GraphId) -> Graph);
    function!(['a] Network::graph_name(this: &Network<'a>, graph: GraphId) -> &'a str);
    function!(['a] Network::graph_of(this: &Network<'a>, state: StateId) -> GraphId);
    function!(['a] Network::state_count(this: &Network<'a>) -> usize);
    function!(['a] Network::is_final(this: &Network<'a>, state: StateId) -> bool);
    function!(['a] Network::is_nullable(this: &Network<'a>, state: StateId) -> bool);
    function!(['a] Network::arcs(this: &Network<'a>, state: StateId) -> &'a [Arc]);
    function!(['a] Network::all_arcs(this: &Network<'a>) -> &'a [Arc]);
    function!(['a] Network::rank(this: &Network<'a>, reading: Reading, input: u32, output: OutputId) -> Option<Rank>);
    function!(['a] Network::label_count(this: &Network<'a>) -> usize);
    function!(['a] Network::label(this: &Network<'a>, label: LabelId) -> Result<Label, Error>);
    function!(['a] Network::synonym(this: &Network<'a>, label: LabelId) -> LabelId);
    function!(['a] Network::output_count(this: &Network<'a>) -> usize);
    function!(['a] Network::output(this: &Network<'a>, output: OutputId) -> Result<Vec<Op>, Error>);
    function!(['a] Network::variable_name(this: &Network<'a>, variable: u32) -> &'a str);
    function!(['a] Network::has_masks(this: &Network<'a>) -> bool);
    function!(['a] Network::key_hashes(this: &Network<'a>) -> Option<(impl Iterator<Item = u32>, usize)>);
    function!(['a] Network::labels_under(
        this: &Network<'a>, key: Key, alphabet: &Alphabet, scratch: &mut String,
    ) -> &'a [LabelId]);
    function!(NetworkData::to_bytes(this: &NetworkData, alphabet: &Alphabet) -> Vec<u8>);
    const _: Input = Input::unpack(Input::Epsilon.pack());
}

mod notation {
    use grammarc_formats::Error;
    use grammarc_formats::label::Label;
    use grammarc_formats::network::GraphId;
    use grammarc_formats::network::Input;
    use grammarc_formats::network::Network;
    use grammarc_formats::notation::*;

    function!(input(of: Input, network: &Network) -> Result<String, Error>);
    function!(region(input: Input) -> Option<(GraphId, &'static str, &'static str)>);
    function!(label(of: &Label) -> String);
}

mod output {
    use bincode::Decode;
    use bincode::Encode;
    use grammarc_formats::output::*;
    use grammarc_formats::transduction::Step;
    use std::fmt::Debug;
    use std::hash::Hash;

    const _: Variable = 0_u32;
    implements!(Op: Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Encode, Decode<()>);
    variants!(Op {
        Text(String), Value(Variable), Field(Variable, Field), OpenInput(Variable), CloseInput(Variable),
        OpenOutput(Variable), CloseOutput(Variable), SetEntry(Variable), IsSet { variable: Variable, negated: bool },
        Compare { variable: Variable, with: Operand, relation: Relation, negated: bool }, HasCode(Variable, String),
        Weight(u32), Recased(Variable, Case), Row(u32), Rewrite(Step),
    }, ..);
    implements!(Case: Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Encode, Decode<()>);
    variants!(Case { Lower, Upper, FirstUpper });
    implements!(Field: Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Encode, Decode<()>);
    variants!(Field { Inflected, Lemma, Code, Category, Semantic, Inflections, Attribute(String) });
    implements!(Operand: Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Encode, Decode<()>);
    variants!(Operand { Variable(Variable), Text(String) });
    implements!(Relation: Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Encode, Decode<()>);
    variants!(Relation { Equal, EqualIgnoringCase, Substring });
}

mod transduction {
    use bincode::Decode;
    use bincode::Encode;
    use grammarc_formats::container::SectionId;
    use grammarc_formats::network::GraphId;
    use grammarc_formats::transduction::*;
    use std::fmt::Debug;
    use std::hash::Hash;

    const _: &str = OPERATOR;
    const _: char = UNSEEN;
    implements!(Transduction: Clone, Copy, Debug, Default, PartialEq, Eq, Encode, Decode<()>);
    fields!(Transduction { rewrites: bool, strict: bool, deletions: Option<GraphId>, accelerated: Option<SectionId> });
    implements!(Bracket: Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Encode, Decode<()>);
    variants!(Bracket { Pending, Settled, Marker, Hole });
    implements!(Symbol: Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Encode, Decode<()>);
    variants!(Symbol { Open(Bracket, String), Close(Bracket, String), Atom(String) });
    implements!(Step<u32>: Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Encode, Decode<()>);
    variants!([S] Step<S> {
        Unwrap, Word, Words, Item, Items, Operators, Insert(S), Consume(S), Keep(S), Ensure(S), Peek,
    });
    function!([S, T] Step::map(this: &Step<S>, convert: impl FnOnce(&S) -> T) -> Step<T>);
}
