"""(opt-in) The same with 8.3 million rules. It takes 0.5 GB of disk."""

from ..data import MB
from ..harness import Bench, Failure
from .rules import SMALL, measure

OPT_IN = True
LARGE = 8_300_000


def run(bench: Bench) -> None:
    small, large = measure(bench, SMALL), measure(bench, LARGE)
    targets = {
        "building takes under 60 s": large.build.seconds < 60,
        "building takes under 2 GB of heap": (large.build.heap or 0) < 2000 * MB,
        "opening the image and parsing a sentence takes under 0.1 s": large.first_sentence < 0.1,
        "a sentence takes under 1 ms": large.each_sentence < 0.001,
        "a sentence takes under 20 ms by transduction": large.each_transduction < 0.02,
        f"a sentence takes at most twice its time with {SMALL:,} rules": large.each_sentence <= 2 * small.each_sentence,
    }
    if missed := [target for target, met in targets.items() if not met]:
        raise Failure(f"missed: {'; '.join(missed)}")
