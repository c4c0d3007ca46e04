"""Applies images made by `grammarc build` to texts.

`grammar_run.spacy` and `grammar_run.spark` need spaCy and PySpark, and are imported apart.
"""

from ._native import Error, Grammar, GrammarError, ImageError, InternalError, LimitError, Match, Parse, TextError

__all__ = [
    "Error",
    "Grammar",
    "GrammarError",
    "ImageError",
    "InternalError",
    "LimitError",
    "Match",
    "Parse",
    "TextError",
]
