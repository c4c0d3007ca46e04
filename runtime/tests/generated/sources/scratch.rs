//! A temporary folder in which Unitex and the product run on the same files.

use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use grammarc::Builder;

/// Unitex never ends on some grammars.
const PATIENCE: Duration = Duration::from_secs(10);
const HEADER: &str = "#Unigraph\nSIZE 1188 840\nFONT Serif:  10\nOFONT Serif:B 12\nBCOLOR 16777215\nFCOLOR 0\n\
    ACOLOR 12632256\nSCOLOR 16711680\nCCOLOR 255\nDBOXES y\nDFRAME y\nDDATE y\nDFILE y\nDDIR n\nDRIG n\nDRST n\n\
    FITS 100\nPORIENT L\n#\n";
const DICTIONARY: &str = "cat,.N+Pet:s\ncats,cat.N+Pet:p\nold,.A\nthe,.DET\nruns,run.V:P3s\nrun,.N:s\n";
/// What Unitex does to `text.txt` before a search.
const PREPARATION: [&str; 4] = [
    "Compress words.dic",
    "Normalize text.txt",
    "Tokenize text.snt -a Alphabet.txt",
    "Dico -t text.snt -a Alphabet.txt words.bin",
];

pub struct Scratch(tempfile::TempDir);

impl Scratch {
    /// A folder with `Alphabet.txt`, `words.dic` and `text.txt`.
    pub fn new(text: &str) -> Self {
        let scratch = Self(tempfile::tempdir().unwrap());
        let pairs = ('a'..='z').map(|c| format!("{}{c}\n", c.to_ascii_uppercase()));
        scratch.write("Alphabet.txt", &(pairs.collect::<String>() + "Éé\nEé\n"));
        scratch.write("words.dic", DICTIONARY);
        scratch.write("text.txt", text);
        std::fs::create_dir(scratch.path("text_snt")).unwrap();
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: &str) {
        std::fs::write(self.path(name), content).unwrap();
    }

    /// With no carriage return, which Unitex writes and the product does not.
    pub fn read(&self, name: &str) -> Option<String> {
        Some(String::from_utf8_lossy(&std::fs::read(self.path(name)).ok()?).replace('\r', ""))
    }

    /// Writes a graph whose boxes follow each other. They are given as a `.grf` file has them.
    pub fn write_graph(&self, name: &str, boxes: &[impl AsRef<str>]) {
        let mut grf = format!("{HEADER}{}\n\"<E>\" 0 0 1 2 \n\"\" 0 0 0 \n", boxes.len() + 2);
        for (index, text) in boxes.iter().enumerate() {
            let next = if index + 1 == boxes.len() { 1 } else { index + 3 };
            grf += &format!("\"{}\" 0 0 1 {next} \n", text.as_ref());
        }
        self.write(name, &grf);
    }

    /// Prepares the text and runs the tools, in one process. Tells whether all succeed.
    pub fn unitex(&self, tools: &[impl AsRef<str>]) -> bool {
        let mut command = Command::new(std::env::var_os("UNITEX").expect("$UNITEX must name UnitexToolLogger"));
        for tool in PREPARATION.into_iter().chain(tools.iter().map(AsRef::as_ref)) {
            command.arg("{").args(tool.split_whitespace()).args(["-qutf8-no-bom", "}"]);
        }
        let mut child = command.current_dir(self.0.path()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        let start = Instant::now();
        while child.try_wait().unwrap().is_none() && start.elapsed() < PATIENCE {
            std::thread::sleep(Duration::from_millis(1));
        }
        child.kill().unwrap();
        child.wait().unwrap().success()
    }

    /// Builds the image of a grammar, and returns the warnings.
    pub fn build(&self, grammar: &str) -> Result<String, String> {
        let builder = Builder::new().alphabet(self.path("Alphabet.txt")).dictionary(self.path("words.dic"));
        let built = builder.grammar(self.path(grammar)).build().map_err(|errors| errors.to_string())?;
        std::fs::write(self.path("image"), built.bytes()).unwrap();
        Ok(built.warnings().to_string())
    }

    /// What `grammar-run VERB image text.txt OPTIONS` prints, or its message if it fails.
    pub fn run(&self, verb: &str, options: &str) -> Result<String, String> {
        let mut command = Command::new(env!("CARGO_BIN_EXE_grammar-run"));
        command.current_dir(self.0.path()).args([verb, "image", "text.txt", "--threads", "1"]);
        let done = command.args(options.split_whitespace()).output().unwrap();
        let message = String::from_utf8_lossy(&done.stderr).into_owned();
        assert!(matches!(done.status.code(), Some(0 | 1)), "{verb} {options}: {message}");
        if done.status.success() { Ok(String::from_utf8(done.stdout).unwrap().replace('\r', "")) } else { Err(message) }
    }
}
