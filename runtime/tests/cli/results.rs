//! The formats of `locate`, its sorting, counting and limit, and what the program writes about itself.

use std::fs;
use std::process::Command;

use crate::support::Project;

/// Some fields of each line of `tsv`, joined.
fn fields(project: &Project, flags: &str, text: &str) -> Vec<String> {
    let lines = project.output(&format!("locate {flags}"), text);
    lines.lines().map(|line| line.split('\t').skip(3).collect::<Vec<_>>().join("|")).collect()
}

#[test]
fn a_pipe_gets_tsv_and_a_file_the_format_of_its_name() {
    let project = Project::of("cat/*");
    project.file("a.txt", "é cat.");
    assert_eq!(project.run("locate g.gram a.txt", "").ok(), "a.txt\t2\t5\té \tcat\t.\n");
    assert_eq!(project.run("locate g.gram a.txt --outputs merge", "").ok(), "a.txt\t2\t5\té \tcat\t.\t*cat\n");
    project.run("locate g.gram a.txt -o found.csv", "").ok();
    assert_eq!(
        fs::read_to_string(project.path("found.csv")).unwrap(),
        "\u{feff}file,start,end,left,match,right\r\n\"a.txt\",2,5,\"é \",\"cat\",\".\"\r\n"
    );
}

#[test]
fn a_concordance_is_aligned_by_display_width_and_holds_no_control_character() {
    let project = Project::of("cat");
    let kwic = |flags: &str, text| project.output(&format!("locate --format kwic --context 4 {flags}"), text);
    assert_eq!(kwic("", "日本語 cat 日本語"), " 語   cat   日\n");
    assert_eq!(kwic("", "\x1b[ cat\u{9b}\u{202e}"), " \u{fffd}[   cat  \u{fffd}\u{fffd}\n");
    assert_eq!(kwic("--color always", "a cat"), "  a   \x1b[1;31mcat\x1b[0m  \n");
}

#[test]
fn people_read_contexts_without_sentence_marks_and_programs_with_them() {
    let (project, text) = (Project::of("cat"), "It rained.{S} Oh. {S} A cat.{S} It sat down.{S}");
    let shown = |format| project.output(&format!("locate --context 10 --format {format}"), text);
    assert_eq!(shown("kwic"), "ed. Oh. A   cat  . It sat d\n");
    assert!(shown("html").contains(r#","ed. Oh. A ","cat",". It sat d"]"#));
    assert!(shown("tsv").ends_with("\tOh. {S} A \tcat\t.{S} It sa\n"));
    assert!(shown("csv").ends_with("\"Oh. {S} A \",\"cat\",\".{S} It sa\"\r\n"));
    assert_eq!(Project::of("a {S} b").output("locate --format kwic --context 0", "a{S} b"), "  a{S} b  \n");
}

#[test]
fn no_piece_of_a_sentence_mark_shows_at_the_edge_of_a_context() {
    let (project, text) = (Project::of("cat"), format!("{0}cat{0}", "{S}".repeat(20)));
    for width in 1..=3 {
        assert_eq!(project.output(&format!("locate --format kwic --context {width}"), &text).trim(), "cat");
    }
}

#[test]
fn a_concordance_is_sorted_by_the_contexts_that_it_shows() {
    let sorted = Project::of("cat").output("locate --format kwic --context 3 --sort right", "cat. b cat.{S} a");
    assert_eq!(sorted, " b   cat  . a\n     cat  . b\n");
}

#[test]
fn csv_holds_no_formula() {
    let csv = Project::of("cat").output("locate --format csv", "=\"a\", cat -1");
    assert!(csv.ends_with(",6,9,\"'=\"\"a\"\", \",\"cat\",\"' -1\"\r\n"), "{csv}");
}

#[test]
fn text_cannot_leave_its_element_of_the_page() {
    let page = Project::of("cat").output("locate --format html", "</script><!-- cat");
    assert!(page.contains(r#",14,"\u003c/script>\u003c!-- ","cat",""]"#));
    assert_eq!(page.matches("</script>").count(), 2);
    assert!(page.ends_with("</html>\n"));
}

#[test]
fn sorting_ignores_case_and_accents() {
    let (project, text) = (Project::of("cat || cats"), "a Z cats b, z é cat F, b f Cat a");
    let sorted = |key| fields(&project, &format!("--context 4 --sort {key}"), text);
    let [first, second, third] = ["a Z |cats| b, ", "z é |cat| F, ", "b f |Cat| a"];
    assert_eq!(sorted("match"), [third, second, first]);
    assert_eq!(sorted("left"), [second, third, first]);
    assert_eq!(sorted("right"), [third, first, second]);
    assert_eq!(sorted("match --limit 2"), [second, first]);
    assert_eq!(project.locate("--sort right", text), ["Cat", "cats", "cat"]);
    project.run("locate g.gram --sort left --format ind", "").fails(2, "--sort does not apply");
}

#[test]
fn frequencies_start_with_the_commonest() {
    let project = Project::of("<MOT>");
    let list = |flags| project.output(&format!("locate --frequencies {flags}"), "c b a b");
    assert_eq!(list(""), "2\tb\n1\ta\n1\tc\n");
    assert_eq!(list("--limit 2 --format kwic"), "       1  b\n       1  c\n");
    assert_eq!(list("--limit 1 --format csv"), "\u{feff}count,match\r\n1,\"c\"\r\n");
    assert_eq!(list("--limit 1 --format jsonl"), "{\"count\":1,\"text\":\"c\"}\n");
    project.run("locate g.gram --frequencies --format html", "").fails(2, "--frequencies needs");
}

#[test]
fn a_limit_ends_the_run() {
    let (project, text) = (Project::of("cat"), "cat ".repeat(50));
    assert_eq!(project.output("locate --format ind --limit 2", &text), "#I\n0.0.0 0.2.0\n2.0.0 2.2.0\n");
    assert_eq!(project.output("locate --format count --limit 7", &text), "7\n");
    assert_eq!(project.output("locate --format count --limit 99", &text), "50\n");
    project.file("good.txt", text);
    project.file("bad.gz", b"\x1f\x8b\x08\0");
    assert_eq!(project.run("locate g.gram good.txt bad.gz", "").status, 1);
    assert_eq!(project.run("locate g.gram good.txt bad.gz --format count --limit 50", "").ok(), "50\n");
}

#[test]
fn completions_and_pages_cover_the_verbs() {
    let project = Project::new();
    assert!(project.run("completions bash", "").ok().contains("--frequencies"));
    project.run("man pages", "").ok();
    for page in ["grammar-run", "grammar-run-locate", "grammar-run-parse"] {
        assert!(fs::read_to_string(project.path(&format!("pages/{page}.1"))).unwrap().contains(".SH OPTIONS"));
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let project = Project::of("cat");
    project.file("a.txt", "cat ".repeat(5000));
    for line in ["g.gram a.txt", "g.gram a.txt --sort left", "g.gram a.txt --format html --limit 1", "completions zsh"]
    {
        let (_, writer) = std::io::pipe().unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_grammar-run"));
        let done = command.args(line.split(' ')).current_dir(project.path("")).stdout(writer).output().unwrap();
        assert!(done.status.success() && done.stderr.is_empty(), "{line}: {done:?}");
    }
}
