import multiprocessing
import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from grammar_run import Error, Grammar, GrammarError, ImageError, TextError


@pytest.mark.parametrize("threads", [1, 3])
def test_a_batch_gives_the_matches_of_the_command_line(
    measures: Path, texts: list[str], expected: list[tuple], threads: int
) -> None:
    found = Grammar(measures).locate_batch(iter(texts), outputs="merge", threads=threads)
    assert len(found) == len(texts)
    assert [(n, m.start, m.end, m.text, m.output, m.variables) for n, ms in enumerate(found) for m in ms] == expected


def test_offsets_index_the_string(measures: Path) -> None:
    text = "\ufeff🦢 é\r\n  12   miles on"
    [match] = Grammar(measures).locate(text, outputs="merge")
    assert text[match.start : match.end] == "12   miles"
    assert match.variables["value"] == "12"


def test_rewrite(measures: Path) -> None:
    grammar = Grammar.from_bytes(measures.read_bytes())
    assert grammar.rewrite("12 miles") == "12 lengthmiles(value=12; unit=miles)"
    replaced = grammar.rewrite_batch(["", "in 12 miles", "none"], outputs="replace")
    assert replaced == ["", "in length(value=12; unit=miles)", "none"]


def test_parse(rules: Path) -> None:
    grammar, text = Grammar(rules), "she saw the heron with a telescope\nshe saw"
    good, bad = parses = grammar.parse(text, lines=True)
    assert (good.count, len(good.trees), good.failure) == (2, 2, None)
    assert good.trees[0].startswith("(S (NP she)")
    assert (bad.count, bad.trees, text[bad.start : bad.end]) == (0, [], "she saw")
    assert bad.failure
    assert grammar.parse_batch([text, ""], lines=True) == [parses, []]
    assert pickle.loads(pickle.dumps(parses)) == parses


@pytest.mark.parametrize("threads", [1, 3])
def test_a_bad_text_spoils_no_other(fragile: Path, threads: int) -> None:
    grammar, options = Grammar(fragile), {"outputs": "merge", "on_variable_error": "exit", "threads": threads}
    texts = ["good", "bad", "\ud800", "good " * 30_000 + "bad", "so good"]
    first, failed, invalid, late, last = grammar.locate_batch(texts, return_errors=True, **options)
    assert [match.start for match in first + last] == [0, 3]
    assert [type(error) for error in (failed, invalid, late)] == [GrammarError, TextError, GrammarError]
    assert type(pickle.loads(pickle.dumps(failed))) is GrammarError
    with pytest.raises(GrammarError, match="missing"):
        grammar.locate_batch(texts, **options)


def test_surrogates_may_be_replaced_and_offsets_still_index_the_string(measures: Path) -> None:
    text = "\udc80\ud83d It is 12 miles long."
    [match] = Grammar(measures).locate(text, on_invalid="replace")
    assert text[match.start : match.end] == "12 miles"


def test_bad_images(measures: Path, tmp_path: Path) -> None:
    with pytest.raises(FileNotFoundError, match="absent.gram"):
        Grammar(tmp_path / "absent.gram")
    with pytest.raises(ImageError):
        Grammar.from_bytes(measures.read_bytes()[:100])
    assert issubclass(ImageError, Error)


def test_bad_arguments(measures: Path) -> None:
    grammar = Grammar(measures)
    with pytest.raises(ValueError, match="longest, shortest, all"):
        grammar.locate("", match="widest")
    with pytest.raises(TypeError, match="colour"):
        grammar.locate("", colour=True)
    for batch in ("one string", [None]):
        with pytest.raises(TypeError):
            grammar.locate_batch(batch)


def test_threads_and_processes_share_a_grammar(measures: Path) -> None:
    grammar, texts = Grammar(measures), [f"{number} miles" for number in range(8)]
    found = grammar.locate_batch(texts)
    assert [match.text for [match] in found] == texts
    with ThreadPoolExecutor(2) as threads:
        assert list(threads.map(grammar.locate, texts)) == found
    with multiprocessing.get_context("spawn").Pool(2) as processes:
        assert processes.map(grammar.locate, texts) == found


def test_a_match_is_a_value(measures: Path) -> None:
    grammar = Grammar(measures)
    first, second = grammar.locate("9 miles, 9 miles", outputs="merge")
    copy = pickle.loads(pickle.dumps(second))
    assert (copy.start, copy.end, copy.text, copy.variables) == (9, 16, "9 miles", {"value": "9", "unit": "miles"})
    assert len({first, second, copy}) == 2
    assert first != grammar.locate("9 miles")[0]
