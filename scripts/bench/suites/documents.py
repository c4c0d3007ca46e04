"""What takes several passes over a document: a cascade, a dictionary graph, and the text dictionary."""

from ..data import CORPORA, MB, grf
from ..harness import MERGED, Bench

ADVERBS = grf([2], [("<WORD><<x$>>", [3]), ("<E>/,.ADV", [1])])


def run(bench: Bench) -> None:
    text, sample = bench.data.text(10 * MB), bench.data.text(MB // 5)
    steps = CORPORA / "cascades/places.csc"
    command = ["rewrite", bench.build(steps)]
    bench.same(bench.measure("cascade", command, text), bench.measure("  two threads", command, text, threads=2))
    bench.compare(command, sample, lambda unitex: unitex.cascade(steps, sample))

    graph = bench.file("adverb.grf", grf([2], [("<DET> <ADV>", [1])]))
    bench.measure("no dictionary graph", ["locate", bench.build(graph), *MERGED], text)
    image = bench.build(graph, "--dict", bench.file("adverbs.grf", ADVERBS))
    alone = bench.measure("dictionary graph", ["locate", image, *MERGED], text)
    bench.same(alone, bench.measure("  two threads", ["locate", image, *MERGED], text, threads=2))

    command = ["locate", bench.build(bench.file("unknown.grf", grf([2], [("<DET> <!DIC>", [1])]))), *MERGED]
    from_file = bench.measure("text dictionary", command, text)
    bench.same(from_file, bench.measure("  standard input", command, text, piped=True))
