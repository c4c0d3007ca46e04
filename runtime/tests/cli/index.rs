//! `grammar-run index`, and indexes in the place of texts.

use std::fs;
use std::io::Cursor;

use grammarc::Builder;
use grammarc_formats::container::{Container, FileKind, SectionId, SectionKind, Writer};
use grammarc_formats::index::Metadata;

use crate::support::{Project, utf16};

const TEXT: &str =
    "\u{feff} The old cat is able.\r\nParis went, OLD\ncat é! {x,y.N} zzz{S}Chian  wine. Chian\tporte. Porte {STOP}";

const VERBS: [&str; 14] = [
    "locate --format kwic --context 7",
    "locate --format jsonl --outputs merge",
    "locate --format ind --match all",
    "locate --format jsonl --lattice",
    "locate --format jsonl --lines",
    "rewrite",
    "rewrite --format jsonl",
    "lattice",
    "lattice --format jsonl",
    "lattice --lines",
    "words",
    "words --kind compound",
    "words --kind unknown",
    "preprocess",
];

/// A language with preprocessing, priorities and compound words.
fn language(project: &Project) -> Builder {
    project
        .english()
        .dictionary(project.file("first-.dic", "Porte,.N+Name\nChian wine,.N"))
        .sentence(project.graph("sentence.grf", ". | <E>/{S}"))
        .replace(project.graph("replace.grf", "zzz/old z"))
}

fn project() -> Project {
    let project = Project::new();
    project.build(language(&project).grammar(project.graph("main.grf", "<N>/n || <!DIC>/u || <be> | <A>")));
    project
}

/// Indexes `texts` in large and in tiny pieces, and compares all that `verbs` print for them and for the index.
#[track_caller]
fn assert_same(project: &Project, texts: &str, verbs: &[&str]) {
    let run = |verb: &str, input: &str| {
        let run = project.run(&format!("{verb} g.gram {input}"), "");
        assert_eq!(run.status, 0, "{verb} {input}: {run:?}");
        (run.out, run.err)
    };
    run("index -o large.gtx", texts);
    run("index -o tiny.gtx --chunk-size 3", texts);
    for verb in verbs {
        let expected = run(verb, texts);
        assert!(!expected.0.is_empty(), "{verb}");
        for index in ["large.gtx", "tiny.gtx --threads 1", "tiny.gtx --threads 3"] {
            assert_eq!(run(verb, index), expected, "{verb} {index}");
        }
    }
}

#[test]
fn every_verb_gives_what_it_gives_for_the_texts() {
    let project = project();
    project.file("texts/a.txt", TEXT);
    project.file("texts/empty.txt", "");
    project.file("texts/wide.txt", utf16(TEXT, u16::to_le_bytes));
    project.file("texts/é.txt", b"Porte du caf\xe9, pr\xe8s de Chian. The cats");
    assert_same(&project, "texts", &VERBS);
}

#[test]
fn a_grammar_gets_only_the_readings_that_it_asks_for() {
    let project = project();
    project.file("a.txt", TEXT);
    for paths in ["old | <MOT>", "<N>", "<DIC>", "{^} | <MOT> || <TOKEN> | {$}"] {
        project.build(language(&project).grammar(project.graph("main.grf", paths)));
        assert_same(&project, "a.txt", &VERBS[..3]);
    }
}

#[test]
fn dictionary_graphs_keep_their_entries_paths_and_warnings() {
    let project = Project::new();
    let found =
        project.graph("found.grf", "Chian | wine | <E>/,.N+Wine || went | <E>/,.N || able || <E>//{ | is | <E>/,.X}");
    project.build(project.english().dictionary(found).grammar(project.graph("main.grf", "<N>")));
    project.file("texts/a.txt", TEXT);
    project.file("texts/b.txt", "WENT cats");
    assert!(project.run("locate g.gram texts", "").err.contains("are no entries"));
    assert_same(&project, "texts", &VERBS);
}

#[test]
fn a_cascade_runs_on_an_index() {
    let project = Project::new();
    project.graph("a.grf", "<E>/{ | <N> | <E>/,.Thing}");
    project.graph("b.grf", "<Thing> | <E>/ cats");
    project.build(language(&project).grammar(project.file("steps.csc", "\"a.fst2\" Merge\n\"b.fst2\" Merge\n")));
    project.file("a.txt", TEXT);
    assert_same(&project, "a.txt", &["rewrite", "rewrite --format xml", "rewrite --format jsonl"]);
}

#[test]
fn a_document_may_span_segments() {
    let project = Project::of("<MOT> | <N>");
    let word =
        |n: u32| n.to_string().bytes().map(|digit| char::from(digit - b'0' + b'a')).collect::<String>().repeat(9);
    project.file("a.txt", (0..60_000).map(|n| word(n) + " old cat ").collect::<String>());
    project.run("index g.gram a.txt -o a.gtx", "").ok();
    assert!(Container::open(&project.path("a.gtx"), FileKind::Index).unwrap().table().len() > 2);
    let locate = |input| project.run(&format!("locate g.gram {input} --format jsonl --threads 2"), "").ok();
    assert!(locate("a.gtx") == locate("a.txt"));
}

#[test]
fn an_index_is_small_and_the_same_for_any_threads() {
    let project = project();
    (0..300).for_each(|n| drop(project.file(&format!("a/long/way/down/{n}.txt"), "The old cat is able.\r\n")));
    let index = |arguments: &str| {
        project.run(&format!("index g.gram {arguments} -o out.gtx"), "").ok();
        fs::read(project.path("out.gtx")).unwrap()
    };
    let bytes = index("a --threads 1");
    assert!(bytes.len() < 3 * 300 * 22, "{}", bytes.len());
    assert_eq!(index("a --threads 4"), bytes);
    project.file("copy", &bytes);
    assert_eq!(index("copy"), bytes);
    assert_eq!(project.run("locate g.gram --format count - copy a", &bytes).ok(), "1800\n");
}

#[test]
fn another_language_is_refused_by_name() {
    let project = Project::new();
    project.build(Builder::new().dictionary(project.file("french.dic", "chat,.N")));
    project.run("index g.gram -o a.gtx", "chat").ok();
    project.build(project.english());
    let run = project.run("words g.gram a.gtx", "");
    run.fails(1, "a.gtx: this index was made with the language \"french");
    run.fails(1, "the image has the language \"english");
}

#[test]
fn a_failure_leaves_the_old_index() {
    let project = project();
    project.file("a.gtx", "old");
    project.run("index g.gram - missing.txt -o a.gtx", "cat").fails(1, "a.gtx: not written");
    assert_eq!(fs::read(project.path("a.gtx")).unwrap(), b"old");
    project.run("index g.gram a.gtx -o a.gtx", "").fails(1, "would overwrite an input");
    project.run("index g.gram", "cat").fails(2, "--output");
}

#[test]
fn damage_is_reported() {
    let project = project();
    project.run("index g.gram -o a.gtx", TEXT).ok();
    let mut bytes = fs::read(project.path("a.gtx")).unwrap();
    for len in [4, 20, bytes.len() - 1] {
        project.file("cut.gtx", &bytes[..len]);
        project.run("locate g.gram cut.gtx", "").fails(1, "cut.gtx: the file is truncated");
    }
    bytes[100] ^= 1;
    project.run("locate g.gram", bytes).fails(1, "does not match its checksum");
}

#[test]
fn damage_under_a_right_checksum_causes_no_panic() {
    let project = project();
    project.run("index g.gram -o a.gtx --chunk-size 40", TEXT).ok();
    let index = Container::open(&project.path("a.gtx"), FileKind::Index).unwrap();
    let segment = index.section(SectionId(0), SectionKind::Segment).unwrap();
    let mut random = fastrand::Rng::with_seed(1);
    for round in 0..3 * segment.len() {
        let (mut changed, at) = (segment.to_vec(), round / 3);
        changed[at] = [changed[at].wrapping_add(1), changed[at].wrapping_sub(1), random.u8(..)][round % 3];
        let mut writer = Writer::new(Cursor::new(Vec::new()), FileKind::Index).unwrap();
        writer.add(SectionKind::Segment, &changed).unwrap();
        let written = writer.finish(&index.metadata::<Metadata>().unwrap()).unwrap();
        project.file(&format!("damaged/{round}"), written.into_inner());
    }
    for verb in VERBS {
        let run = project.run(&format!("{verb} g.gram damaged --threads 2"), "");
        assert!(run.status == 1 && run.err.contains("is not valid"), "{verb}");
        assert_eq!(run.err.lines().find(|line| line.contains("panicked")), None, "{verb}");
    }
}
