"""A group of rules as two transducers.

A rule looks both ways, and one transducer for many such rules needs a state for every pair of a
left and a right context. So the work is halved, as in a bimachine. The first transducer reads
forwards and notes which rules fit a token and its left context. The second reads backwards and
turns that note into the action of the first of those rules whose right context fits too.
Their sizes add, where they would multiply.
"""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from grammar_compiler.compiler.boxes import Boxes, members
from grammar_compiler.compiler.machine import COPY, UNBOUNDED, Machine, Numbering, explore
from grammar_compiler.grammar import patterns as p
from grammar_compiler.grammar.limits import TooLarge

if TYPE_CHECKING:
    from grammar_compiler.compiler.recogniser import Recogniser

MAX_STEPS = 300_000
MAX_MARKS = 2000
_EDGE, _NOTE = "edge", "note"


class Condition(NamedTuple):
    lefts: tuple[p.Pattern, ...]  # each ends with the focus
    rights: tuple[p.Pattern, ...]  # each is written backwards
    action: int


class RuleGroup(NamedTuple):
    """Rules over classes, the one that wins first. `counts` has the number of classes in each slot but the note's."""

    counts: tuple[int, ...]
    conditions: tuple[Condition, ...]


def _recognise(patterns: Sequence[p.Pattern], counts: Sequence[int], backward: bool) -> tuple[Recogniser, int]:
    """The automaton for `(any | edge)* pattern`, for all the patterns at once, and its state after an edge.

    A note is read at the start of each token here, so that what matched is forgotten before the next word.
    """
    from grammar_compiler.compiler.recogniser import recogniser
    from grammar_compiler.grammar import automata

    @functools.cache
    def leaf(test: p.Pattern) -> Any:
        if isinstance(test, p.Edge):
            return automata.one_of([_EDGE])
        if not isinstance(test, Boxes):
            return automata.union([leaf(item) for item in p.children(test)])
        arcs = []
        for number, box in enumerate(test.boxes):
            symbols = [[f"{slot}.{member}" for member in members(mask)] for slot, mask in enumerate(box)]
            states = [0, *range(2 + number * len(box), 2 + (number + 1) * len(box)), 1]
            for at, choices in enumerate([[_NOTE], *symbols[:: -1 if backward else 1]]):
                arcs += [(states[at], symbol, states[at + 1]) for symbol in choices]
        return automata.from_arcs(arcs, [1])

    anything = automata.union([leaf(Boxes((tuple((1 << count) - 1 for count in counts),))), leaf(p.Edge(""))])
    found = recogniser([(True, pattern) for pattern in patterns], leaf, anything, MAX_STEPS)
    return found, found.arcs[0][_EDGE]


def _reach(patterns: Sequence[p.Pattern], own: int) -> int:
    longest = max(p.lengths(pattern)[1] for pattern in patterns)
    return UNBOUNDED if longest == float("inf") else int(longest) - own


def build_rule_group(group: RuleGroup) -> list[Any]:
    """The number of marks, and the machines.

    An output below the number of actions is that action. The next is the blank, and the marks follow.
    """
    counts, conditions = group
    note_slot, blank = len(counts), 1 + max(condition.action for condition in conditions)
    lefts, rights, marks = Numbering(), Numbering(), Numbering()
    needs = [({lefts[x] for x in c.lefts}, frozenset(rights[x] for x in c.rights), c.action) for c in conditions]

    def plain(found: Recogniser, state: int, slot: int, step: int) -> list[tuple[tuple[int, int], int]]:
        following = (slot + step) % (note_slot + 1)
        return [((found.arcs[state][f"{slot}.{n}"], following), COPY) for n in range(counts[slot])]

    ahead, start = _recognise(list(lefts), counts, backward=False)

    def note_for(matches: frozenset[int]) -> int:
        options = []
        for left, right, action in needs:
            if left <= matches:
                options.append((right, action))
                if not right:
                    break
        return COPY if not options else blank + 1 + marks[tuple(options)] if options[0][0] else options[0][1]

    def forwards(at: tuple[int, int]) -> tuple[int, list[tuple[tuple[int, int], int]]]:
        state, slot = at
        if slot < note_slot:
            return slot, plain(ahead, state, slot, 1)
        # The classes of note are "blank" and "decided by a rule that outranks these".
        target = ahead.arcs[state][_NOTE], 0
        return slot, [(target, note_for(ahead.matches[state])), (target, COPY)]

    machines: list[Machine] = [explore((ahead.arcs[start][_NOTE], 0), forwards, False, _reach(list(lefts), 1))]
    if len(marks) > MAX_MARKS:
        raise TooLarge
    if marks:
        behind, end = _recognise(list(rights), counts, backward=True)

        def backwards(at: tuple[int, int]) -> tuple[int, list[tuple[tuple[int, int], int]]]:
            state, slot = at
            if slot < note_slot:
                return slot, plain(behind, state, slot, -1)
            matches, target = behind.matches[state], (behind.arcs[state][_NOTE], note_slot - 1)
            chosen = (next((action for right, action in mark if right <= matches), blank) for mark in marks)
            return slot, [(target, output) for output in (*chosen, COPY)]

        machines.append(explore((end, note_slot), backwards, True, _reach(list(rights), 0)))
    return [len(marks), machines]
