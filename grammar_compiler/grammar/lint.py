"""What can be said against a sound grammar without a corpus: failing tests, idle sets and dead rules."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

from grammar_compiler.corpus.brackets import bracketed_text
from grammar_compiler.errors import Problem, did_you_mean
from grammar_compiler.grammar import model as m
from grammar_compiler.grammar import patterns as p
from grammar_compiler.grammar.interpreter import Interpreter, Token, holds
from grammar_compiler.grammar.printer import Printer
from grammar_compiler.grammar.program import Clause, Program, patterns_of, program_of

_OTHER = "\0"  # stands for any word or tag that a test does not name
_MOST_TRIED = 20_000


def failure_of(test: m.Example, interpreter: Interpreter) -> str | None:
    """What the grammar makes of a test's sentence, if that is not what the test says."""
    if interpreter.program.is_tagger:
        tags = tuple(interpreter.tag(test.words))
        return None if tags == test.tags else bracketed_text(test.words, tags, ())
    chunks = tuple(interpreter.chunk(zip(test.words, test.tags, strict=True)))
    return None if chunks == test.chunks else bracketed_text(test.words, test.tags, chunks)


def failing_tests(grammar: m.Grammar) -> Iterator[Problem]:
    tests = grammar.all(m.Example)
    interpreter = Interpreter(grammar) if tests else None
    for test in tests:
        if interpreter and (found := failure_of(test, interpreter)):
            yield grammar.problem(test, f"this test fails. The grammar gives: {found}  (`explain` shows why)")


def parts_of(pattern: p.Pattern) -> Iterator[p.Pattern]:
    """Like `walk`, but a set's members are left to its definition."""
    yield pattern
    for child in () if isinstance(pattern, p.Named) else p.children(pattern):
        yield from parts_of(child)


def warnings_for(grammar: m.Grammar) -> Iterator[Problem]:
    program = program_of(grammar)
    uses = [(part, each) for each in grammar.all(m.Statement) for own in patterns_of(each) for part in parts_of(own)]
    used = {part.name for part, _ in uses if isinstance(part, p.Named)}
    unused = [each for each in grammar.all(m.SetDefinition) if each.name not in used]
    for each in unused:
        yield grammar.problem(each, f"the set {each.name} is never used. Use it, or remove it", "warning")
    # A misspelt name in capitals reads as a tag. It gives itself away if it is rare and close to a real name.
    names = [each.name for each in unused] + [kind.name for kind in grammar.all(m.ChunkType)]
    listed = {default.test for default in program.defaults}
    for part, statement in uses:
        if isinstance(part, p.Text) and part.field == "tag" and part not in listed and len(part.text) > 3:
            if hint := did_you_mean(part.text, set(names) - {part.text}):
                yield grammar.problem(statement, f"{part.text} is taken as a tag.{hint}", "warning")
    for statement, cause in _dead(program, Printer(grammar)):
        yield grammar.problem(statement, f"this can never fire: {cause}", "warning")


def _dead(program: Program, printer: Printer) -> Iterator[tuple[m.Statement, str]]:
    places = {(None, None), *(default.action.place for default in program.defaults if default.action.place)}

    def impossible(pattern: p.Pattern) -> str | None:
        match pattern:
            case _ if p.is_test(pattern):
                return None if _satisfiable(pattern, places) else f"no token can be {printer.pattern(pattern)} here"
            case p.Series(items):
                before = (a for a, b in itertools.pairwise(items) if b == p.Edge("start") and p.lengths(a)[0])
                after = (b for a, b in itertools.pairwise(items) if a == p.Edge("end") and p.lengths(b)[0])
                if any(itertools.chain(before, after)):
                    return "nothing comes before start or after end"
                return next(filter(None, map(impossible, items)), None)
            case p.Either(items):
                causes = list(map(impossible, items))
                return causes[0] if all(causes) else None
            case p.Repeat(item, least) if least:
                return impossible(item)
        return None

    for step in program.steps:
        later: dict[p.Pattern, list[Clause]] = {}
        for clause in reversed(step.clauses):
            cause = next(filter(None, map(impossible, (clause.focus, clause.rule.left, clause.rule.right))), None)
            rivals = (
                rival for focus in {clause.focus, p.ANY, *_conjuncts(clause.focus)} for rival in later.get(focus, ())
            )
            wider = [r for r in rivals if {*r.lefts} <= {*clause.lefts} and {*r.rights} <= {*clause.rights}]
            if wider and not cause:
                line = min(rival.rule.source.line for rival in wider)
                cause = f"the rule on line {line} matches wherever this one does, and the later rule wins. Swap them"
            if cause:
                yield clause.rule, cause
            later.setdefault(clause.focus, []).append(clause)
        places |= {clause.action.place for clause in step.clauses if clause.action.place}
    for form in program.forms:
        if impossible(form.of_its_type()):
            cause = impossible(form.pattern) or f"no token is ever given a category of {form.label}"
            yield form.statement, f"{cause}. List some tags under a role, or write a rule that gives it"


def _conjuncts(test: p.Pattern) -> tuple[p.Pattern, ...]:
    return test.items if isinstance(test, p.Both) else ()


def _satisfiable(test: p.Pattern, places: set[tuple[str | None, str | None]]) -> bool:
    """Tries each word, tag and category that could matter. In doubt, as with patterns and runs, it says yes."""
    parts = list(p.walk(test))
    if isinstance(test, p.Text) or any(isinstance(part, p.Like | p.Run) for part in parts):
        return True
    words, tags = (
        {_OTHER, *(t.text for t in parts if isinstance(t, p.Text) and t.field == f)} for f in ("word", "tag")
    )
    flags = [False, True] if any(isinstance(part, p.Breaks) for part in parts) else [False]
    asked = places if any(isinstance(part, p.Is) for part in parts) else {(None, None)}
    categories = [m.Category(*place, *pair) for place in asked for pair in itertools.product(flags, flags)]
    if len(words) * len(tags) * len(parts) > _MOST_TRIED:
        return True
    return any(holds(test, Token(*token)) for token in itertools.product(words, tags, categories))
