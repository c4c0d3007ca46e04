"""A lexicalized grammar of 83,000 rules: building, opening, and parsing sentences of 30 words."""

import hashlib
import subprocess
from dataclasses import dataclass
from pathlib import Path

from ... import lexicalized
from ..data import MB
from ..harness import Bench, Failure, Result, lines_of
from ..process import Usage, execute

SMALL = 83_000
SENTENCES = 2000
WORDS = 30


@dataclass(frozen=True)
class Figures:
    build: Usage
    first_sentence: float
    """Seconds for the whole program, on one sentence."""
    each_sentence: float
    """The mean of the CPU seconds that one more sentence adds."""
    each_transduction: float
    """The same by transduction."""


def transduce(bench: Bench, name: str, image: Path, text: Path, counts: list[bytes]) -> float:
    """The mean CPU seconds of a sentence. `counts` are the numbers of analyses that Earley's algorithm gives."""
    command: list[object] = ["parse", image, "--lines", "--format", "count", "--algorithm", "transducer"]
    one = bench.measure(f"{name}, one sentence", command, bench.file("one.txt", lines_of(text)[0].decode()))
    many = bench.measure(f"{name}, {SENTENCES:,} sentences", command, text)
    if lines_of(bench.output) != counts:
        raise Failure(f"transduction and Earley's algorithm disagree on {text}")
    words = [str(word) for word in (bench.programs / "grammar-run", *command, text, "--stats")]
    statistics = subprocess.run(words, capture_output=True, text=True, check=True).stderr.splitlines()
    rounds = next(int(line.split()[1]) for line in statistics if line.startswith("rounds"))
    each = (many.usage.cpu_seconds - one.usage.cpu_seconds) / (SENTENCES - 1)
    size = image.stat().st_size / MB
    bench.note(f"{each * 1000:.3f} ms and {rounds / SENTENCES:.1f} rounds a sentence, on an image of {size:.1f} MB")
    return each


def measure(bench: Bench, size: int) -> Figures:
    grammar = lexicalized.Grammar(size)
    stem = f"rules-{size}-{hashlib.sha256(Path(lexicalized.__file__).read_bytes()).hexdigest()[:8]}"

    def write_rules(path: Path) -> None:
        with open(path, "w", encoding="utf-8") as out:
            grammar.write(out)

    def write_sentences(path: Path) -> None:
        path.write_text("".join(f"{line}\n" for line in grammar.sentences(SENTENCES, WORDS)), encoding="utf-8")

    source, text = bench.data.kept(f"{stem}.sdic", write_rules), bench.data.kept(f"{stem}.txt", write_sentences)
    image = bench.scratch / f"{stem}.gram"
    build = execute([bench.programs / "grammarc", "build", source, "-o", image])
    bench.report(Result(f"build {size:,} rules", build, source.stat().st_size, b""))
    bench.note(f"the image takes {image.stat().st_size / MB:.1f} MB")

    command = ["parse", image, "--lines", "--format", "count"]
    one = bench.measure("open, parse one sentence", command, bench.file("one.txt", lines_of(text)[0].decode()))
    many = bench.measure(f"parse {SENTENCES:,} sentences", command, text)
    counts = lines_of(bench.output)
    if len(counts) != SENTENCES or b"0" in counts:
        raise Failure(f"a sentence of {text} has no analysis")
    each = (many.usage.cpu_seconds - one.usage.cpu_seconds) / (SENTENCES - 1)
    bench.note(f"{each * 1000:.3f} ms a sentence, with the image open")
    return Figures(build, one.usage.seconds, each, transduce(bench, "transduction", image, text, counts))


def run(bench: Bench) -> None:
    measure(bench, SMALL)
