"""One text in several forms, and many small files, on one thread and on two."""

import gzip
import lzma

from ..data import CORPORA, MB
from ..harness import MERGED, Bench


def run(bench: Bench) -> None:
    data, text = bench.data, bench.data.text(10 * MB)
    command = ["locate", bench.build(CORPORA / "grammars/noun-phrases/noun-phrase.grf"), *MERGED]
    size = text.stat().st_size
    plain = bench.measure("one file", command, text)
    shared = bench.measure("one file, two threads", command, text, threads=2)
    bench.same(plain, shared)
    bench.note(f"two threads are {shared.speed / plain.speed:.2f} times as fast")
    bench.same(plain, bench.measure("standard input", command, text, piped=True))
    for packed in (
        data.kept("text.gz", lambda path: path.write_bytes(gzip.compress(text.read_bytes(), 6))),
        data.kept("text.xz", lambda path: path.write_bytes(lzma.compress(text.read_bytes(), preset=1))),
    ):
        bench.same(plain, bench.measure(packed.suffix, command, packed, size=size))
    line = data.kept("line.txt", lambda path: path.write_bytes(text.read_bytes().replace(b"\n", b" ")))
    bench.measure("no line break", command, line)

    files = data.files(20_000)
    alone = bench.measure("20,000 files", command, files)
    bench.same(alone, bench.measure("20,000 files, two threads", command, files, threads=2))
