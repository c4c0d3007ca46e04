//! The grammars of `corpora/`, on its text.

use std::fs;

use grammarc::Builder;

use crate::support::{Project, corpora};

fn text() -> String {
    fs::read_to_string(corpora("English/Corpus/canal.txt")).unwrap()
}

/// `count` is the number of longest matches that Unitex finds.
#[track_caller]
fn finds(grammar: &str, count: usize, outputs: &str, example: &str) {
    let project = Project::new();
    project.build(Builder::new().language(corpora("English")).grammar(corpora("grammars").join(grammar)));
    assert_eq!(project.locate("", &text()).len(), count);
    let found = project.locate(&format!("--outputs {outputs}"), &text());
    assert!(found.iter().any(|output| output == example), "{found:?}");
}

#[test]
fn dates() {
    finds("dates/date.grf", 12, "merge", "<date>Monday, 2 July 1798</date>");
}

#[test]
fn measures() {
    finds("measures/measure.grf", 17, "replace", "length(value=2.7; unit=m)");
}

#[test]
fn noun_phrases() {
    finds("noun-phrases/noun-phrase.grf", 103, "merge", "[NP the corner of [NP each bridge]]");
}

#[test]
fn names() {
    finds("names/name.grf", 7, "ignore", "Stone Harbour");
}

#[test]
fn the_dictionary_knows_every_word() {
    let project = Project::new();
    assert_eq!(project.build(Builder::new().language(corpora("English"))).output("words --kind unknown", text()), "");
}
