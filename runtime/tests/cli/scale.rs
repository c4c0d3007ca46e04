//! Compressed texts, many files, texts with nowhere to cut, and `--stats`.

use std::io::Write;

use crate::support::Project;

fn gzip(text: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(text).unwrap();
    encoder.finish().unwrap()
}

fn bzip2(text: &[u8]) -> Vec<u8> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    encoder.write_all(text).unwrap();
    encoder.finish().unwrap()
}

fn xz(text: &[u8]) -> Vec<u8> {
    let mut encoder = lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(0)).unwrap();
    encoder.write_all(text).unwrap();
    encoder.finish().unwrap()
}

fn zstd(text: &[u8]) -> Vec<u8> {
    ruzstd::encoding::compress_to_vec(text, ruzstd::encoding::CompressionLevel::Fastest)
}

type Compress = fn(&[u8]) -> Vec<u8>;

const FORMATS: [(&str, Compress); 4] = [("gzip", gzip), ("bzip2", bzip2), ("xz", xz), ("zstd", zstd)];
const TEXT: &[u8] = "é, the old cat went to Paris.\r\nThe cats is zorb.\n".as_bytes();

#[test]
fn members_of_a_compressed_text_are_one_text_with_its_offsets() {
    // `<!DIC>` takes two passes.
    for project in [Project::of("<N>"), Project::of("<!DIC>")] {
        let expected = project.records("", TEXT);
        assert!(!expected.is_empty());
        for (name, compress) in FORMATS {
            let members = [compress(&TEXT[..1]), compress(b""), compress(&TEXT[1..])].concat();
            assert_eq!(project.records("", &members), expected, "{name}");
            project.file("text", &members);
            let from_file = project.run("locate g.gram text --format ind --chunk-size 5", "").ok();
            assert_eq!(from_file, project.output("locate --format ind", TEXT), "{name}");
        }
    }
}

#[test]
fn zeros_may_follow_a_member() {
    let project = Project::of("<N>");
    for compress in [gzip, bzip2] {
        for zeros in [1, 512, 200_000] {
            let padded = [compress(TEXT), vec![0; zeros]].concat();
            assert_eq!(project.records("", padded.repeat(2)), project.records("", TEXT.repeat(2)));
        }
    }
}

#[test]
fn skippable_zstd_frames_are_skipped() {
    let (project, skipped) = (Project::of("<N>"), b"\x50\x2a\x4d\x18\x03\0\0\0cat");
    let frames = [skipped, &zstd(TEXT)[..], skipped].concat();
    assert_eq!(project.records("", frames), project.records("", TEXT));
}

#[test]
fn truncated_or_damaged_data_is_an_error() {
    let project = Project::of("<N>");
    for (name, compress) in FORMATS {
        let whole = compress(TEXT);
        let mut damaged = whole.clone();
        damaged[whole.len() - 3] ^= 1;
        let cuts = (6..whole.len()).map(|len| whole[..len].to_vec());
        for bad in cuts.chain([damaged, [&whole, &whole[..3]].concat(), [&whole, TEXT].concat()]) {
            project.file("bad", bad);
            project.run("locate g.gram bad", "").fails(1, &format!("bad: the {name} data is truncated or damaged"));
        }
    }
}

#[test]
fn small_and_large_files_keep_their_order_on_any_threads() {
    let project = Project::of("<NB>");
    let mut expected = Vec::new();
    for number in 0..600 {
        let padding = "the cat ".repeat(if number % 100 == 50 { 40_000 } else { number % 7 });
        let text = format!("{number} {padding} {number}").into_bytes();
        project.file(&format!("texts/{}/{number:03}", number / 250), if number % 4 == 2 { gzip(&text) } else { text });
        expected.extend([number.to_string(), number.to_string()]);
    }
    project.file("texts/1/300-bad", &gzip(TEXT)[..20]);
    for flags in ["--threads 1", "--threads 3", "--threads 4 --chunk-size 5000"] {
        let run = project.run(&format!("locate g.gram texts --format jsonl {flags}"), "");
        let text = |line| serde_json::from_str::<serde_json::Value>(line).unwrap()["text"].as_str().unwrap().to_owned();
        assert_eq!(run.out.lines().map(text).collect::<Vec<_>>(), expected, "{flags}");
        assert!(run.status == 1 && run.err.lines().count() == 1 && run.err.contains("300-bad"), "{}", run.err);
    }
}

#[test]
fn a_text_needs_no_line_break_and_no_space() {
    let project = Project::of("<N>");
    for piece in ["cat ", "cat,"] {
        assert_eq!(project.run("locate g.gram --format count", piece.repeat(300_000)).ok(), "300000\n");
    }
}

#[test]
fn a_token_may_have_four_megabytes_and_no_more() {
    let project = Project::of("<N>");
    for filler in ["x", " "] {
        let text = |len| format!("cat,{},cat", filler.repeat(len));
        assert_eq!(project.run("locate g.gram --format count", text(4 << 20)).ok(), "2\n");
        project.run("locate g.gram", text((4 << 20) + 1)).fails(1, "longer than 4 MB");
    }
}

#[test]
fn stats_count_each_byte_and_token_once_and_leave_results_alone() {
    for project in [Project::of("<N>"), Project::of("<!DIC>")] {
        for flags in ["--threads 1", "--threads 2 --chunk-size 3"] {
            let run = project.run(&format!("locate g.gram --stats {flags}"), gzip(b"the cat, a zorb"));
            assert_eq!(run.out, project.output("locate", "the cat, a zorb"));
            let value = |name| run.err.lines().find_map(|line| line.strip_prefix(name)).unwrap().trim();
            assert_eq!([value("documents"), value("bytes"), value("tokens")], ["1", "15", "8"]);
            assert!(value("search").ends_with('%') && value("speed").ends_with("MB/s"));
        }
    }
}

/// Whether a word starts a pair depends on all the words before it, so a thread often guesses its seam wrong.
#[test]
fn results_made_ahead_of_a_wrong_guess_are_made_again() {
    let (project, text) = (Project::of("ab/[ | ab | <E>/]"), "ab ".repeat(40_001));
    for flags in ["--threads 2 --chunk-size 1000", "--threads 4 --chunk-size 333"] {
        let rewritten = project.run(&format!("rewrite g.gram {flags}"), &text).ok();
        assert!(rewritten == "[ab ab] ".repeat(20_000) + "ab ", "{flags}");
    }
}

#[test]
fn results_made_ahead_get_the_numbers_of_their_tokens() {
    let (project, text) = (Project::of("<N>"), "the cats ".repeat(20_000));
    for (flags, count) in [("", 20_000), ("--limit 12345", 12_345)] {
        let lines = (0..count).map(|index| format!("{0}.0.0 {0}.3.0\n", 4 * index + 2));
        let expected = "#I\n".to_owned() + &lines.collect::<String>();
        let run = project.run(&format!("locate g.gram --format ind --threads 3 --chunk-size 700 {flags}"), &text);
        assert!(run.ok() == expected, "{flags}");
    }
}
