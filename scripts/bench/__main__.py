"""Runs the suites, and prints one line for each measurement."""

import argparse
import importlib
import os
import pkgutil
import sys
from pathlib import Path

from . import suites
from .harness import HEADER, Bench, Failure
from .process import ROOT


def main() -> int:
    found = {
        module.name: importlib.import_module(f"{suites.__name__}.{module.name}")
        for module in pkgutil.iter_modules(suites.__path__)
    }
    listing = "\n".join(f"  {name:<12} {module.__doc__}" for name, module in found.items())
    parser = argparse.ArgumentParser(
        prog="python3 -m scripts.bench",
        description="Times grammarc on generated data. If $UNITEX names UnitexToolLogger, compares with it.",
        epilog=f"suites:\n{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("suites", nargs="*", metavar="SUITE", help="default: all but those marked (opt-in)")
    parser.add_argument("--bin", type=Path, default=ROOT / "target/release", help="the folder of the programs")
    parser.add_argument("--work", type=Path, default=ROOT / "target/bench", help="where generated data is kept")
    parser.add_argument("--repeat", type=int, default=3, help="runs of each measurement; the fastest counts")
    args = parser.parse_args()
    if unknown := [name for name in args.suites if name not in found]:
        parser.error(f"no such suite: {', '.join(unknown)}")
    if args.repeat < 1:
        parser.error("--repeat must be at least 1")

    bench = Bench(args.bin.resolve(), args.work.resolve(), args.repeat, os.environ.get("UNITEX"))
    failed = False
    for name in args.suites or [name for name, module in found.items() if not getattr(module, "OPT_IN", False)]:
        print(f"\n{name:<34}{HEADER}", flush=True)
        try:
            found[name].run(bench)
        except Failure as failure:
            print(f"error: {name}: {failure}", file=sys.stderr)
            failed = True
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
