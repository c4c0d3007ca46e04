//! `grammarc build`, run as a user runs it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use grammarc_formats::container::{SectionId, SectionKind};
use grammarc_formats::image::{Export, Image, Language, Priority, Program, Selection};

const ALPHABET: &str = "Aa\nCc\nSs\nTt\n";

/// A scratch folder, in which commands run.
struct Project(tempfile::TempDir);

impl Project {
    fn new(files: &[(&str, &str)]) -> Self {
        let project = Self(tempfile::tempdir().unwrap());
        for (name, content) in files {
            fs::create_dir_all(project.path(name).parent().unwrap()).unwrap();
            fs::write(project.path(name), content).unwrap();
        }
        project
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// The exit status and the messages.
    fn run(&self, arguments: &str) -> (i32, String) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_grammarc"));
        let done = command.current_dir(self.0.path()).arg("build").args(arguments.split(' ')).output().unwrap();
        assert_eq!(done.stdout, b"");
        (done.status.code().unwrap(), String::from_utf8(done.stderr).unwrap())
    }

    fn build(&self, arguments: &str, output: &str) -> Image {
        assert_eq!(self.run(&format!("{arguments} -o {output}")), (0, String::new()));
        Image::open(&self.path(output)).unwrap()
    }

    #[track_caller]
    fn says(&self, arguments: &str, status: i32, words: &[&str]) {
        let (found, said) = self.run(arguments);
        assert!(found == status && words.iter().all(|word| said.contains(word)), "exit {found}: {said}");
    }
}

/// A graph of one box.
fn graph(content: &str) -> String {
    format!("#Unigraph\n#\n3\n\"<E>\" 0 0 1 2 \n\"\" 0 0 0 \n\"{content}\" 0 0 1 1 \n")
}

fn language(image: &Image) -> &Language {
    &image.metadata().language
}

fn names(image: &Image) -> Vec<&str> {
    language(image).dictionaries.iter().map(|dictionary| &*dictionary.name).collect()
}

/// Each reading of `word`, after the rank of its dictionary.
fn readings(image: &Image, lexicon: Option<SectionId>, word: &str) -> Vec<String> {
    let (lexicon, mut found) = (image.lexicon(lexicon.unwrap()).unwrap(), Vec::new());
    lexicon.prefixes(word, &language(image).alphabet(), &mut String::new(), |hit| {
        for reading in hit.readings.iter().filter(|_| hit.len == word.len()) {
            let mut line = format!("{} ", reading.dictionary);
            lexicon.write_lemma(hit.form, reading, &mut line);
            found.push(format!("{line}.{}", lexicon.codes(reading.codes)));
        }
    });
    found
}

#[test]
fn dictionaries_apply_by_priority_then_as_given() {
    let tagger = graph("cat/,.G");
    let files = [("z+.dic", "cat,.Z"), ("b.dic", "cat,.B"), ("a.dic", "cat,.A"), ("g-rzs-.grf", &tagger)];
    let image = Project::new(&files).build("--dict z+.dic --dict b.dic --dict a.dic --dict g-rzs-.grf", "l.gram");
    assert_eq!(names(&image), ["g-rzs-", "b", "a", "z+"]);
    assert_eq!(readings(&image, language(&image).lexicon, "cat"), ["1 cat.B", "2 cat.A", "3 cat.Z"]);
    let first = &language(&image).dictionaries[0];
    let graph = first.graph.unwrap();
    assert_eq!(first.priority, Priority::High);
    assert_eq!((graph.replace, graph.export, graph.matches), (true, Export::AtOnce, Selection::Shortest));
}

#[test]
fn a_compressed_dictionary_needs_its_inf_in_any_case() {
    let project = Project::new(&[("d.bin", "\0\0\0\x0f\0\0\0\0\0")]);
    project.says("--dict d.bin -o l.gram", 1, &["d.bin", "truncated"]);
    fs::write(project.path("d.bin"), b"\0\0\0\x10\x80\x01\0a\0\0\x0b\0\0\0\0\0").unwrap();
    project.says("--dict d.bin -o l.gram", 1, &["d.bin", "there is no d.inf"]);
    fs::write(project.path("D.INF"), "0000000001\r\n0n.DET\r\n").unwrap();
    let image = project.build("--dict d.bin", "l.gram");
    assert_eq!(readings(&image, language(&image).lexicon, "A"), ["0 an.DET"]);
}

#[test]
fn a_grammar_on_a_language_image_equals_one_built_from_the_sources() {
    let (sentence, tagger, main) = (graph("./{S}"), graph("cat/,.G"), graph("<N>"));
    let project = Project::new(&[
        ("A.txt", ALPHABET),
        ("d.dic", "cats,cat.N:p"),
        ("s.grf", &sentence),
        ("t.grf", &tagger),
        ("g.grf", &main),
    ]);
    let flags = "--alphabet A.txt --sentence s.grf --dict d.dic --dict t.grf --morpho-dict d.dic";
    let base = project.build(flags, "l.gram");
    let image = project.build("g.grf --lang l.gram", "g.gram");
    assert_eq!(language(&image), language(&base));
    let network = SectionId(language(&base).section_count);
    assert_eq!(image.metadata().program, Program::Graph { network, parsed: network });
    assert_eq!(image.container().bytes(), project.build(&format!("g.grf {flags}"), "h.gram").container().bytes());
    assert_eq!(project.build("--lang g.gram", "m.gram").container().bytes(), base.container().bytes());
}

#[test]
fn a_language_image_can_be_extended_but_keeps_its_alphabet() {
    let tagger = graph("cat/,.G");
    let project = Project::new(&[
        ("A.txt", ALPHABET),
        ("N.txt", "x\ty"),
        ("d.dic", "cats,cat.N:p"),
        ("e-.dic", "cats,.E"),
        ("t-.grf", &tagger),
    ]);
    let base = project.build("--dict d.dic", "l.gram");
    let image = project.build("--lang l.gram --dict e-.dic --morpho-dict e-.dic", "m.gram");
    assert_eq!(readings(&image, language(&image).lexicon, "cats"), ["0 cats.E", "1 cat.N:p"]);
    assert_eq!(readings(&image, language(&image).morphological, "cats"), ["0 cats.E"]);
    let image = project.build("--lang l.gram --dict t-.grf", "m.gram");
    assert_eq!(readings(&image, language(&image).lexicon, "cats"), ["1 cat.N:p"]);

    let image = project.build("--lang l.gram --norm N.txt", "m.gram");
    assert_eq!((language(&base).norm.len(), language(&image).norm.len()), (3, 4));
    assert_ne!(language(&image).fingerprint, language(&base).fingerprint);
    let lexicon = |image: &Image| image.container().section(SectionId(0), SectionKind::Lexicon).unwrap().to_vec();
    assert_eq!(lexicon(&image), lexicon(&base));

    project.says("--lang l.gram --alphabet A.txt -o m.gram", 1, &["--alphabet cannot change"]);
    project.says("--lang l.gram --char-by-char -o m.gram", 1, &["--char-by-char cannot change"]);
}

#[test]
fn a_folder_gives_the_whole_language() {
    let sentence = graph("./{S}");
    let config = "#Unitex\nCHAR\\ BY\\ CHAR=true\nMORPHOLOGICAL\\ DICTIONARY=D\\:\\\\Thai\\\\Dela\\\\m.bin\n";
    let project = Project::new(&[
        ("Thai/alphabet.txt", ALPHABET),
        ("Thai/Config", config),
        ("Thai/system_dic.def", "One.bin\r\n\r\n"),
        ("Thai/user_dic.def", "two words-.dic\none.bin"),
        ("Thai/Dela/one.dic", "cat,.ONE"),
        ("Thai/Dela/two words-.dic", "cat,.TWO"),
        ("Thai/Dela/m.dic", "cat,.M"),
        ("Thai/Graphs/Preprocessing/Sentence/Sentence.grf", &sentence),
        ("extra.dic", "cat,.X"),
    ]);
    let image = project.build("--lang Thai/ --dict extra.dic", "l.gram");
    let Language { name, char_by_char, sentence, replace, morphological, .. } = language(&image);
    assert_eq!((&**name, *char_by_char, sentence.is_some(), replace.is_some()), ("Thai", true, true, false));
    assert_eq!(names(&image), ["two words-", "one", "extra"]);
    assert_eq!(readings(&image, *morphological, "cat"), ["0 cat.M"]);
}

#[test]
fn what_a_folder_lacks_or_cannot_have_is_said() {
    let project = Project::new(&[
        ("K/Alphabet.txt", ALPHABET),
        ("K/system_dic.def", "\ngone.bin"),
        ("K/Config", "KOREAN=true"),
        ("K/arabic_typo_rules.txt", ""),
    ]);
    project.says("--lang K -o l.gram", 0, &["`gone.bin` is missing", "system_dic.def:2", "Jamo", "Arabic"]);
    project.says("--lang . -o l.gram", 1, &["no Alphabet.txt"]);
}

#[test]
fn the_same_sources_give_the_same_bytes_anywhere_and_in_any_encoding() {
    let main = graph("é+:sub");
    let files = [("g.grf", &*main), ("sub.grf", &graph("<N>")), ("d.dic", "été,.N\nétés,été.N\n")];
    let (here, there) = (Project::new(&files), Project::new(&[]));
    for (name, content) in files {
        let units = format!("\u{feff}{}", content.replace('\n', "\r\n")).encode_utf16().collect::<Vec<_>>();
        fs::write(there.path(name), units.into_iter().flat_map(u16::to_le_bytes).collect::<Vec<_>>()).unwrap();
    }
    let image = here.build("g.grf --dict d.dic", "a.gram");
    let built = grammarc::Builder::new().grammar(there.path("g.grf")).dictionary(there.path("d.dic")).build().unwrap();
    assert_eq!(built.bytes(), image.container().bytes());
    fs::write(here.path("d.dic"), b"\xe9t\xe9,.N\r\xe9t\xe9s,\xe9t\xe9.N\r").unwrap();
    fs::write(here.path("g.grf"), format!("\u{feff}{main}")).unwrap();
    assert_eq!(built.bytes(), here.build("g.grf --dict d.dic --encoding latin1", "b.gram").container().bytes());
}

#[test]
fn a_failed_build_reports_every_error_and_leaves_the_old_image() {
    let project = Project::new(&[("d.dic", "cat,.N\ncats,.N+z+z"), ("g.grf", "#Unigraph\n"), ("d.txt", "")]);
    project.says("--dict d.dic -o l.gram", 0, &["warning: the code `z` is repeated", "d.dic:2"]);
    let old = fs::read(project.path("l.gram")).unwrap();
    project.says("--dict d.dic --strict -o l.gram", 1, &["error: the code `z` is repeated"]);
    project.says("g.grf --dict gone.dic --dict d.txt -o l.gram", 1, &["g.grf", "gone.dic", "d.txt"]);
    assert_eq!(fs::read(project.path("l.gram")).unwrap(), old);
    assert_eq!(fs::read_dir(project.path("")).unwrap().count(), 4);
}

#[test]
fn a_bad_language_image_or_destination_is_named() {
    let project = Project::new(&[("d.dic", "cat,.N")]);
    let bytes = project.build("--dict d.dic", "l.gram").container().bytes().to_vec();
    fs::write(project.path("cut.gram"), &bytes[..100]).unwrap();
    project.says("--lang cut.gram -o m.gram", 1, &["cut.gram", "truncated"]);
    project.says("--lang d.dic -o m.gram", 1, &["d.dic", "not a grammarc image"]);
    project.says("--lang gone -o m.gram", 1, &["gone"]);
    project.says("--dict d.dic -o gone/m.gram", 1, &["cannot write", "gone/m.gram"]);
    project.says("--dict d.dic -o ./d.dic", 1, &["a file that is no image"]);
    fs::write(project.path("letters"), "Aa\n").unwrap();
    project.says("--alphabet letters -o ./letters", 1, &["one of the sources"]);
    project.says("--repository gone -o m.gram", 1, &["repository is not a folder"]);
}

#[test]
fn repositories_and_negation_reach_the_graphs() {
    let (main, plain) = (graph("::a+:$lib:b"), graph("<A-z3>"));
    let project = Project::new(&[("g.grf", &main), ("r/a.grf", &plain), ("s/b.grf", &plain), ("d.dic", "a,.A")]);
    let flags = "g.grf --repository r --repository lib=s --morpho-dict d.dic";
    let (tilde, minus) =
        (project.build(flags, "a.gram"), project.build(&format!("{flags} --negation minus"), "b.gram"));
    assert_ne!(tilde.container().bytes(), minus.container().bytes());
}

#[test]
fn wrong_usage_exits_with_2() {
    let project = Project::new(&[]);
    project.says("g.grf", 2, &["--output"]);
    project.says("g.grf --pattern a -o x", 2, &["--pattern"]);
    project.says("--encoding klingon -o x", 2, &["utf-8"]);
}

#[test]
fn the_examples_build_without_a_warning() {
    let corpora = Path::new(env!("CARGO_MANIFEST_DIR")).join("../corpora");
    let example = |name: &str| grammarc::Builder::new().grammar(corpora.join("grammars").join(name)).strict(true);
    for name in ["dates/date.grf", "measures/measure.grf", "noun-phrases/noun-phrase.grf"] {
        example(name).language(corpora.join("English")).build().unwrap();
    }
    example("names/name.grf").build().unwrap();
}
