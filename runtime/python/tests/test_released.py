"""Each function, argument and attribute of the first release, used as it was then. These tests may never change."""

import inspect
import math
import pickle
from pathlib import Path

import grammar_run
import pytest
from conftest import build
from grammar_run import Error, Grammar, GrammarError, ImageError, LimitError, Match, Parse, TextError

SEARCH = {
    "match": "longest",
    "outputs": "merge",
    "on_variable_error": "ignore",
    "lattice": False,
    "lines": False,
    "threads": 2,
}
PARSING = {
    "algorithm": "auto",
    "lines": False,
    "limit": 10,
    "best": False,
    "max_rounds": None,
    "max_items": 2_000_000,
    "threads": 2,
}
AMBIGUOUS = "she saw the heron with a telescope"


def of_rules(factory: pytest.TempPathFactory, name: str, rules: str) -> Grammar:
    source = factory.mktemp("rules") / name
    source.write_text(rules, encoding="utf-8")
    return Grammar(build(factory, source))


def test_names() -> None:
    names = {"Error", "Grammar", "GrammarError", "ImageError", "LimitError", "Match", "Parse", "TextError"}
    assert names <= set(grammar_run.__all__)
    assert issubclass(Error, Exception)
    assert all(issubclass(kind, Error) for kind in (GrammarError, ImageError, LimitError, TextError))


def test_an_image_opens_from_a_path_or_from_bytes(measures: Path) -> None:
    content = measures.read_bytes()
    grammars = [
        Grammar(measures),
        Grammar(path=str(measures)),
        Grammar.from_bytes(content),
        Grammar.from_bytes(image=bytearray(content)),
        pickle.loads(pickle.dumps(Grammar(measures))),
    ]
    assert [grammar.to_bytes() for grammar in grammars] == [content] * len(grammars)


def test_locate(measures: Path) -> None:
    grammar = Grammar(measures)
    matches = grammar.locate(text="in 12 miles", **SEARCH)
    assert type(matches) is list
    [match] = matches
    assert (match.start, match.end, match.text) == (3, 11, "12 miles")
    assert match.output == "12 lengthmiles(value=12; unit=miles)"
    assert match.variables == {"value": "12", "unit": "miles"}
    assert grammar.locate_batch(texts=iter(["in 12 miles", ""]), return_errors=False, **SEARCH) == [matches, []]
    # Outputs are ignored by default.
    assert grammar.locate("12 miles")[0].output == "12 miles"


def test_rewrite(measures: Path) -> None:
    grammar, merged = Grammar(measures), "12 lengthmiles(value=12; unit=miles)"
    assert grammar.rewrite("12 miles") == grammar.rewrite(text="12 miles", **SEARCH) == merged
    assert grammar.rewrite_batch(texts=iter(["12 miles", ""]), return_errors=False, **SEARCH) == [merged, ""]
    assert grammar.rewrite("12 miles", outputs="ignore") == "12 miles"
    assert grammar.rewrite("12 miles", outputs="replace") == "length(value=12; unit=miles)"


def test_which_matches_are_kept(tmp_path_factory: pytest.TempPathFactory) -> None:
    grammar = of_rules(tmp_path_factory, "series.cfg", "S -> 'a' | 'a' S\n")

    def spans(text: str, **options: object) -> list[tuple[int, int]]:
        return [(match.start, match.end) for match in grammar.locate(text, **options)]

    assert spans("a a") == spans("a a", match="longest") == spans("a a", lattice=True) == [(0, 3)]
    assert spans("a a", match="shortest") == spans("a\na", lines=True) == [(0, 1), (2, 3)]
    assert spans("a a", match="all") == [(0, 1), (0, 3), (2, 3)]


def test_a_variable_with_no_value(fragile: Path) -> None:
    grammar = Grammar(fragile)
    assert len(grammar.locate("bad", outputs="merge", on_variable_error="ignore")) == 1
    assert grammar.locate("bad", outputs="merge", on_variable_error="backtrack") == []
    with pytest.raises(GrammarError):
        grammar.rewrite("bad", on_variable_error="exit")
    good, bad = grammar.rewrite_batch(["good", "bad"], return_errors=True, on_variable_error="exit")
    assert (good, type(bad)) == ("good", GrammarError)
    [invalid] = grammar.locate_batch(["\ud800"], return_errors=True)
    assert type(invalid) is TextError


def test_parse(rules: Path) -> None:
    grammar = Grammar(rules)
    [parse] = parses = grammar.parse(text=AMBIGUOUS, **PARSING)
    assert (parse.start, parse.end, parse.count, parse.failure) == (0, len(AMBIGUOUS), 2, None)
    assert [type(tree) for tree in parse.trees] == [str, str]
    assert grammar.parse_batch(texts=iter([AMBIGUOUS, ""]), return_errors=False, **PARSING) == [parses, []]
    assert len(grammar.parse(AMBIGUOUS, limit=1)[0].trees) == len(grammar.parse(AMBIGUOUS, best=True)[0].trees) == 1
    assert [parse.count for parse in grammar.parse(f"{AMBIGUOUS}\nsaw", lines=True)] == [2, 0]
    [hasty] = grammar.parse_batch([AMBIGUOUS], return_errors=True, algorithm="transducer", max_rounds=1)
    assert type(hasty) is LimitError


def test_algorithms_for_rules(tmp_path_factory: pytest.TempPathFactory) -> None:
    grammar = of_rules(tmp_path_factory, "series.cfg", "S -> 'a' | 'a' S\n")
    for algorithm in ("auto", "earley", "breadth-first", "transducer"):
        assert grammar.parse("a a", algorithm=algorithm)[0].trees == ["(S a (S a))"]


def test_algorithms_for_ranges(tmp_path_factory: pytest.TempPathFactory) -> None:
    grammar = of_rules(tmp_path_factory, "series.rcg", "S('a') ->\nS('a' X) -> S(X)\n")
    for algorithm in ("earley", "top-down", "directional-top-down", "cyk", "directional-cyk"):
        assert grammar.parse("a a", algorithm=algorithm)[0].count == 1
    with pytest.raises(LimitError):
        grammar.parse("a a a a", max_items=1)


def test_results_are_values() -> None:
    match = Match(start=1, end=2, text="a", output="b", variables=[("name", "value")])
    parse = Parse(start=1, end=2, count="3", trees=["(S a)"], failure=None)
    assert match == Match(1, 2, "a", "b", [("name", "value")])
    assert repr(match) == "Match(1, 2, 'a', 'b', [('name', 'value')])"
    assert parse == Parse(1, 2, "3", ["(S a)"], None)
    assert repr(parse) == "Parse(1, 2, '3', ['(S a)'], None)"
    assert (parse.count, Parse(0, 0, None, [], None).count) == (3, math.inf)
    for value in (match, parse):
        assert len({value, pickle.loads(pickle.dumps(value))}) == 1


def test_spacy(measures: Path) -> None:
    import spacy
    from grammar_run.spacy import GrammarMatcher

    nlp = spacy.blank("en")
    added = nlp.add_pipe("grammar_run", config={"image": str(measures)})
    assert (type(added), added.key, added.label, added.options) == (GrammarMatcher, "grammar", "MATCH", {})
    matcher = GrammarMatcher(image=str(measures), key="found", label="MEASURE", options={"outputs": "replace"})
    assert type(matcher.grammar) is Grammar
    [piped] = matcher.pipe(docs=[nlp.make_doc("12 miles")], batch_size=1)
    for doc in (piped, matcher(doc=nlp.make_doc("12 miles"))):
        group = doc.spans["found"]
        assert [(span.text, span.label_) for span in group] == [("12 miles", "MEASURE")]
        assert group.attrs["outputs"] == ["length(value=12; unit=miles)"]
        assert group.attrs["variables"] == [{"value": "12", "unit": "miles"}]


def test_spark() -> None:
    """Only the call is checked here. `test_spark.py` has a cluster, and checks the rows."""
    from grammar_run.spark import locate

    signature = inspect.signature(locate)
    by_name = signature.bind(documents="documents", image="image", text_column="body", id_column="key", **SEARCH)
    assert by_name.arguments["options"] == SEARCH
    by_position = signature.bind("documents", "image")
    by_position.apply_defaults()
    expected = {"documents": "documents", "image": "image", "text_column": "text", "id_column": "id"}
    assert expected.items() <= by_position.arguments.items()
