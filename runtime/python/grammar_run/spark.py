"""Applies a grammar to a Spark DataFrame. The executors need this package and pyarrow."""

import hashlib
from collections.abc import Iterable, Iterator
from functools import cache, partial
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pyarrow as pa
from pyspark import SparkFiles
from pyspark.sql import DataFrame
from pyspark.sql.pandas.types import from_arrow_schema
from pyspark.sql.types import StructField, StructType

from . import Error, Grammar

__all__ = ["locate"]

_COLUMNS = pa.schema(
    [
        ("start", pa.int64()),
        ("end", pa.int64()),
        ("text", pa.string()),
        ("output", pa.string()),
        ("variables", pa.map_(pa.string(), pa.string())),
        ("error", pa.string()),
    ]
)


def locate(
    documents: DataFrame,
    image: str | PathLike[str],
    *,
    text_column: str = "text",
    id_column: str = "id",
    **options: Any,  # noqa: ANN401
) -> DataFrame:
    """The matches of `image`, a file on the driver, in `documents`.

    The result has a row for each match: `id`, `start`, `end`, `text`, `output`, `variables`, and a null `error`.
    A document that is null, is not UTF-8 or makes the grammar fail gives one row, with only `id` and `error`.
    `options` are those of `Grammar.locate`. `threads` is 1 by default, since Spark runs a task on each core.
    """
    options = {"threads": 1, **options}
    grammar = Grammar(image)
    # A wrong option or kind of image fails here, and not in every task.
    grammar.locate_batch([], **options)
    content = grammar.to_bytes()
    # Spark knows files by their last name, and never lets the content of one change.
    copy = Path(_outbox().name, f"{hashlib.sha256(content).hexdigest()}.gram")
    if not copy.exists():
        copy.write_bytes(content)
    documents.sparkSession.sparkContext.addFile(str(copy))

    # Spark's strings may hold any bytes, so they are decoded one by one.
    texts = documents[text_column].cast("string").cast("binary")
    source = documents.select(documents[id_column].alias("id"), texts.alias("text"))
    schema = StructType([StructField("id", source.schema["id"].dataType), *from_arrow_schema(_COLUMNS)])
    return source.mapInArrow(partial(_locate_batches, copy.name, options), schema)


@cache
def _outbox() -> TemporaryDirectory[str]:
    """Executors fetch a file when they first need it, so it must last as long as the driver."""
    return TemporaryDirectory(prefix="grammar-run-")


@cache
def _mapped(path: str) -> Grammar:
    """Each Python worker maps an image once, and the workers of an executor share its pages."""
    return Grammar(path)


def _locate_batches(name: str, options: dict[str, Any], batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    grammar = _mapped(SparkFiles.get(name))
    for batch in batches:
        texts = [_decode(text) for text in batch.column("text").to_pylist()]
        found = grammar.locate_batch(
            [text if isinstance(text, str) else "" for text in texts], return_errors=True, **options
        )
        owners: list[int] = []
        rows: list[tuple[object, ...]] = []
        for number, (text, matches) in enumerate(zip(texts, found, strict=True)):
            outcome = matches if isinstance(text, str) else text
            if isinstance(outcome, Exception):
                rows.append((None, None, None, None, None, str(outcome)))
            else:
                rows.extend((m.start, m.end, m.text, m.output, m.variables, None) for m in outcome)
            owners.extend([number] * (len(rows) - len(owners)))
        if rows:
            columns = map(pa.array, zip(*rows, strict=True), _COLUMNS.types)
            yield pa.RecordBatch.from_arrays([batch.column("id").take(owners), *columns], ["id", *_COLUMNS.names])


def _decode(text: bytes | None) -> str | Exception:
    if text is None:
        return Error("the text is null")
    try:
        return text.decode()
    except UnicodeDecodeError as error:
        return error
