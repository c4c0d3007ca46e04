//! The warning for a mask that no dictionary entry can satisfy.

use grammarc::Builder;

use crate::support::Project;

fn warnings(paths: &str) -> String {
    let project = Project::new();
    project.build_with_warnings(project.english().grammar(project.graph("main.grf", paths)))
}

#[test]
fn an_unknown_name_gets_its_box_and_the_nearest_code() {
    let expected = "warning: no dictionary has the code or lemma `DTE`, so only a tag in the text can have it\n  \
                    --> main.grf, box 3\n   | <DTE>\n   = hint: the nearest code is `DET`";
    assert_eq!(warnings("cat | <DTE>"), expected);
    for name in ["MIX", "cats"] {
        assert!(warnings(&format!("<{name}>")).contains(&format!("the code or lemma `{name}`")));
    }
}

#[test]
fn an_unknown_code_is_named_in_every_form_of_mask() {
    for paths in ["<N+pet>", "<cat.pet>", "<!N+pet:s>", "<DIC+pet>", "{cat,cat.pet}", "$< | <N+pet> | $>"] {
        let said = warnings(paths);
        assert!(said.contains("has the code `pet`") && said.ends_with("nearest code is `Pet`"), "{paths}: {said}");
    }
}

#[test]
fn the_old_negation_gets_its_own_hint() {
    assert!(warnings("<A-z3>").ends_with("hint: to exclude a code, write `~` or build with --negation minus"));
}

#[test]
fn codes_and_lemmas_that_exist_give_no_warning() {
    assert_eq!(warnings("<N>+<Pet>+<cat>+<be>+<go>+<old cat>+<N+Legs=4>+<N~Absent>"), "");
}

#[test]
fn the_mask_still_matches_a_tag_unless_warnings_are_errors() {
    let project = Project::new();
    let builder = project.english().pattern("<MIX>");
    assert!(project.errors(builder.clone().strict(true)).starts_with("error: no dictionary has"));
    project.build_with_warnings(builder);
    assert_eq!(project.locate("", "cat {iPod,.MIX}"), ["{iPod,.MIX}"]);
}

#[test]
fn there_is_no_warning_without_dictionaries() {
    assert_eq!(Project::new().build_with_warnings(Builder::new().pattern("<MIX>")), "");
}

#[test]
fn codes_that_outputs_write_are_known() {
    assert_eq!(warnings("<Town> || <FIRST>/{ | <E>/,.N+Town}"), "");
    let project = Project::new();
    let numbers = project.graph("numbers.grf", "$n( | <NB> | $n) | <E>/,.NUM+Value=$n$");
    project.build(project.english().dictionary(numbers).replace(project.graph("tags.grf", "\\&/{and,.CONJ}")));
    let on_image = |pattern| Builder::new().language(project.path("g.gram")).pattern(pattern).strict(true).build();
    assert!(on_image("<NUM+Value=12> <CONJ>").is_ok() && on_image("<NUM+Size=12>").is_err());
}
