"""One call for each sentence, from Rust and from Python, beside one batch of them all."""

import re
import subprocess
import time
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

from ..data import CORPORA, MB
from ..harness import Bench, Failure

SENTENCES = 20_000
MAX_RATIO = 2.0
MICROSECONDS = 1e6


def sentences(bench: Bench) -> list[str]:
    text = " ".join(bench.data.text(10 * MB).read_text(encoding="utf-8").split())
    return [sentence for sentence in re.split(r"(?<=[.!?]) ", text) if 50 < len(sentence) < 200][:SENTENCES]


def from_rust(bench: Bench, image: Path, lines: list[str]) -> tuple[float, float]:
    command = [bench.programs / "examples/calls", image, bench.file("sentences.txt", "\n".join(lines))]
    in_calls, in_batch = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    return float(in_calls), float(in_batch)


def from_python(bench: Bench, image: Path, lines: list[str], verb: str) -> tuple[float, float]:
    from grammar_run import Grammar

    def timed(work: Callable[[Grammar], object]) -> tuple[float, object]:
        # Each way starts with empty caches.
        grammar, start = Grammar(image), time.perf_counter()
        results = work(grammar)
        return (time.perf_counter() - start) * MICROSECONDS / len(lines), results

    in_calls, in_batch = [], []
    for _ in range(bench.repeat):
        calls, by_calls = timed(lambda grammar: list(map(getattr(grammar, verb), lines)))
        batch, by_batch = timed(lambda grammar: getattr(grammar, f"{verb}_batch")(lines, threads=1))
        if by_calls != by_batch:
            raise Failure("the calls and the batch give different results")
        in_calls.append(calls)
        in_batch.append(batch)
    return min(in_calls), min(in_batch)


def report(bench: Bench, name: str, in_calls: float, in_batch: float) -> None:
    ratio = in_calls / in_batch
    bench.note(f"{name}: {in_calls:.1f} µs a call, {in_batch:.1f} µs in a batch; {ratio:.2f} times")
    if ratio > MAX_RATIO:
        raise Failure(f"a call costs more than {MAX_RATIO:.0f} times what its sentence does in a batch")


def run(bench: Bench) -> None:
    lines = sentences(bench)
    for source, verb in [("grammars/noun-phrases/noun-phrase.grf", "locate"), ("cascades/places.csc", "rewrite")]:
        image = bench.build(CORPORA / source)
        report(bench, f"{image.stem}, Rust", *from_rust(bench, image, lines))
        if find_spec("grammar_run"):
            report(bench, f"{image.stem}, Python", *from_python(bench, image, lines, verb))
        else:
            bench.note("Python is skipped: needs `pip install ./runtime/python`")
