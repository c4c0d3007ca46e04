//! `grammar-run parse`.

use grammar_run::{Grammar, Parsing, RunOptions};
use grammarc::Builder;
use serde_json::{Value, json};

use crate::support::Project;

const BRACKETS: &str = "a/{ | :main | b/} || a/[ | :main | b/] || <E>";

fn rules(rules: &str) -> Project {
    Project::of_rules("g.cfg", rules)
}

/// The sorted trees of one sentence, on which both algorithms must agree.
#[track_caller]
fn trees(project: &Project, flags: &str, text: &str) -> Vec<String> {
    let [earley, other] = ["earley", "breadth-first"].map(|algorithm| {
        let out = project.output(&format!("parse --algorithm {algorithm} {flags}"), text);
        let mut trees: Vec<String> = out.lines().skip(2).map(String::from).collect();
        trees.sort();
        trees
    });
    assert_eq!(earley, other);
    earley
}

#[test]
fn an_image_of_rules_parses_without_a_verb() {
    let project = rules("S -> N 'saw' N\nN -> 'John' | 'the' \"dog's\" '('");
    let out = project.run("g.gram", " John saw  the dog's (\n").ok();
    assert_eq!(out, "# John saw the dog's (\n# analyses: 1\n(S (N John) saw (N the dog's \"(\"))\n");
}

#[test]
fn only_white_space_separates_the_words_of_rules() {
    let project = rules("S -> '{S}' '{a,b.N}' '{' 'x-1'");
    assert_eq!(project.output("parse --lines --format count", "{S} {a,b.N} { x-1"), "1\n");
}

#[test]
fn each_line_that_is_not_blank_has_a_count() {
    let run = rules("S -> S S | 'a'").run("parse g.gram --lines --format count", "a a a a\n\n \r\na b\na a a a a \n");
    assert_eq!((run.status, &*run.out), (0, "5\n0\n14\n"));
    assert!(run.err.contains("sentence 2: unknown word \"b\""), "{run:?}");
}

#[test]
fn outputs_are_counted_without_being_listed() {
    let (project, text) = (Project::of(BRACKETS), |n| "a ".repeat(n) + &"b ".repeat(n));
    assert_eq!(project.output("parse --format count", text(100)), format!("{}\n", 1u128 << 100));
    assert_eq!(trees(&project, "", "a b"), [r#"(main /"[" a (main) /"]" b)"#, r#"(main /"{" a (main) /"}" b)"#]);
    let deep = project.run("parse g.gram --limit 2", text(20_000)).ok();
    assert_eq!(deep.lines().skip(2).map(|tree| tree.matches("(main").count()).collect::<Vec<_>>(), [20_001; 2]);
}

#[test]
fn a_cycle_gives_infinitely_many_analyses() {
    let project = rules("S -> S | 'a'");
    let all = "# a\n# analyses: infinite\n(S a)\n(S (S a))\n(S (S (S a)))\n";
    assert_eq!(project.output("parse --limit 3", "a"), all);
    assert_eq!(project.output("parse --best", "a"), "# a\n# analyses: infinite\n(S a)\n");
}

#[test]
fn the_best_analysis_has_the_greatest_sum_of_weights() {
    let project = Project::new();
    project.graph("part.grf", "a/x${2}$ || a/y${1}$");
    project.build(Builder::new().grammar(project.graph("main.grf", ":part | :part || a/${9}$ | a/${3}$")));
    assert_eq!(trees(&project, "", "a a").len(), 5);
    assert_eq!(trees(&project, "--best", "a a"), [r#"(main (part /"x" a) (part /"x" a))"#]);
}

#[test]
fn a_cycle_that_adds_weight_has_no_best_analysis() {
    let project = Project::new();
    project.build_with_warnings(Builder::new().grammar(project.graph("main.grf", ":main | <E>/${1}$ || a")));
    project.run("parse g.gram --best", "a").fails(1, "sentence 1: no analysis is the best");
}

#[test]
fn compounds_are_parsed_with_simple_words() {
    let all = ["(main {old cat,old cat.N:s})", "(main {old,old.A+z1} {cat,cat.N+Pet+Legs=4:s})"];
    assert_eq!(trees(&Project::of("<N> || <A> | <N>"), "", "old cat"), all);
}

#[test]
fn readings_that_one_label_accepts_are_one_analysis() {
    let project = Project::new();
    let language = Builder::new().dictionary(project.file("d.dic", "saw,.N\nsaw,see.V\nsaw,.V"));
    project.build(language.grammar(project.graph("main.grf", "<V> || <N>")));
    assert_eq!(trees(&project, "", "saw"), ["(main {saw,saw.N})", "(main {saw,saw.V}|{saw,see.V})"]);
}

#[test]
fn a_shaped_automaton_is_parsed() {
    let project = Project::new();
    let language = Builder::new()
        .dictionary(project.file("d.dic", "saw,.N\nsaw,see.V"))
        .normalization(project.graph("n.grf", "du/{de,.PREP} {le,.DET}"))
        .constraints(project.graph("c.grf", "<DET> | <V>"));
    project.build(language.grammar(project.graph("main.grf", "<PREP> | <DET> | <N>+<V> || du | <DIC>")));
    let all = ["(main du {saw,saw.N}|{saw,see.V})", "(main {de,de.PREP} {le,le.DET} {saw,saw.N})"];
    assert_eq!(trees(&project, "", " du saw\n"), all);
}

#[test]
fn variables_contexts_and_zones_work_as_in_a_search() {
    let project = Project::of("$x( | <NB> | $x) | $![ | cats | $] | $< | c | <LETTER>/! | t | $> | <E>/$x$");
    assert_eq!(project.output("parse", "12 cat"), "# 12 cat\n# analyses: 1\n(main 12 cat /\"!\" /\"12\")\n");
    project.run("parse g.gram --algorithm breadth-first", "").fails(1, "cannot take variables");
}

#[test]
fn a_failure_tells_what_was_expected() {
    let project = rules("S -> N 'saw' N | N 'ran'\nN -> 'John'");
    for algorithm in ["earley", "breadth-first"] {
        let run = project
            .run(&format!("parse g.gram --lines --algorithm {algorithm}"), "John John\nJohn saw\nJohn ran ran\nran");
        let messages: Vec<_> = run.err.lines().map(|line| line.split_once("sentence ").unwrap().1).collect();
        let expected = [
            r#"1: parsing stops at token 2, "John"; expected "ran" or "saw""#,
            "2: the sentence ends too soon; expected N",
            r#"3: parsing stops at token 3, "ran"; expected the end"#,
            r#"4: parsing stops at token 1, "ran"; expected N"#,
        ];
        assert_eq!(messages, expected);
    }
}

#[test]
fn jsonl_has_offsets_in_the_file() {
    let out = rules("S -> 'é' E\nE ->").output("parse --lines --format jsonl", "é x\n  é");
    let records: Vec<Value> = out.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!((&records[0]["failure"]["unknown"], &records[0]["failure"]["start"]), (&json!("x"), &json!(2)));
    let children = json!([
        {"form": "é", "start": 6, "end": 7, "byte_start": 7, "byte_end": 9, "readings": []},
        {"label": "E", "spans": [{"start": 7, "end": 7, "byte_start": 9, "byte_end": 9}], "children": []},
    ]);
    assert_eq!((&records[1]["count"], &records[1]["analyses"][0]["tree"]["children"]), (&json!("1"), &children));
}

#[test]
fn dot_shows_each_constituent_once() {
    let project = rules("S -> S S | 'a'");
    assert_eq!(project.output("parse --format dot", "a a a a").matches("ellipse").count(), 10);
    assert_eq!(project.output("parse --format dot --best", "a a a a").matches("ellipse").count(), 7);
}

#[test]
fn breadth_first_names_the_cycle_that_it_refuses() {
    let run = |project: Project| project.run("parse g.gram --algorithm breadth-first", "a");
    run(rules("S -> E T 'a' | 'a'\nT -> S 'b'\nE ->")).fails(1, "left recursion: S -> T -> S");
}

#[test]
fn a_limit_fails_one_sentence_only() {
    let project = Project::of("a/1 | :main || a/2 | :main || a/3 | :main || a/4 | :main || b");
    let run = project.run("parse g.gram --algorithm breadth-first --lines --format count", "a ".repeat(12) + "\na b");
    assert_eq!((run.status, &*run.out), (1, "error\n4\n"));
    assert!(run.err.contains("sentence 1: more than 4194304 partial outputs"), "{run:?}");
}

#[test]
fn the_library_parses() {
    let project = rules("S -> S '+' S | 'a'");
    let (grammar, parsing) =
        (Grammar::open(project.path("g.gram")).unwrap(), Parsing { lines: true, limit: 1, ..Parsing::default() });
    let parses = grammar.parse("a + a + a\na +", parsing, &RunOptions::default()).unwrap();
    assert_eq!((parses[0].count.to_u64(), parses[0].trees.len(), &parses[0].failure), (Some(2), 1, &None));
    assert_eq!(
        (parses[1].bytes.clone(), parses[1].failure.as_deref()),
        (10..13, Some("the sentence ends too soon; expected S"))
    );
}
