//! Compares the product with Unitex on generated cases:
//!
//! ```text
//! UNITEX=path/to/UnitexToolLogger SEEDS=2000 cargo test -p grammar-run --test generated unitex -- --ignored --nocapture
//! ```

use std::collections::BTreeSet;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use grammar_run::{Matches, OnVariableError, Outputs};

use crate::case::Case;
use crate::differences::{is_explained, may_double_a_space};
use crate::files::{Folder, dictionary_files, search_options};
use crate::generate::Generator;
use crate::reference::{self, Undecided};
use crate::shrink::{Verdict, check, seeds};

/// Unitex never ends on some grammars.
const PATIENCE: Duration = Duration::from_secs(3);
/// By default Unitex drops the matches that pass these limits.
const NO_LIMITS: &str = "--stack_max=8000 --max_matches_at_token_pos=200000 --max_matches_per_subgraph=200000";

/// Runs the tools in one process, and tells whether all succeeded.
fn unitex(folder: &Folder, tools: &[String]) -> bool {
    let mut command = Command::new(std::env::var_os("UNITEX").expect("$UNITEX must name UnitexToolLogger"));
    for tool in tools {
        command.arg("{").args(tool.split_whitespace()).args(["-qutf8-no-bom", "}"]);
    }
    std::fs::create_dir(folder.path("text_snt")).unwrap();
    let mut child = command.current_dir(folder.root()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let start = Instant::now();
    while child.try_wait().unwrap().is_none() && start.elapsed() < PATIENCE {
        std::thread::sleep(Duration::from_millis(1));
    }
    child.kill().unwrap();
    child.wait().unwrap().success()
}

/// Compares the first case from each seed that has no known difference. Each `family` has cases of its own.
fn check_family(family: u64, make: impl Fn(&mut Generator) -> Case, compare: fn(&Case) -> Verdict) {
    let unexplained = |seed: u64| {
        let mut cases = (0..).map(|attempt| make(&mut Generator::new(seed + (attempt << 32) + (family << 56))));
        cases.find(|case| !is_explained(case)).unwrap()
    };
    check(seeds(1000), unexplained, compare);
}

fn searching(generator: &mut Generator) -> Case {
    let mut case = generator.locating(14);
    // Out of reach of the end of the text, variables may be empty.
    case.text.extend(generator.one_in(2).then_some("{STOP}"));
    case
}

#[test]
#[ignore = "needs $UNITEX"]
fn locate_equals_unitex() {
    check_family(0, searching, compare_search);
}

#[test]
#[ignore = "needs $UNITEX"]
fn priorities_equal_unitex() {
    let make = |generator: &mut Generator| {
        let mut case = searching(generator);
        generator.add_priority(&mut case);
        case
    };
    check_family(1, make, compare_search);
}

#[test]
#[ignore = "needs $UNITEX"]
fn dictionary_graphs_equal_unitex() {
    let make = |generator: &mut Generator| {
        let mut case = searching(generator);
        generator.add_dictionary_graphs(&mut case);
        if generator.one_in(3) {
            generator.add_priority(&mut case);
        }
        case
    };
    check_family(2, make, compare_search);
}

#[test]
#[ignore = "needs $UNITEX"]
fn char_by_char_equals_unitex() {
    check_family(3, |generator| Case { char_by_char: true, ..searching(generator) }, compare_search);
}

#[test]
#[ignore = "needs $UNITEX"]
fn odd_alphabets_equal_unitex() {
    let make = |generator: &mut Generator| {
        let mut case = searching(generator);
        generator.add_odd_alphabet(&mut case);
        case
    };
    check_family(4, make, compare_search);
}

#[test]
#[ignore = "needs $UNITEX"]
fn automata_equal_unitex() {
    let make = |generator: &mut Generator| {
        generator.keep_to_automata();
        let mut case = generator.locating(14);
        generator.add_automata(&mut case);
        // Out of reach of the end of a sentence, variables may close.
        if generator.one_in(2) {
            case.text = case.text.iter().map(|&piece| if piece == "{S}" { "{STOP}{S}" } else { piece }).collect();
            case.text.push("{STOP}");
        }
        case
    };
    check_family(5, make, compare_search);
}

#[test]
#[ignore = "needs $UNITEX"]
fn preprocess_equals_unitex() {
    let make = |generator: &mut Generator| {
        let mut case = Case { text: generator.locating(14).text, ..Case::default() };
        generator.add_preprocessing(&mut case);
        case.char_by_char = generator.one_in(3);
        if generator.one_in(3) {
            generator.add_odd_alphabet(&mut case);
        }
        case
    };
    check_family(6, make, compare_texts);
}

/// The options of the tools that cut a text or a box into tokens.
fn token_options(case: &Case) -> &'static str {
    if case.char_by_char { "-a Alphabet.txt -c" } else { "-a Alphabet.txt" }
}

/// The tools that apply the dictionaries of a case to its text.
fn look_up_tools(case: &Case) -> Vec<String> {
    let tokens = token_options(case);
    let mut tools = vec!["Normalize text.txt".into(), format!("Tokenize text.snt {tokens}")];
    let mut compiled = Vec::new();
    for file in dictionary_files(case) {
        if let Some(name) = file.strip_suffix(".dic") {
            tools.push(format!("Compress {file}"));
            compiled.push(format!("{name}.bin"));
        } else {
            tools.push(format!("Grf2Fst2 {file} -y {tokens}"));
            compiled.push(file.replace(".grf", ".fst2"));
        }
    }
    tools.push(format!("Dico -t text.snt -a Alphabet.txt -m words.bin {}", compiled.join(" ")));
    tools
}

/// The tools that search the text once it is looked up.
fn search_tools(case: &Case) -> Vec<String> {
    let matches = match case.search.matches {
        Matches::Longest => "-L",
        Matches::Shortest => "-S",
        Matches::All => "-A",
    };
    let outputs = match case.search.outputs {
        Outputs::Ignore => "-I",
        Outputs::Merge => "-M",
        Outputs::Replace => "-R",
    };
    let errors = match case.search.on_variable_error {
        OnVariableError::Ignore => "-Y",
        OnVariableError::Backtrack => "-Z",
        OnVariableError::Exit => "-X",
    };
    let tokens = token_options(case);
    let search = format!("g0.fst2 {tokens} {matches} {outputs} {errors}");
    let mut tools = vec![format!("Grf2Fst2 g0.grf -y {tokens}")];
    if !case.search.lattice {
        tools.push(format!("Locate -t text.snt {search} -m words.bin {NO_LIMITS}"));
        return tools;
    }
    let mut automata = String::from("Txt2Tfst text.snt -a Alphabet.txt");
    if case.keep_best_paths {
        automata += " -c";
    }
    if !case.normalization.is_empty() {
        tools.push(format!("Grf2Fst2 n0.grf -y {tokens}"));
        automata += " -n n0.fst2";
    }
    tools.extend([automata, format!("LocateTfst -t text_snt/text.tfst {search}")]);
    tools.push("Concord text_snt/concord.ind -m rewritten.txt".into());
    tools
}

/// Compares the matches; also the lists of words if there are several dictionaries, and the rewritten text on automata.
fn compare_search(case: &Case) -> Verdict {
    if case.dictionary.is_empty()
        || is_explained(case)
        || reference::locate(case).err() == Some(Undecided::TooManyPaths)
    {
        return Verdict::Skipped;
    }
    let folder = Folder::new(case);
    let options = format!("--format ind --threads 1 {}", search_options(case));
    let found = folder.build(case).and_then(|_| folder.run("locate", &options));
    if !unitex(&folder, &[look_up_tools(case), search_tools(case)].concat()) {
        return if found.is_ok() { Verdict::UnitexFailed } else { Verdict::BothFailed };
    }
    let found = match found {
        Ok(found) => found,
        Err(error) => return Verdict::Different(format!("  the product fails: {error}")),
    };
    if dictionary_files(case).len() > 1 {
        for (kind, file) in [("simple", "dlf"), ("compound", "dlc"), ("unknown", "err")] {
            let found = folder.run("words", &format!("--kind {kind} --threads 1")).unwrap();
            if let Some(how) = differing_lines(&folder.read(&format!("text_snt/{file}")), &found) {
                return Verdict::Different(format!("  in {file}\n{how}"));
            }
        }
    }
    let expected = folder.read("text_snt/concord.ind");
    if let Some(how) = differing_lines(&expected, &found) {
        let only_in_spaces = differing_lines(&expected.replace(' ', ""), &found.replace(' ', "")).is_none();
        return if only_in_spaces && may_double_a_space(case) { Verdict::Skipped } else { Verdict::Different(how) };
    }
    // Among matches with one start, Concord takes whichever LocateTfst happened to list first.
    let starts: Vec<_> = found.lines().skip(1).map(|line| line.split('.').next()).collect();
    if case.search.lattice
        && case.search.outputs != Outputs::Ignore
        && starts.is_sorted_by(|a, b| a != b)
        && !overlap_inside_a_word(&found)
    {
        let expected = folder.read("rewritten.txt").replace('\r', "");
        let found = folder.run("rewrite", &format!("--threads 1 {}", search_options(case))).unwrap();
        if expected != found {
            return Verdict::Different(format!("  Concord {expected:?}\n  rewrite {found:?}"));
        }
    }
    Verdict::Same(!starts.is_empty())
}

/// Whether a match of `concord.ind` lies in the word inside which an earlier one ends, and overlaps that one. Concord
/// then applies both.
fn overlap_inside_a_word(concordance: &str) -> bool {
    let place = |field: &str| -> Vec<i64> { field.split('.').map(|number| number.parse().unwrap()).collect() };
    let spans: Vec<Vec<_>> =
        concordance.lines().skip(1).map(|line| line.split(' ').take(2).map(place).collect()).collect();
    // A place is a token and a character in it. A span is its first and its last place.
    let overlaps = |earlier: &[Vec<i64>], later: &[Vec<i64>]| {
        let (end, start) = (&earlier[1], &later[0]);
        end[0] == start[0] && start <= end && later[1][0] == end[0] && *end < later[1]
    };
    (1..spans.len()).any(|index| spans[..index].iter().any(|earlier| overlaps(earlier, &spans[index])))
}

/// The lines that only one side has, if there are any.
fn differing_lines(expected: &str, found: &str) -> Option<String> {
    let [expected, found] = [expected, found].map(|text| text.lines().collect::<BTreeSet<_>>());
    let (missing, extra) = (&expected - &found, &found - &expected);
    (expected != found).then(|| format!("  only Unitex  {missing:?}\n  only product {extra:?}"))
}

fn compare_texts(case: &Case) -> Verdict {
    if is_explained(case) {
        return Verdict::Skipped;
    }
    let tokens = token_options(case);
    let mut tools = vec![format!("Normalize text.txt {}", if case.norm.is_empty() { "" } else { "-r Norm.txt" })];
    for (graphs, name, mode) in [(&case.sentence, "s0", "-M"), (&case.replace, "r0", "-R")] {
        if !graphs.is_empty() {
            tools.push(format!("Grf2Fst2 {name}.grf -y {tokens}"));
            // Unitex's interface flattens these graphs, which decides between paths of the same length.
            tools.push(format!("Flatten {name}.fst2 --rtn -d5"));
            tools.push(format!("Fst2Txt -t text.snt {name}.fst2 {mode} {tokens}"));
        }
    }
    let folder = Folder::new(case);
    let found = folder.build(case).and_then(|_| folder.run("preprocess", "--threads 1"));
    if !unitex(&folder, &tools) {
        return if found.is_ok() { Verdict::UnitexFailed } else { Verdict::BothFailed };
    }
    match (folder.read("text.snt").replace('\r', ""), found.map(|found| found.replace('\r', ""))) {
        (expected, Ok(found)) if expected == found => {
            Verdict::Same(!found.split_whitespace().eq(case.text().split_whitespace()))
        }
        (expected, found) => Verdict::Different(format!("  Unitex  {expected:?}\n  product {found:?}")),
    }
}
