"""Spark with two executor processes, on loopback."""

import json
import runpy
import sys
from collections.abc import Iterator
from pathlib import Path

import pyspark
import pytest
from conftest import ROOT
from grammar_run.spark import locate
from pyspark.sql import SparkSession

SETTINGS = {
    "spark.master": "local-cluster[2,1,512]",
    "spark.executor.memory": "512m",
    "spark.driver.host": "127.0.0.1",
    "spark.driver.bindAddress": "127.0.0.1",
    "spark.ui.enabled": "false",
    "spark.ui.showConsoleProgress": "false",
    "spark.cores.max": "2",
    "spark.scheduler.minRegisteredResourcesRatio": "1",
    "spark.scheduler.maxRegisteredResourcesWaitingTime": "180s",
    "spark.sql.execution.arrow.maxRecordsPerBatch": "3",
    # The job is too short for the optimizing compiler to pay.
    "spark.driver.extraJavaOptions": "-XX:TieredStopAtLevel=1",
    "spark.executor.extraJavaOptions": "-XX:TieredStopAtLevel=1",
}


@pytest.fixture(scope="module")
def spark() -> Iterator[SparkSession]:
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPARK_HOME", str(Path(pyspark.__file__).parent))
        patch.setenv("SPARK_SCALA_VERSION", "2.13")
        patch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
        patch.setenv("SPARK_LOCAL_HOSTNAME", "127.0.0.1")
        patch.setenv("PYSPARK_PYTHON", sys.executable)
        with SparkSession.builder.config(map=SETTINGS).getOrCreate() as session:
            yield session


def test_the_job_gives_the_matches_of_the_command_line(
    spark: SparkSession,
    measures: Path,
    texts: list[str],
    expected: list[tuple],
    tmp_path: Path,
    monkeypatch: pytest.MonkeyPatch,
) -> None:
    corpus, result = tmp_path / "corpus", tmp_path / "result"
    corpus.mkdir()
    lines = [json.dumps({"id": number, "text": text}) + "\n" for number, text in enumerate(texts)]
    for part in range(2):
        (corpus / f"{part}.jsonl").write_text("".join(lines[part::2]))
    arguments = [measures, corpus, result, "--outputs", "merge", "--format", "json"]
    monkeypatch.setattr(sys, "argv", ["spark_locate.py", *map(str, arguments)])
    runpy.run_path(str(ROOT / "scripts/spark_locate.py"), run_name="__main__")

    rows = [json.loads(line) for part in result.glob("part-*") for line in part.read_bytes().splitlines()]
    found = [(int(r["id"]), r["start"], r["end"], r["text"], r["output"], r["variables"]) for r in rows]
    assert sorted(found, key=lambda row: row[:3]) == expected
    # The driver counts as one.
    assert len(spark.sparkContext._jsc.sc().statusTracker().getExecutorInfos()) == 3


def test_a_bad_document_is_an_error_row(spark: SparkSession, fragile: Path) -> None:
    documents = spark.sql("VALUES (0, 'so good'), (1, 'bad'), (2, NULL), (3, string(X'FF')), (4, '') AS t(key, body)")
    matches = locate(documents, fragile, id_column="key", text_column="body", outputs="merge", on_variable_error="exit")
    good, failed, null, invalid = sorted(matches.collect(), key=lambda row: row.id)
    assert tuple(good) == (0, 3, 7, "good", "good", {}, None)
    assert [(row.id, row.start) for row in (failed, null, invalid)] == [(1, None), (2, None), (3, None)]
    assert "missing" in failed.error
    assert "null" in null.error
    assert "utf-8" in invalid.error
