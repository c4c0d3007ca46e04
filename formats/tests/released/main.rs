//! A program written against version 0.1.0 must keep compiling, and keep working.

#![allow(deprecated)]

#[macro_use]
#[allow(dead_code)]
mod declare;
#[allow(dead_code, clippy::all)]
mod items;

use std::io::{Cursor, Write};

use grammarc_formats::Error;
use grammarc_formats::alphabet::{Alphabet, Letters};
use grammarc_formats::container::{Container, FileKind, SectionKind, Writer};
use grammarc_formats::dela::Entry;
use grammarc_formats::guard::contain;
use grammarc_formats::image::{Image, Language, Metadata, Program};
use grammarc_formats::label::{Filter, Label, Test};
use grammarc_formats::lexicon::{Lexicon, LexiconBuilder, WordState};
use grammarc_formats::network::{Arc, GraphData, Input, Key, NetworkData};
use grammarc_formats::output::Op;
use grammarc_formats::{encoding, file, filter, notation};

/// A network that reads `cat` and writes `!`.
fn network() -> NetworkData {
    let graph = GraphData {
        name: "main".into(),
        letters: false,
        finals: vec![false, true],
        arc_ends: vec![1, 1],
        arcs: vec![Arc::new(Input::Label(0), 1, 1)],
    };
    NetworkData {
        graphs: vec![graph],
        labels: vec![Label::from(Test::Literal { text: "cat".into(), exact_case: false })],
        outputs: vec![vec![], vec![Op::Text("!".into())]],
        variables: vec![],
        ranks: vec![],
    }
}

#[test]
fn an_image_is_written_and_read_again() {
    let letters = Letters { pairs: ('A'..='Z').zip('a'..='z').collect(), caseless: vec![] };
    let mut language = Language { name: "English".into(), letters: Some(letters), ..Language::default() };
    let alphabet = language.alphabet();
    let mut words = LexiconBuilder::default();
    words.add(&Entry::parse("cats,cat.N:p").unwrap(), 0).unwrap();

    let mut writer = Writer::new(Cursor::new(Vec::new()), FileKind::Image).unwrap();
    let lexicon = writer.add(SectionKind::Lexicon, &words.to_bytes(&alphabet)).unwrap();
    let network = writer.add(SectionKind::Network, &network().to_bytes(&alphabet)).unwrap();
    language.lexicon = Some(lexicon);
    let metadata = Metadata { language, program: Program::Graph { network, parsed: network }, ..Metadata::default() };
    let bytes = writer.finish(&metadata).unwrap().into_inner();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("cat.gram");
    file::replace_file(&path, |out| out.write_all(&bytes)).unwrap();

    let image = Image::open(&path).unwrap();
    assert_eq!(*image.metadata(), metadata);
    let lexicon = image.lexicon(lexicon).unwrap();
    let mut found = Vec::new();
    lexicon.matches("CATS", &alphabet, &mut String::new(), |hit| {
        let mut lemma = String::new();
        lexicon.write_lemma(hit.form, &hit.readings[0], &mut lemma);
        found.push((lemma, lexicon.codes(hit.readings[0].codes)));
    });
    assert_eq!(found, [("cat".to_owned(), "N:p")]);

    let network = image.network(network).unwrap();
    let arc = network.arcs(network.graph(0).start)[0];
    assert_eq!(notation::input(arc.input(), &network).unwrap(), "cat");
    assert_eq!(network.output(arc.output).unwrap(), [Op::Text("!".into())]);
    assert_eq!(network.labels_under(Key::Literal("Cat"), &alphabet, &mut String::new()), [0]);
    assert!(matches!(Container::from_bytes(&bytes, FileKind::Index), Err(Error::Foreign { .. })));
}

#[test]
fn a_look_up_with_too_many_spellings_is_a_limit_under_a_guard() {
    let alphabet = Alphabet::new(None, false);
    let mut words = LexiconBuilder::default();
    let reading = words.reading(0, 0, "", "N");
    // Every word of 40 letters, each `a` or `A`.
    let mut states: Vec<_> =
        (1..=40).map(|next| WordState { arcs: vec![('a', next), ('A', next)], readings: vec![] }).collect();
    states.push(WordState { arcs: vec![], readings: vec![reading] });
    words.add_automaton(states);
    let bytes = words.to_bytes(&alphabet);
    let lexicon = Lexicon::new(&bytes).unwrap();

    let word = "A".repeat(40);
    let whole = contain(|| lexicon.matches(&word, &alphabet, &mut String::new(), |_| {}));
    assert!(matches!(whole, Err(Error::Limit(_))), "{whole:?}");
    let prefixes = contain(|| lexicon.prefixes(&word, &alphabet, &mut String::new(), |_| {}));
    assert!(matches!(prefixes, Err(Error::Limit(_))), "{prefixes:?}");
}

#[test]
fn text_is_decoded_split_and_filtered() {
    let (text, detected) = encoding::decode(b"\xef\xbb\xbfCats,12", None).unwrap();
    assert_eq!((detected.encoding.name(), detected.mark_len, detected.guessed), ("UTF-8", 3, false));
    let alphabet = Alphabet::new(None, false);
    assert_eq!(alphabet.tokens(&text).collect::<Vec<_>>(), ["Cats", ",", "1", "2"]);
    let matcher = filter::Matcher::new(&Filter { pattern: "^c.*s$".into(), exact_case: false }, &alphabet).unwrap();
    assert!(matcher.is_match("Cats"));
    assert!(!matcher.is_match("Cat"));
}
