//! Times one call for each line of a text against one batch of all its lines, on one thread.
//!
//! `cargo run --release --example calls IMAGE TEXT` prints the microseconds that a line takes each way.

use std::error::Error;
use std::time::Instant;

use grammar_run::{Grammar, ImageKind, RunOptions, Search};

const ROUNDS: usize = 5;

/// Applies the grammar to `lines` in one call, and tells how much it found.
fn batch(grammar: &Grammar, lines: &[&str], options: &RunOptions) -> Result<usize, grammar_run::Error> {
    let search = Search::default();
    if grammar.kind() == ImageKind::Cascade {
        grammar.rewrite_batch(lines, search, options)?.into_iter().map(|text| Ok(text?.len())).sum()
    } else {
        grammar.locate_batch(lines, search, options)?.into_iter().map(|matches| Ok(matches?.len())).sum()
    }
}

fn single(grammar: &Grammar, line: &str, options: &RunOptions) -> Result<usize, grammar_run::Error> {
    if grammar.kind() == ImageKind::Cascade {
        Ok(grammar.rewrite(line, Search::default(), options)?.len())
    } else {
        Ok(grammar.locate(line, Search::default(), options)?.len())
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [image, text] = &arguments[..] else { return Err("usage: calls IMAGE TEXT".into()) };
    let text = std::fs::read_to_string(text)?;
    let lines: Vec<&str> = text.lines().collect();
    let mut one_thread = RunOptions::default();
    one_thread.threads = 1;

    let (mut in_calls, mut in_batch) = (f64::MAX, f64::MAX);
    for _ in 0..ROUNDS {
        // Each way starts with empty caches.
        let (grammar, start) = (Grammar::open(image)?, Instant::now());
        let by_calls =
            lines.iter().map(|line| single(&grammar, line, &RunOptions::default())).sum::<Result<usize, _>>()?;
        in_calls = in_calls.min(start.elapsed().as_secs_f64());

        let (grammar, start) = (Grammar::open(image)?, Instant::now());
        let by_batch = batch(&grammar, &lines, &one_thread)?;
        in_batch = in_batch.min(start.elapsed().as_secs_f64());
        if by_calls != by_batch {
            return Err("the calls and the batch give different results".into());
        }
    }
    let per_line = 1e6 / lines.len() as f64;
    println!("{:.2} {:.2}", in_calls * per_line, in_batch * per_line);
    Ok(())
}
