"""Finding the matches of a pattern from the left, without overlap, as two transducers.

Whether a match should go on depends on what lies ahead. The first transducer reads backwards
and notes on each token the states of the pattern from which a match can still be completed.
The second reads forwards and always takes the most preferred step that is still live, so it
never has to go back. On a deterministic automaton that prefers going on to stopping this gives
the longest match; on the pattern as written it gives the match that Python's `re` would find.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from grammar_compiler.compiler.boxes import Diagrams, members, sorter
from grammar_compiler.compiler.machine import COPY, UNBOUNDED, Machine, Numbering, explore
from grammar_compiler.grammar import patterns as p
from grammar_compiler.grammar.limits import TooLarge

MAX_MARKS = 2000
CONTEXT, CORE, AHEAD, NEXT_CHUNK = "context", "core", "ahead", "next chunk"
NO_EDIT, REMOVE, BEGIN, INSIDE = range(4)  # BEGIN and INSIDE repeat for each label


class Search(NamedTuple):
    """What to find, over classes, and what to do with it."""

    counts: tuple[int, ...]
    parts: tuple[tuple[str, p.Pattern], ...]  # AHEAD is not consumed; NEXT_CHUNK needs a closing token before it
    greedy: bool
    opens: p.Pattern  # tokens that can only come first in a match
    closes: p.Pattern  # tokens after which a match cannot go on
    labels: tuple[p.Pattern, ...]  # the tokens of each label
    strips: bool  # the core is removed from its chunk, not made into one
    afterwards: int  # the edit for a token of label 0 that follows a match


class _Step(NamedTuple):
    kinds: frozenset[int]
    target: int
    part: str


class _Nodes:
    """An automaton whose choices are in order of preference. A choice is a step, or another node to try."""

    ACCEPT = 0

    def __init__(self, kinds: Callable[[p.Pattern], frozenset[int]]) -> None:
        self.kinds = kinds
        self.choices: list[list[_Step | int]] = [[]]
        self.gates: set[int] = set()

    def add(self, choices: Iterable[_Step | int] = ()) -> int:
        self.choices.append(list(choices))
        return len(self.choices) - 1

    def longest(self, pattern: p.Pattern, part: str, then: int) -> int:
        from grammar_compiler.grammar.automata import over_kinds

        automaton = over_kinds(pattern, self.kinds)
        nodes = [self.add() for _ in automaton.arcs]
        for state, arcs in enumerate(automaton.arcs):
            for target in dict.fromkeys(arcs.values()):
                kinds = frozenset(int(kind) for kind in arcs if arcs[kind] == target)
                self.choices[nodes[state]].append(_Step(kinds, nodes[target], part))
            self.choices[nodes[state]] += [then] * (state in automaton.finals)
        return nodes[0]

    def as_written(self, pattern: p.Pattern, part: str, then: int) -> int:
        match pattern:
            case p.Series(items):
                for item in reversed(items):
                    then = self.as_written(item, part, then)
                return then
            case p.Either(items) if not p.is_test(pattern):
                return self.add([self.as_written(item, part, then) for item in items])
            case p.Repeat(item, least, most):
                rest = self.add() if most is None else then
                if most is None:
                    self.choices[rest] = [self.as_written(item, part, rest), then]
                for _ in range((most or least) - least):
                    rest = self.add([self.as_written(item, part, rest), then])
                return self.as_written(p.Series((item,) * least), part, rest)
        return self.add([_Step(self.kinds(pattern), then, part)])

    def options(self, node: int, closed: bool) -> list[_Step | None]:
        """The steps open from a node, in order of preference. None is "stop here", and ends the list."""
        found: list[_Step | None] = []
        seen = set()
        stack: list[tuple[_Step | int, bool]] = [(node, closed)]
        while stack:
            choice, shut = item = stack.pop()
            if isinstance(choice, _Step):
                found += [choice] * (not shut)
            elif choice == self.ACCEPT:
                found.append(None)
            elif item not in seen and (shut or choice not in self.gates):
                seen.add(item)
                stack += [(each, shut and choice not in self.gates) for each in reversed(self.choices[choice])]
        return found


def build_search(search: Search) -> list[Any]:
    """The number of marks, the backward machine that writes them, and the forward one that writes edits."""
    note_slot = len(search.counts)
    given = [
        *(test for _, part in search.parts for test in p.tests_in(part)),
        search.opens,
        search.closes,
        *search.labels,
    ]
    tests = list(dict.fromkeys(leaf for test in given for leaf in p.walk(test) if not p.children(leaf)))
    ahead = sorter(tests, search.counts, range(note_slot))
    behind = sorter(tests, search.counts, range(note_slot)[::-1])
    all_kinds = range(len(ahead.kinds))

    @functools.cache
    def kinds(test: p.Pattern) -> frozenset[int]:
        if p.children(test):
            return frozenset().union(*map(kinds, p.children(test)))
        bit = 1 << tests.index(test)
        return frozenset(kind for kind in all_kinds if ahead.kinds[kind] & bit)

    nodes = _Nodes(kinds)
    first = nodes.ACCEPT
    for part, pattern in reversed(search.parts):
        if part == NEXT_CHUNK:
            nodes.gates.add(first := nodes.add([first]))
        else:
            first = (nodes.as_written if search.greedy else nodes.longest)(pattern, part, first)

    # A position is a node and whether the last token closed. For each, and each kind of token, `moves`
    # has the steps that the token could take, as the position that they lead to and their part.
    opens, closes = kinds(search.opens), kinds(search.closes)
    positions = Numbering({None: 0})
    order: list[tuple[int, bool] | None] = [None]
    moves: list[list[tuple[tuple[int, str], ...]]] = []
    can_stop = 0
    for number, position in enumerate(order):
        options = nodes.options(*(position or (first, False)))
        if position and None in options:
            can_stop |= 1 << number
            del options[options.index(None) :]
        row: list[list[tuple[int, str]]] = [[] for _ in all_kinds]
        for step in filter(None, options):
            for kind in sorted(step.kinds - opens if position else step.kinds):
                target = (step.target, kind in closes)
                if positions[target] == len(order):
                    order.append(target)
                row[kind].append((positions[target], step.part))
        moves.append([tuple(steps) for steps in row])
        if len(order) > MAX_MARKS:
            raise TooLarge

    marks = Numbering({can_stop: 0})
    lives = [can_stop]
    into = [
        [(at, {to for to, _ in row[kind]}) for at, row in enumerate(moves) if at and row[kind]] for kind in all_kinds
    ]
    kind_number = {mask: kind for kind, mask in enumerate(ahead.kinds)}
    diagrams = Diagrams(behind)

    def backwards(state: Any) -> tuple[int, list[tuple[Any, int]]]:
        if isinstance(state, int):
            slot, children = diagrams.nodes[state]
            return slot, [(child, COPY) for child in children]
        live, results = set(members(lives[state[0]])), []
        for mask in behind.kinds:
            before = can_stop | sum(
                1 << at for at, targets in into[kind_number[mask]] if targets & live and ~can_stop >> at & 1
            )
            if marks[before] == len(lives):
                lives.append(before)
            results.append((marks[before],))
        if len(lives) > MAX_MARKS:
            raise TooLarge
        return note_slot, [(diagrams.root(results), state[0])]

    backward = explore((0,), backwards, True, UNBOUNDED)
    label_of = {kind: label for label, test in enumerate(search.labels) for kind in kinds(test)}
    return [len(lives), [backward, _chooser(search, Diagrams(ahead), moves, lives, label_of)]]


def _chooser(
    search: Search,
    diagrams: Diagrams,
    moves: list[list[tuple[tuple[int, str], ...]]],
    lives: list[int],
    label_of: dict[int, int],
) -> Machine:
    """The forward machine. Between tokens its state is a position, and whether the last token was in the core."""
    rows = Numbering()
    row_list: list[tuple[tuple[tuple[int, bool], int], ...]] = []

    @functools.cache
    def row(
        going: tuple[tuple[int, str], ...], fresh: tuple[tuple[int, str], ...], in_core: bool, ending: bool, label: int
    ) -> tuple[str, int]:
        arcs = []
        for live in lives:
            target, part = next((move for move in going if live >> move[0] & 1), (0, AHEAD))
            edit, continues = NO_EDIT, in_core
            if part == AHEAD:  # any match has ended, and a new one may begin on this token
                target, part = next((move for move in fresh if live >> move[0] & 1), (0, CONTEXT))
                edit, continues = search.afterwards if ending and label == 0 else NO_EDIT, False
            if part == CORE:
                edit = REMOVE if search.strips else (INSIDE if continues else BEGIN) + 2 * label
            arcs.append(((target, part == CORE and not search.strips), edit))
        if rows[tuple(arcs)] == len(row_list):
            row_list.append(tuple(arcs))
        return "note", rows[tuple(arcs)]

    @functools.cache
    def root(position: int, in_core: bool) -> Any:
        going = moves[position] if position else [()] * len(moves[0])
        ending = bool(position and search.afterwards)
        return diagrams.root(
            [
                row(steps, moves[0][k], in_core and bool(steps), ending, label_of.get(k, -1))
                for k, steps in enumerate(going)
            ]
        )

    def forwards(state: Any) -> tuple[int, list[tuple[Any, int]]]:
        if isinstance(state, int):
            slot, children = diagrams.nodes[state]
            return slot, [(child, COPY) for child in children]
        return len(search.counts), [(root(*target), edit) for target, edit in row_list[state[1]]]

    return explore(root(0, False), forwards, False, UNBOUNDED)
