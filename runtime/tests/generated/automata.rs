//! On an automaton from which nothing is removed, `--lattice` finds what plain `locate` finds.
//!
//! The manual has them differ on `<TOKEN>` and its like, on negation, and across sentences; the patterns avoid those.

use grammar_run::{Grammar, Matches, RunOptions, Search};
use grammarc::Builder;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

const DICTIONARY: &str = "the,.DET\nold,.A\nold,.N:s\ncat,.N+Pet:s\ncats,cat.N+Pet:p\ncats,cat.V:P3s\nold cat,.N:s\n\
                          the old cat,.N+PR\ncat-old,.A\nParis,.N+PR\n";
const WORDS: &[&str] =
    &["the ", "old ", "Old ", "cat ", "cat", "-", "cats ", "Paris ", "zork ", "12 ", ", ", "{x,cat.N:p} "];
const LABELS: &[&str] = &[
    "<N>",
    "<A>",
    "<N:p:s>",
    "<N~Pet>",
    "<cat>",
    "<V:P:I>",
    "<DIC>",
    "<CDIC>",
    "<SDIC>",
    "<NB>",
    "the",
    "old",
    "\\-",
    "(#\\-)",
    "<N><<s$>>",
];

fn pattern() -> impl Strategy<Value = String> {
    select(LABELS).prop_map(String::from).prop_recursive(3, 8, 2, |inner| {
        (inner.clone(), inner, 0..3).prop_map(|(a, b, operator)| match operator {
            0 => format!("({a} {b})"),
            1 => format!("({a}+{b})"),
            _ => format!("({a} ({b})*)"),
        })
    })
}

proptest! {
    #![proptest_config(Config { cases: 300, rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..Config::default() })]

    #[test]
    fn an_unpruned_automaton_gives_the_same_matches(
        pattern in pattern(),
        words in prop::collection::vec(select(WORDS), 1..14),
        matches in select(&[Matches::Longest, Matches::Shortest, Matches::All][..]),
    ) {
        let folder = tempfile::tempdir().unwrap();
        let (dictionary, constraint) = (folder.path().join("d.dic"), folder.path().join("never.fst2"));
        std::fs::write(&dictionary, DICTIONARY).unwrap();
        std::fs::write(&constraint, "0000000001\n-1 never\n: 1 1 \n: 2 2 \nt \nf \n%<E>\n%<N>\n%never\nf\n").unwrap();
        let plain = Builder::new().dictionary(dictionary).pattern(pattern);
        let locate = |builder: Builder, lattice: bool| {
            let mut search = Search::default();
            (search.matches, search.lattice) = (matches, lattice);
            Grammar::from_bytes(builder.build().unwrap().bytes()).unwrap().locate(&words.concat(), search, &RunOptions::default()).unwrap()
        };
        let expected = locate(plain.clone(), false);
        prop_assert_eq!(&locate(plain.clone(), true), &expected);
        // This constraint removes nothing, but splits states and readings, and has the automaton laid out again.
        prop_assert_eq!(&locate(plain.constraints(constraint), true), &expected);
    }
}
