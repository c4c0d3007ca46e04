//! What the library offers beyond strings in and matches out: streams, trees, tags, warnings and look-up.

use std::io::{self, Read};
use std::sync::mpsc;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use grammar_run::{
    EntrySource, ErrorKind, Found, Grammar, ImageKind, Input, Location, Match, Parsing, RunOptions, Search, Symbol,
};
use grammarc::Builder;

use crate::support::{Project, corpora, utf16};

fn grammar(builder: Builder) -> Grammar {
    Grammar::from_bytes(builder.build().unwrap().bytes()).unwrap()
}

fn open(project: &Project) -> Grammar {
    Grammar::open(project.path("g.gram")).unwrap()
}

fn places() -> Grammar {
    grammar(Builder::new().language(corpora("English")).grammar(corpora("cascades/places.csc")))
}

#[test]
fn an_image_tells_its_kind() {
    assert_eq!(grammar(Builder::new().language(corpora("English"))).kind(), ImageKind::Language);
    assert_eq!(grammar(Builder::new().pattern("<NB>")).kind(), ImageKind::Graph);
    assert_eq!(places().kind(), ImageKind::Cascade);
    assert_eq!(grammar(Builder::new().grammar(corpora("rules/attachment.cfg"))).kind(), ImageKind::Rules);
    assert_eq!(grammar(Builder::new().grammar(corpora("rcg/copy.rcg"))).kind(), ImageKind::RangeRules);
}

#[test]
fn a_stream_reads_files_readers_and_indexes_and_goes_on_after_an_error() {
    let project = Project::of("<N>");
    project.file("stored.txt", "went to Paris");
    project.run("index g.gram stored.txt -o stored.gtx", "").ok();
    let inputs = [
        Input::path(project.file("wide.txt", utf16("\u{feff}é cats", u16::to_le_bytes))),
        Input::path(project.path("absent.txt")),
        Input::reader("rows.jsonl", &b"{\"id\":\"row\",\"text\":\"a porte\"}\n"[..]),
        Input::path(project.path("stored.gtx")),
        Input::text("given", "cat"),
    ];
    let stream = open(&project).locate_stream(inputs, Search::default(), &RunOptions::default()).unwrap();
    let describe = |found: Result<Found<Match>, grammar_run::Error>| match found {
        Ok(Found { document, value, .. }) => {
            format!("{} {} {:?}", document.rsplit(['/', '\\']).next().unwrap(), value.text, value.bytes)
        }
        Err(error) => format!("{:?} {}", error.kind(), error.to_string().contains("absent.txt")),
    };
    let expected = ["wide.txt cats 6..14", "Io true", "row porte 2..7", "stored.txt Paris 8..13", "given cat 0..3"];
    assert_eq!(stream.map(describe).collect::<Vec<_>>(), expected);
}

/// A text that never ends. Its channel closes when it is dropped.
struct Endless {
    start: &'static [u8],
    _alive: mpsc::Sender<()>,
}

impl Read for Endless {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if !self.start.is_empty() {
            return self.start.read(buffer);
        }
        buffer.iter_mut().zip(b"so ".iter().cycle()).for_each(|(slot, &byte)| *slot = byte);
        Ok(buffer.len())
    }
}

#[test]
fn dropping_a_stream_stops_its_run_even_if_it_finds_no_more() {
    let (alive, dropped) = mpsc::channel();
    let input = Input::reader("endless", Endless { start: b"the cat ", _alive: alive });
    let grammar = open(&Project::of("cat"));
    let mut stream = grammar.locate_stream([input], Search::default(), &RunOptions::default()).unwrap();
    assert_eq!(stream.next().unwrap().unwrap().value.bytes, 4..7);
    drop(stream);
    // The limit only turns a hang into a failure.
    assert_eq!(dropped.recv_timeout(Duration::from_secs(300)), Err(mpsc::RecvTimeoutError::Disconnected));
}

#[test]
fn a_stream_that_the_image_cannot_give_fails_at_once() {
    let refused = places().locate_stream([Input::text("a", "b")], Search::default(), &RunOptions::default());
    assert_eq!(refused.err().unwrap().kind(), ErrorKind::Grammar);
}

#[test]
fn the_tags_of_a_cascade_are_trees() {
    let (grammar, options) = (places(), RunOptions::default());
    let text = "Ça, the Alder Valley Canal ends in Alder.";
    let tags = grammar.tags(text, Search::default(), &options).unwrap();
    let nested: Vec<_> =
        tags[0].root().descendants().map(|tag| (tag.codes[0].clone(), &text[tag.location.bytes.clone()])).collect();
    let expected = [("work", "Alder Valley Canal"), ("place", "Alder Valley"), ("name", "Alder")];
    assert_eq!(nested, expected.map(|(code, form)| (code.to_owned(), form)));
    let guessed = tags[1].root();
    assert_eq!((&*guessed.text, guessed.location.chars.clone()), ("Alder", 35..40));
    assert_eq!(guessed.codes, ["place", "guessed"]);

    let streamed = grammar.tags_stream([Input::text("t", text)], Search::default(), &options).unwrap();
    assert_eq!(streamed.map(|found| found.unwrap().value).collect::<Vec<_>>(), tags);
    let pieces = grammar.rewrite_stream([Input::text("t", text)], Search::default(), &options).unwrap();
    let joined: String = pieces.map(|found| found.unwrap().value).collect();
    assert_eq!(joined, grammar.rewrite(text, Search::default(), &options).unwrap());
}

#[test]
fn an_analysis_is_a_tree_with_places() {
    let (grammar, options) = (grammar(Builder::new().grammar(corpora("rules/attachment.cfg"))), RunOptions::default());
    let text = "she saw the heron";
    let sentences = grammar.parse_trees(text, Parsing::default(), &options).unwrap();
    let source = |location: &Location| &text[location.bytes.clone()];
    let describe = |symbol: &Symbol| match symbol {
        Symbol::Constituent { name, locations, .. } => format!("{name}: {}", source(&locations[0])),
        Symbol::Word { location, .. } => source(location).to_owned(),
        other => panic!("{other:?}"),
    };
    let root = sentences[0].trees[0].root();
    assert_eq!(describe(&root), "S: she saw the heron");
    assert_eq!(root.children().map(|node| describe(&node)).collect::<Vec<_>>(), ["NP: she", "VP: saw the heron"]);
    let words = root.descendants().filter(|node| node.children().next().is_none());
    assert_eq!(words.map(|node| describe(&node)).collect::<Vec<_>>(), ["she", "saw", "the", "heron"]);

    let streamed = grammar.parse_stream([Input::text("t", text)], Parsing::default(), &options).unwrap();
    assert_eq!(streamed.map(|found| found.unwrap().value).collect::<Vec<_>>(), sentences);
}

#[test]
fn a_word_of_a_tree_has_its_readings() {
    let sentences = open(&Project::of("<N>")).parse_trees("cats", Parsing::default(), &RunOptions::default()).unwrap();
    let Symbol::Word { readings, .. } = sentences[0].trees[0].root().descendants().last().unwrap().label() else {
        panic!()
    };
    assert_eq!((&*readings[0].lemma, &*readings[0].codes), ("cat", "N+Pet:p"));
}

#[test]
fn warnings_go_to_the_handler_and_name_no_flag() {
    let warnings = Arc::new(Mutex::new(Vec::new()));
    let (mut options, seen) = (RunOptions::default(), warnings.clone());
    options.on_warning(move |warning| seen.lock().unwrap().push(warning.to_string()));
    let input = Input::reader("old.txt", &b"the caf\xe9 cat"[..]);
    let stream = open(&Project::of("<N>")).locate_stream([input], Search::default(), &options).unwrap();
    assert_eq!(stream.count(), 1);
    assert_eq!(
        *warnings.lock().unwrap(),
        ["old.txt: not Unicode; read as windows-1252; the option `encoding` sets this"]
    );
}

#[test]
fn look_up_tells_where_each_entry_comes_from() {
    let project = Project::new();
    let sources = project.english().dictionary(project.file("rare+.dic", "cats,.V\n"));
    project.build_with_warnings(sources.dictionary(project.graph("plural.grf", "<<s$>> | <E>/,.PL")));
    let entries = open(&project).look_up("Cats").unwrap();
    let describe = |source: &EntrySource| match source {
        EntrySource::Dictionary { is_hidden, .. } => {
            if *is_hidden {
                "hidden"
            } else {
                "list"
            }
        }
        EntrySource::Graph { .. } => "graph",
        _ => "morphological",
    };
    let found: Vec<_> = entries.iter().map(|entry| (&*entry.lemma, &*entry.codes, describe(&entry.source))).collect();
    let expected = [
        ("cat", "N+Pet:p", "list"),
        ("Cats", "PL", "graph"),
        ("cats", "V", "hidden"),
        ("cat", "N+Pet:p", "morphological"),
    ];
    assert_eq!(found, expected);
    assert_eq!(open(&project).look_up("dog").unwrap(), []);
}

#[test]
fn what_one_call_finds_does_not_leak_into_the_next() {
    let project = Project::new();
    let sources = project.english().dictionary(project.graph("titled.grf", "Mr | $* | <FIRST> | <E>/,.NAME"));
    project.build_with_warnings(sources.pattern("<NAME>"));
    let grammar = open(&project);
    let count = |text| grammar.locate(text, Search::default(), &RunOptions::default()).unwrap().len();
    assert_eq!(["Brown", "Brown met Mr Brown", "Brown", "Mr Green met Brown"].map(count), [0, 2, 0, 1]);
}

#[test]
fn a_document_that_needs_a_temporary_file_says_so_if_it_gets_none() {
    let project = Project::new();
    project.build_with_warnings(Builder::new().dictionary(project.graph("n.grf", "<NB> | <E>/,.NUM")).pattern("<NUM>"));
    // The text itself is kept, for offsets, and passes the 8 MB that stay in memory.
    let text = project.file("long.txt", format!("1{}", format!(" {}", "w".repeat(100_000)).repeat(100)));
    let run = |folder: std::path::PathBuf| {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_grammar-run"));
        command.arg("locate").arg(project.path("g.gram")).arg(&text).args(["--format", "jsonl"]);
        command.env("TMPDIR", &folder).env("TMP", &folder).output().unwrap()
    };
    let done = run(project.path(""));
    assert_eq!(String::from_utf8_lossy(&done.stdout).lines().count(), 1);
    let failed = run(project.path("absent"));
    let said = String::from_utf8_lossy(&failed.stderr);
    assert!(
        !failed.status.success() && said.contains("long.txt") && said.contains("needs a temporary file in"),
        "{said}"
    );
}
