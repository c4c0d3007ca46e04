//! Sentence and replacement graphs, which read characters as Unitex's Fst2Txt does. The results are those of Unitex.

use grammarc::Builder;

use crate::support::Project;

#[track_caller]
fn preprocessed(project: &Project, builder: Builder, text: &str) -> String {
    project.build(builder).output("preprocess", text).replace('\r', "")
}

#[track_caller]
fn merged(paths: &str, text: &str) -> String {
    let project = Project::new();
    preprocessed(&project, Builder::new().sentence(project.graph("s.grf", paths)), text)
}

#[track_caller]
fn replaced(paths: &str, text: &str) -> String {
    let project = Project::new();
    preprocessed(&project, Builder::new().replace(project.graph("r.grf", paths)), text)
}

/// `text` after the rules `norm`, with brackets around what `boxes` match.
#[track_caller]
fn bracketed(builder: Builder, norm: &str, boxes: &str, text: &str) -> String {
    let project = Project::new();
    let graph = project.graph("s.grf", &format!("<E>/[ | {boxes} | <E>/]"));
    preprocessed(&project, builder.norm(project.file("Norm.txt", norm)).sentence(graph), text)
}

#[test]
fn words_are_tried_in_the_order_of_their_trie() {
    assert_eq!(replaced("cat/1 || CAT/2", "CAT"), "1");
    assert_eq!(replaced("cat/1 || CAT/2 || cow/3", "CAT"), "2");
    assert_eq!(replaced("cat/1 || cow/3 || CAT/2", "CAT"), "1");
    assert_eq!(replaced("cat/1 || cAT/2 || cow/3", "CAT"), "1");
    assert_eq!(replaced("cat/1 || Cat/3 || cat/2", "CAT"), "3");
}

#[test]
fn char_by_char_symbols_read_to_the_end_of_a_word() {
    let cut = |boxes| bracketed(Builder::new().char_by_char(true), "", boxes, "abc Ab aB ab c");
    assert_eq!(cut("<WORD>"), "[abc] [Ab] [aB] [ab] [c]");
    assert_eq!(cut("<FIRST>"), "[abc] [Ab] [aB] [ab] [c]");
    assert_eq!(cut("<LOWER>"), "[abc] A[b] aB [ab] [c]");
    assert_eq!(cut("<UPPER>"), "abc Ab a[B] ab c");
    assert_eq!(cut("<WORD> | c"), "abc Ab aB [ab c]");
    assert_eq!(cut("ab"), "[ab]c [Ab] [aB] [ab] c");
}

#[test]
fn char_by_char_a_compiled_word_matches_only_if_quoted() {
    let project = Project::new();
    let fst2 = "0000000001\n-1 r\n: 1 1 2 1 \nt \nf \n%<E>\n@ab/X\n%cd/Y\nf\n";
    let builder = Builder::new().char_by_char(true).replace(project.file("r.fst2", fst2));
    assert_eq!(preprocessed(&project, builder, "abcd a b cd"), "Xcd a b cd");
}

#[test]
fn a_path_that_reads_nothing_writes_before_each_character() {
    assert_eq!(merged("<E>/[", "ab cd, 12{S}e {a,.N} f\ng"), "[a[b [c[d[, [1[2{S}[e {a,.N} [f[\n[g[");
    assert_eq!(replaced("<E>/[ || ab/X", "ab cab abc"), "X [c[a[b [a[b[c[");
    assert_eq!(merged("<E>/[ || \"b\"/X", "abc abcb"), "[a[b[c [a[b[cXb[");
    assert_eq!(merged("{^}/[", "ab cd"), "[ab cd");
}

#[test]
fn no_match_starts_at_a_sentence_mark() {
    assert_eq!(merged("{S}/X", "a{S}b"), "a{S}b");
    assert_eq!(merged("a | {S}/X", "a{S}b"), "aX{S}b");
}

#[test]
fn only_one_space_may_come_before_the_start_of_the_text() {
    assert_eq!(merged("{^} | a/X", " a"), " Xa");
    assert_eq!(merged("{^} | a/X", "\na"), "\na");
}

#[test]
fn a_graph_reads_each_separator_that_a_rule_writes() {
    let spaced = |boxes| bracketed(Builder::new(), "x\t \n", boxes, "a xb, a\nxb, ax\nb, a xxb");
    assert_eq!(spaced("a | b"), "a  b, a\n b, a \nb, a   b");
    assert_eq!(spaced("a | \" \" | b"), "[a  b], a\n b, a \nb, a   b");
    assert_eq!(spaced("a | $v( | b | $v)"), "[a  b], a\n b, a \nb, a   b");
    assert_eq!(spaced("a | \" \" | \" \" | b"), "[a  b], a\n b, a \nb, [a   b]");
    assert_eq!(spaced("a | <^> | b"), "a  b, [a\n b], a \nb, a   b");
}

#[test]
fn rules_keep_separators_apart_and_start_in_no_run_of_them() {
    let normalized = |norm, text| bracketed(Builder::new(), norm, "z", text);
    assert_eq!(normalized("x\t\n", "a x b"), "a  b");
    assert_eq!(normalized(" ;\t;\n", "a ;b  ;c"), "a;b ;c");
    assert_eq!(normalized("", "a \u{a0} b\u{a0}\u{a0}c"), "a b c");
    assert_eq!(normalized("\u{a0}\t \n", "a \u{a0} b\u{a0}\u{a0}c"), "a b  c");
}

#[test]
fn spaces_side_by_side_stop_the_next_graph_but_no_search() {
    let project = Project::new();
    let (sentence, replace) = (project.graph("s.grf", "a | <E>/ "), project.graph("r.grf", "a b/X"));
    let builder = Builder::new().sentence(sentence).replace(replace).pattern("a b");
    assert_eq!(preprocessed(&project, builder, "a b"), "a  b");
    assert_eq!(project.locate("", "a b"), ["a b"]);
}
