"""A transducer over classes of symbols: the form in which stages are built and cached.

A stage sees only the few distinctions that its own rules make. Its machine therefore stays
the same when other rules change the grammar's alphabet.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, NamedTuple, TypeVar

from grammar_compiler.grammar.limits import MAX_ARCS, TooLarge

COPY = -1  # the output of an arc that leaves its symbol as it is
UNBOUNDED = -1

State = TypeVar("State", bound=Hashable)


class Machine(NamedTuple):
    """Deterministic in the direction in which it reads. State 0 starts; each state reads one slot.

    For each state, `targets` and `outputs` have an entry for each class of its slot.
    """

    backward: bool
    reach: int  # how many tokens before this one decide the state, or UNBOUNDED
    slots: list[int]
    targets: list[list[int]]
    outputs: list[list[int]]


class Stage(NamedTuple):
    """A machine tied to the grammar's alphabet.

    Per slot, `classes` has each class's values as a bit mask, and `values` what each output stands for.
    The wildcard takes the largest class or, in the note slot, the last.
    """

    name: str
    machine: Machine
    classes: Sequence[Sequence[int]]
    values: dict[int, Sequence[int]]


def explore(
    start: State, expand: Callable[[State], tuple[int, Iterable[tuple[State, int]]]], backward: bool, reach: int
) -> Machine:
    """Build a machine from `expand(state)`, which gives its slot and each class's target and output."""
    machine = Machine(backward, reach, [], [], [])
    numbers, order, size = {start: 0}, [start], 0
    for state in order:
        slot, arcs = expand(state)
        targets, outputs = [], []
        for target, output in arcs:
            if numbers.setdefault(target, len(order)) == len(order):
                order.append(target)
            targets.append(numbers[target])
            outputs.append(output)
        machine.slots.append(slot)
        machine.targets.append(targets)
        machine.outputs.append(outputs)
        if (size := size + len(targets)) > MAX_ARCS:
            raise TooLarge
    return machine


class Numbering(dict[Any, int]):
    """Numbers things from 0 in the order in which they are first asked for."""

    def __missing__(self, key: Any) -> int:
        self[key] = len(self)
        return self[key]
