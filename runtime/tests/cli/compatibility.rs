//! Files of version 1, as they were written. They are never built again: see `fixtures/v1/README.md`.

use std::fs;
use std::path::Path;

use crate::support::Project;

#[test]
fn files_of_version_1_still_give_their_results() {
    let (project, folder) = (Project::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/v1"));
    let transcript = fs::read_to_string(folder.join("results.txt")).unwrap();
    let cases: Vec<_> = transcript.split("$ ").skip(1).map(|case| case.split_once('\n').unwrap()).collect();
    for kind in ["language", "graph", "table", "cascade", "cfg", "sdic", "accelerated", "tag", "rcg", "index"] {
        let name = format!("{kind}.{}", if kind == "index" { "gtx" } else { "gram" });
        assert!(cases.iter().any(|(command, _)| command.contains(&name)), "nothing runs {name}");
        project.file(&name, fs::read(folder.join(&name)).unwrap());
    }
    for (command, expected) in cases {
        let (arguments, text) = command.split_once(" <<< ").unwrap_or((command, ""));
        assert_eq!(project.run(arguments, text).ok().trim_end(), expected.trim_end(), "{command}");
    }
}
