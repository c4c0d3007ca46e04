"""A Spark job that writes the matches of a grammar in a corpus. Run it with spark-submit."""

import argparse

from grammar_run.spark import locate
from pyspark.sql import SparkSession


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("image", help="a file made by `grammarc build`, on this machine")
    parser.add_argument("corpus", help="the documents, wherever Spark can read")
    parser.add_argument("result", help="a new folder for the matches")
    parser.add_argument("--input-format", choices=["json", "parquet"], default="json", help="json is one object a line")
    parser.add_argument("--format", choices=["json", "parquet"], default="parquet", help="of the matches")
    parser.add_argument("--text-field", default="text")
    parser.add_argument("--id-field", default="id")
    parser.add_argument("--match", choices=["longest", "shortest", "all"], default="longest")
    parser.add_argument("--outputs", choices=["ignore", "merge", "replace"], default="ignore")
    args = parser.parse_args()

    reader = SparkSession.builder.appName("grammar-run locate").getOrCreate().read.format(args.input_format)
    if args.input_format == "json":
        # Inferring the schema would read the whole corpus once more.
        reader = reader.schema(f"`{args.id_field}` string, `{args.text_field}` string")
    matches = locate(
        reader.load(args.corpus),
        args.image,
        text_column=args.text_field,
        id_column=args.id_field,
        match=args.match,
        outputs=args.outputs,
    )
    matches.write.format(args.format).save(args.result)


if __name__ == "__main__":
    main()
