//! Runs each target in a capped process of its own, so that a hang, a stack overflow or a huge allocation is seen too.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::sync::{Mutex, mpsc};
use std::time::{Duration, Instant};

use crate::targets::{self, Input, Target};
use crate::{capped, mutate};

const QUICK_EXECUTIONS: u64 = 60;
/// An execution takes milliseconds; this leaves room for a machine that is very busy.
const PATIENCE: Duration = Duration::from_secs(90);
/// Starts the lines of a child that its parent shows.
const REPORT: &str = "fuzz: ";

/// The place and message of each panic of the current execution, even of those that became errors.
static PANICS: Mutex<Vec<(String, String)>> = Mutex::new(Vec::new());

fn setting<T: std::str::FromStr>(name: &str) -> Option<T> {
    std::env::var(name).ok().map(|value| value.parse().unwrap_or_else(|_| panic!("{name} cannot be read")))
}

fn findings() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("fuzz")
}

#[test]
fn every_target() {
    let only = setting::<String>("FUZZ_TARGET");
    let chosen = targets::ALL.iter().filter(|target| only.as_ref().is_none_or(|only| only == target.name));
    let seed = setting("FUZZ_SEED").or(setting::<u64>("FUZZ_SECONDS").map(|_| fastrand::u64(..))).unwrap_or(1);
    if capped::is_inside() {
        return chosen.for_each(|target| fuzz(target, seed));
    }
    fs::create_dir_all(findings()).unwrap();
    let start = |target: &'static Target| {
        let log = findings().join(format!("{}-{seed}.log", target.name));
        let mut child = capped::this_test("true");
        child.env("FUZZ_TARGET", target.name).env("FUZZ_SEED", seed.to_string());
        (target.name, child.stdout(Stdio::null()).stderr(File::create(&log).unwrap()).spawn().unwrap(), log)
    };
    let chosen: Vec<_> = chosen.collect();
    assert!(!chosen.is_empty(), "there is no such target");
    let mut failed = Vec::new();
    // A timed target has a processor to itself.
    let processors = std::thread::available_parallelism().map_or(1, usize::from);
    let groups = chosen.chunks(setting::<u64>("FUZZ_SECONDS").map_or(chosen.len(), |_| processors));
    for (name, mut child, log) in groups.flat_map(|group| group.iter().copied().map(start).collect::<Vec<_>>()) {
        let status = child.wait().unwrap();
        let said = String::from_utf8_lossy(&fs::read(&log).unwrap()).into_owned();
        said.lines().filter_map(|line| line.strip_prefix(REPORT)).for_each(|line| println!("{name:<10} {line}"));
        if status.success() {
            fs::remove_file(log).unwrap();
        } else {
            failed.push(format!("{name} ({status})"));
        }
    }
    assert!(failed.is_empty(), "{failed:?} with seed {seed}; inputs and logs are in {}", findings().display());
}

/// Ends the process when the sender stays silent for too long.
fn watchdog() -> mpsc::Sender<()> {
    let (alive, signs) = mpsc::channel();
    std::thread::spawn(move || {
        if std::iter::repeat_with(|| signs.recv_timeout(PATIENCE)).find_map(Result::err)
            == Some(mpsc::RecvTimeoutError::Timeout)
        {
            eprintln!("{REPORT}hang");
            std::process::abort();
        }
    });
    alive
}

fn fuzz(target: &Target, seed: u64) {
    let folder = tempfile::tempdir().unwrap();
    let seeds = (target.seeds)(folder.path());
    if let Some(input) = setting::<PathBuf>("FUZZ_INPUT") {
        return eprintln!("{REPORT}accepted: {}", (target.run)(folder.path(), &fs::read(input).unwrap()));
    }
    for (rank, sound) in seeds.iter().enumerate() {
        assert!((target.run)(folder.path(), sound), "seed input {rank} is refused");
    }
    panic::set_hook(Box::new(|info| {
        let place = info.location().map(ToString::to_string).unwrap_or_default();
        PANICS.lock().unwrap().push((place, info.payload_as_str().unwrap_or_default().into()));
    }));
    let end = setting("FUZZ_SECONDS").map(|seconds| Instant::now() + Duration::from_secs(seconds));
    let (mut rng, alive) = (fastrand::Rng::with_seed(seed), watchdog());
    let (mut executions, mut accepted, mut seen) = (0, 0, BTreeMap::new());
    // The input is saved before it runs, as an abort leaves no time to do so.
    let current = format!("{}-{seed}.last", target.name);
    while end.map_or(executions < QUICK_EXECUTIONS, |end| Instant::now() < end) {
        let mut input = seeds[rng.usize(..seeds.len())].clone();
        match target.input {
            Input::Source => mutate::source(&mut rng, &mut input),
            Input::Section => (0..1 << rng.u8(0..4)).for_each(|_| mutate::in_place(&mut rng, &mut input)),
            Input::Container => mutate::container(&mut rng, &mut input),
        }
        targets::file(&findings(), &current, &input);
        alive.send(()).unwrap();
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| (target.run)(folder.path(), &input)));
        for (place, message) in std::mem::take(&mut *PANICS.lock().unwrap()) {
            // A bounds check may fail only on an altered image or index, or in the crate that reads workbooks; and only
            // if that comes out as an error.
            let is_finding = !((target.input == Input::Container || place.contains("calamine")) && outcome.is_ok());
            seen.entry((is_finding, place.clone())).or_insert_with(|| {
                let saved = findings().join(format!("{}-{seed}-{executions}", target.name));
                let kind = if is_finding { "FINDING" } else { "returned as an error" };
                eprintln!("{REPORT}{kind}: {place}: {message} ({})", saved.display());
                fs::write(saved, &input).unwrap();
            });
        }
        executions += 1;
        accepted += u64::from(outcome.unwrap_or(false));
    }
    drop(panic::take_hook());
    fs::remove_file(findings().join(current)).unwrap();
    eprintln!("{REPORT}{executions} executions, {accepted} accepted");
    assert!(seen.keys().all(|(is_finding, _)| !is_finding));
}
