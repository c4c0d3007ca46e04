"""Parsing by transduction with and without `--accelerate`: rounds, time and the size of the image."""

import random
import re
import subprocess
from pathlib import Path

from ... import lexicalized
from ..data import word
from ..harness import Bench, Failure
from ..process import execute

SENTENCES = 300
VERBS = 1000
MODALS = ["can", "may", "must", "should"]


def compare(bench: Bench, name: str, source: Path, text: Path, budget: int) -> None:
    digests = set()
    for title, flags in [(name, []), (f"{name}, accelerated", ["--accelerate", budget])]:
        image = bench.scratch / "acceleration.gram"
        execute([bench.programs / "grammarc", "build", source, "-o", image, *flags])
        command = ["parse", image, "--lines", "--format", "count", "--algorithm", "transducer"]
        result = bench.measure(title, command, text)
        digests.add(bench.output.read_bytes())
        words = [str(part) for part in [bench.programs / "grammar-run", *command, text, "--stats"]]
        stats = subprocess.run(words, capture_output=True, text=True, check=True).stderr
        rounds = sum(map(int, re.findall(r"rounds\W+(\d+)", stats)))
        each = result.usage.cpu_seconds / SENTENCES * 1000
        size = image.stat().st_size
        bench.note(f"{rounds / SENTENCES:.1f} rounds and {each:.2f} ms a sentence; the image has {size:,} bytes")
    if len(digests) > 1:
        raise Failure(f"acceleration changes the analyses of {text}")


def modals(bench: Bench) -> tuple[Path, Path]:
    """Verbs with an object or a clause, and sentences of four clauses that each have a modal. `vb` tags a verb."""
    verbs, generator = [f"{word(number)}s" for number in range(VERBS)], random.Random(0)
    rules = [f"N <V vb {verb} V> {rest},S" for verb in verbs for rest in ["N", "that S"]]
    rules += [f"[S a {modal} vb b S] -> [S [N a N] <OP {modal} OP> vb b S]" for modal in MODALS]
    rules += ["Ann,N", "the keeper,N"]

    def sentence() -> str:
        clauses = [f"the keeper {generator.choice(MODALS)} vb {generator.choice(verbs)}" for _ in range(4)]
        return " that ".join(clauses) + " Ann\n"

    text = "".join(sentence() for _ in range(SENTENCES))
    return bench.file("modals.sdic", "\n".join(rules)), bench.file("modals.txt", text)


def run(bench: Bench) -> None:
    compare(bench, "modals", *modals(bench), 1_000_000)

    grammar, source = lexicalized.Grammar(12_000), bench.scratch / "lexicalized.sdic"
    with open(source, "w", encoding="utf-8") as out:
        grammar.write(out)
    text = bench.file("lexicalized.txt", "".join(f"{line}\n" for line in grammar.sentences(SENTENCES, 30)))
    compare(bench, "12,000 rules", source, text, 5_000_000)
