"""Generates a lexicalized grammar of any size as a syntactic dictionary, or sentences that it parses.

As in section 1 of Laporte, "Context-free parsing with finite-state transducers" (1996), a rule is a predicate in one
of its sentence structures. Each predicate draws its own set of structures, so the rules are no product of two lists.
Every rule has a terminal: the grammar is strict. With one seed, a smaller grammar is the beginning of a larger one.
"""

import argparse
import random
import sys
from collections.abc import Iterator
from typing import TextIO

from .bench.data import word

NOUN_CLASSES = ["Nhum", "Nconc", "Nabs"]
NOUNS = 3000
DETERMINERS = ["the", "a", "this"]
AUXILIARIES = ["", "is", "has", "makes the"]
PREPOSITIONS = ["", "to", "of", "in", "with", "for", "on", "from"]
STRUCTURES = 1500
STRUCTURES_OF_A_PREDICATE = (20, 180)
SHORTEST_SENTENCE = 3
ATTEMPTS = 100_000

Structure = tuple[str, str]
"""What stands before the predicate, and after it."""


def complements(generator: random.Random) -> str:
    count = generator.choices(range(4), [1, 4, 8, 2])[0]
    parts = [f"{generator.choice(PREPOSITIONS)} {generator.choice(NOUN_CLASSES)}" for _ in range(count)]
    if count and generator.random() < 0.2:
        parts[-1] = "that S"
    return "".join(f" {part.strip()}" for part in parts)


class Grammar:
    """Exactly `size` distinct rules. Those of a predicate are drawn when asked for, so none is held in memory."""

    def __init__(self, size: int, seed: int = 0) -> None:
        self.seed = seed
        generator = random.Random(seed)
        self.phrases: dict[str, list[str]] = {name: [] for name in NOUN_CLASSES}
        for number in range(NOUNS):
            noun = word(number)
            # One noun in ten is in two classes, and one in five takes a complement: both make sentences ambiguous.
            for name in generator.sample(NOUN_CLASSES, 2 if number % 10 == 0 else 1):
                self.phrases[name] += [f"{determiner} {noun}" for determiner in DETERMINERS]
                if number % 5 == 1:
                    self.phrases[name].append(f"the {noun} of {generator.choice(NOUN_CLASSES)}")
        structures: dict[Structure, None] = {}
        while len(structures) < STRUCTURES:
            subject = f"{generator.choice(NOUN_CLASSES)} {generator.choice(AUXILIARIES)}".strip()
            structures[subject, complements(generator)] = None
        self.structures = list(structures)

        noun_rules = sum(map(len, self.phrases.values()))
        if size <= noun_rules:
            raise ValueError(f"the nouns alone take {noun_rules} rules; ask for more")
        self.counts: list[int] = []
        left = size - noun_rules
        while left:
            self.counts.append(min(left, generator.randint(*STRUCTURES_OF_A_PREDICATE)))
            left -= self.counts[-1]

    def clauses(self, predicate: int) -> list[str]:
        """The right sides of the rules of a predicate."""
        name = f"{word(predicate)}s"
        chosen = random.Random(f"{self.seed} {predicate}").sample(self.structures, self.counts[predicate])
        return [f"{before} {name}{after}" for before, after in chosen]

    def write(self, out: TextIO) -> None:
        out.write("%start S\n")
        for name, phrases in self.phrases.items():
            out.writelines(f"{phrase},{name}\n" for phrase in phrases)
        out.writelines(",S\n".join([*self.clauses(predicate), ""]) for predicate in range(len(self.counts)))

    def derive(self, category: str, room: int, generator: random.Random) -> list[str]:
        """Random words of a category. A clause embeds another while `room`, in words, is too much for it alone."""
        if category == "S":
            clauses = self.clauses(generator.randrange(len(self.counts)))
            fitting = [clause for clause in clauses if clause.endswith(" S") == (room > 12)]
            body = generator.choice(fitting or clauses)
        else:
            body = generator.choice(self.phrases[category])
        words: list[str] = []
        for symbol in body.split():
            is_category = symbol == "S" or symbol in self.phrases
            if is_category and len(words) <= room:
                words += self.derive(symbol, room - len(words), generator)
            else:
                # A category is left as it is only in a sentence that is too long already, and will be dropped.
                words.append(symbol)
        return words

    def sentences(self, count: int, length: int) -> Iterator[str]:
        generator = random.Random(f"{self.seed} sentences")
        for _ in range(count):
            attempts = (self.derive("S", length, generator) for _ in range(ATTEMPTS))
            found = next((words for words in attempts if len(words) == length), None)
            if found is None:
                raise ValueError(f"no sentence of {length} words was found")
            yield " ".join(found)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python3 -m scripts.lexicalized", description=__doc__)
    parser.add_argument("rules", type=int, help="the size of the grammar")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--sentences", type=int, metavar="N", help="print N sentences, and not the grammar")
    parser.add_argument("--words", type=int, default=30, help="the length of each sentence")
    args = parser.parse_args()
    if args.words < SHORTEST_SENTENCE:
        parser.error(f"a sentence has at least {SHORTEST_SENTENCE} words")
    try:
        grammar = Grammar(args.rules, args.seed)
        if args.sentences is None:
            grammar.write(sys.stdout)
        else:
            sys.stdout.writelines(f"{sentence}\n" for sentence in grammar.sentences(args.sentences, args.words))
    except ValueError as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
