//! What it takes to run a grammar somewhere else.

use std::process::Command;

use crate::support::Project;

#[test]
fn an_image_runs_with_its_sources_deleted() {
    let (here, there) = (Project::new(), Project::new());
    here.graph("noun.grf", "<N>");
    here.build(here.english().grammar(here.graph("main.grf", "<DET> | :noun")));
    std::fs::copy(here.path("g.gram"), there.path("g.gram")).unwrap();
    drop(here);
    assert_eq!(there.locate("", "see the cats"), ["the cats"]);
}

#[test]
fn the_library_alone_needs_neither_the_compiler_nor_clap() {
    let tree = Command::new(env!("CARGO"))
        .args("tree --offline -p grammar-run --no-default-features --edges normal,build --prefix none".split(' '))
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .output()
        .unwrap();
    assert!(tree.status.success(), "{}", String::from_utf8_lossy(&tree.stderr));
    let tree = String::from_utf8(tree.stdout).unwrap();
    let crates: Vec<_> = tree.lines().filter_map(|line| line.split(' ').next()).collect();
    assert!(crates.contains(&"grammarc-formats"), "{tree}");
    assert!(!crates.iter().any(|name| *name == "grammarc" || name.starts_with("clap")), "{tree}");
}
