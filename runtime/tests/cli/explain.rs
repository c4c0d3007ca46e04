//! `explain` and `lookup`.

use grammarc::Builder;

use crate::support::Project;

fn phrases() -> Project {
    let project = Project::new();
    project.graph("noun.grf", "<A> | <N:p>+dog");
    project.build(project.english().grammar(project.graph("main.grf", "<DET> | :noun | <be.V>")));
    project
}

#[test]
fn a_match_lists_its_boxes_though_the_subgraph_is_inlined() {
    let expected = "so the old dog is\n  match \"the old dog is\"\n    main, box 2: <DET> reads \"the\"\n    \
                    main, box 3: :noun reads \"old dog\"\n      noun, box 2: <A> reads \"old\"\n      \
                    noun, box 3: dog reads \"dog\"\n    main, box 4: <be.V> reads \"is\"\n";
    assert_eq!(phrases().output("explain", "so the old dog is"), expected);
}

#[test]
fn a_failure_tells_the_furthest_point_and_what_was_expected() {
    let expected = "the the old cat\n  no match: read \"the old\", and stopped before \"cat\"\n    \
                    noun, box 2: <A> reads \"old\"\n    noun, box 3: expected <N:p> | dog\n\
                    went\n  no match: no word starts a path\n    main, box 2: expected <DET>\n";
    assert_eq!(phrases().output("explain", "the the old cat{S} went"), expected);
}

#[test]
fn of_the_words_of_a_box_the_one_that_matched_is_shown() {
    assert_eq!(Project::of("a+b+c").output("explain", "c"), "c\n  match \"c\"\n    main, box 2: c reads \"c\"\n");
}

#[test]
fn a_context_that_fails_is_named() {
    let told = Project::of("the | $![ | cat | $] | <N>").output("explain", "the cat");
    assert!(told.ends_with("main, box 3: expected $![ … $]\n"), "{told}");
}

#[test]
fn the_matches_are_those_of_locate() {
    let project = Project::of("<DET> | $* | <N> || <A> || <A> | <N>/! || $< | c | <LETTER> | t | $>");
    let text = "the old cat{S} the cats cut Paris";
    for flags in ["--match all", "--match shortest", "--match longest"] {
        let told = project.output(&format!("explain {flags}"), text);
        let matches: Vec<_> =
            told.lines().filter_map(|line| line.strip_prefix("  match \"")?.strip_suffix('"')).collect();
        assert_eq!(matches, project.locate(flags, text));
        assert_eq!(told.matches("\"\n    main, box").count(), told.matches("\n    main, box").count());
        assert!(told.contains("<LETTER> reads \"u\""), "{told}");
    }
}

#[test]
fn a_grammar_with_no_boxes_is_explained_by_labels() {
    let project = Project::new();
    let told = project.build(Builder::new().pattern("a b")).run("explain g.gram --sentence a", "").ok();
    assert!(told.contains("stopped before the end") && told.ends_with(": expected b\n"), "{told}");
}

#[test]
fn lookup_names_the_source_of_each_entry() {
    let project = Project::new();
    let builder = Builder::new()
        .dictionary(project.file("first-.dic", "cat,.N\n"))
        .dictionary(project.file("second.dic", "cat,.V\n"))
        .dictionary(project.graph("names.grf", "<FIRST> | <E>/,.NAME"))
        .morphological_dictionary(project.file("stems.dic", "cat,.STEM\n"));
    let expected = "cat\tcat,.N\tfirst-\ncat\tcat,.V\tsecond (hidden by priority)\n\
                    cat\tcat,.STEM\tmorphological mode\nAda\tAda,.NAME\tnames (graph)\nzz\t\tin no dictionary\n";
    assert_eq!(project.build(builder).run("lookup g.gram cat Ada zz", "").ok(), expected);
}

#[test]
fn lookup_finds_a_compound_word_in_capitals() {
    let project = Project::new();
    project.build(Builder::new().dictionary(project.file("d.dic", "sea-cat,.N\n")));
    assert_eq!(project.run("lookup g.gram SEA-CAT", "").ok(), "SEA-CAT\tsea-cat,.N\td\n");
}
