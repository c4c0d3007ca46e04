//! Cascades of small graphs that tag, mark up and replace, compared with CasSys in its two output forms.

use super::scratch::Scratch;
use super::{Case, Outcome, Random, check, without_one};

#[rustfmt::skip]
const TEXT: &[&str] = &[
    "the", "the", "old", "cat", "cat", "cats", "runs", "Tom", "été", "12", ",", ".", "+", ":", "&", "<", "-", "/", "\\",
    "\"", "{S}", "\n", "{big dog,dog.N+Pet:s}", "{Ann,.X}",
];

#[rustfmt::skip]
const READ: &[&str] = &[
    "the", "cat", "old+runs", "<N>", "<N>", "<N:p>", "<DET>", "<A>+<V>", "<cat>", "<WORD>", "<FIRST>", "<NB>", "<TOKEN>",
    "<DIC>", "<!DIC>", ",+.", r"\++\:+&+\<+\/", "<X>", "<X>", "<Y>", "<X>+<Y>", "<X+a>", "<Y~a>", "<X:s>", "<lemma.X>",
    "<TDIC>", "<<^c>>", "<X><<t>>", "new",
];

/// What is written before a match, and after it.
#[rustfmt::skip]
const WRITTEN: &[(&str, &str)] = &[
    ("{", ",.X}"), ("{", ",.X}"), ("{", ",.Y}"), ("{", ",.X+a}"), ("{", ",.Y+a+b=c:s:p}"), ("{", ",lemma.X:s}"),
    ("{", ",.N+Pet}"), ("{", r#",.Y+k=\"v\"}"#), ("<b>{", ",.X}</b>"), ("{{", ",.X},.Y}"), ("{", ",.X} {new,.Y}"),
    ("<i>", "</i>"), ("(", ")"), ("[", " new]"), ("{", r",.Y+a\\+b}"), ("{new ", ",.Y}"),
];

/// The ends of lines of the list. The last ones make CasSys skip the step.
#[rustfmt::skip]
const FIELDS: &[&str] = &[
    "", " Enabled", " Enabled 1 0", " Enabled 1 0", " Enabled 1 0", " Enabled 1", "\tEnabled\t1\t0\r", " # note",
    " Enabled 1 0 old", " Disabled 1 0", " Off",
];

#[derive(Clone, Debug)]
struct Step {
    reads: Vec<&'static str>,
    writes: (&'static str, &'static str),
    /// A box that must come before the match, or one that must not come after it.
    left_context: Option<&'static str>,
    not_before: Option<&'static str>,
    replaces: bool,
    mode: &'static str,
    fields: &'static str,
}

impl Step {
    fn generate(random: &mut Random) -> Self {
        let replaces = random.one_in(4);
        let length = if random.one_in(3) { 2 } else { 1 };
        Self {
            reads: (0..length).map(|_| random.pick(READ)).collect(),
            writes: random.pick(WRITTEN),
            left_context: random.one_in(10).then(|| random.pick(READ)),
            not_before: random.one_in(6).then(|| random.pick(READ)),
            replaces,
            mode: random.pick(if replaces { &["Replace", "R", "REPLACE"] } else { &["Merge", "M", "MERGE"] }),
            fields: random.pick(FIELDS),
        }
    }

    fn boxes(&self) -> Vec<String> {
        let (before, after) = self.writes;
        let mut boxes: Vec<String> = self.left_context.iter().flat_map(|&text| [text.into(), "$*".into()]).collect();
        let reads = self.reads.iter().map(|&text| text.into());
        if self.replaces {
            boxes.push("$x(".into());
            boxes.extend(reads);
            boxes.extend(["$x)".into(), format!("<E>/{before}$x${after}")]);
        } else {
            boxes.push(format!("<E>/{before}"));
            boxes.extend(reads);
            boxes.push(format!("<E>/{after}"));
        }
        boxes.extend(self.not_before.iter().flat_map(|&text| ["$![", text, "$]"].map(String::from)));
        boxes
    }
}

#[derive(Clone, Debug)]
struct Cascade {
    steps: Vec<Step>,
    words: Vec<&'static str>,
}

impl Cascade {
    /// Why CasSys and the product may differ on this cascade, if the docs say so.
    fn explanation(&self) -> Option<&'static str> {
        let has_escape = |step: &Step| step.writes.1.contains(r"\\");
        let may_end_in_backslash = |step: &Step| step.writes.0 == "{{" && step.reads.last() == Some(&"<TOKEN>");
        if self.steps.iter().any(has_escape) {
            Some("an escape in the codes of a written tag")
        } else if self.words.contains(&"\\") && self.steps.iter().any(may_end_in_backslash) {
            Some("a backslash that ends the form of the inner of two new tags")
        } else {
            None
        }
    }
}

impl Case for Cascade {
    fn generate(random: &mut Random) -> Self {
        let steps = (0..1 + random.below(4)).map(|_| Step::generate(random)).collect();
        Self { steps, words: (0..6 + random.below(14)).map(|_| random.pick(TEXT)).collect() }
    }

    fn smaller(&self) -> Vec<Self> {
        let mut cases: Vec<Self> = without_one(&self.steps).map(|steps| Self { steps, ..self.clone() }).collect();
        let (first, second) = self.words.split_at(self.words.len() / 2);
        let texts = [first.to_vec(), second.to_vec()].into_iter().filter(|half| half.len() < self.words.len());
        cases.extend(texts.chain(without_one(&self.words)).map(|words| Self { words, ..self.clone() }));
        cases.retain(|case| !case.steps.is_empty());
        cases
    }

    fn compare(&self) -> Outcome {
        let scratch = Scratch::new(&format!("so {} so\n", self.words.join(" ")));
        let (mut tools, mut list) = (Vec::new(), String::new());
        for (index, step) in self.steps.iter().enumerate() {
            scratch.write_graph(&format!("g{index}.grf"), &step.boxes());
            tools.push(format!("Grf2Fst2 g{index}.grf -y -a Alphabet.txt"));
            list += &format!("\"g{index}.fst2\" {}{}\n", step.mode, step.fields);
        }
        scratch.write("steps.csc", &list);
        tools.push("Cassys -t text.snt -l steps.csc -r ./ -a Alphabet.txt".into());
        let built = scratch.build("steps.csc");
        let results = || scratch.read("text_csc.raw").zip(scratch.read("text_csc.txt"));
        let Some((raw, csc)) = scratch.unitex(&tools).then(results).flatten() else {
            return if built.is_ok() { Outcome::OnlyUnitexRefuses } else { Outcome::BothRefuse };
        };
        for (format, expected) in [("raw", &raw), ("csc", &csc)] {
            let found = built.clone().and_then(|_| scratch.run("rewrite", &format!("--format {format}")));
            if found.as_deref().map(str::trim_end) != Ok(expected.trim_end()) {
                let how = format!("  CasSys {expected:?}\n  {format}    {found:?}");
                return self.explanation().map_or(Outcome::Different(how), Outcome::Explained);
            }
        }
        let is_unchanged = scratch.read("text.snt").is_some_and(|text| text.trim_end() == raw.trim_end());
        if is_unchanged { Outcome::SameWithNoResult } else { Outcome::SameResults }
    }
}

#[test]
#[ignore = "needs $UNITEX"]
fn cascades_equal_unitex() {
    check::<Cascade>(700);
}
