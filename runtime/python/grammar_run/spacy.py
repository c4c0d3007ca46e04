"""A spaCy component: `nlp.add_pipe("grammar_run", config={"image": "dates.gram", "label": "DATE"})`."""

from collections.abc import Iterable, Iterator
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc, SpanGroup
from spacy.util import minibatch

from . import Grammar, Match


class GrammarMatcher:
    """Puts the matches of an image in `doc.spans[key]`, each widened to whole tokens of spaCy.

    The group's `attrs["outputs"]` and `attrs["variables"]` have one item for each span.
    `options` are those of `Grammar.locate`.
    """

    def __init__(self, image: str, key: str, label: str, options: dict[str, Any]) -> None:
        self.grammar, self.key, self.label, self.options = Grammar(image), key, label, options

    def __call__(self, doc: Doc) -> Doc:
        return self._annotate(doc, self.grammar.locate(doc.text, **self.options))

    def pipe(self, docs: Iterable[Doc], *, batch_size: int = 1000) -> Iterator[Doc]:
        for batch in minibatch(docs, size=batch_size):
            found = self.grammar.locate_batch([doc.text for doc in batch], **self.options)
            yield from map(self._annotate, batch, found)

    def _annotate(self, doc: Doc, matches: list[Match]) -> Doc:
        spans = [doc.char_span(match.start, match.end, self.label, alignment_mode="expand") for match in matches]
        # A match of nothing but the space after a token covers no token.
        kept = [(span, match) for span, match in zip(spans, matches, strict=True) if span is not None]
        attrs = {"outputs": [match.output for _, match in kept], "variables": [match.variables for _, match in kept]}
        doc.spans[self.key] = SpanGroup(doc, name=self.key, attrs=attrs, spans=[span for span, _ in kept])
        return doc


def _create(nlp: Language, name: str, image: str, key: str, label: str, options: dict[str, Any]) -> GrammarMatcher:
    return GrammarMatcher(image, key, label, options)


Language.factory(
    "grammar_run",
    default_config={"key": "grammar", "label": "MATCH", "options": {}},
    assigns=["doc.spans"],
    func=_create,
)
