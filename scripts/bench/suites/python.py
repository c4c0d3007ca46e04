"""A batch through Python, beside the command line and spaCy's Matcher."""

import time
from collections.abc import Callable
from importlib.util import find_spec

from ..data import CORPORA, MB
from ..harness import Bench, Result
from ..process import Usage, execute

DOCUMENT_LINES = 20
PATTERN = "(the+a) <MOT> (of+in)"
TOKEN_PATTERN = [{"LOWER": {"IN": ["the", "a"]}}, {"IS_ALPHA": True}, {"LOWER": {"IN": ["of", "in"]}}]


def measure(bench: Bench, name: str, texts: list[str], count: Callable[[], int]) -> tuple[Result, int]:
    """Times `count` in this process, and gives the number of matches that it found."""
    runs = []
    for _ in range(bench.repeat):
        start, cpu = time.perf_counter(), time.process_time()
        found = count()
        runs.append(Usage(time.perf_counter() - start, time.process_time() - cpu, None))
    size = sum(len(text.encode()) for text in texts)
    return bench.report(Result(name, min(runs, key=lambda run: run.seconds), size, b"")), found


def documents(bench: Bench, size: int) -> list[str]:
    lines = bench.data.text(size).read_text(encoding="utf-8").splitlines(keepends=True)
    return ["".join(lines[start : start + DOCUMENT_LINES]) for start in range(0, len(lines), DOCUMENT_LINES)]


def against_command_line(bench: Bench, name: str) -> None:
    from grammar_run import Grammar

    graph = CORPORA / f"grammars/{name}.grf"
    image, texts = bench.build(graph), documents(bench, 10 * MB)
    command = bench.measure(
        f"{graph.stem}, command line", ["locate", image, "--format", "jsonl"], bench.data.text(10 * MB)
    )
    batch, found = measure(
        bench, f"{graph.stem}, Python", texts, lambda: sum(map(len, Grammar(image).locate_batch(texts, threads=1)))
    )
    bench.note(f"{batch.speed / command.speed:.0%} of the command line's speed; {found} matches in {len(texts)} texts")


def against_spacy(bench: Bench) -> None:
    import spacy
    from grammar_run import Grammar
    from spacy.matcher import Matcher

    image, texts = bench.scratch / "pattern.gram", documents(bench, 2 * MB)
    execute([bench.programs / "grammarc", "build", "--pattern", PATTERN, "-o", image])
    grammar, nlp = Grammar(image), spacy.blank("en")
    matcher = Matcher(nlp.vocab)
    matcher.add("pattern", [TOKEN_PATTERN])
    ours, found = measure(
        bench, "pattern, Python", texts, lambda: sum(map(len, grammar.locate_batch(texts, match="all", threads=1)))
    )
    theirs, matched = measure(bench, "pattern, spaCy", texts, lambda: sum(len(matcher(doc)) for doc in nlp.pipe(texts)))
    docs = list(nlp.pipe(texts))
    measure(bench, "  the same, already tokenized", texts, lambda: sum(len(matcher(doc)) for doc in docs))
    # The tokenizers differ, on line ends for one, so the counts are close and not equal.
    bench.note(f"{ours.speed / theirs.speed:.1f} times spaCy's speed; {found} matches against its {matched}")


def run(bench: Bench) -> None:
    if not find_spec("grammar_run"):
        bench.note("skipped: needs `pip install ./runtime/python`")
        return
    for name in ["dates/date", "noun-phrases/noun-phrase"]:
        against_command_line(bench, name)
    if find_spec("spacy"):
        against_spacy(bench)
    else:
        bench.note("the comparison with spaCy is skipped: needs `pip install spacy`")
