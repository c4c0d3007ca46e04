//! `build`, for one image

use std::fs;

use grammarc_formats::container::{SectionId, SectionKind};
use grammarc_formats::image::{Export, FullLanguage, Image, Language, Priority, Program, Selection};

use crate::support::{Folder, assert_has, one_box, repository};

const ALPHABET: &str = "Aa\nCc\nSs\nTt\n";

impl Folder {
    #[track_caller]
    fn build(&self, arguments: &str, output: &str) -> Image {
        assert_eq!(self.run(&format!("build {arguments} -o {output}"), 0), (String::new(), String::new()));
        Image::open(&self.path(output)).unwrap()
    }

    /// Runs a build, whose messages must hold `words`.
    #[track_caller]
    fn says(&self, arguments: &str, status: i32, words: &[&str]) {
        let (printed, said) = self.run(&format!("build {arguments}"), status);
        assert_eq!(printed, "");
        assert_has(&said, words);
    }
}

fn language(image: &Image) -> &FullLanguage {
    image.language()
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
    let tagger = one_box("cat/,.G");
    let files = [("z+.dic", "cat,.Z"), ("b.dic", "cat,.B"), ("a.dic", "cat,.A"), ("g-rzs-.grf", &tagger)];
    let image = Folder::new(&files).build("--dict z+.dic --dict b.dic --dict a.dic --dict g-rzs-.grf", "l.gram");
    assert_eq!(names(&image), ["g-rzs-", "b", "a", "z+"]);
    assert_eq!(readings(&image, language(&image).lexicon, "cat"), ["1 cat.B", "2 cat.A", "3 cat.Z"]);
    let first = &language(&image).dictionaries[0];
    let graph = first.graph.unwrap();
    assert_eq!(first.priority, Priority::High);
    assert_eq!((graph.replace, graph.export, graph.matches), (true, Export::AtOnce, Selection::Shortest));
}

#[test]
fn a_compressed_dictionary_needs_its_inf_in_any_case() {
    let folder = Folder::new(&[("d.bin", "\0\0\0\x0f\0\0\0\0\0")]);
    folder.says("--dict d.bin -o l.gram", 1, &["d.bin", "truncated"]);
    fs::write(folder.path("d.bin"), b"\0\0\0\x10\x80\x01\0a\0\0\x0b\0\0\0\0\0").unwrap();
    folder.says("--dict d.bin -o l.gram", 1, &["d.bin", "there is no d.inf"]);
    fs::write(folder.path("D.INF"), "0000000001\r\n0n.DET\r\n").unwrap();
    let image = folder.build("--dict d.bin", "l.gram");
    assert_eq!(readings(&image, language(&image).lexicon, "A"), ["0 an.DET"]);
}

#[test]
fn a_grammar_on_a_language_image_equals_one_built_from_the_sources() {
    let (sentence, tagger, main) = (one_box("./{S}"), one_box("cat/,.G"), one_box("<N>"));
    let folder = Folder::new(&[
        ("A.txt", ALPHABET),
        ("d.dic", "cats,cat.N:p"),
        ("s.grf", &sentence),
        ("t.grf", &tagger),
        ("g.grf", &main),
    ]);
    let flags = "--alphabet A.txt --sentence s.grf --dict d.dic --dict t.grf --morpho-dict d.dic";
    let base = folder.build(flags, "l.gram");
    let image = folder.build("g.grf --lang l.gram", "g.gram");
    assert_eq!(language(&image), language(&base));
    let network = SectionId(language(&base).section_count);
    assert_eq!(image.metadata().program, Program::Graph { network, parsed: network });
    assert_eq!(image.container().bytes(), folder.build(&format!("g.grf {flags}"), "h.gram").container().bytes());
    assert_eq!(folder.build("--lang g.gram", "m.gram").container().bytes(), base.container().bytes());
}

#[test]
fn a_language_image_can_be_extended_but_keeps_its_alphabet() {
    let tagger = one_box("cat/,.G");
    let folder = Folder::new(&[
        ("A.txt", ALPHABET),
        ("N.txt", "x\ty"),
        ("d.dic", "cats,cat.N:p"),
        ("e-.dic", "cats,.E"),
        ("t-.grf", &tagger),
    ]);
    let base = folder.build("--dict d.dic", "l.gram");
    let image = folder.build("--lang l.gram --dict e-.dic --morpho-dict e-.dic", "m.gram");
    assert_eq!(readings(&image, language(&image).lexicon, "cats"), ["0 cats.E", "1 cat.N:p"]);
    assert_eq!(readings(&image, language(&image).morphological, "cats"), ["0 cats.E"]);
    let image = folder.build("--lang l.gram --dict t-.grf", "m.gram");
    assert_eq!(readings(&image, language(&image).lexicon, "cats"), ["1 cat.N:p"]);

    let image = folder.build("--lang l.gram --norm N.txt", "m.gram");
    assert_eq!((language(&base).norm.len(), language(&image).norm.len()), (3, 4));
    assert_ne!(language(&image).fingerprint, language(&base).fingerprint);
    let lexicon = |image: &Image| image.container().section(SectionId(0), SectionKind::Lexicon).unwrap().to_vec();
    assert_eq!(lexicon(&image), lexicon(&base));

    folder.says("--lang l.gram --alphabet A.txt -o m.gram", 1, &["--alphabet cannot change"]);
    folder.says("--lang l.gram --char-by-char -o m.gram", 1, &["--char-by-char cannot change"]);
}

#[test]
fn a_folder_gives_the_whole_language() {
    let sentence = one_box("./{S}");
    let config = "#Unitex\nCHAR\\ BY\\ CHAR=true\nMORPHOLOGICAL\\ DICTIONARY=D\\:\\\\Thai\\\\Dela\\\\m.bin\n";
    let folder = Folder::new(&[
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
    let image = folder.build("--lang Thai/ --dict extra.dic", "l.gram");
    let Language { name, char_by_char, sentence, replace, morphological, .. } = &language(&image).record;
    assert_eq!((&**name, *char_by_char, sentence.is_some(), replace.is_some()), ("Thai", true, true, false));
    assert_eq!(names(&image), ["two words-", "one", "extra"]);
    assert_eq!(readings(&image, *morphological, "cat"), ["0 cat.M"]);
}

#[test]
fn what_a_folder_lacks_or_cannot_have_is_said() {
    let folder = Folder::new(&[
        ("K/Alphabet.txt", ALPHABET),
        ("K/system_dic.def", "\ngone.bin"),
        ("K/Config", "KOREAN=true"),
        ("K/arabic_typo_rules.txt", ""),
    ]);
    folder.says("--lang K -o l.gram", 0, &["`gone.bin` is missing", "system_dic.def:2", "Jamo", "Arabic"]);
    folder.says("--lang . -o l.gram", 1, &["no Alphabet.txt"]);
}

#[test]
fn the_same_sources_give_the_same_bytes_anywhere_and_in_any_encoding() {
    let main = one_box("é+:sub");
    let files = [("g.grf", &*main), ("sub.grf", &one_box("<N>")), ("d.dic", "été,.N\nétés,été.N\n")];
    let (here, there) = (Folder::new(&files), Folder::new(&[]));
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
    let folder = Folder::new(&[("d.dic", "cat,.N\ncats,.N+z+z"), ("g.grf", "#Unigraph\n"), ("d.txt", "")]);
    folder.says("--dict d.dic -o l.gram", 0, &["warning: the code `z` is repeated", "d.dic:2"]);
    let old = fs::read(folder.path("l.gram")).unwrap();
    folder.says("--dict d.dic --strict -o l.gram", 1, &["error: the code `z` is repeated"]);
    folder.says("g.grf --dict gone.dic --dict d.txt -o l.gram", 1, &["g.grf", "gone.dic", "d.txt"]);
    assert_eq!(fs::read(folder.path("l.gram")).unwrap(), old);
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 4);
}

#[test]
fn a_bad_language_image_or_destination_is_named() {
    let folder = Folder::new(&[("d.dic", "cat,.N")]);
    let bytes = folder.build("--dict d.dic", "l.gram").container().bytes().to_vec();
    fs::write(folder.path("cut.gram"), &bytes[..100]).unwrap();
    folder.says("--lang cut.gram -o m.gram", 1, &["cut.gram", "truncated"]);
    folder.says("--lang d.dic -o m.gram", 1, &["d.dic", "not a grammarc image"]);
    folder.says("--lang gone -o m.gram", 1, &["gone"]);
    folder.says("--dict d.dic -o gone/m.gram", 1, &["cannot write", "gone/m.gram"]);
    folder.says("--dict d.dic -o ./d.dic", 1, &["a file that is no image"]);
    fs::write(folder.path("letters"), "Aa\n").unwrap();
    folder.says("--alphabet letters -o ./letters", 1, &["one of the sources"]);
    folder.says("--repository gone -o m.gram", 1, &["repository is not a folder"]);
}

#[test]
fn repositories_and_negation_reach_the_graphs() {
    let (main, plain) = (one_box("::a+:$lib:b"), one_box("<A-z3>"));
    let folder = Folder::new(&[("g.grf", &main), ("r/a.grf", &plain), ("s/b.grf", &plain), ("d.dic", "a,.A")]);
    let flags = "g.grf --repository r --repository lib=s --morpho-dict d.dic";
    let (tilde, minus) = (folder.build(flags, "a.gram"), folder.build(&format!("{flags} --negation minus"), "b.gram"));
    assert_ne!(tilde.container().bytes(), minus.container().bytes());
}

#[test]
fn wrong_usage_exits_with_2() {
    let folder = Folder::new(&[]);
    folder.says("g.grf", 2, &["--output"]);
    folder.says("g.grf --pattern a -o x", 2, &["--pattern"]);
    folder.says("--encoding klingon -o x", 2, &["utf-8"]);
}

#[test]
fn the_examples_build_without_a_warning() {
    let corpora = repository().join("corpora");
    let example = |name: &str| grammarc::Builder::new().grammar(corpora.join("grammars").join(name)).strict(true);
    for name in ["dates/date.grf", "measures/measure.grf", "noun-phrases/noun-phrase.grf"] {
        example(name).language(corpora.join("English")).build().unwrap();
    }
    example("names/name.grf").build().unwrap();
}
