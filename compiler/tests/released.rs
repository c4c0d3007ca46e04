//! Uses each public item of version 0.1.0 as it was. A program written against that version must keep working.

#![allow(deprecated)]

use std::error::Error;
use std::ffi::OsString;
use std::fmt::Debug;
use std::hash::Hash;
use std::path::PathBuf;
use std::process::ExitCode;

use grammarc::{Builder, Built, Diagnostic, Diagnostics, Encoding, Place, Severity};
use grammarc_formats::image::{Image, Program};

/// A folder with these files.
fn folder(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in files {
        std::fs::write(folder.path().join(name), content).unwrap();
    }
    folder
}

/// A graph of one box.
fn graph(content: &str) -> String {
    format!("#Unigraph\n#\n3\n\"<E>\" 0 0 1 2 \n\"\" 0 0 0 \n\"{content}\" 0 0 1 1 \n")
}

const _: () = {
    const fn is_value<T: Clone + Debug + Eq + Hash + Send + Sync>() {}
    const fn is_copied<T: Copy>() {}
    const fn is_error<T: Error + Send + Sync + 'static>() {}
    const fn has_default<T: Clone + Debug + Default + Send + Sync>() {}
    const fn is_shown<T: Debug + Send + Sync>() {}
    is_value::<(Severity, Place, Diagnostic)>();
    is_copied::<(Severity, Place)>();
    is_error::<Diagnostic>();
    is_error::<Diagnostics>();
    has_default::<(Builder, Diagnostics)>();
    is_shown::<Built>();
};

#[test]
fn a_language_is_built_from_every_kind_of_source() {
    let alphabet: String = ('A'..='Z').zip('a'..='z').map(|(capital, small)| format!("{capital}{small}\n")).collect();
    let folder = folder(&[
        ("Alphabet.txt", &alphabet),
        ("Norm.txt", "&\tand\n"),
        ("words.dic", "cats,cat.N:p\n"),
        ("sentence.grf", &graph("!/{S}")),
        ("replace.grf", &graph("cannot/can not")),
        ("normalization.grf", &graph("cats/{cats,cat.N:p}")),
        ("constraints.grf", &graph("<N> <N>")),
    ]);
    let path = |name| folder.path().join(name);
    let built: Built = Builder::new()
        .alphabet(path("Alphabet.txt"))
        .norm(path("Norm.txt"))
        .sentence(path("sentence.grf"))
        .replace(path("replace.grf"))
        .dictionary(path("words.dic"))
        .morphological_dictionary(path("words.dic"))
        .normalization(path("normalization.grf"))
        .keep_best_paths(true)
        .constraints(path("constraints.grf"))
        .char_by_char(false)
        .encoding(Encoding::for_label(b"utf-8").unwrap())
        .build()
        .unwrap();
    let warnings: &Diagnostics = built.warnings();
    let files: &[(PathBuf, u64)] = warnings.files_read();
    assert!(files.iter().any(|(file, _)| *file == path("words.dic")));
    let written: std::io::Result<()> = built.write(path("language.gram"));
    written.unwrap();
    assert_eq!(std::fs::read(path("language.gram")).unwrap(), built.bytes());

    let built = Builder::new().language(path("language.gram")).pattern("<N-Hum>").minus_negation(true).build().unwrap();
    let image = Image::from_bytes(built.bytes()).unwrap();
    let language = &image.metadata().language;
    assert!(language.norm.contains(&("&".into(), "and".into())));
    assert!(language.sentence.and(language.replace).and(language.morphological).and(language.normalization).is_some());
    assert_eq!((language.keep_best_paths, language.constraints.len()), (true, 1));
    let mut forms = Vec::new();
    let lexicon = image.lexicon(language.lexicon.unwrap()).unwrap();
    lexicon.matches("Cats", &language.alphabet(), &mut String::new(), |hit| forms.push(hit.form.to_owned()));
    assert_eq!(forms, ["cats"]);
}

#[test]
fn graphs_are_built_with_repositories_and_tables() {
    let folder = folder(&[
        ("main.grf", &graph("::noun+:$shared:noun")),
        ("noun.grf", &graph("cat")),
        ("template.grf", &graph("@A")),
        ("table.csv", "Verbs\nlemma,passive\neat,+\nsleep,-\n"),
    ]);
    let path = |name| folder.path().join(name);
    let calls = Builder::new().grammar(path("main.grf"));
    assert!(calls.clone().strict(true).check().has_errors());
    let calls = calls.repository(folder.path()).named_repository("shared", folder.path());
    assert!(!calls.strict(true).check().has_errors());

    let template = Builder::new().grammar(path("template.grf"));
    let workbook = concat!(env!("CARGO_MANIFEST_DIR"), "/src/read/table/fixtures/two-sheets.xlsx");
    assert!(template.clone().table(workbook).sheet("absent").build().unwrap_err().to_string().contains("absent"));
    let table = template.table(path("table.csv")).header_row(2).uncoded_as_plus(true);
    let image = Image::from_bytes(table.build().unwrap().bytes()).unwrap();
    assert!(matches!(image.metadata().program, Program::Graph { .. }));
}

#[test]
fn rules_are_accelerated() {
    let folder = folder(&[("rules.cfg", "S -> N 'sleep'\nN -> 'cats'\n")]);
    let built = Builder::default().grammar(folder.path().join("rules.cfg")).accelerate(1000).build().unwrap();
    let image = Image::from_bytes(built.bytes()).unwrap();
    let Program::Rules { transduction, .. } = image.metadata().program else { panic!("not rules") };
    assert!(transduction.accelerated.is_some());
}

#[test]
fn diagnostics_are_made_and_taken_apart() {
    let error = Diagnostic::error("bad").in_file("a.dic").at_line(3).with_text("cat").with_hint("mend");
    let by_fields = Diagnostic {
        severity: Severity::Error,
        message: "bad".into(),
        file: Some(PathBuf::from("a.dic")),
        place: Some(Place::Line { line: 3, column: None }),
        text: Some("cat".into()),
        hint: Some("mend".into()),
    };
    assert_eq!(error, by_fields);
    assert_eq!(error.to_string(), "error: bad\n  --> a.dic:3\n   | cat\n   = hint: mend");

    let mut diagnostics = Diagnostics::default();
    diagnostics.push(Diagnostic::warning("odd").at(Place::Box(2)));
    diagnostics.push(error);
    assert_eq!((diagnostics.has_errors(), diagnostics.error_count()), (true, 1_usize));
    assert_eq!(diagnostics.notes(), []);
    let describe = |diagnostic: &Diagnostic| {
        let severity = match diagnostic.severity {
            Severity::Note => "note",
            Severity::Warning => "warning",
            Severity::Error => "error",
        };
        let number: usize = match diagnostic.place.unwrap() {
            Place::Line { line, column: _ } => line,
            Place::Box(number) => number,
        };
        (severity, number)
    };
    assert_eq!(diagnostics.iter().map(describe).collect::<Vec<_>>(), [("warning", 2), ("error", 3)]);
}

#[test]
fn the_command_line_is_run_from_a_program() {
    let _: fn() -> ExitCode = grammarc::cli::main;
    let folder = folder(&[("noun.grf", &graph("cat"))]);
    let check =
        |name| grammarc::cli::run(vec![OsString::from("grammarc"), "check".into(), folder.path().join(name).into()]);
    assert!(check("noun.grf"));
    assert!(!check("missing.grf"));
}
