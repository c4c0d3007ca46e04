//! A scratch folder, a notation for graphs, and ways to build an image and run the program on it.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use grammarc::Builder;
use serde_json::Value;

/// The dictionary of [`Project::english`].
const DICTIONARY: &str = "the,.DET\nold,.A+z1\nable,.A+z3\ncat,.N+Pet+Legs=4:s\ncats,cat.N+Pet:p\nold cat,.N:s\n\
                          is,be.V:P3s\nwent,go.V+z1:I\nporte,.N:fs\nParis,.N+PR\n";

/// The `.grf` of parallel paths. ` || ` separates paths and ` | ` boxes, which are written as the editor shows them.
pub fn graph(paths: &str) -> String {
    let (mut starts, mut all) = (Vec::new(), Vec::new());
    for path in paths.split(" || ") {
        starts.push(all.len() + 2);
        let mut texts = path.split(" | ").peekable();
        while let Some(text) = texts.next() {
            all.push((text, [if texts.peek().is_some() { all.len() + 3 } else { 1 }]));
        }
    }
    linked(&starts, &all.iter().map(|(text, next)| (*text, &next[..])).collect::<Vec<_>>())
}

/// The `.grf` of any graph: the boxes after the initial one, then each box from 2 on with those after it. 1 is final.
pub fn linked(starts: &[usize], boxes: &[(&str, &[usize])]) -> String {
    let mut grf = format!("#Unigraph\n#\n{}\n", boxes.len() + 2);
    for (text, next) in [("<E>", starts), ("", &[])].iter().chain(boxes) {
        let targets: String = next.iter().map(|target| format!("{target} ")).collect();
        grf += &format!("\"{}\" 0 0 {} {targets}\n", text.replace('"', "\\\""), next.len());
    }
    grf
}

/// A file or folder of the repository's `corpora/`.
pub fn corpora(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../corpora").join(path)
}

pub fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

/// What a run of the program gave.
#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Run {
    /// The results of a run that must have succeeded without a word.
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!((self.status, &*self.err), (0, ""));
        self.out
    }

    #[track_caller]
    pub fn fails(&self, status: i32, message: &str) {
        assert!(self.status == status && self.err.contains(message) && self.out.is_empty(), "{self:?}");
    }
}

/// A scratch folder in which the program runs. Its image is `g.gram`.
pub struct Project(tempfile::TempDir);

impl Project {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A project with the image of a [`graph`], on a small dictionary that also serves morphological mode.
    #[track_caller]
    pub fn of(paths: &str) -> Self {
        let project = Self::new();
        project.build(project.english().grammar(project.graph("main.grf", paths)));
        project
    }

    /// A project with the image of a file of rules and no language. The build may warn.
    #[track_caller]
    pub fn of_rules(name: &str, rules: &str) -> Self {
        let project = Self::new();
        project.build_with_warnings(Builder::new().grammar(project.file(name, rules)));
        project
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn file(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, content).unwrap();
        path
    }

    /// Writes a [`graph`].
    pub fn graph(&self, name: &str, paths: &str) -> PathBuf {
        self.file(name, graph(paths))
    }

    pub fn english(&self) -> Builder {
        let dictionary = self.file("english.dic", DICTIONARY);
        Builder::new().dictionary(&dictionary).morphological_dictionary(dictionary)
    }

    /// Writes the image, and returns the warnings.
    #[track_caller]
    pub fn build_with_warnings(&self, builder: Builder) -> String {
        let built = builder.build().unwrap_or_else(|errors| panic!("{errors}"));
        built.write(self.path("g.gram")).unwrap();
        self.tidy(&built.warnings().to_string())
    }

    /// Writes the image, which must give no warning.
    #[track_caller]
    pub fn build(&self, builder: Builder) -> &Self {
        assert_eq!(self.build_with_warnings(builder), "");
        self
    }

    /// The messages of a build that must fail.
    #[track_caller]
    pub fn errors(&self, builder: Builder) -> String {
        self.tidy(&builder.build().map(drop).expect_err("the build succeeded").to_string())
    }

    fn tidy(&self, messages: &str) -> String {
        messages.trim_end().replace(&*self.path("").to_string_lossy(), "")
    }

    /// Runs `grammar-run` with `input` as its standard input. Spaces separate the arguments.
    pub fn run(&self, arguments: &str, input: impl AsRef<[u8]>) -> Run {
        let done = Command::new(env!("CARGO_BIN_EXE_grammar-run"))
            .args(arguments.split_whitespace())
            .current_dir(self.0.path())
            .stdin(File::open(self.file(".input", input)).unwrap())
            .output()
            .unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Run { status: done.status.code().unwrap(), out: text(done.stdout), err: text(done.stderr) }
    }

    /// The results of a verb and its flags, which must be the same when threads share tiny chunks.
    #[track_caller]
    pub fn output(&self, verb: &str, text: impl AsRef<[u8]>) -> String {
        let whole = self.run(&format!("{verb} g.gram --threads 1"), &text).ok();
        assert_eq!(self.run(&format!("{verb} g.gram --threads 2 --chunk-size 3"), &text).ok(), whole, "in chunks");
        whole
    }

    /// The matches of `locate`, as `--format jsonl` has them.
    #[track_caller]
    pub fn records(&self, flags: &str, text: impl AsRef<[u8]>) -> Vec<Value> {
        let lines = self.output(&format!("locate --format jsonl {flags}"), text);
        lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// The output of each match; if outputs are ignored, its text.
    #[track_caller]
    pub fn locate(&self, flags: &str, text: &str) -> Vec<String> {
        let shown = |record: &Value| record.get("output").unwrap_or(&record["text"]).as_str().unwrap().to_owned();
        self.records(flags, text).iter().map(shown).collect()
    }
}

/// The longest matches of a [`graph`] on the small dictionary, with outputs merged.
#[track_caller]
pub fn merged(paths: &str, text: &str) -> Vec<String> {
    Project::of(paths).locate("--outputs merge", text)
}

/// No match.
pub const NOTHING: [&str; 0] = [];
