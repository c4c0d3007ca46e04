"""Images and a corpus, and what the command line finds in it. `make test-python` runs these tests."""

import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]
PROGRAMS = Path(os.environ.get("GRAMMARC_BIN", ROOT / "target/debug"))


def run(program: str, *arguments: object) -> str:
    command = [PROGRAMS / program, *map(str, arguments)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, cwd=ROOT, encoding="utf-8").stdout


def build(factory: pytest.TempPathFactory, *arguments: object) -> Path:
    image = factory.mktemp("image") / "grammar.gram"
    run("grammarc", "build", *arguments, "-o", image)
    return image


@pytest.fixture(scope="session")
def measures(tmp_path_factory: pytest.TempPathFactory) -> Path:
    return build(tmp_path_factory, "corpora/grammars/measures/measure.grf", "--lang", "corpora/English")


@pytest.fixture(scope="session")
def rules(tmp_path_factory: pytest.TempPathFactory) -> Path:
    return build(tmp_path_factory, "corpora/rules/attachment.cfg")


@pytest.fixture(scope="session")
def fragile(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """Matches `good`, and on `bad` writes a variable that has no value."""
    graph = tmp_path_factory.mktemp("graph") / "fragile.grf"
    boxes = ['"<E>" 0 0 2 2 3 ', '"" 0 0 0 ', '"good" 0 0 1 1 ', '"bad/$missing$" 0 0 1 1 ']
    graph.write_text("\n".join(["#Unigraph", "#", "4", *boxes, ""]))
    return build(tmp_path_factory, graph)


@pytest.fixture(scope="session")
def texts() -> list[str]:
    """Short and empty documents, and one of several chunks."""
    whole = (ROOT / "corpora/English/Corpus/canal.txt").read_text(encoding="utf-8")
    return [*whole.split("\n\n"), "", "🦢 é\r\n  12 miles", whole * (150_000 // len(whole) + 1), "3 tons"]


@pytest.fixture(scope="session")
def expected(measures: Path, texts: list[str], tmp_path_factory: pytest.TempPathFactory) -> list[tuple]:
    """The command line's matches with merged outputs: document, start, end, text, output, variables."""
    folder = tmp_path_factory.mktemp("corpus")
    for number, text in enumerate(texts):
        (folder / f"{number:05}").write_bytes(text.encode())
    lines = run("grammar-run", "locate", measures, folder, "--outputs", "merge", "--format", "jsonl").splitlines()
    assert len(lines) > 10
    return [
        (int(Path(m["file"]).name), m["start"], m["end"], m["text"], m["output"], m["variables"])
        for m in map(json.loads, lines)
    ]
