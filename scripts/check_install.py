"""Installs the committed project in each way that the README gives, and runs the main job outside the checkout.

`make check-install` first builds the archive and the wheel that this needs.
"""

import argparse
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
OWN_CRATES = [f"--manifest-path={ROOT}/Cargo.toml", "-p", "grammarc-formats", "-p", "grammarc", "-p", "grammar-run"]
TEXT = "It opened on 4 May 1821."
MATCH = "4 May 1821"
PYTHON_JOB = """
import sys
import grammar_run

for match in grammar_run.Grammar("dates.gram").locate(sys.argv[1]):
    print(sys.argv[1][match.start : match.end])
"""


class CheckError(Exception):
    """An installation that does not work."""


@dataclass(frozen=True)
class Check:
    """One way to install, tried in an empty folder."""

    folder: Path
    profile: str
    target: Path

    def run(self, *command: str | Path) -> str:
        environment = os.environ | {
            "CARGO_TARGET_DIR": str(self.target),
            "MATURIN_PEP517_ARGS": f"--profile {self.profile}",
        }
        done = subprocess.run(command, cwd=self.folder, env=environment, capture_output=True, text=True, check=False)
        if done.returncode != 0:
            raise CheckError(f"{shlex.join(map(str, command))}\n{done.stderr}")
        return done.stdout

    def distributed(self, pattern: str) -> Path:
        found = list((self.target / "dist").glob(pattern))
        if len(found) != 1:
            raise CheckError(f"expected one {pattern} in {self.target / 'dist'}; run `make dist`")
        return found[0]

    def unpack(self) -> Path:
        self.run("tar", "-xzf", self.distributed("*.tar.gz"))
        return next(self.folder.glob("grammarc-*"))

    def build_image(self, programs: Path) -> None:
        sources = shutil.copytree(ROOT / "corpora", self.folder / "sources")
        graph, language = sources / "grammars/dates/date.grf", sources / "English"
        self.run(programs / "grammarc", "build", graph, "--lang", language, "-o", "dates.gram")
        shutil.rmtree(sources)

    def use_programs(self, programs: Path) -> None:
        self.build_image(programs)
        (self.folder / "text.txt").write_text(TEXT, encoding="utf-8")
        lines = self.run(programs / "grammar-run", "locate", "dates.gram", "text.txt").splitlines()
        expect([line.split("\t")[4] for line in lines])

    def use_module(self, requirement: str | Path) -> None:
        self.build_image(self.unpack() / "bin")
        self.run(sys.executable, "-m", "venv", "venv")
        python = self.folder / "venv/bin/python"
        self.run(python, "-m", "pip", "install", requirement)
        expect(self.run(python, "-I", "-c", PYTHON_JOB, TEXT).splitlines())

    def archive(self) -> None:
        prefix = self.unpack()
        for name in [
            "share/man/man1/grammarc-build.1",
            "share/man/man1/grammar-run-locate.1",
            "share/bash-completion/completions/grammar-run",
            "share/zsh/site-functions/_grammarc",
            "share/fish/vendor_completions.d/grammarc.fish",
            "share/doc/grammarc/LICENSE-MIT",
            "share/doc/grammarc/LICENSE-APACHE",
        ]:
            if not (prefix / name).is_file() or (prefix / name).stat().st_size == 0:
                raise CheckError(f"the archive lacks {name}")
        self.use_programs(prefix / "bin")

    def cargo_git(self) -> None:
        # In a shared target folder, cargo may take what it built from another commit for fresh.
        self.run("cargo", "clean", "--profile", self.profile, *OWN_CRATES)
        options = ["--locked", "--profile", self.profile, "--root", str(self.folder)]
        self.run("cargo", "install", *options, "--git", ROOT.as_uri(), "grammarc", "grammar-run")
        self.use_programs(self.folder / "bin")

    def wheel(self) -> None:
        self.use_module(self.distributed("*.whl"))

    def pip_git(self) -> None:
        self.use_module(f"git+{ROOT.as_uri()}#subdirectory=runtime/python")

    def package(self) -> None:
        self.run("cargo", "package", "--locked", *OWN_CRATES)


CHECKS: dict[str, Callable[[Check], None]] = {
    "archive": Check.archive,
    "wheel": Check.wheel,
    "cargo-git": Check.cargo_git,
    "pip-git": Check.pip_git,
    "package": Check.package,
}


def expect(matches: list[str]) -> None:
    if matches != [MATCH]:
        raise CheckError(f"expected {[MATCH]}, found {matches}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checks", nargs="*", metavar="CHECK", help=f"some of {', '.join(CHECKS)}; all by default")
    parser.add_argument("--profile", default="release", help="the cargo profile to build with")
    parser.add_argument("--target", type=Path, default=ROOT / "target", help="cargo's target folder")
    arguments = parser.parse_args()
    if unknown := set(arguments.checks) - set(CHECKS):
        parser.error(f"no such check: {', '.join(sorted(unknown))}")
    failed = False
    for name in arguments.checks or CHECKS:
        with tempfile.TemporaryDirectory() as folder:
            try:
                CHECKS[name](Check(Path(folder), arguments.profile, arguments.target.resolve()))
                print(f"{name}: ok", flush=True)
            except (CheckError, OSError) as error:
                print(f"{name}: failed: {error}", flush=True)
                failed = True
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
