//! Boxes strung together from pieces of the syntax. Each is searched for as a `.grf`, and as Unitex's `.fst2` of it.

use std::collections::BTreeSet;
use std::fmt;

use super::scratch::Scratch;
use super::{Case, Outcome, Random, check, without_one};

/// Text of a box as a `.grf` file has it, and a text that it may match.
type Piece = (&'static str, &'static str);

#[rustfmt::skip]
const PLAIN: &[Piece] = &[
    ("cat", "cat"), ("Cat", "Cat"), ("old", "old"), ("été", "été"), ("a", "a"), ("1", "1"), ("23", "23"),
    (" ", " "), (" ", " "), ("  ", " "), ("+", "\n"), ("+", "\n"), ("#", ""), ("<E>", ""),
    (",", ","), (".", "."), ("-", "-"), ("'", "'"), ("!", "!"), ("_", "_"), ("*", "*"), ("=", "="), ("%", "%"),
    (r"\+", "+"), (r"\:", ":"), (r"\/", "/"), (r"\<", "<"), (r"\>", ">"), (r"\#", "#"), (r"\$", "$"), (r"\.", "."),
    (r#"\\\""#, "\""), (r"\\", "\\"), (r"\ ", " "), (r"\a", "a"),
    (r#"\"cat\""#, "cat"), (r#"\"old cat\""#, "old cat"), (r#"\" \""#, " "), (r#"\"a+a\""#, "a+a"),
    (r#"\"a/a\""#, "a/a"), (r#"\":\""#, ":"), (r##"\"#\""##, "#"), (r#"\"<E>\""#, "<E>"), (r#"\"\""#, ""),
    ("<N>", "cats"), ("<cat>", "cats"), ("<N+Pet:p>", "cats"), ("<run.V>", "runs"), ("<!N>", "old"), ("<N~Pet>", "run"),
    ("<WORD>", "word"), ("<MAJ>", "WORD"), ("<NB>", "45"), ("<TOKEN>", ";"), ("<!DIC>", "word"), ("<DIC>", "the"),
    ("<<^c>>", "cut"), ("<N><<s$>>", "cats"), ("<<^C>>_f_", "Cut"), ("<<a+>>", "baa"), (r"<<(.)\1>>", "see"),
    (r"<<\<c>>", "cut"), (r"<<^\(a\)>>_b_", "an"), ("{S}", "{S}"), ("<V:P3s:I>", "runs"),
];

/// Pieces that are often a fault, or change what the others mean.
#[rustfmt::skip]
const ODD: &[Piece] = &[
    (":", ":"), (":", ":"), (":sub", "the"), (":sub+", "the\n"), (r#"\""#, ""), (r#"\""#, ""), ("<", "<"), (">", ">"),
    ("{", "["), ("}", "]"), (r"\{", "["), ("$", "$"), ("$", "$"), ("(", "("), (")", ")"), ("[", "["), ("]", "]"),
    ("@", "@"), ("|", "|"), ("~", "~"), ("^", "^"), ("<<", "<<"), (">>", ">>"), ("_f_", "_f_"), ("<>", "<>"),
    ("< >", " "), ("<!>", "!"), ("<.>", "."), ("<,>", ","), ("<N:>", "cat"), ("<N+>", "cat"), ("<+Pet>", "cat"),
    ("<:s>", "cat"), ("<.N>", "cat"), ("<cat.>", "cat"), ("<N >", "cat"), ("<^>", " "), ("<$>", ""), ("<#>", "#"),
    (r"<\N>", "cat"), ("<!E>", ""), ("<!!N>", "cat"), ("{}", "[]"), ("{a}", "[a]"), ("{^}", ""), ("{$}", ""),
    ("{STOP}", ""), ("\t", " "), ("\u{a0}", " "), ("$x(", "$x("), ("$*", "$*"), ("$[", "$["), ("$<", "$<"),
];

#[rustfmt::skip]
const OUTPUT: &[&str] = &[
    "x", "OUT", " ", "[", "]", "+", "/", ":", "#", "<b>", "{", "}", ",.N", r"\\", r"\/", r"\+", r#"\""#, r#"\\\""#,
    "$$", "$", "$v$", "$v", "$v.SET$", "$v.UNSET$", "$v.LEMMA$", "$v.X$", "${1}$", "${0}$", "${2}$ ", "${-1}$", "${x}$",
    "$[1,2]$", "$[2]$", "$[0,1]$", "$[1,]$", "$[", r"\$", "(", ")", "@", "é",
];

#[derive(Clone)]
struct BoxLine {
    input: Vec<Piece>,
    output: Option<Vec<&'static str>>,
}

impl fmt::Debug for BoxLine {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "`{}`", self.source())
    }
}

impl BoxLine {
    fn source(&self) -> String {
        let input: String = self.input.iter().map(|piece| piece.0).collect();
        self.output.as_ref().map_or(input.clone(), |output| format!("{input}/{}", output.concat()))
    }

    /// What each line may match, spelled in several ways, each after the word "go".
    fn text(&self) -> String {
        let samples: Vec<&str> = self.input.iter().map(|piece| piece.1).collect();
        let (tight, spaced) = (samples.concat(), samples.join(" "));
        let all = [&tight, &spaced, &tight.to_uppercase(), &tight.replace('\n', "+"), &format!("{tight} {tight}")];
        let lines = all.iter().flat_map(|text| text.split('\n')).map(|line| format!("go {line} z "));
        // Unitex takes a code for a lemma if no word of the text has it.
        lines.collect::<String>() + "the old cat runs"
    }

    /// Why Unitex and the product may differ on this box, if the docs say so.
    fn explanation(&self, found: &Result<BTreeSet<String>, String>) -> Option<&'static str> {
        let source = self.source();
        let starts_a_line = |token: &str| {
            let mut lines = source.split('+').map(str::trim_start);
            self.output.is_some() && lines.any(|line| line.starts_with(token))
        };
        if found.as_ref().is_err_and(|message| message.contains("a weight is a whole number")) {
            Some("a malformed weight that no path reaches")
        } else if source.contains("<!!N>") {
            Some("a negated lemma")
        } else if source.starts_with('$') && source.ends_with(['(', ')']) && source.contains('/') {
            Some("a box with an output that has the shape of a variable's mark")
        } else if starts_a_line("@") || starts_a_line(r"\\") {
            Some("an output on `@` or on a backslash")
        } else {
            None
        }
    }
}

/// The matches of a `concord.ind`.
fn matches(ind: &str) -> BTreeSet<String> {
    ind.lines().skip(1).map(String::from).collect()
}

impl Case for BoxLine {
    fn generate(random: &mut Random) -> Self {
        let input = (0..1 + random.below(5)).map(|_| {
            let pieces = if random.one_in(4) { ODD } else { PLAIN };
            random.pick(pieces)
        });
        let input = input.collect();
        let output = random.one_in(2).then(|| (0..random.below(4)).map(|_| random.pick(OUTPUT)).collect());
        Self { input, output }
    }

    fn smaller(&self) -> Vec<Self> {
        let inputs = without_one(&self.input).filter(|input| !input.is_empty());
        let outputs = self.output.iter().flat_map(|output| [None].into_iter().chain(without_one(output).map(Some)));
        let smaller = inputs.map(|input| Self { input, ..self.clone() });
        smaller.chain(outputs.map(|output| Self { output, ..self.clone() })).collect()
    }

    fn compare(&self) -> Outcome {
        let scratch = Scratch::new(&self.text());
        // The first word keeps matches from being empty.
        scratch.write_graph("main.grf", &["go", &self.source()]);
        scratch.write_graph("sub.grf", &["the"]);
        let tools = ["Grf2Fst2 main.grf -y -a Alphabet.txt", "Locate -t text.snt main.fst2 -a Alphabet.txt -A -M -Y"];
        let expected = scratch.unitex(&tools).then(|| scratch.read("text_snt/concord.ind")).flatten();
        let Some(expected) = expected.as_deref().map(matches) else {
            return if scratch.build("main.grf").is_ok() { Outcome::OnlyUnitexRefuses } else { Outcome::BothRefuse };
        };
        for grammar in ["main.grf", "main.fst2"] {
            let found = scratch.build(grammar);
            let found = found.and_then(|_| scratch.run("locate", "--format ind --match all --outputs merge"));
            let found = found.map(|ind| matches(&ind));
            if found.as_ref() != Ok(&expected) {
                let how = format!("  Unitex  {expected:?}\n  {grammar} {found:?}");
                return self.explanation(&found).map_or(Outcome::Different(how), Outcome::Explained);
            }
        }
        if expected.is_empty() { Outcome::SameWithNoResult } else { Outcome::SameResults }
    }
}

#[test]
#[ignore = "needs $UNITEX"]
fn box_lines_equal_unitex() {
    check::<BoxLine>(2500);
}
