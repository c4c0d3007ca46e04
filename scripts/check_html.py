"""Uses a page of 50,000 matches in headless Chromium: python3 -m scripts.check_html FOLDER_OF_THE_PROGRAMS"""

import argparse
import random
import shutil
import subprocess
import sys
import tempfile
import unicodedata
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from scripts.browser import PROGRAM, BrowserError, Tab, new_tab

MATCHES = 50_000
CONTEXT = 40
MOST_ROWS = 60
MATCHED = ["cat", "Cat", "cats", "kitten"]
WORDS = ["a", "and", "bird", "Brook", "école", "Eden", "fog", "naïve", "nest", "old", "sat", "Zoo"]
MARKUP = ["</script><script>document.title=1</script>", "<!-- <script>", "<img src=x> &amp; \"'\\ <b>bold</b>"]
FILE = "<i>&amp;.txt"

ROWS = """new Promise(requestAnimationFrame).then(() =>
  [...document.querySelectorAll(".row")].map(row => [...row.children].map(cell => cell.textContent)))"""
LAST_ROW_IS_IN_SIGHT = 'document.querySelector(".row:last-child").getBoundingClientRect().bottom <= innerHeight + 1'


class Row(NamedTuple):
    left: str
    match: str
    right: str
    place: str


def corpus() -> tuple[str, list[Row]]:
    """A text, and its concordance."""
    chance = random.Random(1)
    pieces, spans, length = [], [], 0
    for rank in range(MATCHES):
        words = MARKUP[rank] if rank < len(MARKUP) else " ".join(chance.choices(WORDS, k=3))
        match = chance.choice(MATCHED)
        pieces.append(f"{words} {match} ")
        length += len(pieces[-1])
        spans.append((length - 1 - len(match), length - 1))
    text = "".join(pieces) + "end"
    return text, [
        Row(text[max(0, start - CONTEXT) : start], text[start:end], text[end : end + CONTEXT], f"{FILE}:{start}")
        for start, end in spans
    ]


def make_page(programs: Path, folder: Path, text: str) -> Path:
    (folder / FILE).write_text(text, encoding="utf-8")
    build = ["build", "--pattern", "cat+cats+kitten", "-o", "g.gram"]
    subprocess.run([programs / "grammarc", *build], cwd=folder, check=True)
    locate = ["locate", "g.gram", FILE, "--context", str(CONTEXT), "-o", "page.html"]
    subprocess.run([programs / "grammar-run", *locate], cwd=folder, check=True)
    return folder / "page.html"


def fold(text: str) -> str:
    return unicodedata.normalize("NFD", text).encode("ascii", "ignore").decode().lower()


def expect(what: str, found: object, expected: object) -> None:
    if found != expected:
        raise AssertionError(f"{what}: expected {expected!r}, found {found!r}")


def expect_rows(tab: Tab, what: str, expected: list[Row]) -> None:
    """Looks at the top of the list, then at its bottom."""
    top = [Row(*cells) for cells in tab.items(ROWS)]
    expect(f"{what}, with {len(top)} rows in the page", min(10, len(expected)) <= len(top) <= MOST_ROWS, True)
    expect(what, top, expected[: len(top)])
    if expected:
        tab.evaluate('document.querySelector("main").scrollTop = 1e9')
        bottom = [Row(*cells) for cells in tab.items(ROWS)]
        expect(f"{what}, at the bottom, with {len(bottom)} rows in the page", len(bottom) <= MOST_ROWS, True)
        expect(f"{what}, at the bottom", bottom, expected[-len(bottom) :])
        expect(f"{what}: the last row is in sight", tab.evaluate(LAST_ROW_IS_IN_SIGHT), True)


def check_markup(tab: Tab, rows: list[Row]) -> None:
    expect("the title", tab.evaluate("document.title"), "Concordance")
    expect("the elements of the text", tab.evaluate('document.querySelectorAll("img, b, i").length'), 0)
    expect("the count", tab.evaluate('document.querySelector("output").value'), f"{MATCHES:,} matches")
    expect_rows(tab, "the order of the text", rows)


def check_sorting(tab: Tab, rows: list[Row]) -> None:
    keys: dict[str, Callable[[Row], list[str] | list[int]]] = {
        "left": lambda row: fold(row.left).split()[::-1],
        "match": lambda row: [fold(row.match), fold(row.right).strip()],
        "right": lambda row: [fold(row.right).strip()],
        "place": lambda row: [int(row.place.rpartition(":")[2])],
    }
    for column, (name, key) in enumerate(keys.items(), start=1):
        for reverse in (False, True):
            tab.click(f"nav button:nth-child({column})")
            expect_rows(tab, f"sorted by {name}, {reverse=}", sorted(rows, key=key, reverse=reverse))


def check_filtering(tab: Tab, rows: list[Row]) -> None:
    tab.click("nav button:nth-child(3)")
    ordered = sorted(rows, key=lambda row: fold(row.right).strip())
    lines = [fold(row.left + row.match + row.right) for row in ordered]
    for typed in ("ECOLE kitten", "naïve Cats zoo", "<img src=x>", ".*"):
        wanted = fold(typed)
        kept = [row for row, line in zip(ordered, lines, strict=True) if wanted in line]
        expect(f"{typed!r} is in the text", bool(kept), typed != ".*")
        tab.fill("input", typed)
        count = tab.evaluate('document.querySelector("output").value')
        expect(f"the count for {typed!r}", count, f"{len(kept):,} of {MATCHES:,} matches")
        expect_rows(tab, f"filtered by {typed!r}", kept)
    tab.fill("input", "")
    expect_rows(tab, "with the filter cleared", ordered)


def check_direction(tab: Tab, right_to_left: bool) -> None:
    for line in ("nav", ".row"):
        places = tab.items(f'[...document.querySelector("{line}").children].map(cell => cell.offsetLeft)')
        expect(f"the columns of {line}, {right_to_left=}", places, sorted(places, reverse=right_to_left))


def main() -> int:
    parser = argparse.ArgumentParser(description="Uses a page of 50,000 matches in headless Chromium.")
    parser.add_argument("programs", type=Path, help="the folder that holds grammarc and grammar-run")
    programs = parser.parse_args().programs.resolve()
    if shutil.which(PROGRAM) is None:
        print(f"{PROGRAM} is not installed; CHROMIUM may name another browser of its family", file=sys.stderr)
        return 1
    text, rows = corpus()
    try:
        with tempfile.TemporaryDirectory() as scratch, new_tab() as tab:
            tab.open(make_page(programs, Path(scratch), text))
            for check in (check_markup, check_sorting, check_filtering):
                check(tab, rows)
            check_direction(tab, right_to_left=False)
            tab.open(make_page(programs, Path(scratch), "هذا هو الكتاب cat الذي قرأته"))
            check_direction(tab, right_to_left=True)
    except (AssertionError, BrowserError) as error:
        print(error, file=sys.stderr)
        return 1
    print(f"a page of {MATCHES:,} matches sorts, filters and scrolls")
    return 0


if __name__ == "__main__":
    sys.exit(main())
