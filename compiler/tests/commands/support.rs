//! Scratch folders in which the program runs, and graphs to put in them.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_grammarc");

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

/// A graph from its boxes and their links. They are numbered from 2, and the initial box leads to the first.
pub fn graph(boxes: &[(&str, &[usize])]) -> String {
    let mut text = format!("#Unigraph\n#\n{}\n\"<E>\" 0 0 1 2\n\"\" 900 0 0\n", boxes.len() + 2);
    for ((content, next), rank) in boxes.iter().zip(1..) {
        let links: String = next.iter().map(|next| format!(" {next}")).collect();
        text += &format!("\"{content}\" {} 0 {}{links}\n", rank * 100, next.len());
    }
    text
}

pub fn one_box(content: &str) -> String {
    graph(&[(content, &[1])])
}

#[track_caller]
pub fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no {part:?} in:\n{text}");
    }
}

pub struct Folder(TempDir);

impl Folder {
    pub fn new(files: &[(&str, &str)]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        files.iter().for_each(|(name, content)| folder.write(name, content));
        folder
    }

    pub fn copy_of(source: &Path) -> Self {
        let (folder, mut pending) = (Self::new(&[]), vec![source.to_owned()]);
        while let Some(path) = pending.pop() {
            let copy = folder.0.path().join(path.strip_prefix(source).unwrap());
            if path.is_file() {
                fs::copy(path, copy).unwrap();
            } else if !path.ends_with("build") {
                fs::create_dir_all(copy).unwrap();
                pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
            }
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(PROGRAM);
        command.current_dir(self.0.path()).args(arguments.split(' '));
        command
    }

    /// Standard output and standard error.
    #[track_caller]
    pub fn run(&self, arguments: &str, status: i32) -> (String, String) {
        let output = self.command(arguments).output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(output.status.code(), Some(status), "{out}{err}");
        (out, err)
    }
}
