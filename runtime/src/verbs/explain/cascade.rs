//! Watches a cascade as it runs, so that each step is explained on the text that it really reads.

use grammarc_formats::boxes::Boxes;

use super::scene::Scene;
use super::teller::Teller;
use crate::Error;
use crate::error::Halt;
use crate::prepare::{Needs, Preparer};
use crate::text::lookup::Lookup;
use crate::verbs::cascade::{Cascade, Format, Round, Step};
use crate::verbs::{Handover, Place, Verb};

pub struct ExplainCascade<'m> {
    cascade: Cascade<'m>,
    /// For each step that is explained.
    tellers: Vec<Option<Teller<'m>>>,
    /// Whether the sentences that a step does not match are explained too.
    failures: bool,
    report: String,
}

impl<'m> ExplainCascade<'m> {
    /// Explains the steps that have `boxes`.
    pub fn new(
        steps: &[Step<'m>],
        boxes: &[Option<Boxes<'m>>],
        failures: bool,
        lookup: &Lookup<'m>,
    ) -> Result<Self, Error> {
        let teller = |(step, boxes): (&Step, &Option<Boxes<'m>>)| {
            boxes.clone().map(|boxes| Teller::new(boxes, step.search.settings(), lookup)).transpose()
        };
        let tellers = steps.iter().zip(boxes).map(teller).collect::<Result<_, _>>()?;
        Ok(Self { cascade: Cascade::new(steps, Format::Raw, lookup)?, tellers, failures, report: String::new() })
    }
}

fn indent(text: &str, out: &mut String) {
    text.lines().for_each(|line| out.extend(["  ", line, "\n"]));
}

impl<'m> Verb<'m> for ExplainCascade<'m> {
    type Output = String;

    fn needs(&self) -> Needs {
        self.cascade.needs()
    }

    fn weight(&self) -> usize {
        self.cascade.weight() + self.tellers.iter().flatten().map(Teller::weight).sum::<usize>()
    }

    fn scan(&mut self, prepared: &mut Preparer<'m>, _: &Handover) -> Result<Handover, Halt> {
        let Self { cascade, tellers, failures, report } = self;
        let (mut last, mut number) = (None, 0);
        report.clear();
        cascade.run(prepared, &mut |Round { step, name, matcher, hits, text }, words| {
            number = if last.replace(step) == Some(step) { number + 1 } else { 1 };
            // A step that repeats ends with a round that finds nothing, which is no failure.
            let failures = *failures && number == 1;
            if let Some(teller) = tellers[step].as_mut().filter(|_| failures || !hits.is_empty()) {
                *report += &if number == 1 { format!("{name}\n") } else { format!("{name}, round {number}\n") };
                indent(&teller.tell(Scene { matcher, hits, tokens: text, lattice: None }, failures, words)?, report);
            }
            Ok(())
        })?;
        if report.is_empty() {
            *report += "no step matches; --step NAME tells where one stops\n";
        }
        Ok(Handover::default())
    }

    fn finish(&mut self, prepared: &mut Preparer<'m>, place: &mut Place) -> Result<String, Error> {
        let mut report = std::mem::take(&mut self.report) + "result\n";
        indent(&self.cascade.finish(prepared, place)?, &mut report);
        Ok(report)
    }
}
