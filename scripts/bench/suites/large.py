"""(opt-in) 1 GB whose vocabulary keeps growing, and 100,000 files. It takes 1.5 GB of disk."""

from ..data import CORPORA, MB
from ..harness import Bench, Failure

OPT_IN = True
MAX_HEAP = 300 * MB
MIN_SPEED_KEPT = 0.8


def run(bench: Bench) -> None:
    command = ["locate", bench.build(CORPORA / "grammars/noun-phrases/noun-phrase.grf"), "--format", "count"]
    files = bench.data.files(100_000)
    alone = bench.measure("100,000 files", command, files)
    bench.same(alone, bench.measure("100,000 files, two threads", command, files, threads=2))

    alone = bench.measure("100 MB", command, bench.data.growing(100 * MB))
    small = bench.measure("100 MB, two threads", command, bench.data.growing(100 * MB), threads=2)
    bench.same(alone, small)
    bench.note(f"two threads are {small.speed / alone.speed:.2f} times as fast")
    large = bench.measure("1 GB, two threads", command, bench.data.growing(1000 * MB), threads=2, repeat=1)
    bench.note(f"1 GB runs at {large.speed / small.speed:.0%} of the speed of 100 MB")
    if (large.usage.heap or 0) > MAX_HEAP:
        raise Failure(f"1 GB takes more than {MAX_HEAP // MB} MB of heap")
    if large.speed < MIN_SPEED_KEPT * small.speed:
        raise Failure(f"1 GB runs at less than {MIN_SPEED_KEPT:.0%} of the speed of 100 MB")
