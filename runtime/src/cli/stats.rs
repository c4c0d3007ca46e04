//! The report of `--stats`.

use std::time::Duration;

use crate::util::meter::{Count, Meter, Stage};

const STAGES: [(Stage, &str); 8] = [
    (Stage::Read, "read"),
    (Stage::Tokenize, "tokenize"),
    (Stage::Preprocess, "preprocess"),
    (Stage::LookUp, "look up"),
    (Stage::Search, "search"),
    (Stage::Format, "format"),
    (Stage::Write, "write"),
    (Stage::Wait, "wait"),
];

/// A line of the report that has a number and no unit.
pub fn count_line(name: &str, count: u64) -> String {
    format!("{name:<10} {count:>12}\n")
}

pub fn report(meter: &Meter, elapsed: Duration) -> String {
    // Never zero, since it divides.
    let all = STAGES.iter().map(|&(stage, _)| meter.seconds(stage)).sum::<f64>().max(f64::MIN_POSITIVE);
    let mut report = String::new();
    for (stage, name) in STAGES {
        let seconds = meter.seconds(stage);
        report += &format!("{name:<10} {seconds:>12.3} s {:>5.1}%\n", 100.0 * seconds / all);
    }
    for (count, name) in [(Count::Documents, "documents"), (Count::Text, "bytes"), (Count::Tokens, "tokens")] {
        report += &count_line(name, meter.total(count));
    }
    let seconds = elapsed.as_secs_f64();
    let speed = meter.total(Count::Text) as f64 / 1e6 / seconds;
    report + &format!("{:<10} {seconds:>12.3} s\n{:<10} {speed:>12.1} MB/s\n", "elapsed", "speed")
}
