//! Inputs beyond the limits of `docs/command-line.md`: each is refused with its cause, within the caps.

use grammar_run::{ErrorKind, Grammar, Outputs, RunOptions, Search};
use grammarc::Builder;

use crate::capped;
use crate::targets::{chain, file};

/// Expects a graph of one path, or another source, not to compile.
fn refuses_source(name: &str, content: &str, cause: &str) {
    let folder = tempfile::tempdir().unwrap();
    refuses(Builder::new().grammar(file(folder.path(), name, content)), cause);
}

fn refuses(builder: Builder, cause: &str) {
    let errors = builder.build().map(drop).unwrap_err().to_string();
    assert!(errors.contains(cause), "{errors}");
}

fn locate(boxes: &[&str], text: &str) -> Result<usize, grammar_run::Error> {
    let folder = tempfile::tempdir().unwrap();
    let built = Builder::new().grammar(file(folder.path(), "main.grf", chain(boxes))).build().unwrap();
    let mut search = Search::default();
    search.outputs = Outputs::Merge;
    Ok(Grammar::from_bytes(built.bytes())?.locate(text, search, &RunOptions::default())?.len())
}

fn refuses_text(boxes: &[&str], text: &str, cause: &str) {
    let error = locate(boxes, text).unwrap_err();
    assert!(error.kind() == ErrorKind::Limit && error.to_string().contains(cause), "{error}");
}

#[test]
fn nesting() {
    capped::test(|| {
        let nested = |open: &str, close: &str| format!("{}a{}", open.repeat(100_000), close.repeat(100_000));
        refuses(Builder::new().pattern(nested("(", ")")), "nested more than 200 deep");
        let contexts = [vec!["$["; 2000], vec!["a"], vec!["$]"; 2000], vec!["a"]].concat();
        refuses_source("main.grf", &chain(&contexts), "nested more than 100 deep");
        // Trees have no limit: the fault at the very bottom is reached.
        refuses_source("main.tag", &format!("initial {}", nested("(S ", ")")), "a leaf needs");
    });
}

#[test]
fn interval_bounds() {
    capped::test(|| {
        refuses_source("main.grf", &chain(&["a/$[1,2000000000]$"]), "more than 1000000 steps");
        refuses_source("main.grf", &chain(&["a/$[1,99999999999999999999]$"]), "main.grf");
    });
}

/// A deterministic automaton for this pattern would have 2⁴⁰ states.
#[test]
fn automaton_growth_is_no_error() {
    capped::test(|| {
        let built = Builder::new().pattern(format!("(a+b)* a{}", " (a+b)".repeat(40))).build().unwrap();
        let found = Grammar::from_bytes(built.bytes()).unwrap().locate(
            &"a ".repeat(41),
            Search::default(),
            &RunOptions::default(),
        );
        assert_eq!(found.unwrap().len(), 1);
    });
}

#[test]
fn token_length() {
    capped::test(|| refuses_text(&["a"], &"a".repeat(5 << 20), "longer than 4 MB"));
}

#[test]
fn sentence_length_is_no_error() {
    capped::test(|| assert_eq!(locate(&["b"], &("a ".repeat(500_000) + "b")).unwrap(), 1));
}

#[test]
fn outputs_of_one_match() {
    capped::test(|| {
        let folder = tempfile::tempdir().unwrap();
        let either = "#Unigraph\n#\n4\n\"{^}\" 0 0 2 2 3 \n\"\" 0 0 0 \n\"a/x\" 0 0 3 1 2 3 \n\"a/y\" 0 0 3 1 2 3 \n";
        let built = Builder::new().grammar(file(folder.path(), "main.grf", either)).build().unwrap();
        let mut search = Search::default();
        search.outputs = Outputs::Replace;
        let found =
            Grammar::from_bytes(built.bytes()).unwrap().locate(&"a ".repeat(60), search, &RunOptions::default());
        assert!(found.unwrap_err().to_string().contains("too many different outputs"));
    });
}

#[test]
fn spreadsheet_size() {
    capped::test(|| {
        let folder = tempfile::tempdir().unwrap();
        for name in ["distant-cell.xlsx", "distant-cell.ods"] {
            let book = format!("{}/../compiler/src/read/table/fixtures/{name}", env!("CARGO_MANIFEST_DIR"));
            let builder = Builder::new().grammar(file(folder.path(), "main.grf", chain(&["@B"]))).table(book);
            refuses(builder, "row 900000, column CV, which makes more than 10000000 cells");
        }
    });
}

/// Forty letters that may each be a capital make 2⁴⁰ spellings of one word, in an automaton of 41 states.
#[test]
fn spellings_of_one_word() {
    capped::test(|| {
        let folder = tempfile::tempdir().unwrap();
        let mut bin = (4u32 + 40 * 12 + 5).to_be_bytes().to_vec();
        for next in (1..=40u32).map(|state| (4 + state * 12).to_be_bytes()) {
            bin.extend([&b"\x80\x02\0A"[..], &next[1..], b"\0a", &next[1..]].concat());
        }
        bin.extend([0; 5]);
        file(folder.path(), "both.inf", "1\n.N\n");
        let built = Builder::new().dictionary(file(folder.path(), "both.bin", bin)).pattern("<N>").build().unwrap();
        let grammar = Grammar::from_bytes(built.bytes()).unwrap();
        let locate = |text: String| grammar.locate(&text, Search::default(), &RunOptions::default());
        assert_eq!(locate("AAAA".to_owned() + &"a".repeat(36)).unwrap().len(), 1);
        let error = locate("A".repeat(40)).unwrap_err();
        assert!(error.kind() == ErrorKind::Limit && error.to_string().contains("too many ways"), "{error}");
    });
}
