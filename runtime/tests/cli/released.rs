//! Each public item of the first release, used as it was then. What these tests say may never change: a change to
//! the library that stops them from compiling would do the same to its users.

#![allow(deprecated, reason = "`Reading` has a new name")]

use std::fmt::{Debug, Display};
use std::io;
use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;

use grammar_run::{
    Algorithm, Batch, Count, Error, ErrorKind, Grammar, Match, Matches, OnVariableError, Outputs, Packed, Parse,
    Parsing, Reading, Search,
};

use crate::support::Project;

fn open(project: &Project) -> Grammar {
    Grammar::open(project.path("g.gram")).unwrap()
}

/// Tags a number of cats, and sets the variable `n`.
fn cats() -> Project {
    Project::of("<E>/[ | $n( | <NB> | $n) | cats | <E>/]")
}

/// `a a a` has two analyses.
fn pairs() -> Project {
    Project::of_rules("pairs.cfg", "S -> S S | 'a'\n")
}

/// Compiles only if each type has all the traits.
macro_rules! implement {
    ([$($type:ty),*]: $($bounds:tt)*) => {{
        fn check<T: $($bounds)*>() {}
        $(check::<$type>();)*
    }};
}

#[test]
fn types_keep_their_traits() {
    implement!([Grammar, Error, ErrorKind, Match, Packed, Parse, Count, Reading, Search, Parsing]:
        Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static);
    implement!([Algorithm, Matches, OnVariableError, Outputs]:
        Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + Copy + Debug + Default + Eq + clap::ValueEnum + 'static);
    implement!([Search, Parsing]: Copy + Debug + Default);
    implement!([Reading]: Clone + Debug + Default);
    implement!([Match, Parse, Count]: Clone + Debug + Eq);
    implement!([Count]: Display + From<u64>);
    implement!([Packed]: Default);
    implement!([ErrorKind]: Copy + Debug + Eq);
    implement!([Error]: Clone + std::error::Error + From<io::Error> + From<grammarc_formats::Error>);

    // A grammar can be used on both sides of a panic, and from another thread.
    let project = cats();
    let grammar = open(&project);
    let count = || grammar.locate("2 cats", Search::default(), &Reading::default()).unwrap().len();
    assert_eq!(std::panic::catch_unwind(count).unwrap(), 1);
    assert_eq!(std::thread::scope(|scope| scope.spawn(count).join().unwrap()), 1);
}

#[test]
fn enums_keep_their_variants() {
    // These three are exhaustive, so they can gain no variant either.
    for (index, matches) in [Matches::default(), Matches::Shortest, Matches::All].into_iter().enumerate() {
        let (Matches::Longest | Matches::Shortest | Matches::All) = matches;
        assert_eq!(matches as usize, index);
    }
    for (index, outputs) in [Outputs::default(), Outputs::Merge, Outputs::Replace].into_iter().enumerate() {
        let (Outputs::Ignore | Outputs::Merge | Outputs::Replace) = outputs;
        assert_eq!(outputs as usize, index);
    }
    let actions = [OnVariableError::default(), OnVariableError::Backtrack, OnVariableError::Exit];
    for (index, action) in actions.into_iter().enumerate() {
        let (OnVariableError::Ignore | OnVariableError::Backtrack | OnVariableError::Exit) = action;
        assert_eq!(action as usize, index);
    }

    use Algorithm::{Auto, BreadthFirst, Cyk, DirectionalCyk, DirectionalTopDown, Earley, TopDown, Transducer};
    let algorithms = [Auto, Earley, BreadthFirst, Transducer, TopDown, DirectionalTopDown, Cyk, DirectionalCyk];
    assert_eq!(algorithms.map(|algorithm| algorithm as u8), [0, 1, 2, 3, 4, 5, 6, 7]);
    assert_eq!(Algorithm::default(), Auto);
    let kinds =
        [ErrorKind::Io, ErrorKind::Closed, ErrorKind::Image, ErrorKind::Text, ErrorKind::Grammar, ErrorKind::Limit];
    assert_eq!(kinds.map(|kind| kind as u8), [0, 1, 2, 3, 4, 5]);
}

#[test]
fn options_keep_their_fields_and_defaults() {
    let Search { matches, outputs, on_variable_error, lattice, lines, .. } = Search::default();
    assert_eq!((matches, outputs, on_variable_error), (Matches::Longest, Outputs::Ignore, OnVariableError::Ignore));
    assert_eq!((lattice, lines), (false, false));

    // Callers may write all the fields of this one, so it can gain none.
    let Parsing { algorithm, lines, limit, best, max_rounds, max_items } = Parsing::default();
    let fields: (Algorithm, bool, usize, bool, Option<u32>, u32) =
        (algorithm, lines, limit, best, max_rounds, max_items);
    assert_eq!(fields, (Algorithm::Auto, false, 10, false, None, 2_000_000));

    let Reading { threads, chunk_size, encoding, .. } = Reading::default();
    let fields: (usize, usize, Option<&'static encoding_rs::Encoding>) = (threads, chunk_size, encoding);
    assert_eq!(fields, (0, 1 << 16, None));
}

#[test]
fn an_image_opens_from_a_path_or_from_bytes() {
    let project = cats();
    let path = project.path("g.gram");
    let bytes: Vec<u8> = std::fs::read(&path).unwrap();
    let from_bytes: fn(&[u8]) -> Result<Grammar, Error> = Grammar::from_bytes;
    let as_bytes: fn(&Grammar) -> &[u8] = Grammar::as_bytes;
    let (borrowed, text): (&Path, &str) = (&path, path.to_str().unwrap());
    for grammar in [from_bytes(&bytes), Grammar::open(borrowed), Grammar::open(text), Grammar::open(path.clone())] {
        assert_eq!(as_bytes(&grammar.unwrap()), bytes);
    }
}

#[test]
fn locate_and_rewrite() {
    type Locate = fn(&Grammar, &str, Search, &Reading) -> Result<Vec<Match>, Error>;
    type Rewrite = fn(&Grammar, &str, Search, &Reading) -> Result<String, Error>;
    let (locate, rewrite): (Locate, Rewrite) = (Grammar::locate, Grammar::rewrite);
    let project = cats();
    let grammar = open(&project);
    let mut search = Search::default();
    search.matches = Matches::Longest;
    search.outputs = Outputs::Merge;
    search.on_variable_error = OnVariableError::Exit;
    search.lattice = false;
    search.lines = false;
    let mut reading = Reading::default();
    reading.threads = 2;
    reading.chunk_size = 3;
    // A string is decoded already, whatever this says.
    reading.encoding = Some(encoding_rs::WINDOWS_1252);

    let matches = locate(&grammar, "é 2 cats", search, &reading).unwrap();
    assert_eq!(matches.len(), 1);
    let Match { bytes, chars, text, output, variables, .. } = matches[0].clone();
    let offsets: [Range<usize>; 2] = [bytes, chars];
    let strings: [String; 2] = [text, output];
    let variables: Vec<(String, String)> = variables;
    assert_eq!(offsets, [3..9, 2..8]);
    assert_eq!(strings, ["2 cats", "[2 cats]"]);
    assert_eq!(variables, [("n".into(), "2".into())]);
    assert_eq!(rewrite(&grammar, "é 2 cats", search, &reading).unwrap(), "é [2 cats]");

    // A batch is a plain `Result`, and takes strings of any type.
    let batch: Batch<Vec<Match>> = grammar.locate_batch(&["é 2 cats", "dogs"], search, &reading);
    let batch: Result<Vec<Result<Vec<Match>, Error>>, Error> = batch;
    assert_eq!(unwrap_all(batch), [matches, Vec::new()]);
    let batch: Batch<String> = grammar.rewrite_batch(&[String::from("2 cats"), String::new()], search, &reading);
    assert_eq!(unwrap_all(batch), ["[2 cats]", ""]);
}

#[test]
fn a_batch_takes_strings_that_cannot_leave_their_thread() {
    let (searched, parsed) = (cats(), pairs());
    let (search, reading) = (Search::default(), Reading::default());
    let texts: [std::rc::Rc<str>; 2] = ["2 cats".into(), "a".into()];
    assert_eq!(unwrap_all(open(&searched).locate_batch(&texts, search, &reading))[0].len(), 1);
    assert_eq!(unwrap_all(open(&searched).rewrite_batch(&texts, search, &reading)), ["2 cats", "a"]);
    assert_eq!(unwrap_all(open(&parsed).parse_batch(&texts, Parsing::default(), &reading))[1][0].trees, ["(S a)"]);
}

fn unwrap_all<T>(batch: Batch<T>) -> Vec<T> {
    batch.unwrap().into_iter().map(Result::unwrap).collect()
}

#[test]
fn parse() {
    type ParseText = fn(&Grammar, &str, Parsing, &Reading) -> Result<Vec<Parse>, Error>;
    let parse: ParseText = Grammar::parse;
    let project = pairs();
    let grammar = open(&project);
    let parsing =
        Parsing { algorithm: Algorithm::Earley, lines: true, limit: 1, best: false, max_rounds: Some(9), max_items: 9 };

    let sentences = parse(&grammar, "é\na a a", parsing, &Reading::default()).unwrap();
    assert_eq!(sentences.len(), 2);
    assert!(sentences[0].failure.as_ref().is_some_and(|failure| failure.contains('é')));
    let Parse { bytes, chars, count, trees, failure, .. } = sentences[1].clone();
    let offsets: [Range<usize>; 2] = [bytes, chars];
    let (count, trees, failure): (Count, Vec<String>, Option<String>) = (count, trees, failure);
    assert_eq!(offsets, [3..8, 2..7]);
    assert_eq!((trees.len(), failure), (1, None));
    assert_eq!(count, Count::from(2_u64));
    assert_eq!((count.to_u64(), count.is_infinite(), count.to_string()), (Some(2_u64), false, "2".into()));

    let batch: Batch<Vec<Parse>> = grammar.parse_batch(&["é\na a a", ""], parsing, &Reading::default());
    assert_eq!(unwrap_all(batch), [sentences, Vec::new()]);
}

#[test]
fn errors_keep_their_kinds() {
    let kind: fn(&Error) -> ErrorKind = Error::kind;
    let project = pairs();
    let missing = Grammar::open(project.path("absent.gram")).err().unwrap();
    assert_eq!(kind(&missing), ErrorKind::Io);
    assert!(missing.to_string().contains("absent.gram"));
    assert_eq!(kind(&Grammar::from_bytes(b"no image").err().unwrap()), ErrorKind::Image);
    assert_eq!(kind(&io::Error::from(io::ErrorKind::BrokenPipe).into()), ErrorKind::Closed);

    // What the image cannot do fails the whole batch, even an empty one.
    let (grammar, reading) = (open(&project), Reading::default());
    let cyk = Parsing { algorithm: Algorithm::Cyk, ..Parsing::default() };
    assert_eq!(kind(&grammar.parse_batch(&[""; 0], cyk, &reading).unwrap_err()), ErrorKind::Grammar);

    // What one text causes fails only that text.
    let hasty = Parsing { algorithm: Algorithm::Transducer, max_rounds: Some(1), ..Parsing::default() };
    let results = grammar.parse_batch(&["a a a a a a", ""], hasty, &reading).unwrap();
    assert_eq!(results[0].as_ref().map_err(kind), Err(ErrorKind::Limit));
    assert!(results[1].is_ok());
}

/// The documentation hides these, but other crates can name them.
#[test]
fn hidden_items() {
    let project = cats();
    let (grammar, search, reading) = (open(&project), Search::default(), Reading::default());
    let chunks: Vec<Vec<Packed>> = unwrap_all(grammar.locate_packed(&["2 cats"], search, &reading));
    let unpacked = chunks[0].iter().flat_map(|chunk| chunk.indexes().map(|index| chunk.get(index)));
    assert_eq!(unpacked.collect::<Vec<Match>>(), grammar.locate("2 cats", search, &reading).unwrap());

    let strings = ["text", "output", "name", "value"];
    let packed = Packed::one(1..5, strings.into_iter());
    assert_eq!((packed.indexes(), packed.chars(0)), (0..1, 1..5));
    assert_eq!(packed.strings(0).collect::<Vec<&str>>(), strings);
    assert_eq!(packed.variables(0).collect::<Vec<(&str, &str)>>(), [("name", "value")]);

    let _: fn() -> std::process::ExitCode = grammar_run::cli::main;
    let _: fn(Vec<std::ffi::OsString>) -> Result<bool, Error> = grammar_run::cli::run;
}
