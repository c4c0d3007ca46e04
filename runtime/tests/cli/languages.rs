//! Unicode defaults, alphabets, `--char-by-char` and language folders.

use grammarc::Builder;

use crate::support::Project;

#[test]
fn with_no_language_letters_and_case_are_those_of_unicode() {
    let project = Project::new();
    let found = |pattern| project.build(Builder::new().pattern(pattern)).locate("", "Élan, ΓΑΤΑ и 猫 1984.");
    assert_eq!(found("<WORD>"), ["Élan", "ΓΑΤΑ", "и", "猫"]);
    // As in Unitex, a letter that has no case counts as a capital.
    assert_eq!(found("<FIRST>"), ["Élan", "ΓΑΤΑ", "猫"]);
    assert_eq!(found("<NB>"), ["1984"]);
    assert_eq!(found("élan+γατα+И"), ["Élan", "ΓΑΤΑ"]);
}

#[test]
fn an_alphabet_says_what_letters_and_capitals_are() {
    let project = Project::new();
    let language = Builder::new().alphabet(project.file("Alphabet.txt", "Ee\nEé\nTt\n"));
    let found = |pattern, text| {
        let run = project.build(language.clone().pattern(pattern)).run("locate g.gram", text);
        // Each text has a letter that the alphabet lacks.
        assert!(run.status == 0 && run.err.contains("--unicode"), "{run:?}");
        run.out.lines().map(|row| row.split('\t').nth(4).unwrap().to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(found("<WORD>", "étéxte"), ["été", "te"]);
    assert_eq!(found("été", "ETE ete ÉTÉ"), ["ETE"]);
}

#[test]
fn char_by_char_finds_words_in_unspaced_text() {
    let project = Project::new();
    let language = Builder::new().dictionary(project.file("zh.dic", "北京,.N\n大学,.N\n在,.P\n")).pattern("<P> <N>");
    assert_eq!(project.build(language.clone()).output("locate --format count", "我在北京大学"), "0\n");
    project.build(language.char_by_char(true));
    assert_eq!(project.output("locate --format ind --outputs merge", "我在北京大学"), "#M\n1.0.0 3.0.0 在北京\n");
}

#[test]
fn a_folder_and_its_image_give_the_same_language() {
    let project = Project::new();
    project.file("Toy/Alphabet.txt", ('a'..='z').flat_map(|c| [c.to_ascii_uppercase(), c, '\n']).collect::<String>());
    project.file("Toy/Norm.txt", "’\t'\n");
    project.graph("Toy/Graphs/Preprocessing/Sentence/Sentence.grf", ". | <E>/{S}");
    project.graph("Toy/Graphs/Preprocessing/Replace/Replace.grf", "I'm/I am");
    project.file("Toy/Dela/verbs.dic", "am,be.V\n");
    project.file("Toy/Dela/unlisted.dic", "here,.V\n");
    project.file("Toy/system_dic.def", "verbs.bin\n");
    project.build(Builder::new().language(project.path("Toy")));
    assert_eq!(project.output("preprocess", "I’m here. Go"), "I am here.{S} Go");
    for language in ["g.gram", "Toy"] {
        project.build(Builder::new().language(project.path(language)).pattern("<V>"));
        assert_eq!(project.locate("", "I’m here. Go"), ["am"]);
    }
}

#[test]
fn a_no_break_space_is_a_separator_outside_tags() {
    let text = "17\u{a0}000 \u{a0} a\u{a0}\n{b\u{a0}c,.N}";
    assert_eq!(Project::of("a").output("preprocess", text).replace('\r', ""), "17 000 a\n{b\u{a0}c,.N}");
}

/// The Thai sentence graph depends on this.
#[test]
fn l_is_a_letter_in_preprocessing() {
    let project = Project::new();
    project.build(Builder::new().char_by_char(true).sentence(project.graph("s.grf", ". | <L>/{S}")));
    assert_eq!(project.output("preprocess", "a.bc.1"), "a.{S}bc.1");
}
