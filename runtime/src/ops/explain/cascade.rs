//! Watches a cascade as it runs, so that each step is explained on the text that it really reads.

use grammarc_formats::boxes::Boxes;

use super::explainer::Explainer;
use super::search_result::SearchResult;
use crate::error::{Error, Halt};
use crate::lexicon::lookup::Lookup;
use crate::lexicon::needs::Needs;
use crate::model::Step;
use crate::ops::Operation;
use crate::ops::cascade::{Cascade, Format, Round};
use crate::prepare::Prepared;
use crate::prepare::boundary::SearchBoundary;
use crate::prepare::context::Context;

pub struct ExplainCascade<'m> {
    cascade: Cascade<'m>,
    /// For each step that is explained.
    explainers: Vec<Option<Explainer<'m>>>,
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
        let explainer = |(step, boxes): (&Step, &Option<Boxes<'m>>)| {
            boxes.clone().map(|boxes| Explainer::new(boxes, step.search.settings(), lookup)).transpose()
        };
        let explainers = steps.iter().zip(boxes).map(explainer).collect::<Result<_, _>>()?;
        Ok(Self { cascade: Cascade::new(steps, Format::Raw, lookup)?, explainers, failures, report: String::new() })
    }
}

fn indent(text: &str, out: &mut String) {
    text.lines().for_each(|line| out.extend(["  ", line, "\n"]));
}

impl<'m> Operation<'m> for ExplainCascade<'m> {
    type Output = String;

    fn needs(&self) -> Needs {
        self.cascade.needs()
    }

    fn memory_usage(&self) -> usize {
        self.cascade.memory_usage() + self.explainers.iter().flatten().map(Explainer::memory_usage).sum::<usize>()
    }

    fn scan(&mut self, prepared: &mut Prepared<'m>, _: &SearchBoundary) -> Result<SearchBoundary, Halt> {
        let Self { cascade, explainers, failures, report } = self;
        let (mut last, mut number) = (None, 0);
        report.clear();
        cascade.run(prepared, &mut |Round { step, name, matcher, hits, text }, words| {
            number = if last.replace(step) == Some(step) { number + 1 } else { 1 };
            // A step that repeats ends with a round that finds nothing, which is no failure.
            let failures = *failures && number == 1;
            if let Some(explainer) = explainers[step].as_mut().filter(|_| failures || !hits.is_empty()) {
                *report += &if number == 1 { format!("{name}\n") } else { format!("{name}, round {number}\n") };
                indent(
                    &explainer.tell(SearchResult { matcher, hits, tokens: text, lattice: None }, failures, words)?,
                    report,
                );
            }
            Ok(())
        })?;
        if report.is_empty() {
            *report += "no step matches; --step NAME tells where one stops\n";
        }
        Ok(SearchBoundary::default())
    }

    fn finish(&mut self, prepared: &mut Prepared<'m>, context: &mut Context) -> Result<String, Error> {
        let mut report = std::mem::take(&mut self.report) + "result\n";
        indent(&self.cascade.finish(prepared, context)?, &mut report);
        Ok(report)
    }
}
