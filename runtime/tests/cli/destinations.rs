//! The file of `-o` changes only when a run has results for it.

use std::fs;
use std::io::Write;
use std::process::{Command, Stdio};

use crate::support::Project;

fn read(project: &Project, name: &str) -> String {
    fs::read_to_string(project.path(name)).unwrap()
}

fn files_in(project: &Project, folder: &str) -> usize {
    project.path(folder).read_dir().unwrap().count()
}

#[test]
fn a_run_that_can_read_nothing_leaves_the_old_file() {
    let project = Project::of("cat");
    project.file("out/old", "old");
    project.file("late.txt", ["é cat\n".repeat(50_000).as_bytes(), b"\xff"].concat());
    project.file("bad.jsonl", "{}\n");
    for verb in ["locate --format csv", "rewrite", "words", "lattice", "index"] {
        for inputs in ["typo.txt", "late.txt", "bad.jsonl typo.txt"] {
            for name in ["old", "new"] {
                project.run(&format!("{verb} g.gram {inputs} -o out/{name}"), "").fails(1, "not written");
            }
        }
    }
    project.run("explain g.gram --step one -o out/old", "cat").fails(1, "only to a cascade");
    assert_eq!((&*read(&project, "out/old"), files_in(&project, "out")), ("old", 1));
}

#[test]
fn one_bad_input_among_others_is_reported_and_the_results_are_written() {
    let project = Project::of("cat");
    project.file("good.txt", "cat cat");
    for (arguments, count) in [("typo good.txt", "2\n"), ("good.txt typo", "2\n"), ("typo good.txt --limit 1", "1\n")] {
        project.file("out", "old");
        project.run(&format!("locate g.gram {arguments} --format count -o out"), "").fails(1, "error: typo: ");
        assert_eq!(read(&project, "out"), count);
    }
}

#[test]
fn a_killed_run_leaves_the_old_file_and_nothing_else() {
    let project = Project::of("cat");
    project.file("out/old", "old");
    for verb in ["locate", "index"] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_grammar-run"));
        command.args([verb, "g.gram", "-o", "out/old"]).current_dir(project.path(""));
        let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
        // This is far more than a pipe holds, so the run is under way when the write returns.
        child.stdin.as_mut().unwrap().write_all("a cat\n".repeat(200_000).as_bytes()).unwrap();
        child.kill().unwrap();
        child.wait().unwrap();
        assert_eq!((&*read(&project, "out/old"), files_in(&project, "out")), ("old", 1));
    }
}

#[cfg(unix)]
#[test]
fn links_devices_and_permissions_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let project = Project::of("cat");
    let count = |output: &str, text: &str| project.run(&format!("locate g.gram --format count -o {output}"), text).ok();
    symlink("target", project.path("link")).unwrap();
    count("link", "cat");
    assert_eq!(read(&project, "target"), "1\n");

    fs::set_permissions(project.path("target"), fs::Permissions::from_mode(0o640)).unwrap();
    count("link", "cat cat");
    assert_eq!(read(&project, "target"), "2\n");
    assert!(project.path("link").is_symlink());
    assert_eq!(project.path("target").metadata().unwrap().permissions().mode() & 0o777, 0o640);

    fs::hard_link(project.path("target"), project.path("twin")).unwrap();
    count("twin", "cat cat cat");
    assert_eq!(read(&project, "target"), "3\n");

    assert_eq!(count("/dev/stdout", "cat"), "1\n");
}
