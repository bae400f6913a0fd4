"""Tests on tokens as unions of boxes. A box has, for each slot, a bit mask of the values that it admits."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from grammar_compiler.compiler.machine import Numbering
from grammar_compiler.grammar import patterns as p
from grammar_compiler.grammar.limits import MAX_ARCS, TooLarge

MAX_BOXES = 2000
Box = tuple[int, ...]


@dataclass(frozen=True)
class Boxes(p.Pattern):
    boxes: tuple[Box, ...]


def members(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def mask_of(values: Iterable[int]) -> int:
    return sum(1 << value for value in set(values))


def union(boxes: Iterable[Box]) -> tuple[Box, ...]:
    """Drop the empty boxes, and join those that differ in one slot only."""
    found = [box for box in boxes if all(box)]
    for slot in range(len(found[0]) if len(found) > 1 else 0):
        joined: dict[Box, int] = {}
        for box in found:
            rest = box[:slot] + box[slot + 1 :]
            joined[rest] = joined.get(rest, 0) | box[slot]
        found = [(*rest[:slot], mask, *rest[slot:]) for rest, mask in joined.items()]
    if len(found) > MAX_BOXES:
        raise TooLarge
    return tuple(found)


def intersection(first: Sequence[Box], second: Sequence[Box]) -> tuple[Box, ...]:
    if len(first) * len(second) > 50 * MAX_BOXES:
        raise TooLarge
    return union(tuple(map(int.__and__, one, other)) for one in first for other in second)


def complement(boxes: Iterable[Box], everything: Box) -> tuple[Box, ...]:
    found: tuple[Box, ...] = (everything,)
    for box in boxes:
        outside = [(*box[:slot], whole & ~box[slot], *everything[slot + 1 :]) for slot, whole in enumerate(everything)]
        found = intersection(found, outside)
    return found


class Classes:
    """The coarsest classes of each slot's values that keep the given tests apart."""

    def __init__(self, tests: Iterable[p.Pattern], everything: Box) -> None:
        boxes = [box for test in tests if isinstance(test, Boxes) for box in test.boxes]
        self.masks: list[list[int]] = []
        self._local: list[dict[int, int]] = []
        for slot, whole in enumerate(everything):
            classes, cuts = [whole], list(dict.fromkeys(box[slot] for box in boxes))
            for cut in cuts:
                classes = [part for old in classes for part in (old & cut, old & ~cut) if part]
            self.masks.append(classes)
            self._local.append({cut: mask_of(n for n, part in enumerate(classes) if part & cut) for cut in cuts})
        self.counts = tuple(map(len, self.masks))

    def local(self, pattern: p.Pattern) -> p.Pattern:
        """The pattern with masks of classes in place of masks of values."""

        def narrowed(test: p.Pattern) -> Boxes:
            assert isinstance(test, Boxes)
            return Boxes(tuple(tuple(map(dict.__getitem__, self._local, box)) for box in test.boxes))

        return p.map_tests(pattern, narrowed)


class Sorter(NamedTuple):
    """A decision diagram that reads a token slot by slot and finds its kind: the set of tests that it passes.

    `nodes[depth][node][class]` is a node at the next depth or, at the last, an index into `kinds`.
    """

    order: Sequence[int]
    nodes: list[list[list[int]]]
    kinds: list[int]  # bit masks of tests


def sorter(tests: Sequence[p.Pattern], counts: Sequence[int], order: Sequence[int]) -> Sorter:
    boxes = [(number, box) for number, test in enumerate(tests) if isinstance(test, Boxes) for box in test.boxes]
    nodes, alive = [], [(1 << len(boxes)) - 1]
    for slot in order:
        admitting = [0] * counts[slot]
        for index, (_, box) in enumerate(boxes):
            for member in members(box[slot]):
                admitting[member] |= 1 << index
        if len(alive) * counts[slot] > MAX_ARCS:
            raise TooLarge
        numbers = Numbering()
        nodes.append([[numbers[left & admitted] for admitted in admitting] for left in alive])
        alive = list(numbers)
    kinds = Numbering()
    kind_of = [kinds[mask_of(boxes[index][0] for index in members(left))] for left in alive]
    nodes[-1] = [[kind_of[node] for node in row] for row in nodes[-1]]
    return Sorter(order, nodes, list(kinds))


class Diagrams:
    """Copies of a sorter with different results at their leaves, sharing every node that they can."""

    def __init__(self, sorting: Sorter) -> None:
        self._sorting, self._numbers = sorting, Numbering()
        self.nodes: list[tuple[int, tuple[Any, ...]]] = []

    def root(self, results: Sequence[Any]) -> Any:
        """The root of the copy that gives `results[kind]`. A node is a number that indexes `nodes`."""
        below = results
        for slot, rows in zip(reversed(self._sorting.order), reversed(self._sorting.nodes), strict=True):
            below = [self._node(slot, tuple([below[child] for child in row])) for row in rows]
        return below[0]

    def _node(self, slot: int, children: tuple[Any, ...]) -> int:
        number = self._numbers[slot, children]
        if number == len(self.nodes):
            self.nodes.append((slot, children))
        return number
