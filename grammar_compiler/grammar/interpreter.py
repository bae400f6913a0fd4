"""The reference interpreter. It defines what a grammar means, and is written to be read.

The learners, the compiled cascade and the exports are all tested against it.
"""

from __future__ import annotations

import unicodedata
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from grammar_compiler.chunks import Chunk, outer_first
from grammar_compiler.grammar import patterns as p
from grammar_compiler.grammar.model import OUTSIDE, Category, Grammar, Level, Operation, Statement
from grammar_compiler.grammar.program import Clause, Step, program_of
from grammar_compiler.grammar.spelling import spelt_like


class Token(NamedTuple):
    """What a test sees. In a level a whole chunk is one token, with its last word and no tag."""

    word: str
    tag: str | None
    category: Category = OUTSIDE
    first: str | None = None  # the tags at the ends of its run
    last: str | None = None


class Change(NamedTuple):
    """A statement acted on a token and left it in `category`. Pass 0 holds the defaults."""

    pass_number: int
    statement: Statement
    category: Category


class Analysis(NamedTuple):
    categories: list[Category]
    history: list[list[Change]]
    chunks: list[Chunk]
    made_by: dict[Chunk, Statement]


def holds(test: p.Pattern, token: Token) -> bool:
    match test:
        case p.Text(field, text):
            return bool(getattr(token, field) == text)
        case p.Is(chunk, role):
            return token.category.chunk == chunk and role in (None, token.category.role)
        case p.Both(items):
            return all(holds(item, token) for item in items)
        case p.Either(items):
            return any(holds(item, token) for item in items)
        case p.Like(field, regex):
            return getattr(token, field) is not None and spelt_like(regex, getattr(token, field))
        case p.Breaks(side):
            return token.category.break_before if side == "before" else token.category.break_after
        case p.Run(end, item):
            return holds(item, Token("", getattr(token, end)))
        case p.Named(_, item):
            return holds(item, token)
        case p.Not(item):
            return not holds(item, token)
    return True


def ends(pattern: p.Pattern, tokens: Sequence[Token], start: int, stop: int, step: int = 1) -> list[int]:
    """Where matches that begin at `start` end, in the order in which a greedy search finds them.

    With `step` -1 the pattern is read leftwards. Position `stop` is the edge: no token is there.
    """

    def after(item: p.Pattern, starts: Iterable[int]) -> list[int]:
        return list(dict.fromkeys(end for at in starts for end in ends(item, tokens, at, stop, step)))

    match pattern:
        case p.Series(items):
            found = [start]
            for item in items[::step]:
                found = after(item, found)
            return found
        case p.Either(items):
            return list(dict.fromkeys(end for item in items for end in after(item, [start])))
        case p.Repeat(item, least, most):
            # Depth first, and one more round is preferred to stopping.
            found, seen, stack = [], set(), [(start, 0, False)]
            while stack:
                at, count, stopping = stack.pop()
                if stopping:
                    found.append(at)
                elif (at, count) not in seen:
                    seen.add((at, count))
                    if count >= least:
                        stack.append((at, count, True))
                    if count != most:
                        count = count + 1 if most is not None or count < least else count
                        stack += [(end, count, False) for end in reversed(after(item, [at]))]
            return list(dict.fromkeys(found))
        case p.Edge():
            return [start + step] if start == stop else []
    return [start + step] if (stop - start) * step > 0 and holds(pattern, tokens[start]) else []


def applies(clause: Clause, tokens: Sequence[Token], at: int) -> bool:
    return (
        holds(clause.focus, tokens[at])
        and all(ends(left, tokens, at - 1, -1, -1) for left in clause.lefts)
        and all(ends(right, tokens, at + 1, len(tokens)) for right in clause.rights)
    )


class Interpreter:
    def __init__(self, grammar: Grammar) -> None:
        self.program = program_of(grammar)
        self._sees_runs = [step.sees_runs for step in self.program.steps]
        self._by_tag: dict[str | None, list[list[Clause]]] = {}

    def chunk(self, sentence: Iterable[tuple[str, str]]) -> list[Chunk]:
        return self.analyse(sentence).chunks

    def tag(self, words: Iterable[str]) -> list[str]:
        return [category.chunk or "O" for category in self.analyse((word, "") for word in words).categories]

    def analyse(self, sentence: Iterable[tuple[str, str]]) -> Analysis:
        tokens = [Token(*(unicodedata.normalize("NFC", text) for text in pair)) for pair in sentence]  # type: ignore[arg-type]
        history: list[list[Change]] = [[] for _ in tokens]
        for at, token in enumerate(tokens):
            for test, action, statement in self.program.defaults:
                if holds(test, token):
                    tokens[at] = tokens[at]._replace(category=action.on(tokens[at].category))
                    history[at].append(Change(0, statement, tokens[at].category))
        candidates = [self._candidates(token.tag) for token in tokens]
        for index, step in enumerate(self.program.steps):
            before = _with_runs(tokens) if self._sees_runs[index] else tuple(tokens)
            for at, token in enumerate(before):
                winner = next((clause for clause in candidates[at][index] if applies(clause, before, at)), None)
                if winner:
                    tokens[at] = token._replace(category=winner.action.on(token.category))
                    history[at].append(Change(step.number, winner.rule, tokens[at].category))
        made_by = self._shape(tokens)
        chunks = top = list(made_by)
        for level in self.program.levels:
            built = _run_level(level, tokens, top)
            made_by |= built
            chunks = outer_first([*built, *chunks])
            top = outer_first([*built, *(c for c in top if not any(b.start <= c.start < b.end for b in built))])
        return Analysis([token.category for token in tokens], history, chunks, made_by)

    def _candidates(self, tag: str | None) -> list[list[Clause]]:
        """For each step, the clauses that do not ask for another tag, the last one first."""

        def possible(step: Step) -> list[Clause]:
            return [
                clause
                for clause in reversed(step.clauses)
                if not any(
                    isinstance(test, p.Text) and test.field == "tag" and test.text != tag
                    for test in (clause.focus.items if isinstance(clause.focus, p.Both) else [clause.focus])
                )
            ]

        if tag not in self._by_tag:
            self._by_tag[tag] = [possible(step) for step in self.program.steps]
        return self._by_tag[tag]

    def _shape(self, tokens: list[Token]) -> dict[Chunk, Statement]:
        """From the left, take the longest chunk of one type that crosses no break."""
        made: dict[Chunk, Statement] = {}
        start = 0
        while start < len(tokens):
            label, stop = tokens[start].category.chunk, start + 1
            while label and stop < len(tokens) and _joined(tokens[stop - 1].category, tokens[stop].category):
                stop += 1
            forms = [form for form in self.program.forms if form.label == label]
            reach = [max(ends(form.pattern, tokens, start, stop), default=start) for form in forms]
            end = max(reach, default=start)
            if end > start:
                form = forms[reach.index(end)]
                made[Chunk(form.label, start, end)] = form.statement
            start = max(end, start + 1)
        return made


def _joined(first: Category, second: Category) -> bool:
    return first.chunk == second.chunk and not first.break_after and not second.break_before


def _with_runs(tokens: Sequence[Token]) -> tuple[Token, ...]:
    """A run is a longest stretch of one chunk type with no break in it. A token that is outside is a run alone."""
    runs: list[list[Token]] = []
    for token in tokens:
        if runs and token.category.chunk and _joined(runs[-1][-1].category, token.category):
            runs[-1].append(token)
        else:
            runs.append([token])
    return tuple(token._replace(first=run[0].tag, last=run[-1].tag) for run in runs for token in run)


def _run_level(level: Level, tokens: list[Token], top: list[Chunk]) -> dict[Chunk, Statement]:
    """Apply a level's operations in order to the units: the chunks so far and the tokens between them."""
    units: list[Token] = []
    bounds = [0]
    starting = {chunk.start: chunk for chunk in top}
    while (at := bounds[-1]) < len(tokens):
        chunk = starting.get(at)
        bounds.append(chunk.end if chunk else at + 1)
        last = tokens[bounds[-1] - 1]
        units.append(Token(last.word, None, Category(chunk.label)) if chunk else Token(last.word, last.tag))

    def match(pattern: p.Pattern, start: int, stop: int) -> list[int]:
        found = ends(pattern, units, start, stop)
        return found if level.greedy else sorted(found, reverse=True)

    built: dict[Chunk, Statement] = {}
    for operation in level.body:
        spans = _OPERATIONS[operation.kind](operation, sorted(built, key=lambda c: c.start), len(units), match)
        built = {span: built.get(span, operation) for span in spans}
    return {Chunk(label, bounds[start], bounds[end]): maker for (label, start, end), maker in built.items()}


_Match = Callable[[p.Pattern, int, int], list[int]]


def _scan(operation: Operation, start: int, stop: int, match: _Match) -> list[tuple[int, int]]:
    """The cores of the matches in a stretch, taken from the left and without overlap."""
    cores = []
    while start < stop:
        found = (
            (first, last, end)
            for first in match(operation.left, start, stop)
            for last in match(operation.core, first, stop)
            for end in match(operation.right, last, stop)
            if (last if operation.kind == "split" else end) > start
        )
        if best := next(found, None):
            cores.append(best[:2])
        start = start + 1 if not best else best[1] if operation.kind == "split" else best[2]
    return cores


def _build(operation: Operation, spans: list[Chunk], size: int, match: _Match) -> list[Chunk]:
    gaps = zip([0, *(span.end for span in spans)], [*(span.start for span in spans), size], strict=True)
    cores = [core for start, stop in gaps for core in _scan(operation, start, stop, match)]
    return spans + [Chunk(operation.label, start, end) for start, end in cores if end > start]


def _cut(operation: Operation, spans: list[Chunk], size: int, match: _Match) -> list[Chunk]:
    pieces = []
    for label, start, end in spans:
        for first, last in _scan(operation, start, end, match) if label == operation.label else []:
            pieces.append(Chunk(label, start, first))
            start = last
        pieces.append(Chunk(label, start, end))
    return [piece for piece in pieces if piece.end > piece.start]


def _merge(operation: Operation, spans: list[Chunk], size: int, match: _Match) -> list[Chunk]:
    merged = spans[:1]
    for first, second in zip(spans, spans[1:], strict=False):
        if (
            first.label == second.label == operation.label
            and first.end == second.start
            and any(first.end in match(operation.left, at, first.end) for at in range(first.start, first.end))
            and match(operation.right, second.start, second.end)
        ):
            merged[-1] = merged[-1]._replace(end=second.end)
        else:
            merged.append(second)
    return merged


_OPERATIONS = {"build": _build, "strip": _cut, "split": _cut, "merge": _merge}
