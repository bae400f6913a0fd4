"""Importing the grammar of an NLTK `RegexpParser`.

Each stage becomes a greedy level, and each rule a line of it. NLTK itself says what kind of
rule a line is; Lark then parses the tag patterns.
"""

from __future__ import annotations

import functools
import re
from collections.abc import Sequence
from dataclasses import replace

from lark import Lark, Token, Tree, UnexpectedInput

from grammar_compiler.errors import GrammarError, Problem
from grammar_compiler.grammar import model as m
from grammar_compiler.grammar import patterns as p
from grammar_compiler.grammar.parser import parse_grammar
from grammar_compiler.grammar.printer import format_grammar
from grammar_compiler.grammar.spelling import parse_spelling, repeat_bounds, spelt_like

_SYNTAX = r"""
choice: series ("|" series)*
series: (atom | repeat)*
repeat: atom REPEAT
?atom: TAG | _OPEN choice ")"
_OPEN: "(?:" | "("
TAG: /<[^<>]+>/
REPEAT: /[?*+]|\{[0-9]+(,[0-9]*)?\}|\{,[0-9]+\}/
"""
_REFUSED = {
    r"\\[1-9]|\(\?P=": "a back-reference has no finite-state equivalent. Write out the cases that it stands for",
    r"\(\?<?[=!]": "look-ahead and look-behind cannot be imported. Write the context as <A>{<B>}<C>, or list the tags",
    r"(?<!\\)\(\?[^:]": "flags, conditions and named groups cannot be imported. Use plain ( ) groups",
    r"(?<![\\(])[*+?}][?+]": "a lazy or possessive repetition cannot be imported. Use plain * + or ?",
    r"(^|>)[^<]*[$^]": "an anchor (^ or $) cannot be imported. Remove it",
    r"\[[^\]]*(?<!\\)\.[^\]]*\]": "NLTK garbles a full stop inside [ ]. Write \\. there",
}


@functools.cache
def _parser() -> Lark:
    return Lark(_SYNTAX, start="choice", parser="lalr")


def _tag_test(regex: str, labels: Sequence[str]) -> p.Pattern:
    """For NLTK a chunk's label is its tag, so a tag pattern may stand for earlier chunks too."""
    spelling = parse_spelling(regex)

    def is_open(part: p.Pattern) -> bool:
        return isinstance(part, p.Characters) and part.negated and bool(part.members)

    parts = list(p.walk(spelling))
    if sum(map(is_open, parts)) > 1 or any(isinstance(x, p.Repeat) and any(map(is_open, p.walk(x))) for x in parts):
        raise ValueError("a repeated [^ ] class runs across tags in NLTK, and cannot be imported. Write [^X].* instead")
    if regex in (".*", ".+"):
        return p.ANY
    tests: list[p.Pattern] = []
    for option in spelling.items if isinstance(spelling, p.Either) else [spelling]:
        letters = option.items if isinstance(option, p.Series) else [option]
        single = [c for c in letters if isinstance(c, p.Characters) and len(c.members) == 1 and not c.negated]
        if len(single) < len(letters):
            tests = [p.Like("tag", regex)]
            break
        tests.append(p.tag("".join(min(c.members) for c in single)))
    return p.either([*(p.Is(label) for label in dict.fromkeys(labels) if spelt_like(regex, label)), *tests])


def _pattern(text: str, labels: Sequence[str]) -> p.Pattern:
    def build(node: Tree[Token] | Token) -> p.Pattern:
        if isinstance(node, Token):
            return _tag_test(node[1:-1], labels)
        if node.data == "repeat":
            return p.Repeat(build(node.children[0]), *repeat_bounds(str(node.children[1])))
        items = [build(child) for child in node.children]
        if node.data == "choice" and p.EMPTY in items[: -1 if items[1:] else 0]:
            raise ValueError("an empty alternative before others cannot be imported. Put ? after the group")
        if node.data == "choice" and items[1:] and items[-1] == p.EMPTY:
            return p.Repeat(p.either(items[:-1]), 0, 1)
        return p.either(items) if node.data == "choice" else p.series(items)

    try:
        return build(_parser().parse(re.sub(r"\s", "", text)))
    except (UnexpectedInput, RecursionError):
        raise ValueError("this is not a pattern of <TAG>s with ( ) | ? * + and {m,n}. Mend it") from None


def _operation(text: str, label: str, labels: Sequence[str]) -> m.Operation:
    from nltk.chunk import regexp

    for sign, cause in _REFUSED.items():
        if re.search(sign, re.sub(r"\s", "", re.split(r"(?<!\\)#", text)[0])):
            raise ValueError(cause)
    try:
        rule = regexp.RegexpChunkRule.fromstring(text)
    except ValueError:
        raise ValueError("NLTK itself refuses this rule. It must be {..}, }..{, ..}{.., ..{}.. or ..{..}..") from None
    source = m.Source(comment=rule.descr())
    body = re.split(r"(?<!\\)#", text)[0].strip()
    if isinstance(rule, regexp.SplitRule | regexp.MergeRule):
        kind = "split" if isinstance(rule, regexp.SplitRule) else "merge"
        left, right = (_pattern(side, labels) for side in body.split("}{" if kind == "split" else "{}"))
        if left != p.EMPTY and not p.lengths(left)[0] and kind == "split":
            raise ValueError(
                "a split whose left side can match nothing cannot be imported. Use + for *, or drop that side"
            )
        return m.Operation(kind, label, left if p.lengths(left)[0] else p.ANY, right=right, source=source)
    sides = re.split("[{}]", body) if isinstance(rule, regexp.ChunkRuleWithContext) else ["", body[1:-1], ""]
    left, core, right = (_pattern(side, labels) for side in sides)
    if core == p.EMPTY:
        raise ValueError("the rule matches nothing. Remove it")
    return m.Operation(
        "strip" if isinstance(rule, regexp.StripRule) else "build", label, left, core, right, source=source
    )


def import_nltk(text: str, path: str = "<nltk grammar>") -> m.Grammar:
    """A grammar that gives the chunks which `RegexpParser(text)` gives."""
    stages: list[tuple[str, list[m.Operation]]] = []
    problems, comments, origins = [], "", []
    for number, whole in enumerate(re.split(r"\r\n|\r|\n", text.removeprefix("\ufeff")), 1):
        line = whole.strip()
        if ":" in line and not line.startswith("#"):
            label, _, line = (part.strip() for part in line.partition(":"))
            stages.append((label, []))
        if not line or line.startswith("#"):
            comments += f"  {line}\n" * bool(line)
            continue
        try:
            if not stages or not stages[-1][0]:
                raise ValueError("a rule needs a stage before it, as in NP: {<DT>?<NN>}")
            label, operations = stages[-1]
            operation = _operation(line, label, [name for name, own in stages[:-1] if own])
            if operation.kind == "build" or operations:  # before any chunk is built, the others do nothing
                operations.append(replace(operation, source=replace(operation.source, above=comments)))
                origins.append(Problem(path, number, whole.rindex(line) + 1, "", whole))
                comments = ""
        except ValueError as error:
            problems.append(Problem(path, number, whole.rindex(line) + 1, str(error), whole))
    if not problems and not origins:
        problems.append(Problem(path, 1, 1, "there is no chunk rule here. Expected lines such as NP: {<DT>?<NN>}"))
    if problems:
        raise GrammarError(problems)
    used = (own for _, own in stages if own)
    levels = [m.Level(f"stage{n}", True, tuple(own), source=m.Source(above="\n")) for n, own in enumerate(used, 1)]
    header = m.Format(source=m.Source(above="# Imported from an NLTK RegexpParser grammar.\n"))
    written = format_grammar(m.Grammar((header, *levels), tail=comments))
    try:
        return parse_grammar(written, path)
    except GrammarError as error:  # a limit of ours: say so at the line of the NLTK file
        starts = [n for n, line in enumerate(written.split("\n"), 1) if re.match(r"  [^#]", line)]
        at = [next((k for k, start in enumerate(starts) if start >= problem.line), 0) for problem in error.problems]
        raise GrammarError(
            origins[k]._replace(message=each.message) for k, each in zip(at, error.problems, strict=True)
        ) from None
