//! Bad images, bad texts and wrong usage: a message that names the cause, and the right exit status.

use std::fs;

use crate::support::Project;

/// Spoils a good image, and expects every verb to refuse it.
#[track_caller]
fn refuses(spoil: impl FnOnce(&mut Vec<u8>), cause: &str) {
    let project = Project::of("cat");
    let mut image = fs::read(project.path("g.gram")).unwrap();
    spoil(&mut image);
    project.file("bad.gram", image);
    for verb in ["locate", "rewrite", "words", "preprocess", ""] {
        project.run(&format!("{verb} bad.gram"), "cat").fails(1, &format!("error: bad.gram: {cause}"));
    }
}

/// The checksums of this cascade are valid, but one of its readings has a huge number for its codes.
#[test]
fn a_reading_whose_codes_do_not_exist() {
    let project = Project::new();
    project.file("g.gram", include_bytes!("../fixtures/crafted/codes.gram"));
    project.run("rewrite g.gram", "the old cat left, été m").fails(1, "a reading has codes that do not exist");
}

#[test]
fn a_truncated_image() {
    refuses(|image| image.truncate(image.len() - 1), "the file is truncated: expected ");
    refuses(|image| image.truncate(100), "the file is truncated: expected ");
    refuses(Vec::clear, "the file is truncated: expected 32 bytes, found 0");
    refuses(|image| image.truncate(12), "the file is truncated: expected ");
}

#[test]
fn a_damaged_image() {
    refuses(|image| image[24] ^= 1, "the file is damaged: ");
    refuses(|image| image[80] ^= 1, "the file is damaged: ");
    refuses(|image| *image.last_mut().unwrap() ^= 1, "the file is damaged: ");
    refuses(|image| image.push(0), "the file is damaged: ");
}

#[test]
fn no_changed_byte_or_cut_goes_unnoticed() {
    let image = fs::read(Project::of("<N>/x").path("g.gram")).unwrap();
    for at in 0..image.len() {
        let mut changed = image.clone();
        changed[at] ^= 0x10;
        for bytes in [&changed, &image[..at]] {
            let kind = grammar_run::Grammar::from_bytes(bytes).err().map(|error| error.kind());
            assert_eq!(kind, Some(grammar_run::ErrorKind::Image), "byte {at}");
        }
    }
}

#[test]
fn a_foreign_file() {
    refuses(|image| *image = b"It was a dark and stormy night, and the rain fell.".into(), "not a grammarc image");
}

#[test]
fn a_newer_image() {
    refuses(|image| image[8] = 99, "format version 99 is newer than this program");
}

#[test]
fn missing_files() {
    let project = Project::of("cat");
    project.run("locate none.gram", "").fails(1, "error: none.gram: No such file");
    project.run("none.gram", "").fails(1, "error: none.gram: No such file");
    project.run("locate g.gram none.txt", "").fails(1, "error: none.txt: No such file");
    project.run("locate g.gram -o none/out.txt", "").fails(1, "error: none/out.txt: No such file");
}

#[test]
fn a_folder_is_no_image() {
    let project = Project::new();
    project.file("texts/a.txt", "cat");
    project.run("locate texts", "").fails(1, "error: texts: Is a directory");
}

#[test]
fn a_bad_document_fails_the_run_and_spares_the_others() {
    let project = Project::of("cat");
    project.file("bad.txt", b"\xef\xbb\xbfa \xff");
    project.file("good.txt", "cat cat");
    let run = project.run("locate g.gram bad.txt good.txt --format count", "");
    assert_eq!((run.status, &*run.out), (1, "2\n"));
    assert!(run.err.starts_with("error: bad.txt: byte 5 is not valid UTF-8"), "{run:?}");
}

#[test]
fn the_output_never_overwrites_an_input() {
    let project = Project::of("cat");
    let text = project.file("texts/a.txt", "cat");
    for arguments in ["texts/a.txt -o ./texts/a.txt", "texts -o texts/a.txt", "-o g.gram"] {
        project.run(&format!("locate g.gram {arguments}"), "").fails(1, "the output would overwrite an input");
    }
    project.run("locate g.gram texts -o texts/new.txt", "").fails(1, "the output would lie in a folder of the input");
    assert_eq!(fs::read(text).unwrap(), b"cat");
}

#[test]
fn a_language_image_has_nothing_to_locate() {
    let project = Project::new();
    project.build(project.english()).run("locate g.gram", "cat").fails(1, "g.gram: this is a language image");
}

#[test]
fn wrong_usage_exits_with_2() {
    let project = Project::of("cat");
    for (arguments, message) in [
        ("", "Usage"),
        ("locate", "<IMAGE>"),
        ("locat g.gram", "'locate'"),
        ("locate g.gram --format pdf", "invalid value 'pdf'"),
        ("locate g.gram --threads 0", "invalid value '0'"),
        ("locate g.gram --encoding klingon", "unknown encoding"),
        ("words g.gram --match all", "unexpected argument '--match'"),
    ] {
        project.run(arguments, "").fails(2, message);
    }
}

#[test]
fn what_stands_in_the_place_of_the_image_gets_a_hint() {
    let project = Project::of("a");
    project.file("texts/a.txt", "a");
    for swapped in ["locate texts/a.txt g.gram", "texts/a.txt g.gram", "lookup cat g.gram"] {
        project.run(swapped, "").fails(1, "hint: the image comes first, and that is g.gram");
    }
    project.run("main.grf texts", "").fails(1, "hint: `grammarc build` makes an image of it");
    project.run("lookup texts cat", "").fails(1, "--lang FOLDER");
}
