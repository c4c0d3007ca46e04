//! Case, priorities, and dictionary graphs with the switches of their names.

use grammarc::Builder;

use crate::support::{NOTHING, Project, merged};

/// A language of dictionaries, each a name and its entries or its graph.
fn language(project: &Project, files: &[(&str, &str)]) -> Builder {
    files.iter().fold(Builder::new(), |builder, &(name, content)| {
        let is_graph = name.ends_with(".grf");
        builder.dictionary(if is_graph { project.graph(name, content) } else { project.file(name, content) })
    })
}

/// The simple entries of `text`, then the compound ones.
#[track_caller]
fn entries(files: &[(&str, &str)], text: &str) -> Vec<String> {
    let project = Project::new();
    project.build(language(&project, files));
    (project.output("words", text) + &project.output("words --kind compound", text)).lines().map(String::from).collect()
}

#[test]
fn a_small_letter_matches_its_capital_and_not_the_reverse() {
    assert_eq!(merged("<N>", "paris Paris PARIS cAt OLD\nCAT"), ["Paris", "PARIS", "cAt", "OLD CAT"]);
}

#[test]
fn dictionaries_of_one_priority_add_up() {
    assert_eq!(entries(&[("a.dic", "run,.N"), ("b.dic", "run,.V")], "run"), ["run,.N", "run,.V"]);
}

#[test]
fn a_higher_priority_hides_a_word_whatever_the_order() {
    let files = [("low+.dic", "a,.L\nb,.L\nc,.L"), ("normal.dic", "a,.N\nb,.N"), ("high-.dic", "a,.H")];
    assert_eq!(entries(&files, "a b c"), ["a,.H", "b,.N", "c,.L"]);
    assert_eq!(entries(&[("a-.dic", "x y,.H"), ("b.dic", "x y,.N\ny z,.N")], "x y z"), ["x y,.H", "y z,.N"]);
}

#[test]
fn graphs_have_priorities_too() {
    let (words, names) = (("words.dic", "rose,.N"), "<FIRST> | <E>/,.PR");
    assert_eq!(entries(&[words, ("names+.grf", names)], "Rose Zoe"), ["Zoe,.PR", "rose,.N"]);
    assert_eq!(entries(&[words, ("names.grf", names)], "Rose Zoe"), ["Rose,.PR", "Zoe,.PR", "rose,.N"]);
    assert_eq!(entries(&[words, ("names-.grf", names)], "Rose Zoe"), ["Rose,.PR", "Zoe,.PR"]);
}

#[test]
fn what_a_graph_finds_holds_in_its_whole_document_only() {
    let project = Project::new();
    project.build(language(&project, &[("names.grf", "Mr | $* | <FIRST> | <E>/,.PR")]).pattern("<PR>"));
    assert_eq!(project.locate("", "Fox met Hare and Mr Fox"), ["Fox", "Fox"]);
    project.file("a.txt", "Mr Fox");
    project.file("b.txt", "Fox");
    assert_eq!(project.run("locate g.gram a.txt b.txt --format count --threads 1", "").ok(), "1\n");
}

#[test]
fn a_graph_sees_the_dictionaries_before_it() {
    let files = [("words.dic", "red,.A"), ("one.grf", "<A> fox | <E>/,.N"), ("two.grf", "<N> den | <E>/,.LOC")];
    assert_eq!(entries(&files, "red fox den"), ["red,.A", "red fox den,.LOC", "red fox,.N"]);
}

#[test]
fn m_merges_and_r_replaces() {
    for name in ["g.grf", "g-m.grf", "g-M+.grf"] {
        assert_eq!(entries(&[(name, "cats | <E>/,cat.N")], "cats"), ["cats,cat.N"], "{name}");
    }
    for name in ["g-r.grf", "g-R-.grf"] {
        assert_eq!(entries(&[(name, "cats/cats,cat.N")], "cats"), ["cats,cat.N"], "{name}");
    }
}

#[test]
fn l_s_and_a_select_matches() {
    let found = |name| entries(&[(name, "x+x y | <E>/,.N")], "x y");
    assert_eq!([found("g.grf"), found("g-l.grf"), found("g-s.grf")], [["x y,.N"], ["x y,.N"], ["x,.N"]]);
    assert_eq!(found("g-mbA.grf"), ["x,.N", "x y,.N"]);
}

#[test]
fn b_and_z_show_entries_to_morphological_mode() {
    let found = |name| {
        let project = Project::new();
        let files = [(name, "zip | <E>/,.V"), ("later.grf", "$< | re | <V> | $> | <E>/,.Again")];
        let main = project.graph("main.grf", "$< | un | <V> | $> || <Again>");
        project.build(language(&project, &files).grammar(main)).locate("", "zip unzip rezip")
    };
    assert_eq!(found("verbs.grf"), NOTHING);
    assert_eq!(found("verbs-b.grf"), ["unzip"]);
    assert_eq!(found("verbs-z.grf"), ["unzip", "rezip"]);
}

#[test]
fn an_output_that_is_no_entry_is_reported() {
    let project = Project::new();
    let run = project.build(language(&project, &[("bad.grf", "cat | <E>/.N")])).run("words g.gram", "cat");
    assert!(run.status == 0 && run.err.contains("dictionary graph bad: 1 of its outputs are no entries"), "{run:?}");
}

#[test]
fn a_word_is_found_by_any_of_its_lemmas() {
    let project = Project::new();
    let lemmas = ["one", "two", "three", "four", "five"];
    let entries = (1..=5).flat_map(|count| lemmas[..count].iter().map(move |lemma| ("x".repeat(count), lemma)));
    let dictionary =
        project.file("x.dic", entries.map(|(form, lemma)| format!("{form},{lemma}.N\n")).collect::<String>());
    let words = ["x", "xx", "xxx", "xxxx", "xxxxx"];
    for (index, lemma) in lemmas.iter().enumerate() {
        let graph = project.graph("main.grf", &format!("<{lemma}.N>"));
        project.build(Builder::new().dictionary(&dictionary).grammar(graph));
        assert_eq!(project.locate("", &words.join(" ")), words[index..], "{lemma}");
    }
}
