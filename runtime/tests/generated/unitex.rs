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
use crate::differences::is_explained;
use crate::files::{Folder, search_options};
use crate::generate::Generator;
use crate::reference::{self, Undecided};
use crate::shrink::{Verdict, check, seeds};

/// Unitex never ends on some grammars.
const PATIENCE: Duration = Duration::from_secs(3);
/// By default Unitex drops the matches that pass these limits.
const NO_LIMITS: &str = "--stack_max=8000 --max_matches_at_token_pos=200000 --max_matches_per_subgraph=200000";

/// Runs the tools in one process, and reads the file `result`. `None` if one fails.
fn unitex(folder: &Folder, tools: &[String], result: &str) -> Option<String> {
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
    child.wait().unwrap().success().then(|| std::fs::read_to_string(folder.path(result)).ok())?
}

/// The first case from a seed that has no known difference.
fn unexplained(seed: u64, make: impl Fn(&mut Generator) -> Case) -> Case {
    (0..).map(|attempt| make(&mut Generator::new(seed + (attempt << 32)))).find(|case| !is_explained(case)).unwrap()
}

#[test]
#[ignore = "needs $UNITEX"]
fn locate_equals_unitex() {
    let make = |seed: u64| {
        unexplained(seed, |generator| {
            let mut case = generator.locating(14);
            if seed.is_multiple_of(5) {
                generator.add_priority(&mut case);
            }
            // Out of reach of the end of the text, variables may be empty.
            case.text.extend(seed.is_multiple_of(2).then_some("{STOP}"));
            case
        })
    };
    check(seeds(1000), make, compare_matches);
}

#[test]
#[ignore = "needs $UNITEX"]
fn preprocess_equals_unitex() {
    let make = |generator: &mut Generator| {
        let mut case = Case { text: generator.locating(14).text, ..Case::default() };
        generator.add_preprocessing(&mut case);
        case
    };
    check(seeds(1000), |seed| unexplained(seed, make), compare_texts);
}

fn compare_matches(case: &Case) -> Verdict {
    if case.dictionary.is_empty()
        || is_explained(case)
        || reference::locate(case).err() == Some(Undecided::TooManyPaths)
    {
        return Verdict::Skipped;
    }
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
    let dictionaries = if case.priority.is_empty() { &["words"][..] } else { &["words", "first-"] };
    let mut tools: Vec<String> = dictionaries.iter().map(|name| format!("Compress {name}.dic")).collect();
    tools.extend([
        "Normalize text.txt".into(),
        "Tokenize text.snt -a Alphabet.txt".into(),
        format!("Dico -t text.snt -a Alphabet.txt {}.bin", dictionaries.join(".bin ")),
        "Grf2Fst2 g0.grf -y -a Alphabet.txt".into(),
        format!("Locate -t text.snt g0.fst2 -a Alphabet.txt -m words.bin {matches} {outputs} {errors} {NO_LIMITS}"),
    ]);
    let folder = Folder::new(case);
    let Some(expected) = unitex(&folder, &tools, "text_snt/concord.ind") else { return Verdict::Skipped };
    let options = format!("--format ind {}", search_options(case));
    let found = folder.build(case).and_then(|_| folder.run("locate", &options));
    let lines = |text: &str| text.lines().skip(1).map(|line| line.replacen(".0.0 ", "-", 1)).collect::<BTreeSet<_>>();
    match (lines(&expected), found.map(|found| lines(&found))) {
        (expected, Ok(found)) if expected == found => Verdict::Same(!found.is_empty()),
        (expected, found) => Verdict::Different(format!("  Unitex  {expected:?}\n  product {found:?}")),
    }
}

fn compare_texts(case: &Case) -> Verdict {
    if is_explained(case) {
        return Verdict::Skipped;
    }
    let mut tools = vec![format!("Normalize text.txt {}", if case.norm.is_empty() { "" } else { "-r Norm.txt" })];
    for (graphs, name, mode) in [(&case.sentence, "s0", "-M"), (&case.replace, "r0", "-R")] {
        if !graphs.is_empty() {
            tools.push(format!("Grf2Fst2 {name}.grf -y -a Alphabet.txt"));
            // Unitex's interface flattens these graphs, which decides between paths of the same length.
            tools.push(format!("Flatten {name}.fst2 --rtn -d5"));
            tools.push(format!("Fst2Txt -t text.snt {name}.fst2 {mode} -a Alphabet.txt"));
        }
    }
    let folder = Folder::new(case);
    let Some(expected) = unitex(&folder, &tools, "text.snt") else { return Verdict::Skipped };
    let found = folder.build(case).and_then(|_| folder.run("preprocess", ""));
    match (expected.replace('\r', ""), found.map(|found| found.replace('\r', ""))) {
        (expected, Ok(found)) if expected == found => {
            Verdict::Same(!found.split_whitespace().eq(case.text().split_whitespace()))
        }
        (expected, found) => Verdict::Different(format!("  Unitex  {expected:?}\n  product {found:?}")),
    }
}
