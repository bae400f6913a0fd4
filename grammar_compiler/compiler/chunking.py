"""Chunk shapes, and the operations of levels, as searches for matches."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from grammar_compiler.compiler import matching as m
from grammar_compiler.compiler.alphabet import BLANK, OUT, Alphabet
from grammar_compiler.compiler.bookkeeping import OTHER_NOTES, settle_stage
from grammar_compiler.compiler.boxes import Boxes, Classes
from grammar_compiler.compiler.jobs import Job
from grammar_compiler.compiler.machine import Machine, Stage
from grammar_compiler.grammar import patterns as p
from grammar_compiler.grammar.model import Operation
from grammar_compiler.grammar.program import Form

_NOTHING = Boxes(())


class Planned(NamedTuple):
    job: Job
    classes: Classes
    labels: Sequence[str]
    level: int

    def stages(self, name: str, result: list[Any], alphabet: Alphabet) -> Iterator[Stage]:
        mark_count, (backward, forward) = result
        marks = [alphabet.notes["mark", number] for number in range(mark_count)]
        edits = [OUT, *((edge, label) for label in self.labels for edge in "BI")]
        notes = [BLANK, *(alphabet.notes["label", edit] for edit in edits)]
        masks, slot = self.classes.masks, alphabet.note_slot
        yield Stage(f"{name}.ahead", Machine(*backward), [*masks, [OTHER_NOTES]], {slot: marks})
        yield Stage(f"{name}.choose", Machine(*forward), [*masks, [1 << mark for mark in marks]], {slot: notes})
        if alphabet.layers:
            yield settle_stage(f"{name}.settle", self.level, edits, alphabet)


def _plan(search: m.Search, labels: Sequence[str], level: int, alphabet: Alphabet) -> Planned:
    patterns = [*(pattern for _, pattern in search.parts), search.opens, search.closes, *search.labels]
    resolved = [alphabet.resolved(pattern) for pattern in patterns]
    classes = Classes((test for pattern in resolved for test in p.tests_in(pattern)), alphabet.everything)
    local, count = [classes.local(pattern) for pattern in resolved], len(search.parts)
    parts = tuple((part, pattern) for (part, _), pattern in zip(search.parts, local, strict=False))
    opens, closes, *tests = local[count:]
    search = search._replace(counts=classes.counts, parts=parts, opens=opens, closes=closes, labels=tuple(tests))
    return Planned(Job(m.build_search, search), classes, labels, level)


def plan_shapes(forms: Sequence[Form], alphabet: Alphabet) -> Planned:
    labels = list(dict.fromkeys(form.label for form in forms))
    parts = ((m.CORE, p.either(form.of_its_type() for form in forms)),)
    search = m.Search(
        (), parts, False, p.Breaks("before"), p.Breaks("after"), tuple(map(p.Is, labels)), False, m.NO_EDIT
    )
    return _plan(search, labels, 0, alphabet)


def _on_top(alphabet: Alphabet, level: int, edges: str, label: str | None = None) -> p.Pattern:
    """Tokens whose outermost chunk beneath a level has this label, and that stand at one of these edges of it."""
    found, above = [], list[p.Pattern]()
    for lower in reversed(range(level)):
        found.append(p.both([*above, alphabet.in_layer(lower, edges, label)]))
        above.append(alphabet.in_layer(lower, "O"))
    return p.Either(tuple(found))


def plan_operation(operation: Operation, level: int, greedy: bool, alphabet: Alphabet) -> Planned:
    bare = p.both(alphabet.in_layer(lower, "O") for lower in range(level))
    building = operation.kind == "build"
    scope = alphabet.in_layer(level, "O") if building else alphabet.in_layer(level, "BIES", operation.label)

    def on_last_token(test: p.Pattern) -> p.Pattern:
        match test:
            case p.Is(chunk):
                return _on_top(alphabet, level, "BIES", chunk) if chunk else bare
            case p.Text("tag") | p.Like("tag"):
                return p.Both((test, bare))
            case p.Named(_, item):
                return on_last_token(item)
            case p.Not(item):
                return p.Not(on_last_token(item))
            case p.Both(items):
                return p.Both(tuple(map(on_last_token, items)))
            case p.Either(items):  # listed tags stay side by side, as the lexicon knows them
                tags = [item for item in items if isinstance(item, p.Text) and item.field == "tag"]
                others = [on_last_token(item) for item in items if item not in tags]
                return p.Either((*others, p.Both((p.Either(tuple(tags)), bare))))
        return test

    def unit(test: p.Pattern) -> p.Pattern:
        inner = _on_top(alphabet, level, "BI")
        return p.Series((p.Repeat(p.Both((scope, inner))), p.Both((scope, p.Not(inner), on_last_token(test)))))

    left, core, right = (p.map_tests(each, unit) for each in (operation.left, operation.core, operation.right))
    parts, afterwards = {
        "build": ([(m.CONTEXT, left), (m.CORE, core), (m.CONTEXT, right)], m.NO_EDIT),
        "strip": ([(m.CORE, core)], m.BEGIN),
        "split": ([(m.CONTEXT, left), (m.AHEAD, right)], m.BEGIN),
        "merge": ([(m.CONTEXT, left), (m.NEXT_CHUNK, p.EMPTY), (m.AHEAD, right)], m.INSIDE),
    }[operation.kind]
    closes = _NOTHING if building else alphabet.in_layer(level, "ES")
    search = m.Search((), tuple(parts), greedy, _NOTHING, closes, (scope,), operation.kind == "strip", afterwards)
    return _plan(search, [operation.label], level, alphabet)
