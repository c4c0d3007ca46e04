//! The result of a chunk is a function of its text, its facts and its boundary state. So nothing may change with the
//! size of chunks, the number of threads, the limits on memory, or what a worker has seen before.

use std::fmt::Debug;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use fastrand::Rng;
use grammarc::Builder;

use super::delivery::Event;
use super::pool::Pool;
use super::schedule;
use crate::api::grammar::Grammar;
use crate::error::Error;
use crate::input::documents::Input;
use crate::lexicon::words::Words;
use crate::ops::cascade::Cascade;
use crate::options::{MemoryLimits, Outputs, Parsing, RunOptions, Search};
use crate::print::rewritten::Format;
use crate::text::vocabulary::Kind;

const DICTIONARY: &str = "the,.DET\nold,.A\ncat,.N:s\ncats,cat.N:p\nruns,run.V\nold cat,.N:s\nsea lion,.N:s\n\
    the old sea,.N:s\nTom,.N+PR\n";
const LOW_PRIORITY: &str = "tom,.X\ncat,.V\nsea,.N\n";

#[rustfmt::skip]
const TEXT: &[&str] = &[
    "the ", "the ", "old ", "old ", "cat ", "cat", "cats ", "runs ", "Tom ", "tom ", "sea ", "lion ", "été ", "12", ", ",
    ". ", "-", "{S}", "\n", "  ", "{big dog,dog.N:s}", "{Ann,.X} ", "Ann ", "&",
];

#[rustfmt::skip]
const READ: &[&str] = &[
    "the", "cat", "old+runs", "<N>", "<N>", "<DET> <A>", "<WORD>", "<FIRST>", "<NB>", "<TOKEN>", "<!DIC>", ",+.", "-",
    "<X>", "<X>", "<Y>", "<X> <TOKEN>", "<N> <N>", "{^} <TOKEN>", "<TOKEN> {$}", "{S}", "<WORD> | $* | <WORD>",
    "<N> | $![ | <TOKEN> <N> | $]", "$< | <LETTER> | <LETTER> | <LETTER> | $>",
];

/// The mode of a step, and its boxes around those that read. Some make words or spaces meet.
#[rustfmt::skip]
const WRITE: &[(&str, &str, &str)] = &[
    ("Merge", "<E>/{", "<E>/,.X}"), ("Merge", "<E>/{", "<E>/,.X}"), ("Merge", "<E>/{", "<E>/,.Y+a:s}"),
    ("Merge", "<E>/{{", "<E>/,.X},.Y}"), ("Merge", "<E>/old ", "<E>"), ("Merge", "<E>/sea", "<E>/lion"),
    ("Merge", "<E>/{", "<E>/,.X+a+a}"), ("Replace", "<E>", "<E>"), ("Replace", "<E>", "<E>/cat"), ("Replace", "<E>", "<E>/ "),
];

/// The ends of the names of dictionary graphs, and their boxes.
const DICTIONARY_GRAPHS: &[(&str, &str)] = &[
    ("", "<FIRST> | <E>/,.X"),
    ("+", "<!DIC> | <E>/,.N"),
    ("-", "<A> <WORD> | <E>/,.Y"),
    ("-r", "<NB>/Ann,.N"),
    ("-r", "<NB>/unicorn,.N"),
    ("-z", "<DET> | $* | <WORD> | <E>/,.X"),
    ("-r", "the <WORD> | $* | cats//{cat,.N}{s,.X}"),
];

fn pick<T: Copy>(random: &mut Rng, items: &[T]) -> T {
    items[random.usize(..items.len())]
}

struct Folder(tempfile::TempDir);

impl Folder {
    fn file(&self, name: &str, content: &str) -> PathBuf {
        std::fs::write(self.0.path().join(name), content).unwrap();
        self.0.path().join(name)
    }

    /// A graph whose boxes, which ` | ` separates, follow each other.
    fn graph(&self, name: &str, boxes: &str) -> PathBuf {
        let boxes: Vec<&str> = boxes.split(" | ").collect();
        let mut grf = format!("#Unigraph\n#\n{}\n\"<E>\" 0 0 1 2 \n\"\" 0 0 0 \n", boxes.len() + 2);
        for (index, text) in boxes.iter().enumerate() {
            grf += &format!("\"{text}\" 0 0 1 {} \n", if index + 1 == boxes.len() { 1 } else { index + 3 });
        }
        self.file(name, &grf)
    }

    fn language(&self, random: &mut Rng, max_graphs: usize) -> Builder {
        let mut builder = Builder::new().dictionary(self.file("words.dic", DICTIONARY));
        if random.bool() {
            builder = builder.dictionary(self.file("more+.dic", LOW_PRIORITY));
        }
        for index in 0..random.usize(..=max_graphs) {
            let (suffix, boxes) = pick(random, DICTIONARY_GRAPHS);
            builder = builder.dictionary(self.graph(&format!("d{index}{suffix}.grf"), boxes));
        }
        builder
    }

    fn cascade(&self, random: &mut Rng) -> PathBuf {
        let mut list = String::new();
        for index in 0..random.usize(1..=5) {
            let (mode, before, after) = pick(random, WRITE);
            let name = format!("g{index}.grf");
            // A step that only deletes always converges.
            let rounds = if after == "<E>" && mode == "Replace" { "*" } else { pick(random, &["1", "1", "1", "3"]) };
            if random.u8(..5) == 0 {
                self.graph(&name, "$G/{ | <E>/,.X | <E>/}");
                list += &format!("\"g{index}.fst2\" Merge Enabled {} @\n", pick(random, &["1", "2"]));
            } else {
                let read = pick(random, READ);
                // What is written before a left context is lost.
                let boxes = match read.split_once("$* | ") {
                    Some((context, read)) => format!("{context}$* | {before} | {read} | {after}"),
                    None => format!("{before} | {read} | {after}"),
                };
                self.graph(&name, &boxes);
                list += &format!("\"g{index}.fst2\" {mode} Enabled {rounds} 0\n");
            }
        }
        self.file("steps.csc", &list)
    }
}

/// Ways to run that must all agree.
fn settings() -> Vec<RunOptions> {
    let tiny = MemoryLimits { token_types: 36_000, spool: 200 };
    let ways = [(1, 1, tiny), (3, 2, MemoryLimits::default()), (2, 5, tiny), (1, 1 << 16, tiny)];
    ways.map(|(threads, chunk_size, memory)| RunOptions { threads, chunk_size, memory, ..RunOptions::default() }).into()
}

/// The result of `run` and its warnings.
fn observe<T>(options: &RunOptions, run: impl Fn(&RunOptions) -> Result<T, Error>) -> (Result<T, String>, Vec<String>) {
    let warnings = Arc::new(Mutex::new(Vec::new()));
    let (mut options, sink) = (options.clone(), warnings.clone());
    options.on_warning(move |warning| sink.lock().unwrap().push(warning.to_string()));
    let result = run(&options).map_err(|error| error.to_string());
    (result, warnings.lock().unwrap().clone())
}

/// Compares a grammar that has seen other texts, in each of the settings, with a new one. Returns the result.
fn compare<T: PartialEq + Debug>(
    used: &Grammar,
    case: &str,
    run: impl Fn(&Grammar, &RunOptions) -> Result<T, Error>,
) -> Option<T> {
    let new = Grammar::from_bytes(used.as_bytes()).unwrap();
    let expected = observe(&RunOptions::default(), |options| run(&new, options));
    for options in settings() {
        assert_eq!(observe(&options, |options| run(used, options)), expected, "{case}\n{options:?}");
    }
    expected.0.ok()
}

/// Builds a grammar for each seed, and tries some texts on it. Returns for how many `try_text` is true, and of how many.
fn for_each_case(
    build: impl Fn(&Folder, &mut Rng) -> Builder,
    try_text: impl Fn(&Grammar, &str, &str) -> bool,
) -> (usize, usize) {
    let seeds = std::env::var("SEEDS").map_or(60, |seeds| seeds.parse().unwrap());
    let (mut telling, mut total) = (0, 0);
    for seed in 0..seeds {
        let (folder, random) = (Folder(tempfile::tempdir().unwrap()), &mut Rng::with_seed(seed));
        let built = build(&folder, random).build().unwrap_or_else(|errors| panic!("seed {seed}: {errors}"));
        let grammar = Grammar::from_bytes(built.bytes()).unwrap();
        for _ in 0..2 {
            let text: String = (0..random.usize(..90)).map(|_| pick(random, TEXT)).collect();
            telling += usize::from(try_text(&grammar, &text, &format!("seed {seed}: {text:?}")));
            total += 1;
        }
    }
    (telling, total)
}

fn csc(grammar: &Grammar, text: &str, options: &RunOptions) -> Result<String, Error> {
    let steps = grammar.model().steps(Search::default())?;
    let mut out = String::new();
    let make = |lookup: &_| Cascade::new(&steps, Format::Csc, lookup);
    schedule::run(grammar.model(), vec![Input::text("text", text)], options, &Pool::default(), make, |event| {
        match event {
            Event::Done(chunk) => out.push_str(&chunk),
            Event::Failed(error) => return Err(error),
            _ => {}
        }
        Ok(())
    })?;
    Ok(out)
}

#[test]
fn a_cascade_gives_one_result_however_it_is_run() {
    let build = |folder: &Folder, random: &mut Rng| folder.language(random, 1).grammar(folder.cascade(random));
    let (tagged, total) = for_each_case(build, |grammar, text, case| {
        compare(grammar, case, |grammar, options| grammar.rewrite(text, Search::default(), options));
        compare(grammar, case, |grammar, options| csc(grammar, text, options));
        let tags = compare(grammar, case, |grammar, options| grammar.tags(text, Search::default(), options));
        tags.is_some_and(|tags| tags.iter().any(|tag| tag.root().children().count() > 0))
    });
    assert!(tagged * 5 > total, "only {tagged} of {total} texts have nested tags");
}

#[test]
fn a_step_can_complete_a_compound_word_that_starts_in_an_earlier_chunk() {
    let folder = Folder(tempfile::tempdir().unwrap());
    folder.graph("g0.grf", "a b c d e f g h i j k l/sea");
    folder.graph("g1.grf", "<E>/{ | <N> | <E>/,.X}");
    let steps = folder.file("steps.csc", "\"g0.fst2\" Replace\n\"g1.fst2\" Merge\n");
    let start = "the old man of the deep and very wide and very blue";
    let dictionary = folder.file("words.dic", &format!("{start} sea,.N\n"));
    let built = Builder::new().dictionary(dictionary).grammar(steps).build().unwrap();
    let grammar = Grammar::from_bytes(built.bytes()).unwrap();
    // The match of the first step is undecided in some of these windows.
    let text = format!("{start} sea{{S}}{start} a b c d e f g h i j k l{{S}}").repeat(12);
    for chunk_size in 1..70 {
        let options = RunOptions { threads: 1, chunk_size, ..RunOptions::default() };
        let rewritten = grammar.rewrite(&text, Search::default(), &options).unwrap();
        assert_eq!(rewritten, format!("{{{start} sea,.X}}{{S}}").repeat(24), "{chunk_size}");
    }
}

#[test]
fn dictionary_graphs_give_one_result_however_they_are_run() {
    let build = |folder: &Folder, random: &mut Rng| {
        let boxes = pick(random, &["<N>", "<X>", "<X>+<Y>", "<!DIC>", "<DIC> <!DIC>", "$< | <X> | $>"]);
        folder.language(random, 3).grammar(folder.graph("main.grf", boxes))
    };
    let (matched, total) = for_each_case(build, |grammar, text, case| {
        let on_automata = Search { lattice: true, outputs: Outputs::Merge, ..Search::default() };
        compare(grammar, case, |grammar, options| grammar.locate(text, on_automata, options));
        let by_line = Parsing { lines: true, ..Parsing::default() };
        compare(grammar, case, |grammar, options| grammar.parse(text, by_line, options));
        let matches = compare(grammar, case, |grammar, options| grammar.locate(text, Search::default(), options));
        matches.is_some_and(|matches| !matches.is_empty())
    });
    assert!(matched * 2 > total, "only {matched} of {total} texts have matches");
}

#[test]
fn a_full_cache_keeps_its_first_words() {
    let folder = Folder(tempfile::tempdir().unwrap());
    let built = Builder::new().dictionary(folder.file("words.dic", DICTIONARY)).pattern("<N>").build().unwrap();
    let grammar = Grammar::from_bytes(built.bytes()).unwrap();
    let mut words = Words::new(grammar.model().language_view(true).unwrap());
    let (limit, word) = (1 << 20, Kind::Word);
    let cat = words.vocabulary.intern("cat", word);
    for number in 0..50_000 {
        words.shed(limit, 0);
        let new = words.vocabulary.intern(&format!("w{number}"), word);
        assert!(words.lookup.look_up(new, &words.vocabulary).is_empty());
        assert!(words.vocabulary.memory_usage() < limit + 1000);
    }
    assert!(words.lookup.generation > 1 && words.lookup.kept_types > 2000);
    assert_eq!(words.vocabulary.intern("cat", word), cat);
    assert_eq!(words.lookup.look_up(cat, &words.vocabulary).len(), 1);
}
