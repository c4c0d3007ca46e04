"""Indexing a corpus, and searching the index."""

from ..data import CORPORA, MB
from ..harness import MERGED, Bench


def run(bench: Bench) -> None:
    text = bench.data.text(10 * MB)
    size = bench.measure("indexing", ["index", bench.language], text).size
    index = bench.output.rename(bench.scratch / "text.gtx")
    bench.note(f"the index is {index.stat().st_size / size:.2f} times the text")
    for name in ("dates/date", "noun-phrases/noun-phrase"):
        graph = CORPORA / f"grammars/{name}.grf"
        command = ["locate", bench.build(graph), *MERGED]
        raw = bench.measure(f"{graph.stem}, raw text", command, text)
        bench.same(raw, bench.measure(f"{graph.stem}, index", command, index, size=size))
