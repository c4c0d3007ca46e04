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

#[test]
fn a_word_that_names_a_file_or_a_folder_is_no_input() {
    let project = phrases();
    let output = project.file("the", "");
    assert_eq!(project.run("lookup g.gram the . -o the", "").ok(), "");
    let expected = "the\tthe,.DET\tenglish\nthe\tthe,.DET\tmorphological mode\n.\t\tin no dictionary\n";
    assert_eq!(std::fs::read_to_string(output).unwrap(), expected);
    project.run("lookup g.gram the -o g.gram", "").fails(1, "would overwrite an input");
}

fn cascade() -> Project {
    let project = Project::new();
    project.graph("pet.grf", "cat+dog");
    project.graph("noun.grf", "<E>/{ | :pet | <E>/,.Animal}");
    project.graph("idle.grf", "the | <Animal> | flies");
    project.graph("phrase.grf", "the/[ | <Animal> | <E>/]");
    let list = "\"noun.grf\" Merge\n\"idle.grf\" Merge\n\"phrase.grf\" Merge\n";
    project.build(Builder::new().grammar(project.file("list.csc", list)));
    project
}

#[test]
fn each_step_of_a_cascade_is_explained_on_the_text_that_it_reads() {
    let expected = "step noun (line 1 of the cascade)\n  the cat\n    match \"cat\"\n      \
                    noun, box 3: :pet reads \"cat\"\n        pet, box 2: cat reads \"cat\"\n      \
                    output \"{cat,.Animal}\"\nstep phrase (line 3 of the cascade)\n  the {cat,.Animal}\n    \
                    match \"the {cat,.Animal}\"\n      phrase, box 2: the reads \"the\"\n      \
                    phrase, box 3: <Animal> reads \"{cat,.Animal}\"\n      output \"[the {cat,.Animal}]\"\n\
                    result\n  [the {cat,.Animal}]{S} no\n";
    let project = cascade();
    assert_eq!(project.output("explain", "the cat{S} no"), expected);
    assert_eq!(project.output("rewrite", "the cat{S} no"), "[the {cat,.Animal}]{S} no");
    assert!(project.output("explain", "no").starts_with("no step matches"));
}

#[test]
fn a_chosen_step_tells_where_it_stops() {
    let project = cascade();
    let told = project.output("explain --step idle", "the dog runs");
    assert!(told.starts_with("step idle (line 2 of the cascade)\n  the {dog,.Animal} runs\n"), "{told}");
    assert!(told.ends_with("idle, box 4: expected flies\nresult\n  [the {dog,.Animal}] runs\n"), "{told}");
    assert_eq!(project.output("explain --step 2", "the dog runs"), told);
    project.run("explain g.gram --step idel", "").fails(1, "no step `idel`; it has: noun, idle, phrase");
    phrases().run("explain g.gram --step main", "").fails(1, "only to a cascade");
}

#[test]
fn rounds_and_generalized_forms_are_explained() {
    let project = Project::new();
    project.graph("halve.grf", "a/b || b/c");
    project.graph("name.grf", "Mr | $* | <FIRST>/{ | <E>/,.name}");
    project.graph("again.grf", "$G/{ | <E>/,.name | <E>/}");
    let list = "\"halve.grf\" Replace Enabled *\n\"name.grf\" Merge\n\"again.grf\" Merge Enabled 1 @\n";
    project.build(Builder::new().grammar(project.file("list.csc", list)));
    let (told, result) = ["explain", "rewrite"].map(|verb| project.output(verb, "a Mr Lee, Lee")).into();
    assert!(told.contains("cascade), round 2\n  b Mr Lee, Lee\n") && !told.contains("round 3"), "{told}");
    assert!(told.split_once("step again").unwrap().1.contains("reads \"Lee\""), "{told}");
    assert!(told.ends_with(&format!("result\n  {result}\n")), "{told}");
}

#[test]
fn a_shaped_language_is_explained_on_its_automata() {
    let project = Project::new();
    let builder = Builder::new()
        .dictionary(project.file("d.dic", "de,.PREP\nle,.DET\nchat,.N\n"))
        .normalization(project.graph("norm.grf", "du/{de,.PREP} {le,.DET}"));
    project.build(builder.grammar(project.graph("main.grf", "<PREP> | <DET> | <N>")));
    let text = "pas du chat\npas du tout\nde le\nrien";
    let told = project.output("explain --lines", text);
    assert_eq!(project.locate("--lines", text), ["du chat"]);
    let parts = [
        "pas du chat\n  match \"du chat\"\n    main, box 2: <PREP> reads \"du\"\n    main, box 3: <DET> reads \"du\"\n",
        "pas du tout\n  no match: read \"du\", and stopped before \"tout\"\n",
        "de le\n  no match: read \"de le\", and stopped before the end\n",
        "rien\n  no match: no word starts a path\n",
    ];
    assert!(parts.iter().all(|part| told.contains(part)), "{told}");
    assert!(project.output("explain", "du chat").contains("  match \"du chat\"\n"));
}

#[test]
fn a_range_concatenation_grammar_is_explained_by_its_parser() {
    let project = Project::new();
    project.build(Builder::new().grammar(project.file("g.rcg", "S(X Y) -> A(X) A(Y)\nA(\"a\") ->\n")));
    let told = project.output("explain --lines", "a a\na z");
    assert!(told.starts_with("a a\n  analyses: 1\n    (S") && told.contains("parse --trace"), "{told}");
}

#[test]
fn rules_with_transformations_are_explained_by_their_parser() {
    let rules = "N <V read V> N,S\n[S a should read b S] -> [S [N a N] <OP should OP> read b S]\nJohn,N\nbooks,N";
    let expected = "John should read books\n  analyses: 1\n    (S (N John) (<OP> should) (<V> read) (N books))\n\
                    John should\n  no analysis is left after round 1\n    \
                    `parse --trace` shows each step of the parser\n";
    let text = "John should read books\nJohn should";
    assert_eq!(Project::of_rules("g.sdic", rules).output("explain --lines", text), expected);
}

#[test]
fn for_rules_with_no_language_a_sentence_mark_is_a_word() {
    let project = Project::of_rules("g.cfg", "S -> 'a' '{S}' 'b' '{S}'");
    let told = project.output("explain", "a {S} b {S}");
    assert!(told.starts_with("a {S} b {S}\n  match \"a {S} b {S}\"\n") && !told.contains("goes on"), "{told}");
}

#[test]
fn a_sentence_in_the_place_of_a_file_gets_a_hint() {
    let project = phrases();
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_grammar-run"));
    let done = command.arg("explain").arg(project.path("g.gram")).arg("the old dog").output().unwrap();
    assert!(String::from_utf8_lossy(&done.stderr).contains("--sentence \"the old dog\""));
}
