//! Every match maps back to its exact place in the user's file.

use encoding_rs::{KOI8_R, SHIFT_JIS, WINDOWS_1252};
use grammarc::Builder;

use crate::support::{Project, utf16};

/// For each match: where it starts and ends in characters, then in bytes.
#[track_caller]
fn offsets(project: &Project, flags: &str, text: impl AsRef<[u8]>) -> Vec<[u64; 4]> {
    let keys = ["start", "end", "byte_start", "byte_end"];
    project.records(flags, text).iter().map(|record| keys.map(|key| record[key].as_u64().unwrap())).collect()
}

#[test]
fn utf8_with_and_without_a_mark() {
    let project = Project::of("été");
    assert_eq!(offsets(&project, "", "€ 😀 été"), [[4, 7, 9, 14]]);
    assert_eq!(offsets(&project, "", "\u{feff}été 😀 été"), [[0, 3, 3, 8], [6, 9, 14, 19]]);
}

#[test]
fn utf16_in_both_orders() {
    let project = Project::of("été");
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        assert_eq!(offsets(&project, "", utf16("\u{feff}été 😀\r\nété", order)), [[0, 3, 2, 8], [7, 10, 18, 24]]);
        assert_eq!(offsets(&project, "", utf16("un été", order)), [[3, 6, 6, 12]]);
    }
}

#[test]
fn named_code_pages() {
    let project = Project::of("été+кот+猫");
    assert_eq!(offsets(&project, "--encoding latin1", WINDOWS_1252.encode("€ à été").0), [[4, 7, 4, 7]]);
    assert_eq!(offsets(&project, "--encoding koi8-r", KOI8_R.encode("наш КОТ").0), [[4, 7, 4, 7]]);
    assert_eq!(offsets(&project, "--encoding shift_jis", SHIFT_JIS.encode("黒い a 猫").0), [[5, 6, 7, 9]]);
}

#[test]
fn a_guessed_code_page_is_reported() {
    let text = WINDOWS_1252.encode("Il a déjà été là, à côté de la forêt.").0;
    let run = Project::of("été").run("locate g.gram --format jsonl", text);
    assert!(run.out.contains(r#""start":10,"end":13,"byte_start":10,"byte_end":13,"text":"été""#), "{run:?}");
    assert!(run.status == 0 && run.err.starts_with("warning: ") && run.err.contains("windows-1252"), "{run:?}");
}

#[test]
fn line_ends_and_runs_of_spaces_keep_their_length() {
    let project = Project::of("old cat");
    assert_eq!(offsets(&project, "", "\r\n\r\nold \r\n\tcat  old cat\r\n"), [[4, 14, 4, 14], [16, 23, 16, 23]]);
}

#[test]
fn normalization_that_grows_shrinks_and_deletes() {
    let project = Project::new();
    let norm = project.file("Norm.txt", "œ\toe\n…\t...\n--\t-\n\u{ad}\t\n");
    project.build(Builder::new().norm(norm).pattern("coeur+oeuf+\\-+cat"));
    let text = "cœur… œuf--c\u{ad}at";
    assert_eq!(project.locate("", text), ["coeur", "oeuf", "-", "cat"]);
    assert_eq!(offsets(&project, "", text), [[0, 4, 0, 5], [6, 9, 9, 13], [9, 11, 13, 15], [11, 15, 15, 20]]);
}

#[test]
fn a_sentence_mark_takes_no_room() {
    let project = Project::new();
    let language = Builder::new().sentence(project.graph("sentence.grf", ". | <E>/{S} | <FIRST>"));
    let text = "Un été. Là. Ici";
    project.build(language.clone().pattern("<FIRST>"));
    assert_eq!(project.output("preprocess", text), "Un été.{S} Là.{S} Ici");
    assert_eq!(offsets(&project, "", text), [[0, 2, 0, 2], [8, 10, 10, 13], [12, 15, 15, 18]]);
    assert_eq!(offsets(project.build(language.clone().pattern("\\. {S} là")), "", text), [[6, 10, 8, 13]]);
    assert_eq!(offsets(project.build(language.pattern("{S}")), "", text), [[7, 7, 9, 9], [11, 11, 14, 14]]);
}

#[test]
fn a_match_in_replaced_text_covers_what_was_replaced() {
    let project = Project::new();
    project.build(Builder::new().replace(project.graph("replace.grf", "won't/will not")).pattern("not+go"));
    assert_eq!(offsets(&project, "", "é won't go"), [[2, 7, 3, 8], [8, 10, 9, 11]]);
}

#[test]
fn all_stages_at_once() {
    let project = Project::new();
    let builder = Builder::new()
        .norm(project.file("Norm.txt", "’\t'\nœ\toe\n"))
        .sentence(project.graph("sentence.grf", ". | <E>/{S}"))
        .replace(project.graph("replace.grf", "l'/le "))
        .pattern("le oeuf");
    let text = utf16("\u{feff}😀.\r\n\r\nl’œuf.  l’œuf", u16::to_le_bytes);
    assert_eq!(offsets(project.build(builder), "", text), [[6, 11, 16, 26], [14, 19, 32, 42]]);
}
