//! Compares with Unitex the graphs whose results depend on the order of paths or on single characters: preprocessing
//! graphs, and morphological zones that open together. Few words are used, so that many paths compete.
//!
//! ```text
//! UNITEX=path/to/UnitexToolLogger cargo test -p grammar-run --test generated path_order -- --ignored --nocapture
//! ```

use std::collections::BTreeSet;
use std::process::Command;

use fastrand::Rng;
use grammar_run::{Outputs, Search};

use crate::case::{Case, Expr, Graphs, Output, Symbol, Test, Wrapper};
use crate::files::{Folder, search_options};
use crate::shrink::{Verdict, check, seeds};

/// Variants in case, with shared prefixes.
const WORDS: &[&str] = &["cat", "Cat", "CAT", "cAT", "caT", "cow", "Cow", "ca", "CA", "c", "C", "at", "t", "T"];
const TEXT_WORDS: &[&str] = &["CAT", "CAT", "CAT", "Cat", "cat", "COW", "CA", "C", "scat", "at", "x", "q", "É"];
const SIGNS: &[&str] = &[".", ",", "1", "12", "...", "-"];
const MARKS: &[&str] = &["{S}", "{cat,.N}"];
const SEPARATORS: &[&str] = &[" ", " ", " ", " ", "", "", "  ", "\n", " \n", "\u{a0}", " x", "x ", "qq"];
const METAS: &[&str] = &["WORD", "MOT", "LOWER", "UPPER", "FIRST", "PRE", "NB", "PNC", "^"];
const OUTPUTS: &[&str] = &["1", "2", "3", "4", "(", ")", "T", "c", " ", "  ", " t ", "{S}", "{S} "];
const NORM: &[(&str, &str)] =
    &[("x", " "), ("q", ""), ("\u{a0}", " "), (",", " , "), (" .", "."), ("-", "\\n"), ("É", "\\\t")];

fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())]
}

fn several<T>(rng: &mut Rng, most: usize, mut make: impl FnMut(&mut Rng) -> T) -> Vec<T> {
    (0..rng.usize(1..=most)).map(|_| make(rng)).collect()
}

fn meta(name: &'static str) -> Symbol {
    Symbol::Angles { test: Test::Meta(name), negated: false, filter: None }
}

fn preprocessing_symbol(rng: &mut Rng) -> Symbol {
    match rng.u8(..20) {
        0..9 => Symbol::Literal(pick(rng, WORDS)),
        9..11 => Symbol::Quoted(pick(rng, WORDS)),
        11..15 => meta(pick(rng, METAS)),
        15 => Symbol::Literal(pick(rng, &[".", ",", "1"])),
        16 => Symbol::Space,
        17 => Symbol::Empty,
        18 => Symbol::NoSpace,
        _ => [Symbol::TextStart, Symbol::TextEnd, Symbol::Sentence, Symbol::Space][rng.usize(..4)].clone(),
    }
}

fn preprocessing_box(rng: &mut Rng) -> Expr {
    let output = (rng.u8(..3) != 0).then(|| Output::Text(pick(rng, OUTPUTS)));
    let most = if rng.u8(..4) == 0 { 2 } else { 1 };
    Expr::Line(several(rng, most, preprocessing_symbol), output.into_iter().collect())
}

fn preprocessing_path(rng: &mut Rng) -> Expr {
    let mut boxes = several(rng, 2, |rng| match rng.u8(..4) {
        0 => Expr::Choice(several(rng, 4, preprocessing_box)),
        _ => preprocessing_box(rng),
    });
    if rng.u8(..8) == 0 {
        let word = Expr::symbol(meta("WORD"));
        boxes.push(Expr::Around(Wrapper::InputVariable('x'), Box::new(word)));
        boxes.push(Expr::Line(vec![Symbol::Empty], vec![Output::Value('x')]));
    }
    Expr::Sequence(boxes)
}

fn preprocessing_graphs(rng: &mut Rng) -> Graphs {
    let mut paths = several(rng, 7, preprocessing_path);
    let subgraph = (rng.u8(..4) == 0).then(|| Expr::Choice(several(rng, 3, preprocessing_box)));
    if subgraph.is_some() {
        paths.insert(rng.usize(..=paths.len()), Expr::Call(1));
    }
    std::iter::once(Expr::Choice(paths)).chain(subgraph).collect()
}

fn preprocessing_case(rng: &mut Rng) -> Case {
    let pieces = several(rng, 12, |rng| {
        let pool = pick(rng, &[TEXT_WORDS, TEXT_WORDS, TEXT_WORDS, TEXT_WORDS, TEXT_WORDS, SIGNS, SIGNS, MARKS]);
        [pick(rng, SEPARATORS), pick(rng, pool)]
    });
    let mut case = Case { text: pieces.concat(), char_by_char: rng.u8(..3) == 0, ..Case::default() };
    case.text.extend(rng.bool().then(|| pick(rng, SEPARATORS)));
    if rng.bool() {
        case.norm = NORM.iter().copied().filter(|_| rng.bool()).collect();
    }
    let stages = rng.u8(1..4);
    if stages & 1 != 0 {
        case.sentence = preprocessing_graphs(rng);
    }
    if stages & 2 != 0 {
        case.replace = preprocessing_graphs(rng);
    }
    case
}

fn weighed(rng: &mut Rng, symbol: Symbol) -> Expr {
    let mut outputs = Vec::new();
    outputs.extend((rng.u8(..3) == 0).then(|| Output::Weight(rng.u32(1..4))));
    outputs.extend(rng.bool().then(|| Output::Text(pick(rng, &["1", "2", "3", "4"]))));
    Expr::Line(vec![symbol], outputs)
}

fn letters(rng: &mut Rng) -> Expr {
    let letter = |rng: &mut Rng| {
        let symbol = match rng.u8(..8) {
            0..4 => Symbol::Literal(pick(rng, &["a", "b", "ab", "-"])),
            _ => meta(pick(rng, &["LETTER", "LOWER", "TOKEN"])),
        };
        weighed(rng, symbol)
    };
    let part = |rng: &mut Rng| if rng.u8(..4) == 0 { Expr::Choice(several(rng, 3, letter)) } else { letter(rng) };
    Expr::Sequence(several(rng, 3, part))
}

/// Zones side by side, each with its own box after it. In a subgraph, the order of its results shows through weights.
fn zone_case(rng: &mut Rng) -> Case {
    let path = |rng: &mut Rng| {
        let mut boxes = vec![Expr::Around(Wrapper::Morphological, Box::new(letters(rng)))];
        let after = [Symbol::Empty, Symbol::Empty, meta("TOKEN")][rng.usize(..3)].clone();
        boxes.extend((rng.u8(..4) != 0).then(|| weighed(rng, after)));
        Expr::Sequence(boxes)
    };
    let zones = Expr::Choice((0..rng.usize(2..6)).map(|_| path(rng)).collect());
    let pieces = several(rng, 8, |rng| [pick(rng, &["a", "b", "ab", "ab", "aab", "bb"]), pick(rng, &[" ", " ", "-"])]);
    let mut search = Search::default();
    search.outputs = pick(rng, &[Outputs::Merge, Outputs::Replace]);
    Case {
        grammar: if rng.bool() { vec![zones] } else { vec![Expr::Call(1), zones] },
        text: [pieces.concat(), vec![".", "{STOP}"]].concat(),
        search,
        ..Case::default()
    }
}

/// Compares the file `result` that Unitex's `tools` write with what the product has `found`, both as `view` sees them.
fn compare<T: PartialEq + std::fmt::Debug>(
    folder: &Folder,
    (tools, result): (&[String], &str),
    found: Result<String, String>,
    view: impl Fn(&str) -> T,
    has_results: impl Fn(&str) -> bool,
) -> Verdict {
    let mut command = Command::new(std::env::var_os("UNITEX").expect("$UNITEX must name UnitexToolLogger"));
    for tool in tools {
        command.arg("{").args(tool.split_whitespace()).args(["-qutf8-no-bom", "}"]);
    }
    std::fs::create_dir(folder.path("text_snt")).unwrap();
    match (command.current_dir(folder.root()).output().unwrap().status.success(), found) {
        (false, Ok(_)) => Verdict::UnitexFailed,
        (false, Err(_)) => Verdict::BothFailed,
        (true, Err(error)) => Verdict::Different(format!("  the product fails: {error}")),
        (true, Ok(text)) => match (view(&folder.read(result)), view(&text)) {
            (expected, found) if expected == found => Verdict::Same(has_results(&text)),
            (expected, found) => Verdict::Different(format!("  Unitex  {expected:?}\n  product {found:?}")),
        },
    }
}

fn compare_texts(case: &Case) -> Verdict {
    let tokens = if case.char_by_char { "-a Alphabet.txt -c" } else { "-a Alphabet.txt" };
    let mut tools = vec!["Normalize text.txt -r Norm.txt".to_owned()];
    for (graphs, name, mode) in [(&case.sentence, "s0", "-M"), (&case.replace, "r0", "-R")] {
        if !graphs.is_empty() {
            tools.push(format!("Grf2Fst2 {name}.grf -y {tokens}"));
            tools.push(format!("Flatten {name}.fst2 --rtn -d5"));
            tools.push(format!("Fst2Txt -t text.snt {name}.fst2 {mode} {tokens}"));
        }
    }
    let folder = Folder::new(case);
    let found = folder.build(case).and_then(|_| folder.run("preprocess", "--threads 1"));
    let is_changed = |text: &str| !text.split_whitespace().eq(case.text().split_whitespace());
    compare(&folder, (&tools, "text.snt"), found, |text| text.replace('\r', ""), is_changed)
}

fn compare_search(case: &Case) -> Verdict {
    // Shrinking may lead to empty matches, which differ on purpose.
    if !case.grammar.last().is_some_and(Expr::reads) || case.grammar[0].symbols() == [Symbol::Empty] {
        return Verdict::Skipped;
    }
    let outputs = if case.search.outputs == Outputs::Merge { "-M" } else { "-R" };
    let tools = [
        "Normalize text.txt".to_owned(),
        "Tokenize text.snt -a Alphabet.txt".to_owned(),
        "Grf2Fst2 g0.grf -y -a Alphabet.txt".to_owned(),
        format!("Locate -t text.snt g0.fst2 -a Alphabet.txt -L {outputs}"),
    ];
    let folder = Folder::new(case);
    let found =
        folder.build(case).and_then(|_| folder.run("locate", &format!("--format ind {}", search_options(case))));
    let lines = |text: &str| text.lines().map(String::from).collect::<BTreeSet<_>>();
    compare(&folder, (&tools, "text_snt/concord.ind"), found, lines, |text| text.lines().count() > 1)
}

#[test]
#[ignore = "needs $UNITEX"]
fn preprocessing_equals_unitex() {
    check(seeds(1000), |seed| preprocessing_case(&mut Rng::with_seed(seed)), compare_texts);
}

#[test]
#[ignore = "needs $UNITEX"]
fn parallel_zones_equal_unitex() {
    check(seeds(1000), |seed| zone_case(&mut Rng::with_seed(seed)), compare_search);
}

#[test]
fn chunks_change_no_preprocessing() {
    let compare = |case: &Case| {
        let folder = Folder::new(case);
        folder.build(case).unwrap();
        let whole = folder.run("preprocess", "--threads 1").unwrap();
        let chunked = folder.run("preprocess", "--threads 2 --chunk-size 3").unwrap();
        if whole == chunked {
            Verdict::Same(whole != case.text())
        } else {
            Verdict::Different(format!("  whole   {whole:?}\n  chunked {chunked:?}"))
        }
    };
    check(seeds(150), |seed| preprocessing_case(&mut Rng::with_seed(seed)), compare);
}
