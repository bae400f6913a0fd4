"""Cutting each pass into groups of rules that fit the size budget, and making their stages."""

from __future__ import annotations

import zlib
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from grammar_compiler.compiler.alphabet import BLANK, Alphabet
from grammar_compiler.compiler.bookkeeping import OTHER_NOTES
from grammar_compiler.compiler.boxes import Classes
from grammar_compiler.compiler.contexts import Condition, RuleGroup, build_rule_group
from grammar_compiler.compiler.jobs import Job
from grammar_compiler.compiler.machine import Machine, Numbering, Stage
from grammar_compiler.grammar import patterns as p
from grammar_compiler.grammar.model import Action
from grammar_compiler.grammar.program import Clause

BUDGET = 24  # tests on tokens in one group


def weight(clause: Clause) -> float:
    """About what a clause adds to an automaton. A loop multiplies the states of all the others."""
    contexts = (*clause.lefts, *clause.rights)
    return 1 + sum(p.unrolled_size(each) + 3 * (p.lengths(each)[1] > 8) for each in contexts)


def _root(clause: Clause) -> p.Pattern:
    return _root(clause.mother) if clause.mother else clause.focus


def halves(clauses: Sequence[Clause]) -> tuple[Sequence[Clause], Sequence[Clause]]:
    """Cut at a place that depends on the rule there and not on its position, so that an edit moves no other cut.

    A cut between two tags' rules is preferred, and then one between rules for certain words and
    rules for all, since a token then meets fewer stages.
    """

    def rank(at: int) -> tuple[bool, bool, int]:
        rule, root = clauses[at].rule, _root(clauses[at])
        same = root == _root(clauses[at - 1])
        alike = not same or p.names_a_word(clauses[at].focus) == p.names_a_word(clauses[at - 1].focus)
        return same, alike, zlib.crc32(repr((rule.left, rule.focus, rule.right) if same else root).encode())

    cut = min(range(1, len(clauses)), key=rank)
    return clauses[:cut], clauses[cut:]


def groups(clauses: Sequence[Clause]) -> Iterator[Sequence[Clause]]:
    weights = {clause: weight(clause) for clause in clauses}
    waiting = [clauses]
    while waiting:
        group = waiting.pop()
        if len(group) == 1 or sum(weights[clause] for clause in group) <= BUDGET:
            yield group
        else:
            waiting += halves(group)[::-1]


class Planned(NamedTuple):
    job: Job
    classes: Classes
    actions: list[Action]

    def stages(self, name: str, result: list[Any], alphabet: Alphabet) -> Iterator[Stage]:
        mark_count, machines = result
        marks = [alphabet.notes["mark", number] for number in range(mark_count)]
        values = {alphabet.note_slot: [*(alphabet.notes[action] for action in self.actions), BLANK, *marks]}
        for side, read, fields in zip(("left", "right"), ([BLANK], marks), machines, strict=False):
            classes = [*self.classes.masks, [*(1 << note for note in read), OTHER_NOTES]]
            yield Stage(f"{name}.{side}", Machine(*fields), classes, dict(values))


def plan(clauses: Sequence[Clause], alphabet: Alphabet) -> Planned:
    """`clauses` are in order of rank, the winner first."""
    sides = [
        (
            [alphabet.resolved(p.series([left, clause.focus])) for left in clause.lefts or (p.EMPTY,)],
            [alphabet.resolved(p.backwards(right)) for right in clause.rights],
        )
        for clause in clauses
    ]
    patterns = (pattern for lefts, rights in sides for pattern in (*lefts, *rights))
    classes = Classes((test for pattern in patterns for test in p.tests_in(pattern)), alphabet.everything)
    actions = Numbering()
    conditions = tuple(
        Condition(tuple(map(classes.local, lefts)), tuple(map(classes.local, rights)), actions[clause.action])
        for clause, (lefts, rights) in zip(clauses, sides, strict=True)
    )
    return Planned(Job(build_rule_group, RuleGroup(classes.counts, conditions)), classes, list(actions))
