"""A parameterized graph over small and large tables."""

from ..data import MB, grf
from ..harness import MERGED, Bench

TEMPLATE = grf(
    [2],
    [("<@A.V>/[", [3]), ("@B", [4, 7]), ("<DET>", [5, 6]), ("<A>", [6]), ("<@C.N>", [8]), ("@D", [8]), ("<E>/]", [1])],
)


def run(bench: Bench) -> None:
    template, text = bench.file("idioms.grf", TEMPLATE), bench.data.text(10 * MB)
    large, small, sample = bench.data.table(30_000), bench.data.table(1000), bench.data.text(MB // 5)
    bench.measure("30,000 rows", ["locate", bench.build(template, "--table", large), *MERGED], text)
    command = ["locate", bench.build(template, "--table", small), *MERGED]
    bench.measure("1,000 rows", command, text)
    bench.compare(command, sample, lambda unitex: unitex.locate(unitex.expand(template, small), sample))
