//! The worked examples of section 5 of Roche, *Parsing with finite-state transducers*, by their numbers there.
//!
//! The paper prints a morphological tag `v` before verbs. Here a word carries its readings, so there is none.

use grammarc::Builder;

use crate::support::{Project, corpora};

fn english() -> Project {
    let folder = corpora("english-syntax");
    let project = Project::new();
    project.build(Builder::new().grammar(folder.join("english.sdic")).dictionary(folder.join("words.dic")));
    project
}

fn rules(source: &str) -> Project {
    let project = Project::new();
    project.file("t.csv", "Verb,Object,Alone,Particle\nran,-,+,<E>\ngave,+,-,up\nsaid,+,+,\"a, b\"\n");
    project.build(Builder::new().grammar(project.file("g.sdic", source)));
    project
}

/// `expected` has all the analyses of the sentence, in any order.
#[track_caller]
fn check(project: &Project, sentence: &str, expected: &[&str]) {
    let run = project.run("parse g.gram --algorithm transducer --format brackets", sentence);
    assert!(run.status == 0 && run.out.contains(&format!("# analyses: {}\n", expected.len())), "{run:?}");
    let (mut found, mut expected) = (Vec::from_iter(run.out.lines().skip(2)), expected.to_vec());
    found.sort_unstable();
    expected.sort_unstable();
    assert_eq!(found, expected);
}

#[test]
fn an_entry_accepts_what_is_partly_analysed() {
    let analysis = "(S (N John N) <V read V> (N books N) S)";
    for (right, expected) in [
        // (11) to (16). The paper's (15) has no marker round the verb, by a slip.
        ("a read b", analysis),
        ("[N a N] read b", analysis),
        ("[N a N] <V read V> [N b N]", analysis),
        ("<OP a OP> N read N <OP b OP>", "(S <OP John OP> N <V read V> N <OP books OP> S)"),
        ("a read books <OP ^c OP>", "(S (N John N) <V read V> (N books N) <OP c OP> S)"),
        ("a <OP ^d OP> read b", "(S (N John N) <OP d OP> <V read V> (N books N) S)"),
    ] {
        let object = if right.contains("books") { "books" } else { "b" };
        let source = format!("[T a read {object} T] -> [S {right} S]\nN <V read V> N,S\nJohn,N\nbooks,N");
        check(&rules(&source), "John read books", &[expected]);
    }
}

#[test]
fn modals_and_auxiliaries_are_operators() {
    let english = english();
    // (17)
    check(&english, "John should read this book", &["(S (N John N) <OP should OP> <V read V> (N this book N) S)"]);
    // (18)
    check(&english, "John has read this book", &["(S (N John N) <OP has OP> <V read V> (N this book N) S)"]);
    // (19). Corrected: the first line of the scanned trace lacks "read".
    let nested = "(S (N John N) <OP should <OP have OP> OP> <V read V> (N this book N) S)";
    check(&english, "John should have read this book", &[nested]);
    check(&english, "John should reads this book", &[]);
}

#[test]
fn an_operator_may_be_discontinuous() {
    // (20). Corrected: the scanned trace lacks "read" in its first line, and has "that much" for "so much".
    let analysis = "(S (N John N) <OP should <OP not OP> OP> <V read V> (N this book N) <OP ←not so much OP> S)";
    check(&english(), "John should not read this book so much", &[analysis]);
}

#[test]
fn a_sentential_complement_gets_its_subject_back() {
    let english = english();
    let start = "(S (N John N) <V expected V> (N Mary N) (S N <OP to OP> <V come V>";
    // (21)
    check(&english, "John expected Mary to come", &[&format!("{start} S) S)")]);
    // (22), whose trace the scan lacks.
    let (inner, outer) = (format!("{start} <OP yesterday OP> S) S)"), format!("{start} S) <OP yesterday OP> S)"));
    check(&english, "John expected Mary to come yesterday", &[&inner, &outer]);
}

#[test]
fn a_predicative_noun_chooses_its_complements() {
    let english = english();
    // (23), (24), (31), (32) and (33)
    for (verb, noun, complement) in [
        ("makes", "concessions", Some(("to", "his friend"))),
        ("makes", "a right turn", None),
        ("takes", "a decision", None),
        ("takes", "a look", Some(("at", "this"))),
        ("takes", "advantage", Some(("of", "his position"))),
    ] {
        let (text, tree) =
            complement.map(|(to, whom)| (format!(" {to} {whom}"), format!(" {to} (N {whom} N)"))).unwrap_or_default();
        let analysis = format!("(S (N John N) <Vsup {verb} Vsup> <Npred {noun} Npred>{tree} S)");
        check(&english, &format!("John {verb} {noun}{text}"), &[&analysis]);
    }
    // (25)
    check(&english, "John makes a right turn to his friend", &[]);
    // (35)
    let analysis = "(S (N The party N) <V is <OP not OP> likely V> \
                    (S N <OP to OP> <Vsup take Vsup> <Npred a backseat Npred> S) S)";
    check(&english, "The party is not likely to take a backseat", &[analysis]);
}

#[test]
fn a_support_verb_shares_its_subject_with_a_clause() {
    // (34) and (36), with the analysis (39).
    let analysis = "(S (N John N) <Vsup takes Vsup> <Npred credible steps Npred> toward N0→NS \
                    (S N V(ing) <V solving V> (N the problem N) S) S)";
    check(&english(), "John takes credible steps toward solving the problem", &[analysis]);
}

#[test]
fn a_noun_phrase_gets_its_support_verb_back() {
    let english = english();
    // (26) and (40). The paper drops "'s", which stays here as an operator, in two tokens.
    let analysis = "(S (N (S (N John N) <OP ' s OP> <Vsup make Vsup> <Npred concessions Npred> to (N his friend N) S) N) \
                    <V were V> (ADJ unexpected ADJ) S)";
    check(&english, "John's concessions to his friend were unexpected", &[analysis]);
    // (29), in a sentence where the noun alone would do.
    check(&english, "John's turn to his friend was unexpected", &[]);
    let analysis = "(S (N (S (N John N) <OP ' s OP> <Vsup make Vsup> <Npred turn Npred> S) N) \
                    <V was V> (ADJ unexpected ADJ) S)";
    check(&english, "John's turn was unexpected", &[analysis]);
}

#[test]
fn a_hidden_support_verb_is_recovered() {
    let english = english();
    // (46) to (48), and (51) to (53). Corrected: the last line of the scanned trace lacks its first bracket.
    for (subject, object, verb, tree) in [
        ("John", "an immediate decision", "make", "<Npred an immediate decision Npred>"),
        ("John", "his belongings", "give", "(N his belongings N)"),
        ("John", "a ride", "give", "<Npred a ride Npred>"),
        ("They", "his immediate decision", "make", "<Npred his immediate decision Npred>"),
        ("They", "his belongings", "give", "(N his belongings N)"),
        ("They", "their belongings", "give", "(N their belongings N)"),
    ] {
        let analysis = format!("(S (N {subject} N) <V asked V> (N Peter N) for (S N <Vsup {verb} Vsup> {tree} S) S)");
        check(&english, &format!("{subject} asked Peter for {object}"), &[&analysis]);
    }
    // (50)
    check(&english, "They asked Peter for their immediate decision", &[]);
}

#[test]
fn a_frozen_expression_removes_freer_readings() {
    let english = english();
    // (59), with (61) and not (60). Corrected: both lack their last `S)` in the scan.
    check(&english, "John takes a seat", &["(S (N John N) <Vsup takes Vsup> <Npred a seat Npred> S)"]);
    check(&english, "John takes a book", &["(S (N John N) <V takes V> (N a book N) S)"]);
    let frozen = "(S (N The elected candidate N) <F takes his seat in the House F> S)";
    check(&english, "The elected candidate takes his seat in the House", &[frozen]);
}

#[test]
fn signs_choose_the_rows_of_a_template() {
    let project = rules("%table t.csv # verbs\n@C we @A @D,S\n@{Object} !@C we @A it @{particle},S # @Z");
    for sentence in ["we ran", "we said a, b", "we gave it up"] {
        check(&project, sentence, &[&format!("(S {sentence} S)")]);
    }
    for sentence in ["we gave up", "we ran it", "we said it a, b"] {
        check(&project, sentence, &[]);
    }
}

#[test]
fn an_arrow_or_a_bracket_may_be_a_word() {
    check(&rules("[x -> \\<y z],S"), "[x -> <y z]", &["(S [x -> <y z] S)"]);
    check(&rules("[S \\a \\-> b S] → (S <X \\a X> \\-> b S)"), "a -> c d", &["(S <X a X> -> c d S)"]);
}

#[test]
fn a_faulty_rule_is_shown_with_its_place() {
    let project = Project::new();
    project.file("t.csv", "Verb,Sign\nran,+\n<V,+\n");
    for (line, column, message) in [
        ("[S a b S] -> (S b a S)", 17, "the variable `b` is moved before the variable `a`"),
        ("[S a S] -> (S a a S)", 17, "the variable `a` is doubled"),
        ("[S a take a S] -> (S a take S)", 11, "the variable `a` is doubled"),
        ("[S a go S] -> (S a S)", 6, "the word `go` is not on the right side"),
        ("[S a S] -> (S a b S)", 17, "the variable `b` is not on the left side"),
        ("[S a S] -> (S [X a X] S)", 15, "the category `X` has no rule"),
        ("[S a S] -> (S <V a S)", 20, "`S)` does not close `<V`"),
        ("[S a -> ∅", 1, "`[S` is not closed"),
        ("(S a S) -> (S a S)", 1, "the left side must be one bracket"),
        ("[S a S] ->", 11, "the right side is missing"),
        ("[S a S] -> (S a S) -> 0", 20, "one arrow"),
        ("a -> 0", 1, "every analysis"),
        ("go V>,S", 4, "`V>` closes nothing"),
        ("go @{Verbs},S", 4, "no column named `Verbs`"),
        ("go @A,S", 4, "row 3 of the table: go <V,S"),
        ("%table", 7, "needs the name of a file"),
        ("%tabel t.csv", 1, "the directives are"),
    ] {
        let source = project.file("g.sdic", format!("%table t.csv\ngo,S\n{line}"));
        let errors = project.errors(Builder::new().grammar(source));
        assert!(errors.contains(message) && errors.contains(&format!("g.sdic:3:{column}")), "{line}\n{errors}");
    }
}
