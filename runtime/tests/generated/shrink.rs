//! Runs a comparison on many seeds, and reduces each case that fails to a small one.

use std::ops::Range;

use crate::case::{Case, DictionaryGraph, Expr, Graphs, Symbol, Wrapper};

pub enum Verdict {
    /// With whether the case had a result to compare, such as a match.
    Same(bool),
    Skipped,
    /// Unitex gave no result, and the product did.
    UnitexFailed,
    /// Neither gave a result, which is no agreement.
    BothFailed,
    Different(String),
}

#[derive(Debug, Default)]
pub struct Tally {
    pub compared: u64,
    pub with_results: u64,
    pub skipped: u64,
    pub unitex_failed: u64,
    pub both_failed: u64,
}

/// `count` seeds from 0, unless `$FIRST_SEED` and `$SEEDS` say otherwise.
pub fn seeds(count: u64) -> Range<u64> {
    let number = |name| std::env::var(name).ok().map(|text| text.parse::<u64>().expect(name));
    let first = number("FIRST_SEED").unwrap_or(0);
    first..first + number("SEEDS").unwrap_or(count)
}

/// Panics if a case differs, or if too few cases test anything.
pub fn check(seeds: Range<u64>, make: impl Fn(u64) -> Case, compare: impl Fn(&Case) -> Verdict) {
    const REPORTED: usize = 20;
    let (mut tally, mut failed) = (Tally::default(), Vec::new());
    for seed in seeds {
        let case = make(seed);
        match compare(&case) {
            Verdict::Same(results) => {
                tally.compared += 1;
                tally.with_results += u64::from(results);
            }
            Verdict::Skipped => tally.skipped += 1,
            Verdict::UnitexFailed => tally.unitex_failed += 1,
            Verdict::BothFailed => tally.both_failed += 1,
            Verdict::Different(how) => {
                let (case, how) = shrink(case, how, &compare);
                println!("seed {seed}:\n{case}\n{how}");
                failed.push(seed);
            }
        }
        if failed.len() == REPORTED {
            break;
        }
    }
    println!("{tally:?}");
    assert!(failed.is_empty(), "seeds {failed:?} differ");
    let total = tally.compared + tally.skipped + tally.unitex_failed + tally.both_failed;
    assert!(tally.with_results * 5 >= total, "too few cases have results: {tally:?}");
}

fn shrink(mut case: Case, mut how: String, compare: impl Fn(&Case) -> Verdict) -> (Case, String) {
    // A pass goes on from the candidate that last worked, since those before it seldom start to.
    let mut from = 0;
    loop {
        let candidates = smaller_cases(&case).into_iter().enumerate().skip(from);
        let found = candidates.filter(|(_, smaller)| smaller.is_sound()).find_map(|(index, smaller)| {
            if let Verdict::Different(how) = compare(&smaller) { Some((index, smaller, how)) } else { None }
        });
        match found {
            Some(found) => (from, case, how) = found,
            None if from == 0 => return (case, how),
            None => from = 0,
        }
    }
}

fn smaller_cases(case: &Case) -> Vec<Case> {
    let base = || case.clone();
    let mut cases = Vec::new();
    cases.extend(shorter(&case.dictionary).map(|dictionary| Case { dictionary, ..base() }));
    cases.extend(shorter(&case.high_priority).map(|high_priority| Case { high_priority, ..base() }));
    cases.extend(shorter(&case.low_priority).map(|low_priority| Case { low_priority, ..base() }));
    cases.extend(shorter(&case.odd_letters).map(|odd_letters| Case { odd_letters, ..base() }));
    cases.extend(shorter(&case.non_letters).map(|non_letters| Case { non_letters, ..base() }));
    cases.extend(shorter(&case.normalization).map(|normalization| Case { normalization, ..base() }));
    cases.extend(case.char_by_char.then(|| Case { char_by_char: false, ..base() }));
    cases.extend(case.keep_best_paths.then(|| Case { keep_best_paths: false, ..base() }));
    let dictionary_graphs = shorter(&case.dictionary_graphs);
    let dictionary_graphs = dictionary_graphs.chain(each_smaller(&case.dictionary_graphs, smaller_dictionary_graphs));
    cases.extend(dictionary_graphs.map(|dictionary_graphs| Case { dictionary_graphs, ..base() }));
    cases.extend(shorter(&case.norm).map(|norm| Case { norm, ..base() }));
    cases.extend(shorter(&case.text).map(|text| Case { text, ..base() }));
    cases.extend(smaller_graphs(&case.grammar).filter(|g| !g.is_empty()).map(|grammar| Case { grammar, ..base() }));
    cases.extend(smaller_graphs(&case.sentence).map(|sentence| Case { sentence, ..base() }));
    cases.extend(smaller_graphs(&case.replace).map(|replace| Case { replace, ..base() }));
    cases
}

/// The list without all its items, without a half, a quarter and so on.
fn shorter<T: Clone>(items: &[T]) -> impl Iterator<Item = Vec<T>> {
    let sizes = std::iter::successors(Some(items.len()), |size| Some(size / 2)).take_while(|&size| size > 0);
    sizes.flat_map(move |size| {
        (0..items.len()).step_by(size).map(move |at| [&items[..at], &items[items.len().min(at + size)..]].concat())
    })
}

/// The list with one item replaced by each of its smaller forms.
fn each_smaller<T: Clone>(items: &[T], smaller: fn(&T) -> Vec<T>) -> impl Iterator<Item = Vec<T>> {
    (0..items.len()).flat_map(move |at| {
        smaller(&items[at]).into_iter().map(move |item| [&items[..at], &[item], &items[at + 1..]].concat())
    })
}

fn smaller_graphs(graphs: &Graphs) -> impl Iterator<Item = Graphs> {
    let calls_within =
        |kept: &Graphs| !kept.iter().any(|graph| graph.any(&|part| matches!(part, Expr::Call(n) if *n >= kept.len())));
    (0..graphs.len()).map(|len| graphs[..len].to_vec()).filter(calls_within).chain(each_smaller(graphs, smaller_exprs))
}

/// Each keeps what it writes, so that its outputs stay entries.
fn smaller_dictionary_graphs(dictionary: &DictionaryGraph) -> Vec<DictionaryGraph> {
    fn outputs(expr: &Expr) -> usize {
        expr.outputs().len() + expr.children().iter().map(outputs).sum::<usize>()
    }
    let writes_the_same = |graphs: &Graphs| graphs.first().map(outputs) == Some(outputs(&dictionary.graphs[0]));
    let smaller = smaller_graphs(&dictionary.graphs).filter(writes_the_same);
    smaller.map(|graphs| DictionaryGraph { suffix: dictionary.suffix.clone(), graphs }).collect()
}

fn smaller_exprs(expr: &Expr) -> Vec<Expr> {
    fn lists<T: Clone>(items: &[T], smaller: fn(&T) -> Vec<T>) -> impl Iterator<Item = Vec<T>> {
        shorter(items).filter(|items| !items.is_empty()).chain(each_smaller(items, smaller))
    }
    // What is inside a morphological zone would mean something else outside.
    let mut exprs = if let Expr::Around(Wrapper::Morphological, _) = expr { vec![] } else { expr.children().to_vec() };
    match expr {
        Expr::Line(symbols, outputs) => {
            exprs.extend(shorter(outputs).map(|outputs| Expr::Line(symbols.clone(), outputs)));
            exprs.extend(lists(symbols, smaller_symbols).map(|symbols| Expr::Line(symbols, outputs.clone())));
        }
        Expr::Repeat(lines, min, max) => {
            exprs.extend(lines.iter().cloned().map(Expr::symbol));
            exprs.extend(lists(lines, smaller_symbols).map(|lines| Expr::Repeat(lines, *min, *max)));
        }
        Expr::Call(_) | Expr::LeftContext => exprs.push(Expr::symbol(Symbol::Empty)),
        Expr::Sequence(parts) => exprs.extend(lists(parts, smaller_exprs).map(Expr::Sequence)),
        Expr::Choice(parts) => exprs.extend(lists(parts, smaller_exprs).map(Expr::Choice)),
        Expr::Around(wrapper, body) => {
            exprs.extend(smaller_exprs(body).into_iter().map(|body| Expr::Around(*wrapper, Box::new(body))));
        }
    }
    exprs
}

fn smaller_symbols(symbol: &Symbol) -> Vec<Symbol> {
    let Symbol::Angles { test, negated, filter } = symbol.clone() else { return Vec::new() };
    let unfiltered = filter.map(|_| Symbol::Angles { test: test.clone(), negated, filter: None });
    unfiltered.into_iter().chain(negated.then_some(Symbol::Angles { test, negated: false, filter })).collect()
}
