"""A grammar's rules in the order in which they act.

The text groups rules by tag, for the reader. Everything that runs a grammar wants them
grouped by pass, and each exception joined to the conditions of its mothers.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from grammar_compiler.grammar.model import (
    BREAKS,
    KEEP,
    Action,
    ChunkType,
    Grammar,
    Level,
    Members,
    Operation,
    Pass,
    Rule,
    Shape,
    Statement,
)
from grammar_compiler.grammar.patterns import EMPTY, Is, Pattern, Repeat, Run, both, either, map_tests, series, walk


class Default(NamedTuple):
    test: Pattern
    action: Action
    statement: Members | Rule


@dataclass(frozen=True, eq=False)
class Clause:
    """A rule with all that it inherits: it applies where every one of these patterns matches."""

    rule: Rule
    focus: Pattern
    lefts: tuple[Pattern, ...]
    rights: tuple[Pattern, ...]
    action: Action
    mother: Clause | None


class Step(NamedTuple):
    """Clauses that all see the same categories. For each token, the last that matches wins."""

    number: int  # of the pass
    clauses: list[Clause]

    @property
    def sees_runs(self) -> bool:
        patterns = (each for clause in self.clauses for each in (clause.focus, *clause.lefts, *clause.rights))
        return any(isinstance(part, Run) for pattern in patterns for part in walk(pattern))


class Form(NamedTuple):
    """One way in which a chunk can be made."""

    label: str
    pattern: Pattern
    statement: Shape | ChunkType

    def of_its_type(self) -> Pattern:
        """The pattern, with the condition spelt out that every token has a category of this type."""
        return map_tests(self.pattern, lambda test: both([Is(self.label), test]))


class Program(NamedTuple):
    defaults: list[Default]
    steps: list[Step]
    forms: list[Form]
    levels: list[Level]
    is_tagger: bool


def program_of(grammar: Grammar) -> Program:
    types = grammar.all(ChunkType)
    defaults = [
        Default(test, _listed_action(kind.name, line.kind), line)
        for kind in types
        for line in kind.body
        if isinstance(line, Members)
        for test in line.tests
    ]
    defaults += [Default(rule.focus, rule.action, rule) for rule in grammar.all(Rule) if rule.default]
    forms = [form for kind in types for form in _forms(kind)]
    return Program(defaults, _steps(grammar), forms, grammar.all(Level), grammar.is_tagger)


def patterns_of(statement: Statement) -> list[Pattern]:
    """The patterns on a statement's own line."""
    own = [value for value in vars(statement).values() if isinstance(value, Pattern)]
    return list(statement.tests) if isinstance(statement, Members) else own


def count_rules(grammar: Grammar) -> int:
    """Every default and exception, every `also` line and every line of a level.

    A tag that is listed under a role, and again as the head of its exceptions, is one default.
    """
    program = program_of(grammar)
    defaults = {(default.test, default.action) for default in program.defaults}
    extra = sum(shape.keyword == "also" for shape in grammar.all(Shape)) + len(grammar.all(Operation))
    return len(defaults) + sum(len(step.clauses) for step in program.steps) + extra


def standard_shape(label: str, roles: set[str]) -> Pattern:
    """`((modifier* left | nucleus) linker?)* nucleus right*`, less the roles that are not in use."""

    def optional(role: str, most: int | None) -> Pattern:
        return Repeat(Is(label, role), 0, most) if role in roles else EMPTY

    nucleus = Is(label, "nucleus")
    if not roles & {"left", "linker", "modifier"}:
        return series([Repeat(nucleus, 1), optional("right", None)])
    left = [series([optional("modifier", None), Is(label, "left")])] if roles & {"left", "modifier"} else []
    front = series([either([*left, nucleus]), optional("linker", 1)])
    return series([Repeat(front), nucleus, optional("right", None)])


def _listed_action(label: str, kind: str) -> Action:
    if kind in BREAKS:
        return Action(break_before=True) if kind == BREAKS[0] else Action(break_after=True)
    return Action((label, kind))


def _forms(kind: ChunkType) -> Iterator[Form]:
    shapes = [line for line in kind.body if isinstance(line, Shape)]
    if all(shape.keyword != "shape" for shape in shapes):
        yield Form(kind.name, standard_shape(kind.name, {"left", "right", "linker", "modifier"}), kind)
    for shape in shapes:
        yield Form(kind.name, shape.pattern, shape)


def _steps(grammar: Grammar) -> list[Step]:
    families: dict[int, list[list[Clause]]] = {}

    def collect(statements: tuple[object, ...], default: Clause | None) -> None:
        number = 1
        for statement in statements:
            if isinstance(statement, Pass):
                number = statement.number
            elif isinstance(statement, Rule) and statement.default:
                collect(statement.body, Clause(statement, statement.focus, (), (), KEEP, None))
            elif isinstance(statement, Rule):
                families.setdefault(number, []).append(list(family(statement, default)))

    collect(grammar.statements, None)
    in_order = {mark.number for mark in grammar.all(Pass) if mark.in_order}
    steps = []
    for number, members in sorted(families.items()):
        if number in in_order:
            steps += [Step(number, clauses) for clauses in members]
        else:
            steps.append(Step(number, [clause for clauses in members for clause in clauses]))
    return steps


def family(rule: Rule, mother: Clause | None) -> Iterator[Clause]:
    """The clause of a rule, and then those of its exceptions."""
    lefts = tuple(dict.fromkeys(p for p in (*(mother.lefts if mother else ()), rule.left) if p != EMPTY))
    rights = tuple(dict.fromkeys(p for p in (*(mother.rights if mother else ()), rule.right) if p != EMPTY))
    focus = both([mother.focus, rule.focus]) if mother else rule.focus
    clause = Clause(rule, focus, lefts, rights, rule.action.under(mother.action if mother else KEEP), mother)
    yield clause
    for exception in rule.body:
        if isinstance(exception, Rule):
            yield from family(exception, clause)
