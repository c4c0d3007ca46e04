//! Files of each format version, as they were written. They are never built again: see `fixtures/v1/README.md`.

use std::fs;
use std::path::Path;

use grammarc::Builder;

use crate::support::Project;

const VERSIONS: [u32; 2] = [1, 2];
const KINDS: [&str; 10] =
    ["language", "graph", "table", "cascade", "cfg", "sdic", "accelerated", "tag", "rcg", "index"];

/// A project with the files of this version, and the transcript of their results.
fn fixtures(version: u32) -> (Project, String) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/fixtures/v{version}"));
    let (project, transcript) = (Project::new(), fs::read_to_string(folder.join("results.txt")).unwrap());
    let names = fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let names: Vec<_> = names.filter(|name| name.ends_with(".gram") || name.ends_with(".gtx")).collect();
    for kind in KINDS {
        assert!(names.iter().any(|name| name.starts_with(kind)), "there is no {kind}");
    }
    for name in names {
        let is_run = transcript.lines().any(|line| line.starts_with("$ ") && line.contains(&name));
        assert!(is_run, "nothing runs {name}");
        let bytes = fs::read(folder.join(&name)).unwrap();
        assert_eq!(bytes[8..12], version.to_le_bytes(), "{name}");
        project.file(&name, bytes);
    }
    (project, transcript)
}

fn still_give_their_results(version: u32) {
    let (project, transcript) = fixtures(version);
    for (command, expected) in transcript.split("$ ").skip(1).map(|case| case.split_once('\n').unwrap()) {
        let (arguments, text) = command.split_once(" <<< ").unwrap_or((command, ""));
        assert_eq!(project.run(arguments, text).ok().trim_end(), expected.trim_end(), "{command}");
    }
}

#[test]
fn files_of_version_1_still_give_their_results() {
    still_give_their_results(1);
}

#[test]
fn files_of_version_2_still_give_their_results() {
    still_give_their_results(2);
}

#[test]
fn a_new_grammar_on_an_old_language_searches_its_old_index() {
    for version in VERSIONS {
        let (project, _) = fixtures(version);
        project.build(Builder::new().language(project.path("graph.gram")).pattern("<N+Length> + <N+Hum>"));
        let found = project.run("locate g.gram index.gtx", "").ok();
        let texts: Vec<_> = found.lines().map(|line| line.split('\t').nth(4).unwrap()).collect();
        assert_eq!(texts, ["miles", "lock keeper", "m"], "version {version}");
    }
}

#[test]
fn an_old_language_takes_more_dictionaries() {
    for version in VERSIONS {
        let (project, _) = fixtures(version);
        let more = project.file("more.dic", "lock,.A\nlock gate,.N:s\n");
        project.build(Builder::new().language(project.path("language.gram")).dictionary(more));
        let text = "The lock keeper, the lock gate";
        let simple = project.output("words", text);
        assert_eq!(simple.trim_end(), "lock,.A\nlock,.N:s\nlock,.V:W\nthe,.DET", "version {version}");
        let compound = project.output("words --kind compound", text);
        assert_eq!(compound.trim_end(), "lock gate,.N:s\nlock keeper,.N+Hum:s", "version {version}");
    }
}
