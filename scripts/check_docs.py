"""Runs the commands of the manual: python3 -m scripts.check_docs FOLDER_OF_THE_PROGRAMS

The `sh` blocks of a page run in order, each from the root of one scratch folder that holds copies of corpora/ and
scripts/. A command that fails, even inside a pipe, fails its page. Lines that run make, cargo, pip or git clone are
skipped: they build or fetch the project. A summary of syntax belongs in a `text` block.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BLOCK = re.compile(r"^```sh\n(.*?)^```", re.MULTILINE | re.DOTALL)
SKIPPED = re.compile(r"^(\w+=\S* +)*(make|cargo|pip|git clone)\b(.*\\\n)*.*\n", re.MULTILINE)


def failure(page: Path, programs: Path) -> str | None:
    """The trace of the first block of `page` that fails."""
    environment = {**os.environ, "PATH": f"{programs}{os.pathsep}{os.environ['PATH']}"}
    with tempfile.TemporaryDirectory() as scratch:
        for folder in ("corpora", "scripts"):
            shutil.copytree(ROOT / folder, Path(scratch, folder))
        for block in BLOCK.findall(page.read_text(encoding="utf-8")):
            done = subprocess.run(
                ["bash", "-euxo", "pipefail", "-c", SKIPPED.sub("", block)],
                cwd=scratch,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.PIPE,
                check=False,
            )
            if done.returncode != 0:
                return done.stderr.decode(errors="replace")
    return None


def main() -> int:
    parser = argparse.ArgumentParser(description="Runs the commands of the manual.")
    parser.add_argument("programs", type=Path, help="the folder that holds grammarc and grammar-run")
    programs = parser.parse_args().programs.resolve()
    pages = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), ROOT / "corpora/README.md"]
    failures = {page: trace for page in pages if (trace := failure(page, programs)) is not None}
    for page, trace in failures.items():
        print(f"{page.relative_to(ROOT)}: a command failed\n{trace}", file=sys.stderr)
    print(f"the commands of {len(pages) - len(failures)} of {len(pages)} pages ran")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
