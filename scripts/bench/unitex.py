"""The same jobs, done by Unitex."""

import re
import shutil
from pathlib import Path

from .process import execute

# Past its default limits, Unitex drops matches.
LIMITS = ["--stack_max=8000", "--max_matches_at_token_pos=200000", "--max_matches_per_subgraph=200000"]


class Unitex:
    """Compiling is not timed. A job's time is that of all the tools from the raw text to its result."""

    def __init__(self, program: str, language: Path, folder: Path) -> None:
        self.program, self.language, self.folder = program, language, folder
        self.alphabet = ["-a", language / "Alphabet.txt"]
        self.prepared: dict[Path, tuple[Path, float]] = {}
        folder.mkdir()
        self.call("Compress", shutil.copy(language / "Dela/english.dic", folder))
        self.sentence = self.compile(language / "Graphs/Preprocessing/Sentence/Sentence.grf")
        self.call("Flatten", self.sentence, "--rtn", "-d5")

    def call(self, tool: str, *arguments: object) -> float:
        return execute([self.program, tool, *arguments, "-qutf8-no-bom"]).seconds

    def compile(self, graph: Path) -> Path:
        compiled = self.folder / f"{graph.stem}.fst2"
        self.call("Grf2Fst2", graph, "-y", *self.alphabet, "-o", compiled)
        return compiled

    def expand(self, template: Path, table: Path) -> Path:
        """The graph that calls one graph for each row."""
        rows = self.folder / table.stem
        rows.mkdir()
        self.call("Table2Grf", table, "-r", template, "-o", rows / "rows.grf", "-s", rows / "row_@%.grf")
        return rows / "rows.grf"

    def prepare(self, text: Path) -> tuple[Path, float]:
        if text not in self.prepared:
            copy = Path(shutil.copy(text, self.folder))
            snt = copy.with_suffix(".snt")
            (self.folder / f"{copy.stem}_snt").mkdir()
            seconds = self.call("Normalize", copy, "-r", self.language / "Norm.txt")
            seconds += self.call("Fst2Txt", "-t", snt, self.sentence, "-M", *self.alphabet)
            seconds += self.call("Tokenize", snt, *self.alphabet)
            seconds += self.call("Dico", "-t", snt, *self.alphabet, self.folder / "english.bin")
            self.prepared[text] = snt, seconds
        return self.prepared[text]

    def locate(self, graph: Path, text: Path) -> tuple[Path, float]:
        """The `concord.ind` of the longest matches with outputs merged, and the time."""
        snt, seconds = self.prepare(text)
        seconds += self.call("Locate", "-t", snt, self.compile(graph), *self.alphabet, "-L", "-M", *LIMITS)
        return self.folder / f"{snt.stem}_snt/concord.ind", seconds

    def cascade(self, steps: Path, text: Path) -> tuple[Path, float]:
        """The raw result, and the time."""
        snt, seconds = self.prepare(text)
        for name in re.findall(r'"(.*)\.fst2"', steps.read_text()):
            # CasSys reads the source of a generalization graph.
            self.compile(Path(shutil.copy(steps.with_name(f"{name}.grf"), self.folder)))
        seconds += self.call("Cassys", "-t", snt, "-l", steps, "-r", f"{self.folder}/", *self.alphabet)
        return self.folder / f"{snt.stem}_csc.raw", seconds
