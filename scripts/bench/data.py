"""Seeded data: the example language, grown to the size of a real one, and texts and tables over it."""

import hashlib
import itertools
import random
import shutil
from collections.abc import Callable, Iterator
from functools import cached_property
from pathlib import Path

from .process import ROOT

CORPORA = ROOT / "corpora"
MB = 1_000_000
LEMMAS = 60_000
COMPOUNDS = 20_000
SYLLABLES = [onset + vowel for onset in "bdfgklmnprtvz" for vowel in "aeiou"]
ENDINGS = {
    "N": [("", "+Conc:s"), ("s", "+Conc:p")],
    "V": [("", ":W:P"), ("s", ":Z"), ("d", ":I:K"), ("ng", ":G")],
    "A": [("", "")],
}
PARTICLES = ["up", "down", "away", "back", "out", "off"]
# The slots are filled from a Zipf law; `unknown` is in no dictionary.
SHAPES = [
    "The {A} {N} {V}d the {N} of a {N}.",
    "A {compound} {V}s {particle} the {A} {N}s, and the {N} is {A}.",
    "The {N}s {V} {particle} at the {unknown} with a {A} {compound}.",
    "It {V}d a {N} in the {N}, but the {N}s were {V}ng.",
]


def word(number: int) -> str:
    """A different word for each number; the small numbers get the short words."""
    number += len(SYLLABLES)
    syllables = []
    while number:
        number, digit = divmod(number, len(SYLLABLES))
        syllables.append(SYLLABLES[digit])
    return "".join(syllables)


def zipf(items: list[str], generator: random.Random) -> Iterator[str]:
    weights = list(itertools.accumulate(1 / rank for rank in range(1, len(items) + 1)))
    while True:
        yield from generator.choices(items, cum_weights=weights, k=4096)


def grf(starts: list[int], boxes: list[tuple[str, list[int]]]) -> str:
    """A graph: the boxes that follow the initial one, then each box from 2 on with those after it. 1 is final."""
    lines = [
        f'"{text}" 0 0 {len(targets)} ' + "".join(f"{target} " for target in targets)
        for text, targets in [("<E>", starts), ("", []), *boxes]
    ]
    # Unitex wants the editor's whole header.
    header = (CORPORA / "tables/object.grf").read_text(encoding="utf-8").split("\n#\n")[0]
    return "\n".join([header, "#", str(len(lines)), *lines, ""])


class Data:
    """Files are made when first asked for, and kept until this module or the example language changes."""

    def __init__(self, work: Path) -> None:
        sources = [Path(__file__), *sorted(path for path in (CORPORA / "English").rglob("*") if path.is_file())]
        digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
        self.folder = work / f"data-{digest[:8]}"
        self.folder.mkdir(parents=True, exist_ok=True)

    def kept(self, name: str, write: Callable[[Path], object]) -> Path:
        """The file or folder `name`, which `write` makes if it is not there."""
        path, partial = self.folder / name, self.folder / f"partial-{name}"
        if not path.exists():
            shutil.rmtree(partial, ignore_errors=True)
            write(partial)
            partial.rename(path)
        return path

    @cached_property
    def words(self) -> dict[str, list[str]]:
        """A fifth of the lemmas are both nouns and verbs."""
        lemmas = [word(number) for number in range(LEMMAS)]
        nouns = [lemma for rank, lemma in enumerate(lemmas) if rank % 5 < 3]
        heads = zipf(nouns, random.Random(1))
        return {
            "N": nouns,
            "V": [lemma for rank, lemma in enumerate(lemmas) if rank % 5 in (2, 3)],
            "A": lemmas[4::5],
            "compound": [f"{next(heads)} {nouns[rank]}" for rank in range(COMPOUNDS)],
            "unknown": [word(number) + "x" for number in range(LEMMAS // 4)],
            "particle": PARTICLES,
        }

    def language(self) -> Path:
        def write(path: Path) -> None:
            shutil.copytree(CORPORA / "English", path)
            with open(path / "Dela/english.dic", "a", encoding="utf-8") as out:
                for category, endings in ENDINGS.items():
                    for lemma in self.words[category]:
                        out.writelines(f"{lemma}{ending},{lemma}.{category}{codes}\n" for ending, codes in endings)
                out.writelines(f"{compound},.N+Conc:s\n" for compound in self.words["compound"])

        return self.kept("English", write)

    def paragraphs(self) -> Iterator[str]:
        """Generated sentences; one paragraph in five is from the example text, for its dates, measures and names."""
        generator = random.Random(2)
        slots = {name: zipf(items, generator) for name, items in self.words.items()}
        example = (CORPORA / "English/Corpus/canal.txt").read_text(encoding="utf-8")
        written = [paragraph.strip() for paragraph in example.split("\n\n") if paragraph.strip()]

        class Slots(dict[str, str]):
            def __missing__(self, name: str) -> str:
                return next(slots[name])

        while True:
            if generator.random() < 0.2:
                yield generator.choice(written) + "\n"
            else:
                yield " ".join(shape.format_map(Slots()) for shape in generator.choices(SHAPES, k=8)) + "\n"

    def text(self, size: int) -> Path:
        """About `size` bytes of Zipf text."""

        def write(path: Path) -> None:
            paragraphs = self.paragraphs()
            with open(path, "wb") as out:
                while out.tell() < size:
                    out.write(next(paragraphs).encode())

        return self.kept(f"text-{size}.txt", write)

    def growing(self, size: int) -> Path:
        """The same 10 MB over and over, but with new unknown words each time: about 7,000 for each megabyte."""

        def write(path: Path) -> None:
            pieces = self.text(10 * MB).read_bytes().split(b"x with ")
            fresh = (f"{word(number)}x with ".encode() for number in itertools.count())
            with open(path, "wb") as out:
                while out.tell() < size:
                    out.write(b"".join(piece + next(fresh) + next(fresh) for piece in pieces))

        return self.kept(f"growing-{size}.txt", write)

    def files(self, count: int) -> Path:
        """A folder of `count` files of one paragraph, a thousand to a subfolder."""

        def write(path: Path) -> None:
            lines = self.text(10 * MB).read_bytes().splitlines(keepends=True)
            for number, line in zip(range(count), itertools.cycle(line for line in lines if len(line) > 200)):
                folder = path / f"{number // 1000:03}"
                folder.mkdir(parents=True, exist_ok=True)
                (folder / f"{number:06}.txt").write_bytes(line)

        return self.kept(f"files-{count}", write)

    def table(self, rows: int) -> Path:
        """Verbs with a particle and a noun, one idiom a row."""
        generator = random.Random(3)
        lines = ["Verb\tParticle\tNoun\tBare"]
        for row in range(rows):
            verb, particle = self.words["V"][row // len(PARTICLES)], PARTICLES[row % len(PARTICLES)]
            lines.append(f"{verb}\t{particle}\t{generator.choice(self.words['N'][:50])}\t{generator.choice('+-')}")
        return self.kept(f"table-{rows}.tsv", lambda path: path.write_text("\n".join([*lines, ""])))
