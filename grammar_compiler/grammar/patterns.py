"""Regular expressions, and the tests on single tokens that are their leaves.

One set of nodes serves contexts, shapes, levels and, with `Characters` as leaves, the spelling
of words. An `Either` of tests is itself a test.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Pattern:
    pass


@dataclass(frozen=True)
class Text(Pattern):
    """The token's word or tag is exactly this."""

    field: str  # "word" or "tag"
    text: str


@dataclass(frozen=True)
class Like(Pattern):
    """The token's whole word or tag matches this regular expression."""

    field: str
    regex: str


@dataclass(frozen=True)
class Is(Pattern):
    """The token's category has this chunk type (None is outside) and, if given, this role."""

    chunk: str | None
    role: str | None = None


@dataclass(frozen=True)
class Breaks(Pattern):
    side: str  # "before" or "after"


@dataclass(frozen=True)
class Run(Pattern):
    """The tag at one end of the token's run passes a test. A run is the stretch that a chunk could cover."""

    end: str  # "first" or "last"
    test: Pattern


@dataclass(frozen=True)
class AnyToken(Pattern):
    pass


@dataclass(frozen=True)
class Named(Pattern):
    """A set, by name, with what it stands for."""

    name: str
    test: Pattern = field(hash=False)  # a set may be large, and its name tells it apart


@dataclass(frozen=True)
class Not(Pattern):
    test: Pattern


@dataclass(frozen=True)
class Both(Pattern):
    items: tuple[Pattern, ...]


@dataclass(frozen=True)
class Either(Pattern):
    items: tuple[Pattern, ...]


@dataclass(frozen=True)
class Series(Pattern):
    items: tuple[Pattern, ...]


@dataclass(frozen=True)
class Repeat(Pattern):
    item: Pattern
    least: int = 0
    most: int | None = None


@dataclass(frozen=True)
class Edge(Pattern):
    side: str  # "start" or "end"


@dataclass(frozen=True)
class Characters(Pattern):
    """One character of a word: one of `members`, or with `negated` any other."""

    members: frozenset[str]
    negated: bool = False


EMPTY = Series(())
ANY = AnyToken()


def word(text: str) -> Text:
    return Text("word", text)


def tag(text: str) -> Text:
    return Text("tag", text)


def series(items: Iterable[Pattern]) -> Pattern:
    flat = tuple(part for item in items for part in (item.items if isinstance(item, Series) else (item,)))
    return flat[0] if len(flat) == 1 else Series(flat)


def either(items: Iterable[Pattern]) -> Pattern:
    flat = tuple(part for item in items for part in (item.items if isinstance(item, Either) else (item,)))
    return flat[0] if len(flat) == 1 else Either(flat)


def both(items: Iterable[Pattern]) -> Pattern:
    parts = (part for item in items for part in (item.items if isinstance(item, Both) else (item,)))
    flat = tuple(dict.fromkeys(part for part in parts if part != ANY))
    return ANY if not flat else flat[0] if len(flat) == 1 else Both(flat)


def children(pattern: Pattern) -> tuple[Pattern, ...]:
    match pattern:
        case Both(items) | Either(items) | Series(items):
            return items
        case Named(_, item) | Run(_, item) | Not(item) | Repeat(item):
            return (item,)
    return ()


def walk(pattern: Pattern) -> Iterator[Pattern]:
    yield pattern
    for child in children(pattern):
        yield from walk(child)


def is_test(pattern: Pattern) -> bool:
    """Whether the pattern always matches exactly one token."""
    if isinstance(pattern, Either):
        return all(map(is_test, pattern.items))
    return not isinstance(pattern, Series | Repeat | Edge)


def names_a_word(pattern: Pattern) -> bool:
    return any(isinstance(part, Text) and part.field == "word" for part in walk(pattern))


def tests_in(pattern: Pattern) -> Iterator[Pattern]:
    """The largest parts of a pattern that each test one token."""
    if is_test(pattern):
        yield pattern
    else:
        for child in children(pattern):
            yield from tests_in(child)


def map_tests(pattern: Pattern, change: Callable[[Pattern], Pattern]) -> Pattern:
    match pattern:
        case _ if is_test(pattern):
            return change(pattern)
        case Series(items) | Either(items):
            return type(pattern)(tuple(map_tests(item, change) for item in items))
        case Repeat(item, least, most):
            return Repeat(map_tests(item, change), least, most)
    return pattern


def backwards(pattern: Pattern) -> Pattern:
    match pattern:
        case _ if is_test(pattern):
            return pattern
        case Series(items):
            return Series(tuple(map(backwards, reversed(items))))
        case Either(items):
            return Either(tuple(map(backwards, items)))
        case Repeat(item, least, most):
            return Repeat(backwards(item), least, most)
    return pattern


def lengths(pattern: Pattern) -> tuple[int, float]:
    """The fewest and the most tokens that a match can take. An edge counts as a token."""
    match pattern:
        case Series(items):
            each = [lengths(item) for item in items]
            return sum(low for low, _ in each), sum(high for _, high in each)
        case Either(items) if items:
            each = [lengths(item) for item in items]
            return min(low for low, _ in each), max(high for _, high in each)
        case Repeat(item, least, most):
            low, high = lengths(item)
            return low * least, 0 if 0 in (high, most) else high * (float("inf") if most is None else most)
    return 1, 1


def unrolled_size(pattern: Pattern) -> int:
    """The number of tests that the pattern has once its counted repetitions are written out."""
    if is_test(pattern):
        return 1
    size = sum(map(unrolled_size, children(pattern))) or 1
    return size * (pattern.most or pattern.least + 1) if isinstance(pattern, Repeat) else size
