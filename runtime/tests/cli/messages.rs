//! The errors of the library name no flag and no verb of the command line. Those of the program do.

use std::path::Path;

use grammar_run::{Algorithm, Error, Grammar, Parsing, RunOptions, Search};
use grammarc::Builder;

use crate::support::Project;

const LEFT_RECURSIVE: &str = "S -> S S | 'a'\n";
const RANGES: &str = "S('a') ->\nS('a' X) -> S(X)\n";
const TEXT: &str = "a a a a a a";

fn open(project: &Project) -> Grammar {
    Grammar::open(project.path("g.gram")).unwrap()
}

fn names_the_command_line(text: &str) -> bool {
    let has_flag = text.match_indices("--").any(|(at, _)| text[at + 2..].starts_with(|c: char| c.is_ascii_lowercase()));
    let verbs =
        ["locate", "rewrite", "explain", "lookup", "parse", "lattice", "words", "preprocess", "index", "grammarc"];
    has_flag || verbs.iter().any(|verb| text.contains(&format!("`{verb}`")) || text.contains(&format!("`{verb} ")))
}

/// The library's `error` ends with `advice`, and the program's error for `arguments` has `hint` after the same cause.
#[track_caller]
fn assert_worded(project: &Project, error: Error, advice: &str, arguments: &str, hint: &str) {
    let message = error.to_string();
    assert!(!names_the_command_line(&message), "{message}");
    let cause = message.strip_suffix(&format!("; {advice}")).unwrap_or_else(|| panic!("{message}"));
    // The two name the image and the text differently.
    let cause = cause.rsplit(": ").next().unwrap();
    project.run(&format!("{arguments} g.gram"), TEXT).fails(1, &format!("{cause}{hint}\n"));
}

#[test]
fn an_image_that_cannot_be_searched() {
    let language = Project::new();
    language.build(language.english());
    let cascade = Project::new();
    cascade.graph("step.grf", "a");
    cascade.build(Builder::new().grammar(cascade.file("steps.csc", "\"step.grf\" M\n")));
    for (project, advice, hint) in [
        (language, "compile a grammar with it as the language", "; build one with `grammarc build GRAPH --lang IMAGE`"),
        (cascade, "rewrite the text with it", ": use `rewrite`, with `--format jsonl` to list what it tags"),
        (Project::of_rules("g.rcg", RANGES), "parse the text with it", ": use `parse`"),
    ] {
        let error = open(&project).locate(TEXT, Search::default(), &RunOptions::default()).unwrap_err();
        assert_worded(&project, error, advice, "locate", hint);
    }
}

#[test]
fn an_algorithm_that_does_not_suit_the_grammar() {
    let (rules, graph) = (Project::of_rules("g.cfg", LEFT_RECURSIVE), Project::of("a"));
    let ranges = Project::of_rules("g.rcg", RANGES);
    let earley = ("use Earley's algorithm", "; use --algorithm earley");
    let for_ranges = (
        "use Earley's algorithm, or a top-down or CYK one",
        ", which needs --algorithm earley, top-down, directional-top-down, cyk or directional-cyk",
    );
    for (project, algorithm, name, (advice, hint)) in [
        (&rules, Algorithm::BreadthFirst, "breadth-first", earley),
        (&rules, Algorithm::Cyk, "cyk", earley),
        (&graph, Algorithm::Transducer, "transducer", earley),
        (&ranges, Algorithm::Transducer, "transducer", for_ranges),
    ] {
        let parsing = Parsing { algorithm, ..Parsing::default() };
        let error = open(project).parse(TEXT, parsing, &RunOptions::default()).unwrap_err();
        assert_worded(project, error, advice, &format!("parse --algorithm {name}"), hint);
    }
}

#[test]
fn a_limit_that_can_be_raised() {
    let ranges = Project::of_rules("g.rcg", RANGES);
    let parsing = Parsing { max_items: 1, ..Parsing::default() };
    let error = open(&ranges).parse(TEXT, parsing, &RunOptions::default()).unwrap_err();
    assert_worded(&ranges, error, "raise `max_items`", "parse --max-items 1", "; raise --max-items");

    let rules = Project::of_rules("g.cfg", "S -> 'a' S | 'a'\n");
    let parsing = Parsing { algorithm: Algorithm::Transducer, max_rounds: Some(1), ..Parsing::default() };
    let error = open(&rules).parse(TEXT, parsing, &RunOptions::default()).unwrap_err();
    let arguments = "parse --algorithm transducer --max-rounds 1";
    assert_worded(&rules, error, "raise `max_rounds`", arguments, "; raise --max-rounds");
}

#[test]
fn an_error_in_the_results_of_the_program_has_its_hint() {
    let run = Project::of_rules("g.rcg", RANGES).run("parse g.gram --max-items 1 --format jsonl", TEXT);
    let sentence: serde_json::Value = serde_json::from_str(&run.out).unwrap();
    assert_eq!(sentence["error"], "the chart needs more than 1 items; raise --max-items");
}

/// Most messages are hard to provoke, so this reads them in the source.
#[test]
fn no_message_of_the_library_names_the_command_line() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    // Only the program shows the reports of `explain`.
    let exempt = [source.join("cli"), source.join("ops").join("explain")];
    let mut pending = vec![source];
    let mut lines_read = 0;
    while let Some(path) = pending.pop() {
        if path.is_dir() && !exempt.contains(&path) {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            for line in std::fs::read_to_string(&path).unwrap().lines() {
                let code = line.split("// ").next().unwrap().split("//!").next().unwrap();
                assert!(!names_the_command_line(code), "{}: {line}", path.display());
                lines_read += 1;
            }
        }
    }
    assert!(lines_read > 1000);
}
