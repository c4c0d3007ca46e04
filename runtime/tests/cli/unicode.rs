//! Text as Unicode means it, and as Unitex reads it with an alphabet.

use grammarc::Builder;

use crate::support::{NOTHING, Project};

fn latin(project: &Project, more: &str) -> Builder {
    let pairs: String = ('a'..='z').map(|small| format!("{}{small}\n", small.to_ascii_uppercase())).collect();
    Builder::new().alphabet(project.file("Alphabet.txt", pairs + more))
}

/// A project with the image of a pattern, and no language.
fn of_pattern(pattern: &str) -> Project {
    let project = Project::new();
    project.build(Builder::new().pattern(pattern));
    project
}

fn find(pattern: &str, text: &str) -> Vec<String> {
    of_pattern(pattern).locate("", text)
}

/// The same with a dictionary.
fn find_with(dictionary: &str, pattern: &str, text: &str) -> Vec<String> {
    let project = Project::new();
    project.build(Builder::new().dictionary(project.file("d.dic", dictionary)).pattern(pattern)).locate("", text)
}

fn offsets(project: &Project, text: &str) -> Vec<(u64, u64)> {
    let records = project.records("", text);
    records.iter().map(|record| (record["start"].as_u64().unwrap(), record["end"].as_u64().unwrap())).collect()
}

#[test]
fn all_white_space_separates() {
    let spaces = "\0\u{b}\u{c}\u{85}\u{a0}\u{1680}\u{2000}\u{2009}\u{200b}\u{2028}\u{202f}\u{205f}\u{3000}";
    let text: String = spaces.chars().map(|space| format!("old{space}cat, old {space}{space}cat. ")).collect();
    assert_eq!(find_with("old cat,.N", "<N>", &text), vec!["old cat"; 2 * spaces.chars().count()]);
    assert_eq!(of_pattern("a").output("preprocess", "a\u{2028} b\u{2003} c").replace('\r', ""), "a\nb c");
    assert_eq!(Project::of("9\u{202f}kg").locate("", "9 kg"), ["9 kg"]);
}

#[test]
fn canonical_equivalents_match_in_texts_and_in_sources() {
    let pairs = [
        ("λ\u{3cc}γος", "λ\u{1f79}γος"),
        ("\u{95b}रा", "ज\u{93c}रा"),
        ("한글", "\u{1112}\u{1161}\u{11ab}\u{1100}\u{1173}\u{11af}"),
        ("رب\u{651}\u{64e}", "رب\u{64e}\u{651}"),
        ("\u{212b}s", "A\u{30a}s"),
    ];
    for (one, other) in pairs.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]) {
        let text = format!("{one} {other}");
        assert_eq!(find_with(&format!("{one},.N"), &format!("<{other}.N>"), &text).len(), 2, "{one}");
        assert_eq!(find(&format!("<WORD><<^{one}$>>"), &text).len(), 2, "{one}");
        let (first, second) = (one.chars().count() as u64, other.chars().count() as u64);
        assert_eq!(offsets(&of_pattern(one), &text), [(0, first), (first + 1, first + 1 + second)]);
        let rules = Project::of_rules("r.cfg", &format!("S -> '{one}'"));
        assert_eq!(rules.locate("", &text).len(), 2, "{one}");
    }
}

#[test]
fn invisible_marks_neither_end_a_word_nor_hide_it() {
    let words = ["sea\u{ad}side", "sea\u{2060}side", "sea\u{200c}side", "seaside\u{200f}", "sea\u{202c}side"];
    let text = words.join(" ");
    assert_eq!(find("<WORD>", &text), words);
    assert_eq!(find("seaside", &text), words);
    assert_eq!(find("\"sea\u{ad}side\"", &text), words);
    assert_eq!(find_with("\u{feff}sea\u{ad}side,.N", "<seaside>", &text), words);
    assert_eq!(offsets(&of_pattern("a b"), "\u{200e}a \u{200e} \u{feff}b"), [(1, 7)]);
    assert_eq!(find("<NB> %", "12\u{200e}%\u{200f}"), ["12\u{200e}%\u{200f}"]);
}

#[test]
fn results_keep_the_spelling_of_the_text() {
    let project = Project::of("<E>/[ | don't+میروم | <E>/] || $< | sea | <E>/- | side | $>");
    let text = "don’t it’s می\u{200c}روم sea\u{ad}si\u{ad}de";
    assert_eq!(project.output("rewrite", text), "[don’t] it’s [می\u{200c}روم] sea\u{ad}-si\u{ad}de");
    let row = of_pattern("b").output("locate", "l’a b l’c");
    assert!(row.ends_with("\tl’a \tb\t l’c\n"), "{row}");
}

#[test]
fn apostrophes_are_one_sign() {
    let text = "o'clock o’clock o\u{2bc}clock";
    let all: Vec<_> = text.split(' ').collect();
    for spelling in &all {
        assert_eq!(find(spelling, text), all);
        assert_eq!(find_with(&format!("{spelling},.ADV"), "<o’clock.ADV>", text), all);
    }
    assert_eq!(find("<o'clock>", "{o’clock,.ADV}"), ["{o’clock,.ADV}"]);
}

#[test]
fn a_dictionary_graph_finds_words_in_any_spelling() {
    let project = Project::new();
    let graph = project.graph("names.grf", "O | ' | <FIRST> | <E>/,.Name");
    project.build(Builder::new().dictionary(graph).pattern("<Name>"));
    assert_eq!(project.locate("", "O’Bri\u{ad}en, O'Hara"), ["O’Bri\u{ad}en", "O'Hara"]);
}

#[test]
fn a_grapheme_cluster_is_one_token() {
    let clusters = ["👨\u{200d}🍳", "👨", "🇩🇪", "🇸🇪", "👋🏽", "7\u{fe0f}\u{20e3}", "❤\u{fe0f}", "!\u{301}"];
    assert_eq!(find("<TOKEN>", &clusters.concat().repeat(3)), clusters.repeat(3));
    assert_eq!(find("🍳+🇪🇸+👋+<NB>", &clusters.concat()), NOTHING);
    assert_eq!(find("❤+👨\u{200d}🍳", &clusters.concat()), ["👨\u{200d}🍳", "❤\u{fe0f}"]);
    assert_eq!(find_with("👨\u{200d}🍳,.N", "<N>", "👨🍳 👨\u{200d}🍳"), ["👨\u{200d}🍳"]);
    let project = Project::new();
    project.build(Builder::new().char_by_char(true).pattern("<TOKEN>"));
    assert_eq!(project.locate("", "นน้ำน"), ["น", "น้ำ", "น"]);
}

#[test]
fn every_script_has_digits() {
    assert_eq!(find("<NB>", "۱۴۰۲ ๒๕ ４２ ½ ²"), ["۱۴۰۲", "๒๕", "４２"]);
}

#[test]
fn case_is_that_of_unicode() {
    assert_eq!(find("straße+ırmak+οδός", "STRASSE strasse IRMAK ΟΔΌΣ"), ["STRASSE", "IRMAK", "ΟΔΌΣ"]);
    assert_eq!(find_with("maß,.N\ngroße straße,.N", "<N>", "MASS Mass GROSSE STRAẞE"), ["MASS", "GROSSE STRAẞE"]);
    let text = "ǅep ΩΣ мо\u{301}ре";
    assert_eq!(find("<FIRST>", text), ["ǅep", "ΩΣ"]);
    assert_eq!(find("<UPPER>", text), ["ΩΣ"]);
    assert_eq!(find("<LOWER>", text), ["мо\u{301}ре"]);
}

#[test]
fn an_index_gives_what_its_text_gives() {
    let project = Project::new();
    project.build(Builder::new().dictionary(project.file("d.dic", "o'clock,.ADV")).pattern("<NB> <ADV> <TOKEN>"));
    project.file("t.txt", "\u{200f}٧\u{202f}o’clo\u{ad}ck \u{200e}🇩🇪🇸🇪 \u{1f79}");
    project.run("index g.gram t.txt -o t.gtx", "").ok();
    let raw = project.run("locate g.gram t.txt", "").ok();
    assert!(raw.starts_with("t.txt\t1\t15\t"), "{raw}");
    assert_eq!(project.run("locate g.gram t.gtx", "").ok(), raw);
}

#[test]
fn the_flag_adds_unicode_to_an_alphabet() {
    let project = Project::new();
    project.build(latin(&project, "Eé\n").unicode(true).pattern("<NB> été + <FIRST> ' s"));
    assert_eq!(project.locate("", "2\u{2009}ETE, Łódź’s"), ["2 ETE", "Łódź’s"]);
}

#[test]
fn a_language_image_keeps_its_conventions() {
    let project = Project::new();
    let dictionary = project.file("d.dic", "it's,.V");
    for (unicode, count) in [(false, "1\n"), (true, "2\n")] {
        let language = latin(&project, "").dictionary(&dictionary).unicode(unicode).build().unwrap();
        language.write(project.path("l.gram")).unwrap();
        let on_language = Builder::new().language(project.path("l.gram")).pattern("<V>");
        project.build(on_language.clone());
        assert_eq!(project.run("locate g.gram --format count", "it's it’s").out, count);
        if !unicode {
            assert!(project.errors(on_language.unicode(true)).contains("--unicode cannot change a language image"));
        }
    }
}

#[test]
fn with_an_alphabet_the_separators_are_those_of_unitex() {
    let project = Project::new();
    project.build(latin(&project, "").pattern("a b"));
    assert_eq!(project.locate("", "a\u{2000}b a \u{2008}\u{a0}b"), ["a b", "a b"]);
    assert_eq!(project.run("locate g.gram --format count", "a\u{2009}b a\u{c}b a\0b").out, "0\n");
    project.build(latin(&project, "").norm(project.file("Norm.txt", "\u{2003}\t-")).pattern("a"));
    assert_eq!(project.output("preprocess", "a\u{2003}b\u{2002}c"), "a-b c");
}

#[test]
fn a_letter_of_both_cases_starts_no_word_in_small_letters() {
    let project = Project::new();
    let text = "uva luna þa aþ AuE {luna,.N} {AuE,.N} {mare,.N}";
    let find =
        |pattern: &str, flags: &str| project.build(latin(&project, "uv\nþ\n").pattern(pattern)).locate(flags, text);
    assert_eq!(find("<LOWER>", ""), ["luna", "aþ", "{mare,.N}"]);
    assert_eq!(find("<UPPER>", ""), ["AuE"]);
    assert_eq!(find("<FIRST>", ""), ["uva", "þa", "AuE", "{AuE,.N}"]);
    assert_eq!(find("vva + lvna + uua", ""), ["uva", "luna", "{luna,.N}"]);
    assert_eq!(find("<LOWER>", "--lattice"), ["uva", "luna", "þa", "aþ", "{luna,.N}", "{mare,.N}"]);
}

#[test]
fn json_and_prose_in_braces_are_text() {
    let project = Project::new();
    for builder in [Builder::new(), latin(&project, "")] {
        project.build(builder.pattern("Hooli"));
        assert_eq!(project.locate("", r#"{"by":"Hooli","at":1.5} {Hooli won, e.g. in May} {Hooli Inc,.ORG}"#).len(), 2);
    }
}

const UNTIDY: &str = "sea  lion,.N\n seal,.N\nwalrus ,.N\nfur\u{a0}seal,.N\notter\u{200b},.N\nsea\tcow,.N\n";

#[test]
fn with_no_alphabet_the_spaces_of_entries_are_mended() {
    let words = ["sea lion", "seal", "walrus", "otter", "sea cow"];
    assert_eq!(find_with(UNTIDY, "<N>", &words.join(", ")), words);
    assert_eq!(find_with(UNTIDY, "<fur seal.N>", "fur seal"), ["fur seal"]);
}

#[test]
fn an_entry_that_cannot_match_gets_a_warning() {
    let project = Project::new();
    let dictionary = project.file("d.dic", format!("{UNTIDY}œuf,.N\nC{{x}},.N\nwhale,.N\n"));
    let norm = project.file("Norm.txt", "œ\toe");
    let said = project.build_with_warnings(latin(&project, "").norm(&norm).dictionary(&dictionary));
    let causes = ["two spaces", "with a space", "with a space", "U+00A0", "U+200B", "a tab", "`œ`", "`{`"];
    let warnings: Vec<_> = said.split("\n\n").collect();
    assert_eq!(warnings.len(), causes.len(), "{said}");
    for ((warning, cause), line) in warnings.iter().zip(causes).zip(1..) {
        assert!(warning.contains(cause) && warning.contains(&format!("d.dic:{line}")), "{warning}");
    }
    let said = project.build_with_warnings(Builder::new().norm(norm).dictionary(dictionary));
    assert_eq!(said.matches("never matches").count(), 2, "{said}");
}

#[test]
fn with_no_tags_all_braces_are_text() {
    let project = of_pattern("Hooli + S");
    let text = "{Hooli Inc,.ORG} {S}";
    assert_eq!(project.locate("", text), NOTHING);
    assert_eq!(project.locate("--no-tags", text), ["Hooli", "S"]);
    project.build(Builder::new().norm(project.file("Norm.txt", "{\t{\n}\t}")).pattern("Hooli"));
    assert_eq!(project.output("rewrite --no-tags", text), text);
    assert_eq!(project.locate("--no-tags", text), ["Hooli"]);

    let grammar = grammar_run::Grammar::open(project.path("g.gram")).unwrap();
    let mut reading = grammar_run::RunOptions::default();
    reading.tags = false;
    assert_eq!(grammar.locate(text, grammar_run::Search::default(), &reading).unwrap().len(), 1);
}

#[test]
fn with_an_alphabet_a_run_warns_once_of_what_unicode_reads_differently() {
    let project = Project::new();
    project.build(latin(&project, "Éé\n\u{1f79}\n").pattern("a"));
    project.file("1.txt", "a « e\u{301} » — 😀 {ł,.N}");
    project.run("locate g.gram 1.txt --threads 2 --chunk-size 2", "").ok();
    project.file("3.txt", "ß");
    for odd in ['ł', '’', '\u{202f}', '\u{c}', '\u{ad}', '٣', '\u{1f79}', '\u{1f1eb}', '\0'] {
        project.file("2.txt", format!("a long enough line, a{odd}a, then ğ and ğ"));
        let said = project.run("locate g.gram 1.txt 2.txt 3.txt", "").err;
        let start = format!("warning: 2.txt: U+{:04X}", u32::from(odd));
        assert!(said.starts_with(&start) && said.contains("--unicode") && said.lines().count() == 1, "{said}");
        assert_eq!(project.run("locate g.gram 1.txt 2.txt 3.txt --threads 3 --chunk-size 2", "").err, said);
    }
    project.build(latin(&project, "").norm(project.file("Norm.txt", "’\t'")).pattern("a"));
    project.output("locate", "a’a");
}
