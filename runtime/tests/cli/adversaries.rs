//! Grammars on which a backtracking matcher, or an automaton built in full, would never finish.

use grammarc::Builder;

use crate::support::{Project, linked};

/// How many matches the graph has in `text`.
fn count(project: &Project, graph: String, flags: &str, text: &str) -> usize {
    project.build(Builder::new().grammar(project.file("main.grf", graph)));
    project.run(&format!("locate g.gram --format jsonl --outputs merge {flags}"), text).ok().lines().count()
}

#[test]
fn a_loop_on_any_token_in_each_mode() {
    let project = Project::new();
    for label in ["<TOKEN>", "<TOKEN>/x"] {
        for (mode, words, matches) in [("longest", 30_000, 1), ("shortest", 30_000, 30_000), ("all", 100, 5050)] {
            let graph = linked(&[2], &[(label, &[2, 1])]);
            assert_eq!(count(&project, graph, &format!("--match {mode}"), &"a ".repeat(words)), matches, "{mode}");
        }
    }
}

#[test]
fn a_shortest_match_may_be_long() {
    let graph = linked(&[2], &[("b", &[3]), ("<TOKEN>", &[3, 4]), ("c", &[1])]);
    let text = format!("b {}c ", "a ".repeat(70)).repeat(300);
    assert_eq!(count(&Project::new(), graph, "--match shortest", &text), 300);
}

#[test]
fn a_loop_that_never_ends_in_a_match() {
    let graph = linked(&[2], &[("<TOKEN>", &[2, 3]), ("b", &[1])]);
    assert_eq!(count(&Project::new(), graph, "--match all", &"a ".repeat(100_000)), 0);
}

#[test]
fn nested_optional_calls() {
    let project = Project::new();
    for depth in 0..30 {
        let call = format!(":g{}", depth + 1);
        project.file(&format!("g{depth}.grf"), linked(&[2, 3, 1], &[(&call, &[3, 1]), (&call, &[1])]));
    }
    project.file("g30.grf", linked(&[2, 1], &[("a", &[1])]));
    let graph = linked(&[2], &[("b", &[3]), (":g0", &[4]), ("c/x", &[1])]);
    assert_eq!(count(&project, graph, "", &format!("b {}c ", "a ".repeat(20)).repeat(50)), 50);
}

/// A loop on `label`, then a path for which an automaton must remember which of the latest words were `a`.
fn long_memory(label: &str) -> String {
    let nexts: Vec<[usize; 1]> = (5..29).map(|next| [next]).collect();
    let mut boxes: Vec<(&str, &[usize])> = vec![(label, &[2, 3]), ("a", &[4])];
    boxes.extend(nexts.iter().map(|next| ("<WORD>", &next[..])));
    boxes.push(("c", &[1]));
    linked(&[2], &boxes)
}

fn random_word(index: u64) -> &'static str {
    if xxhash_rust::xxh3::xxh3_64(&index.to_le_bytes()) & 1 == 0 { "a " } else { "b " }
}

#[test]
fn an_automaton_that_outgrows_its_cache() {
    let line = |line: u64| (0..50).map(|index| random_word(line * 50 + index)).collect::<String>() + ". ";
    let text = (0..2000).map(line).collect::<String>() + &"a ".repeat(26) + "c";
    assert_eq!(count(&Project::new(), long_memory("<WORD>"), "", &text), 1);
}

/// Here the loop never stops, so that the cache overflows within one scan.
#[test]
fn an_automaton_that_outgrows_its_cache_in_one_scan() {
    let text = "a ".repeat(26) + "c " + &(0..60_000).map(random_word).collect::<String>();
    assert_eq!(count(&Project::new(), long_memory("<TOKEN>"), "", &text), 1);
}

#[test]
fn a_variable_in_a_loop() {
    let graph = linked(&[2], &[("$v(", &[3]), ("<TOKEN>", &[4]), ("$v)", &[2, 5]), ("b/$v$", &[1])]);
    assert_eq!(count(&Project::new(), graph, "", &("a ".repeat(30_000) + "b")), 1);
}

/// How many matches a graph has before the bad byte at the end of a long text, which a loop must not have read up to.
fn count_before_damage(boxes: &[(&str, &[usize])], flags: &str) -> usize {
    let project = Project::new();
    project.build(Builder::new().grammar(project.file("main.grf", linked(&[2], boxes))));
    let text = ["\u{e9} b a a c . ", &"a a . ".repeat(100_000)].concat();
    let run = project.run(&format!("locate g.gram --format jsonl {flags}"), [text.as_bytes(), b"\xff"].concat());
    assert!(run.status == 1 && run.err.contains("is not valid UTF-8"), "{}", run.err);
    run.out.lines().count()
}

#[test]
fn a_loop_reads_no_further_than_its_context_lets_it() {
    for stop in [".", "c ."] {
        let boxes: [(&str, &[usize]); 6] =
            [("b", &[3]), ("$![", &[4]), (stop, &[5]), ("$]", &[6]), ("<TOKEN>", &[3, 7]), ("c", &[1])];
        assert_eq!(count_before_damage(&boxes, ""), 1, "{stop}");
    }
}

#[test]
fn a_loop_reads_no_further_than_its_shortest_match() {
    assert_eq!(count_before_damage(&[("b", &[3]), ("<TOKEN>", &[3, 4]), ("c", &[1])], "--match shortest"), 1);
}

#[test]
fn a_chunk_that_takes_others_as_its_own_loses_nothing() {
    let (project, text) = (Project::new(), "b a a c ".repeat(500) + &"a d ".repeat(500));
    let graph = linked(&[2, 5], &[("b", &[3]), ("<TOKEN>", &[3, 4]), ("c", &[1]), ("d", &[1])]);
    assert_eq!(count(&project, graph, "--chunk-size 50 --threads 2", &text), 501);
    project.run("index g.gram -o text.gtx --chunk-size 50", &text).ok();
    let locate = |text: &str, input: &str| project.run(&format!("locate g.gram {text} --format ind"), input).ok();
    assert_eq!(locate("text.gtx --threads 2", ""), locate("-", &text));
}
