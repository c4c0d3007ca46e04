//! Files that are not what they seem: binary ones, Unitex's work files, NULs and invalid bytes.

use encoding_rs::SHIFT_JIS;
use grammarc::Builder;

use crate::support::{Project, utf16};

fn cats() -> Project {
    let project = Project::new();
    project.build(Builder::new().pattern("cat"));
    project
}

#[test]
fn a_binary_file_is_refused_by_name_and_the_rest_is_processed() {
    let project = cats();
    project.file("good.txt", "cat");
    let mut rng = fastrand::Rng::with_seed(1);
    let random: Vec<u8> = std::iter::repeat_with(|| rng.u8(..)).take(3000).collect();
    let numbers: Vec<u8> = (0..200_u32).flat_map(u32::to_le_bytes).collect();
    let tar = [&b"a.txt"[..], &[0; 252], b"ustar\x0000"].concat();
    let files: [(&[u8], &str); 9] = [
        (b"PK\x03\x04\x14\0a.txt", "a zip archive"),
        (b"PK\x03\x04\x14\0word/document.xml", "a Word document"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "a Word, Excel"),
        (b"%PDF-1.7\n", "a PDF file"),
        (b"PAR1\x15\x04", "a Parquet file"),
        (b"\xff\xfe\0\0a\0\0\0", "UTF-32"),
        (&tar, "a tar archive"),
        (&random, "a binary file"),
        (&numbers, "a binary file"),
    ];
    for (start, kind) in files {
        for name in ["bad", "bad.jsonl"] {
            project.file(name, [start, b" cat "].concat());
            let run = project.run(&format!("locate g.gram {name} good.txt --format count"), "");
            assert_eq!((run.status, &*run.out), (1, "1\n"), "{kind}");
            assert!(run.err.starts_with(&format!("error: {name}: this is {kind}")), "{}", run.err);
        }
    }
    project.run("locate g.gram g.gram", "").fails(1, "this is a grammarc image");
}

#[test]
fn a_text_may_have_control_characters_or_start_like_a_binary_file() {
    let project = cats();
    let padded = format!("cat\n{}", "\0".repeat(5000));
    let lines = ["a\x01cat\x017\n", "\x1b(B cat \x0c\n", "a cat\n\0", "the cat\n\0", "cat,\0"];
    for line in lines {
        assert_eq!(project.output("locate --format count", line), "1\n", "{line:?}");
        assert_eq!(project.run("locate g.gram --format count", line.repeat(2000)).ok(), "2000\n", "{line:?}");
    }
    for text in ["PK cat", "PAR1 cat", "BZh1 cat", &padded] {
        assert_eq!(project.run("locate g.gram --format count", text).ok(), "1\n");
    }
}

#[test]
fn colour_codes_get_a_warning() {
    let project = cats();
    for (flags, text) in [("", "\x1b[1;32mcat\x1b[0m"), ("--jsonl", r#"{"text":"\u001b[32mcat"}"#)] {
        let run = project.run(&format!("locate g.gram {flags}"), text);
        assert!(run.status == 0 && run.err.contains("has the colour codes of a terminal"), "{run:?}");
    }
}

#[test]
fn work_files_are_skipped_beside_their_text() {
    let project = cats();
    let read = ["a.txt", "b.snt", "c_csc.txt", "d_snt/d.txt"];
    for name in read.iter().chain(&["a.snt", "a_snt/dlf", "a_csc.txt", "a_csc/a_0_0.snt", "b_snt/tokens.txt"]) {
        project.file(&format!("Corpus/{name}"), "cat");
    }
    for flags in ["--threads 1", "--threads 2 --chunk-size 2"] {
        let run = project.run(&format!("locate g.gram Corpus {flags}"), "");
        assert_eq!(run.out, read.map(|name| format!("Corpus/{name}\t0\t3\t\tcat\t\n")).concat());
        let expected = "warning: Corpus/a.txt: Unitex's work files for this text are skipped: \
                        a.snt, a_csc, a_csc.txt, a_snt\n\
                        warning: there are 2 texts whose work files are skipped in all\n";
        assert_eq!((run.status, &*run.err), (0, expected));
    }
    assert_eq!(project.run("locate g.gram Corpus/a.snt --format count", "").ok(), "1\n");
}

/// Puts `cat` after each of `invalid`, and expects the offsets of the file, also from an index.
#[track_caller]
fn replaces(flags: &str, start: &[u8], invalid: &[&[u8]], cat: &[u8], warning: &str) {
    let project = cats();
    let (mut bytes, mut expected) = (start.to_vec(), Vec::new());
    // Enough to pass the size of a read.
    for bad in invalid.iter().cycle().take(9000) {
        bytes.extend_from_slice(bad);
        expected.push((bytes.len() + cat.len() / 5) as u64);
        bytes.extend_from_slice(cat);
    }
    bytes.extend_from_slice(invalid[0]);
    project.file("t", bytes);
    project.run(&format!("locate g.gram t {flags}"), "").fails(1, "--on-invalid replace");

    let flags = format!("{flags} --on-invalid replace");
    assert_eq!(project.run(&format!("index g.gram t -o t.gtx --chunk-size 100 {flags}"), "").status, 0);
    for input in [format!("t {flags} --threads 1"), format!("t {flags} --threads 2 --chunk-size 7"), "t.gtx".into()] {
        let run = project.run(&format!("locate g.gram {input} --format jsonl"), "");
        let start = |line| serde_json::from_str::<serde_json::Value>(line).unwrap()["byte_start"].as_u64().unwrap();
        assert!(run.out.lines().map(start).eq(expected.iter().copied()), "{input}");
        let expected = format!("warning: t: {warning}; it and any other invalid bytes are read as U+FFFD\n");
        assert_eq!((run.status, run.err), (0, expected));
    }
}

#[test]
fn replaced_bytes_keep_the_offsets_of_the_file() {
    let invalid: [&[u8]; 5] = [b"\xe9", b"\xe2\x82", b"\xf0\x9f\x98", b"\xff\xff", "\u{fffd}".as_bytes()];
    replaces("", "\u{feff}é".as_bytes(), &invalid, b" cat ", "byte 5 is not valid UTF-8");
    let cat = utf16(" cat ", u16::to_le_bytes);
    replaces("", b"\xff\xfe", &[b"\0\xd8", b"\0\xdc"], &cat, "byte 2 is not valid UTF-16LE");
    let start = SHIFT_JIS.encode("猫").0;
    replaces("--encoding shift_jis", &start, &[b"\x81", b"\xff"], b" cat ", "byte 2 is not valid Shift_JIS");
}

#[test]
fn a_short_file_in_a_code_page() {
    let project = Project::new();
    project.build(Builder::new().pattern("£ <NB>"));
    let run = project.run("locate g.gram", b"It cost \xa35");
    assert_eq!(run.out, "-\t8\t10\tIt cost \t£5\t\n");
    assert_eq!(run.err, "warning: -: not Unicode; read as windows-1252 (--encoding sets this)\n");
}
