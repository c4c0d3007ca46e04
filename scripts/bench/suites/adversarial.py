"""Grammars made to be slow, each on a text and on one five times as long."""

from ..data import MB, grf
from ..harness import Bench

DEPTH = 16


def run(bench: Bench) -> None:
    # Each level calls the next twice, or skips it: a backtracking matcher tries every way to share out the words.
    for level in range(DEPTH):
        inner = f":level{level + 1}+<E>" if level + 1 < DEPTH else "<A>+<N>"
        bench.file(f"level{level}.grf", grf([2], [(inner, [3]), (inner, [1])]))
    graphs = {
        "token-loop": grf([2], [("<DET>", [3]), ("<TOKEN>", [3, 4]), ("nowhere", [1])]),
        "guarded-loop": grf(
            [2], [("<DET>", [3]), ("$![", [4]), ("<V>", [5]), ("$]", [6]), ("<TOKEN>", [3, 7]), ("<N>", [1])]
        ),
        "optional-calls": grf([2], [("<DET>", [3]), (":level0", [4]), ("<V>", [1])]),
        # The DFA must remember which of the last 20 tokens were nouns.
        "large-dfa": grf([2], [("<N>", [3]), *[("<TOKEN>", [box + 1]) for box in range(3, 23)], ("<PREP>", [1])]),
    }
    for name, graph in graphs.items():
        command = ["locate", bench.build(bench.file(f"{name}.grf", graph)), "--format", "count"]
        short = bench.measure(name, command, bench.data.text(2 * MB), repeat=1)
        long = bench.measure(f"{name}, five times the text", command, bench.data.text(10 * MB), repeat=1)
        bench.note(f"{long.usage.seconds / short.usage.seconds:.1f} times as long")
