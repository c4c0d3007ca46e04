"""Sastre and Forcada's figure 2: a^n b^n on their network with 2^n outputs, listed and counted."""

import sys

from ..data import grf
from ..harness import Bench, Failure

NETWORK = [("a/{", [3]), (":brackets", [4]), ("b/}", [1]), ("a/[", [6]), (":brackets", [7]), ("b/]", [1]), ("<E>", [1])]
SHORT = (8, 10, 12, 14, 16)
LONG = (1_000, 10_000, 100_000)


def run(bench: Bench) -> None:
    sys.set_int_max_str_digits(0)
    image = bench.build(bench.file("brackets.grf", grf([2, 5, 8], NETWORK)))
    curves = {
        "breadth-first": (SHORT, ["--algorithm", "breadth-first", "--format", "count"]),
        # The paper's Earley parser spells every output, which is all that makes it exponential.
        "Earley, listed": (SHORT, ["--limit", str(2 ** max(SHORT))]),
        "Earley, forest": (SHORT + LONG, ["--format", "count"]),
    }
    for name, (sizes, flags) in curves.items():
        for n in sizes:
            text = bench.file("brackets.txt", "a " * n + "b " * n)
            bench.measure(f"{name}, n = {n}", ["parse", image, "--lines", *flags], text)
            lines = bench.output.read_text(encoding="utf-8").splitlines()
            found = int(lines[0]) if "count" in flags else len({line for line in lines if line.startswith("(")})
            if found != 2**n:
                raise Failure(f"{name} does not find 2^{n} outputs")
