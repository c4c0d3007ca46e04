//! Child processes under caps on memory and processor time, so that a runaway fails one test and spares the machine.

use std::ffi::OsStr;
use std::process::Command;

/// Two gigabytes of address space.
const MEMORY_KB: u32 = 2 << 20;
const INSIDE: &str = "CAPPED_TEST";

/// `program`, under the cap on memory and whatever the shell commands of `setup` add.
pub fn command(setup: &str, program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new("sh");
    command.arg("-c").arg(format!("ulimit -c 0; ulimit -v {MEMORY_KB}; {setup}; exec \"$0\" \"$@\"")).arg(program);
    // Each arena of glibc reserves address space that it may never use.
    command.env("MALLOC_ARENA_MAX", "2").env_remove("GRAMMARC_DEBUG");
    command
}

/// A command that runs the current test again, in a process where [`is_inside`] holds.
pub fn this_test(setup: &str) -> Command {
    let mut command = command(setup, std::env::current_exe().unwrap());
    command.args(["--exact", std::thread::current().name().unwrap(), "--nocapture"]).env(INSIDE, "1");
    command
}

pub fn is_inside() -> bool {
    std::env::var_os(INSIDE).is_some()
}

/// Runs the body of the current test in a child process, which has a minute of processor time.
pub fn test(body: impl FnOnce()) {
    if is_inside() {
        return body();
    }
    let done = this_test("ulimit -t 60").output().unwrap();
    assert!(done.status.success(), "{}\n{}", done.status, String::from_utf8_lossy(&done.stderr));
    assert!(String::from_utf8_lossy(&done.stdout).contains("1 passed"));
}
