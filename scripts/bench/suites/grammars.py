"""The example grammars, from raw text to matches."""

from functools import partial

from ..data import CORPORA, MB
from ..harness import MERGED, Bench
from ..unitex import Unitex

GRAPHS = ["dates/date", "measures/measure", "names/name", "noun-phrases/noun-phrase"]


def run(bench: Bench) -> None:
    text, sample = bench.data.text(10 * MB), bench.data.text(2 * MB)
    for name in GRAPHS:
        graph = CORPORA / f"grammars/{name}.grf"
        command = ["locate", bench.build(graph), *MERGED]
        bench.measure(graph.stem, command, text)
        bench.compare(command, sample, partial(Unitex.locate, graph=graph, text=sample))
