"""What a rule can ask about a token and its neighbours, and how the answers become a rule."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from grammar_compiler.grammar import patterns as p
from grammar_compiler.grammar.model import Action, Rule
from grammar_compiler.grammar.names import MAX_TEXT
from grammar_compiler.learn.state import State
from grammar_compiler.learn.table import Ints, Mask, Rows

Literals = Mapping[int, Sequence[int]]  # for each feature that a rule tests, the values that pass
_NOTHING, _EDGE = 0, 1  # what a feature is beyond the sentence, and at its edge; real values follow


class Feature(NamedTuple):
    kind: str  # "word", "tag", "category" (type and role), "type", or the "first" or "last" tag of the run
    offset: int


class Features:
    """The features of a corpus's tokens in one state. Only the kinds in `see_edges` tell where a sentence ends."""

    def __init__(self, features: Sequence[Feature], state: State, see_edges: Sequence[str] = ("tag",)) -> None:
        self.features, self.state, self.see_edges = features, state, see_edges
        table, places = state.table, state.categories.places
        self._types = list(dict.fromkeys(chunk for chunk, _ in places))
        self._type_of = np.array([self._types.index(chunk) for chunk, _ in places], np.int32)
        self._writable = {
            kind: np.array([len(text) <= MAX_TEXT for text in names.texts])
            for kind, names in (("word", table.words), ("tag", table.tags))
        }

    def values(self, rows: Rows) -> Ints:
        """A matrix of features by rows."""
        table, found = self.state.table, np.zeros((len(self.features), len(rows)), np.int32)
        for offset in {feature.offset for feature in self.features}:
            at = np.clip(rows + offset, 0, len(table) - 1)
            edge = table.tag[at] == 0
            same = (table.sentence[at] - (edge & (offset > 0)) == table.sentence[rows]) & (at == rows + offset)
            for index, (kind, own) in enumerate(self.features):
                if own == offset:
                    at_edge = _EDGE if kind in self.see_edges else _NOTHING
                    found[index] = np.where(edge, at_edge, self._of(kind, at)) * same
        return found

    def _of(self, kind: str, at: Rows) -> Ints:
        if kind in ("first", "last"):
            return self._of("tag", self.state.run_ends[kind][at])
        if kind in self._writable:
            numbers = (self.state.table.word if kind == "word" else self.state.table.tag)[at]
            return (numbers + 1) * self._writable[kind][numbers]  # type: ignore[no-any-return]
        places = self.state.values[at] >> 2
        return (places if kind == "category" else self._type_of[places]) + 2

    def _one_of(self, feature: Feature, values: Sequence[int]) -> p.Pattern:
        if feature.kind in ("first", "last"):
            return p.Run(feature.kind, self._one_of(feature._replace(kind="tag"), values))
        return p.either(self._test(feature, value) for value in values)

    def _test(self, feature: Feature, value: int) -> p.Pattern:
        table = self.state.table
        if value == _EDGE:
            return p.Edge("start" if feature.offset < 0 else "end")
        if feature.kind in ("word", "tag"):
            return p.Text(feature.kind, (table.words if feature.kind == "word" else table.tags).texts[value - 1])
        return (
            p.Is(*self.state.categories.places[value - 2])
            if feature.kind == "category"
            else p.Is(self._types[value - 2])
        )

    def rule(self, literals: Literals, action: Action, focus: p.Pattern = p.ANY) -> Rule:
        """`focus` stands in the brackets if no literal is about the token itself."""
        tests: dict[int, list[p.Pattern]] = {}
        for index in sorted(literals, key=lambda index: (self.features[index].kind != "word", index)):
            feature = self.features[index]
            tests.setdefault(feature.offset, []).append(self._one_of(feature, literals[index]))
        if all(isinstance(test, p.Run) for test in tests.setdefault(0, [])):
            tests[0].insert(0, focus)
        left = p.series(p.both(tests.get(offset, ())) for offset in range(min([0, *tests]), 0))
        right = p.series(p.both(tests.get(offset, ())) for offset in range(1, max([0, *tests]) + 1))
        return Rule(p.both(tests[0]), action, left, right)


def covered(values: Ints, literals: Literals, skip: int = -1) -> Mask:
    """The columns of a feature matrix that pass all the literals but `skip`."""
    passing = np.ones(values.shape[1], bool)
    for feature, wanted in literals.items():
        if feature != skip:
            row = values[feature]
            passing &= (
                np.logical_or.reduce([row == value for value in wanted]) if len(wanted) < 9 else np.isin(row, wanted)
            )
    return passing
