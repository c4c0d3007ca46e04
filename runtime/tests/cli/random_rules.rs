//! Earley's and the breadth-first parser against brute force, on seeded rules and on compound and ambiguous words.

use std::collections::BTreeSet;

use fastrand::Rng;
use grammar_run::{Algorithm, Grammar, Parsing, RunOptions};
use grammarc::Builder;

use crate::support::Project;

const CATEGORIES: [&str; 3] = ["S", "A", "B"];
const TERMINALS: [&str; 4] = ["a", "b", "<X>", "<Y>"];
const FORMS: [&str; 5] = ["a", "b", "a b", "b b", "a b a"];

/// The most trees that are listed for one sentence.
const CAP: usize = 200;

struct Case {
    rules: BTreeSet<(&'static str, Vec<&'static str>)>,
    /// Forms with their codes.
    entries: BTreeSet<(&'static str, &'static str)>,
}

/// A category over some words.
type Goal<'w> = (&'static str, &'w [&'static str]);

impl Case {
    fn new(random: &mut Rng) -> Self {
        let mut rules = BTreeSet::new();
        for category in CATEGORIES {
            rules.insert((category, vec![random.choice(TERMINALS).unwrap()]));
            for _ in 0..random.usize(1..4) {
                let symbols =
                    (0..random.usize(0..4)).map(|_| *random.choice(&[&CATEGORIES[..], &TERMINALS].concat()).unwrap());
                rules.insert((category, symbols.collect()));
            }
        }
        let entries = ["X", "Y"].repeat(3).into_iter().map(|code| (random.choice(FORMS).unwrap(), code)).collect();
        Self { rules, entries }
    }

    fn build(&self, project: &Project) -> Grammar {
        let mut cfg = "%start S\n".to_owned();
        for (category, symbols) in &self.rules {
            let spell =
                |symbol: &&str| if CATEGORIES.contains(symbol) { format!(" {symbol}") } else { format!(" '{symbol}'") };
            cfg += &format!("{category} ->{}\n", symbols.iter().map(spell).collect::<String>());
        }
        let dictionary: String = self.entries.iter().map(|(form, code)| format!("{form},.{code}\n")).collect();
        project.build_with_warnings(
            Builder::new().dictionary(project.file("d.dic", dictionary)).grammar(project.file("g.cfg", cfg)),
        );
        Grammar::open(project.path("g.gram")).unwrap()
    }

    /// The trees in which no goal is below itself more than `repeats` times; or the first `CAP` of them.
    fn trees<'w>(&self, goal: Goal<'w>, above: &mut Vec<Goal<'w>>, repeats: usize) -> Vec<String> {
        let ((symbol, words), form) = (goal, goal.1.join(" "));
        if let Some(code) = symbol.strip_prefix('<').map(|mask| &mask[..1]) {
            let known = self.entries.iter().any(|&entry| entry == (&form, code));
            return Vec::from_iter(known.then(|| format!("{{{form},{form}.{code}}}")));
        }
        if !CATEGORIES.contains(&symbol) {
            return Vec::from_iter((form == symbol).then_some(form));
        }
        if above.iter().filter(|other| other.0 == symbol && other.1.len() == words.len()).count() > repeats {
            return Vec::new();
        }
        above.push(goal);
        let rules = self.rules.iter().filter(|rule| rule.0 == symbol);
        let bodies = rules.flat_map(|rule| self.sequences(&rule.1, words, above, repeats));
        let trees = bodies.map(|body| format!("({symbol}{body})")).take(CAP).collect();
        above.pop();
        trees
    }

    fn sequences<'w>(
        &self,
        symbols: &[&'static str],
        words: &'w [&'static str],
        above: &mut Vec<Goal<'w>>,
        repeats: usize,
    ) -> Vec<String> {
        let Some((&first, rest)) = symbols.split_first() else {
            return Vec::from_iter(words.is_empty().then(String::new));
        };
        let mut all = Vec::new();
        for (left, right) in
            (0..=words.len()).map(|cut| words.split_at(cut)).filter(|cut| !rest.is_empty() || cut.1.is_empty())
        {
            let tails = self.sequences(rest, right, above, repeats);
            if !tails.is_empty() {
                let heads = self.trees((first, left), above, repeats);
                all.extend(
                    heads.iter().flat_map(|head| tails.iter().map(move |tail| format!(" {head}{tail}"))).take(CAP),
                );
            }
        }
        all
    }

    /// Whether a category may derive itself alone, which only gives infinitely many trees.
    fn has_cycle(&self) -> bool {
        let empty = |symbol: &&'static str| !self.trees((symbol, &[]), &mut Vec::new(), 0).is_empty();
        let mut reached = BTreeSet::new();
        for (category, symbols) in CATEGORIES.iter().flat_map(|_| &self.rules) {
            for (at, symbol) in symbols.iter().enumerate() {
                if symbols[..at].iter().chain(&symbols[at + 1..]).all(empty) {
                    let further: Vec<_> =
                        reached.iter().filter(|(from, _)| from == symbol).map(|&(_, to)| to).collect();
                    reached.extend(further.into_iter().chain([*symbol]).map(|to| (*category, to)));
                }
            }
        }
        reached.iter().any(|(from, to)| from == to)
    }
}

#[test]
fn both_algorithms_list_the_trees_that_brute_force_does() {
    let (project, mut ambiguous, mut infinite) = (Project::new(), [0; 2], 0);
    for seed in 0..200 {
        let random = &mut Rng::with_seed(seed);
        let case = Case::new(random);
        let (grammar, cyclic) = (case.build(&project), case.has_cycle());
        let longest = if cyclic { 1 } else { 4 };
        let mut sentence = || (0..random.usize(1..=longest)).map(|_| random.choice(["a", "b"]).unwrap()).collect();
        let sentences: BTreeSet<Vec<_>> = (0..8).map(|_| sentence()).collect();
        let text: String = sentences.iter().map(|words| words.join(" ") + "\n").collect();
        for (index, algorithm) in [Algorithm::Earley, Algorithm::BreadthFirst].into_iter().enumerate() {
            let parsing = Parsing { algorithm, lines: true, limit: CAP, ..Parsing::default() };
            let parses = match grammar.parse(&text, parsing, &RunOptions::default()) {
                Err(error) if index == 1 && error.to_string().contains("left recursion") => continue,
                parses => parses.unwrap(),
            };
            assert_eq!(parses.len(), sentences.len());
            for (words, parse) in sentences.iter().zip(parses) {
                let expected = BTreeSet::from_iter(case.trees(("S", words), &mut Vec::new(), 0));
                let (found, context) =
                    (BTreeSet::from_iter(parse.trees), format!("seed {seed}, {algorithm:?}, {words:?}"));
                if expected.len() == CAP {
                    assert_eq!(found.len(), CAP, "{context}");
                } else if cyclic && case.trees(("S", words), &mut Vec::new(), 1).len() > expected.len() {
                    assert!(parse.count.is_infinite() && found.len() == CAP, "{context}");
                    infinite += 1;
                } else {
                    ambiguous[index] += usize::from(expected.len() > 1);
                    assert_eq!((parse.count.to_u64(), found), (Some(expected.len() as u64), expected), "{context}");
                }
            }
        }
    }
    assert!(ambiguous.iter().all(|&count| count > 20) && infinite > 20, "{ambiguous:?} {infinite}");
}
