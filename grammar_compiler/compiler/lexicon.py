"""Words and tags as numbered values: two strings share a value if no test tells them apart."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from grammar_compiler.compiler.boxes import mask_of
from grammar_compiler.compiler.machine import Numbering
from grammar_compiler.grammar import patterns as p
from grammar_compiler.grammar.spelling import parse_spelling

_ANY_TEXT = p.Repeat(p.Characters(frozenset(), negated=True))
_STEPS = 1_500_000


class Speller(NamedTuple):
    """An automaton over characters that finds the patterns which a string matches. Class 0 is "any other"."""

    classes: dict[str, int]
    targets: list[list[int]]
    matches: list[list[int]]

    def run(self, text: str) -> list[int]:
        state = 0
        for character in text:
            state = self.targets[state][self.classes.get(character, 0)]
        return self.matches[state]


NO_PATTERNS = Speller({}, [[0]], [[]])


def build_speller(regexes: tuple[str, ...]) -> list[Any]:
    """The fields of a `Speller`."""
    from grammar_compiler.compiler.recogniser import recogniser
    from grammar_compiler.grammar.automata import one_of

    patterns = [parse_spelling(regex) for regex in regexes]
    sets = list(
        dict.fromkeys(part.members for each in patterns for part in p.walk(each) if isinstance(part, p.Characters))
    )
    numbers = Numbering({(False,) * len(sets): 0})
    classes = {c: numbers[tuple(c in each for each in sets)] for c in sorted(frozenset().union(*sets))}

    def leaf(test: p.Pattern) -> Any:
        def passing(part: p.Pattern) -> set[int]:
            if isinstance(part, p.Characters):
                at = sets.index(part.members)
                return {number for inside, number in numbers.items() if inside[at] != part.negated}
            return {number for item in p.children(part) for number in passing(item)}

        return one_of(map(str, sorted(passing(test))))

    def floated(pattern: p.Pattern) -> tuple[bool, p.Pattern]:
        floats = isinstance(pattern, p.Series) and pattern.items[:1] == (_ANY_TEXT,)
        return floats, p.Series(p.children(pattern)[1:]) if floats else pattern

    found = recogniser([floated(each) for each in patterns], leaf, one_of(map(str, range(len(numbers)))), _STEPS)
    rows = [(row, sorted(matches)) for row, matches in zip(found.arcs, found.matches, strict=True)]
    targets = [[row.get(str(number), 0) for number in range(len(numbers))] for row, _ in rows]
    return [classes, targets, [matches for _, matches in rows]]


def literal_group(test: p.Pattern, field: str) -> tuple[str, ...]:
    """The strings that a test lists side by side, such as the members of a set."""
    items = test.items if isinstance(test, p.Either) else (test,)
    return tuple(item.text for item in items if isinstance(item, p.Text) and item.field == field)


def leaves(tests: Iterable[p.Pattern]) -> Iterator[p.Pattern]:
    """Each spelling pattern, lone word or tag, and choice. A set is left to its own definition."""
    for test in tests:
        if isinstance(test, p.Text | p.Like) or (isinstance(test, p.Either) and p.is_test(test)):
            yield test
            yield from leaves(item for item in p.children(test) if not isinstance(item, p.Text))
        elif not isinstance(test, p.Named):
            yield from leaves(p.children(test))


class Lexicon:
    """Value 0 is a string that is not listed and matches no pattern."""

    def __init__(self, groups: Iterable[tuple[str, ...]], regexes: tuple[str, ...], speller: Speller) -> None:
        self.speller = speller
        belongs: dict[str, list[int]] = {}
        for number, group in enumerate(dict.fromkeys(groups)):
            for text in group:
                belongs.setdefault(text, []).append(number)
        values = Numbering({((), ()): 0})
        self.unlisted = [values[(), tuple(matches)] for matches in speller.matches]  # by the speller's state
        self.listed = {text: values[tuple(belongs[text]), tuple(speller.run(text))] for text in sorted(belongs)}
        self.size = len(values)
        self.like = dict.fromkeys(regexes, 0)
        for (_, matches), value in values.items():
            for number in matches:
                self.like[regexes[number]] |= 1 << value

    def mask(self, group: Iterable[str]) -> int:
        return mask_of(self.listed[text] for text in group)
