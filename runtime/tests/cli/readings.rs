//! What labels read among compound words, signs and the transitions of automata. The expected values are Unitex's.

use grammar_run::{Grammar, Outputs, RunOptions, Search};
use grammarc::Builder;

use crate::support::{NOTHING, Project, merged};

const NESTED: &str = "ice,.N\nice cream,.N\nice cream van,.N+Car\nice cream van hire,.V\nvan,.N\n";
const SIGNS: &str = "7,.DIGIT\n7 up,.N\nbox,.N\nbig cat,.N\n-,.PUNCT\n";

fn all_matches(dictionary: &str, pattern: &str, flags: &str, text: &str) -> Vec<String> {
    let project = Project::new();
    project.build_with_warnings(Builder::new().dictionary(project.file("d.dic", dictionary)).pattern(pattern));
    project.locate(&format!("--match all {flags}"), text)
}

#[test]
fn a_label_reads_only_the_longest_compound_word_that_fits_it() {
    let found = |pattern| all_matches(NESTED, pattern, "", "ice cream van hire");
    assert_eq!(found("<N>"), ["ice", "ice cream van", "van"]);
    assert_eq!(found("<N~Car>"), ["ice", "ice cream", "van"]);
    assert_eq!(found("<CDIC>"), ["ice cream van hire"]);
    assert_eq!(found("<N> van"), NOTHING);
}

#[test]
fn a_filter_is_tried_on_the_longest_compound_word_alone() {
    assert_eq!(all_matches(NESTED, "<N><<m$>>", "", "ice cream van"), NOTHING);
    assert_eq!(all_matches(NESTED, "<N><<m$>>", "", "ice cream"), ["ice cream"]);
}

#[test]
fn on_automata_a_label_reads_every_compound_word() {
    assert_eq!(all_matches(NESTED, "<CDIC>", "--lattice", "ice cream van"), ["ice cream", "ice cream van"]);
}

#[test]
fn a_negated_mask_reads_a_sign_if_some_mask_with_a_code_fits_it() {
    let found = |pattern| all_matches(SIGNS, pattern, "", "box 7 8 - run");
    assert_eq!(found("<!N>"), ["run"]);
    assert_eq!(found("<!N>+<DIGIT> kg"), ["7", "run"]);
    assert_eq!(found("<!N>+<!PUNCT> kg"), ["-", "run"]);
    assert_eq!(found("<!N>+<7.DIGIT> kg"), ["7", "run"]);
    assert_eq!(found("<!N>+<8.DIGIT> kg+<7> kg+<DIC> kg"), ["run"]);
}

#[test]
fn a_sign_with_an_entry_is_a_simple_and_a_compound_word() {
    assert_eq!(all_matches(SIGNS, "<SDIC>", "", "7 box 7 up"), ["7", "box", "7"]);
    assert_eq!(all_matches(SIGNS, "<CDIC>", "", "7 box 7 up"), ["7", "7 up"]);
}

#[test]
fn outputs_in_a_right_context_fill_no_variable() {
    assert_eq!(merged("a | $[ | $|o( | b/X | $|o) | $] | <E>/[$o$]", "a b"), ["a[]"]);
    assert_eq!(merged("$|o( | a/A | $[ | b/X | $] | $|o) | <E>/[$o$]", "a b"), ["a[A]"]);
    assert_eq!(merged("$|o( | a/A | $|o) | $[ | $|o( | b/X | $|o) | $] | <E>/[$o$]", "a b"), ["a[A]"]);
    assert_eq!(merged("a | $[ | $< | <N>/$d$ | $> | $] | <E>/[$d.LEMMA$]", "a cats"), ["a[cat]"]);
}

#[test]
fn meta_symbols_read_the_whole_form_of_a_transition() {
    let found = |pattern| all_matches(SIGNS, pattern, "--lattice", "big cat BIG CAT 7 8 {a1,.X}");
    assert_eq!(found("<LOWER>"), ["big", "cat"]);
    assert_eq!(found("<UPPER>"), ["BIG", "CAT"]);
    assert_eq!(found("<FIRST>"), ["BIG", "BIG CAT", "CAT"]);
    assert_eq!(found("<!LOWER>"), ["big cat", "BIG", "BIG CAT", "CAT", "7", "{a1,.X}"]);
    assert_eq!(found("<!FIRST>"), ["big", "big cat", "cat", "{a1,.X}"]);
    assert_eq!(found("<!WORD>"), ["8"]);
    assert_eq!(found("<SDIC>"), NOTHING);
    assert_eq!(found("<TDIC>"), ["big cat", "BIG CAT", "7", "{a1,.X}"]);
}

#[test]
fn automata_start_with_the_first_sentence_and_end_with_the_last() {
    for text in ["a b{S} c d", "a b{S} c d{S}", "a b{S} c d {S}\n", "a b{S} c d{S}{S} {S}     {S}"] {
        assert_eq!(Project::of("<TOKEN> | {$}").locate("--lattice", text), ["d"], "{text}");
    }
    assert_eq!(Project::of("{^} | <TOKEN>").locate("--lattice", "{S}{S}a b{S} c"), ["a"]);
}

/// A project whose automata read "du" as "de le", and "cannot" as "can not".
fn normalized(paths: &str) -> Project {
    let project = Project::new();
    let normalization = project.graph("n.grf", "du/{de,.PREP} {le,.DET} || cannot/{can,.V} {not,.ADV}");
    project.build(project.english().normalization(normalization).grammar(project.graph("g.grf", paths)));
    project
}

#[test]
fn rewrite_searches_the_automata_that_the_image_shapes() {
    let project = normalized("<DET>/[ | <E>/] || <ADV>/( | <E>/)");
    let (text, expected) = ("the cat du\nParis.{S} I cannot{S}\n", "[the] cat [du]\nParis.{S} I can(not){S}\n");
    assert_eq!(project.output("rewrite", text), expected);
    let mut search = Search::default();
    search.outputs = Outputs::Merge;
    let grammar = Grammar::open(project.path("g.gram")).unwrap();
    assert_eq!(grammar.rewrite(text, search, &RunOptions::default()).unwrap(), expected);
}

#[test]
fn rewrite_applies_one_of_the_matches_that_cover_the_same_word() {
    assert_eq!(normalized("<PREP>/X || <DET>/X").output("rewrite --outputs replace", "a du b"), "a X b");
}

#[test]
fn rewrite_searches_automata_when_asked() {
    let project = Project::of("<WORD>/[ | <E>/]");
    assert_eq!(project.output("rewrite", "old\ncat"), "[old]\n[cat]");
    assert_eq!(project.output("rewrite --lattice", "old\ncat"), "[old cat]");
    assert_eq!(project.output("rewrite --lines", "old\ncat\n\nold cat\n"), "[old]\n[cat]\n[old cat]\n");
    project.run("rewrite g.gram --lattice --format xml", "cat").fails(1, "can rewrite on text automata");
}

#[test]
fn the_entries_of_a_sign_in_a_graph_and_in_a_list_do_not_hide_each_other() {
    for name in ["numbers-.grf", "numbers+.grf"] {
        let project = Project::new();
        let language = Builder::new().dictionary(project.file("d.dic", SIGNS));
        project.build(language.dictionary(project.graph(name, "<NB> | <E>/,.NUM")).pattern("<NUM> <DIGIT>"));
        assert_eq!(project.locate("", "7 7"), ["7 7"], "{name}");
    }
}

#[test]
fn a_graph_that_is_the_first_dictionary_finds_no_unknown_word() {
    for (name, expected) in [("unknown-.grf", &[][..]), ("unknown.grf", &["zork"])] {
        let project = Project::new();
        project.build(project.english().dictionary(project.graph(name, "<!DIC> | <E>/,.NEW")).pattern("<NEW>"));
        assert_eq!(project.locate("", "the zork"), expected, "{name}");
    }
}

#[test]
fn char_by_char_preprocessing_takes_any_word_for_one_with_a_capital() {
    let project = Project::new();
    project.build(Builder::new().char_by_char(true).sentence(project.graph("s.grf", "<FIRST>/{S}")));
    assert_eq!(project.output("preprocess", "cat, Dog"), "{S}cat, {S}Dog");
}

#[test]
fn digits_that_the_alphabet_lists_are_still_numbers() {
    let project = Project::new();
    project.build(Builder::new().alphabet(project.file("Alphabet.txt", "Aa\n#12\n")).pattern("<NB>"));
    assert_eq!(project.locate("", "12 a1 132"), ["12", "132"]);
}
