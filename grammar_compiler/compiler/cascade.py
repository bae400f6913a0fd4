"""Putting the whole cascade together."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from grammar_compiler.compiler import chunking, ends, foma, passes
from grammar_compiler.compiler.alphabet import Alphabet
from grammar_compiler.compiler.bookkeeping import commit_stage, defaults_stage
from grammar_compiler.compiler.jobs import Builder, Job, Progress
from grammar_compiler.compiler.lexicon import NO_PATTERNS, Lexicon, Speller, build_speller, leaves, literal_group
from grammar_compiler.compiler.machine import Stage
from grammar_compiler.compiler.runs import run_stages
from grammar_compiler.errors import GrammarError
from grammar_compiler.grammar import model as m
from grammar_compiler.grammar import patterns as p
from grammar_compiler.grammar.limits import MAX_ARCS, MAX_STATES, TooLarge
from grammar_compiler.grammar.program import Clause, Program, patterns_of, program_of
from grammar_compiler.runtime import symbols
from grammar_compiler.runtime.fstfile import MAX_NETS


class Compiled(NamedTuple):
    data: bytes  # the content of the .fst file
    nets: int
    arcs: int
    built: int  # groups of rules, shapes and patterns that had to be compiled
    reused: int  # those that came from the cache


def compile_grammar(
    grammar: m.Grammar, *, use_cache: bool = True, jobs: int | None = None, progress: Progress | None = None
) -> Compiled:
    """Compile to the bytes of a `.fst` file. The same grammar always gives the same bytes."""
    builder = Builder(use_cache, jobs, progress)
    alphabet, stages = build_stages(grammar, builder)
    sizes = alphabet.sizes()
    nets = [
        ends.tokens_net(grammar.is_tagger),
        ends.lexicon_net(alphabet),
        *(foma.stage_net(stage, len(sizes)) for stage in stages),
        ends.labels_net(alphabet, grammar.is_tagger),
    ]
    data = foma.file_of(nets, "tagger" if grammar.is_tagger else "chunker", sizes)
    return Compiled(
        data, len(nets), sum(len(arcs) for net in nets for arcs in net.states), builder.built, builder.reused
    )


def build_stages(grammar: m.Grammar, builder: Builder | None = None) -> tuple[Alphabet, list[Stage]]:
    """The transducers between the lexicon and the labels, and the values that their symbols stand for."""
    builder, program = builder or Builder(True, None, None), program_of(grammar)
    alphabet = Alphabet(program, *(_lexicon(grammar, field, builder) for field in ("word", "tag")))
    _check_sizes(grammar, alphabet, 0)
    with _blaming(grammar, program.defaults[-1].statement if program.defaults else grammar.statements[0]):
        stages = [defaults_stage(program.defaults, alphabet)]
    stages += _Planner(grammar, program, alphabet, builder).stages()
    _check_sizes(grammar, alphabet, len(stages) + 3)
    return alphabet, stages


def _too_large(grammar: m.Grammar, statement: m.Statement) -> GrammarError:
    cause = f"the automaton for this line would pass the size limit ({MAX_STATES:,} states, {MAX_ARCS:,} arcs)"
    remedy = "A long count after a test, as in DT any{20}, doubles it with each token: shorten it, or use *"
    return GrammarError([grammar.problem(statement, f"{cause}. {remedy}")])


@contextlib.contextmanager
def _blaming(grammar: m.Grammar, statement: m.Statement) -> Iterator[None]:
    try:
        yield
    except TooLarge:
        raise _too_large(grammar, statement) from None


def _check_sizes(grammar: m.Grammar, alphabet: Alphabet, nets: int) -> None:
    sizes = alphabet.sizes()
    names = [f"values for a token's {name}" for name in alphabet.slot_names()]
    limits = [len(symbols.code_range(slot, len(sizes))) for slot in range(len(sizes))]
    for name, size, limit in zip([*names, "stages"], [*sizes, nets], [*limits, MAX_NETS], strict=True):
        if size > limit:
            message = f"the grammar needs {size:,} {name}, and the limit is {limit:,}. Use fewer"
            raise GrammarError([grammar.problem(grammar.statements[0], message)])


def _lexicon(grammar: m.Grammar, field: str, builder: Builder) -> Lexicon:
    found = [(leaf, each) for each in grammar.all(m.Statement) for leaf in leaves(patterns_of(each))]
    users = {leaf.regex: each for leaf, each in found if isinstance(leaf, p.Like) and leaf.field == field}
    regexes = tuple(sorted(users))
    (fields,) = builder.results([Job(build_speller, regexes)]) if regexes else [NO_PATTERNS]
    while fields is None:  # find a pattern to blame: one that is too large alone, or else any of those left
        parts = [regexes[: len(regexes) // 2], regexes[len(regexes) // 2 :]] if regexes[1:] else []
        results = builder.results([Job(build_speller, part) for part in parts])
        if None not in results:
            raise _too_large(grammar, users[regexes[-1]])
        regexes = parts[results.index(None)]
    return Lexicon((literal_group(leaf, field) for leaf, _ in found), regexes, Speller(*fields))


class _Planner:
    def __init__(self, grammar: m.Grammar, program: Program, alphabet: Alphabet, builder: Builder) -> None:
        self.grammar, self.program, self.alphabet, self.builder = grammar, program, alphabet, builder

    def stages(self) -> list[Stage]:
        searches = list(self._searches())
        # The last rule that matches wins, and so it is the first to be tried.
        groups = [
            (at, part) for at, step in enumerate(self.program.steps) for part in passes.groups(step.clauses[::-1])
        ]
        plans = [self._plan(group) for _, group in groups]
        results = self.builder.results([plan.job for _, _, plan in searches] + [plan.job for plan in plans])
        by_step: list[list[tuple[passes.Planned, Any]]] = [[] for _ in self.program.steps]
        for (at, group), plan, result in zip(groups, plans, results[len(searches) :], strict=True):
            by_step[at] += self._fitted(group, plan, result)
        stages: list[Stage] = []
        for at, (step, built) in enumerate(zip(self.program.steps, by_step, strict=True)):
            first = at == 0 or self.program.steps[at - 1].number != step.number
            name = f"pass{step.number}" if first else f"pass{step.number}-{at + 1}"
            with _blaming(self.grammar, step.clauses[0].rule):
                stages += run_stages(name, self.alphabet) if step.sees_runs else ()
            for number, (plan, result) in enumerate(built, 1):
                stages += plan.stages(f"{name}.{number}", result, self.alphabet)
            actions = list(dict.fromkeys(clause.action for clause in step.clauses))
            with _blaming(self.grammar, step.clauses[0].rule):
                stages.append(commit_stage(f"{name}.commit", actions, self.alphabet))
        for (name, statement, search), result in zip(searches, results, strict=False):
            if result is None:
                raise _too_large(self.grammar, self._worst_shape() if name == "shapes" else statement)
            stages += search.stages(name, result, self.alphabet)
        return stages

    def _plan(self, group: Sequence[Clause]) -> passes.Planned:
        for clause in group:
            with _blaming(self.grammar, clause.rule):
                for pattern in (clause.focus, *clause.lefts, *clause.rights):
                    self.alphabet.resolved(pattern)
        return passes.plan(group, self.alphabet)

    def _fitted(self, group: Sequence[Clause], plan: passes.Planned, result: Any) -> list[tuple[passes.Planned, Any]]:
        """The group as it is or, if it outgrew the budget after all, its parts."""
        if result is not None:
            return [(plan, result)]
        if len(group) == 1:
            raise _too_large(self.grammar, group[0].rule)
        heaviest = max(range(len(group)), key=lambda at: passes.weight(group[at]))
        parts = [part for part in (group[:heaviest], group[heaviest : heaviest + 1], group[heaviest + 1 :]) if part]
        plans = [self._plan(part) for part in parts]
        results = self.builder.results([each.job for each in plans])
        return [fitted for each in zip(parts, plans, results, strict=True) for fitted in self._fitted(*each)]

    def _searches(self) -> Iterator[tuple[str, m.Statement, chunking.Planned]]:
        if forms := self.program.forms:
            with _blaming(self.grammar, forms[0].statement):
                shapes = chunking.plan_shapes(forms, self.alphabet)
            yield "shapes", forms[0].statement, shapes
        for level, (number, operation) in (
            (level, each) for level, lines in enumerate(self.program.levels, 1) for each in enumerate(lines.body, 1)
        ):
            with _blaming(self.grammar, operation):
                plan = chunking.plan_operation(operation, level, self.program.levels[level - 1].greedy, self.alphabet)
            yield f"level{level}.{number}", operation, plan

    def _worst_shape(self) -> m.Statement:
        return max(self.program.forms, key=lambda form: p.unrolled_size(form.pattern)).statement
