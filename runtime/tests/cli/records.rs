//! JSON Lines as input.

use std::io::Write;

use serde_json::json;

use crate::support::Project;

const LINES: &str = "\u{feff}{\"id\":\"a\",\"text\":\"\\u00e9\\n cat\"}\r\n\n{\"id\":7,\"text\":\"cats\"}\n\
                     {\"id\":\"empty\",\"text\":\"\"}\n{\"text\":\"a cat\"}";

fn gzip(text: &str) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::none());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

fn names(tsv: &str) -> Vec<&str> {
    tsv.lines().map(|line| line.split('\t').next().unwrap()).collect()
}

#[test]
fn results_name_the_id_and_index_the_text_field() {
    let records = Project::of("<cat>").records("--jsonl", LINES);
    let found: Vec<_> = records.iter().map(|one| json!([one["file"], one["start"], one["byte_start"]])).collect();
    assert_eq!(found, [json!(["a", 3, 4]), json!(["7", 0, 0]), json!(["-:5", 2, 2])]);
}

#[test]
fn the_extension_tells_and_flags_name_the_fields() {
    let (project, line) = (Project::of("<cat>"), |url| json!({"url": url, "body": "cat", "text": 1}).to_string());
    project.file("in/a.jsonl", line("one"));
    project.file("in/b.txt", line("two"));
    project.file("in/c.NDJSON.gz", gzip(&line("three")));
    let out = project.run("locate g.gram in --text-field body --id-field url", "").ok();
    assert_eq!(names(&out), ["one", "in/b.txt", "three"]);
}

#[test]
fn a_bad_line_is_reported_and_the_rest_is_processed() {
    let project = Project::of("<cat>");
    let lines =
        b"{\"text\":\n[]\n{}\n{\"text\":1}\n{\"id\":1.5}\n{\"text\":\"\xff\"}\n{\"id\":\"ok\",\"text\":\"cat\"}\n";
    project.file("a.jsonl", lines);
    let expected = [
        "error: a.jsonl:1: not JSON: EOF while parsing a value at column 8",
        "error: a.jsonl:2: not a JSON object",
        "error: a.jsonl:3: no field \"text\" (--text-field names another)",
        "error: a.jsonl:4: the field \"text\" is not a string",
        "error: a.jsonl:5: the field \"id\" is neither a string nor a 64-bit integer",
        "error: a.jsonl:6: byte 10 of the line is not UTF-8; repair it, or name its encoding with --encoding",
    ];
    for size in [3, 20, 65536] {
        let run = project.run(&format!("locate g.gram a.jsonl --threads 2 --chunk-size {size}"), "");
        assert_eq!((run.status, names(&run.out), run.err.lines().collect()), (1, vec!["ok"], expected.to_vec()));
    }
    project.run("index g.gram a.jsonl -o a.gtx", "").fails(1, "not written");
}

#[test]
fn batches_and_long_lines_keep_their_order_even_in_a_truncated_file() {
    let project = Project::of("<cat>");
    let padding = |id| "-".repeat(if id == 150 { 70_000 } else { 400 });
    let lines: String =
        (0..300).map(|id| format!("{}\n", json!({"id": id, "text": "cat", "x": padding(id)}))).collect();
    let ids: Vec<_> = (0..300).map(|id| id.to_string()).collect();
    assert_eq!(names(&project.run("locate g.gram --jsonl --threads 3", &lines).ok()), ids);
    let packed = gzip(&lines);
    let run = project.run("locate g.gram --jsonl --threads 3", &packed[..packed.len() - 100]);
    let found = names(&run.out);
    assert!(run.status == 1 && found.len() > 150 && found == ids[..found.len()], "{run:?}");
    assert!(run.err.starts_with(&format!("error: -:{}: ", found.len() + 1)), "{}", run.err);
}

#[test]
fn an_index_keeps_ids_and_offsets() {
    let project = Project::of("<cat>");
    project.file("a.jsonl", LINES);
    project.run("index g.gram a.jsonl -o a.gtx", "").ok();
    let locate = |text| project.run(&format!("locate g.gram {text} --format jsonl"), "").ok();
    assert_eq!(locate("a.gtx").lines().count(), 3);
    assert_eq!(locate("a.gtx"), locate("a.jsonl"));
}

#[test]
fn other_encodings_give_the_same_records() {
    let project = Project::of("<cat>");
    let lines = "{\"id\":\"\u{e9}\",\"text\":\"\u{e9}t\u{e9} cat\"}\r\n".repeat(3000);
    let locate =
        |flags, bytes: &[u8]| project.run(&format!("locate g.gram --jsonl --format jsonl {flags}"), bytes).ok();
    let expected = locate("", lines.as_bytes());
    assert_eq!(expected.matches("\"file\":\"\u{e9}\",\"start\":4,").count(), 3000);
    for (mark, order) in [("\u{feff}", u16::to_le_bytes as fn(_) -> _), ("", u16::to_be_bytes)] {
        let wide: Vec<u8> = mark.encode_utf16().chain(lines.encode_utf16()).flat_map(order).collect();
        assert_eq!(locate("", &wide), expected);
    }
    assert_eq!(locate("--encoding windows-1252", &encoding_rs::WINDOWS_1252.encode(&lines).0), expected);
    assert_eq!(locate("--encoding windows-1252", lines.as_bytes()), expected);
}
