//! The graph language, as `docs/graphs.md` describes it.

use grammarc::Builder;

use crate::support::{NOTHING, Project, merged};

#[test]
fn case_spaces_and_marks() {
    assert_eq!(merged("\"cat\"", "cat Cat"), ["cat"]);
    assert_eq!(merged("a#-", "a- A -"), ["a-"]);
    assert_eq!(merged("a\" \"-", "a- A -"), ["A -"]);
    assert_eq!(merged("{^}<WORD>+<WORD>{$}", "a b c"), ["a", "c"]);
    assert_eq!(merged("a<TOKEN>b", "a{STOP}b a{S}b"), ["a{S}b"]);
}

#[test]
fn meta_symbols_and_their_negations() {
    let text = "cat Zorg UN 12 {x,.N}";
    assert_eq!(merged("<LOWER>", text), ["cat", "{x,.N}"]);
    assert_eq!(merged("<MAJ>", text), ["UN"]);
    assert_eq!(merged("<!MIN>", text), ["Zorg", "UN"]);
    assert_eq!(merged("<!WORD>", text), ["1", "2"]);
    assert_eq!(merged("<!DIC>", text), ["Zorg", "UN"]);
    assert_eq!(merged("<TDIC>", text), ["{x,.N}"]);
    assert_eq!(merged("<CDIC>", "the old cat"), ["old cat"]);
    assert_eq!(merged("<SDIC>", "old cat"), ["old", "cat"]);
}

#[test]
fn masks_and_filters() {
    let text = "cat cats Paris is";
    assert_eq!(merged("<cat>", text), ["cat", "cats"]);
    assert_eq!(merged("<N~Pet>+<be.V:3s>", text), ["Paris", "is"]);
    assert_eq!(merged("{cats,cat.N}", text), ["cats"]);
    assert_eq!(merged("<N><<s$>>", text), ["cats", "Paris"]);
}

#[test]
fn variables_and_weights() {
    assert_eq!(merged("$a( | <A> | $a) | cat | <E>/=$a$$$", "old cat"), ["old cat=old$"]);
    assert_eq!(merged("$|o( | cat/pet | $|o) | <E>/[$o$]", "cat"), ["cat[pet]"]);
    assert_eq!(merged("$< | <N>/$n$ | $> | <E>/=$n.LEMMA$ $n.CODE.ATTR=Legs$", "Cat"), ["Cat=cat 4"]);
    assert_eq!(merged("<N>/${1}$noun: || cat/${2}$cat: || <WORD>/word:", "cat cats"), ["cat:cat", "noun:cats"]);
}

#[test]
fn contexts() {
    assert_eq!(merged("<WORD> | $[ | cat | $]", "a cat b dog"), ["a"]);
    assert_eq!(merged("a+b | $![ | cat | $]", "a cat b dog"), ["b"]);
    assert_eq!(merged("the/lost | $* | <WORD>", "a dog, the cat"), ["cat"]);
}

#[test]
fn a_morphological_zone_ends_with_a_token() {
    assert_eq!(merged("$< | un | <A>/- | $>", "unable unabled un able"), ["un-able"]);
}

#[test]
fn patterns() {
    let project = Project::new();
    let found = |pattern| project.build(project.english().pattern(pattern)).locate("", "the able old cats, 1+1.");
    assert_eq!(found("<DET>.<A>* <N:p>"), ["the able old cats"]);
    assert_eq!(found("(the+old+<E>)(able+cats)"), ["the able", "old cats"]);
    assert_eq!(found("<NB>\\+<NB>\\."), ["1+1."]);
    assert_eq!(found("\"The\""), NOTHING);
    assert!(project.errors(Builder::new().pattern("a (b")).contains("a `(` has no `)`\n  --> --pattern:1:3"));
}

#[test]
fn minus_negates_only_when_asked() {
    let project = Project::new();
    let builder = Builder::new().dictionary(project.file("d.dic", "a,.A\nb,.A+z3\nc,.A-z3\n")).pattern("<A-z3>");
    assert_eq!(project.build(builder.clone()).locate("", "a b c"), ["c"]);
    assert_eq!(project.build(builder.minus_negation(true)).locate("", "a b c"), ["a"]);
}

#[test]
fn calls_reach_folders_and_repositories() {
    let project = Project::new();
    project.graph("own/Sub/A.grf", "a | :..:b");
    project.graph("own/b.grf", "b");
    project.graph("common/deep/c.grf", "c");
    project.graph("library/d.grf", "d");
    let builder = Builder::new()
        .grammar(project.graph("own/main.grf", ":sub:a | ::deep:c | :$lib:d | :E:\\work\\b"))
        .repository(project.path("common"))
        .named_repository("lib", project.path("library"));
    assert_eq!(project.build(builder).locate("", "a b c d b"), ["a b c d b"]);
}

#[test]
fn a_missing_subgraph_is_a_warning_and_the_rest_runs() {
    let project = Project::new();
    let warnings = project.build_with_warnings(Builder::new().grammar(project.graph("main.grf", "cat || ::gone")));
    assert!(warnings.contains("main.grf, box 3") && warnings.contains("--repository"), "{warnings}");
    assert_eq!(project.locate("", "gone cat"), ["cat"]);
}
