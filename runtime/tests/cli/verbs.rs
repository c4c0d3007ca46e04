//! Each verb, format and way to name texts.

use std::fs;

use crate::support::Project;

const PHRASE: &str = "<A>/[ | $noun( | <N> | $noun) | <E>/]";

#[test]
fn kwic_aligns_matches() {
    let project = Project::of("cat/*");
    assert_eq!(
        project.output("locate --format kwic --context 6", "a cat and\nthe cat."),
        "    a   cat   and t\nd the   cat  .\n"
    );
    assert_eq!(project.output("locate --format kwic --context 1 --outputs merge", "(cat)"), "(  *cat  )\n");
    assert_eq!(project.run("g.gram --format kwic", "cat").ok(), format!("{}cat  \n", " ".repeat(42)));
}

#[test]
fn jsonl_has_offsets_output_and_variables() {
    let project = Project::of(PHRASE);
    let place = r#"{"file":"-","start":2,"end":10,"byte_start":3,"byte_end":11,"text":"old cats""#;
    let lines = |flags| project.output(&format!("locate --format jsonl {flags}"), "é old cats");
    assert_eq!(lines(""), [place, r#","variables":{"noun":"cats"}}"#, "\n"].concat());
    assert_eq!(
        lines("--outputs merge"),
        [place, r#","output":"[old cats]","variables":{"noun":"cats"}}"#, "\n"].concat()
    );
}

#[test]
fn jsonl_escapes_what_json_must() {
    assert_eq!(Project::of("<TOKEN>").locate("", "\"\\\u{1}"), ["\"", "\\", "\u{1}"]);
}

#[test]
fn ind_numbers_tokens_with_their_spaces() {
    let project = Project::of(PHRASE);
    let ind = |outputs| project.output(&format!("locate --format ind --outputs {outputs}"), "12, old  cats");
    assert_eq!(ind("ignore"), "#I\n4.0.0 6.3.0\n");
    assert_eq!(ind("merge"), "#M\n4.0.0 6.3.0 [old cats]\n");
    assert_eq!(ind("replace"), "#R\n4.0.0 6.3.0 []\n");
}

#[test]
fn count_prints_zero_too() {
    let project = Project::of("cat");
    assert_eq!(
        ["cat, Cat", "dog", ""].map(|text| project.output("locate --format count", text)),
        ["2\n", "0\n", "0\n"]
    );
}

#[test]
fn selection_keeps_matches_that_only_overlap() {
    let project = Project::of("a b+a b c+b+c d");
    assert_eq!(project.locate("", "a b c d"), ["a b c", "c d"]);
    assert_eq!(project.locate("--match shortest", "a b c d"), ["b", "c d"]);
    assert_eq!(project.locate("--match all", "a b c d"), ["a b", "a b c", "b", "c d"]);
}

#[test]
fn the_three_policies_on_a_variable_with_no_value() {
    let project = Project::of("cat/[$x$]");
    assert_eq!(project.locate("--outputs merge", "cat"), ["[]cat"]);
    assert_eq!(project.output("locate --outputs merge --on-variable-error backtrack", "cat"), "");
    project.run("rewrite g.gram --on-variable-error exit", "cat").fails(1, "the variable $x$ has no value");
}

#[test]
fn rewrite_merges_by_default_and_prefers_the_leftmost() {
    let project = Project::of("a b/< | <E>/> || b c/#");
    assert_eq!(project.output("rewrite", "a b c,\r\nb c."), "<a b> c,\n#b c.");
    assert_eq!(project.output("rewrite --outputs replace", "a b c, b c."), "<> c, #.");
}

#[test]
fn words_lists_each_kind_sorted_and_once() {
    let (project, text) = (Project::of("cat"), "The old cat is a cat, 12 Zorgs. paris");
    assert_eq!(project.output("words", text), "cat,.N+Pet+Legs=4:s\nis,be.V:P3s\nold,.A+z1\nthe,.DET\n");
    assert_eq!(project.output("words --kind compound", text), "old cat,.N:s\n");
    assert_eq!(project.output("words --kind unknown", text), "Zorgs\na\nparis\n");
}

#[test]
fn preprocess_is_what_a_language_image_is_for() {
    let (project, text) = (Project::new(), "a \t b \n\n {c} {d,.N}{S}");
    project.build(project.english());
    assert_eq!(project.output("preprocess", text), "a b\n[c] {d,.N}{S}");
    assert_eq!(project.run("g.gram", text).ok(), "a b\n[c] {d,.N}{S}");
}

#[test]
fn texts_are_files_folders_or_standard_input() {
    let project = Project::of("cat");
    for name in ["z.txt", "texts/b.txt", "texts/a/c.txt", "texts/.hidden"] {
        project.file(name, "cat");
    }
    assert_eq!(project.run("locate g.gram z.txt - texts --format jsonl -o out", "cat").ok(), "");
    let written = fs::read_to_string(project.path("out")).unwrap();
    let files: Vec<_> = written.lines().map(|line| line.split('"').nth(3).unwrap()).collect();
    assert_eq!(files, ["z.txt", "-", "texts/a/c.txt", "texts/b.txt"]);
}

#[test]
fn no_match_runs_from_one_document_into_the_next() {
    let project = Project::of("old cat");
    project.file("a.txt", "old ");
    project.file("b.txt", "cat old cat");
    assert_eq!(project.run("locate g.gram a.txt b.txt --format count", "").ok(), "1\n");
}
