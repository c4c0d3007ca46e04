"""What a suite works with: data, images, measurements, and Unitex if it is there."""

import hashlib
import shutil
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from .data import MB, Data
from .process import Failure, Usage, execute
from .unitex import Unitex

__all__ = ["HEADER", "MERGED", "Bench", "Failure", "Result"]

HEADER = f"{'MB':>8}{'seconds':>9}{'CPU s':>8}{'MB/s':>8}{'heap MB':>9}"
MERGED = ["--outputs", "merge", "--format", "ind"]


@dataclass(frozen=True)
class Result:
    name: str
    usage: Usage
    size: int
    digest: bytes

    @property
    def speed(self) -> float:
        return self.size / MB / self.usage.seconds


def size_of(path: Path) -> int:
    return sum(file.stat().st_size for file in path.rglob("*.txt")) if path.is_dir() else path.stat().st_size


def lines_of(path: Path) -> list[bytes]:
    return path.read_bytes().splitlines()


class Bench:
    def __init__(self, programs: Path, work: Path, repeat: int, unitex: str | None) -> None:
        self.programs, self.repeat, self.unitex_program = programs, repeat, unitex
        self.data = Data(work)
        self.scratch = work / "scratch"
        self.output = self.scratch / "output"
        shutil.rmtree(self.scratch, ignore_errors=True)
        self.scratch.mkdir()

    @cached_property
    def language(self) -> Path:
        """The image of the generated language."""
        image = self.scratch / "language.gram"
        execute([self.programs / "grammarc", "build", "--lang", self.data.language(), "-o", image])
        return image

    @cached_property
    def unitex(self) -> Unitex | None:
        program = self.unitex_program
        return Unitex(program, self.data.language(), self.scratch / "unitex") if program else None

    def file(self, name: str, content: str) -> Path:
        path = self.scratch / name
        path.write_text(content, encoding="utf-8")
        return path

    def build(self, source: Path, *flags: object) -> Path:
        """The image of a grammar on the generated language."""
        image = self.scratch / f"{source.stem}.gram"
        execute([self.programs / "grammarc", "build", source, "--lang", self.language, *flags, "-o", image])
        return image

    def measure(
        self,
        name: str,
        command: Sequence[object],
        text: Path,
        *,
        threads: int = 1,
        size: int | None = None,
        piped: bool = False,
        repeat: int | None = None,
    ) -> Result:
        """Times `grammar-run COMMAND TEXT`, whose results stay in `self.output`. `size` is that of the plain text."""
        program = self.programs / "grammar-run"
        full = [program, *command, "-" if piped else text, "--threads", threads, "-o", self.output]
        runs = [execute(full, text if piped else None) for _ in range(repeat or self.repeat)]
        with open(self.output, "rb") as output:
            digest = hashlib.file_digest(output, "sha256").digest()
        return self.report(Result(name, min(runs, key=lambda run: run.seconds), size or size_of(text), digest))

    def report(self, result: Result) -> Result:
        usage = result.usage
        heap = "-" if usage.heap is None else f"{usage.heap / MB:.0f}"
        figures = f"{result.size / MB:8.1f}{usage.seconds:9.3f}{usage.cpu_seconds:8.2f}{result.speed:8.1f}{heap:>9}"
        print(f"  {result.name:<32}{figures}", flush=True)
        return result

    def note(self, text: str) -> None:
        print(f"    {text}", flush=True)

    def same(self, first: Result, second: Result) -> None:
        if first.digest != second.digest:
            raise Failure(f"'{first.name}' and '{second.name}' give different results")

    def compare(self, command: Sequence[object], text: Path, job: Callable[[Unitex], tuple[Path, float]]) -> None:
        """If Unitex is there, checks that `job` gives the lines that `command` does, and compares their times."""
        if self.unitex is None:
            return
        expected, seconds = job(self.unitex)
        ours = self.measure("  the same, on Unitex's sample", command, text)
        if lines_of(expected) != lines_of(self.output):
            raise Failure(f"{self.output} differs from Unitex's {expected}")
        self.note(f"Unitex: {seconds:.2f} s, {seconds / ours.usage.seconds:.0f} times as long; same results")
