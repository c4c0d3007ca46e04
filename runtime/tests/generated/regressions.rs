//! Corners in which generated cases showed what Unitex does. The expected values are Unitex's.

use grammar_run::{Grammar, Matches, OnVariableError, Outputs, RunOptions, Search};
use grammarc::Builder;

use crate::case::{Case, Expr, Output, Symbol};
use crate::files::{Drawing, Folder};

/// The merged outputs of all matches of a chain of boxes. A path that uses an undefined variable fails.
fn outputs(boxes: &[&str], text: &str) -> Vec<String> {
    let folder = Folder::new(&Case::default());
    folder.write("main.grf", &Drawing::chain(boxes).to_string());
    folder.write("capture.grf", &Drawing::chain(&["$|o(", "never/X", "$|o)"]).to_string());
    let built = Builder::new().grammar(folder.path("main.grf")).build().unwrap();
    let (mut search, mut reading) = (Search::default(), RunOptions::default());
    (search.matches, search.outputs) = (Matches::All, Outputs::Merge);
    search.on_variable_error = OnVariableError::Backtrack;
    reading.chunk_size = 1;
    let found = Grammar::from_bytes(built.bytes()).unwrap().locate(text, search, &reading).unwrap();
    found.into_iter().map(|found| found.output).collect()
}

#[test]
fn spaces_after_a_weight_are_not_written() {
    assert_eq!(outputs(&["cat/a ${2}$  b "], "cat"), ["a b cat"]);
}

#[test]
fn letter_matches_only_in_morphological_mode() {
    assert!(outputs(&["<LETTER>+<!LETTER>"], "a, b").is_empty());
    assert_eq!(outputs(&["$<", "<LETTER>", "$>"], "a, b"), ["a", "b"]);
}

#[test]
fn negated_cases_match_other_characters_in_morphological_mode() {
    assert_eq!(outputs(&["$<", "<!UPPER>", "$>"], "a B 1 ,"), ["a", "1", ","]);
    assert_eq!(outputs(&["$<", "<!LOWER>", "$>"], "a B 1 ,"), ["B", "1", ","]);
}

#[test]
fn weights_choose_between_matches_with_and_without_a_left_context() {
    let cat = |outputs| Expr::Line(vec![Symbol::Literal("cat")], outputs);
    let heavy = cat(vec![Output::Weight(1), Output::Text("*")]);
    let after_the = Expr::Sequence(vec![Expr::symbol(Symbol::Literal("the")), Expr::LeftContext, heavy]);
    let case = Case { grammar: vec![Expr::Choice(vec![after_the, cat(vec![Output::Text("-")])])], ..Case::default() };
    let folder = Folder::new(&case);
    let mut search = Search::default();
    search.outputs = Outputs::Merge;
    let matches = folder.build(&case).unwrap().locate("the cat, a cat", search, &RunOptions::default()).unwrap();
    assert_eq!(matches.iter().map(|found| &found.output).collect::<Vec<_>>(), ["*cat", "-cat"]);
}

#[test]
fn a_left_context_inside_a_right_one_moves_nothing() {
    assert_eq!(outputs(&["$[", "old", "$*", "cat", "$]", "<WORD>"], "old cat"), ["old"]);
}

#[test]
fn the_text_starts_after_a_leading_space() {
    assert_eq!(outputs(&["{^}", "<WORD>"], " \n old cat"), ["old"]);
    assert!(outputs(&["{^}", "<WORD>"], ", old cat").is_empty());
}

#[test]
fn a_tag_without_letters_is_no_capital_and_no_simple_word() {
    assert_eq!(outputs(&["<UPPER>"], "{12,.X} {A1,.X}"), ["{A1,.X}"]);
    assert_eq!(outputs(&["<SDIC>"], "{-,.X} {a,.X}"), ["{a,.X}"]);
}

#[test]
fn an_input_variable_around_nothing_has_no_value() {
    assert!(outputs(&["$x(", "<E>", "$x)", "cat/$x$"], "cat").is_empty());
    assert_eq!(outputs(&["$x(", "<E>", "$x)", "cat/$x.UNSET$"], "cat"), ["cat"]);
}

#[test]
fn an_output_variable_is_empty_on_a_path_that_does_not_open_it() {
    assert_eq!(outputs(&["<E>+:capture", "cat/[$o$]"], "cat"), ["[]cat"]);
    assert!(outputs(&["cat/[$o$]"], "cat").is_empty());
}

#[test]
fn the_empty_text_is_no_substring() {
    assert!(outputs(&["$x(", "cat", "$x)", "<E>/$x.SUBSTR.#$"], "cat").is_empty());
}

#[test]
fn variables_change_case() {
    let boxes = ["$x(", "<WORD> <WORD>", "$x)", "<E>/|$x.TO_LOWER$|$x.TO_UPPER$|$x.TO_FIRSTUPPER$"];
    assert_eq!(outputs(&boxes, "éLd cAT"), ["éLd cAT|éld cat|ÉLD CAT|Éld cat"]);
}

#[test]
fn preprocessing_has_no_negation_and_no_token() {
    let case = Case { sentence: vec![Expr::symbol(Symbol::Empty)], text: vec!["a B, 1"], ..Case::default() };
    let folder = Folder::new(&case);
    folder.write("s0.grf", &Drawing::chain(&["<TOKEN>+<LETTER>+<L>+<!LOWER>+<!WORD>+<NB>/{S}"]).to_string());
    folder.build(&case).unwrap();
    assert_eq!(folder.run("preprocess", "").unwrap(), "a B, {S}1");
}
