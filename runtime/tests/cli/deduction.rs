//! The five parsers of range concatenation grammars, against the paper of Kallmeyer, Maier and Parmentier.

use grammarc::Builder;
use serde_json::{Value, json};

use crate::support::Project;

const ALGORITHMS: [&str; 5] = ["earley", "top-down", "directional-top-down", "cyk", "directional-cyk"];
const POWERS: &str = include_str!("../../../corpora/rcg/powers.rcg");

fn clauses(source: &str) -> Project {
    let project = Project::new();
    project.build(Builder::new().grammar(project.file("g.rcg", source)));
    project
}

/// What all the algorithms must print.
#[track_caller]
fn agreed(project: &Project, flags: &str, text: &str) -> String {
    let outputs = ALGORITHMS.map(|algorithm| project.output(&format!("parse --algorithm {algorithm} {flags}"), text));
    assert!(outputs.iter().all(|output| *output == outputs[0]), "{outputs:#?}");
    outputs[0].clone()
}

fn items(project: &Project, algorithm: &str, n: usize) -> usize {
    let run = project.run(&format!("parse g.gram --format count --stats --algorithm {algorithm}"), "a ".repeat(n));
    assert_eq!(run.out, "1\n");
    run.err.lines().find_map(|line| line.strip_prefix("items")).unwrap().trim().parse().unwrap()
}

fn trace(algorithm: &str) -> Vec<String> {
    let run = clauses(POWERS).run(&format!("parse g.gram --trace --algorithm {algorithm}"), "a a");
    run.err.lines().skip(1).map(|line| line.replace('\t', " ")).collect()
}

#[test]
fn earley_makes_fewer_items_than_in_the_table_and_linearly_many() {
    let project = clauses(POWERS);
    for (n, paper, ours) in [(2, 15, 14), (8, 55, 46), (16, 100, 82), (32, 185, 150)] {
        assert_eq!(items(&project, "earley", n), ours);
        assert!(ours <= paper);
    }
    for log in [6, 8, 10] {
        assert_eq!(items(&project, "auto", 1 << log), (4 << log) + 4 * log + 2);
    }
}

/// The closure of the rules of section 3 on a^n, counted kind by kind.
fn closure(n: usize) -> usize {
    let log = n.ilog2() as usize;
    let halves = || (0..=log).flat_map(|power| (0..=n - (1 << power)).map(move |rest| rest.min(1 << power)));
    let (splits, steps) = (halves().count(), halves().sum::<usize>());
    let predicted = (n + 1) + (steps + splits);
    let active = ((n + 1) * (n + 2) / 2 + splits + log) + (steps + (n - 1 - log));
    let completed = (log + 1) + (n - 1);
    predicted + active + completed
}

#[test]
fn directional_top_down_makes_the_closure_of_its_rules() {
    let project = clauses(POWERS);
    for (n, paper) in [(2, 21), (8, 164), (16, 539), (32, 1894)] {
        assert_eq!(items(&project, "directional-top-down", n), closure(n));
        assert_eq!(closure(n), paper + n - 2);
    }
}

#[test]
fn directional_cyk_gives_figure_1() {
    let expected = [
        "1 [S, (⟨0, 1⟩)] scan",
        "2 [S, (⟨1, 2⟩)] scan",
        "3 [eq, (⟨0, 1⟩, ⟨0, 1⟩)] scan",
        "4 [eq, (⟨0, 1⟩, ⟨1, 2⟩)] scan",
        "5 [eq, (⟨1, 2⟩, ⟨0, 1⟩)] scan",
        "6 [eq, (⟨1, 2⟩, ⟨1, 2⟩)] scan",
        "7 [S(X Y) → • S(X) eq(X, Y), {X.r = Y.l, X.l ≤ X.r, X.r ≤ Y.r}] initialize",
        "8 [eq(a1 X, a2 Y) → • eq(X, Y), {a1.l + 1 = a1.r, a1.r = X.l, a2.l + 1 = a2.r, a2.r = Y.l, \
         a1.l + 1 ≤ X.r, a2.l + 1 ≤ Y.r}] initialize",
        "9 [S(X Y) → S(X) • eq(X, Y), {0 = X.l, 1 = X.r, 1 = Y.l, 1 ≤ Y.r}] complete 7 with 1",
        "10 [S(X Y) → S(X) • eq(X, Y), {1 = X.l, 2 = X.r, 2 = Y.l, 2 = Y.r}] complete 7 with 2",
        "11 [eq(a1 X, a2 Y) → eq(X, Y) •, {0 = a1.l, 1 = a1.r, 1 = X.l, 2 = X.r, 0 = a2.l, 1 = a2.r, 1 = Y.l, \
         2 = Y.r}] complete 8 with 6",
        "12 [S(X Y) → S(X) eq(X, Y) •, {0 = X.l, 1 = X.r, 1 = Y.l, 2 = Y.r}] complete 9 with 4",
        "13 [eq, (⟨0, 2⟩, ⟨0, 2⟩)] convert 11",
        // The figure misprints this item with two ranges, and ends with it.
        "14 [S, (⟨0, 2⟩)] convert 12",
        "15 [S(X Y) → S(X) • eq(X, Y), {0 = X.l, 2 = X.r, 2 = Y.l, 2 = Y.r}] complete 7 with 14",
    ];
    assert_eq!(trace("directional-cyk"), expected);
}

/// The figure swaps 4 and 5, and leaves out 9 and 14.
#[test]
fn earley_gives_figure_2() {
    let expected = [
        "1 [S, (⟨r1, r2⟩), {0 = r1, 2 = r2}, p] initialize",
        "2 [S(X Y) → • S(X) eq(X, Y), {0 = X.l, X.r = Y.l, 2 = Y.r}] predict-rule from 1",
        "3 [S, (⟨r1, r2⟩), {0 = r1}, p] predict-pred from 2",
        "4 [S(X Y) → • S(X) eq(X, Y), {0 = X.l, X.r = Y.l, X.r ≤ Y.r}] predict-rule from 3",
        "5 [S, (⟨0, 1⟩), c] scan 3",
        "6 [S(X Y) → S(X) • eq(X, Y), {0 = X.l, 1 = X.r, 1 = Y.l, 2 = Y.r}] complete 2 with 5",
        "7 [S(X Y) → S(X) • eq(X, Y), {0 = X.l, 1 = X.r, 1 = Y.l, 1 ≤ Y.r}] complete 4 with 5",
        "8 [eq, (⟨r1, r2⟩, ⟨r3, r4⟩), {0 = r1, 1 = r2, 1 = r3, 2 = r4}, p] predict-pred from 6",
        "9 [eq, (⟨r1, r2⟩, ⟨r3, r4⟩), {0 = r1, 1 = r2, 1 = r3, 1 ≤ r4}, p] predict-pred from 7",
        "10 [eq(a1 X, a2 Y) → • eq(X, Y), {0 = a1.l, 1 = a1.r, 1 = X.l, 1 = X.r, 1 = a2.l, 2 = a2.r, 2 = Y.l, \
         2 = Y.r}] predict-rule from 9",
        "11 [eq, (⟨0, 1⟩, ⟨1, 2⟩), c] scan 9",
        "12 [S(X Y) → S(X) eq(X, Y) •, {0 = X.l, 1 = X.r, 1 = Y.l, 2 = Y.r}] complete 6 with 11",
        "13 [S, (⟨0, 2⟩), c] convert 12",
        "14 [S(X Y) → S(X) • eq(X, Y), {0 = X.l, 2 = X.r, 2 = Y.l, 2 = Y.r}] complete 2 with 13",
    ];
    assert_eq!(trace("earley"), expected);
}

#[test]
fn all_positive_clauses_are_counted() {
    for (source, text, count) in [
        ("S(X Y) ->", "p q r", "4"),
        ("S(X) -> A(X) A(X)\nA(X 'a' Y) ->", "a b a", "4"),
        ("S(X) -> A('b' Y)\nA(X) ->", "b a b", "4"),
        ("S(X) -> A(X, ε)\nA('a', Y) ->", "a", "2"),
        ("S(X) -> S(X)\nS('a') ->", "a", "infinite"),
    ] {
        assert_eq!(agreed(&clauses(source), "--format count", text).trim(), count, "{source}");
    }
}

#[test]
fn a_constituent_has_a_span_for_each_argument() {
    let project = clauses("S(X 'c' Y) -> A(X, Y, ε)\nA('a', 'b' X, X) ->");
    assert_eq!(agreed(&project, "", "a c b"), "# a c b\n# analyses: 1\n(S (A a b) c)\n");
    let record: Value = serde_json::from_str(&agreed(&project, "--format jsonl", "a c b")).unwrap();
    let spans = record["analyses"][0]["tree"]["children"][0]["spans"].as_array().unwrap();
    let spans = Value::from_iter(spans.iter().map(|span| json!([span["start"], span["end"]])));
    assert_eq!(spans, json!([[0, 1], [4, 5], [5, 5]]));
}

#[test]
fn masks_read_compound_words_too() {
    let project = Project::new();
    project.build(
        project.english().grammar(project.file("g.rcg", "S('<DET>' X) -> N(X)\nN('<N>') ->\nN('<A>' X) -> N(X)")),
    );
    let trees = agreed(&project, "", "the old cat");
    assert!(trees.contains("# analyses: 2\n") && trees.contains("(N {old cat,old cat.N:s})"), "{trees}");
}

#[test]
fn a_chart_over_the_limit_fails_only_its_sentence() {
    let (project, text) = (clauses(POWERS), format!("a a\n{}\na\n", "a ".repeat(64)));
    for algorithm in ALGORITHMS {
        let run =
            project.run(&format!("parse g.gram --lines --format count --max-items 40 --algorithm {algorithm}"), &text);
        assert_eq!((run.status, run.out.as_str()), (1, "1\nerror\n1\n"));
        assert!(run.err.contains("sentence 2") && run.err.contains("raise --max-items"), "{}", run.err);
    }
}

#[test]
fn failures_and_wrong_algorithms_are_explained() {
    let project = clauses(POWERS);
    let run = project.run("parse g.gram --lines", "a a a\na b");
    assert!(run.err.contains("sentence 1: the start predicate does not hold"), "{}", run.err);
    assert!(run.err.contains("sentence 2: unknown word \"b\""), "{}", run.err);
    let run = project.run("parse g.gram --algorithm transducer", "a");
    assert!(run.status != 0 && run.err.contains("needs --algorithm earley, top-down"), "{}", run.err);
    let run = Project::of("a").run("parse g.gram --algorithm cyk", "a");
    assert!(run.status != 0 && run.err.contains("takes only range concatenation grammars"), "{}", run.err);
}
