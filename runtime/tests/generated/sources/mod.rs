//! Compares the product with Unitex on sources that are written at random as text, faults included:
//!
//! ```text
//! UNITEX=path/to/UnitexToolLogger SEEDS=2000 cargo test -p grammar-run --test generated sources -- --ignored --nocapture
//! ```

mod box_lines;
mod cascades;
mod scratch;

use std::collections::BTreeMap;
use std::fmt::Debug;

use crate::shrink::seeds;

/// SplitMix64.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ (mixed >> 31)) % bound as u64) as usize
    }

    fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}

/// How a case came out. Only the first two are agreement.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Outcome {
    SameResults,
    /// Both ran, and found or changed nothing.
    SameWithNoResult,
    BothRefuse,
    OnlyUnitexRefuses,
    /// They differ in a way that the docs list.
    Explained(&'static str),
    Different(String),
}

trait Case: Debug + Sized {
    fn generate(random: &mut Random) -> Self;
    /// The cases that lack one part of this one.
    fn smaller(&self) -> Vec<Self>;
    fn compare(&self) -> Outcome;
}

/// Panics if a case differs, or if too few cases test anything.
fn check<C: Case>(count: u64) {
    const REPORTED: usize = 20;
    let (mut tally, mut failed) = (BTreeMap::<Outcome, u64>::new(), Vec::new());
    for seed in seeds(count) {
        let case = C::generate(&mut Random(seed));
        match case.compare() {
            Outcome::Different(how) => {
                let (case, how) = shrink(case, how);
                println!("seed {seed}: {case:?}\n{how}");
                failed.push(seed);
            }
            outcome => *tally.entry(outcome).or_default() += 1,
        }
        if failed.len() == REPORTED {
            break;
        }
    }
    println!("{tally:#?}");
    assert!(failed.is_empty(), "seeds {failed:?} differ");
    let with_results = tally.get(&Outcome::SameResults).copied().unwrap_or(0);
    assert!(with_results * 3 >= tally.values().sum(), "too few cases have results");
}

fn shrink<C: Case>(mut case: C, mut how: String) -> (C, String) {
    let differing = |case: C| if let Outcome::Different(how) = case.compare() { Some((case, how)) } else { None };
    while let Some(found) = case.smaller().into_iter().find_map(differing) {
        (case, how) = found;
    }
    (case, how)
}

/// The list without each of its items in turn.
fn without_one<T: Clone>(items: &[T]) -> impl Iterator<Item = Vec<T>> {
    (0..items.len()).map(|at| [&items[..at], &items[at + 1..]].concat())
}
