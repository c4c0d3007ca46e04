//! The product equals the reference matcher, and gives the same results however a text is shared out.

use grammar_run::{OnVariableError, RunOptions};

use crate::case::Case;
use crate::files::{Folder, search_options};
use crate::generate::Generator;
use crate::reference::{self, Found, Undecided};
use crate::shrink::{Verdict, check, seeds};

/// Threads and chunk sizes. The first reads the text in one piece.
const SPLITS: [(usize, usize); 5] = [(1, 1 << 20), (1, 1), (3, 2), (2, 7), (4, 30)];

fn reading((threads, chunk_size): (usize, usize)) -> RunOptions {
    let mut reading = RunOptions::default();
    (reading.threads, reading.chunk_size) = (threads, chunk_size);
    reading
}

#[test]
fn locate_equals_the_reference() {
    check(seeds(1500), |seed| Generator::new(seed).locating(14), against_reference);
}

/// Only in a long text do phrases that the grammar cannot tell apart meet in the memo.
#[test]
fn locate_equals_the_reference_on_long_texts() {
    check(seeds(300), |seed| Generator::new(seed).locating(200), against_reference);
}

fn against_reference(case: &Case) -> Verdict {
    let Ok(expected) = reference::locate(case) else {
        return Verdict::Skipped;
    };
    let grammar = match Folder::new(case).build(case) {
        Ok(grammar) => grammar,
        Err(error) => return Verdict::Different(error),
    };
    let exits = case.search.on_variable_error == OnVariableError::Exit;
    let found: Vec<Found> = match grammar.locate(&case.text(), case.search, &reading(SPLITS[0])) {
        Ok(_) if exits && expected.must_fail => return Verdict::Different("a variable error went unnoticed".into()),
        Ok(found) => found
            .into_iter()
            .map(|m| Found { chars: m.chars, bytes: m.bytes, text: m.text, output: m.output })
            .collect(),
        Err(error) if exits && expected.may_fail && error.to_string().contains("has no value") => {
            return Verdict::Same(true);
        }
        Err(error) if expected.matches.is_empty() && error.to_string().contains("only the empty word") => Vec::new(),
        Err(error) => return Verdict::Different(error.to_string()),
    };
    if found == expected.matches {
        return Verdict::Same(!found.is_empty());
    }
    Verdict::Different(format!("  reference {:?}\n  product   {found:?}", expected.matches))
}

fn with_language(seed: u64) -> Case {
    let mut generator = Generator::new(seed);
    let mut case = generator.locating(30);
    // Whether a run stops at a variable is no result: a path that cannot give a kept match need not be followed.
    if case.search.on_variable_error == OnVariableError::Exit {
        case.search.on_variable_error = OnVariableError::Ignore;
    }
    if !seed.is_multiple_of(3) {
        generator.add_preprocessing(&mut case);
    }
    if seed.is_multiple_of(4) {
        generator.add_priority(&mut case);
    }
    match seed % 7 {
        0 => generator.add_dictionary_graphs(&mut case),
        1 => generator.add_odd_alphabet(&mut case),
        2 => case.char_by_char = true,
        3 | 4 => generator.add_automata(&mut case),
        _ => {}
    }
    case
}

/// Compares what `run` gives for each split with what it gives for the first.
fn across_splits<T: PartialEq + std::fmt::Debug>(
    splits: &[(usize, usize)],
    run: impl Fn((usize, usize)) -> T,
) -> Option<Verdict> {
    let whole = run(splits[0]);
    let (split, found) = splits[1..].iter().map(|&split| (split, run(split))).find(|(_, found)| *found != whole)?;
    Some(Verdict::Different(format!("  whole {whole:?}\n  {split:?} {found:?}")))
}

#[test]
fn threads_and_chunks_change_no_match() {
    check(seeds(300), with_language, |case| {
        if reference::locate(case).err() == Some(Undecided::TooManyPaths) {
            return Verdict::Skipped;
        }
        let (text, grammar) = (case.text(), Folder::new(case).build(case).unwrap());
        let locate = |split| grammar.locate(&text, case.search, &reading(split)).ok();
        across_splits(&SPLITS, locate)
            .or_else(|| across_splits(&SPLITS, |split| grammar.rewrite(&text, case.search, &reading(split)).ok()))
            .unwrap_or_else(|| Verdict::Same(locate(SPLITS[0]).is_some_and(|found| !found.is_empty())))
    });
}

#[test]
fn threads_chunks_and_indexes_change_nothing_that_is_printed() {
    check(seeds(30), with_language, |case| {
        if reference::locate(case).err() == Some(Undecided::TooManyPaths) {
            return Verdict::Skipped;
        }
        let folder = Folder::new(case);
        folder.build(case).unwrap();
        let indexes = [("whole.gtx", SPLITS[0]), ("tiny.gtx", SPLITS[2]), ("small.gtx", SPLITS[3])];
        for (name, (threads, size)) in indexes {
            folder.run("index", &format!("-o {name} --threads {threads} --chunk-size {size}")).unwrap();
        }
        let formats = ["kwic --context 9", "ind", "jsonl"];
        let locates = formats.map(|format| ("locate", format!("--format {format} {}", search_options(case))));
        let words = ["simple", "compound", "unknown"].map(|kind| ("words", format!("--kind {kind}")));
        let mut commands = locates.into_iter().chain(words).chain([("preprocess", String::new())]);
        let differs = |(verb, options): (&str, String)| {
            across_splits(&[SPLITS[0], SPLITS[1], SPLITS[3]], |(threads, size)| {
                (verb, folder.run(verb, &format!("{options} --threads {threads} --chunk-size {size}")).ok())
            })
            .or_else(|| {
                let raw = folder.run(verb, &options).ok();
                indexes.iter().find_map(|(name, (threads, _))| {
                    let found = folder.run_on(name, verb, &format!("{options} --threads {threads}")).ok();
                    (found != raw)
                        .then(|| Verdict::Different(format!("  {verb} {options}\n  text {raw:?}\n  {name} {found:?}")))
                })
            })
        };
        commands
            .find_map(differs)
            .unwrap_or_else(|| Verdict::Same(folder.run("locate", "").is_ok_and(|s| !s.is_empty())))
    });
}
