//! Where Unitex is known to be wrong, and the other differences and kept quirks of `docs/unitex.md`.

use grammarc::Builder;

use crate::support::{NOTHING, Project, linked, merged};

#[test]
fn inflections_are_alternatives_in_every_mode() {
    for paths in ["$< | <N:ms:fs> | $>", "$< | <N:fs:ms> | $>", "<N:ms:fs>"] {
        assert_eq!(merged(paths, "la porte"), ["porte"], "{paths}");
    }
    assert_eq!(merged("$< | <N:ms:fp> | $>", "la porte"), NOTHING);
}

#[test]
fn negation_in_morphological_mode_negates() {
    assert_eq!(merged("$< | un | <!N> | $>", "uncat unable"), ["unable"]);
    assert_eq!(merged("$< | un | <!DIC> | $>", "uncat unable unzip"), ["unzip"]);
}

#[test]
fn a_form_and_lemma_need_no_code() {
    assert_eq!(merged("<went,go>", "go is went"), ["went"]);
    assert_eq!(merged("<went,be>", "go is went"), NOTHING);
}

#[test]
fn dic_takes_codes() {
    assert_eq!(merged("<DIC+z1>", "the old able went zorg"), ["old", "went"]);
    assert_eq!(merged("$< | <DIC+z1> | $>", "the old able went zorg"), ["old", "went"]);
}

#[test]
fn a_grammar_of_the_empty_word_is_refused() {
    let project = Project::new();
    project.graph("empty.grf", "<E>");
    for paths in ["<E>", "<E>/x", ":empty | :empty"] {
        project.build(Builder::new().grammar(project.graph("main.grf", paths)));
        project.run("locate g.gram", "a b").fails(1, "the main graph matches only the empty word");
    }
}

#[test]
fn empty_matches_are_dropped() {
    assert_eq!(Project::of("<E>+cat").locate("--match all", "a cat b"), ["cat"]);
}

#[test]
fn each_path_sees_its_own_variables() {
    let project = Project::new();
    let outputs = |set: &str, tests: [&str; 2]| {
        project.graph("set.grf", set);
        let main = linked(&[2], &[(":set", &[3, 4]), (tests[0], &[1]), (tests[1], &[1])]);
        project.build(Builder::new().grammar(project.file("main.grf", main))).locate("--outputs replace", "a b c")
    };
    let either = "$x( | a | $x) | b || a | $x( | b | $x)";
    assert_eq!(outputs(either, ["c/$x.EQUAL=#a$1$x$", "c/$x.EQUAL=#b$2$x$"]), ["1a", "2b"]);
    assert_eq!(outputs("$x( | a | $x) | b || a b", ["c/$x.SET$set", "c/$x.UNSET$unset"]), ["set", "unset"]);
    let written = "$|x( | a/1 | $|x) | b || $|x( | a/2 | $|x) | b";
    assert_eq!(outputs(written, ["c/$x.EQUAL=#1$one", "c/$x.EQUAL=#2$two"]), ["one", "two"]);
}

#[test]
fn left_recursion_works() {
    assert_eq!(merged("<E>/( | :main | \\+ | <NB> | <E>/) || <NB>", "1+22+3"), ["((1+22)+3)"]);
}

#[test]
fn depth_has_no_cap() {
    let text = format!("{}x{}", "(".repeat(1500), ")".repeat(1500));
    let run = Project::of("( | :main | ) || x").run("locate g.gram --format ind", text);
    assert_eq!(run.ok(), "#I\n0.0.0 3000.0.0\n");
}

#[test]
fn matches_at_one_place_have_no_silent_cap() {
    let project = Project::new();
    let choices = linked(&[2], &[("{^}", &[3, 4]), ("a/0", &[3, 4, 1]), ("a/1", &[3, 4, 1])]);
    project.build(Builder::new().grammar(project.file("main.grf", choices)));
    let run = |flags, words| project.run(&format!("locate g.gram --format count {flags}"), "a ".repeat(words));
    assert_eq!(run("--match all", 3000).ok(), "3000\n");
    assert_eq!(run("--outputs replace", 12).ok(), "4096\n");
    let past_the_limit = run("--outputs replace", 19);
    assert!(past_the_limit.status == 1 && past_the_limit.err.contains("too many different outputs"));
}

#[test]
fn a_loop_that_only_writes_is_an_error_that_names_its_boxes() {
    let project = Project::new();
    let main = linked(&[2], &[("a", &[3]), ("<E>/x", &[4]), ("<E>+b", &[3, 1])]);
    let errors = project.errors(Builder::new().grammar(project.file("main.grf", main)));
    assert_eq!(
        errors.lines().next(),
        Some("error: a loop writes output without reading input: box 3 of main, box 4 of main")
    );
}

#[test]
fn an_interval_with_no_minimum_starts_at_zero() {
    assert_eq!(merged("a | b/$[,2]$ | c", "a c, a b b c, a b b b c"), ["a c", "a b b c"]);
}

#[test]
fn filters_have_posix_classes() {
    assert_eq!(merged("<<^[[:upper:]]+$>>_f_", "ONE Two three"), ["ONE"]);
}

#[test]
fn a_lemma_can_be_negated() {
    assert_eq!(merged("<!be>", "the cat is, zorg"), ["the", "cat", "zorg"]);
}

#[test]
fn a_lone_name_is_a_code_before_it_is_a_lemma() {
    let project = Project::new();
    // The line that ends in a space must still give the code `V`.
    let language = Builder::new().dictionary(project.file("d.dic", "V,.N\nrun,.V \n"));
    assert_eq!(project.build(language.clone().pattern("<V>")).locate("", "V run"), ["run"]);
    assert_eq!(project.build(language.pattern("<V.>")).locate("", "V run"), ["V"]);
}

#[test]
fn a_part_of_a_compound_word_is_unknown_nowhere_in_its_document() {
    let project = Project::new();
    project.build(Builder::new().dictionary(project.file("d.dic", "ad hoc,.A\n")).pattern("<!DIC>"));
    assert_eq!(project.locate("", "hoc, zorg"), ["hoc", "zorg"]);
    assert_eq!(project.locate("", "hoc, zorg, ad hoc"), ["zorg"]);
}

#[test]
fn a_hidden_entry_applies_to_capitals_if_another_token_has_it() {
    let project = Project::new();
    let (high, low) = (project.file("names-.dic", "Rose,.PR\n"), project.file("words.dic", "rose,.N\n"));
    project.build(Builder::new().dictionary(high).dictionary(low).pattern("<N>"));
    assert_eq!(project.locate("", "Rose"), NOTHING);
    assert_eq!(project.locate("", "Rose, rose"), ["Rose", "rose"]);
}

#[test]
fn a_quoted_word_matches_the_end_of_a_longer_one_in_preprocessing() {
    let project = Project::new();
    project.build(Builder::new().replace(project.graph("replace.grf", "\"it\"'s/it is")));
    assert_eq!(project.output("preprocess", "it's a cubit's"), "it is a cubit is");
}
