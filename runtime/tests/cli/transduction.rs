//! `parse --algorithm transducer` on context-free rules: sections 3 and 4 of Roche's paper, and Laporte's.

use std::collections::BTreeSet;

use fastrand::Rng;
use grammar_run::{Algorithm, Grammar, Parsing, RunOptions};
use grammarc::Builder;

use crate::support::Project;

const PARSE: &str = "parse g.gram --algorithm transducer --lines";
const TABLE_1: &str = "N thinks that S,S\nN kept N,S\nJohn,N\nPeter,N\nthe book,N\n";
const SUMS: &str = "S -> S '+' S | 'a'";

/// With the words of Roche's sentence (8), and a few more.
fn tagged(project: &Project, rules: &str) -> Builder {
    let entries = "John,.PN\nleft,leave.V:I\nleft,leave.V:K\nleft,.N:s\nleft,.ADV\nleft,.A\nthis,.DET\nthis,.PRO\n\
                   morning,.N:s\nthis morning,.ADV\nkept,keep.V:I\nkeeps,keep.V:P3s\n";
    Builder::new().dictionary(project.file("d.dic", entries)).grammar(project.file("g.sdic", rules))
}

/// The sorted strings of each round.
fn rounds(project: &Project, text: &str) -> Vec<Vec<String>> {
    let trace = project.run(&format!("{PARSE} --trace"), text).err;
    let strings = |round: &str| BTreeSet::from_iter(round.lines().skip(1).map(|line| line.trim().to_owned()));
    trace.split("\nround ").skip(1).map(|round| strings(round).into_iter().collect()).collect()
}

#[test]
fn sentence_4_goes_through_the_rounds_that_roche_prints() {
    let (project, text) = (Project::of_rules("g.sdic", TABLE_1), "John thinks that Peter kept the book");
    let analysis = "(S (N John N) thinks that (S (N Peter N) kept (N the book N) S) S)";
    let expected = [
        &["[S John thinks that Peter kept the book S]"][..],
        &[
            "(S [N John N] thinks that [S Peter kept the book S] S)",
            "(S [N John thinks that Peter N] kept [N the book N] S)",
        ],
        &["(S (N John N) thinks that (S [N Peter N] kept [N the book N] S) S)"],
        &[analysis],
        &[analysis],
    ];
    assert_eq!(rounds(&project, text), expected);
    let out = project.output("parse --algorithm transducer --format brackets", text);
    assert_eq!(out, format!("# {text}\n# analyses: 1\n{analysis}\n"));
}

/// The scanned text loses the bars that tell the two kinds of brackets apart; they follow from the definition of θ.
#[test]
fn aacdbb_goes_through_laportes_languages() {
    let project = Project::of_rules("g.cfg", "x -> 'a' x 'b' | 'c' x 'd' |");
    let expected = [
        ["[x a a c d b b x]"],
        ["(x a [x a c d b x] b x)"],
        ["(x a (x a [x c d x] b x) b x)"],
        ["(x a (x a (x c [x x] d x) b x) b x)"],
        ["(x a (x a (x c (x x) d x) b x) b x)"],
        ["(x a (x a (x c (x x) d x) b x) b x)"],
    ];
    assert_eq!(rounds(&project, "a a c d b b"), expected);
    let stats = project.run(&format!("{PARSE} --stats"), "a a c d b b").err;
    assert!(stats.lines().any(|line| line.split_whitespace().eq(["rounds", "4"])), "{stats}");
}

#[test]
fn sentence_8_shows_its_words_again_or_the_readings_that_survive() {
    let project = Project::new();
    project.build_with_warnings(tagged(&project, "N V N,S\n<PN>,N\n<DET> <N>,N\n<leave.V:I>,V\n"));
    let last = |format: &str| {
        let out = project.output(&format!("parse {format}"), "John left this morning");
        out.lines().skip(2).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(last("--algorithm transducer --format brackets"), "(S (N John N) (V left V) (N this morning N) S)");
    let tags = "{John,John.PN} {left,leave.V:I} {this,this.DET} {morning,morning.N:s}";
    assert_eq!(last("--algorithm transducer --format tags"), tags);
    assert_eq!(last("--algorithm earley --format tags"), tags);
}

#[test]
fn one_rule_on_a_lemma_takes_all_its_forms() {
    let project = Project::new();
    project.build_with_warnings(tagged(&project, "N <keep.V> N,S\n<PN>,N\n<NB>,N\n"));
    let text = "John kept John\nJohn keeps 120\nJohn left John\n";
    assert_eq!(project.run(&format!("{PARSE} --format count"), text).out, "1\n1\n0\n");
}

#[test]
fn constraints_remove_readings_before_the_first_round() {
    let (project, rules) = (Project::new(), "<PN> <V> <ADV>,S\n<PN> <V> <DET> <N>,S\n");
    let count = || project.output("parse --algorithm transducer --format count", "John left this morning");
    project.build_with_warnings(tagged(&project, rules));
    assert_eq!(count(), "2\n");
    project.build_with_warnings(tagged(&project, rules).constraints(project.graph("c.grf", "<V> | <DET>")));
    assert_eq!(count(), "1\n");
}

#[test]
fn offsets_are_those_of_earley() {
    let project = Project::of_rules("g.cfg", "S -> 'é' E N E\nN -> 'b' 'c'\nE ->");
    let [ours, earley] = ["transducer", "earley"]
        .map(|name| project.output(&format!("parse --algorithm {name} --format jsonl"), " é  b c\n"));
    assert_eq!(ours, earley);
}

#[test]
fn a_trace_can_be_drawn() {
    let trace = Project::of_rules("g.cfg", SUMS).run(&format!("{PARSE} --trace --format dot"), "a").err;
    assert_eq!(trace.matches("digraph round").count(), 3);
    assert!(trace.contains("[label=\"[S\"]") && trace.contains("[label=\"S)\"]"), "{trace}");
}

#[test]
fn a_sentence_with_no_analysis_is_told_why() {
    let run = Project::of_rules("g.cfg", SUMS).run(&format!("{PARSE} --format count"), "a +\na b\n");
    assert_eq!((run.status, &*run.out), (0, "0\n0\n"));
    assert!(run.err.contains("sentence 1: no analysis is left after round 1"), "{}", run.err);
    assert!(run.err.contains("sentence 2: unknown word \"b\""), "{}", run.err);
}

#[test]
fn rounds_are_limited() {
    Project::of_rules("g.cfg", "S -> S | 'a'")
        .run(PARSE, "a")
        .fails(1, "no fixed point after 60 rounds; the rules are not strict");
    let project = Project::of_rules("g.cfg", SUMS);
    project.run(&format!("{PARSE} --max-rounds 2"), "a + a + a").fails(1, "after 2 rounds; raise --max-rounds");
    assert_eq!(project.run(&format!("{PARSE} --max-rounds 3 --format count"), "a + a + a").ok(), "2\n");
}

#[test]
fn a_graph_is_refused() {
    Project::of("cat").run(PARSE, "cat").fails(1, "transduction takes a file of rules");
}

/// Each right side is empty or has a terminal.
fn strict_rules(random: &mut Rng) -> String {
    const CATEGORIES: [&str; 3] = ["S", "A", "B"];
    const TERMINALS: [&str; 4] = ["'a'", "'b'", "'<X>'", "'<Y>'"];
    let mut cfg = String::new();
    for category in CATEGORIES {
        cfg += &format!("{category} -> {}\n", random.choice(TERMINALS).unwrap());
        for _ in 0..random.usize(1..4) {
            let symbols = [&CATEGORIES[..], &CATEGORIES, &TERMINALS].concat();
            let mut body: Vec<_> = (0..random.usize(0..3)).map(|_| *random.choice(&symbols).unwrap()).collect();
            if !body.is_empty() {
                body.insert(random.usize(..=body.len()), random.choice(TERMINALS).unwrap());
            }
            cfg += &format!("{category} -> {}\n", body.join(" "));
        }
    }
    cfg
}

#[test]
fn strict_rules_reach_the_trees_of_earley_within_one_round_more_than_there_are_words() {
    const LIMIT: usize = 2000;
    let (project, mut ambiguous) = (Project::new(), 0);
    let dictionary = project.file("d.dic", "a,.X\na,c.X\nb,.Y\na b,.X\nb b,.Y\n");
    for seed in 0..160 {
        let random = &mut Rng::with_seed(seed);
        let source = project.file("g.cfg", strict_rules(random));
        project.build_with_warnings(Builder::new().dictionary(&dictionary).grammar(source));
        let grammar = Grammar::open(project.path("g.gram")).unwrap();
        for length in 1..=6 {
            let text = Vec::from_iter((0..length).map(|_| random.choice(["a", "b"]).unwrap())).join(" ");
            let [ours, earley] = [Algorithm::Transducer, Algorithm::Earley].map(|algorithm| {
                let parsing = Parsing { algorithm, limit: LIMIT, max_rounds: Some(length + 1), ..Parsing::default() };
                let mut parse = grammar.parse(&text, parsing, &RunOptions::default()).unwrap().remove(0);
                parse.trees.sort();
                parse
            });
            assert_eq!(ours.count, earley.count, "seed {seed}, {text}");
            if earley.trees.len() < LIMIT {
                assert_eq!(ours.trees, earley.trees, "seed {seed}, {text}");
                ambiguous += usize::from(ours.trees.len() > 1);
            }
        }
    }
    assert!(ambiguous > 50, "{ambiguous}");
}
