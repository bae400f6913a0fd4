"""The stages that give each token the tags at the ends of its run, before a pass that tests them.

One transducer for this would need a state for each chunk type and pair of tags. Four that each
remember one thing are far smaller.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any

from grammar_compiler.compiler.alphabet import Alphabet
from grammar_compiler.compiler.bookkeeping import OTHER_NOTES
from grammar_compiler.compiler.machine import COPY, UNBOUNDED, Stage, explore
from grammar_compiler.runtime.symbols import CATEGORY, FIRST_EXTRA, TAG

FIRST, LAST = FIRST_EXTRA, FIRST_EXTRA + 1
AS_BEFORE = 0

_Step = Callable[[Any, int], tuple[Hashable, int]]  # memory and class, to memory and output


def run_stages(name: str, alphabet: Alphabet) -> Iterator[Stage]:
    slots, values = alphabet.note_slot + 1, range(1 + len(alphabet.run_tags))
    each_value = [1 << value for value in values]

    def stage(
        part: str, start: Hashable, backward: bool, reads: dict[int, tuple[Sequence[int] | None, _Step]]
    ) -> Stage:
        """`reads` has the classes and the step for the slots that matter. The others are copied."""
        classes = [[whole] for whole in alphabet.everything] + [[OTHER_NOTES]]
        for slot, (own, _) in reads.items():
            classes[slot] = list(own or classes[slot])

        def expand(state: tuple[int, Hashable]) -> tuple[int, list[tuple[Any, int]]]:
            slot, memory = state
            arcs = [reads[slot][1](memory, n) if slot in reads else (memory, COPY) for n in range(len(classes[slot]))]
            return slot, [(((slot + (-1 if backward else 1)) % slots, kept), output) for kept, output in arcs]

        machine = explore((slots - 1 if backward else 0, start), expand, backward, UNBOUNDED)
        return Stage(f"{name}.runs.{part}", machine, classes, {FIRST: values, LAST: values})

    def join(memory: tuple[str | None, bool], number: int) -> tuple[Hashable, int]:
        chunk, _, before, after = alphabet.categories[number]
        return (None if after else chunk, bool(chunk) and chunk == memory[0] and not before), COPY

    # Both slots get the token's own tag.
    reads: dict[int, tuple[Sequence[int] | None, _Step]] = {
        TAG: (alphabet.run_tags, lambda _, number: (number + 1, COPY)),
        FIRST: (None, lambda own, _: (own, own)),
        LAST: (None, lambda own, _: (0, own)),
    }
    yield stage("own", 0, False, reads)
    # A token that is joined to the one before has "as before" for its first tag.
    reads = {
        CATEGORY: ([1 << number for number in range(len(alphabet.categories))], join),
        FIRST: (None, lambda memory, _: ((memory[0], False), AS_BEFORE if memory[1] else COPY)),
    }
    yield stage("join", (None, False), False, reads)
    # The last tag is handed leftwards as far as the joins go, and then the first tag rightwards.
    reads = {
        LAST: (each_value, lambda held, own: (held or own, held or COPY)),
        FIRST: (each_value[:1] + [sum(each_value[1:])], lambda held, starts: (0 if starts else held, COPY)),
    }
    yield stage("last", 0, True, reads)
    yield stage("first", 0, False, {FIRST: (each_value, lambda held, own: (own or held, COPY if own else held))})
