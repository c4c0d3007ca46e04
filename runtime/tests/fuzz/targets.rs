//! What is fuzzed: each kind of source through the compiler and then the runtime, and texts, images and indexes.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use grammarc::Builder;
use grammarc_formats::alphabet::Alphabet;
use grammarc_formats::container::SectionKind;
use grammarc_formats::image::Image;
use grammarc_formats::lexicon::{Lexicon, LexiconBuilder};

pub struct Target {
    pub name: &'static str,
    /// Fills a scratch folder with what `run` needs, and returns sound inputs.
    pub seeds: fn(&Path) -> Vec<Vec<u8>>,
    /// Uses an input in that folder, and tells whether it was accepted.
    pub run: fn(&Path, &[u8]) -> bool,
    pub input: Input,
}

/// What the inputs of a target are, and so how they are changed.
#[derive(Clone, Copy, PartialEq)]
pub enum Input {
    Source,
    /// The content of a section. It keeps its length, or its arrays would seldom be found.
    Section,
    /// An image or an index, whose checksums must be repaired.
    Container,
}

const fn source(name: &'static str, seeds: fn(&Path) -> Vec<Vec<u8>>, run: fn(&Path, &[u8]) -> bool) -> Target {
    Target { name, seeds, run, input: Input::Source }
}

pub static ALL: &[Target] = &[
    source("grf", graphs, |at, bytes| grammar(at, "input.grf", bytes)),
    source("fst2", |_| vec![FST2.into()], |at, bytes| grammar(at, "input.fst2", bytes)),
    source("pattern", |_| PATTERNS.map(Vec::from).into(), pattern),
    source("dic", dictionaries, |at, bytes| language(at, words(at).dictionary(file(at, "input.dic", bytes)))),
    source("bin", |_| BINS.map(Vec::from).into(), |at, bytes| compressed(at, bytes, INF.as_bytes())),
    source("inf", |_| vec![INF.into()], |at, bytes| compressed(at, BINS[0], bytes)),
    source(
        "alphabet",
        |_| read(&["English/Alphabet.txt"]),
        |at, bytes| language(at, words(at).alphabet(file(at, "a.txt", bytes))),
    ),
    source("norm", |_| read(&["English/Norm.txt"]), |at, bytes| language(at, words(at).norm(file(at, "n.txt", bytes)))),
    source("csc", cascades, |at, bytes| grammar(at, "input.csc", bytes)),
    source("table", |_| read(&["tables/phrasal-verbs.csv"]), table),
    source("workbook", |_| vec![XLSX.into(), XLS.into(), ODS.into()], workbook),
    source("cfg", |_| read(&["rules/attachment.cfg"]), |at, bytes| grammar(at, "input.cfg", bytes)),
    source("sdic", syntactic_dictionaries, |at, bytes| grammar(at, "input.sdic", bytes)),
    source("tag", |_| read(&["rules/questions.tag"]), |at, bytes| grammar(at, "input.tag", bytes)),
    source("rcg", |_| read(&RANGES), |at, bytes| grammar(at, "input.rcg", bytes)),
    source("tfst", |at| vec![product(at, "lattice")], |at, bytes| text(at, bytes, &["locate --lattice", "lattice"])),
    source("text", texts, |at, bytes| text(at, bytes, &TEXT_VERBS)),
    source(
        "jsonl",
        |at| seeded(at, vec![JSONL.into()]),
        |at, bytes| text(at, bytes, &["locate --jsonl", "index --jsonl"]),
    ),
    source("packed", packed, |at, bytes| text(at, bytes, &["locate"])),
    source(
        "config",
        |at| {
            copy(at, "English");
            vec![CONFIG.into()]
        },
        language_folder,
    ),
    source("manifest", manifests, manifest),
    source("drawing", graphs, |at, bytes| {
        look_at(&file(at, "input.grf", bytes), &["draw", "draw --format dot", "paths", "check"])
    }),
    Target { name: "lexicon", seeds: lexicons, run: lexicon, input: Input::Section },
    Target { name: "inspect", seeds: images, run: inspect, input: Input::Container },
    Target { name: "image", seeds: images, run: image, input: Input::Container },
    Target {
        name: "lang",
        seeds: |at| vec![searcher(at), LANGUAGE_V1.into()],
        run: language_image,
        input: Input::Container,
    },
    Target {
        name: "index",
        seeds: |at| vec![product(at, "index")],
        run: |at, bytes| text(at, bytes, &TEXT_VERBS),
        input: Input::Container,
    },
];

pub const TEXT: &str = "she saw the heron with a telescope\nAnn opens the lock\na b a b\n\
    On Monday, 2 July 1798 the old cat left Stone Harbour. {S} It’s {2.7,.NB} m, as ÉTÉ and.\r\n";
const WORDS: &str = "the,.DET\nold,.A+z1\ncat,.N+Pet+Legs=4:s\nold cat,.N:s\nleft,leave.V:I:K\nété,.N:ms\nm,metre.N\n";
const FST2: &str =
    "0000000002\n-1 main\n: -2 1 3 1 \n: 2 2 \nt \nf \n-2 sub\n: 1 1 \nt \nf \n%<E>\n%the/x\n%<N>\n@old\nf\n";
const PATTERNS: [&str; 3] =
    ["<DET> (<A>+<E>)* <N+Pet:s>", "<MOT><<^s.*>>.\"the\" + <!DIC>#<NB>", "{cat,cat.N}+<leave.V~z1:I>"];
const INF: &str = "2\n.N:s,.V\n1.N:p\n";
const BINS: [&[u8]; 3] = [
    b"\0\0\0\x1a\x80\x01\0a\0\0\x0b\0\x01\0\0\0\0s\0\0\x15\0\0\0\0\x01",
    b"\x01\x01\x03\x03\x03\0\0\0\x0f\x01\x01\x03\0s\x09\x02\x89\x07\x0b",
    b"\x02\x02\x03\x03\x03\0\0\0\x19\x01\x05b\x131.N\0c\x131.V:W\0\x02a\x15.A\0",
];
const XLSX: &[u8] = include_bytes!("../../../compiler/src/read/table/fixtures/two-sheets.xlsx");
const XLS: &[u8] = include_bytes!("../../../compiler/src/read/table/fixtures/two-sheets.xls");
const ODS: &[u8] = include_bytes!("../../../compiler/src/read/table/fixtures/two-sheets.ods");
const LANGUAGE_V1: &[u8] = include_bytes!("../fixtures/v1/language.gram");
const RANGES: [&str; 3] = ["rcg/copy.rcg", "rcg/mix.rcg", "rcg/chinese-numbers.rcg"];
const TEXT_VERBS: [&str; 6] =
    ["locate --format jsonl --outputs merge", "rewrite", "words", "lattice", "locate --chunk-size 16", "explain"];
const JSONL: &str = "{\"id\": 7, \"text\": \"the old cat left \\u00e9t\\u00e9\\n\\ud83d\\ude00\"}\n\n{\"id\": \"b\", \"more\": [1, {}], \"text\": \"\"}\r\n";
const CONFIG: &str =
    "#Unitex\nCHAR\\ BY\\ CHAR=false\nPACKAGE\\ PATH=Graphs\nMORPHOLOGICAL\\ DICTIONARY=sm\\u0061ll.dic;\n";
const MANIFEST: &str = "[language]\ndict = [\"small.dic\"]\n\n[grammar.cats]\npattern = \"<A> <N>\"\nstrict = true\n\
    match = [\"old cat\", { text = \"old cat\", output = \"x\" }]\nno-match = [\"cat\"]\n";
/// Variables, contexts, morphological mode, a filter, an interval and a weight.
const BOXES: [&str; 13] = [
    "<DET>",
    "$*",
    "$v(",
    "<A>/$[0,2]$",
    "$v)",
    "$![",
    "dog",
    "$]",
    "$<",
    "<N>/$n$",
    "$>",
    "<MOT><<t$>>/${2}$",
    "<E>/$v$ $n.LEMMA$",
];

fn corpus(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../corpora").join(name)
}

fn read(names: &[&str]) -> Vec<Vec<u8>> {
    names.iter().map(|name| fs::read(corpus(name)).unwrap()).collect()
}

/// Copies the files of a folder of `corpora`, which the inputs name.
fn copy(at: &Path, folder: &str) {
    for entry in fs::read_dir(corpus(folder)).unwrap().map(Result::unwrap).filter(|entry| entry.path().is_file()) {
        fs::copy(entry.path(), at.join(entry.file_name())).unwrap();
    }
}

pub fn file(at: &Path, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
    // Some file systems wait for the disk when a file is overwritten, but not when it is made anew.
    let _ = fs::remove_file(at.join(name));
    fs::write(at.join(name), content).unwrap();
    at.join(name)
}

/// The `.grf` of one path.
pub fn chain(boxes: &[&str]) -> String {
    let mut grf = format!("#Unigraph\n#\n{}\n\"<E>\" 0 0 1 2 \n\"\" 0 0 0 \n", boxes.len() + 2);
    for (rank, text) in boxes.iter().enumerate() {
        grf += &format!("\"{text}\" 0 0 1 {} \n", if rank + 1 < boxes.len() { rank + 3 } else { 1 });
    }
    grf
}

fn words(at: &Path) -> Builder {
    let words = file(at, "small.dic", WORDS);
    Builder::new().dictionary(&words).morphological_dictionary(words)
}

/// Runs `grammar-run` in this process, on the image `g.gram`. A verb that does not suit the image is refused.
fn apply(at: &Path, verb: &str, text: &[u8]) -> bool {
    let words = ["grammar-run"].into_iter().chain(verb.split(' ')).chain(["--threads", "1"]).map(Into::into);
    let _ = fs::remove_file(at.join("out"));
    let paths = [at.join("g.gram"), file(at, "text", text), "-o".into(), at.join("out")];
    grammar_run::cli::run(words.chain(paths.map(Into::into)).collect()).unwrap_or(false)
}

fn text(at: &Path, bytes: &[u8], verbs: &[&str]) -> bool {
    verbs.iter().filter(|verb| apply(at, verb, bytes)).count() > 0
}

/// Whether the sources compile. If so, the image must open, and it is run.
fn build(at: &Path, builder: Builder, verbs: &[&str]) -> bool {
    let Ok(built) = builder.build().map_err(|errors| errors.to_string()) else { return false };
    grammar_run::Grammar::open(file(at, "g.gram", built.bytes())).unwrap();
    text(at, TEXT.as_bytes(), verbs);
    true
}

fn grammar(at: &Path, name: &str, bytes: &[u8]) -> bool {
    build(at, words(at).grammar(file(at, name, bytes)), &["rewrite", "explain", "parse --lines --max-items 20000"])
}

fn pattern(at: &Path, bytes: &[u8]) -> bool {
    build(at, words(at).pattern(String::from_utf8_lossy(bytes)), &["locate"])
}

fn language(at: &Path, builder: Builder) -> bool {
    build(at, builder, &["words", "lattice"])
}

fn compressed(at: &Path, bin: &[u8], inf: &[u8]) -> bool {
    file(at, "input.inf", inf);
    language(at, Builder::new().dictionary(file(at, "input.bin", bin)))
}

fn table(at: &Path, bytes: &[u8]) -> bool {
    build(at, words(at).grammar(corpus("tables/phrasal-verbs.grf")).table(file(at, "input.csv", bytes)), &["rewrite"])
}

fn workbook(at: &Path, bytes: &[u8]) -> bool {
    build(at, Builder::new().grammar(file(at, "row.grf", chain(&["@B"]))).table(file(at, "book", bytes)), &[])
}

fn image(at: &Path, bytes: &[u8]) -> bool {
    file(at, "g.gram", bytes);
    let verbs = [
        "locate --outputs merge",
        "locate --lattice",
        "rewrite",
        "words",
        "explain",
        "parse --lines --max-items 20000",
    ];
    let words = ["grammar-run".into(), "lookup".into(), at.join("g.gram").into(), "OLD CAT".into(), "Été".into()];
    grammar_run::cli::run(words.into()).is_ok()
        | text(at, TEXT.as_bytes(), &verbs)
        | apply(at, "parse --lines --algorithm transducer", TEXT.as_bytes())
}

/// The result may be as damaged as the image that it starts from, so it is not opened.
fn language_image(at: &Path, bytes: &[u8]) -> bool {
    let base = Builder::new().language(file(at, "base.gram", bytes)).pattern("<leave.V>+<nothing.N>+<Pet>");
    base.build().is_ok() & base.dictionary(corpus("constraints/words.dic")).build().is_ok()
}

/// Three lexicon sections, which have letters and numbers of several widths.
fn lexicons(at: &Path) -> Vec<Vec<u8>> {
    let wide = WORDS.to_owned() + "œuf,.N\nсеть,.N\nсети,сеть.N\n𐐨,.X\n";
    let many: String = ('A'..='Z').chain('a'..='z').map(|first| format!("{first}at,.N+{first}\n")).collect();
    let section = |words: String| {
        let built = Builder::new().dictionary(file(at, "seed.dic", words)).build().unwrap();
        let image = Image::from_bytes(built.bytes()).unwrap();
        image.container().section(image.language().lexicon.unwrap(), SectionKind::Lexicon).unwrap().to_vec()
    };
    [WORDS.to_owned(), wide, many + WORDS].map(section).into()
}

/// Reads a lexicon section with no checksum before it. Unlike in a whole image, no panic is excused here.
fn lexicon(_: &Path, bytes: &[u8]) -> bool {
    let Ok(lexicon) = Lexicon::new(bytes) else { return false };
    let (alphabet, mut form, mut lemma) = (Alphabet::new(None, false), String::new(), String::new());
    let mut is_sound = true;
    for text in ["the", "OLD CAT", "Left", "été", "ŒUF", "сети", "𐐨", "zat"] {
        let found = lexicon.try_prefixes(text, &alphabet, &mut form, |hit| {
            hit.readings.iter().for_each(|reading| lexicon.write_lemma(hit.form, reading, &mut lemma));
        });
        is_sound &= found.is_ok() & lexicon.try_matches(text, &alphabet, &mut form, |_| {}).is_ok();
        lexicon.may_have_lemma(text);
    }
    let Ok(mut copy) = LexiconBuilder::from_lexicon(&lexicon, |rank| rank) else { return false };
    Lexicon::new(&copy.to_bytes(&alphabet)).unwrap();
    is_sound
}

/// Runs verbs of `grammarc` on a file, in this process.
fn look_at(path: &Path, verbs: &[&str]) -> bool {
    let run = |verb: &&&str| {
        let words = ["grammarc"].into_iter().chain(verb.split(' ')).map(Into::into);
        grammarc::cli::run(words.chain([path.into()]).collect())
    };
    verbs.iter().filter(run).count() > 0
}

fn inspect(at: &Path, bytes: &[u8]) -> bool {
    look_at(&file(at, "g.gram", bytes), &["inspect", "inspect --format json", "paths", "draw --format dot"])
}

fn language_folder(at: &Path, bytes: &[u8]) -> bool {
    fs::create_dir_all(at.join("Dela")).unwrap();
    file(at, "Dela/small.dic", WORDS);
    file(at, "system_dic.def", "small.dic");
    file(at, "Config", bytes);
    language(at, Builder::new().language(at))
}

/// A project is the current folder, which each target may change as it has a process of its own.
fn manifests(at: &Path) -> Vec<Vec<u8>> {
    std::env::set_current_dir(at).unwrap();
    file(at, "small.dic", WORDS);
    vec![MANIFEST.into()]
}

fn manifest(at: &Path, bytes: &[u8]) -> bool {
    file(at, "grammar.toml", bytes);
    grammarc::cli::run(vec!["grammarc".into(), "build".into()])
}

/// Texts for the [`searcher`].
fn seeded(at: &Path, texts: Vec<Vec<u8>>) -> Vec<Vec<u8>> {
    searcher(at);
    texts
}

fn packed(at: &Path) -> Vec<Vec<u8>> {
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    gzip.write_all(TEXT.as_bytes()).unwrap();
    let mut xz = lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(0)).unwrap();
    xz.write_all(TEXT.as_bytes()).unwrap();
    let zstd = ruzstd::encoding::compress_to_vec(TEXT.as_bytes(), ruzstd::encoding::CompressionLevel::Fastest);
    seeded(at, vec![gzip.finish().unwrap(), xz.finish().unwrap(), zstd])
}

fn graphs(at: &Path) -> Vec<Vec<u8>> {
    copy(at, "grammars/dates");
    let mut seeds = read(&["grammars/dates/date.grf", "grammars/names/name.grf", "cascades/place.grf"]);
    seeds.push(chain(&BOXES).into());
    seeds
}

fn dictionaries(_: &Path) -> Vec<Vec<u8>> {
    [read(&["constraints/words.dic"]), vec![WORDS.into()]].concat()
}

fn cascades(at: &Path) -> Vec<Vec<u8>> {
    copy(at, "cascades");
    read(&["cascades/places.csc"])
}

fn syntactic_dictionaries(at: &Path) -> Vec<Vec<u8>> {
    copy(at, "english-syntax");
    read(&["rules/reports.sdic", "english-syntax/english.sdic"])
}

/// Writes `g.gram`, a graph on a language with most kinds of section, and returns it.
pub fn searcher(at: &Path) -> Vec<u8> {
    let language = words(at).sentence(corpus("English/Graphs/Preprocessing/Sentence/Sentence.grf"));
    let built = language.norm(corpus("English/Norm.txt")).grammar(file(at, "main.grf", chain(&BOXES))).build().unwrap();
    file(at, "g.gram", built.bytes());
    built.bytes().into()
}

/// What a verb makes of [`TEXT`] with the [`searcher`].
pub fn product(at: &Path, verb: &str) -> Vec<u8> {
    searcher(at);
    assert!(apply(at, verb, TEXT.as_bytes()));
    fs::read(at.join("out")).unwrap()
}

fn texts(at: &Path) -> Vec<Vec<u8>> {
    let wide = "\u{feff}".encode_utf16().chain(TEXT.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    seeded(at, vec![TEXT.into(), wide, TEXT.repeat(8).into()])
}

/// One image for each kind of program, and one with a lexicon of version 1.
fn images(at: &Path) -> Vec<Vec<u8>> {
    let rules = |name| Builder::new().grammar(corpus(name));
    let guesser = file(at, "guess.grf", chain(&["<PRE>", "<E>/,.N+PR"]));
    let builders = [
        words(at)
            .alphabet(corpus("English/Alphabet.txt"))
            .dictionary(guesser)
            .constraints(corpus("constraints/never.grf")),
        rules("grammars/dates/date.grf"),
        words(at).grammar(corpus("cascades/places.csc")),
        rules("rules/attachment.cfg"),
        rules("rules/reports.sdic").accelerate(200),
        rules("rules/questions.tag"),
        rules("rcg/copy.rcg"),
    ];
    builders
        .iter()
        .map(|builder| builder.build().unwrap().bytes().into())
        .chain([searcher(at), LANGUAGE_V1.into()])
        .collect()
}
