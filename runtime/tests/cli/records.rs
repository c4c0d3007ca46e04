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
    let run = project.run("locate g.gram in --text-field body --id-field url", "");
    assert_eq!((run.status, names(&run.out)), (0, vec!["one", "in/b.txt", "three"]));
    let warning = "warning: in/b.txt: this looks like JSON Lines, but is read as plain text; \
                   --jsonl makes each line a document\n";
    assert_eq!(run.err, warning);
}

#[test]
fn a_bad_line_is_reported_and_the_rest_is_processed() {
    let project = Project::of("<cat>");
    let lines =
        b"{\"text\":\n[]\n{}\n{\"text\":1}\n{\"id\":[15]}\n{\"text\":\"\xff\"}\n{\"id\":\"ok\",\"text\":\"cat\"}\n";
    project.file("a.jsonl", lines);
    let expected = [
        "error: a.jsonl:1: not JSON: EOF while parsing a value at column 8",
        "error: a.jsonl:2: not a JSON object",
        "error: a.jsonl:3: no field \"text\" (--text-field names another)",
        "error: a.jsonl:4: the field \"text\" is not a string",
        "error: a.jsonl:5: the field \"id\" is neither a string nor a number",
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

#[test]
fn lines_as_python_and_pandas_write_them() {
    let lines = [
        r#"{"id":1.0,"text":"cat","score":NaN,"range":[-Infinity,Infinity]}"#,
        r#"{"id":NaN,"text":"NaN \\ud800 cat"}"#,
        r#"{"id":2.5,"text":"\ud83d \ud83d\ude00\udc80 cat"}"#,
        r#"{"id":4,"text":null}"#,
        r#"{"id":5,"text":NaN}"#,
        r#"{"id":123456789012345678901234567890,"\udc80":"\udc80","text":"cat"}"#,
    ];
    let project = Project::of("<cat>");
    for end in ["\n", "\r", "\r\n", "\r\r\n"] {
        let run = project.run("locate g.gram --jsonl --context 0", lines.join(end));
        let places = ["1\t0\t3", "-:2\t11\t14", "2.5\t5\t8", "123456789012345678901234567890\t0\t3"];
        assert_eq!((run.status, run.out), (0, places.map(|place| format!("{place}\t\tcat\t\n")).concat()));
        let warnings = [
            "warning: -:3: a lone surrogate in the text is read as U+FFFD",
            "warning: -:4: the field \"text\" is null or NaN",
            "warning: there are 2 lines with no text in all",
        ];
        assert_eq!(run.err.lines().collect::<Vec<_>>(), warnings);
    }
}

#[test]
fn a_line_end_may_lie_across_two_reads() {
    let project = Project::of("<cat>");
    for padding in 0..3 {
        let lines = " ".repeat(padding) + &"\r\r\n".repeat(100_000) + r#"{"text":"cat"}"#;
        assert_eq!(names(&project.run("locate g.gram --jsonl", lines).ok()), ["-:100001"]);
    }
}

#[test]
fn invalid_bytes_of_a_line_may_be_replaced() {
    let project = Project::of("<cat>");
    let wide = |text| crate::support::utf16(text, u16::to_le_bytes);
    let surrogate = [wide("\u{feff}{\"text\":\""), vec![0, 0xd8], wide(" cat\"}")].concat();
    for line in [&b"{\"text\":\"\xe9 cat\"}"[..], &surrogate] {
        let run = project.run("locate g.gram --jsonl --on-invalid replace", line);
        assert_eq!((run.status, &*run.out), (0, "-:1\t2\t5\t\u{fffd} \tcat\t\n"));
        assert!(run.err.starts_with("warning: -:1: byte 10 of the line is not UTF-8"), "{}", run.err);
    }
}

#[test]
fn rewrite_gives_each_line_back_with_its_other_fields() {
    let project = Project::of("cat/#");
    let lines = |cat: &str| {
        format!(
            "{{\"id\": 1.0, \"text\": \"a {cat}\\nsat\", \"n\": NaN}}\n\
             {{\"meta\":{{\"text\":\"cat\"}},\"text\":\"{cat}\"}}\n{{\"text\":\"\"}}\n"
        )
    };
    let (before, after) = (lines("cat"), lines("#cat"));
    assert_eq!(project.output("rewrite --jsonl", &before), after);
    assert_eq!(project.output("preprocess --jsonl", &before), before);

    let no_text = "{\"text\":null}\n";
    project.file("a.jsonl", before + no_text);
    assert_eq!(project.run("index g.gram a.jsonl -o a.gtx --chunk-size 4", "").status, 0);
    for input in ["a.jsonl", "a.gtx"] {
        assert_eq!(project.run(&format!("rewrite g.gram {input}"), "").out, after.clone() + no_text);
    }
}

#[test]
fn a_json_array_is_named_once() {
    let run = Project::of("<cat>").run("locate g.gram --jsonl", "[\n  {\n    \"text\": \"cat\"\n  }\n]\n");
    run.fails(1, "error: -: this is a JSON array");
    assert_eq!(run.err.lines().count(), 1);
}
