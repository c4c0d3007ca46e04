//! Range concatenation grammars: the five parsers against brute force, and against the context-free engine.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use grammar_run::{Algorithm, Grammar, Parsing, RunOptions};
use grammarc::Builder;
use num_bigint::BigUint;

use crate::shrink::seeds;

const ALGORITHMS: [Algorithm; 5] =
    [Algorithm::Earley, Algorithm::TopDown, Algorithm::DirectionalTopDown, Algorithm::Cyk, Algorithm::DirectionalCyk];
const WORDS: [&str; 2] = ["a", "b"];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Symbol {
    Variable(usize),
    Word(&'static str),
}

/// A predicate and its arguments.
type Call = (usize, Vec<Vec<Symbol>>);
/// The left side, then the right side. Variables are numbered by first occurrence, so equal clauses compare equal.
type Clause = Vec<Call>;
type Range = (usize, usize);
/// A predicate and its ranges.
type Fact = (usize, Vec<Range>);

fn random_grammar(rng: &mut Rng) -> BTreeSet<Clause> {
    let arities: Vec<usize> = (0..rng.usize(1..4)).map(|id| if id == 0 { 1 } else { rng.usize(1..3) }).collect();
    let mut clauses = BTreeSet::new();
    for head in 0..arities.len() {
        for rank in 0..rng.usize(2..4) {
            let body = (0..if rank == 0 { 0 } else { rng.usize(1..3) }).map(|_| rng.usize(..arities.len()));
            let predicates: Vec<usize> = [head].into_iter().chain(body).collect();
            let mut variables = 0;
            let call = |(place, &id): (usize, &usize)| {
                (id, (0..arities[id]).map(|_| random_argument(rng, place == 0, &mut variables)).collect())
            };
            clauses.insert(predicates.iter().enumerate().map(call).collect());
        }
    }
    clauses
}

/// Left sides mostly bring in variables and right sides mostly use them, or few clauses would ever apply.
fn random_argument(rng: &mut Rng, is_left: bool, variables: &mut usize) -> Vec<Symbol> {
    let lengths = if is_left { [0, 1, 1, 2, 2, 2, 3, 3] } else { [0, 1, 1, 1, 1, 1, 1, 2] };
    let (words, fresh) = if is_left { (4, 9) } else { (1, 1) };
    let length = lengths[rng.usize(..lengths.len())];
    let symbol = |_| {
        if rng.usize(..10) < words {
            Symbol::Word(WORDS[rng.usize(..WORDS.len())])
        } else if *variables == 0 || *variables < 4 && rng.usize(..10) < fresh {
            *variables += 1;
            Symbol::Variable(*variables - 1)
        } else {
            Symbol::Variable(rng.usize(..*variables))
        }
    };
    (0..length).map(symbol).collect()
}

fn written(clauses: &BTreeSet<Clause>) -> String {
    let symbol = |symbol: &Symbol| match symbol {
        Symbol::Variable(number) => format!("X{number}"),
        Symbol::Word(word) => format!("'{word}'"),
    };
    let argument = |symbols: &Vec<Symbol>| symbols.iter().map(symbol).collect::<Vec<_>>().join(" ");
    let call =
        |(id, arguments): &Call| format!("P{id}({}) ", arguments.iter().map(argument).collect::<Vec<_>>().join(", "));
    let clause =
        |calls: &Clause| format!("{}-> {}\n", call(&calls[0]), calls[1..].iter().map(call).collect::<String>());
    clauses.iter().map(clause).collect()
}

/// Every instantiation of a clause, as the facts of its two sides.
fn instantiations(clause: &Clause, words: &[&str]) -> Vec<Vec<Fact>> {
    // The ranges of the variables met so far, and those of the arguments.
    let mut partial: Vec<(Vec<Range>, Vec<Range>)> = vec![Default::default()];
    for argument in clause.iter().flat_map(|(_, arguments)| arguments) {
        let mut longer = Vec::new();
        for (variables, ranges) in &partial {
            for start in 0..=words.len() {
                for (variables, end) in matches(argument, start, variables, words) {
                    longer.push((variables, [&ranges[..], &[(start, end)]].concat()));
                }
            }
        }
        partial = longer;
    }
    let facts = |ranges: Vec<Range>| {
        let mut ranges = ranges.into_iter();
        clause.iter().map(|(id, arguments)| (*id, ranges.by_ref().take(arguments.len()).collect())).collect()
    };
    partial.into_iter().map(|(_, ranges)| facts(ranges)).collect()
}

/// The ways to read `symbols` from `at`: the ranges of the variables, and the end.
fn matches(symbols: &[Symbol], at: usize, variables: &[Range], words: &[&str]) -> Vec<(Vec<Range>, usize)> {
    match symbols {
        [] => vec![(variables.to_vec(), at)],
        [Symbol::Word(word), rest @ ..] if words.get(at) == Some(word) => matches(rest, at + 1, variables, words),
        [Symbol::Word(_), ..] => Vec::new(),
        [Symbol::Variable(number), rest @ ..] => match variables.get(*number) {
            Some(&(start, end)) if start == at => matches(rest, end, variables, words),
            Some(_) => Vec::new(),
            None => (at..=words.len())
                .flat_map(|end| matches(rest, end, &[variables, &[(at, end)]].concat(), words))
                .collect(),
        },
    }
}

/// The number of derivations, as `Count` shows it.
fn brute_force(clauses: &BTreeSet<Clause>, sentence: &str) -> String {
    let words: Vec<&str> = sentence.split(' ').collect();
    let all: Vec<Vec<Fact>> = clauses.iter().flat_map(|clause| instantiations(clause, &words)).collect();
    let mut true_facts = BTreeSet::new();
    loop {
        let applies = |facts: &&Vec<Fact>| facts[1..].iter().all(|fact| true_facts.contains(fact));
        let found: BTreeSet<&Fact> = all.iter().filter(applies).map(|facts| &facts[0]).collect();
        if std::mem::replace(&mut true_facts, found).len() == true_facts.len() {
            break;
        }
    }
    let mut bodies: BTreeMap<&Fact, Vec<&[Fact]>> = BTreeMap::new();
    for facts in all.iter().filter(|facts| facts.iter().all(|fact| true_facts.contains(fact))) {
        bodies.entry(&facts[0]).or_default().push(&facts[1..]);
    }
    count(&(0, vec![(0, words.len())]), &bodies, &mut BTreeMap::new()).map_or("infinite".into(), |n| n.to_string())
}

/// `None` is infinite, which is also the count of a fact that is met again while it is being counted.
fn count(
    fact: &Fact,
    bodies: &BTreeMap<&Fact, Vec<&[Fact]>>,
    known: &mut BTreeMap<Fact, Option<BigUint>>,
) -> Option<BigUint> {
    if let Some(count) = known.get(fact) {
        return count.clone();
    }
    known.insert(fact.clone(), None);
    let product = |body: &&[Fact]| body.iter().map(|fact| count(fact, bodies, known)).product();
    let sum = bodies.get(fact).into_iter().flatten().map::<Option<BigUint>, _>(product).sum();
    known.insert(fact.clone(), sum);
    known[fact].clone()
}

fn compiled(name: &str, source: &str) -> Grammar {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, source).unwrap();
    let built = Builder::new().grammar(path).build().unwrap_or_else(|errors| panic!("{source}\n{errors}"));
    Grammar::from_bytes(built.bytes()).unwrap()
}

fn counts(grammar: &Grammar, algorithm: Algorithm, sentences: &[String]) -> Vec<String> {
    let parsing = Parsing { algorithm, lines: true, limit: 2, ..Parsing::default() };
    let parses = grammar.parse(&sentences.join("\n"), parsing, &RunOptions::default()).unwrap();
    parses.iter().map(|parse| parse.count.to_string()).collect()
}

fn random_sentences(rng: &mut Rng, longest: usize) -> Vec<String> {
    let sentence = |length| (0..length).map(|_| WORDS[rng.usize(..WORDS.len())]).collect::<Vec<_>>().join(" ");
    (1..=longest).chain(1..=longest).map(sentence).collect()
}

/// `case` gives a grammar, sentences and their counts. A tenth of these must be finite and not 0.
fn check(case: impl Fn(&mut Rng) -> (String, Vec<String>, Vec<String>)) {
    let (mut telling, mut total) = (0, 0);
    for seed in seeds(200) {
        let (source, sentences, expected) = case(&mut Rng::with_seed(seed));
        let grammar = compiled("g.rcg", &source);
        for algorithm in ALGORITHMS {
            let found = counts(&grammar, algorithm, &sentences);
            assert_eq!(found, expected, "seed {seed}, {algorithm:?}, on {sentences:?}\n{source}");
        }
        telling += expected.iter().filter(|count| !["0", "infinite"].contains(&count.as_str())).count();
        total += expected.len();
    }
    assert!(telling * 10 >= total, "only {telling} of {total} sentences have a finite number of derivations");
}

#[test]
fn every_algorithm_counts_what_brute_force_does() {
    check(|rng| {
        let (clauses, sentences) = (random_grammar(rng), random_sentences(rng, 4));
        let expected = sentences.iter().map(|sentence| brute_force(&clauses, sentence)).collect();
        (written(&clauses), sentences, expected)
    });
}

#[test]
fn context_free_rules_written_as_clauses_keep_their_counts() {
    check(|rng| {
        let categories = rng.usize(1..4);
        let (mut rules, mut clauses) = (String::new(), String::new());
        for head in 0..categories {
            for rank in 0..rng.usize(2..6) {
                let (mut rule, mut argument, mut body) = (String::new(), String::new(), String::new());
                for place in 0..if rank == 0 { 1 } else { [0, 1, 2, 2, 2, 2, 3, 3][rng.usize(..8)] } {
                    if rank == 0 || rng.bool() {
                        let word = format!(" '{}'", WORDS[rng.usize(..WORDS.len())]);
                        rule += &word;
                        argument += &word;
                    } else {
                        let category = rng.usize(..categories);
                        rule += &format!(" P{category}");
                        argument += &format!(" X{place}");
                        body += &format!(" P{category}(X{place})");
                    }
                }
                rules += &format!("P{head} ->{rule}\n");
                clauses += &format!("P{head}({argument}) ->{body}\n");
            }
        }
        let sentences = random_sentences(rng, 5);
        let expected = counts(&compiled("g.cfg", &rules), Algorithm::Earley, &sentences);
        (clauses, sentences, expected)
    });
}
