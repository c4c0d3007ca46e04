//! Graphs that serve as dictionaries, and look-up that is exact.

use grammarc::Builder;

use crate::support::{NOTHING, Project};

fn with_graph(name: &str, paths: &str, pattern: &str) -> Project {
    let project = Project::new();
    project.build_with_warnings(Builder::new().dictionary(project.graph(name, paths)).pattern(pattern));
    project
}

#[test]
fn a_comma_or_a_dot_that_is_read_belongs_to_the_form() {
    let merged = with_graph("n.grf", "<NB> | ,+. | <NB> | <E>/,.NUM", "<NUM>");
    assert_eq!(merged.locate("", "3 and 3,5 or 1.25"), ["3,5", "1.25"]);
    assert_eq!(merged.output("words --kind compound", "3,5 1.25"), "1\\.25,.NUM\n3\\,5,.NUM\n");
    let copied = with_graph("n-r.grf", "$x( | <NB> | , | <NB> | $x) | <E>/$x$,$x$.NUM", "<NUM>");
    assert_eq!(copied.output("words --kind compound", "3,5"), "3\\,5,3\\,5.NUM\n");
}

#[test]
fn a_comma_or_a_dot_that_is_recased_belongs_to_the_lemma() {
    let input = with_graph("n-r.grf", "$x( | a | . | b | $x) | <E>/$x$,$x.TO_UPPER$.N", "<N>");
    assert_eq!(input.output("words --kind compound", "a.b"), "a\\.b,A\\.B.N\n");
    // In an output variable, the comma that the graph wrote still separates.
    let paths = "$x( | a | . | b | $x) | $|y( | <E>/$x$,$x$ | $|y) | <E>/$y.TO_FIRSTUPPER$.N";
    assert_eq!(with_graph("n-r.grf", paths, "<N>").output("words --kind compound", "A.b"), "A\\.b,a\\.b.N\n");
}

#[test]
fn a_bad_entry_is_dropped_with_a_warning() {
    for (output, cause) in [
        ("owl,.N:ss", "`s` is repeated in the inflectional code `ss`"),
        ("owl,.N+x+x", "the code `x` is repeated"),
        ("owl,.N:m:ms", "the inflectional code `m` is repeated in `ms`"),
        ("owls,.N", "the text has no `owls`"),
        ("OWL,.N", "the text has no `OWL`"),
        ("barn owl,.N", "the text has no `barn`"),
    ] {
        let project = with_graph("d-r.grf", &format!("owl/{output} || hen/hen,.N"), "<N>");
        let run = project.run("words g.gram", "owl hen");
        assert_eq!(run.out, "hen,.N\n", "{output}");
        assert!(run.err.contains(cause), "{}", run.err);
    }
}

#[test]
fn the_form_of_an_entry_may_stand_anywhere_in_the_document() {
    let project = with_graph("d-r.grf", "owl/hen,.N", "<N>");
    assert_eq!(project.locate("", &format!("Hen owl{} hen", " and".repeat(100))), ["Hen", "hen"]);
}

#[test]
fn exported_entries_serve_a_grammar_with_no_other_mask() {
    for (name, expected) in [("d-z.grf", &["redo"][..]), ("d-b.grf", &["redo"]), ("d.grf", &NOTHING)] {
        let project = Project::new();
        let sources = Builder::new().dictionary(project.graph(name, "re | <E>/,.PFX"));
        project.build_with_warnings(sources.grammar(project.graph("main.grf", "$< | <PFX> | do | $>")));
        assert_eq!(project.locate("", "re redo"), expected, "{name}");
        assert_eq!(project.locate("", "redo"), NOTHING, "{name}");
    }
}

#[test]
fn an_empty_morpheme_takes_no_letter_from_the_others() {
    let project = with_graph("d-r.grf", "redo//{re,.PFX}{<E>,.GAP}{do,.V}{<E>,.END}", "<V>");
    assert_eq!(project.locate("--lattice", "we redo it"), ["do"]);
    let automaton = project.output("lattice", "we redo it");
    for tag in ["{<E>,.GAP}\n@2.2.0-2.2.-1", "{do,.V}\n@2.2.0-2.3.0", "{<E>,.END}\n@2.4.0-2.4.-1"] {
        assert!(automaton.contains(tag), "{automaton}");
    }
    assert_eq!(project.locate("--lattice", &automaton), ["do"]);
}

#[test]
fn a_word_is_not_taken_for_another_with_its_fingerprint() {
    let project = Project::new();
    project.build(Builder::new().dictionary(project.file("d.dic", "bazopebo,.N\n")).pattern("<N>"));
    assert_eq!(project.locate("", "dimorota bazopebo"), ["bazopebo"]);
}

#[test]
fn priority_hides_any_number_of_readings() {
    let project = Project::new();
    let low: String = (0..150).map(|n| format!("Polish,.LOW+n{n}\n")).collect();
    let sources = Builder::new().dictionary(project.file("top-.dic", "Polish,.TOP\n"));
    let sources = sources.dictionary(project.file("low.dic", low + "polish,.V\n"));
    project.build(sources.pattern("<LOW> + <V> it"));
    let text = "Polish it, polish it";
    assert_eq!(project.locate("", text), ["Polish it", "polish it"]);
    project.run("index g.gram -o t.gtx", text).ok();
    assert_eq!(project.run("locate g.gram t.gtx --format count", "").ok(), "2\n");
    assert_eq!(project.run("locate g.gram t.gtx --match all --format count", "").ok(), "2\n");
}
