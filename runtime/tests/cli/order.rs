//! What depends on the order of paths. Unitex gives these results, but for left recursion and vast numbers of outputs.

use grammarc::Builder;

use crate::support::{NOTHING, Project, linked, merged};

/// A main graph that may call `s`.
fn calling(main: &str, s: &str) -> Project {
    let project = Project::new();
    project.graph("s.grf", s);
    project.build(project.english().grammar(project.graph("main.grf", main)));
    project
}

fn outputs(project: &Project, text: &str) -> Vec<String> {
    let mut outputs = project.locate("--match all --outputs replace", text);
    outputs.sort();
    outputs
}

fn rewritten(paths: &str, text: &str) -> String {
    calling(paths, "cat/s").output("rewrite --outputs replace", text)
}

fn preprocessed(paths: &str, text: &str) -> String {
    let project = Project::new();
    project.graph("s.grf", "cat/s");
    project.build(Builder::new().sentence(project.graph("main.grf", paths))).output("preprocess", text)
}

#[test]
fn rewriting_applies_the_last_new_output() {
    assert_eq!(rewritten("cat/1 || cat/2", "cat"), "1");
    assert_eq!(rewritten("<N>/1 || cat/2 || <WORD>/3 || :s", "cat"), "2");
    assert_eq!(rewritten(":s || <WORD>/1 || <N>/2", "cat"), "2");
    assert_eq!(rewritten("<WORD>/1 || :s", "cat"), "1");
    assert_eq!(rewritten("cat/1 || cat/1 | <E>/2", "cat"), "12");
    assert_eq!(rewritten("cat/X || cat/Y || <WORD>/X", "cat"), "Y");
    assert_eq!(rewritten("<old cat.N>/1 || <N>/2", "old cat"), "2");
    assert_eq!(rewritten("$< | cat/1 | $> || $< | <N>/2 | $>", "cat"), "2");
}

#[test]
fn labels_that_differ_only_in_output_stay_together() {
    assert_eq!(outputs(&calling(":s", "<WORD>/1 || <LOWER>/2 || <WORD>/3${1}$"), "cat"), ["1", "3"]);
    assert_eq!(outputs(&calling(":s", "cat/1 || <cat>/2 || cat/3${1}$"), "cat"), ["1", "2", "3"]);
}

#[test]
fn preprocessing_applies_the_last_path() {
    assert_eq!(preprocessed("cat/1 || cat/2", "cat"), "1cat");
    assert_eq!(preprocessed("<WORD>/1 || <LOWER>/2", "cat"), "2cat");
    assert_eq!(preprocessed("\"cat\"/1 || cat/2", "cat"), "1cat");
    assert_eq!(preprocessed(":s || <WORD>/1", "cat"), "1cat");
}

#[test]
fn three_full_stops_are_one_sign() {
    assert_eq!(preprocessed("<PNC>/X", "a... b.. c...."), "aX... bX.X. cX...X.");
}

#[test]
fn a_result_removes_the_earlier_lighter_ones() {
    assert_eq!(outputs(&calling(":s", "a/1${1}$ || a/2${2}$"), "a"), ["1", "2"]);
    assert_eq!(outputs(&calling(":s", "a/2${2}$ || a/1${1}$"), "a"), ["2"]);
    assert_eq!(outputs(&calling(":s", "a/1${1}$ || a/3${3}$ || a/2${2}$"), "a"), ["1", "3"]);
    assert_eq!(outputs(&calling(":s", "a/2${2}$ || a/1${1}$ | b"), "a b"), ["2"]);
    assert_eq!(outputs(&calling(":s | b", "a/2${2}$ | b || a/1${1}$"), "a b"), NOTHING);
    assert_eq!(outputs(&calling("$[ | :s | b | $] | a", "a/${2}$ | b || a/${1}$"), "a b"), NOTHING);
}

#[test]
fn a_repeated_result_removes_nothing() {
    assert_eq!(outputs(&calling(":s", "cat+<WORD>/2${2}$ || <N>/1"), "cat"), ["1", "2"]);
}

#[test]
fn a_context_keeps_the_variables_of_its_last_path() {
    let main = "$[ | :s | $] | a/=$x$";
    assert_eq!(outputs(&calling(main, "$x( | <WORD> | $x) || $x( | a | b | $x)"), "a b"), ["=a b"]);
    assert_eq!(outputs(&calling(main, "$x( | a | $x) || $x( | <WORD> | b | $x)"), "a b"), ["=a"]);
}

#[test]
fn left_recursion_gives_every_output() {
    assert_eq!(merged("a/1 || :main | a/2", "a a a"), ["1a 2a 2a"]);
    assert_eq!(outputs(&calling(":s | c", "b/0 || :s | a/1 || :s | a/2"), "b a a c"), ["011", "012", "021", "022"]);
}

#[test]
fn one_output_is_chosen_without_listing_all() {
    let text = "a ".repeat(199) + "a";
    for weight in ["", "${1}$"] {
        let project = Project::new();
        let (first, second) = (format!("a/1{weight}"), format!("a/2{weight}"));
        project.file("s.grf", linked(&[2, 3], &[(&first, &[1, 2, 3]), (&second, &[1, 2, 3])]));
        project.build(Builder::new().grammar(project.graph("main.grf", "{^} | :s")));
        assert_eq!(project.output("rewrite --outputs replace", &text), "1".repeat(200));
        project.run("locate g.gram --outputs replace", &text).fails(1, "too many different outputs");
    }
}

/// The French sentence graph depends on this to keep "P.-S. Comme" in one sentence.
#[test]
fn an_old_name_is_a_label_of_its_own() {
    let preprocessed = |last: &str| {
        let project = Project::new();
        let graph = project.graph("s.grf", &format!("<UPPER> || <WORD>/X || {last}"));
        project.build(Builder::new().sentence(graph)).output("preprocess", "A")
    };
    assert_eq!([preprocessed("<MAJ>"), preprocessed("<UPPER>")], ["A", "XA"]);
}

#[test]
fn a_box_on_no_path_numbers_its_labels() {
    let preprocessed = |dead_end: &[usize]| {
        let boxes = [("<WORD>/X", dead_end), ("<UPPER>", &[1]), ("<WORD>/X", &[1]), ("<E>", &[])];
        let project = Project::new();
        project
            .build(Builder::new().sentence(project.file("s.grf", linked(&[2, 3, 4], &boxes))))
            .output("preprocess", "A")
    };
    assert_eq!([preprocessed(&[5]), preprocessed(&[])], ["A", "XA"]);
}
