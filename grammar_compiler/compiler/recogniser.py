"""One automaton that tells, after each symbol, which of several regular expressions match.

Each expression is followed by a marker of its own before pyfoma determinises and minimises
their union. A state's outgoing markers then name the expressions that end there.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from pyfoma import FST

from grammar_compiler.grammar import automata
from grammar_compiler.grammar import patterns as p

_MARKER = "="


class Recogniser(NamedTuple):
    arcs: list[dict[str, int]]
    matches: list[frozenset[int]]


def recogniser(
    patterns: Sequence[tuple[bool, p.Pattern]], leaf: Callable[[p.Pattern], FST], anything: FST, steps: int
) -> Recogniser:
    """A pattern whose flag is set may start after any number of `anything`; the others, only at the start."""

    def marked(wanted: bool) -> list[FST]:
        return [
            automata.concatenation([automata.language(pattern, leaf), automata.one_of([f"{_MARKER}{number}"])])
            for number, (floating, pattern) in enumerate(patterns)
            if floating == wanted
        ]

    # The bare marker keeps every state alive. Minimising the union first keeps the later subsets small.
    floating = automata.minimal(automata.union([automata.one_of([_MARKER]), *marked(True)]), steps)
    anywhere = automata.concatenation([anything.kleene_closure(), automata.as_fst(floating)])
    arcs = automata.minimal(automata.union([anywhere, *marked(False)]), steps).arcs
    matches = [frozenset(int(s[1:]) for s in row if s[0] == _MARKER and s[1:]) for row in arcs]
    return Recogniser([{s: target for s, target in row.items() if s[0] != _MARKER} for row in arcs], matches)
