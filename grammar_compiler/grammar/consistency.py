"""Errors that only show when statements are taken together."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator

from grammar_compiler.errors import Problem, did_you_mean
from grammar_compiler.grammar import model as m
from grammar_compiler.grammar import patterns as p
from grammar_compiler.grammar.printer import Printer

MAX_LEVELS = 24


def _repeats(items: Iterable[tuple[Hashable, m.S]]) -> Iterator[tuple[Hashable, m.S, m.S]]:
    seen: dict[Hashable, m.S] = {}
    for key, statement in items:
        if seen.setdefault(key, statement) is not statement:
            yield key, seen[key], statement


def _prefers_nothing(pattern: p.Pattern) -> bool:
    """Whether a loop could choose an empty round before a real one. Regex engines disagree on what follows."""
    loops = (part for part in p.walk(pattern) if isinstance(part, p.Repeat) and part.most != 1)
    choices = (part for loop in loops for part in p.walk(loop) if isinstance(part, p.Either))
    return any(not p.lengths(item)[0] for choice in choices for item in choice.items[:-1])


def inconsistencies(grammar: m.Grammar, complete: bool) -> Iterator[Problem]:
    """Without `complete`, some lines were unreadable, so nothing is reported as missing."""
    if complete and not isinstance(next(iter(grammar.statements), None), m.Format):
        message = f"a grammar begins with its format. Add the line: format {m.FORMAT}"
        yield grammar.problem(next(iter(grammar.statements), m.Format(source=m.Source(1))), message)
    for extra in grammar.all(m.Format)[1:]:
        yield grammar.problem(extra, "the format is stated twice. Remove this line")
    for name, first, again in _repeats((kind.name, kind) for kind in grammar.all(m.ChunkType)):
        yield grammar.problem(again, f"chunk {name} is already on line {first.source.line}. Put its lines together")
    for name, rule, other in _repeats((rule.name, rule) for rule in grammar.all(m.Rule) if rule.name):
        yield grammar.problem(other, f"the rule on line {rule.source.line} is also named {name}. Rename one")
    listed = [(test, line) for line in grammar.all(m.Members) if line.kind in m.ROLES for test in line.tests]
    for test, line, second in _repeats(listed):
        written = Printer(grammar).pattern(test)  # type: ignore[arg-type]
        cause = f"{written} already has a role on line {line.source.line}, and can have only one by default"
        yield grammar.problem(second, f"{cause}. Remove one, and write an exception for it")
    for level in grammar.all(m.Level)[MAX_LEVELS:][:1]:
        yield grammar.problem(level, f"a grammar may have {MAX_LEVELS} levels. Join some")
    for level in grammar.all(m.Level) if complete else ():
        built: set[str] = set()
        for operation in level.body:
            if level.greedy and any(map(_prefers_nothing, (operation.left, operation.core, operation.right))):
                cause = "in a greedy level, only the last of a repeated group's alternatives may match nothing"
                yield grammar.problem(operation, f"{cause}. Drop the ? or * inside the group")
            if operation.kind == "build":
                built.add(operation.label)
            elif operation.label not in built:
                hint = did_you_mean(operation.label, built) or f" Add a line above it: {operation.label} = ..."
                yield grammar.problem(
                    operation, f"this level has built no {operation.label} to {operation.kind}.{hint}"
                )
