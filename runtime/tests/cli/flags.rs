//! A flag that has no effect gets a warning, and the run goes on.

use crate::support::{Project, utf16};

#[track_caller]
fn warns(project: &Project, command: &str, flag: &str, input: &str) {
    let without = project.run(command, input).ok();
    let run = project.run(&format!("{command} {flag}"), input);
    let warning = format!("warning: {} has no effect: ", flag.split(' ').next().unwrap());
    assert!(run.err.starts_with(&warning) && run.err.lines().count() == 1, "{command} {flag}: {}", run.err);
    assert_eq!((run.status, run.out), (0, without));
}

#[test]
fn flags_that_the_input_makes_meaningless() {
    let project = Project::of("cat");
    warns(&project, "locate g.gram", "--text-field text", "cat");
    warns(&project, "words g.gram", "--id-field url", "cat");
    warns(&project, "locate g.gram --jsonl", "--id-field url", r#"{"text":"cat"}"#);
    project.run("index g.gram -o t.gtx", "cat").ok();
    for command in ["locate g.gram t.gtx", "lookup g.gram cat", "explain g.gram --sentence cat"] {
        for flag in ["--encoding koi8-r", "--on-invalid replace", "--jsonl", "--text-field body"] {
            warns(&project, command, flag, "");
        }
    }
}

#[test]
fn flags_that_other_flags_make_meaningless() {
    let project = Project::of("cat");
    for format in ["--format jsonl", "--format ind", "--format count", "--frequencies"] {
        warns(&project, &format!("locate g.gram {format}"), "--context 5", "a cat");
    }
    warns(&project, "locate g.gram --format tsv", "--color always", "a cat");
    warns(&project, "locate g.gram --context 0", "--sort left", "a cat");
    warns(&project, "locate g.gram", "--on-variable-error exit", "a cat");
    warns(&project, "rewrite g.gram --outputs ignore", "--on-variable-error exit", "a cat");
    for flag in ["--limit 3", "--best", "--max-rounds 5", "--max-items 5"] {
        warns(&project, "parse g.gram --format count", flag, "cat");
    }
    // Sorting reads contexts that are not printed.
    project.run("locate g.gram --format jsonl --sort left --context 5", "a cat").ok();
}

#[test]
fn flags_that_the_image_makes_meaningless() {
    let project = Project::of_rules("g.rcg", "S(\"a\") ->\n");
    for flag in ["--match all", "--outputs merge", "--lattice"] {
        warns(&project, "explain g.gram", flag, "a");
    }
}

#[test]
fn an_encoding_that_the_file_contradicts() {
    let project = Project::of("cat");
    let locate = |flags: &str, bytes: &[u8]| project.run(&format!("locate g.gram --format count {flags}"), bytes);
    let marked = utf16("\u{feff}cat", u16::to_le_bytes);
    assert_eq!(locate("--encoding utf-16le", &marked).ok(), "1\n");
    let run = locate("--encoding koi8-r", &marked);
    let warning = "warning: -: read as UTF-16LE, since its byte-order mark prevails over the declared KOI8-R; \
                   this file does not need --encoding\n";
    assert_eq!((run.status, &*run.out, &*run.err), (0, "1\n", warning));
    assert!(locate("--encoding latin1", "café".as_bytes()).err.contains("this looks like UTF-8"));
    assert!(locate("--encoding utf-16le", b"a cat\n").err.contains("this looks like UTF-8"));
    assert_eq!(locate("--encoding utf-16le", &marked[2..]).ok(), "1\n");
    assert_eq!(locate("--encoding latin1", b"caf\xe9 cat").ok(), "1\n");
}
