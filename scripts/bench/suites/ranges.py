"""Range concatenation grammars: a^(2^n) by each of the five algorithms."""

from pathlib import Path

from ..harness import Bench, Failure

POWERS = Path(__file__).resolve().parents[3] / "corpora/rcg/powers.rcg"
SHORT = (32, 64)
LONG = (1_024, 16_384)


def run(bench: Bench) -> None:
    image = bench.build(POWERS)
    for algorithm in ("top-down", "directional-top-down", "cyk", "directional-cyk", "earley"):
        for n in SHORT + LONG if algorithm == "earley" else SHORT:
            command = ["parse", image, "--lines", "--format", "count", "--algorithm", algorithm]
            bench.measure(f"{algorithm}, n = {n}", command, bench.file("powers.txt", "a " * n))
            if bench.output.read_text(encoding="utf-8") != "1\n":
                raise Failure(f"{algorithm} does not find one analysis of a^{n}")
