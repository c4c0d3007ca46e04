//! `--accelerate` changes the number of rounds, and nothing else.

use fastrand::Rng;
use grammarc::Builder;

use crate::support::Project;

/// The sorted lines that show all analyses of `text`, and the rounds that it took in all.
fn parse(project: &Project, builder: Builder, algorithm: &str, text: &str) -> (Vec<String>, u32) {
    project.build_with_warnings(builder);
    let run = project.run(&format!("parse g.gram --lines --limit 100000 --stats --algorithm {algorithm}"), text);
    assert_eq!(run.status, 0, "{run:?}");
    let mut lines = Vec::from_iter(run.out.lines().map(str::to_owned));
    lines.sort();
    let words = Vec::from_iter(run.err.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()));
    let rounds = words.windows(2).filter(|pair| pair[0] == "rounds").filter_map(|pair| pair[1].parse::<u32>().ok());
    (lines, rounds.sum())
}

/// The lines of the analyses, which must not depend on acceleration, and the rounds without and with it.
fn compare(project: &Project, source: &str, budget: u32, text: &str) -> (Vec<String>, [u32; 2]) {
    let builder = Builder::new().grammar(project.file("g.sdic", source));
    let (plain, slow) = parse(project, builder.clone(), "transducer", text);
    let (composed, fast) = parse(project, builder.accelerate(budget), "transducer", text);
    assert_eq!(plain, composed, "{source}");
    assert!(fast <= slow, "{source}");
    (plain, [slow, fast])
}

/// Sentence (62) of section 6. The scanned text has round brackets in the result of the modal's rule, where section 5
/// has square ones.
#[test]
fn a_modal_and_its_verb_take_one_round() {
    let source = "N <V read V> N,S\n[S a should read b S] -> [S [N a N] <OP should OP> read b S]\nJohn,N\nthis book,N";
    let (lines, rounds) = compare(&Project::new(), source, 1000, "John should read this book");
    assert_eq!(lines.last().unwrap(), "(S (N John) (<OP> should) (<V> read) (N this book))");
    assert_eq!(rounds, [3, 2]);
}

fn sentences(random: &mut Rng, words: &[&str]) -> String {
    let mut sentence = || Vec::from_iter((0..random.usize(1..7)).map(|_| *random.choice(words).unwrap())).join(" ");
    (0..20).map(|_| sentence() + "\n").collect()
}

#[test]
fn seeded_categories_give_the_same_trees_by_both_algorithms() {
    let (project, mut saved) = (Project::new(), 0);
    for seed in 0..25 {
        let random = &mut Rng::with_seed(seed);
        let mut source = "x,S\ny,A\nx,B\n".to_owned();
        for category in ["S", "A", "B"].repeat(3) {
            let mut body = Vec::from_iter((0..random.usize(..3)).map(|_| random.choice(["S", "A", "B"]).unwrap()));
            body.insert(random.usize(..=body.len()), random.choice(["x", "y"]).unwrap());
            source += &format!("{},{category}\n", body.join(" "));
        }
        let text = sentences(random, &["x", "y"]);
        let (lines, [slow, fast]) = compare(&project, &source, random.choice([20, 100, 1000]).unwrap(), &text);
        let accelerated = Builder::new().grammar(project.path("g.sdic")).accelerate(100);
        assert_eq!(parse(&project, accelerated, "earley", &text).0, lines, "{source}");
        saved += slow - fast;
    }
    assert!(saved > 100, "{saved}");
}

#[test]
fn seeded_operators_give_the_same_trees() {
    const RULES: [&str; 12] = [
        "[S a may go b S] -> [S [N a N] <OP may OP> go b S]",
        "[S a may may b S] -> [S [N a N] <OP may OP> may b S]",
        "[S a may it b S] -> [S [N a N] <OP may OP> it b S]",
        "[S a b it go c S] -> [S [N a N] [N b N] <OP it OP> go c S]",
        "[S may go a S] -> [S N <OP may OP> go a S]",
        "[S a go b S] -> (S [N a N] <V go V> [S b S] S)",
        "[S a <OP b OP> go S] -> (S [N a N] <M b M> go S)",
        "<A N A> go N,S",
        "N N go,S",
        "N may,S",
        "it N,N",
        "N go,N",
    ];
    let words = ["it", "may", "go"];
    let spell = |length: u32, code: usize| (0..length).map(|at| words[code / 3usize.pow(at) % 3]).collect::<Vec<_>>();
    let all = (1..=5)
        .flat_map(|length| (0..3usize.pow(length - 1)).map(move |code| spell(length, code * 3).join(" ") + "\n"));
    let (project, text, mut saved) = (Project::new(), String::from_iter(all), 0);
    for seed in 0..30 {
        let random = &mut Rng::with_seed(seed);
        let chosen = Vec::from_iter(RULES.into_iter().filter(|_| random.bool()));
        let (_, [slow, fast]) = compare(&project, &format!("N <V go V>,S\nit,N\n{}", chosen.join("\n")), 1000, &text);
        saved += slow - fast;
    }
    assert!(saved > 20, "{saved}");
}
