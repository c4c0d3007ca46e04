//! Accidents: files that are changed or cut, and writes that do not finish.

use std::fs;
use std::path::Path;
use std::process::Output;
use std::sync::atomic::{AtomicUsize, Ordering};

use grammar_run::{ErrorKind, Grammar};
use grammarc::Builder;
use grammarc_formats::container::{Container, FileKind};

use crate::targets::{TEXT, file, product, searcher};
use crate::{capped, mutate};

/// An endless series of files that differ from `sound`.
fn spoiled(sound: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    let mut rng = fastrand::Rng::with_seed(7);
    let spoil = move || {
        let mut bytes = sound.to_vec();
        match rng.u8(0..4) {
            0 => bytes.truncate(rng.usize(..sound.len())),
            1 => bytes[rng.usize(..sound.len())..].iter_mut().take(512).for_each(|byte| *byte = 0),
            _ => (0..rng.u8(1..5)).for_each(|_| mutate::in_place(&mut rng, &mut bytes)),
        }
        bytes
    };
    std::iter::repeat_with(spoil).filter(move |bytes| bytes != sound)
}

fn run(at: &Path, setup: &str, arguments: &str) -> Output {
    capped::command(setup, env!("CARGO_BIN_EXE_grammar-run"))
        .args(arguments.split(' '))
        .current_dir(at)
        .output()
        .unwrap()
}

fn said(done: &Output) -> String {
    String::from_utf8_lossy(&done.stderr).into()
}

#[test]
fn ten_thousand_spoiled_images_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    for bytes in spoiled(&searcher(folder.path())).take(10_000) {
        assert_eq!(Grammar::from_bytes(&bytes).err().map(|error| error.kind()), Some(ErrorKind::Image));
    }
}

#[test]
fn ten_thousand_spoiled_indexes_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    let (at, mut names) = (folder.path(), Vec::new());
    for (rank, bytes) in spoiled(&product(at, "index")).take(10_000).enumerate() {
        assert!(Container::from_bytes(&bytes, FileKind::Index).is_err());
        // Without its signature a file is a text like any other.
        if bytes.starts_with(&FileKind::Index.magic()) {
            names.push(rank.to_string());
            file(at, &rank.to_string(), bytes);
        }
    }
    let done = run(at, "true", &format!("locate g.gram --threads 2 {}", names.join(" ")));
    assert_eq!((done.status.code(), &*done.stdout), (Some(1), &b""[..]));
    let said = said(&done);
    assert_eq!(
        said.lines().filter_map(|line| line.strip_prefix("error: ")?.split(':').next()).collect::<Vec<_>>(),
        names
    );
}

#[test]
fn an_altered_image_with_valid_checksums_is_called_damaged_without_a_panic_message() {
    let folder = tempfile::tempdir().unwrap();
    let (at, mut rng) = (folder.path(), fastrand::Rng::with_seed(3));
    let sound = searcher(at);
    let panics = |bytes: &Vec<u8>| {
        let found = Grammar::from_bytes(bytes).and_then(|g| g.locate(TEXT, Default::default(), &Default::default()));
        found.is_err_and(|error| error.kind() == ErrorKind::Image && error.to_string().contains("has a fault"))
    };
    let altered = std::iter::repeat_with(|| {
        let mut bytes = sound.clone();
        mutate::container(&mut rng, &mut bytes);
        bytes
    });
    file(at, "bad.gram", altered.take(5000).find(panics).expect("some change fails a bounds check"));
    file(at, "text", TEXT);
    let done = run(at, "true", "locate bad.gram text --format count");
    assert_eq!(done.status.code(), Some(1));
    assert!(said(&done).contains("is damaged") && !said(&done).contains("panicked"), "{}", said(&done));
}

#[test]
fn the_libraries_leave_panics_to_the_hook_of_the_host() {
    static PANICS: AtomicUsize = AtomicUsize::new(0);
    capped::test(|| {
        let folder = tempfile::tempdir().unwrap();
        std::panic::set_hook(Box::new(|_| {
            PANICS.fetch_add(1, Ordering::Relaxed);
        }));
        let (sound, mut rng) = (searcher(folder.path()), fastrand::Rng::with_seed(3));
        let seen = (0..5000).find_map(|_| {
            let mut bytes = sound.clone();
            mutate::container(&mut rng, &mut bytes);
            let found =
                Grammar::from_bytes(&bytes).and_then(|g| g.locate(TEXT, Default::default(), &Default::default()));
            (PANICS.load(Ordering::Relaxed) != 0).then(|| found.err().map(|error| error.kind()))
        });
        drop(std::panic::take_hook());
        assert_eq!(seen, Some(Some(ErrorKind::Image)));
    });
}

/// Past the limit on file size, a process is killed by a signal; if it ignores that, its writes fail as on a full disk.
const CUT_SHORT: [(&str, Option<i32>); 2] = [("ulimit -f 1", None), ("trap '' XFSZ; ulimit -f 1", Some(1))];

#[test]
fn a_kill_or_a_full_disk_leaves_no_partial_index() {
    let folder = tempfile::tempdir().unwrap();
    let at = folder.path();
    searcher(at);
    file(at, "text", TEXT.repeat(50));
    file(at, "old.gtx", "old");
    for (setup, status) in CUT_SHORT {
        for name in ["old.gtx", "new.gtx"] {
            let done = run(at, setup, &format!("index g.gram text -o {name}"));
            assert_eq!(done.status.code(), status);
            assert!(status.is_none() || said(&done).starts_with(&format!("error: {name}: File too large")));
        }
        assert_eq!((&*fs::read(at.join("old.gtx")).unwrap(), at.join("new.gtx").exists()), (&b"old"[..], false));
    }
}

#[test]
fn a_kill_or_a_full_disk_leaves_no_partial_image() {
    if capped::is_inside() {
        let built = Builder::new().pattern((0..200).map(|n| format!("w{n}")).collect::<Vec<_>>().join("+")).build();
        std::process::exit(built.unwrap().write(std::env::var_os("IMAGE").unwrap()).is_err().into());
    }
    let folder = tempfile::tempdir().unwrap();
    let (old, new) = (file(folder.path(), "old.gram", "old"), folder.path().join("new.gram"));
    for (setup, status) in CUT_SHORT {
        for image in [&old, &new] {
            assert_eq!(capped::this_test(setup).env("IMAGE", image).output().unwrap().status.code(), status);
        }
        assert_eq!((&*fs::read(&old).unwrap(), new.exists()), (&b"old"[..], false));
    }
}

#[test]
fn unreadable_files_are_reported_and_the_rest_is_processed() {
    let folder = tempfile::tempdir().unwrap();
    let at = folder.path();
    file(at, "g.gram", Builder::new().pattern("cat").build().unwrap().bytes());
    fs::create_dir(at.join("texts")).unwrap();
    file(at, "texts/a.txt", "cat");
    file(at, "texts/b.gz", b"\x1f\x8b\x08\0 cut short");
    std::os::unix::fs::symlink("nowhere", at.join("texts/c.txt")).unwrap();
    file(at, "texts/d.txt", "cat cat");
    let done = run(at, "true", "locate g.gram texts --format count");
    assert_eq!((done.status.code(), &*done.stdout), (Some(1), &b"3\n"[..]));
    assert!(["error: texts/b.gz: ", "error: texts/c.txt: "].iter().all(|line| said(&done).contains(line)), "{done:?}");
}
