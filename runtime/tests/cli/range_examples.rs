//! The grammars of `corpora/rcg`, and clauses on a language.

use grammarc::Builder;

use crate::support::{Project, corpora};

fn counts(project: &Project, sentences: &[String]) -> Vec<u64> {
    let out = project.run("parse g.gram --lines --format count", sentences.join("\n")).out;
    out.lines().map(|count| count.parse().unwrap()).collect()
}

/// Each sentence must have one derivation if `belongs` says so, and otherwise none.
fn check(name: &str, sentences: Vec<Vec<&str>>, belongs: impl Fn(&[&str]) -> bool) {
    let project = Project::new();
    project.build(Builder::new().grammar(corpora("rcg").join(name)));
    let found = counts(&project, &sentences.iter().map(|words| words.join(" ")).collect::<Vec<_>>());
    assert!(found.len() == sentences.len() && found.contains(&1));
    for (words, count) in sentences.iter().zip(found) {
        assert_eq!(count, u64::from(belongs(words)), "{words:?}");
    }
}

/// All that have from 1 to `longest` words.
fn sequences<'a>(words: &[&'a str], longest: usize) -> Vec<Vec<&'a str>> {
    let shorter = if longest > 1 { sequences(words, longest - 1) } else { Vec::new() };
    let starts = shorter.into_iter().chain([Vec::new()]);
    starts.flat_map(|start| words.iter().map(move |&word| [&start[..], &[word]].concat())).collect()
}

#[test]
fn powers_of_two() {
    check("powers.rcg", sequences(&["a"], 33), |words| words.len().is_power_of_two());
}

#[test]
fn the_copy_language() {
    check("copy.rcg", sequences(&["a", "b"], 6), |words| words[..words.len() / 2] == words[words.len() / 2..]);
}

#[test]
fn mix() {
    check("mix.rcg", sequences(&["a", "b", "c"], 6), |words| {
        ["a", "b", "c"].iter().all(|letter| words.iter().filter(|&word| word == letter).count() * 3 == words.len())
    });
}

#[test]
fn chinese_number_names() {
    check("chinese-numbers.rcg", sequences(&["wu", "zhao"], 9), |words| {
        let runs: Vec<usize> = words.split(|&word| word == "wu").map(<[_]>::len).collect();
        runs[0] == 0 && runs[1..].is_sorted_by(|a, b| a > b) && runs.last() != Some(&0)
    });
}

#[test]
fn swiss_german_verbs_take_their_objects_in_order() {
    let right = [
        "das mer em Hans es huus hälfed aastriiche",
        "das mer d'chind em Hans es huus lönd hälfe aastriiche",
        "das mer em Hans d'chind es huus hälfed laa aastriiche",
    ];
    let wrong = [
        "das mer de Hans es huus hälfed aastriiche",
        "das mer em Hans d'chind es huus lönd hälfe aastriiche",
        "das mer d'chind es huus lönd hälfe aastriiche",
    ];
    let sentences = right.iter().chain(&wrong).map(|sentence| sentence.split(' ').collect()).collect();
    check("swiss-german.rcg", sentences, |words| right.contains(&&*words.join(" ")));
}

#[test]
fn with_a_language_terminals_are_masks_and_follow_the_case_rule() {
    let project = Project::new();
    let words = project.file("words.dic", "saw,see.V:I\nsaw,.N:s\ncats,cat.N:p\n");
    let grammar =
        project.file("g.rcg", "S('the' X Y) -> Pair(X, Y)\nPair('<N>', '<see.V>') ->\nPair('no-one', '<V>') ->");
    project.build(Builder::new().dictionary(words).grammar(grammar));
    let sentences = ["The cats saw", "the saw saw", "the saw cats", "the no-one saw"].map(String::from);
    assert_eq!(counts(&project, &sentences), [1, 1, 0, 1]);
}

#[test]
fn locate_refuses_clauses() {
    let project = Project::new();
    project.build(Builder::new().grammar(project.file("g.rcg", "S('a') ->")));
    project.run("locate g.gram", "a").fails(1, "use `parse`");
}

#[test]
fn a_number_is_read_digit_by_digit() {
    let project = Project::new();
    let errors = project.errors(project.english().grammar(project.file("g.rcg", "S('<NB>') ->")));
    assert!(errors.contains("g.rcg:1:3") && errors.contains("several tokens"), "{errors}");
    let digits = "S('<TOKEN><<[0-9]>>') ->\nS('<TOKEN><<[0-9]>>' X) -> S(X)";
    project.build(project.english().grammar(project.file("g.rcg", digits)));
    assert_eq!(counts(&project, &["1798", "17 cats"].map(String::from)), [1, 0]);
}
